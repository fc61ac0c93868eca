"""Splitting margins into components that no cycle links, so that each can be ordered alone."""

import itertools
from typing import Any

import numpy as np

from peckorder._core.orders import order_by_score, pair_codes, ranks_of
from peckorder._graph import components, few_items
from peckorder._graph.margins import DenseMargins, Margins, SparseMargins, exact_cost
from peckorder._graph.reductions import Reduction, reduce_graph
from peckorder._graph.sharded import ShardedMargins
from peckorder._graph.sharded_components import sharded_components
from peckorder._methods.search import large, sparse, sweeps
from peckorder._methods.search.component import Component
from peckorder._methods.search.dense import DenseProblem, uncrossed_cuts
from peckorder._methods.search.instance import Instance
from peckorder._methods.search.large import LargeProblem
from peckorder._methods.search.problem import Problem, Resources
from peckorder._methods.search.sparse import SparseProblem
from peckorder._methods.search.tiny import TINY, settle_tiny

# A component with at least this share of its pairs decided is searched as a matrix.
DENSE_SHARE = 1 / 8
# A sparser one with this many pairs gets the search that works on one order with all threads.
LARGE_PAIRS = 300_000
# That search does poorly on thin graphs. With at most this many pairs an item, it takes over much later.
_THIN_PAIRS_PER_ITEM, _LARGE_THIN_PAIRS = 8, 2_000_000
# The whole order, and each component's members and order.
BYTES_PER_ITEM = 12


