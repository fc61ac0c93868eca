"""Graph files and sparse matrices, as other tools write them and as their specifications allow."""

from collections import Counter

import networkx as nx
import numpy as np
import pytest
import scipy.io
import scipy.sparse

import peckorder
from peckorder._passes.source import made
from tests.helpers.reading import save, totals

NAMES = ["Zoë", "Bo Li", "a&b <c>", "007", "7", "#1"]
ARCS = [(0, 1, 2.5), (1, 0, 1), (0, 1, 1e-7), (2, 3, 4), (3, 4, 1), (4, 4, 1)]
MATRIX = np.array([[0, 2, 0], [1, 9, 0.5], [0, 0, 0]])
GRAPHML = '<graphml>{}<graph edgedefault="directed">{}</graph></graphml>'
AB = '<edge source="a" target="b"/>'
MARKET = "%%MatrixMarket matrix "


def named_totals():
    sums = Counter()
    for u, v, weight in ARCS:
        sums[NAMES[u], NAMES[v]] += weight
    return pytest.approx(dict(sums))


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_gml, nx.write_pajek])
def test_what_networkx_writes(tmp_path, write):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(NAMES)
    graph.add_weighted_edges_from((NAMES[u], NAMES[v], weight) for u, v, weight in ARCS)
    write(graph, tmp_path / "data")
    assert totals(tmp_path / "data") == named_totals()
    assert peckorder.inspect(tmp_path / "data").items == len(NAMES)


@pytest.mark.parametrize("format", ["graphml", "gml", "pajek", "dot"])
def test_what_igraph_writes(tmp_path, format):
    graph = pytest.importorskip("igraph").Graph(len(NAMES), [arc[:2] for arc in ARCS], directed=True)
    graph.vs["name"], graph.es["weight"] = NAMES, [arc[2] for arc in ARCS]
    graph.write(str(tmp_path / "data"), format)
    assert totals(tmp_path / "data") == named_totals()


@pytest.mark.parametrize("matrix", [MATRIX, scipy.sparse.coo_array(MATRIX)])
def test_what_scipy_writes_as_matrix_market(tmp_path, matrix):
    scipy.io.mmwrite(tmp_path / "data.mtx", matrix)
    assert totals(tmp_path / "data.mtx") == {("1", "2"): 2, ("2", "1"): 1, ("2", "3"): 0.5}


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "bsr", "dia"])
def test_sparse_npz(tmp_path, layout):
    scipy.sparse.save_npz(tmp_path / "data.npz", scipy.sparse.coo_array(MATRIX).asformat(layout))
    assert totals(tmp_path / "data.npz") == totals(MATRIX) | {(1, 1): 9}


def test_sparse_npz_is_checked(tmp_path):
    arrays = {"format": b"csr", "shape": (2, 2), "data": [1], "indptr": [0, 1, 1]}
    for changed, message in (({"indices": [7]}, "not a readable"), ({"indices": [1], "data": [-1]}, "is -1")):
        np.savez(tmp_path / "data.npz", **arrays | changed)
        with pytest.raises(peckorder.InputError, match=f"data.*{message}"):
            peckorder.read(tmp_path / "data.npz")


def test_a_matrix_counts_its_weight_as_comparisons(tmp_path):
    sparse = scipy.sparse.coo_array(2 * MATRIX)
    scipy.sparse.save_npz(tmp_path / "data.npz", sparse)
    scipy.io.mmwrite(tmp_path / "data.mtx", sparse)
    for data in (2 * MATRIX + np.diag([np.nan] * 3), sparse, tmp_path / "data.npz", tmp_path / "data.mtx"):
        assert peckorder.inspect(data).comparisons == 7


def test_masked_entries_are_no_wins():
    masked = np.ma.masked_array([[0, 5, np.nan], [1, 0, 2], [0, 0, 0]], [[0, 1, 1], [0, 0, 0], [0, 0, 0]])
    assert totals(masked) == {(1, 0): 1, (1, 2): 2}
    assert "masked entries, read as no wins: 2" in peckorder.inspect(masked).notes


