"""Strong components of the positive entries of sparse margins. Between them, no pair need be upset."""

import numpy as np

from peckorder._core.clock import NEVER
from peckorder._core.compiling import compiled_if_worthwhile, kernel
from peckorder._core.orders import pair_codes
from peckorder._graph.margins import SparseMargins

# The search's arrays, and those that sort the items by what it found.
BYTES_PER_ITEM = 40
# A search of fewer steps than this ends too soon to be worth stopping.
_LEAST_STEPS = 1 << 26


def strong_components(margins: SparseMargins, stop: np.ndarray = NEVER) -> tuple[np.ndarray, np.ndarray]:
    """The items by component, and the edges of the components among them, from 0 to the number of items.

    Components that nothing beats come first, then those that only these beat, and so on. Equals, and the
    items of a component, are by id. If `stop[0]` is set during a long search, all items form one group.
    """
    return by_depth(*numbered_components(margins, stop))


def numbered_components(margins: SparseMargins, stop: np.ndarray = NEVER) -> tuple[np.ndarray, np.ndarray]:
    """Each item's component; and each component's depth, the longest chain of components that leads to it."""
    items, rows = margins.items, (margins.starts, margins.opponents, margins.values)
    steps = margins.entries + items
    components = np.empty(items, np.int32)
    count = compiled_if_worthwhile(_number_components, steps)(
        *rows, components, np.zeros((3, items), np.int32), np.empty(items, np.int64), stop
    )
    depths = np.zeros(max(1, count), np.int32)
    if count <= 1:
        components.fill(0)
    else:
        members = np.argsort(components, stable=True).astype(np.int32)
        compiled_if_worthwhile(_find_depths, steps)(*rows, components, members, depths)
    margins.release(0, items)
    return components, depths


def by_depth(components: np.ndarray, depths: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What `strong_components` returns, from what `numbered_components` does."""
    items = len(components)
    if len(depths) == 1:
        return np.arange(items, dtype=np.int32), np.array([0, items] if items else [0])
    first_items = np.full(len(depths), items, np.int32)
    np.minimum.at(first_items, components, np.arange(items, dtype=np.int32))
    keys = pair_codes(depths, first_items)[components]
    members = np.argsort(keys, stable=True).astype(np.int32)
    components = components[members]
    return members, np.concatenate([[0], np.flatnonzero(components[1:] != components[:-1]) + 1, [items]])


@kernel
def _number_components(
    starts: np.ndarray,
    opponents: np.ndarray,
    values: np.ndarray,
    components: np.ndarray,
    work: np.ndarray,
    next_arcs: np.ndarray,
    stop: np.ndarray,
) -> int:
    """Gabow's path-based search. It numbers `components[items]`, losers first, and returns their count.

    `work[3, items]` starts as zeros, and `next_arcs[items]` is scratch. Returns 0 if it was stopped.
    """
    # `path` leads to the current item. `open_items` have been reached and lack a component; `components`
    # holds their place there, from 1, until then. `roots` are the places where the path's components begin.
    path, open_items, roots, items = work[0], work[1], work[2], len(components)
    closed = 2**31 - 1
    for item in range(items):
        components[item] = 0
    count = steps = depth = opened = rooted = 0
    for start in range(items):
        reached = start if components[start] == 0 else -1
        while reached >= 0 or depth:
            if steps > _LEAST_STEPS and stop[0]:
                return 0
            if reached >= 0:
                path[depth], next_arcs[depth], open_items[opened] = reached, starts[reached], reached
                components[reached] = roots[rooted] = opened + 1
                depth, opened, rooted, reached = depth + 1, opened + 1, rooted + 1, -1
            item, arc = path[depth - 1], next_arcs[depth - 1]
            lowest, end = roots[rooted - 1], starts[item + 1]
            while arc < end:
                # A loss counts as an arc to a closed item, which spares a branch that is hard to predict.
                place = max(components[np.uint32(opponents[arc])], closed * (values[arc] <= 0))
                arc += 1
                if place == 0:
                    reached = opponents[arc - 1]
                    break
                lowest = min(lowest, place)
            steps += arc - next_arcs[depth - 1] + 1
            next_arcs[depth - 1] = arc
            while roots[rooted - 1] > lowest:
                rooted -= 1
            if reached < 0:
                depth -= 1
                if roots[rooted - 1] == components[item]:
                    rooted -= 1
                    while opened >= roots[rooted]:
                        opened -= 1
                        components[open_items[opened]] = closed - count
                    count += 1
    for item in range(items):
        components[item] = closed - components[item]
    return count


@kernel
def _find_depths(
    starts: np.ndarray,
    opponents: np.ndarray,
    values: np.ndarray,
    components: np.ndarray,
    members: np.ndarray,
    depths: np.ndarray,
) -> None:
    """By component: the longest chain of components that leads to it.

    `members` lists the items by component, losers first, and then by id. `depths` starts as zeros.
    """
    for place in range(len(members) - 1, -1, -1):
        item = members[place]
        own = components[item]
        for k in range(starts[item], starts[item + 1]):
            other = components[np.uint32(opponents[k])]
            if other != own and values[k] > 0:
                depths[other] = max(depths[other], depths[own] + 1)
