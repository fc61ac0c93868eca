"""SQLite and DuckDB files, and `--sql`."""

import contextlib
import gzip
import json
import os
import sqlite3
import sys
import tempfile

import pyarrow as pa
import pyarrow.feather
import pyarrow.parquet
import pytest

import peckorder
from tests.helpers.reading import save, totals, workbook

GAMES = """
    create table games (winner text, loser text, weight int);
    insert into games values ('a', 'b', 5), ('b', '007', 3), ('007', 'a', 1);
"""
TOTALS = {("a", "b"): 5, ("b", "007"): 3, ("007", "a"): 1}
MORE = """
    create view heavy as select * from games where weight > 3;
    create table "odd ""name"";" (winner text, loser text);
    insert into "odd ""name"";" values ('x', 'y');
"""
# It holds what paths, wildcards, addresses and SQL each treat specially.
AWKWARD = "it's [1] *?#%20\".x"
ROWS = [{"p": "a", "q": "b", "n": 10}, {"p": "b", "q": "007", "n": 9}]
DOUBLED = "select p as winner, q as loser, 2 * n as weight from input where n > 9"


@pytest.fixture
def duckdb():
    return pytest.importorskip("duckdb")


@pytest.fixture(params=["sqlite", "duckdb"])
def database(request, tmp_path):
    def make(script):
        path = str(tmp_path / "made")
        if request.param == "sqlite":
            with contextlib.closing(sqlite3.connect(path)) as connection:
                connection.executescript(script)
        else:
            with pytest.importorskip("duckdb").connect(path) as connection:
                connection.execute(script)
        return (tmp_path / "made").rename(tmp_path / AWKWARD)

    return make


def test_the_only_table_is_read_and_the_file_is_left_alone(database, tmp_path):
    path = database(GAMES + "create view heavy as select * from games;")
    before = path.read_bytes()
    assert totals(path) == TOTALS
    assert (path.read_bytes(), os.listdir(tmp_path)) == (before, [AWKWARD])
    assert totals(save(tmp_path, gzip.compress(before, 1))) == TOTALS


def test_one_of_several_tables(database):
    path = database(GAMES + MORE)
    assert totals(peckorder.read(path, sheet="GAMES")) == TOTALS
    assert totals(peckorder.read(path, sheet="heavy")) == {("a", "b"): 5}
    assert totals(peckorder.read(path, sheet='odd "name";')) == {("x", "y"): 1}
    for sheet in (None, "games; drop table games"):
        with pytest.raises(peckorder.InputError, match=r"choose a table.*'heavy'"):
            peckorder.read(path, sheet=sheet)


def test_a_query_over_a_databases_tables(database, duckdb):
    path = database(GAMES + MORE)
    query = 'select g.winner, o.loser from heavy g, "odd ""name"";" o'
    assert totals(peckorder.read(path, sql=query)) == {("a", "y"): 1}
    assert totals(peckorder.read(path, sheet="games", sql="from input where weight < 3")) == {("007", "a"): 1}
    with pytest.raises(peckorder.InputError, match=r"the query failed.*The tables are.*'games'"):
        peckorder.read(path, sql="from input")


def test_text_with_duckdbs_word_in_its_place(tmp_path):
    assert totals(save(tmp_path, "CHICKEN,DUCK\nDUCK,GOOSE\n")) == {
        ("CHICKEN", "DUCK"): 1,
        ("DUCK", "GOOSE"): 1,
    }


def test_a_damaged_database(database, tmp_path):
    with pytest.raises(peckorder.InputError, match=r"data: .* cannot read it"):
        peckorder.read(save(tmp_path, database(GAMES).read_bytes()[:200]))


def test_sqlite_in_use_and_with_mixed_types(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "db")) as writer:
        writer.executescript("pragma journal_mode = wal; create table t (winner, loser, weight, photo)")
        writer.executemany(
            "insert into t values (?, ?, ?, ?)", [(1, 2, 1, None)] * 99 + [("x", 1, 0.5, b"\xff")]
        )
        writer.commit()
        assert totals(tmp_path / "db") == {("1", "2"): 99, ("x", "1"): 0.5}


def test_a_stored_view_opens_no_other_file(tmp_path, duckdb):
    other = save(tmp_path, "winner,loser\na,b\n", "other.csv")
    with duckdb.connect(tmp_path / "db") as connection:
        connection.execute(f"create view v as from read_csv('{other}')")
    with pytest.raises(peckorder.InputError, match="disabled"):
        peckorder.read(tmp_path / "db", sheet="v")


