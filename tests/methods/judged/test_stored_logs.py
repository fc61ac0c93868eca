"""Logs of every version open whole and go on. Release 70c1efc wrote those of version 1, and was stopped."""

import csv
import shutil

import pytest

import peckorder
from peckorder._api.judging import rank_by_judge
from peckorder._methods.judged.log import logged_entries
from peckorder._methods.judged.log_names import name_of
from peckorder._methods.judged.replies import SKIP
from tests.helpers.places import STORED

ITEMS = ["=1+1", "'=1+1", "-x", "a,b", 'say "hi"', "two\nlines", "Zoë", "x" * 600, 7]
ITEMS += [{"id": 1, "text": "é"}, ("p", 2), "007"]
# With each: the ties, total weight and cost that the release read in it.
VERSION_1 = [
    ("pairs.jsonl", {}, (2, 20, 1.2)),
    ("pairs.csv", {}, (2, 20, 1.2)),
    ("both-orders.jsonl", {"both_orders": True}, (1, 9, 0.6)),
    ("both-orders.csv", {"both_orders": True}, (1, 9, 0.6)),
    ("top.jsonl", {"top": 3}, (2, 20, 1.2)),
]


def answer(a, b):
    """Earlier items are better, but for some ties, doubts and slips."""
    first, second = ITEMS.index(a), ITEMS.index(b)
    lead = second - first
    if abs(lead) == 1 and min(first, second) % 4 == 0:
        return None
    return 0.5 + lead / 10 if abs(lead) == 2 else (lead > 0) != (first * second % 11 == 3)


def facts_of(log):
    read = peckorder.rank(log)
    return pytest.approx((read.ties, read.total_weight, read.cost))


@pytest.mark.parametrize(("name", "options", "facts"), VERSION_1, ids=[name for name, *_ in VERSION_1])
def test_version_1_goes_on_without_a_repeated_question(tmp_path, name, options, facts):
    log, asked = tmp_path / name, []
    shutil.copy(STORED / "judge-log-1" / name, log)
    before = logged_entries(log)
    assert len(before) == 22 and facts_of(log) == facts

    def judge(a, b):
        asked.append((name_of(a), name_of(b)))
        return answer(a, b)

    result = rank_by_judge(ITEMS, judge, 44, log=log, **options)
    assert (result.details["from_log"], len(asked), result.warnings) == (22, 22, [])
    assert len({*asked, *(entry.shown for entry in before)}) == 44 and logged_entries(log)[:22] == before
    assert result.order == rank_by_judge(ITEMS, answer, 44, **options).order


@pytest.mark.parametrize(("name", "options", "facts"), VERSION_1[2:4], ids=["jsonl", "csv"])
def test_version_1_becomes_version_2_whole(tmp_path, name, options, facts):
    log = tmp_path / name
    shutil.copy(STORED / "judge-log-1" / name, log)
    before = logged_entries(log)
    assert rank_by_judge(ITEMS, lambda items: SKIP, 23, size=3, log=log).skipped == 1
    assert logged_entries(log)[:22] == before and facts_of(log) == facts
    assert peckorder.rank(log).layout == "a judge's log"


@pytest.mark.parametrize("name", ["model.jsonl", "model.csv"])
def test_version_2_opens_whole(tmp_path, name):
    """A model was asked about six pairs and then twelve lists. It repeated an item once, and refused one."""
    log = tmp_path / name
    shutil.copy(STORED / "judge-log-2" / name, log)
    result = rank_by_judge(ITEMS, sorted, 0, size=4, log=log)
    assert (result.questions, result.repairs, result.unplaced) == (18, 1, ["Zoë"])
    assert (result.prompt_tokens, result.cost) == (50 * (18 - result.skipped), 0)
    read = peckorder.rank(log)
    assert (read.comparisons, read.skipped_rows) == (result.comparisons, result.skipped)
    assert {"=1+1", "'=1+1", "two\nlines"} < set(read.order)


def test_version_2_saved_in_another_dialect_is_not_read_without_its_lists(tmp_path):
    log = tmp_path / "model.csv"
    with (
        open(STORED / "judge-log-2" / log.name, encoding="utf-8") as old,
        open(log, "w", encoding="utf-8") as new,
    ):
        csv.writer(new, delimiter=";").writerows(csv.reader(old))
    with pytest.raises(peckorder.InputError, match="row 1: is not an answer"):
        peckorder.rank(log)
