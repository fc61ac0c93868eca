"""Dense input as rectangles of a matrix, which summaries can fold without a list of pairs."""

from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._passes.source import Batch, Part, Source

TILE_SIDE = 1024
# A tile with fewer rows, as long ballots give, does not repay sorting its columns.
FEW_ROWS = 32


class Tile(NamedTuple):
    """`values[i, j]` above 0 is a win of that weight for item `top + i` over `left + j`; below 0, a loss.

    Values are contiguous, and int8 or float64. No item meets itself.
    """

    top: int
    left: int
    values: np.ndarray

    @property
    def rows(self) -> slice:
        return slice(self.top, self.top + self.values.shape[0])

    @property
    def columns(self) -> slice:
        return slice(self.left, self.left + self.values.shape[1])

    def batch(self) -> Batch:
        count = np.count_nonzero(self.values)
        winners, losers = np.empty(count + 1, np.int32), np.empty(count + 1, np.int32)
        _list_entries(*self, winners, losers)
        values = self.values
        if values.dtype == np.int8 and values.min(initial=0) >= -1 and values.max(initial=0) <= 1:
            return Batch(winners[:count], losers[:count])
        weights = np.abs(values[values != 0], dtype=np.float64)
        return Batch(winners[:count], losers[:count], None if np.all(weights == 1) else weights)


TilePart = Callable[[], Tile]


class TiledSource(Source):
    @abstractmethod
    def tiles(self) -> Iterator[TilePart]:
        """Start a pass."""

    def parts(self) -> Iterator[Part]:
        return (partial(_as_batch, part) for part in self.tiles())


def lower_spans(items: int, side: int = TILE_SIDE) -> Iterator[tuple[int, int, int, int]]:
    """The top, left, height and width of the tiles that cover every pair once, below the diagonal."""
    for top in range(0, items, side):
        for left in range(0, top + 1, side):
            yield top, left, min(side, items - top), min(side, items - left)


def narrowed(values: np.ndarray) -> np.ndarray:
    """As a tile's values: int8 if that loses nothing."""
    if values.min(initial=0) >= -127 and values.max(initial=0) <= 127:
        small = values.astype(np.int8, order="C")
        if values.dtype.kind != "f" or np.array_equal(small, values):
            return small
    return np.array(values, np.float64, order="C")


def _as_batch(part: TilePart) -> Batch:
    return part().batch()


@kernel
def _list_entries(top: int, left: int, values: np.ndarray, winners: np.ndarray, losers: np.ndarray) -> None:
    """List the decided entries of `values[rows, columns]` in `winners` and `losers`, which have one spare."""
    k = 0
    for i in range(values.shape[0]):
        for j in range(values.shape[1]):  # arithmetic spares branches that cannot be predicted
            swap = (left + j - top - i) * int(values[i, j] < 0)
            winners[np.uint64(k)], losers[np.uint64(k)] = top + i + swap, left + j - swap
            k += int(values[i, j] != 0)
