"""Settling a table's layout: as stated, as its best proposal has it, or not at all.

What a plain table of duels does not need is imported late, to keep its start quick.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.options import Options
from peckorder._io.tables.chunks import judge_by_wanted_rows
from peckorder._io.tables.column import Column
from peckorder._io.tables.detection.advice import refusal, suggestions, warning
from peckorder._io.tables.detection.cautions import spare_columns
from peckorder._io.tables.detection.checks import signs
from peckorder._io.tables.detection.duel_proposals import propose_by_cells, propose_by_headings
from peckorder._io.tables.detection.evidence import CLEAR_LEAD, READ, Items, Proposal, Result, Sign, score
from peckorder._io.tables.detection.trials import Trial
from peckorder._io.tables.headings import Role, words_of
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.table import Table

# Shares of the comparisons. Readings that differ in no more than the first would rank alike.
_ALIKE, _NEARLY_ALIKE = 0.1, (0.01, 0.3)


def plan(table: Table, options: Options) -> Layout:
    """The layout to read the table with. What is doubtful about it is added to the table's warnings."""
    judge_by_wanted_rows(table, options.where)
    trial, found = _stated(table, options) if options.wanted.shape else _chosen(table, options)
    table.warnings += filter(None, (warning(trial, sign) for sign in found))
    if not table.headed and trial.sides and options.wanted.dialect.header is None:
        table.notes.append(f"{table.name}: no header was recognised, so the first row is a comparison")
    return trial.layout


def group_warnings(table: Table, layout: Layout, options: Options) -> list[str]:
    groups = [c for c in spare_columns(Trial(table, Proposal(layout), options)) if c.is_called(Role.GROUP)]
    message = "{}: all rows are ranked together, whatever their {}; to rank each apart, use {}"
    return [message.format(table.name, column, option("by", column.name)) for column in groups[:1]]


def proposals(table: Table, wanted: Layout) -> list[Proposal]:
    """Those of every shape that keep all that is stated, best first."""

    def made_by(propose: Callable[[Table, Layout], Iterator[Proposal]]) -> list[Proposal]:
        return [each for each in propose(table, wanted) if each.layout.extends(wanted)]

    found = [] if wanted.format else made_by(propose_by_headings)
    # No other proposal could score as much as one by paired headings.
    if not any(each.items >= Items.PAIRED and each.result >= Result.SHOWN for each in found):
        from peckorder._io.tables.detection import contest_proposals, grid_proposals, list_proposals

        found += made_by(propose_by_cells)
        # Two columns of names and a likely result are not to be read as anything but duels.
        duelling = any(e.layout.sides and e.items >= Items.SHOWN and e.result >= Result.HINTED for e in found)
        others = made_by(grid_proposals.propose_matrix)
        # Nor as much as a matrix with the same names on both edges, and wide tables are slow to search.
        if wanted.item or duelling or max(map(score, others), default=0) < READ:
            others += made_by(grid_proposals.propose_grids) + made_by(list_proposals.propose_lists)
            others += made_by(contest_proposals.propose_contests)
        found += (each.as_last_resort() if duelling and score(each) >= READ else each for each in others)
    return sorted(found, key=score, reverse=True)


def sure_proposals(table: Table, wanted: Layout) -> list[Proposal]:
    """Those that could be read unasked, and are no other way round than is stated."""
    found = proposals(table, wanted)
    return [each for each in found if score(each) >= READ and each.layout.transpose == wanted.transpose]


def _chosen(table: Table, options: Options) -> tuple[Trial, list[Sign]]:
    found = proposals(table, options.wanted)
    doubts = {trial: signs(trial) for trial in (_trial(table, e, options) for e in found if score(e) >= READ)}
    scores = {trial: score(trial.proposal, doubts[trial]) for trial in doubts}
    if max(scores.values(), default=0) < READ:
        # Reading an outcome that means nothing shows the row at fault, which says more than a refusal.
        unreadable = [e for e in found if e.result == Result.UNREADABLE and e.items >= Items.SHOWN]
        offers = suggestions(table, options, found)
        if unreadable and not (doubts or offers):
            return _trial(table, unreadable[0], options), []
        faults = (sign.message for each in doubts.values() for sign in each if sign.doubt)
        raise refusal(table, offers or _by_query(table, options), next(faults, ""))
    best, *rivals = sorted((t for t in scores if scores[t] >= READ), key=scores.__getitem__, reverse=True)
    for rival in rivals:
        lead = 1 if rival.layout.shape == best.layout.shape else CLEAR_LEAD
        if scores[best] - scores[rival] < lead and best.difference_from(rival) > _ALIKE:
            both = [Proposal(trial.layout, trial.proposal.seems) for trial in (best, rival)]
            raise refusal(table, suggestions(table, options, both))
        if rival.sides == best.sides:
            doubts[best] += _other_winners(best, rival)
    if best.layout.shape == "grid" and not best.layout.transpose:
        doubts[best] += _rows_may_vote(table, best.layout)
    return best, doubts[best]


