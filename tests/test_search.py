"""The in-memory search: its kernels against naive twins, and its answers against known optima."""

import itertools

import numpy as np
import pytest
from scipy.sparse import csr_array

import peckorder
from peckorder._rankers.insertion.dense import DenseProblem, uncrossed_cuts
from peckorder._rankers.insertion.iterate import Clock, iterate
from peckorder._rankers.insertion.sparse import SparseProblem
from peckorder._rankers.subsets import solve_exactly


def cost_of(wins, order):
    return np.tril(wins[np.ix_(order, order)], -1).sum()


def random_wins(items, seed, density=1.0):
    random = np.random.default_rng(seed)
    return random.integers(1, 9, (items, items)) * (random.random((items, items)) < density) * 1.0


def problem_of(form, margins):
    everyone = np.arange(len(margins), dtype=np.int32)
    return DenseProblem(margins, everyone) if form == "dense" else SparseProblem(csr_array(margins))


@pytest.mark.parametrize("form", ["dense", "sparse"])
@pytest.mark.parametrize("seed", range(4))
def test_sweeps_report_true_gains_and_end_in_a_local_optimum(form, seed):
    wins = random_wins(20, seed, 0.4)
    upsets = np.maximum(wins - wins.T, 0)
    problem, order = problem_of(form, wins - wins.T), np.arange(20, dtype=np.int32)
    for sweep, temperature in enumerate([5.0, 1.0] + [0.0] * 30):
        before = cost_of(upsets, order)
        gain = problem.sweep(order, temperature, sweep << 20)
        assert problem.cost(order) == cost_of(upsets, order) == before - gain
    assert sorted(order) == list(range(20))
    moved = (np.insert(np.delete(order, i), j, order[i]) for i in range(20) for j in range(20))
    assert min(cost_of(upsets, other) for other in moved) == cost_of(upsets, order)


@pytest.mark.parametrize("seed", range(8))
def test_subset_programme_and_search_match_brute_force(seed):
    wins = random_wins(7, seed, 0.5) / (3 if seed % 2 else 1)
    optimum = pytest.approx(min(cost_of(wins, order) for order in itertools.permutations(range(7))))
    result = peckorder.rank(wins, "search")
    assert cost_of(wins, solve_exactly(wins)) == optimum
    assert (result.cost, result.lower_bound, result.optimal) == (optimum, optimum, True)


@pytest.mark.parametrize("form", ["dense", "sparse"])
@pytest.mark.parametrize("seed", range(3))
def test_iterated_search_reaches_the_optimum_of_16_items(form, seed):
    wins = random_wins(16, seed)
    start = np.arange(16, dtype=np.int32)
    order = iterate(problem_of(form, wins - wins.T), start, 1e8, 0, seed, Clock(None), 2)
    assert cost_of(wins, order) == cost_of(wins, solve_exactly(wins))


def test_a_large_tournament_is_cut_into_its_cycles_and_proved():
    wins = np.triu(np.ones((300, 300)), 1)
    for first in range(0, 300, 3):
        wins[first, first + 2], wins[first + 2, first] = 0, 1
    assert uncrossed_cuts(wins - wins.T, np.arange(300, dtype=np.int32)).tolist() == list(range(3, 300, 3))
    result = peckorder.rank(wins)
    assert (result.cost, result.optimal) == (100, True)


@pytest.mark.parametrize(("items", "density"), [(60, 1.0), (400, 0.01), (260, 0.5)])
def test_even_a_spent_time_limit_gives_a_sweep_and_an_exact_cost(items, density):
    wins = random_wins(items, 0, density)
    result = peckorder.rank(wins, time_limit=1e-9)
    assert result.lower_bound < result.cost == cost_of(wins, result.order) < peckorder.rank(wins, "wins").cost
    assert not result.optimal


def test_rotated_triples_are_proved():
    ballots = [[3 * k + (j + voter) % 3 for k in range(10) for j in range(3)] for voter in range(3)]
    result = peckorder.rank(peckorder.from_rankings(ballots))
    assert (result.cost, result.optimal) == (40, True)


@pytest.mark.parametrize(
    ("name", "reference"),
    [("pairwise/llmfao.csv", 1438), ("pairwise/arena.jsonl", 4672), ("preflib/00015-00000001.soc", 14459)],
)
def test_public_data(shared_data, name, reference):
    result = peckorder.rank(shared_data / name)
    assert peckorder.score(shared_data / name, result.order) == result.cost <= 1.005 * reference


@pytest.mark.parametrize("items", [40, 300])
def test_huge_weights_do_not_round_the_bound_up(items):
    wins = random_wins(items, 0) / 7
    wins[:, 0] = 0
    plain = peckorder.rank(wins, time_limit=0.1)
    wins[0] *= 1e20
    result = peckorder.rank(wins, time_limit=0.1)
    assert result.lower_bound == pytest.approx(plain.lower_bound) and not result.optimal
    assert result.cost == pytest.approx(cost_of(wins, result.order))
