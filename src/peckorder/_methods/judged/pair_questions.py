"""Which pairs to ask about next: as in a Swiss tournament, but with more games for the unsettled."""

from collections.abc import Iterator

import numpy as np

from peckorder._core.orders import ranks_of
from peckorder._methods.judged.known_results import Results
from peckorder._methods.judged.posterior import Standings
from peckorder._methods.judged.priorities import contenders, priorities, turns
from peckorder._methods.judged.refusals import Refusals

# In standard deviations of an item's rank.
_BENEFIT_OF_DOUBT = 2.0
# A round adds at least this share to the answers, so that large budgets do not take very many rounds.
_LEAST_GROWTH = 1 / 40


def round_size(results: Results, standings: Standings, top: int | None) -> int:
    """Small rounds learn more from each answer, and large ones let more questions be asked at once."""
    return max(_pairs_at_once(standings, top), int(_LEAST_GROWTH * results.pairs))


def next_pairs(
    results: Results,
    standings: Standings,
    count: int,
    top: int | None,
    random: np.random.Generator,
    repeats: bool = False,
    refusals: Refusals | None = None,
) -> list[tuple[int, int]]:
    """Up to `count` distinct pairs, the most useful first, with their sides shuffled.

    Items are taken by how unsure their rank is, and each meets the nearest item that it has not met. With
    `top`, those that may belong in the first places come first. With `repeats`, earlier results bar no pair.
    """
    order = np.argsort(standings.means + random.random(results.items))
    ladder = _Ladder(order, results, repeats, refusals or Refusals(np.ones(results.items, bool)))
    urgency = priorities(standings, top, _BENEFIT_OF_DOUBT)
    if top is not None:
        urgency -= _foregone(standings, ladder) / 2
    pairs: list[tuple[int, int]] = []
    while len(pairs) < count:
        matching = ladder.match(
            turns(urgency, random), min(count - len(pairs), _pairs_at_once(standings, top))
        )
        if not matching:
            break
        pairs += matching
    swaps = random.random(len(pairs)) < 0.5
    return [(v, u) if swap else (u, v) for (u, v), swap in zip(pairs, swaps, strict=True)]


def _pairs_at_once(standings: Standings, top: int | None) -> int:
    """Enough for half of the items that matter to play."""
    return max(1, contenders(standings, top, _BENEFIT_OF_DOUBT) // 4)


def _foregone(standings: Standings, ladder: "_Ladder") -> np.ndarray:
    """High for items that have already met all their close rivals."""
    nearest = np.array([ladder.distance_to_unmet(item) for item in range(len(standings.means))])
    return nearest / (1 + standings.blur + standings.spreads)


class _Ladder:
    """The items in order of their mean ranks, and whom each has met, is about to meet or may not meet."""

    def __init__(self, order: np.ndarray, results: Results, repeats: bool, refusals: Refusals) -> None:
        self._order, self._places = order.tolist(), ranks_of(order).tolist()
        self._results, self._repeats, self._refusals = results, repeats, refusals
        self._met: dict[int, set[int]] = {}

    def match(self, turns: list[int], count: int) -> list[tuple[int, int]]:
        """Up to `count` new pairs, in which no item plays twice."""
        pairs: list[tuple[int, int]] = []
        busy: set[int] = set()
        for item in turns:
            if len(pairs) == count:
                break
            if item in busy:
                continue
            opponent = next((other for other in self._unmet(item) if other not in busy), None)
            if opponent is not None:
                pairs.append((item, opponent))
                busy.update((item, opponent))
                self._met_by(item).add(opponent)
                self._met_by(opponent).add(item)
        return pairs

    def distance_to_unmet(self, item: int) -> float:
        nearest = next(self._unmet(item), None)
        return np.inf if nearest is None else abs(self._places[nearest] - self._places[item])

    def _unmet(self, item: int) -> Iterator[int]:
        """Nearest first. Half of the items look up before down, so that neither direction is favoured."""
        place, met, items = self._places[item], self._met_by(item), len(self._order)
        if len(met) >= items - 1:
            return
        direction = 1 if place % 2 else -1
        for distance in range(1, items):
            for other in (place + direction * distance, place - direction * distance):
                if 0 <= other < items and self._order[other] not in met:
                    yield self._order[other]

    def _met_by(self, item: int) -> set[int]:
        if item not in self._met:
            opponents = () if self._repeats else self._results.opponents_of(item)
            self._met[item] = {*opponents, *self._refusals.barred_for(item)}
        return self._met[item]
