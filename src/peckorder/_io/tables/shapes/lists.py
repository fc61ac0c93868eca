"""Lists of names, best first: along rows, down columns or within cells. Also best and worst picks."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.tables.cells import is_no_vote, list_separator, split_list, text_of
from peckorder._io.tables.chunks import Chunk, Scan
from peckorder._io.tables.column import Column, listed
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.shapes.ballots import BallotEntries, ballot_source
from peckorder._io.tables.table import Table
from peckorder._io.text.names import Numbering, is_blank
from peckorder._passes.source import Source

# R and pandas pad short lists with these. Elsewhere 'NA' is a name.
_PADDING = {"NA", "NaN", "nan", "N/A", "-", "--"}
# For each name in a chunk: its row, its number, and its place in the row.
_Listed = tuple[np.ndarray, np.ndarray, np.ndarray]


class _Names:
    """Numbers for the names on lists. A cell that names no item gets -1."""

    def __init__(self, scan: Scan) -> None:
        self.items = Numbering(scan.options.strip)
        self.non_names: set[str] = set()

    def numbers(self, cells: Iterable[Any]) -> np.ndarray:
        return self.items.numbers([self._name(cell) for cell in cells])

    def _name(self, cell: Hashable) -> Hashable:
        if not is_blank(cell) and (is_no_vote(cell) or text_of(cell) in _PADDING):
            self.non_names.add(text_of(cell))
            return None
        return cell


def list_columns(table: Table, layout: Layout) -> list[Column]:
    """Those that were picked, or else all but the ids, the dates and the weight."""
    weight = table.column(layout.weight) if layout.weight else None
    if layout.picked:
        return [column for column in table.pick(layout.picked) if column is not weight]
    others = [column for column in table.columns if column is not weight and not column.identifying]
    # With no header, a name such as 1917 may be all that a column has, where most lists have ended.
    counts = [c for c in others if c.numeric and (table.headed or all(map(c.numbers.__contains__, c.cells)))]
    return [column for column in others if column not in counts] if any(c.textual for c in others) else others


def read_lists(scan: Scan, layout: Layout) -> Source:
    table, names, entries = scan.table, _Names(scan), BallotEntries()
    columns = list_columns(table, layout)
    if not columns:
        raise InputError(f"{table.name}: no column holds names, among {table.listed()}")
    if layout.transpose and layout.weight:
        raise InputError(f"{table.name}: lists down the columns have no column of weights. Leave it out.")
    weight = [table.column(layout.weight)] if layout.weight else []
    separator = (
        list_separator(list(columns[0].counts)) if len(columns) == 1 and not layout.transpose else None
    )
    weights, rows = [np.zeros(0)], 0
    for whole in scan.chunks([*columns, *weight], ragged=True):
        whole.drop_empty([*columns, *weight])
        whole.refuse_repeated_header(columns)
        whole.refuse_errors(columns)
        amounts = whole.weights(weight[0]) if weight else np.ones(len(whole.kept))
        weights.append(amounts[whole.kept])
        chunk = whole.only_kept()
        at, ids, places = _along_rows(chunk, columns, separator, names)
        ballots, keys = (places, rows + at) if layout.transpose else (rows + at, places)
        entries.add(ballots, ids, keys)
        rows += len(chunk.kept)
    repeats = entries.drop_repeats()
    where = "in each cell of" if separator else "along"
    if layout.transpose:
        where = "down each of"
    text = f"lists of names {where} {listed(columns, 4)}, best first"
    text += "".join(f", weight {column}" for column in weight)
    ballot_weights = np.ones(len(columns)) if layout.transpose else np.concatenate(weights)
    source = ballot_source(scan, names.items.labels, entries, ballot_weights, text, lambda _: table.name)
    if (
        table.headed
        and not layout.dialect.header
        and (heading := next((c for c in columns if names.items.find(c.heading) is not None), None))
    ):
        source.description.warnings.append(
            f"{table.name}: the first row was taken for a header, though {heading} is also an item; "
            f"if it is none, give {option('header', False)}"
        )
    if repeats:
        source.description.notes.append(
            f"names repeated on a list, and kept at their best place: {repeats:,}"
        )
    if names.non_names:
        source.description.notes.append(
            f"not taken for items: {', '.join(map(repr, sorted(names.non_names)))}"
        )
    return source


def _along_rows(chunk: Chunk, columns: list[Column], separator: str | None, names: _Names) -> _Listed:
    if separator:
        return _within_cells(chunk, columns[0], separator, names)
    ids = np.stack([chunk.convert(column, names.numbers) for column in columns])
    places, rows = np.nonzero(ids >= 0)
    return rows, ids[places, rows], places


def _within_cells(chunk: Chunk, column: Column, separator: str, names: _Names) -> _Listed:
    """Each different cell is split once, and its entries are repeated for the rows that have it."""
    cells, indices = chunk.distinct(column)
    lists = [split_list(text_of(cell), separator) for cell in cells]
    ids = names.numbers(name for groups in lists for group in groups for name in group)
    keys = np.array([key for groups in lists for key, group in enumerate(groups) for _ in group], np.int64)
    lengths = np.array([sum(map(len, groups)) for groups in lists], np.int64)
    rows = np.repeat(np.arange(len(indices)), lengths[indices])
    within = np.arange(len(rows)) - (np.cumsum(lengths[indices]) - lengths[indices])[rows]
    sources = (np.cumsum(lengths) - lengths)[indices[rows]] + within
    named = ids[sources] >= 0
    return rows[named], ids[sources[named]], keys[sources[named]]


def read_picks(scan: Scan, layout: Layout) -> Source:
    """Each row shows some items. The best beats the others, and the worst, if there is one, loses to them."""
    table, names, entries = scan.table, _Names(scan), BallotEntries()
    picks = [table.column(name) for name in (layout.winner, layout.loser) if name]
    weight = [table.column(layout.weight)] if layout.weight else []
    shown = [column for column in list_columns(table, layout) if column not in picks]
    separator = list_separator(list(shown[0].counts)) if len(shown) == 1 else None
    if not shown:
        raise InputError(
            f"{table.name}: {option('columns')} must pick the items that {picks[0]} is the best of"
        )
    if scan.options.unranked == "last":
        scan.options = replace(scan.options, unranked=None)
        table.notes.append("items that a row does not show are ignored, not placed last")
    weights, rows = [np.zeros(0)], 0
    for whole in scan.chunks([*shown, *picks, *weight], ragged=True):
        whole.drop_empty([*shown, *picks])
        whole.refuse_errors(shown)
        _check_picks(whole, shown, separator, picks, _Names(scan))
        amounts = whole.weights(weight[0]) if weight else np.ones(len(whole.kept))
        weights.append(amounts[whole.kept])
        chunk = whole.only_kept()
        best, *worst = (chunk.convert(column, names.numbers) for column in picks)
        at, ids, _ = _along_rows(chunk, shown, separator, names)
        entries.add(rows + at, ids, np.where(ids == best[at], 0, 1 + sum(ids == last[at] for last in worst)))
        rows += len(chunk.kept)
    entries.drop_repeats()
    text = ", ".join(f"{role} {column}" for role, column in zip(("best", "worst"), picks, strict=False))
    text += f" among {listed(shown, 4)}"
    source = ballot_source(
        scan, names.items.labels, entries, np.concatenate(weights), text, lambda _: table.name
    )
    source.unranked_settled = True
    return source


def _check_picks(
    chunk: Chunk, shown: list[Column], separator: str | None, picks: list[Column], names: _Names
) -> None:
    at, offered, _ = _along_rows(chunk, shown, separator, names)
    picked = [chunk.convert(column, names.numbers) for column in picks]
    for column, ids in zip(picks, picked, strict=True):
        among = np.bincount(at[offered == ids[at]], minlength=len(ids)) > 0
        chunk.refuse(~among, column, "Write one of the names that the row shows.")
    if len(picks) == 2:
        chunk.refuse(picked[0] == picked[1], picks[1], "The best cannot also be the worst.")
