"""The records of JSON text: one a line, an array of them, or a whole table in one object.

Numbers are kept as they are written, so that labels stay text. NaN is null.
"""

import itertools
import json
import re
from collections.abc import Iterator
from typing import Any, TextIO

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.phrases import first_few
from peckorder._io import limits
from peckorder._io.options import BadRows
from peckorder._io.text.input_file import InputFile, lines_of, read_rest

_PIECE = 1 << 20
_FREE_CELLS, _CELLS_PER_VALUE = 2_000_000, 20
_DECODER = json.JSONDecoder(
    parse_int=str, parse_float=str, parse_constant={"NaN": None, "Infinity": "inf", "-Infinity": "-inf"}.get
)
# Blank lines, comments, and the fences round text copied from a chat or a README.
FILLER = re.compile(r"\s*(#|//|```|~~~|\x1a|$)")
_FILLER_LINES = re.compile(r"(?:\s*+(?:#|//|```|~~~|\x1a).*+)*+\s*+")
_ARRAY = re.compile(r"\[\s*[\[{\]]")
_AFTER_ELEMENT = re.compile(r"\s*([,\]])")
_SPACE = re.compile(r"\s*")

# A row's content: None where the row is passed over.
Record = dict[str, Any] | list[Any] | None


def whole_table(file: InputFile) -> list[Record] | None:
    """The rows, if the file is a single object that holds a table."""
    with file.text() as text:
        start = _without_filler(text.read(_PIECE))
        line, _, rest = start.partition("\n")
        if not start.startswith("{") or (line.rstrip().endswith("}") and _without_filler(rest)):
            return None
        if _without_filler(rest).startswith("{") and not line.rstrip().endswith("["):
            return None  # one object a line, of which the first is damaged or long
        content = start + read_rest(text, file.name)
    try:
        document, end = _DECODER.raw_decode(content)
    except (ValueError, RecursionError) as error:
        if line.strip() != "{":  # reading it by lines finds the row at fault
            return None
        reason = "nested too deeply" if isinstance(error, RecursionError) else error
        raise InputError(
            f"{file.name}: not a JSON object ({reason}). Check that the file is whole."
        ) from error
    return None if _without_filler(content[end:]) else _rows_in(document, file)


def is_array(file: InputFile) -> bool:
    with file.text() as text:
        return bool(_ARRAY.match(_without_filler(text.read(_PIECE))))


def records(file: InputFile, bad: BadRows, own: bool = False) -> Iterator[Record]:
    """From an array or from lines, a few at a time. With `own`, only those of the file's span."""
    array = is_array(file)
    with file.own_text() if own else file.text() as text:
        found = _elements(text, file.name) if array else _lines(text, file.name, bad)
        for row, record in enumerate(found, 1):
            if record is not None and not isinstance(record, dict | list):
                bad.reject(f"{file.name}, row {row}: not a JSON object", "Give an object for each row.")
            yield record if isinstance(record, dict | list) else None


def _without_filler(text: str) -> str:
    return _FILLER_LINES.sub("", text, count=1)


def _lines(text: TextIO, name: str, bad: BadRows) -> Iterator[Any]:
    for row, line in enumerate(lines_of(text, name), 1):
        try:
            yield None if not line.startswith("{") and FILLER.match(line) else _DECODER.decode(line)
        except (ValueError, RecursionError) as error:
            bad.reject(
                f"{name}, row {row}: not a JSON object ({getattr(error, 'msg', 'nested too deeply')})",
                "Write one whole object on each line, or an array of them.",
            )
            yield None


def _elements(text: TextIO, name: str) -> Iterator[Any]:
    """Those of an array of any length, whatever its lines."""

    def refuse(reason: str) -> InputError:
        return InputError(f"{name}: not a JSON array ({reason}). Check that the file is whole.")

    buffer, at = _without_filler(text.read(_PIECE)), 1
    after = _AFTER_ELEMENT.match(buffer, at)  # of an empty array
    while not (after and after[1] == "]"):
        try:
            element, end = _DECODER.raw_decode(buffer, _SPACE.match(buffer, at).end())  # type: ignore[union-attr]
            after, fault = _AFTER_ELEMENT.match(buffer, end), "a comma or the closing bracket is missing"
        except json.JSONDecodeError as error:
            after, fault = None, error.msg
        except RecursionError as error:
            raise refuse("nested too deeply") from error
        if after:
            at = after.end()
            yield element
        elif len(buffer) - at < limits.MOST_LINE_CHARACTERS and (
            more := text.read(_PIECE + len(buffer) - at)
        ):
            buffer, at = buffer[at:] + more, 0  # the element may only have been cut short
        else:
            raise refuse(f"{fault}, in {buffer[at : at + 60].strip()!r}")
    if _without_filler(buffer[after.end() :] + read_rest(text, name)):
        raise refuse("more text follows its end")


