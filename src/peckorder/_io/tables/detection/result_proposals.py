"""Proposals of which columns say who won, once a duel's two sides are known."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from peckorder._io.tables import headings
from peckorder._io.tables.cells import is_missing, to_truth
from peckorder._io.tables.column import Column
from peckorder._io.tables.detection import pairs
from peckorder._io.tables.detection.evidence import MOST_SEARCHED_COLUMNS, NARROW, Items, Proposal, Result
from peckorder._io.tables.detection.pairs import Pair
from peckorder._io.tables.headings import Role, pairing
from peckorder._io.tables.layouts import Layout, plain
from peckorder._io.tables.shapes.codings import marks_ties
from peckorder._io.tables.shapes.outcomes import Outcomes
from peckorder._io.tables.table import Table

DUELS = "a row for each duel"
_LEAST_COVERAGE, _AFTER_OUTCOMES = 0.9, 8
_RESULTS = Role.OUTCOME | dict.fromkeys(["score", "ft", "final"], 0)
_KNOWN = {*_RESULTS, *Role.ITEM, *Role.ENTRY, *Role.NAME, *Role.FILLER, "1", "2", "a", "b", "h"}
_KNOWN |= {"home", "away", "white", "black", "left", "right"}


def propose_results(sides: Pair, wanted: Layout, items: Items) -> Iterator[Proposal]:
    table, base = sides.first.table, Proposal(replace(wanted, sides=sides.names), DUELS, items)
    if base.layout.shape:
        # Numbers that are named in the file's order, the away side's first, say that of the sides too.
        numbers = [*map(table.column, wanted.scores or wanted.wins)]
        turned = numbers and not wanted.sides and sides.first.at > sides.second.at
        if turned and pairing(numbers[0].words, numbers[1].words) == (sides.family, 1):
            base = base._replace(layout=replace(base.layout, sides=sides.names[::-1]))
        yield base
        return
    outcomes, scores = _outcome_columns(sides, wanted.outcomes), [] if wanted.outcomes else _scores(sides)
    likeliest = [column for column in outcomes if not column.says(Role.PICK)] or [*outcomes]
    unnumbered, doubted = wanted.outcomes or not pairs.numbers_for(sides), False
    for column, reading in outcomes.items():
        alone = likeliest == [column] and unnumbered
        # A flag such as 'is_best' may be about anything.
        flag = column.only_picks and reading.coding and reading.coding.positional
        if flag and items < Items.ALIAS:
            continue
        headed = table.headed and column.says(Role.OUTCOME) and not flag
        result = Result.SHOWN if alone and headed else Result.HINTED
        rivalled = column.only_picks and (flag or scores or len(outcomes) > 1)
        if column.says(_RESULTS) and not (rivalled or unknown_words(column, sides)):
            result = Result.USUAL if column.is_called(Role.USUAL_OUTCOME) else Result.HEADED
        if result < Result.HEADED or not (scores and _scores_say_more(column, reading, sides, scores[0])):
            found = list(_by_outcome(sides, column, reading, base._replace(result=result)))
            doubted = doubted or found[0].result < Result.HEADED <= result
            yield from found
    for k, pair in enumerate(scores):  # if an outcome was passed over for a doubt, the scores are no surer
        layout = replace(base.layout, scores=pair.names)
        proposal = Proposal(layout, DUELS, items, Result.SCORED, k)
        yield proposal._replace(result=Result.HINTED, preference=_AFTER_OUTCOMES + k) if doubted else proposal
    if not wanted.outcomes:
        yield from _by_other_numbers(sides, base, bool(scores or outcomes))
    usual = [c for c in table.columns if c.is_called(Role.USUAL_OUTCOME) and c not in (*sides[:2], *outcomes)]
    for column in sorted(usual, key=_preference)[:1]:
        yield Proposal(replace(base.layout, outcome=column.name), DUELS, items, Result.UNREADABLE)


def unknown_words(outcome: Column, sides: Pair) -> bool:
    return not {*_KNOWN, *sides.first.words, *sides.second.words}.issuperset(outcome.words)


def record(table: Table) -> Pair | None:
    """The first side's wins and losses against the second, in a table too narrow to hold anything else."""
    pair = pairs.listed(table, headings.RECORDS[:2])
    return pair if pair and pair.first.numeric and len(table.columns) <= NARROW + 2 else None


def _scores(sides: Pair) -> list[Pair]:
    """Any usual pair of scores goes with any usual pair of sides."""
    usual = tuple(plain(side.heading) for side in sides[:2]) in headings.SIDES
    scores = pairs.listed(sides.first.table, headings.SCORES if usual else [])
    return pairs.scores_for(sides) or ([scores] if scores else [])


def _by_other_numbers(sides: Pair, base: Proposal, explained: bool) -> Iterator[Proposal]:
    """Each side's wins; or, if nothing else has `explained` who won, the only two numbers as scores."""
    table, numbers = sides.first.table, pairs.numbers_for(sides)
    wins = [pair for pair in numbers if pair.first.says(Role.WINNER) and _KNOWN.issuperset(pair.stem)]
    for k, pair in enumerate([*wins, *filter(None, [record(table)])]):
        forecast = pair.first.filled and all(0 < n < 1 for side in pair[:2] for n in side.numbers.values())
        result = Result.HINTED if forecast else Result.COUNTED
        yield Proposal(replace(base.layout, wins=pair.names), DUELS, base.items, result, k)
    spare = [c for c in table.columns if c.numeric and not c.identifying and c not in sides[:2]]
    if not table.headed and sides.second.at == sides.first.at + 1:  # scores tend to follow their sides
        spare = [column for column in spare if 0 < column.at - sides.second.at <= 2] or spare
    if len(spare) == 2 and not numbers and (len(table.columns) <= NARROW + 2 or not table.headed):
        numbers = [Pair.of(spare if sides.first.at < sides.second.at else spare[::-1])]
    if len(numbers) == 1 and not (wins or explained) and all(map(_may_be_scores, numbers[0][:2])):
        yield base._replace(layout=replace(base.layout, scores=numbers[0].names), result=Result.HINTED)


