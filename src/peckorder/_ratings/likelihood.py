"""The summary behind a Bradley-Terry fit: the log-likelihood's slope and curvature at given ratings.

Sums are kept in fixed point, so they do not depend on how rows are ordered or shared among threads.
"""

import math
from typing import Self

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._passes.source import Batch
from peckorder._passes.stored_form import StoredForm

# Within this, neither the exponential of a rating nor the ratio of two overflows.
MODEST_RATING = 300.0


def fixed_point_scales(games: np.ndarray) -> np.ndarray:
    """For each item, the largest power of two at which sums up to `games`, which is positive, fit 62 bits."""
    return np.ldexp(1.0, 61 - np.frexp(games)[1])


def strengths_at(ratings: np.ndarray, scales: np.ndarray) -> tuple[np.ndarray, bool]:
    """Each item's rating, or its exponential, and its scale; and whether they are exponentials."""
    # With exponentials, a row takes only a division.
    exponentiated = bool(np.abs(ratings).max(initial=0) < MODEST_RATING)
    # Side by side, so that a row touches one cache line of each table for each of its items.
    return np.stack([np.exp(ratings) if exponentiated else ratings, scales], axis=1), exponentiated


class Likelihood:
    """By item: `slope` is its wins less those that the ratings expect; `curvature` is their variance."""

    stored_form = StoredForm("Likelihood", "strengths", "exponentiated", "sums")

    def __init__(self, strengths: np.ndarray, exponentiated: bool) -> None:
        """From `strengths_at`. The copies of all threads share the one table."""
        self.strengths, self.exponentiated = strengths, exponentiated
        self.sums = np.zeros((len(strengths), 2), np.int64)
        self.nbytes = self.strengths.nbytes + self.sums.nbytes

    @property
    def slope(self) -> np.ndarray:
        return self.sums[:, 0] / self.strengths[:, 1]

    @property
    def curvature(self) -> np.ndarray:
        return self.sums[:, 1] / self.strengths[:, 1]

    def update(self, batch: Batch) -> None:
        self._add(batch, False)

    def update_ties(self, batch: Batch) -> None:
        self._add(batch, True)

    def merge(self, other: Self) -> None:
        self.sums += other.sums

    def _add(self, batch: Batch, tied: bool) -> None:
        weights = batch.kernel_weights
        _add_rows(batch.winners, batch.losers, weights, tied, self.exponentiated, self.strengths, self.sums)


@kernel
def _add_rows(
    winners: np.ndarray,
    losers: np.ndarray,
    weights: np.ndarray,
    tied: bool,
    exponentiated: bool,
    strengths: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add each row's slope and curvature to `sums[items, 2]`. Empty `weights` are all ones.

    `strengths[items, 2]` holds each item's rating, or its exponential, and its fixed-point scale.
    """
    for k in range(len(winners)):
        u, v = np.uint32(winners[k]), np.uint32(losers[k])
        if u == v:
            continue
        first, second = strengths[u, 0], strengths[v, 0]
        if not exponentiated:
            higher = max(first, second)
            first, second = math.exp(first - higher), math.exp(second - higher)
        weight, share = weights[k] if len(weights) else 1.0, 1 / (first + second)
        surprise = weight * share * ((second - first) / 2 if tied else second)
        variance = weight * ((first * share) * (second * share))
        sums[u, 0] += np.int64(surprise * strengths[u, 1])
        sums[u, 1] += np.int64(variance * strengths[u, 1])
        sums[v, 0] -= np.int64(surprise * strengths[v, 1])
        sums[v, 1] += np.int64(variance * strengths[v, 1])
