"""The rankers of the paper's Table 1, whole."""

import re
from dataclasses import replace

import numpy as np
import pytest

import peckorder
from peckorder._api.comparing import compare
from peckorder._api.opening import open_runner
from peckorder._methods.paper import local_improve
from peckorder._methods.paper.additive_step import additive_order
from peckorder._methods.paper.constants import choose_constants
from peckorder._methods.paper.ptas import near_optimal_order
from peckorder._passes.run import Run
from tests.helpers.tournaments import cost_of, counted, matrix_of, optimum_of, random_wins, tournament

SCHEMES = ["ptas", "one-pass", "additive", "kenyon-schudy", "sample-and-rank"]
SMALL = [matrix_of(family, 15, seed) for family in ("flips", "uniform", "voters") for seed in range(10)]


@pytest.fixture(scope="module")
def optima():
    return np.array([optimum_of(wins) for wins in SMALL])


def costs(method, **options):
    return np.array([peckorder.rank(wins, method, seed=k, **options).cost for k, wins in enumerate(SMALL)])


def test_the_constant_ratios(optima):
    assert np.all(costs("wins") <= 5 * optima)
    for wins, optimum in list(zip(SMALL, optima, strict=True))[::3]:
        assert np.mean([peckorder.rank(wins, "kwiksort", 2, seed=s).cost for s in range(20)]) <= 3 * optimum


@pytest.mark.parametrize("preset", ["practical", "paper"])
@pytest.mark.parametrize("method", ["ptas", "one-pass", "kenyon-schudy", "sample-and-rank"])
def test_schemes_are_within_epsilon_two_times_in_three(optima, method, preset):
    assert np.mean(costs(method, epsilon=0.25, preset=preset) <= 1.25 * optima) >= 2 / 3


def test_the_sketch_is_within_epsilon_nine_times_in_ten():
    inputs = [matrix_of("uniform", 6, seed) for seed in range(40)]
    found = [peckorder.rank(wins, "sketch", epsilon=0.3, seed=k) for k, wins in enumerate(inputs)]
    assert np.mean([r.cost <= 1.3 * optimum_of(w) for r, w in zip(found, inputs, strict=True)]) >= 0.9


def planted_strays(seed):
    """Six strays wrongly beat the top 40 of a transitive 600. Disjoint triangles show that 240 is least."""
    random = np.random.default_rng(seed)
    strays = random.choice(np.arange(300, 600), 6, replace=False)
    wins, shuffle = tournament(600, [(u, v) for u in strays for v in range(40)]), random.permutation(600)
    return wins[np.ix_(shuffle, shuffle)], 240


@pytest.mark.parametrize(("passes", "sets"), [(2, 1), (3, 1), (None, 1), (None, 4)])
def test_sampling_and_recursion_reach_a_known_optimum_within_epsilon(passes, sets):
    constants = replace(choose_constants("practical", 0.25, 600, 1), samples=220, sets=sets, batch_share=0.1)
    within = []
    for seed in range(9):
        wins, optimum = planted_strays(seed)
        ranking = near_optimal_order(Run(open_runner(wins), seed=seed), constants, passes)
        assert ranking.details["sampled_moves"] and ranking.details["cuts"]
        within.append(cost_of(wins, ranking.order) <= 1.25 * optimum < peckorder.rank(wins, "wins").cost)
    assert np.mean(within) >= 2 / 3


def test_one_pass_reaches_it_in_half_of_the_matrix():
    found = [peckorder.rank(planted_strays(s)[0], "one-pass", memory=600 * 300, seed=s) for s in range(9)]
    assert np.mean([result.cost <= 1.25 * 240 for result in found]) >= 2 / 3


def test_sample_and_rank_reaches_it_asking_under_half_of_the_pairs_once_each():
    costs = []
    for seed in range(6):
        (wins, _), asked = planted_strays(seed), np.zeros((600, 600), int)

        def beats(u, v, wins=wins, asked=asked):
            np.add.at(asked, (u, v), 1)
            return wins[u, v] > 0

        source = peckorder.from_function(beats, 600)
        result = peckorder.rank(source, "sample-and-rank", epsilon=0.25, seed=seed, score=False)
        assert asked.max() == 1 and result.details["queries"] == asked.sum() < 600 * 599 / 2 / 2
        costs.append(cost_of(wins, result.order))
    assert np.mean(np.array(costs) <= 1.25 * 240) >= 2 / 3


