"""Python rows of (winner, loser[, weight]). They are read once, so an iterator will do."""

import itertools
import math
import numbers
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from peckorder._core.errors import InputError
from peckorder._passes.source import BATCH_ROWS, Batch, Description
from peckorder._passes.spool import SpooledSource


class PairSource(SpooledSource):
    def __init__(self, rows: Iterable[Any], layout: str, items: Iterable[Hashable] = ()) -> None:
        self._rows = rows
        self._ids = {label: item for item, label in enumerate(items)}
        self._started = False
        self.description = Description(layout)

    def parsed_labels(self) -> Sequence[Hashable]:
        return list(self._ids)

    def parse(self) -> Iterator[Batch]:
        if self._started and isinstance(self._rows, Iterator):
            raise InputError("the iterator was partly used up by a read that failed. Give a fresh one.")
        self._started = True
        rows = itertools.starmap(self._row, enumerate(self._rows, 1))
        while chunk := list(itertools.islice(rows, BATCH_ROWS)):
            winners, losers, weights = np.array(chunk, np.float64).T.copy()
            yield Batch(
                winners.astype(np.int32), losers.astype(np.int32), None if np.all(weights == 1) else weights
            )

    def _row(self, number: int, row: Any) -> tuple[int, int, float]:
        if not isinstance(row, tuple | list) or len(row) not in (2, 3):
            raise InputError(f"row {number} is {row!r}. Give (winner, loser) or (winner, loser, weight).")
        winner, loser, weight = (*row, 1)[:3]
        if not isinstance(weight, numbers.Real) or not 0 <= float(weight) < math.inf:
            raise InputError(f"row {number}: the weight {weight!r} must be a finite number, not negative")
        for label in (winner, loser):
            if label is None or not isinstance(label, Hashable) or label != label:
                raise InputError(f"row {number}: {label!r} cannot name an item. Use text, numbers or tuples.")
        ids = self._ids
        return ids.setdefault(winner, len(ids)), ids.setdefault(loser, len(ids)), float(weight)
