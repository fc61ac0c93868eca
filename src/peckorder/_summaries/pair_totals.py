"""The pairwise table: each side's wins, and the ties, of every pair that met."""

import math
from typing import NamedTuple, Self

import numpy as np

from peckorder._core.orders import decoded_pairs, pair_codes
from peckorder._passes.run import Run
from peckorder._passes.source import Batch

# A pair's code and totals, and the copies that are made while they are added up.
_BYTES_PER_PAIR = 120
# Rows wait until they outnumber the pairs that are held, and this.
_LEAST_WAITING = 1 << 16
_WINS, _LOSSES, _TIES = range(3)


class HeadToHeads(NamedTuple):
    """`firsts[k]` has a lower id than `seconds[k]`, and these weights of wins, losses and ties against it."""

    firsts: np.ndarray
    seconds: np.ndarray
    wins: np.ndarray
    losses: np.ndarray
    ties: np.ndarray

    def between(self, item: int, opponent: int) -> tuple[float, float, float]:
        """The item's wins, losses and ties."""
        start, end = self.firsts.searchsorted([min(item, opponent), min(item, opponent) + 1])
        pair = start + np.flatnonzero(self.seconds[start:end] == max(item, opponent))
        wins, losses, ties = (float(totals[pair].sum()) for totals in (self.wins, self.losses, self.ties))
        return (wins, losses, ties) if item < opponent else (losses, wins, ties)


def table_bytes(run: Run) -> int:
    """The most that `head_to_heads` holds."""
    census = run.census()
    rows = census.rows + run.runner.source.description.ties
    return _BYTES_PER_PAIR * min(rows, math.comb(census.items, 2))


def require_room_for_table(run: Run) -> None:
    run.budget.require(table_bytes(run), "the table of pairs")


def head_to_heads(run: Run) -> HeadToHeads:
    """One pass after the census. The pairs are sorted by their ids."""
    require_room_for_table(run)
    return run.runner.run("adding up the pairs", PairTotals, most_copies=1).table()


class PairTotals:
    def __init__(self) -> None:
        self._codes, self._totals = [np.empty(0, np.int64)], [np.empty((3, 0))]
        self._waiting = 0

    @property
    def nbytes(self) -> int:
        return 32 * (len(self._codes[0]) + self._waiting)

    def update(self, batch: Batch) -> None:
        self._add_rows(batch, np.where(batch.winners < batch.losers, _WINS, _LOSSES))

    def update_ties(self, batch: Batch) -> None:
        self._add_rows(batch, _TIES)

    def merge(self, other: Self) -> None:
        for codes, totals in zip(other._codes, other._totals, strict=True):
            self._add(codes, totals)

    def table(self) -> HeadToHeads:
        self._add_up()
        codes, totals = self._codes[0], self._totals[0]
        firsts, seconds = decoded_pairs(codes)
        met = (firsts != seconds) & totals.any(axis=0)
        return HeadToHeads(firsts[met], seconds[met], *totals[:, met])

    def _add_rows(self, batch: Batch, kinds: np.ndarray | int) -> None:
        winners, losers, _ = batch
        totals = np.zeros((3, len(winners)))
        totals[kinds, np.arange(len(winners))] = batch.full_weights
        self._add(pair_codes(np.minimum(winners, losers), np.maximum(winners, losers)), totals)

    def _add(self, codes: np.ndarray, totals: np.ndarray) -> None:
        self._codes.append(codes)
        self._totals.append(totals)
        self._waiting += len(codes)
        if self._waiting > max(_LEAST_WAITING, len(self._codes[0])):
            self._add_up()

    def _add_up(self) -> None:
        codes, which = np.unique(np.concatenate(self._codes), return_inverse=True)
        sums = [np.bincount(which, row, len(codes)) for row in np.hstack(self._totals)]
        self._codes, self._totals, self._waiting = [codes], [np.array(sums, np.float64)], 0
