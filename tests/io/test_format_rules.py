"""Where a format's own rules differ from what its files seem to say. DOT is checked against Graphviz."""

import random
import shutil
import subprocess
from collections import Counter

import pytest

import peckorder
from tests.helpers.reading import save, totals

NAMES = '0\n"a"\n"b"\n"c"\n"d"\n"Title"\n'
_LIST_EDGES = r"""
BEG_G { if (!hasAttr($G, "weight")) setDflt($G, "E", "weight", getDflt($G, "E", "weight")); print("graph") }
E { printf("%s %s %s\n", tail.name, head.name, aget($, "weight")) }
"""


def arcs(text):
    return Counter(map(tuple, text.split()))


def random_dot(chance, strict):
    def attributes():
        weights = ["weight=2", "weight=5", 'weight=""', "color=red"]
        # Whether a strict graph heeds a new key depends, in Graphviz, on the subgraph that it stands in.
        return (
            f"[{' '.join(chance.sample(weights + ['key=k', 'key=j'] * (not strict), chance.randint(0, 2)))}]"
        )

    def end(depth):
        if depth and chance.random() < 0.4:
            return chance.choice(["", "subgraph ", "subgraph s ", "subgraph t "]) + block(depth - 1)
        return ", ".join(chance.choices("abcd", k=chance.choice([1, 1, 2])))

    def statement(depth):
        if chance.random() < 0.2:
            return f"edge {attributes()}"
        return " -> ".join(end(depth) for _ in range(chance.randint(1, 3))) + attributes()

    def block(depth):
        return "{" + "; ".join(statement(depth) for _ in range(chance.randint(0, 3))) + "}"

    return "strict " * strict + f"digraph {block(2)}"


@pytest.mark.skipif(not shutil.which("gvpr"), reason="Graphviz is not installed")
def test_dot_has_the_edges_that_graphviz_finds(tmp_path):
    chance = random.Random(0)
    graphs = [random_dot(chance, strict=k % 3 == 0) for k in range(300)]
    listed = subprocess.run(
        ["gvpr", "-q", _LIST_EDGES], input="\n".join(graphs), capture_output=True, text=True, check=True
    )
    for graph, edges in zip(graphs, listed.stdout.split("graph\n")[1:], strict=True):
        expected = Counter()
        for tail, head, *weight in map(str.split, edges.splitlines()):
            expected[tail, head] += int(weight[0]) if weight else 1
        assert totals(save(tmp_path, graph)) == expected, graph


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ('digraph { edge [weight=2]; a -> b [weight=""]; b -> c }', "ab bc bc"),
        ("digraph { a -> b [key=k]; a -> b [key=k weight=2]; a -> b [key=j] }", "ab ab ab"),
        ("strict digraph { a -> b; a -> b [key=k weight=2] }", "ab"),
        ("digraph { subgraph x { subgraph s {a} } subgraph y { subgraph s {b} -> c } }", "bc"),
    ],
)
def test_dot(tmp_path, content, expected):
    assert totals(save(tmp_path, content)) == arcs(expected)


@pytest.mark.parametrize(
    ("charset", "encoding", "name"),
    [('"ISO-8859-1"', "latin-1", "ÀÉÎÕÜ"), ("latin1", "utf-8", "ÀÉÎÕÜ"), ("big5", "big5", "中文")],
)
def test_dots_charset(tmp_path, charset, encoding, name):
    path = save(tmp_path, f'digraph {{ graph [charset={charset}]; "{name}" -> b }}'.encode(encoding))
    assert totals(path) == {(name, "b"): 1} and not peckorder.inspect(path).warnings


@pytest.mark.parametrize(
    ("ballots", "expected", "warning"),
    [
        ("1 1 2 0 2 3 4 0\n1 2 1 0 1 4 3 0\n", "ab cd cd ba dc", ""),
        ("1 1 0 2 3 0\n1 2 3 4 1 0\n", "bc bd ba cd ca da", "each 0 ends a ballot"),
        ("1 1 2\n0 1 3\n4 0\n", "ab cd", ""),
        ("1\n1\n2\n0\n", "ab", ""),
        ("1 1 0 2 0\n1 3 4 1 0\n", "ab cd ca da", "a 0 inside it as a skipped rank"),
        ("(x) 1 2 3 0\n(y) 1 3 4 0\n", "bc cd", "read as a weight, but could be a first choice"),
        ("(x) 2 3 0\n(y) 1 4 0\n", "bc ad", "read as a first choice, but could be a weight"),
        ("(x) 1 1 2 0\n(y) 1 3 4 0\n", "ab cd", ""),
        ("(x) 5 1 2 0\n(y) 1 1 4 0\n", "ab ab ab ab ab ad", ""),
    ],
)
def test_blt_is_a_stream_of_tokens(tmp_path, ballots, expected, warning):
    path = save(tmp_path, f"4 1\n{ballots}{NAMES}")
    about_the_file = [said for said in peckorder.inspect(path).warnings if str(path) in said]
    assert totals(path) == arcs(expected)
    assert [warning in said for said in about_the_file] == [True] * bool(warning)


@pytest.mark.parametrize(
    ("moves", "expected"),
    [
        ("1. e4 1-0 {Black resigns}", "ab"),
        ("1. e4 0-1{over\ntwo lines; not 1-0 } ; nor 1-0\n% nor 1-0", "ba"),
        ("1. e4 { it could be 1-0 } *", ""),
    ],
)
def test_a_result_before_a_comment(tmp_path, moves, expected):
    game = '[White "{}"]\n[Black "{}"]\n[Result "*"]\n\n{}\n\n'
    path = save(tmp_path, game.format("a", "b", moves) + game.format("c", "d", "1-0"))
    assert totals(path) == arcs(f"{expected} cd")


@pytest.mark.parametrize(
    ("content", "layout"),
    [
        ("3: Team #A > Team #B\n1: Team #B > Team #A\n", "one ranking"),
        ("3:a/5>b/3\n2:a/5>c/1\n", "ABIF"),
        ("3: a/5 > b/3\n", "ABIF"),
        ("3: a/1 > b/2\n2: b/2 > a/1\n", "one ranking"),
        ("3: a/2 > b/1\n2: b/1 > a/2\n", "one ranking"),
        ("3: a/2, b/1\n2: b/1, a/2\n", "one ranking"),
        ("3: mk/2 > mk/1\n", "one ranking"),
        ("3: [x] Ann > [y] Bo\n", "one ranking"),
        ("3: a/2 > b/1\n2: b/5 > a/0\n", "ABIF"),
        ("3: a/1, b/2\n", "ABIF"),
        ("3: a > b # the north\n", "ABIF"),
        ("3: a > b #north\n2: b > a\n", "ABIF"),
        ("3: [Ann Lee] > b\n", "ABIF"),
    ],
)
def test_weak_marks_do_not_make_abif(tmp_path, content, layout):
    assert peckorder.inspect(save(tmp_path, content)).layout.startswith(layout)