def _rows_in(document: dict[str, Any], file: InputFile) -> list[Record]:
    """In any of the orientations that pandas writes, or as a list of records beside other fields."""
    values, name = list(document.values()), file.name
    if isinstance(document.get("columns"), list) and _holds(document.get("data"), list):
        rows = [dict(zip(map(str, document["columns"]), row, strict=False)) for row in document["data"]]
        if any(len(row) != len(document["columns"]) for row in document["data"]):
            raise InputError(f"{name}: the rows under 'data' do not fit the 'columns'. Save it again.")
        index = document.get("index")
        return _named(index, rows) if isinstance(index, list) and len(index) == len(rows) else [*rows]
    if lists := [key for key, value in document.items() if _holds(value, dict)]:
        graph = sorted(lists) in (["edges", "nodes"], ["links", "nodes"])
        if graph and document.get("directed") is not False:  # its edges are the rows
            return document[min(lists)]
        if len(lists) > 1:
            return _stacked({key: document[key] for key in lists}, file)
        return document[lists[0]] if _is_wrapper(document) else [document]
    if _holds(values, list):
        _check_filled(name, values, max(map(len, values)))
        return [dict(zip(document, row, strict=True)) for row in itertools.zip_longest(*values)]
    if not _holds(values, dict):
        return [document]
    index = list(dict.fromkeys(key for value in values for key in value))
    numbered_rows = all(map(str.isdecimal, index))
    # A column has one type, so if a key holds an object here and a value there, these are the rows.
    if not numbered_rows and all(
        len({isinstance(cell, dict) for cell in row.values()}) > 1 for row in values
    ):
        return _named(list(document), values)
    if all(map(str.isdecimal, document)) and not numbered_rows:
        return values
    if numbered_rows or (len(index) > 1 and all(len(column) == len(index) for column in values)):
        _check_filled(name, values, len(index))
        return _named(index, [{key: column.get(row) for key, column in document.items()} for row in index])
    return [document]


def _stacked(tables: dict[str, list[dict[str, Any]]], file: InputFile) -> list[Record]:
    """Lists of records with the same keys, as the rounds of a season are. A last column says which."""
    names = first_few([*map(repr, tables)], 30)
    if len({frozenset(records[0]) for records in tables.values()}) > 1:
        raise InputError(f"{file.name}: holds several tables ({names}). Save one alone.")
    taken = {key for records in tables.values() for record in records for key in record}
    heading = next(heading for k in itertools.count() if (heading := "list" + "_" * k) not in taken)
    choice = option("where", f"{heading}={next(iter(tables))}")
    warning = f"{file.name}: its lists {names} make one table, of which {choice} keeps one"
    if len({re.sub(r"\d+", "", key) for key in tables}) > 1 and warning not in file.warnings:
        file.warnings.append(warning)
    return [record | {heading: key} for key, records in tables.items() for record in records]


def _check_filled(name: str, columns: list[Any], rows: int) -> None:
    """Short columns are padded to the longest, so the table may be far larger than its text."""
    most = _FREE_CELLS + _CELLS_PER_VALUE * sum(map(len, columns))
    limits.check_size(name, rows * len(columns), most, "cells, nearly all blank,")


def _is_wrapper(document: dict[str, Any]) -> bool:
    """A single record may hold a list of objects too, such as a conversation."""
    return not {"winner", "loser", "chosen", "outcome"} & set(map(str.lower, document))


def _named(index: list[Any], rows: list[dict[str, Any]]) -> list[Record]:
    """The rows, with their index as a first column, unless it only numbers them."""
    if all(str(key).isdecimal() for key in index) and set(index) != set(rows[0] if rows else ()):
        return [*rows]
    return [{"": key} | row for key, row in zip(index, rows, strict=True)]


def _holds(value: Any, kind: type) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(entry, kind) for entry in value)
