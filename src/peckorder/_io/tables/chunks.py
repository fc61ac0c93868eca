"""A table's rows in chunks: which of them are wanted, what their cells mean, and which are bad."""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.counted_notes import Tally
from peckorder._io.options import BadRows, Options
from peckorder._io.tables.arrow_cells import distinct_cells
from peckorder._io.tables.column import Column
from peckorder._io.tables.conditions import Condition, matches, meets
from peckorder._io.tables.joins import array_of
from peckorder._io.tables.table import Request, Table
from peckorder._io.text.names import is_blank, is_error, may_mark_thousands, stripper, to_number
from peckorder._passes.source import Description

# Where more than this share of the rows are bad, the fault is likelier to lie in the layout.
MOST_BAD_SHARE = 0.05


class Chunk:
    """Consecutive rows. `kept` says which of them have not been dropped or refused."""

    def __init__(self, arrays: dict[int, pa.Array], first_row: int, table: Table, bad: BadRows) -> None:
        self.arrays, self.first_row, self._table, self._bad = arrays, first_row, table, bad
        self._latest: tuple[Column, list[Any], np.ndarray] | None = None
        self.kept = np.ones(len(next(iter(arrays.values()))), bool)

    def only_kept(self) -> "Chunk":
        """Messages about this chunk would give wrong row numbers, so its rows must have been checked."""
        bits = pa.py_buffer(np.packbits(self.kept, bitorder="little"))  # `pa.array` would import pandas
        mask = pa.Array.from_buffers(pa.bool_(), len(self.kept), [None, bits])
        arrays = {at: decoded(array.filter(mask)) for at, array in self.arrays.items()}
        return Chunk(arrays, self.first_row, self._table, self._bad)

    def as_written(self, column: Column) -> "Chunk":
        """With a column of single precision as text, since its 0.7 is less than a double's."""
        if (array := self.arrays[column.at]).type != pa.float32():
            return self
        return Chunk({column.at: array.cast(pa.string())}, self.first_row, self._table, self._bad)

    def convert(self, column: Column, function: Callable[[list[Any]], np.ndarray]) -> np.ndarray:
        """Apply `function` to a column's distinct cells only, and spread the outcome over its rows."""
        cells, indices = self.distinct(column)
        return function(cells).take(indices, axis=0)

    def each(self, column: Column, function: Callable[[Any], Any], dtype: type = np.float64) -> np.ndarray:
        return self.convert(column, lambda cells: np.array([*map(function, cells)], dtype))

    def where(self, column: Column, test: Callable[[Any], bool]) -> np.ndarray:
        """Which rows pass a test that few do."""
        cells, indices = self.distinct(column)
        passed = np.array([*map(test, cells)], bool)
        return passed.take(indices) if passed.any() else np.zeros(len(indices), bool)

    def distinct(self, column: Column) -> tuple[list[Any], np.ndarray]:
        """The different cells, and which of them each row has."""
        if self._latest and self._latest[0] is column:
            return self._latest[1:]
        try:
            self._latest = column, *distinct_cells(self.arrays[column.at])
            return self._latest[1:]
        except (pa.ArrowException, OverflowError, ValueError) as error:
            raise InputError(
                f"{self._table.name}: column {column} cannot be read ({error}). Give it text or numbers."
            ) from error

    def numbers(self, column: Column, parse: Callable[[Any, bool], float] = to_number) -> np.ndarray:
        """NaN where a cell is no number."""
        comma = self._table.decimal_comma
        if comma:
            remedy = "The point could mark thousands or decimals: remove it, or write a comma."
            self.refuse(self.where(column, may_mark_thousands), column, remedy)
        return self.each(column, lambda cell: parse(cell, comma))

    def weights(self, column: Column, parse: Callable[[Any, bool], float] = to_number) -> np.ndarray:
        weights = self.numbers(column, parse)
        example = "1200,5" if self._table.decimal_comma else "1200.5"
        remedy = f"A weight must be a finite number, written like {example}."
        self.refuse(~np.isfinite(weights), column, f"{remedy} To count rows, give {option('no_weight')}.")
        self.refuse(weights < 0, column, "A weight cannot be negative: swap the two sides.")
        return weights

    def drop_empty(self, columns: Sequence[Column]) -> None:
        """Spreadsheets save an empty row as separators alone."""
        empty = self.kept.copy()
        for column in columns:
            if empty.any():
                empty &= self.where(column, is_blank)
        self.kept &= ~empty

    def refuse_errors(self, columns: Sequence[Column]) -> None:
        for column in columns:
            self.refuse(self.where(column, is_error), column, "Mend the spreadsheet's formula.")

    def refuse_repeated_header(self, columns: Sequence[Column]) -> None:
        repeated = self.kept & self._table.header_line
        for column in columns:
            if repeated.any():
                repeated &= self.where(column, partial(matches, values=[column.heading]))
        self.refuse(repeated, columns[0], "The header is repeated: remove it.")

    def refuse(self, bad: np.ndarray, column: Column, remedy: str) -> None:
        bad = bad & self.kept
        if count := int(bad.sum()):
            if count <= max(2, MOST_BAD_SHARE * len(bad)):
                remedy += f" Or give {option('skip_bad_rows', True)}."
            self._bad.reject(self.fault(bad, column), remedy, count)
            self.kept &= ~bad

    def fault(self, rows: np.ndarray, column: Column) -> str:
        """The place and the content of the first of these rows."""
        row = int(rows.argmax())
        cell = self.arrays[column.at][row].as_py()
        shown = "empty" if is_blank(cell) else repr(cell)[:200]
        if cell is None:
            shown = self._table.null
        return f"{self._table.name}, row {self.first_row + row}: {column} is {shown}"


