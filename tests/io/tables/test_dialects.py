"""What is stated of a text's delimiter, header and first lines is obeyed, whatever its cells look like."""

import csv
import io
import random
from collections import Counter

import pyarrow as pa
import pytest
from typer.testing import CliRunner

import peckorder
from peckorder._cli import app
from peckorder._core.option_names import spelt_as_flags
from peckorder._io.tables.containers import delimited
from tests.helpers.reading import save, totals, workbook

# Pieces that look like headings, comments, numbers, quotes, separators and the marks of other formats.
PIECES = [
    *("winner", "loser", "weight", "left", "right", "tie", "NA", "7", "007", "1.5", "-", "---", "é", "名"),
    *("#", "# ", "% ", "sep=", "```", "a", "B", " ", ",", ";", "|", "\t", ":", '"', '""', "'", "\n", "\\"),
    *("[[", '{"', "a > b", "3: ", "digraph {", "\n*Vertices 3\n", "2031-01-01", "\n# ", "\n\n"),
]


def text_from(chance, least):
    while len((text := "".join(chance.choices(PIECES, k=chance.randint(0, 3)))).strip()) < least:
        pass
    return text


@pytest.mark.parametrize("seed", range(2))
def test_any_cells_in_any_dialect_give_exactly_their_rows(tmp_path, monkeypatch, seed):
    chance = random.Random(seed)
    for _ in range(150):
        monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", chance.choice([7, 1 << 21]))
        width, header, skip = chance.randint(2, 6), chance.random() < 0.5, chance.choice([0, 0, 1, 3])
        winner, loser = chance.sample(range(width), 2)
        rows = [
            [text_from(chance, at in (winner, loser)) for at in range(width)]
            for _ in range(chance.choice([1, 2, 5, 30]))
        ]
        headings = [f"{text_from(chance, 0)}c{at}" for at in range(width)]
        text = io.StringIO(newline="")
        text.write("".join(text_from(chance, 0).replace("\n", "") + "\n" for _ in range(skip)))
        delimiter = chance.choice(",;\t| :^")
        quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, csv.QUOTE_NONNUMERIC])
        writer = csv.writer(
            text, delimiter=delimiter, quoting=quoting, lineterminator=chance.choice(["\n", "\r\n"])
        )
        writer.writerows([headings, *rows] if header else rows)
        names = headings if header and chance.random() < 0.5 else range(1, width + 1)
        source = peckorder.read(
            save(tmp_path, text.getvalue()),
            **{"delimiter": delimiter, "header": header, "skip": skip},
            **{"winner": names[winner], "loser": names[loser]},
        )
        assert totals(source) == Counter((row[winner].strip(), row[loser].strip()) for row in rows), (
            text.getvalue()
        )


@pytest.mark.parametrize(
    ("content", "keywords"),
    [
        ("a,b\nb,c\n", {"header": False}),
        ("hot,cold\na,b\nb,c\n", {"header": True, "winner": 1, "loser": 2}),
        ("winner,loser\nx,y\nwinner,loser\na,b\nb,c\n", {"skip": 2}),
        ("winner~loser\na~b\nb~c\n", {"delimiter": "~"}),
        ("winner\tloser\na\tb\nb\tc\n", {"delimiter": r"\t"}),
        ("winner   loser\na   b\nb       c\n", {"delimiter": " "}),
        ("| winner | loser |\n|---|---|\n| a | b |\n| b | c |\n", {"delimiter": "|"}),
        ("# winner loser\na b\nb c\n", {"header": True}),
        ("# a remark\na,b\nb,c\n", {"header": False}),
        ("Our poll\n1: a > b\n1: b > c\n", {"skip": 1}),
        ("top,next\na,b\nb,c\n", {"format": "rankings", "header": True}),
        (workbook([["x", "y"], ["hot", "cold"], ["a", "b"], ["b", "c"]]), {"skip": 2}),
        ("winner,loser,weight\na,b,5\nb,c,heavy\n", {"no_weight": True}),
        ("a,b,5\nb,c,7\n", {"weight": False}),
        ('winner,loser,note\na,b,"\n*Vertices 3\n"\nb,c,\n', {"winner": "winner", "loser": "loser"}),
    ],
)
def test_a_stated_dialect(tmp_path, content, keywords):
    assert totals(peckorder.read(save(tmp_path, content), **keywords)) == {("a", "b"): 1, ("b", "c"): 1}


@pytest.mark.parametrize("sides", [("1", "3"), ("1+2", "3+4")])
def test_a_first_row_that_only_stands_apart_is_no_header_in_silence(tmp_path, sides):
    rows = "Cy,Fox,Di,Roe\nDi,Roe,Ed,Poe\nCy,Fox,Ed,Poe\n"
    for first, warned in (("Ann,Lee,Bo,Kim\n", True), ("name,club,rival,side\n", False)):
        found = peckorder.inspect(
            peckorder.read(save(tmp_path, first + rows), winner=sides[0], loser=sides[1])
        )
        assert any("header=False" in warning for warning in found.warnings) == warned


