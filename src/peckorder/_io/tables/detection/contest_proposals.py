"""Proposals for a table with a row for each item in each contest."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from peckorder._io.tables.column import Column, specification
from peckorder._io.tables.detection.evidence import MOST_SEARCHED_COLUMNS, Items, Proposal, Result
from peckorder._io.tables.detection.runs import levels_of, longest_run, places_in
from peckorder._io.tables.headings import Role
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.levels import Levels
from peckorder._io.tables.table import Table

_CONTESTS = Role.VOTER | Role.CONTEST
_MOST_CHOICES, _MOST_KEYS, _MOST_KEY_CHOICES = 3, 3, 8
# The share of rows that may repeat an item in its contest, and of places or names that may be odd.
_MOST_REPEATS, _MOST_ODD = 0.01, 0.2
# The share of a single race's entrants that may be namesakes.
_MOST_NAMESAKES = 0.05
# So few places may be in order by chance.
_LEAST_PLACES = 4


def propose_contests(table: Table, wanted: Layout) -> Iterator[Proposal]:
    if not (table.headed or wanted.named) or wanted.sides:
        return
    stated, results = [*map(table.column, wanted.contest)], list(_results(table, wanted))
    one_place = sum(result.says(Role.PLACE) for result, _, _ in results) == 1
    for k, (result, layout, places) in enumerate(results[:_MOST_CHOICES], 1):
        others = [c for c in table.columns[:MOST_SEARCHED_COLUMNS] if c is not result and c not in stated]
        found = {}
        for item in [table.column(wanted.item)] if wanted.item else _item_columns(others)[:_MOST_CHOICES]:
            keys = stated or _contest_columns(item, places, others)
            keys = _contest_columns(item, [], others) if keys is None and places else keys
            if keys is not None and (_distinct([item, *keys]) or not keys):
                found[item] = keys
        for item, keys in found.items():
            named = [each for each in found if each.says(Role.ITEM)]
            singled = named == [item] or (len(found) == 1 and item.textual)
            items = Items.STATED if wanted.item else Items.SINGLED if singled else Items.HINTED
            # One column of a wide table of measurements is no contest.
            whole = keys or wanted.item or len(table.columns) <= 3
            if wanted.place or wanted.value or wanted.levels:
                evidence = Result.STATED if whole else Result.HINTED
            elif places:
                headed = layout.place and one_place and _is_called_place(result)
                sure = whole and headed and _start_at_one(places, keys)
                evidence = Result.HEADED if sure else Result.HINTED
            elif whole and (wanted.named or _may_be_values(result, item, keys)):
                evidence = Result.HINTED
            else:
                continue
            seems = "a row for each item in each contest" if keys else "a row for each item"
            filled = replace(layout, contest=tuple(key.name for key in keys), item=item.name)
            yield Proposal(filled, seems, items, evidence, k)
    yield from _criteria(table, wanted)


def _may_be_values(result: Column, item: Column, keys: list[Column]) -> bool:
    measured = result.says(Role.MERIT | Role.COST | Role.WINNER)
    recurring = 3 * len(item.counts) <= 2 * item.filled
    alone = sum(column.numeric and not column.identifying for column in item.table.columns) == 1
    named = item.says(Role.ITEM | Role.ENTRY)
    return recurring and (measured or named) if keys else measured and named and alone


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


def _results(table: Table, wanted: Layout) -> Iterator[tuple[Column, Layout, list[float]]]:
    """Places, then words such as "win", then values. Each has its layout, and any places by row."""
    if stated := wanted.place or wanted.value:
        column = table.column(stated)
        yield column, wanted, places_in(column) if wanted.place and column.says(Role.PLACE) else []
        return
    columns = [column for column in table.columns[:MOST_SEARCHED_COLUMNS] if column.name not in wanted.named]
    placing = [] if wanted.levels else [column for column in columns if column.says(Role.PLACE)]
    for column in [*filter(_is_called_place, placing)] or filter(_orders_the_rows, placing):
        places = places_in(column)
        if 2 * sum(map(math.isfinite, places)) >= column.filled > 0:
            yield column, replace(wanted, place=column.name), places
    for column in columns:
        if (wanted.levels or column.says(Role.OUTCOME)) and (levels := levels_of([column], wanted)):
            winners = [1 if place == 1 else math.nan for place in map(Levels(levels).place, column.cells)]
            yield column, replace(wanted, value=column.name, levels=levels), winners
    numbers = [c for c in columns if c.numeric and not (c.says(Role.PLACE) or wanted.levels)]
    flags = [c for c in numbers if c.says_only(Role.WINNER, "is") and set(c.numbers.values()) == {0, 1}]
    values = [column for column in numbers if column.says(Role.MERIT | Role.COST)]
    spare = [column for column in numbers if not column.identifying and not column.says(_CONTESTS)]
    if not values and (len(spare) == 1 or wanted.item):
        values = spare[-1:]
    for column in flags + sorted(values, key=lambda each: (each.preference(Role.MERIT), len(each.words))):
        yield column, replace(wanted, **{"place" if column.says(Role.COST) else "value": column.name}), []  # type: ignore[arg-type]


def _is_called_place(column: Column) -> bool:
    return column.says(Role.PLACE) and column.says_only(Role.PLACE | Role.FILLER, "order", "text", "result")


def _orders_the_rows(column: Column) -> bool:
    """Of columns such as 'world rank' and 'research rank', a league table is sorted by the main one."""
    places = [*filter(math.isfinite, places_in(column))]
    return len(set(places)) > _LEAST_PLACES and places[0] == 1 and places == sorted(places)


def _item_columns(columns: list[Column]) -> list[Column]:
    """Headings such as 'driver' first, and words before numbers. Of 'team_name' and 'team_id', the first."""
    found = [column for column in columns if len(column.counts) > 1 and not column.says(_CONTESTS)]
    found = [column for column in found if column.textual or column.says(Role.ITEM) or "id" in column.words]
    coded = [column for column in found if column.says(Role.NAME) and "name" not in column.words]
    found.sort(key=lambda column: (not column.says(Role.ITEM), not column.textual, column in coded))
    return [item for k, item in enumerate(found) if not any(_is_alias(item, other) for other in found[:k])]


def _is_alias(one: Column, other: Column) -> bool:
    """A few items may have changed their names."""
    alike = any(word in other.words and word not in Role.NAME for word in one.words)
    most = (1 + _MOST_ODD) * min(len(one.counts), len(other.counts))
    return alike and len(set(_rows([one, other]))) <= most


def _contest_columns(item: Column, places: list[float], columns: list[Column]) -> list[Column] | None:
    """The fewest columns within whose values no item, and hardly a place, comes twice."""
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
    for size in range(1, _MOST_KEYS + 1):
        for keys in itertools.combinations(choices[:_MOST_KEY_CHOICES], size):
            sizes = Counter(_rows(keys))
            several = 3 * len(sizes) <= 2 * sizes.total() or (size == 1 and keys[0] in few)
            if several and _distinct([item, *keys]) and _seldom_shared(places, keys):
                return sorted(keys, key=lambda column: column.at)
    return None


def _rows(columns: Sequence[Column]) -> list[tuple[str, ...]]:
    return [row for row in zip(*(column.cells for column in columns), strict=True) if any(row)]


def _distinct(columns: Sequence[Column]) -> bool:
    rows = _rows(columns)
    return len(set(rows)) >= (1 - _MOST_REPEATS) * len(rows)


def _seldom_shared(places: list[float], keys: Sequence[Column]) -> bool:
    """Whether few places come twice in a contest. Many do if the keys lump several contests together."""
    rows = [row for row in zip(places, *(key.cells for key in keys), strict=False) if not math.isnan(row[0])]
    return len(set(rows)) >= (1 - _MOST_ODD) * len(rows)


def _start_at_one(places: list[float], keys: Sequence[Column]) -> bool:
    """Whether nearly every contest has a winner, and few have shared places."""
    won = {row[1:] for row in zip(places, *(key.cells for key in keys), strict=True) if row[0] == 1}
    return _seldom_shared(places, keys) and len(won) >= (1 - _MOST_ODD) * max(1, len(set(_rows(keys))))
