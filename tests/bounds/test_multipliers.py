"""Packings, multipliers, cuts and blocks: each is a bound in exact arithmetic, and gains what it should."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from peckorder._bounds.blocks import bound_in_blocks, plan_blocks
from peckorder._bounds.constraints import Constraints, safe_bound
from peckorder._bounds.cutting_planes import zero_half_cuts
from peckorder._bounds.cycles import Cycles
from peckorder._bounds.multipliers import Multipliers
from peckorder._bounds.sizing import Size
from peckorder._bounds.triangles import Triangles
from peckorder._core.budget import Budget
from peckorder._core.clock import NEVER
from peckorder._graph.margins import DenseMargins
from tests.helpers.proofs import PROPERTY, exact_optimum_of, inputs, mobius_ladder, paley
from tests.helpers.tournaments import cost_of, matrix_of, random_wins

RELAXATIONS = [Triangles, lambda margins: Cycles(DenseMargins(margins))]
both_relaxations = pytest.mark.parametrize("relaxation", RELAXATIONS, ids=["triangles", "cycles"])


def started(relaxation, wins, nbytes=math.inf):
    return Multipliers(relaxation(1.0 * wins - wins.T), math.inf, nbytes, NEVER)


def advance(multipliers, rounds, cutting=False):
    for number in range(rounds):
        random = np.random.default_rng(number)
        cuts = (
            zero_half_cuts(multipliers.constraints, multipliers.values, random, Budget())[0]
            if cutting
            else None
        )
        multipliers.advance(cuts=cuts)
    return multipliers.evaluate()


@PROPERTY
@given(inputs(), st.sampled_from(RELAXATIONS), st.integers(0, 12), st.booleans())
def test_multipliers_prove_no_more_than_the_optimum_wherever_they_stop(wins, relaxation, rounds, cutting):
    multipliers, optimum = started(relaxation, wins), exact_optimum_of(np.maximum(wins - wins.T, 0))
    assert multipliers.bound <= optimum * (1 + 1e-14)  # a greedy packing's own sums are rounded
    multipliers.bound = 0
    advance(multipliers, rounds, cutting)
    multipliers.tighten()
    assert Fraction(multipliers.bound) <= optimum


@both_relaxations
def test_every_order_satisfies_every_constraint_and_cut(relaxation):
    multipliers, found = started(relaxation, mobius_ladder()), []
    for _ in range(30):
        advance(multipliers, 1)
        cuts, _ = zero_half_cuts(
            multipliers.constraints, multipliers.values, np.random.default_rng(0), Budget()
        )
        found += [multipliers.constraints, cuts]
    found = Constraints.joined(found).distinct()
    assert found.lengths.max() > 6
    for ranks in itertools.permutations(range(6)):
        assert np.all(found.sums(multipliers.relaxation.values_of(np.array(ranks))) >= found.least)


@both_relaxations
def test_multipliers_reach_the_optimum_of_the_lp(relaxation):
    multipliers = started(relaxation, paley(11))
    assert multipliers.bound < 18
    assert advance(multipliers, 60) == pytest.approx(55 / 3, abs=0.01)


@both_relaxations
def test_cuts_close_the_gap_of_a_mobius_ladder(relaxation):
    multipliers = started(relaxation, mobius_ladder())
    assert advance(multipliers, 30) == pytest.approx(1.5, abs=0.01)
    assert advance(multipliers, 60, cutting=True) == pytest.approx(2, abs=0.01)


@both_relaxations
def test_values_and_orders_convert_both_ways(relaxation):
    wins, order = random_wins(12, 0, 0.4), np.random.default_rng(0).permutation(12)
    upsets, relaxed = np.maximum(wins - wins.T, 0), relaxation(wins - wins.T)
    values = relaxed.values_of(np.argsort(order))
    assert relaxed.costs @ values == cost_of(upsets, order) >= cost_of(upsets, relaxed.order_from(values))


def test_packings_find_what_they_should():
    ring = np.roll(np.diag([4.0, 3, 5, 6]), 1, axis=1)
    assert [started(relaxation, ring).bound for relaxation in RELAXATIONS] == [0, 3]
    ring[0, 2] = 2
    assert [started(relaxation, ring).bound for relaxation in RELAXATIONS] == [2, 5]


def test_the_pool_stops_growing_when_memory_is_short():
    wins = matrix_of("uniform", 60)
    free, held = started(Triangles, wins), started(Triangles, wins, 300_000)
    assert advance(free, 10) > 0 and advance(held, 10) > 0
    assert len(held.multipliers) < 0.7 * len(free.multipliers)


@pytest.mark.parametrize("multiplier", [-1, 0, 0.3, 2, 2 + 1e-9, 50, 1e308, np.inf, np.nan])
def test_any_multipliers_give_a_safe_bound(multiplier):
    cycle = Constraints.of_cycles(np.array([0, 2]), np.arange(2))
    bound, _ = safe_bound(np.array([2.0, 3.0]), cycle, np.array([multiplier]))
    assert bound == 2 if multiplier == 2 else bound <= 2


def test_a_safe_bound_loses_nothing_to_rounding_upwards():
    cycles = Constraints.of_cycles(np.arange(0, 21, 2), np.arange(20))
    costs = np.full(20, 0.3)
    assert 3 - 1e-13 < Fraction(safe_bound(costs, cycles, costs[:10])[0]) <= 10 * Fraction(0.3)


def bound_within(wins, sparse, nbytes, with_multipliers, at_once=1):
    margins, order = DenseMargins(wins - wins.T), np.arange(len(wins))
    size = Size(len(wins), np.count_nonzero(wins - wins.T) // 2, sparse)
    margins = margins.sparse() if sparse else margins
    blocks = plan_blocks(margins, size, order, 1e9, nbytes, with_multipliers)
    assert blocks.nbytes <= nbytes
    return blocks, bound_in_blocks(margins, order, blocks, 1e9, map, at_once, NEVER)


def test_dense_blocks_hold_every_pair_exactly_once():
    blocks, _ = bound_within(random_wins(50, 0), False, 3000, False)
    held = np.zeros((50, 50))
    for members in blocks.members:
        places, groups = members()
        held[np.ix_(places, places)] += 1 if groups is None else groups[:, None] != groups
    assert len(blocks.members) == 12 and np.all(held[~np.eye(50, dtype=bool)] == 1)


@pytest.mark.parametrize(
    ("sparse", "nbytes", "with_multipliers"),
    [(False, 40_000, False), (False, 700_000, True), (True, 300_000, False), (True, 900_000, True)],
)
def test_blocks_add_up_to_a_useful_bound(sparse, nbytes, with_multipliers):
    upset = np.triu(np.random.default_rng(0).random((120, 120)) < 0.05, 1)
    wins = 1.0 * (np.triu(~upset, 1) + upset.T)
    if sparse:
        wins = np.triu(np.tril(wins, 30), -30)
    blocks, bound = bound_within(wins, sparse, nbytes, with_multipliers)
    assert len(blocks.members) > 1 and 0.6 * np.tril(wins).sum() < bound <= np.tril(wins).sum()
    assert bound_within(wins, sparse, nbytes, with_multipliers, at_once=3)[1] == bound


def test_hubs_make_the_one_block_when_work_is_short(monkeypatch):
    monkeypatch.setattr("peckorder._bounds.blocks._SPARSE_PAIRS", 400)
    wins = random_wins(600, 0, 0.002)
    wins[::12, ::12] = matrix_of("uniform", 50)
    margins, order = DenseMargins(wins - wins.T).sparse(), np.arange(600)
    blocks = plan_blocks(margins, Size(600, margins.entries // 2), order, 3e5, math.inf, False)
    (members,) = blocks.members
    assert np.all(members()[0] % 12 == 0) and bound_in_blocks(margins, order, blocks, 3e5, map, 1, NEVER) > 50
