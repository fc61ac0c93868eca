"""JSON Lines and JSON arrays. Numbers are kept as they are written, so that labels stay text."""

import itertools
import json
from collections.abc import Iterator
from typing import Any, TextIO

import pyarrow as pa

from peckorder._errors import InputError
from peckorder._readers.tables.layouts import Layout, find_layout
from peckorder._readers.tables.rows import Table

_CHUNK_ROWS = 1 << 15
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=str)


def read_json_lines(text: TextIO, name: str, wanted: Layout) -> Table:
    records = _records(text, name)
    first = next(records, None)
    if first is None:
        raise InputError(f"{name}: is empty. Give one JSON object a line.")
    layout = find_layout(list(first[1]), wanted, name)
    return Table(name, layout, _chunks(itertools.chain([first], records), name, layout))


def _records(text: TextIO, name: str) -> Iterator[tuple[int, dict[str, Any]]]:
    lines = itertools.filterfalse(str.isspace, text)
    for row, line in enumerate(lines, 1):
        if row == 1 and line.lstrip().startswith("["):
            yield from _array(line + text.read(), name)
            return
        try:
            record = _DECODER.decode(line)
        except (ValueError, RecursionError):
            record = None
        if not isinstance(record, dict):
            raise InputError(f"{name}, row {row}: not a JSON object. Write one whole object on each line.")
        yield row, record


def _array(document: str, name: str) -> Iterator[tuple[int, dict[str, Any]]]:
    try:
        records = _DECODER.decode(document)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name}: not a JSON array ({error}). Check that the file is whole.") from error
    for row, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InputError(f"{name}, row {row}: not a JSON object. Give an array of objects.")
        yield row, record


def _chunks(
    records: Iterator[tuple[int, dict[str, Any]]], name: str, layout: Layout
) -> Iterator[pa.RecordBatch]:
    keys = layout.columns

    def cells(row: int, record: dict[str, Any]) -> list[str]:
        if not layout.weight and ("weight" in record or "count" in record):
            raise InputError(f"{name}, row {row}: has a weight, but row 1 has none. Give every row one.")
        for key in keys:
            if not isinstance(record.get(key), str):
                raise InputError(f"{name}, row {row}: '{key}' is missing, or neither text nor a number")
        return [record[key] for key in keys]

    while rows := [cells(*record) for record in itertools.islice(records, _CHUNK_ROWS)]:
        yield pa.record_batch([pa.array(column, pa.string()) for column in zip(*rows, strict=True)], keys)
