"""The likely bound fails no more often than it says, and is useful."""

import numpy as np
import pytest

import peckorder
from peckorder._api.opening import open_runner
from peckorder._bounds import sampled
from peckorder._bounds.sampled import SampledBound, least_mean
from peckorder._bounds.subset_wins import TwinSubsetWins, membership
from peckorder._methods.scoring_pass import cost_and_likely_bound
from peckorder._passes.run import Run
from peckorder._passes.source import Batch
from peckorder._passes.tiles import Tile
from tests.helpers.tournaments import matrix_of


@pytest.mark.parametrize(
    ("draw", "mean"),
    [
        (lambda random: random.exponential(size=30), 1),
        (lambda random: random.random(30) < 0.3, 0.3),
        (lambda random: 1.0 * (random.random(30) > 0.02), 0.98),
        (lambda random: random.pareto(1.5, 30), 2),
    ],
)
def test_the_confidence_limit_fails_no_more_often_than_it_says(draw, mean):
    limits = [least_mean(draw(np.random.default_rng(seed)) * 1.0, 0.8) for seed in range(300)]
    assert np.mean(np.array(limits) > mean) <= 0.2 and np.median(limits) > mean / 5


def test_the_sampled_bound_holds_and_is_useful():
    wins = matrix_of("flips", 400, noise=0.01)
    best = peckorder.rank(wins)
    found = [peckorder.rank(wins, "stream", 1, seed=seed) for seed in range(20)]
    assert {(result.confidence, result.passes) for result in found} == {(0.99, 2)}
    assert sum(result.likely_lower_bound > best.cost for result in found) == 0
    assert np.median([result.likely_lower_bound for result in found]) > 0.8 * best.cost
    assert best.likely_lower_bound is None and best.optimal


def test_local_subsets_hold_no_pair_more_often_than_their_weights_allow():
    items, random, together = 64, np.random.default_rng(0), np.zeros((64, 64))
    order = random.permutation(items)
    for _ in range(100):
        members, chances = sampled._local_family(order, 16, random)
        for subset in members:
            together[np.ix_(subset, subset)] += 1 / (100 * len(members))
    shares = [
        np.diagonal(together[np.ix_(order, order)], apart).mean() / chances[apart]
        for apart in range(1, items - 8)
    ]
    assert max(shares) < 1.03 and np.median(shares) > 0.98 and chances[4] > 1.1 * chances[32]


def test_two_families_share_one_array():
    wins, random = matrix_of("uniform", 40), np.random.default_rng(0)
    families = [np.sort(random.random((128, 40)).argsort()[:, :9]).astype(np.uint32) for _ in range(2)]
    listed, tiled = (
        TwinSubsetWins(families, [membership(40, members) for members in families]) for _ in range(2)
    )
    listed.update(Batch(*(np.ascontiguousarray(ends, np.int32) for ends in np.nonzero(wins))))
    tiled.update_tile(Tile(0, 0, np.tril(wins - wins.T)))
    assert np.array_equal(listed.wins, tiled.wins)
    for family, members in enumerate(families):
        assert np.array_equal(listed.wins_of(family, 100), wins[np.ix_(members[100], members[100])])


def likely_bound(source):
    return cost_and_likely_bound(Run(open_runner(source, threads=1)), source.planted_order)[1]


def test_local_subsets_and_multipliers_each_raise_the_bound_on_local_upsets(monkeypatch):
    source = peckorder.generate("logistic", 2000)
    with_both = likely_bound(source)
    monkeypatch.setattr(SampledBound, "bound", even_only(SampledBound.bound))
    with_multipliers = likely_bound(source)
    monkeypatch.setattr(sampled, "_ROUNDS", 0)
    assert 1.2 * likely_bound(source) < with_multipliers < with_both / 1.05


def even_only(method):
    def patched(self, *arguments):
        self.drop_local_subsets()
        return method(self, *arguments)

    return patched


def test_a_scoring_pass_saved_without_local_subsets_is_resumed(monkeypatch, tmp_path):
    source = peckorder.generate("flips", 100)
    with monkeypatch.context() as older:
        older.setattr(SampledBound, "summary", even_only(SampledBound.summary))
        saved = peckorder.rank(source, "stream", 2, checkpoint=tmp_path)
    resumed = peckorder.rank(source, "stream", 2, checkpoint=tmp_path)
    assert (resumed.passes, resumed.likely_lower_bound) == (1, saved.likely_lower_bound)
