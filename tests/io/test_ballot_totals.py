"""The wins and ties that ballots and functions give, against a count of every pair."""

import itertools
import random
from collections import Counter

import numpy as np
import pytest

import peckorder
from peckorder._io.ballots import ballot_source
from peckorder._io.ballots import totals as ballot_totals
from peckorder._io.options import Options
from peckorder._passes.source import made
from peckorder._passes.tiles import TiledSource


def pair_weights(source, parts):
    """Each pair's weight. No pair may come twice."""
    rows = [
        ((source.labels[u], source.labels[v]), 1 if batch.weights is None else batch.weights[k])
        for batch in map(made, parts)
        for k, (u, v) in enumerate(zip(batch.winners, batch.losers, strict=True))
    ]
    assert len(dict(rows)) == len(rows)
    return dict(rows)


def counted(ballots, weights, unranked):
    items = {item for ballot in ballots for group in ballot for item in group}
    wins, ties = Counter(), Counter()
    for ballot, weight in zip(ballots, weights, strict=True):
        places = dict.fromkeys(items, 99) if unranked == "last" else {}
        places |= {item: place for place, group in enumerate(ballot) for item in group}
        for u, v in itertools.permutations(places, 2):
            wins[u, v] += weight * (places[u] < places[v])
            ties[u, v] += weight * (places[u] == places[v] and u < v)
    return dict(+wins), dict(+ties)


def random_ballots(chance):
    ballots = []
    for _ in range(chance.randint(1, 8)):
        items = chance.sample(range(12), chance.randint(0, 6))
        ballots.append(ballot_source.levels_by_key((item, chance.randrange(4)) for item in items))
    return ballots


@pytest.mark.parametrize("listed", [False, True])
@pytest.mark.parametrize("unranked", ["ignore", "last"])
@pytest.mark.parametrize("amounts", [(0, 1, 1, 300), (0.1, 0.7, 1 / 3)])
def test_wins_and_ties_are_those_of_every_pair(monkeypatch, listed, unranked, amounts):
    monkeypatch.setattr(ballot_totals, "BATCH_ROWS", 25)
    monkeypatch.setattr(ballot_source, "_sparse", lambda *_: listed)
    chance = random.Random(1)
    for _ in range(40):
        ballots = random_ballots(chance)
        weights = chance.choices(amounts, k=len(ballots))
        source = peckorder.from_rankings(ballots, weights, unranked)
        wins, ties = counted(ballots, weights, unranked)
        assert pair_weights(source, source.parts()) == pytest.approx(wins)
        assert pair_weights(source, source.ties()) == pytest.approx(ties)
        if 1 in amounts:
            told = source.description
            assert (told.comparisons, told.ties) == (sum(wins.values()), sum(ties.values()))


def test_short_ballots_over_many_items_fill_no_tiles():
    source = peckorder.from_rankings(np.arange(90_000).reshape(-1, 3).tolist())
    assert not isinstance(source, TiledSource)
    assert peckorder.inspect(source).total_weight == 90_000
    assert isinstance(peckorder.from_rankings([range(3000)]), TiledSource)


def test_listed_ballots_resume_a_checkpoint_of_their_tiles(tmp_path, monkeypatch):
    notes = []
    for listed in (False, True):
        monkeypatch.setattr(ballot_source, "_sparse", lambda *_, listed=listed: listed)
        ballots = peckorder.from_rankings([["a", "b", "c"], ["c", "a"]], [2, 0.5])
        notes.append(" ".join(peckorder.rank(ballots, "wins", checkpoint=tmp_path).notes))
    assert ["from the checkpoint" in said for said in notes] == [False, True]


def test_ballots_from_arrays_in_any_order():
    arrays = np.array([1, 0, 1, 0, 0]), np.array([0, 2, 2, 0, 1]), np.array([1, 5, 1, 7, np.nan])
    source = ballot_source.ballots_from_arrays("cba", *arrays, [2, 3], Options(), "test", "row {}".format)
    assert pair_weights(source, source.parts()) == {("a", "c"): 2}
    assert pair_weights(source, source.ties()) == {("a", "c"): 3}
    with pytest.raises(peckorder.InputError, match="row 1: 'c' is ranked twice"):
        ballot_source.ballots_from_arrays("c", [1, 1], [0, 0], [1, 2], [1, 1], Options(), "", "row {}".format)


def test_a_margin_of_zero_is_a_tie():
    source = peckorder.from_function(lambda u, v: u // 2 - v // 2, 601)
    assert pair_weights(source, source.ties()) == {(u, u + 1): 1 for u in range(0, 600, 2)}


def test_a_function_that_never_tied_is_not_asked_again():
    source = peckorder.from_function(lambda u, v: u < v, 5)
    peckorder.inspect(source)
    assert list(source.ties()) == []
