"""A grid of places or scores: a row for each item and a column for each judge, or the other way round."""

import math
import os
import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.phrases import counted
from peckorder._io.tables.cells import is_missing, is_no_vote, text_of, to_measurement, to_place
from peckorder._io.tables.chunks import Chunk, Scan
from peckorder._io.tables.column import Column, listed, specification
from peckorder._io.tables.framing import unframed
from peckorder._io.tables.headings import Role
from peckorder._io.tables.layouts import Layout, plain
from peckorder._io.tables.levels import Levels
from peckorder._io.tables.shapes.ballots import BallotEntries, ballot_source, lowest_best
from peckorder._io.tables.table import Table
from peckorder._io.text.names import Numbering, clean_text, is_error, is_number
from peckorder._passes.source import Source

Parse = Callable[[Any, bool], float]
_NAMING = re.compile(r"|item|name|(.*[ _])?id", re.I)
_TOTAL = re.compile(
    r"((grand|overall) )?(totals?|sum|mean|average|avg\.?|median)"
    r"([ _](rank|score|points|wins))?:?|overall|wins",
    re.I,
)
# What people write where an item would meet itself.
DIAGONAL = {"x", "X", "xx", "XX", "xxx", "XXX", "*", "**", "***", "\u00d7", "\\", "/"}
_QUESTION = re.compile(r".*( - |\? )|(\S+ ){3,}\S+: ", re.S)
_BRACKETED = re.compile(r".*?\[(.+)\]", re.S)


class GridColumns(NamedTuple):
    """The column that names the rows, those of numbers, and the totals that follow them."""

    names: Column | None
    values: list[Column]
    totals: list[Column]


def read_grid(scan: Scan, layout: Layout) -> Source:
    table, entries = scan.table, BallotEntries()
    columns = grid_columns(table, layout)
    worded = [column.share(_is_worded_place) >= 0.5 for column in columns.values if column.filled]
    parse: Parse = to_place if layout.format == "ranks" and any(worded) else to_measurement
    signs, best = lowest_best(table, layout, columns.values)
    grid = GridRows(scan, layout, columns, Levels(layout.levels).place if layout.levels else parse)
    for rows, across, values in grid.cells():
        if layout.transpose:
            entries.add(rows, across, signs[across] * values)
        else:
            entries.add(across, rows, signs[across] * values)
    if layout.format == "ranks" and _zero_is_unranked(*entries.arrays()[::2]):
        entries.keep(entries.arrays()[2] != 0)
        table.warnings.append(f"{table.name}: the places start at 1, so 0 was read as unranked")
    labels: Sequence[Hashable] = item_names(columns.values, scan) if layout.transpose else grid.names.labels
    weights = np.concatenate(grid.weights) if layout.transpose else np.ones(len(columns.values))
    judges = counted(len(weights), "judge")
    text = f"{layout.format} from {judges}, {best}"
    text += ", a row for each" if layout.transpose else ""
    text += f", weight {table.column(layout.weight)}" if layout.weight else ""
    source = ballot_source(scan, labels, entries, weights, text, lambda _: table.name)
    if not layout.transpose:
        headings = ", ".join(c.heading if c.heading.isprintable() else str(c) for c in columns.values)
        source.description.notes.append(f"judges: {headings[:300]}")
    source.description.warnings += grid.warnings()
    return source


def _zero_is_unranked(ballots: np.ndarray, places: np.ndarray) -> bool:
    """Places that start at 0 have one on each ballot. A 0 for a blank is on only some, or several times."""
    if not len(places) or places.min() != 0 or np.any(places % 1):
        return False
    zeros, firsts, ranked = (
        np.bincount(ballots, chosen) for chosen in (places == 0, places == 1, places > 0)
    )
    zeros = zeros[ranked > 0]
    return bool(len(zeros) and firsts[ranked > 0].all() and (not zeros.all() or np.median(zeros) > 1))


def grid_columns(table: Table, layout: Layout) -> GridColumns:
    weight = table.column(layout.weight) if layout.weight else None
    if layout.weight and not layout.transpose:
        raise InputError(f"{table.name}: only a grid with a row for each voter has weights. Leave them out.")
    picked = table.pick(layout.picked) if layout.picked else table.stored_columns
    holds = _value_test(layout, picked)
    if layout.transpose:
        stated = [c for c in picked if layout.picked and (layout.levels or not c.textual)]
        values = [c for c in picked if c in stated or (holds(c) and not c.identifying)]
        names = next((c for c in table.columns if c.filled and c not in values and c is not weight), None)
        values = [c for c in values if c in stated or not (layout.no_weight and c.is_called(Role.WEIGHT))]
    else:
        names = table.column(layout.item) if layout.item else _names_column(table, picked, holds)
        values = [c for c in picked if c not in names.parts and c.at != table.row_names and holds(c)]
        values = [c for c in values if layout.picked or c.at not in table.index_columns] or values
        # What stands before the names is a row number or an id, unless the names come last.
        after = [column for column in values if column.at > names.parts[0].at]
        if not layout.picked:
            values = (
                after if any(c.filled for c in after) else [c for c in values if c.at or not _is_index(c)]
            )
        if not (
            layout.picked or layout.levels or layout.format == "matrix"
        ):  # a flag beside numbers is no judge
            others = [column for column in values if not _is_flag(column)]
            values = others if any(column.filled for column in others) else values
    values = [column for column in values if column is not weight]
    totals: list[Column] = []
    while not layout.picked and len(values) > 1 and is_total(values[-1].heading):
        totals.insert(0, values.pop())
    if not any(column.filled for column in values) and (layout.format != "matrix" or not values):
        held = f"the words of {option('levels')}" if layout.levels else "numbers"
        raise InputError(
            f"{table.name}: no column holds {held}. Give a row for each item, after a header; "
            f"and put words for results in order with {option('levels')}."
        )
    return GridColumns(names, values, totals)


