"""Delimited text: the separator and header are found from the first lines, and PyArrow parses the rest."""

import itertools
import re
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TextIO

import numpy as np
import pyarrow as pa
import pyarrow.csv as arrow_csv

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.threads import map_in_order
from peckorder._io import limits
from peckorder._io.options import BadRows
from peckorder._io.tables.containers.first_lines import (
    MOST_TITLE_LINES,
    SEPARATORS,
    cells_of,
    filled_lines,
    single_spaced,
)
from peckorder._io.tables.containers.quoting import (
    unclosed_cell,
    with_stray_quotes_escaped,
    without_padded_comments,
)
from peckorder._io.tables.containers.stated_dialect import evenly_spaced, heading_as_stated
from peckorder._io.tables.layouts import Dialect, Layout
from peckorder._io.tables.table import HEAD_ROWS, Request, Table
from peckorder._io.text.input_file import STRETCH_BYTES, InputFile
from peckorder._io.text.names import clean_text, is_number

_BLOCK_CHARACTERS = 1 << 21
_HEAD_BLOCK_CHARACTERS, _HEAD_BLOCKS = 1 << 17, 16
_BLOCKS_AHEAD = 2
_MOST_HEADING_LINES = 500
# Lines that can have as many cells as a row: comments among spaced cells, and a Markdown table's rule.
_NOT_ROWS = {" ": re.compile(r"\n[#%] .*"), "|": re.compile(r"\n\|? ?:?---+:? ?\|[-:| ]*(?=\n|$)")}

_Parsed = tuple[pa.Table | pa.ArrowInvalid, list[arrow_csv.InvalidRow]]


