"""The questions are well chosen, and the judge's noise is learnt."""

import numpy as np
import pytest

from peckorder._methods.judged.known_results import results_by_item
from peckorder._methods.judged.ordering import expected_best_order
from peckorder._methods.judged.posterior import Posterior, Standings
from peckorder._methods.judged.rounds import Design, Rounds
from tests.helpers.tournaments import cost_of, matrix_of


def judged(margins, budget, top=None):
    def ask(questions, hear):
        for question in questions:
            hear(question, (1 + float(margins[question])) / 2)

    return Rounds([*map(str, range(len(margins)))], Design(top=top)).rank(ask, budget).order


def sampled(margins, count):
    low, high = np.triu_indices(len(margins), 1)
    chosen = np.random.default_rng(0).permutation(len(low))[:count]
    return results_by_item(len(margins), low[chosen], high[chosen], margins[low, high][chosen] * 1.0)


def standings_of(results):
    return Posterior(np.arange(results.items), np.random.default_rng(0)).standings(results, 120)


@pytest.mark.parametrize("family", ["transitive", "flips", "voters"])
def test_chosen_pairs_beat_random_ones(family):
    wins = matrix_of(family, 100)
    at_random = sampled(wins - wins.T, 900)
    baseline = cost_of(wins, expected_best_order(at_random, standings_of(at_random)))
    assert cost_of(wins, judged(wins - wins.T, 900)) < baseline - 0.02 * wins.sum()


@pytest.mark.parametrize(
    ("family", "noise", "slips", "blur"), [("flips", 0.15, 0.15, 0), ("logistic", 0.1, 0, 10)]
)
def test_the_noise_is_recovered(family, noise, slips, blur):
    wins = matrix_of(family, 100, noise=noise)
    found = standings_of(sampled(wins - wins.T, 4000))
    assert found.slips == pytest.approx(slips, abs=0.03) and found.blur == pytest.approx(blur, abs=3)


def test_top_finds_the_first_places_where_the_same_budget_spread_out_does_not():
    wins = matrix_of("transitive", 300)
    best = np.argsort(-wins.sum(axis=1))[:8].tolist()
    assert judged(wins - wins.T, 900, top=8)[:8].tolist() == best != judged(wins - wins.T, 900)[:8].tolist()


def noisy_run(size, budget, noise, top=None, items=100):
    """The distance of each item from its true place, and the outcome."""
    random = np.random.default_rng(1)
    strengths = np.sort(random.normal(size=items))[::-1]

    def ask(questions, hear):
        for shown in questions:
            ranking = sorted(shown, key=lambda item: -random.normal(strengths[item], noise))
            hear(shown, tuple(ranking) if size > 2 else float(ranking[0] == shown[0]))

    outcome = Rounds([*map(str, range(items))], Design(size, top)).rank(ask, budget)
    return np.abs(np.argsort(outcome.order) - np.arange(items)), outcome


def test_lists_of_ten_do_as_well_as_ten_times_as_many_pairs_and_both_know_how_well():
    runs = noisy_run(10, 132, 0.3), noisy_run(2, 1328, 0.3)
    assert runs[0][0].mean() < runs[1][0].mean()
    for distances, outcome in runs:
        assert 0.8 < np.linalg.norm(outcome.place_errors) / np.linalg.norm(distances) < 1.6


def test_lists_follow_top():
    assert noisy_run(10, 45, 0, 8, 200)[0][:8].sum() == 0 < noisy_run(10, 45, 0, None, 200)[0][:8].sum()


def test_a_known_answer_outweighs_a_doubtful_estimate():
    results = results_by_item(3, np.array([1]), np.array([0]), np.ones(1))
    standings = Standings(np.array([0.4, 0.6, 2.0]), np.full(3, 0.5), 0.05, 1.0)
    assert expected_best_order(results, standings).tolist() == [1, 0, 2]
