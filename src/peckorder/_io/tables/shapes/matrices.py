"""A matrix in a table: entry (i, j) is the weight of the wins of row i's item over column j's."""

import math
import re
from collections import Counter
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from peckorder._core.errors import InputError
from peckorder._io.matrices.arrays import MatrixSource
from peckorder._io.tables.cells import is_missing, text_of, to_points
from peckorder._io.tables.chunks import Scan
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.shapes.ballots import described
from peckorder._io.tables.shapes.grids import (
    DIAGONAL,
    GridColumns,
    GridRows,
    grid_columns,
    holds_values,
    is_total,
)
from peckorder._io.tables.table import Table
from peckorder._io.text.names import Numbering, is_number, twin_warnings
from peckorder._passes.source import Source
from peckorder._passes.spool import sort_labels

# A crosstable's cell may hold the results of several games, as "1 ½" or "10½" do.
_GAMES = re.compile(r"[01½=+-]( [01½=+-])*|[01]*½[01½]+|[01]{2,}½")
# Or a record against one opponent: wins, losses, and perhaps draws and a share.
_RECORD = re.compile(r"(\d+) ?[-\u2013] ?(\d+)( ?[-\u2013] ?\d+)?( ?\(.*\))?")
_SUMMARY = re.compile(r"total.*|sum|wins?|won|loss(es)?|lost|points|pts|score|games|rank|place|.*%", re.I)
_GAME_POINTS = {"1": 1.0, "+": 1.0, "½": 0.5, "=": 0.5}


def read_matrix(scan: Scan, layout: Layout) -> Source:
    labels, matrix, warnings = matrix_of(scan, layout)
    blanks = int(np.isnan(matrix).sum())
    reverse = scan.options.reverse != layout.transpose
    source = MatrixSource(
        np.nan_to_num(matrix, copy=False), scan.table.name, "labelled matrix", labels, reverse
    )
    if blanks:
        source.description.notes.append(f"blank or missing entries, read as no wins: {blanks:,}")
    source.description.warnings += twin_warnings(labels) + warnings
    return described(source, scan)


def matrix_of(scan: Scan, layout: Layout) -> tuple[list[Hashable], np.ndarray, list[str]]:
    """The sorted labels, the entries in their order with NaN for a blank, and any warnings."""
    table = scan.table
    columns = matrix_columns(table, layout)
    records = _holds_records(columns)
    grid = GridRows(
        scan,
        Layout("matrix", picked=layout.picked),
        columns,
        _record_wins if records else _to_wins,
    )
    cells = list(grid.cells())
    if records:
        table.warnings.append(
            f"{table.name}: each cell is read as wins and losses, and not as one game's score"
        )
    values = np.full((grid.rows, len(columns.values)), np.nan)
    for rows, across, found in cells:
        values[rows, across] = found
    headings = [column.heading for column in columns.values]
    if columns.names:
        labels, order = grid.names.labels, _matching(table.name, headings, grid.names)
    else:
        labels, values = _without_row_names(scan, headings, values)
        order = list(range(len(labels)))
    ordered, places = sort_labels(labels)
    by_label = np.argsort(places)
    matrix = values[np.ix_(by_label, np.array(order, np.int64)[by_label])]
    np.fill_diagonal(matrix, 0)
    return ordered, matrix, grid.warnings()


def matrix_columns(table: Table, layout: Layout) -> GridColumns:
    """A crosstable's columns are numbered as its rows are, and stand among others such as ratings."""
    picked = table.pick(layout.picked) if layout.picked else table.stored_columns
    if not (layout.item or layout.picked) and table.row_names is None:
        if _is_named_down_the_side(table):
            return GridColumns(table.stored_columns[0], table.stored_columns[1:], [])
        if all(holds_values(column) or not column.filled for column in table.stored_columns):
            return GridColumns(
                None, [column for column in table.stored_columns if column.heading or column.filled], []
            )
    columns = grid_columns(table, Layout("matrix", item=layout.item, picked=layout.picked))
    assert columns.names
    numbered = [column for column in picked if column.heading.isdecimal() and column is not columns.names]
    if len(numbered) > 1 and _count_from_one([column.heading for column in numbered]):
        return columns._replace(values=numbered)
    # A column of an item is read whatever it holds, so that a bad cell is refused as one.
    names = {cell.casefold() for cell in columns.names.cells} - {""}
    headed = {column for column in picked if column.heading.casefold() in names} - {
        columns.names,
        *columns.totals,
    }
    values = [column for column in picked if column in headed or column in columns.values]
    if not layout.picked and len(headed) >= len(names) - 1 > 1:  # then what follows them sums them up
        last = max(column.at for column in headed)
        totals = [column for column in values if column.at > last and _SUMMARY.fullmatch(column.heading)]
        return GridColumns(columns.names, [c for c in values if c not in totals], totals + columns.totals)
    return columns._replace(values=values)


