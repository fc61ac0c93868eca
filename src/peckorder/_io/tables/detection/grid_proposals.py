"""Proposals for tables of numbers: a matrix, or a grid with a row for each item or for each voter."""

import itertools
import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

from peckorder._core.errors import InputError
from peckorder._io.tables.cells import to_place
from peckorder._io.tables.column import Column, specification
from peckorder._io.tables.detection import pairs, runs
from peckorder._io.tables.detection.evidence import Items, Proposal, Result
from peckorder._io.tables.detection.runs import places_in, question
from peckorder._io.tables.headings import RECORDS, Role
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.shapes.grids import grid_columns
from peckorder._io.tables.shapes.matrices import matrix_columns
from peckorder._io.tables.table import Table

BY_VOTER = "a row for each voter or task, and a column for each item"
BY_ITEM = "a row for each item and a column for each judge"
_SAMPLED_ROWS, _MOST_OPTIONS = 500, 50


def propose_matrix(table: Table, wanted: Layout) -> Iterator[Proposal]:
    layout = replace(wanted, format="matrix")
    try:
        names, values, _ = matrix_columns(table, layout)
    except InputError:
        return
    rows = [row for row, cells in enumerate(zip(*(c.cells for c in values), strict=True)) if any(cells)]
    # Nothing beats itself.
    hollow = not any(column.numbers.get(column.cells[row]) for column, row in zip(values, rows, strict=False))
    down = [cell.casefold() for cell in names.cells if cell] if names else []
    if 2 * len({column.heading.casefold() for column in values}.intersection(down)) >= len(down) > 0:
        yield Proposal(layout, "a matrix of wins", Items.ALIAS, Result.SHOWN)  # its reader checks the rest
    elif hollow and len(values) > (2 if names else 1) and abs(len(rows) - len(values)) <= 1:
        yield Proposal(layout, "a matrix of wins", Items.ALIAS, Result.HINTED)


def propose_item_grid(table: Table, wanted: Layout) -> Iterator[Proposal]:
    """Sure only if the headings say what the numbers are, or each column's places run 1, 2, 3."""
    try:
        names, values, _ = grid_columns(table, replace(wanted, format="scores"))
    except InputError:
        return
    values = filled = [column for column in values if column.filled]
    others = [column for column in table.columns if column not in values]
    if not (names and names.unique and len(names.counts) > 1 and (table.headed or len(values) > 2)):
        return
    # Columns such as '1st place' hold the names in order, and the numbers are about them.
    listing = sum(column.textual and column.says(Role.PLACE) for column in others) > 1
    voting = is_voter(names) and not (names.filled > len(values) and _ranked_down(names, values))
    sided = any(names in pair[:2] for pair in pairs.named_sides(table))
    if listing or voting or sided or all(map(question, values)):
        return
    # Beside a single judge, a column with repeats may divide the rows into contests.
    divided = len(values) == 1 and (len(others) > 2 or not all(column.unique for column in others))
    doubted = divided or (names.says(Role.PROMPT) and not all(column.says(Role.JUDGE) for column in values))
    kinds, result = _meaning(names, values, wanted)
    items = Items.SINGLED if (kinds and not doubted) or names.says(Role.ITEM) else Items.SHOWN
    if not kinds and (values := _judges(names, values)):
        placelike = all(_could_be_places(column, 2 * column.filled) for column in values)
        kinds = ["ranks", "scores"] if placelike else ["scores"]
    layout = wanted if values == filled else replace(wanted, item=names.name, picked=specification(values))
    for kind in kinds:
        yield Proposal(replace(layout, format=kind), BY_ITEM, items, Result.HINTED if doubted else result, 4)


