"""General digraphs, answered from their stored arcs: the paper proves that one pass cannot do with less."""

import numpy as np

from peckorder._core.compiling import compiled_if_worthwhile, kernel
from peckorder._graph import components
from peckorder._graph.margins import SparseMargins
from peckorder._graph.sorting import WORKING_BYTES_PER_ROW, SortedRuns
from peckorder._graph.store import Arcs
from peckorder._passes.runner import Runner
from peckorder._passes.source import BATCH_ROWS

_RUN_ROWS = BATCH_ROWS // 4


def load_arcs(runner: Runner, majority: bool = False) -> SparseMargins:
    """Who beat whom, as entries of 1, in one pass, which may also be the one that finds the labels.

    With `majority` the entries are the signs of the margins, so each decided pair has a 1 and a -1.
    """
    source, budget = runner.source, runner.budget
    provisional = source.labels is None
    stored = runner.run("storing arcs", Arcs, most_copies=1)
    items, runs = len(source.labels or ()), SortedRuns(_RUN_ROWS, losses=majority)
    rows = sum(len(batch.winners) for batch in stored.batches)
    while stored.batches:
        batch = stored.batches.pop()
        runs.update(batch.renumbered(np.asarray(source.renumbering)) if provisional else batch)
    arcs, _ = runs.merged(items, np.int8, runner.threads, convert=np.sign)
    budget.keep(arcs.nbytes)
    budget.note_peak(runs.nbytes + WORKING_BYTES_PER_ROW * min(rows, runner.threads * _RUN_ROWS))
    budget.note_peak(components.BYTES_PER_ITEM * items)
    return arcs


def net_wins(signs: SparseMargins) -> np.ndarray:
    """Each item's opponents that it has the better of, less those that have the better of it."""
    totals = np.zeros(signs.items, np.int64)
    for first, starts, _, margins in signs.row_blocks():
        totals[first : first + len(starts) - 1] = np.diff(np.concatenate([[0], np.cumsum(margins)])[starts])
    return totals


def reached_from(arcs: SparseMargins, start: int) -> np.ndarray:
    """The items that a chain of wins leads to, by id, with `start` itself."""
    parents = _parents(arcs, start)
    parents[start] = start
    return np.flatnonzero(parents >= 0)


def cycle_through(arcs: SparseMargins, start: int) -> list[int]:
    """A shortest cycle through an item that lies on one: each item beats the next, and the last the first."""
    parents = _parents(arcs, start)
    cycle = [int(parents[start])]
    while cycle[-1] != start:
        cycle.append(int(parents[cycle[-1]]))
    return cycle[::-1]


def _parents(arcs: SparseMargins, start: int) -> np.ndarray:
    parents, queue = np.full(arcs.items, -1, np.int32), np.empty(arcs.items + 1, np.int32)
    search = compiled_if_worthwhile(_search_breadth_first, arcs.entries)
    search(arcs.starts, arcs.opponents, start, parents, queue)
    return parents


@kernel
def _search_breadth_first(
    starts: np.ndarray, losers: np.ndarray, start: int, parents: np.ndarray, queue: np.ndarray
) -> None:
    """Set `parents[items]`, all -1, to the item before each on a shortest path of wins from `start`.

    `start` gets one only if a path leads back to it. `queue[items + 1]` is scratch.
    """
    queue[0], head, tail = start, 0, 1
    while head < tail:
        item = queue[head]
        head += 1
        for k in range(starts[item], starts[item + 1]):
            if parents[losers[k]] < 0:
                parents[losers[k]], queue[tail] = item, losers[k]
                tail += 1
