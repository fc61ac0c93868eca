"""The command `cut`: its tables, its status, its words and its drawing."""

import csv
import json
import runpy
import shutil
import subprocess
import sys

import pytest
from typer.testing import CliRunner

import peckorder
from peckorder._cli import app, cut_wording
from peckorder._core.option_names import spelt_as_flags
from tests.helpers.places import ROOT

SHOP = (ROOT / "examples" / "imports.csv").read_text("utf-8")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "shop.csv").write_text(SHOP)
    return tmp_path


def cut(arguments, status=0):
    with spelt_as_flags():
        ran = CliRunner().invoke(app, ["cut", *arguments.split()])
    assert ran.exit_code == status, (ran.stderr, ran.exception)
    return ran


def test_the_table_and_the_json():
    ran = cut("shop.csv --collapse 2")
    assert list(csv.DictReader(ran.stdout.splitlines()))[1] == {
        "source": "shop.stock",
        "target": "shop.cart",
        "weight": "2",
        "essential": "true",
        "cycle": "shop.stock -> shop.cart -> shop.stock",
        "rows": "shop.stock.levels -> shop.cart.basket, line=41; "
        "shop.stock.prices -> shop.cart.checkout, line=18",
    }
    assert "Cut: 2 arcs of weight 3; proved least" in ran.stderr
    assert not any(word in ran.stderr for word in ("winner", "game", "upset", "item", "rating"))
    printed, found = json.loads(cut("shop.csv --json").stdout), peckorder.cut("shop.csv").to_dict()
    assert printed | {"seconds": 0} == found | {"seconds": 0}


@pytest.mark.parametrize("saving", ["", "--json"])
@pytest.mark.parametrize("kind", ["", "--vertices"])
def test_a_saved_cut_holds_until_a_new_cycle_comes(folder, saving, kind):
    cut(f"shop.csv {kind} {saving} -o saved")
    assert "Baseline: holds" in cut(f"shop.csv {kind} --baseline saved").stderr
    (folder / "shop.csv").write_text(SHOP + "=x,@y,1\n@y,=x,2\n@y,=x,3\n")
    ran = cut(f"shop.csv {kind} --baseline saved", status=1)
    assert len(ran.stdout.splitlines()) == 2 and "Further cut: 1 " in ran.stderr
    assert json.loads(cut(f"shop.csv {kind} --baseline saved --json", status=1).stdout)["cost"] == 1
    cut(f"shop.csv {kind} {saving} -o saved")
    assert "No longer" not in cut(f"shop.csv {kind} --baseline saved").stderr
    (folder / "shop.csv").write_text(SHOP)
    assert "No longer needed in the baseline: 1\n  " in cut(f"shop.csv {kind} --baseline saved").stderr


@pytest.mark.parametrize(
    "flags", ["--baseline saved -o saved", "--keep saved --graph saved", "--graph shop.csv", "--graph x -o x"]
)
def test_no_output_replaces_an_input_or_another(folder, flags):
    cut("shop.csv -o saved")
    before = {path.name: path.read_text() for path in folder.iterdir()}
    cut(f"shop.csv {flags}", status=2)
    assert {path.name: path.read_text() for path in folder.iterdir()} == before


def test_a_drawing_does_not_replace_its_input_in_python_either(folder):
    with pytest.raises(peckorder.InputError, match="is also an input"):
        peckorder.cut("shop.csv", graph=folder / "shop.csv")


def test_a_table_that_is_not_understood_is_refused_in_the_words_of_graphs(folder):
    (folder / "odd.csv").write_text("first,second\na,b\nb,a\nb,c\n")
    said = cut("odd.csv", status=2).stderr
    assert (
        "sources (--winner)" in said and "peckorder cut odd.csv --winner first" in said and "won" not in said
    )


@pytest.mark.parametrize(
    ("name", "code"),
    [("a.py", "import os\nimport b\n"), ("a.js", "const b = require('b')\n"), ("a.c", "#include b\nint a\n")],
)
def test_source_code_is_not_taken_for_its_graph(folder, name, code):
    (folder / "shop").mkdir()
    (folder / "shop" / name).write_text(code)
    assert "is source code" in cut("shop", status=2).stderr


