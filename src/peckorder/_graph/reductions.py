"""Reductions that make a thin graph smaller and keep its optimum.

The graph has an arc from each pair's winner on balance to its loser, weighted by the margin. Three rules are
applied in turn, since each opens the way for the others.

- Splitting. An arc between two strong components is on no cycle, so it need never be upset, and is dropped.
- Contraction. Let an item have one loss, at least as heavy as all its wins together. Above the item that beat
  it, it pays for that loss; straight below, it pays for its wins at most; and lower still it can only pay
  more. So some best order has it straight below, and the two are merged. Likewise for an item with one win.
  A chain thus shrinks to its lightest arc.
- Netting. Parallel arcs are added up. Of two opposite arcs, the lighter one's weight is upset in any order.
"""

from typing import NamedTuple

import numpy as np

from peckorder._core.budget import Budget
from peckorder._core.clock import Clock
from peckorder._core.orders import decoded_pairs, pair_codes, ranks_of
from peckorder._graph.components import strong_components
from peckorder._graph.margins import SparseMargins

# The most is held either while items are grouped, or while the pairs that are left are netted.
_BYTES_PER_ITEM, _BYTES_PER_PAIR = 90, 200
# The rules are worth a round while they remove this share of the pairs.
_LEAST_SHRINKING = 0.01
# A round takes up to about a second at this size, and cannot be stopped.
MOST_REDUCED_PAIRS = 2_000_000


class _Arcs(NamedTuple):
    winners: np.ndarray
    losers: np.ndarray
    weights: np.ndarray


class _Step(NamedTuple):
    """How to order a graph's items, given an order of the smaller graph that one step made of it.

    They go by `components`, then by the place of their `groups`, then by their `offsets` in the group.
    A group is an item of the smaller graph, or -1 for an item that is a component by itself.
    """

    components: np.ndarray
    groups: np.ndarray
    offsets: np.ndarray


class Reduction:
    """A graph as it shrinks, and the way back.

    Attributes:
        margins: What is left to order.
        items: For each item that is left, the original item that it grew from.
        settled: What an expanded order costs on top of its cost in `margins`. The optima differ by as much.
    """

    def __init__(self, margins: SparseMargins) -> None:
        self.margins, self.items, self.settled = margins, np.arange(margins.items), 0.0
        self._steps: list[_Step] = []

    @property
    def nbytes(self) -> int:
        steps = sum(array.nbytes for step in self._steps for array in step)
        return self.margins.nbytes + self.items.nbytes + steps

    def project(self, order: np.ndarray) -> np.ndarray:
        """An order of what is left whose expansion costs no more than this order of the original items."""
        return np.argsort(ranks_of(order)[self.items]).astype(np.int32)

    def expand(self, order: np.ndarray) -> np.ndarray:
        """The order of the original items that this order of what is left stands for."""
        for components, groups, offsets in reversed(self._steps):
            places = np.append(ranks_of(order), 0)[groups]
            order = np.lexsort((offsets, places, components))
        return order.astype(np.int32)

    def shrink(self, upward: bool) -> int:
        """Apply each rule once, and return how many items were contracted.

        The items that are contracted are those with one loss if `upward`, and else those with one win.
        """
        count = self.margins.items
        members, edges = strong_components(self.margins)
        sizes = np.diff(edges)
        components = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)[ranks_of(members)]
        arcs = _arcs_of(self.margins)
        arcs = _select(arcs, components[arcs.winners] == components[arcs.losers])

        parents = _parents(arcs if upward else _Arcs(arcs.losers, arcs.winners, arcs.weights), components)
        roots, depths = _roots_and_depths(parents)
        kept = np.flatnonzero((depths == 0) & (sizes[components] > 1))
        numbers = np.full(count, -1, np.int32)
        numbers[kept] = np.arange(len(kept))
        groups, offsets = numbers[roots], depths if upward else -depths

        internal = groups[arcs.winners] == groups[arcs.losers]
        self.settled += float(arcs.weights[internal & (offsets[arcs.winners] > offsets[arcs.losers])].sum())
        winners, losers, weights = _select(arcs, ~internal)
        self.margins, unavoidable = net_margins(len(kept), groups[winners], groups[losers], weights)
        self.items, self.settled = self.items[kept], self.settled + unavoidable
        self._steps.append(_Step(components, groups, offsets))
        return int(np.count_nonzero(depths))