@pytest.mark.parametrize("passes", [1, 2, 3, 4, 6])
def test_ptas_makes_exactly_its_passes(passes):
    source, reads = counted(matrix_of("voters", 900))
    result = peckorder.rank(source, "ptas", passes, epsilon=0.5, score=False)
    assert result.passes == len(reads) == passes
    assert result.details["samples_per_item"] <= 6 * 900 ** (1 / passes) + 1


@pytest.mark.parametrize(("method", "items"), [("sketch", 6), *((method, 120) for method in SCHEMES)])
def test_reads_are_counted_and_the_order_ignores_rows_batches_and_threads(method, items):
    wins = matrix_of("logistic", items, noise=0.1)
    (first, reads), (second, _) = counted(wins), counted(wins, pieces=7, seed=1)
    unscored = peckorder.rank(first, method, epsilon=0.4, threads=1, score=False)
    scored = peckorder.rank(second, method, epsilon=0.4, threads=2)
    assert unscored.passes == len(reads) == scored.passes - 1
    assert len(reads) == 1 or (method == "ptas" and len(reads) <= 2 * np.log2(items))
    assert unscored.order == scored.order and scored.cost == cost_of(wins, scored.order)


@pytest.mark.parametrize("method", [*SCHEMES, "sketch", "kwiksort"])
def test_any_input_is_taken_and_no_ratio_is_claimed_for_it(method):
    for rows in ([], [("a", "a")], [("a", "b"), ("c", "d")]):
        assert peckorder.rank(rows, method).cost == 0
    wins = random_wins(6 if method == "sketch" else 150, 0, 0.5) * 100.5
    result = peckorder.rank(wins, method)
    assert result.cost == cost_of(wins, result.order) < (wins.sum() - wins.trace()) / 2
    assert result.optimal or "no proved ratio" in result.guarantee or "above the optimum" in result.guarantee


def test_the_guarantee_says_which_constants_ran():
    wins = matrix_of("flips", 500, noise=0.001)
    assert "practical constants; no proved ratio" in peckorder.rank(wins, "ptas", 3, score=False).guarantee
    sparse = peckorder.rank(wins, "ptas", epsilon=0.5, preset="paper", score=False)
    assert "paper constants; 1 + O(epsilon)" in sparse.guarantee
    dense = peckorder.rank(matrix_of("uniform", 60), "ptas", preset="paper", score=False)
    assert "1 + epsilon is not proved" in dense.guarantee and dense.details["dense_blocks"]


def test_kenyon_schudy_claims_the_scheme_only_with_the_papers_constants():
    wins = matrix_of("flips", 200, noise=0.001)
    for preset in ("practical", "paper"):
        result = peckorder.rank(wins, "kenyon-schudy", epsilon=0.5, preset=preset, score=False)
        assert not result.details["dense_blocks"] and ("O(epsilon)" in result.guarantee) == (
            preset == "paper"
        )


@pytest.mark.parametrize("seed", range(3))
def test_the_additive_step_beats_wins_on_blocks(seed):
    source = peckorder.generate("blocks", 1200, seed)
    assert peckorder.rank(source, "additive").cost < 0.95 * peckorder.rank(source, "wins").cost


def test_ptas_uses_the_additive_step():
    """With sampled moves switched off, nothing else can carry an item across the first cut."""
    wins = matrix_of("blocks", 900)
    constants = replace(choose_constants("practical", 0.1, 900, 10), rounds=0)
    with_step, without = (
        cost_of(wins, near_optimal_order(Run(open_runner(wins)), replace(constants, additive=on), 3).order)
        for on in (True, False)
    )
    assert with_step < 0.95 * without


def test_a_coarse_additive_step_places_on_the_grid():
    """It starts from a random order, with half of the pairs wrong. Two classes can mend half of those."""
    wins, random = tournament(200), np.random.default_rng(0)
    start, marked = random.permutation(200), random.permutation(200)[:32]
    placed = additive_order((wins - wins.T)[np.ix_(start, marked)], start, marked, 0.5, random)
    assert placed.placement == "grid" and cost_of(wins, placed.order) < 0.7 * cost_of(wins, start)


