"""A model of a judge's mistakes, as a function of how far apart two items truly stand.

The judge sees the lead of one item over another, in places, with logistic noise of scale `blur`. It calls a
tie if what it sees is within `tie_band` of 0. But with probability 2 * `slips` it answers at random, and so
gets even a distant pair wrong with probability about `slips`. A judge that is never wrong, one that errs
uniformly and a Bradley-Terry judge are all special cases.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from peckorder._methods.judged.known_results import TIE, Results

_SLIPS = np.array([1e-4, 0.003, 0.01, 0.02, 0.04, 0.06, 0.08, 0.1, 0.125, 0.15, 0.18, 0.21, 0.25, 0.3])
# The ratios between successive candidates for a distance, and between successive bins of leads.
_CANDIDATE_RATIO, _BIN_RATIO = 1.45, 1.1


class Noise(NamedTuple):
    """While it is being fitted, one field is a column of candidates."""

    slips: Any
    blur: Any
    tie_band: Any
    # The share of random answers that are ties.
    tie_share: float

    def log_chances(self, leads: np.ndarray) -> np.ndarray:
        """The log-probabilities of a loss at each of these leads, then of a tie, then of a win."""
        win = (1 + np.tanh((leads - self.tie_band) / (2 * self.blur))) / 2
        loss = (1 + np.tanh((-leads - self.tie_band) / (2 * self.blur))) / 2
        careful = np.concatenate([loss, np.maximum(1 - win - loss, 0), win], axis=-1)
        decided = (1 - self.tie_share) / 2
        careless = np.repeat([decided, self.tie_share, decided], len(leads))
        return np.log((1 - 2 * self.slips) * careful + 2 * self.slips * careless + 1e-12)


def first_guess(items: int) -> Noise:
    return Noise(0.04, items / 20, 0.0, 0.0)


def redrawn(noise: Noise, results: Results, ranks: np.ndarray, random: np.random.Generator) -> Noise:
    """Gibbs steps: draw each parameter in turn from a grid, in proportion to the results' likelihood."""
    leads, counts = _counts_by_lead(results, ranks)
    tie_share = float(np.mean(results.outcomes == TIE))
    noise = noise._replace(tie_share=tie_share)
    distances = _geometric(0.1, results.items / 2, _CANDIDATE_RATIO)
    grids = {"tie_band": distances if tie_share else np.zeros(1), "blur": distances, "slips": _SLIPS}
    for name, grid in grids.items():
        candidates: dict[str, Any] = {name: grid[:, None]}
        likelihoods = (noise._replace(**candidates).log_chances(leads) * counts).sum(axis=1)
        drawn = grid[np.argmax(likelihoods + random.gumbel(size=len(grid)))]
        noise = noise._replace(**{name: drawn})
    return noise


def _counts_by_lead(results: Results, ranks: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Some typical leads, and the weight of the losses, ties and wins at about each, end to end."""
    edges = np.unique(np.ceil(_geometric(1, _BIN_RATIO * results.items, _BIN_RATIO)))
    bin_of_lead = edges.searchsorted(np.arange(results.items), "right") - 1
    leads = ranks[results.opponents] - ranks[results.owners]
    ahead = leads > 0
    bins = len(edges) - 1
    cells = results.outcomes[ahead] * bins + bin_of_lead[leads[ahead]]
    return (edges[:-1] + edges[1:] - 1) / 2, np.bincount(cells, results.weights[ahead], 3 * bins)


def _geometric(first: float, last: float, ratio: float) -> np.ndarray:
    return first * ratio ** np.arange(math.ceil(math.log(last / first, ratio)) + 1)