def test_a_late_list_may_be_the_longest(tmp_path):
    source = peckorder.read(save(tmp_path, "a,b\n" * 25 + "c,b,a\n"), format="rankings", delimiter=",")
    assert totals(source) == {("a", "b"): 25, ("c", "b"): 1, ("c", "a"): 1, ("b", "a"): 1}


def test_a_name_that_is_a_number_makes_no_header_of_the_first_list(tmp_path):
    path = save(tmp_path, "Jaws,Alien,Up\nAlien,Dune\nJaws,Up,1917\n")
    assert totals(peckorder.read(path, format="rankings", delimiter=",")) == totals(
        peckorder.read(path, format="rankings")
    )


def test_a_list_that_starts_like_a_comment_is_not_lost_in_silence(tmp_path):
    source = peckorder.read(
        save(tmp_path, "first,second\n# 1,\n# Week 2,\na,# 1\n"),
        format="rankings",
        header=True,
        unranked="last",
    )
    assert totals(source) == {("# 1", "a"): 1, ("a", "# 1"): 1}
    source = peckorder.read(save(tmp_path, "# Our poll, of May\na,b,c\n# 1,b,c\n"), format="rankings")
    (warning,) = source.description.warnings
    assert "line 3: was taken for a comment" in warning


def test_a_suggested_command_keeps_the_flags_that_decide_what_is_ranked(tmp_path):
    path = save(tmp_path, "winner,loser,league,votes\na,b,x,5\nb,a,y,2\n")
    with spelt_as_flags():
        grouped = CliRunner().invoke(app, ["rank", str(path), "--group-by", "league"])
        plain = CliRunner().invoke(app, ["rank", str(path)])
        path = save(tmp_path, "task,model,accuracy\nx,a,3\nx,b,2\ny,a,5\ny,b,4\n")
        contests = CliRunner().invoke(app, ["rank", str(path), "--group-by", "task", "--min-games", "1"])
    assert "--value accuracy --min-games 1\n" in contests.stderr
    assert "--weight votes --group-by league" in grouped.stderr
    assert "--weight votes\n" in plain.stderr


def test_rows_keep_their_numbers_in_the_file(tmp_path):
    with pytest.raises(peckorder.InputError, match="row 5: 'loser' is empty"):
        totals(peckorder.read(save(tmp_path, "x\ny\nwinner,loser\na,b\nb,\n"), skip=2))


@pytest.mark.parametrize(
    ("content", "keywords", "message"),
    [
        ("a,b\n", {"delimiter": "ab"}, "one ASCII character"),
        ("a,b\n", {"skip": -1}, "whole number"),
        ("a,b\n", {"skip": 10**15}, "is empty.*skip="),
        ("a,b\n", {"weight": 3, "no_weight": True}, "either weight or no_weight"),
        ('{"winner": "a", "loser": "b"}\n', {"header": False}, "is for delimited text"),
        (pa.table({"winner": ["a"], "loser": ["b"]}), {"skip": 1}, "not a data frame"),
    ],
)
def test_what_cannot_be_obeyed_is_refused(tmp_path, content, keywords, message):
    with pytest.raises(peckorder.InputError, match=message):
        totals(peckorder.read(save(tmp_path, content) if isinstance(content, str) else content, **keywords))


def test_a_stated_shape_goes_before_the_marks_of_a_format(tmp_path):
    path = save(tmp_path, "=a: [Ash]\n=b: [Elm]\n2: a > b\n")
    assert totals(path) == {("Ash", "Elm"): 2}
    assert "Ash" not in peckorder.read(path, format="rankings").labels


def test_named_columns_are_weighed_only_by_a_weight_or_a_count(tmp_path):
    named = {"winner": "winner", "loser": "loser"}
    source = peckorder.read(save(tmp_path, "winner,loser,wins\na,b,3\nb,a,2\n"), **named)
    assert totals(source) == {("a", "b"): 1, ("b", "a"): 1}
    assert "weight='wins'" in source.description.warnings[0]
    assert totals(peckorder.read(save(tmp_path, "winner,loser,count\na,b,3\n"), **named)) == {("a", "b"): 3}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("inspect FILE --winner a --loser b --winner b", "--winner is given twice, as 'a' and as 'b'"),
        ("inspect FILE --sides a b --sides=b a", "--sides is given twice"),
        ("inspect FILE --header --no-header", "--header and --no-header contradict"),
        ("rank FILE --seed 1 --seed 2", "--seed is given twice"),
        ("generate random --seed 1 --seed 2", "--seed is given twice"),
        ("inspect FILE --winner a --loser b --winner a --where a=x --where a=y --reverse --reverse", None),
    ],
)
def test_a_flag_takes_one_value(tmp_path, arguments, message):
    path = save(tmp_path, "a,b\nx,y\n")
    ran = CliRunner().invoke(app, [str(path) if word == "FILE" else word for word in arguments.split()])
    assert ran.exit_code == (2 if message else 0) and (message or "") in ran.stderr
