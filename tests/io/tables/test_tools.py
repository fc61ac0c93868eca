"""The general tools for reading: joined columns, conditions, directions, levels and framed numbers."""

import datetime

import pyarrow as pa
import pytest

import peckorder
from tests.helpers.reading import save, tie_totals, totals

CHAIN = {("a", "b"): 1, ("a", "c"): 1, ("b", "c"): 1}


@pytest.fixture
def read(tmp_path):
    return lambda content, **keywords: peckorder.read(save(tmp_path, content), **keywords)


def test_a_team_is_the_same_in_any_order(read):
    source = read("p,q,r,s\nBo,Al,Cy,Di\nAl,Bo,Di,Cy\nCy,,Al,\n", winner="p&q", loser="3&4")
    assert totals(source) == {("Al & Bo", "Cy & Di"): 2, ("Cy", "Al"): 1}
    assert peckorder.inspect(source).columns_ignored == []


def test_each_member_of_a_team_is_stripped(read):
    source = read(
        "p,q,r,s\n(1) Bo,Al*,Cy,Di\nAl,Bo,Di,Cy\n", winner="p&q", loser="r&s", strip=r"^\(\d\) |\*$"
    )
    assert totals(source) == {("Al & Bo", "Cy & Di"): 2}


def test_cells_of_any_type_are_joined():
    table = pa.table(
        {"task": [1, 1, 1], "model": ["m", "m", "n"], "size": [7.0, 13.0, None], "acc": [1, 2, 3]}
    )
    expected = {("n", "m 13"): 1, ("n", "m 7"): 1, ("m 13", "m 7"): 1}
    assert totals(peckorder.read(table, contest="task", item="model+size", value="acc")) == expected
    assert totals(peckorder.read(table, format="scores", item="model + size")) == expected


def test_a_heading_goes_before_an_expression(read):
    assert totals(read("a,b,a+b,c>d\nu,v,w,x\nu,v,y,z\n", winner="a+b", loser="b+a", where="c>d=x")) == {
        ("w", "v u"): 1
    }
    with pytest.raises(peckorder.InputError, match="exactly one column 'c'"):
        totals(read("a,b\nu,v\n", winner="a+c", loser="b"))


DAYS = "winner,loser,n,day\na,z,9,2031-01-09\nb,z,10,2031-01-10T18:00+02:00\nc,z,11.5,2031-02-01\nd,z,,\n"


@pytest.mark.parametrize(
    ("where", "winners"),
    [
        ("n>9", "bc"),
        ("n >= 10", "bc"),
        ("n<10", "a"),
        (["n>9", "n<=10"], "b"),
        ("n!=10", "acd"),
        (["winner!=a", "winner!=b"], "cd"),
        (["winner=a", "winner=b", "winner!=b"], "a"),
        ("day<=2031-01-10", "ab"),
        ("day>2031-01-10", "c"),
        ("day>2031-01-10T17:00", "bc"),
    ],
)
def test_conditions(read, where, winners):
    assert set(totals(read(DAYS, where=where))) == {(winner, "z") for winner in winners}


def test_conditions_on_typed_dates():
    days = [datetime.date(2031, 1, day) for day in (9, 10)]
    table = pa.table({"winner": ["a", "b"], "loser": ["z", "z"], "day": days})
    assert totals(peckorder.read(table, where="day>=2031-01-10")) == {("b", "z"): 1}


@pytest.mark.parametrize("where", ["share>=0.7", "share=0.7", "day!=2031-01-09"])
def test_a_typed_cell_is_compared_as_it_would_be_written(where):
    days = [datetime.datetime(2031, 1, day) for day in (9, 10)]
    shares = pa.array([0.5, 0.7], pa.float32())
    table = pa.table({"winner": ["a", "b"], "loser": ["z", "z"], "day": days, "share": shares})
    assert totals(peckorder.read(table, where=where)) == {("b", "z"): 1}


@pytest.mark.parametrize(
    ("where", "message"),
    [("n>many", "a number or a date"), ("day>2031", "row 2: 'day' is '2031-01-09'"), ("winner<3", "row 2")],
)
def test_what_cannot_be_compared_is_refused(read, where, message):
    with pytest.raises(peckorder.InputError, match=message):
        totals(read(DAYS, where=where))


def test_lower_is_better_in_some_columns(read):
    twice = dict.fromkeys(CHAIN, 2)
    assert totals(read("model,acc,err\na,3,1\nb,2,2\nc,1,3\n", format="scores", lowest="e*")) == twice
    marks = "judge,model,acc,err\nx,a,3,1\nx,b,2,2\nx,c,1,3\n"
    assert totals(read(marks, format="scores", contest=1, item=2, columns="3-4", lowest=["err"])) == twice
    with pytest.raises(peckorder.InputError, match="picks 'model', which is no column of scores"):
        read("model,acc\na,3\nb,2\n", format="scores", lowest="model")
    with pytest.raises(peckorder.InputError, match="a row for each item"):
        read("a,b\n1,2\n", format="scores", transpose=True, lowest="a")
    with pytest.raises(peckorder.InputError, match="lowest is for"):
        read("a,b\n1,2\n", item="a", value="b", lowest="b")