class DelimitedTable(Table):
    def __init__(self, file: InputFile, wanted: Layout) -> None:
        dialect = wanted.dialect
        lines = _first_lines(file, dialect)
        # Where spaces are said to part the cells one by one, and do, two of them enclose an empty cell.
        self._exact = dialect.delimiter is not None and (dialect.delimiter != " " or evenly_spaced(lines))
        heading = heading_as_stated(lines, wanted)
        if wanted.format == "rankings" and not heading.headed and self._exact:  # a later list may be longer
            width = max(len(heading.names), _longest_row(file, dialect))
            heading = heading._replace(names=[*map(str, range(1, width + 1))])
        limits.check_size(file.name, len(heading.names), limits.MOST_COLUMNS, "columns")
        super().__init__(file.name, heading.names)
        self._file, self._width = file, len(heading.names)
        self._separator = dialect.delimiter or heading.separator
        self.headed, self.header_line = heading.headed, heading.headed and not dialect.header
        self.first_row, self.subheadings = dialect.skip + heading.start + 1, heading.subheadings
        self.decimal_comma, self.ragged = heading.separator == ";", heading.ragged
        # A Markdown table has its rule under the header.
        ruled = heading.headed and _NOT_ROWS["|"].match("\n" + "".join(lines[heading.start :][:1]))
        self._not_rows = None if self._exact and not ruled else _NOT_ROWS.get(self._separator)
        # Wide tables copied from the web repeat their header every so often.
        wide = bool(self.header_line) and self._width > 3
        repeatable = wide and not heading.subheadings and not is_number(heading.names[0])
        self._header = lines[heading.start - 1].rstrip("\n") + "\n" if repeatable else None
        if heading.subheadings:
            self.notes.append(f"{self.name}: the header has more than one row")
        if heading.titles:
            shaped_like_rows = any(
                not title.startswith("#") and sum(map(bool, cells_of(title, self._separator))) == self._width
                for title in heading.titles
            )
            message = f"{self.name}: the lines above the table were taken as its title"
            (self.warnings if shaped_like_rows else self.notes).append(message)

    def parts(self) -> int:
        """If a cut falls within a quoted cell, the lines before it end in an open quote, and are refused."""
        with self._file.text() as text:
            above = sum(len(text.readline(STRETCH_BYTES).encode()) for _ in range(self.first_row - 1))
        # Lines end in two bytes at most, and the first part must hold all that is above the rows.
        return self._file.stretches() if 2 * above < STRETCH_BYTES else 0

    def stored_chunks(self, request: Request) -> Iterator[list[pa.Array]]:
        span = self._file.span
        with self._file.own_text() as text:
            pass_over(text, 0 if span and span.start else self.first_row - 1)
            blocks = self._blocks(text, _BLOCK_CHARACTERS, self.cut)
            # PyArrow parses the next blocks without the GIL, while this one's labels are numbered.
            parsed = map_in_order(lambda data: self._parse(data, request), blocks, _BLOCKS_AHEAD)
            yield from self._checked(parsed, request)

    def stored_head(self, column: int) -> list[str]:
        cells: list[str] = []
        for chunk in self._head_chunks:
            cells += chunk[column].slice(0, HEAD_ROWS - len(cells)).to_pylist()
        cleaned = {cell: clean_text(cell or "") for cell in set(cells)}
        return [cleaned[cell] for cell in cells]

    @cached_property
    def _head_chunks(self) -> list[list[pa.Array]]:
        columns = range(self._width)
        request = Request(columns, BadRows(skipping=True), ragged=True, varied=lambda: columns)
        chunks = []
        with self._file.text() as text:
            pass_over(text, self.first_row - 1)
            parsed = (self._parse(data, request) for data in self._blocks(text, _HEAD_BLOCK_CHARACTERS))
            for chunk in self._checked(parsed, request):
                chunks.append(chunk)
                if len(chunks) == _HEAD_BLOCKS or sum(len(chunk[0]) for chunk in chunks) >= HEAD_ROWS:
                    break
        return chunks

    def _blocks(self, text: TextIO, size: int, cut: bool = False) -> Iterator[bytes]:
        """Runs of whole rows, tidied for PyArrow. A block is extended while it ends inside a quoted cell."""
        separator, block = self._separator, ""
        while True:
            more = text.read(size) + text.readline(limits.MOST_LINE_CHARACTERS)
            block += more
            if len(block) > limits.MOST_LINE_CHARACTERS:
                raise InputError(
                    f"{self.name}: a row is longer than 64 MB. Look for a quote that is never closed."
                )
            block = self._tidied(block, last=not (more or cut))
            opened = unclosed_cell(block, separator) if '"' in block else None
            if opened is None and block:
                block = single_spaced(block) if separator == " " and not self._exact else block
                yield (block if block.endswith("\n") else block + "\n").encode()
                block = ""
            elif opened is not None and not more:
                raise InputError(
                    f"{self.name}: the quote at {opened[:40]!r} is never closed. Close it, or double it."
                )
            if not more:
                return

    def _tidied(self, block: str, last: bool) -> str:
        separator = self._separator
        if self._not_rows and any(sign in block for sign in "#%-"):
            block = self._not_rows.sub("\n", "\n" + block)[1:]
        if self._width == 1 and "# " in block:  # every line is a full row
            block = re.sub(r"(?m)^# .*", "", block)
        elif "#" in block and (block.startswith("# ") or "\n# " in block) and separator != " ":
            block = without_padded_comments(block, separator)
        if self._header and self._header in block:
            block = re.sub(f"(?m)^{re.escape(self._header)}", "\n", block)
        if '"' in block and separator != " " and f'{separator} "' in block:  # typed as `"a", "b"`
            block = re.sub(rf'(?<![^\n{re.escape(separator)}]) *+("[^"]*+(?:""[^"]*+)*+")', r"\1", block)
        if '"' in block and separator == "\t":
            block = with_stray_quotes_escaped(block, None if self._exact else self._width, last)
        return block

    def _parse(self, data: bytes, request: Request) -> _Parsed:
        """A failure is returned, not raised, because only the caller knows the block's first row."""
        uneven = []

        def on_uneven(found: arrow_csv.InvalidRow) -> str:
            uneven.append(found)
            return (
                "skip" if request.bad.skipping or self._fitted(found.text, request) is not None else "error"
            )

        varied, encoded = request.varied(), pa.dictionary(pa.int32(), pa.string())
        types = {str(at): pa.string() if at in varied else encoded for at in request.columns}
        # Empty lines are kept, as rows of empty cells, so that row numbers match the file's. Cells may hold
        # line breaks though PyArrow is not told so: that would only make it search for where the block ends.
        parse = arrow_csv.ParseOptions(
            delimiter=self._separator,
            ignore_empty_lines=False,
            invalid_row_handler=on_uneven,
        )
        convert = arrow_csv.ConvertOptions(column_types=types, include_columns=list(types), check_utf8=False)
        names = [*map(str, range(self._width))]
        options = arrow_csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names)
        try:
            return arrow_csv.read_csv(pa.py_buffer(data), options, parse, convert), uneven
        except pa.ArrowInvalid as error:
            return error, uneven

    def _fitted(self, line: str, request: Request) -> list[str] | None:
        """The cells of a row that has the wrong number of them, if no doubt arises from that."""
        if _is_filler(line):
            return [""] * self._width
        cells = cells_of(line, self._separator)
        if len(cells) > self._width:
            return None if any(map(str.strip, cells[self._width :])) else cells
        return cells + [""] * (self._width - len(cells)) if cells and request.ragged else None

    def _reject(self, found: arrow_csv.InvalidRow, row: int, bad: BadRows) -> None:
        remedy = "Complete or remove the row, or quote names that hold the separator."
        if not self._exact:
            remedy += f" If that is not {self._separator!r}, give {option('delimiter')}."
        if not self.headed:
            remedy += f" If each row is a ranking, give {option('format', 'rankings')}."
        fault = f"{found.actual_columns} cells where {self._width} were expected: {found.text[:80]!r}"
        bad.reject(f"{self.name}, row {row}: {fault}", remedy)

    def _checked(self, blocks: Iterable[_Parsed], request: Request) -> Iterator[list[pa.Array]]:
        row = self.first_row
        for table, uneven in blocks:
            mended = {}
            for found in uneven:
                cells = self._fitted(found.text, request)
                if cells is None:
                    self._reject(found, row + found.number - 1, request.bad)
                mended[found.number - 1] = [cells[at] if cells else "" for at in request.columns]
            if isinstance(table, pa.ArrowInvalid):
                raise InputError(f"{self.name}, after row {row - 1}: {table}") from table
            if mended:
                table = _with_rows(table, mended)
            row += table.num_rows
            yield from (batch.columns for batch in table.to_batches())


