"""The order with the fewest upsets to be expected over all pairs, asked or not."""

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._methods.judged.known_results import Results
from peckorder._methods.judged.posterior import Standings

# A logistic curve averaged over normal noise of variance s² is nearly one whose squared scale is larger by
# this many times s².
_VARIANCE_SHARE = np.pi / 8
_LONGEST_MOVE, _MOST_SWEEPS = 400, 30


def expected_best_order(results: Results, standings: Standings) -> np.ndarray:
    """Insertion search from the mean ranks, on the known margins and the model's for all other pairs."""
    order = np.argsort(standings.means, kind="stable")
    doubts = standings.blur**2 / 2 + _VARIANCE_SHARE * standings.spreads**2
    full_margin = (1 - 2 * standings.slips) * results.typical_margin
    known = (results.starts, results.opponents, results.margins)
    for _ in range(_MOST_SWEEPS):
        if not _insert_each(*known, standings.means, doubts, full_margin, order):
            break
    return order


@kernel
def _insert_each(
    starts: np.ndarray,
    opponents: np.ndarray,
    margins: np.ndarray,
    means: np.ndarray,
    doubts: np.ndarray,
    full_margin: float,
    order: np.ndarray,
) -> bool:
    """Give the item at each place of `order` its best move, and say whether any moved.

    Unless it is known, u's margin over v is `full_margin` * tanh(lead / (2 sqrt(doubts[u] + doubts[v]))).
    """
    known, moved = np.full(len(order), np.nan), False
    for place in range(len(order)):
        u = order[place]
        for k in range(starts[u], starts[u + 1]):
            known[opponents[k]] = margins[k]
        best, target = 1e-9 * full_margin, place
        for step in (-1, 1):
            gain = 0.0
            stop = max(-1, min(len(order), place + step * _LONGEST_MOVE))
            for at in range(place + step, stop, step):
                v = order[at]
                margin = known[v]
                if np.isnan(margin):
                    margin = full_margin * np.tanh(
                        (means[v] - means[u]) / (2 * np.sqrt(doubts[u] + doubts[v]))
                    )
                gain -= step * margin
                if gain > best:
                    best, target = gain, at
        step = 1 if target > place else -1
        for at in range(place, target, step):
            order[at], order[at + step], moved = order[at + step], u, True
        for k in range(starts[u], starts[u + 1]):
            known[opponents[k]] = np.nan
    return moved
