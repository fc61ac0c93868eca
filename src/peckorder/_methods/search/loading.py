"""Reading the whole input as margins: a matrix or sparse rows in memory, or else sparse rows on disk."""

from functools import partial
from typing import NamedTuple, cast

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.orders import ROUNDING
from peckorder._core.required import Required
from peckorder._core.scratch import ScratchFile, return_freed_memory
from peckorder._graph import few_items
from peckorder._graph.condorcet import condorcet_winner
from peckorder._graph.margins import DenseMargins, Margins
from peckorder._graph.precedence import firm_above, type_with_firm
from peckorder._graph.reductions import MOST_REDUCED_PAIRS
from peckorder._graph.shuffling import shuffled
from peckorder._graph.sorting import WORKING_BYTES_PER_ROW, SortedRuns
from peckorder._graph.store import MarginMatrix, margin_type
from peckorder._methods.search.instance import Instance
from peckorder._methods.search.population import BYTES_PER_MEMBER_ITEM
from peckorder._methods.search.splitting import DENSE_SHARE
from peckorder._methods.search.tiny import TINY
from peckorder._passes.census import Census
from peckorder._passes.run import Run
from peckorder._passes.runner import Workers
from peckorder._passes.source import BATCH_ROWS, made
from peckorder._ratings import bradley_terry
from peckorder._ratings.bradley_terry import Ratings
from peckorder._ratings.fitting import ratings_of_matrix, ratings_of_rows

# No later step holds more for an item than the fit of the ratings, or the least population.
_ITEM_BYTES = max(4 * BYTES_PER_MEMBER_ITEM, bradley_terry.BYTES_PER_ITEM)
# Up to this many items are held as sparse margins, whose strong components are found exactly.
_FEW_ITEMS = 256
# Up to this many rows are sorted even where a matrix would be smaller, as that compiles less.
_FEW_ROWS = 1 << 14
# Margins from more rows than this are held in the narrowest type. Fewer share the kernels for float64.
_MANY_ROWS = 1 << 19
# The share of a worker's memory that its margins may take. Its rows as they were parsed take about as much.
_WORKER_SHARE = 0.25
# Its two entries, and their codes while they are put in.
_BYTES_PER_REQUIRED_PAIR = 100
# Merging reads a slice of every run for each piece, so runs grow with the input to keep both few.
_RUNS, _LEAST_RUN_ROWS = 64, BATCH_ROWS // 2


class _Loaded(NamedTuple):
    margins: Margins
    # The cost that no order avoids: the total of each pair's smaller direction.
    unavoidable: float
    # Fitted while both directions of each pair were still at hand.
    ratings: Ratings


def search_bytes(census: Census, required: Required | None = None) -> int:
    """An upper estimate of the state that `search` needs in memory. With more to spare, it does more."""
    firm = firm_above(required, census.total_weight)
    pair_bytes = 0 if required is None else _BYTES_PER_REQUIRED_PAIR * len(required.above)
    if held_as_matrix(census):
        wider = type_with_firm(margin_type(census), firm)
        copy = 0 if wider == margin_type(census) else census.items**2 * wider.itemsize
        return _matrix_bytes(census) + copy + pair_bytes + _item_bytes(census)
    margins = _sparse_bytes(census, type_with_firm(_value_type(census), firm)) + pair_bytes
    loading = _matrix_bytes(census) if _loaded_as_matrix(census) else _run_bytes(census)
    # The margins lie first beside what they are made from, and then beside their split into components.
    return margins + max(loading, margins) + _item_bytes(census)


def belongs_on_disk(run: Run) -> bool:
    """Whether the margins are sparse and too large for the budget, and sweeping them on disk is allowed.

    A sweep reads every comparison, so a cap on passes rules it out. With a cluster, the disks are the
    workers'.
    """
    census = run.census()
    allowed = run.passes is None and not held_as_matrix(census)
    return allowed and _item_bytes(census) <= run.budget.spare < search_bytes(census, run.required)


def _belongs_on_workers(run: Run) -> bool:
    """Few rows are better brought to the client, where the reductions can take them."""
    census = run.census()
    many = census.rows > MOST_REDUCED_PAIRS and not _loaded_as_matrix(census)
    return run.runner.cluster is not None and (many or belongs_on_disk(run))


def held_as_matrix(census: Census) -> bool:
    return census.items > _FEW_ITEMS and census.rows >= DENSE_SHARE * census.items**2


