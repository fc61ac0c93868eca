"""Sparse margins whose rows stay on a cluster's workers, in *shards* of consecutive items.

The client holds only where each row starts. Work on the rows is sent to them, with arrays by item.
"""

import itertools
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from peckorder._core.orders import ranks_of
from peckorder._core.scratch import ArrayBuilder, ScratchFile
from peckorder._core.threads import Outcome
from peckorder._graph.free_moves import free_move_in_rows
from peckorder._graph.grouping import renumbered_rows, running_totals
from peckorder._graph.margins import (
    Block,
    CopyTask,
    Margins,
    RowBlock,
    SparseMargins,
    Spread,
    cost_of_rows,
    row_lengths,
)
from peckorder._passes.keepers import Kept, Shared, call_until

if TYPE_CHECKING:
    from peckorder._passes.cluster import Cluster

# Each round of a sweep has this many shards for each worker, so that one that joins can be given some.
_SHARDS_PER_WORKER = 4
# The client fetches shards of about this many entries in all at a time.
_FETCHED_ENTRIES = 1 << 21


class Shard:
    """The rows of the items from `first` on. If `on_disk`, any worker that gets them writes them to disk."""

    def __init__(
        self, first: int, starts: np.ndarray, opponents: np.ndarray, values: np.ndarray, on_disk: bool
    ) -> None:
        self.first, self.end, self.on_disk = first, first + len(starts) - 1, on_disk
        if on_disk and len(opponents):
            file = ScratchFile()  # one for both, as each mapping holds a file descriptor
            file.append(opponents)
            padding = file.append(np.zeros(len(opponents) % 2, np.int32))  # which aligns the values
            file.append(values)
            stored = file.mapped(np.dtype(np.uint8))
            opponents = stored[: padding.offset].view(np.int32)
            values = stored[file.nbytes - values.nbytes :].view(values.dtype)
        self.rows = SparseMargins(starts, opponents, values)

    def __reduce__(self) -> tuple[Any, ...]:
        return Shard, (self.first, self.rows.starts, self.rows.opponents, self.rows.values, self.on_disk)

    def __sizeof__(self) -> int:
        return self.rows.nbytes

    def row_blocks(self) -> Iterator[RowBlock]:
        return (block._replace(first=self.first + block.first) for block in self.rows.row_blocks())


