"""What `rank` returns. The attributes are also the command line's JSON keys."""

import html
from collections.abc import Hashable, Iterable
from dataclasses import InitVar, dataclass, field, fields
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

import numpy as np

from peckorder._api.leaderboard import ClusterRecord, ScaleName
from peckorder._api.optima_wording import first_place
from peckorder._core.errors import InputError
from peckorder._core.phrases import counted, upsets_and_bound
from peckorder._methods.outcome import Stopped
from peckorder._passes.census import Census
from peckorder._passes.source import Source
from peckorder._ratings.bradley_terry import ErrorKind

if TYPE_CHECKING:
    from peckorder._api.requiring import Requirements

_NOTEBOOK_ROWS, _REPR_ITEMS = 50, 5


@dataclass(frozen=True, kw_only=True)
class Record:
    def to_dict(self) -> dict[str, Any]:
        """The attributes, by name: what the command line prints as JSON."""
        return {attribute.name: getattr(self, attribute.name) for attribute in fields(self)}


@dataclass(frozen=True, kw_only=True)
class InputFacts(Record):
    """What was read.

    Attributes:
        layout: How the input was understood, in words.
        items: The number of items.
        comparisons: The number of decided comparisons between different items.
        ties: The number of tied comparisons, which cost nothing in any order.
        self_comparisons: The number of rows in which an item met itself, which cost nothing either.
        skipped_rows: The number of rows left out: empty, not played, failing `where`, or bad and skipped.
        total_weight: The weight of the decided comparisons.
        tournament: Whether each pair met exactly once, with weight 1.
        groups: The number of sets of items that no decided comparison links to one another.
        notes: What else is worth knowing.
        warnings: What may be wrong.
    """

    layout: str
    items: int
    comparisons: int
    ties: int
    self_comparisons: int
    skipped_rows: int
    total_weight: float
    tournament: bool
    groups: int
    notes: list[str]
    warnings: list[str]


class ItemRecords(NamedTuple):
    """Each item's weight of wins, ties and losses, best first. Arrays, as they are seldom asked for."""

    wins: np.ndarray
    # None where counting them would have meant asking the caller's function again.
    ties: np.ndarray | None
    losses: np.ndarray

    def columns(self, rows: int | None = None) -> dict[str, list[float]]:
        known = {name: column[:rows] for name, column in self._asdict().items() if column is not None}
        whole = all(np.all((column == np.floor(column)) & (column <= 2**53)) for column in known.values())
        return {
            name: column.astype(np.int64 if whole else np.float64).tolist() for name, column in known.items()
        }


