"""Delimited text: the separator and header are found from the first lines, and PyArrow parses the rest."""

import csv
import re
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TextIO

import pyarrow as pa
import pyarrow.csv as arrow_csv

from peckorder._errors import InputError
from peckorder._readers.tables.layouts import Layout, find_layout, is_header
from peckorder._readers.tables.rows import Table

_BLOCK_CHARACTERS = 1 << 21
_BLOCKS_AHEAD = 2
_MOST_ROW_CHARACTERS = 1 << 26
_MOST_TITLE_LINES = 20
_SEPARATORS = "\t,;| "
_BLANKS = re.compile(r"[ \t]+")

_Parsed = tuple[pa.Table | pa.ArrowInvalid, list[arrow_csv.InvalidRow]]


def read_delimited(text: TextIO, name: str, wanted: Layout, notes: list[str]) -> Table:
    lines = [text.readline(_MOST_ROW_CHARACTERS) for _ in range(_MOST_TITLE_LINES)]
    filled = [(at, line) for at, line in enumerate(lines) if line.strip() and not line.startswith("sep=")]
    if not filled:
        raise InputError(f"{name}: is empty or starts with blank lines. Give a header or rows.")
    if "\0" in filled[0][1]:
        raise InputError(f"{name}: is binary, or UTF-16 with no byte-order mark. Try --encoding utf-16-le.")
    headers = ((at, s) for at, line in filled for s in _SEPARATORS if is_header(_cells(line, s), wanted))
    header, separator = next(headers, (None, ""))
    if header is None:
        start = next((at for at, line in filled if not line.startswith("#")), filled[0][0])
        separator = next((s for s in _SEPARATORS if len(_cells(lines[start], s)) > 1), ",")
        cells = _cells(lines[start], separator)
        names = [str(number) for number in range(1, len(cells) + 1)]
        by_position = all(map(str.isdecimal, wanted.columns)) and (wanted.sides or len(cells) in (2, 3))
        if not by_position:
            raise InputError(
                f"{name}: cannot tell who won from the first row, {lines[start].strip()[:200]!r}. Name the "
                "columns with --winner and --loser, or with --sides and --outcome or --scores."
            )
        layout = find_layout(names, wanted, name, headed=False)
        notes.append(f"{name}: no header was recognised, so the first row is a comparison")
    else:
        start, names = header + 1, _cells(lines[header], separator)
        layout = find_layout(names, wanted, name)
    if any(at < (start if header is None else header) for at, _ in filled):
        notes.append(f"{name}: the lines above the table were taken as its title")
    chunks = _chunks(text, "".join(lines[start:]), name, separator, names, layout, start + 1)
    return Table(name, layout, chunks, start + 1, decimal_comma=separator == ";")


def _cells(line: str, separator: str) -> list[str]:
    try:
        return next(csv.reader([_single_spaced(line) if separator == " " else line], delimiter=separator), [])
    except csv.Error:
        return []


def _single_spaced(text: str) -> str:
    if not any(extra in text for extra in ("  ", "\t", " \n", "\n ")) and text.strip(" ") == text:
        return text
    # Odd pieces lie inside quotes, and stay as they are.
    pieces = text.split('"')
    pieces[::2] = [_BLANKS.sub(" ", piece).replace(" \n", "\n").replace("\n ", "\n") for piece in pieces[::2]]
    return '"'.join(pieces).strip(" ")


def _blocks(text: TextIO, block: str, separator: str, name: str) -> Iterator[str]:
    """Runs of whole rows. A block is extended while it ends inside a quoted cell."""
    # A quote opens a cell only at the cell's start; elsewhere it is an ordinary character.
    quoted = re.compile(rf'"(?<![^\n{re.escape(separator)}]")[^"]*+(?:""[^"]*+)*+(")?')
    while more := text.read(_BLOCK_CHARACTERS) + text.readline(_MOST_ROW_CHARACTERS):
        block += more
        if len(block) > _MOST_ROW_CHARACTERS:
            raise InputError(f"{name}: a row is longer than 64 MB. Look for a quote that is never closed.")
        if '"' not in block or "" not in quoted.findall(block):
            yield block
            block = ""
    if "" in quoted.findall(block):
        raise InputError(f"{name}: a quote is never closed. Check that the file is whole.")
    yield block


def _chunks(
    text: TextIO, head: str, name: str, separator: str, names: list[str], layout: Layout, row: int
) -> Iterator[pa.RecordBatch]:
    blocks = (
        (_single_spaced(block) if separator == " " else block).encode()
        for block in _blocks(text, head, separator, name)
    )
    parse = partial(_parse, separator=separator, names=names, columns=layout.columns)
    for table, ragged in _map_ahead(parse, filter(None, blocks)):
        if isinstance(table, pa.ArrowInvalid):
            if not ragged:
                raise InputError(f"{name}, after row {row - 1}: {table}") from table
            raise InputError(
                f"{name}, row {row + ragged[-1].number - 1}: {ragged[-1].actual_columns} cells where "
                f"{len(names)} were expected: {ragged[-1].text[:80]!r}. Complete or remove the row, "
                "or quote names that hold the separator."
            ) from table
        row += table.num_rows + len(ragged)
        yield from table.to_batches()


def _map_ahead(parse: Callable[[bytes], _Parsed], blocks: Iterator[bytes]) -> Iterator[_Parsed]:
    """In order, with a few blocks under way: PyArrow parses without the GIL while labels are numbered."""
    with ThreadPoolExecutor(_BLOCKS_AHEAD) as pool:
        pending: deque[Future[_Parsed]] = deque()
        for block in blocks:
            pending.append(pool.submit(parse, block))
            if len(pending) > _BLOCKS_AHEAD:
                yield pending.popleft().result()
        yield from (future.result() for future in pending)


def _parse(data: bytes, separator: str, names: list[str], columns: list[str]) -> _Parsed:
    """A failure is returned, not raised, because only the caller knows the block's first row."""
    ragged = []

    def on_ragged(found: arrow_csv.InvalidRow) -> str:
        ragged.append(found)
        return "skip" if found.text.isspace() else "error"

    # Empty lines are kept, as rows of empty cells, so that row numbers match the file's.
    parse = arrow_csv.ParseOptions(
        delimiter=separator, newlines_in_values=True, ignore_empty_lines=False, invalid_row_handler=on_ragged
    )
    types = dict.fromkeys(columns, pa.dictionary(pa.int32(), pa.string()))
    convert = arrow_csv.ConvertOptions(column_types=types, include_columns=columns, check_utf8=False)
    options = arrow_csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names)
    try:
        return arrow_csv.read_csv(pa.py_buffer(data), options, parse, convert), ragged
    except pa.ArrowInvalid as error:
        return error, ragged
