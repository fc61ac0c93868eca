"""Commands to paste. Each has passed the checks on the table's first rows, and shows what it read there."""

import re
from collections.abc import Sequence

from peckorder._core.errors import InputError, UnknownColumnsError
from peckorder._core.option_names import option
from peckorder._core.phrases import counted
from peckorder._io.options import Options
from peckorder._io.tables.chunks import MOST_BAD_SHARE
from peckorder._io.tables.detection import pairs
from peckorder._io.tables.detection.checks import signs
from peckorder._io.tables.detection.evidence import SUGGEST, Proposal, Result, Sign, score
from peckorder._io.tables.detection.trials import Trial
from peckorder._io.tables.headings import Role
from peckorder._io.tables.table import Table

_MOST_COMMANDS, _MOST_TRIALS = 4, 12
_FLAGS = (
    "Name the columns with {winner} and {loser}; or {sides} and {outcome} or {scores}; or {contest}, {item} "
    "and {place} or {value}. Or say with {format} that it holds rankings, ranks, scores or a matrix. "
    "{delimiter}, {header} and {skip} say how text is cut into cells, and {sql} can reshape any table."
)
# By a grid's format and whether it is transposed, since a refusal may offer all four.
_ASSUMED: dict[tuple[str | None, bool], str] = {
    ("scores", False): "ranks the rows, highest best; ",
    ("ranks", False): "ranks the rows, lowest best; ",
    ("scores", True): "ranks the columns, highest best; ",
    ("ranks", True): "ranks the columns, lowest best; ",
}
_KEYWORDS = re.findall(r"{(\w+)}", _FLAGS)


def refusal(table: Table, offers: dict[str, str], fault: str = "") -> InputError:
    """`offers` are the `suggestions`. Without any, it says what seems to be missing, and lists the flags."""
    seen = f"the columns {table.listed()}" if table.headed else f"the first row, {table.first_cells()}"
    opening = f"{table.name}: cannot tell who won from {seen}{f'; {fault}' if fault else ''}."
    if offers:
        seems = ", or else ".join(dict.fromkeys(offers.values()))
        use = "use one of" if len(offers) > 1 else "use"
        return UnknownColumnsError(f"{opening} It seems to have {seems}. If so, {use}:{''.join(offers)}")
    items = [column for column in table.columns if column.says_only(Role.ITEM)]
    if [len(column.counts) for column in items] == [1] and any(c.says(Role.MARK) for c in table.columns):
        opening += f" {items[0]} never changes: if each item has a file, put all their rows in one."
    elif sides := pairs.named_sides(table) or pairs.pooled(table):
        opening += f" {sides[0].first} and {sides[0].second} may be the sides of a duel."
    elif not any(column.says(Role.VOTER | Role.OUTCOME | Role.PLACE) for column in table.columns):
        opening += " It may hold no comparisons."
    return UnknownColumnsError(f"{opening} {_FLAGS.format_map({word: option(word) for word in _KEYWORDS})}")


def suggestions(table: Table, options: Options, proposals: Sequence[Proposal]) -> dict[str, str]:
    """The command for the best proposal that passes, and for any as good; each with what the table seems."""
    offers: dict[str, str] = {}
    best = SUGGEST
    # Where a headed result fails the checks, a mere hint of another is no way round them.
    headed = {each.layout.sides for each in proposals if each.result >= Result.HEADED} - {()}
    proposals = [each for each in proposals if each.result >= Result.SHOWN or each.layout.sides not in headed]
    for proposal in sorted(proposals, key=score, reverse=True)[:_MOST_TRIALS]:
        if score(proposal) < best or len(offers) == _MOST_COMMANDS:
            break
        if command := _command(Trial(table, proposal, options)):
            best = score(proposal)
            offers[command] = proposal.seems
    return offers


def warning(trial: Trial, sign: Sign) -> str | None:
    """A mere caution is dropped if what it suggests does not work."""
    command = sign.remedy and _command(Trial(trial.table, sign.remedy, trial.options), trial)
    if command:
        return f"{trial.table.name}: {sign.message}; {sign.purpose}:{command}"
    return f"{trial.table.name}: {sign.message}" if sign.doubt or not sign.remedy else None


def _command(trial: Trial, mended: Trial | None = None) -> str | None:
    """None unless the proposal passes the checks, or does so with the one remedy that they ask for.

    A remedy is not faulted for what was already said of the reading that it has `mended`.
    """
    reading = trial.reading
    first_win = next((pair for pair in reading.wins if pair[0] != pair[1]), None)
    if not first_win or reading.bad_rows > MOST_BAD_SHARE * len(trial.table.columns[0].cells):
        return None
    known = {sign.message for sign in signs(mended) if not sign.remedy} if mended else set()
    if doubts := [sign for sign in signs(trial) if sign.doubt and sign.message not in known]:
        remedy = None if mended else doubts[0].remedy
        return remedy and _command(Trial(trial.table, remedy, trial.options), trial)
    more = dict(trial.proposal.more)
    if "where" in more:
        more["where"] = [*trial.options.keywords.get("where", ()), *more["where"]]
    if reading.bad_rows:
        more["skip_bad_rows"] = True
    if trial.layout.shape == "grid" and not trial.table.headed:
        more["header"] = False
    winner, loser = (name[:40] for name in first_win)
    layout = trial.layout
    assumed = _ASSUMED.get((layout.format, layout.transpose), "")
    if layout.place or layout.value:
        assumed = "lowest best; " if layout.place else "highest best; "
    assumed = "" if layout.levels else assumed
    preview = (
        f"{assumed}in the first rows: {counted(len(reading.items), 'item')}, and {winner!r} beats {loser!r}"
    )
    return trial.options.command(trial.layout, preview, **more)
