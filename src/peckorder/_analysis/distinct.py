"""The input with its repeats counted, sorted so that the order of the rows leaves no trace."""

from typing import Self

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.orders import decoded_pairs, pair_codes
from peckorder._passes.source import Batch

# Three columns, and the copies that sorting them makes.
_ROW_BYTES = 80


class DistinctRows:
    """Each (winner, loser, unit) with its count. A whole weight w is w rows of unit 1; any other is one row.

    Its size is only known by reading, so it refuses as soon as it outgrows `most_bytes`.
    """

    def __init__(self, most_bytes: float) -> None:
        self._chunks = [(np.empty(0, np.int64), np.empty(0), np.empty(0))]
        self._most_bytes = most_bytes

    @property
    def nbytes(self) -> int:
        return _ROW_BYTES * sum(len(pairs) for pairs, _, _ in self._chunks)

    def update(self, batch: Batch) -> None:
        weights = batch.full_weights
        kept = (batch.winners != batch.losers) & (weights > 0)
        pairs, weights = pair_codes(batch.winners, batch.losers)[kept], weights[kept]
        whole = weights == np.floor(weights)
        self._chunks.append((pairs, np.where(whole, 1.0, weights), np.where(whole, weights, 1.0)))
        # Waiting until the rows have doubled keeps the total work near that of one sort.
        if self.nbytes > min(2 * _ROW_BYTES * len(self._chunks[0][0]), self._most_bytes):
            self._add_up()

    def merge(self, other: Self) -> None:
        self._chunks += other._chunks

    def columns(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """Winners, losers, units and counts."""
        self._add_up()
        pairs, units, counts = self._chunks[0]
        return *decoded_pairs(pairs), units, counts

    def _add_up(self) -> None:
        pairs, units, counts = map(np.concatenate, zip(*self._chunks, strict=True))
        by_row = np.lexsort((units, pairs))
        pairs, units = pairs[by_row], units[by_row]
        firsts = np.flatnonzero(np.diff(pairs, prepend=-1) | (np.diff(units, prepend=0) != 0))
        self._chunks = [(pairs[firsts], units[firsts], np.add.reduceat(counts[by_row], firsts))]
        if self.nbytes > self._most_bytes:
            raise InputError(
                f"resampling holds each different row, and the first {len(firsts):,} already take more than "
                f"the memory budget. Give a larger {option('memory')}, or leave out {option('resamples')}."
            )
