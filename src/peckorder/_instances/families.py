"""Random inputs with a planted order. A tournament's outcome is a hash of its pair, so no pair is stored."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from numbers import Real
from typing import Literal, NamedTuple

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._core.errors import InputError, whole_number
from peckorder._core.option_names import option
from peckorder._core.randomness import mix
from peckorder._instances.league import GAMES_PER_ITEM, League
from peckorder._passes.source import MAX_ITEMS, Description
from peckorder._passes.tiles import Tile, TiledSource, TilePart, lower_spans

Family = Literal["flips", "logistic", "one-sided", "voters", "blocks", "uniform", "transitive", "league"]
# Each family and its default noise; None where it has nothing to set.
FAMILIES: dict[str, float | None] = {
    "flips": 0.1,
    "logistic": 0.02,
    "one-sided": 0.3,
    "voters": 0.03,
    "blocks": 0.02,
    "uniform": None,
    "transitive": None,
    "league": 0.0,
}
_VOTERS = 5
_GROUPS = 12

# Fills a tile below the diagonal.
Judge = Callable[[int, int, np.ndarray], None]


class _Odds(NamedTuple):
    """The chance that a pair goes against the planted order is the sum of these three terms."""

    by_distance: np.ndarray
    by_better_place: np.ndarray
    by_groups: np.ndarray


def generate(
    family: Family, items: int, seed: int = 0, *, noise: float | None = None, rows: int | None = None
) -> "PlantedTournament | League":
    """Random comparisons of the ids 0 to `items` - 1, computed on demand in memory linear in `items`.

    A shuffled order is planted and then disturbed. Every family but `league` is a complete tournament.

    - `flips`: each pair is reversed with probability `noise` (0.1).
    - `logistic`: Bradley-Terry on the places, with scale `noise` (0.02) times `items`.
    - `one-sided`: a tenth of the items lose a share `noise` (0.3) of what they should win.
    - `voters`: the majority of five voters, who add Cauchy noise of scale `noise` (0.03) times `items`.
    - `blocks`: 12 groups, a fifth of the group pairs reversed, then flips with probability `noise` (0.02).
    - `uniform`: coin tosses. `transitive`: no upsets.
    - `league`: `rows` games between players of similar strength, some far more active than others. Outcomes
      follow Bradley-Terry, but for a share `noise` (0) of coin tosses.

    Args:
        family: One of those above.
        items: The number of items.
        seed: The same seed gives the same comparisons.
        noise: From 0 to 1; the defaults are in brackets above.
        rows: A league's games; by default 40 times `items`.

    Returns:
        A source for `rank` and the other functions. Its `planted_order` holds the ids, best first.

    Examples:
        >>> len(generate("league", 100, rows=500).planted_order)
        100
    """
    if family not in FAMILIES:
        raise InputError(f"there is no family {family!r}. Choose one of {', '.join(FAMILIES)}.")
    items, seed = whole_number("items", items, 0, MAX_ITEMS), whole_number("seed", seed, 0, math.inf)
    if noise is None:
        noise = FAMILIES[family] or 0.0
    elif FAMILIES[family] is None:
        raise InputError(f"the family {family!r} has no noise to set. Leave it out, or use 'flips'.")
    elif not isinstance(noise, Real) or not 0 <= noise <= 1:
        raise InputError(f"noise is {noise!r}. Give a number from 0 to 1.")
    if family == "league":
        rows = GAMES_PER_ITEM * items if rows is None else whole_number("rows", rows, 0)
        return League(whole_number("items", items, 2, MAX_ITEMS), rows, seed, float(noise))
    if rows is not None:
        raise InputError(f"the family {family!r} has a row for each pair. Leave {option('rows')} out.")
    return PlantedTournament(family, items, seed, float(noise))


class PlantedTournament(TiledSource):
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
            by_item = odds.by_better_place[places]
            self._judge = partial(
                _judge_by_chance, places, groups, odds.by_distance, by_item, odds.by_groups, key
            )

    def tiles(self) -> Iterator[TilePart]:
        return (partial(self._tile, *span) for span in lower_spans(self._items))

    def _tile(self, top: int, left: int, height: int, width: int) -> Tile:
        tile = Tile(top, left, np.zeros((height, width), np.int8))
        self._judge(*tile)
        return tile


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
        upper, lower = upper[chosen], lower[chosen]
        odds.by_groups[upper, lower] = odds.by_groups[lower, upper] = 1 - noise
    else:
        odds.by_distance[:] = 0.5 if family == "uniform" else noise
    return odds


@kernel
def _judge_by_chance(
    places: np.ndarray,
    groups: np.ndarray,
    by_distance: np.ndarray,
    by_item: np.ndarray,
    by_groups: np.ndarray,
    key: np.uint64,
    top: int,
    left: int,
    values: np.ndarray,
) -> None:
    """Fill the tile `values` at (`top`, `left`), below the diagonal: 1 if the row's item wins, else -1.

    `places`, `groups` and `by_item` are by item. The last and the other `by_` tables are those of `_Odds`.
    """
    chances = np.empty(values.shape[1])
    others, their_groups = places[left:], groups[left:]
    for i in range(len(values)):
        u, row = top + i, values[i]
        own, by_group, width = places[u], by_groups[groups[u]], min(len(row), u - left)
        # The table that a family does not use is all zeros, and looking things up does not vectorise.
        chances[:] = by_distance[0]
        if by_distance[0] != by_distance[-1]:
            for j in range(width):
                chances[j] = by_distance[np.uint32(abs(own - others[j]))]
        if by_groups.any():
            for j in range(width):
                chances[j] += by_group[their_groups[j]]
        own_chance, their_chances, salted = by_item[u], by_item[left:], key ^ (np.uint64(u) << np.uint64(32))
        for j in range(width):
            better, theirs = own < others[j], their_chances[j]
            chance = chances[j] + (own_chance if better else theirs)
            draw = np.int64(mix(salted ^ np.uint64(left + j)) >> np.uint64(11))
            row[j] = -1 if better == (draw < chance * 2.0**53) else 1


@kernel
def _judge_by_votes(opinions: np.ndarray, top: int, left: int, values: np.ndarray) -> None:
    """The same, by the majority of `opinions[voters, items]`, in which lower is better."""
    for i in range(len(values)):
        row = values[i, : top + i - left]
        for voter in range(_VOTERS):
            own, others = opinions[voter, top + i], opinions[voter, left:]
            for j in range(len(row)):
                row[j] += others[j] < own
        for j in range(len(row)):
            row[j] = -1 if 2 * row[j] > _VOTERS else 1