def _other_winners(best: Trial, rival: Trial) -> Iterator[Sign]:
    """Two pairs of scores that nearly agree are both the game's, as goals and points may be."""
    unread = rival.layout.outcome or "".join(rival.layout.scores[:1])
    least, most = (_ALIKE, math.inf) if best.layout.outcome or rival.layout.outcome else _NEARLY_ALIKE
    decisive = not rival.layout.outcome and any("score" in words_of(name) for name in best.layout.scores)
    if unread and not decisive and least < best.difference_from(rival) < most:
        yield Sign(f"{unread!r} is not read, and often has another winner", rival.proposal, "to go by it")


def _rows_may_vote(table: Table, layout: Layout) -> Iterator[Sign]:
    """Rows headed 'datasets' or 'judges' may be what is ranked, or who ranks the columns."""
    from peckorder._io.tables.shapes.grids import grid_columns

    names, values, _ = grid_columns(table, layout)
    if names and len(values) > 1 and names.says(Role.VOTER) and not names.plainly_says(Role.VOTER):
        yield _columns_may_be_items(names, layout)


def _columns_may_be_items(names: Column, layout: Layout) -> Sign:
    from peckorder._io.tables.detection.grid_proposals import BY_VOTER

    remedy = Proposal(replace(layout, transpose=True), BY_VOTER)
    return Sign(f"the cells of {names} are ranked", remedy, "to rank the columns")


def _by_query(table: Table, options: Options) -> dict[str, str]:
    from peckorder._io.tables.detection.reshaping import reshaped

    for query, result in () if "sql" in options.keywords else reshaped(table):
        queried = replace(options, keywords={**options.keywords, "sql": query})
        if offers := suggestions(result, queried, proposals(result, options.wanted)):
            return offers
    return {}


def _stated(table: Table, options: Options) -> tuple[Trial, list[Sign]]:
    """A format alone leaves the columns open, and may be given the wrong way round."""
    wanted, proposal, found = options.wanted, Proposal(options.wanted), []
    if wanted.shape == "contests" and not (wanted.contest or options.skip_bad_rows):
        if not table.column(wanted.item or "").unique:
            offers = suggestions(table, options, proposals(table, wanted))
            raise refusal(table, offers, "an item comes in several rows")
    elif wanted.shape == "grid" and not (wanted.transpose or wanted.item):
        found = _rows_as_voters(table, options)
    elif not wanted.picked and (wanted.shape == "lists" or (wanted.format == "ranks" and wanted.transpose)):
        sure = sure_proposals(table, wanted)
        proposal = sure[0] if sure and score(sure[0]) > max(map(score, sure[1:]), default=0) else proposal
    trial = _trial(table, proposal, options)
    return trial, found + signs(trial)


def _rows_as_voters(table: Table, options: Options) -> list[Sign]:
    """The rows of a stated grid are its items, though their places or a heading such as 'task' say not."""
    from peckorder._io.tables.detection.grid_proposals import is_voter
    from peckorder._io.tables.shapes.grids import grid_columns

    wanted = options.wanted
    names = grid_columns(table, replace(wanted, weight=None)).names
    if not names or names.says(Role.ITEM) or sure_proposals(table, replace(wanted, format=None)):
        return []
    by_voter = sure_proposals(table, replace(wanted, format="ranks", transpose=True))
    layout = replace(by_voter[0].layout if by_voter else wanted, format=wanted.format)
    return [_columns_may_be_items(names, layout)] if by_voter or is_voter(names) else []


def _trial(table: Table, proposal: Proposal, options: Options) -> Trial:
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
