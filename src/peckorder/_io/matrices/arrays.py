"""Square matrices whose entry (i, j) is the weight of i's wins over j."""

from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from peckorder._core.errors import InputError
from peckorder._passes.source import Description
from peckorder._passes.tiles import TILE_SIDE, Tile, TiledSource, TilePart, narrowed


def whole_total(weight: float) -> int | None:
    """The number of comparisons in a matrix of this total weight. Without one, its cells are counted."""
    return int(weight) if float(weight).is_integer() else None


def require_square(matrix: Any, name: str) -> None:
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
        raise InputError(
            f"{name}: expected a square matrix of numbers, not {matrix.dtype} of shape {matrix.shape}"
        )


class MatrixSource(TiledSource):
    def __init__(
        self,
        matrix: np.ndarray,
        name: str = "the matrix",
        layout: str = "matrix",
        labels: Sequence[Hashable] | None = None,
        reverse: bool = False,
    ) -> None:
        require_square(matrix, name)
        self._matrix, self._name, self._reverse = matrix.T if reverse else matrix, name, reverse
        self.labels = range(len(matrix)) if labels is None else labels
        meaning = "j over i" if reverse else "i over j"
        self.description = Description(layout, notes=[f"entry (i, j) is the wins of {meaning}"])
        with np.errstate(over="ignore", invalid="ignore"):  # bad entries are refused as their tiles are made
            rows = enumerate(np.asarray(np.ma.filled(matrix, 0)))
            weight = sum(row[:k].sum(dtype=float) + row[k + 1 :].sum(dtype=float) for k, row in rows)
        self.description.comparisons = whole_total(weight)
        if masked := int(np.count_nonzero(np.ma.getmask(matrix))):
            self.description.notes.append(f"masked entries, read as no wins: {masked:,}")

    def tiles(self) -> Iterator[TilePart]:
        starts = range(0, len(self._matrix), TILE_SIDE)
        return (partial(self._tile, top, left) for top in starts for left in starts)

    def _tile(self, top: int, left: int) -> Tile:
        entries = self._matrix[top : top + TILE_SIDE, left : left + TILE_SIDE]
        block = np.array(np.ma.filled(entries, 0), order="C")
        if top == left:
            np.fill_diagonal(block, 0)
        if not 0 <= block.min() <= block.max() < np.inf:
            row, column = np.argwhere(~np.isfinite(block) | (block < 0))[0]
            labels = self.labels or ()
            entry = (labels[top + row], labels[left + column])[:: -1 if self._reverse else 1]
            raise InputError(
                f"{self._name}: entry {entry} is {float(block[row, column])}. "
                "Weights must be finite and not negative; write 0 where there is no win."
            )
        return Tile(top, left, narrowed(block))
