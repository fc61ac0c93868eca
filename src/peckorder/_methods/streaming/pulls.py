"""The summaries behind `stream` on sparse input. Each holds a few whole numbers an item."""

from typing import Self

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._methods.relaxation import steepness
from peckorder._passes.source import Batch
from peckorder._passes.stored_form import StoredForm


class Pulls:
    """The relaxation's gradient at the given sharpened scores, in fixed point."""

    stored_form = StoredForm("Pulls", "scores", "scales", "sums")

    def __init__(self, scores: np.ndarray, scales: np.ndarray) -> None:
        self.scores, self.scales = scores, scales
        self.sums = np.zeros(len(scores), np.int32)
        self.nbytes = self.sums.nbytes

    def update(self, batch: Batch) -> None:
        _add_pulls(batch.winners, batch.losers, batch.kernel_weights, self.scores, self.scales, self.sums)

    def merge(self, other: Self) -> None:
        self.sums += other.sums


class Leeway:
    """How far all items can move at once from their `ranks` towards their `targets`, with no new upset.

    Each win that the order respects gets a fence between its two items, as near as possible to midway between
    their targets. `limits[item]` are the first and the last place that the item's fences allow.
    """

    stored_form = StoredForm("Leeway", "places", "limits")

    def __init__(self, ranks: np.ndarray, targets: np.ndarray) -> None:
        self.places = np.stack([ranks, targets], axis=1)
        self.limits = np.tile(np.array([0, len(ranks)], np.int32), (len(ranks), 1))
        self.nbytes = self.places.nbytes + self.limits.nbytes

    def update(self, batch: Batch) -> None:
        counted = slice(None) if batch.weights is None else batch.weights > 0
        _add_fences(batch.winners[counted], batch.losers[counted], self.places, self.limits)

    def merge(self, other: Self) -> None:
        np.maximum(self.limits[:, 0], other.limits[:, 0], out=self.limits[:, 0])
        np.minimum(self.limits[:, 1], other.limits[:, 1], out=self.limits[:, 1])

    def order(self) -> np.ndarray:
        """Each item as near its target as it may go. It costs no more than the order of `ranks`."""
        targets = self.places[:, 1]
        return np.lexsort((targets, np.clip(targets, *self.limits.T))).astype(np.int32)


@kernel
def _add_pulls(
    winners: np.ndarray,
    losers: np.ndarray,
    weights: np.ndarray,
    scores: np.ndarray,
    scales: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Pull each row's winner up and its loser down. The last three are by item; empty `weights` are ones."""
    for k in range(len(winners)):
        winner, loser = np.uint32(winners[k]), np.uint32(losers[k])
        if winner != loser:
            pull = (weights[k] if len(weights) else 1.0) * steepness(scores[winner] - scores[loser])
            sums[winner] += np.int32(pull * scales[winner])
            sums[loser] -= np.int32(pull * scales[loser])


@kernel
def _add_fences(winners: np.ndarray, losers: np.ndarray, places: np.ndarray, limits: np.ndarray) -> None:
    """Narrow `limits[items, 2]` by each row's fence. `places[items, 2]` holds each item's rank and target."""
    for k in range(len(winners)):
        winner, loser = np.uint32(winners[k]), np.uint32(losers[k])
        if places[winner, 0] < places[loser, 0]:
            midway = (np.int64(places[winner, 1]) + places[loser, 1]) // 2
            last_above = min(max(midway, places[winner, 0]), places[loser, 0] - 1)
            limits[winner, 1] = min(limits[winner, 1], last_above)
            limits[loser, 0] = max(limits[loser, 0], last_above + 1)
