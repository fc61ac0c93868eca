"""A table in any format: its headings, a sample of each column to judge it by, and its rows in chunks."""

import fnmatch
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.options import BadRows
from peckorder._io.tables.arrow_cells import text_array
from peckorder._io.tables.cells import text_of
from peckorder._io.tables.column import Column, listed
from peckorder._io.tables.joins import JoinedColumn
from peckorder._io.tables.layouts import plain

HEAD_ROWS = 4_000


class Request(NamedTuple):
    """The columns to read, by position, and how."""

    columns: Sequence[int]
    bad: BadRows
    # Whether a row may stop short, as lists of names do.
    ragged: bool = False
    # The columns that are by now known to have too many different cells to be worth a dictionary.
    varied: Callable[[], Collection[int]] = tuple


class Table(ABC):
    """Where a reader passes over a row it leaves an empty one, which keeps the numbering and the count."""

    # Without a header, the headings are the numbers from 1.
    headed = True
    # The number that messages give to the first row.
    first_row = 1
    decimal_comma = False
    # Whether the first rows have all sorts of lengths, as lists do.
    ragged = False
    # Whether the header is a line of text, which files that were joined end to end repeat.
    header_line = False
    # A second row of headings, as surveys have.
    subheadings: Sequence[str] = ()
    # The column that is known to name the rows, as a data frame's index may.
    row_names: int | None = None
    # The columns that are a data frame's index, and so no judges.
    index_columns = range(0)
    # How messages speak of a null.
    null = "empty"
    # Whether the rows are lines cut from a text, and so are numbered as though they began it.
    cut = False
    # Whether only the firm words of its headings count just now.
    firm = False

    def __init__(self, name: str, headings: Sequence[str]) -> None:
        self.name, self.headings = name, list(headings)
        self.notes: list[str] = []
        self.warnings: list[str] = []
        # Columns of lists and the like, which come as text but cannot name an item.
        self.compound: set[int] = set()
        # Columns that are not stored, as all rows have one value: those of a partitioned folder.
        self.constants: dict[int, str | int] = {}
        # The rows of the head that guessing goes by; None for all.
        self._sampled: list[int] | None = None
        self._joined: dict[str, Column] = {}

    @abstractmethod
    def stored_chunks(self, request: Request) -> Iterator[list[pa.Array]]:
        """Read the stored columns from their start."""

    @abstractmethod
    def stored_head(self, column: int) -> list[str]:
        """Up to `HEAD_ROWS` cells of a stored column, as many for each column."""

    def parts(self) -> int:
        """How many parts of the file can be read apart from one another, by giving it a `span`."""
        return 0

    def holds_text(self, column: int) -> bool:
        """Whether a column's cells come as text, and not as numbers or the like."""
        return isinstance(self.constants.get(column, ""), str)

    def add_constant(self, heading: str, value: str | int) -> None:
        if self.headed and plain(heading) not in map(plain, self.headings):
            self.constants[len(self.headings)] = value
            self.headings.append(heading)

    def chunks(self, request: Request) -> Iterator[dict[int, pa.Array]]:
        stored = [column for column in request.columns if column not in self.constants] or [0]
        for arrays in self.stored_chunks(request._replace(columns=stored)):
            if rows := len(arrays[0]):
                constants = {at: pa.repeat(value, rows) for at, value in self.constants.items()}
                yield dict(zip(stored, arrays, strict=True)) | constants

    def head(self, column: int) -> list[str]:
        if column in self.constants:
            cells = [text_of(self.constants[column])] * len(self.stored_head(0))
        else:
            cells = self.stored_head(column)
        return cells if self._sampled is None else [cells[row] for row in self._sampled]

    @cached_property
    def long(self) -> bool:
        """Whether there may be rows beyond the head, which is shorter where rows are wide."""
        return len(self.stored_head(0)) >= HEAD_ROWS // 4

    def judge_by(self, rows: list[int]) -> None:
        """Let only these rows of the head count as evidence."""
        self._sampled = rows if self._sampled is None else [self._sampled[row] for row in rows]
        vars(self).pop("columns", None)
        self._joined.clear()

    @cached_property
    def columns(self) -> list[Column]:
        return [Column(self, at, heading) for at, heading in enumerate(self.headings)]

    @property
    def stored_columns(self) -> list[Column]:
        return [column for column in self.columns if not column.constant]

    @cached_property
    def _by_heading(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for at, heading in enumerate(self.headings):
            found.setdefault(plain(heading), []).append(at)
        return found

    @cached_property
    def wordings(self) -> set[tuple[str, ...]]:
        """Each heading's words, sorted."""
        return {tuple(sorted(words)) for c in self.columns for words in (c.all_words, c.firm_words)}

    def headed_by(self, name: str) -> list[Column]:
        return [self.columns[at] for at in self._by_heading.get(plain(name), ())]

    def column(self, name: str) -> Column:
        """By its heading, or else by its number from 1, or else as `a+b` or `a&b`."""
        found = self.headed_by(name)
        found = [column for column in found if column.heading == name] if len(found) > 1 else found
        if len(found) == 1:
            return found[0]
        if self._is_number(name):
            return self.columns[int(name) - 1]
        if twins := self.headed_by(name):
            numbers = " or ".join(str(column.at + 1) for column in twins)
            raise InputError(f"{self.name}: several columns are called {name!r}. Give a number: {numbers}.")
        for mark in "&+":
            if len(names := [part.strip() for part in name.split(mark)]) > 1 and all(names):
                members = [*map(self.column, names)]
                # Its position is below 0, where no column of the table's own is.
                joined = JoinedColumn(self, -1 - len(self._joined), name, members, team=mark == "&")
                return self._joined.setdefault(name, joined)
        if not self.headed:
            raise InputError(
                f"{self.name}: no header with {name!r} was found; the first row is {self.first_cells()}. "
                f"Without one, number the columns from 1; or see {option('skip')} and {option('delimiter')}."
            )
        raise InputError(f"{self.name}: expected exactly one column {name!r} among {self.listed()}")

    def pick(self, specifications: Sequence[str]) -> list[Column]:
        """Columns by numbers, ranges, headings or wildcards, in the order given."""
        whole = ",".join(specifications)
        if len(specifications) > 1 and self.headed_by(whole):  # a heading with commas
            return [self.column(whole)]
        return list(dict.fromkeys(column for one in specifications for column in self._picked(one.strip())))

    def _picked(self, specification: str) -> list[Column]:
        if self._is_number(specification):
            return [self.columns[int(specification) - 1]]
        if named := self.headed_by(specification):
            return named
        if span := re.fullmatch(r"(\d+)-(\d*)", specification):
            ends = span[1], span[2] or str(len(self.headings))
            if all(map(self._is_number, ends)) and int(ends[0]) <= int(ends[1]):
                return self.columns[int(ends[0]) - 1 : int(ends[1])]
        pattern = plain(specification).replace("[", "[[]")  # forms put brackets in their headings
        matched = [
            column
            for column in self.columns
            if any(fnmatch.fnmatchcase(plain(text), pattern) for text in (column.heading, column.subheading))
        ]
        if not matched and re.search(r".[&+].", specification):
            return [self.column(specification)]
        if not matched:
            raise InputError(
                f"{self.name}: {specification!r} picks none of the {len(self.headings)} columns "
                f"{self.listed()}"
            )
        return matched

    def _is_number(self, name: str) -> bool:
        return name.isdecimal() and len(name) < 10 and 1 <= int(name) <= len(self.headings)

    def first_cells(self) -> str:
        return repr(", ".join(cell for column in self.columns[:30] for cell in column.cells[:1])[:200])

    def listed(self) -> str:
        return listed(self.columns)


class HeadOf(Table):
    """Only the head of a table, for trying a layout on."""

    def __init__(self, table: Table) -> None:
        super().__init__(table.name, table.headings)
        self._table = table
        self.headed, self.decimal_comma, self.row_names = table.headed, table.decimal_comma, table.row_names
        self.subheadings, self.header_line = table.subheadings, table.header_line
        self.compound, self.columns, self.index_columns = table.compound, table.columns, table.index_columns

    def stored_chunks(self, request: Request) -> Iterator[list[pa.Array]]:
        yield [_encoded(self.stored_head(column)) for column in request.columns]

    def stored_head(self, column: int) -> list[str]:
        return self._table.columns[column].cells


def _encoded(cells: list[str]) -> pa.Array:
    numbers = {cell: k for k, cell in enumerate(dict.fromkeys(cells))}
    return text_array(list(numbers), np.fromiter(map(numbers.__getitem__, cells), np.int32, len(cells)))
