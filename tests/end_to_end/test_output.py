"""Nothing is lost in writing results, and a failure is one line with a status."""

import datetime
import decimal
import io
import json
import os
import stat

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from peckorder._cli.failures import reporting_failures
from peckorder._cli.order_files import read_group_orders, read_order
from peckorder._cli.output import whole_file, write_csv, write_json
from peckorder._core.atomic import drafted
from peckorder._core.errors import InputError
from tests.helpers.commands import CYCLE, ORDER, names_in, shell

needs_full_device = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
RANK = "peckorder rank in.csv"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in.csv").write_text(CYCLE)
    return tmp_path


@pytest.mark.parametrize(
    ("flags", "added"),
    [
        ("-o /dev/stdout >> log", ORDER),
        ("-o /dev/fd/5 5>> log", ORDER),
        ("--upsets /dev/stdout >> log", "winner,loser,weight\nc,a,1\n" + ORDER),
    ],
)
def test_an_open_stream_is_written_in_place(folder, flags, added):
    (folder / "log").write_text("earlier\n")
    assert shell(f"{RANK} {flags}", folder).returncode == 0
    assert (folder / "log").read_text() == "earlier\n" + added


def test_a_packed_file_can_be_piped(folder):
    done = shell("peckorder convert in.csv -o /dev/stdout | peckorder rank -", folder)
    assert done.stdout == ORDER and "error" not in done.stderr


@pytest.mark.parametrize("line", ["peckorder rank - -o in.csv < in.csv", f"{RANK} >> in.csv"])
def test_the_input_is_never_written_to(folder, line):
    failed = shell(line, folder)
    assert failed.returncode == 2 and "also an input" in failed.stderr
    assert (folder / "in.csv").read_text() == CYCLE


@pytest.mark.parametrize("mode", [0o600, 0o664])
def test_a_replaced_file_keeps_its_mode_and_its_link(tmp_path, mode):
    target, link = tmp_path / "target", tmp_path / "link"
    target.write_text("old")
    target.chmod(mode)
    link.symlink_to(target)
    with whole_file(link) as file:
        file.write("new")
        assert not os.fstat(file.fileno()).st_mode & 0o777 & ~mode
    assert (target.read_text(), stat.S_IMODE(target.stat().st_mode), link.is_symlink()) == ("new", mode, True)


def test_a_failure_leaves_the_old_file_whatever_its_name(tmp_path):
    target = tmp_path / ("n" * 255)
    target.write_text("old")
    with pytest.raises(KeyError), drafted(target) as draft, open(draft, "w") as file:
        file.write("new")
        raise KeyError
    assert (names_in(tmp_path), target.read_text()) == ([target.name], "old")


@needs_full_device
def test_the_error_names_the_output_that_is_full(tmp_path):
    full = tmp_path / "full"
    full.symlink_to("/dev/full")
    with (
        pytest.raises(InputError, match="full: cannot be written"),
        whole_file(full) as first,
        whole_file(tmp_path / "other"),
    ):
        first.write("x" * 100_000)
    assert names_in(tmp_path) == ["full"]


@needs_full_device
@pytest.mark.parametrize(
    "arguments",
    [
        "rank in.csv > /dev/full",
        "inspect in.csv > /dev/full",
        "generate flips -n 200 > /dev/full",
        "--help > /dev/full",
        "--version >&-",
    ],
)
def test_standard_output_that_cannot_be_written(folder, arguments):
    failed = shell(f"peckorder {arguments}", folder)
    *_, last = failed.stderr.splitlines()
    assert failed.returncode == 2 and last.startswith("error: standard output: cannot be written")
    assert "Traceback" not in failed.stderr


def test_a_reader_that_leaves_early_is_no_error(folder):
    done = shell("(peckorder generate flips -n 900; echo $? > status) | head -1", folder)
    assert (folder / "status").read_text() == "141\n" and "rror" not in done.stderr


def test_running_out_of_memory_is_one_line(capsys):
    with pytest.raises(SystemExit) as stopped, reporting_failures():
        bytearray(2**60)
    assert stopped.value.code == 2 and capsys.readouterr().err.startswith("error: out of memory")


@pytest.mark.parametrize(
    ("names", "written"),
    [([decimal.Decimal("1.5"), decimal.Decimal("2.5")], ["1.5", "2.5"]), ([b"a", b"b"], ["a", "b"])],
)
def test_parquet_types_survive_json_and_csv(tmp_path, names, written):
    table = {"day": [datetime.date(2020, 1, 2)], "winner": names[:1], "loser": names[1:]}
    pq.write_table(pa.table(table), tmp_path / "t.parquet")
    grouped = "t.parquet --group-by day"
    done = shell(
        f"peckorder rank {grouped} --json && peckorder rank {grouped} | peckorder score {grouped} --order -",
        tmp_path,
    )
    ranked, cost = done.stdout.splitlines()
    [result] = json.loads(ranked)["results"]
    assert (result["group"], [*map(str, result["order"])], cost) == ("2020-01-02", written, "0")


def test_our_own_orders_are_read_back(tmp_path):
    path, names = tmp_path / "order", ["x" * 200_000, "y"]
    with whole_file(path) as file:
        write_csv(file, ("rank", "item", "rating"), [(1, names[0], 0.5), (2, names[1], -0.5)])
    assert read_order(str(path)) == names
    path.write_text("group,rank,item,rating,rating_error\ng,2,b,0,1\ng,1,a,0,1\n")
    assert read_group_orders(str(path)) == {"g": ["a", "b"]}


def test_a_run_is_ordered_by_its_scores(tmp_path):
    (tmp_path / "run").write_text("1 Q0 a 1 1 x extra\n1 Q0 b 2 9 x extra\n")
    assert read_group_orders(str(tmp_path / "run")) == {"1": ["b", "a"]}


def test_groups_take_ratings_and_min_games(tmp_path):
    (tmp_path / "in.csv").write_text("pen,winner,loser\nx,a,b\nx,a,b\nx,b,a\nx,c,a\ny,a,b\n")
    flags = "in.csv --group-by pen --min-games 2"
    done = shell(
        f"peckorder rank {flags} --ratings -o o.csv && peckorder score {flags} --order o.csv", tmp_path
    )
    header, *rows = (tmp_path / "o.csv").read_text().splitlines()
    assert header == "group,rank,item,rating,rating_error" and [row[:5] for row in rows] == ["x,1,a", "x,2,b"]
    assert done.stdout == "1\n" and "too few games: 3;" in done.stderr


@pytest.mark.parametrize(
    ("name", "warned"), [("order.xlsx", True), ("order.JSON", True), ("order.txt", False)]
)
def test_csv_under_the_name_of_another_format_earns_a_warning(tmp_path, name, warned):
    (tmp_path / "games.csv").write_text(CYCLE)
    done = shell(f"peckorder rank games.csv -o {name}", tmp_path)
    assert (tmp_path / name).read_text() == ORDER
    assert (f"warning: {name}: is written as plain CSV" in done.stderr) == warned


def test_json_written_in_slices_is_the_same(monkeypatch):
    monkeypatch.setattr("peckorder._cli.output._SLICE", 2)
    value, file = (
        {"order": list("abcde"), "notes": [], "pairs": [[1, 2], [3, 4]], "cost": None},
        io.StringIO(),
    )
    write_json(file, value)
    assert file.getvalue() == json.dumps(value) + "\n"
