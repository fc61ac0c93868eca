"""The real command, in a process of its own."""

import csv
import json
import os
import re
import subprocess
import sys

import pytest

from peckorder._cli.order_files import read_group_orders, read_order
from peckorder._cli.output import write_csv
from peckorder._cli.terminal import printable

CYCLE = "winner,loser,weight\na,b,5\nb,c,3\nc,a,1\n"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "in.csv").write_text(CYCLE)

    def command(line, stdin="", **environment):
        arguments = [sys.executable, "-m", "peckorder", *line.split()]
        return subprocess.run(
            arguments, input=stdin, capture_output=True, text=True, cwd=tmp_path, env=os.environ | environment
        )

    return command


def test_a_pipe_is_ranked_and_our_own_output_scored(run, tmp_path):
    ranked = run("rank - --upsets upsets.csv", CYCLE)
    assert ranked.stdout == "rank,item\n1,a\n2,b\n3,c\n"
    assert "Upsets: 1; no order has fewer than 1" in ranked.stderr
    assert (tmp_path / "upsets.csv").read_text() == "winner,loser,weight\nc,a,1\n"
    assert run("score in.csv --order -", ranked.stdout).stdout == "1\n"
    assert json.loads(run("score in.csv --order - --json", "c\nb\na\n").stdout) == {"cost": 8}


@pytest.mark.parametrize("method", ["search", "stream"])
def test_the_same_json_uncompiled_and_under_any_hash_seed(run, method):
    rows = "".join(f"i{k * k % 23},i{k * 5 % 19}\n" for k in range(90))
    first, second = (
        json.loads(run(f"rank - --json --method {method}", rows, **environment).stdout) | {"seconds": 0}
        for environment in ({"PYTHONHASHSEED": "1"}, {"PYTHONHASHSEED": "2", "NUMBA_DISABLE_JIT": "1"})
    )
    assert first == second
    assert {"order", "cost", "lower_bound", "optimal", "guarantee", "passes", "state_bytes"} <= set(first)


@pytest.mark.parametrize("name", ["t.csv", "t.csv.gz", "t.parquet"])
def test_generate_then_inspect(run, name):
    assert run(f"generate flips -n 30 -o {name}").returncode == 0
    facts = json.loads(run(f"inspect {name} --json").stdout)
    assert (facts["items"], facts["comparisons"], facts["tournament"]) == (30, 435, True)


def test_inspect_in_words_and_a_header_alone(run):
    assert re.search(r"missing pairs +4\n", run("inspect -", "a b\nc d\n").stdout)
    assert run("rank -", "winner,loser\n").stdout == "rank,item\n"


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("rank - -o out.csv --upsets upsets.csv", "standard input, row 5"),
        ("rank absent.csv", "no such file"),
        ("rank in.csv -o in.csv", "also an input"),
        ("rank in.csv --proof in.csv", "also an input"),
        ("rank in.csv -o out.csv --upsets ./out.csv", "--upsets needs a file of its own"),
        ("rank in.csv --pairs -", "--pairs needs a file of its own"),
        ("cut in.csv --graph out --proof out", "--proof needs a file of its own"),
        ("rank in.csv -o nowhere/out.csv", "cannot be written"),
        ("rank in.csv --memory 10 -o out.csv", "at least"),
    ],
)
def test_errors_exit_2_and_leave_no_file(run, tmp_path, line, message):
    failed = run(line, CYCLE + "a,b,many\n")
    assert (failed.returncode, failed.stdout) == (2, "")
    assert message in failed.stderr and "Traceback" not in failed.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["in.csv"]


def test_help_loads_nothing_heavy(run):
    shown = run("rank --help", PYTHONPROFILEIMPORTTIME="1")
    assert "--upsets" in shown.stdout
    assert "typer" in shown.stderr and not re.search("numpy|numba|pyarrow", shown.stderr)


def test_control_characters_do_not_reach_the_terminal():
    assert printable("é\x1b[2J\n") == "é\\x1b[2J\\n"


def test_a_report_and_intervals_whose_table_can_be_scored(run, tmp_path):
    ranked = run("rank in.csv --resamples 20 --report report.html")
    assert ranked.stdout.startswith("rank,item,wins,losses,upsets,best_rank,worst_rank,interval_low,")
    assert "<html" in (tmp_path / "report.html").read_text("utf-8")
    assert "Report: written to report.html" in ranked.stderr
    assert run("score in.csv --order -", ranked.stdout).stdout == "1\n"
    assert json.loads(run("rank in.csv --resamples 0 --json").stdout)["stability"]["upsets"] == [1, 0, 1]


