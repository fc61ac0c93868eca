"""Short moves: insertion search within the band's width of each item."""

import numpy as np

from peckorder._jit import kernel

# In units of the largest margin; above the rounding error of float32 estimates.
LEAST_GAIN = 1e-4


@kernel
def sweep_near(
    order: np.ndarray,
    band: np.ndarray,
    bucket: np.ndarray,
    mean: np.ndarray,
    between: np.ndarray,
    scale: float,
) -> float:
    """Move each item to its best place nearby, in O(width) an item. Returns the model's gain."""
    items, width = band.shape
    place = np.empty(items, np.int32)
    for at in range(items):
        place[order[at]] = at
    unit = 1.0 / scale
    total = 0.0
    for u in range(items):
        start, own = int(place[u]), bucket[u]
        best, target = 1e-12, start
        for step in (-1, 1):
            gain, doubt = 0.0, 0.0
            stop = max(-1, start - width - 1) if step < 0 else min(items, start + width + 1)
            for at in range(start + step, stop, step):
                v = int(order[at])
                if abs(v - u) > width:
                    margin = min(1.0, max(-1.0, mean[u, bucket[v]] - mean[v, own] - between[own, bucket[v]]))
                    doubt = LEAST_GAIN
                elif v > u:
                    margin = band[u, v - u - 1] * unit
                else:
                    margin = -(band[v, u - v - 1] * unit)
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