def test_a_picked_column_is_read_or_warned_of(read):
    content = "model,acc,time,maker\na,3,30 ms,x\nb,2,40 ms,x\nc,1,900 ms,y\n"
    assert totals(read(content, columns="acc,time", lowest="time")) == dict.fromkeys(CHAIN, 2)
    assert totals(read(content, lowest="time")) == dict.fromkeys(CHAIN, 2)
    assert "lowest='time'" in read(content, format="scores", columns="acc,time").description.warnings[0]
    source = read(content, format="scores", item="model", columns="2-")
    assert totals(source) == CHAIN and "not read: 'time', 'maker'" in source.description.warnings[0]
    with pytest.raises(peckorder.InputError, match="row 3: 'Bo' is 'godo'"):
        read(
            "item,Al,Bo\na,good,bad\nb,bad,godo\nc,bad,bda\n",
            format="scores",
            levels="good>bad",
            columns="Al,Bo",
        )


def test_framed_numbers_that_a_grid_of_voters_leaves_out_are_named(read):
    source = read("task,rows,cols,quick,merge\nsort,9,3,30 ms,20 ms\n", format="ranks", transpose=True)
    assert "not read: 'quick', 'merge'" in source.description.warnings[0]


def test_a_weight_that_is_turned_off_is_no_item(read):
    source = read("a,b,c,count\n3,2,1,40\n", format="scores", transpose=True, no_weight=True)
    assert totals(source) == CHAIN and "not read: 'count'" in source.description.warnings[0]


@pytest.mark.parametrize(
    ("content", "keywords"),
    [
        ("voter,a,b,c,d\nx,Good,fair,POOR,\n", {"format": "scores", "transpose": True}),
        ("voter,a,b,c\nx,good,fair,poor\n", {"format": "ranks", "transpose": True, "columns": "2-4"}),
        ("item,Ann\na,good\nb,fair\nc,poor\n", {"format": "scores"}),
        ("item,mark\na,good\nb,fair\nc,poor\nd,NA\n", {"item": "item", "value": "mark"}),
        ("item,mark\na,good\nb,fair\nc,poor\n", {"item": "item", "place": "mark"}),
        ("u,v,x,y\na,b,good,so-so\nc,a,poor,good\nb,c,fair,poor\n", {"sides": (1, 2), "scores": ("x", "y")}),
    ],
)
def test_levels_are_best_first_in_every_shape(read, content, keywords):
    assert totals(read(content, levels="good > fair = so-so > poor", **keywords)) == CHAIN


def test_a_word_that_is_no_level_is_a_bad_row(read):
    for keywords in ({"format": "scores"}, {"item": "item", "value": "mark"}):
        with pytest.raises(peckorder.InputError, match=r"row 4: 'mark' is 'por'\. Add it to levels"):
            read("item,mark\na,good\nb,poor\nc,por\n", levels=["good", "poor"], **keywords)


@pytest.mark.parametrize("words", [("A-", "B+", "B-"), ("+", "-", "--"), ("gold", "silver", "none")])
def test_any_word_may_be_a_level(read, words):
    levels, (best, middle, worst) = ">".join(words), words
    assert (
        totals(read(f"item,Al\na,{best}\nb,{middle}\nc,{worst}\n", format="scores", levels=levels)) == CHAIN
    )
    duels = read(
        f"u,v,x,y\na,b,{best},{worst}\na,c,{worst},{worst}\n",
        sides=("u", "v"),
        scores=("x", "y"),
        levels=levels,
    )
    assert totals(duels) == {("a", "b"): 1} and tie_totals(duels) == {("a", "c"): 1}


def test_equal_levels_tie(read):
    source = read("item,mark\na,x\nb,y\nc,z\n", item=1, value=2, levels="x=y>z", header=True)
    assert totals(source) == {("a", "c"): 1, ("b", "c"): 1} and tie_totals(source) == {("a", "b"): 1}


@pytest.mark.parametrize("frame", ["Ranked {}", "{}着", "P-{}", "no. {} of ten"])
def test_numbers_within_one_fixed_text(read, frame):
    a, b, c = map(frame.format, (1, 2, 10))
    assert totals(read(f"item,r\nb,{b}\na,{a}\nc,{c}\nd,DNF\n", item="item", place="r")) == CHAIN
    assert totals(read(f"voter,b,a,c\nv1,{b},{a},{c}\n", format="ranks", transpose=True)) == CHAIN


def test_numbers_within_different_texts_are_not_compared(read):
    with pytest.raises(peckorder.InputError, match="row 2: 'time' is '90 s'"):
        read("item,time\na,90 s\nb,2 min\n", item="item", place="time")


def test_a_number_in_another_text_than_the_rest_earns_a_warning(read):
    source = read("item,r\na,1\nb,2\nc,3\nd,Ranked 4\n", item="item", place="r")
    assert "row 5: 'r' is 'Ranked 4', which is left unranked" in source.description.warnings[0]
    assert not read("item,r\na,1\nb,2\nc,DNF\n", item="item", place="r").description.warnings


def test_the_best_of_a_list(read):
    content = '{"shown": ["c", "a", "b"], "top": "a", "flop": "c"}\n'
    assert totals(read(content, columns="shown", winner="top", loser="flop")) == CHAIN
    with pytest.raises(peckorder.InputError, match="row 2: 'top' is 'a'"):
        read(content + content.replace('"a", "b"', '"b"'), columns="shown", winner="top")


def test_a_repeated_row_is_a_bad_row(read):
    content, keywords = "race,car,pos\n1,a,1\n1,b,2\n1,a,1\n1,c,3\n", {"contest": 1, "item": 2, "place": 3}
    with pytest.raises(peckorder.InputError, match="row 4: 'a' is in its contest twice"):
        read(content, **keywords)
    source = read(content, skip_bad_rows=True, **keywords)
    assert totals(source) == CHAIN and source.description.skipped_rows == 1
    assert "bad rows skipped: 1" in source.description.warnings[0]
