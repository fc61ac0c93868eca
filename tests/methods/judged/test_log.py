"""No answer is lost or paid for twice, and the log is an input like any other."""

import contextlib
import csv
import functools
import json
import operator
import os
import random
import signal
import subprocess
import sys
import threading
import time

import pytest

import peckorder
from peckorder import InputError
from peckorder._api.judging import rank_by_judge
from peckorder._core.entries import Entry, Receipt
from peckorder._methods.judged.log import AnswerLog, logged_entries
from peckorder._methods.judged.log_names import name_of
from tests.helpers.judges import Recorded
from tests.helpers.places import ROOT

ITEMS = range(16)
AWKWARD = ["tie", "a,b", 'say "hi"', "two\nlines", "#7", "007", "Zoë\u2028x", "NA", "item_a"]


@pytest.fixture(params=["answers.jsonl", "answers.csv"])
def log(request, tmp_path):
    return tmp_path / request.param


@pytest.mark.parametrize("options", [{}, {"both_orders": True}, {"top": 3}], ids=str)
def test_failures_and_larger_budgets_go_on_as_one_run(log, options):
    whole = Recorded(slip=9)
    expected = rank_by_judge(ITEMS, whole, 60, **options)
    judges = [Recorded(9, 7, RuntimeError), Recorded(9, 12, KeyboardInterrupt), Recorded(9), Recorded(9)]
    for judge, failure in zip(judges, (RuntimeError, KeyboardInterrupt), strict=False):
        with pytest.raises(failure):
            rank_by_judge(ITEMS, judge, 60, log=log, **options)
    rank_by_judge(ITEMS, judges[2], 35, log=log, **options)
    result = rank_by_judge(reversed(ITEMS), judges[3], 60, log=log, **options)
    assert sorted(question for judge in judges for question in judge.asked) == sorted(whole.asked)
    assert (result.order, result.questions) == (expected.order, 60)
    assert rank_by_judge(ITEMS, Recorded(limit=0), 60, log=log, **options).order == expected.order


def test_answers_in_flight_beside_a_failure_are_kept(log):
    together = threading.Barrier(4, timeout=20)

    def judge(a, b):
        if together.wait() == 0:
            raise TimeoutError
        time.sleep(0.05)

    with pytest.raises(TimeoutError):
        rank_by_judge(ITEMS, judge, concurrency=4, log=log)
    with pytest.raises(InputError, match="gave 'maybe'"):
        rank_by_judge(ITEMS, lambda pairs: ["maybe", *[True] * (len(pairs) - 1)], batched=True, log=log)
    assert rank_by_judge(ITEMS, Recorded(), 0, log=log).questions == 3


def test_other_items_seeds_and_options_reuse_what_they_can(log):
    first, second = Recorded(limit=21), Recorded()
    with pytest.raises(RuntimeError):
        rank_by_judge(ITEMS, first, both_orders=True, log=log)
    result = rank_by_judge(range(3, 19), second, 500, seed=1, log=log)
    assert not set(first.asked) & set(second.asked) and result.order == list(range(18, 2, -1))
    assert result.comparisons == 120 and "about other items" in result.warnings[0]


