"""Proposals for tables of numbers: a matrix, or a grid with a row for each item or for each voter."""

import itertools
import statistics
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from peckorder._core.errors import InputError
from peckorder._io.tables.column import Column, specification
from peckorder._io.tables.detection import pairs, runs
from peckorder._io.tables.detection.evidence import NARROW, Items, Proposal, Result
from peckorder._io.tables.detection.places import (
    ORDINAL,
    are_places,
    could_be_places,
    only_downwards,
    ranks_or_scores,
    run_from_one,
    share_in_order,
)
from peckorder._io.tables.detection.runs import places_in, question
from peckorder._io.tables.headings import RECORDS, Role
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.shapes.grids import grid_columns
from peckorder._io.tables.shapes.matrices import matrix_columns
from peckorder._io.tables.table import Table

BY_VOTER = "a row for each voter or task, and a column for each item"
BY_ITEM = "a row for each item and a column for each judge"
_FEW_ROWS, _MOST_OPTIONS = 5, 50
# The columns of one measure have their largest numbers within this factor of the usual one.
_SCALE = 4
_KEYS = Role.CONTEST | Role.ROUND | Role.VOTER | Role.PROMPT


def propose_matrix(table: Table, wanted: Layout) -> Iterator[Proposal]:
    layout = replace(wanted, format="matrix")
    try:
        names, values, _ = matrix_columns(table, layout)
    except InputError:
        return
    if len(values) > NARROW and _rank_one_another(values):
        return
    rows = [row for row, cells in enumerate(zip(*(c.cells for c in values), strict=True)) if any(cells)]
    # Nothing beats itself.
    hollow = not any(column.numbers.get(column.cells[row]) for column, row in zip(values, rows, strict=False))
    down = Counter(cell.casefold() for cell in names.cells if cell) if names else Counter()
    square = [column for column in values if column.heading.casefold() in down]
    if names and NARROW < len(down) == len(square) < len(values):  # the others describe the items
        layout = replace(layout, item=names.name, picked=specification(square))
        yield Proposal(layout, "a matrix of wins", Items.ALIAS, Result.HINTED)
    elif 2 * len(square) >= down.total() > 0:
        yield Proposal(layout, "a matrix of wins", Items.ALIAS, Result.SHOWN)  # its reader checks the rest
    elif hollow and len(values) > (2 if names else 1) and abs(len(rows) - len(values)) <= 1:
        yield Proposal(layout, "a matrix of wins", Items.ALIAS, Result.HINTED)


def _rank_one_another(square: list[Column]) -> bool:
    rows = zip(*(places_in(column, _FEW_ROWS) for column in square), strict=True)
    ballots = [[place for place in row if place > 0] for row in rows]
    return all(len(ballot) >= len(square) - 1 and run_from_one(ballot) for ballot in ballots)


def propose_grids(table: Table, wanted: Layout) -> Iterator[Proposal]:
    if not (wanted.item or table.ragged):
        yield from [*_places_by_voter(table, wanted)] or _scores_by_voter(table, wanted)
    yield from _by_item(table, wanted)


def _by_item(table: Table, wanted: Layout) -> Iterator[Proposal]:
    """Sure only if the headings say what the numbers are, or each column's places run 1, 2, 3."""
    try:
        names, values, _ = grid_columns(table, replace(wanted, format="ranks"))
    except InputError:
        return
    values = [column for column in values if column.filled]
    if not (names and names.unique and len(names.counts) > 1 and (table.headed or len(values) > 2)):
        return
    kind, result = ranks_or_scores(names, values, wanted)
    asked = all(map(question, values))
    if asked or _are_about_others(names, values, kind) or _are_voters(names, values, result):
        return
    if any(map(runs.is_labelled, values)) or _may_be_prompts(names, values, kind):
        result = Result.HINTED
    elif len(values) == 1:
        result = min(result, _most_for_one_judge(names, values[0]))
    items = Items.SINGLED if (kind and result > Result.HINTED) or names.names_items else Items.SHOWN
    if not kind:
        yield from _measures_by_item(names, values, Proposal(wanted, BY_ITEM, items))
    elif result == Result.HINTED:
        yield Proposal(replace(wanted, format=kind), BY_ITEM, items, result, 4)
    else:  # with the items stated, a single column of places must not outrank all the judges
        result = Result.USUAL if wanted.item and len(values) > 1 else result
        yield Proposal(replace(wanted, format=kind), BY_ITEM, items, result, gives_way=is_voter(names))


def _measures_by_item(names: Column, values: list[Column], grid: Proposal) -> Iterator[Proposal]:
    """Where nothing says what the numbers are. Not standings, in which more games lost is no better."""
    table = names.table
    named = table.headed and (names.textual or names.says(Role.ITEM)) and not names.says(Role.ROUND)
    standings = any(all(map(table.headed_by, record)) for record in RECORDS)
    if named and not standings and (judges := _measures(values)):
        picked = replace(grid.layout, item=names.name, picked=specification(judges))
        yield from _either_way(
            grid if judges == values else grid._replace(layout=picked), judges, judges[0].filled
        )