class Scan:
    """One reading of a table, which keeps count of the rows that are left out."""

    def __init__(self, table: Table, options: Options, bad: BadRows | None = None) -> None:
        self.table, self.options = table, options
        self.bad = bad or BadRows(options.skip_bad_rows)
        self.used: list[Column] = []
        self.conditions = conditions_by_column(table, options.where)
        self._rows = self._kept = self._unwanted = 0
        self._unplayed, self._unplayed_example = 0, ""

    def chunks(
        self, columns: Sequence[Column], ragged: bool = False, varied: Callable[[], Collection[int]] = tuple
    ) -> Iterator[Chunk]:
        self.used = list(dict.fromkeys([*columns, *self.conditions]))
        stored = list(dict.fromkeys(part.at for column in self.used for part in column.parts))
        strip = stripper(self.options.strip) if self.options.strip else None
        for arrays in self.table.chunks(Request(stored, self.bad, ragged, varied)):
            arrays |= {column.at: array_of(column, arrays, strip) for column in self.used}
            chunk = Chunk(arrays, self.table.first_row + self._rows, self.table, self.bad)
            self._drop_unwanted(chunk)
            yield chunk
            self._rows += len(chunk.kept)
            self._kept += int(np.count_nonzero(chunk.kept))

    def _drop_unwanted(self, chunk: Chunk) -> None:
        unclear = {}
        for column, conditions in self.conditions.items():
            test = partial(meets, conditions=conditions, decimal_comma=self.table.decimal_comma)
            verdicts = chunk.as_written(column).each(column, test)  # NaN for None
            chunk.kept &= verdicts != 0
            unclear[column] = np.isnan(verdicts)
        self._unwanted += len(chunk.kept) - int(np.count_nonzero(chunk.kept))
        for column, rows in unclear.items():
            remedy = f"{option('where')} compares numbers with numbers, and dates written like 2031-12-25."
            chunk.refuse(rows, column, remedy)

    def drop_unplayed(self, chunk: Chunk, rows: np.ndarray, column: Column) -> None:
        rows = rows & chunk.kept
        if rows.any():
            self._unplayed += int(rows.sum())
            self._unplayed_example = self._unplayed_example or chunk.fault(rows, column)
            chunk.kept &= ~rows

    def tell(self, told: Description) -> None:
        """Add what there is to say, once the chunks have been read."""
        name = self.table.name
        told.skipped_rows += self._rows - self._kept
        told.notes += self.table.notes
        told.warnings += self.table.warnings
        if self._unwanted:
            told.notes.append(Tally(f"{name}: rows left out by {option('where')}", self._unwanted))
        if self._unplayed:
            wording = "rows with no result, skipped as not played"
            told.warnings.append(Tally(wording, self._unplayed, self._unplayed_example, name))

    def columns_read(self) -> dict[str, bool]:
        """Each column's name, and whether it was read."""
        used = {part for column in self.used for part in column.parts}
        return {column.name: column in used for column in self.table.columns}

    def why_empty(self) -> str | None:
        """If the table has rows with something in them, but all were left out."""
        if self._kept:
            return None
        if self._unplayed:
            return f"{self._unplayed_example}, so it was not played, and no other row has a result"
        if self.bad.count:
            return f"{self.bad.example}, and every other row was skipped too"
        if self._unwanted:
            column = next(iter(self.conditions))
            values = ", ".join(repr(value[:40]) for value in list(column.counts)[:5])
            return f"{self.table.name}: no row meets {option('where')}; {column} holds {values or 'nothing'}"
        return None


def conditions_by_column(table: Table, where: Sequence[Condition]) -> dict[Column, list[Condition]]:
    found: dict[Column, list[Condition]] = {}
    for condition in where:
        heading, equals, value = str(condition).partition("=")
        if equals and condition.relation != "=" and table.headed_by(heading):  # a heading such as 'a>b'
            condition = Condition(heading, "=", value)
        condition.check()
        found.setdefault(table.column(condition.column.strip()), []).append(condition)
    return found


def judge_by_wanted_rows(table: Table, where: Sequence[Condition]) -> None:
    verdicts = [
        [meets(cell, conditions, table.decimal_comma) for cell in column.cells]
        for column, conditions in conditions_by_column(table, where).items()
    ]
    if rows := [row for row, found in enumerate(zip(*verdicts, strict=True)) if all(found)]:
        table.judge_by(rows)


def decoded(array: pa.Array) -> pa.Array:
    """A dictionary's unused entries would become items."""
    if pa.types.is_dictionary(array.type):
        return decoded(array.dictionary).take(array.indices)
    # Polars exports string views, which few of PyArrow's kernels take.
    unusable = pa.types.is_string_view(array.type) or pa.types.is_null(array.type)
    return array.cast(pa.large_string()) if unusable else array
