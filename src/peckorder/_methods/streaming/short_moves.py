"""Short moves: insertion search within the band's width of each item."""

from concurrent.futures import Executor

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._core.orders import ranks_of
from peckorder._methods.streaming.estimated_margins import Model, shares_of, shift_at

# In units of the largest margin; above the rounding error of float32 estimates.
LEAST_GAIN = 1e-4


def sweep_near(order: np.ndarray, model: Model, turn: int, pool: Executor) -> float:
    """Move each item to its best place nearby, in O(width) an item. Returns the model's gain.

    Intervals of the order are swept side by side. Their edges shift with each `turn`.
    """
    count, places = shares_of(len(order)), ranks_of(order)
    edges = np.arange(count + 1) * len(order) // count
    edges[1:-1] += int(len(order) / count * (shift_at(turn) - 0.5) / 8)
    sweeps = [pool.submit(_sweep, order, places, edges[k], edges[k + 1], *model) for k in range(count)]
    return sum(sweep.result() for sweep in sweeps)


@kernel
def _sweep(
    order: np.ndarray,
    place: np.ndarray,
    first: int,
    end: int,
    band: np.ndarray,
    bucket: np.ndarray,
    mean: np.ndarray,
    between: np.ndarray,
    scale: float,
) -> float:
    """Move each item of `order[first:end]` to its best place there within the band's width. Returns the gain.

    `place[items]` is kept the inverse of `order`, and the arguments from `band` on are a `Model`.
    """
    width = band.shape[1]
    unit = 1.0 / scale
    total = 0.0
    for u in np.sort(order[first:end]):
        start, own = int(place[u]), bucket[u]
        best, target = 1e-12, start
        for step in (-1, 1):
            gain, doubt = 0.0, 0.0
            stop = max(first - 1, start - width - 1) if step < 0 else min(end, start + width + 1)
            for at in range(start + step, stop, step):
                v = int(order[np.uint32(at)])
                if abs(v - u) > width:
                    margin = min(1.0, max(-1.0, mean[u, bucket[v]] - mean[v, own] - between[own, bucket[v]]))
                    doubt = LEAST_GAIN
                elif v > u:
                    margin = band[np.uint32(u), np.uint32(v - u - 1)] * unit
                else:
                    margin = -(band[np.uint32(v), np.uint32(u - v - 1)] * unit)
                gain -= step * margin
                if gain - doubt > best:
                    best, target = gain - doubt, at
        if target != start:
            step = 1 if target > start else -1
            for at in range(start, target, step):
                order[at] = order[at + step]
                place[order[at]] = at
            order[target], place[u] = u, target
            total += best
    return total * scale
