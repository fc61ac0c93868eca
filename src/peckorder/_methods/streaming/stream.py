"""The few-pass ranker: sort by wins, then improve on that with one summary a pass.

Dense input is profiled (see `profiling`). On sparse input a profile's averages say little about any one pair,
so a smooth relaxation of the cost is followed instead (see `relaxing`). Given enough passes, either
ends by moving loosely held items back towards their ratings.
"""

from peckorder._bounds.from_wins import bound_from_wins
from peckorder._core.guarantees import OPTIMAL, Guarantee, no_worse_than_wins
from peckorder._methods.outcome import Ranking
from peckorder._methods.scoring_pass import cost_and_likely_bound
from peckorder._methods.streaming import profile_shape, relaxing
from peckorder._methods.streaming.cheapest import Cheapest
from peckorder._methods.streaming.profile import Shape
from peckorder._methods.streaming.profiling import checkpoint_has_profiles, profile_in_passes
from peckorder._passes.census import CENSUS_BYTES_PER_ITEM
from peckorder._passes.run import Run
from peckorder._summaries.cost import measure_cost

_DEFAULT_PASSES = 4


def rank_stream(run: Run) -> Ranking:
    labels = run.runner.source.labels
    if labels is not None and not run.runner.passes:  # refuse before reading anything
        run.budget.require(
            (profile_shape.LEAST_BYTES_PER_ITEM + CENSUS_BYTES_PER_ITEM) * len(labels), "method 'stream'"
        )
    census, shape = run.census(), _shape_of_profiles(run)
    cheapest = Cheapest(census.order_by_wins(), bound_from_wins(census))
    if census.items < 2:
        return Ranking(cheapest.order, OPTIMAL, cost=0.0)
    passes, ratings = run.passes_left(_DEFAULT_PASSES), None
    if shape:
        spared = relaxing.passes_to_return(passes) if _ratings_would_help(run) else 0
        order = profile_in_passes(run, passes, shape, cheapest, spared)
        if not cheapest.optimal and (left := run.passes_left(_DEFAULT_PASSES)) > 0:
            order, ratings = relaxing.return_to_ratings(run, left, order, cheapest)
    else:
        order, ratings = relaxing.relax_in_passes(run, passes, cheapest)
    width, buckets = (shape.width, shape.buckets) if shape else (0, 0)
    details = {"band": width, "buckets": buckets, "cost_by_pass": cheapest.costs}
    unchecked = Guarantee("none", caveat="the last pass's changes were not scored")
    ranking = Ranking(order, unchecked, details=details, ratings=ratings)
    if run.score:
        if not cheapest.optimal:
            if shape:
                cost, ranking.likely_lower_bound = cost_and_likely_bound(run, order)
            else:  # sampled items of sparse input have hardly met, and so bound nothing
                cost = measure_cost(run.runner, order)
            cheapest.offer(order, cost)
        ranking.order, ranking.cost = cheapest.order, min(cheapest.costs)
        ranking.guarantee = no_worse_than_wins(census.tournament)
    return ranking


def _ratings_would_help(run: Run) -> bool:
    """Whether some items have too few games to hold them in place, and there is the memory to rate them."""
    census = run.census()
    fits = (relaxing.BYTES_PER_ITEM + profile_shape.WORKING_BYTES_PER_ITEM) * census.items <= run.budget.spare
    loosely_held = not census.tournament and (profile_shape.is_sparse(census) or bool(census.thin.any()))
    return fits and loosely_held


def _shape_of_profiles(run: Run) -> Shape | None:
    """None where the relaxation is to be followed instead. A budget too small for either is refused."""
    census, budget = run.census(), run.budget
    least = relaxing.BYTES_PER_ITEM if profile_shape.is_sparse(census) else profile_shape.LEAST_BYTES_PER_ITEM
    budget.require(least * census.items, "method 'stream'")
    if census.items < 2 or budget.spare < profile_shape.LEAST_BYTES_PER_ITEM * census.items:
        return None
    shape = profile_shape.shape_within(census, budget)
    if profile_shape.profiles_suffice(census, shape) or checkpoint_has_profiles(run, shape):
        return shape
    return None
