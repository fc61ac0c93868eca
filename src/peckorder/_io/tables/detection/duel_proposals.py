"""Proposals for a table with a row for each duel: its two sides, and whether the first always won."""

import itertools
from collections.abc import Iterator
from dataclasses import replace

from peckorder._io.tables import headings
from peckorder._io.tables.cells import is_date, list_separator, split_list, to_truth
from peckorder._io.tables.column import Column
from peckorder._io.tables.detection import pairs
from peckorder._io.tables.detection.evidence import (
    LEAST_PREFERRED,
    MOST_SEARCHED_COLUMNS,
    NARROW,
    Items,
    Proposal,
    Result,
)
from peckorder._io.tables.detection.pairs import Pair
from peckorder._io.tables.detection.result_proposals import DUELS, propose_results, record
from peckorder._io.tables.headings import Role
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.shapes.codings import marks_ties
from peckorder._io.tables.table import Table
from peckorder._io.text.names import is_number

_MOST_CHOICES, _MOST_VERDICTS = 3, 5
# In so many arcs, some name is usually at both ends.
_TELLING_ROWS = 20


def propose_by_headings(table: Table, wanted: Layout) -> Iterator[Proposal]:
    if wanted.sides:
        yield from propose_results(Pair.of(map(table.column, wanted.sides)), wanted, Items.STATED)
        return
    usual = pairs.listed(table, headings.SIDES)
    directed = pairs.listed(table, headings.DIRECTED + ([] if usual else headings.LOOSELY_DIRECTED))
    if directed and not wanted.states_result and not _are_answers(directed):
        yield _directed(directed, wanted, Items.USUAL)
        return
    if usual and not (usual.flags or usual.has_third or usual.never_meet):
        yield from propose_results(usual, wanted, Items.USUAL)
    named = [pair for pair in pairs.named_sides(table) if pair[:2] != (usual or ())[:2]]
    named += [directed] if directed else []
    for k, sides in enumerate(pair for pair in named if not _are_answers(pair)):
        passed_over = Items.SINGLED if sides.first.numeric else Items.ALIAS
        items = passed_over if k else Items.PAIRED
        if sides.family == "result" and not wanted.states_result:
            yield _directed(sides, wanted, items)
        else:
            yield from propose_results(sides, wanted, items)


def propose_by_cells(table: Table, wanted: Layout) -> Iterator[Proposal]:
    """Where the headings are unknown, or there are none."""
    if wanted.sides or wanted.format or wanted.picked or (table.ragged and not wanted.states_result):
        return
    if not table.headed and not wanted.states_result and (arcs := list(_bare_arcs(table, wanted))):
        yield from arcs
        return
    textual = [column for column in table.columns[:MOST_SEARCHED_COLUMNS] if column.textual]
    known = [{*pair[:2]} for pair in pairs.named_sides(table)]
    for sides, items in _sides(table, wanted):
        if {*sides[:2]} not in known and not sides.has_third:
            known.append({*sides[:2]})
            # Numbers under 'Won' and 'Lost' may be ids, unless they are the record of an item beside them.
            if sides.family == "result" and not (
                sides.stem or any(c.names_items or c.unique for c in textual)
            ):
                yield _directed(sides, wanted, Items.SHOWN, Result.HINTED)
            yield from propose_results(sides, wanted, items)
    if table.headed and not wanted.states_result:
        yield from _winners_and_losers(table, wanted)
        yield from _arcs_either_way(table, wanted)
    yield from _teams(table, wanted)


def _sides(table: Table, wanted: Layout) -> Iterator[tuple[Pair, Items]]:
    columns = table.columns[:MOST_SEARCHED_COLUMNS]
    verdicts = [column for column in columns if _is_verdict(column, columns)]
    # A verdict may give the heading of one of two columns, or nearly always the cell of one, even a number.
    for verdict in verdicts[:_MOST_VERDICTS]:
        if len(verdict.counts) <= 3:
            naming = [column for cell in verdict.counts for column in table.headed_by(cell) if table.headed]
            telling = all(column.textual for column in naming)
        else:
            naming = [column for column in columns if 0.05 < verdict.share_among([column]) < 0.95]
            telling = verdict.share_among(naming) > 0.9
        if len(naming) == 2 and telling:
            yield Pair.of(sorted(naming, key=lambda column: column.at)), Items.SINGLED
    pooled = [p for p in pairs.pooled(table) if {*p[:2]}.isdisjoint(verdicts) and not _holds_scores(p.first)]
    if not table.headed and len(columns) <= NARROW and len(pooled) != 1:
        pooled = [Pair.of(columns[:2])] if len(columns) > 2 and len(pooled) <= 3 else []
    likely = [p for p in pooled if p.family or len(pooled) == 1 or _share_a_stem(p)]
    if not pooled:  # the items may be numbered, under headings such as 'ind1' and 'ind2'
        likely = [pair for pair in pairs.marked(table) if pair.first.numeric and pair.pooled][:1]
    for sides in sorted(likely, key=lambda pair: "id" in pair.first.words)[:_MOST_CHOICES]:
        # Beside a column such as 'most liked' that draws on them, they may be any choices.
        picks = [c for c in verdicts if c.only_picks and c.share_among(sides[:2]) > 0.5 and c.words[1:]]
        # With no header, a stated result may leave other columns than the first two.
        rivalled = picks or (wanted.named and not sides.pooled and len(columns) - len(wanted.named) != 2)
        yield sides, Items.SHOWN if len(pooled) == 1 and not rivalled else Items.HINTED


