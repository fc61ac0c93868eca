"""The commands `ask` and `suggest`."""

import contextlib
import json
import os
import pty
import re
import select
import shlex
import signal
import subprocess
import sys
import termios

import psutil
import pytest
from typer.testing import CliRunner

import peckorder
from peckorder._cli import app
from peckorder._cli.commands.ask import ask
from peckorder._cli.judges.program import Program
from peckorder._methods.judged.replies import SKIP

FRUIT = ["kumquat", "banana", "apple", "pear", "fig"]
LONGER = (
    "import json, sys; pair = json.load(sys.stdin); print('thinking'); print(len(pair['a']) > len(pair['b']))"
)


def python(code):
    return shlex.join([sys.executable, "-S", "-c", code])


def run(*arguments, keys=None):
    result = CliRunner().invoke(app, [*map(str, arguments)], input=keys)
    assert result.exit_code == 0, result.output
    return result


@pytest.fixture
def fruit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fruit.txt").write_text("\n".join(sorted(FRUIT)) + "\n\n")
    return ["ask", "fruit.txt", "--log", "answers.jsonl"]


class Terminal:
    """A command whose input and output are all one real terminal."""

    def __init__(self, arguments):
        self._ours, self.theirs = pty.openpty()
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), self.theirs)
        self.process = subprocess.Popen([sys.executable, "-m", "peckorder", *arguments], **streams)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self._ours)
        os.close(self.theirs)

    def press(self, keys):
        os.write(self._ours, keys.encode())

    def read_until(self, ending):
        shown = ""
        while ending not in shown:
            assert select.select([self._ours], [], [], 300)[0], shown
            shown += os.read(self._ours, 4096).decode()
        return shown

    def question(self):
        found = re.search(r"Question (\d+).*\n  1  (\w+)\s+2  (\w+)", self.read_until("q to stop."))
        return int(found[1]), found[2], found[3]

    def answer(self, question, rightly=True):
        self.press("1" if (len(question[1]) > len(question[2])) == rightly else "2")

    def echoes(self):
        return bool(termios.tcgetattr(self.theirs)[3] & termios.ECHO)


def test_a_person_answers_undoes_stops_and_goes_on(fruit):
    with Terminal(fruit) as terminal:
        terminal.answer(terminal.question())
        mistaken = terminal.question()
        assert not terminal.echoes()
        terminal.answer(mistaken, rightly=False)
        terminal.question()
        terminal.press("x\x1b[1;2Bu")  # a stray key and a shifted arrow are no answers
        assert terminal.question() == mistaken
        terminal.answer(mistaken)
        third = terminal.question()
        terminal.press("q")
        assert "Answers: 2 " in terminal.read_until("Stopped early")
        assert terminal.process.wait(60) == 0 and terminal.echoes()
    with Terminal(fruit) as terminal:
        assert terminal.question() == third
        terminal.answer(third)
        assert terminal.question()[0] == 4
        terminal.process.send_signal(signal.SIGINT)
        assert terminal.process.wait(60) == 128 + signal.SIGINT and terminal.echoes()
    finished = json.loads(run(*fruit, "--command", python(LONGER), "--json", "--concurrency", 2).stdout)
    assert (finished["order"], finished["cost"], finished["details"]["from_log"]) == (FRUIT, 0, 3)


def test_piped_keys_are_answers_and_their_end_is_a_stop(fruit):
    result = json.loads(run(*fruit, "--json", keys="u\n1\nt\n2\nu\n").stdout)
    assert (result["questions"], result["ties"], result["stopped"]) == (2, 1, "interrupted")


def test_items_reach_the_program_as_json_and_never_a_shell(fruit, tmp_path):
    items = ["$(touch oops); `touch oops` 'x\"", {"id": 1, "text": "é"}, "=1+1"]
    (tmp_path / "items.json").write_text(json.dumps(items))
    shown = run("ask", "items.json", "--log", "log.csv", "--command", python(LONGER) + " ; touch oops").stdout
    assert shown.splitlines()[2:] == ["2,'=1+1", '3,"{""id"": 1, ""text"": ""é""}"']
    assert not (tmp_path / "oops").exists()


