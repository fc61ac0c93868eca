"""Adding a tile to a profile, in loops that vectorise.

Here sums are kept by bucket and then by id, so each row of a tile is added to one stretch of them, and each
row of its transpose to another. The few pairs that lie within the band are then moved there.
"""

import numpy as np

from peckorder._jit import kernel
from peckorder._stream.tiles import Tile

_STRIP = 256
_SWAPS = ((4, 0x00000000FFFFFFFF), (2, 0x0000FFFF0000FFFF), (1, 0x00FF00FF00FF00FF))


def add_tile(tile: Tile, ranks: np.ndarray, buckets: np.ndarray, band: np.ndarray, sums: np.ndarray) -> None:
    """`sums[b, u]` is the margin of item u over bucket b."""
    top, left, values = tile
    _add_rows(values, buckets[tile.rows], -1, sums, left, values.shape[1])
    if values.dtype == np.int8 and not (values.shape[0] % 8 or values.shape[1] % 8):
        # Rows a little longer than a power of two do not evict one another from the cache.
        turned = np.empty((values.shape[1], _STRIP + 64), np.int8)
        for first in range(0, len(values), _STRIP):
            strip = values[first : first + _STRIP]
            _transpose_bytes(strip.view("<u8"), turned.view("<u8"))
            _add_rows(turned, buckets[tile.columns], 1, sums, top + first, len(strip))
    else:
        _add_rows(np.ascontiguousarray(values.T), buckets[tile.columns], 1, sums, top, len(values))
    by_rank = np.argsort(ranks[tile.columns])
    sorted_ranks = ranks[tile.columns][by_rank]
    rows = np.argsort(ranks[tile.rows])
    _move_to_band(*tile, rows, by_rank, sorted_ranks, ranks, buckets, band, sums)


@kernel
def _add_rows(
    values: np.ndarray, buckets: np.ndarray, sign: int, sums: np.ndarray, start: int, width: int
) -> None:
    for i in range(len(values)):
        row, stretch = values[i], sums[buckets[i], start : start + width]
        if sign > 0:
            for j in range(width):
                stretch[j] += row[j]
        else:
            for j in range(width):
                stretch[j] -= row[j]


@kernel
def _move_to_band(
    top: int,
    left: int,
    values: np.ndarray,
    rows: np.ndarray,
    columns: np.ndarray,
    column_ranks: np.ndarray,
    ranks: np.ndarray,
    buckets: np.ndarray,
    band: np.ndarray,
    sums: np.ndarray,
) -> None:
    """`rows` and `columns` are in order of rank."""
    width, first = band.shape[1], 0
    for i in rows:
        u, own = np.uint32(top + i), ranks[top + i]
        while first < len(columns) and column_ranks[first] < own - width:
            first += 1
        for k in range(first, len(columns)):
            gap = column_ranks[k] - own
            if gap > width:
                break
            v, value = np.uint32(left + columns[k]), values[i, np.uint32(columns[k])]
            sums[buckets[v], u] -= value
            sums[buckets[u], v] += value
            if gap:
                band[np.uint32(min(own, column_ranks[k])), np.uint32(abs(gap) - 1)] += (
                    value if gap > 0 else -value
                )


@kernel
def _swap(first: np.uint64, second: np.uint64, stage: int) -> tuple[np.uint64, np.uint64]:
    shift = np.uint64(8 * _SWAPS[stage][0])
    moved = ((first >> shift) ^ second) & np.uint64(_SWAPS[stage][1])
    return first ^ (moved << shift), second ^ moved


@kernel
def _transpose_bytes(words: np.ndarray, turned: np.ndarray) -> None:
    """Eight rows by eight bytes at a time: swap the off-diagonal halves, then quarters, then bytes."""
    count = words.shape[1]
    swapped = np.empty((8, 8 * count + 8), np.uint64)
    for band in range(0, len(words), 64):
        blocks = min(8, (len(words) - band) // 8)
        for block in range(blocks):
            rows, out = words[band + 8 * block :], swapped[block]
            for k in range(count):
                (a, e), (b, f) = _swap(rows[0, k], rows[4, k], 0), _swap(rows[1, k], rows[5, k], 0)
                (c, g), (d, h) = _swap(rows[2, k], rows[6, k], 0), _swap(rows[3, k], rows[7, k], 0)
                (a, c), (b, d) = _swap(a, c, 1), _swap(b, d, 1)
                (e, g), (f, h) = _swap(e, g, 1), _swap(f, h, 1)
                out[8 * k], out[8 * k + 1] = _swap(a, b, 2)
                out[8 * k + 2], out[8 * k + 3] = _swap(c, d, 2)
                out[8 * k + 4], out[8 * k + 5] = _swap(e, f, 2)
                out[8 * k + 6], out[8 * k + 7] = _swap(g, h, 2)
        for j in range(8 * count):
            for block in range(8):  # whatever lies beyond the last block is never read
                turned[j, np.uint32(band // 8 + block)] = swapped[block, j]
