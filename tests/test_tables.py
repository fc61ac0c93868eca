"""Tables as people save them give the clean file's result, or a message that names the cause."""

import json

import pytest

import peckorder
from peckorder._readers.tables import delimited


@pytest.fixture
def ranked(tmp_path):
    def rank(text):
        (tmp_path / "data").write_text(text, encoding="utf-8")
        return peckorder.rank(tmp_path / "data", method="wins")

    return rank


@pytest.mark.parametrize("name", ["New\u00a0York", "New\u202fYork", "New York\0\0"])
def test_invisible_differences_do_not_split_an_item(ranked, name):
    assert ranked(f"winner,loser\na,New York\n{name},b\n").order == ["a", "New York", "b"]


def test_names_that_differ_in_case_get_a_warning(ranked):
    result = ranked("winner,loser\nann,Bob\nBob,Ann\n")
    assert result.items == 3
    assert any("'Ann' and 'ann' differ only in case" in warning for warning in result.warnings)
    assert not any("in case" in warning for warning in ranked("winner,loser\nann,Bob\n").warnings)


def test_a_point_that_may_mark_thousands_is_refused(ranked):
    with pytest.raises(peckorder.InputError, match=r"row 3.*'1\.200'.*thousands"):
        ranked("winner;loser;weight\na;b;1,5\nb;a;1.200\n")
    assert ranked("winner;loser;weight\na;b;1.5\nb;a;0.125\n").cost == 0.125
    assert ranked("winner,loser,weight\na,b,2\nb,a,1.250\n").cost == 1.25


@pytest.mark.parametrize("indent", [None, 2])
def test_json_arrays(ranked, indent):
    rows = [{"winner": "007", "loser": 7}, {"winner": 7, "loser": "NA"}]
    assert ranked(json.dumps(rows, indent=indent)).order == ["007", "7", "NA"]
    with pytest.raises(peckorder.InputError, match="not a JSON array"):
        ranked(json.dumps(rows, indent=indent)[:-1])
    with pytest.raises(peckorder.InputError, match="row 3: not a JSON object"):
        ranked(json.dumps([*rows, 5], indent=indent))


@pytest.mark.parametrize("bad", ["a,b,c", "a,"])
def test_row_numbers_hold_across_blocks(ranked, monkeypatch, bad):
    monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 9)
    with pytest.raises(peckorder.InputError, match="row 102:"):
        ranked("winner,loser\n" + "a,b\n" * 100 + f"{bad}\n" + "a,b\n" * 100)
