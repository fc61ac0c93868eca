"""What the commands say of ties for first, ranges and prices."""

import json

import pytest
from typer.testing import CliRunner

from peckorder._cli import app
from peckorder._core.option_names import spelt_as_flags
from tests.helpers.terminal import on_a_terminal

TIED = "4: Ann > Bob > Cy > Di\n3: Bob > Cy > Ann > Di\n2: Cy > Ann > Bob > Di\n1: Cy > Bob > Ann > Di\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tied.txt").write_text(TIED)
    (tmp_path / "cycle.csv").write_text("winner,loser\na,b\nb,c\nc,a\n")
    (tmp_path / "chain.csv").write_text("winner,loser,weight\na,b,5\nb,c,3\nc,a,1\nd,a,1\nd,b,1\nd,c,1\n")

    def invoke(line):
        with spelt_as_flags():
            done = CliRunner().invoke(app, line.split())
        assert done.exit_code == 0, done.output
        return done

    return invoke


def test_rank_says_that_first_place_is_tied_and_how_it_chose(run):
    told = run("rank tied.txt").stderr
    assert "First place is tied: Ann and Bob each" in told and "`peckorder optima`" in told
    assert "though Bob is rated above Ann" in told and "Condorcet" not in told
    assert "the choice between them is arbitrary" in run("rank cycle.csv").stderr
    told = run("rank chain.csv").stderr
    assert "Condorcet winner: d," in told and "tied" not in told and "Other orders" not in told


def test_rank_writes_the_pairs(run, tmp_path):
    run("rank tied.txt --pairs pairs.csv")
    rows = (tmp_path / "pairs.csv").read_text().splitlines()
    assert rows[:3] == ["item,opponent,wins,losses,ties", "Ann,Bob,6,4,0", "Ann,Cy,4,6,0"] and len(rows) == 7


def test_optima_as_csv_and_json(run):
    done = run("optima tied.txt --top 2")
    assert done.stdout.splitlines()[:2] == [
        "rank,item,highest,lowest,price_of_first,range_proved,price_proved",
        "1,Ann,1,3,0,true,true",
    ]
    assert "Optimal orders: 2\n" in done.stderr
    assert "Sure of the top 2: Bob\nUndecided, for 1 place: Ann, Cy" in done.stderr
    found = json.loads(run("optima tied.txt --above Bob Ann --slack 2 --json").stdout)
    assert found["orders"] == [["Bob", "Cy", "Ann", "Di"], ["Bob", "Ann", "Cy", "Di"]]
    assert found["costs"] == [13, 15] and found["price_of_first"] == [0, 4, None, 30]


def test_optima_on_a_terminal(run, tmp_path):
    shown = on_a_terminal("peckorder optima tied.txt --last Di", tmp_path).splitlines()
    assert [line.split() for line in shown[3:5]] == [["3", "Cy", "2", "3", "2"], ["4", "Di", "4", "4", "-"]]


def test_explain_in_sentences(run):
    assert run("explain chain.csv c a").stdout.splitlines() == [
        "a is 2nd and c is 4th.",
        "Head to head, c beat a 1-0.",
        "A chain of wins holds a above c: a beat b 5-0, b beat c 3-0.",
        "Putting c above a costs 2 more upsets: the best such order has 3 rather than 1.",
        "There, c is 2nd and a is 3rd.",
        "That order goes against 1 head-to-head lead worth 3 (b beat c 3-0), "
        "and in return respects 1 head-to-head lead worth 1 (c beat a 1-0).",
    ]
    assert "There, Cy is 2nd and Bob is 3rd." in run("explain tied.txt Cy Bob --first Ann").stdout
    assert "It lost on balance to 1 of the 2 items above it: 3-7 to Bob." in run("explain tied.txt Cy").stdout
    assert "requirements do not let it be first" in run("explain tied.txt Cy --first Ann").stdout
    assert json.loads(run("explain tied.txt Cy Bob --json").stdout)["head_to_head"] == [3, 7]


def test_groups_have_their_pairs_and_their_ties_for_first(run, tmp_path):
    (tmp_path / "pens.csv").write_text("pen,winner,loser\nx,a,b\nx,b,a\ny,b,a\n")
    assert "First place is tied in 1 group" in run("rank pens.csv --group-by pen --pairs pairs.csv").stderr
    header, _, last = (tmp_path / "pairs.csv").read_text().splitlines()
    assert (header, last) == ("group,item,opponent,wins,losses,ties", "y,b,a,1,0,0")
