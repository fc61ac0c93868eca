"""Choosing among the proposals of every shape: by the firm words of the headings, or else by all of them.

What a plain table of duels does not need is imported late, to keep its start quick.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.options import Options
from peckorder._io.tables.column import Column
from peckorder._io.tables.detection.advice import refusal, suggestions
from peckorder._io.tables.detection.checks import signs
from peckorder._io.tables.detection.duel_proposals import propose_by_cells, propose_by_headings
from peckorder._io.tables.detection.evidence import (
    CLEAR_LEAD,
    READ,
    Doubt,
    Items,
    Proposal,
    Result,
    Sign,
    score,
)
from peckorder._io.tables.detection.trials import Trial
from peckorder._io.tables.headings import Role, words_of
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.table import Table

# Shares of the comparisons. Readings that differ in no more than the first would rank alike.
_ALIKE, _NEARLY_ALIKE = 0.1, (0.01, 0.3)


class _Candidate(NamedTuple):
    trial: Trial
    signs: list[Sign]
    score: int


def chosen(table: Table, options: Options) -> tuple[Trial, list[Sign]]:
    """The reading with a clear lead, and what is doubtful about it. Without one, the table is refused."""
    found = proposals(table, options.wanted)
    ranked = _ranked(table, options, found)
    firm = _ranked(table, options, _firm_proposals(table, options.wanted))
    firm = [each for each in firm if each.trial.reading.items]
    leaders = _leaders(ranked)
    for candidates, level in ((firm, _leaders(firm)), (ranked, leaders)):
        if len(level) == 1:
            best, *rivals = (each.trial for each in candidates if each.score >= READ)
            return best, [*candidates[0].signs, *_rival_signs(best, rivals, leaders)]
    if leaders:
        both = [Proposal(trial.layout, trial.proposal.seems) for trial in leaders[:2]]
        raise refusal(table, suggestions(table, options, both))
    # Reading an outcome that means nothing shows the row at fault, which says more than a refusal.
    unreadable = [e for e in found if e.result == Result.UNREADABLE and e.items >= Items.SHOWN]
    offers = suggestions(table, options, found)
    if unreadable and not (ranked or offers):
        return weighed(table, unreadable[0], options), []
    faults = (sign.message for each in ranked for sign in each.signs if sign.doubt)
    raise refusal(table, offers or _by_query(table, options), next(faults, ""))


def proposals(table: Table, wanted: Layout) -> list[Proposal]:
    """Those of every shape that keep all that is stated, best first."""
    wanted = wanted.respelt(lambda name: table.column(name).name)  # as proposals name the columns

    def made_by(propose: Callable[[Table, Layout], Iterator[Proposal]]) -> list[Proposal]:
        return [each for each in propose(table, wanted) if each.layout.extends(wanted)]

    found = [] if wanted.format or wanted.picked else made_by(propose_by_headings)
    # No other proposal could score as much as one by paired headings.
    if not any(each.items >= Items.PAIRED and each.result >= Result.SHOWN for each in found):
        from peckorder._io.tables.detection import contest_proposals, grid_proposals, list_proposals

        found += made_by(propose_by_cells)
        duels = [e for e in found if e.layout.sides and e.items >= Items.SHOWN]
        matrices = made_by(grid_proposals.propose_matrix)
        found += matrices
        # Nor as much as a matrix with the same names on both edges, and wide tables are slow to search.
        if wanted.item or max(map(score, matrices), default=0) < READ:
            others = made_by(grid_proposals.propose_grids) + made_by(list_proposals.propose_lists)
            others += made_by(contest_proposals.propose_contests)
            found += (each.as_last_resort() if _overruled(each, duels, table) else each for each in others)
    shapes = {each.layout.shape for each in found if score(each) >= READ and not each.gives_way}
    found = [e.as_last_resort() if e.gives_way and shapes - {e.layout.shape} else e for e in found]
    return sorted(found, key=score, reverse=True)


def _overruled(other: Proposal, duels: list[Proposal], table: Table) -> bool:
    """Two columns of names and a likely result are not to be read as anything but duels.

    A mere hint of a result is not enough beside a column that gives each row an item, or the best of others.
    """
    if not duels or score(other) < READ:
        return False
    itemised = any(c.says_only(Role.ITEM | Role.ENTRY) and c.textual and c.unique for c in table.columns)
    shown = {c.name for c in table.pick(other.layout.picked)} if other.layout.shape == "picks" else set()

    def is_likely(duel: Proposal) -> bool:
        headed = duel.layout.outcome and table.column(duel.layout.outcome).says(Role.OUTCOME)
        rivalled = itemised or (shown and shown.isdisjoint(duel.layout.sides) and not headed)
        return duel.result >= (Result.SHOWN if rivalled else Result.HINTED)

    return any(map(is_likely, duels))


def sure_proposals(table: Table, wanted: Layout) -> list[Proposal]:
    """Those that could be read unasked, and are no other way round than is stated."""
    for propose in (_firm_proposals, proposals):
        found = propose(table, wanted)
        if sure := [e for e in found if score(e) >= READ and e.layout.transpose == wanted.transpose]:
            return sure
    return []


def _firm_proposals(table: Table, wanted: Layout) -> list[Proposal]:
    """Those that need no loose word of a heading, if it has any."""
    if all(column.all_words == column.firm_words for column in table.columns):
        return []
    table.firm = True
    try:
        return proposals(table, wanted)
    finally:
        table.firm = False


def _ranked(table: Table, options: Options, found: list[Proposal]) -> list[_Candidate]:
    """The sure proposals, best first after the checks."""
    candidates = []
    for trial in (weighed(table, each, options) for each in found if score(each) >= READ):
        doubts = signs(trial)
        candidates.append(_Candidate(trial, doubts, score(trial.proposal, doubts)))
    return sorted(candidates, key=lambda each: -each.score)


def _leaders(candidates: list[_Candidate]) -> list[Trial]:
    """The best, if it may be read; and those level with it that would rank otherwise."""
    passed = [each for each in candidates if each.score >= READ]
    leaders = [each.trial for each in passed[:1]]
    for rival, _, points in passed[1:]:
        lead = 1 if rival.layout.shape == leaders[0].layout.shape else CLEAR_LEAD
        # Of two outcomes, the first is read and the other is warned of.
        second = rival.layout.outcome and leaders[0].layout.outcome and rival.sides == leaders[0].sides
        if not second and passed[0].score - points < lead and leaders[0].difference_from(rival) > _ALIKE:
            leaders.append(rival)
    return leaders


def _rival_signs(best: Trial, rivals: list[Trial], by_all_words: list[Trial]) -> Iterator[Sign]:
    """What lost, but could as well be meant."""
    others = [trial for trial in by_all_words if trial.layout != best.layout]
    for rival in rivals:
        if rival.sides and rival.sides == best.sides:
            yield from _other_winners(best, rival)
        elif rival.layout.shape != best.layout.shape and rival.reading.items != best.reading.items:
            others.append(rival)
    if other := next((each for each in others if best.difference_from(each) > _ALIKE), None):
        yield Sign("its headings could be taken in another way", other.proposal, "if that is meant")
    elif best.layout.shape == "grid" and not best.layout.transpose and best.proposal.result > Result.SHOWN:
        yield from _rows_may_vote(best)


def _other_winners(best: Trial, rival: Trial) -> Iterator[Sign]:
    """Two pairs of scores that nearly agree are both the game's, as goals and points may be."""
    unread = rival.layout.outcome or "".join(rival.layout.scores[:1])
    least, most = (_ALIKE, math.inf) if best.layout.outcome or rival.layout.outcome else _NEARLY_ALIKE
    decisive = not rival.layout.outcome and any("score" in words_of(name) for name in best.layout.scores)
    if unread and not decisive and least < best.difference_from(rival) < most:
        yield Sign(f"{unread!r} is not read, and often has another winner", rival.proposal, "to go by it")


