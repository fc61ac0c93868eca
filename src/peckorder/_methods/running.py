"""Running a method, and completing what it leaves open: the exact cost, the bounds and the ratings."""

import math
from functools import partial
from typing import Any

from peckorder._bounds.from_wins import bound_from_wins
from peckorder._core.orders import ranks_of
from peckorder._methods.catalogue import Method
from peckorder._methods.outcome import Ranking
from peckorder._passes.run import Run
from peckorder._ratings.bradley_terry import MOST_PASSES, Ratings
from peckorder._ratings.fitting import ratings_of_input
from peckorder._summaries.cost import Cost


def run_method(run: Run, method: Method, options: dict[str, Any], rate: bool) -> Ranking:
    """`ratings` in the outcome have converged, unless they were asked for or the order rests on them."""
    ranking = method(run, **{keyword: options[keyword] for keyword in options if keyword in method.options})
    if not run.score:
        ranking.cost = None
    elif ranking.cost is None:
        ranking.cost = run.fold("scoring", partial(Cost, ranks_of(ranking.order))).total
    if run.score or rate:
        ranking.queried = None
    census = ranking.queried or run.census()
    ranking.lower_bound = max(ranking.lower_bound, bound_from_wins(census))
    if ranking.cost is not None:
        ranking.lower_bound = min(ranking.lower_bound, ranking.cost)
        if (likely := ranking.likely_lower_bound) is not None:
            likely = math.ceil(likely) if census.integral else likely
            ranking.likely_lower_bound = min(ranking.cost, max(ranking.lower_bound, likely))
    if not method.sorts_by_rating:
        ranking.ratings = _final_ratings(run, ranking, rate)
    return ranking


def _final_ratings(run: Run, ranking: Ranking, wanted: bool) -> Ratings | None:
    """The method's own if they converged. Rough ones are finished if they are wanted, and else dropped."""
    own = ranking.ratings
    if own and own.converged:
        return own
    if wanted and ranking.stopped != "interrupted":
        return ratings_of_input(run, MOST_PASSES, own.values if own else None)
    return own if wanted else None