def _is_verdict(column: Column, columns: list[Column]) -> bool:
    """'best', 'worst' or 'choice' may head a side: if it has a marker, or cells of its own."""
    if any(word in Role.OUTCOME and word not in (*Role.PICK, "choice") for word in column.words):
        return True
    marked = any(family not in ("result", "own") for family, _, _ in headings.markings(column.words))
    others = [other for other in columns if other is not column]
    return column.says(Role.OUTCOME | Role.LOSER) and not marked and column.share_among(others) > 0.5


def _holds_scores(column: Column) -> bool:
    return column.says(Role.SCORE) and column.share(lambda cell: cell[0].isdecimal()) > 0.5


def _share_a_stem(sides: Pair) -> bool:
    """As 'Blue Team' and 'Orange Team' do, if no third column does."""
    stem = set(sides.first.words) & set(sides.second.words)
    alike = [c for c in sides.first.table.columns if stem < set(c.words) and len(c.words) == len(stem) + 1]
    return not stem.isdisjoint(Role.ITEM) and alike == [*sides[:2]]


def _teams(table: Table, wanted: Layout) -> Iterator[Proposal]:
    """Four numbered players may be two teams of two: by their markers, or else in their order."""
    from peckorder._io.tables.detection.runs import are_seats

    role = Role.ITEM | Role.WINNER | Role.LOSER
    members = [c for c in table.columns if c.says(role) and len(c.words) <= 3 and c.textual]
    members = [column for column in members if any(map(str.isdecimal, column.words))]
    if len(members) == 4 and not are_seats(members):
        order = (0, 1, 2, 3) if Pair.of(members[:2]).family in ("", "number") else (0, 2, 1, 3)
        teams = [f"{members[one].name}&{members[other].name}" for one, other in (order[:2], order[2:])]
        if (sides := Pair.of(map(table.column, teams))).family == "result":
            yield _directed(sides, wanted, Items.SHOWN, Result.HINTED)
        yield from propose_results(sides, wanted, Items.HINTED)


def _are_answers(sides: Pair) -> bool:
    """Whether 'chosen' and 'rejected' hold answers, beside columns such as 'chosen_model' that say whose."""
    authors = pairs.named_sides(sides.first.table) if sides.first.words == ("chosen",) else []
    return any(p.family == "result" and 2 * len(p.first.counts) <= len(sides.first.counts) for p in authors)


def _directed(sides: Pair, wanted: Layout, items: Items, result: Result = Result.DIRECTED) -> Proposal:
    """A winner and a loser, though a column may say that they tied, or never played."""
    table, layout = sides.first.table, replace(wanted, sides=sides.names)
    draws = next(filter(marks_ties, table.columns), None)
    if draws and all(to_truth(cell) is not None for cell in draws.counts):
        layout = replace(layout, outcome=draws.name)
    elif (wins := record(table)) and wins.first not in sides:
        layout = replace(layout, wins=wins.names)
    # Schedules put 'Pts' after both 'Winner' and 'Loser', and list tied and future games in that way too.
    elif (scores := pairs.winning_scores(sides)) and (sides.first.says(Role.TIE) or not scores.family):
        layout = replace(layout, scores=scores.names)
    else:
        layout = replace(wanted, winner=sides.first.name, loser=sides.second.name)
    return Proposal(layout, DUELS, items, result)


def _winners_and_losers(table: Table, wanted: Layout) -> Iterator[Proposal]:
    worded = pairs.listed(table, headings.WORDED_DIRECTED)
    others = [column for column in table.columns if column not in (worded or ())]
    if worded and (worded.first.textual or not others) and not _is_pick(worded.first, others):
        result = Result.DIRECTED if worded.first.textual else Result.HINTED
        yield _directed(worded, wanted, Items.SINGLED, result)
    yield from _weakly_directed(table, wanted)
    for one in (column for column in table.columns if column.says(Role.ACTOR | Role.RECIPIENT)):
        if len(others := [c for c in table.columns[:MOST_SEARCHED_COLUMNS] if Pair(one, c).pooled]) == 1:
            sides = Pair(one, others[0]) if one.says(Role.ACTOR) else Pair(others[0], one)
            yield _directed(sides, wanted, Items.SINGLED, Result.HINTED)


