"""Reading tables: the first pass against PyArrow alone, memory as the rows grow, and each shape's cost."""

import itertools
import json
import tempfile
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

import peckorder
from benchmarks.checker import confirm
from benchmarks.harness import PECKORDER, Table, run_process, timed
from peckorder._api.opening import open_runner
from peckorder._passes.census import take_census

_ROWS_AT_ONCE = 1_000_000


def first_pass(settings):
    table = Table(
        "First pass over CSV with text labels, best of 3",
        "Wall time of reading and counting every row, beside a bare streaming read by PyArrow.",
        *("Items", "Rows", "Quotes", "PyArrow, s", "First pass, s", "Ratio"),
    )
    rows = settings.size(10_000_000, 200_000)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.csv"
        for items, quoted in ((1_000, False), (1_000, True), (100_000, False)):
            _write_rows(path, items, rows, quoted)
            (bare, bare_rows), (ours, our_rows) = (
                timed(read, path, repeats=3) for read in (_bare_read, _census)
            )
            confirm((bare_rows, our_rows), (rows, rows))
            table.row(
                *(items, rows, "yes" if quoted else "no", f"{bare:.2f}", f"{ours:.2f}", f"{ours / bare:.2f}"),
            )


def flat_memory(settings):
    table = Table(
        "Memory of `peckorder rank` on CSV of 1,000 items, whole process",
        "The method `stream`, which holds nothing that grows with the rows.",
        *("Rows", "Peak MB", "Seconds"),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "rows.csv"
        command = (*PECKORDER, "rank", path, "--json", "--method", "stream")
        _write_rows(path, 1_000, 50_000)
        run_process(*command)  # compiles
        for rows in settings.size((1_000_000, 10_000_000), (50_000, 500_000)):
            _write_rows(path, 1_000, rows)
            run = run_process(*command)
            confirm(run.result["comparisons"], rows)
            table.row(rows, f"{run.megabytes:.0f}", f"{run.seconds:.1f}")


def table_shapes(settings):
    table = Table(
        "The same ballots of three items in each shape of table",
        "Whole process of `peckorder inspect`. There are twice as many items as ballots to draw from. The "
        "array of JSON is on one line.",
        *("Shape", "Ballots", "File, MB", "Peak MB", "Seconds"),
    )
    count = settings.size(50_000, 2_000)
    firsts = np.random.default_rng(0).integers(0, 2 * count - 2, count)
    ballots = [[f"item-{first + step}" for step in range(3)] for first in firsts]
    pairs = [pair for ballot in ballots for pair in itertools.combinations(ballot, 2)]
    entries = [(k, item, place) for k, ballot in enumerate(ballots) for place, item in enumerate(ballot, 1)]
    texts = {
        "a row for each duel": _csv("winner,loser", pairs),
        "a row for each duel, JSON": json.dumps([{"winner": u, "loser": v} for u, v in pairs]),
        "a row for each item in each contest": _csv("race,item,place", entries),
        "a list along each row": _csv("rank1,rank2,rank3", ballots),
        "a list in each cell": _csv("id,ranking", enumerate(map(">".join, ballots))),
    }
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "table"
        for number, (shape, text) in enumerate(texts.items()):
            path.write_text(text)
            for _ in range(1 if number else 2):  # the very first run compiles
                run = run_process(*PECKORDER, "inspect", path, "--json")
            confirm(run.result["total_weight"], len(pairs))
            table.row(shape, count, f"{len(text) / 1e6:.1f}", f"{run.megabytes:.0f}", f"{run.seconds:.1f}")


def _csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def _write_rows(path, items, rows, quoted=False):
    random = np.random.default_rng(0)
    names = pa.array([f"player-{item}" for item in range(items)])
    options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="needed" if quoted else "none")
    with open(path, "wb") as file:
        file.write(b"winner,loser\n")
        for start in range(0, rows, _ROWS_AT_ONCE):
            winners = random.integers(0, items, min(_ROWS_AT_ONCE, rows - start))
            losers = (winners + random.integers(1, items, len(winners))) % items
            chunk = pa.table([names.take(winners), names.take(losers)], ["winner", "loser"])
            pyarrow.csv.write_csv(chunk, file, options)


def _bare_read(path):
    return sum(batch.num_rows for batch in pyarrow.csv.open_csv(path))


def _census(path):
    return take_census(open_runner(peckorder.read(path))).rows
