"""Each item's exact margins against its neighbours in an order, and summed margins against the rest.

A margin is wins less losses. Rows are by rank in the order, not by id.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from peckorder._jit import kernel
from peckorder._stream.source import Batch


@dataclass(frozen=True)
class Shape:
    width: int
    buckets: int
    band_type: np.dtype
    sum_type: np.dtype


class Profile:
    """`band[r, d - 1]` is rank r's margin over rank r + d; `sums[r, b]` over bucket b beyond the band."""

    def __init__(self, shape: Shape, ranks: np.ndarray, bucket_of_rank: np.ndarray) -> None:
        self.band = np.zeros((len(ranks), shape.width), shape.band_type)
        self.sums = np.zeros((len(ranks), shape.buckets), shape.sum_type)
        self.bucket_of_rank = bucket_of_rank
        self.cost = 0.0
        self._ranks = ranks

    @property
    def nbytes(self) -> int:
        return self.band.nbytes + self.sums.nbytes

    def update(self, batch: Batch) -> None:
        self.cost += _add_margins(*batch, self._ranks, self.bucket_of_rank, self.band, self.sums)

    def merge(self, other: Self) -> None:
        self.band += other.band
        self.sums += other.sums
        self.cost += other.cost


@kernel
def _add_margins(
    winners: np.ndarray,
    losers: np.ndarray,
    weights: np.ndarray | None,
    ranks: np.ndarray,
    bucket_of_rank: np.ndarray,
    band: np.ndarray,
    sums: np.ndarray,
) -> float:
    width = band.shape[1]
    cost = 0
    for k in range(len(winners)):
        weight = 1 if weights is None else weights[k]
        # Unsigned indices spare the check for negative ones.
        u, v = np.uint32(ranks[np.uint32(winners[k])]), np.uint32(ranks[np.uint32(losers[k])])
        gap = int(np.int64(v) - np.int64(u))
        cost += (gap < 0) * weight
        if abs(gap) > width:
            sums[u, np.uint32(bucket_of_rank[v])] += weight
            sums[v, np.uint32(bucket_of_rank[u])] -= weight
        elif gap > 0:
            band[u, gap - 1] += weight
        elif gap < 0:
            band[v, -gap - 1] -= weight
    return cost
