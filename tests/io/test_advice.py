"""An ambiguous table is refused or warned of, with commands that work."""

import json
import shlex

import pytest
from typer.testing import CliRunner

import peckorder
from peckorder._cli import app
from peckorder._core.option_names import spelt_as_flags
from tests.helpers.places import SHARED
from tests.helpers.reading import save, totals

EXPECTED = SHARED / "cases" / "expected.json"


def run(*arguments):
    """The result of a command, or None; and the commands that it suggests."""
    with spelt_as_flags():
        ran = CliRunner().invoke(app, [*map(str, arguments), "--json"])
    assert ran.exit_code in (0, 2), ran.exception
    result = None if ran.exit_code else json.loads(ran.stdout)
    said = "\n".join(result["warnings"]) if result else ran.stderr
    return result, [shlex.split(line)[1:] for line in said.split("\n") if line.startswith("  peckorder ")]


def is_right(result, expected):
    facts = {key: value for key, value in expected.items() if key != "flags"}
    return result is not None and {key: result[key] for key in facts} == {
        key: value if key == "order" else pytest.approx(value) for key, value in facts.items()
    }


@pytest.mark.skipif(not EXPECTED.exists(), reason="the shared cases are absent")
@pytest.mark.parametrize("name", json.loads(EXPECTED.read_text()) if EXPECTED.exists() else [])
def test_the_shared_cases(name):
    path, expected = EXPECTED.with_name(name), json.loads(EXPECTED.read_text())[name]
    assert is_right(run("rank", path, *expected["flags"])[0], expected)
    result, commands = run("rank", path)
    followed = [run(*command)[0] for command in commands]
    assert None not in followed
    if expected["flags"][:1] == ["--unranked"]:  # a choice, which the summary states
        assert "unranked items: ignored" in result["notes"]
    else:
        assert is_right(result, expected) or is_right(followed[0], expected)


# Each holds that a beat b twice and b beat c once, or is told how to.
@pytest.mark.parametrize(
    ("content", "flags", "refused"),
    [
        ("pecker,pecked,Freq\na,b,2\nb,c,1\n", "--winner pecker --loser pecked --weight Freq", True),
        ("a,b,1\nb,a,0\nb,c,1\nc,a,0.5\n", "--sides 1 2 --outcome 3", False),
        ("judge,poster,q1,q2\nx,a,9,8\nx,b,7,6\ny,b,7,5\ny,c,4,5\n", "--contest judge --item poster", True),
        (
            "game_id,team,goals,shots\n1,a,2,5\n1,b,0,9\n2,a,3,4\n2,b,1,7\n3,b,1,2\n3,c,0,8\n",
            "--value goals",
            True,
        ),
        ("a,b,1\nb,a,0\nb,c,1\n", "--sides 1 2 --outcome 3", False),
        ("text_a,text_b,label\na,b,1\nb,a,0\nb,c,1\n", "--outcomes 1=first,0=second", True),
        ("model,task,loss\na,x,1\nb,x,2\na,y,1\nb,y,3\nb,z,2\nc,z,4\n", "--item model --place loss", True),
        ("task,a,b,c\nx,0.9,0.5,\ny,0.8,0.7,\nz,,0.2,0.1\n", "--format scores --transpose", True),
        ("a\na,b\nc\na,b\nb,c\n", "--format rankings", True),
        ("source,target,attacker_outcome\na,b,win\nb,a,loss\nb,c,win\n", "--outcome attacker_outcome", False),
        ("winner,loser,n\na,b,2\nb,c,1\n", "--weight n", False),
        ("winner,loser,is_valid\na,b,yes\na,b,yes\nb,c,yes\nc,a,no\n", "--where is_valid=yes", False),
        ("winner,loser\n#1 a,b\na,#2 b\nb,c\n", "--strip", False),
        ("winner,loser,result\na,b,ko\na,b,points\nb,c,ko\nc,a,draw\n", "draw=tie,*=first", False),
        ("winner,loser,winner_score,loser_score\na,b,2,1\na,b,1,0\nb,c,3,0\nc,a,1,1\n", "--scores", False),
    ],
)
def test_the_first_command_is_right(tmp_path, content, flags, refused):
    result, commands = run("inspect", save(tmp_path, content, "it's data"), "--unranked", "ignore")
    assert (result is None) == refused
    assert flags in " ".join(commands[0]) and "--unranked" in commands[0]
    first, *others = (run("inspect", *command[1:])[0] for command in commands)
    assert (first["items"], first["total_weight"], first["warnings"]) == (3, 3, [])
    assert all(others)


def test_a_command_skips_the_few_bad_rows_that_would_stop_it(tmp_path):
    _, commands = run("inspect", save(tmp_path, "u,v,times\n" + "a,b,2\nb,c,1\n" * 20 + "c,a,lots\n"))
    assert run("inspect", *commands[0][1:])[0]["skipped_rows"] == 1


def test_the_command_for_ballots_allows_for_a_name_given_twice(tmp_path):
    _, commands = run("inspect", save(tmp_path, "a,b,c\nc,b,a\nb,a,c\na,a,a\n"))
    assert any("rankings" in command for command in commands)
    assert all(run("inspect", *command[1:])[0] for command in commands)


