"""Signs that a layout reads the wrong thing. They vet guesses and suggestions, and word the warnings."""

import json
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial

import numpy as np

from peckorder._core.option_names import option
from peckorder._io.tables.cells import VERSUS, is_date, list_separator, to_measurement, to_place
from peckorder._io.tables.column import Column, listed
from peckorder._io.tables.detection import pairs
from peckorder._io.tables.detection.cautions import CAUTIONS
from peckorder._io.tables.detection.evidence import MOST_SEARCHED_COLUMNS, Doubt, Items, Proposal, Sign
from peckorder._io.tables.detection.pairs import Pair
from peckorder._io.tables.detection.trials import Trial
from peckorder._io.tables.headings import Role, words_of

# Fewer rows or items than this show a pattern too often by chance.
_LEAST_ROWS, _LEAST_ITEMS = 5, 10
_Tests = Mapping[str, Callable[[str], object]]
_PLAIN = ("winner",), ("source",)
_NO_ITEMS = Role.JUDGE | Role.COST | Role.AMOUNT | Role.ROUND | Role.CONTEST | Role.LOSER


def signs(trial: Trial) -> list[Sign]:
    """A layout that the user states, or that a heading spells out, is not doubted for what anyone can see."""
    plain = trial.layout.winner and trial.sides and (trial.stated or trial.sides[0].words[:1] in _PLAIN)
    checks = []
    if not plain:
        checks += [_self_comparisons, _other_sides_named, _longer_lists, _games_from_both_sides, _sides_apart]
        checks += [_columns_in_reverse, _places_in_reverse, _several_measures]
    if not (plain or trial.stated) and trial.layout.shape != "matrix":
        checks += [_odd_items, _odd_lists, _no_item_meets_two]
        checks += [_places_beyond_the_items, _first_row_apart, _stray_picks]
    return [sign for check in (*checks, *CAUTIONS) for sign in check(trial)]


def _self_comparisons(trial: Trial) -> Iterator[Sign]:
    if not trial.sides or "where" in trial.proposal.more:
        return
    first, second = trial.sides
    same = [row for row, name in enumerate(first.cells) if name == second.cells[row] and name in first.counts]
    loops = Counter(first.cells[row] for row in same)
    message = f"{first} and {second} are the same in {len(same):,} of the first {len(first.cells):,} rows"
    lone = all(first.counts[name] == second.counts[name] == rows for name, rows in loops.items())
    if len(same) > 1 and lone and len(loops) <= 3:  # such as 'Start' and 'End'
        remedy = trial.changed({"where": [f"{first.name}!={name}" for name in loops]})
        yield Sign(message, remedy, "to leave those out", Doubt.FAINT)
    elif len(same) > 1 and 4 * len(same) >= first.filled:
        remedies = (
            trial.changed(sides=(f"{first.name}+{rest.first.name}", f"{second.name}+{rest.second.name}"))
            for rest in pairs.marked(trial.table)
            if rest.first in trial.unused and rest.family == Pair.of(trial.sides).family
            if all(rest.first.cells[row] != rest.second.cells[row] for row in same)
        )
        joined = next(remedies, None)  # among few items, many mirror matches are usual
        doubt = Doubt.FAINT if Pair.of(trial.sides).pooled and not joined else Doubt.STRONG
        yield Sign(message, joined, "if each name has two parts", doubt)


def _other_sides_named(trial: Trial) -> Iterator[Sign]:
    """An outcome may give the headings of another pair, whose markers are not those of the sides."""
    if not (trial.sides and trial.layout.outcome) or trial.stated:
        return
    table, outcome = trial.table, trial.table.column(trial.layout.outcome)
    named = [column for cell in outcome.counts for column in table.headed_by(cell) if column.textual]
    others = Pair.of(sorted(named, key=lambda column: column.at)) if len(named) == 2 else None
    if others and others.family != Pair.of(trial.sides).family:
        message = f"{outcome} gives the headings of {others.first} and {others.second}"
        doubt = Doubt.GRAVE if others.entries and trial.sides[0].numeric else Doubt.NONE
        yield Sign(message, trial.changed(sides=others.names), "if those are the sides", doubt)


def _longer_lists(trial: Trial) -> Iterator[Sign]:
    """Columns such as 'shown.0' and 'shown.1' are entries of lists, which may have more in other rows."""
    table, layout = trial.table, trial.layout
    read = trial.sides or (table.pick(layout.picked) if layout.picked else [])
    entry = re.fullmatch(r"(.+?)\.0(\..+)?", read[0].heading) if read else None
    if not entry or not read[-1].heading.startswith(f"{entry[1]}."):
        return
    for lists in table.headed_by(entry[1]):
        if any(_entries(cell, ties=not trial.sides) > 2 for cell in lists.counts):
            best = layout.outcome
            picks = trial.changed(sides=(), outcome=None, winner=best, picked=(lists.name,)) if best else None
            message = f"only two entries of {lists} are read, though some rows have more"
            yield Sign(message, picks, "if the best beats them all", Doubt.GRAVE)


