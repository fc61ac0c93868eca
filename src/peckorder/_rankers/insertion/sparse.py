"""Insertion moves on sparse margins: an item's cost changes only where it passes one of its opponents."""

import numpy as np
from scipy.sparse import csr_array

from peckorder._jit import kernel
from peckorder._rankers.insertion.noise import REACH, gumbel, uniform
from peckorder._summaries.cost import ranks_of

# How many matrix entries the dense sweep reads in the time that this one spends on an opponent.
WORK_PER_ENTRY = 16


class SparseProblem:
    """Ordering a strongly connected set of items, in time that follows the number of pairs that met."""

    def __init__(self, margins: csr_array) -> None:
        margins.sort_indices()
        self._starts, self._opponents = margins.indptr.astype(np.int64), margins.indices.astype(np.int32)
        self._margins = margins.data
        self._degrees = np.diff(self._starts)
        self.sweep_work = WORK_PER_ENTRY * margins.nnz
        self.total_margin = float(np.abs(margins.data).sum()) / 2
        self.typical_margin = 2 * self.total_margin / margins.nnz

    def sweep(self, order: np.ndarray, temperature: float, seed: int) -> float:
        keys = ranks_of(order).astype(np.float64)
        gain = _sweep(self._starts, self._opponents, self._margins, keys, temperature, seed)
        order[:] = np.argsort(keys, kind="stable")
        return gain

    def cost(self, order: np.ndarray) -> float:
        ranks = ranks_of(order)
        upset = (ranks[self._opponents] < np.repeat(ranks, self._degrees)) & (self._margins > 0)
        return float(self._margins[upset].sum())


@kernel
def _sweep(
    starts: np.ndarray,
    opponents: np.ndarray,
    margins: np.ndarray,
    keys: np.ndarray,
    temperature: float,
    seed: int,
) -> float:
    """Give each item a key in the best gap between its opponents' keys."""
    items = len(keys)
    scratch = np.empty(items)
    total = 0.0
    for u in range(items):
        first, degree = starts[u], starts[u + 1] - starts[u]
        others = scratch[:degree]
        for k in range(degree):
            others[k] = keys[opponents[first + k]]
        by_key = np.argsort(others)
        cost = current = chosen = 0.0
        best, gap = temperature * gumbel(seed, u, 0), 0
        for k in range(degree):
            cost += margins[first + by_key[k]]
            if others[by_key[k]] < keys[u]:
                current = cost
            if REACH * temperature - cost > best:
                value = temperature * gumbel(seed, u, k + 1) - cost
                if value > best:
                    best, gap, chosen = value, k + 1, cost
        low = others[by_key[gap - 1]] if gap else -1.0
        high = others[by_key[gap]] if gap < degree else float(items)
        # Anywhere in the gap costs the same; wandering across it opens moves for other items.
        keys[u] = low + (high - low) * uniform(seed, u, items + 1)
        total += current - chosen
    return total