@dataclass(frozen=True, kw_only=True, repr=False)
class Result(InputFacts):
    """An order, with its exact cost and a proved lower bound. It also has the attributes of `InputFacts`.

    Attributes:
        order: The items, best first.
        cost: The weight of the comparisons whose loser stands above the winner; None if it was not scored.
        lower_bound: No order costs less than this. It is always proved.
        optimal: Whether the cost meets the lower bound.
        gap: `cost / lower_bound - 1`; 0 if optimal, and None without a cost or a positive bound.
        stopped: Why the work ended: `optimal`, `gap`, `effort`, `time`, `passes` or `interrupted`.
        proof_bound: The bound that `verify` finds in the file written for `proof`; None without one.
        guarantee: What is proved about this order, in words.
        ratings: Bradley-Terry ratings listed as `order` is; None if they were not fitted.
        rating_errors: Their standard errors, as distances from the mean rating.
        errors_are: `exact`; `sampled`, to within about a tenth; or `rough`, which may be far too small.
        errors_by: What the errors take to be independent: `rows`, `voters` or `clusters`.
        scale: Of both: `log-odds`, natural and with mean 0, or `elo`, with mean 1000.
        prior: The standard deviation of the fixed prior; None for the prior that fades.
        tiers: Each item's tier by rating, from 1. Within a tier, all 95% intervals of ratings overlap. None
            without ratings, or if their errors are rough.
        clusters: For each value of the column `cluster`: its `comparisons`, the share of them in `agreement`
            with the order, the share `expected`, whether it `stands_out`, and its `first_side_wins`.
        first_side_wins: Where rows have two sides, the share of the decided weight that the first won.
        voters: For ballots, how many voters ranked each item.
        excluded: The items that `min_games` left out of the order. The input's facts still count them.
        thinly_supported: The items with few wins and losses: at most a tenth of the average item's, or fewer
            than five where the average is ten or more. For ballots, also those that few voters ranked.
        other_orders_as_good: True if another order is known to cost no more; None if none was looked for.
            For an optimal order of up to 20 items, False proves it the only one.
        possible_winners: The items that are first in some optimal order, as they stand in this one; None if
            that was not established. `search` and `exact` try once they have a proof, within a fraction of
            a second's counted work, and always succeed on up to 20 items.
        condorcet_winner: The item that beats every other on balance, or None. Methods other than `search`
            and `exact` look for it only in a tournament.
        likely_lower_bound: A bound from random samples, given by some streaming methods; otherwise None.
        confidence: The chance that such a bound holds.
        method: The method that ran.
        passes: The reads of the input that were made.
        state_bytes: The most memory that the method's own arrays took.
        seed: The seed of the random choices.
        seconds: The time taken.
        details: Figures that are particular to the method.
    """

    order: list[Hashable]
    cost: float | None
    lower_bound: float
    optimal: bool
    guarantee: str
    method: str
    passes: int
    state_bytes: int
    seed: int
    seconds: float
    details: dict[str, Any]
    likely_lower_bound: float | None = None
    confidence: float | None = None
    other_orders_as_good: bool | None = None
    thinly_supported: list[Hashable] = field(default_factory=list)
    gap: float | None = None
    stopped: Stopped = "effort"
    ratings: list[float] | None = None
    rating_errors: list[float] | None = None
    excluded: list[Hashable] = field(default_factory=list)
    proof_bound: float | None = None
    possible_winners: list[Hashable] | None = None
    condorcet_winner: Hashable | None = None
    errors_are: ErrorKind | None = None
    errors_by: str | None = None
    scale: ScaleName = "log-odds"
    prior: float | None = None
    tiers: list[int] | None = None
    clusters: list[ClusterRecord] | None = None
    first_side_wins: float | None = None
    voters: list[int] | None = None
    # Not fields, so that `to_dict` and `dataclasses.asdict` hold only what JSON can.
    _records: InitVar[ItemRecords | None] = None
    _requirements: InitVar["Requirements | None"] = None

    def __post_init__(self, _records: ItemRecords | None, _requirements: "Requirements | None") -> None:
        object.__setattr__(self, "_records", _records)
        object.__setattr__(self, "_requirements", _requirements)

    def __repr__(self) -> str:
        top = [repr(label) for label in self.order[:_REPR_ITEMS]]
        if len(self.order) > _REPR_ITEMS:
            top.append(f"... {len(self.order) - _REPR_ITEMS:,} more")
        return (
            f"{type(self).__name__}(order=[{', '.join(top)}], cost={self.cost}, "
            f"lower_bound={self.lower_bound}, optimal={self.optimal}, method={self.method!r})"
        )

    def _columns(self, record: bool, ratings: bool, rows: int | None = None) -> dict[str, Any]:
        """The first `rows` places as a table, for every way of showing them."""
        items = self.order[:rows]
        columns: dict[str, Any] = {"rank": range(1, len(items) + 1), "item": items}
        if record and (records := vars(self)["_records"]):
            columns |= records.columns(rows)
        if ratings:
            if self.ratings is None or self.rating_errors is None:
                raise InputError("this result has no ratings. Give ratings=True to rank.")
            columns |= {"rating": self.ratings[:rows], "rating_error": self.rating_errors[:rows]}
        return columns

    def to_frame(
        self,
        library: Literal["pandas", "polars", "pyarrow"] = "pandas",
        *,
        record: bool = False,
        ratings: bool = False,
        tiers: bool = False,
    ) -> Any:
        """The order as a table with the columns `rank` and `item`.

        Args:
            library: Whose kind of table to make.
            record: Whether to add the columns `wins`, `ties` and `losses`.
            ratings: Whether to add the columns `rating` and `rating_error`.
            tiers: Whether to add the column `tier`.

        Returns:
            A pandas or Polars data frame, or an Arrow table.

        Examples:
            >>> import peckorder
            >>> peckorder.rank([("a", "b"), ("a", "c")]).to_frame("pyarrow", record=True).to_pylist()[0]
            {'rank': 1, 'item': 'a', 'wins': 2, 'ties': 0, 'losses': 0}
        """
        if library not in ("pandas", "polars", "pyarrow"):
            raise InputError(f"library must be 'pandas', 'polars' or 'pyarrow', not {library!r}")
        try:
            module = import_module(library)
        except ImportError as error:
            raise InputError(f"this needs {library}: pip install {library}") from error
        columns = {name: list(cells) for name, cells in self._columns(record, ratings).items()}
        if tiers:
            if self.tiers is None:
                raise InputError("this result has no tiers. Give ratings=True to rank, and see its notes.")
            columns["tier"] = self.tiers
        if library != "pandas" and len({type(label) for label in self.order}) > 1:
            columns["item"] = [*map(str, self.order)]  # only pandas has columns of mixed types
        return module.table(columns) if library == "pyarrow" else module.DataFrame(columns)

    def _repr_html_(self) -> str:
        lines = [
            f"Upsets: {upsets_and_bound(self.cost, self.lower_bound)}",
            f"{counted(self.items, 'item')}, {counted(self.comparisons, 'comparison')} ({self.layout})",
            f"Guarantee: {self.guarantee}",
            *first_place(self),
            *(f"Warning: {warning}" for warning in self.warnings),
        ]
        columns = self._columns(record=True, ratings=False, rows=_NOTEBOOK_ROWS)
        rows = [
            _html_row("th", columns),
            *(_html_row("td", row) for row in zip(*columns.values(), strict=True)),
        ]
        if len(self.order) > _NOTEBOOK_ROWS:
            rows.append(_html_row("td", ["", f"and {len(self.order) - _NOTEBOOK_ROWS:,} more"]))
        # The classes stop notebooks from typesetting names that hold dollar signs.
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{"<br>".join(map(html.escape, lines))}</p>'
            f"<table>{''.join(rows)}</table></div>"
        )


def _html_row(tag: str, cells: Iterable[Any]) -> str:
    return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"


def as_number(weight: float, census: Census) -> float:
    """An int where the weights are whole, so that 212 upsets do not print as 212.0."""
    return round(weight) if census.integral else float(weight)


def input_facts(source: Source, census: Census, ranked: Census | None = None) -> dict[str, Any]:
    """The attributes of `InputFacts`. `ranked` is the census of the items ranked, if some were left out."""
    told, decided_rows = source.description, census.rows - census.self_comparisons
    warnings = list(told.warnings)
    if not census.items:
        warnings.append("the input holds no comparison")
    if (unlinked := (ranked or census).groups) > 1:
        warnings.append(
            f"the items fall into {unlinked:,} groups that never met, or only tied; "
            "nothing but their own records decides the order between groups"
        )
    return {
        "layout": told.layout,
        "items": census.items,
        "comparisons": decided_rows if told.comparisons is None else told.comparisons,
        "ties": told.ties,
        "self_comparisons": census.self_comparisons,
        "skipped_rows": told.skipped_rows,
        "total_weight": as_number(census.total_weight, census),
        "tournament": census.tournament,
        "groups": census.groups,
        "notes": list(told.notes),
        "warnings": warnings,
    }