def _value_test(layout: Layout, picked: list[Column]) -> Callable[[Column], bool]:
    """A column that is picked by itself, and not by a range or a wildcard, needs less evidence."""
    stated = {*map(plain, [*layout.picked, *layout.lowest])}
    singled = [column for column in picked if {plain(column.heading), str(column.at + 1)} & stated]
    if layout.levels:
        return partial(_holds_levels, Levels(layout.levels), singled)
    framed = [column for column in picked if column.framing and layout.format != "matrix"]
    labels = []
    if any(column.numeric and not column.identifying for column in picked):
        # Beside plain numbers, 'Room 1' is a label. Among scores, so is a place such as 'P1'.
        labels = [c for c in framed if layout.format == "scores" and not c.says(Role.MARK | Role.MERIT)]
        framed = [column for column in framed if column.framed_as_result]
    # Names may have a fixed text round a number too, but not the text of another column.
    framings = Counter(column.framing for column in framed)
    least = 1 if layout.picked and not any(column.numeric for column in picked) and len(framings) == 1 else 2
    results = [column for column in framed if framings[column.framing] >= least]
    results += (column for column in singled if column.framing and not column.framing.before)  # as '30 ms'
    return lambda column: column in results or (holds_values(column) and column not in labels)


def _holds_levels(levels: Levels, singled: list[Column], column: Column) -> bool:
    share = column.share(levels.__contains__)
    return share >= 0.5 or (share > 0 and column in singled) if column.filled else holds_values(column)


def _is_flag(column: Column) -> bool:
    return bool(column.filled) and {"true", "false"}.issuperset(map(str.lower, column.counts))


def is_total(heading: str) -> bool:
    return bool(_TOTAL.fullmatch(heading))


def holds_values(column: Column) -> bool:
    """Numbers or places, or nothing yet under a heading."""
    if not column.filled:
        return bool(column.heading)
    if column.numeric or column.share(_is_worded_place) >= 0.5:
        return True
    return all(cell in column.numbers or cell in DIAGONAL or is_error(cell) for cell in column.counts)


def _names_column(table: Table, picked: list[Column], holds: Callable[[Column], bool]) -> Column:
    if table.row_names is not None:
        return table.columns[table.row_names]
    worded = [column for column in picked if column.textual and not holds(column)]
    worded = worded or [column for column in table.stored_columns if column.textual and not holds(column)]
    first = next((column for column in table.columns if column.heading or column.filled), table.columns[0])
    # Names may be numbers, so a last column of words is taken for them only if it is all different names.
    if worded == table.stored_columns[-1:]:
        different = len(worded[0].counts) == sum(map(bool, first.cells))
        return (
            worded[0] if different and (_is_index(first) or not _NAMING.fullmatch(first.heading)) else first
        )
    return next((column for column in worded if column.unique), worded[0] if worded else first)


def _is_index(column: Column) -> bool:
    """Whether it numbers the rows under no heading, as a saved data frame's first column does."""
    numbers = sorted(column.numbers.values())
    return not column.heading and numbers in ([*range(column.filled)], [*range(1, column.filled + 1)])


def _is_worded_place(cell: str) -> bool:
    return math.isnan(to_measurement(cell, True)) and not math.isnan(to_place(cell))


def item_names(columns: list[Column], scan: Scan) -> list[Hashable]:
    """From headings, without the question that a form puts before each name."""
    names = [clean_text(column.subheading or column.heading) for column in columns]
    if len(set(names)) < len(names):
        names = [f"{column.heading} {column.subheading}".strip() for column in columns]
    bracketed = [found for found in map(_BRACKETED.fullmatch, names) if found]
    if len(bracketed) == len(names) == len({found[1] for found in bracketed}):
        names = [found[1] for found in bracketed]
    elif question := _QUESTION.match(os.path.commonprefix(names)):  # noqa: RUF071 - text
        names = [name[question.end() :] for name in names]
    items = Numbering(scan.options.strip)
    for number, (column, item) in enumerate(zip(columns, items.numbers(names), strict=True)):
        if item != number:
            raise InputError(
                f"{scan.table.name}: the heading of column {column.at + 1}, {column.heading!r}, is empty or "
                f"repeated. Give each item one column, or pick some with {option('columns')}."
            )
    return items.labels


