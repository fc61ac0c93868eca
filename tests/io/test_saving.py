"""Each ordinary way of saving a table gives the clean file's comparisons, or a message with the cause."""

import csv
import gzip
import json
import re
import sys
import zipfile

import pyarrow as pa
import pyarrow.feather
import pytest

import peckorder
from peckorder._io.text import encodings, input_file
from tests.helpers.reading import delimited, save, totals, workbook

HEADER = ["winner", "loser", "weight"]
ROWS = [["Zoë Müller", "007", 1200.5], ["007", "O'Neil, Al", 3], ["O'Neil, Al", "Zoë Müller", 1]]
TOTALS = {(winner, loser): weight for winner, loser, weight in ROWS}


def json_lines(rows):
    return "".join(
        json.dumps(dict(zip(rows[0], row, strict=True)), ensure_ascii=False) + "\n" for row in rows[1:]
    )


TEXTS = {"csv": delimited, "tsv": lambda rows: delimited(rows, "\t"), "jsonl": json_lines}
WRITERS = TEXTS | {"xlsx": workbook}
OF_TEXT = {
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-8-sig", "cp1252", "utf-32")},
    **{name: lambda text, name=name: text.encode(name) for name in ("utf-16", "utf-16-le", "utf-16-be")},
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "doubled line ends": lambda text: text.replace("\n", "\r\r\n"),
    "no last line end": str.rstrip,
    "blank lines round": lambda text: f"\n \n{text}\n  \n",
    "comments": lambda text: f"# winner and loser of each game\n{text}# the end\n",
    "fenced": lambda text: f"```text\n{text}```\n",
    "DOS end mark": lambda text: text + "\x1a",
    "decomposed": lambda text: text.replace("ë", "e\u0308", 1),
    "zero-width space": lambda text: text.replace("Zoë", "\u200bZoë", 1),
    "zstd": lambda text: pa.compress(text.encode(), "zstd", asbytes=True),
}
OF_CELLS = {
    "header case": lambda rows: [[" Winner", "LOSER ", "Weight"], *rows[1:]],
    "column order": lambda rows: [row[::-1] for row in rows],
    "extra column": lambda rows: [[k or "no", *row] for k, row in enumerate(rows)],
    "padded": lambda rows: [[f" {cell}\u00a0" for cell in row] for row in rows],
}
OF_SHEETS = {
    "title": lambda rows: [["Winner and loser by game", "", ""], ["", "", ""], *rows],
    "empty row": lambda rows: [*rows[:2], ["", "", ""], *rows[2:]],
    "empty columns": lambda rows: [["", *row, ""] for row in rows],
    "note on two lines": lambda rows: [[*row, 'a,\n"b"' if k else "note"] for k, row in enumerate(rows)],
}


@pytest.mark.parametrize("kind", TEXTS)
@pytest.mark.parametrize("way", OF_TEXT)
def test_ways_of_saving_text(tmp_path, kind, way):
    assert totals(save(tmp_path, OF_TEXT[way](TEXTS[kind]([HEADER, *ROWS])))) == TOTALS


@pytest.mark.parametrize(
    ("kind", "way"),
    [(kind, way) for kind in WRITERS for way in OF_CELLS | (OF_SHEETS if kind != "jsonl" else {})],
)
def test_ways_of_laying_out_cells(tmp_path, kind, way):
    assert totals(save(tmp_path, WRITERS[kind]((OF_CELLS | OF_SHEETS)[way]([HEADER, *ROWS])))) == TOTALS


@pytest.mark.parametrize(
    "content",
    [
        delimited([HEADER, *ROWS], quoting=csv.QUOTE_ALL).replace('","', '", "'),
        "sep=;\n" + delimited([HEADER, *ROWS], ";").replace(".5", ",5"),
        "# " + delimited([HEADER, *ROWS], " "),
        delimited([["From", "To", "count"], *ROWS]),
        delimited(ROWS, ";").replace(".5", ",5"),
        "% asym\n" + delimited(ROWS, " ").replace("\n", "\n# two words\n"),
        "| winner | loser | weight |\n|---|:---|---:|\n"
        + "".join(f"| {u} | {v} | {w} |\n" for u, v, w in ROWS),
        "# arcs from winner to loser\n" + delimited(ROWS, " "),
        json.dumps(ROWS),
        "\n".join(map(json.dumps, ROWS)),
        "```json\n" + json.dumps([dict(zip(HEADER, row, strict=True)) for row in ROWS], indent=1) + "\n```",
    ],
)
def test_dialects(tmp_path, content):
    assert totals(save(tmp_path, content)) == TOTALS


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (["", "New", 1], "'winner' is empty"),
        (["New", "007", -1], "negative"),
        (["New", "007", "#DIV/0!"], "finite number"),
        (["New", "007", "1,200.5"], "written like 1200.5"),
        (["New", "007", "nan"], "finite number"),
    ],
)
def test_bad_rows_are_refused_or_counted(tmp_path, kind, bad, message):
    path = save(tmp_path, WRITERS[kind]([HEADER, ROWS[0], bad, *ROWS[1:], bad]))
    place = f"data, row {2 if kind == 'jsonl' else 3}"
    with pytest.raises(peckorder.InputError, match=f"{place}: .*{message}"):
        peckorder.inspect(path)
    source = peckorder.read(path, skip_bad_rows=True)
    assert totals(source) == TOTALS
    facts = peckorder.inspect(source)
    assert (facts.items, facts.skipped_rows) == (3, 2)
    assert any("bad rows skipped: 2" in warning and place in warning for warning in facts.warnings)