def _is_named_down_the_side(table: Table) -> bool:
    """Whether the first column holds the other columns' headings, whatever those look like."""
    corner, *others = table.stored_columns
    down, across = set(corner.cells) - {""}, {column.heading for column in others}
    # The head of a wide matrix lacks some rows.
    alike = down == across or (down < across and len(across) > 100)
    return (
        alike
        and "" not in across
        and not (is_number(corner.heading) or is_total(table.stored_columns[-1].heading))
    )


def _without_row_names(
    scan: Scan, headings: list[str], values: np.ndarray
) -> tuple[list[Hashable], np.ndarray]:
    """The headings name the rows too. If they are numbers and a row is wanting, they are that row."""
    rows, width = values.shape
    if rows == width - 1 and all(map(_is_entry, headings)):
        first = [_to_wins(heading, scan.table.decimal_comma) for heading in headings]
        return list(range(width)), np.vstack([first, values])
    items = Numbering(scan.options.strip)
    if rows != width or items.numbers(headings).tolist() != list(range(width)):
        raise InputError(
            f"{scan.table.name}: has {rows:,} rows of {width:,} numbers, and no names down the side. "
            "A matrix needs a row for each column, and different headings."
        )
    return items.labels, values


def _is_entry(cell: str) -> bool:
    return is_number(cell) or is_missing(cell) or cell in DIAGONAL


def _matching(name: str, headings: list[str], rows: Numbering) -> list[int]:
    """For each row, the column of the same item."""
    down = [*map(text_of, rows.labels)]
    across = [text_of(heading) if (row := rows.find(heading)) is None else down[row] for heading in headings]
    if set(across) != set(down):
        if len(across) == len(down) and _count_from_one(across) and not set(across) & set(down):
            return list(range(len(down)))
        # Case may differ, and R puts points for the spaces in headings.
        spelt = {_likeness(label): label for label in down}
        if len(spelt) == len(down):
            across = [spelt.get(_likeness(heading), heading) for heading in across]
    if Counter(across) != Counter(down):
        odd = min(set(across) ^ set(down), default=None)
        fault = "a column is repeated" if odd is None else f"{odd!r} is not both a row and a column"
        raise InputError(f"{name}: {fault}. A matrix needs the same names on both.")
    column_of = {heading: k for k, heading in enumerate(across)}
    return [column_of[label] for label in down]


def _likeness(name: str) -> str:
    return re.sub(r"[ ._-]", ".", name.casefold())


def _count_from_one(headings: Sequence[str]) -> bool:
    return list(headings) == [str(number) for number in range(1, len(headings) + 1)]


def _holds_records(columns: GridColumns) -> bool:
    """Each record has its mirror image across the diagonal, as the scores of home games have not."""
    names = columns.names.cells if columns.names else []
    records = {
        (name, column.heading): found.group(1, 2)
        for column in columns.values
        if not column.numeric
        for name, found in zip(names, map(_RECORD.fullmatch, column.cells), strict=False)
        if found and name != column.heading
    }
    rows = set(names)  # the head of a wide matrix lacks some
    mirrored = [
        records.get((v, u), ("0", "0")) == cell[::-1] for (u, v), cell in records.items() if v in rows
    ]
    return len(mirrored) > 2 and all(mirrored)


def _record_wins(cell: Any, decimal_comma: bool) -> float:
    return float(found[1]) if (found := _RECORD.fullmatch(text_of(cell))) else math.nan


def _to_wins(cell: Any, decimal_comma: bool) -> float:
    text = text_of(cell)
    if text != "-" and _GAMES.fullmatch(text):
        return sum(_GAME_POINTS.get(game, 0.0) for game in text)
    return to_points(cell, decimal_comma)
