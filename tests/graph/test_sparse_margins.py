"""Sorting rows into sparse margins, and what is read from them, against matrices and SciPy."""

import itertools

import numpy as np
import pytest
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from peckorder._core import compiling
from peckorder._core.scratch import ScratchFile
from peckorder._graph import components, margins, sorting
from peckorder._graph.margins import DenseMargins
from peckorder._graph.sorting import SortedRuns
from peckorder._passes.source import Batch


def opponents_rise(margins):
    return all(np.all(np.diff(row) > 0) for row in np.split(margins.opponents, margins.starts[1:-1]))


@pytest.fixture(autouse=True, params=["interpreted", "compiled"])
def both_ways(request, monkeypatch):
    monkeypatch.setattr(margins, "_BLOCK_ENTRIES", 50)
    monkeypatch.setattr(margins, "_COPIED_ENTRIES", 50)
    monkeypatch.setattr(sorting, "_INDEX_STRIDE", 4)
    with compiling.interpreting(request.param == "interpreted"):
        yield


def random_margins(items, density, seed):
    random = np.random.default_rng(seed)
    wins = random.integers(1, 4, (items, items)) * (random.random((items, items)) < density)
    return (wins - wins.T).astype(float)


@pytest.mark.parametrize("on_disk", [False, True])
@pytest.mark.parametrize("unit", [None, 1.0, 0.1])
def test_merged_runs_are_the_margins(on_disk, unit):
    random = np.random.default_rng(0)
    winners, losers = random.integers(40, size=(2, 1500), dtype=np.int32)
    winners[::3], losers[::3] = 7, 9  # one pair fills many ranges
    weights = np.ones(1500) if unit is None else unit * random.integers(4, size=1500)
    file = ScratchFile() if on_disk else None
    runs, other = SortedRuns(32, file), SortedRuns(32, file)
    for number, rows in enumerate(np.split(np.arange(1500), [0, 3, 10, 700, 720])):
        batch = Batch(winners[rows], losers[rows], None if unit is None else weights[rows])
        (runs, other)[number % 2].update(batch)
    runs.merge(other)
    wins = np.zeros((42, 42))
    np.add.at(wins, (winners, losers), weights * (winners != losers))
    found, unavoidable = runs.merged(42, np.float64, 2, on_disk)
    assert found.on_disk == on_disk and opponents_rise(found) and found.values.all()
    assert np.allclose(found.matrix(), wins - wins.T) and np.array_equal(found.matrix(), -found.matrix().T)
    assert unavoidable == pytest.approx(np.minimum(wins, wins.T).sum() / 2)
    for part in runs.rows():
        batch = part()
        np.subtract.at(wins, batch[:2], 1 if batch.weights is None else batch.weights)
    assert np.allclose(wins, 0)


@pytest.mark.parametrize("seed", range(6))
def test_sparse_margins_agree_with_the_matrix(seed):
    matrix = random_margins(30, 0.2, seed)
    sparse, order = DenseMargins(matrix).sparse(), np.random.default_rng(seed).permutation(30)
    assert sparse.cost(order, 2) == margins.exact_cost(matrix, order)
    among = sparse.among(order[:17])
    assert np.array_equal(among.matrix(), matrix[np.ix_(order[:17], order[:17])])
    assert opponents_rise(among)


@pytest.mark.parametrize("seed", range(12))
def test_strong_components_are_scipys_and_winners_come_first(seed):
    matrix = random_margins(60, 0.01 + 0.004 * seed, seed)
    sparse = DenseMargins(matrix).sparse()
    members, edges = components.strong_components(sparse)
    count, labels = connected_components(csr_array(matrix > 0), connection="strong")
    groups = np.split(members, edges[1:-1])
    assert sorted(group.tolist() for group in groups) == sorted(
        np.flatnonzero(labels == label).tolist() for label in range(count)
    )
    grouped = sparse.within_groups(members, edges, 2, on_disk=seed % 2)
    for start, end in itertools.pairwise(edges):
        own = members[start:end]
        assert np.all(matrix[np.ix_(own, members[end:])] >= 0)
        assert np.array_equal(grouped.of_items(start, end).matrix(), matrix[np.ix_(own, own)])


def test_a_long_search_for_components_can_be_stopped(monkeypatch):
    monkeypatch.setattr(components, "_LEAST_STEPS", 5)
    chain = DenseMargins(np.eye(20, k=1)).sparse()
    with compiling.interpreting(True):
        assert len(components.strong_components(chain, np.zeros(1, bool))[1]) == 21
        assert components.strong_components(chain, np.ones(1, bool))[1].tolist() == [0, 20]