def _first_lines(file: InputFile, dialect: Dialect) -> list[str]:
    with file.text() as text:
        pass_over(text, dialect.skip)
        lines = [text.readline(limits.MOST_LINE_CHARACTERS) for _ in range(MOST_TITLE_LINES)]
        # A survey's questions may run over many lines, and are repeated in the heading of each item.
        if _has_long_headings(lines):
            lines += [text.readline(limits.MOST_LINE_CHARACTERS) for _ in range(_MOST_HEADING_LINES)]
        while dialect.delimiter and lines[-1] and len(lines) < 2 * _MOST_HEADING_LINES:
            if unclosed_cell("".join(lines), dialect.delimiter) is None:
                break
            lines.append(text.readline(limits.MOST_LINE_CHARACTERS))
    if max(map(len, lines)) >= limits.MOST_LINE_CHARACTERS:
        raise InputError(f"{file.name}: a row is longer than 64 MB. Check the file's line ends.")
    filled = filled_lines(lines)
    if not filled and dialect.header is not None:
        filled = [(at, line) for at, line in enumerate(lines) if line.strip()]
    if not filled:
        after = f" after {option('skip', dialect.skip)}" if dialect.skip else ""
        raise InputError(f"{file.name}: is empty or starts with blank lines{after}. Give a header or rows.")
    if "\0" in filled[0][1].rstrip("\0\n"):
        raise InputError(
            f"{file.name}: is binary, and of no known format. "
            f"Save it as CSV, or name its {option('encoding')}."
        )
    return lines


def _longest_row(file: InputFile, dialect: Dialect) -> int:
    with file.text() as text:
        pass_over(text, dialect.skip)
        lines = iter(lambda: text.readline(limits.MOST_LINE_CHARACTERS), "")
        rows = (cells_of(line, dialect.delimiter or ",") for line in lines if not line.startswith("#"))
        return max(map(len, rows), default=0)


def pass_over(text: TextIO, lines: int) -> None:
    for _ in range(lines):
        if not text.readline(limits.MOST_LINE_CHARACTERS):
            return


def _has_long_headings(lines: list[str]) -> bool:
    """Whether most of these lines end within a quoted cell, so that they show only a few rows."""
    quotes = itertools.accumulate(line.count('"') for line in lines)
    return bool(lines[-1]) and 2 * sum(count % 2 for count in quotes) > len(lines)


def _is_filler(line: str) -> bool:
    """Separators alone, a comment, a Markdown fence, or the end-of-file mark of DOS."""
    return not line.strip(SEPARATORS + "\x1a\u00a0") or line.startswith(("# ", "```"))


def _with_rows(table: pa.Table, rows: dict[int, list[str]]) -> pa.Table:
    """The table, with each of these rows put in at its number."""
    schema = pa.schema(dict.fromkeys(table.column_names, pa.string()))
    added = pa.table([*map(list, zip(*rows.values(), strict=True))], schema=schema)
    is_added = np.zeros(table.num_rows + len(rows), bool)
    is_added[list(rows)] = True
    origins = np.where(is_added, table.num_rows + np.cumsum(is_added), np.cumsum(~is_added)) - 1
    return pa.concat_tables([table.cast(schema), added]).take(origins)
