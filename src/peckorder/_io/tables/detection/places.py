"""Whether columns of numbers are places or scores, and whether places run along the rows or down them."""

import itertools
import math
import re
from collections.abc import Iterable

from peckorder._io.tables.cells import to_place
from peckorder._io.tables.column import Column
from peckorder._io.tables.detection.evidence import Result
from peckorder._io.tables.detection.runs import counts_places, is_labelled, places_in, question
from peckorder._io.tables.headings import Role, Words, without_affixes
from peckorder._io.tables.layouts import Layout

_SAMPLED_ROWS = 500
_MARKS, _SURE_PLACES = Role.MARK.keys() - {"rate"}, Role.PLACE.keys() - Role.VAGUE_PLACE
ORDINAL = re.compile(r"\d+(st|nd|rd|th)|first|second|ranked", re.I)


def ranks_or_scores(names: Column, values: list[Column], wanted: Layout) -> tuple[str | None, Result]:
    """Whether the numbers beside these names are ranks or scores, if anything says so."""
    if wanted.levels or wanted.lowest:
        return "scores", Result.STATED if names.says(Role.ITEM) else Result.HINTED
    # A loose word settles nothing, but keeps points that run 1, 2, 3 from being read as places.
    telling = [without_affixes(column.words) for column in values]
    every = [column.all_words for column in values]
    unmarked = all(map(_MARKS.isdisjoint, every))
    placed = all(map(_says_place, telling + every)) or (unmarked and _share_an_affix(values))
    if placed and all(n >= 1 or n == 0 for column in values for n in column.numbers.values()):
        by_row = names.filled > len(values) > 2 and share_in_order(values) == 1
        vague = any(column.says(Role.PLACE) and _SURE_PLACES.isdisjoint(column.words) for column in values)
        return "ranks", Result.HINTED if by_row else Result.SHOWN if vague else Result.USUAL
    placelike = all(could_be_places(column, 2 * column.filled) for column in values)
    either = placelike and not any(map(_SURE_PLACES.isdisjoint, every))
    if either and len(values) > 1 and all(1 in column.numbers.values() for column in values):
        return "ranks", Result.SHOWN  # as in 'Rank (points)'
    if not (either or any(map(_MARKS.isdisjoint, telling))):
        return "scores", Result.HEADED
    return "ranks" if unmarked and _ranked_down(names, values) else None, Result.SHOWN


def _says_place(words: Words) -> bool:
    """The last telling word counts: 'ranking_points' are points; 'points_rank' and 'rank_by_points' not."""
    known = Role.PLACE | Role.FILLER | Role.CONTEST | Role.JUDGE | Role.ROUND
    placing = set(Role.PLACE) if all(word in known or word.isdecimal() for word in words) else _SURE_PLACES
    before = itertools.takewhile(lambda word: word not in ("by", "in", "of"), words)
    telling = [word in placing for word in before if word in placing or word in _MARKS]
    return telling[-1] if telling else not placing.isdisjoint(words) and _MARKS.isdisjoint(words)


def _share_an_affix(values: list[Column]) -> bool:
    """As 'rankqs' and 'rankthe' do. One heading alone may be a judge's name, such as Rankin."""
    for affix, bears in itertools.product(("rank", "place", "position"), (str.startswith, str.endswith)):
        hosts = {next((word for word in c.firm_words if bears(word, affix)), "") for c in values}
        one_name = len(hosts) == 1 and re.fullmatch(f".{affix}", max(hosts))  # as in 'Frank 1' and 'Frank 2'
        if len(values) > 1 and "" not in hosts and not one_name:
            return True
    return False


def _ranked_down(names: Column, values: list[Column]) -> bool:
    columns = names.table.columns
    numeric = sum(column.numeric or column in values for column in columns)
    several = len(names.counts) > 2 and numeric > 1 and (len(columns) > 3 or numeric < len(columns))
    if len(values) == 1 and values[0].says(Role.SERIAL | Role.AMOUNT | Role.MERIT | Role.WINNER):
        return False
    given = ([n for n, cell in zip(places_in(c), c.cells, strict=True) if cell in c.counts] for c in values)
    return several and all(map(run_from_one, given))


def only_downwards(names: Column, values: list[Column]) -> bool:
    return _ranked_down(names, values) and (names.filled > len(values) or share_in_order(values) < 1)


def are_places(run: list[Column]) -> bool:
    """Points such as 3, 2, 1 also run in order, but the other way; only a heading can tell."""
    first, cells = run[0], [cell for column in run for cell in column.counts]
    zero = any(0 in column.numbers.values() for column in run)  # the best place, none, or the least points
    if zero or not first.table.headed or (first.says(Role.MARK) and "rank" not in first.words):
        return False
    worded = any(map(ORDINAL.match, cells)) and not any(map(is_labelled, run))
    if worded or (first.says(Role.ORDER) and question(first)):
        return True
    # Under 'rank1' and 'rank2', or as 'P1' under 'first', the numbers may be the items, in order.
    numbered = all(re.fullmatch(r"(rank|choice|pref\w*)\W?\d+", column.heading, re.I) for column in run)
    numbered = numbered or all(counts_places(column) and not column.numeric for column in run)
    several = len(run) > 2 and max(column.filled for column in run) > 2
    bare = first.framed_as_result or any(to_place(cell) > 0 for cell in cells)
    return several and bare and not numbered and share_in_order(run) >= 0.6


def share_in_order(run: list[Column]) -> float:
    """Of the rows that place two items or more, the share whose places run 1, 2, 3."""
    rows = zip(*(places_in(column, _SAMPLED_ROWS) for column in run), strict=True)
    ballots = [ballot for row in rows if len(ballot := [place for place in row if place > 0]) > 1]
    return sum(map(run_from_one, ballots)) / max(1, len(ballots))


def could_be_places(column: Column, most: int) -> bool:
    return all(math.isnan(n) or (n.is_integer() and 0 <= n <= most) for n in set(places_in(column)))


def run_from_one(places: Iterable[float]) -> bool:
    return all(place == k for k, place in enumerate(sorted(places), 1))
