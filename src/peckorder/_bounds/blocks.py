"""Bounds for margins that are too large to treat whole. Sets of items that share no pair are bounded alone.

Any order, kept to such a block, costs at least the block's bound, and no upset is counted twice. So the
bounds add up. Cycles that leave their block are lost, which is why the blocks are as large as memory allows.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from peckorder._bounds.constraints import Map
from peckorder._bounds.cycles import Cycles
from peckorder._bounds.multipliers import Multipliers
from peckorder._bounds.sizing import COPY_BYTES_PER_PAIR, Size
from peckorder._bounds.triangles import Triangles, pack_triangles
from peckorder._graph.margins import Margins, row_lengths

# Roughly the nanoseconds of copying a block out: for the block, for a dense pair, and for a sparse one.
_BLOCK_WORK, _DENSE_COPY_WORK, _SPARSE_COPY_WORK = 2e5, 10.0, 300.0
# A sparse block has a pair for this much of the work, or more if it would then be under the second figure.
# Short of work, several small blocks pack more cycles than a large one does.
_WORK_PER_SPARSE_PAIR, _SPARSE_PAIRS = 2000, 1_500_000
# Hubs are items with at least this many times the mean number of opponents, on average.
_HUB_DEGREE = 4
_LEAST_ITEMS = 8

# Gives a block's places in the order, ascending, and perhaps a group for each. Pairs within a group are left
# to another block.
Members = Callable[[], tuple[np.ndarray, np.ndarray | None]]


class Blocks(NamedTuple):
    """Each of `members` makes one block, which is at most of this `size` and takes `nbytes` to bound."""

    members: list[Members]
    size: Size
    nbytes: int
    with_multipliers: bool

    @property
    def least_work(self) -> float:
        """Of one block, if it is to be worth copying out."""
        copying = self.size.variables * (_DENSE_COPY_WORK if self.size.dense else _SPARSE_COPY_WORK)
        return _BLOCK_WORK + copying + (self.size.multiplier_work if self.with_multipliers else 0)


def plan_blocks(
    margins: Margins, size: Size, order: np.ndarray, work: float, nbytes: float, with_multipliers: bool
) -> Blocks | None:
    """The fewest blocks that each fit in `nbytes`, perhaps just one; None if they would be too small."""

    def blocks_of(members: list[Members], block: Size) -> Blocks:
        needed = block.multiplier_bytes if with_multipliers else block.packing_bytes(margins)
        return Blocks(members, block, needed, with_multipliers)

    whole = blocks_of([partial(_interval, 0, size.items)], size)
    most_pairs = math.inf if size.dense else max(_SPARSE_PAIRS, work / _WORK_PER_SPARSE_PAIR)
    pieces = max(whole.nbytes / max(1, nbytes), size.pairs / most_pairs)
    if pieces <= 1:
        return whole
    if size.dense:
        # Not 2: a block of two groups would hold no triangle.
        for prime in filter(lambda odd: all(odd % factor for factor in range(3, odd)), count(3, 2)):
            if prime**2 > size.items:
                break
            items = prime * math.ceil(size.items / prime**2)
            if blocks_of([], block := Size(items, math.comb(items, 2))).nbytes <= nbytes:
                return blocks_of(_lines(size.items, prime), block)
        return None
    if pieces > size.items / _LEAST_ITEMS:
        return None
    degrees = np.concatenate(list(margins.map_rows(row_lengths)))[order]
    while (blocks := blocks_of(*_intervals(degrees, math.ceil(pieces)))).nbytes > nbytes:
        pieces *= 1.2
        if pieces > size.items / _LEAST_ITEMS:
            return None
    hubs = _hubs(degrees, blocks.size.pairs) if 2 * work < len(blocks.members) * blocks.least_work else None
    if hubs is not None and COPY_BYTES_PER_PAIR * degrees[hubs].sum() / 2 <= nbytes:
        return blocks._replace(members=[lambda: (hubs, None)])
    return blocks


def bound_in_blocks(
    margins: Margins,
    order: np.ndarray,
    blocks: Blocks,
    work: float,
    spread: Map,
    at_once: int,
    stop: np.ndarray,
) -> float:
    """The sum of the bounds of as many blocks as the work allows, with `at_once` of them held at a time."""
    chosen = blocks.members[: max(1, int(min(len(blocks.members), work / blocks.least_work)))]
    share = work / len(chosen)

    def bound_of(places: np.ndarray, groups: np.ndarray | None) -> float:
        whole = len(places) == margins.items
        task = partial(_bound_of_block, groups, blocks._replace(members=[]), whole, share)
        return margins.on_copy(order[places], task, stop)

    def bounds_from(first: int) -> list[float]:
        return [bound_of(*members()) for members in chosen[first::at_once] if not stop[0]]

    return math.fsum(bound for bounds in spread(bounds_from, range(at_once)) for bound in bounds)


def _bound_of_block(
    groups: np.ndarray | None, blocks: Blocks, whole: bool, work: float, block: Margins, stop: np.ndarray
) -> float:
    if blocks.size.dense:
        matrix = block.matrix()
        if groups is not None:
            matrix[groups[:, None] == groups] = 0
        if not blocks.with_multipliers:
            return pack_triangles(matrix, work, stop)
        return Multipliers(Triangles(matrix), work, blocks.nbytes, stop).raised(work)
    while not whole and block.entries > 2 * blocks.size.pairs:  # hubs, which met often
        block = block.among(np.arange(block.items * 7 // 8))
    if not blocks.with_multipliers:
        return Cycles(block).packing(work, stop).total
    return Multipliers(Cycles(block), work, blocks.nbytes, stop).raised(work)


def _interval(start: int, end: int) -> tuple[np.ndarray, None]:
    return np.arange(start, end), None


def _intervals(degrees: np.ndarray, pieces: int) -> tuple[list[Members], Size]:
    """Intervals of the order whose items have about as many opponents. A pair takes two of those."""
    reach = np.append(0, np.cumsum(degrees))
    edges = np.unique(np.searchsorted(reach, np.linspace(0, reach[-1], pieces + 1)))
    items = int(np.diff(edges).max())
    size = Size(items, min(math.comb(items, 2), int(np.diff(reach[edges]).max()) // 2), sparse=True)
    return [partial(_interval, start, end) for start, end in pairwise(edges)], size


def _hubs(degrees: np.ndarray, pairs: int) -> np.ndarray | None:
    """The places of the busiest items, if they stand out. Short cycles are far quicker to find among them.

    They are as many as would have a little under this many pairs among them, if opponents were random.
    """
    busiest = np.argsort(-degrees, kind="stable")
    wanted = math.sqrt(1.5 * pairs * degrees.sum())
    hubs = busiest[: max(1, int(np.searchsorted(np.cumsum(degrees[busiest]), wanted)))]
    return np.sort(hubs) if degrees[hubs].mean() >= _HUB_DEGREE * degrees.mean() else None


def _lines(items: int, prime: int) -> list[Members]:
    """Blocks that cover every pair once, each an even sample of 1 / `prime` of the order.

    Places are dealt into prime² groups, the points of an affine plane, in which any two points lie on exactly
    one line. A block is a line. The pairs within a group go to its vertical line.
    """
    groups = np.arange(items) % prime**2
    x, y = np.divmod(groups, prime)

    def vertical(at: int) -> tuple[np.ndarray, None]:
        return np.flatnonzero(x == at), None

    def sloping(slope: int, height: int) -> tuple[np.ndarray, np.ndarray]:
        places = np.flatnonzero(y == (slope * x + height) % prime)
        return places, groups[places]

    return [
        *(partial(vertical, at) for at in range(prime)),
        *(partial(sloping, slope, height) for slope in range(prime) for height in range(prime)),
    ]