def _meaning(names: Column, values: list[Column], wanted: Layout) -> tuple[list[str], Result]:
    """Whether the numbers beside these names are ranks or scores, if anything says so."""
    marked = [column.says(Role.MARK) and "rate" not in column.words for column in values]
    placelike = all(_could_be_places(column, 2 * column.filled) for column in values)
    if wanted.levels or wanted.lowest:
        return ["scores"], Result.STATED if names.says(Role.ITEM) else Result.HINTED
    if all(map(_says_place, values)) and all(n >= 1 or n == 0 for c in values for n in c.numbers.values()):
        by_row = names.filled > len(values) > 2 and _share_in_order(values) == 1
        return ["ranks"], Result.HINTED if by_row else Result.HEADED
    if all(marked) and not (placelike and all(column.says(Role.PLACE) for column in values)):
        return ["scores"], Result.HEADED
    in_order = not any(marked) and _ranked_down(names, values)
    return (["ranks"], Result.SHOWN) if in_order else ([], Result.HINTED)


def _ranked_down(names: Column, values: list[Column]) -> bool:
    several = len(names.counts) > 2 and len(values) > (1 if names.textual else 2)
    given = ([n for n, cell in zip(places_in(c), c.cells, strict=True) if cell in c.counts] for c in values)
    return several and all(map(_run_from_one, given))


def _judges(names: Column, values: list[Column]) -> list[Column]:
    """Those that may compare the names. Standings hold games played and lost, and more may not be better."""
    judges = [c for c in values if not (c.identifying or c.says(Role.SUMMARY) or c.says_only(Role.PLACE))]
    standings = any(all(map(names.table.headed_by, record)) for record in RECORDS)
    if len(judges) < 2 or standings or not (names.textual or names.says(Role.ITEM)):
        return []
    alike = all(column.says(Role.MERIT | Role.COST) for column in judges) or _on_one_scale(judges)
    return judges if alike and runs.fills_table(judges) else []


def is_voter(names: Column) -> bool:
    return names.dated or names.says(Role.VOTER) or any("@" in cell for cell in names.counts)


def _says_place(column: Column) -> bool:
    """The last telling word counts: 'ranking_points' are points; 'points_rank' and 'rank_by_points' not."""
    words = itertools.takewhile(lambda word: word not in ("by", "in", "of"), column.words)
    telling = [word in Role.PLACE for word in words if word in Role.PLACE or word in Role.MARK]
    return telling[-1] if telling else column.says(Role.PLACE) and not column.says(Role.MARK)