class GridRows:
    """Reads the numbers, leaving out blanks, so that memory follows the cells that are filled."""

    def __init__(self, scan: Scan, layout: Layout, columns: GridColumns, parse: Parse) -> None:
        self._scan, self._layout, self._columns, self._parse = scan, layout, columns, parse
        self._weight = [scan.table.column(layout.weight)] if layout.weight else []
        self.names = Numbering(scan.options.strip)
        self.weights = [np.zeros(0)]
        self.rows = 0
        self._total_rows: list[str] = []
        self._known: dict[Any, float] = {}

    def cells(self) -> Iterator[tuple[np.ndarray, int, np.ndarray]]:
        """For each chunk and column: the rows that are filled, the column's number, and their values."""
        names, values, _ = self._columns
        read = [*filter(None, [names]), *values, *self._weight]
        for chunk in self._scan.chunks(read):
            chunk.drop_empty(read)
            if names:
                self._drop_totals(chunk, names)
            parsed = [self._numbers(chunk, column) for column in values]
            weights = chunk.weights(self._weight[0]) if self._weight else np.ones(len(chunk.kept))
            if names and not self._layout.transpose:
                self._name_rows(chunk, names)
            numbers = self.rows + np.cumsum(chunk.kept) - 1
            for across, (rows, found) in enumerate(parsed):
                yield numbers[rows[chunk.kept[rows]]], across, found[chunk.kept[rows]]
            self.weights.append(weights[chunk.kept])
            self.rows += len(self.weights[-1])

    def _numbers(self, chunk: Chunk, column: Column) -> tuple[np.ndarray, np.ndarray]:
        values = chunk.numbers(column, partial(self._value, column))
        remedy = "Write a finite number with no thousands mark"
        remedy = f"Add it to {option('levels')}" if self._layout.levels else remedy
        chunk.refuse(np.isinf(values), column, f"{remedy}, or leave it blank.")
        rows = np.flatnonzero(~np.isnan(values))
        return rows, values[rows]

    def _value(self, column: Column, cell: Any, decimal_comma: bool) -> float:
        """NaN where the cell is blank, and infinite where it is bad."""
        if cell not in self._known:
            value = self._parse(cell, decimal_comma)
            if math.isnan(value) and not self._layout.levels:
                value = self._parse(unframed(cell, column.framing), decimal_comma)
            if math.isnan(value):
                blank = is_missing(cell) or is_no_vote(cell) or text_of(cell) in DIAGONAL
                value = math.nan if blank else math.inf
            self._known[cell] = value
        return self._known[cell]

    def _drop_totals(self, chunk: Chunk, names: Column) -> None:
        """Only from the end, since an item may be called 'Average'."""
        cells, indices = chunk.distinct(names)
        headings = {column.heading for column in self._columns.values}
        for row in np.flatnonzero(chunk.kept)[:0:-1]:
            name = text_of(cells[indices[row]])
            if not is_total(name) or name in headings:
                return
            self._total_rows.append(name)
            chunk.kept[row] = False

    def _name_rows(self, chunk: Chunk, names: Column) -> None:
        cells, indices = chunk.distinct(names)
        for row in np.flatnonzero(chunk.kept):
            cell, expected = cells[indices[row]], len(self.names.ids)
            if self.names.numbers([cell])[0] != expected:
                place = f"{self._scan.table.name}, row {chunk.first_row + row}"
                self._scan.bad.reject(
                    f"{place}: the name {text_of(cell)!r} is empty or repeated",
                    f"Give each item one row; if the rows are voters, give {option('transpose', True)}.",
                )
                chunk.kept[row] = False

    def warnings(self) -> list[str]:
        table, (names, values, totals) = self._scan.table, self._columns
        warnings = [
            f"{table.name}: the last row, {row!r}, was taken for a total and not read"
            for row in self._total_rows
        ]
        if totals:
            everything = option("columns", ",".join(specification([*values, *totals])))
            remedy = f"; to read them too, give {everything}" if self._layout.format != "matrix" else ""
            warnings.append(f"{table.name}: columns taken for totals and not read: {listed(totals)}{remedy}")
        headings = [column.heading for column in values]
        if table.header_line and len(set(headings)) < len(headings) and all(map(is_number, headings)):
            warnings.append(
                f"{table.name}: the first row was taken for a header, though it repeats a number; "
                f"if it is none, give {option('header', False)}"
            )
        used = {*(names.parts if names else ()), *values, *totals, *self._scan.used}
        expected = table.pick(self._layout.picked) if self._layout.picked else table.columns
        if self._layout.transpose and not self._layout.picked:  # a form has many other questions
            expected = [column for column in expected if column.is_called(Role.WEIGHT) or column.framing]
        if ignored := [column for column in expected if column not in used and column.heading]:
            warnings.append(f"{table.name}: columns not read: {listed(ignored)}")
        return warnings
