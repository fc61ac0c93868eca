"""Proposals for lists of names: along rows, down columns or within cells; and for best and worst picks."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from peckorder._io.tables.cells import list_separator, split_list, to_place
from peckorder._io.tables.column import Column, specification
from peckorder._io.tables.detection import runs
from peckorder._io.tables.detection.evidence import MOST_SEARCHED_COLUMNS, Items, Proposal, Result
from peckorder._io.tables.headings import Role, words_of
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.shapes.grids import holds_values
from peckorder._io.tables.table import Table

_ALONG, _DOWN = "a list of names along each row", "a list of names down each column"
_SAMPLED_CELLS = 200


def propose_lists(table: Table, wanted: Layout) -> Iterator[Proposal]:
    lists = replace(wanted, format="rankings")
    if wanted.item:
        return
    if wanted.picked:
        if not any(column.numeric for column in table.pick(wanted.picked)):
            yield Proposal(lists, "lists of names", Items.SHOWN, Result.SHOWN, gives_way=True)
        return
    if table.ragged and not wanted.transpose:
        if len({cell in c.numbers for c in table.columns for cell in c.counts}) == 1:  # names are of one kind
            yield Proposal(lists, _ALONG, Items.SHOWN, Result.HINTED)
        return
    numbered = [] if wanted.transpose else runs.numbered(table)
    for run in (run for run in numbered or _adjacent(table) if len(run) > 2):
        yield from _picks(run, [*zip(*(column.cells for column in run), strict=True)], wanted)
        # Places such as 'Rank 1' may hold candidates' numbers, which go too high to be places themselves.
        ids = [to_place(cell) for column in run for cell in column.counts]
        unplaced = max(ids, default=0) > len(run) or (runs.counts_places(run[0]) and not run[0].numeric)
        if all(n.is_integer() for n in ids) and unplaced and _are_ranks(run):
            yield Proposal(replace(lists, picked=specification(run)), _ALONG, Items.SINGLED, Result.HINTED)
    numbered = [*filter(_one_pool, numbered)]
    for run in numbered or filter(_one_pool, _adjacent(table)):
        layout = replace(lists, picked=specification(run))
        repeats, unique = runs.mostly_repeats(run), all(column.unique for column in run)
        if numbered and _are_ranks(run):
            yield Proposal(layout, _ALONG, Items.SHOWN, Result.HEADED)
        elif unique and wanted.transpose:
            yield Proposal(layout, _DOWN, Items.SHOWN, Result.SHOWN)
        elif runs.fills_table(run) and not runs.levels_of(run, wanted):
            if unique and (len(run) > 2 or repeats):
                yield Proposal(replace(layout, transpose=True), _DOWN, Items.SHOWN, Result.HINTED, 2)
            # Headings that do not count the places may be any roles, as those of a team's members are.
            counted = (numbered and not runs.are_seats(run)) or wanted.format or not table.headed
            if counted and len(run) > 2 and not repeats and not (unique and run[0].filled > 2 * len(run)):
                yield Proposal(layout, _ALONG, Items.SHOWN, Result.HINTED, 2)
    for column in [] if wanted.transpose else table.columns[:MOST_SEARCHED_COLUMNS]:
        if not (column.numeric or column.dated) and (separator := list_separator(list(column.counts))):
            yield from _in_cells(column, separator, wanted)


def _are_ranks(run: list[Column]) -> bool:
    """Whether the headings say that the columns are places, unlike 'option1' or 'player1'."""
    heading = f"{run[0].heading} {run[0].subheading}"
    ordinal = len(run) > 2 and re.search(r"first|1st|gold", heading, re.I)
    return bool(ordinal or Role.ORDER.keys() & words_of(heading)) and not runs.mostly_repeats(run)


def _adjacent(table: Table) -> list[list[Column]]:
    """Neighbouring columns of words, of which each shares names with those before it."""
    found: list[list[Column]] = [[]]
    for column in table.columns:
        listing = column.textual and not column.says(Role.WINNER | Role.LOSER)
        if not listing or all(before.counts.keys().isdisjoint(column.counts) for before in found[-1]):
            found.append([])
        if listing:
            found[-1].append(column)
    return [run for run in found if len(run) > 1]


def _one_pool(run: list[Column]) -> bool:
    """Whether the columns hold names from one pool, and not answers such as yes and no, or places."""
    filled = [column for column in run if column.filled]
    if not filled or any(c.dated or holds_values(c) or c.at in c.table.compound for c in filled):
        return False
    pool = {cell for column in filled for cell in column.counts}
    apart = len(filled) > 1 and len(pool) == sum(len(c.counts) for c in filled) and filled[0].filled > 3
    return len(pool) > 1 and not apart and (not runs.mostly_repeats(run) or all(c.unique for c in filled))


def _picks(shown: list[Column], rows: Sequence[Sequence[str]], wanted: Layout) -> Iterator[Proposal]:
    """`rows` are the names that the first rows show."""
    picks, table = {}, shown[0].table
    listed = {*shown, *itertools.chain(*runs.numbered(table))}  # a '2nd choice' is no pick
    for column in table.columns[:MOST_SEARCHED_COLUMNS]:
        if column not in listed and (column.says(Role.WINNER | Role.LOSER) or "choice" in column.words):
            made = [pick for pick in zip(column.cells, rows, strict=False) if pick[0] in column.counts]
            if 2 * sum(cell in row for cell, row in made) > len(made):
                picks[column] = all(cell in row[:1] for cell, row in made)
    worst = [column.name for column in picks if column.says(Role.LOSER)]
    # The first name of a ranked list is no pick.
    scaling = any({"worst", "least"} & set(column.words) for column in picks)
    ranked = len(shown) == 1 or (not scaling and _are_ranks(shown))
    bests = [column for column, first in picks.items() if column.name not in worst and not (first and ranked)]
    for best, loser in itertools.product(bests, worst or [""]):
        layout = replace(wanted, winner=best.name, loser=loser or None, picked=specification(shown))
        yield Proposal(layout, "a best pick among some items in each row", Items.SINGLED, Result.DIRECTED)


def _in_cells(column: Column, separator: str, wanted: Layout) -> Iterator[Proposal]:
    cells = itertools.islice(column.counts, _SAMPLED_CELLS)
    orders = {cell: [name for group in split_list(cell, separator) for name in group] for cell in cells}
    pool, said = {name for order in orders.values() for name in order}, column.says(Role.ORDER)
    # The letters of 'A>B' may stand for the sides of a duel, which other columns name.
    lettered = separator == ">" and {name.strip("[]").lower() for name in pool} <= {"a", "b"}
    if len(pool) < 2 or (lettered and any(other.says(Role.ITEM) for other in column.table.columns)):
        return
    if separator != ">" and max(map(len, orders.values())) > 2:
        picks = _picks([column], [orders.get(cell, []) for cell in column.cells[:_SAMPLED_CELLS]], wanted)
        # They outrank the list itself, but no other reading.
        yield from (each._replace(items=Items.SHOWN, result=Result.SCORED) for each in picks)
    # The ticked boxes of a form come in one fixed order, and rankings do not.
    pairs = {pair for order in orders.values() for pair in itertools.pairwise(order)}
    turned = sum(pair[::-1] in pairs for pair in pairs) / max(1, len(pairs))
    complete = all(sorted(order) == sorted(pool) for order in orders.values())
    recurring = 3 * len(pool) <= 2 * sum(map(len, orders.values()))
    ranked = (recurring or said) and (separator == ">" or (turned and (complete or said)))
    if ranked or ((said or runs.fills_table([column])) and (complete or turned > 0.2)):
        layout = replace(wanted, format="rankings", picked=specification([column]))
        seems = f"a list of names in each cell of {column}"
        yield Proposal(layout, seems, Items.SHOWN, Result.SHOWN if ranked else Result.HINTED)
