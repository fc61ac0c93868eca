"""A greedy packing of cycles in a sparse graph. Every order upsets an arc of each, so their total is a bound.

The items are numbered in a good order. Each cycle is one of its upsets and a path from that upset's loser to
its winner, sought from both ends at once. The search from the winner runs on a mirror image of the graph, in
which item v is node 2 * items - 1 - v and arcs are reversed, so that one loop serves both directions.
"""

import numpy as np

from peckorder._bounds.constraints import Constraints, Packing
from peckorder._core.compiling import kernel
from peckorder._core.orders import pair_codes

# Short cycles with one upset use up the least. So the upsets are tried in rounds, each with a limit on the
# path's length and a share of the work that is left. Only in the last may a path hold further upsets.
_NO_LIMIT = 2**31
_ROUNDS = ((2, 0.5), (3, 0.3), (4, 0.2), (6, 0.1), (_NO_LIMIT, 0.1), (_NO_LIMIT, 1.0))
# The cycles that are listed have at most this many entries for each arc of the graph.
_ENTRIES_PER_ARC = 4
# Roughly the nanoseconds spent on an arc in setting up, on a link looked at, and on a node.
_ARC_WORK, _LINK_WORK, _NODE_WORK = 150.0, 8.0, 30.0


def pack_cycles(
    items: int, winners: np.ndarray, losers: np.ndarray, weights: np.ndarray, work: float, stop: np.ndarray
) -> Packing:
    """Pack cycles of the arcs from `winners` to `losers`, until there are none or the work is spent."""
    winners, losers, mirror = winners.view(np.int32), losers.view(np.int32), 2 * items - 1
    graph = _mirrored_links(items, winners, losers, winners < losers)
    upsets = np.flatnonzero(winners > losers)
    upsets = upsets[np.argsort(winners[upsets] - losers[upsets], kind="stable")]

    left, amounts = weights.copy(), np.empty(len(weights))
    starts = np.zeros(len(weights) + 1, np.int32)
    arcs = np.empty(_ENTRIES_PER_ARC * len(weights) + items, np.uint32)
    total, count, spent = 0.0, 0, 0.0
    for limit, share in _ROUNDS:
        upsets, downhill = upsets[left[upsets] > 0], share < 1
        if not downhill:
            del graph
            graph = _mirrored_links(items, winners, losers, left > 0)
        ends = np.stack([upsets, losers[upsets], mirror - winners[upsets]], axis=1)
        scratch = np.zeros((4, 2 * items), np.int32)
        packed, count, more = _pack(
            *graph,
            ends,
            limit,
            downhill,
            left,
            scratch,
            starts,
            arcs,
            amounts,
            count,
            share * (work - spent),
            stop,
        )
        total, spent = total + packed, spent + more
    cycles = Constraints.of_cycles(starts[: count + 1], arcs)
    return Packing(total, cycles, amounts[:count].copy(), spent + _ARC_WORK * len(weights))


def _mirrored_links(
    items: int, winners: np.ndarray, losers: np.ndarray, usable: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The usable arcs and their mirror images, as CSR starts, sorted heads and arcs."""
    arcs, mirror = np.flatnonzero(usable).astype(np.uint32), 2 * items - 1
    tails = np.concatenate([winners[arcs], mirror - losers[arcs]])
    heads = np.concatenate([losers[arcs], mirror - winners[arcs]])
    by_tail = np.argsort(pair_codes(tails, heads))
    starts = np.append(0, np.bincount(tails, minlength=2 * items).cumsum())
    return starts.astype(np.uint32), heads[by_tail].view(np.uint32), np.tile(arcs, 2)[by_tail]


@kernel
def _pack(
    starts: np.ndarray,
    heads: np.ndarray,
    link_arcs: np.ndarray,
    upsets: np.ndarray,
    limit: int,
    downhill: bool,
    left: np.ndarray,
    scratch: np.ndarray,
    cycle_starts: np.ndarray,
    cycle_arcs: np.ndarray,
    amounts: np.ndarray,
    count: int,
    most_work: float,
    stop: np.ndarray,
) -> tuple[float, int, float]:
    """Close each upset with paths of at most `limit` arcs, taking their weight from `left[arcs]`.

    `starts`, `heads` and `link_arcs` are the CSR links of the graph and its mirror image. A row of `upsets`
    is an arc, its loser and its mirrored winner. Cycles are listed after the first `count` while there is
    room. If all links run `downhill`, none beyond the other end is followed. Returns the total packed, the
    new count, and the work done.
    """
    seen, parent, via, queue = scratch[0], scratch[1], scratch[2], scratch[3]
    items, mirror = len(seen) // 2, len(seen) - 1
    total, work, search, number = 0.0, 0.0, 0, 0
    while number < len(upsets) and work < most_work and not stop[0]:
        upset, top, bottom = upsets[number, 0], upsets[number, 1], upsets[number, 2]
        search += 1
        seen[top], seen[bottom], queue[0], queue[items] = search, search, top, bottom
        # Each side's frontier is an interval of the queue. The smaller one grows by a level.
        first, end, other_first, other_end, meeting = 0, 1, items, items + 1, -1
        for _ in range(limit):
            if other_end - other_first < end - first:
                first, end, other_first, other_end = other_first, other_end, first, end
            level_end = end
            farthest = mirror - (bottom if first < items else top) if downhill else mirror
            while first < level_end and meeting < 0:
                u = queue[first]
                first, work = first + 1, work + _NODE_WORK
                for link in range(starts[u], starts[u + 1]):
                    v = heads[link]
                    work += _LINK_WORK
                    if v > farthest:
                        break
                    if seen[v] != search and left[link_arcs[link]] > 0:
                        seen[v], parent[v], via[v], queue[end] = search, u, link_arcs[link], v
                        end += 1
                        if seen[mirror - v] == search:
                            meeting = v
                            break
            if meeting >= 0 or first == end:
                break
        if meeting >= 0:
            used = cycle_starts[count]
            cycle_arcs[used], length, amount = upset, 1, left[upset]
            for node in (meeting, mirror - meeting):
                while node != top and node != bottom:
                    cycle_arcs[used + length], amount = via[node], min(amount, left[via[node]])
                    node, length = parent[node], length + 1
            for entry in range(used, used + length):
                left[cycle_arcs[entry]] -= amount
            total += amount
            if used + length + items <= len(cycle_arcs):
                amounts[count], cycle_starts[count + 1] = amount, used + length
                count += 1
        if meeting < 0 or left[upset] <= 0:
            number += 1
    return total, count, work
