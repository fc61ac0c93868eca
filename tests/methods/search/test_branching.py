"""Branch and cut on inputs that need it, from orders that are not the best, so that a slip would show."""

import functools
import itertools
import math

import numpy as np
import pytest

from peckorder._bounds.multipliers import Multipliers
from peckorder._bounds.sizing import Size
from peckorder._core.clock import NEVER
from peckorder._methods.search.branch_and_cut import BranchAndCut
from peckorder._methods.search.component import Totals
from peckorder._methods.search.problem import Effort
from tests.helpers.proofs import component_at, second_best, weighted_paley
from tests.helpers.searching import margins_of, resources
from tests.helpers.tournaments import cost_of, optimum_of, random_wins


def started(wins, order, sparse=False):
    """A component at this order, and multipliers that have converged."""
    margins, component = margins_of(wins), component_at(wins, order)
    relaxation = Size(len(wins), margins.entries // 2, sparse).relaxation(margins)
    multipliers = Multipliers(relaxation, math.inf, math.inf, NEVER)
    multipliers.raised(math.inf, 30)
    return component, multipliers


def searched(wins, order, sparse=False, improving=True, work=math.inf):
    component, multipliers = started(wins, order, sparse)
    offer = component.offer if improving else lambda _: None
    with resources() as held:
        search = BranchAndCut(component, multipliers, np.arange(len(wins)), held, offer, lambda: False)
        search.solve(Effort(work))
    return component, search


@pytest.fixture
def _no_cuts(monkeypatch):
    monkeypatch.setattr(BranchAndCut, "_cut_root", lambda _: None)


@pytest.mark.usefixtures("_no_cuts")
@pytest.mark.parametrize("seed", range(4))
def test_branching_finds_the_optimum_from_a_poor_order(seed):
    wins = weighted_paley(11, seed)
    component, search = searched(wins, range(11), sparse=seed % 2)
    assert component.cost == component.bound == optimum_of(wins) and search.nodes > 2


@pytest.mark.parametrize("seed", range(4))
def test_cuts_leave_the_optimum_standing(seed):
    wins = weighted_paley(11, seed)
    component, _ = searched(wins, range(11), sparse=seed % 2)
    assert component.cost == component.bound == optimum_of(wins)


@pytest.mark.usefixtures("_no_cuts")
@pytest.mark.parametrize(("seed", "scale"), [(0, 1), (1, 1), (2, 2**-20), (3, 1e-3 / 7)])
def test_a_branch_that_ends_in_a_better_order_still_holds_the_bound_down(seed, scale):
    wins = weighted_paley(11, seed)
    component, _ = searched(wins * scale, second_best(wins), improving=False)
    assert component.bound == pytest.approx(optimum_of(wins) * scale, rel=1e-9) and not component.proved


@pytest.mark.usefixtures("_no_cuts")
def test_a_branch_that_is_cut_short_still_holds_the_bound_down():
    wins = weighted_paley(11, 0)
    bounds = [searched(wins, range(11), improving=False, work=work)[0].bound for work in (1e5, 3e6, 2e7, 5e7)]
    assert bounds[0] < bounds[-1] and max(bounds) <= optimum_of(wins)


@pytest.mark.parametrize("seed", range(6))
def test_no_variable_is_fixed_against_any_better_order(seed):
    wins = random_wins(6, seed) ** 2
    wins = np.maximum(wins - wins.T, 0)
    orders = sorted(itertools.permutations(range(6)), key=functools.partial(cost_of, wins))[:40]
    _, multipliers = started(wins, orders[0])
    values = np.array([multipliers.relaxation.values_of(np.argsort(order)) for order in orders])
    costs, fixed_in_all = values @ multipliers.relaxation.costs, 0
    for order, cost in zip(orders, costs, strict=True):
        with resources() as held:
            fixed = BranchAndCut(component_at(wins, order), multipliers, np.arange(6), held, None, None).fixed
        known = ~np.isnan(fixed)
        assert np.all(values[costs < cost][:, known] == fixed[known])
        fixed_in_all += known.sum()
    assert fixed_in_all > 10


def test_no_variable_is_fixed_against_an_order_that_is_better_by_a_rounding_error():
    wins = np.roll(np.diag([0.1, 0.1 + 1e-12, 0.7]), 1, axis=1)
    component, multipliers = started(wins, [2, 0, 1])
    with resources() as held:
        fixed = BranchAndCut(component, multipliers, np.arange(3), held, None, None).fixed
    assert np.isnan(fixed).sum() == 2


@pytest.mark.parametrize(("last", "unit"), [(3, 1), (6, 2), (4, 4)])
def test_the_unit_divides_the_margins_of_every_block_of_rows(last, unit):
    wins = 4.0 * np.triu(np.ones((300, 300)), 1)
    wins[-2, -1] = last
    component = component_at(wins, range(300)[::-1])
    assert len(list(component.problem.margins.row_blocks())) > 1 and component.unit == unit


def test_the_totals_follow_each_component():
    wins, totals = np.roll(np.diag([5.0, 6, 7]), 1, axis=1), Totals(100, 50)
    component = component_at(wins, [0, 1, 2])
    component.count_in(totals)
    component.offer(np.array([2, 0, 1], np.int32))
    for bound in (2, 3.5, 1):
        component.raise_bound(bound)
    assert totals == Totals(106, 54) and not component.proved
