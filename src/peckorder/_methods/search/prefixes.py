"""Branch and bound over the top of the order: dynamic programming over subsets, with most of them pruned.

A prefix is a list of the top items. Its cost is the weight by which any item below one of them beat that one.
Some optimal order survives each of these rules, so a prefix is dropped if:

- its last item would gain by moving up, or to the very end, as no optimal order allows a gainful move;
- the same set of items was reached as cheaply, as the rest of the order does not depend on their order;
- its cost and a packing of the other items' triangles leave no room for beating the best order.
"""

import numpy as np

from peckorder._bounds.triangles import SubsetRoom, packs_to, subset_room
from peckorder._core.compiling import kernel
from peckorder._core.orders import ROUNDING
from peckorder._core.randomness import mix
from peckorder._graph import few_items
from peckorder._methods.search.component import Component
from peckorder._methods.search.problem import Resources

MOST_ITEMS = 34
# Roughly the nanoseconds that a prefix takes.
_PREFIX_WORK = 1500
_BYTES_PER_SET, _LEAST_BITS, _MOST_BITS, _LONG_WORK = 16, 8, 22, 3e9
# A gain below this share of the margins that were summed may be rounding error, and prunes nothing.
_NOISE = 1e-14


def prove_by_prefixes(component: Component, work: float, resources: Resources) -> None:
    """Find and prove the component's best order, if the work and the memory allow."""
    items = component.problem.items
    # A long search has room for every set, and a short one for a few, as far as the memory allows.
    long = work > _LONG_WORK and items > few_items.MOST_ITEMS
    bits = min(_MOST_BITS, max(_LEAST_BITS, items if long else items - _LEAST_BITS))
    while bits > _LEAST_BITS and _BYTES_PER_SET << bits > resources.budget.spare:
        bits -= 1
    nbytes = _BYTES_PER_SET << bits
    if component.proved or nbytes > resources.budget.spare:
        return
    resources.budget.note_peak(nbytes)
    margins = component.problem.margins.among(component.order).matrix()
    arguments = margins, component.cost, component.unit, work / _PREFIX_WORK, bits, resources.clock.stop
    best, proved = resources.call(search_prefixes, *arguments)
    component.offer(component.order[best])
    if proved:
        component.raise_bound(component.cost * (1 if component.unit else 1 - ROUNDING / 2))


def search_prefixes(
    margins: np.ndarray, cost: float, unit: float, most_prefixes: float, bits: int, stop: np.ndarray
) -> tuple[np.ndarray, bool]:
    """The best order found, and whether it is proved.

    The items are numbered in an order of this `cost`. Costs are multiples of `unit`; if that is 0, gains of
    under a quarter of `ROUNDING` times the cost are passed over. Up to 2^`bits` sets are remembered.
    """
    best, size = np.arange(len(margins), dtype=np.int32), 1 << bits
    table = np.full(size, -1, np.int64), np.empty(size)
    keep = 1.0 if unit else 1 - ROUNDING / 4
    return best, _search(
        margins.astype(np.float64),
        cost,
        unit,
        keep,
        float(most_prefixes),
        stop,
        *table,
        subset_room(len(margins)),
        best,
    )


@kernel
def _tally(margins: np.ndarray, placed: int, wins: np.ndarray, losses: np.ndarray) -> None:
    """Fill `wins[items]` and `losses[items]` with the margins among the items not in the bit set `placed`."""
    for u in range(len(margins)):
        if not placed >> u & 1:
            won = lost = 0.0
            for v in range(len(margins)):
                margin = margins[u, v] * (1 - (placed >> v & 1))
                won, lost = won + max(margin, 0.0), lost + max(-margin, 0.0)
            wins[u], losses[u] = won, lost


@kernel
def _gains_by_rising(margins: np.ndarray, order: np.ndarray, depth: int) -> bool:
    """Whether the item at `order[depth]` would cost less at some place above."""
    gain = size = 0.0
    for place in range(depth - 1, -1, -1):
        margin = margins[order[depth], order[place]]
        gain, size = gain + margin, size + abs(margin)
        if gain > _NOISE * size:
            return True
    return False


@kernel
def _search(
    margins: np.ndarray,
    least: float,
    unit: float,
    keep: float,
    most_prefixes: float,
    stop: np.ndarray,
    sets: np.ndarray,
    set_costs: np.ndarray,
    scratch: SubsetRoom,
    best: np.ndarray,
) -> bool:
    """Depth-first search for orders that cost at most `keep * least - unit`. Returns whether it finished.

    Each one found goes into `best[items]` and becomes the one to beat. `sets` and `set_costs` are a hash
    table of the bit sets reached, which forgets an old one on a collision.
    """
    items = len(margins)
    order = np.full(items + 1, -1, np.int32)
    # By depth: the cost so far; and each item's wins over, and losses to, those not yet placed.
    costs, wins, losses = np.zeros(items + 1), np.zeros((items + 1, items)), np.zeros((items + 1, items))
    depth = placed = prefixes = 0
    while depth >= 0:
        if order[depth] < 0:
            _tally(margins, placed, wins[depth], losses[depth])
        order[depth] += 1
        u = int(order[depth])
        if u == items:
            depth -= 1
            if depth >= 0:
                placed ^= 1 << int(order[depth])
            continue
        cost, grown, room = costs[depth] + losses[depth, u], placed | 1 << u, keep * least - unit
        gains_at_the_end = wins[depth, u] < losses[depth, u] * (1 - _NOISE)
        if grown == placed or cost > room or gains_at_the_end or _gains_by_rising(margins, order, depth):
            continue
        if depth == items - 1:
            least = cost
            for place in range(items):
                best[place] = order[place]
            continue
        slot = mix(grown) & np.uint64(len(sets) - 1)
        if sets[slot] == grown and set_costs[slot] <= cost:
            continue
        sets[slot], set_costs[slot] = grown, cost
        prefixes += 1
        if prefixes > most_prefixes or stop[0]:
            return False
        if not packs_to(margins, grown, room - cost, scratch, stop):
            depth, placed = depth + 1, grown
            order[depth], costs[depth] = -1, cost
    return True