class Split:
    """The components of some margins. A thin graph is reduced first, so an item may stand for several.

    The reductions and the best orders of the tiny components cost `settled`. `components` has the rest,
    smallest first, but for any that the time limit left in their first order. Those cost `unsearched`.
    """

    def __init__(self, instance: Instance, resources: Resources) -> None:
        self._budget, self._resources = resources.budget, resources
        margins, self._ratings = instance.margins, instance.strengths
        self._integral, self._firm_above = instance.integral, instance.firm_above
        self._order, self.settled, self.unsearched = instance.start, 0.0, 0.0
        self.components: list[Component] = []
        self._disk_bytes = 0
        self._reduction: Reduction | None = None
        if isinstance(margins, DenseMargins):
            margins = self._sparse_if_few_decided(margins)
        if isinstance(margins, ShardedMargins):
            self._into_strong_components(margins)
        elif not isinstance(margins, SparseMargins):
            self._at_uncrossed_cuts(margins)
        elif margins.items > TINY and (reduction := reduce_graph(margins, self._budget, resources.clock)):
            self._split_what_is_left(reduction)
        else:
            self._into_strong_components(margins)
        self.components.sort(key=lambda component: component.problem.items)

    @property
    def order(self) -> np.ndarray:
        """All the items: the components end to end, winners first, each in its best order so far."""
        return self._reduction.expand(self._order) if self._reduction else self._order

    @property
    def details(self) -> dict[str, Any]:
        """For the result: the sweeps over large components so far, and the bytes that are on disk."""
        problems = [component.problem for component in self.components]
        counts = [problem.sweeps for problem in problems if isinstance(problem, LargeProblem)]
        if self._disk_bytes:
            return {"sweeps": max(counts, default=0), "disk_bytes": self._disk_bytes}
        return {"sweeps": max(counts)} if counts else {}

    @property
    def notes(self) -> list[str]:
        if not self._disk_bytes:
            return []
        return [
            "the comparisons did not fit in the memory budget, so they were kept on disk "
            f"({self._disk_bytes:,} bytes, {self.details['sweeps']:,} sweeps)"
        ]

    def _sparse_if_few_decided(self, margins: DenseMargins) -> Margins:
        """Many rows are loaded as a matrix, but they may all be games of a few pairs."""
        entries = int(np.count_nonzero(margins.matrix()))
        # A mask of the matrix, the rows with their split into components, and the search.
        needed = margins.entries + 24 * entries + sparse.search_bytes(margins.items, entries // 2)
        few = entries < min(DENSE_SHARE * margins.entries, 2 * LARGE_PAIRS)
        if not few or needed > self._budget.spare:
            return margins
        rows = margins.sparse()
        self._budget.keep(rows.nbytes)
        self._budget.note_peak(margins.entries)
        return rows

    def _at_uncrossed_cuts(self, margins: Margins) -> None:
        """Strong components would cost more than a search, so cut a good order where no upset spans it."""
        order, whole = self._order, DenseProblem(margins.matrix(), self._firm_above)
        whole.polish(order, self._resources)
        cuts = uncrossed_cuts(margins.matrix(), order)
        if not len(cuts) or self._budget.spare < 2 * margins.nbytes:
            members = np.arange(len(order))
            self.components.append(Component(whole, members, order.copy(), order, self._integral))
            return
        for start, end in itertools.pairwise([0, *cuts.tolist(), len(order)]):
            interval = order[start:end]
            if len(interval) > TINY:
                among = margins.among(interval)
                self._budget.keep(among.nbytes)
                problem = DenseProblem(among.matrix(), self._firm_above)
                self._add(problem, interval.copy(), np.arange(len(interval)), interval)
            elif len(interval) > 1:
                wins = np.maximum(margins.among(interval).matrix(), 0).astype(np.float64)
                self._budget.note_peak(few_items.table_bytes(len(interval)))
                best = few_items.solve_exactly(wins)
                self.settled += exact_cost(wins - wins.T, best)
                interval[:] = interval[best]

    def _split_what_is_left(self, reduction: Reduction) -> None:
        self._reduction, self._ratings = reduction, self._ratings[reduction.items]
        self._order = reduction.project(self._order)
        self._into_strong_components(reduction.margins)
        self.settled += reduction.settled

    def _into_strong_components(self, margins: SparseMargins | ShardedMargins) -> None:
        call, clock = self._resources.call, self._resources.clock
        self._budget.keep(BYTES_PER_ITEM * margins.items)
        self._budget.note_peak(components.BYTES_PER_ITEM * margins.items)
        if isinstance(margins, ShardedMargins):
            members, edges = sharded_components(margins, clock.stop)
        else:
            members, edges = call(components.strong_components, margins, clock.stop)
        sizes = np.diff(edges)
        # Each component starts in the first order, which no later step makes worse.
        numbers = np.repeat(np.arange(len(sizes)), sizes)
        places = np.argsort(pair_codes(numbers, ranks_of(self._order)[members])).astype(np.int32)
        self._order[:] = members[places]
        self._disk_bytes = margins.disk_bytes
        if sizes.max(initial=0) < 2:
            return
        on_workers: dict[int, ShardedMargins] = {}
        if isinstance(margins, ShardedMargins):
            on_workers = _large_components(margins, members, edges)
            grouped = _other_components(margins, members, edges, list(on_workers), self._budget.spare / 2)
        elif len(sizes) > 1:
            grouped = margins.within_groups(members, edges, self._threads(margins), margins.on_disk)
        else:
            grouped = margins
        copies: list[SparseMargins | ShardedMargins] = [] if grouped is margins else [grouped]
        for copy in copies + list(on_workers.values()):
            self._budget.keep(copy.nbytes)
            self._disk_bytes += copy.disk_bytes
        spans = np.stack([edges[:-1][sizes > 1], edges[1:][sizes > 1]], axis=1)
        sizes, finished = sizes[sizes > 1], True
        if sizes.min() <= TINY:
            self._budget.note_peak(few_items.table_bytes(int(sizes[sizes <= TINY].max())))
            tiny = spans[sizes <= TINY]
            self.settled, finished = call(settle_tiny, grouped, tiny, members, self._order, clock.stop)
        largest_first = np.argsort(-sizes, stable=True)[: np.count_nonzero(sizes > TINY)]
        for start, end in spans[largest_first]:
            if self.components and not clock.left:
                finished = False
                break
            own = members[start:end]
            problem = self._problem(on_workers.get(start) or grouped.of_items(start, end), own)
            self._add(problem, own, places[start:end] - start, self._order[start:end])
            if isinstance(problem, LargeProblem):  # the time may run out before its search begins
                component = self.components[-1]
                component.offer(component.allowed(order_by_score(self._ratings[own])))
        if not finished:
            known = self.settled + sum(component.cost for component in self.components)
            self.unsearched = margins.cost(self._order, self._threads(margins)) - known

    def _problem(self, margins: SparseMargins | ShardedMargins, members: np.ndarray) -> Problem:
        """The search that suits the component or, if that would not fit, the one that needs no copy of it."""
        items, pairs = margins.items, margins.entries // 2
        # Room is left for the searches and for the choice among equally cheap orders.
        spare = self._budget.spare - 2 * large.SEARCH_BYTES_PER_ITEM * len(self._order)
        if isinstance(margins, SparseMargins) and not _suits_large_search(items, pairs):
            if margins.entries >= DENSE_SHARE * items**2:
                narrow = self._integral and margins.values.max() <= np.iinfo(np.int32).max
                dtype = np.dtype(np.int32 if narrow else np.float64)
                if items**2 * dtype.itemsize <= spare:
                    self._budget.keep(items**2 * dtype.itemsize)
                    return DenseProblem(margins.matrix(dtype), self._firm_above)
            elif sparse.search_bytes(items, pairs) <= spare:
                return SparseProblem(margins, self._firm_above)
        self._budget.keep(large.HELD_BYTES_PER_ITEM * items)
        return LargeProblem(margins, self._ratings[members], self._resources.threads, self._firm_above)

    def _threads(self, margins: Margins) -> int:
        return self._resources.threads if margins.entries > 2 * LARGE_PAIRS else 1

    def _add(self, problem: Problem, members: np.ndarray, start: np.ndarray, interval: np.ndarray) -> None:
        order = start.astype(np.int32, copy=False)
        self.components.append(Component(problem, members, order, interval, self._integral))


def _suits_large_search(items: int, pairs: int) -> bool:
    least = _LARGE_THIN_PAIRS if pairs <= _THIN_PAIRS_PER_ITEM * items else LARGE_PAIRS
    return least <= pairs < DENSE_SHARE * items**2 / 2


def _large_components(
    margins: ShardedMargins, members: np.ndarray, edges: np.ndarray
) -> dict[int, ShardedMargins]:
    """Those that stay on the workers, by where they start among the `members`."""
    most_pairs = np.add.reduceat(np.diff(margins.starts)[members], edges[:-1]) // 2
    found = {}
    for number in np.flatnonzero((most_pairs >= LARGE_PAIRS) & (np.diff(edges) > TINY)):
        own = members[edges[number] : edges[number + 1]]
        starts = margins.starts_among(own)
        if _suits_large_search(len(own), starts[-1] // 2):
            found[int(edges[number])] = margins.resharded(own, starts, sweeps.rounds_of(starts))
    return found


def _other_components(
    margins: ShardedMargins, members: np.ndarray, edges: np.ndarray, left_out: list[int], room: float
) -> SparseMargins:
    """As `within_groups` gives them, on the client. Those that start at `left_out` have empty rows."""
    sizes = np.diff(edges)
    wanted = (sizes > 1) & np.isin(edges[:-1], left_out, invert=True)
    placed = np.repeat(wanted, sizes)
    by_id = np.sort(members[placed])
    on_disk = 2 * (4 + margins.dtype.itemsize) * np.diff(margins.starts)[by_id].sum() > room
    grouped = margins.fetched(by_id, on_disk).within_groups(
        by_id.searchsorted(members[placed]), np.append(0, np.cumsum(sizes[wanted])), on_disk=on_disk
    )
    return SparseMargins(grouped.starts[np.append(0, np.cumsum(placed))], grouped.opponents, grouped.values)