def _on_one_scale(columns: list[Column]) -> bool:
    """Whether their largest numbers are of one size, as those of one measure are; but not mere flags."""
    sizes = sorted(max(map(abs, column.numbers.values()), default=0) for column in columns)
    flags = 2 * sum(set(column.numbers.values()) <= {0, 1} for column in columns) > len(columns)
    return sizes[-1 - len(sizes) // 8] <= max(1, 4 * sizes[len(sizes) // 8]) and not flags


def propose_voter_grid(table: Table, wanted: Layout) -> Iterator[Proposal]:
    """Runs of places, sure if they run 1, 2, 3 along most rows; or else a run of scores or of levels."""
    if wanted.item or table.ragged:
        return
    columns, found = table.pick(wanted.picked) if wanted.picked else table.columns, []
    for run in [] if wanted.levels else [columns] if wanted.picked else _runs_of_places(table):
        ranks = replace(wanted, format="ranks", transpose=True, picked=wanted.picked or specification(run))
        if len(run) > 1 and _are_places(run):
            found.append(Proposal(ranks, BY_VOTER, Items.SHOWN, Result.HEADED))
        elif len(run) > 1 and runs.fills_table(run) and _share_in_order(run) >= 0.2:
            other = replace(ranks, format="scores" if table.headed else "rankings", transpose=table.headed)
            layouts = (other, ranks) if run[0].says(Role.MARK) else (ranks, other)
            found += [Proposal(layout, BY_VOTER, Items.SHOWN, Result.HINTED) for layout in layouts]
    yield from found or (_scores_by_row(table, wanted, columns) if table.headed else ())


def _scores_by_row(table: Table, wanted: Layout, columns: list[Column]) -> Iterator[Proposal]:
    first, stated = table.columns[0], bool(wanted.picked or wanted.transpose)
    run = max(runs.among([c for c in columns if runs.scale_of([c], wanted)]), key=len, default=[])
    if not (levels := runs.levels_of(run, wanted) if len(run) > 1 else None):
        run, levels = runs.longest_run(columns), wanted.levels
    if len(run) < 2 or not (stated or (runs.fills_table(run) and (levels or _on_one_scale(run)))):
        return
    voters = stated or first.says(Role.VOTER | Role.PROMPT) or bool(question(run[0]))
    # With a column of items, the numbers are about those. With unknown names alone, it may be either way.
    described = any(c.says(Role.ITEM | Role.ENTRY) for c in columns[int(voters) :] if c not in run)
    named = voters or (first.textual and first.unique)
    if not named or (described and not stated and not question(run[0])):
        return
    kinds = ["scores"]
    if not levels and all(_could_be_places(c, 2 * len(run)) for c in run) and not run[0].says(Role.MARK):
        kinds.insert(0 if run[0].says(Role.ORDER) or not runs.repeats_along(run) else 1, "ranks")
    layout = replace(wanted, transpose=True, picked=wanted.picked or specification(run), levels=levels)
    result = Result.STATED if wanted.levels and voters else Result.HINTED
    yield from (Proposal(replace(layout, format=kind), BY_VOTER, Items.SHOWN, result, 4) for kind in kinds)


def _runs_of_places(table: Table) -> list[list[Column]]:
    """A number above its run's length splits the run, unless its words or a form's question say place."""
    columns: list[Column] = []
    fitting = [column for column in table.columns if runs.may_be_item(column)]
    whole = [run for run in runs.among(fitting) if all(_could_be_places(c, _MOST_OPTIONS) for c in run)]
    asked = {c for run in whole for c in run if not c.numeric or (question(c) and c.says(Role.ORDER))}
    while len(fitting) != len(columns):
        columns = fitting
        found = ((column, len(run)) for run in runs.among(columns) for column in run)
        fitting = [c for c, length in found if _could_be_places(c, _MOST_OPTIONS if c in asked else length)]
    # 'Weight' may as well be an item, which voters rank beside 'Price'.
    weightless = ((run, [c for c in run if not c.is_called(Role.WEIGHT)]) for run in runs.among(columns))
    return [max(both, key=_share_in_order) for both in weightless]


def _could_be_places(column: Column, most: int) -> bool:
    return all(math.isnan(n) or (n.is_integer() and 0 <= n <= most) for n in set(places_in(column)))


def _run_from_one(places: Iterable[float]) -> bool:
    return all(place == k for k, place in enumerate(sorted(places), 1))


def _share_in_order(run: list[Column]) -> float:
    """Of the rows that place two items or more, the share whose places run 1, 2, 3."""
    rows = itertools.islice(zip(*map(places_in, run), strict=True), _SAMPLED_ROWS)
    ballots = [ballot for row in rows if len(ballot := [place for place in row if place > 0]) > 1]
    return sum(map(_run_from_one, ballots)) / max(1, len(ballots))


def _are_places(run: list[Column]) -> bool:
    """Points such as 3, 2, 1 also run in order, but the other way; only a heading can tell."""
    first, cells = run[0], [cell for column in run for cell in column.counts]
    zero = any(0 in column.numbers.values() for column in run)  # the best place, none, or the least points
    if zero or not first.table.headed or (first.says(Role.MARK) and "rank" not in first.words):
        return False
    worded = any(re.match(r"\d+(st|nd|rd|th)|first|second|ranked", cell, re.I) for cell in cells)
    if worded or (first.says(Role.ORDER) and question(first)):
        return True
    # Under 'rank1' and 'rank2', or as 'Option 1', the numbers may be the items, in order.
    numbered = all(re.fullmatch(r"(rank|choice|pref\w*)\W?\d+", column.heading, re.I) for column in run)
    several = len(run) > 2 and max(column.filled for column in run) > 2
    bare = any(to_place(cell) > 0 for cell in cells)
    return several and bare and not numbered and _share_in_order(run) >= 0.6


PROPOSERS = propose_matrix, propose_voter_grid, propose_item_grid
