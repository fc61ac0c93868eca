"""`cut` against brute force, igraph and the published least cuts."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import peckorder
from peckorder._analysis import equal_cuts
from peckorder._api.cutting.solving import Search
from peckorder._core.guarantees import OPTIMAL
from peckorder._graph.arc_lists import ArcList
from peckorder._graph.putting_back import needed_arcs
from peckorder._methods.outcome import Ranking


def totals(rows):
    weights = {}
    for source, target, weight in rows:
        weights[source, target] = weights.get((source, target), 0) + weight
    return weights


def pairs(found):
    return {(arc.source, arc.target) for arc in found.arcs}


def steps(cycle):
    return list(itertools.pairwise([*cycle, cycle[0]]))


def acyclic(arcs):
    return nx.is_directed_acyclic_graph(nx.DiGraph(list(arcs)))


def check_cut(weights, found, keep=()):
    """What must hold of any cut, least or not."""
    left = set(weights) - pairs(found)
    assert pairs(found) <= set(weights) - set(keep)
    for arc in found.arcs:
        closing, *others = steps(arc.cycle)
        assert closing == (arc.source, arc.target) and set(others) <= left
        assert len(set(arc.cycle)) == len(arc.cycle) and arc.weight == pytest.approx(weights[closing])
    assert found.cost == pytest.approx(sum(arc.weight for arc in found.arcs if arc.source != arc.target))
    rest = nx.DiGraph(list(left))
    rest.add_nodes_from(itertools.chain(*weights))
    assert found.layers == [sorted(layer) for layer in nx.topological_generations(rest)]


def least_cuts(weights, keep):
    """The cuts of all the best orders that keep these arcs."""
    cuts = set()
    for order in itertools.permutations({*itertools.chain(*weights)}):
        cuts.add(frozenset(arc for arc in weights if order.index(arc[0]) >= order.index(arc[1])))
    costs = {cut: math.fsum(weights[arc] for arc in cut) for cut in cuts if cut.isdisjoint(keep)}
    least = min(costs.values())
    return [cut for cut, cost in costs.items() if cost <= least + 1e-9]


@st.composite
def graphs(draw):
    vertex = st.sampled_from("abcdef")
    weight = st.sampled_from(
        draw(st.sampled_from([[1], [0, 1, 2, 3], [0.1, 0.2, 0.3], [10**6, 2 * 10**6 + 1]]))
    )
    rows = draw(st.lists(st.tuples(vertex, vertex, weight), min_size=6, max_size=20))
    keep = draw(st.lists(st.sampled_from([row[:2] for row in rows]), max_size=3))
    return rows, keep


@settings(max_examples=150, deadline=None, derandomize=True)
@given(graphs())
def test_arcs_against_brute_force(graph):
    rows, keep = graph
    if not acyclic(keep):
        with pytest.raises(peckorder.InputError, match="all its arcs are kept"):
            peckorder.cut(rows, keep=keep)
        return
    weights, found = totals(rows), peckorder.cut(rows, keep=keep)
    check_cut(weights, found, keep)
    least = least_cuts(weights, keep)
    assert found.optimal and found.fewest_arcs and pairs(found) in least
    assert len(found.arcs) == min(map(len, least))
    for arc in found.arcs:
        assert arc.essential is all((arc.source, arc.target) in cut for cut in least)


@settings(max_examples=80, deadline=None, derandomize=True)
@given(graphs())
def test_vertices_against_brute_force(graph):
    rows, keep = graph
    arcs, staying = set(totals(rows)), {*itertools.chain(*keep)}

    def without(removed):
        return {arc for arc in arcs if not set(arc) & set(removed)}

    removable = sorted({*itertools.chain(*arcs)} - staying)
    if not acyclic(without(removable)):
        with pytest.raises(peckorder.InputError, match="no cut can break"):
            peckorder.cut(rows, keep=keep, vertices=True)
        return
    found = peckorder.cut(rows, keep=keep, vertices=True)
    assert acyclic(without(found.vertices)) and staying.isdisjoint(found.vertices)
    assert found.optimal and found.cost == len(found.vertices) and not found.arcs
    smaller = itertools.combinations(removable, found.cost - 1) if found.cost else ()
    assert not any(acyclic(without(removed)) for removed in smaller)
    assert sorted(itertools.chain(*found.layers, found.vertices)) == sorted({*itertools.chain(*arcs)})
    for vertex, cycle in zip(found.vertices, found.vertex_cycles, strict=True):
        assert cycle[0] == vertex and set(steps(cycle)) <= without(set(found.vertices) - {vertex})


def random_rows(seed, vertices, rows, heaviest):
    draw = random.Random(seed)
    return [(*draw.sample(range(vertices), 2), draw.randint(1, heaviest)) for _ in range(rows)]


@pytest.mark.parametrize("seed", range(4))
def test_against_igraph(seed):
    igraph = pytest.importorskip("igraph")
    rows = random_rows(seed, 40, 130, 3)
    weights = totals(rows)
    graph, keep = igraph.Graph(list(weights), directed=True), [arc for arc in weights if arc[0] < arc[1]][:15]

    def least(kept, scale=1, each=0):
        costs = [10**6 if arc in kept else scale * weight + each for arc, weight in weights.items()]
        return sum(costs[edge] for edge in graph.feedback_arc_set(costs, method="ip"))

    found = peckorder.cut(rows, keep=keep)
    check_cut(weights, found, keep)
    assert found.optimal and least(keep, 100, 1) == 100 * found.cost + len(found.arcs)
    for arc in found.arcs:
        assert arc.essential is (least([*keep, (arc.source, arc.target)]) > found.cost)
    assert peckorder.cut(rows, vertices=True).cost == len(graph.feedback_vertex_set())


def test_among_equal_cuts_the_one_with_fewer_arcs_is_taken(monkeypatch):
    rows = [("a", "b", 2), ("b", "x", 1), ("b", "y", 1), ("x", "a", 5), ("y", "a", 5)]
    # An order that cuts the two arcs out of b.
    monkeypatch.setattr(Search, "ranking", lambda *_: Ranking(np.array([2, 3, 0, 1]), OPTIMAL, 2, 2))
    assert [(arc.source, arc.target, arc.essential) for arc in peckorder.cut(rows).arcs] == [
        ("a", "b", False)
    ]


def test_a_light_arc_is_not_called_spare_because_others_are_heavy():
    rows = [("a", "b", 1e10), ("b", "a", 2e10), ("c", "d", 0.5), ("d", "c", 1.5)]
    assert False not in [arc.essential for arc in peckorder.cut(rows).arcs]


def test_essential_is_unknown_where_its_solve_is_not_proved(monkeypatch):
    solve = equal_cuts.best_order
    monkeypatch.setattr(equal_cuts, "best_order", lambda *a, **k: solve(*a, **k)._replace(stopped="effort"))
    found = peckorder.cut([("a", "b", 1), ("b", "a", 2), ("c", "d", 1), ("d", "c", 1)])
    assert found.optimal and found.fewest_arcs is None
    assert [arc.essential for arc in found.arcs] == [None, False]


def test_a_cut_that_is_not_proved_claims_nothing_and_is_still_minimal():
    rows = random_rows(0, 400, 2_400, 9)
    found = peckorder.cut(rows, time_limit=0.01)
    check_cut(totals(rows), found)
    assert not found.optimal and found.stopped == "time" and found.lower_bound < found.cost
    assert found.fewest_arcs is None and {arc.essential for arc in found.arcs} == {None}


@pytest.mark.parametrize("seed", range(5))
def test_putting_back_from_a_bad_cut_leaves_shortest_cycles(seed):
    tails, heads, weights = np.array(random_rows(seed, 60, 200, 5), np.int32).T
    arcs = ArcList.merged(60, tails, heads, weights)
    cycles = needed_arcs(arcs, np.ones(len(arcs), bool))
    # A slow twin: heaviest first, each arc goes back unless a path leads the other way.
    rest, lengths = nx.empty_graph(60, nx.DiGraph), {}
    for arc in np.argsort(-arcs.weights, kind="stable"):
        tail, head = int(arcs.tails[arc]), int(arcs.heads[arc])
        if nx.has_path(rest, head, tail):
            lengths[arc] = len(nx.shortest_path(rest, head, tail))
        else:
            rest.add_edge(tail, head)
    assert {arc: len(cycle) for arc, cycle in cycles.items()} == lengths
    assert all(rest.has_edge(*step) for cycle in cycles.values() for step in steps(cycle)[1:])


def test_the_cut_ignores_row_order_and_threads():
    rows = random_rows(1, 60, 170, 2)
    one, other = peckorder.cut(rows, threads=1), peckorder.cut(rows[::-1], threads=3)
    assert [(arc.cycle, arc.essential) for arc in one.arcs] == [(a.cycle, a.essential) for a in other.arcs]


@pytest.mark.parametrize(
    ("name", "collapse", "cost", "arcs_and_essential", "vertices"),
    [
        ("django.csv.gz", 2, 116, (25, 25), 6),
        ("scipy.csv.gz", 2, 62, (24, 23), 8),
        ("django.csv.gz", None, 87, None, 35),
        ("scipy.csv.gz", None, 111, None, 32),
        ("pandas.core.csv", None, 103, None, None),
        ("jax.csv", None, 51, None, None),
    ],
)
def test_public_import_graphs(shared_data, name, collapse, cost, arcs_and_essential, vertices):
    path = shared_data / "imports" / name
    found = peckorder.cut(path, collapse=collapse)
    essential = [arc.essential for arc in found.arcs]
    assert (found.cost, found.optimal, found.fewest_arcs) == (cost, True, True) and None not in essential
    assert arcs_and_essential in (None, (len(essential), sum(essential)))
    if vertices:
        found = peckorder.cut(path, collapse=collapse, vertices=True)
        assert (len(found.vertices), found.optimal) == (vertices, True)


@pytest.mark.parametrize("seed", range(3))
def test_feedback_arc_set_gives_the_edges_of_the_same_cut(seed):
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(random_rows(seed, 25, 80, 2))
    assert peckorder.feedback_arc_set(graph, seed=seed) == peckorder.cut(graph, seed=seed).edges
