"""Tables with a row for each item: a labelled matrix, or ranks or scores with a column for each judge."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from peckorder._errors import InputError
from peckorder._readers import limits
from peckorder._readers.ballots import ballots_from_file, levels_by_key
from peckorder._readers.matrices import MatrixSource
from peckorder._readers.names import clean, is_blank, is_number, may_mark_thousands, to_number, twin_warnings
from peckorder._readers.options import BadRows, Options
from peckorder._readers.tables.heading import SEPARATORS, cells_of, filled_lines, single_spaced
from peckorder._stream.source import Source
from peckorder._stream.spool import sort_labels

GRIDS = ("matrix", "ranks", "scores")
_MISSING = {"", "-", "--", "\u2013", "\u2014", "x", "na", "n/a", "nan", "none", "null"}
_KIND_WORDS = {
    "ranks": re.compile("rank|place|position", re.I),
    "scores": re.compile("score|rating|points", re.I),
}


class Grid(NamedTuple):
    """`header` and each of `rows` start with the cell for a name. Rows come with their numbers."""

    name: str
    header: Sequence[Any]
    rows: Iterable[tuple[int, Sequence[Any]]]
    decimal_comma: bool = False


def looks_like_grid(lines: Sequence[str]) -> bool:
    """Names along the top and down the side, and numbers between."""
    found = _find_top(lines)
    if not found:
        return False
    at, separator = found
    header, *rows = (cells_of(line, separator) for k, line in filled_lines(lines) if k >= at)
    labels = [clean(row[0]) for row in rows if row]
    if len(rows) < 2 or len(rows[0]) < 3 or not all(_holds_numbers(row[1:]) for row in rows[:3]):
        return False
    if len(set(labels)) < len(labels):
        return False
    corner = header[0] if len(header) == len(rows[0]) else ""
    if not is_number(corner) and clean(corner) not in labels and set(labels) <= set(map(clean, header)):
        return True
    return not any(map(is_number, header[1:])) and (
        len(header) > 3 or not all(map(is_number, map(str, labels)))
    )


def read_grid(text: str, name: str, kind: str | None, options: Options) -> Source:
    lines = text.split("\n", 20)[:20]
    at, separator = _find_top(lines) or (0, ",")
    reader = csv.reader(
        io.StringIO(single_spaced(text) if separator == " " else text),
        delimiter=separator,
        skipinitialspace=True,
    )
    try:
        rows = [(reader.line_num, row) for row in reader if reader.line_num > at and any(map(str.strip, row))]
    except csv.Error as error:
        raise InputError(f"{name}, row {reader.line_num}: {error}. Look for an unclosed quote.") from error
    if len(rows) < 2:
        raise InputError(f"{name}: expected a header, and then a row for each item.")
    header: list[Any] = rows[0][1]
    limits.check_size(name, len(header), limits.MOST_COLUMNS, "columns")
    if kind == "matrix" and len(header) == len(rows) and _is_bare(rows):
        header, rows = ["", *range(len(rows))], [(number, [k, *row]) for k, (number, row) in enumerate(rows)]
    else:
        rows = rows[1:]
        if len(header) == len(rows[0][1]) - 1:  # R writes no corner cell
            header = ["", *header]
    source = grid_source(Grid(name, header, rows, separator == ";"), kind, options)
    if any(k < at for k, _ in filled_lines(lines)):
        source.description.notes.append("the lines above the table were taken as its title")
    return source


def grid_source(grid: Grid, kind: str | None, options: Options) -> Source:
    bad = BadRows(options.skip_bad_rows)
    labels, values = _values(grid, bad)
    columns = [clean(cell) for cell in grid.header[1:]]
    same_names = Counter(map(str, columns)) == Counter(map(str, labels))
    kind = kind or ("matrix" if same_names else _ranks_or_scores(grid.name, columns, labels, values))
    if kind == "matrix":
        if not same_names:
            odd = min(set(map(str, columns)) ^ set(map(str, labels)), default=None)
            fault = "a column is repeated" if odd is None else f"{odd!r} is not both a row and a column"
            raise InputError(f"{grid.name}: {fault}. A matrix needs the same names on both.")
        source = _matrix(grid.name, columns, labels, values, options)
    else:
        keys = values if kind == "ranks" else -values
        ballots = [
            levels_by_key((label, key) for label, key in zip(labels, column, strict=True) if key == key)
            for column in keys.T.tolist()
        ]
        layout = f"{kind} from {len(columns):,} judges, {'lowest' if kind == 'ranks' else 'highest'} best"
        places = [f"{grid.name}, column {column!r}" for column in columns]
        source = ballots_from_file(ballots, [1] * len(ballots), places, options, layout, labels)
        source.description.notes.append(f"judges: {', '.join(map(str, columns))[:300]}")
    source.description.skipped_rows = bad.count
    source.description.warnings += bad.warnings()
    return source


def _find_top(lines: Sequence[str]) -> tuple[int, str] | None:
    """The first line that is about as wide as the next, which passes over a title."""
    filled = [(at, line) for at, line in filled_lines(lines) if not line.startswith("# ")]
    for separator in SEPARATORS:
        rows = [cells_of(line, separator) for _, line in filled]
        for (at, _), top, below in zip(filled, rows, rows[1:], strict=False):
            if 0 <= len(below) - len(top) <= 1 and len(top) > 1 and any(map(str.strip, top[1:])):
                return at, separator
    return None


def _is_missing(cell: Any) -> bool:
    return is_blank(cell) or str(clean(cell)).lower() in _MISSING


def _holds_numbers(cells: Sequence[str]) -> bool:
    return all(is_number(cell) or _is_missing(cell) for cell in cells)


def _is_bare(rows: list[tuple[int, Any]]) -> bool:
    """Whether a square of cells is numbers alone, with no numeric names round it."""
    header = rows[0][1]
    named = Counter(header[1:]) == Counter(row[0] for _, row in rows[1:]) and not is_number(header[0])
    return _holds_numbers(header) and not named


def _values(grid: Grid, bad: BadRows) -> tuple[list[Hashable], np.ndarray]:
    """The rows' names, and their numbers, with NaN for a blank."""
    found: dict[Hashable, list[float]] = {}
    numbers: dict[Any, float] = {}

    def number(cell: Any) -> float:
        """Infinite where the cell is bad."""
        value = (
            math.inf
            if grid.decimal_comma and may_mark_thousands(cell)
            else to_number(cell, grid.decimal_comma)
        )
        numbers[cell] = value if value == value or _is_missing(cell) else math.inf
        return numbers[cell]

    for row_number, (label, *cells) in grid.rows:
        place = f"{grid.name}, row {row_number}"
        values = [numbers[cell] if cell in numbers else number(cell) for cell in cells]
        if len(cells) != len(grid.header) - 1:
            bad.reject(
                f"{place}: {len(cells) + 1} cells where {len(grid.header)} were expected", "Complete it."
            )
        elif is_blank(label) or clean(label) in found:
            bad.reject(f"{place}: the name {label!r} is empty or repeated", "Give each item one row.")
        elif any(map(math.isinf, values)):
            k = next(k for k, value in enumerate(values) if math.isinf(value))
            bad.reject(
                f"{place}: {grid.header[k + 1]!r} is {cells[k]!r}",
                "Write a finite number with no thousands mark, or leave the cell blank.",
            )
        else:
            found[clean(label)] = values
    return list(found), np.array(list(found.values()), np.float64).reshape(len(found), len(grid.header) - 1)