def _rows_may_vote(trial: Trial) -> Iterator[Sign]:
    """Rows headed 'datasets' or 'judges' may be what is ranked, or who ranks the columns."""
    names, values, _ = trial.grid
    named = {tuple(word for word in column.words if not word.isdecimal()) for column in values}
    if names and len(named) > 1 and names.says(Role.VOTER | Role.PROMPT):
        yield columns_may_be_items(names, trial.layout)


def columns_may_be_items(names: Column, layout: Layout) -> Sign:
    from peckorder._io.tables.detection.grid_proposals import BY_VOTER

    remedy = Proposal(replace(layout, transpose=True), BY_VOTER)
    return Sign(f"the cells of {names} are ranked", remedy, "to rank the columns", Doubt.FAINT)


def _by_query(table: Table, options: Options) -> dict[str, str]:
    from peckorder._io.tables.detection.reshaping import reshaped

    for query, result in () if "sql" in options.keywords else reshaped(table):
        queried = replace(options, keywords={**options.keywords, "sql": query})
        if offers := suggestions(result, queried, proposals(result, options.wanted)):
            return offers
    return {}


def weighed(table: Table, proposal: Proposal, options: Options) -> Trial:
    """With the column that is headed as a weight. One such as 'wins' counts only if no column was named."""
    trial, layout = Trial(table, proposal, options), proposal.layout
    if layout.weight or layout.no_weight or not layout.by_row:
        return trial
    weights = [column for column in trial.unused if column.is_called(Role.WEIGHT)]
    if len(weights) > 1:
        raise InputError(
            f"{table.name}: both {weights[0]} and {weights[1]} could be the weight. "
            f"Choose with {option('weight')}, or give {option('no_weight', True)}."
        )
    if not weights and len(trial.unused) <= 2 and not (layout.wins or options.wanted.columns):
        weights = [column for column in trial.unused if column.is_called(Role.COUNT) and column.numeric]
    return Trial(table, trial.changed(weight=weights[0].name), options) if len(weights) == 1 else trial
