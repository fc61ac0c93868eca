"""A bound that holds with stated confidence, from random subsets that one pass can store.

Give each pair of a random subset the weight 1 / (its chance of being in the subset). The best order, kept to
the subset, then costs the optimum on average. So the mean of lower bounds on such subsets is one too.

Even subsets miss upsets between near neighbours in the order. A tournament therefore also gets local subsets,
which crowd round a random place and thin out with distance, so that each sees upsets at every scale.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from peckorder._bounds.multipliers import Multipliers
from peckorder._bounds.sizing import Size
from peckorder._bounds.subset_wins import SUBSETS, SubsetWins, TwinSubsetWins, membership
from peckorder._bounds.triangles import Triangles, pack_triangles
from peckorder._core.budget import Budget
from peckorder._core.clock import NEVER
from peckorder._core.guarantees import CONFIDENCE
from peckorder._core.orders import ranks_of
from peckorder._core.threads import map_in_order
from peckorder._graph.store import margin_type
from peckorder._passes.census import Census

_LEAST_SIZE, _MOST_SIZE = 8, 500
# Of the chance of failure, the even subsets get this share if there are local ones too.
_EVEN_RISK = 0.85
# Each bettor stakes a share of its wealth: much for steady values, or little so as to survive zeros.
_STAKES, _FIRST_WEALTH = np.array([[0.98], [0.7], [0.35]]), np.array([0.6, 0.2, 0.2])
# A subset gets this many rounds of multipliers, unless a packing has proved this share of its cost.
_ROUNDS, _NEARLY_PROVED = 4, 0.95
# With fewer rows than this, the multipliers would take far longer than the passes did.
_LEAST_ROWS = 1_000_000
_BISECTIONS = 50


class _Family(NamedTuple):
    """`members[subsets, size]` are sorted. Items d places apart share one with at most `chances[d]`."""

    members: np.ndarray
    chances: np.ndarray


class SampledBound:
    """Independent subsets, as large as `nbytes` allows. `size` is 0 if they would be too small to use.

    The `order` places the local subsets and guides the bounds, and must not depend on `random`.
    """

    def __init__(self, census: Census, order: np.ndarray, nbytes: int, random: np.random.Generator) -> None:
        self._census, self._type, self.ranks = census, margin_type(census), ranks_of(order)
        size = min(
            _MOST_SIZE, census.items // 4, math.isqrt(max(0, nbytes) // (SUBSETS * self._type.itemsize))
        )
        self.size = size if size >= _LEAST_SIZE else 0
        self._families = [_even_family(census.items, self.size, random)] if self.size else []
        if self.size and census.tournament:
            self._families.append(_local_family(order, self.size, random))
        self._words = [membership(census.items, family.members) for family in self._families]

    def drop_local_subsets(self) -> None:
        del self._families[1:]

    def summary(self) -> SubsetWins:
        if len(self._families) == 1:
            return self.even_summary()
        return TwinSubsetWins([family.members for family in self._families], self._words)

    def even_summary(self) -> SubsetWins:
        return SubsetWins(self._families[0].members, self._words[0], self._type)

    def bound(self, found: SubsetWins, budget: Budget, threads: int) -> float:
        """Pack every subset, and then run the multipliers on the family that has done better.

        That choice takes nothing from the confidence, as no value ever exceeds its subset's optimum.
        """
        shares = [_EVEN_RISK, 1 - _EVEN_RISK] if len(self._families) > 1 else [1.0]

        def limit(family: int, rounds: int, threads: int) -> float:
            subset_bound = partial(self._subset_bound, found, budget, family, rounds, threads)
            values = np.fromiter(map_in_order(subset_bound, range(SUBSETS), threads), np.float64)
            return least_mean(values, 1 - shares[family] * (1 - CONFIDENCE))

        limits = [limit(family, 0, 1) for family in range(len(shares))]
        fitting = (budget.spare - found.nbytes) / Size(self.size, math.comb(self.size, 2)).multiplier_bytes
        if self._census.rows >= _LEAST_ROWS and fitting >= 1:
            limits.append(limit(int(np.argmax(limits)), _ROUNDS, int(min(threads, fitting))))
        return max(limits)

    def _subset_bound(
        self, found: SubsetWins, budget: Budget, family: int, rounds: int, threads: int, subset: int
    ) -> float:
        members, chances = self._families[family]
        places = self.ranks[members[subset]]
        ranked = np.argsort(places)
        wins = found.wins_of(family, subset)[ranked][:, ranked]
        wins /= chances[np.abs(places[ranked, None] - places[ranked])]
        unavoidable, margins = np.minimum(wins, wins.T).sum() / 2, wins - wins.T
        bound = pack_triangles(margins.copy(), math.inf, NEVER)
        size = Size(self.size, int(np.count_nonzero(margins)) // 2)
        if rounds and size.dense and bound < _NEARLY_PROVED * np.tril(margins).clip(0).sum():
            multipliers = Multipliers(Triangles(margins), math.inf, size.multiplier_bytes, NEVER)
            bound = multipliers.raised(math.inf, rounds)
            budget.note_peak(found.nbytes + threads * multipliers.peak_bytes)
        return float(unavoidable + bound)


def _even_family(items: int, size: int, random: np.random.Generator) -> _Family:
    drawn = [random.choice(items, size, replace=False) for _ in range(SUBSETS)]
    chance = math.comb(size, 2) / math.comb(items, 2)
    return _Family(np.sort(np.array(drawn, np.uint32)), np.broadcast_to(chance, items))


def _local_family(order: np.ndarray, size: int, random: np.random.Generator) -> _Family:
    """The order is bent into a ring, and cut into `size` cells that widen away from a random place.

    A subset takes one item from each cell. Every doubling of the distance holds about as many cells.
    """
    items = len(order)
    density = np.cumsum(1 / (size + np.abs(np.arange(items) - items // 2)))
    edges = np.append(np.searchsorted(density, density[-1] * np.arange(size) / size), items)
    places = random.integers(edges[:-1], edges[1:], (SUBSETS, size))
    places += random.integers(items, size=(SUBSETS, 1))
    # A pair's chance is the mean, over all turns of the ring, of the product of its two places' chances.
    # Pairs within one cell are counted though they are never drawn, which only makes the weights smaller.
    widths = np.diff(edges)
    spectrum = np.fft.rfft(np.repeat(1 / widths, widths))
    chances = np.fft.irfft(np.abs(spectrum) ** 2, items) / items
    return _Family(np.sort(order[places % items].astype(np.uint32)), chances)


def least_mean(values: np.ndarray, confidence: float) -> float:
    """A lower confidence limit for the mean of independent, non-negative values, whatever their distribution.

    Betting that each value exceeds the true mean is fair, so by Markov's inequality the wealth seldom reaches
    1 / (1 - confidence). Any mean against which it does is ruled out (Waudby-Smith and Ramdas).
    """
    low, high = 0.0, float(values.mean())
    if not high:
        return 0.0
    for _ in range(_BISECTIONS):
        mean = (low + high) / 2
        wealth = np.log1p(_STAKES * (values / mean - 1)).sum(axis=1) + np.log(_FIRST_WEALTH)
        ruled_out = np.logaddexp.reduce(wealth) >= -math.log(1 - confidence)
        low, high = (mean, high) if ruled_out else (low, mean)
    return low
