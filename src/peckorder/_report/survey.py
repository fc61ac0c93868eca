"""What the report reads from the data: the binned matrices and the longest upsets."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from peckorder._api.eligible import without_items
from peckorder._api.naming import ids_in_order
from peckorder._api.results import Result
from peckorder._core.errors import InputError
from peckorder._core.orders import ranks_of
from peckorder._passes.census import Census
from peckorder._passes.run import Run
from peckorder._passes.runner import Runner
from peckorder._report.grids import Grids
from peckorder._report.longest import LongestUpsets
from peckorder._summaries.together import Together

_MOST_UNBINNED = 400
_BINS = 200
_UPSETS_KEPT = 20


@dataclass
class Survey:
    """The grids are of the result's order, then of the order by wins."""

    # Over the items that were ranked, whose `ids` are listed best first.
    run: Run
    ids: np.ndarray
    census: Census
    grids: Grids
    longest: LongestUpsets


def take_survey(runner: Runner, result: Result) -> Survey:
    """Two passes: one for the order by wins, one for the rest."""
    require_result(result)
    run = Run(runner)
    census = run.census()
    if not np.isclose(census.total_weight, result.total_weight, rtol=1e-9, atol=0):
        raise InputError(
            f"the result ranks comparisons of total weight {result.total_weight:,}, but the data have "
            f"{census.total_weight:,.10g}. Give the data that were ranked; for an iterator or a pipe, "
            "which can be read only once, give both calls the same list or the same peckorder.read(...)."
        )
    if result.excluded:
        runner = without_items(runner, result.excluded)
        run = Run(runner)
        census = run.census()
    ids = ids_in_order(runner.source.labels or (), result.order)
    ranks = np.stack([ranks_of(ids), ranks_of(census.order_by_wins())])
    bins = max(1, census.items) if census.items <= _MOST_UNBINNED else _BINS
    both = runner.run(
        "drawing the matrix", lambda: Together(Grids(ranks, bins), LongestUpsets(ranks[0], _UPSETS_KEPT))
    )
    return Survey(run, ids, census, both.first, both.second)


def require_result(result: Any) -> None:
    if not isinstance(result, Result):
        raise InputError(f"give the result of peckorder.rank, not a {type(result).__name__}")
