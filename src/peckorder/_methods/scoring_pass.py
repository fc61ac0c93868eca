"""The scoring pass of a streaming ranker, which also gathers the sampled bound."""

import numpy as np

from peckorder._bounds.sampled import SampledBound
from peckorder._passes.run import Run
from peckorder._summaries.cost import Cost, measure_cost
from peckorder._summaries.together import Together

_SUBSET_BYTES_PER_ITEM = 800
_WORKING_BYTES_PER_ITEM = 40


def cost_and_likely_bound(run: Run, order: np.ndarray) -> tuple[float, float | None]:
    """The order's exact cost, and a bound that holds for 99% of seeds given enough items and memory."""
    runner, census = run.runner, run.census()
    # Two copies fit, whatever the number of threads, which must not affect the result.
    spare = run.budget.spare - _WORKING_BYTES_PER_ITEM * census.items
    nbytes = int(min(_SUBSET_BYTES_PER_ITEM * census.items, spare / 2))
    sampled = SampledBound(census, order, nbytes, run.random().spawn(1)[0])
    if not sampled.size:
        return measure_cost(runner, order), None
    # peckorder 0.1 saved this pass with the even subsets alone, which is still worth resuming.
    if runner.next_pass_is_saved(lambda: Together(Cost(sampled.ranks), sampled.even_summary())):
        sampled.drop_local_subsets()
    both = runner.run("scoring", lambda: Together(Cost(sampled.ranks), sampled.summary()))
    return both.first.total, sampled.bound(both.second, run.budget, runner.threads)
