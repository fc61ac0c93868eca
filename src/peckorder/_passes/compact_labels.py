"""Very many labels in an array, since as Python objects they would take 40 to 80 bytes each."""

import contextlib
import itertools
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

import numpy as np

# Fewer take little memory as they are, and are quicker to look up one by one.
_LEAST_LABELS = 500_000
_CHUNK = 1 << 16


class CompactLabels(Sequence[Any]):
    """Whole numbers in a NumPy array, or texts in an Arrow one."""

    def __init__(self, values: Any) -> None:
        self._values, self._numbers = values, isinstance(values, np.ndarray)

    def __len__(self) -> int:
        return len(self._values)

    def __getitem__(self, item: Any) -> Any:
        if isinstance(item, slice):
            return self._values[item].tolist()
        return self._values.item(item) if self._numbers else self._values[int(item)].as_py()

    def __iter__(self) -> Iterator[Any]:
        return itertools.chain.from_iterable(self[at : at + _CHUNK] for at in range(0, len(self), _CHUNK))

    def take(self, items: np.ndarray) -> "CompactLabels":
        if self._numbers:
            return CompactLabels(self._values.take(items))
        import pyarrow as pa

        indices = pa.py_buffer(np.ascontiguousarray(items, np.int64))  # `pa.array` would import pandas
        return CompactLabels(
            self._values.take(pa.Array.from_buffers(pa.int64(), len(items), [None, indices]))
        )

    def order(self) -> np.ndarray:
        """As Python would sort them: UTF-8 keeps the order of code points."""
        if self._numbers:
            return np.argsort(self._values)
        import pyarrow.compute as pc

        return np.from_dlpack(pc.sort_indices(self._values)).astype(np.int64)


def compacted(labels: Sequence[Any]) -> Sequence[Hashable]:
    """They stay as they are unless they are many, and all whole numbers or all text."""
    if len(labels) < _LEAST_LABELS or not isinstance(labels, list):
        return labels
    kinds = set(map(type, labels))
    with contextlib.suppress(OverflowError, UnicodeError):
        if kinds == {int}:
            numbers = np.array(labels, np.int64)
            narrow = numbers.astype(np.int32)
            return CompactLabels(narrow if np.array_equal(narrow, numbers) else numbers)
        if kinds == {str}:
            import pyarrow as pa

            sizes = itertools.chain([0], map(len, map(str.encode, labels)))
            buffers = np.fromiter(sizes, np.int64, len(labels) + 1).cumsum(), "".join(labels).encode()
            return CompactLabels(pa.LargeStringArray.from_buffers(len(labels), *map(pa.py_buffer, buffers)))
    return labels


def labels_at(labels: Sequence[Hashable], items: np.ndarray) -> list[Any]:
    """A chunk at a time, so that the ids never all become Python objects."""
    found: list[Any] = [None] * len(items)
    for at in range(0, len(items), _CHUNK):
        ids = items[at : at + _CHUNK]
        chunk = (
            labels.take(ids) if isinstance(labels, CompactLabels) else map(labels.__getitem__, ids.tolist())
        )
        found[at : at + _CHUNK] = chunk
    return found
