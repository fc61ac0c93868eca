"""Excel's xlsx workbooks, read by calamine.

Calamine gives errors and uncomputed formulas as blanks. It allocates the whole rectangle that a sheet's
values span, copies a shared string for each use, and aborts the process if memory runs out. So each sheet's
XML is surveyed first, and one with far-flung values is closed up for calamine.
"""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import IO, Any

from peckorder._io import limits
from peckorder._io.text.xml import XmlReader
from peckorder._io.workbooks.filled_cells import (
    UNCOMPUTED,
    Sheet,
    address,
    cell_text,
    check_sheet_size,
    missing_extra,
    text_allowance,
)

_ROW_OR_CELL = re.compile(
    rb"<(?:\w++:)?(?:row\b([^<>]*+)>|c(?![\w:])([^<>]*+)(?:(?<=/)>|>((?:[^<]++|<(?!/?(?:\w++:)?c[\s>]))*+)))"
)
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*+)(\d*+)["']""")
_TYPE = re.compile(rb"""\st\s*=\s*["'](\w+)""")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s/>]")
_VALUE = re.compile(rb"<(?:\w++:)?v\b[^<>]*+(?<!/)>([^<]*+)")
_STRING_COUNT = re.compile(rb"""uniqueCount\s*=\s*["'](\d+)""")
_MOST_COLUMN_LETTERS = 6
# A rectangle may have this many cells, or this many for each that is filled, before it is closed up.
_FEW_CELLS, _CELLS_PER_VALUE = 1 << 20, 4
# A cell of the rectangle, even an empty one, costs about as much as this many characters.
_SPANNED_CELL_COST = 2


def read_sheets(stream: IO[bytes], name: str) -> list[Sheet]:
    try:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum
    except ImportError as error:
        raise missing_extra(name) from error
    unpacking, allowance = text_allowance(stream, name), text_allowance(stream, name)
    with zipfile.ZipFile(stream) as archive:
        parts = _xml_parts(archive, name, unpacking)
    index, strings = _Index(parts, name), _SharedStrings(parts, name)
    surveys = {
        part: _Survey(parts[part], name, index.stale, strings) for part in parts.keys() & index.parts.values()
    }
    allowance.spend(sum(surveys[part].cost for part in index.listed if part in surveys))
    if closed_up := {part: survey.closed_up() for part, survey in surveys.items() if survey.far_flung}:
        stream = _zipped(parts | closed_up)
    stream.seek(0)
    book, sheets = CalamineWorkbook.from_filelike(stream), []
    for listed in book.sheets_metadata:
        if listed.typ == SheetTypeEnum.WorkSheet:
            sheets.append(Sheet(listed.name, listed.visible != SheetVisibleEnum.Visible))
            survey = surveys[index.parts[listed.name]]
            survey.fill(sheets[-1], book.get_sheet_by_name(listed.name).to_python(skip_empty_area=False))
    return sheets


def _xml_parts(archive: zipfile.ZipFile, name: str, allowance: limits.Allowance) -> dict[str, bytes]:
    """Their contents, by names in lower case."""
    members = [member for member in archive.infolist() if member.filename.lower().endswith((".xml", ".rels"))]
    allowance.spend(sum(member.file_size for member in members))
    parts = {}
    for member in members:
        with archive.open(member) as stream:  # it may hold more than it declares
            parts[member.filename.lower().replace("\\", "/")] = stream.read(member.file_size + 1)
    for content in parts.values():
        if declared := _STRING_COUNT.search(content, 0, 4096):
            limits.check_size(name, int(declared[1]), limits.MOST_SHEET_CELLS, "strings")
            allowance.spend(int(declared[1]))  # calamine makes room for that many
    return parts


def _zipped(parts: dict[str, bytes]) -> IO[bytes]:
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for part, content in parts.items():
            archive.writestr(part, content)
    return stream


class _Index(XmlReader):
    """Which part holds each sheet, and whether the workbook says that its formulas are yet to be computed."""

    def __init__(self, parts: dict[str, bytes], name: str) -> None:
        super().__init__(name)
        self.parts: dict[str, str] = {}
        # The part of each sheet that is listed, even if two sheets have one name or one part.
        self.listed: list[str] = []
        self.stale = False
        self._targets: dict[str, str] = {}
        workbook = min((part for part in parts if part.endswith("workbook.xml")), key=len)
        self._folder, file = posixpath.split(workbook)
        for part in (posixpath.join(self._folder, "_rels", f"{file}.rels"), workbook):
            self.parse(io.BytesIO(parts[part]))

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        values = {key.rpartition(":")[2]: text for key, text in attributes.items()}
        if tag == "Relationship":
            path = posixpath.normpath(posixpath.join(self._folder, values["Target"].lower()))
            self._targets[values["Id"]] = path.lstrip("/")
        elif tag == "sheet":
            self.listed.append(self._targets.get(values.get("id", ""), ""))
            self.parts[values["name"]] = self.listed[-1]
        elif tag == "calcPr":
            self.stale = values.get("fullCalcOnLoad") in ("1", "true")


