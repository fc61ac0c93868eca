"""Tournaments: the gate of the algorithms that need one, and the ends of their strong components."""

from functools import partial
from typing import Self

import numpy as np

from peckorder._core.errors import InputError
from peckorder._passes.run import Run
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


def require_tournament(run: Run, what: str) -> None:
    """Refuse other input, naming a missing or repeated pair, which takes a pass or two to find."""
    census = run.census()
    if census.tournament:
        return
    labels = run.runner.source.labels or ()
    items = census.items
    wrong_degree = np.flatnonzero(census.wins + census.losses != items - 1)
    item = int(wrong_degree[0]) if len(wrong_degree) else None
    if item is None:
        item = run.runner.run("checking pairs", partial(Opponents, items, 0)).suspect()
    found = run.runner.run("checking pairs", partial(Opponents, items, item))
    other = found.faulty_opponent()
    rows, weight = int(found.rows[other]), found.weights[other]
    fault = {0: "never met", 1: f"met with weight {weight:g}"}.get(rows, f"met {rows} times")
    first, second = (labels[side] for side in sorted((item, other)))
    raise InputError(
        f"{what} needs a tournament, with one decided comparison of weight 1 for each pair, but "
        f"{first!r} and {second!r} {fault}. Mend that, or use a method for any input."
    )


def cuts_from_net_wins(net_wins: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """An order and its cuts, by Landau's rule; a pair that neither wins is linked both ways.

    The best k beat all of the other n - k exactly when their net wins add up to k(n - k).
    """
    order = np.argsort(-net_wins, kind="stable")
    best = np.arange(1, len(order))
    return order, best[np.cumsum(net_wins[order])[:-1] == best * (len(order) - best)]


def cuts_along_path(earliest: np.ndarray) -> np.ndarray:
    """A component starts at each place that no arc from there or later passes back over."""
    reached = np.minimum.accumulate(earliest[::-1])[::-1]
    return np.flatnonzero(reached == np.arange(len(earliest)))[1:]
