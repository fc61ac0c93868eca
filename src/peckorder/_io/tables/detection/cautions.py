"""Checks for columns that are not read, and yet may change what a row means. They only warn."""

import itertools
import re
from collections.abc import Iterator

from peckorder._core.option_names import option
from peckorder._io.tables.cells import to_truth
from peckorder._io.tables.chunks import conditions_by_column
from peckorder._io.tables.column import Column
from peckorder._io.tables.detection import pairs
from peckorder._io.tables.detection.evidence import Sign
from peckorder._io.tables.detection.pairs import Pair
from peckorder._io.tables.detection.result_proposals import unknown_words
from peckorder._io.tables.detection.trials import Trial
from peckorder._io.tables.headings import Role, is_known
from peckorder._io.tables.shapes.codings import TIE, marks_ties
from peckorder._io.tables.shapes.outcomes import Outcomes, no_winner

# Fewer counts than this may rise from row to row by chance.
_LEAST_SERIAL_ROWS = 6


def spare_columns(trial: Trial) -> list[Column]:
    """The unused columns, less those that the user already selects rows by."""
    filtered = conditions_by_column(trial.table, trial.options.where)
    return [column for column in trial.unused if column not in filtered]


def _counts(trial: Trial) -> Iterator[Sign]:
    layout, spare = trial.layout, spare_columns(trial)
    unweighed = layout.by_row and not (layout.weight or layout.wins or layout.no_weight)
    for column in spare if unweighed and (layout.winner or len(spare) <= 2) else ():
        if column.is_called(Role.COUNT | Role.AMOUNT) and _may_count(column):
            remedy = trial.changed(weight=column.name)
            yield Sign(f"each row counts once, whatever its {column}", remedy, "to weigh by it")


def _may_count(column: Column) -> bool:
    """Not if it is all ones, or numbers the rows, of which some may have been removed or shuffled."""
    values = sorted(column.numbers[cell] for cell in column.cells if cell in column.numbers)
    steps = [b - a for a, b in itertools.pairwise(values)]
    serial = len(values) >= _LEAST_SERIAL_ROWS and 0 not in steps and 2 * steps.count(1) > len(steps)
    return column.numeric and set(values) != {1} and not serial


def _years_as_weights(trial: Trial) -> Iterator[Sign]:
    """With no header, a third column weighs the rows unasked."""
    if trial.table.headed or not trial.layout.weight or trial.options.wanted.weight:
        return
    numbers = trial.table.column(trial.layout.weight).numbers.values()
    if numbers and all(n.is_integer() and 1500 <= n <= 2100 for n in numbers):
        remedy = trial.changed(weight=None, no_weight=True)
        yield Sign("column 3 is read as a weight, though it may hold years", remedy, "to count rows")


def _validity(trial: Trial) -> Iterator[Sign]:
    layout, flags = trial.layout, Role.VALID | Role.VOID
    columns = spare_columns(trial) if layout.by_row or layout.shape == "contests" else []
    for column in (column for column in columns if column.says(flags) and column.says_only(flags, "is")):
        valid, spellings = column.says(Role.VALID), {to_truth(cell): cell for cell in column.counts}
        # Past the head there may be invalid rows, even if there are none in it.
        if valid in spellings and None not in spellings and (len(spellings) == 2 or trial.table.long):
            named = [p for p in pairs.named_sides(trial.table) if p.family == "result" and p.first.textual]
            by_id = named and layout.winner and trial.sides and trial.sides[0].words[-1:] == ("id",)
            names = dict(zip(("winner", "loser"), named[0].names, strict=True)) if by_id else {}
            remedy = trial.changed({"where": [f"{column.name}={spellings[valid]}"]}, **names)
            yield Sign(f"all rows are read, whatever their {column}", remedy, "to keep only some")


