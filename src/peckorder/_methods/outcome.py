"""What every method gives back."""

from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

import numpy as np

from peckorder._core.guarantees import Guarantee
from peckorder._graph.margins import Margins
from peckorder._passes.census import Census
from peckorder._ratings.bradley_terry import Ratings

Stopped = Literal["optimal", "gap", "effort", "time", "passes", "interrupted"]


class Searched(Protocol):
    """The `Instance` of an in-memory method, which the other families of methods may not import."""

    @property
    def margins(self) -> Margins: ...
    @property
    def unavoidable(self) -> float: ...
    @property
    def firm_above(self) -> float: ...
    @property
    def tiers(self) -> np.ndarray | None: ...


@dataclass
class Ranking:
    """An order of item ids, with whatever the method learnt of its cost on the way."""

    order: np.ndarray
    guarantee: Guarantee
    cost: float | None = None
    lower_bound: float = 0.0
    details: dict[str, Any] = field(default_factory=dict)
    likely_lower_bound: float | None = None
    # Whether some item can move at no cost; None if that was not looked for.
    other_orders_as_good: bool | None = None
    # What an in-memory method searched, for further questions about its optimum.
    instance: Searched | None = None
    # The items that lead some optimal order, and the one that beats all others; None if not known.
    possible_winners: np.ndarray | None = None
    condorcet_winner: int | None = None
    # Consecutive intervals of the order, for `details` to show by label.
    partition: list[np.ndarray] | None = None
    # Totals of the pairs that were asked about, from a method that made no pass.
    queried: Census | None = None
    # Those that the method fitted for its own use, perhaps roughly.
    ratings: Ratings | None = None
    # Why the work ended, should the order not prove optimal.
    stopped: Stopped = "passes"
    # What the user should hear of how the method ran.
    notes: list[str] = field(default_factory=list)
