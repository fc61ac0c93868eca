"""For some tens of items, the few sets that can be left once the top of an accepted order is placed.

Orders are grown from the top, and those that leave the same set are merged. A step is ruled out if its item
would save more than the slack by going to the very top or the very bottom, or if the cost so far and a
packing of the other items' triangles pass the limit.
"""

import math
from typing import NamedTuple

import numpy as np

from peckorder._analysis.optima.net_wins import NetWins
from peckorder._bounds.triangles import SubsetRoom, packs_to, subset_room
from peckorder._core.compiling import kernel
from peckorder._methods.search.problem import Resources

MOST_ITEMS = 40
_SETS_AT_ONCE, _BYTES_PER_STEP = 1 << 12, 64
# Roughly the nanoseconds for a set and an item: to take the steps from it, and to pack its triangles.
_STEP_WORK, _PACKING_WORK = 30, 80
# Packing is not worth compiling for a layer of fewer sets.
_FEW_SETS = 1500
# This share of the work is tried if this share of the pairs is decided; and otherwise only a little.
_SHARE, _DENSE_SHARE, _SPARSE_WORK = 0.7, 0.6, 2e7


class Viable(NamedTuple):
    """Sorted bit sets, each with the least that the other items were found to cost above it."""

    sets: np.ndarray
    above: np.ndarray


def worth_trying(net: NetWins, work: float) -> float:
    """How much of the work to spend here. With many undecided pairs, sets abound and the LP does better."""
    dense = len(net.margins) >= _DENSE_SHARE * math.comb(net.items, 2)
    return _SHARE * work if dense else min(_SHARE * work, _SPARSE_WORK)


def viable_sets(net: NetWins, slack: float, work: float, resources: Resources) -> tuple[Viable | None, float]:
    """The sets, unless the work, the time or the memory runs out; and the work spent.

    The items must be numbered in an allowed order, from whose cost the slack is measured.
    """
    steps, spent, held = _Steps(net, slack), 0.0, 0
    layers = [Viable(np.array([(1 << net.items) - 1]), np.zeros(1))]
    for _ in range(net.items):
        pieces, count = [], 0
        for start in range(0, len(layers[-1].sets), _SETS_AT_ONCE):
            sets, above = (array[start : start + _SETS_AT_ONCE] for array in layers[-1])
            pieces.append(steps.taken_from(sets, above))
            spent, count = spent + _STEP_WORK * net.items * len(sets), count + len(pieces[-1].sets)
            too_large = held + _BYTES_PER_STEP * count > resources.budget.spare
            if spent > work or too_large or not resources.clock.left:
                return None, spent
        layer = _merged(*map(np.concatenate, zip(*pieces, strict=True)))
        if len(layer.sets) > _FEW_SETS:
            spent += _PACKING_WORK * net.items * len(layer.sets)
            if spent > work:
                return None, work
            layer = steps.with_room(layer, resources)
        layers.append(layer)
        held += layer.sets.nbytes + layer.above.nbytes
    return _without_dead_ends(layers, net.items), spent


class _Steps:
    def __init__(self, net: NetWins, slack: float) -> None:
        self._slack = slack + net.tolerance
        self._limit = net.cost(np.arange(net.items)) + self._slack
        self._wins, self._bits = net.matrix(), 1 << np.arange(net.items)
        self._margins = self._wins - self._wins.T
        self._must_follow = np.zeros(net.items, np.int64)
        np.bitwise_or.at(self._must_follow, net.required[:, 1], self._bits[net.required[:, 0]])
        self._cannot_sink = np.isin(np.arange(net.items), net.required[:, 0])

    def taken_from(self, sets: np.ndarray, above: np.ndarray) -> Viable:
        """What is left, and the cost so far, after each item that may come next."""
        left = sets[:, None] & self._bits != 0
        costs = above[:, None] + left @ self._wins
        viable = left & (costs <= self._limit) & (sets[:, None] & self._must_follow == 0)
        viable &= self._cannot_sink | (left @ self._margins <= self._slack)
        viable &= (self._must_follow != 0) | (~left @ self._margins >= -self._slack)
        rows, items = np.nonzero(viable)
        return Viable(sets[rows] ^ self._bits[items], costs[viable])

    def with_room(self, layer: Viable, resources: Resources) -> Viable:
        kept, rooms = np.ones(len(layer.sets), np.bool_), self._limit - layer.above
        scratch = subset_room(len(self._bits))
        resources.call(_rule_out, self._margins, layer.sets, rooms, kept, scratch, resources.clock.stop)
        return Viable(layer.sets[kept], layer.above[kept])


def _merged(sets: np.ndarray, above: np.ndarray) -> Viable:
    by_set = np.argsort(sets)
    firsts = np.flatnonzero(np.diff(sets[by_set], prepend=-1))
    return Viable(sets[by_set[firsts]], np.minimum.reduceat(above[by_set], firsts))


def _without_dead_ends(layers: list[Viable], items: int) -> Viable:
    living = [layers[-1]]
    for sets, above in layers[-2::-1]:
        kept = np.isin(sets, living[-1].sets[:, None] | 1 << np.arange(items))
        living.append(Viable(sets[kept], above[kept]))
    return _merged(*map(np.concatenate, zip(*living, strict=True)))


@kernel
def _rule_out(
    margins: np.ndarray,
    sets: np.ndarray,
    rooms: np.ndarray,
    kept: np.ndarray,
    scratch: SubsetRoom,
    stop: np.ndarray,
) -> None:
    """Clear `kept` for each of the `sets` whose triangles cost more than its room."""
    for k in range(len(sets)):
        if not stop[0] and packs_to(margins, ~sets[k], rooms[k], scratch, stop):
            kept[k] = False