@pytest.mark.parametrize(
    ("content", "arcs"),
    [
        ("digraph { a -> b -> c; a -> b }", "ab ab bc"),
        ("/* x -> y */ STRICT DiGraph { a -> b; a -> b [weight=2]; a -> b }", "ab ab"),
        ("digraph { rankdir=LR; {a b} -> subgraph s { c }; d -> subgraph s {} }", "ac bc dc"),
        ("digraph { { edge [weight=2]; a -> b } b -> c }", "ab ab bc"),
        ('digraph {\n# 1 "x.gv"\n"" + "a":p:n -> <b> [label=<<i>x -- y</i>>, color="]"] }', "ab"),
        ("digraph { n1 [label=a]; n2 [label=b]; n1 -> n2 }", "ab"),
        ("digraph { a [label=Ann]; b [label=Bo]; a, b -> c }", "ac bc"),
        ("digraph { 1 [label=a]; 2 [label=a]; 1 -> 2 }", "12"),
        (
            'Creator "x"\ngraph [ edge [ source 1 target 2 value 2 graphics [ w 9 ] ]'
            " node [id 1] node [id 2] directed 1 ]",
            "12 12",
        ),
        (GRAPHML.format('<key id="w" attr.name="Weight"><default>2</default></key>', AB), "ab ab"),
        (
            GRAPHML.format("", '<node id="c"><graph><edge source="b" target="c"/></graph></node>' + AB),
            "ab bc",
        ),
        ('<!DOCTYPE graphml SYSTEM "absent.dtd">' + GRAPHML.format("", AB), "ab"),
        (
            GRAPHML.format(
                '<key id="d" for="node"/>',
                '<node id="n0"><data key="d"><y:A><y:NodeLabel>a<y:B/></y:NodeLabel></y:A></data></node>'
                '<node id="n1"><data key="d"><y:NodeLabel>b</y:NodeLabel></data></node>'
                '<edge source="n0" target="n1"/>',
            ),
            "ab",
        ),
        ("% club\n*vertices 3\n1 a 0.1 0.2\n*Arcslist\n1 2 3\n*Arcs\n2 3 c Blue\n*Edges\n", "a2 a3 23"),
        ("*Partition p\n*Vertices 2\n5\n6\n*Network n\n*Vertices 2\n*Matrix\n0 2\n1 0\n", "12 12 21"),
        ("p max 2 1\nn 1 s\nn 2 t\na 1 2 2\n", "12 12"),
        ("p min 2 1\na 1 2 0 2 7\n", "12 12"),
        ("c unweighted\np club 2 1\na 2 1\n", "21"),
        (MARKET + "coordinate pattern general\n2 2 1\n2 1\n", "21"),
        (MARKET + "coordinate real skew-symmetric\n3 3 2\n2 1 -2\n3 2 1\n", "12 12 32"),
        (MARKET + "array real skew-symmetric\n3 3\n-2\n0\n1\n", "12 12 32"),
    ],
)
def test_grammars(tmp_path, content, arcs):
    assert totals(save(tmp_path, content)) == Counter(map(tuple, arcs.split()))


@pytest.mark.parametrize(
    "content",
    [
        "graph { a -- b }",
        "graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]",
        GRAPHML.format("", AB).replace('"directed"', '"undirected"'),
        "*Vertices 2\n*Arcs\n*Edges\n1 2\n",
        "p edge 2 1\ne 1 2\n",
        MARKET + "coordinate real symmetric\n2 2 1\n2 1 1\n",
    ],
)
def test_undirected_graphs_are_refused_as_such(tmp_path, content):
    with pytest.raises(peckorder.InputError, match="data: the graph is undirected"):
        peckorder.inspect(save(tmp_path, content))


def test_undirected_edges_beside_arcs_are_ties(tmp_path):
    source = peckorder.read(save(tmp_path, "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3 4\n"))
    assert totals(source) == {("1", "2"): 1}
    assert [[column.tolist() for column in made(part)] for part in source.ties()] == [[[1], [2], [4]]]
    assert "count as ties: 1" in source.description.warnings[0]