def _entries(cell: str, ties: bool) -> int:
    """How many a JSON list has. If lists within it are ties, each of their entries counts."""
    try:
        found = json.loads(cell) if cell.startswith("[") else []
    except (ValueError, RecursionError):
        return 0
    return sum(len(entry) if ties and isinstance(entry, list) else 1 for entry in found)


def _games_from_both_sides(trial: Trial) -> Iterator[Sign]:
    """A log of each team against its opponents has every game twice, once with the sides swapped."""
    if not trial.layout.sides or Pair.of(trial.sides).family != "own" or "where" in trial.proposal.more:
        return
    games = list(zip(*(side.cells for side in trial.sides), strict=True))

    def mirrored(ours: Counter[tuple[str, ...]], theirs: Counter[tuple[str, ...]]) -> float:
        met = [game for game in ours if game[1] in trial.sides[0].counts]  # others have no rows to show
        return sum(ours[game] == theirs[game[::-1]] for game in met) / max(1, len(met))

    def halves(column: Column) -> Iterator[Proposal]:
        """With the condition that keeps the home side's row of each game, say, or the winner's."""
        values = sorted(dict(column.counts.most_common(2)), key=lambda cell: cell.lower()[0] not in "hwty1")
        rows = [Counter(g for g, cell in zip(games, column.cells, strict=True) if cell == v) for v in values]
        margin = len(column.counts) > 3 and min(column.numbers.values(), default=0) < 0
        if margin and not trial.layout.outcomes:
            winner, loser = trial.layout.sides
            where = {"where": [f"{column.name}>0"]}
            yield trial.changed(where, winner=winner, loser=loser, sides=(), outcome=None)
        elif len(rows) == 2 and 2 * (rows[0] + rows[1]).total() >= column.filled and mirrored(*rows) >= 0.8:
            yield trial.changed({"where": [f"{column.name}={values[0]}"]})

    rows, wins = Counter(games), trial.reading.wins
    paired = [game for game in rows if rows[game] == rows[game[::-1]]]
    # In a double round robin, the two games of a pair often have different winners.
    agreeing = sum(wins[game] % 2 == wins[game[::-1]] % 2 == 0 for game in paired)
    if agreeing >= 0.9 * len(paired) and mirrored(rows, rows) >= 0.5:
        spare = trial.unused[:MOST_SEARCHED_COLUMNS]
        columns = [column for column in spare if len(column.counts) == 2]
        columns += map(trial.table.column, filter(None, [trial.layout.outcome]))
        remedy = next((half for column in columns for half in halves(column)), None)
        numbered = any(c.identifying and set(c.counts.values()) == {2} for c in spare)
        headed = trial.proposal.items >= Items.ALIAS and (trial.table.long or 4 * len(paired) > len(rows))
        doubt = Doubt.GRAVE if (numbered or headed) and trial.proposal.items < Items.STATED else Doubt.FAINT
        yield Sign("each game seems to be listed from both sides", remedy, "to count it once", doubt)


def _sides_apart(trial: Trial) -> Iterator[Sign]:
    if not trial.sides or not trial.sides[0].counts.keys().isdisjoint(trial.sides[1].counts):
        return
    first, second, family, _ = Pair.of(trial.sides)
    unlike = first.filled >= _LEAST_ROWS or (first.dated, first.numeric) != (second.dated, second.numeric)
    if trial.layout.sides and all(3 <= len(side.counts) <= side.filled / 2 for side in trial.sides):
        # A log may give its own team by a code, and the opponents in full.
        message = f"{first} and {second} have no name in common in the first rows, so an item that they "
        message += "spell differently would be ranked as two"
        logged = family == "own" and Items.ALIAS <= trial.proposal.items < Items.STATED
        yield Sign(message, doubt=Doubt.GRAVE if logged else Doubt.SLIGHT)
    elif not (trial.stated or trial.table.headed or trial.table.long) and unlike:
        yield Sign("no name is both a winner and a loser, so these may not be duels", doubt=Doubt.SLIGHT)


