"""The optimum of a few items, by dynamic programming over their subsets."""

import numpy as np

from peckorder._core.compiling import kernel

MOST_ITEMS = 16


def table_bytes(items: int) -> int:
    """A cost and a last item for each subset."""
    return 9 << items


def solve_exactly(wins: np.ndarray) -> np.ndarray:
    """An order of least cost, in O(2^n n^2) time, for `wins[u, v]` the weight of u's wins over v."""
    order = np.empty(len(wins), np.int32)
    subsets = 1 << len(wins)
    fill_best_order(
        np.ascontiguousarray(wins, np.float64), np.zeros(subsets), np.zeros(subsets, np.int8), order
    )
    return order


@kernel
def fill_best_order(wins: np.ndarray, least: np.ndarray, last: np.ndarray, order: np.ndarray) -> None:
    """`solve_exactly` for kernels. `least[2^n]`, which begins with a 0, and `last[2^n]` are scratch.

    They come to hold, for each bit set of items, its least cost and the last item of its best order.
    """
    items = len(wins)
    for subset in range(1, len(least)):
        least[subset] = np.inf
        for u in range(items):
            if subset >> u & 1:
                rest = subset ^ (1 << u)
                cost = least[rest]
                for v in range(items):
                    cost += wins[u, v] * (rest >> v & 1)
                if cost <= least[subset]:
                    least[subset], last[subset] = cost, u
    subset = len(least) - 1
    for place in range(items - 1, -1, -1):
        order[place] = last[subset]
        subset ^= 1 << int(order[place])
