"""JSON records as a table. A nested field is a column called by its path, such as `a.model` or `teams.0`."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

import pyarrow as pa

from peckorder._core.errors import InputError
from peckorder._io import limits
from peckorder._io.options import BadRows
from peckorder._io.tables.cells import text_of
from peckorder._io.tables.containers.header_row import is_known_header
from peckorder._io.tables.containers.json_text import FILLER, Record, is_array, records, whole_table
from peckorder._io.tables.headings import Role
from peckorder._io.tables.layouts import Layout, plain
from peckorder._io.tables.table import HEAD_ROWS, Request, Table
from peckorder._io.text.input_file import InputFile

_CHUNK_ROWS = 1 << 15
# Records may be long, as conversations are, so fewer are kept than of other tables.
_HEAD_RECORDS = HEAD_ROWS // 4
_MOST_DEPTH = 6
_MANY_COLUMNS = 2_000
_OPENING = re.compile(r'\s*(\{\s*("|\}|$)|\[\s*([\[{\]"]|$))')

# Keys of objects, and positions in lists.
_Path = tuple[str | int, ...]


def looks_like_json(lines: list[str]) -> bool:
    return bool(_OPENING.match(next(itertools.filterfalse(FILLER.match, lines), "")))


class RecordTable(Table):
    null = "missing, or neither text nor a number"

    def __init__(self, file: InputFile) -> None:
        self._file, self._loaded = file, whole_table(file)
        self._head = list(itertools.islice(self._records(BadRows(skipping=True)), _HEAD_RECORDS))
        first = next((record for record in self._head if record is not None), None)
        if first is None:
            list(itertools.islice(self._records(BadRows()), _HEAD_RECORDS))  # says what is wrong with a row
            raise InputError(f"{file.name}: is empty. Give one JSON object a line.")
        self.headed = isinstance(first, dict)
        if not self.headed and is_known_header([*map(str, first)], Layout()):
            row = self._head.index(first) + 1
            raise InputError(f"{file.name}, row {row}: is a header. Remove it, or write the rows as objects.")
        paths = _paths_in(self._head, file.name)
        # Sparse ballots name only the items that they rank, so a column may first appear in any row.
        varying = len({len(record) for record in self._head if record}) > 1 or len(paths) > 2 * len(first)
        if varying and len(self._head) == _HEAD_RECORDS and not is_known_header([*map(str, first)], Layout()):
            paths = _paths_in(self._records(BadRows(skipping=True)), file.name)
        limits.check_size(file.name, len(paths), limits.MOST_COLUMNS, "columns")
        if not paths:
            raise InputError(f"{file.name}: its records hold nothing. Give one JSON object a line.")
        headings = {plain(_heading(path)): path for path in reversed(paths)}
        self._paths = [path for path in paths if headings[plain(_heading(path))] == path]
        super().__init__(file.name, [*map(_heading, self._paths)])
        self.compound = {at for at, path in enumerate(self._paths) if paths[path]}

    def parts(self) -> int:
        return self._file.stretches() if self._loaded is None and not is_array(self._file) else 0

    def _records(self, bad: BadRows, own: bool = False) -> Iterator[Record]:
        return records(self._file, bad, own) if self._loaded is None else iter(self._loaded)

    def stored_head(self, column: int) -> list[str]:
        cells = (text_of(self._cell(record, column)) for record in self._head)
        return [cell.encode(errors="replace").decode() for cell in cells]

    def stored_chunks(self, request: Request) -> Iterator[list[pa.Array]]:
        rows = self._rows(request)
        while chunk := list(itertools.islice(rows, _CHUNK_ROWS)):
            try:
                yield [pa.array(column, pa.string()) for column in zip(*chunk, strict=True)]
            except UnicodeEncodeError as error:
                raise InputError(
                    f"{self.name}: {error.object!r} holds half a character. Mend its escapes."
                ) from error

    def _rows(self, request: Request) -> Iterator[list[str | None]]:
        # A field that first appears after the head would be passed over, though it changes what rows mean.
        weights = [*Role.WEIGHT, *map(str.title, Role.WEIGHT)] if self.headed else [str(len(self._paths) + 1)]
        unforeseen = {key for key in weights if not self.headed_by(key)}
        keys = [self.headings[column] for column in request.columns]
        for row, record in enumerate(self._records(request.bad, own=True), 1):
            if record is None:
                yield [""] * len(keys)
                continue
            fields = _keyed(record)
            if not unforeseen.isdisjoint(fields):
                raise InputError(
                    f"{self.name}, row {row}: has a weight, but row 1 has none. Give every row one."
                )
            cells = [fields.get(key) for key in keys]
            for k, cell in enumerate(cells):
                if not isinstance(cell, str):
                    cells[k] = self._cell(record, request.columns[k])
            if not request.ragged and cells.count(None) == len(cells):
                fault = f"{self.name}, row {row}: {keys[0]!r} is {self.null}"
                request.bad.reject(fault, "Complete or remove the row.")
            yield cells

    def _cell(self, record: Record, column: int) -> str | None:
        value = _follow(record, self._paths[column])
        if isinstance(value, bool) or (isinstance(value, list) and column in self.compound):
            return json.dumps(value, ensure_ascii=False)
        return value if isinstance(value, str) else None


def _keyed(record: dict[str, Any] | list[Any]) -> dict[str, Any]:
    return record if isinstance(record, dict) else {str(k): cell for k, cell in enumerate(record, 1)}


def _heading(path: _Path) -> str:
    return ".".join(map(str, path))


def _paths_in(found: Iterable[Record], name: str) -> dict[_Path, bool]:
    """The paths that lead to values, each with whether it leads to a list or a truth in some record."""
    paths: dict[_Path, bool] = {}
    values = rows = 0
    for record in found:
        rows += 1
        for path, value in _leaves(_keyed(record or {}), ()):
            paths[path] = paths.get(path) or isinstance(value, list | bool)
            values += 1
    if min(rows, len(paths)) > _MANY_COLUMNS and values < 2 * len(paths):
        raise InputError(
            f"{name}: its records share hardly any keys, so they make no table. Give each the same."
        )
    return paths


def _leaves(value: Any, path: _Path) -> Iterator[tuple[_Path, Any]]:
    """A list is a column. So are its entries if it has two, which may be the sides of a duel."""
    if isinstance(value, dict) and len(path) < _MOST_DEPTH:
        for key, inner in value.items():
            yield from _leaves(inner, (*path, key))
        return
    yield path, value
    if isinstance(value, list) and len(value) == 2 and len(path) < _MOST_DEPTH:
        for at, inner in enumerate(value):
            yield from _leaves(inner, (*path, at))


def _follow(record: Record, path: _Path) -> Any:
    value: Any = record and _keyed(record)
    for step in path:
        if isinstance(value, dict) and isinstance(step, str):
            # Keys may differ in case and spacing from row to row.
            value = value[step] if step in value else {plain(k): v for k, v in value.items()}.get(plain(step))
        elif isinstance(value, list) and isinstance(step, int) and step < len(value):
            value = value[step]
        else:
            return None
    return value
