"""Where each item may truly stand, given some results: Markov chain Monte Carlo over orders."""

from typing import NamedTuple

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._core.orders import ranks_of
from peckorder._methods.judged.known_results import Results
from peckorder._methods.judged.noise import first_guess, redrawn

# Positions are whole numbers, this many to a place, so that likelihoods can be looked up by distance.
_POSITIONS_PER_PLACE = 8
_SWEEPS_PER_DRAW, _PROPOSALS = 2, 8
_DRAWS_PER_NOISE = 3


class Standings(NamedTuple):
    """Each item's mean rank and its standard deviation, and the judge's mean `slips` and `blur`."""

    means: np.ndarray
    spreads: np.ndarray
    slips: float
    blur: float


class Posterior:
    """A chain over orders and the judge's noise. It goes on from where it was as more results come."""

    def __init__(self, order: np.ndarray, random: np.random.Generator) -> None:
        self._ranks, self._random = ranks_of(order).astype(np.int64), random
        self._noise = first_guess(len(order))

    def standings(self, results: Results, draws: int) -> Standings:
        """Averages over this many orders, after a quarter as many to take in the new results."""
        span = _POSITIONS_PER_PLACE * results.items
        leads = np.arange(-span, span + 1) / _POSITIONS_PER_PLACE
        centres = results.outcomes * len(leads) + span
        sums, squares, noises = np.zeros(results.items), np.zeros(results.items), []
        for step in range(draws // 4 + draws):
            if step % _DRAWS_PER_NOISE == 0:
                if step and results.pairs > results.items:  # fewer results fit any noise
                    self._noise = redrawn(self._noise, results, self._ranks, self._random)
                log_chances = self._noise.log_chances(leads)
            self._draw_order(results, centres, log_chances)
            if step >= draws // 4:
                sums += self._ranks
                squares += self._ranks**2
                noises.append((self._noise.slips, self._noise.blur))
        means = sums / draws
        return Standings(means, np.sqrt(np.maximum(squares / draws - means**2, 0)), *np.mean(noises, axis=0))

    def _draw_order(self, results: Results, centres: np.ndarray, log_chances: np.ndarray) -> None:
        """Jumps are of every scale, from one place to half the order, so a misplaced item can recover."""
        random, shape = self._random, (results.items, _PROPOSALS)
        positions = _POSITIONS_PER_PLACE * self._ranks + _POSITIONS_PER_PLACE // 2
        for _ in range(_SWEEPS_PER_DRAW):
            scales = random.uniform(-1, 1, shape)
            jumps = np.copysign(_POSITIONS_PER_PLACE * (results.items / 2) ** np.abs(scales), scales)
            allowances = random.standard_exponential(shape)
            lists = (results.starts, results.opponents, results.weights, centres)
            _sweep(*lists, log_chances, jumps.astype(np.int64), allowances, positions)
        self._ranks[np.argsort(positions + random.random(results.items))] = np.arange(results.items)


@kernel
def _sweep(
    starts: np.ndarray,
    opponents: np.ndarray,
    weights: np.ndarray,
    centres: np.ndarray,
    log_chances: np.ndarray,
    jumps: np.ndarray,
    allowances: np.ndarray,
    positions: np.ndarray,
) -> None:
    """Metropolis steps for each item in turn, changing `positions[items]`.

    Result k has the log-likelihood `log_chances[centres[k] + lead]`. Item u tries each of `jumps[u]`, counted
    round the ends, and takes it unless the log-likelihood falls by more than the entry of `allowances[u]`.
    """
    span = _POSITIONS_PER_PLACE * len(positions)
    for u in range(len(positions)):
        current = 0.0
        for proposal in range(-1, jumps.shape[1]):
            staying = proposal < 0
            position = positions[u] if staying else (positions[u] + jumps[u, proposal]) % span
            likelihood = 0.0
            for k in range(starts[u], starts[u + 1]):
                at = np.uint64(k)
                lead = positions[np.uint32(opponents[at])] - position
                likelihood += weights[at] * log_chances[np.uint64(centres[at] + lead)]
            if staying or likelihood > current - allowances[u, proposal]:
                positions[u], current = position, likelihood