def _may_be_scores(column: Column) -> bool:
    """Odds and ratings also come in pairs, but are signed, uneven or in the thousands."""
    other = Role.ITEM | Role.ENTRY | Role.PLACE | Role.COST | Role.PART | Role.ROUND | Role.CONTEST
    other |= Role.LOSER | Role.FAULT
    return not column.says(other) and all(
        0 <= n <= 1 or (0 < n < 1000 and n % 0.5 == 0) for n in column.usual_numbers
    )


def _preference(column: Column) -> int:
    if column.is_called(Role.USUAL_OUTCOME):
        return column.preference(Role.USUAL_OUTCOME)
    return len(Role.USUAL_OUTCOME) + (not column.says(Role.OUTCOME))


def _outcome_columns(sides: Pair, stated: str | None) -> dict[Column, Outcomes]:
    table = sides.first.table
    paired = [*pairs.marked(table), *pairs.numbers_for(sides)]
    taken = {column for pair in paired if pair.first.numeric for column in pair[:2]}
    taken -= {c for c in taken if c.says(Role.WINNER) and c.share_among(sides[:2]) > _LEAST_COVERAGE}  # ids
    taken |= {*sides.first.parts, *sides.second.parts}
    columns = [c for c in sorted(table.columns, key=_preference)[:MOST_SEARCHED_COLUMNS] if c not in taken]
    found = {c: Outcomes(sides.first, sides.second, c, stated) for c in columns if _may_be_outcome(c, sides)}
    return {column: outcomes for column, outcomes in found.items() if outcomes.coverage >= _LEAST_COVERAGE}


def _may_be_outcome(column: Column, sides: Pair) -> bool:
    """Ids, flags such as 'is_final', a third choice and times can be read as outcomes, but are none."""
    partial = column.says(Role.PART) and unknown_words(column, sides)
    stem, *stems = (re.sub(r"\d+", "#", each.heading) for each in (column, *sides[:2]))
    counting = column.is_called(Role.WEIGHT | Role.COUNT | Role.AMOUNT)
    idle = len(column.counts) == 1 and unknown_words(column, sides) and not column.says(Role.WINNER)
    flag = (idle or column.says_only(Role.FILLER)) and all(
        to_truth(cell) is not None for cell in column.counts
    )
    if partial or counting or flag or marks_ties(column) or (stem != "#" and stem in stems):
        return False
    if column.says(_RESULTS | Role.LOSER | Role.CHANCE) or not column.filled:
        return column.filled > 0
    other = Role.CONTEST | Role.ROUND | Role.COST | Role.FAULT
    if len(column.counts) < 2 or column.identifying or column.says(other):
        return False
    naming = column.share_among(sides[:2]) > 0.5 and not column.says(Role.ITEM)
    following = not column.table.headed and column.at == sides.second.at + 1 and len(column.counts) <= 3
    return naming or following or len(column.table.columns) <= NARROW


def _by_outcome(sides: Pair, column: Column, reading: Outcomes, base: Proposal) -> Iterator[Proposal]:
    layout, coding = replace(base.layout, outcome=column.name), reading.coding
    sure = base._replace(layout=layout, preference=_preference(column))
    unsure = sure._replace(result=Result.HINTED)
    if column.says(Role.LOSER) and not column.says(Role.WINNER):
        yield unsure._replace(more={"reverse": True}, seems=f"{DUELS}, and its loser in {column}")
    elif coding and coding.readings:
        yield from (unsure._replace(layout=replace(layout, outcomes=codes)) for codes in coding.readings)
    elif coding and coding.positional and sides.first.at > sides.second.at >= 0 and sides.family != "own":
        # With the away side in the earlier column, "first" could mean either.
        yield from (unsure._replace(layout=replace(layout, sides=sides.names[::-1])), unsure)
    else:  # a probability may be a forecast
        yield unsure if coding and coding.fractional else sure


def _scores_say_more(column: Column, reading: Outcomes, sides: Pair, scores: Pair) -> bool:
    """Words go before scores, as they take in a shoot-out. Numbers and blanks are less clear than scores.

    But "points" that disagree with the outcomes are no scores: they may be a ranking's.
    """
    signs: dict[str | int, Counter[int]] = {}
    blanks, games = False, zip(sides.first.cells, sides.second.cells, strict=True)
    for cell, names, lead in zip(column.cells, games, scores.leads(), strict=True):
        if lead is not None and is_missing(cell):
            blanks = True
        elif lead is not None:
            meaning = names.index(cell) if not reading.coding and cell in names else cell
            signs.setdefault(meaning, Counter())[(lead > 0) - (lead < 0)] += 1
    agreeing = sum(max(found.values()) for found in signs.values())
    agree = agreeing >= _LEAST_COVERAGE * sum(found.total() for found in signs.values())
    telling = len({found.most_common(1)[0][0] for found in signs.values()}) >= min(2, len(signs))
    return agree and telling and (blanks or bool(reading.coding and column.numeric))
