"""What dependency tools write: JSON graphs, Mermaid flowcharts and chains."""

import json
from collections import Counter

import networkx as nx
import pytest

import peckorder
from tests.helpers.reading import save, tie_totals, totals


def arcs(text):
    return Counter(map(tuple, text.split()))


@pytest.mark.parametrize(
    ("document", "expected", "items"),
    [
        ({"a": ["b", "c"], "b": ["c"], "c": [], "d": []}, "ab ac bc", 4),
        ({"a": ["b"], "b": ["c"]}, "ab bc", 3),
        ({"a": ["b"], "b": ["a"]}, "ab ba", 2),
        ({"0": [1, 2], "1": [2]}, "01 02 12", 3),
        ({"a": [], "b": []}, "", 2),
        ({"a": {"b": 2, "c": 1}, "b": {"a": 1, "c": None}}, "ab ab ac ba", 3),
        ({"a": {"b": {"weight": 2}}, "b": {"c": {}}}, "ab ab bc", 3),
        ({"nodes": ["a", "b", "c"], "edges": [{"from": "a", "to": "b"}]}, "ab", 3),
        ({"nodes": [{"id": "a"}], "links": []}, "", 1),
        (
            {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "value": 2}]},
            "ba ba",
            2,
        ),
        ({"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": "a", "target": "b"}]}, "ab", 2),
        ({"graph": {"nodes": {"a": {}, "b": {}}, "edges": [{"source": "a", "target": "b"}]}}, "ab", 2),
        (
            {"nodes": [{"v": "a"}, {"v": "b"}], "edges": [{"v": "a", "w": "b", "value": {"weight": 2}}]},
            "ab ab",
            2,
        ),
        (
            {
                "id": "root",
                "children": [
                    {"id": "a", "ports": [{"id": "p"}]},
                    {
                        "id": "g",
                        "children": [{"id": "b"}, {"id": "c"}],
                        "edges": [{"id": "1", "sources": ["b"], "targets": ["c"]}],
                    },
                ],
                "edges": [{"id": "2", "sources": ["p"], "targets": ["b", "c"]}],
            },
            "ab ac bc",
            4,
        ),
    ],
)
@pytest.mark.parametrize("indent", [None, 0, 2])
def test_json_graphs(tmp_path, document, expected, items, indent):
    path = save(tmp_path, json.dumps(document, indent=indent))
    assert (totals(path), peckorder.inspect(path).items) == (arcs(expected), items)


@pytest.mark.parametrize("write", [nx.node_link_data, nx.cytoscape_data, nx.to_dict_of_dicts])
def test_what_networkx_writes_as_json(tmp_path, write):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("Zoë", "007", 2.5), ("007", "7", 1), ("7", "Zoë", 3)])
    graph.add_node("alone")
    path = save(tmp_path, json.dumps(write(graph)))
    assert (totals(path), peckorder.inspect(path).items) == (totals(graph), 4)


@pytest.mark.parametrize(
    "document",
    [
        {"winner": ["a"], "loser": ["b"]},
        {"left": ["a"], "right": ["b"], "winner": ["left"]},
        {"winner": {"0": "a"}, "loser": {"0": "b"}},
        {"edges": [{"source": "a", "target": "b"}]},
        {"nodes": ["a", "b"], "edges": [{"winner": "a", "loser": "b"}]},
        {"winner": "a", "loser": "b"},
    ],
)
def test_a_table_in_one_object_stays_a_table(tmp_path, document):
    assert totals(save(tmp_path, json.dumps(document))) == arcs("ab")


