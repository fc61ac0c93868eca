"""Bounds never pass the optimum, and `optimal` is never true in error."""

import contextlib
import itertools
import math
import re
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import block_diag

import peckorder
from peckorder._bounds.constraints import Constraints
from peckorder._bounds.multipliers import Multipliers
from peckorder._bounds.simplex import Simplex
from peckorder._bounds.sizing import Size
from peckorder._bounds.triangles import Triangles
from peckorder._core.budget import Budget
from peckorder._core.clock import NEVER, Clock
from peckorder._graph import few_items
from peckorder._methods.search import prefixes, rankers
from peckorder._methods.search.bounding import Bounder
from peckorder._methods.search.branch_and_cut import BranchAndCut
from peckorder._methods.search.component import Component
from peckorder._methods.search.dense import DenseProblem
from peckorder._methods.search.prefixes import search_prefixes
from peckorder._methods.search.problem import Effort, Resources
from tests.helpers.proofs import (
    PROPERTY,
    InterruptedClock,
    exact_cost_of,
    exact_optimum_of,
    inputs,
    paley,
)
from tests.helpers.tournaments import cost_of, matrix_of, optimum_of, random_wins


def test_the_dynamic_programs_that_judge_the_rest_are_right():
    wins = random_wins(6, 0)
    least = min(cost_of(wins, order) for order in itertools.permutations(range(6)))
    assert optimum_of(wins) == exact_optimum_of(wins) == least


def component_of(wins):
    order = np.arange(len(wins), dtype=np.int32)
    return Component(
        DenseProblem(wins - wins.T), order, order.copy(), order.copy(), bool(np.all(wins % 1 == 0))
    )


@pytest.mark.parametrize(("scale", "unit"), [(1, 1), (6, 6), (3e9, 3e9), (0.5, 0.5), (0.75, 0.75), (0.1, 0)])
def test_bounds_are_rounded_up_only_where_costs_are_exact_multiples(scale, unit):
    component = component_of(paley(7) * scale)
    component.raise_bound(2.5 * scale)
    assert (component.unit, component.bound) == (unit, 3 * unit or 2.5 * scale)


@PROPERTY
@given(inputs())
def test_the_prefix_search_finds_the_optimum_from_a_poor_start(wins):
    upsets, component = np.maximum(wins - wins.T, 0), component_of(wins)
    order, proved = search_prefixes(wins - wins.T, component.cost, component.unit, math.inf, 8, NEVER)
    allowed = Fraction(0 if component.unit else 5e-13)
    assert proved and exact_cost_of(upsets, order) <= exact_optimum_of(upsets) * (1 + allowed)


def test_a_prefix_search_cut_short_proves_nothing():
    wins = matrix_of("uniform", 20)
    assert not search_prefixes(wins - wins.T, cost_of(wins, np.arange(20)), 1.0, 5, 8, NEVER)[1]


def branch_and_cut(wins, sparse=False, work=2e6, clock=None):
    """From a poor order, with the multipliers stopped early so that HiGHS has something to do."""
    component = component_of(wins)
    with ThreadPoolExecutor(1) as pool:
        resources = Resources(pool, 1, clock or Clock(), np.random.default_rng(0), Budget())
        bounder = Bounder(component, resources, component.offer)
        bounder.size = Size(len(wins), bounder.size.pairs, sparse)
        bounder.run(Effort(work), lambda: False, "never")
        arguments = bounder.multipliers, bounder.numbering, resources, component.offer, lambda: False
        solving = BranchAndCut(component, *arguments)
        solving.solve(Effort())
    return component, solving


@PROPERTY
@given(
    inputs(least=5), st.booleans(), st.sampled_from([1e6, 3e6, 1e7]), st.just(math.inf) | st.integers(1, 60)
)
def test_branch_and_cut_is_right_wherever_it_is_interrupted(wins, sparse, work, looks):
    clock, upsets = InterruptedClock(looks), np.maximum(wins - wins.T, 0)
    component, _ = branch_and_cut(wins, sparse, work, clock)
    optimum, allowed = exact_optimum_of(upsets), Fraction(0 if component.unit else 1e-9)
    assert component.bound <= optimum * (1 + allowed / 10**5)
    assert not component.proved or exact_cost_of(upsets, component.order) <= optimum * (1 + allowed)
    assert component.proved or clock.interrupted or wins.max() > 1e13