def _ranks_or_scores(name: str, columns: list[Hashable], labels: list[Hashable], values: np.ndarray) -> str:
    if 2 * len(set(columns) & set(labels)) >= len(labels) > 0:
        return "matrix"  # which names the misspelt or missing item
    for kind, word in _KIND_WORDS.items():
        if all(word.search(str(column)) for column in columns):
            return kind
    given = [np.sort(column[~np.isnan(column)]) for column in values.T]
    if len(labels) > 2 and all(np.array_equal(ranks, np.arange(1, len(ranks) + 1)) for ranks in given):
        return "ranks"
    raise InputError(
        f"{name}: cannot tell who won. If each column is a judge, give --format ranks (lowest is best) or "
        "--format scores (highest is best). Otherwise name the columns with --winner and --loser."
    )


def _matrix(
    name: str, columns: list[Hashable], labels: list[Hashable], values: np.ndarray, options: Options
) -> Source:
    ordered, places = sort_labels(labels)
    column_of = {str(column): k for k, column in enumerate(columns)}
    matrix = np.nan_to_num(values[np.argsort(places)][:, [column_of[str(label)] for label in ordered]])
    source = MatrixSource(matrix, name, "labelled matrix", ordered, options.reverse)
    source.description.warnings += twin_warnings(ordered)
    return source
