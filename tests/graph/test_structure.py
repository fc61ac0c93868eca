"""Paths, components and the lower-bound constructions, judged by networkx."""

import itertools
import math
import tracemalloc

import networkx as nx
import numpy as np
import pytest

import peckorder
from peckorder._instances.constructions import CONSTRUCTIONS, index, set_chasing
from peckorder._passes.run import Run
from peckorder._passes.runner import Runner


def rows_of(source):
    return np.concatenate([np.column_stack(batch[:2]) for batch in Runner(source).scan()])


def graph_of(rows, items):
    graph = nx.empty_graph(items, nx.DiGraph)
    graph.add_edges_from(rows.tolist())
    return graph


def counted(rows, items):
    reads = []
    batches = [tuple(part.T) for part in np.array_split(rows, 1 + len(rows) // 2000)]
    return peckorder.from_batches(lambda: reads.append(1) or batches, items), reads


def check_components(found, graph):
    assert set(map(frozenset, found.components)) == set(
        map(frozenset, nx.strongly_connected_components(graph))
    )
    place = {item: k for k, group in enumerate(found.components) for item in group}
    assert all(place[u] <= place[v] for u, v in graph.edges)
    assert found.strongly_connected == (len(found.components) == 1)


def check_tournament(rows, items, caps, threads):
    graph = graph_of(rows, items)
    source, reads = counted(rows, items)
    by_wins = peckorder.components(source, threads=threads)
    check_components(by_wins, graph)
    assert by_wins.passes == len(reads) == 1
    for cap in caps:
        reads.clear()
        found = peckorder.hamiltonian_path(source, cap, score=False, threads=threads)
        assert sorted(found.order) == list(range(items)) and nx.is_path(graph, found.order)
        assert found.passes == len(reads) <= cap
        fan = next(g for g in itertools.count(2) if g**cap >= items)
        assert found.state_bytes <= items * (4 * (fan - 1) + 48) * threads
    assert peckorder.components(source, "path", caps[-1], threads=threads).components == by_wins.components


# In shards, so that parallel workers can share the 32,768 tournaments of six items.
@pytest.mark.parametrize(("items", "shard"), [(2, 0), (2, 1), *itertools.product([3, 4, 5, 6], range(8))])
def test_every_small_tournament(items, shard):
    pairs = np.array(list(itertools.combinations(range(items), 2)))
    for flips in list(itertools.product([False, True], repeat=len(pairs)))[shard::8]:
        check_tournament(np.where(np.array(flips)[:, None], pairs[:, ::-1], pairs), items, (1, 3, 2), 1)


@pytest.mark.parametrize(("family", "noise"), [("uniform", None), ("transitive", None), ("logistic", 0.001)])
def test_larger_tournaments(family, noise):
    check_tournament(rows_of(peckorder.generate(family, 700, noise=noise)), 700, (1, 2, 3, 10), 2)


@pytest.mark.parametrize("method", ["merge", "kwiksort"])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_one_path_of_5000_items(method, sign):
    source = peckorder.from_function(lambda u, v: sign * (v - u) > 0, 5000)
    assert peckorder.hamiltonian_path(source, 2, method=method).order == list(range(5000))[::sign]


def naive_kwiksort(graph, items):
    if not items:
        return []
    pivot, *rest = items
    above, below = ([v for v in rest if graph.has_edge(v, pivot) == side] for side in (True, False))
    return [*naive_kwiksort(graph, above), pivot, *naive_kwiksort(graph, below)]


@pytest.mark.parametrize("cap", [1, 2, 3, None])
def test_kwiksort_is_the_classic_one_for_any_passes(cap):
    rows = rows_of(peckorder.generate("flips", 300))
    source, reads = counted(rows, 300)
    result = peckorder.rank(source, "kwiksort", cap, seed=4, score=False)
    assert result.order == naive_kwiksort(
        graph_of(rows, 300), Run(None, seed=4).random().permutation(300).tolist()
    )
    assert result.passes == len(reads) <= (cap or 6 * math.log(300))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (["ab", "cb"], "'a' and 'c' never met"),
        (["ab", "ba", "bc"], "'a' and 'b' met 2 times"),
        (["ab", "ba", "cd", "dc", "ac", "bd"], "'a' and 'b' met 2 times"),
        ([("a", "b", 2)], "'a' and 'b' met with weight 2"),
    ],
)
def test_tournament_methods_name_a_faulty_pair(rows, message):
    rows = list(map(tuple, rows))
    for call, method in [
        (peckorder.hamiltonian_path, "merge"),
        (peckorder.components, "wins"),
        (peckorder.hamiltonian_path, "kwiksort"),
    ]:
        with pytest.raises(peckorder.InputError, match=message):
            call(rows, method=method)


