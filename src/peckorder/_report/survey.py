"""What the report reads from the data: the binned matrices and the longest upsets."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from peckorder._api.eligible import without_items
from peckorder._api.naming import ids_in_order
from peckorder._api.results import Result
from peckorder._core.compiling import kernel
from peckorder._core.errors import InputError
from peckorder._core.orders import decoded_pairs, pair_codes, ranks_of
from peckorder._passes.census import Census
from peckorder._passes.run import Run
from peckorder._passes.runner import Runner
from peckorder._passes.source import Batch
from peckorder._summaries.together import Together

_MOST_UNBINNED = 400
_BINS = 200
_UPSETS_KEPT = 20


class LongestUpsets:
    """The `kept` pairs whose winner stands furthest below its loser, each with the weight of those wins.

    A pair's span is known from any one of its rows, so a pair that is pushed out can never return.
    """

    def __init__(self, ranks: np.ndarray, kept: int) -> None:
        self.weights: np.ndarray = np.empty(0)
        # Falling span, then the loser's rank, in one number that sorts.
        self._keys = np.empty(0, np.int64)
        self._ranks = ranks
        self._kept = kept
        self.nbytes = 16 * kept

    def update(self, batch: Batch) -> None:
        upper = self._ranks[batch.losers]
        spans = self._ranks[batch.winners] - upper
        least = -(self._keys[-1] >> 32) if len(self._keys) == self._kept else 1
        rows = np.flatnonzero(spans >= least)
        weights = np.ones(len(rows)) if batch.weights is None else batch.weights[rows]
        keys = pair_codes(-spans[rows], upper[rows])
        self._add(keys[weights > 0], weights[weights > 0])

    def merge(self, other: Self) -> None:
        self._add(other._keys, other.weights)

    def places(self) -> tuple[np.ndarray, np.ndarray]:
        """The ranks, from 0, of the winners and of the losers, longest upset first."""
        falls, losers = decoded_pairs(self._keys)
        return losers - falls, losers

    def _add(self, keys: np.ndarray, weights: np.ndarray) -> None:
        keys, which = np.unique(np.append(self._keys, keys), return_inverse=True)
        totals = np.bincount(which, np.append(self.weights, weights))
        self._keys, self.weights = keys[: self._kept], totals[: self._kept]


class Grids:
    """`wins[k, i, j]` is the weight of bin i's wins over bin j, and `costs[k]` the cost, in order k."""

    def __init__(self, ranks: np.ndarray, bins: int) -> None:
        self.wins = np.zeros((len(ranks), bins, bins))
        self.costs = np.zeros(len(ranks))
        self._ranks = ranks
        self._bins = (ranks.astype(np.int64) * bins // max(1, ranks.shape[1])).astype(np.uint32)
        self.nbytes = self.wins.nbytes + self._bins.nbytes

    def update(self, batch: Batch) -> None:
        for k, wins in enumerate(self.wins):
            self.costs[k] += _add_wins(*batch, self._ranks[k], self._bins[k], wins)

    def merge(self, other: Self) -> None:
        self.wins += other.wins
        self.costs += other.costs


@kernel
def _add_wins(
    winners: np.ndarray,
    losers: np.ndarray,
    weights: np.ndarray | None,
    ranks: np.ndarray,
    bins: np.ndarray,
    wins: np.ndarray,
) -> float:
    """Add rows to `wins[bins, bins]`, and return their cost. `ranks` and `bins` are by item."""
    cost = 0.0
    for k in range(len(winners)):
        u, v = np.uint32(winners[k]), np.uint32(losers[k])
        weight = (u != v) * (1.0 if weights is None else weights[k])
        wins[bins[u], bins[v]] += weight
        cost += (ranks[u] > ranks[v]) * weight
    return cost


@dataclass
class Survey:
    """The grids are of the result's order, then of the order by wins."""

    # Over the items that were ranked, whose `ids` are listed best first.
    run: Run
    ids: np.ndarray
    census: Census
    grids: Grids
    longest: LongestUpsets


def take_survey(runner: Runner, result: Result) -> Survey:
    """Two passes: one for the order by wins, one for the rest."""
    require_result(result)
    run = Run(runner)
    census = run.census()
    if not np.isclose(census.total_weight, result.total_weight, rtol=1e-9, atol=0):
        raise InputError(
            f"the result ranks comparisons of total weight {result.total_weight:,}, but the data have "
            f"{census.total_weight:,.10g}. Give the data that were ranked; for an iterator or a pipe, "
            "which can be read only once, give both calls the same list or the same peckorder.read(...)."
        )
    if result.excluded:
        runner = without_items(runner, result.excluded)
        run = Run(runner)
        census = run.census()
    ids = ids_in_order(runner.source.labels or (), result.order)
    ranks = np.stack([ranks_of(ids), ranks_of(census.order_by_wins())])
    bins = max(1, census.items) if census.items <= _MOST_UNBINNED else _BINS
    both = runner.run(
        "drawing the matrix", lambda: Together(Grids(ranks, bins), LongestUpsets(ranks[0], _UPSETS_KEPT))
    )
    return Survey(run, ids, census, both.first, both.second)


def require_result(result: Any) -> None:
    if not isinstance(result, Result):
        raise InputError(f"give the result of peckorder.rank, not a {type(result).__name__}")
