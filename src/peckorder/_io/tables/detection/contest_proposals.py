"""Proposals for a table with a row for each item in each contest."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from peckorder._io.tables.column import Column, specification
from peckorder._io.tables.detection.evidence import MOST_SEARCHED_COLUMNS, NARROW, Items, Proposal, Result
from peckorder._io.tables.detection.runs import levels_of, longest_run, places_in
from peckorder._io.tables.headings import Role
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.levels import Levels
from peckorder._io.tables.table import Table

_CONTESTS = Role.VOTER | Role.CONTEST
_MEASURES = Role.MERIT | Role.COST | Role.WINNER
_MOST_CHOICES, _MOST_KEYS, _MOST_KEY_CHOICES = 3, 3, 8
# The share of rows that may repeat an item in its contest, and of places or names that may be odd.
_MOST_REPEATS, _MOST_ODD = 0.01, 0.2
# The share of a single race's entrants that may be namesakes.
_MOST_NAMESAKES = 0.05
# So few places may be in order by chance.
_LEAST_PLACES = 4
# One measure says less than a grid of several, whose preference this is.
_AFTER_GRIDS = 4


class _Result(NamedTuple):
    """A column that may say how each item did, and its places by row if it holds places."""

    column: Column
    layout: Layout
    places: Sequence[float] = ()
    # Whether nothing shows that the highest is best.
    either_way: bool = False


def propose_contests(table: Table, wanted: Layout) -> Iterator[Proposal]:
    if not (table.headed or wanted.named) or wanted.sides:
        return
    stated, results = [*map(table.column, wanted.contest)], list(_results(table, wanted))
    one_place = sum(result.column.says(Role.PLACE) for result in results) == 1
    for k, result in enumerate(results[:_MOST_CHOICES], 1):
        others = [
            c for c in table.columns[:MOST_SEARCHED_COLUMNS] if c is not result.column and c not in stated
        ]
        found: dict[Column, list[Column]] = {}
        plainly_keyed: dict[Column, list[Column]] = {}
        for item in [table.column(wanted.item)] if wanted.item else _item_columns(others):
            keys = stated or _contest_columns(item, result.places, others)
            if keys is not None and (_distinct(item, keys) or not keys):
                found[item] = plainly_keyed[item] = keys
            elif keys is None and not result.places and (factors := _factors(item, others)):
                found[item] = factors  # any of which could as well be what is ranked
        named = _best_named(plainly_keyed, result.places) or _best_named(found, result.places)
        for item, keys in found.items():
            row_id = keys and item.unique and item.identifying and not item.says(Role.ITEM | Role.ENTRY)
            evidence = _evidence(result, item, keys, wanted, one_place)
            if evidence is None or (row_id and not wanted.item):
                continue
            if wanted.item or named == [item] or (not named and [*plainly_keyed] == [item] and item.textual):
                items = Items.SINGLED
            else:
                likely = _is_likely(item, keys, named or [*found], result.places)
                items = Items.SHOWN if likely and evidence == Result.HINTED else Items.HINTED
            seems = "a row for each item in each contest" if keys else "a row for each item"
            layout = replace(result.layout, contest=tuple(key.name for key in keys), item=item.name)
            preference = k if keys or result.places else k + _AFTER_GRIDS
            yield Proposal(layout, seems, items, evidence, preference)
            if result.either_way:
                yield Proposal(
                    replace(layout, place=layout.value, value=None), seems, items, evidence, preference
                )
    yield from _criteria(table, wanted)


def _best_named(keys_by_item: dict[Column, list[Column]], places: Sequence[float]) -> list[Column]:
    """The columns headed as items, unless the places fit only some of them, or only others."""
    named = [item for item in keys_by_item if item.names_items]
    named = named or [item for item in keys_by_item if item.says(Role.ITEM)]
    fitting = [item for item, keys in keys_by_item.items() if places and _start_at_one(places, keys)]
    return [item for item in named if item in fitting] or (named and fitting) or named


def _is_likely(item: Column, keys: list[Column], items: list[Column], places: Sequence[float]) -> bool:
    """Any factor of an experiment may be ranked. In evident contests, the first of a driver and a team."""
    in_a_race = item.names_items and item.unique and places
    evident = all(key.says(_CONTESTS) for key in keys) if keys else in_a_race
    return item in items and (_crossed(item, keys) or bool(evident and item is items[0]))


def _evidence(
    result: _Result, item: Column, keys: list[Column], wanted: Layout, one_place: bool
) -> Result | None:
    """None where the column is only one of many measurements, and so no result."""
    column, table = result.column, item.table
    whole = keys or wanted.item or len(table.columns) < NARROW
    if wanted.place or wanted.value or wanted.levels:
        return Result.STATED if whole else Result.HINTED
    if result.places:
        headed = result.layout.place and one_place and _is_called_place(column)
        return Result.HEADED if whole and headed and _start_at_one(result.places, keys) else Result.HINTED
    measured, named = column.says(_MEASURES), item.says(Role.ITEM | Role.ENTRY)
    if keys:
        recurring = 3 * len(item.counts) <= 2 * item.filled
        evident = any(key.says(_CONTESTS | Role.PROMPT) for key in keys)
        likely = recurring and (evident or _crossed(item, keys)) and (measured or named)
    else:
        alone = sum(each.numeric and not each.identifying for each in table.columns) == 1
        likely = named and ((whole and measured and alone) or _sorted_by(column) != 0)
    return Result.HINTED if likely or (whole and wanted.named) else None


def _criteria(table: Table, wanted: Layout) -> Iterator[Proposal]:
    """Each judge may have a row for each item, with a mark or a place for each of several criteria."""
    judges = [column for column in table.columns if column.says(Role.JUDGE) and not column.unique]
    items = [c for c in table.columns if c.says(Role.ITEM | Role.ENTRY) and not (c.unique or c in judges)]
    for judge, item in itertools.product(judges[:1], items[:1]):
        criteria = longest_run([column for column in table.columns if column not in (judge, item)])
        if len(criteria) > 1:
            placed = all(_start_at_one(places_in(column), [judge]) for column in criteria)
            layout = replace(wanted, contest=(judge.name,), item=item.name, picked=specification(criteria))
            for kind in ("ranks", "scores") if placed else ("scores",):
                seems = "a row of marks for each judge and item"
                yield Proposal(replace(layout, format=kind), seems, Items.SINGLED, Result.HINTED)


def _results(table: Table, wanted: Layout) -> Iterator[_Result]:
    """Places, then words such as "win", then values."""
    if stated := wanted.place or wanted.value:
        column = table.column(stated)
        yield _Result(column, wanted, places_in(column) if wanted.place and column.says(Role.PLACE) else ())
        return
    columns = [column for column in table.columns[:MOST_SEARCHED_COLUMNS] if column.name not in wanted.named]
    placing = [] if wanted.levels else [column for column in columns if column.says(Role.PLACE)]
    # Of columns such as 'world rank' and 'research rank', the main one sorts the table or says 'overall'.
    main = (column for column in placing if _sorted_by(column) > 0 or "overall" in column.words)
    called = [*filter(_is_called_place, placing)]
    usual = [column for column in called if column.says(Role.USUAL_PLACE)]
    for column in usual or called or main:
        places = places_in(column)
        if 2 * sum(map(math.isfinite, places)) >= column.filled > 0:
            yield _Result(column, replace(wanted, place=column.name), places)
    for column in columns:
        if (wanted.levels or column.says(Role.OUTCOME | Role.GRADE)) and (
            levels := levels_of([column], wanted)
        ):
            winners = [1 if place == 1 else math.nan for place in map(Levels(levels).place, column.cells)]
            yield _Result(column, replace(wanted, value=column.name, levels=levels), winners)
    numbers = [c for c in columns if c.numeric and not (c.says(Role.PLACE) or wanted.levels)]
    flags = [c for c in numbers if c.says_only(Role.WINNER, "is") and set(c.numbers.values()) == {0, 1}]
    values = [column for column in numbers if column.says(Role.MERIT | Role.COST)]
    spare = [column for column in numbers if not column.identifying and not column.says(_CONTESTS)]
    if not values and (len(spare) == 1 or wanted.item):
        values = spare[-1:]
    values = values or [column for column in spare if any(n % 1 for n in column.numbers.values())][:1]
    values.sort(key=lambda column: (column.preference(Role.MERIT), len(column.words)))
    # A leaderboard starts with its best, so it shows both its main measure and which way that runs.
    leading = [column for column in spare if _sorted_by(column) == (1 if column.says(Role.COST) else -1)]
    for column in dict.fromkeys([*flags, *leading[:1], *values]):
        unknown = not column.says(Role.MERIT | Role.WINNER)
        if column.says(Role.COST) or (unknown and _sorted_by(column) > 0):
            yield _Result(column, replace(wanted, place=column.name))
        else:
            yield _Result(column, replace(wanted, value=column.name), (), unknown and not _sorted_by(column))


def _is_called_place(column: Column) -> bool:
    """'final position' is. 'human rank' and 'error rank' are, unless another column may be the place."""
    if column.says_only(Role.PLACE, "final", "finishing", "overall", "order", "text", "result"):
        return column.says(Role.PLACE)
    alone = [other for other in column.table.columns if other.says(Role.PLACE)] == [column]
    costly = column.says(Role.COST) and 1 in column.numbers.values()
    return alone and (costly or column.says_only(Role.PLACE | Role.FILLER))


def _sorted_by(column: Column) -> int:
    """1 if its numbers rise down the table, -1 if they fall, and 0 if neither or if too few."""
    numbers = [n for n in map(column.numbers.get, column.cells) if n is not None]
    if len(set(numbers)) <= _LEAST_PLACES:
        return 0
    return (numbers == sorted(numbers)) - (numbers == sorted(numbers, reverse=True))


def _item_columns(columns: list[Column]) -> list[Column]:
    """Headings such as 'driver' first, and words before numbers. Of 'team_name' and 'team_id', the first."""
    found = [c for c in columns if len(c.counts) > 1 and not c.says(Role.VOTER)]
    found = [column for column in found if column.textual or _numbers_items(column)]
    likely = [column for column in found if not column.says(Role.CONTEST | Role.METRIC)]
    if likely or not any(column.says(Role.VOTER) for column in columns):  # voters may rank anything
        found = likely
    found.sort(key=lambda c: (not c.says(Role.ITEM), not c.says(Role.ENTRY) and not c.textual))
    found = sorted(
        found[:_MOST_CHOICES], key=lambda c: (not c.says(Role.ITEM), c.says(Role.JUDGE), c.says(Role.CODE))
    )
    return [item for k, item in enumerate(found) if not any(_is_alias(item, other) for other in found[:k])]


def _numbers_items(column: Column) -> bool:
    entries = column.says_only(Role.ENTRY) and not column.unique
    return column.says(Role.ITEM) or "id" in column.words or entries


def _is_alias(one: Column, other: Column) -> bool:
    """A few items may have changed their names."""
    alike = any(word in other.words and word not in Role.NAME for word in one.words)
    most = (1 + _MOST_ODD) * min(len(one.counts), len(other.counts))
    return alike and len(set(_rows([one, other]))) <= most


def _contest_columns(item: Column, places: Sequence[float], columns: list[Column]) -> list[Column] | None:
    """The fewest columns within whose values no item comes twice; and if some will do, hardly a place."""
    once = item.unique or (places and len(item.counts) >= (1 - _MOST_NAMESAKES) * item.filled)
    if once and _seldom_shared(places, []):
        return []
    keying = _CONTESTS | Role.PROMPT | Role.ROUND
    choices = [c for c in columns if c is not item and c.filled >= item.filled and not c.unique]
    choices = [c for c in choices if len(c.counts) > 1 and (not c.numeric or c.identifying or c.says(keying))]
    # If a long table is sorted by item, its first rows show few of each contest.
    few = [c for c in choices if c.says(Role.CONTEST) and item.table.long]
    choices = [column for column in choices if len(column.counts) <= 0.6 * column.filled or column in few]
    choices = sorted(choices, key=lambda column: (not column.says(_CONTESTS), column.dated))
    for repeats, size in itertools.product((0, _MOST_REPEATS), range(1, _MOST_KEYS + 1)):
        fitting = []
        for keys in itertools.combinations(choices[:_MOST_KEY_CHOICES], size):
            sizes = Counter(_rows(keys))
            several = 3 * len(sizes) <= 2 * sizes.total() or (size == 1 and keys[0] in few)
            if several and _distinct(item, keys, repeats) and _seldom_shared(places, keys):
                fitting.append(sorted(keys, key=lambda column: column.at))
        if fitting:  # an entrant's country may part the places too, but few of its parts have a winner
            return next((keys for keys in fitting if places and _start_at_one(places, keys)), fitting[0])
    return _contest_columns(item, (), columns) if places else None


def _factors(item: Column, columns: list[Column]) -> list[Column] | None:
    """The settings of an experiment, whatever their headings: each of their combinations tries the items."""
    keys = [c for c in columns if c is not item and c.filled >= item.filled >= 2 * len(c.counts) > 2]
    keys = [key for key in keys if not (key.numeric and key.says(_MEASURES))]
    for key in sorted(keys, key=lambda key: -len(key.counts)):
        if _distinct(item, rest := [other for other in keys if other is not key]):
            keys = rest
    return keys if _distinct(item, keys) and _crossed(item, keys) else None


def _crossed(item: Column, keys: list[Column]) -> bool:
    """Whether most items are in each contest."""
    return bool(keys) and 2 * item.filled >= max(3, len(item.counts)) * len(set(_rows(keys)))


def _rows(columns: Sequence[Column]) -> list[tuple[str, ...]]:
    return [row for row in zip(*(column.cells for column in columns), strict=True) if any(row)]


def _distinct(item: Column, keys: Sequence[Column], repeats: float = _MOST_REPEATS) -> bool:
    rows = [row for row in _rows([item, *keys]) if row[0] in item.counts]
    return len(set(rows)) >= (1 - repeats) * len(rows)


def _seldom_shared(places: Sequence[float], keys: Sequence[Column]) -> bool:
    """Whether few places come twice in a contest. Many do if the keys lump several contests together."""
    rows = [row for row in zip(places, *(key.cells for key in keys), strict=False) if not math.isnan(row[0])]
    return len(set(rows)) >= (1 - _MOST_ODD) * len(rows)


def _start_at_one(places: Sequence[float], keys: Sequence[Column]) -> bool:
    """Whether nearly every contest has a winner, and few have shared places."""
    won = {row[1:] for row in zip(places, *(key.cells for key in keys), strict=True) if row[0] == 1}
    return _seldom_shared(places, keys) and len(won) >= (1 - _MOST_ODD) * max(1, len(set(_rows(keys))))