@pytest.mark.parametrize(
    ("content", "skipped"),
    [
        ("winner,loser\nx\na,b\nx,y,z\nwinner,loser\n", 3),
        ("left,right,winner\nx,y,lfet\na,b,left\n", 1),
        ('{"winner":\n{"winner":"a","loser":"b"}\n7\n{"winner":"x"}\n', 3),
        ("A: a b\nB: x x\n", 1),
        ("item,rank 1,rank 2\na,1,\nx,first,1\nb,2,\n", 1),
        ("# ALTERNATIVE NAME 1: a\n# ALTERNATIVE NAME 2: b\n1: 1,2\n1: 1,3\nnonsense\n", 2),
    ],
)
def test_every_kind_of_bad_row_can_be_skipped(tmp_path, content, skipped):
    with pytest.raises(peckorder.InputError, match=r"(row|line) \d"):
        peckorder.inspect(save(tmp_path, content))
    source = peckorder.read(tmp_path / "data", skip_bad_rows=True)
    assert totals(source) == {("a", "b"): 1}
    assert (source.labels, source.description.skipped_rows) == (["a", "b"], skipped)


def test_a_guessed_code_page_is_said_and_a_mixed_file_refused(tmp_path, monkeypatch):
    text = delimited([HEADER, *ROWS])
    assert "Windows-1252" in peckorder.inspect(save(tmp_path, text.encode("cp1252"))).warnings[0]
    assert totals(peckorder.read(save(tmp_path, text.encode("mac_roman")), encoding="mac_roman")) == TOTALS
    with pytest.raises(peckorder.InputError, match=r"line 5: not utf-8.*encoding"):
        peckorder.inspect(save(tmp_path, text.encode() + b"Andr\xe9,007,1\n"))
    for module in (encodings, input_file):
        monkeypatch.setattr(module, "SAMPLE_BYTES", 20)
    with pytest.raises(peckorder.InputError, match="line 2: not utf-8"):
        peckorder.inspect(save(tmp_path, text.encode("cp1252")))


@pytest.mark.parametrize("content", ["u,v\n1,2\n2,3\n", "p,q,r\na,b,1\n", "item1,item2\nann,bo\n"])
def test_an_unknown_header_is_refused(tmp_path, content):
    with pytest.raises(peckorder.InputError, match=r"cannot tell who won"):
        peckorder.inspect(save(tmp_path, content))
    winner, loser = content.split("\n")[0].split(",")[:2]
    assert (winner, loser) not in totals(peckorder.read(tmp_path / "data", winner=winner, loser=loser))
    assert (winner, loser) in totals(peckorder.read(tmp_path / "data", winner="1", loser="2"))


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("pecker,pecked\nann,bo\nbo,cy\ncy,ann\n", "row 1: .*may be a header"),
        ("winner,loser\nCy,\uff23\uff59\n", "differ only in width"),
        ("winner,loser\nO'Neil,O\u2019Neil\n", "differ only in .*punctuation"),
        ("a,b\nwinner,loser\nb,c\n", "taken as its title"),
        ("dataset,winner,loser\nx,a,b\n", "by='dataset'"),
    ],
)
def test_doubtful_readings_get_a_warning(tmp_path, content, warning):
    assert re.search(warning, peckorder.inspect(save(tmp_path, content)).warnings[0])


def test_sheets(tmp_path):
    games, other = [HEADER, *ROWS], [HEADER, [7, 2.5, 1]]
    path = save(tmp_path, workbook(Notes=[["From the club"]], Games=games, Empty=[]))
    assert totals(path) == TOTALS
    assert "only the sheet 'Games'" in peckorder.inspect(path).notes[0]
    path = save(tmp_path, workbook(Games=games, Other=other))
    with pytest.raises(peckorder.InputError, match="from 'Games', 'Other'"):
        peckorder.inspect(path)
    assert totals(peckorder.read(path, sheet="other")) == {("7", "2.5"): 1}


def test_a_workbook_without_the_extra(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "data", "w") as archive:
        archive.writestr("xl/workbook.xml", "")
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(peckorder.InputError, match=r"pip install 'peckorder\[excel\]'"):
        peckorder.inspect(tmp_path / "data")


def test_arrow_files_and_streams(tmp_path):
    table = pa.table([*map(list, zip(*ROWS, strict=True))], HEADER)
    pyarrow.feather.write_feather(table, tmp_path / "file")
    with pa.ipc.new_stream(tmp_path / "stream", table.schema) as writer:
        writer.write(table)
    packed = save(tmp_path, gzip.compress((tmp_path / "file").read_bytes()))
    assert totals(tmp_path / "file") == totals(tmp_path / "stream") == totals(packed) == TOTALS


def test_folders_and_wildcards(tmp_path):
    (tmp_path / "2021").mkdir()
    for name, row in zip(("a.csv", "b[1].csv", "2021/c.csv"), ROWS, strict=True):
        save(tmp_path, delimited([HEADER, row]), name)
    save(tmp_path, b"\0", ".DS_Store")
    assert totals(tmp_path) == totals(tmp_path / "**" / "*.csv") == TOTALS
    assert (len(totals(tmp_path / "*.csv")), len(totals(tmp_path / "b[1].csv"))) == (2, 1)
    with pytest.raises(peckorder.InputError, match="no such file"):
        peckorder.read(tmp_path / "*.tsv")
