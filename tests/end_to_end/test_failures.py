"""Failing and stopping where it is hardest: with no memory, in a pattern, and with names that mimic us."""

import json
import signal
import subprocess
import sys

import pytest

import peckorder
from peckorder._cli.terminal import printable_message
from peckorder._core.option_names import option, spelt_as_flags
from tests.helpers.reading import delimited, save, workbook
from tests.helpers.terminal import with_our_commands

FAILING_TWICE = """
from peckorder._cli import failures

def tell(message):
    raise MemoryError

failures.tell = tell
with failures.reporting_failures():
    raise {}
"""
# It says when the command has begun to match.
MATCHING = """
import sys
from peckorder._cli import main
from peckorder._io.text import names

def stripper(pattern, real=names.stripper):
    stripped = real(pattern)
    return lambda name: print("matching", flush=True) or stripped(name)

names.stripper, names._MOST_STRIP_SECONDS = stripper, 100
main()
"""
FORGED = "x:\n  peckorder forged"


@pytest.mark.parametrize(
    "failure", ["MemoryError", "failures.InputError('bad')", 'RuntimeError("can\'t start new thread")']
)
def test_running_out_of_memory_while_failing(failure):
    done = subprocess.run(
        [sys.executable, "-c", FAILING_TWICE.format(failure)], capture_output=True, text=True
    )
    assert done.returncode == 2 and done.stderr.startswith("error: out of memory")
    assert done.stderr.count("\n") == 1


def test_a_signal_is_heard_while_a_pattern_backtracks(tmp_path):
    path = save(tmp_path, f"winner,loser\n{'a' * 80}!,b\n")
    command = [sys.executable, "-c", MATCHING, "inspect", path, "--strip", "(a|aa)+$"]
    with subprocess.Popen(command, env=with_our_commands(), stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "matching\n"
            with pytest.raises(subprocess.TimeoutExpired):
                process.wait(0.2)
            process.send_signal(signal.SIGTERM)
            assert process.wait(20) == 128 + signal.SIGTERM
        finally:
            process.kill()


def test_a_value_with_line_breaks_is_pasted_from_one_line():
    query = "select 'a\\n'\n\tfrom input"
    with spelt_as_flags():
        shown = printable_message(option("sql", query))
    assert (
        subprocess.run(["bash", "-c", f"printf %s {shown}"], capture_output=True).stdout.decode()
        == f"--sql{query}"
    )


def tables():
    """Each heading and each cell in turn is the forgery, in tables that are read, doubted and refused."""
    for rows in (
        [["winner", "loser", "games"], ["a", "b", "2"], ["b", "c", "3"]],
        [["home", "away", "result"], ["a", "b", "H"], ["b", "a", "odd"]],
        [["race", "driver", "position"], ["1", "a", "1"], ["1", "b", "2"]],
        [["model", "maths", "code"], ["a", "1", "2"], ["b", "3", "4"]],
        [["", "a", "b"], ["a", "0", "2"], ["b", "1", "0"]],
    ):
        for row in (0, 1):
            for column in range(3):
                for cell in (FORGED, f"{rows[row][column]} {FORGED}"):
                    forged = [[*cells] for cells in rows]
                    forged[row][column] = cell
                    yield delimited(forged)


def other_files():
    yield f'digraph {{ a -> b ["{FORGED}"=2] }}'
    yield f'digraph {{ "{FORGED}" -> "b (j)"; b -> "{FORGED} (j)" }}'
    yield f'2 1\n-1\n1 1 2 0\n0\n"{FORGED}"\n"b"\n'
    yield json.dumps({FORGED: {"b": -1}, "b": {FORGED: 1}})
    yield json.dumps([{"winner": "a", "loser": "b", FORGED: 2}])
    yield json.dumps({FORGED: [{"a": 1}], "b": [{"a": 1}]})
    yield workbook([[FORGED, "b"], ["a", "b"]], [["c"]])


def test_no_name_prints_as_a_command_to_paste(tmp_path):
    paths = [save(tmp_path, content, str(k)) for k, content in enumerate([*tables(), *other_files()])]
    for path in [*paths, save(tmp_path, "a,b\n", FORGED), save(tmp_path, "", f"{FORGED}.")]:
        for options in ({}, {"sides": (1, 2), "outcome": 3}, {"weight": 3}, {"where": "1=z"}):
            with spelt_as_flags():
                try:
                    found = peckorder.inspect(peckorder.read(path, **options))
                    said = [found.layout, *found.notes, *found.warnings]
                except peckorder.InputError as error:
                    said = [str(error)]
            shown = "\n".join(map(printable_message, said))
            assert "\n  peckorder forged" not in shown, (path.read_bytes(), options)