@pytest.mark.parametrize(("method", "options"), [("ptas", {"passes": 2}), ("one-pass", {"memory": "500KB"})])
def test_fresh_sample_sets_share_the_same_memory(method, options, monkeypatch):
    source, judged_on = peckorder.generate("one-sided", 900), set()
    reused = peckorder.rank(source, method, **options, epsilon=0.2)
    get_moves = local_improve.get_moves
    monkeypatch.setattr(
        local_improve,
        "get_moves",
        lambda own, *rest: judged_on.add(own.offsets.tobytes()) or get_moves(own, *rest),
    )
    fresh = peckorder.rank(source, method, **options, epsilon=0.2, sample_sets=3)
    assert len(judged_on) > 1 and fresh.details["sampled_moves"]
    assert fresh.state_bytes == pytest.approx(reused.state_bytes, rel=0.05)
    with pytest.raises(peckorder.InputError, match="leaves some sets empty"):
        peckorder.rank(source, method, **options, epsilon=0.2, sample_sets=900)


def test_kwiksort_over_budget_asks_for_memory():
    wins = random_wins(400, 0, 0.2)
    with pytest.raises(peckorder.InputError, match="needs at least") as refusal:
        peckorder.rank(wins, "kwiksort", 2, memory="100KB")
    enough = re.search(r"memory='(\w+)'", str(refusal.value))[1]
    assert len(peckorder.rank(wins, "kwiksort", 2, memory=enough).order) == 400
    assert peckorder.rank(tournament(400), "kwiksort", 2, memory="100KB").cost == 0


def test_memory_shrinks_the_samples_or_is_refused():
    source = peckorder.generate("flips", 1000)
    tight = peckorder.rank(source, "ptas", 3, memory="3MB")
    assert tight.state_bytes <= 3e6 and tight.details["samples_per_item"] < 300
    for options in ({"passes": 1}, {"preset": "paper"}):
        with pytest.raises(peckorder.InputError, match="needs at least"):
            peckorder.rank(source, "ptas", memory="3MB", **options)


def test_sample_and_rank_asks_about_few_pairs_and_shows_its_partition():
    strength, asked = np.random.default_rng(0).permutation(3000), []

    def beats(u, v):
        asked.append(len(u))
        return (strength[u] > strength[v]) ^ ((31 * u + 17 * v) % 50 == 0)

    source = peckorder.from_function(beats, 3000)
    result = peckorder.rank(source, "sample-and-rank", epsilon=0.3, score=False)
    assert result.passes == 0 and result.details["queries"] == sum(asked) < 3000**2 / 6
    assert [item for part in result.details["partition"] for item in part] == result.order
    assert len(result.details["partition"]) > 10
    assert peckorder.score(source, result.order) <= 1.3 * peckorder.score(
        source, np.argsort(-strength).tolist()
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "sketch"}, "at most 9 items.*ptas"),
        ({"method": "one-pass", "memory": 5000}, "needs at least"),
        ({"method": "ptas", "preset": "paper", "sample_sets": 2}, "fixes the sample sets"),
        ({"method": "one-pass", "gamma": 1}, "gamma must be"),
        ({"method": "ptas", "gamma": 0.3}, "takes no gamma"),
        ({"method": "ptas", "epsilon": 2}, "epsilon must be"),
        ({"method": "ptas", "preset": "fast"}, "preset must be"),
    ],
)
def test_refusals_come_before_any_read(options, message):
    source, reads = counted(tournament(100))
    with pytest.raises(peckorder.InputError, match=message):
        peckorder.rank(source, **options)
    assert not reads


def test_compare_measures_what_suits_and_explains_the_rest():
    wins = matrix_of("flips", 40)
    table = compare(wins, 2, 0.2)
    rows = {row["method"]: row for row in table["methods"]}
    assert list(table["skipped"]) == ["sketch"] and len(rows) == 12
    assert rows["search"]["ratio"] == 1 < rows["wins"]["ratio"]
    assert rows["wins"]["cost"] == peckorder.rank(wins, "wins").cost


@pytest.mark.parametrize("method", ["ptas", "one-pass", "kenyon-schudy", "sample-and-rank"])
def test_the_papers_constants_on_two_items(method):
    assert peckorder.rank([("b", "a")], method, epsilon=1, preset="paper").order == ["b", "a"]


@pytest.mark.parametrize(("method", "passes"), [("kenyon-schudy", None), ("kwiksort", 1), ("ptas", 2)])
def test_margins_that_widen_stay_within_the_budget(method, passes):
    source, _ = counted(random_wins(1100, 0, 0.3) / 4, pieces=4)
    assert peckorder.rank(source, method, passes, memory="16MB", threads=4).state_bytes <= 16e6
