"""Margins, dense or sparse, in memory or on disk, behind one interface.

The margin of u over v is the weight of u's wins over v less that of its losses. An order's cost is the sum of
the margins that it contradicts, plus each pair's smaller direction, which no order avoids.
"""

import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol, Self

import numpy as np
from numpy.typing import DTypeLike

from peckorder._core.compiling import compiled_if_worthwhile, kernel
from peckorder._core.orders import pair_codes, ranks_of
from peckorder._core.scratch import ArrayBuilder, mapping_of, release_pages
from peckorder._core.threads import Outcome, map_in_order
from peckorder._graph.free_moves import free_move_in_matrix, free_move_in_rows
from peckorder._graph.grouping import Groups
from peckorder._passes.keepers import unshared

# For kernels that read the arrays as they are, and for `row_blocks`, which copies.
_BLOCK_ENTRIES, _COPIED_ENTRIES = 1 << 18, 1 << 15
_REMAPPED_ENTRIES = 1 << 21
# The first of some consecutive items, and their end.
Block = tuple[int, int]
CopyTask = Callable[["Margins", np.ndarray], Outcome]
# The built-in `map`, or one that uses threads.
Spread = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]


class RowBlock(NamedTuple):
    """Item `first + r` has the float64 `margins[k]` over the int32 `opponents[k]`, for k in row r's range.

    That range is `starts[r]` to `starts[r + 1]`, which are int64. A margin may be 0.
    """

    first: int
    starts: np.ndarray
    opponents: np.ndarray
    margins: np.ndarray


class Margins(Protocol):
    items: int
    # The margins that are held, counting each pair from both sides.
    entries: int
    # What they take in memory.
    nbytes: int

    def among(self, members: np.ndarray) -> "Margins":
        """A copy that holds only these items, numbered in the order given."""

    def matrix(self) -> np.ndarray:
        """As an antisymmetric matrix, which is shared if that is how they are held."""

    def row_blocks(self) -> Iterator[RowBlock]:
        """Every item's row, a few at a time, and in the same types however they are held."""

    def map_rows(self, task: Callable[..., Outcome], *arguments: Any) -> Iterator[Outcome]:
        """`task(block, *arguments)` for each of `row_blocks`. Like the next two, it runs by the rows."""
        return (task(block, *arguments) for block in self.row_blocks())

    def update_by_rows(self, task: Callable[..., None], values: np.ndarray, *arguments: Any) -> None:
        """`task(block, values, *arguments)` for each block in turn. It may change its items' `values`."""
        for block in self.row_blocks():
            task(block, values, *arguments)

    def on_copy(self, members: np.ndarray, task: CopyTask[Outcome], stop: np.ndarray) -> Outcome:
        """`task(copy, stop)`, for a copy of the margins `among` these items. It hears `stop` anywhere."""
        return task(self.among(members), stop)

    def free_move_exists(self, order: np.ndarray, walls: Sequence[int] = ()) -> bool:
        """Whether some item can go to another place, near or far, without raising the cost.

        No item may pass a wall, which lies just above that place in the order. No margin may span one.
        False does not prove the order the only best one, as several items might move together.
        """


