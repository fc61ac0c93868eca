"""Random tournaments with a planted order. Each outcome is a hash of its pair, so no pair is ever stored."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from numbers import Integral, Real
from typing import NamedTuple

import numpy as np

from peckorder._errors import InputError
from peckorder._jit import kernel, mix
from peckorder._stream.source import BATCH_ROWS, MAX_ITEMS, Batch, Description, Part, Source

# Each family and its default noise; None where it has nothing to set.
FAMILIES: dict[str, float | None] = {
    "flips": 0.1,
    "logistic": 0.02,
    "one-sided": 0.3,
    "voters": 0.03,
    "blocks": 0.02,
    "uniform": None,
    "transitive": None,
}
_VOTERS = 5
_GROUPS = 12

# Swaps pairs in place so that each winner is in the first array.
Judge = Callable[[np.ndarray, np.ndarray], None]


class _Odds(NamedTuple):
    """The chance that a pair goes against the planted order is the sum of these three terms."""

    by_distance: np.ndarray
    by_better_place: np.ndarray
    by_groups: np.ndarray


def generate(family: str, items: int, seed: int = 0, *, noise: float | None = None) -> "PlantedTournament":
    """A tournament on ids 0 to `items` - 1, computed on demand in memory linear in `items`.

    A shuffled order is planted, kept as `planted_order`, and then disturbed:

    - `flips`: each pair is reversed with probability `noise` (0.1).
    - `logistic`: Bradley-Terry on the places, with scale `noise` (0.02) times `items`.
    - `one-sided`: a tenth of the items lose a share `noise` (0.3) of what they should win.
    - `voters`: the majority of five voters, who add Cauchy noise of scale `noise` (0.03) times `items`.
    - `blocks`: 12 groups, a fifth of the group pairs reversed, then flips with probability `noise` (0.02).
    - `uniform`: coin tosses. `transitive`: no upsets.
    """
    if family not in FAMILIES:
        raise InputError(f"there is no family {family!r}. Choose one of {', '.join(FAMILIES)}.")
    if not isinstance(items, Integral) or not 0 <= items <= MAX_ITEMS:
        raise InputError(f"items is {items!r}. Give a whole number from 0 to {MAX_ITEMS:,}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed is {seed!r}. Give a whole number, 0 or more.")
    if noise is None:
        noise = FAMILIES[family] or 0.0
    elif FAMILIES[family] is None:
        raise InputError(f"the family {family!r} has no noise to set. Leave it out, or use 'flips'.")
    elif not isinstance(noise, Real) or not 0 <= noise <= 1:
        raise InputError(f"noise is {noise!r}. Give a number from 0 to 1.")
    return PlantedTournament(family, int(items), int(seed), float(noise))


class PlantedTournament(Source):
    """One tournament of a family. `planted_order` holds its ids, best first, before any noise."""

    def __init__(self, family: str, items: int, seed: int, noise: float) -> None:
        random = np.random.default_rng(seed)
        self.labels = range(items)
        self.description = Description(layout=f"generated {family} tournament")
        self.planted_order = random.permutation(items).astype(np.int32)
        self._items = items
        places = np.argsort(self.planted_order)
        self._judge: Judge
        if family == "voters":
            opinions = places + noise * items * random.standard_cauchy((_VOTERS, items))
            self._judge = partial(_judge_by_votes, opinions)
        else:
            key = random.integers(2**64, dtype=np.uint64)
            groups = (places * _GROUPS // max(1, items)).astype(np.uint8)
            odds = _odds(family, items, noise, random)
            self._judge = partial(_judge_by_chance, places, groups, *odds, key)

    def parts(self) -> Iterator[Part]:
        pairs = self._items * (self._items - 1) // 2
        for start in range(0, pairs, BATCH_ROWS):
            yield partial(self._batch, start, min(BATCH_ROWS, pairs - start))

    def _batch(self, start: int, rows: int) -> Batch:
        """Pairs are counted along the rows of the lower triangle: (1, 0), (2, 0), (2, 1), (3, 0)..."""
        winners, losers = np.empty(rows, np.int32), np.empty(rows, np.int32)
        u = (1 + math.isqrt(1 + 8 * start)) // 2
        _list_pairs(u, start - u * (u - 1) // 2, winners, losers)
        self._judge(winners, losers)
        return Batch(winners, losers)


def _odds(family: str, items: int, noise: float, random: np.random.Generator) -> _Odds:
    odds = _Odds(np.zeros(items), np.zeros(items), np.zeros((_GROUPS, _GROUPS)))
    if family == "logistic" and noise > 0:
        odds.by_distance[:] = (1 - np.tanh(np.arange(items) / (2 * noise * items))) / 2
    elif family == "one-sided":
        odds.by_better_place[random.choice(items, items // 10, replace=False)] = noise
    elif family == "blocks":
        upper, lower = np.triu_indices(_GROUPS, 1)
        chosen = random.choice(len(upper), len(upper) // 5, replace=False)
        odds.by_groups[:] = noise
        odds.by_groups[upper[chosen], lower[chosen]] = odds.by_groups[lower[chosen], upper[chosen]] = (
            1 - noise
        )
    else:
        odds.by_distance[:] = 0.5 if family == "uniform" else noise
    return odds


@kernel
def _list_pairs(u: int, v: int, us: np.ndarray, vs: np.ndarray) -> None:
    for k in range(len(us)):
        us[k], vs[k] = u, v
        v += 1
        if v == u:
            u, v = u + 1, 0


@kernel
def _judge_by_chance(
    places: np.ndarray,
    groups: np.ndarray,
    by_distance: np.ndarray,
    by_better_place: np.ndarray,
    by_groups: np.ndarray,
    key: np.uint64,
    us: np.ndarray,
    vs: np.ndarray,
) -> None:
    for k in range(len(us)):
        # Unsigned indices spare the check for negative ones.
        u, v = np.uint32(us[k]), np.uint32(vs[k])
        a, b = places[u], places[v]
        chance = by_distance[np.uint32(abs(a - b))] + by_better_place[np.uint32(min(a, b))]
        chance += by_groups[groups[u], groups[v]]
        draw = np.int64(mix(key ^ (np.uint64(u) << np.uint64(32) | np.uint64(v))) >> np.uint64(11))
        # The swap is arithmetic because a branch here could not be predicted.
        swap = (u ^ v) * ((a < b) == (draw < chance * 2.0**53))
        us[k], vs[k] = u ^ swap, v ^ swap


@kernel
def _judge_by_votes(opinions: np.ndarray, us: np.ndarray, vs: np.ndarray) -> None:
    for k in range(len(us)):
        u, v = np.uint32(us[k]), np.uint32(vs[k])
        against = 0
        for voter in range(_VOTERS):
            against += int(opinions[voter, v] < opinions[voter, u])
        swap = (u ^ v) * (2 * against > _VOTERS)
        us[k], vs[k] = u ^ swap, v ^ swap