class ShardedMargins(Margins):
    """Shard s has the items `edges[s]` to `edges[s + 1]`, and is the result of the future `shards[s]`."""

    def __init__(
        self,
        cluster: "Cluster",
        shards: Sequence[Any],
        edges: np.ndarray,
        dtype: np.dtype,
        on_disk: bool,
        starts: np.ndarray | None = None,
    ) -> None:
        """Without `starts`, the workers are asked how long the rows are."""
        self._cluster, self._kept, self._edges = cluster, Kept(cluster, shards), edges
        if starts is None:
            starts = running_totals(np.concatenate(list(self.map_rows(row_lengths))))
        self.starts, self.items, self.entries = starts, len(starts) - 1, int(starts[-1])
        self.dtype, self.on_disk, self.nbytes = dtype, on_disk, starts.nbytes
        self.disk_bytes = self.entries * (4 + dtype.itemsize) if on_disk else 0

    def among(self, members: np.ndarray) -> SparseMargins:
        return _in_order(self.fetched(np.sort(members)), members)

    def on_copy(self, members: np.ndarray, task: CopyTask[Outcome], stop: np.ndarray) -> Outcome:
        """One worker gathers the copy from the others."""
        cluster, ascending = self._cluster, np.sort(members)
        numbers = cluster.send(self._numbers(ascending))
        pieces = [
            cluster.submit(_subset, self._kept.futures[shard], None, numbers)
            for shard in self._shards_with(ascending)
        ]
        outcome: Outcome = call_until(stop, cluster, _on_copy, cluster.send((members, task)), *pieces)
        return outcome

    def matrix(self) -> np.ndarray:
        return self.fetched().matrix()

    def row_blocks(self) -> Iterator[RowBlock]:
        """These go through the client. Where that matters, `map_rows` serves instead."""
        for shard in range(len(self._edges) - 1):
            (rows,) = self._kept.call(_subset, [(shard, None)], None)
            yield from Shard(int(self._edges[shard]), rows[0], rows[1], rows[2], on_disk=False).row_blocks()

    def map_rows(self, task: Callable[..., Outcome], *arguments: Any) -> Iterator[Outcome]:
        return itertools.chain.from_iterable(self._on_every_shard(_map_rows, task, *arguments))

    def update_by_rows(self, task: Callable[..., None], values: np.ndarray, *arguments: Any) -> None:
        shared = Shared(values)
        sent_once = [Shared(each) if isinstance(each, np.ndarray) else each for each in arguments]
        for shard, (first, end) in enumerate(itertools.pairwise(self._edges.tolist())):
            (values[first:end],) = self._kept.call(_update_by_rows, [(shard, None)], task, shared, *sent_once)
            shared.changed(slice(first, end))

    def free_move_exists(self, order: np.ndarray, walls: Sequence[int] = ()) -> bool:
        return any(self._on_every_shard(_has_free_move, ranks_of(order), walls))

    def cost(self, order: np.ndarray, threads: int = 1) -> float:
        shards = list(itertools.pairwise(self._edges.tolist()))
        return sum(self.on_blocks(cost_of_rows, shards, [ranks_of(order)]), 0.0)

    def on_blocks(
        self,
        task: Callable[..., Outcome],
        blocks: Sequence[Block],
        arguments: Sequence[Any],
        spread: Spread = map,
    ) -> list[Outcome]:
        """As for margins in memory, but on the workers' threads. No block may span two shards."""
        shards = self._edges.searchsorted([first for first, _ in blocks], "right") - 1
        return self._kept.call(_on_block, list(zip(shards.tolist(), blocks, strict=True)), task, *arguments)

    def rewritten(
        self, rewrite: Callable[..., tuple[SparseMargins, float]], dtype: np.dtype
    ) -> tuple[Self, float]:
        """Other rows for the same items. `rewrite(blocks, entries)` gives a shard's, and a term of a sum."""
        cluster = self._cluster
        sent = cluster.send(rewrite)
        homes = cluster.homes(len(self._kept.futures))
        both = [
            cluster.submit(_rewritten, shard, sent, near=home)
            for shard, home in zip(self._kept.futures, homes, strict=True)
        ]
        shards, total = shards_and_total(cluster, both)
        return type(self)(cluster, shards, self._edges, dtype, self.on_disk), total

    def fetched(self, members: np.ndarray | None = None, on_disk: bool = False) -> SparseMargins:
        """The margins among these items, which are ascending, or else among all, brought to the client."""
        members = np.arange(self.items) if members is None else members
        capacity = int(np.diff(self.starts)[members].sum())
        opponents = ArrayBuilder(np.int32, capacity, on_disk)
        values = ArrayBuilder(self.dtype, capacity, on_disk)
        numbers, shards = Shared(self._numbers(members)), self._shards_with(members)
        degrees = [np.empty(0, np.int64)]
        at_once = max(1, _FETCHED_ENTRIES * len(shards) // max(1, capacity))
        for first in range(0, len(shards), at_once):
            jobs = [(shard, None) for shard in shards[first : first + at_once]]
            for starts, rivals, margins in self._kept.call(_subset, jobs, numbers):
                degrees.append(np.diff(starts))
                opponents.append(rivals)
                values.append(margins)
        return SparseMargins(running_totals(np.concatenate(degrees)), opponents.finish(), values.finish())

    def starts_among(self, members: np.ndarray) -> np.ndarray:
        """Where the rows of these items, which are ascending, would start in the margins among them."""
        jobs = [(shard, None) for shard in self._shards_with(members)]
        return running_totals(np.concatenate(self._kept.call(_subset_degrees, jobs, self._numbers(members))))

    def resharded(self, members: np.ndarray, starts: np.ndarray, rounds: Sequence[Sequence[Block]]) -> Self:
        """The margins among `members`, whose rows have these `starts`. All workers share each round."""
        cluster, threads = self._cluster, self._cluster.workers()
        count = _SHARDS_PER_WORKER * len(threads)
        firsts = [blocks[len(blocks) * share // count][0] for blocks in rounds for share in range(count)]
        edges = np.unique([*firsts, len(members)])
        numbers, shards = cluster.send(self._numbers(members)), []
        homes = cluster.homes(len(edges) - 1, threads)
        for (first, end), home in zip(itertools.pairwise(edges.tolist()), homes, strict=True):
            own = members[first:end]
            span = int(own[0]), int(own[-1]) + 1
            pieces = [
                cluster.submit(_subset, self._kept.futures[old], span, numbers)
                for old in self._shards_with(own)
            ]
            shards.append(cluster.submit(_joined_shard, first, self.on_disk, *pieces, near=home))
        return type(self)(cluster, shards, edges, self.dtype, self.on_disk, starts)

    def _on_every_shard(self, function: Callable[..., Any], *arguments: Any) -> list[Any]:
        return self._kept.call(function, [(shard, None) for shard in range(len(self._edges) - 1)], *arguments)

    def _numbers(self, members: np.ndarray) -> np.ndarray:
        """Each item's place among the members, or -1."""
        numbers = np.full(self.items, -1, np.int32)
        numbers[members] = np.arange(len(members), dtype=np.int32)
        return numbers

    def _shards_with(self, ascending: np.ndarray) -> list[int]:
        return np.flatnonzero(np.diff(ascending.searchsorted(self._edges))).tolist()


# Starts, opponents and values.
_Rows = tuple[np.ndarray, np.ndarray, np.ndarray]


def shards_and_total(cluster: "Cluster", both: Sequence[Any]) -> tuple[list[Any], float]:
    """From futures of a shard and a figure each: futures of the shards, and the sum of the figures."""
    shards = [cluster.submit(operator.getitem, each, 0) for each in both]
    with cluster.explaining_failures():
        return shards, sum(
            cluster.client.gather([cluster.submit(operator.getitem, each, 1) for each in both])
        )


def _in_order(ascending: SparseMargins, members: np.ndarray) -> SparseMargins:
    """Margins among some items by id, renumbered as they stand in `members`."""
    return ascending.among(ranks_of(np.argsort(members)))


def _joined(pieces: Sequence[_Rows]) -> _Rows:
    starts, opponents, values = zip(*pieces, strict=True)
    return (
        running_totals(np.concatenate([*map(np.diff, starts)])),
        np.concatenate(opponents),
        np.concatenate(values),
    )


def _joined_shard(first: int, on_disk: bool, *pieces: _Rows) -> Shard:
    return Shard(first, *_joined(pieces), on_disk)


def _on_copy(stop: np.ndarray, job: tuple[np.ndarray, CopyTask[Outcome]], *pieces: _Rows) -> Outcome:
    members, task = job
    return task(_in_order(SparseMargins(*_joined(pieces)), members), stop)


def _rewritten(shard: Shard, rewrite: Callable[..., tuple[SparseMargins, float]]) -> tuple[Shard, float]:
    rows, total = rewrite(shard.row_blocks(), shard.rows.entries)
    return Shard(shard.first, rows.starts, rows.opponents, rows.values, shard.on_disk), total


def _map_rows(shard: Shard, _: None, task: Callable[..., Outcome], *arguments: Any) -> list[Outcome]:
    return [task(block, *arguments) for block in shard.row_blocks()]


def _update_by_rows(
    shard: Shard, _: None, task: Callable[..., None], values: np.ndarray, *arguments: Any
) -> np.ndarray:
    for block in shard.row_blocks():
        task(block, values, *arguments)
    return values[shard.first : shard.end]


def _has_free_move(shard: Shard, _: None, ranks: np.ndarray, walls: Sequence[int]) -> bool:
    return any(free_move_in_rows(*block, ranks, walls) for block in shard.row_blocks())


def _on_block(shard: Shard, block: Block, task: Callable[..., Outcome], *arguments: Any) -> Outcome:
    return shard.rows.on_block(task, (block[0] - shard.first, block[1] - shard.first), arguments, shard.first)


def _subset_degrees(shard: Shard, _: None, numbers: np.ndarray) -> np.ndarray:
    return np.diff(_subset(shard, None, numbers)[0])


def _subset(shard: Shard, span: Block | None, numbers: np.ndarray | None) -> _Rows:
    """The rows of the items in `span` that have `numbers`, with only such opponents, renumbered."""
    rows = shard.rows
    if numbers is None:
        return rows.starts, rows.opponents, rows.values
    low, high = np.clip(span or (0, shard.end), shard.first, shard.end).tolist()
    kept = low - shard.first + np.flatnonzero(numbers[low:high] >= 0)
    subset = renumbered_rows(rows.starts, rows.opponents, rows.values, kept, numbers)
    rows.release(0, rows.items)
    return subset