class DenseMargins(Margins):
    def __init__(self, matrix: np.ndarray) -> None:
        self._matrix, self.items, self.nbytes = matrix, len(matrix), matrix.nbytes
        self.entries = matrix.size

    def among(self, members: np.ndarray) -> "DenseMargins":
        return DenseMargins(self._matrix[np.ix_(members, members)])

    def matrix(self) -> np.ndarray:
        return self._matrix

    def sparse(self, dtype: DTypeLike = np.float64) -> "SparseMargins":
        decided = self._matrix != 0
        starts = np.concatenate([[0], np.cumsum(decided.sum(axis=1))])
        opponents = np.broadcast_to(np.arange(self.items, dtype=np.int32), decided.shape)[decided]
        return SparseMargins(starts, opponents, self._matrix[decided].astype(dtype))

    def row_blocks(self) -> Iterator[RowBlock]:
        height = min(self.items, max(1, _COPIED_ENTRIES // self.items))
        opponents = np.tile(np.arange(self.items, dtype=np.int32), height)
        for first in range(0, self.items, height):
            rows = self._matrix[first : first + height]
            yield RowBlock(
                first, self.items * np.arange(len(rows) + 1), opponents, rows.ravel().astype(np.float64)
            )

    def free_move_exists(self, order: np.ndarray, walls: Sequence[int] = ()) -> bool:
        return any(free_move_in_matrix(self._matrix, part) for part in np.split(order, walls))


class SparseMargins(Margins):
    """Item u has the margin `values[k]` over `opponents[k]`, for k from `starts[u]` to `starts[u + 1]`.

    `starts` is int64, and `opponents` is int32 and rises along each row. `values` is float64, or a narrower
    type that holds them exactly if they are many. The last two may be mapped from a temporary file.
    """

    def __init__(self, starts: np.ndarray, opponents: np.ndarray, values: np.ndarray) -> None:
        self.starts, self.opponents, self.values = starts, opponents, values
        self.items, self.entries = len(starts) - 1, len(opponents)
        self.on_disk = mapping_of(opponents) is not None
        self.disk_bytes = opponents.nbytes + values.nbytes if self.on_disk else 0
        self.nbytes = starts.nbytes + opponents.nbytes + values.nbytes - self.disk_bytes

    @classmethod
    def of_arcs(cls, items: int, tails: np.ndarray, heads: np.ndarray) -> Self:
        """An entry of 1 for each distinct arc and none at its head, which is enough to find components."""
        codes = np.unique(pair_codes(tails, heads))
        return cls(
            codes.searchsorted(np.arange(items + 1) << 32), codes.astype(np.int32), np.ones(len(codes))
        )

    def among(self, members: np.ndarray) -> "SparseMargins":
        among = self.within_groups(members, np.array([0, len(members)]))
        if np.any(members[1:] < members[:-1]):
            by_opponent = np.argsort(pair_codes(among._entry_items(), among.opponents))
            return SparseMargins(among.starts, among.opponents[by_opponent], among.values[by_opponent])
        return among

    def matrix(self, dtype: DTypeLike = np.float64) -> np.ndarray:
        matrix = np.zeros((self.items, self.items), dtype)
        matrix[self._entry_items(), self.opponents] = self.values
        return matrix

    def row_blocks(self) -> Iterator[RowBlock]:
        for first, end in self.blocks(_COPIED_ENTRIES):
            block = self.of_items(first, end)
            yield RowBlock(first, block.starts, block.opponents, block.values.astype(np.float64, copy=False))
            # The system maps pages in large runs, so reading this block has brought back earlier ones.
            self.release(int(self.starts.searchsorted(self.starts[first] - _REMAPPED_ENTRIES)), end)

    def free_move_exists(self, order: np.ndarray, walls: Sequence[int] = ()) -> bool:
        ranks = ranks_of(order)
        return any(free_move_in_rows(*block, ranks, walls) for block in self.row_blocks())

    def cost(self, order: np.ndarray, threads: int = 1) -> float:
        """The sum of the margins that the order contradicts."""
        spread = partial(map_in_order, threads=threads)
        return sum(self.on_blocks(cost_of_rows, self.blocks(), [ranks_of(order)], spread), 0.0)

    def on_blocks(
        self,
        task: Callable[..., Outcome],
        blocks: Sequence[Block],
        arguments: Sequence[Any],
        spread: Spread = map,
    ) -> list[Outcome]:
        """`task(rows, *arguments)` for the rows of each block, at once. Arguments may be `Shared`.

        The rows are not copied, so their margins are of the type in which they are held, and their starts are
        places in the whole of `opponents`.
        """
        return list(spread(partial(self.on_block, task, arguments=unshared(arguments)), blocks))

    def on_block(
        self, task: Callable[..., Outcome], block: Block, arguments: Sequence[Any], offset: int = 0
    ) -> Outcome:
        """One of `on_blocks`. The task is told that the items are numbered from `offset`."""
        first, end = block
        outcome = task(
            RowBlock(offset + first, self.starts[first : end + 1], self.opponents, self.values), *arguments
        )
        self.release(first, end)
        return outcome

    def blocks(self, entries: int = _BLOCK_ENTRIES) -> list[Block]:
        """The first item and the end of each block of rows with about this many entries."""
        return blocks_of(self.starts, entries)

    def of_items(self, first: int, end: int) -> "SparseMargins":
        """A view of these items' rows. Their opponents keep their numbers."""
        span = slice(self.starts[first], self.starts[end])
        return SparseMargins(
            self.starts[first : end + 1] - span.start, self.opponents[span], self.values[span]
        )

    def release(self, first: int, end: int) -> None:
        """Say that these items' rows will not be read again soon, which matters if they are on disk."""
        if self.on_disk:
            for array in (self.opponents, self.values):
                release_pages(array[self.starts[first] : self.starts[end]])

    def within_groups(
        self, members: np.ndarray, edges: np.ndarray, threads: int = 1, on_disk: bool = False
    ) -> "SparseMargins":
        """A row for each of `members`, with only the opponents in its group, numbered from the group's start.

        Group g is `members[edges[g] : edges[g + 1]]`, so `of_items` of that range is its own margins.
        """
        groups = Groups(self.starts, self.opponents, self.values, members, edges)
        opponents = ArrayBuilder(np.int32, groups.starts[-1], on_disk)
        values = ArrayBuilder(self.values.dtype, groups.starts[-1], on_disk)
        blocks = blocks_of(groups.starts, _BLOCK_ENTRIES)
        for (first, end), kept in zip(blocks, map_in_order(groups.kept, blocks, threads), strict=True):
            opponents.append(kept[0])
            values.append(kept[1])
            self.release(members[first:end].min(), members[first:end].max() + 1)
        return SparseMargins(groups.kept_starts(), opponents.finish(), values.finish())

    def _entry_items(self) -> np.ndarray:
        return np.repeat(np.arange(self.items), np.diff(self.starts))


def row_lengths(rows: RowBlock) -> np.ndarray:
    return np.diff(rows.starts)


def cost_of_rows(rows: RowBlock, ranks: np.ndarray) -> float:
    steps = rows.starts[-1] - rows.starts[0] + len(rows.starts)
    return float(compiled_if_worthwhile(_row_costs, steps)(*rows, ranks))


def blocks_of(starts: np.ndarray, entries: int) -> list[Block]:
    """Consecutive items whose rows, which have these `starts`, hold about this many entries."""
    firsts = starts.searchsorted(np.arange(entries, starts[-1], entries)).tolist()
    return list(itertools.pairwise(dict.fromkeys([0, *firsts, len(starts) - 1])))


@kernel
def exact_cost(margins: np.ndarray, order: np.ndarray) -> float:
    """The entries of `margins[items, items]` that the order contradicts: a tournament's backward arcs."""
    cost = 0.0
    for place in range(len(order)):
        for later in range(place + 1, len(order)):
            cost -= min(0.0, float(margins[order[place], order[later]]))
    return cost


@kernel
def _row_costs(
    first: int, starts: np.ndarray, opponents: np.ndarray, values: np.ndarray, ranks: np.ndarray
) -> float:
    """The positive margins of the rows' items over opponents with better `ranks[items]`."""
    cost = 0.0
    for row in range(len(starts) - 1):
        rank = ranks[first + row]
        for k in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
            cost += float(max(values[k], 0) * (ranks[np.uint32(opponents[k])] < rank))
    return cost
