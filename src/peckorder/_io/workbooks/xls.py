"""Excel's binary workbooks of 1997 to 2003, read by xlrd, which unlike calamine tells errors from blanks."""

import datetime
import io
from typing import IO, Any

from peckorder._core.errors import InputError
from peckorder._io import limits
from peckorder._io.workbooks.filled_cells import Sheet, cell_text, missing_extra, text_allowance


def read_sheets(stream: IO[bytes], name: str) -> list[Sheet]:
    try:
        import xlrd
    except ImportError as error:
        raise missing_extra(name) from error
    limits.check_size(name, stream.seek(0, io.SEEK_END), limits.MOST_LOADED_BYTES, "bytes")
    allowance = text_allowance(stream, name)
    try:
        book = xlrd.open_workbook(file_contents=stream.read(), logfile=io.StringIO(), ragged_rows=True)
    except xlrd.XLRDError as error:
        raise InputError(
            f"{name}: is password-protected, damaged or not a workbook ({error}). Save it as plain xlsx."
        ) from error
    sheets = []
    for listed in book.sheets():
        sheets.append(sheet := Sheet(listed.name, listed.visibility != 0))
        for row, cells in enumerate(listed.get_rows()):
            allowance.spend(sum(len(cell.value) for cell in cells if cell.ctype == xlrd.XL_CELL_TEXT))
            for column, cell in enumerate(cells):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    sheet.put_error(row, column, xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
                elif cell.value != "":
                    sheet.rows.setdefault(row, {})[column] = cell_text(_value(cell, book.datemode))
    return sheets


def _value(cell: Any, date_mode: int) -> Any:
    """Dates and truth values are stored as numbers."""
    import xlrd

    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype != xlrd.XL_CELL_DATE or not 0 <= cell.value < 2_900_000:  # days until about the year 9999
        return cell.value
    moment = xlrd.xldate_as_datetime(cell.value, date_mode)
    if cell.value < 1:
        return moment.time()
    return moment.date() if moment.time() == datetime.time() else moment
