"""What `cut` says of each arc in the caller's own terms: its rows, its names, and its library's edges."""

import networkx as nx
import numpy as np
import pyarrow as pa
import pytest

import peckorder
from peckorder._api.cutting.named_graph import Collapser

IMPORTS = """source,target,file,line
shop.cart.views,shop.stock.levels,cart/views.py,3
shop.cart.totals,shop.stock.prices,cart/totals.py,1
shop.cart.totals,shop.stock.levels,cart/totals.py,2
shop.cart.views,shop.cart.totals,cart/views.py,4

shop.stock.levels,shop.cart.totals,stock/levels.py,40
shop.stock.prices,shop.cart.views,stock/prices.py,7
"""


@pytest.fixture
def imports(tmp_path):
    (tmp_path / "imports.csv").write_text(IMPORTS)
    return tmp_path / "imports.csv"


def ends(found):
    return [(arc.source, arc.target) for arc in found.arcs]


def test_a_collapsed_arc_has_its_rows_with_their_other_columns(imports):
    found = peckorder.cut(imports, collapse=2)
    (arc,) = found.arcs
    assert (arc.cycle, arc.weight, arc.essential) == (["shop.stock", "shop.cart"], 2, True)
    assert arc.rows == [
        {
            "source": "shop.stock.levels",
            "target": "shop.cart.totals",
            "file": "stock/levels.py",
            "line": "40",
        },
        {"source": "shop.stock.prices", "target": "shop.cart.views", "file": "stock/prices.py", "line": "7"},
    ]
    assert (found.vertex_count, found.arc_count, found.row_count, found.self_loops) == (2, 2, 6, 0)
    assert found.layout == "from 'source' to 'target'" and "no arcs: 1" in found.notes[-1]


def test_rows_are_found_through_filters_bad_rows_reversal_and_several_files(tmp_path):
    (tmp_path / "1.csv").write_text("a,b,kind,line\nx,y,test,1\n,y,run,2\nx,y,run,3\ny,x,run,4\ny,x,run,5\n")
    (tmp_path / "2.csv").write_text("kind,b,a,source\nrun,x,y,p\nrun,y,x,q\n")
    source = peckorder.read(
        tmp_path / "*.csv", winner="a", loser="b", where="kind=run", skip_bad_rows=True, reverse=True
    )
    assert peckorder.cut(source).arcs[0].rows == [
        {"source": "y", "target": "x", "kind": "run", "line": "3"},
        {"source": "y", "target": "x", "kind": "run", "source_": "q"},
    ]


def test_rows_far_into_a_table_keep_their_own_cells(tmp_path):
    lines = [f"{k % 9},{k % 9 + 1},{k},{'-' * 100}" for k in range(100_000)]
    lines[90_000:90_000] = ["7,6,late,", "7,6,later,"]
    (tmp_path / "long.csv").write_text("\n".join(["source,target,line,text", *lines]))
    found = peckorder.cut(tmp_path / "long.csv", keep=[(6, 7)])
    assert [row["line"] for row in found.arcs[0].rows] == ["late", "later"]


def test_the_rows_of_frames_matrices_and_graph_files(tmp_path):
    frame = pa.table({"source": [1, 2, 2], "target": [2, 1, 1], "line": [10, 20, 30]})
    assert peckorder.cut(frame).arcs[0].rows == [{"source": 1, "target": 2, "line": 10}]
    assert peckorder.cut(np.array([[0, 5], [2, 0]])).arcs[0].rows == [{"source": 1, "target": 0, "weight": 2}]
    (tmp_path / "g.dot").write_text('digraph { a -> b; c -> a [dir=none]; a -> b; b -> a [label="b.py:3"] }')
    rows = peckorder.cut(tmp_path / "g.dot").arcs[0].rows
    assert rows == [{"source": "b", "target": "a", "label": "b.py:3"}]


def test_a_self_loop_is_listed_and_adds_no_weight():
    found = peckorder.cut([("a", "a", 7), ("a", "b", 2), ("b", "a", 2)])
    loop = found.arcs[0]
    assert (loop.cycle, loop.weight, loop.essential) == (["a"], 7, True)
    assert (len(found.arcs), found.cost, found.self_loops, found.arcs[1].essential) == (2, 2, 1, False)


