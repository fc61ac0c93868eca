"""A summary of the tied pairs alone."""

from typing import Self

import numpy as np

from peckorder._passes.source import Batch


class TiedPairs:
    """`by_item` is each item's weight of ties with others. `batches` are the pairs, or None if too many."""

    def __init__(self, items: int, most_bytes: float) -> None:
        self.by_item = np.zeros(items)
        self.batches: list[Batch] | None = []
        self.most_bytes = most_bytes
        self.rows = 0

    @property
    def nbytes(self) -> int:
        return 16 * self.rows if self.batches else 0

    def update_ties(self, batch: Batch) -> None:
        weights = np.where(batch.winners != batch.losers, batch.full_weights, 0.0)
        np.add.at(self.by_item, batch.winners, weights)
        np.add.at(self.by_item, batch.losers, weights)
        self._hold([batch], len(weights))

    def merge(self, other: Self) -> None:
        self.by_item += other.by_item
        self._hold(other.batches, other.rows)

    def _hold(self, batches: list[Batch] | None, rows: int) -> None:
        self.rows += rows
        if self.batches is None or batches is None or 16 * self.rows > self.most_bytes:
            self.batches = None
        else:
            self.batches += batches
