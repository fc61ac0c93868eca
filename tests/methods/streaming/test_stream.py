"""The `stream` ranker and the moves it makes between passes."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import peckorder
from peckorder._methods.streaming.estimated_margins import fit_model
from peckorder._methods.streaming.long_moves import move_far, swap_runs
from peckorder._methods.streaming.profile import Profile, Shape
from peckorder._methods.streaming.short_moves import sweep_near
from peckorder._passes.source import Batch
from tests.helpers.tournaments import cost_of

POOL = ThreadPoolExecutor(1)


def model_of(wins, width, buckets):
    items = len(wins)
    ranks = np.arange(items, dtype=np.int32)
    profile = Profile(
        Shape(width, buckets, np.dtype(float), np.dtype(float)), ranks, ranks * buckets // items
    )
    winners, losers = np.nonzero(wins)
    profile.update(Batch(winners.astype(np.int32), losers.astype(np.int32), wins[winners, losers]))
    return fit_model(profile)


def one_sided(items, seed=0):
    random = np.random.default_rng(seed)
    flipped = np.triu((random.random((items, 1)) < 0.1) & (random.random((items, items)) < 0.3), 1)
    wins = (np.triu(~flipped, 1) | flipped.T).astype(float)
    shuffle = random.permutation(items)
    return wins[np.ix_(shuffle, shuffle)], np.argsort(shuffle)


class Counted:
    def __init__(self, wins, batches=7, shuffle=0):
        rows = np.random.default_rng(shuffle).permutation(np.argwhere(wins))
        self.batches = [(*part.T, wins[tuple(part.T)]) for part in np.array_split(rows, batches)]
        self.source = peckorder.from_batches(self.start, items=len(wins))
        self.reads = 0

    def start(self):
        self.reads += 1
        return iter(self.batches)


def test_model_means_match_a_naive_twin():
    wins = np.random.default_rng(0).integers(0, 5, (20, 20)).astype(float)
    model = model_of(wins, 2, 4)
    far = np.ma.array(wins - wins.T, mask=abs(np.subtract.outer(range(20), range(20))) <= 2)
    assert np.allclose(model.mean * model.scale, far.reshape(20, 4, 5).mean(axis=2).filled(0), atol=1e-5)
    assert np.allclose(model.between * model.scale, far.reshape(4, 5, 4, 5).mean(axis=(1, 3)), atol=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_with_a_full_band_every_claimed_gain_is_real(seed):
    wins = np.random.default_rng(seed).integers(0, 5, (24, 24)).astype(float)
    model = model_of(wins, 23, 6)
    start = np.arange(24, dtype=np.int32)
    swapped, gain = swap_runs(start, model, POOL)
    assert gain == pytest.approx(cost_of(wins, start) - cost_of(wins, swapped))
    order = start.copy()
    gains = [sweep_near(order, model, 0, POOL) for _ in range(30)]
    assert sum(gains) == pytest.approx(cost_of(wins, start) - cost_of(wins, order))
    moved = (np.insert(np.delete(order, i), j, order[i]) for i in range(24) for j in range(24))
    assert min(cost_of(wins, other) for other in moved) == cost_of(wins, order)


def test_a_misplaced_item_moves_far_beyond_the_band():
    truth = np.insert(np.arange(1, 200), 150, 0)
    wins = np.zeros((200, 200))
    wins[np.ix_(truth, truth)] = np.triu(np.ones((200, 200)), 1)
    order, _ = move_far(np.arange(200, dtype=np.int32), model_of(wins, 4, 10), POOL)
    assert abs(order.tolist().index(0) - 150) <= 5


@pytest.mark.parametrize("passes", [1, 2, 4])
@pytest.mark.parametrize("score", [True, False])
def test_passes_are_the_reads_really_made(passes, score):
    data = Counted(one_sided(300)[0])
    result = peckorder.rank(data.source, "stream", passes=passes, score=score)
    assert passes <= data.reads == result.passes <= passes + score
    assert (result.cost is None) == (not score)


def test_reaches_the_planted_order_in_a_tenth_of_the_matrix():
    wins, planted = one_sided(2000)
    result = peckorder.rank(wins, "stream", passes=4, memory=800_000)
    assert result.state_bytes <= 800_000
    assert result.cost == cost_of(wins, result.order) <= 1.005 * cost_of(wins, planted)
    assert peckorder.rank(wins, "wins").cost > 1.3 * result.cost


@pytest.mark.parametrize("scale", [1, 1e-3, 10**5, 10**11, 1e200])
def test_sparse_weighted_data_are_never_worse_than_by_wins(scale):
    random = np.random.default_rng(1)
    wins = random.integers(1, 9, (200, 200)) * (random.random((200, 200)) < 0.03) * float(scale)
    result = peckorder.rank(wins, "stream", memory="60KB")
    assert result.cost == pytest.approx(cost_of(wins, result.order))
    assert result.cost < peckorder.rank(wins, "wins").cost


@pytest.mark.parametrize("method", ["stream", "wins", "search"])
def test_same_order_for_any_row_order_batch_size_and_threads(method):
    wins = one_sided(300)[0] * np.random.default_rng(2).integers(0, 4, (300, 300))
    memory = "100KB" if method == "stream" else None
    orders = [
        peckorder.rank(Counted(wins, batches, threads).source, method, memory=memory, threads=threads).order
        for batches, threads in [(1, 1), (50, 2), (13, 5)]
    ]
    assert orders[0] == orders[1] == orders[2]


@pytest.mark.parametrize("method", ["stream", "wins", "auto"])
def test_a_hopeless_budget_is_refused_unread_and_the_one_named_works(method):
    data = Counted(one_sided(300)[0])
    with pytest.raises(peckorder.InputError, match="at least") as refusal:
        peckorder.rank(data.source, method, memory="1KB")
    assert data.reads == 0
    least = int(re.search(r"at least ([\d,]+)", str(refusal.value))[1].replace(",", ""))
    assert peckorder.rank(data.source, method, memory=least).state_bytes <= least
    with pytest.raises(peckorder.InputError):
        peckorder.rank(data.source, method, memory=least - 1)


def test_memory_sizes_the_state_and_steers_auto():
    wins = one_sided(1000)[0]
    small, large = (peckorder.rank(wins, "stream", memory=memory) for memory in ("300KB", "1MB"))
    assert 150_000 < small.state_bytes <= 300_000 < large.state_bytes <= 1_000_000
    assert peckorder.rank(wins, memory="300KB").method == "stream"
    assert peckorder.rank(wins).method == "search"
