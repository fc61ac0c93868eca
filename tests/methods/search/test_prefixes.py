"""The search over prefixes prunes no better order, however little better it is."""

import math

import numpy as np
import pytest

from peckorder._bounds.triangles import packs_to, subset_room
from peckorder._core.clock import NEVER
from peckorder._methods.search.prefixes import prove_by_prefixes, search_prefixes
from tests.helpers.proofs import component_at, exact_optimum_of, paley, second_best
from tests.helpers.searching import resources
from tests.helpers.tournaments import cost_of, optimum_of, random_wins


@pytest.mark.parametrize("unit", [1.0, 0.0])
@pytest.mark.parametrize("bits", [1, 8])
def test_the_optimum_is_found_from_an_order_that_is_nearly_best(unit, bits):
    for seed in range(12):
        wins = random_wins(8, seed, 0.8) / (1 if unit else 64)
        wins = np.maximum(wins - wins.T, 0)
        for start in (second_best(wins), list(range(8))):
            ranked = wins[np.ix_(start, start)]
            order, proved = search_prefixes(
                ranked - ranked.T, cost_of(wins, start), unit, math.inf, bits, NEVER
            )
            assert proved and cost_of(ranked, order) == optimum_of(wins)


@pytest.mark.parametrize("scale", [1, 1 / 7])
def test_items_whose_wins_equal_their_losses_may_still_come_first(scale):
    wins = paley(7) * scale
    component = component_at(wins, range(7)[::-1])
    with resources() as held:
        prove_by_prefixes(component, math.inf, held)
    assert component.proved and 7 * scale * (1 - 1e-12) <= component.bound <= exact_optimum_of(wins)
    assert component.unit or component.bound < component.cost


def test_a_packing_of_the_rest_never_passes_their_optimum():
    random, met = np.random.default_rng(0), 0
    for seed in range(60):
        wins, placed = random_wins(8, seed) ** 2, int(random.integers(256) & random.integers(256))
        rest = [item for item in range(8) if not placed >> item & 1]
        optimum = optimum_of(np.maximum(wins - wins.T, 0)[np.ix_(rest, rest)])
        scratch = subset_room(8), NEVER
        assert not packs_to(wins - wins.T, placed, optimum, *scratch)
        met += packs_to(wins - wins.T, placed, optimum - 1.0, *scratch)
    assert met > 10


@pytest.mark.parametrize("mirrored", [False, True])
def test_two_triangles_share_the_weight_of_their_common_arc(mirrored):
    wins = np.zeros((4, 4))
    wins[[0, 1, 1, 2, 3], [1, 2, 3, 0, 0]] = 1, 9, 9, 9, 9
    wins = wins[::-1, ::-1].T if mirrored else wins
    scratch = subset_room(4), NEVER
    margins = np.ascontiguousarray(wins - wins.T)
    assert [packs_to(margins, 0, enough, *scratch) for enough in (0.5, 1.0)] == [True, False]


def test_a_gain_as_small_as_the_stated_tolerance_is_found():
    wins = np.roll(np.diag([0.7, 0.1, 0.1 * (1 + 1e-12)]), 1, axis=1)
    order, proved = search_prefixes(wins - wins.T, wins[2, 0], 0.0, math.inf, 8, NEVER)
    assert proved and cost_of(wins, order) == 0.1