def test_an_empty_graph_and_one_without_cycles():
    assert "holds no arc" in peckorder.cut([]).warnings[0]
    for vertices in (False, True):
        found = peckorder.cut([("a", "b")], vertices=vertices)
        assert (found.cost, found.optimal, found.arcs, found.layers) == (0, True, [], [["a"], ["b"]])


@pytest.mark.parametrize(
    ("names", "parts", "collapsed"),
    [
        (["a.b.c", "a", "..a.b.c", "crate::io::file", 7], 2, ["a.b", "a", "..a.b", "crate::io", 7]),
        (["src/ui/a.b.js", "./src/x.js", "/usr/lib/y", "../up/z.js"], 1, ["src", "./src", "/usr", "../up"]),
        (["ui.js", "ui/a.js", "ui\\b.js", "java.util.List"], 1, ["ui.js", "ui", "ui", "java"]),
    ],
)
def test_collapsing(names, parts, collapsed):
    assert [*map(Collapser(names, parts), names)] == collapsed


def test_keeping_by_file_and_by_the_names_before_collapsing(imports, tmp_path):
    (tmp_path / "keep.csv").write_text("source,target\nshop.stock.levels,shop.cart.totals\n")
    for keep in (tmp_path / "keep.csv", [("shop.stock", "shop.cart")]):
        found = peckorder.cut(imports, collapse=2, keep=keep)
        assert ends(found) == [("shop.cart", "shop.stock")] and (found.cost, found.lower_bound) == (3, 3)


def test_what_cannot_be_kept_is_refused_or_warned_of():
    rows = [("app", "lib"), ("lib", "util"), ("util", "app")]
    with pytest.raises(peckorder.InputError, match=r"'utils'.*Did you mean 'util'"):
        peckorder.cut(rows, keep=[("lib", "utils")])
    with pytest.raises(peckorder.InputError, match="app -> lib -> util -> app"):
        peckorder.cut(rows, keep=rows)
    assert "does not have: lib -> app" in peckorder.cut(rows, keep=[("lib", "app")]).warnings[0]


def test_networkx_names_its_own_edges():
    graph = nx.MultiDiGraph([((0, 0), "b", {"line": 1}), ((0, 0), "b"), ("b", (0, 0)), ("b", "b")])
    graph.add_node("alone")
    found = peckorder.cut(graph, keep=[("b", (0, 0), 0)])
    assert found.edges == [((0, 0), "b", 0), ((0, 0), "b", 1), ("b", "b", 0)] and "alone" in found.layers[0]
    assert found.arcs[-1].rows[0] == {"source": (0, 0), "target": "b", "line": 1}
    assert (
        peckorder.feedback_arc_set(graph) == peckorder.cut(graph).edges == [("b", (0, 0), 0), ("b", "b", 0)]
    )


def test_igraph_names_its_own_edges():
    igraph = pytest.importorskip("igraph")
    graph = igraph.Graph.TupleList([("c", "a", 1), ("a", "b", 5), ("b", "c", 3)], directed=True, weights=True)
    assert peckorder.cut(graph).edges == [0] and peckorder.cut(graph, keep=[0]).edges == [2]
    graph.delete_vertices(peckorder.cut(graph, vertices=True).vertices)
    assert graph.is_dag() and graph.vcount() == 2


@pytest.mark.parametrize(
    "options", [{"collapse": 0}, {"method": "stream"}, {"time_limit": 0}, {"keep": ["ab"]}, {"baseline": 3}]
)
def test_bad_options(options):
    with pytest.raises(peckorder.InputError):
        peckorder.cut([("a", "b")], **options)


def test_a_dense_matrix_is_told_of_in_the_words_of_graphs():
    assert peckorder.cut(np.array([[1, 2], [1, 0]])).notes == [
        "entry (i, j) is the weight of the arc from i to j",
        "the diagonal is not read, so no self-loop is listed",
    ]