def load_instance(run: Run, method: str, start: np.ndarray | None = None) -> tuple[Instance, Ratings]:
    """One pass after the census. Only `search` may go to disk, or stay on a cluster."""
    census = run.census()
    if run.passes_left(2) < 1:
        quicker = "" if run.required else f", or use {option('method', 'wins')}"
        raise InputError(f"method '{method}' reads the input twice. Give {option('passes', 2)}{quicker}.")
    on_disk = method == "search" and belongs_on_disk(run)
    if not on_disk:
        leaner = "" if run.required else f"{option('method', 'stream')} to rank it"
        run.budget.require(search_bytes(census, run.required), f"method {method!r}", leaner)
    if method == "search" and _belongs_on_workers(run):
        margins, unavoidable, ratings = _load_on_workers(run)
    elif _loaded_as_matrix(census) and not on_disk:
        margins, unavoidable, ratings = _load_matrix(run)
    else:
        margins, unavoidable, ratings = _load_rows(run, on_disk)
    instance = Instance(
        margins,
        unavoidable,
        census.order_by_wins() if start is None else start,
        ratings.values,
        census.integral,
        census.rows,
        condorcet_winner=condorcet_winner(margins, 0 if census.integral else ROUNDING * unavoidable),
    )
    if run.required:
        instance = instance.requiring(run.required, firm_above(run.required, census.total_weight))
        in_place = held_as_matrix(census) and instance.margins.matrix() is margins.matrix()
        run.budget.note_peak(margins.nbytes + (0 if in_place else instance.margins.nbytes))
    run.budget.keep(instance.margins.nbytes + ratings.values.nbytes + ratings.errors.nbytes)
    return instance, ratings


def _load_matrix(run: Run) -> _Loaded:
    stored = run.runner.run("loading", partial(MarginMatrix, run.census()), most_copies=1)
    with run.budget.reserve(stored.nbytes):
        ratings = ratings_of_matrix(run, stored.wins)
    matrix, unavoidable = stored.take_margins()
    if held_as_matrix(run.census()):
        return _Loaded(DenseMargins(matrix), unavoidable, ratings)
    margins = DenseMargins(matrix).sparse(_value_type(run.census()))
    run.budget.note_peak(matrix.nbytes + margins.nbytes)
    return _Loaded(margins, unavoidable, ratings)


def _load_rows(run: Run, on_disk: bool) -> _Loaded:
    census, budget, threads = run.census(), run.budget, run.runner.threads
    room = budget.spare - (_item_bytes(census) / 2 if on_disk else search_bytes(census))
    run_rows = int(max(_LEAST_RUN_ROWS, min(census.rows / _RUNS, room / (threads * WORKING_BYTES_PER_ROW))))
    # The shortest runs are no more than the batches in flight, which no budget covers.
    working = int(min(room, WORKING_BYTES_PER_ROW * min(census.rows, threads * run_rows)))
    tidy = return_freed_memory if census.rows > _MANY_ROWS else lambda: None
    tidy()
    runs = run.runner.run("loading", partial(SortedRuns, run_rows, ScratchFile() if on_disk else None))
    rows = runs.rows()
    tidy()
    with budget.reserve(0 if on_disk else runs.nbytes):
        ratings = ratings_of_rows(run, [made(part) for part in rows] if len(rows) == 1 else rows)
        tidy()
        margins, unavoidable = runs.merged(census.items, _value_type(census), threads, on_disk)
        budget.note_peak(margins.nbytes + ratings.values.nbytes + ratings.errors.nbytes + working)
    del runs, rows
    tidy()
    return _Loaded(margins, unavoidable, ratings)


def _load_on_workers(run: Run) -> _Loaded:
    """The budget is each worker thread's as well as the client's."""
    census, cluster = run.census(), cast(Workers, run.runner.cluster).cluster
    dtype, threads = _value_type(census), sum(cluster.workers().values())
    room = min(run.budget.spare, _WORKER_SHARE * cluster.thread_bytes())
    # The margins lie beside their split into components.
    on_disk = 2 * _sparse_bytes(census, dtype) / threads + _item_bytes(census) > room
    margins, unavoidable = shuffled(run.runner, census.items, dtype, census.integral, room / 2, on_disk)
    return_freed_memory()
    ratings = ratings_of_rows(run, None)
    return_freed_memory()
    if margins.entries <= 2 * MOST_REDUCED_PAIRS and search_bytes(census, run.required) <= run.budget.spare:
        return _Loaded(margins.fetched(), unavoidable, ratings)  # most rows repeated a pair
    return _Loaded(margins, unavoidable, ratings)


def _loaded_as_matrix(census: Census) -> bool:
    return held_as_matrix(census) or (census.rows > _FEW_ROWS and _matrix_bytes(census) <= _run_bytes(census))


def _value_type(census: Census) -> np.dtype:
    return census.counter_type() if census.rows > _MANY_ROWS else np.dtype(np.float64)


def _item_bytes(census: Census) -> int:
    return _ITEM_BYTES * census.items + few_items.table_bytes(min(census.items, TINY))


def _matrix_bytes(census: Census) -> int:
    return census.items**2 * margin_type(census).itemsize


def _run_bytes(census: Census) -> int:
    """A code for each side of a row, and a weight beside it if there are weights."""
    return (16 if census.unit_weights else 32) * census.rows


def _sparse_bytes(census: Census, dtype: np.dtype) -> int:
    return min(2 * census.rows, census.items**2) * (4 + dtype.itemsize)
