"""`read`: recognise each file's format, and join several files into one source."""

import os
import re
from collections.abc import Hashable, Iterator, Sequence
from pathlib import Path
from typing import Any

from peckorder._errors import InputError
from peckorder._readers.matrices import read_lolib, read_numpy
from peckorder._readers.opening import InputFile
from peckorder._readers.preflib import read_preflib
from peckorder._readers.tables.columnar import read_parquet
from peckorder._readers.tables.delimited import read_delimited
from peckorder._readers.tables.layouts import Layout
from peckorder._readers.tables.records import read_json_lines
from peckorder._readers.tables.rows import Numbering, table_batches
from peckorder._stream.source import Batch, Description, Source
from peckorder._stream.spool import SpooledSource

_TABLES = ("csv", "jsonl", "parquet")
_FORMATS = (*_TABLES, "numpy", "lolib", "preflib")


def read(
    *paths: str | os.PathLike[str],
    format: str | None = None,
    winner: str | None = None,
    loser: str | None = None,
    sides: tuple[str, str] | None = None,
    outcome: str | None = None,
    scores: tuple[str, str] | None = None,
    weight: str | None = None,
    unranked: str = "ignore",
    encoding: str | None = None,
) -> Source:
    """Files as one replayable source; "-" is standard input.

    Format, compression and columns are recognised. Otherwise name `winner` and `loser`, or two `sides` with
    an `outcome` or two `scores`. Tables are parsed on the first pass and replayed from a temporary copy;
    matrices and ballots are loaded at once.
    """
    if not paths:
        raise InputError("give at least one file to read")
    if format is not None and format not in _FORMATS:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(_FORMATS)}")
    if bool(winner) != bool(loser) or (winner and (sides or outcome or scores)) or (outcome and scores):
        raise InputError("name either --winner and --loser, or --sides with one of --outcome and --scores")
    if sides and not (outcome or scores):
        raise InputError("--sides needs --outcome or --scores to say who won")
    wanted = Layout((winner, loser) if winner and loser else sides or (), outcome, scores or (), weight)
    files = [InputFile(os.fspath(path), encoding) for path in paths]
    inputs = [(file, format or _recognise(file)) for file in files]
    for file, kind in inputs:
        if wanted.columns and kind not in _TABLES:
            raise InputError(f"{file.name}: a {kind} file has no columns to name")
    if len(inputs) == 1 and inputs[0][1] not in _TABLES:
        return _load(*inputs[0], unranked)
    return _Files(inputs, wanted, unranked)


def _recognise(file: InputFile) -> str:
    with file.binary() as stream:
        start = stream.read(6)
    if start.startswith(b"PAR1"):
        return "parquet"
    if start.startswith(b"PK\x03\x04") and ".xlsx" in Path(file.name).suffixes:
        raise InputError(f"{file.name}: workbooks are not read. Save the sheet as CSV.")
    if start.startswith((b"\x93NUMPY", b"PK\x03\x04")):
        return "numpy"
    with file.text() as text:
        head = text.read(1 << 16).lstrip()
    if head.startswith("#") and "# ALTERNATIVE NAME" in head:
        return "preflib"
    if re.match(r"\{|\[\s*\{", head):
        return "jsonl"
    return "lolib" if head.partition("\n")[0].strip().isdecimal() else "csv"


def _load(file: InputFile, kind: str, unranked: str) -> Source:
    if kind == "numpy":
        with file.binary() as stream:
            return read_numpy(stream.read(), file.name)
    with file.text() as text:
        content = text.read()
    return read_lolib(content, file.name) if kind == "lolib" else read_preflib(content, file.name, unranked)


class _Files(SpooledSource):
    def __init__(self, inputs: Sequence[tuple[InputFile, str]], wanted: Layout, unranked: str) -> None:
        self._inputs, self._wanted, self._unranked = inputs, wanted, unranked
        self.description = Description("unread")

    def parsed_labels(self) -> Sequence[Hashable]:
        return list(self._numbering.ids)

    def parse(self) -> Iterator[Batch]:
        self._numbering, self.description = Numbering(), Description("")
        self._layouts: dict[str, None] = {}
        self._summed_comparisons = rows = 0
        for file, kind in self._inputs:
            for batch in self._table(file, kind) if kind in _TABLES else self._loaded(file, kind):
                rows += int((batch.winners != batch.losers).sum())
                yield batch
        self.description.warnings += self._numbering.case_warnings()
        self.description.layout = "; ".join(self._layouts)
        self.description.comparisons = rows + self._summed_comparisons

    def _table(self, file: InputFile, kind: str) -> Iterator[Batch]:
        stream: Any
        with file.binary() if kind == "parquet" else file.text() as stream:
            if kind == "csv":
                table = read_delimited(stream, file.name, self._wanted, self.description.notes)
            else:
                table = (read_parquet if kind == "parquet" else read_json_lines)(
                    stream, file.name, self._wanted
                )
            self._layouts[str(table.layout)] = None
            yield from table_batches(table, self._numbering, self.description)

    def _loaded(self, file: InputFile, kind: str) -> Iterator[Batch]:
        source = _load(file, kind, self._unranked)
        told = source.description
        ids = self._numbering.numbers(map(str, source.labels or ()))
        self._layouts[told.layout] = None
        self.description.ties += told.ties
        self.description.notes += [f"{file.name}: {note}" for note in told.notes]
        rows = 0
        for part in source.parts():
            winners, losers, weights = part if isinstance(part, Batch) else part()
            rows += len(winners)
            yield Batch(ids[winners], ids[losers], weights)
        if told.comparisons is not None:  # a row of ballot totals stands for many comparisons
            self._summed_comparisons += told.comparisons - rows
