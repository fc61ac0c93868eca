"""Each item's exact margins against its neighbours in an order, and summed margins against the rest.

A margin is wins less losses. Rows are by rank in the order, not by id.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from peckorder._jit import kernel
from peckorder._stream.source import Batch
from peckorder._stream.tiles import Tile
from peckorder._summaries.cost import tile_cost
from peckorder._summaries.profile_tiles import add_tile

# Unweighted rows reach a table of more than this many bytes through queues, one for each stretch of it that
# fits in cache. A queue entry is twice a counter's index, plus 1 to add rather than subtract.
_CACHED_BYTES = 1 << 23
_STRETCH_BITS = 19
_ROWS_AT_ONCE = 2048
# An odd number of cache lines, so that the queues' ends do not evict one another.
_QUEUE_LENGTH = (1 << 15) - 16


@dataclass(frozen=True)
class Shape:
    width: int
    buckets: int
    band_type: np.dtype
    sum_type: np.dtype


def _queue_count(counters: int, sum_type: np.dtype) -> int:
    large = counters * sum_type.itemsize > _CACHED_BYTES and counters < 2**31
    return (2 * counters >> _STRETCH_BITS) + 1 if large else 0


def queue_bytes(counters: int, sum_type: np.dtype) -> int:
    return 4 * _QUEUE_LENGTH * _queue_count(counters, sum_type)


class Profile:
    """`band[r, d - 1]` is rank r's margin over rank r + d; `sums[r, b]` over bucket b beyond the band."""

    def __init__(self, shape: Shape, ranks: np.ndarray, bucket_of_rank: np.ndarray) -> None:
        self.band = np.zeros((len(ranks), shape.width), shape.band_type)
        self.bucket_of_rank = bucket_of_rank
        self.cost = 0.0
        self._sums = np.zeros((len(ranks), shape.buckets), shape.sum_type)
        # Tiles want the sums by bucket and id instead; they are turned back when they are read.
        self._turned = False
        self._ranks, self._buckets = ranks, bucket_of_rank.astype(np.uint8)[ranks]
        queues = _queue_count(self._sums.size, shape.sum_type)
        self._queues = np.zeros((queues, _QUEUE_LENGTH), np.uint32)
        self._lengths = np.zeros(queues, np.uint32)

    @property
    def nbytes(self) -> int:
        return self.band.nbytes + self._sums.nbytes + self._queues.nbytes

    @property
    def sums(self) -> np.ndarray:
        _drain(self._queues, self._lengths, 0, self._sums.ravel())
        if self._turned:
            self._sums, self._turned = _by_rank(self._sums, self._ranks), False
        return self._sums

    def update(self, batch: Batch) -> None:
        tables = self._ranks, self._buckets, self.band, self.sums if self._turned else self._sums
        if batch.weights is None and len(self._queues):
            self.cost += _queue_margins(batch.winners, batch.losers, *tables, self._queues, self._lengths)
        else:
            self.cost += _add_margins(*batch, *tables)

    def update_tile(self, tile: Tile) -> None:
        if not self._turned:
            sums = self.sums
            self._sums = sums[self._ranks].T.copy() if sums.any() else sums.reshape(sums.shape[::-1])
            self._turned = True
        self.cost += tile_cost(tile, self._ranks)
        add_tile(tile, self._ranks, self._buckets, self.band, self._sums)

    def merge(self, other: Self) -> None:
        self.band += other.band
        if self._turned and other._turned:
            self._sums += other._sums
        else:
            np.add(self.sums, other.sums, out=self.sums)
        self.cost += other.cost


@kernel
def _by_rank(turned: np.ndarray, ranks: np.ndarray) -> np.ndarray:
    sums = np.empty((len(ranks), len(turned)), turned.dtype)
    for item in range(len(ranks)):
        for bucket in range(len(turned)):
            sums[ranks[item], bucket] = turned[bucket, item]
    return sums


@kernel
def _add_margins(
    winners: np.ndarray,
    losers: np.ndarray,
    weights: np.ndarray | None,
    ranks: np.ndarray,
    buckets: np.ndarray,
    band: np.ndarray,
    sums: np.ndarray,
) -> float:
    width = band.shape[1]
    cost = 0
    for k in range(len(winners)):
        weight = 1 if weights is None else weights[k]
        # Unsigned indices spare the check for negative ones.
        winner, loser = np.uint32(winners[k]), np.uint32(losers[k])
        u, v = np.uint32(ranks[winner]), np.uint32(ranks[loser])
        gap = int(np.int64(v) - np.int64(u))
        cost += (gap < 0) * weight
        if abs(gap) > width:
            sums[u, buckets[loser]] += weight
            sums[v, buckets[winner]] -= weight
        elif gap > 0:
            band[u, gap - 1] += weight
        elif gap < 0:
            band[v, -gap - 1] -= weight
    return cost


@kernel
def _queue_margins(
    winners: np.ndarray,
    losers: np.ndarray,
    ranks: np.ndarray,
    buckets: np.ndarray,
    band: np.ndarray,
    sums: np.ndarray,
    queues: np.ndarray,
    lengths: np.ndarray,
) -> int:
    width, stride, cost = band.shape[1], sums.shape[1], 0
    entries, near = np.empty(2 * _ROWS_AT_ONCE, np.uint32), np.empty(_ROWS_AT_ONCE + 1, np.int64)
    for first in range(0, len(winners), _ROWS_AT_ONCE):
        some_winners, some_losers, count = winners[first : first + _ROWS_AT_ONCE], losers[first:], 0
        for k in range(len(some_winners)):
            winner, loser = np.uint32(some_winners[k]), np.uint32(some_losers[k])
            u, v = int(ranks[winner]), int(ranks[loser])
            entries[2 * k] = 2 * (u * stride + int(buckets[loser])) + 1
            entries[2 * k + 1] = 2 * (v * stride + int(buckets[winner]))
            near[np.uint32(count)] = k
            cost, count = cost + int(v < u), count + int(abs(u - v) <= width)
        for k in near[:count]:
            u, v = int(ranks[some_winners[k]]), int(ranks[some_losers[k]])
            entries[2 * k + 1] = entries[2 * k] - 1  # the two now cancel
            if u != v:
                band[min(u, v), abs(u - v) - 1] += 1 if u < v else -1
        for k in range(2 * len(some_winners)):
            queue = entries[k] >> np.uint32(_STRETCH_BITS)
            queues[queue, lengths[queue]] = entries[k]
            lengths[queue] += 1
        _drain(queues, lengths, queues.shape[1] - len(entries), sums.ravel())
    return cost


@kernel
def _drain(queues: np.ndarray, lengths: np.ndarray, longest: int, counters: np.ndarray) -> None:
    for queue in range(len(queues)):
        if lengths[queue] > longest:
            entries = queues[queue]
            for k in range(lengths[queue]):
                counters[entries[k] >> np.uint32(1)] += 2 * np.int32(entries[k] & np.uint32(1)) - 1
            lengths[queue] = 0
