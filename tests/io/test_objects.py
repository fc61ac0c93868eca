"""Other libraries' tables, matrices and graphs go straight in, and results come out in their terms."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import peckorder
from peckorder._io.objects.dispatch import as_source
from tests.helpers.reading import totals

COLUMNS = {"winner": ["NA", "007", "NA"], "loser": ["007", "7", "007"], "count": [1, 2, 3]}
TOTALS = {("NA", "007"): 4, ("007", "7"): 2}
ARCS = [("a", "b", 5), ("b", "c", 3), ("c", "a", 1), ("c", "a", 1), ("b", "b", 1)]


@pytest.fixture(params=["pandas", "polars"])
def library(request):
    return pytest.importorskip(request.param)


def test_frames(library):
    frame = library.DataFrame(COLUMNS)
    assert totals(frame) == TOTALS
    assert totals(peckorder.read(frame, winner="loser", loser="winner", reverse=True)) == TOTALS
    gap = library.DataFrame(COLUMNS | {"loser": ["007", None, "007"]})
    with pytest.raises(peckorder.InputError, match="data frame, row 2: 'loser' is empty"):
        peckorder.rank(gap)
    assert totals(peckorder.read(gap, skip_bad_rows=True)) == {("NA", "007"): 4}


def test_categories_that_no_row_uses_are_not_items():
    pd, pl = pytest.importorskip("pandas"), pytest.importorskip("polars")
    names = ["unused", "7", "007", "NA"]
    for frame in (
        pd.DataFrame(COLUMNS | {"notes": [1, "x", []]}).astype({"winner": pd.CategoricalDtype(names)}),
        pl.DataFrame(COLUMNS).cast({"winner": pl.Enum(names), "loser": pl.Categorical}),
    ):
        assert totals(frame) == TOTALS
        assert peckorder.inspect(frame).items == 3


def test_frames_with_a_row_for_each_item(library):
    assert totals(library.DataFrame({"": ["b", "a"], "a": [1, None], "b": [0, 2]})) == {
        ("a", "b"): 2,
        ("b", "a"): 1,
    }
    judged = library.DataFrame({"wine": ["a", "b", "c"], "Ann": [7, 9, None], "Bo": [1.0, 2, 2]})
    assert totals(peckorder.read(judged, format="scores")) == {("b", "a"): 2, ("c", "a"): 1}


def test_the_index_of_a_pandas_frame_names_the_items():
    pd = pytest.importorskip("pandas")
    assert totals(pd.Series([("a", "b")])) == {("a", "b"): 1}
    assert totals(pd.DataFrame([[0, 2], [1, 0]])) == {(0, 1): 2, (1, 0): 1}
    assert totals(pd.DataFrame([[3, np.nan], [0, 0]], ["a", "b"], ["b", "a"])) == {("a", "b"): 3}
    assert totals(peckorder.read(pd.DataFrame({"Ann": [2, 1]}, [10, 20]), format="ranks")) == {(20, 10): 1}
    with pytest.raises(peckorder.InputError, match="cannot tell who won"):
        peckorder.rank(pd.DataFrame([[0, 2], [1, 0]], columns=["p", "q"]))


@pytest.mark.parametrize("kind", ["csr_array", "csc_matrix", "coo_array", "dok_array", "lil_matrix"])
def test_sparse_matrices(kind):
    matrix = getattr(scipy.sparse, kind)(np.array([[0, 2, 0], [1, 0, 0], [0, 0, 0]]))
    assert totals(matrix) == {(0, 1): 2, (1, 0): 1}
    assert peckorder.inspect(matrix).items == 3


def test_an_iterator_is_never_silently_short():
    source = as_source(iter([("a", "b"), "bad"]))
    for message in ("row 2", "used up"):
        with pytest.raises(peckorder.InputError, match=message):
            peckorder.rank(source)


def test_feedback_arcs_of_networkx():
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(ARCS)
    assert sorted(peckorder.feedback_arc_set(graph)) == [("b", "b", 0), ("c", "a", 0), ("c", "a", 1)]
    graph = nx.relabel_nodes(nx.gnp_random_graph(20, 0.2, seed=1, directed=True), lambda k: (k, "x"))
    arcs = peckorder.feedback_arc_set(graph, method="stream")
    assert len(arcs) == peckorder.rank(graph, method="stream").cost
    graph.remove_edges_from(arcs)
    assert nx.is_directed_acyclic_graph(graph)
    with pytest.raises(peckorder.InputError, match="undirected"):
        peckorder.feedback_arc_set(nx.path_graph(3))


def test_feedback_arcs_of_igraph():
    igraph = pytest.importorskip("igraph")
    graph = igraph.Graph.TupleList(ARCS, directed=True, weights=True)
    assert peckorder.rank(graph).order == ["a", "b", "c"]
    assert peckorder.feedback_arc_set(graph) == [2, 3, 4]
    assert peckorder.feedback_arc_set(igraph.Graph([(2, 0), (2, 0), (0, 2)], directed=True)) == [2]


def test_results_as_frames(library):
    result = peckorder.rank(ARCS)
    frame = result.to_frame(library.__name__)
    assert (list(frame["rank"]), list(frame["item"])) == ([1, 2, 3], ["a", "b", "c"])
    assert peckorder.rank([("a", 1)]).to_frame("pyarrow")["item"].to_pylist() == ["a", "1"]


def test_names_stay_text_in_a_notebook():
    page = peckorder.rank([("<script>", "<SCRIPT>"), *((k, k + 1) for k in range(60))], "wins")._repr_html_()
    assert "&lt;script&gt;" in page and "<script" not in page.lower()
    assert "and 13 more" in page


def test_a_sparse_matrix_has_its_diagonal_as_self_comparisons(tmp_path):
    matrix = scipy.sparse.csr_array(np.array([[4, 2], [1, 0]]))
    scipy.sparse.save_npz(tmp_path / "wins.npz", matrix)
    for found in map(peckorder.inspect, (matrix, tmp_path / "wins.npz")):
        assert (found.layout, found.comparisons, found.self_comparisons) == ("sparse matrix", 3, 1)