@pytest.mark.parametrize(
    ("printed", "answer"), [("A", True), ('"second"', False), ("null", None), ("0.25", 0.25), ("Skip", SKIP)]
)
def test_what_a_program_may_print(printed, answer):
    assert Program(python(f"print({printed!r})")).consult(["x", "y"], False, None).value == answer


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"command": python("raise SystemExit(3)")}, "failed with status 3"),
        ({"command": python("print(2)")}, "printed '2'"),
        ({"command": python("")}, "printed ''"),
        ({"command": "./no-such-judge"}, "names no program"),
        ({"command": "'"}, "cannot be split"),
        ({"concurrency": 2}, "needs command"),
        ({"size": 3}, "size needs command or model"),
        ({"command": python("print('a')"), "size": 3}, "must print a JSON array"),
        ({"command": python("print([7])"), "size": 3}, "named 7, which was not in its list"),
        ({"model": "mock", "prompt": "Which?"}, "needs base_url"),
        ({"model": "mock", "command": "true"}, "either command or a model"),
        ({"key": "id"}, "has no field 'id'"),
        ({"output": "answers.jsonl"}, "also the log"),
        ({"log": "fruit.txt"}, "also an input"),
    ],
)
def test_refusals(fruit, tmp_path, options, message):
    paths = {name: tmp_path / value for name, value in options.items() if name in ("log", "output")}
    with pytest.raises(peckorder.InputError, match=message):
        ask(**{"items": "fruit.txt", "log": tmp_path / "answers.jsonl"} | options | paths)


def test_a_program_orders_lists_and_a_key_names_its_items(fruit, tmp_path):
    by_length = python(
        "import json, sys; items = json.load(sys.stdin)['items']; print('[thinking]'); "
        "print(json.dumps(sorted(items, key=lambda item: -len(item['id'])), indent=1))"
    )
    arguments = ["ask", "items.json", "--log", "log.csv", "--size", 3, "--key", "id", "--command", by_length]
    for views in (0, 1):
        (tmp_path / "items.json").write_text(json.dumps([{"id": name, "views": views} for name in FRUIT]))
        result = json.loads(run(*arguments, "--budget", 12, "--json").stdout)
        assert [item["id"] for item in result["order"]] == FRUIT
        assert result["details"]["from_log"] == views * result["questions"]
    assert peckorder.rank("log.csv").order == FRUIT


def test_a_program_that_hangs_is_ended_with_its_children_and_tried_again(fruit, tmp_path):
    (tmp_path / "judge.sh").write_text("[ -e pid ] && echo a && exit; sleep 600 & echo $! > pid; wait")
    result = run(*fruit, "--command", "sh judge.sh", "--budget", 1, "--timeout", 0.5, "--retries", 3)
    assert "retried" in result.stderr and "unplaced" in result.stderr
    with contextlib.suppress(psutil.NoSuchProcess):
        assert psutil.Process(int((tmp_path / "pid").read_text())).status() == psutil.STATUS_ZOMBIE


def test_suggest_names_lists_of_near_rivals(tmp_path):
    rows = [(u, v) for u in range(12) for v in range(u + 1, 12)] + [(0, "new")]
    path = tmp_path / "votes.csv"
    path.write_text("winner,loser\n" + "".join(f"i{u},i{v}\n" for u, v in rows))
    header, first = run("suggest", path, "-n", 1, "--size", 4, "--top", 1).stdout.splitlines()
    assert header == "item_1,item_2,item_3,item_4" and {"i0", "i1"} < set(first.split(","))
    lists = json.loads(run("suggest", path, "-n", 30, "--size", 4, "--json").stdout)["lists"]
    assert "inew" in lists[0]
    assert len(set(map(frozenset, lists))) == 30 and {len(set(each)) for each in lists} == {4}
    assert "only 1 list" in run("suggest", path, "--size", 20).stderr


def test_suggest_names_the_unsettled_pairs_first_and_none_that_met(tmp_path):
    rows = [(u, v) for u in range(12) for v in range(u + 1, 12) if v - u < 4] + [(0, "new")]
    path = tmp_path / "votes.csv"
    path.write_text("winner,loser\n" + "".join(f"i{u},i{v}\n" for u, v in rows))
    header, first, *others = run("suggest", path, "-n", 4).stdout.splitlines()
    assert header == "item_a,item_b" and len(others) == 3 and "inew" in first
    every = json.loads(run("suggest", path, "-n", 999, "--json").stdout)
    pairs = set(map(frozenset, every["pairs"]))
    assert len(pairs) == len(every["pairs"]) == 78 - len(rows) and every["warnings"]
    assert not pairs & {frozenset((f"i{u}", f"i{v}")) for u, v in rows}
    assert len(run("suggest", path, "-n", 999, "--repeats", "--top", 3).stdout.splitlines()) == 1 + 78
