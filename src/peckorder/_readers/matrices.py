"""Square matrices whose entry (i, j) is the weight of i's wins over j: arrays, NumPy files and LOLIB."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from functools import partial

import numpy as np

from peckorder._errors import InputError
from peckorder._jit import kernel
from peckorder._stream.source import BATCH_ROWS, Batch, Description, Part, Source


class MatrixSource(Source):
    def __init__(self, matrix: np.ndarray, name: str = "the matrix", layout: str = "matrix") -> None:
        if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biuf":
            raise InputError(
                f"{name}: expected a square matrix of numbers, not {matrix.dtype} of shape {matrix.shape}"
            )
        self._matrix, self._name = matrix, name
        self.labels = range(len(matrix))
        self.description = Description(layout, notes=["entry (i, j) is the wins of i over j"])

    def parts(self) -> Iterator[Batch | Part]:
        step = max(1, BATCH_ROWS // max(1, len(self._matrix)))
        return (partial(self._rows, first, step) for first in range(0, len(self._matrix), step))

    def _rows(self, first: int, count: int) -> Batch:
        block = np.array(self._matrix[first : first + count], np.float64, order="C")
        np.fill_diagonal(block[:, first:], 0)
        bad = ~np.isfinite(block) | (block < 0)
        if bad.any():
            row, column = np.argwhere(bad)[0]
            raise InputError(
                f"{self._name}: entry ({first + row}, {column}) is {block[row, column]}. "
                "Weights must be finite and not negative; write 0 where there is no win."
            )
        return batch_of_block(block, first)


def batch_of_block(block: np.ndarray, first: int) -> Batch:
    """The non-zero entries of the rows of a matrix that start at row `first`."""
    rows = np.count_nonzero(block)
    winners, losers, weights = np.empty(rows + 1, np.int32), np.empty(rows + 1, np.int32), np.empty(rows + 1)
    _list_entries(block, first, winners, losers, weights)
    return Batch(winners[:rows], losers[:rows], None if np.all(weights[:rows] == 1) else weights[:rows])


@kernel
def _list_entries(
    block: np.ndarray, first: int, winners: np.ndarray, losers: np.ndarray, weights: np.ndarray
) -> None:
    k = 0
    for i in range(block.shape[0]):
        for j in range(block.shape[1]):  # always writing spares a branch that cannot be predicted
            winners[k], losers[k], weights[k] = first + i, j, block[i, j]
            k += int(block[i, j] != 0)


def read_numpy(data: bytes, name: str) -> Source:
    try:
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        arrays = [loaded] if isinstance(loaded, np.ndarray) else [loaded[key] for key in loaded.files]
    except (ValueError, OSError, EOFError, MemoryError, zipfile.BadZipFile, zlib.error) as error:
        raise InputError(f"{name}: not a readable NumPy file ({error}). Save it again.") from error
    if len(arrays) != 1:
        raise InputError(f"{name}: holds {len(arrays)} arrays. Save the matrix in a file of its own.")
    return MatrixSource(np.asarray(arrays[0]), name)


def read_lolib(text: str, name: str) -> Source:
    try:
        numbers = np.array(text.split()).astype(np.float64)
        items = int(numbers[0])
    except (ValueError, IndexError, OverflowError) as error:
        raise InputError(f"{name}: a LOLIB file holds a size and then numbers only ({error})") from error
    if items < 0 or len(numbers) != 1 + items * items:
        raise InputError(
            f"{name}: line 1 promises {items} by {items} entries, but {len(numbers) - 1:,} follow. "
            "Check that the file is whole."
        )
    return MatrixSource(numbers[1:].reshape(items, items), name, "LOLIB matrix")