def _columns_in_reverse(trial: Trial) -> Iterator[Sign]:
    """Among scores, an error, a time or a place ranks the items the other way: by heading, or by cells."""
    layout = trial.layout
    if layout.format != "scores" or layout.transpose or layout.levels or layout.lowest:
        return
    judges = [column for column in trial.grid.values if column.filled]
    costs = [column for column in judges if column.says(Role.COST) or column.is_called(Role.USUAL_PLACE)]
    if turned := costs or _against_the_rest([c for c in judges if c.numeric][:MOST_SEARCHED_COLUMNS]):
        remedy = trial.changed(lowest=tuple(str(c.at + 1) if "," in c.name else c.name for c in costs))
        message = f"the highest is taken to be best, though lower may be better in {listed(turned, 4)}"
        yield Sign(message, remedy if costs else None, doubt=Doubt.SLIGHT)


def _places_in_reverse(trial: Trial) -> Iterator[Sign]:
    """A column of places shows that the lowest score is best, as in golf."""
    layout, table = trial.layout, trial.table
    if layout.format != "scores" or layout.transpose or layout.levels or layout.lowest or layout.contest:
        return
    judges = trial.grid.values
    for places in (c for c in table.columns if c.is_called(Role.USUAL_PLACE) and c not in judges):
        ranks = np.array([*map(to_place, places.cells)])
        totals = np.sum([[c.numbers.get(cell, math.nan) for cell in c.cells] for c in judges], axis=0)
        # From each place to the next, the total rises or stays.
        steps = np.diff(totals[np.lexsort((totals, ranks))[: np.isfinite(ranks).sum()]])
        if np.sum(steps > 0) > 1 and not np.any(steps < 0) and 2 * len(places.counts) > np.sum(steps > 0):
            doubt = Doubt.STRONG if len(steps) >= _LEAST_ROWS - 1 else Doubt.FAINT
            message = f"the highest is taken to be best, though by {places} the lowest is"
            yield Sign(message, trial.changed(format="ranks"), doubt=doubt)


def _several_measures(trial: Trial) -> Iterator[Sign]:
    """A long table may hold accuracies and losses in one column, and name each row's measure in another."""
    layout = trial.layout
    result = layout.place or layout.value
    if not result or trial.options.where or trial.table.column(result).says(Role.PLACE):
        return
    for column in map(trial.table.column, layout.contest):
        if column.says(Role.METRIC):
            contest = tuple(name for name in layout.contest if name != column.name)
            remedies = (
                trial.changed(
                    {"where": [f"{column.name}={measure}"]}, contest=contest, place=place, value=value
                )
                for role, place, value in ((Role.MERIT, None, result), (Role.COST, result, None))
                for measure in column.counts
                if role.keys() & words_of(measure)
            )
            message = f"every {column} is taken to run the same way"
            yield Sign(message, next(remedies, None), "to rank by one", Doubt.SLIGHT)


def _against_the_rest(columns: list[Column]) -> list[Column]:
    """Those whose ranks are correlated with the others' further below 0 than chance would have it."""
    values = np.array([[column.numbers.get(cell, math.nan) for cell in column.cells] for column in columns])
    if len(columns) < 3 or (values := values[:, ~np.isnan(values).any(axis=0)]).shape[1] < _LEAST_ITEMS:
        return []
    ranks = np.array([np.searchsorted(np.sort(row), row) for row in values], float)
    ranks -= ranks.mean(axis=1, keepdims=True)
    rest, limit = ranks.sum(axis=0) - ranks, max(0.5, 2.5 / math.sqrt(values.shape[1]))
    lengths = np.linalg.norm(ranks, axis=1) * np.linalg.norm(rest, axis=1)
    against = (ranks * rest).sum(axis=1) < -limit * lengths
    return [column for column, turned in zip(columns, against, strict=True) if turned]


def _odd_items(trial: Trial) -> Iterator[Sign]:
    items = [name for side in trial.sides for name in list(side.counts)[:20]] or trial.reading.items[:200]
    across = trial.layout.shape == "grid" and trial.layout.transpose
    if across and trial.layout.format == "ranks":  # places that run along the rows vouch for any items
        from peckorder._io.tables.detection.places import share_in_order

        if items and share_in_order(trial.grid.values) > 0.9:
            return
    shared = set.intersection(*map(set, map(words_of, items))) if across and len(items) > 2 else set()
    headings = partial(_is_heading, shared & Role.COST.keys())  # 'Ash time' and 'Elm time' name their items
    kinds: _Tests = {"headings": headings} if across else _NO_NAMES
    if trial.layout.shape == "contests":
        kinds = {**kinds, "duels": VERSUS.fullmatch}
    for kind, test in kinds.items():
        if len(found := [*filter(test, items)]) >= max(2, len(items) / 2):
            yield Sign(f"its items would be {kind}, such as {found[0][:60]!r}", doubt=Doubt.FAINT)