def test_a_full_square_could_run_either_way(tmp_path):
    path = save(tmp_path, json.dumps({"a": {"a": 0, "b": 2}, "b": {"a": 1, "b": 0}}))
    assert totals(path) == arcs("ab ba ba")
    assert "give format='adjacency'" in peckorder.inspect(path).warnings[0]
    assert totals(peckorder.read(path, format="adjacency"))["a", "b"] == 2


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("a-->b-->c", "ab bc"),
        ("a --> b; b ---> c;\na -.-> c\na ==> b\nc --o a\nc --x b", "ab bc ac ab ca cb"),
        ("a & b --> c & d", "ac ad bc bd"),
        ("a <--> b\nb o--o c\nc <-- both --> d", "ab ba bc cb cd dc"),
        ('a -->|"x --> y"| b -- so-so --> c -. v1.2 .-> d == yes ==> e', "ab bc cd de"),
        ('a["x ] --> y"] --> b((o)) --> c{{h}} --> d>flag] --> e[/in/] --> f[(db)]', "ab bc cd de ef"),
        ('a:::hot --> b@{ shape: rect, label: "x } y" }', "ab"),
        ("a e1@--> b\ne1@{ animate: true }", "ab"),
        ("subgraph one [A; title]\ndirection TB\na --> b\nend\nb\n  --> c", "ab bc"),
        (
            '%% x --> y\na --> b %% why\nstyle a fill:#f9f,stroke:#333\nclick a "u;v"\nlinkStyle 0 color:red',
            "ab",
        ),
        ("accTitle: x --> y\naccDescr {\n x --> y\n}\na --> b ~~~ c", "ab"),
        ("n1[a] --> n2[b]", "ab"),
        ("a[Ann] --> b[Bo]", "ab"),
    ],
)
def test_mermaid(tmp_path, body, expected):
    assert totals(save(tmp_path, f"flowchart LR\n{body}\n")) == arcs(expected)


@pytest.mark.parametrize(
    "text",
    [
        "graph TD;a-->b;",
        "graph\n a-->b",
        "  ---\n  title: x\n  ---\n  graph LR\n  a-->b",
        "```mermaid\ngraph LR\na-->b\n```\n",
        "---\ntitle: x --> y\n---\n%%{init: {'theme': 'dark'}}%%\nflowchart-elk TB\na-->b",
    ],
)
def test_the_start_of_a_flowchart(tmp_path, text):
    assert totals(save(tmp_path, text)) == arcs("ab")


def test_mermaids_ids_ties_and_weights(tmp_path):
    path = save(tmp_path, "graph LR\nsrc/a-b.js -->|3| endpoint\nendpoint ---|1| classy\n")
    source = peckorder.read(path, weight="label")
    assert totals(source) == {("src/a-b.js", "endpoint"): 3}
    assert tie_totals(source) == {("classy", "endpoint"): 1}


def test_ids_that_were_counted_give_way_to_paths(tmp_path):
    text = (
        'flowchart LR\nsubgraph 0["src"]\nsubgraph 1["ui"]\n2["index.js"]\nend\na["index.js"]\nend\n2-->a\n'
    )
    assert totals(save(tmp_path, text)) == {("src/ui/index.js", "src/index.js"): 1}


def test_json_as_it_is_pasted(tmp_path):
    path = save(tmp_path, '```json\n// deps\n{"a": {" b": "2", "c": null},\n"b": {"a": 1}}\n```\n')
    assert totals(path) == arcs("ab ab ba")
    assert "read as no arc: 1" in peckorder.inspect(path).notes[0]


def test_a_comma_in_a_chain(tmp_path):
    path = save(tmp_path, "a -> b;\nb -> c -> d, e\n")
    assert totals(path) == {**arcs("ab bc"), ("c", "d, e"): 1}
    assert "'d, e' was read as one name" in peckorder.inspect(path).warnings[0]


def test_chains_link_only_neighbours(tmp_path):
    path = save(tmp_path, "# build\na -> b -> c -> a\nd→b\nb-->c\ne\n")
    assert (totals(path), peckorder.inspect(path).items) == (arcs("ab bc ca db bc"), 5)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a -> b -> c\nb -> a -> c\n", {}, "ab ac bc ba bc ac"),
        ("Ann: a -> b -> c\n", {}, "ab ac bc"),
        ("a -> b -> c\n", {}, "ab ac bc"),
        ("a -> b = c\n", {}, "ab ac"),
        ("a -> b -> c\nc -> a\n", {"format": "rankings"}, "ab ac bc ca"),
        ("a -> b -> c\nc -> a\n", {"unranked": "last"}, "ab ac bc ca cb ab"),
        ("a -> b -> c\nb -> a -> c\n", {"format": "chains"}, "ab bc ba ac"),
    ],
)
def test_arrows_in_ballots(tmp_path, text, options, expected):
    assert totals(peckorder.read(save(tmp_path, text), **options)) == arcs(expected)