def written(write):
    write(pa.Table.from_pylist(ROWS), stream := pa.BufferOutputStream())
    return stream.getvalue().to_pybytes()


@pytest.mark.parametrize(
    "make",
    [
        lambda: "p,q,n\na,b,10\n\nb,007,9\n",
        lambda: gzip.compress("Club results\np;q;n\na;b;10,0\nb;007;NA\n".encode("utf-16")),
        lambda: "\n".join(map(json.dumps, ROWS)),
        lambda: workbook([["p", "q", "n"], ["a", "b", 10], ["b", "007", 9]]),
        lambda: written(pyarrow.parquet.write_table),
        lambda: written(pyarrow.feather.write_feather),
    ],
)
def test_a_query_over_any_table(tmp_path, duckdb, make):
    save(tmp_path, b"what a wildcard would match", "it's 1 xy#%20\".x")
    path = save(tmp_path, make(), AWKWARD)
    assert totals(peckorder.read(path, sql=DOUBLED)) == {("a", "b"): 20}
    twice = "select x.p as winner, y.q as loser from input x, input y where x.q = y.p"
    assert totals(peckorder.read(path, sql=twice)) == {("a", "007"): 1}


def test_several_inputs_are_one_table(tmp_path, duckdb):
    contents = ["n,q,p\n10,b,a\n", json.dumps(ROWS), written(pyarrow.parquet.write_table)]
    paths = [save(tmp_path, content, str(k)) for k, content in enumerate(contents)]
    assert totals(peckorder.read(*paths, sql=DOUBLED)) == {("a", "b"): 60}


def test_every_cell_decides_a_columns_type(tmp_path, duckdb):
    path = save(tmp_path, "winner,loser\n" + "7,1\n" * 25_000 + "007,NA\n1,x\n")
    assert totals(peckorder.read(path, sql="from input")) == {
        ("7", "1"): 25_000,
        ("007", "NA"): 1,
        ("1", "x"): 1,
    }


def test_names_that_are_one_number_stay_apart(tmp_path, duckdb):
    path = save(tmp_path, "winner,loser\n3.10,3.1\n3.1,3.10\n3.10,3.9\n")
    assert peckorder.inspect(peckorder.read(path, sql="from input")).items == 3


def test_numbers_that_are_compared_as_text_get_a_warning(tmp_path, duckdb):
    path = save(tmp_path, "winner,loser,goals\na,b,10\nb,c,9\nc,a,void\n")
    found = peckorder.inspect(peckorder.read(path, sql="select winner, loser from input where goals > '5'"))
    assert "'goals' holds 'void'" in found.warnings[0]
    cast = "select winner, loser from input where try_cast(goals as double) > 5"
    assert not peckorder.inspect(peckorder.read(path, sql=cast)).warnings


def test_a_cast_of_another_column_does_not_silence_that(tmp_path, duckdb):
    path = save(tmp_path, "winner,loser,day,goals\na,b,2031-01-01,10\nb,c,2031-01-02,9\na,c,2031-01-03,DNF\n")
    query = "select winner, loser from input where {} > '5' and day::date > '2031-01-01'"
    assert "as text" in peckorder.inspect(peckorder.read(path, sql=query.format("goals"))).warnings[0]
    cast = query.format("replace(input.goals, 'DNF', '0')::int")
    assert not peckorder.inspect(peckorder.read(path, sql=cast)).warnings


def test_a_point_among_decimal_commas_is_left_to_the_query(tmp_path, duckdb):
    path = save(tmp_path, "winner;loser;n\na;b;1.200\nb;c;900\n")
    assert "could mark thousands" in peckorder.inspect(peckorder.read(path, sql="from input")).warnings[0]
    assert not peckorder.inspect(peckorder.read(path, sql="select winner, loser from input")).warnings
    source = peckorder.read(path, sql="select winner, loser, replace(n, '.', '')::int as weight from input")
    assert totals(source) == {("a", "b"): 1200, ("b", "c"): 900} and not source.description.warnings


