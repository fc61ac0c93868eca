"""The table of formats: each is recognised however it was saved, and none is taken for another."""

import gzip
import json
import subprocess
import sys

import pytest

import peckorder
from peckorder._io import formats
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from tests.helpers.formats import SAMPLE_TOTALS, TEXT_SAMPLES
from tests.helpers.reading import save, totals

SAVINGS = {
    "plain": str.encode,
    "windows": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "old mac": lambda text: text.replace("\n", "\r").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "cp1252": lambda text: text.encode("cp1252"),
    "gzip": lambda text: gzip.compress(text.encode()),
    "untidy": lambda text: ("\n\n" + text.replace("\n", "  \n\n")).encode(),
    "no last line end": lambda text: text.rstrip().encode(),
}


def kind_of(path):
    return formats.identify(InputFile(str(path)), None, None, Options().wanted)[1]


@pytest.mark.parametrize("saving", SAVINGS)
@pytest.mark.parametrize("kind", TEXT_SAMPLES)
def test_each_format_however_it_is_saved(tmp_path, kind, saving):
    path = save(tmp_path, SAVINGS[saving](TEXT_SAMPLES[kind]))
    expected = {("1", "2"): 2, ("2", "3"): 1} if kind in ("dimacs", "mtx") else SAMPLE_TOTALS
    assert kind_of(path) == kind
    assert totals(path) == expected
    assert totals(peckorder.read(path, reverse=True)) == {pair[::-1]: wins for pair, wins in expected.items()}


@pytest.mark.parametrize("content", ["", "winner,loser\na,b\n"])
@pytest.mark.parametrize("kind", TEXT_SAMPLES)
def test_an_empty_file_or_a_table_is_not_of_the_format(tmp_path, kind, content):
    with pytest.raises(peckorder.InputError, match="data"):
        peckorder.inspect(peckorder.read(save(tmp_path, content), format=kind))


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        ("1 2\n2 0\n3 0\n4 0\n", "csv"),
        ("p q\na b\n", "csv"),
        ("#" * 80 + "\nwinner,loser\na,b\n", "csv"),
        ("graph table\ndigraph graph\n", "csv"),
        ('winner,loser,answer\na,b,"so\nx > 2 * 3\n#/Candidates: x\n"\n', "csv"),
        ('winner,loser,pgn\na,b,"[Event ""x""]\n[White ""a""]\n[Black ""b""]\n"\n', "csv"),
        ('["a", "b"]\n["b", "c"]\n', "jsonl"),
        ("3: a > b = c\n2: c > Smith #2\n", "rankings"),
        ("3: 1/2, 3/4\n2: 3/4, 1/2\n", "rankings"),
        ("2: AC/DC > U2\n", "rankings"),
    ],
)
def test_look_alikes_keep_their_format(tmp_path, content, kind):
    assert kind_of(save(tmp_path, content)) == kind


def test_a_suffix_settles_only_what_content_does_not(tmp_path):
    assert kind_of(save(tmp_path, "a > b\nc\n", "poll.cvotes")) == "cef"
    assert kind_of(save(tmp_path, gzip.compress(b"1: a > b\n"), "poll.ABIF.gz")) == "abif"
    assert kind_of(save(tmp_path, "winner,loser\na,b\n", "poll.blt")) == "csv"
    assert kind_of(save(tmp_path, "a,b\n", "games.pgn.csv")) == "csv"


def test_every_reader_in_the_table_exists():
    assert all(callable(formats._reader(kind)) for kind, format in formats.FORMATS.items() if format.reader)


def test_the_table_is_cheap_to_import():
    code = "import sys, peckorder._io.formats; print(sorted({'numpy', 'pyarrow'} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "[]\n"


def test_plain_csv_is_read_without_the_slow_imports(tmp_path):
    code = "import sys, peckorder; peckorder.inspect(sys.argv[1])\n"
    code += "print({'pandas', 'pyarrow.compute'} & set(sys.modules))"
    path = save(tmp_path, "winner,loser\na,b\n")
    assert subprocess.check_output([sys.executable, "-c", code, path], text=True) == "set()\n"


def test_linked_folders_are_read_once(tmp_path):
    for folder, row in (("top", "a,b"), ("top/inner", "b,c"), ("apart", "c,d")):
        (tmp_path / folder).mkdir()
        save(tmp_path / folder, f"winner,loser\n{row}\n")
    save(tmp_path, "winner,loser\nnot,wanted\n")
    for link, target in (("elsewhere", "apart"), ("again", "top/inner"), ("loop", "top"), ("up", ".")):
        (tmp_path / "top" / link).symlink_to(tmp_path / target)
    assert totals(tmp_path / "top") == {("a", "b"): 1, ("b", "c"): 1, ("c", "d"): 1}


def test_the_shared_cases(shared_data):
    cases = shared_data.parent / "cases"
    expected = json.loads((cases / "expected.json").read_text())
    names = [name for name in expected if name.startswith(("election.", "scored.", "games.", "graph."))]
    assert len(names) == 11
    for name in names:
        result, wanted = peckorder.rank(cases / name), expected[name]
        found = (result.order, result.cost, result.total_weight, result.ties)
        assert found == (wanted["order"], wanted["cost"], wanted["total_weight"], wanted.get("ties", 0)), name
