"""An input that is parsed in pieces, as on a cluster, reads as it does whole."""

import gzip
import json
import pickle
from collections import Counter

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import peckorder
from peckorder._io.tables.containers import delimited
from peckorder._io.text import input_file
from peckorder._passes.source import Ties
from peckorder._passes.spool import BadCut

HEADINGS = ["left", "right", "winner", "year"]
ROWS = [
    [f"é{u}", f"é{v}", ["left", "right", "tie"][w % 3], str(2030 + w % 2)]
    for u, v, w in np.random.default_rng(0).integers(30, size=(600, 3))
]


@pytest.fixture(autouse=True)
def short_stretches(monkeypatch):
    for module in (input_file, delimited):
        monkeypatch.setattr(module, "STRETCH_BYTES", 500)


def text_of(rows, separator=",", end="\n"):
    return "".join(separator.join(row) + end for row in [HEADINGS, *rows])


def write(path, rows):
    records = [dict(zip(HEADINGS, row, strict=True)) for row in rows]
    if path.suffix == ".parquet":
        pq.write_table(pa.Table.from_pylist(records), path, row_group_size=50)
    else:
        lines = "".join(json.dumps(record) + "\n" for record in records)
        path.write_text(lines if path.suffix == ".jsonl" else text_of(rows), "utf-8")
    return path


def parsed(source):
    batches, labels = list(source.parse()), source.parsed_labels()
    return [
        (isinstance(batch, Ties), labels[u], labels[v])
        for batch in batches
        for u, v in zip(*batch[:2], strict=True)
    ]


def compare(*paths, threads=4, cut_text=True, **options):
    """Returns the number of pieces."""
    whole, shared = (peckorder.read(*paths, **options) for _ in range(2))
    pieces = [pickle.loads(pickle.dumps(make))() for (make,) in shared.pieces(threads, cut_text)]
    assert Counter(row for piece in pieces for row in parsed(piece)) == Counter(parsed(whole))
    shared.labels = sorted(whole.parsed_labels())
    shared.describe([pickle.loads(pickle.dumps(piece.description)) for piece in pieces])
    assert vars(shared.description) == vars(whole.description) and shared.columns == whole.columns
    return len(pieces)


@pytest.mark.parametrize("suffix", [".csv", ".jsonl", ".parquet"])
def test_counts_and_examples_are_those_of_the_whole(tmp_path, suffix):
    rows = [row.copy() for row in ROWS]
    rows[330][:2], rows[590][0], rows[5][0] = ["É1", "(2) é3"], "É2", "é1"
    for at in (340, 341, 342, 560, 561):
        rows[at][2:] = "", "2031"
    for at in (420, 570):
        rows[at] = ["", "é1", "left", "2031"]
    path = write(tmp_path / f"a{suffix}", rows)
    options = {"sides": ("left", "right"), "outcome": "winner", "where": "year=2031", "skip_bad_rows": True}
    assert compare(path, **options) == 4
    assert compare(path, write(tmp_path / f"b{suffix}", ROWS[:300]), threads=5, **options) == 5
    warnings = " ".join(peckorder.rank(peckorder.read(path, **options), "wins").warnings)
    assert "not played: 5, such as" in warnings and "bad rows skipped: 2, such as" in warnings


@pytest.mark.parametrize(
    ("data", "options", "pieces"),
    [
        (text_of(ROWS, end="\r\n").encode("utf-8-sig"), {}, 4),
        (text_of(ROWS, "\t").encode("cp1252")[:-1], {}, 4),
        (("a title\n" + text_of(ROWS)).encode(), {"skip": 1}, 4),
        (text_of(ROWS, end="\r").encode(), {}, 4),
        (("a title\n" * 999 + text_of(ROWS)).encode(), {"skip": 999}, 1),
        (text_of(ROWS).encode("utf-16"), {}, 1),
        (text_of(ROWS).encode("utf-7"), {"encoding": "utf-7"}, 1),
        (gzip.compress(text_of(ROWS).encode(), 0), {}, 1),
        (json.dumps([{"winner": u, "loser": v} for u, v, *_ in ROWS], indent=1).encode(), {}, 1),
        (b"a title\n" + b'{"winner": "a", "loser": "b"}\n' * 200, {"skip": 1}, 1),
    ],
    ids=range(10),
)
def test_text_is_cut_only_where_that_is_safe(tmp_path, data, options, pieces):
    (tmp_path / "a").write_bytes(data)
    assert compare(tmp_path / "a", **options) == pieces


@pytest.mark.parametrize("separator", ",\t")
def test_a_cut_within_quotes_is_noticed(tmp_path, separator):
    # Either side of the cut, the cell's lines look like rows.
    cell = '"' + "\n".join(separator.join(row) for row in ROWS[:200]) + '"'
    rows = [*ROWS[:200], [*ROWS[0][:3], cell], *ROWS[:200]]
    (path := tmp_path / "a").write_text(text_of(rows, separator), "utf-8")
    with pytest.raises(BadCut):
        compare(path, threads=2, delimiter=separator)
    assert compare(path, threads=2, cut_text=False, delimiter=separator) == 1