def test_another_attribute_may_be_the_weight(tmp_path):
    path = save(tmp_path, "digraph { a -> b [label=3 fontsize=9] }")
    (warning,) = peckorder.inspect(path).warnings
    assert totals(eval(warning.splitlines()[-1])) == {("a", "b"): 3}
    with pytest.raises(peckorder.InputError, match="no edge has the attribute 'wins'"):
        peckorder.read(path, weight="wins")


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("digraph { a -> b [dir=back] }", "drawn reversed"),
        ('*Vertices 2\n*Arcs :1 "likes"\n1 2\n*Arcs :2 "dislikes"\n2 1\n', "2 relations are ranked together"),
        ("p club 2 1\na 1 2 40 9\n", "the first is the weight"),
    ],
)
def test_warnings(tmp_path, content, warning):
    assert warning in peckorder.inspect(save(tmp_path, content)).warnings[0]


def test_a_declared_encoding(tmp_path):
    text = '<?xml version="1.0" encoding="ISO-8859-2"?>' + GRAPHML.format("", AB.replace('"a"', '"Łódź"'))
    assert totals(save(tmp_path, text.encode("iso-8859-2"))) == {("Łódź", "b"): 1}


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('<!DOCTYPE graphml [<!ENTITY e "a">]>' + GRAPHML.format("", AB), "entity 'e' is never expanded"),
        ('<!DOCTYPE graphml [<!ENTITY e SYSTEM "x.txt">]>' + GRAPHML.format("", "&e;"), "never expanded"),
        (GRAPHML.format("", AB)[:-12], "not well-formed"),
        (GRAPHML.format("<graph/>", AB), "second graph"),
        (GRAPHML.format("", "<hyperedge/>"), "hyperedge"),
        (GRAPHML.format("<key/>", AB), "has no 'id'"),
        ('<?xml version="1.0"?><gexf/>', "only GraphML"),
        ("digraph { a -> b", "Check that it is whole"),
        ("digraph {\n a -- b }", "line 2: expected a node"),
        ("digraph { a -> b } digraph { b -> a }", "after one graph"),
        ("digraph {\n\n a -> b [weight=-1] }", "line 3: 'weight' is '-1'"),
        ("graph [ directed 1 node [ id 1 ]\nedge [ source 1 target 2 ] ]", "line 2: no node has the id '2'"),
        ("*Vertices 2\n*Arcs\n1 3\n", "line 3: the ends of an arc"),
        ("*Vertices 2\n*Arcs\n1 2 1,5\n", "line 3: the weight is '1,5'"),
        ("*Vertices 2\n1 a\n", "no '.Arcs' section"),
        ("*Vertices 2\n*Arcs\n1 2\n*Vertices 2\n", "second network"),
        ("p sp 2 2\na 1 2 1\n", "promises 2 arcs"),
        ("p sp 2 2\na 1 2 1\na 2 1", "only some of the arcs"),
        (MARKET + "coordinate real general\n2 3 0\n", "square"),
        (MARKET + "coordinate real general\n2 2 1\n1 2 -1\n", r"entry \(1, 2\) is -1"),
        (MARKET + "coordinate complex general\n2 2 0\n", "holds no wins"),
    ],
)
def test_refusals(tmp_path, content, message):
    with pytest.raises(peckorder.InputError, match=f"data.*{message}"):
        peckorder.inspect(save(tmp_path, content))


# A case for each rule of DOT's grammar. In each, a beats b with weight 2.
@pytest.mark.parametrize(
    "content",
    [
        'STRICT DiGraph "g" { a -> b a -> b [weight=2] }',
        'digraph { a:p:ne -> b:sw [color=red; weight=1,][weight="2"]; }',
        "digraph { rankdir=LR graph[] NODE[weight=5] Edge[weight=2] {edge[weight=7]} a->b }",
        "digraph { subgraph {a} -> subgraph s {{b}} [weight=2.] }",
        "digraph { subgraph s {edge[weight=2]} subgraph s {a->b} }",
        'digraph -1.5 {\n# 1 "c -> d"\n"" + "a" /* -> c */ -> <b> // -> d\n[label="]\\" -> e" weight=2] }',
        'digraph { "\\\na" -> b [label=<<i>c -&gt; d</i>> weight=2] }',
    ],
)
def test_the_grammar_of_dot(tmp_path, content):
    assert totals(save(tmp_path, content)) == {("a", "b"): 2}
