"""Large sparse input: leagues of 40 games a player, in memory, on disk and in passes.

Inputs come from `peckorder generate league`. To use others, set LEAGUE_FOLDER to a folder of Parquet files
with columns `winner` and `loser`, named as `league-20000000.parquet` is for 20 million rows.
"""

import contextlib
import functools
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from scipy.sparse import coo_array

from benchmarks.harness import PECKORDER, Table, timed

_GAMES_PER_PLAYER = 40
_FOLDER = tempfile.TemporaryDirectory(prefix="peckorder-leagues-")
_WHOLE_PROCESS = (
    "One run each of the whole process, from Parquet, once compiled. Memory is the peak as read from /proc "
    "every 50 ms: resident, and unmapped, which leaves out the pages of libraries and temporary files."
)


class _Ranked(NamedTuple):
    result: dict
    seconds: float
    resident: int
    unmapped: int

    @property
    def cells(self):
        return self.result["cost"], f"{self.seconds:.1f}", self.resident, self.unmapped


_COLUMNS = "Cost", "Seconds", "Resident MB", "Unmapped MB"


def league_search(settings):
    rows = _rows(settings)
    table = Table(
        "A league in memory and on disk",
        f"{_WHOLE_PROCESS} SciPy's time is that of building A - Aᵀ from the same rows, already in memory.",
        "Rows",
        "Flags",
        *_COLUMNS,
        "Lower bound",
        "Sweeps",
        "Disk MB",
        "Multiple of SciPy's time",
    )
    small_memory = ("--memory", f"{rows * 5 // 10**6}MB")
    runs = [(rows // 10, ()), (rows, ()), (rows, ("--threads", "1")), (rows, small_memory)]
    _compile()
    for size, flags in runs:
        ranked = _rank(_league(size), *flags)
        table.row(
            size,
            " ".join(flags) or "none",
            *ranked.cells,
            ranked.result["lower_bound"],
            *_sweeps_and_disk(ranked),
            f"{ranked.seconds / _scipy_seconds(size):.1f}",
        )


def league_stream(settings):
    path = _league(_rows(settings))
    table = Table(
        f"`stream` on a league of {_rows(settings):,} rows",
        f"{_WHOLE_PROCESS} With workers, the memory is the client's.",
        "Flags",
        *_COLUMNS,
        "Same order as without workers",
    )
    _compile("--method", "stream", "--passes", "7")
    orders = {}
    for passes, *workers in [("4",), ("20",), ("40",), ("20", "--workers", "2")]:
        ranked = _rank(path, "--method", "stream", "--passes", passes, *workers)
        same = orders.setdefault(passes, ranked.result["order"]) == ranked.result["order"]
        table.row(
            " ".join(["--passes", passes, *workers]),
            *ranked.cells,
            ("yes" if same else "no") if workers else "",
        )


def league_beyond_memory(settings):
    rows, memory = settings.size((200_000_000, "1GB"), (1_000_000, "5MB"))
    table = Table(
        f"A league of {rows:,} rows, `--memory {memory}`", _WHOLE_PROCESS, *_COLUMNS, "Sweeps", "Disk MB"
    )
    _compile()
    ranked = _rank(_league(rows), "--memory", memory)
    table.row(*ranked.cells, *_sweeps_and_disk(ranked))


def many_components(settings):
    items = settings.size(999_999, 30_000)
    table = Table(f"Splitting {items:,} items into components", _WHOLE_PROCESS, "Input", *_COLUMNS)
    first = np.arange(items)
    inputs = {
        "a chain": (first[:-1], first[1:]),
        "rings of three": (first, first - first % 3 + (first + 1) % 3),
    }
    for name, (winners, losers) in inputs.items():
        path = Path(_FOLDER.name, "components.parquet")
        games = pa.table({"winner": winners, "loser": losers})
        for part in (games[:600_000], games):  # the first run compiles
            pq.write_table(part, path)
            ranked = _rank(path)
        table.row(name, *ranked.cells)


def _rows(settings):
    return settings.size(20_000_000, 1_000_000)


def _league(rows):
    name = f"league-{rows}.parquet"
    if (given := Path(os.environ.get("LEAGUE_FOLDER", _FOLDER.name), name)).exists():
        return given
    path = Path(_FOLDER.name, name)
    if not path.exists():
        sizes = ["--items", str(rows // _GAMES_PER_PLAYER), "--rows", str(rows)]
        subprocess.run([*PECKORDER, "generate", "league", *sizes, "-o", path], check=True)
    return path


@functools.cache
def _compile(*flags):
    """On the least input that uses the kernels of a large one."""
    _rank(_league(600_000), *flags)


@functools.cache
def _scipy_seconds(rows):
    games = pq.read_table(_league(rows))
    winners, losers = games["winner"].to_numpy(), games["loser"].to_numpy()
    items = int(max(winners.max(), losers.max())) + 1

    def margins():
        wins = coo_array((np.ones(len(winners)), (winners, losers)), shape=(items, items)).tocsr()
        return wins - wins.T

    return timed(margins)[0]


def _sweeps_and_disk(ranked):
    details = ranked.result["details"]
    return details.get("sweeps", ""), round(details.get("disk_bytes", 0) / 1e6)


def _rank(path, *flags):
    output, peaks = Path(_FOLDER.name, "result.json"), {"VmHWM": 0, "RssAnon": 0}
    command = [*PECKORDER, "rank", path, *flags, "--json", "-o", output]
    started = time.perf_counter()
    with subprocess.Popen(command) as process:
        while process.poll() is None:
            with contextlib.suppress(OSError):  # not Linux, or the process has just ended
                for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
                    name, _, kibibytes = line.partition(":")
                    if name in peaks:
                        peaks[name] = max(peaks[name], round(int(kibibytes.split()[0]) * 1024 / 1e6))
            time.sleep(0.05)
    seconds = time.perf_counter() - started
    if process.returncode:
        raise RuntimeError(f"{command} failed")
    return _Ranked(json.loads(output.read_text()), seconds, *peaks.values())
