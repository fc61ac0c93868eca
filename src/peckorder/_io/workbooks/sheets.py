"""A workbook as a text file: the delimited text of the one sheet that is to be read."""

import contextlib
import io
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import IO, TextIO

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io import limits
from peckorder._io.tables.containers.first_lines import MOST_TITLE_LINES, find_header
from peckorder._io.tables.layouts import Layout, plain
from peckorder._io.text.input_file import InputFile
from peckorder._io.workbooks.filled_cells import Sheet, text_allowance

SheetReader = Callable[[IO[bytes], str], list[Sheet]]


class Workbook(InputFile):
    def __init__(self, file: InputFile, read_sheets: SheetReader, sheet: str | None, wanted: Layout) -> None:
        self.name, self.notes, self.warnings = file.name, [], []
        self._file, self._read_sheets, self._title, self._wanted = file, read_sheets, sheet, wanted

    @contextlib.contextmanager
    def text(self, keep_stray_bytes: bool = False) -> Iterator[TextIO]:
        yield io.TextIOWrapper(io.BytesIO(self._content), "utf-8", newline="\n")

    def size(self) -> int:
        return len(self._content)

    def divisible(self) -> bool:
        return False

    @cached_property
    def _content(self) -> bytes:
        with self._file.seekable() as stream:
            allowance, sheets = text_allowance(stream, self.name), self._load(stream)
        sheet = self._choose(sheets, allowance)
        if len(sheets) > 1:
            self.notes.append(
                f"{self.name}: only the sheet {sheet.title!r} was read; {option('sheet')} chooses another"
            )
        self.warnings += sheet.error_warnings(self.name)
        return sheet.as_text(self.name, allowance).encode()

    def _load(self, stream: IO[bytes]) -> list[Sheet]:
        try:
            return self._read_sheets(stream, self.name)
        except InputError:
            raise
        except BaseException as error:
            # Parsers fail in many ways, and a panic in one written in Rust is not even an Exception.
            if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
                raise
            cause = str(error) or type(error).__name__
            raise InputError(f"{self.name}: not a whole workbook ({cause}). Save it again.") from error

    def _choose(self, sheets: list[Sheet], allowance: limits.Allowance) -> Sheet:
        filled = [sheet for sheet in sheets if _holds_text(sheet)]
        if not filled:
            raise InputError(f"{self.name}: the workbook is empty. Give one with a table.")
        if self._title is not None:
            chosen = [sheet for sheet in sheets if plain(sheet.title) == plain(self._title)]
        else:
            chosen = [sheet for sheet in filled if not sheet.hidden]
            if len(chosen) > 1:
                chosen = [sheet for sheet in chosen if self._has_header(sheet, allowance)]
        if len(chosen) != 1:
            titles = ", ".join(repr(sheet.title) for sheet in sheets)
            example = option("sheet", (chosen or filled)[0].title)
            raise InputError(f"{self.name}: choose a sheet, as in {example}, from {titles}.")
        return chosen[0]

    def _has_header(self, sheet: Sheet, allowance: limits.Allowance) -> bool:
        top = {row: cells for row, cells in sheet.rows.items() if row < MOST_TITLE_LINES}
        lines = Sheet(sheet.title, sheet.hidden, top).as_text(self.name, allowance).split("\n")
        return find_header(lines[:MOST_TITLE_LINES], self._wanted) is not None


def _holds_text(sheet: Sheet) -> bool:
    return any(text.strip() for cells in sheet.rows.values() for text in cells.values())
