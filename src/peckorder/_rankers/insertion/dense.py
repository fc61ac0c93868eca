"""Insertion moves on a full matrix of margins: O(n) for each item."""

import numpy as np

from peckorder._jit import kernel
from peckorder._rankers.insertion.noise import REACH, gumbel


class DenseProblem:
    """Ordering some of a matrix's items. Its cost is the sum of the margins that an order contradicts."""

    def __init__(self, margins: np.ndarray, members: np.ndarray) -> None:
        self._margins = margins
        self.sweep_work = len(members) ** 2
        _, total, pairs = _totals(margins, members, np.empty(len(members), np.int64))
        self.total_margin = total
        self.typical_margin = total / max(1, pairs)

    def sweep(self, order: np.ndarray, temperature: float, seed: int) -> float:
        return _sweep(self._margins, order, order.copy(), np.empty(len(order)), temperature, seed)

    def cost(self, order: np.ndarray) -> float:
        return _totals(self._margins, order, np.empty(len(order), np.int64))[0]


def uncrossed_cuts(margins: np.ndarray, order: np.ndarray) -> np.ndarray:
    """The places where no upset spans the order, so that each side can be solved alone."""
    reach = np.empty(len(order), np.int64)
    _totals(margins, order, reach)
    return np.flatnonzero(np.maximum.accumulate(reach)[:-1] == np.arange(len(order) - 1)) + 1


@kernel
def _totals(margins: np.ndarray, order: np.ndarray, reach: np.ndarray) -> tuple[float, float, int]:
    """Cost, total margin and decided pairs; `reach[i]` becomes the last place that upsets place i, or i."""
    cost = total = 0.0
    pairs = 0
    for i in range(len(order)):
        row, last = margins[order[i]], i
        for j in range(i + 1, len(order)):
            margin = float(row[np.uint32(order[j])])
            cost -= min(margin, 0.0)
            total += abs(margin)
            pairs += int(margin != 0)
            last = j if margin < 0 else last
        reach[i] = last
    return cost, total, pairs


@kernel
def _sweep(
    margins: np.ndarray,
    order: np.ndarray,
    movers: np.ndarray,
    costs: np.ndarray,
    temperature: float,
    seed: int,
) -> float:
    total = 0.0
    for u in movers:
        row = margins[u]
        # costs[j] is u's cost, up to a constant, just below place j; it is 0 at the top.
        cost = least = 0.0
        below, start = -1, 0
        for j in range(len(order)):
            v = order[j]
            cost += float(row[np.uint32(v)])
            costs[j] = cost
            if cost <= least:
                least, below = cost, j
            if v == u:
                start = j
        if temperature > 0:
            best, below = temperature * gumbel(seed, int(u), len(order)), -1
            for j in range(len(order)):
                if costs[j] < least + REACH * temperature and j != start:
                    value = temperature * gumbel(seed, int(u), j) - costs[j]
                    if value > best:
                        best, below = value, j
        total += costs[start] - (costs[below] if below >= 0 else 0.0)
        target = below if below >= start else below + 1
        for j in range(start, target):
            order[j] = order[j + 1]
        for j in range(start, target, -1):
            order[j] = order[j - 1]
        order[target] = u
    return total
