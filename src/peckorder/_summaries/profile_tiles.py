"""Adding a tile to a profile, in loops that vectorise.

Summing the rows of each bucket gives every column's margins by bucket; the same on the transpose gives every
row's. The few pairs that lie within the band are moved there first.
"""

import numpy as np

from peckorder._jit import kernel
from peckorder._stream.tiles import Tile

_SWAPS = ((4, 0x00000000FFFFFFFF), (2, 0x0000FFFF0000FFFF), (1, 0x00FF00FF00FF00FF))


def add_tile(tile: Tile, ranks: np.ndarray, buckets: np.ndarray, band: np.ndarray, sums: np.ndarray) -> None:
    values, row_ranks, column_ranks = tile.values.copy(), ranks[tile.rows], ranks[tile.columns]
    by_rank = np.argsort(column_ranks).astype(np.uint32)
    nearest = np.searchsorted(column_ranks[by_rank], row_ranks - band.shape[1])
    _move_to_band(values, row_ranks, column_ranks[by_rank], by_rank, nearest, band)
    small = values.dtype == np.int8
    for side, adding, own_ranks, sign in (
        (values, buckets[tile.rows], column_ranks, -1),
        (_transposed(values), buckets[tile.columns], row_ranks, 1),
    ):
        present, numbers = np.unique(adding, return_inverse=True)
        totals = np.zeros((len(present), side.shape[1] + 16), np.int32 if small else np.float64)
        _sum_by_bucket(side, numbers, totals)
        _add_totals(totals, present, own_ranks, sign, sums)


def _transposed(values: np.ndarray) -> np.ndarray:
    if values.dtype != np.int8 or values.shape[0] % 8 or values.shape[1] % 8:
        return np.ascontiguousarray(values.T)
    turned = np.empty(values.shape[::-1], np.int8)
    _transpose_bytes(values.view("<u8"), turned.view("<u8"))
    return turned


@kernel
def _move_to_band(
    values: np.ndarray,
    row_ranks: np.ndarray,
    sorted_ranks: np.ndarray,
    columns: np.ndarray,
    nearest: np.ndarray,
    band: np.ndarray,
) -> None:
    for i in range(len(values)):
        own = row_ranks[i]
        for k in range(nearest[i], len(columns)):
            other, value = sorted_ranks[k], values[i, columns[k]]
            if other - own > band.shape[1]:
                break
            values[i, columns[k]] = 0
            if other > own:
                band[own, other - own - 1] += value
            elif other < own:
                band[other, own - other - 1] -= value


@kernel
def _sum_by_bucket(values: np.ndarray, buckets: np.ndarray, totals: np.ndarray) -> None:
    for i in range(len(values)):
        row, total = values[i], totals[buckets[i]]
        for j in range(len(row)):
            total[j] += row[j]


@kernel
def _add_totals(
    totals: np.ndarray, buckets: np.ndarray, ranks: np.ndarray, sign: int, sums: np.ndarray
) -> None:
    for j in range(len(ranks)):
        row = sums[ranks[j]]
        for k in range(len(buckets)):
            row[buckets[k]] += sign * totals[k, j]


@kernel
def _swap(first: np.uint64, second: np.uint64, stage: int) -> tuple[np.uint64, np.uint64]:
    shift = np.uint64(8 * _SWAPS[stage][0])
    moved = ((first >> shift) ^ second) & np.uint64(_SWAPS[stage][1])
    return first ^ (moved << shift), second ^ moved


@kernel
def _transpose_bytes(words: np.ndarray, turned: np.ndarray) -> None:
    """Eight rows by eight bytes at a time: swap the off-diagonal halves, then quarters, then bytes."""
    for band in range(0, turned.shape[1], 8):
        for column in range(words.shape[1]):
            for block in range(band, min(band + 8, turned.shape[1])):
                top, out = 8 * block, 8 * column
                a, e = _swap(words[top, column], words[top + 4, column], 0)
                b, f = _swap(words[top + 1, column], words[top + 5, column], 0)
                c, g = _swap(words[top + 2, column], words[top + 6, column], 0)
                d, h = _swap(words[top + 3, column], words[top + 7, column], 0)
                (a, c), (b, d), (e, g), (f, h) = (
                    _swap(a, c, 1),
                    _swap(b, d, 1),
                    _swap(e, g, 1),
                    _swap(f, h, 1),
                )
                turned[out, block], turned[out + 1, block] = _swap(a, b, 2)
                turned[out + 2, block], turned[out + 3, block] = _swap(c, d, 2)
                turned[out + 4, block], turned[out + 5, block] = _swap(e, f, 2)
                turned[out + 6, block], turned[out + 7, block] = _swap(g, h, 2)
