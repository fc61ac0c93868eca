"""From chunks of a table to batches: labels are numbered, outcomes read, and every row checked."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from peckorder._errors import InputError
from peckorder._readers.tables.layouts import Layout, plain
from peckorder._stream.source import Batch, Description

_TIES = {"tie", "draw", "tie_(bothbad)", "both_bad", "tie_(both_bad)"}
_NO_BREAK_SPACES = re.compile("[\u00a0\u2007\u202f]")
_POINTED_THOUSANDS = re.compile(r"\s*[-+]?[1-9]\d{0,2}\.\d{3}\s*")


class Table(NamedTuple):
    """`first_row` is the number that messages give to the first row of the first chunk."""

    name: str
    layout: Layout
    chunks: Iterable[pa.RecordBatch]
    first_row: int = 1
    decimal_comma: bool = False


class Numbering:
    """Numbers for labels, in order of appearance. Text is trimmed and normalised; a blank label gets -1."""

    def __init__(self) -> None:
        self.ids: dict[Hashable, int] = {}
        self._as_written: dict[Hashable, int] = {}

    def numbers(self, labels: Iterable[Hashable]) -> np.ndarray:
        known = self._as_written
        return np.array([known[label] if label in known else self._add(label) for label in labels], np.int32)

    def case_warnings(self) -> list[str]:
        """Names that differ only in case stay apart, though they are often one item typed twice."""
        spellings: dict[str, str] = {}
        twins = [
            (first, label)
            for label in sorted(label for label in self.ids if isinstance(label, str))
            if (first := spellings.setdefault(label.casefold(), label)) != label
        ]
        if not twins:
            return []
        more = f" (and {len(twins) - 1:,} more)" if len(twins) > 1 else ""
        return [f"{twins[0][0]!r} and {twins[0][1]!r} differ only in case, and are separate items{more}"]

    def _add(self, written: Hashable) -> int:
        label = _clean(written)
        blank = label is None or label == "" or label != label
        self._as_written[written] = -1 if blank else self.ids.setdefault(label, len(self.ids))
        return self._as_written[written]


def table_batches(table: Table, numbering: Numbering, description: Description) -> Iterator[Batch]:
    row = table.first_row
    for chunk in table.chunks:
        if chunk.num_rows:
            yield _Chunk(table, chunk, row, numbering).batch(description)
        row += chunk.num_rows


class _Chunk:
    def __init__(self, table: Table, chunk: pa.RecordBatch, first_row: int, numbering: Numbering) -> None:
        self._table, self._chunk, self._first_row, self._numbering = table, chunk, first_row, numbering
        self._kept = np.ones(chunk.num_rows, bool)

    def batch(self, description: Description) -> Batch:
        layout = self._table.layout
        first, second = (self._convert(name, self._numbering.numbers) for name in layout.sides)
        blank = (first < 0) & (second < 0)
        if blank.any():  # spreadsheets save an empty row as separators alone
            for name in layout.columns[2:]:
                blank &= self._convert(name, lambda cells: np.array([_clean(c) in (None, "") for c in cells]))
            self._kept = ~blank
            description.skipped_rows += int(blank.sum())
        for name, ids in zip(layout.sides, (first, second), strict=True):
            self._refuse(ids < 0, name, "Give the item a name, or remove the row.")
        weights = None
        if layout.weight:
            weights = self._numbers(layout.weight, "A weight must be a finite number.")
            self._refuse(weights < 0, layout.weight, "A weight cannot be negative: swap the two sides.")
        kept = self._kept
        if layout.outcome or layout.scores:
            lead = self._lead(first, second)
            description.ties += int((kept & (lead == 0)).sum())
            kept = kept & (lead != 0)
            first, second = np.where(lead > 0, first, second), np.where(lead > 0, second, first)
        if kept.all():
            return Batch(first, second, weights)
        return Batch(first[kept], second[kept], None if weights is None else weights[kept])

    def _lead(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Positive where the first side won, negative where the second did, and 0 for a tie."""
        layout = self._table.layout
        if not layout.outcome:
            remedy = "A score must be a number: remove matches that were not played."
            return self._numbers(layout.scores[0], remedy) - self._numbers(layout.scores[1], remedy)
        words = dict.fromkeys(_TIES, 0.0) | {plain(layout.sides[0]): 1.0, plain(layout.sides[1]): -1.0}
        ids = self._numbering.ids
        by_word = self._convert(
            layout.outcome, lambda cells: np.array([words.get(plain(str(c)), np.nan) for c in cells])
        )
        named = self._convert(layout.outcome, lambda cells: np.array([ids.get(_clean(c), -2) for c in cells]))
        by_name = np.where(named == first, 1.0, np.where(named == second, -1.0, np.nan))
        self._refuse(
            (abs(by_word - by_name) > 0) & (first != second),
            layout.outcome,
            "That is both an outcome and the name of a side; rename the item.",
        )
        lead = np.where(np.isnan(by_word), by_name, by_word)
        remedy = f"Write '{layout.sides[0]}', '{layout.sides[1]}', 'tie' or the winner's name."
        self._refuse(np.isnan(lead), layout.outcome, remedy)
        return lead

    def _numbers(self, name: str, remedy: str) -> np.ndarray:
        if self._table.decimal_comma:
            pointed = self._convert(
                name, lambda cells: np.array([bool(_POINTED_THOUSANDS.fullmatch(cell)) for cell in cells])
            )
            self._refuse(
                pointed, name, "The point could mark thousands or decimals: remove it, or write a comma."
            )
        values = self._convert(
            name, lambda cells: np.array([self._number(cell) for cell in cells], np.float64)
        )
        self._refuse(~np.isfinite(values), name, remedy)
        return values

    def _number(self, cell: object) -> float:
        if self._table.decimal_comma and isinstance(cell, str):
            cell = cell.replace(",", ".")
        try:
            return float(cell)  # type: ignore[arg-type]
        except (TypeError, ValueError):
            return np.nan

    def _convert(self, name: str, function: Callable[[list], np.ndarray]) -> np.ndarray:
        """Apply `function` to a column's distinct cells only, and spread the outcome over its rows."""
        column = self._chunk.column(name)
        if pa.types.is_nested(column.type):
            raise InputError(f"{self._table.name}: column '{name}' holds {column.type}, not single values")
        if pa.types.is_dictionary(column.type) and column.null_count:
            column = column.dictionary_decode()
        if not pa.types.is_dictionary(column.type):
            column = column.dictionary_encode(null_encoding="encode")
        return function(column.dictionary.to_pylist()).take(np.from_dlpack(column.indices).astype(np.intp))

    def _refuse(self, bad: np.ndarray, name: str, remedy: str) -> None:
        bad = bad & self._kept
        if bad.any():
            row = int(bad.argmax())
            cell = self._chunk.column(name)[row].as_py()
            shown = "empty" if _clean(cell) in (None, "") else repr(cell)
            raise InputError(
                f"{self._table.name}, row {self._first_row + row}: '{name}' is {shown}. {remedy}"
            )


def _clean(label: Hashable) -> Hashable:
    if not isinstance(label, str):
        return label
    # Fixed-width exports pad with NULs; web pages and spreadsheets put no-break spaces inside names.
    return unicodedata.normalize("NFC", _NO_BREAK_SPACES.sub(" ", label).rstrip("\0").strip())
