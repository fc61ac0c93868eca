"""Workbooks of each kind: values, errors, uncomputed formulas and far cells."""

import datetime
import io
import tracemalloc

import pytest

import peckorder
from peckorder._io.formats import identify
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from tests.helpers.formats import as_ods, as_xls
from tests.helpers.reading import save, totals, workbook

HEADER = ["winner", "loser", "weight"]


def as_xlsx(rows):
    return workbook([[str(cell) if isinstance(cell, Exception) else cell for cell in row] for row in rows])


def with_xlsxwriter(fill):
    pytest.importorskip("python_calamine")
    with pytest.importorskip("xlsxwriter").Workbook(stream := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for row, cells in enumerate([HEADER, ["a", "b", 2], ["b", "c", 3]]):
            sheet.write_row(row, 0, cells)
        fill(book, sheet)
    return stream.getvalue()


def text_of(path):
    return identify(InputFile(str(path)), None, None, Options().wanted)[0].whole_text()


@pytest.mark.parametrize("write", [as_xlsx, as_xls, as_ods])
def test_values(tmp_path, write):
    path = save(tmp_path, write([HEADER, ["Zoë", 7, 2.5], [], [7, "007", 1]]))
    assert totals(path) == {("Zoë", "7"): 2.5, ("7", "007"): 1}


@pytest.mark.parametrize("write", [as_xlsx, as_xls, as_ods])
def test_an_error_is_no_blank(tmp_path, write):
    rows = [["", "a", "b"], ["a", 0, 1], ["b", ArithmeticError("#DIV/0!"), 0]]
    with pytest.raises(peckorder.InputError, match=r"row 3.*#DIV/0!"):
        peckorder.inspect(save(tmp_path, write(rows)))
    path = save(tmp_path, write([[*HEADER, "ratio"], ["a", "b", 1, ArithmeticError("#REF!")]]))
    assert totals(path) == {("a", "b"): 1}
    assert "no value: 1, such as #REF! in D2" in " ".join(peckorder.inspect(path).warnings)


@pytest.mark.parametrize(
    "make",
    [
        lambda: workbook([HEADER, ["a", "b", "=1+1"]]),
        lambda: with_xlsxwriter(lambda _, sheet: sheet.write_formula("C2", "=1+1")),
        lambda: as_ods([HEADER, ["a", "b", '<table:table-cell table:formula="of:=1+1"/>']]),
    ],
)
def test_an_uncomputed_formula_is_no_blank_or_zero(tmp_path, make):
    with pytest.raises(peckorder.InputError, match=r"row 2.*#UNCOMPUTED!"):
        peckorder.inspect(save(tmp_path, make()))


@pytest.mark.parametrize("rows", [[HEADER, ["a", "#REF!", 1]], [["a > b"], ["b > #REF!"]]])
def test_an_error_is_no_name(tmp_path, rows):
    with pytest.raises(peckorder.InputError, match=r" 2: .*#REF!"):
        peckorder.inspect(save(tmp_path, workbook(rows)))


def test_a_computed_formula_gives_its_value(tmp_path):
    content = with_xlsxwriter(lambda _, sheet: sheet.write_formula("C2", "=2+3", value=5))
    assert totals(save(tmp_path, content)) == {("a", "b"): 5, ("b", "c"): 3}


def test_formatted_far_cells_are_empty(tmp_path):
    content = with_xlsxwriter(
        lambda book, sheet: sheet.write_blank("XFD1048576", None, book.add_format({"bold": 1}))
    )
    assert totals(save(tmp_path, content)) == {("a", "b"): 2, ("b", "c"): 3}
    padding = '<table:table-cell table:number-columns-repeated="16381"/>'
    assert totals(save(tmp_path, as_ods([HEADER, ["a", "b", 2, padding], 1048574]))) == {("a", "b"): 2}


def test_a_stray_value_costs_no_rectangle(tmp_path):
    def fill(book, sheet):
        sheet.write_datetime("E2", datetime.date(2020, 1, 2), book.add_format({"num_format": "yyyy-mm-dd"}))
        sheet.write("CQ1048576", "stray")

    path = save(tmp_path, with_xlsxwriter(fill))
    text_of(path)  # imports are not counted
    tracemalloc.start()
    text = text_of(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    lines = text.splitlines()
    assert (lines[1], lines[1048575]) == ("a\tb\t2\t2020-01-02\t", "\t\t\t\tstray")
    assert peak < 30e6


def test_ods_cells(tmp_path):
    comment = "<office:annotation><text:p>late</text:p></office:annotation>"
    cells = [
        f"<table:table-cell>{comment}"
        '<text:p>a<text:s text:c="2"/><text:span>b</text:span></text:p></table:table-cell>',
        '<table:table-cell table:number-columns-repeated="2" '
        'office:value-type="percentage" office:value="0.125">'
        "<text:p>13%</text:p></table:table-cell>",
        "<table:covered-table-cell/>",
        '<table:table-cell office:value-type="date" office:date-value="2020-01-02"/>',
    ]
    assert text_of(save(tmp_path, as_ods([2, cells]))) == "\n\na  b\t0.125\t0.125\t2020-01-02\n"
