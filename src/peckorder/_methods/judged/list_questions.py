"""Which lists to ask about next: the least settled items, each among its nearest rivals."""

import math
from collections.abc import Container

import numpy as np

from peckorder._methods.judged.posterior import Standings
from peckorder._methods.judged.priorities import contenders, priorities, turns
from peckorder._methods.judged.refusals import Refusals
from peckorder._methods.judged.replies import Question

# In standard deviations of an item's rank. It is less than for pairs, as lists leave wider deviations.
_BENEFIT_OF_DOUBT = 1.0
# A list that was shown in this many random orders has probably been shown in all.
_MOST_SHUFFLES = 30
# A list is filled from among this many times its size of the nearest items.
_REACH = 8


def lists_at_once(standings: Standings, size: int, top: int | None, refusals: Refusals) -> int:
    """Enough to show half of the items that matter, or at first to show every item."""
    if not refusals.cleared.any():
        return math.ceil(len(standings.means) / size)
    return max(1, contenders(standings, top, _BENEFIT_OF_DOUBT) // (2 * size))


def next_lists(
    standings: Standings,
    size: int,
    count: int,
    top: int | None,
    random: np.random.Generator,
    refusals: Refusals,
    asked: Container[Question] = (),
) -> list[Question]:
    """Up to `count` shuffled lists, the most useful first. They share items only if too few are left."""
    items = len(standings.means)
    places = standings.means + random.random(items)
    usable = np.setdiff1d(np.arange(items), list(refusals.set_aside))
    # Each refusal halves the number of uncleared items in a list, until the one to blame stands alone.
    loads = np.where(refusals.cleared, 0, np.minimum(size, 2.0 ** np.minimum(refusals.counts, 30)))
    busy, lists = np.zeros(items, bool), list[Question]()
    for item in turns(priorities(standings, top, _BENEFIT_OF_DOUBT), random):
        if len(lists) == count:
            break
        if busy[item] or item in refusals.set_aside:
            continue
        distances = np.abs(places - places[item]) + items * busy
        distances[item] = -1
        reach = min(len(usable), _REACH * size)
        near = usable[np.argpartition(distances[usable], reach - 1)[:reach]]
        members = _fill(near[np.argsort(distances[near])], loads, size)
        shuffles = (tuple(random.permutation(members).tolist()) for _ in range(_MOST_SHUFFLES))
        if question := next((shown for shown in shuffles if shown not in asked), None):
            lists.append(question)
            busy[members] = True
    return lists


def _fill(candidates: np.ndarray, loads: np.ndarray, size: int) -> list[int]:
    """The first `size` candidates whose loads add up to at most `size`, but in any case two."""
    members, room = list[int](), float(size)
    for item in candidates:
        if loads[item] <= room:
            members.append(int(item))
            room -= loads[item]
            if len(members) == size:
                break
    return members if len(members) > 1 else candidates[:2].tolist()
