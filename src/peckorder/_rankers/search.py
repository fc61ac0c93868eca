"""The in-memory ranker: split into parts that no cycle links, solve small ones exactly, search the rest."""

from functools import partial
from typing import Any

import numpy as np

from peckorder._errors import InputError
from peckorder._rankers import subsets
from peckorder._rankers.insertion.components import group_by_component
from peckorder._rankers.insertion.dense import DenseProblem, uncrossed_cuts
from peckorder._rankers.insertion.iterate import Clock, Problem, descend, iterate
from peckorder._rankers.insertion.sparse import WORK_PER_ENTRY, SparseProblem
from peckorder._rankers.job import Job, Ranking
from peckorder._summaries.census import Census
from peckorder._summaries.store import Arcs, MarginMatrix, margin_type

# Default effort for each chain, in matrix entries read.
_WORK = 6e8
_ITEM_BYTES = 100
# The rows, the sparse margins, and a part's copy of those, which may be a full matrix.
_ROW_BYTES = 120 + 16 * WORK_PER_ENTRY


def search_bytes(census: Census) -> int:
    """An upper estimate of the state that `search` needs."""
    items = census.items
    subset_table = 9 << min(items, subsets.MOST_ITEMS)
    if _is_dense(census):
        return items**2 * margin_type(census).itemsize + _ITEM_BYTES * items + subset_table
    return (
        min(_ROW_BYTES * census.rows, 120 * census.rows + 8 * items**2) + _ITEM_BYTES * items + subset_table
    )


def rank_search(job: Job) -> Ranking:
    census, runner = job.survey(), job.runner
    if job.passes_left(2) < 1:
        raise InputError("method 'search' reads the input twice. Give --passes 2, or use --method wins.")
    job.require_memory(search_bytes(census), "search")
    order = census.order_by_wins()
    if census.items < 2:
        return Ranking(order, "nothing to order", cost=0.0)
    # Whatever the order, each pair costs its smaller direction: that much is `unavoidable`.
    margins: Any
    if _is_dense(census):
        matrix = runner.run("loading", partial(MarginMatrix, census), most_copies=1)
        margins, unavoidable = matrix.take_margins()
        clock = Clock(job.time_limit)
        descend(DenseProblem(margins, order), order, job.seed, clock)
        cuts = uncrossed_cuts(margins, order)
        held = margins.nbytes
    else:
        margins = runner.run("loading", Arcs, most_copies=1).take_wins(census.items)
        margins, unavoidable = (margins - margins.T).tocsr(), float(margins.minimum(margins.T).sum()) / 2
        clock = Clock(job.time_limit)
        order, cuts = group_by_component(margins, order)
        held = margins.data.nbytes + margins.indices.nbytes + margins.indptr.nbytes
    runner.resident_bytes += held + order.nbytes
    runner.hold(0)
    cost, bound = _order_parts(job, margins, order, cuts, clock)
    guarantee = "never worse than sorting by wins; " + (
        "at most 5 times the optimum (proved for tournaments)" if census.tournament else "no proved ratio"
    )
    details = {"interrupted": clock.interrupted}
    return Ranking(order, guarantee, unavoidable + cost, unavoidable + bound, details)


def _is_dense(census: Census) -> bool:
    # Small inputs go the sparse way, which finds their strong components exactly.
    return census.items > 256 and 8 * census.rows >= census.items**2


def _order_parts(
    job: Job, margins: Any, order: np.ndarray, cuts: np.ndarray, clock: Clock
) -> tuple[float, float]:
    """Reorder each part in place. Returns the margin still contradicted, and how much of it must be."""
    edges = np.concatenate([[0], cuts, [len(order)]])
    parts = sorted((order[edges[k] : edges[k + 1]] for k in np.flatnonzero(np.diff(edges) > 1)), key=len)
    searched = left = sum(len(part) for part in parts if len(part) > subsets.MOST_ITEMS)
    dense = isinstance(margins, np.ndarray)
    cost = bound = 0.0
    for part in parts:
        if len(part) <= subsets.MOST_ITEMS:
            block = margins[np.ix_(part, part)] if dense else margins[part][:, part].toarray()
            wins = np.maximum(block, 0).astype(np.float64)
            job.runner.hold(9 << len(part))
            best = subsets.solve_exactly(wins)
            optimum = float(np.tril(wins[np.ix_(best, best)]).sum())
            part[:], cost, bound = part[best], cost + optimum, bound + optimum
            continue
        start = part.copy() if dense else np.arange(len(part), dtype=np.int32)
        problem = DenseProblem(margins, part) if dense else _copy_part(job, margins[part][:, part])
        if not dense:
            descend(problem, start, job.seed, clock)
        work, seconds = _WORK * len(part) / searched, clock.left * len(part) / left
        best = iterate(problem, start, work, seconds, job.seed, clock, job.runner.threads)
        cost += problem.cost(best)
        part[:] = best if dense else part[best]
        left -= len(part)
    return cost, bound


def _copy_part(job: Job, margins: Any) -> Problem:
    """A component's sparse margins, in the form that sweeps faster."""
    items = margins.shape[0]
    if items**2 <= WORK_PER_ENTRY * margins.nnz:
        job.runner.hold(8 * items**2)
        return DenseProblem(margins.toarray(), np.arange(items, dtype=np.int32))
    job.runner.hold(16 * (margins.nnz + items))
    return SparseProblem(margins)