class _SharedStrings(XmlReader):
    """The lengths of the strings that cells refer to by number."""

    def __init__(self, parts: dict[str, bytes], name: str) -> None:
        super().__init__(name)
        self._lengths: list[int] = []
        for part, content in parts.items():
            if part.endswith("sharedstrings.xml") and content.strip():
                self.parse(io.BytesIO(content))
        self._longest = max(self._lengths, default=0)

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        if tag.rpartition(":")[2] == "si":
            self._lengths.append(0)

    def characters(self, text: str) -> None:
        if self._lengths:
            self._lengths[-1] += len(text)

    def length_in(self, attributes: bytes, inside: bytes) -> int:
        """The length of the shared string that a cell uses, or a bound on it; 0 if it uses none."""
        if b'"s"' not in attributes and b"'s'" not in attributes:
            return 0
        number = inside.removeprefix(b"<v>").removesuffix(b"</v>")
        if not number.isdigit() and len(values := _VALUE.findall(inside)) == 1:
            number = values[0]
        known = number.isdigit() and len(number) < 10 and int(number) < len(self._lengths)
        return self._lengths[int(number)] if known else self._longest


class _Survey:
    """Where a sheet's values lie, which of its cells hold errors, and what reading it will cost."""

    def __init__(self, content: bytes, name: str, stale: bool, strings: _SharedStrings) -> None:
        self._content = content
        self._errors = _errors(content, stale)
        rows, columns, filled, shared = set(), set(), 0, 0
        for row, column, attributes, inside in _filled_cells(content):
            shared += strings.length_in(attributes, inside)
            rows.add(row)
            columns.add(column)
            filled += 1
        self._rows, self._columns = sorted(rows), sorted(columns)
        last_row, last_column = max(rows, default=0), max(columns, default=0)
        check_sheet_size(name, last_row, len(rows) * len(columns))
        spanned = (last_row + 1) * (last_column + 1)
        self.far_flung = spanned > max(_FEW_CELLS, _CELLS_PER_VALUE * filled)
        spanned = len(rows) * len(columns) if self.far_flung else spanned
        self.cost = max(len(content), shared + _SPANNED_CELL_COST * spanned)

    def closed_up(self) -> bytes:
        """The sheet's XML without its empty rows and columns."""
        rows = {row: k for k, row in enumerate(self._rows)}
        columns = {column: k for k, column in enumerate(self._columns)}
        cells = (
            b'<c r="%s"%s>%s</c>'
            % (address(rows[row], columns[column]).encode(), _ADDRESS.sub(b"", rest), inside)
            for row, column, rest, inside in _filled_cells(self._content)
        )
        return b"<worksheet><sheetData><row>%s</row></sheetData></worksheet>" % b"".join(cells)

    def fill(self, sheet: Sheet, values: list[list[Any]]) -> None:
        """Put what calamine read, and the errors, where they stand in the sheet."""
        rows = self._rows if self.far_flung else range(len(values))
        for row, line in zip(rows, values, strict=False):
            placed = zip(self._columns, line, strict=False) if self.far_flung else enumerate(line)
            if cells := {column: cell_text(value) for column, value in placed if value != ""}:
                sheet.rows[row] = cells
        for (row, column), text in self._errors.items():
            sheet.put_error(row, column, text)


def _errors(content: bytes, stale: bool) -> dict[tuple[int, int], str]:
    """What stands in place of a value, by row and column."""
    errors, results = {}, {}
    if b'"e"' not in content and b"'e'" not in content and not _FORMULA.search(content):
        return {}
    for row, column, attributes, inside in _filled_cells(content):
        kind = found[1] if (found := _TYPE.search(attributes)) else b"n"
        if kind == b"e" or _FORMULA.search(inside):
            value = found[1] if (found := _VALUE.search(inside)) else b""
            if kind == b"e" or not (value or kind in (b"str", b"inlineStr")):
                errors[row, column] = value.decode() or UNCOMPUTED
            else:
                results[row, column] = value
    if stale and set(results.values()) == {b"0"}:  # some libraries store 0 as every formula's value
        errors |= dict.fromkeys(results, UNCOMPUTED)
    return errors


def _filled_cells(content: bytes) -> Iterator[tuple[int, int, bytes, bytes]]:
    """Each cell's row, column, attributes and inner XML. One that gives no address follows the one before."""
    row = column = -1
    for match in _ROW_OR_CELL.finditer(content):
        row_attributes, attributes, inside = match.groups()
        stated = _ADDRESS.search(attributes if row_attributes is None else row_attributes)
        if stated and stated[2]:
            row, column = int(stated[2]) - 1, _column(stated[1])
        elif row_attributes is None:
            column += 1
        else:
            row, column = row + 1, -1
        if inside:
            yield row, column, attributes, inside


@lru_cache(1 << 14)
def _column(letters: bytes) -> int:
    if len(letters) > _MOST_COLUMN_LETTERS:
        raise ValueError("a cell's address is too long")
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number - 1
