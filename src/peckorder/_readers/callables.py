"""Sources that call the user's code on every pass, and store nothing."""

import numbers
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from peckorder._errors import InputError
from peckorder._stream.source import BATCH_ROWS, MAX_ITEMS, Batch, Description, Part, Source


def from_batches(factory: Callable[[], Iterable[Any]], items: int) -> Source:
    """Comparisons from `factory()`, which starts a pass and yields (winners, losers[, weights]) arrays.

    Ids run from 0 to `items` - 1. Every pass must give the same rows, in any order; that is checked.
    """
    return BatchSource(factory, items)


def from_function(beats: Callable[[np.ndarray, np.ndarray], Any], items: int) -> Source:
    """Comparisons computed on demand: `beats(u, v)` takes id arrays and gives bools or signed margins.

    A pass asks about each pair once, with u < v, one call at a time. A margin of 0 is a tie.
    """
    return FunctionSource(beats, items)


class _CallableSource(Source):
    volatile = True
    _function: Callable[..., Any]
    _items: int

    def __init__(self, function: Callable[..., Any], items: int, layout: str) -> None:
        if not callable(function):
            raise InputError(f"expected a function to call on each pass, not {type(function).__name__}")
        if not isinstance(items, numbers.Integral) or not 0 <= items <= MAX_ITEMS:
            raise InputError(f"items must be a whole number from 0 to {MAX_ITEMS:,}, not {items!r}")
        self._function, self._items = function, int(items)
        self.labels = range(self._items)
        self.description = Description(layout)


class BatchSource(_CallableSource):
    def __init__(self, factory: Callable[[], Iterable[Any]], items: int) -> None:
        super().__init__(factory, items, "batches")

    def parts(self) -> Iterator[Batch | Part]:
        for number, given in enumerate(self._function(), 1):
            columns = [np.asarray(column) for k, column in enumerate(given) if k != 2 or column is not None]
            if len(columns) not in (2, 3) or any(c.ndim != 1 or len(c) != len(columns[0]) for c in columns):
                raise InputError(f"batch {number}: give (winners, losers[, weights]), arrays of one length")
            for start in range(0, len(columns[0]), BATCH_ROWS):
                yield self._checked(number, *(column[start : start + BATCH_ROWS] for column in columns))

    def _checked(self, number: int, winners: np.ndarray, losers: np.ndarray, weights: Any = None) -> Batch:
        """A copy, since the factory may refill its arrays while another thread reads this batch."""
        for ids in (winners, losers):
            if ids.dtype.kind not in "iu" or ids.min() < 0 or ids.max() >= self._items:
                raise InputError(f"batch {number}: ids must be integers from 0 to {self._items - 1}")
        if weights is not None:
            if weights.dtype.kind not in "biuf" or not np.all(np.isfinite(weights) & (weights >= 0)):
                raise InputError(f"batch {number}: weights must be finite numbers, not negative")
            weights = weights.astype(np.float64)
        return Batch(winners.astype(np.int32), losers.astype(np.int32), weights)


class FunctionSource(_CallableSource):
    def __init__(self, beats: Callable[[np.ndarray, np.ndarray], Any], items: int) -> None:
        super().__init__(beats, items, "function")
        self.query = self._margins

    def _margins(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        # Copies, in case the function changes its arguments.
        answers = np.asarray(self._function(u.copy(), v.copy()))
        if answers.shape != u.shape or answers.dtype.kind not in "biuf" or not np.isfinite(answers).all():
            raise InputError("beats(u, v) must give one bool or finite number for each pair")
        return 2.0 * answers - 1 if answers.dtype == bool else answers.astype(np.float64)

    def parts(self) -> Iterator[Batch | Part]:
        ties = 0
        step = max(1, BATCH_ROWS // max(1, self._items))
        for first in range(0, self._items - 1, step):
            rows = np.arange(first, min(first + step, self._items - 1), dtype=np.int32)
            u = np.repeat(rows, self._items - 1 - rows)
            v = np.concatenate([np.arange(row + 1, self._items, dtype=np.int32) for row in rows])
            margins = self._margins(u, v)
            ties += len(margins) - int(np.count_nonzero(margins))
            yield partial(Batch.of_margins, u, v, margins)
        self.description.ties = ties
