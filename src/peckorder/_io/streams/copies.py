"""Rows that come only once, or on one thread, kept in a temporary file of Arrow's streaming format."""

import io
import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import IO, Any

import numpy as np
import pyarrow as pa

from peckorder._core.errors import InputError
from peckorder._core.scratch import ScratchFile
from peckorder._io import limits
from peckorder._io.streams.python_rows import CONVERSION_ERRORS, as_text_array
from peckorder._io.text.input_file import InputFile

_COMPRESSED = pa.ipc.IpcWriteOptions(compression="lz4", use_threads=False)


class TableCopy(InputFile):
    """An Arrow file made from batches, when it is first needed. There must be a batch, if only an empty one.

    Batches may differ in their columns and types, as records and SQLite's rows do.
    """

    def __init__(self, name: str, batches: Callable[[], Iterable[pa.RecordBatch]]) -> None:
        self.name, self.notes, self.warnings = name, [], []
        self._batches = batches

    def filled(self) -> "TableCopy":
        """Take the rows now, on this thread."""
        _ = self._scratch
        return self

    def reader(self) -> pa.RecordBatchReader:
        return pa.ipc.open_stream(self._raw())

    def __reduce__(self) -> tuple[Any, ...]:
        """A cluster's workers get the rows themselves."""
        return TableCopy, (self.name, _Replay(self.reader().read_all()))

    def _raw(self) -> IO[bytes]:
        return io.BufferedReader(_Reading(self._scratch))

    @cached_property
    def _scratch(self) -> ScratchFile:
        scratch, starts = _write(self._batches())
        if len(starts) == 1:
            return scratch
        readers = (pa.ipc.open_stream(_Reading(scratch, start)) for start in starts)
        schema = _common_schema([reader.schema for reader in readers], self.name)
        readers = (pa.ipc.open_stream(_Reading(scratch, start)) for start in starts)
        try:
            return _write(_conformed(batch, schema) for reader in readers for batch in reader)[0]
        except (pa.ArrowInvalid, pa.ArrowTypeError) as error:
            raise InputError(f"{self.name} cannot be read ({error}). Give each column one type.") from error


def batches_of(reader: pa.RecordBatchReader) -> Iterator[pa.RecordBatch]:
    """With an empty one first, so that even a table with no rows has its headings."""
    yield pa.record_batch([pa.nulls(0, kind) for kind in reader.schema.types], schema=reader.schema)
    yield from reader


class _Replay:
    def __init__(self, table: pa.Table) -> None:
        self._table = table

    def __call__(self) -> Iterator[pa.RecordBatch]:
        return batches_of(self._table.to_reader())


def _write(batches: Iterable[pa.RecordBatch]) -> tuple[ScratchFile, list[int]]:
    """A stream for each run of batches with one schema, and where each stream starts."""
    scratch, starts = ScratchFile(), []
    for schema, run in itertools.groupby(batches, lambda batch: batch.schema):
        starts.append(scratch.nbytes)
        with pa.ipc.new_stream(_Writing(scratch), schema, options=_COMPRESSED) as writer:
            for batch in run:
                if len(batch):
                    writer.write_batch(batch)
    return scratch, starts


def _keys(schema: pa.Schema) -> Iterator[tuple[str, int]]:
    """A query may give two columns one name, so each is known by its name and its count."""
    seen: Counter[str] = Counter()
    for name in schema.names:
        seen[name] += 1
        yield name, seen[name]


def _common_schema(schemas: list[pa.Schema], name: str) -> pa.Schema:
    types: dict[tuple[str, int], pa.DataType] = {}
    for schema in schemas:
        for key, kind in zip(_keys(schema), schema.types, strict=True):
            types[key] = _common_type(types.get(key, kind), kind)
    limits.check_size(name, len(types), limits.MOST_COLUMNS, "columns")
    return pa.schema((heading, kind) for (heading, _), kind in types.items())


def _common_type(one: pa.DataType, other: pa.DataType) -> pa.DataType:
    try:
        schemas = [pa.schema({"": one}), pa.schema({"": other})]
        return pa.unify_schemas(schemas, promote_options="permissive").types[0]
    except pa.ArrowException:
        return pa.string()


def _conformed(batch: pa.RecordBatch, schema: pa.Schema) -> pa.RecordBatch:
    present = dict(zip(_keys(batch.schema), batch.columns, strict=True))
    arrays = [
        _as_type(present[key], kind) if key in present else pa.nulls(len(batch), kind)
        for key, kind in zip(_keys(schema), schema.types, strict=True)
    ]
    return pa.record_batch(arrays, schema=schema)


def _as_type(array: pa.Array, kind: pa.DataType) -> pa.Array:
    try:
        return array.cast(kind)
    except CONVERSION_ERRORS:
        cells = array.to_pylist()
        return as_text_array(cells) if kind == pa.string() else pa.array(cells, kind)


class _Writing(io.RawIOBase):
    def __init__(self, scratch: ScratchFile) -> None:
        self._scratch = scratch

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        return len(self._scratch.append(np.frombuffer(data, np.uint8))) if len(data) else 0


class _Reading(io.RawIOBase):
    """With a position of its own, since a table's head may be read in the middle of a pass."""

    def __init__(self, scratch: ScratchFile, position: int = 0) -> None:
        self._scratch, self._position = scratch, position

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._scratch.nbytes)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        size = max(0, min(len(buffer), self._scratch.nbytes - self._position))
        memoryview(buffer)[:size] = self._scratch.read(self._position, size, np.dtype(np.uint8)).data
        self._position += size
        return size
