"""Long moves, of single items and of whole runs, judged against cells: equal intervals of the current order.

An item's key is its cell plus its relative place inside. A move changes one key and two cells' totals, so it
costs the same however far it goes.
"""

from concurrent.futures import Executor

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._methods.streaming.estimated_margins import Model, shares_of
from peckorder._methods.streaming.short_moves import LEAST_GAIN


def move_far(order: np.ndarray, model: Model, pool: Executor) -> tuple[np.ndarray, float]:
    """Move each item to its best cell edge. Returns the new order and the model's gain."""
    keys, gain, _ = _sweep_shares(order, model, True, pool)
    return order[np.argsort(keys[order], kind="stable")], gain * model.scale


def swap_runs(order: np.ndarray, model: Model, pool: Executor) -> tuple[np.ndarray, float]:
    """Reorder whole cells: single moves cannot swap two large groups."""
    keys, _, cell_margins = _sweep_shares(order, model, False, pool)
    cell_order, gain = _order_cells((cell_margins - cell_margins.T) / 2)
    cell_places = np.argsort(cell_order)
    return order[np.argsort(cell_places[keys[order].astype(np.int64)], kind="stable")], gain * model.scale


def buckets_look_misplaced(model: Model) -> bool:
    """Whether swapping runs of the profiled buckets gains, judged at little cost by their mean margins."""
    return _order_cells((model.between - model.between.T).astype(np.float64))[1] > 0


def _sweep_shares(
    order: np.ndarray, model: Model, move: bool, pool: Executor
) -> tuple[np.ndarray, float, np.ndarray]:
    """Each share of the items is swept on its own, as if the others stayed where they are."""
    before, count = _keys(order, model), shares_of(len(order))
    after, edges = before.copy(), np.arange(count + 1) * len(order) // count

    def sweep(share: int) -> tuple[float, np.ndarray]:
        keys, own = before.copy(), slice(edges[share], edges[share + 1])
        outcome = _sweep_cells(keys, own.start, own.stop, move, *model)
        after[own] = keys[own]
        return outcome

    gains, cell_margins = zip(*pool.map(sweep, range(count)), strict=True)
    return after, sum(gains), np.sum(cell_margins, axis=0)


def _keys(order: np.ndarray, model: Model) -> np.ndarray:
    keys = np.empty(len(order))
    keys[order] = (np.arange(len(order)) + 0.5) * (len(model.between) / len(order))
    return keys


@kernel
def _sweep_cells(
    keys: np.ndarray,
    first: int,
    end: int,
    move: bool,
    band: np.ndarray,
    bucket: np.ndarray,
    mean: np.ndarray,
    between: np.ndarray,
    scale: float,
) -> tuple[float, np.ndarray]:
    """Find the margin over each cell of items `first` to `end`; then `move` them, or total those by cell.

    `keys[items]` is changed in place, and the arguments from `band` on are a `Model`. Returns the gain of the
    moves, and the totals as `[cells, cells]`.
    """
    items, width = band.shape
    cells = len(between)
    # How many of each bucket's items each cell holds; and each cell's items' summed means over each bucket.
    members = np.zeros((cells, cells), np.float32)
    against = np.zeros((cells, cells))
    for u in range(items):
        _enter(members, against, mean[u], bucket[u], int(keys[u]), 1)
    cell_margins = np.zeros((cells, cells))
    spread = np.empty(cells, np.float32)
    margins, exacts = np.empty(cells), np.empty(2 * width + 1)
    unit = 1.0 / scale
    total = 0.0
    for u in range(first, end):
        own, cell = bucket[u], int(keys[u])
        means, level = mean[u], between[own]
        spread[:] = 0
        for b in range(cells):
            excess = means[b] - level[b]
            row = members[b]
            for c in range(cells if excess != 0 else 0):
                spread[c] += excess * row[c]
        for c in range(cells):
            margins[c] = spread[c] - against[c, own]
        known = known_above = 0.0
        low = max(0, u - width)
        for v in range(low, u):
            exacts[v - low] = -(band[np.uint32(v), np.uint32(u - v - 1)] * unit)
        for v in range(u + 1, min(items, u + width + 1)):
            exacts[v - low] = band[u, np.uint32(v - u - 1)] * unit
        for v in range(low, min(items, u + width + 1)):
            if v != u:
                at = np.uint32(v)
                exact, other, theirs = exacts[np.uint32(v - low)], np.uint32(keys[at]), np.uint32(bucket[at])
                margins[other] += exact - (means[theirs] - mean[at, np.uint32(own)] - level[theirs])
                known += exact * (other == cell)
                known_above += exact * ((other == cell) & (keys[at] < keys[u]))
        if not move:
            for c in range(cells):
                cell_margins[cell, c] += margins[c]
            continue
        above = known_above + (margins[cell] - known) * (keys[u] - cell)
        gain, key = _best_edge(margins, cell, above)
        if gain > LEAST_GAIN:
            _enter(members, against, mean[u], own, cell, -1)
            _enter(members, against, mean[u], own, int(key), 1)
            keys[u] = key
            total += gain
    return total, cell_margins


@kernel
def _enter(
    members: np.ndarray, against: np.ndarray, means: np.ndarray, own: int, cell: int, sign: int
) -> None:
    """Count an item of bucket `own`, with `means[buckets]`, into a cell or, with a sign of -1, out of it."""
    members[own, cell] += sign
    for b in range(len(means)):
        against[cell, b] += sign * means[b]


@kernel
def _best_edge(margins: np.ndarray, cell: int, above: float) -> tuple[float, float]:
    """The gain and key of an item's best move; `above` is its margin over those above it in its cell."""
    cells = len(margins)
    cost = least = current = 0.0
    edge = 0
    for c in range(cells):
        if c == cell:
            current = cost + above
        cost += margins[c]
        if cost < least:
            least, edge = cost, c + 1
    # The side with the weaker margin is the mixed one, so the true turning point lies that way.
    before = abs(margins[edge - 1]) if edge > 0 else 0.0
    after = abs(margins[edge]) if edge < cells else 0.0
    key = edge + (before - after) / (2 * max(before, after, 1e-300))
    return current - least, min(max(key, 0.0), cells - 1e-9)


@kernel
def _order_cells(margins: np.ndarray) -> tuple[np.ndarray, float]:
    """Swap the best two adjacent runs of cells, until no swap gains.

    `margins` is `[cells, cells]`. Returns the cells' new order and the gain.
    """
    cells = len(margins)
    order = np.empty(cells, np.int64)
    for c in range(cells):
        order[c] = c
    prefix = np.zeros((cells + 1, cells + 1))
    total = 0.0
    for _ in range(cells):
        for i in range(cells):
            row = 0.0
            for j in range(cells):
                row += margins[order[i], order[j]]
                prefix[i + 1, j + 1] = prefix[i, j + 1] + row
        best, start, middle, stop = LEAST_GAIN, 0, 0, 0
        for i in range(cells):
            for j in range(i + 1, cells):
                for k in range(j + 1, cells + 1):
                    gain = prefix[i, k] - prefix[j, k] + prefix[j, j] - prefix[i, j]
                    if gain > best:
                        best, start, middle, stop = gain, i, j, k
        if stop == 0:
            break
        before = order.copy()
        for at in range(stop - start):
            order[start + at] = before[start + (at + middle - start) % (stop - start)]
        total += best
    return order, total