def test_the_schemes_flags_reach_the_method(run):
    done = run("rank in.csv --method one-pass --gamma 0.9 --epsilon 0.5 --preset paper --json")
    assert {"gamma": 0.9, "epsilon": 0.5, "preset": "paper"}.items() <= json.loads(done.stdout)[
        "details"
    ].items()


@pytest.mark.parametrize(
    ("flags", "module", "extra"),
    [("--report r.html", "jinja2", "report"), ("--workers 2", "distributed", "dask")],
)
def test_a_missing_extra_gives_a_one_line_hint(run, tmp_path_factory, flags, module, extra):
    folder = tmp_path_factory.mktemp("site")
    (folder / "sitecustomize.py").write_text(f"import sys\nsys.modules[{module!r}] = None\n")
    failed = run(f"rank in.csv {flags}", PYTHONPATH=str(folder))
    assert (
        failed.returncode == 2 and failed.stderr.count("\n") == 1 and f"peckorder[{extra}]" in failed.stderr
    )


def test_structure_commands(run):
    assert run("path - --passes 2", "b c\na b\na c\n").stdout == "rank,item\n1,a\n2,b\n3,c\n"
    found = run("components in.csv")
    assert found.stdout == "component,item\n1,a\n1,b\n1,c\n"
    assert "Strongly connected: yes" in found.stderr and "a > b > c > a" in found.stderr
    made = run("generate index-reach -n 8")
    reach = json.loads(run("reach - --from 16 --to 17 --json", made.stdout).stdout)
    assert reach["reaches_target"] == reach["reaches_all"] == ("Yes" in made.stderr)


def test_piped_names_are_utf8_in_any_locale(run):
    assert run("rank -", "Zoë,Bo\n", PYTHONIOENCODING="ascii").stdout == "rank,item\n1,Zoë\n2,Bo\n"


def test_groups_are_ranked_and_scored_apart(run, tmp_path):
    rows = "pen,winner,loser\nx,a,b\ny,b,a\nx,a,b\nx,b,a\ny,,a\n"
    ranked = run("rank - --group-by pen --skip-bad-rows --upsets upsets.csv", rows)
    assert ranked.stdout == "group,rank,item\nx,1,a\nx,2,b\ny,1,b\ny,2,a\n"
    assert "2 groups" in ranked.stderr and "1 skipped row " in ranked.stderr
    assert (tmp_path / "upsets.csv").read_text() == "group,winner,loser,weight\nx,b,a,1\n"
    (tmp_path / "order").write_text(ranked.stdout)
    scored = json.loads(
        run("score - --group-by pen --skip-bad-rows --reverse --order order --json", rows).stdout
    )
    assert scored == {"cost": 3, "results": [{"group": "x", "cost": 2}, {"group": "y", "cost": 1}]}


def test_runs_are_fused_into_a_run(run, tmp_path):
    runs = "".join(f"7 Q0 {item} 0 {-k} {tag}\n" for tag in ("ab", "abc", "ba") for k, item in enumerate(tag))
    fused = run("rank -", runs).stdout
    assert fused == "7 Q0 a 1 3 peckorder\n7 Q0 b 2 2 peckorder\n7 Q0 c 3 1 peckorder\n"
    as_json = run("rank - --json", runs).stdout
    assert json.loads(as_json)["cost"] == 1
    for content in (fused, as_json):
        (tmp_path / "order").write_text(content)
        assert read_group_orders(str(tmp_path / "order")) == {"7": ["a", "b", "c"]}


def test_formulas_are_escaped_and_restored(tmp_path):
    names = ["=1+1", "@x", "-a", "+1+1", "'=1+1", "'-1", "'tis", "-1", "+2.5", "a,\n=b"]
    with open(tmp_path / "order", "w", newline="") as file:
        write_csv(file, ("rank", "item"), enumerate(names, 1))
    with open(tmp_path / "order", newline="") as file:
        cells = [row["item"] for row in csv.DictReader(file)]
    assert cells == [f"'{name}" for name in names[:6]] + names[6:]
    assert read_order(str(tmp_path / "order")) == names


def test_side_files_survive_a_reader_that_leaves_early(tmp_path):
    (tmp_path / "in.csv").write_text(
        "winner,loser\n" + "".join(f"item {k},item {k + 1}\n" for k in range(9000))
    )
    line = f"{sys.executable} -m peckorder rank in.csv --method wins --upsets upsets.csv | head -1"
    done = subprocess.run(line, shell=True, cwd=tmp_path, capture_output=True, text=True)
    assert "error" not in done.stderr.lower() and (tmp_path / "upsets.csv").read_text().startswith("winner,")