def test_python_callers_get_a_call(tmp_path):
    with pytest.raises(peckorder.InputError, match="If so, use") as refusal:
        peckorder.read(save(tmp_path, "task,a,b\nx,0.9,0.5\ny,0.8,0.7\n"))
    assert totals(eval(str(refusal.value).split("\n")[1].strip())) == {("a", "b"): 2}


@pytest.mark.parametrize(
    "content",
    [
        "Timestamp,Favourite\n1/2/2030 10:00,a\n1/3/2030 10:00,b\n",
        "Prompt,Winner\nhi,a\nhello,b\nhey,a\n",
        "Sent,Pick\n1 May 2030,a\n2 May 2030,b\n",
        "Visitor,Home,Score\na,b,2-1\nb,c,0-3\n",
        "ann,3\nbo,1\ncy,2\n",
        "id,Ticked\n1,a;b\n2,a;c\n3,a;b;c\n",
        "id,Rate [a],Rate [b],Rate [c]\n1,1,2,3\n2,3,2,1\n3,2,1,3\n",
        "item,rank1,rank2\na,0.9,0.8\nb,0.1,0.3\n",
        "team,opponent,home_team,away_team,result\na,b,1,0,win\nb,a,0,1,lose\n",
        "item_a,item_b,p_a_wins\na,b,0.9\nb,c,0.2\n",
        "team1,team2,team1_win,team2_win\na,b,0.6,0.4\nb,c,0.3,0.7\n",
        "2030-01-01,a\n2030-01-02,b\n2030-01-03,a\n",
    ],
)
def test_look_alikes_are_not_ranked(tmp_path, content):
    with pytest.raises(peckorder.InputError, match="cannot tell who won"):
        peckorder.inspect(save(tmp_path, content))


@pytest.mark.parametrize(
    "content",
    [
        "judge,participant,q1,q2\nx,a,9,8\nx,b,7,6\nx,a,7,5\nx,b,4,5\n",
        "idx,pair,annotator1,annotator2,annotator3\n0,a_b,2,2,1\n1,a_b,1,1,1\n2,a_c,2,2,2\n",
        "Team,Played,Won,Lost\na,9,7,2\nb,9,4,5\nc,9,1,8\n",
        "Ballot,Ann(1),Ann(2),Bo(1),Bo(2)\nx,1,0,0,1\ny,0,1,1,0\nz,1,0,0,0\n",
        "Event,Bout,Time\nx,a vs. b,4:48\nx,c vs. d,5:00\ny,a vs. c,2:27\n",
        "red_fighter,blue_fighter,red_odds,blue_odds\na,b,-150,130\nb,c,210,-270\n",
        "team1,team2,has_result\na,b,true\nb,c,true\nc,a,true\n",
        '{"year": 1, "cups": {"cup": [{"name": "a"}, {"name": "b"}, {"name": "c"}]}}',
        "wo,wd,lo,ld\na,b,c,d\nb,a,d,c\nc,a,b,d\na,d,c,b\n",
        "voter,1st,2nd,3rd\nx,$700,$600,$500\ny,$500,$700,$600\nz,$600,$500,$700\n",
        "model,solver,metric,value\n" + "".join(f"m{k % 2},s,{'pq'[k // 2]},{k}.5\n" for k in range(4)),
    ],
)
def test_no_command_is_offered_that_would_rank_the_wrong_thing(tmp_path, content):
    assert run("inspect", save(tmp_path, content)) == (None, [])


@pytest.mark.parametrize("content", ["2030-01-01,t\n", "2030-01-01,t\nt,u\n", "s;1.5\nt;10\ns;1.5\n"])
def test_doubtful_arcs_without_a_header_are_still_arcs(tmp_path, content):
    path = save(tmp_path, content)
    assert totals(path) == totals(peckorder.read(path, winner=1, loser=2))
    assert bool(peckorder.inspect(path).warnings) == ("t,u" not in content)


def test_sides_that_are_spelt_differently_are_not_read_in_silence(tmp_path):
    names = ["Ash", "Elm", "Oak"]
    games = "".join(f"{u.upper()},{v} City,W\n" for u in names for v in names if u != v)
    result, commands = run("inspect", save(tmp_path, "Team,Opponent,Result\n" + games))
    assert (result, commands) == (None, [])
    result, _ = run("inspect", tmp_path / "data", "--sides", "Team", "Opponent", "--outcome", "Result")
    assert "no name in common" in result["warnings"][0]


def test_a_stated_grid_of_timestamps_is_read_with_the_command_that_turns_it(tmp_path):
    path = save(tmp_path, "When,a,b,c\n1/2/30 9:00,1,2,3\n1/3/30 9:00,2,1,3\n1/4/30 9:00,1,3,2\n")
    result, (command,) = run("inspect", path, "--format", "ranks")
    assert result["first_comparisons"][0].startswith("1/2") and "'When' are ranked" in result["warnings"][0]
    assert run("inspect", *command[1:])[0]["first_comparisons"][0].startswith("a b")


@pytest.mark.parametrize(
    ("numbers", "warned"),
    [("012345678", False), ("012356789", False), ("802174635", False), ("311252134", True)],
)
def test_a_column_that_numbers_the_rows_is_not_offered_as_a_weight(tmp_path, numbers, warned):
    path = tmp_path / "votes.csv"
    path.write_text("num,winner,loser\n" + "".join(f"{number},a,b\n" for number in numbers))
    assert any("to weigh by it" in warning for warning in peckorder.inspect(path).warnings) == warned