@pytest.mark.parametrize("seed", range(20))
def test_general_digraphs_in_one_pass(seed):
    graph = nx.gnp_random_graph(12, 0.02 + seed / 80, seed, directed=True)
    graph = nx.relabel_nodes(graph, lambda item: f"v{item * 5 % 12}")
    found = peckorder.components(graph, "stored")
    check_components(found, graph)
    assert (found.passes, found.acyclic) == (1, nx.is_directed_acyclic_graph(graph))
    assert found.cycle is None if found.acyclic else nx.is_path(graph, [*found.cycle, found.cycle[0]])
    reach = peckorder.reach(graph, "v0", "v1")
    assert set(reach.reached) == nx.descendants(graph, "v0") | {"v0"}
    assert (reach.passes, reach.reaches_target) == (1, nx.has_path(graph, "v0", "v1"))


@pytest.mark.parametrize("seed", range(20))
def test_majority_links_tied_pairs_both_ways(seed):
    wins = np.random.default_rng(seed).integers(0, 3, (6, 6)) + np.triu(np.ones((6, 6), int))
    found = peckorder.components(wins, majority=True)
    check_components(found, graph_of(np.argwhere(wins >= wins.T), 6))
    assert found.notes[0].endswith(f"linked both ways: {((wins == wins.T).sum() - 6) // 2}")


@pytest.mark.parametrize("items", [0, 1])
def test_next_to_nothing(items):
    source = peckorder.from_batches(list, items)
    assert peckorder.hamiltonian_path(source).order == [0][:items]
    for method in ("auto", "path", "stored"):
        assert peckorder.components(source, method).components == [[0]][:items]


def judged(name, construction):
    items = len(construction.labels)
    graph = graph_of(rows_of(construction), items)
    if name == "index-acyclic":
        return not nx.is_directed_acyclic_graph(graph)
    if name == "index-reach":
        reached = nx.descendants(graph, items - 2)
        assert (items - 1 in reached) == (len(reached) == items - 1)
        return items - 1 in reached
    return nx.is_strongly_connected(graph)


@pytest.mark.parametrize("name", CONSTRUCTIONS[:3])
@pytest.mark.parametrize(("size", "blocks", "bits"), [(2, 1, 1), (8, 1, 3), (8, 2, 2), (12, 3, 2), (8, 4, 1)])
def test_index_encodes_every_bit(name, size, blocks, bits):
    offsets = np.random.default_rng(size).integers(2**bits, size=(size, blocks))
    for i, j, k in np.ndindex(size, blocks, bits):
        construction = index(name, offsets, i, j, k)
        assert judged(name, construction) == construction.answer == (offsets[i, j] >> k & 1)
        assert np.all(rows_of(construction)[: size * blocks, 0] == np.repeat(range(size), blocks))


def test_every_small_set_chase():
    for cells in itertools.product([False, True], repeat=8):
        first, second = np.reshape(cells, (2, 1, 2, 2))
        construction = set_chasing(first, second)
        assert judged("set-chasing", construction) == construction.answer == any(first[0, 0] & second[0, 0])


@pytest.mark.parametrize("name", CONSTRUCTIONS)
def test_random_constructions_give_both_answers(name):
    made = [peckorder.construct(name, 12, seed, depth=3) for seed in range(60)]
    assert [judged(name, construction) for construction in made] == [c.answer for c in made]
    assert {construction.answer for construction in made} == {False, True}


@pytest.mark.parametrize("majority", [False, True])
def test_stored_components_declare_the_memory_that_they_take(majority):
    games = np.random.default_rng(0).integers(20_000, size=(8, 2, 125_000), dtype=np.int32)
    source = peckorder.from_batches(lambda: (tuple(batch.copy()) for batch in games), items=20_000)
    peckorder.components(source, "stored", majority=majority, threads=1)  # compiles
    tracemalloc.start()
    declared = peckorder.components(source, "stored", majority=majority, threads=1).state_bytes
    taken = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert declared == pytest.approx(taken, rel=0.25)
