"""`stream` on sparse input."""

import numpy as np
import pytest

import peckorder
from peckorder._cli.cluster_flags import dask_client
from peckorder._methods.streaming import profile_shape, relaxing
from peckorder._methods.streaming.relaxing import Leeway
from peckorder._passes.source import Batch
from tests.helpers.leagues import games_of, in_batches, upsets, with_lucky_newcomers

LEAGUE = peckorder.generate("league", 12_000, rows=120_000)
GAMES = with_lucky_newcomers(games_of(LEAGUE), LEAGUE, 30)
ITEMS = 12_030


def stream(passes, batches=1, **options):
    return peckorder.rank(in_batches(GAMES, ITEMS, batches, shuffle=batches), "stream", passes, **options)


def test_more_passes_keep_helping_in_a_few_numbers_an_item():
    caps = [1, 2, 4, 10, 20, 40]
    results = [stream(passes, threads=1) for passes in caps]
    costs = [result.cost for result in results]
    assert costs == [upsets(*GAMES, result.order) for result in results] == sorted(set(costs), reverse=True)
    assert costs[-1] < 0.65 * upsets(*games_of(LEAGUE), LEAGUE.planted_order)
    assert [result.passes for result in results] == [passes + 1 for passes in caps]
    assert results[-1].details["cost_by_pass"][0] == costs[0] and results[-1].stopped == "passes"
    assert results[-1].state_bytes < 200 * ITEMS


def test_items_that_are_free_to_move_end_near_their_ratings():
    result = stream(30, ratings=True)
    by_rating = np.argsort(np.argsort(-np.array(result.ratings)))
    newcomers = np.flatnonzero(np.array(result.order) >= 12_000)
    assert np.median(np.abs(by_rating[newcomers] - newcomers)) < 0.05 * ITEMS


@pytest.mark.parametrize("seed", range(10))
def test_leeway_upsets_nothing_new_and_nears_the_targets(seed):
    random = np.random.default_rng(seed)
    winners, losers = random.integers(50, size=(2, 60), dtype=np.int32)
    ranks, targets = (random.permutation(50).astype(np.int32) for _ in range(2))
    leeway, other = Leeway(ranks, targets), Leeway(ranks, targets)
    leeway.update(Batch(winners[:30], losers[:30]))
    other.update(Batch(winners[30:], losers[30:]))
    leeway.merge(other)
    moved = np.argsort(leeway.order())
    assert np.all((moved[winners] < moved[losers])[ranks[winners] < ranks[losers]])
    assert np.abs(moved - targets).sum() < 0.8 * np.abs(ranks - targets).sum()


@pytest.mark.parametrize("scale", [1e-200, 0.1, 1e200])
def test_weights_of_any_scale_are_relaxed(scale):
    result = peckorder.rank(in_batches((*GAMES, np.full(GAMES.shape[1], scale)), ITEMS), "stream", 40)
    assert result.cost / scale < 0.9 * stream(4).cost


def test_the_order_ignores_threads_workers_and_the_order_of_the_rows():
    pytest.importorskip("distributed")
    local = stream(8, threads=1).order
    assert stream(8, batches=7, threads=3).order == local
    with dask_client(None, 2) as client:
        on_workers = peckorder.rank(LEAGUE, "stream", 8, client=client)
    assert on_workers.order == peckorder.rank(LEAGUE, "stream", 8).order


def test_a_checkpoint_saves_every_pass(tmp_path):
    first = stream(9, checkpoint=tmp_path)
    (tmp_path / "pass-010.npz").unlink()
    again = stream(9, batches=3, checkpoint=tmp_path)
    assert again.order == first.order and (first.passes, again.passes) == (10, 2)


@pytest.mark.parametrize("method", ["stream", "auto"])
def test_a_checkpoint_of_profiles_goes_on_with_them(tmp_path, monkeypatch, method):
    league, options = (
        peckorder.generate("league", 1500, rows=30_000),
        {"memory": "320KB", "checkpoint": tmp_path},
    )
    with monkeypatch.context() as as_released:
        as_released.setattr(profile_shape, "profiles_suffice", lambda *_: True)
        as_released.setattr("peckorder._methods.auto.belongs_on_disk", lambda _: False)
        first = peckorder.rank(league, method, **options)
    again = peckorder.rank(league, method, **options)
    assert again.order == first.order and (first.passes, again.passes) == (5, 1)
    assert peckorder.rank(league, "stream", memory="320KB").details["band"] == 0 < again.details["band"]


def profiled(passes, **options):
    """A league that is small enough for profiles, whose last 10 items are lucky newcomers."""
    league = peckorder.generate("league", 300, rows=3000)
    games = with_lucky_newcomers(games_of(league), league, 10)
    result = peckorder.rank(in_batches(games, 310), "stream", passes, **options)
    assert result.details["band"] and result.cost == upsets(*games, result.order)
    return result


def test_profiles_return_to_the_ratings_given_the_passes():
    def newcomers_from_ratings(result):
        by_rating = np.argsort(np.argsort(-np.array(result.ratings)))
        newcomers = np.flatnonzero(np.array(result.order) >= 300)
        return np.abs(by_rating[newcomers] - newcomers).mean()

    default, returned = profiled(None, ratings=True), profiled(7, ratings=True)
    assert returned.cost <= default.cost and profiled(7).passes == 8
    assert newcomers_from_ratings(returned) < 0.75 * newcomers_from_ratings(default)


@pytest.mark.parametrize("as_released", [False, True])
def test_a_checkpoint_of_many_profiles_saves_every_pass(tmp_path, monkeypatch, as_released):
    with monkeypatch.context() as patch:
        if as_released:
            patch.setattr(relaxing, "passes_to_return", lambda _: 0)
        first = profiled(9, checkpoint=tmp_path)
    again = profiled(9, checkpoint=tmp_path)
    assert again.order == first.order and (first.passes, again.passes) == (10, 1)