@pytest.mark.parametrize("scale", [1, 3e9])
@pytest.mark.parametrize("sparse", [False, True])
def test_branching_closes_the_gap_that_the_relaxation_leaves(scale, sparse, monkeypatch):
    monkeypatch.setattr(BranchAndCut, "_cut_root", lambda _: None)
    component, solving = branch_and_cut(paley(11) * scale, sparse)
    assert component.bound == 20 * scale and solving.nodes > 1


@contextlib.contextmanager
def without_small_solvers():
    """So that inputs small enough to check get the treatment of large ones."""
    with mock.patch.object(few_items, "MOST_ITEMS", 0), mock.patch.object(prefixes, "MOST_ITEMS", 0):
        yield


@PROPERTY
@given(
    inputs(least=13, most=13),
    st.sampled_from(["search", "exact"]),
    st.sampled_from([contextlib.nullcontext, without_small_solvers]),
    st.sampled_from([None, 0, 0.1]),
    st.just(math.inf) | st.integers(1, 80),
)
def test_results_bracket_the_optimum_wherever_they_are_interrupted(wins, method, solvers, gap, looks):
    with solvers(), mock.patch.object(rankers, "Clock", lambda _: InterruptedClock(looks)):
        result = peckorder.rank(wins, method, gap=gap)
    optimum, cost = exact_optimum_of(wins), exact_cost_of(wins, result.order)
    assert result.lower_bound <= optimum and result.cost == pytest.approx(float(cost), rel=1e-13)
    stated = re.search(r"tolerance of ([^,]+)", result.guarantee)
    assert not result.optimal or cost <= optimum * (1 + Fraction(stated[1] if stated else 0))
    assert result.optimal == (result.stopped == "optimal")
    assert result.stopped != "gap" or cost <= optimum * (1 + gap)


def test_halves_beside_a_huge_cycle_are_ordered_exactly():
    for seed in range(10):
        wins = random_wins(15, seed) / 2
        wins[[0, 1, 2], [1, 2, 0]] = 1e14
        result = peckorder.rank(wins)
        assert result.optimal and "tolerance" in result.guarantee
        assert result.lower_bound <= result.cost == optimum_of(wins)


def test_a_huge_cycle_does_not_hide_an_unproved_component():
    wins = block_diag([matrix_of("uniform", 60) / 2, 1e14 * np.roll(np.eye(3), 1, axis=1)]).toarray()
    result = peckorder.rank(wins, gap=1e-6)
    assert not result.optimal and result.stopped == "gap" and result.lower_bound < result.cost


@pytest.mark.parametrize("method", ["search", "exact"])
def test_a_gap_ends_the_work_once_it_is_proved(method):
    result = peckorder.rank(matrix_of("uniform", 60), method, gap=0.2)
    assert (result.stopped, result.optimal) == ("gap", False) and 0.1 < result.gap <= 0.2
    assert result.guarantee.startswith("at most") and result.cost <= 1.2 * result.lower_bound


def test_a_gap_beyond_the_bound_is_given_up_and_said_to_be():
    result = peckorder.rank(matrix_of("uniform", 50), gap=0.001)
    assert result.stopped == "effort" and result.gap > 0.001
    assert "gap=0.001 was not proved: the bound and the order stopped improving" in result.notes


def test_a_gap_that_the_time_limit_cuts_short_is_said_to_be():
    result = peckorder.rank(matrix_of("uniform", 300), gap=0.001, time_limit=0.1)
    assert result.stopped == "time" and "gap=0.001 was not proved: the time ran out" in result.notes


def test_the_bound_does_not_depend_on_the_threads():
    wins = matrix_of("logistic", 320)
    one, three = (peckorder.rank(wins, gap=0.12, threads=threads) for threads in (1, 3))
    assert (one.order, one.lower_bound, one.stopped) == (three.order, three.lower_bound, "gap")


