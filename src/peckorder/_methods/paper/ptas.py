"""GetNearOptimalPermutation: sort by wins, then recurse, in P passes or in one for each level."""

import math

from peckorder._methods.outcome import Ranking
from peckorder._methods.paper.constants import DEFAULT_EPSILON, Constants, choose_constants
from peckorder._methods.paper.passes import Scheme, fit_memory
from peckorder._methods.scoring_pass import cost_and_likely_bound
from peckorder._passes.run import Run


def rank_ptas(
    run: Run, epsilon: float = DEFAULT_EPSILON, preset: str = "practical", sample_sets: int | None = None
) -> Ranking:
    items, passes = run.items_and_passes("method 'ptas'")
    spread = math.log2(max(2, items)) if passes is None else items ** (1 / max(1, passes))
    constants = choose_constants(preset, epsilon, items, spread, sample_sets)
    ranking = near_optimal_order(run, fit_memory(run, constants, whole=passes == 1), passes)
    if run.score:
        ranking.cost, ranking.likely_lower_bound = cost_and_likely_bound(run, ranking.order)
    return ranking


def near_optimal_order(run: Run, constants: Constants, passes: int | None) -> Ranking:
    """In `passes` more passes at most, or with None in one for each level of the recursion."""
    scheme = Scheme(run, constants)
    unsolved = [scheme.order] if len(scheme.order) > 1 else []
    turn = 0
    while unsolved:
        turn += 1
        floor = None if passes is None else _floor_after(turn, passes, len(scheme.order), constants.samples)
        unsolved = scheme.make_pass(unsolved, floor)
    return Ranking(scheme.order, scheme.guarantee(), details=scheme.details())


def _floor_after(turn: int, passes: int, items: int, samples: int) -> float:
    """Blocks shrink by equal factors, to the size that the last pass can store whole."""
    shrink = (samples / items) ** (turn / max(1, passes - 1))
    return max(samples, items * shrink)
