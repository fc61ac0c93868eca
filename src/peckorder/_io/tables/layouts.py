"""A table's shape and its columns' roles, in the terms of the options that state them."""

import functools
import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, NamedTuple

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.text.names import clean_text

GRIDS = ("matrix", "ranks", "scores")
Shape = Literal["duels", "contests", "matrix", "grid", "lists", "picks"]


class Dialect(NamedTuple):
    """What the user says of how text is cut into rows and cells. None is left to be found."""

    delimiter: str | None = None
    header: bool | None = None
    skip: int = 0

    def keywords(self) -> dict[str, Any]:
        stated = {key: value for key, value in self._asdict().items() if value != self._field_defaults[key]}
        return stated | {"delimiter": r"\t"} if self.delimiter == "\t" else stated

    def refuse(self, what: str) -> None:
        for keyword, value in self.keywords().items():
            raise InputError(f"{option(keyword, value)} is for delimited text, not {what}. Leave it out.")


@dataclass(frozen=True)
class Layout:
    """The user gives one, which may be partial or empty, and guessing completes it.

    Each field is the keyword of `read` of that name, so any layout can be printed as a command.
    """

    format: str | None = None
    transpose: bool = False
    winner: str | None = None
    loser: str | None = None
    sides: tuple[str, ...] = ()
    outcome: str | None = None
    outcomes: str | None = None
    scores: tuple[str, ...] = ()
    wins: tuple[str, ...] = ()
    contest: tuple[str, ...] = ()
    item: str | None = None
    place: str | None = None
    value: str | None = None
    # The keyword `columns`, split at its commas.
    picked: tuple[str, ...] = ()
    lowest: tuple[str, ...] = ()
    levels: str | None = None
    weight: str | None = None
    no_weight: bool = False
    # No part of the layout, but needed wherever the header is looked for.
    dialect: Dialect = field(default=Dialect(), compare=False)

    @property
    def shape(self) -> Shape | None:
        """None while something is left to guess."""
        if self.place or self.value or (self.contest and self.format):
            return "contests" if self.item else None
        if self.winner:
            return "picks" if self.picked else "duels"
        if self.sides:
            return "duels" if self.outcome or self.scores or self.wins else None
        if self.format == "matrix":
            return "matrix"
        if self.format == "rankings":
            return "lists"
        return "grid" if self.format else None

    @property
    def by_row(self) -> bool:
        """Whether each row is a duel or a ballot, and so can have a weight."""
        if self.shape in ("grid", "lists"):
            return self.transpose == (self.shape == "grid")
        return self.shape in ("duels", "picks")

    @property
    def states_result(self) -> bool:
        return bool(self.outcome or self.outcomes or self.scores or self.wins)

    @property
    def opponents(self) -> tuple[str, ...]:
        """The columns of a duel's two names."""
        return (self.winner, self.loser) if self.winner and self.loser else self.sides

    @property
    def named(self) -> list[str]:
        """The columns that are named one by one."""
        roles = (getattr(self, role) for role in _ROLES)
        return [name for given in roles for name in ([given] if isinstance(given, str) else given or ())]

    @property
    def columns(self) -> list[str]:
        return [*self.named, *self.picked]

    @property
    def headings(self) -> list[str]:
        """What a header may be expected to hold: the columns as named, and the parts of `a+b` and `a&b`."""
        names = [*self.columns, *self.lowest]
        return [*names, *(part.strip() for name in names for part in re.split("[&+]", name))]

    @property
    def _has_criteria(self) -> bool:
        return bool(self.item and self.picked) and self.format in ("ranks", "scores")

    def keywords(self) -> dict[str, Any]:
        """What to give `read` for this layout."""
        values = {each.name: getattr(self, each.name) for each in fields(self) if each.compare}
        values["contest"] = list(self.contest)
        values["picked"], values["lowest"] = ",".join(self.picked), ",".join(self.lowest)
        return {"columns" if key == "picked" else key: value for key, value in values.items() if value}

    def respelt(self, spelling: Callable[[str], str]) -> "Layout":
        """With another name for each of the columns that are named one by one."""
        changes: dict[str, Any] = {}
        for role in _ROLES:
            if given := getattr(self, role):
                changes[role] = spelling(given) if isinstance(given, str) else tuple(map(spelling, given))
        return replace(self, **changes)

    def extends(self, stated: "Layout") -> bool:
        """Whether this keeps all that is stated, and adds nothing that contradicts it."""
        try:
            self.check()
        except InputError:
            return False
        ours = self.keywords()
        return all(ours.get(keyword) == value for keyword, value in stated.keywords().items())

    def check(self) -> None:
        """Refuse options that contradict one another."""
        given = self.keywords()
        for group in _EXCLUSIVE:
            if len(clash := [option(keyword) for keyword in group if keyword in given]) > 1:
                raise InputError(f"give either {clash[0]} or {clash[1]}, not both")
        if bool(self.winner) != bool(self.loser) and not (self.winner and self.picked):
            raise InputError(f"name both {option('winner')} and {option('loser')}, or neither")
        if self.contest and (self.format or self.picked) and not self._has_criteria:
            raise InputError(
                f"for several results in each row, {option('contest')} needs {option('item')}, "
                f"{option('columns')}, and {option('format', 'scores')} or {option('format', 'ranks')}"
            )
        if self.lowest and (self.format != "scores" or self.transpose):
            raise InputError(
                f"{option('lowest')} is for {option('format', 'scores')} with a row for each item. Where "
                f"lower is better everywhere, give {option('format', 'ranks')} or {option('place')}."
            )
        if self.format in ("matrix", "rankings") and self.levels:
            raise InputError(f"{option('levels')} does not go with {option('format', self.format)}.")
        if self.format == "matrix" and self.no_weight:
            raise InputError(f"the cells of a matrix are its weights. Leave out {option('no_weight')}.")
        for keyword, others in _UNRELATED.items():
            if keyword in given and (other := next((other for other in others if other in given), None)):
                raise InputError(f"{option(other)} does not go with {option(keyword)}. Leave out one.")


_ROLES = (
    "winner",
    "loser",
    "sides",
    "outcome",
    "scores",
    "wins",
    "contest",
    "item",
    "place",
    "value",
    "weight",
)
_DUELS = ("sides", "outcome", "outcomes", "scores", "wins")
_EXCLUSIVE = [("outcome", "scores", "wins"), ("outcomes", "scores", "wins"), ("place", "value")]
_EXCLUSIVE += [("weight", "no_weight"), ("wins", "no_weight"), ("lowest", "levels")]
_EXCLUSIVE += [(keyword, "levels") for keyword in ("winner", "outcome", "outcomes", "wins")]
# For a keyword, those that belong to another shape.
_UNRELATED = {
    "winner": (*_DUELS, "format", "transpose", "item"),
    **dict.fromkeys(_DUELS, ("format", "transpose", "columns", "item")),
    "contest": (*_DUELS, "winner", "transpose", "weight"),
    **dict.fromkeys(("place", "value"), (*_DUELS, "winner", "format", "transpose", "columns", "weight")),
}


@functools.lru_cache(4096)
def plain(name: str) -> str:
    """A heading, without the differences of case and spacing that do not count."""
    return re.sub(r"[\s-]+", "_", clean_text(name).casefold())