def _are_about_others(names: Column, values: list[Column], kind: str | None) -> bool:
    """Whether the names are in several columns, such as '1st place', 'player1' or the sides of a duel."""
    slots = [run for run in runs.numbered(names.table) if run[0].textual and run[0] not in values]
    if any(run[0].says(Role.PLACE) or (run[0].names_items and runs.are_seats(run)) for run in slots):
        return True
    sides = [pair for pair in pairs.named_sides(names.table) if names in pair[:2]]
    scored = kind == "scores" and len(values) <= 2
    return any(not kind or (scored and (pair.family != "own" or pair.pooled)) for pair in sides)


def _may_be_prompts(names: Column, values: list[Column], kind: str | None) -> bool:
    """The numbers beside a question more likely compare its answers than it with other questions."""
    if not names.says(Role.PROMPT) or names.names_items:
        return False
    judged = all(column.says(Role.JUDGE) for column in values) or only_downwards(names, values)
    too_high = kind == "ranks" and not all(could_be_places(column, len(values)) for column in values)
    return not (judged or too_high)


def _most_for_one_judge(names: Column, judge: Column) -> Result:
    """Other columns may divide the rows into contests, or hold the items; less so in a numbered list."""
    others = [column for column in names.table.stored_columns if column is not judge]
    if len(others) <= 2 and all(column.unique for column in others):
        return Result.USUAL
    before = [column for column in others if column.at < names.at]
    placed = any(column.says(Role.PLACE) for column in before)
    numbered = names.numeric or (any(c.numeric for c in before) and not any(c.textual for c in before))
    keyed = names.says(Role.JUDGE | Role.ROUND) or any(c.says(_KEYS) and len(c.counts) > 1 for c in before)
    described = not names.says_only(Role.ITEM) and any(c.names_items and not c.unique for c in others)
    disputed = judge.says(Role.PLACE) and (placed or 2 * len(judge.counts) <= judge.filled)
    # Places that run through the whole table show that it is one contest.
    whole = placed or run_from_one(places_in(judge)) or not (keyed or described)
    return Result.SHOWN if numbered and whole and not disputed else Result.HINTED


def is_voter(names: Column) -> bool:
    return names.dated or names.says(Role.VOTER) or any("@" in cell for cell in names.counts)


def _are_voters(names: Column, values: list[Column], result: Result) -> bool:
    """Not if their places run only downwards; nor rows headed 'task', if the headings say how to rank."""
    if not is_voter(names):
        return False
    told = result >= Result.HEADED and names.says(Role.SUBJECT) and not names.dated
    along = are_places(values) and share_in_order(values) >= 0.5
    return not ((told and not along) or only_downwards(names, values))


def _measures(columns: list[Column]) -> list[Column]:
    """Those that may be set side by side: by a word in all their headings, or by their numbers' size."""
    columns = [c for c in columns if c.filled and runs.may_be_item(c) and not c.is_called(Role.WEIGHT)]
    columns = [
        c
        for c in columns
        if not (c.says(Role.SUMMARY) or c.says_only(Role.PLACE) or ORDINAL.match(c.heading))
    ]
    if len(columns) < 2:
        return []
    if all(column.says(Role.MERIT | Role.COST) for column in columns) and runs.fills_table(columns):
        return columns
    by_word = max(([c for c in columns if word in c.words] for word in Role.MERIT | Role.COST), key=len)
    if len(by_word) > 2 and len(runs.among(by_word)) == 1:
        return by_word
    most = max(1, _SCALE * statistics.median_low(map(_size, columns)))
    stretches = itertools.groupby(columns, lambda column: (question(column), _size(column) <= most))
    alike = max((list(stretch) for (_, small), stretch in stretches if small), key=len)
    sizes, odd = sorted(map(_size, alike)), len(alike) // 8
    steady = sizes[-1 - odd] <= max(1, _SCALE * sizes[odd])
    flags = sum(set(column.numbers.values()) <= {0, 1} for column in alike)
    nearly_all = question(alike[0]) or 4 * len(alike) >= 3 * len(columns)
    return alike if steady and flags <= odd and nearly_all and runs.fills_table(alike) else []


def _size(column: Column) -> float:
    return abs(column.usual_numbers[-1]) if column.usual_numbers else 0