def reduce_graph(margins: SparseMargins, budget: Budget, clock: Clock) -> Reduction | None:
    """Apply the rules for as long as they pay. None if they do not, or if memory or time is short."""
    fits = not margins.on_disk and _working_bytes(margins.items, margins.entries) <= budget.spare
    if not fits or margins.entries > 2 * MOST_REDUCED_PAIRS or not _is_thin(margins):
        return None
    reduction, contracted = Reduction(margins), 0
    while clock.left and (before := reduction.margins.entries):
        contracted += reduction.shrink(upward=True)
        budget.note_peak(_working_bytes(margins.items, reduction.margins.entries))
        if clock.left and reduction.margins.items:
            contracted += reduction.shrink(upward=False)
        if reduction.margins.entries > (1 - _LEAST_SHRINKING) * before:
            break
    if not contracted:
        return None
    budget.keep(reduction.nbytes)
    return reduction


def _working_bytes(items: int, entries_left: int) -> int:
    return max(_BYTES_PER_ITEM * items, _BYTES_PER_PAIR * entries_left // 2)


def _is_thin(margins: SparseMargins) -> bool:
    """Whether many items have just one win or loss, and some of the other kind. Each may remove a pair."""
    wins = np.diff(np.append(0, np.cumsum(margins.values > 0))[margins.starts])
    losses = np.diff(margins.starts) - wins
    return bool(np.count_nonzero(np.minimum(wins, losses) == 1) > _LEAST_SHRINKING * margins.entries / 2)


def _arcs_of(margins: SparseMargins) -> _Arcs:
    owners = np.repeat(np.arange(margins.items, dtype=np.int32), np.diff(margins.starts))
    won = margins.values > 0
    return _Arcs(owners[won], margins.opponents[won], margins.values[won].astype(np.float64))


def _select(arcs: _Arcs, chosen: np.ndarray) -> _Arcs:
    return _Arcs(*(column[chosen] for column in arcs))


def _parents(arcs: _Arcs, components: np.ndarray) -> np.ndarray:
    """By item: the one that beat it, if it may be merged into that one, and else itself."""
    count = len(components)
    losses, won = np.bincount(arcs.losers, minlength=count), np.bincount(arcs.winners, arcs.weights, count)
    merged = _select(arcs, (losses[arcs.losers] == 1) & (arcs.weights >= won[arcs.losers]))
    parents = np.arange(count, dtype=np.int32)
    parents[merged.losers] = merged.winners
    # If all of a component would merge, it is one even cycle. Any of its items can head it.
    _, firsts = np.unique(components, return_index=True)
    headless = np.bincount(components, parents == np.arange(count)) == 0
    parents[firsts[headless]] = firsts[headless]
    return parents


def _roots_and_depths(parents: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """In a forest whose roots are their own parents, by pointer jumping."""
    ancestors, depths = parents, (parents != np.arange(len(parents))).astype(np.int32)
    while depths[ancestors].any():
        ancestors, depths = ancestors[ancestors], depths + depths[ancestors]
    return ancestors, depths


def net_margins(
    items: int, winners: np.ndarray, losers: np.ndarray, weights: np.ndarray
) -> tuple[SparseMargins, float]:
    """The margins of arcs that may be parallel or opposite but no loops, and what any order must upset."""
    lower, higher = np.minimum(winners, losers), np.maximum(winners, losers)
    pairs, pair_of_arc = np.unique(pair_codes(lower, higher), return_inverse=True)
    lower_won = np.bincount(pair_of_arc, weights * (winners == lower), len(pairs))
    higher_won = np.bincount(pair_of_arc, weights * (winners == higher), len(pairs))
    decided = lower_won != higher_won
    pairs, values = pairs[decided], (lower_won - higher_won)[decided].astype(np.float64)
    entries = np.concatenate([pairs, pair_codes(*decoded_pairs(pairs)[::-1])])
    by_entry = np.argsort(entries)
    entries, values = entries[by_entry], np.concatenate([values, -values])[by_entry]
    starts = entries.searchsorted(np.arange(items + 1) << 32)
    margins = SparseMargins(starts, decoded_pairs(entries)[1], values)
    return margins, float(np.minimum(lower_won, higher_won).sum())