def _other_results(trial: Trial) -> Iterator[Sign]:
    """Beside a winner and a loser, a column may say that they tied, or that the other won."""
    if not (trial.sides and trial.layout.winner):
        return
    table, sides, spare = trial.table, Pair.of(trial.sides), spare_columns(trial)

    def sign(but: str, purpose: str, **fields: object) -> Sign:
        remedy = trial.changed(None, winner=None, loser=None, sides=sides.names, **fields)
        return Sign(f"{sides.first} is taken to have won every row, {but}", remedy, purpose)

    for column in spare:
        last, but = "".join(column.words[-1:]).removesuffix("s"), f"whatever its {column}"
        judging = last in Role.USUAL_OUTCOME and sides.first.words[:1] != ("winner",)
        usual = column.is_called(Role.USUAL_OUTCOME | Role.SCORE)
        if marks_ties(column) and any(map(to_truth, column.counts)):
            yield sign(but, "to count ties", outcome=column.name)
        elif usual and (ties := [cell for cell in column.counts if _is_tie(cell)]):
            yield sign(but, "to count ties", outcome=column.name, outcomes="=tie,".join([*ties, "*=first"]))
        elif judging and len(column.counts) > 1 and Outcomes(*sides[:2], column).coverage == 1:
            yield sign(but, "to go by that", outcome=column.name)
    scores = pairs.winning_scores(sides) if len(spare) > 1 else None
    if scores and not all(itertools.compress(scores.leads(), sides.first.cells)):
        yield sign("though some have equal or blank scores", "to go by the scores", scores=scores.names)
    bare = not table.headed and trial.layout.weight == "3"
    if bare and set(table.columns[-1].numbers.values()) in ({0, 1}, {0, 1, 2}, {0, 0.5, 1}):
        yield sign("and column 3 is read as a weight", "if it is an outcome", outcome="3", weight=None)


def _is_tie(cell: str) -> bool:
    """Not a level score with a remark, as in '3-3 RET'."""
    return no_winner(cell) == TIE or bool(re.fullmatch(r"(\d+) ?[-:\u2013] ?\1", cell))


def _meanings(trial: Trial) -> Iterator[Sign]:
    """An outcome's codes, or an unknown word in its heading, may turn it round."""
    if not (trial.sides and trial.layout.outcome):
        return
    sides, column = Pair.of(trial.sides), trial.table.column(trial.layout.outcome)
    coding = Outcomes(sides.first, sides.second, column, trial.layout.outcomes).coding
    settled = trial.options.wanted.states_result or trial.options.reverse
    if coding and coding.readings:
        ours, remedy = coding.readings[0], trial.changed(outcomes=coding.readings[1])
        yield Sign(f"{column} is read as {ours}", remedy, "if its codes mean otherwise")
    elif column.says(Role.OUTCOME) and unknown_words(column, sides) and not settled:
        remedy = trial.changed({"reverse": True})
        yield Sign(f"{column} is taken to say who won", remedy, "if it says who lost")


def _points_as_places(trial: Trial) -> Iterator[Sign]:
    """Places may be points: in a lone column, under headings that say both, or if ballots repeat them."""
    if trial.layout.format != "ranks" or trial.stated:
        return
    from peckorder._io.tables.detection.runs import mostly_repeats

    values = trial.grid.values
    if trial.layout.transpose:
        doubtful = values if values[0].numeric and mostly_repeats(values) else []
    elif len(values) == 1 and not values[0].says(Role.PLACE):
        doubtful = values
    else:
        doubtful = [c for c in values if c.says(Role.MARK) and c.words[-1] not in Role.PLACE]
    for column in doubtful[:1]:
        yield Sign(f"{column} is read as places", trial.changed(format="scores"), "if highest is best")


def _doubtful_header(trial: Trial) -> Iterator[Sign]:
    """Where columns are given by number, only its names' not recurring may have made a row the header."""
    table, named = trial.table, trial.options.wanted.named
    numbered = named and all(re.fullmatch(r"[\d&+]+", name) for name in named)
    if table.header_line and numbered and all(c.textual and not is_known(c.words) for c in table.columns):
        yield Sign(f"the first row was taken for a header; if it is none, give {option('header', False)}")


CAUTIONS = (
    _other_results,
    _meanings,
    _points_as_places,
    _counts,
    _years_as_weights,
    _validity,
    _doubtful_header,
)
