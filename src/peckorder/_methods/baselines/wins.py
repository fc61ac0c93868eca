"""Sort by net wins: within 5 times the optimum on a tournament (Coppersmith, Fleischer and Rudra)."""

from peckorder._core.guarantees import NOT_A_TOURNAMENT, SORTED_BY_WINS
from peckorder._methods.outcome import Ranking
from peckorder._passes.census import CENSUS_BYTES_PER_ITEM
from peckorder._passes.run import Run

# The order, and each item's rank in it while it is scored.
_ORDER_BYTES_PER_ITEM = 8


def rank_wins(run: Run) -> Ranking:
    labels = run.runner.source.labels
    if labels is not None and not run.runner.passes:
        run.budget.require((CENSUS_BYTES_PER_ITEM + _ORDER_BYTES_PER_ITEM) * len(labels), "method 'wins'")
    census = run.census()
    run.budget.require(_ORDER_BYTES_PER_ITEM * census.items, "method 'wins'")
    return Ranking(census.order_by_wins(), SORTED_BY_WINS if census.tournament else NOT_A_TOURNAMENT)
