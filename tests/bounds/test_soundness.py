"""Each step on which a bound rests, held against every order or against exact arithmetic."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy.sparse import csr_array

from peckorder._api.opening import open_runner
from peckorder._bounds import cutting_planes, sampled
from peckorder._bounds.blocks import bound_in_blocks, plan_blocks
from peckorder._bounds.constraints import Constraints, safe_bound
from peckorder._bounds.from_wins import bound_from_wins
from peckorder._bounds.sizing import Size
from peckorder._core.clock import NEVER
from peckorder._graph.margins import DenseMargins
from peckorder._methods.scoring_pass import cost_and_likely_bound
from peckorder._passes.run import Run
from tests.helpers.searching import margins_of, thin_wins
from tests.helpers.tournaments import matrix_of, optimum_of, random_wins, tournament

POINTS = np.array(list(itertools.product([0, 1], repeat=6)))


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("seed", range(3))
def test_a_packing_is_of_real_cycles_and_overloads_no_arc(sparse, seed):
    margins = margins_of(random_wins(14, seed, 0.5))
    relaxation = Size(14, margins.entries // 2, sparse).relaxation(margins)
    total, cycles, amounts, _ = relaxation.packing(math.inf, NEVER)
    tails, heads = relaxation.arcs()
    for start, end in itertools.pairwise(cycles.starts):
        arcs = cycles.columns[start:end]
        assert sorted(tails[arcs]) == sorted(heads[arcs]) and np.all(cycles.coefficients[start:end] == 1)
    assert 0 < total == amounts.sum() and np.all(cycles.loads(amounts, len(tails)) <= relaxation.costs)


def test_a_halved_row_keeps_every_whole_point_of_the_row():
    random, strengthened = np.random.default_rng(0), 0
    for _ in range(100):
        row, least = random.integers(-3, 4, (1, 6)), random.integers(-4, 5, 1).astype(float)
        half, _ = cutting_planes._halved(csr_array(row), least, random.integers(2, size=6).astype(float))
        allowed = POINTS[POINTS @ row[0] >= least]
        assert all(np.all(half.sums(point) >= half.least) for point in allowed)
        strengthened += any(np.any(half.sums(point) == half.least) for point in allowed)
    assert strengthened > 40


def test_multipliers_that_floats_cannot_add_give_no_more_than_the_optimum():
    """Each cycle is two arcs of its own. Its multiplier overloads the lighter one, so proves just that."""
    random, cycles = np.random.default_rng(0), Constraints.of_cycles(np.arange(0, 41, 2), np.arange(40))
    for _ in range(100):
        lighter = random.integers(1, 9, 20)
        costs = np.stack([lighter, lighter + 9], axis=1).ravel().astype(float)
        bound, _ = safe_bound(costs, cycles, lighter + 9 * random.random(20))
        assert lighter.sum() - 1e-9 < Fraction(bound) <= lighter.sum()


@pytest.mark.parametrize("heavy", [0, 2**60])
def test_a_safe_bound_is_exact_on_long_rows_and_beside_a_fixed_cost(heavy):
    """One cycle overloads all its arcs, which cost nothing. Another arc is known to be upset, and one not."""
    random, cycle = np.random.default_rng(0), Constraints.of_cycles(np.array([0, 50]), np.arange(50))
    costs, fixed = np.array([*[0.0] * 50, heavy, 7]), np.array([*[np.nan] * 50, 1, 0])
    for multiplier in 1000 * random.random(50):
        bound, reduced = safe_bound(costs, cycle, np.array([multiplier]), fixed)
        assert Fraction(bound) == heavy + 49 * Fraction(reduced[0])


@pytest.mark.parametrize("with_multipliers", [False, True])
def test_dense_blocks_find_no_cycle_where_there_is_none(with_multipliers):
    wins, order = np.triu(random_wins(60, 0), 1), np.random.default_rng(0).permutation(60)
    margins, nbytes = DenseMargins(wins - wins.T), 100_000 if with_multipliers else 10_000
    blocks = plan_blocks(margins, Size(60, 1770), order, 1e8, nbytes, with_multipliers)
    assert len(blocks.members) > 1 and bound_in_blocks(margins, order, blocks, 1e8, map, 1, NEVER) == 0


def test_the_bound_from_wins_is_for_tournaments_and_can_be_met():
    def bound(wins):
        return bound_from_wins(Run(open_runner(wins, threads=1)).census())

    assert [bound(tournament(9, upsets)) for upsets in ([], [(8, 0)], [(2, 0), (8, 6)])] == [0, 1, 2]
    assert bound(np.triu(random_wins(9, 0), 1)) == 0
    assert all(
        bound(wins) <= optimum_of(wins) for wins in (matrix_of("uniform", 8, seed) for seed in range(9))
    )


@pytest.mark.parametrize("nbytes", [30_000, 100_000])
def test_sparse_blocks_hold_every_item_exactly_once(nbytes):
    margins = margins_of(thin_wins(300, 1500, 0))
    blocks = plan_blocks(margins, Size(300, margins.entries // 2), np.arange(300), 1e9, nbytes, False)
    places = np.concatenate([members()[0] for members in blocks.members])
    assert len(blocks.members) > 2 and places.tolist() == list(range(300))


def likely_bound(wins, seed):
    return cost_and_likely_bound(Run(open_runner(wins, threads=1), seed=seed), np.arange(len(wins)))[1]


def test_the_likely_bound_holds_where_only_its_confidence_keeps_it_down():
    """Every pair is split, and no margin is upset. So each subset's bound is its optimum, with no slack."""
    split = np.triu(np.random.default_rng(0).integers(1, 30, (40, 40)), 1)
    wins = split + split.T + np.triu(np.ones((40, 40), int), 1)
    bounds = np.array([likely_bound(wins, seed) for seed in range(60)])
    assert np.count_nonzero(bounds > split.sum()) <= 1 and np.median(bounds) > 0.9 * split.sum()


@pytest.mark.parametrize(("wins", "families"), [(tournament(40), 2), (random_wins(40, 0), 1)])
def test_the_families_of_subsets_share_a_risk_of_one_in_a_hundred(wins, families, monkeypatch):
    risks = []
    monkeypatch.setattr(sampled, "least_mean", lambda _, confidence: risks.append(1 - confidence) or 0.0)
    likely_bound(wins, 0)
    assert len(risks) == families and math.fsum(risks) == pytest.approx(0.01)