def test_exact_at_its_limit_gives_an_order_and_a_bound():
    wins = matrix_of("uniform", 60)
    result = peckorder.rank(wins, "exact", time_limit=1)
    assert not result.optimal and "not proved optimal" in result.guarantee
    assert 0 < result.lower_bound < result.cost == cost_of(wins, result.order)


@pytest.mark.parametrize(
    ("name", "optimum"),
    [
        ("kemeny/ski_jumping.txt", 377),
        ("lolib/IO/t59b11xx", 11015),
        ("pace2024/38.txt.gz", 741),
        ("digraphs/iscas/s9234.edges", 90),
        ("digraphs/tournaments/tournament-0244-27-351.edges", 94),
    ],
)
def test_published_optima(shared_data, name, optimum):
    result = peckorder.rank(shared_data / name, "exact")
    assert (result.cost, result.lower_bound, result.optimal) == (optimum, optimum, True)


def test_equally_good_orders_and_thin_support_are_reported():
    for rows in (["ab", "bc", "ca"], ["ab", "ba"]):
        assert peckorder.rank(list(map(tuple, rows))).other_orders_as_good
    result = peckorder.rank([("a", "b", 100), ("b", "c", 100), ("a", "c", 100), ("d", "a", 1)])
    assert (result.other_orders_as_good, result.thinly_supported) == (False, ["d"])


def test_many_small_components_are_all_proved():
    blocks = [matrix_of("uniform", 16, seed) for seed in range(5)]
    result = peckorder.rank(block_diag(blocks * 100, format="csr"))
    assert result.optimal and result.cost == 100 * sum(map(optimum_of, blocks))


def test_reduced_costs_fix_variables_but_never_against_a_better_order():
    wins = random_wins(12, 3) ** 2
    component, best = component_of(wins), few_items.solve_exactly(wins)
    nearly_best = best[[0, 1, 2, 3, 4, 6, 5, 7, 8, 9, 10, 11]]
    component.offer(nearly_best)
    relaxation, numbering = Triangles(wins - wins.T), np.arange(12)
    multipliers = Multipliers(relaxation, math.inf, math.inf, NEVER)
    multipliers.raised(math.inf)
    resources = Resources(None, 1, Clock(), None, Budget())
    fixed = BranchAndCut(component, multipliers, numbering, resources, None, None).fixed
    known = ~np.isnan(fixed)
    assert cost_of(wins, best) < cost_of(wins, nearly_best) and known.sum() > 5
    assert np.array_equal(fixed[known], relaxation.values_of(np.argsort(best))[known])


def test_an_infeasible_branch_is_closed_by_a_safe_bound():
    with ThreadPoolExecutor(1) as pool:
        simplex = Simplex(np.array([1.0, 2, 3]), np.full(3, np.nan), pool, lambda: False)
        simplex.add(Constraints.of_cycles(np.array([0, 3]), np.arange(3)))
        bounds = []
        for held in ({}, {0: 0}, {0: 0, 1: 0, 2: 0}, {2: 1}):
            simplex.hold(held)
            bounds.append(min(100, simplex.solve(100, math.inf)[1]))
    assert bounds == [1, 2, 100, 3]


def test_a_small_budget_still_gives_a_bound_from_blocks():
    wins = matrix_of("uniform", 300)
    result = peckorder.rank(wins, "search", memory="1500KB", gap=0.45)
    assert result.stopped == "gap" and result.state_bytes <= 1_500_000


@pytest.mark.parametrize(
    ("name", "known", "share"),
    [("lolib/xLOLIB/be75eec_150", 662_953, 0.92), ("sparse/p2p-Gnutella08.txt.gz", 405, 0.84)],
)
def test_multipliers_come_close_to_known_costs_and_stay_below(shared_data, name, known, share):
    assert share * known < peckorder.rank(shared_data / name).lower_bound < known


def test_a_bound_allows_for_sums_of_fractions_that_were_rounded_up():
    result = peckorder.rank([("a", "b", 0.1), ("a", "b", 0.2), ("b", "c", 1.0), ("c", "a", 1.0)])
    assert result.optimal and result.lower_bound <= Fraction(0.1) + Fraction(0.2) < result.cost