@pytest.mark.parametrize(
    ("content", "keywords"),
    [
        ("A,B\nB,C\n", {"sql": "select #1 as winner, #2 as loser from input a"}),
        ("p,q\nA,B\nB,C\n", {"sql": "select a.p as winner, a.q as loser from input a"}),
        ("p,q\nA,B\nB,C\n", {"sql": "select * rename (p as winner, q as loser) from input"}),
        ("p,q\nA,B\nB,C\n", {"sql": "from input", "winner": "p", "loser": "q"}),
    ],
)
def test_a_first_row_is_the_header_only_if_its_cells_are_used_as_columns(tmp_path, duckdb, content, keywords):
    assert totals(peckorder.read(save(tmp_path, content), **keywords)) == {("A", "B"): 1, ("B", "C"): 1}


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "parquet"])
def test_a_query_sees_the_columns_of_a_partitioned_folder(tmp_path, duckdb, suffix):
    for year, winner in ((2030, "a"), (2031, "b")):
        path = tmp_path / f"year={year}" / "league=it's" / f"part.{suffix}"
        path.parent.mkdir(parents=True)
        row = {"winner": winner, "loser": "z"}
        if suffix == "parquet":
            pa.parquet.write_table(pa.Table.from_pylist([row]), path)
        else:
            path.write_text(json.dumps(row) if suffix == "jsonl" else f"winner,loser\n{winner},z\n")
    query = "select winner, league as loser from input where year > 2030"
    assert totals(peckorder.read(tmp_path, sql=query)) == {("b", "it's"): 1}


def test_headings_are_data_and_the_dialect_is_the_inputs(tmp_path, duckdb):
    path = save(tmp_path, 'junk\nfox:"x""); drop --":fox\nant:bee:cat\n')
    query = 'select fox as winner, "x""); drop --" || column3 as loser from input'
    assert totals(peckorder.read(path, sql=query, delimiter=":", skip=1)) == {("ant", "beecat"): 1}


def test_nested_json_and_pivots(tmp_path, duckdb):
    path = save(tmp_path, json.dumps({"best": {"name": "a"}, "rest": ["b", "c"]}))
    query = "select best.name as winner, unnest(rest) as loser from input"
    assert totals(peckorder.read(path, sql=query)) == {("a", "b"): 1, ("a", "c"): 1}
    path = save(tmp_path, "game,role,who\n1,winner,a\n1,loser,b\n")
    assert totals(peckorder.read(path, sql="pivot input on role using first(who)")) == {("a", "b"): 1}


def test_a_suggested_command_repeats_the_query(tmp_path, duckdb):
    path = save(tmp_path, "winner,loser\n(1) a,b\nb,a\n")
    (warning,) = peckorder.inspect(peckorder.read(path, sql="from input")).warnings
    assert "sql='from input'" in warning.splitlines()[-1]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("selec 1", "cannot be parsed"),
        ("", "one SELECT"),
        ("from input; from input", "one SELECT"),
        ("copy input to '{other}'", "one SELECT"),
        ("copy (pivot input on p) to '{other}'", "one SELECT"),
        ("select nothing from input", "the query failed.*has the columns 'p', 'q', 'n'"),
        ("select p::int from input", "the query failed.*Conversion"),
        ("from read_csv('{other}')", "the query failed.*disabled"),
        ("from sqlite_scan('{other}', 't')", "the query failed.*extension"),
    ],
)
def test_refused_queries_leave_nothing_behind(tmp_path, duckdb, monkeypatch, query, message):
    path, other = save(tmp_path, "p,q,n\na,b,1\n"), save(tmp_path, "winner,loser\na,b\n", "other")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    monkeypatch.setenv("HOME", str(tmp_path))
    with pytest.raises(peckorder.InputError, match=message):
        peckorder.read(path, sql=query.format(other=other))
    assert sorted(os.listdir(tmp_path)) == ["data", "other"] and other.read_text() == "winner,loser\na,b\n"


def test_extensions_are_off_and_stay_off(tmp_path, duckdb):
    settings = (
        "autoinstall_known_extensions autoload_known_extensions enable_external_access lock_configuration"
    )
    values = " || ' ' || ".join(f"current_setting('{setting}')" for setting in settings.split())
    source = peckorder.read(save(tmp_path, "p,q\na,b\n"), sql=f"select {values} as winner, 'x' as loser")
    assert totals(source) == {("false false false true", "x"): 1}


def test_the_extra_is_named_when_it_is_missing(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "duckdb", None)
    with pytest.raises(peckorder.InputError, match=r"peckorder\[sql\]"):
        peckorder.read(save(tmp_path, "a,b\n"), sql="from input")


def test_a_graph_file_is_no_table(tmp_path, duckdb):
    with pytest.raises(peckorder.InputError, match="a dot file is no table"):
        peckorder.read(save(tmp_path, "digraph { a -> b }"), sql="from input")
