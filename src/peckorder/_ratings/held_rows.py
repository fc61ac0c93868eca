"""Comparisons in memory, as a source: a step of a fit over them is not a read of the input."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from peckorder._core.orders import decoded_pairs, pair_codes
from peckorder._passes.source import BATCH_ROWS, Batch, Part, Source, made

# A code and a weight for each row, the copies that sorting makes, and the sorted rows.
SORTING_BYTES_PER_ROW = 56


class Held(Source):
    def __init__(
        self, rows: Sequence[Batch | Part], ties: Callable[[], Iterator[Batch | Part]], original: Source
    ) -> None:
        self._rows, self._ties = rows, ties
        self.labels, self.description = original.labels, original.description

    def parts(self) -> Iterator[Batch | Part]:
        return iter(self._rows)

    def ties(self) -> Iterator[Batch | Part]:
        return self._ties()

    def by_pair(self) -> "Held":
        """With a row for each pair, in order, so that the order and the form of the rows leave no trace."""
        ties = (
            Batch(np.minimum(*rows[:2]), np.maximum(*rows[:2]), rows.weights)
            for rows in map(made, self.ties())
        )
        return Held(_totals(map(made, self._rows)), _totals(ties).__iter__, self)


def _totals(batches: Iterator[Batch]) -> list[Batch]:
    codes, weights = [np.zeros(0, np.int64)], []
    for batch in batches:
        codes.append(pair_codes(batch.winners, batch.losers))
        weights.append(batch.weights)
    if all(each is None for each in weights):  # sorting without an index is several times faster
        pairs, counts = np.unique(np.concatenate(codes), return_counts=True)
        totals = counts.astype(np.float64)
    else:
        filled = [
            np.ones(len(rows)) if each is None else each
            for rows, each in zip(codes[1:], weights, strict=True)
        ]
        pairs, pair_of = np.unique(np.concatenate(codes), return_inverse=True)
        totals = np.bincount(pair_of, np.concatenate(filled)).astype(np.float64, copy=False)
    winners, losers = decoded_pairs(pairs)
    kept = (winners != losers) & (totals > 0)
    columns = [column[kept] for column in (winners, losers, totals)]
    starts = range(0, len(columns[0]), BATCH_ROWS)
    return [Batch(*(column[start : start + BATCH_ROWS] for column in columns)) for start in starts]