@pytest.mark.parametrize(
    "text",
    [
        "1) a > b > c\n2) c > d\n",
        "ui/a.js > ui/b.js > db/c.js\nui/b.js > db/d.js\n",
        "cat all of the logs > all.txt\nsort names > sorted\nmake > log\n",
    ],
)
def test_lines_that_are_not_plausibly_ballots(tmp_path, text):
    with pytest.raises(peckorder.InputError, match=r"may not be ballots.*format='rankings'"):
        peckorder.read(path := save(tmp_path, text))
    assert totals(peckorder.read(path, format="rankings"))


@pytest.mark.parametrize("text", ["a > b\nc > d\ne > f\n", "vue.js > next.js > d3.js\nd3.js > p5.js\n"])
def test_plausible_ballots(tmp_path, text):
    assert "ranking" in peckorder.inspect(save(tmp_path, text)).layout


@pytest.mark.parametrize(
    "text",
    [
        'digraph { a -> "b (x.jar)"; b -> "a (x.jar)"; b -> "c (not found)" }',
        "   a   -> b      x.jar\n   b   -> a      x.jar\n   b   -> c      not found\n",
        '{"a": ["b.py"], "b": ["a.py", "c.py"], "c.py": []}',
    ],
)
def test_a_suffix_that_hides_a_cycle_gets_its_strip(tmp_path, text):
    warning = next(said for said in peckorder.inspect(save(tmp_path, text)).warnings if "spelt apart" in said)
    joined = eval(warning.splitlines()[-1])
    assert totals(joined) == arcs("ab ba bc")
    assert not peckorder.inspect(joined).warnings


def test_names_that_only_look_alike_get_no_strip(tmp_path):
    assert not peckorder.inspect(save(tmp_path, "app -> lib -> app.core\n")).warnings


@pytest.mark.parametrize(
    ("text", "format", "message"),
    [
        ('{"a": ["b"], "a": ["c"]}', "adjacency", "'a' is given twice"),
        ('{"a": ["b"], "b": [], "a": ["b"]}', None, "'a' is given twice"),
        ('{"a": {"b": -1}, "b": {}}', None, "key 'a': 'weight' is '-1'"),
        ('{"a": "b"}', "adjacency", "expected a list of names"),
        (
            '{"nodes": ["a"], "edges": [{"source": "a", "target": "b"}]}',
            None,
            "edge 1: no node has the id 'b'",
        ),
        ('{"nodes": ["a", "a"], "edges": [{"source": "a", "target": "a"}]}', None, "two nodes have the id"),
        ('{"directed": false, "nodes": [], "edges": [{"source": 1, "target": 2}]}', None, "undirected"),
        ("graph LR\na --> b\nb -> c", None, "line 3: expected a link"),
        ("graph LR\na --> b[oh", None, "line 2: expected a link"),
        ("graph LR\nsubgraph s\na --> b", None, "'end' of a subgraph"),
        ("graph LR\na --- b", None, "undirected"),
        ("```mermaid\ngraph LR\na --> b\n```\n```mermaid\n", None, "several diagrams"),
        ("a -> b\nb -> -> c\n", None, "line 2: a name is empty"),
    ],
)
def test_refusals(tmp_path, text, format, message):
    with pytest.raises(peckorder.InputError, match=f"data.*{message}"):
        peckorder.inspect(peckorder.read(save(tmp_path, text), format=format))


@pytest.mark.parametrize("nodes", [[*"abc"], [{"id": node} for node in "abc"]], ids=["names", "objects"])
def test_the_edges_of_a_json_graph_can_be_filtered_grouped_and_clustered(tmp_path, nodes):
    edges = [{"source": u, "target": v, "kind": kind} for u, v, kind in ("abx", "bcy", "cay")]
    path = save(tmp_path, json.dumps({"nodes": nodes, "edges": edges}))
    assert totals(peckorder.read(path, where="kind=x")) == {("a", "b"): 1}
    groups = peckorder.rank_groups(path, by="kind")
    assert {kind: result.order for kind, result in groups.items()} == {"x": ["a", "b"], "y": ["b", "c", "a"]}
    assert len(peckorder.rank(path, cluster="kind").clusters) == 2


def test_a_condition_does_not_direct_an_undirected_graph(tmp_path):
    graph = {
        "directed": False,
        "nodes": [{"id": "a"}],
        "edges": [{"source": "a", "target": "b", "kind": "x"}],
    }
    with pytest.raises(peckorder.InputError):
        peckorder.read(save(tmp_path, json.dumps(graph)), where="kind=x")