def _odd_lists(trial: Trial) -> Iterator[Sign]:
    if trial.layout.shape != "lists":
        return
    items = trial.reading.items[:200]
    beside_lists = (column.textual and list_separator(list(column.counts)) for column in trial.unused)
    if len(items) / 4 < sum(map(str.isdecimal, items)) < len(items) * 3 / 4:
        yield Sign("its lists would mix numbers and names", doubt=Doubt.FAINT)
    elif 2 * sum(bool(re.match(r"\d+[-:]\d", name)) for name in items) > len(items):
        yield Sign("its lists would hold scores", doubt=Doubt.FAINT)
    elif {*items} == {*map(str, range(len(items)))} and any(beside_lists):
        yield Sign("the numbers in its lists are ranked as items, though they may be the places of others")


def _is_measurement(name: str) -> bool:
    return math.isfinite(to_measurement(name, True)) and not name.removesuffix(".0").lstrip("-").isdecimal()


_NO_NAMES: _Tests = {
    "dates": is_date,
    "measurements": _is_measurement,
    "records": re.compile(r"[{\[]['\"{\[]").match,
}


def _is_heading(passed_over: set[str], name: str) -> bool:
    """As 'annotator2' and 'system1rank' are; but 'score1' may stand for a first model."""
    words = set(words_of(name)) - passed_over
    return any(word in _NO_ITEMS or (word in Role.PLACE and any(map(str.isdecimal, words))) for word in words)


def _no_item_meets_two(trial: Trial) -> Iterator[Sign]:
    if not all(side.unique for side in trial.sides) or trial.table.long:
        return
    items, wins, ties, _ = trial.reading
    if len(items) >= max(_LEAST_ITEMS, 2 * len({frozenset(pair) for pair in (*wins, *ties)})):
        yield Sign("no item meets two others, so its rows may not be comparisons", doubt=Doubt.SLIGHT)


def _places_beyond_the_items(trial: Trial) -> Iterator[Sign]:
    layout, table = trial.layout, trial.table
    by_item = layout.format == "ranks" and not layout.transpose
    for column in table.columns if by_item else map(table.column, filter(None, [layout.place])):
        least = min(column.numbers.values(), default=0)
        if column.says(Role.PLACE) and least > len(trial.reading.items) > 0 and not table.long:
            yield Sign(f"{column} is read as places, though none is below {least:g}", doubt=Doubt.SLIGHT)


def _first_row_apart(trial: Trial) -> Iterator[Sign]:
    """Whether the first row's names are absent from the other rows, whose names recur or look different."""
    if trial.table.headed or not trial.layout.winner or trial.layout.dialect.header is False:
        return
    first, second = trial.sides
    uses, top = first.counts + second.counts, {first.cells[0], second.cells[0]}
    alone = {name for name, count in uses.items() if count == 1}
    worded = first.filled >= 3 and top.isdisjoint([*first.numbers, *second.numbers])
    if not (worded and top <= alone):
        return
    recurring = 2 * (len(alone) - 2) < len(uses) - 2
    if recurring or {*map(_style, top)}.isdisjoint(map(_style, uses.keys() - top)):
        message = f"row {trial.table.first_row}: its names do not recur, so it may be a header"
        yield Sign(f"{message}; if so, name its columns with {option('winner')} and {option('loser')}")


def _style(name: str) -> tuple[bool, ...]:
    return name.islower(), name.isupper(), name.isascii(), " " in name, bool(re.search(r"\d", name))


def _stray_picks(trial: Trial) -> Iterator[Sign]:
    """Beside a column for the winner, a list may be only what was on offer, in no order."""
    table, layout, picks = trial.table, trial.layout, Role.WINNER | Role.LOSER
    if layout.format != "rankings" or not layout.picked:
        return
    first = table.pick(layout.picked)[0]
    ranked = first.says(Role.ORDER | Role.VOTER) or any(">" in cell for cell in first.counts)
    for column in trial.unused:
        words = set(column.firm_words)
        picking = not words.isdisjoint(picks) and words.issubset(picks | Role.ITEM | Role.NAME | Role.SERIAL)
        if not (picking and column.filled) or any(n % 1 for n in column.numbers.values()):
            continue
        passed_over = column.share(first.counts.__contains__) > 0.5 > column.share_among([first])
        if column.share(set(trial.reading.items).__contains__) <= 0.5:
            message = f"{column} does not name the items of the lists, which may be in no order"
            yield Sign(message, doubt=Doubt.NONE if ranked else Doubt.SLIGHT)
        elif column.says(Role.WINNER) and passed_over and not ranked:
            remedy = trial.changed(format=None, winner=column.name)
            yield Sign(f"each row is read as a ranking, though {column} is seldom its first", remedy)