def test_data_are_read_whatever_their_file_is_called(folder):
    (folder / "arcs.py").write_text("a b\nb a\n")
    (folder / "words.py").write_text("import export\nexport import\n")
    for arguments in ("arcs.py", "words.py --format csv", "words.py --winner 1 --loser 2"):
        assert json.loads(cut(f"{arguments} --json").stdout)["cost"] == 1


def test_an_edge_list_does_not_repeat_its_weights_as_rows(folder):
    (folder / "arcs.txt").write_text("1 2 3\n2 1 5\n")
    assert cut("arcs.txt").stdout.splitlines()[1] == "1,2,3,true,1 -> 2 -> 1,"


def test_a_long_listing_says_what_it_leaves_out():
    rows = [(f"a.{k}", "b") for k in range(8)] + [("b", "a", 9)]
    rows += [row for k in range(100) for row in ((f"c{k}", f"d{k}"), (f"d{k}", f"c{k}"))]
    lines = list(cut_wording.listing(peckorder.cut(rows, collapse=1)))
    assert lines[:2] == ["a -> b  (weight 8, in every least cut)", "  cycle: a -> b -> a"]
    assert lines[7].strip().startswith("and 3 more") and "and 1 more; -o FILE saves them all" in lines


def drawn(path):
    if not shutil.which("dot"):
        pytest.skip("Graphviz is not installed")
    drawing = json.loads(subprocess.run(["dot", "-Tjson", path], capture_output=True, check=True).stdout)
    nodes = {node["_gvid"]: node for node in drawing["objects"] if "pos" in node}
    for node in nodes.values():
        node["text"] = "".join(step["text"] for step in node["_ldraw_"] if step["op"] == "T")
    return nodes, drawing["edges"]


def test_the_drawing_has_the_layers_as_ranks_and_marks_the_cut():
    found = json.loads(cut("shop.csv --graph shop.dot --json").stdout)
    nodes, edges = drawn("shop.dot")
    rows = {}
    for node in nodes.values():
        rows.setdefault(-float(node["pos"].split(",")[1]), []).append(node["text"])
    assert [sorted(rows[depth]) for depth in sorted(rows)] == found["layers"]
    marked = {(nodes[e["tail"]]["text"], nodes[e["head"]]["text"]) for e in edges if e.get("style") == "bold"}
    assert marked == {(arc["source"], arc["target"]) for arc in found["arcs"]} and len(edges) == 12


@pytest.mark.parametrize("vertices", [False, True])
def test_names_are_drawn_as_they_are(vertices):
    names = ['say "hi"', "dir\\", "\\N", "a&lt;b", "x]; y -> z", "<b>é</b>", "node"]
    peckorder.cut(zip(names, names[1:] + names[:1], strict=True), vertices=vertices, graph="odd.dot")
    nodes, edges = drawn("odd.dot")
    assert sorted(node["text"] for node in nodes.values()) == sorted(names) and len(edges) == len(names)


def test_from_a_package_to_its_cut(folder, monkeypatch, capsys):
    pytest.importorskip("grimp")
    (folder / "toy").mkdir()
    modules = {"__init__": "", "a": "import toy.b\nimport toy.c\n", "b": "\nfrom toy import c\n"}
    for name, text in (modules | {"c": "def late():\n    import toy.a\n"}).items():
        (folder / "toy" / f"{name}.py").write_text(text)
    monkeypatch.setattr(sys, "argv", ["list_imports.py", "toy"])
    monkeypatch.setattr(sys, "path", sys.path[:])
    runpy.run_path(str(ROOT / "examples" / "list_imports.py"))
    (folder / "toy.csv").write_text(capsys.readouterr().out)
    assert cut("toy.csv").stdout.splitlines()[1] == "toy.c,toy.a,1,true,toy.c -> toy.a -> toy.c,line=2"
