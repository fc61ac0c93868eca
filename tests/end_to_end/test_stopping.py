"""Signals, sent to the real command in each phase of its work."""

import signal
import subprocess
import sys
import time
from signal import SIGHUP, SIGINT, SIGTERM

import numpy as np
import pytest

from benchmarks.stopping import interrupt
from peckorder._core.clock import Clock
from tests.helpers.commands import names_in


@pytest.fixture
def folder(tmp_path):
    """It holds two groups of random results, too hard to solve exactly, and an earlier order."""
    upper = np.transpose(np.triu_indices(70, 1))
    pairs = np.random.default_rng(0).permuted(upper, axis=1)
    (tmp_path / "in.csv").write_text("winner,loser\n" + "".join(f"{u},{v}\n" for u, v in pairs))
    rows = "".join(f"{group},{u},{v}\n" for group in "xy" for u, v in pairs)
    (tmp_path / "groups.csv").write_text("pen,winner,loser\n" + rows)
    (tmp_path / "out.csv").write_text("earlier")
    return tmp_path


def assert_clean(stop, number):
    assert (stop.status, stop.drafts, stop.children) == (128 + number, [], []), stop.stderr
    assert "Traceback" not in stop.stderr and "Warning" not in stop.stderr


@pytest.mark.parametrize(
    ("phase", "arguments", "number"),
    [
        ("reading", "rank in.csv --method exact --upsets upsets.csv", SIGHUP),
        ("searching", "rank groups.csv --group-by pen --time-limit 600", SIGINT),
        ("writing", "generate flips -n 50000", SIGTERM),
    ],
)
def test_a_signal_abandons_the_run_and_leaves_the_old_file(folder, phase, arguments, number):
    with_draft = f"{arguments} -o out.csv"
    stop = interrupt(phase, with_draft, [number], folder)
    assert_clean(stop, number)
    assert names_in(folder) == ["groups.csv", "in.csv", "out.csv"]
    assert (folder / "out.csv").read_text() == "earlier" and f"Interrupted by {number.name}" in stop.stderr


def test_a_signal_stops_the_compiler(folder, tmp_path_factory):
    cache = str(tmp_path_factory.mktemp("cache"))
    assert_clean(interrupt("compiling", "rank in.csv -o o", [SIGINT], folder, NUMBA_CACHE_DIR=cache), SIGINT)


def test_no_worker_or_scratch_folder_is_left(folder, tmp_path_factory):
    scratch = tmp_path_factory.mktemp("scratch")
    arguments = "rank in.csv --method stream --workers 1 -o out.csv"
    assert_clean(interrupt("reading", arguments, [SIGTERM], folder, TMPDIR=str(scratch)), SIGTERM)
    assert names_in(scratch) == []


@pytest.mark.parametrize(("phase", "flags"), [("searching", "--time-limit 600"), ("HiGHS", "--method exact")])
def test_ctrl_c_in_a_search_keeps_the_best_order(folder, phase, flags):
    stop = interrupt(phase, f"rank in.csv {flags} -o out.csv", [SIGINT, SIGINT], folder, delay=0.5)
    assert_clean(stop, SIGINT)
    assert len((folder / "out.csv").read_text().splitlines()) == 71 and "interrupted" in stop.stderr


def test_sigterm_in_highs_leaves_a_whole_file(folder):
    stop = interrupt("HiGHS", "rank in.csv --method exact -o out.csv", [SIGTERM], folder, delay=0.5)
    assert_clean(stop, SIGTERM)
    assert len((folder / "out.csv").read_text().splitlines()) in (1, 71)  # a busy machine may be too late


DEAF_SEARCH = """
import time
from peckorder._cli.signals import keeping_the_best, stopping_on_signals
from peckorder._core import stopping
with stopping_on_signals(), keeping_the_best(), stopping.interrupts.including(lambda: print(flush=True)):
    print(flush=True)
    time.sleep(600)
"""


@pytest.mark.parametrize(("prefix", "numbers"), [([], [SIGINT, SIGINT]), (["nohup"], [SIGHUP, SIGTERM])])
def test_a_search_that_does_not_return_is_abandoned(prefix, numbers):
    """By a second Ctrl-C, or when SIGTERM's grace runs out. Under nohup, SIGHUP counts for nothing."""
    with subprocess.Popen([*prefix, sys.executable, "-c", DEAF_SEARCH], stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            process.send_signal(numbers[0])
            if not prefix:
                process.stdout.readline()
            time.sleep(1)
            assert process.poll() is None
            process.send_signal(numbers[1])
            assert process.wait(60) == 128 + numbers[1]
        finally:
            process.kill()


def test_in_the_library_only_a_second_ctrl_c_raises():
    clock = Clock()
    with clock.running():
        signal.raise_signal(SIGINT)
        assert clock.interrupted and clock.stop[0] and not clock.left
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(SIGINT)
