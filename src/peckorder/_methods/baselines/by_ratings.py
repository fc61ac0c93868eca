"""Sort by Bradley-Terry rating. The order predicts well, but does not try for few upsets."""

from peckorder._core.guarantees import Guarantee
from peckorder._core.orders import order_by_score
from peckorder._methods.outcome import Ranking
from peckorder._methods.scoring_pass import cost_and_likely_bound
from peckorder._passes.run import Run
from peckorder._ratings.bradley_terry import MOST_PASSES
from peckorder._ratings.fitting import ratings_of_input


def rank_by_ratings(run: Run) -> Ranking:
    run.census()
    if run.rating_errors == "if cheap":  # to ask for this method is to ask for ratings
        run.rating_errors = "always"
    ratings = ratings_of_input(run, run.passes_left(MOST_PASSES))
    order = order_by_score(ratings.values)
    ranking = Ranking(
        order,
        Guarantee("none", caveat="ratings do not aim at the fewest upsets"),
        details={"steps": ratings.passes, "converged": ratings.converged},
        ratings=ratings,
        stopped="effort" if ratings.converged else "passes",
    )
    if run.score:
        ranking.cost, ranking.likely_lower_bound = cost_and_likely_bound(run, order)
    return ranking
