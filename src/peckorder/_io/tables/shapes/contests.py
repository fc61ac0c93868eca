"""A row for each item in each contest, with its place or its value. Each contest is a ballot.

A row may have several results, such as a judge's marks for several criteria. Each then makes its own ballots.
"""

import math
import re
from functools import partial
from typing import Any

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.tables.arrow_cells import joint_numbers
from peckorder._io.tables.cells import SPOILT_MARK, is_missing, is_no_vote, text_of, to_measurement, to_place
from peckorder._io.tables.chunks import Scan
from peckorder._io.tables.column import Column, listed
from peckorder._io.tables.framing import unframed
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.levels import Levels
from peckorder._io.tables.shapes.ballots import BallotEntries, ballot_source, lowest_best
from peckorder._io.tables.shapes.codings import UNPLAYED
from peckorder._io.tables.shapes.outcomes import no_winner
from peckorder._io.text.names import Numbering, twin_warnings
from peckorder._passes.source import Source

_PARSERS = to_measurement, to_place


def read_contests(scan: Scan, layout: Layout) -> Source:
    table = scan.table
    item, levels = table.column(layout.item or ""), Levels(layout.levels) if layout.levels else None
    criteria = (
        table.pick(layout.picked) if layout.picked else [table.column(layout.place or layout.value or "")]
    )
    signs, best = lowest_best(table, layout, criteria)
    contest = [*map(table.column, layout.contest)]
    columns = [item, *criteria, *contest]
    if len(set(columns)) < len(columns):
        raise InputError(f"{table.name}: one column is given two roles. Name others.")
    items, namings = Numbering(scan.options.strip), [Numbering() for _ in contest]
    # For each row that is kept: its number, its item, and its contest's number in each of the columns.
    found, keys = [np.zeros((0, 2 + len(contest)), np.int64)], [np.zeros((0, len(criteria)))]
    unranked_example, numbered_example, spoilt = "", "", 0
    for chunk in scan.chunks(columns):
        chunk.drop_empty(columns)
        chunk.refuse_repeated_header(columns)
        chunk.refuse_errors(columns)
        unmarked = chunk.kept & chunk.where(item, lambda cell: bool(SPOILT_MARK.fullmatch(text_of(cell))))
        spoilt += int(unmarked.sum())
        chunk.kept &= ~unmarked
        for column in (item, *contest):
            chunk.refuse(chunk.each(column, text_of, object) == "", column, "Fill it in, or remove the row.")
        results = np.stack(
            [chunk.numbers(column, partial(_to_result, column, levels)) for column in criteria], axis=1
        )
        remedy = "Write a finite number with no thousands mark, or a word such as DNF."
        remedy = f"Add it to {option('levels')}, or leave it blank." if levels else remedy
        for column, values in zip(criteria, results.T, strict=True):
            chunk.refuse(np.isinf(values), column, remedy)
            if (unranked := np.isnan(values) & chunk.kept).any():
                unranked_example = unranked_example or chunk.fault(unranked, column)
                if not numbered_example and (numbered := unranked & chunk.where(column, _has_digit)).any():
                    numbered_example = chunk.fault(numbered, column)
        kept = chunk.only_kept()
        numbers = [
            kept.convert(c, names.numbers)
            for c, names in zip((item, *contest), (items, *namings), strict=True)
        ]
        found.append(np.stack([chunk.first_row + np.flatnonzero(chunk.kept), *numbers], axis=1))
        keys.append(results[chunk.kept] * signs)
    (rows, ids, *parts), all_keys = np.concatenate(found).T, np.concatenate(keys)
    if (ids < 0).any():
        raise InputError(
            f"{table.name}, row {rows[ids.argmin()]}: {option('strip')} leaves nothing of the name."
        )
    if len(rows) and np.isnan(all_keys).all():
        raise InputError(
            f"{unranked_example}, and no other row has a number there. "
            f"Name another column, or put its words in order with {option('levels')}."
        )
    ballots = joint_numbers(parts, len(rows))
    repeated = _repeats(ballots * len(items.ids) + ids)
    if repeated.any():
        first = repeated.argmax()
        scan.bad.reject(
            f"{table.name}, row {rows[first]}: {items.labels[ids[first]]!r} is in its contest twice",
            f"Name each column that tells contests apart with {option('contest')}, keep only some rows with "
            f"{option('where')}, or keep its first row with {option('skip_bad_rows', True)}.",
            int(repeated.sum()),
        )
        ballots, ids, all_keys = ballots[~repeated], ids[~repeated], all_keys[~repeated]
    entries = BallotEntries()
    count = int(ballots.max(initial=-1)) + 1
    for criterion, criterion_keys in enumerate(all_keys.T):
        entries.add(criterion * count + ballots, ids, criterion_keys)
    within = f" within {count:,} contests of {listed(contest)}" if contest else ""
    text = f"{item} by {listed(criteria)}, {best}{within}"
    source = ballot_source(
        scan, items.labels, entries, np.ones(count * len(criteria)), text, lambda _: table.name
    )
    for column, names in zip(contest, namings, strict=True):
        source.description.warnings += [
            f"in {column}, {text}" for text in twin_warnings(names.labels, "contests")
        ]
    source.description.skipped_rows += int(repeated.sum())
    if len(items.labels) == 1 < count:
        source.description.warnings.append(
            f"{table.name}: has only one item, and contests are not matched across files; "
            "if each item has a file of its own, put all their rows in one"
        )
    if spoilt:
        source.description.notes.append(f"undervotes and overvotes, not taken for items: {spoilt:,}")
    if numbered_example:
        source.description.warnings.append(
            f"{numbered_example}, which is left unranked, as its number is not written as the others are"
        )
    if unranked_example:
        missing = int(np.isnan(all_keys).any(axis=1).sum())
        source.description.notes.append(
            f"rows with no result, left unranked: {missing:,}, such as {unranked_example}"
        )
    return source


def _to_result(column: Column, levels: Levels | None, cell: Any, decimal_comma: bool) -> float:
    """NaN for a word such as "NC"; infinite for a number or a level that cannot be read."""
    if levels and cell in levels:
        return levels.place(cell)
    if is_missing(cell) or is_no_vote(cell):
        return math.nan
    if levels:
        return math.nan if no_winner(text_of(cell)) == UNPLAYED else math.inf
    for number in (
        parse(each, decimal_comma) for each in (cell, unframed(cell, column.framing)) for parse in _PARSERS
    ):
        if not math.isnan(number):
            return number
    numbered = re.search(r"\d" if column.framing else r"^[-+$]?\d", text_of(cell))
    return math.inf if numbered else math.nan


def _has_digit(cell: Any) -> bool:
    return bool(re.search(r"\d", text_of(cell)))


def _repeats(values: np.ndarray) -> np.ndarray:
    repeated = np.ones(len(values), bool)
    repeated[np.unique(values, return_index=True)[1]] = False
    return repeated
