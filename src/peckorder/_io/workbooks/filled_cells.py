"""The filled cells of a sheet, as text, whatever kind of workbook they came from."""

import csv
import datetime
import io
from dataclasses import dataclass, field
from typing import IO, Any

from peckorder._core.errors import InputError
from peckorder._io import limits
from peckorder._io.text.names import spelt_out

# Stands for a formula whose value was never stored, as when a script wrote the workbook.
UNCOMPUTED = "#UNCOMPUTED!"
# The characters that any workbook may hold, and those that each byte of the file adds.
_FREE_CHARACTERS, _CHARACTERS_PER_BYTE = 1 << 24, 200
# A filled cell and a filled row cost about as much time and memory as this many characters.
CELL_COST, ROW_COST = 16, 100


@dataclass
class Sheet:
    """Rows and columns are numbered from 0."""

    title: str
    hidden: bool
    # The cells that hold something, by row and then by column.
    rows: dict[int, dict[int, str]] = field(default_factory=dict)
    # The row and column of each cell that holds an error, such as #DIV/0!, in place of a value.
    errors: list[tuple[int, int]] = field(default_factory=list)

    def put_error(self, row: int, column: int, text: str) -> None:
        self.rows.setdefault(row, {})[column] = text
        self.errors.append((row, column))

    def as_text(self, name: str, allowance: limits.Allowance) -> str:
        """Empty columns are left out; empty rows stay, so that row numbers are the sheet's."""
        used = sorted({column for cells in self.rows.values() for column in cells})
        check_sheet_size(name, max(self.rows, default=0), len(self.rows) * len(used))
        allowance.spend(sum(len(used) + sum(map(len, cells.values())) for cells in self.rows.values()))
        text, written = io.StringIO(), 0
        writer = csv.writer(text, delimiter="\t", lineterminator="\n")
        for row, cells in sorted(self.rows.items()):
            text.write("\n" * (row - written))
            written = row + 1
            if len(used) == 1:  # whole lines, as when CSV is pasted in or each cell is a ranking
                text.write(f"{cells[used[0]]}\n")
            else:
                writer.writerow([cells.get(column, "") for column in used])
        return text.getvalue()

    def error_warnings(self, name: str) -> list[str]:
        if not self.errors:
            return []
        row, column = min(self.errors)
        text = self.rows[row][column]
        example = f"{text} in {address(row, column)}"
        if text == UNCOMPUTED:
            example += "; open the workbook in a spreadsheet and save it, to compute its formulas"
        return [f"{name}: cells that hold no value: {len(self.errors):,}, such as {example}"]


def text_allowance(stream: IO[bytes], name: str) -> limits.Allowance:
    """A repeated row or a shared string lets a small file stand for any amount of text."""
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    most = min(_FREE_CHARACTERS + _CHARACTERS_PER_BYTE * size, limits.MOST_LOADED_BYTES)
    return limits.Allowance(name, most, "characters' worth of cells")


def check_sheet_size(name: str, last_row: int, cells: int) -> None:
    limits.check_size(name, last_row, limits.MOST_SHEET_ROWS, "rows in a sheet")
    limits.check_size(name, cells, limits.MOST_SHEET_CELLS, "cells in a sheet")


def address(row: int, column: int) -> str:
    letters, left = "", column + 1
    while left:
        left, letter = divmod(left - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def cell_text(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return value.isoformat() if isinstance(value, datetime.date) else spelt_out(value).replace("\r\n", "\n")


def missing_extra(name: str) -> InputError:
    return InputError(f"{name}: reading a workbook needs an extra: pip install 'peckorder[excel]'")