@pytest.mark.parametrize(
    "entry",
    [
        Entry(("Zoë", 'two\n"lines"'), 0.75, 0, (0.75, 0.25, 0)),
        Entry(("=a", "b", "c"), ("c", "=a"), 0, receipt=Receipt("m", "p", '"3"\n"1"', 12, None)),
    ],
    ids=["version 1", "version 2"],
)
def test_a_line_torn_anywhere_loses_only_itself(log, entry, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    entries = [entry._replace(round=number) for number in (9, 10)]
    ends = []
    with contextlib.closing(AnswerLog(log)) as file:
        for entry in entries:
            file.append(entry)
            ends.append(log.stat().st_size - 1)
    content = log.read_bytes()
    for length in range(len(content)):
        log.write_bytes(content[:length])
        with contextlib.closing(AnswerLog(log)) as file:
            file.append(entries[0])
        with contextlib.closing(AnswerLog(log)) as file:
            assert file.entries == [*entries[: sum(end <= length for end in ends)], entries[0]]


@pytest.mark.parametrize("content", ["precious", "winner,loser\na,b\n", '{"item_a": "x\n{}\n', "[1]\n"])
def test_another_kind_of_file_is_refused_untouched(log, content):
    log.write_text(content)
    with pytest.raises(InputError, match="row 1: is not an answer"):
        rank_by_judge(ITEMS, Recorded(limit=0), log=log)
    assert log.read_text() == content


def test_a_log_in_use_or_out_of_reach_is_refused_before_any_question(log):
    with contextlib.closing(AnswerLog(log)), pytest.raises(InputError, match="another run"):
        rank_by_judge(ITEMS, Recorded(limit=0), log=log)
    with pytest.raises(InputError, match="cannot be written"):
        rank_by_judge(ITEMS, Recorded(limit=0), log=log.parent / "missing" / log.name)


@pytest.mark.parametrize("both_orders", [False, True])
@pytest.mark.parametrize("answers", [(True, False, None), (True, False, None, 0.5, 0.25, 0.9)], ids=len)
@pytest.mark.parametrize("items", [AWKWARD, range(8)], ids=["text", "numbers"])
def test_rank_reads_the_log_with_its_ties_and_probabilities(log, items, answers, both_orders):
    choose = random.Random(0).choice
    result = rank_by_judge(items, lambda a, b: choose(answers), 99, both_orders=both_orders, log=log)
    read = peckorder.rank(log, ratings=True)
    assert (read.cost, read.total_weight) == pytest.approx((result.cost, result.total_weight))
    assert read.ties == result.ties > 0 and read.skipped_rows == 0
    assert dict(zip(read.order, read.ratings, strict=True)) == pytest.approx(
        dict(zip(map(str, result.order), result.ratings, strict=True)), abs=1e-4
    )


def test_a_csv_log_keeps_names_from_being_run_as_formulas(tmp_path):
    log, items = tmp_path / "answers.csv", ["a", "b", "c", "d", "=1+1", "'=1+1", "@x", "-x", "-1"]
    rank_by_judge(items[:4], Recorded(), log=log)
    order = rank_by_judge(items, Recorded(), 36, log=log).order
    cells = {cell for row in csv.reader(log.read_text().splitlines()) for cell in row}
    assert {cell for cell in cells if cell.startswith(tuple("=+-@"))} == {"-1"} and "'=1+1" in cells
    assert rank_by_judge(items, Recorded(limit=0), 36, log=log).order == order == peckorder.rank(log).order


def test_an_upgraded_log_keeps_its_lock_its_mode_and_added_fields(tmp_path):
    log = tmp_path / "answers.jsonl"
    rank_by_judge(["a", "b"], Recorded(), log=log)
    log.write_text(log.read_text().replace("}", ', "note": "mine"}'))
    log.chmod(0o640)
    with contextlib.closing(AnswerLog(log)) as file:
        file.append(Entry(("a", "c"), None, 1))
        with pytest.raises(InputError, match="another run"):
            AnswerLog(log)
    first, second = map(json.loads, log.read_text().splitlines())
    assert (first["note"], first["version"], second["answer"]) == ("mine", 2, None)
    assert log.stat().st_mode & 0o777 == 0o640
    log.write_text(log.read_text().replace('"version": 2', '"version": 3'))
    with pytest.raises(InputError, match="later release"):
        AnswerLog(log)


def test_items_that_change_stop_the_run_unless_a_key_names_them(log):
    class Essay:
        def __init__(self, number):
            self.number = number

        @functools.cached_property
        def merit(self):
            return self.number

    def judge(a, b):
        return a.merit > b.merit

    essays = [Essay(number) for number in range(6)]
    rank_by_judge(essays, judge, log=log)
    with pytest.raises(InputError, match=r"only 0 of its 6 items .* give key"):
        rank_by_judge(essays, Recorded(limit=0), log=log)
    log.unlink()
    essays, key = [Essay(number) for number in range(6)], operator.attrgetter("number")
    first = rank_by_judge(essays, judge, log=log, key=key)
    assert rank_by_judge(essays, Recorded(limit=0), log=log, key=key).order == first.order == essays[::-1]


def test_a_log_of_many_more_or_many_fewer_items_is_used(log):
    rank_by_judge(range(4), Recorded(), log=log)
    assert rank_by_judge(range(30), Recorded(), 60, log=log).details["from_log"] == 6
    assert rank_by_judge(range(3), Recorded(limit=0), log=log).order == [2, 1, 0]


def test_a_log_of_separate_lists_goes_on_with_one_that_it_has_barely_begun(log, tmp_path):
    other = tmp_path / "other.jsonl"
    with contextlib.closing(AnswerLog(log)) as file:
        rank_by_judge(range(100, 120), Recorded(), 30, log=other)
        for entry in [*logged_entries(other), Entry(("0", "1"), 0, 0, (0, 1, 0))]:
            file.append(entry)
    with pytest.raises(InputError, match="only 3 of its 22 items"):
        rank_by_judge([0, 1, 100, *range(200, 220)], Recorded(limit=0), log=log)
    assert rank_by_judge(range(20), Recorded(), 5, log=log).details["from_log"] == 1


def test_names_follow_content():
    class Essay:
        def __init__(self, text):
            self.text, self.itself = text, self

    assert name_of(Essay("x")) == name_of(Essay("x")) != name_of(Essay("y"))
    assert name_of({"b": {2, 1}, "a": 0}) == name_of({"a": 0, "b": {1, 2}})
    assert name_of("x" * 9999) != name_of("x" * 9998 + "y") and len(name_of("x" * 9999)) == 500


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_run_killed_at_random_moments_asks_again_only_what_was_in_flight(tmp_path):
    script = """if True:
        import os, random, signal, threading, time
        from peckorder._api.judging import rank_by_judge
        from tests.helpers.judges import Recorded

        def judge(a, b):
            os.write(1, f"{a} {b}\\n".encode())
            time.sleep(random.random() / 200)
            return Recorded(slip=9)(a, b)

        rank_by_judge(range(16), Recorded(), 30)  # so that each child starts with its kernels loaded
        for _ in range(6):
            if not (child := os.fork()):
                threading.Timer(random.uniform(0, 0.06), os.kill, [os.getpid(), signal.SIGKILL]).start()
                rank_by_judge(range(16), judge, 100, concurrency=2, log=os.environ["LOG"])
                signal.pause()
            os.write(1, f"ended {os.WTERMSIG(os.waitpid(child, 0)[1])}\\n".encode())
    """
    log, rest, whole = tmp_path / "answers.jsonl", Recorded(slip=9), Recorded(slip=9)
    environment = os.environ | {"LOG": str(log)}
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment, text=True)
    runs = [
        {tuple(map(int, line.split())) for line in run.splitlines()}
        for run in printed.split(f"ended {signal.SIGKILL.value}\n")
    ]
    result = rank_by_judge(ITEMS, rest, 100, log=log)
    assert len(runs) == 7 and result.order == rank_by_judge(ITEMS, whole, 100).order
    runs[-1] = set(rest.asked)
    assert set().union(*runs) == set(whole.asked)
    assert all(len(run & set().union(*runs[number + 1 :])) <= 2 for number, run in enumerate(runs))
