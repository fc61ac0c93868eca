"""Settling a table's layout: as stated, as its best proposal has it, or not at all."""

import contextlib
from dataclasses import replace

from peckorder._core.errors import UnknownColumnsError
from peckorder._core.option_names import option
from peckorder._io.options import Options
from peckorder._io.tables.chunks import judge_by_wanted_rows
from peckorder._io.tables.detection.advice import refusal, suggestions, warning
from peckorder._io.tables.detection.cautions import spare_columns
from peckorder._io.tables.detection.checks import signs
from peckorder._io.tables.detection.choosing import (
    chosen,
    columns_may_be_items,
    proposals,
    sure_proposals,
    weighed,
)
from peckorder._io.tables.detection.evidence import Proposal, Sign, score
from peckorder._io.tables.detection.trials import Trial
from peckorder._io.tables.headings import Role
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.table import Table

_MOST_REPEATS = 5


def plan(table: Table, options: Options) -> Layout:
    """The layout to read the table with. What is doubtful about it is added to the table's warnings."""
    judge_by_wanted_rows(table, options.where)
    trial, found = _stated(table, options) if options.wanted.shape else _guessed(table, options)
    table.warnings += filter(None, (warning(trial, sign) for sign in found))
    if not table.headed and trial.sides and options.wanted.dialect.header is None:
        table.notes.append(f"{table.name}: no header was recognised, so the first row is a comparison")
    return trial.layout


def group_warnings(table: Table, layout: Layout, options: Options) -> list[str]:
    groups = [c for c in spare_columns(Trial(table, Proposal(layout), options)) if c.is_called(Role.GROUP)]
    message = "{}: all rows are ranked together, whatever their {}; to rank each apart, use {}"
    return [message.format(table.name, column, option("by", column.name)) for column in groups[:1]]


def _guessed(table: Table, options: Options) -> tuple[Trial, list[Sign]]:
    """A repeated name makes a bad row of a grid. If those are skipped, a few need not hide the grid."""
    try:
        return chosen(table, options)
    except UnknownColumnsError:
        names = next((column for column in table.columns if column.textual), None)
        if not (options.skip_bad_rows and names) or not 0 < names.filled - len(names.counts) <= _MOST_REPEATS:
            raise
        first_rows = {name: row for row, name in reversed([*enumerate(names.cells)])}
        table.judge_by(sorted(first_rows.values()))
        with contextlib.suppress(UnknownColumnsError):
            if (found := chosen(table, options))[0].layout.shape in ("grid", "matrix"):
                return found
        raise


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
    trial = weighed(table, proposal, options)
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
    return [columns_may_be_items(names, layout)] if by_voter or is_voter(names) else []
