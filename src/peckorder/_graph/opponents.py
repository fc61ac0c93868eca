"""Evidence for naming a pair that keeps an input from being a tournament."""

from typing import Self

import numpy as np

from peckorder._passes.source import Batch


class Opponents:
    """One item's rows and weight against each opponent, and for every item a hash of all its opponents."""

    def __init__(self, items: int, item: int) -> None:
        self._item = item
        self._codes = np.random.default_rng(0).integers(0, 2**64, items, np.uint64)
        self._hashes = self._codes.copy()
        self.rows = np.zeros(items, np.int64)
        self.weights = np.zeros(items)
        self.nbytes = 32 * items

    def update(self, batch: Batch) -> None:
        weights = batch.full_weights
        played = batch.winners != batch.losers
        for own, other in ((batch.winners, batch.losers), (batch.losers, batch.winners)):
            # Only rows of weight 1 count towards a complete set of opponents; others spoil the hash.
            np.add.at(self._hashes, own[played], self._codes[other[played]] + (weights[played] != 1))
            chosen = played & (own == self._item)
            np.add.at(self.rows, other[chosen], 1)
            np.add.at(self.weights, other[chosen], weights[chosen])

    def merge(self, other: Self) -> None:
        self._hashes += other._hashes - self._codes
        self.rows += other.rows
        self.weights += other.weights

    def suspect(self) -> int:
        """An item that did not meet every other exactly once."""
        return int(np.argmax(self._hashes != self._codes.sum()))

    def faulty_opponent(self) -> int:
        faulty = (self.rows != 1) | (self.weights != 1)
        faulty[self._item] = False
        return int(np.argmax(faulty))