def _is_pick(best: Column, others: list[Column]) -> bool:
    """Whether 'best' is one of the names in the other columns, or in a list of more than two."""
    for column in others:
        if column.textual and (separator := list_separator(list(column.counts))):
            listed = [*itertools.chain(*split_list(column.cells[0], separator))]
            if len(listed) > 2 and best.cells[0] in listed:
                return True
    return best.share_among(others) > 0


def _weakly_directed(table: Table, wanted: Layout) -> Iterator[Proposal]:
    """With the least evidence that is read, and only if no other column may be the result or the items."""
    arcs = pairs.listed(table, headings.WEAKLY_DIRECTED)
    if not (sides := arcs or pairs.listed(table, headings.WEAKLY_WORDED)):
        return
    others = [c for c in table.columns if not (c in sides or c.identifying or c.is_called(Role.WEIGHT))]
    naming = sides.first.textual and sides.second.textual
    if sides.first.says(Role.OUTCOME):  # beside 'opponent', 'winner' may hold codes, or the opponent's name
        fits = naming and sides.pooled and not sides.first.share_among([sides.second])
    else:
        telling = any(c.says(Role.OUTCOME) or c.share_among(sides[:2]) > 0.9 for c in others)
        fits = not others or bool(arcs and naming and not telling)
    apart = sides.first.filled >= _TELLING_ROWS and sides.first.counts.keys().isdisjoint(sides.second.counts)
    if fits and not apart:
        proposal = _directed(sides, wanted, Items.SHOWN, Result.SHOWN if naming or arcs else Result.HINTED)
        yield proposal._replace(preference=LEAST_PREFERRED, gives_way=True)


def _arcs_either_way(table: Table, wanted: Layout) -> Iterator[Proposal]:
    """Beside two columns of names there may be nothing but a weight, or a few labels. Either may have won."""
    telling = (column for column in table.columns if not column.identifying or len(table.columns) == 2)
    columns = list(itertools.islice(telling, NARROW + 1))
    if not 2 <= len(columns) <= NARROW or any(column.says(Role.OUTCOME) for column in columns[2:]):
        return
    sides, rest = Pair.of(columns[:2]), columns[2:]
    weighed = len(rest) == 1 and rest[0].numeric
    # Marked sides are on an equal footing, so a label beside them is likelier to be the outcome.
    labelled = not rest or (
        not sides.family and all(c.textual for c in rest) and pairs.pooled(table) == [sides]
    )
    named = sides.first.textual or sides.first.says(Role.ITEM | Role.NAME)
    if (weighed or labelled) and named and (sides.pooled or sides.family):
        weight = wanted.weight or (rest[0].name if weighed and not wanted.no_weight else None)
        for winner, loser in (sides.names, sides.names[::-1]):
            yield Proposal(replace(wanted, winner=winner, loser=loser, weight=weight), DUELS).as_last_resort()


def _bare_arcs(table: Table, wanted: Layout) -> Iterator[Proposal]:
    """With no header, two or three columns are a winner, a loser and a weight, unless they show otherwise."""
    if len(table.columns) not in (2, 3):
        return
    first, second, *third = columns = table.columns
    weight = "3" if third and not wanted.no_weight else None
    if weight and (third[0].textual or set(third[0].numbers.values()) in ({-1, 0, 1}, {-1, 1})):
        return  # it is like an outcome
    arcs = replace(wanted, winner="1", loser="2", weight=wanted.weight or weight)
    like_a_log = first.filled > 2 and first.share(is_date) == 1 and not second.share(is_date)
    square = len(columns) == 3 and all(column.filled == 3 and column.numeric for column in columns)
    if not third and first.filled > 2 and first.unique and not first.numbers and second.share(is_number) == 1:
        for layout in (replace(wanted, item="1", value="2"), replace(wanted, item="1", place="2")):
            yield Proposal(layout, "a row for each item", Items.SINGLED, Result.HINTED)
    elif like_a_log or (square and all(c.numbers.get(c.cells[c.at]) == 0 for c in columns)):
        yield Proposal(arcs, DUELS, Items.SHOWN, Result.HINTED)
    else:
        yield Proposal(arcs, DUELS, Items.USUAL, Result.DIRECTED)