def _either_way(grid: Proposal, values: list[Column], items: int) -> Iterator[Proposal]:
    """With the highest best and with the lowest, the likelier first, unless the headings tell."""
    kinds = ["scores", "ranks"]
    placelike = all(n.is_integer() and 0 < n <= 2 * items for c in values for n in c.numbers.values())
    if placelike and all(column.says(Role.PLACE) for column in values):
        kinds.reverse()
    elif grid.layout.levels or any(column.says(Role.MERIT | Role.MARK | Role.WINNER) for column in values):
        kinds = ["scores"]
    elif all(column.says(Role.COST) for column in values):
        kinds = ["ranks"]
    elif placelike and (
        values[0].says(Role.ORDER) or not (grid.layout.transpose and runs.mostly_repeats(values))
    ):
        kinds.reverse()
    for kind in kinds:
        yield Proposal(replace(grid.layout, format=kind), grid.seems, grid.items, Result.HINTED, 4)


def _places_by_voter(table: Table, wanted: Layout) -> Iterator[Proposal]:
    """Runs of places, which are sure if they run 1, 2, 3 along most rows."""
    if wanted.levels:
        return
    for run in [table.pick(wanted.picked)] if wanted.picked else _runs_of_places(table):
        ranks = replace(wanted, format="ranks", transpose=True, picked=wanted.picked or specification(run))
        if len(run) > 1 and are_places(run):
            yield Proposal(ranks, BY_VOTER, Items.SHOWN, Result.HEADED)
        elif len(run) > 1 and runs.fills_table(run) and share_in_order(run) >= 0.2:
            other = replace(ranks, format="scores" if table.headed else "rankings", transpose=table.headed)
            layouts = (other, ranks) if run[0].says(Role.MARK) else (ranks, other)
            preference = 4 if runs.is_labelled(run[0]) else 0  # after lists of such names
            yield from (Proposal(each, BY_VOTER, Items.SHOWN, Result.HINTED, preference) for each in layouts)


def _scores_by_voter(table: Table, wanted: Layout) -> Iterator[Proposal]:
    """A run of levels, such as tiers, or else of measures."""
    if not table.headed:
        return
    first, stated = table.columns[0], bool(wanted.picked or wanted.transpose)
    columns = table.pick(wanted.picked) if wanted.picked else table.columns
    worded = [c for c in columns if runs.scale_of([c], wanted) and not c.says_only(Role.ITEM)]
    run = max(runs.among(worded), key=len, default=[])
    levels = runs.levels_of(run, wanted) if len(run) > 1 and (stated or runs.fills_table(run)) else None
    if not levels:
        run, levels = runs.longest_run(columns) if stated else _measures(columns), wanted.levels
    if len(run) < 2:
        return
    beside = [column for column in columns if column not in run]
    tasks = [column for column in beside if column.says(Role.TASK | Role.ROUND) and column.textual]
    voters = stated or tasks or first.says(Role.VOTER | Role.PROMPT | Role.ROUND) or bool(question(run[0]))
    # With a column of items, the numbers are about those. With unknown names alone, it may be either way.
    others = [c for c in beside if c not in tasks and not (voters and c is first)]
    described = any(column.names_items or column.says(Role.ENTRY) for column in others)
    named = voters or (first.textual and first.unique) or (not beside and len(run) > 2)
    if not named or (described and not stated and not question(run[0])):
        return
    layout = replace(wanted, transpose=True, picked=wanted.picked or specification(run), levels=levels)
    if wanted.levels and voters:
        yield Proposal(replace(layout, format="scores"), BY_VOTER, Items.SHOWN, Result.STATED, 4)
    else:
        yield from _either_way(Proposal(layout, BY_VOTER, Items.SHOWN), run, len(run))


def _runs_of_places(table: Table) -> list[list[Column]]:
    """A number above its run's length splits the run, unless its words or a form's question say place."""
    columns: list[Column] = []
    fitting = [column for column in table.columns if runs.may_be_item(column)]
    whole = [run for run in runs.among(fitting) if all(could_be_places(c, _MOST_OPTIONS) for c in run)]
    asked = {column for run in whole for column in _beyond_the_run(run)}
    while len(fitting) != len(columns):
        columns = fitting
        found = ((column, len(run)) for run in runs.among(columns) for column in run)
        fitting = [c for c, length in found if could_be_places(c, _MOST_OPTIONS if c in asked else length)]
    # 'Weight' may as well be an item, which voters rank beside 'Price'.
    weightless = ((run, [c for c in run if not c.is_called(Role.WEIGHT)]) for run in runs.among(columns))
    return [max(both, key=share_in_order) for both in weightless]


def _beyond_the_run(run: list[Column]) -> list[Column]:
    """Those whose places may exceed their number: by a form's question, or by their words, unlike ids."""
    if question(run[0]) and run[0].says(Role.ORDER) and runs.repeats_along(run) < 0.05:  # ratings repeat
        return run
    return [column for column in run if column.framed_as_result or column.share(ORDINAL.match) > 0.5]
