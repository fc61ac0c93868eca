"""OpenDocument spreadsheets. Their XML counts repeated cells, so a far cell costs nothing to pass over."""

import re
import zipfile
from typing import IO

from peckorder._core.errors import InputError
from peckorder._io import limits
from peckorder._io.text.names import is_error
from peckorder._io.text.xml import XmlReader
from peckorder._io.workbooks.filled_cells import (
    CELL_COST,
    ROW_COST,
    UNCOMPUTED,
    Sheet,
    cell_text,
    check_sheet_size,
    text_allowance,
)

_CELLS = ("table:table-cell", "table:covered-table-cell")
_DURATION = re.compile(r"PT(\d+)H(\d+)M([\d.]+)S")
# The XML is wordy and is never held whole, so its bytes count for less than text does.
_MARKUP_PER_CHARACTER = 4


def read_sheets(stream: IO[bytes], name: str) -> list[Sheet]:
    reader, unpacking = _OdsReader(name, text_allowance(stream, name)), text_allowance(stream, name)
    with zipfile.ZipFile(stream) as archive, archive.open("content.xml") as content:
        unpacking.spend(archive.getinfo("content.xml").file_size // _MARKUP_PER_CHARACTER)
        if b"<" not in content.read(8):
            raise InputError(f"{name}: is password-protected. Save it without a password.")
        content.seek(0)
        reader.parse(content)
    if not reader.is_spreadsheet:
        raise InputError(
            f"{name}: is an OpenDocument file, but no spreadsheet. Save its table as ods or CSV."
        )
    return reader.sheets


class _OdsReader(XmlReader):
    def __init__(self, name: str, allowance: limits.Allowance) -> None:
        super().__init__(name)
        self._allowance = allowance
        self.sheets: list[Sheet] = []
        self.is_spreadsheet = False
        self._style = ""
        self._hidden_styles: set[str] = set()
        self._row = self._column = self._filled = 0
        self._row_repeats = 1
        self._cells: dict[int, str] = {}
        self._error_columns: list[int] = []
        self._cell: dict[str, str] = {}
        # The pieces of each paragraph of the open cell.
        self._paragraphs: list[list[str]] = []
        self._in_paragraph = False
        # How deep the parser is inside a comment or a drawing, whose text is not the cell's.
        self._depth_aside = 0

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if self._depth_aside or tag == "office:annotation" or tag.startswith(("draw:", "table:dde-link")):
            self._depth_aside += 1
        elif tag in _CELLS:
            self._cell, self._paragraphs = attributes, []
        elif tag == "text:p":
            self._paragraphs.append([])
            self._in_paragraph = True
        elif tag == "text:s":
            self.characters(" " * min(_repeats(attributes, "text:c"), 1000))
        elif tag in ("text:tab", "text:line-break"):
            self.characters("\t" if tag == "text:tab" else "\n")
        elif tag == "table:table-row":
            self._row_repeats = _repeats(attributes, "table:number-rows-repeated")
            self._column, self._cells, self._error_columns = 0, {}, []
        elif tag == "table:table":
            hidden = attributes.get("table:style-name") in self._hidden_styles
            self.sheets.append(Sheet(attributes.get("table:name", ""), hidden))
            self._row = 0
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hidden_styles.add(self._style)
        elif tag == "office:spreadsheet":
            self.is_spreadsheet = True

    def closed(self, tag: str) -> None:
        if self._depth_aside:
            self._depth_aside -= 1
        elif tag in _CELLS:
            self._close_cell()
            self._cell, self._paragraphs, self._in_paragraph = {}, [], False
        elif tag == "text:p":
            self._in_paragraph = False
        elif tag == "table:table-row":
            self._close_row()
            self._cells, self._error_columns = {}, []

    def characters(self, text: str) -> None:
        if self._in_paragraph and not self._depth_aside:
            self._allowance.spend(len(text))
            self._paragraphs[-1].append(text)

    def _close_cell(self) -> None:
        first, paragraphs = self._column, [*map("".join, self._paragraphs)]
        self._column += _repeats(self._cell, "table:number-columns-repeated")
        error = _error(self._cell, paragraphs)
        if text := error or _stored(self._cell, "\n".join(paragraphs)):
            limits.check_size(
                self.name, len(self._cells) + self._column - first, limits.MOST_COLUMNS, "columns"
            )
            self._allowance.spend(self._column - first)
            self._cells |= dict.fromkeys(range(first, self._column), text)
            self._error_columns += range(first, self._column) if error else ()

    def _close_row(self) -> None:
        rows = range(self._row, self._row + self._row_repeats)
        self._row = rows.stop
        if self._cells:
            self._filled += len(self._cells) * self._row_repeats
            check_sheet_size(self.name, rows.stop, self._filled)
            cost = ROW_COST + sum(CELL_COST + len(text) for text in self._cells.values())
            self._allowance.spend(cost * self._row_repeats)
            self.sheets[-1].rows |= dict.fromkeys(rows, self._cells)
            self.sheets[-1].errors += [(row, column) for column in self._error_columns for row in rows]


def _repeats(attributes: dict[str, str], key: str) -> int:
    return max(1, int(attributes.get(key, 1)))


def _error(cell: dict[str, str], paragraphs: list[str]) -> str | None:
    shown = "".join(paragraphs)
    if "error" in (cell.get("calcext:value-type"), cell.get("office:value-type")):
        return shown or "#VALUE!"
    if "table:formula" not in cell:
        return None
    # A formula that gives an empty string has no type either, but it does have a paragraph.
    if not paragraphs and "office:value-type" not in cell:
        return UNCOMPUTED
    return shown if is_error(shown) else None


def _stored(cell: dict[str, str], shown: str) -> str:
    """The value behind the text that is shown, so that a number's format does not round it."""
    kind = cell.get("office:value-type")
    if kind in ("float", "percentage", "currency") and "office:value" in cell:
        return cell_text(float(cell["office:value"]))
    if kind == "time" and (duration := _DURATION.fullmatch(cell.get("office:time-value", ""))):
        return ":".join(duration.groups())
    if kind == "boolean":
        return cell.get("office:boolean-value", shown).upper()
    return cell.get("office:date-value") or cell.get("office:string-value") or shown
