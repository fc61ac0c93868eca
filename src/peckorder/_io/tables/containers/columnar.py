"""Parquet files, Arrow files and streams (Feather), and Arrow tables."""

import contextlib
import json
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from typing import Any

import pyarrow as pa

from peckorder._core.errors import InputError
from peckorder._io import limits
from peckorder._io.tables.cells import text_of
from peckorder._io.tables.chunks import decoded
from peckorder._io.tables.table import HEAD_ROWS, Request, Table
from peckorder._io.text.input_file import InputFile
from peckorder._passes.source import BATCH_ROWS

_HEAD_BUFFER_BYTES = 1 << 20
# A column that is stored in so little may repeat a long text. It is read as a dictionary, and counted first.
_SMALL_COLUMN_BYTES = 1 << 20


class ColumnarTable(Table):
    """Each field of a struct is a column of its own, called `outer.inner`. Lists come as JSON text."""

    _format = "Arrow"

    def __init__(self, name: str, schema: pa.Schema) -> None:
        self._schema = schema
        # For each column: the stored field that holds it, and the way down through that field's structs.
        self._paths: list[tuple[int, ...]] = []
        self._types: list[pa.DataType] = []
        headings = []
        for at, field in enumerate(schema):
            for heading, path, kind in _leaves(field, (at,)):
                headings.append(heading)
                self._paths.append(path)
                self._types.append(kind)
        super().__init__(name, headings)
        self.compound = {at for at, kind in enumerate(self._types) if pa.types.is_nested(kind)}
        # pandas stores an index that is more than the rows' numbers as a last column.
        with contextlib.suppress(ValueError, TypeError, KeyError, AttributeError):
            (index,) = schema.pandas_metadata["index_columns"]
            if not self.holds_text(0):
                self.row_names = headings.index(index)

    @abstractmethod
    def _batches(self, fields: list[int], head: bool) -> Iterator[Sequence[pa.Array]]:
        """These stored fields, from the start. For the head, no more than its rows are needed."""

    def holds_text(self, column: int) -> bool:
        if column in self.constants:
            return super().holds_text(column)
        kind = getattr(self._types[column], "value_type", self._types[column])  # of a dictionary
        return kind in (pa.string(), pa.large_string(), pa.string_view())

    def stored_chunks(self, request: Request) -> Iterator[list[pa.Array]]:
        return self._read(request.columns, head=False)

    def stored_head(self, column: int) -> list[str]:
        cells: list[str] = []
        for (array,) in self._read([column], head=True):
            cells += _as_texts(array.slice(0, HEAD_ROWS - len(cells)))
            if len(cells) == HEAD_ROWS:
                break
        return cells

    def _read(self, columns: Sequence[int], head: bool) -> Iterator[list[pa.Array]]:
        fields = sorted({self._paths[column][0] for column in columns})
        rows = HEAD_ROWS if head else BATCH_ROWS
        with _damage(self.name, self._format):
            for arrays in self._batches(fields, head):
                for array in arrays:
                    array.validate(full=True)  # PyArrow trusts the offsets that a file gives it
                stored = dict(zip(fields, arrays, strict=True))
                for start in range(0, len(arrays[0]), rows):
                    paths = (self._paths[column] for column in columns)
                    yield [
                        _leaf(stored[field].slice(start, rows), inner, self.name) for field, *inner in paths
                    ]


class ParquetTable(ColumnarTable):
    _format = "Parquet"
    _small: Sequence[str] = ()

    def __init__(self, file: InputFile) -> None:
        self._file = file
        with _damage(file.name, "Parquet"), self._opened() as parquet:
            super().__init__(file.name, parquet.schema_arrow)
            self._row_groups, self._small = parquet.num_row_groups, _small_columns(parquet)
            before = range(file.span.start if file.span else 0)
            self.first_row += sum(parquet.metadata.row_group(k).num_rows for k in before)

    def parts(self) -> int:
        return self._row_groups

    @contextlib.contextmanager
    def _opened(self, buffer_size: int = 0) -> Iterator[Any]:
        from pyarrow.parquet import ParquetFile

        with self._file.seekable() as stream:
            yield ParquetFile(stream, buffer_size=buffer_size, pre_buffer=False, read_dictionary=self._small)

    def _batches(self, fields: list[int], head: bool) -> Iterator[Sequence[pa.Array]]:
        names = [self._schema.names[field] for field in fields]
        groups = None if head or self._file.span is None else list(self._file.span)
        with self._opened(_HEAD_BUFFER_BYTES if head else 0) as parquet:
            for batch in parquet.iter_batches(HEAD_ROWS if head else BATCH_ROWS, groups, names):
                yield batch.select(names).columns


class ArrowFileTable(ColumnarTable):
    def __init__(self, file: InputFile) -> None:
        self._file = file
        with _damage(file.name, "Arrow"), self._opened() as reader:
            super().__init__(file.name, reader.schema)

    @contextlib.contextmanager
    def _opened(self, options: pa.ipc.IpcReadOptions | None = None) -> Iterator[Any]:
        with self._file.seekable() as stream:
            indexed = stream.read(6) == b"ARROW1"
            stream.seek(0)
            yield (pa.ipc.open_file if indexed else pa.ipc.open_stream)(stream, options=options)

    def _batches(self, fields: list[int], head: bool) -> Iterator[Sequence[pa.Array]]:
        with self._opened(pa.ipc.IpcReadOptions(included_fields=fields)) as reader:
            indexed = hasattr(reader, "get_batch")
            for batch in map(reader.get_batch, range(reader.num_record_batches)) if indexed else reader:
                yield batch.columns


class ArrowTable(ColumnarTable):
    def __init__(self, name: str, table: pa.Table) -> None:
        super().__init__(name, table.schema)
        self._table = table

    def _batches(self, fields: list[int], head: bool) -> Iterator[Sequence[pa.Array]]:
        table = self._table.slice(0, HEAD_ROWS if head else None)
        return (batch.columns for batch in table.select(fields).to_batches())


def _leaves(field: pa.Field, path: tuple[int, ...]) -> Iterator[tuple[str, tuple[int, ...], pa.DataType]]:
    if not pa.types.is_struct(field.type):
        yield field.name, path, field.type
        return
    for at, child in enumerate(field.type):
        for heading, inner, kind in _leaves(child, (*path, at)):
            yield f"{field.name}.{heading}", inner, kind


def _small_columns(parquet: Any) -> list[str]:
    """Those of text at the top level, as the first row group stores them."""
    group = parquet.metadata.row_group(0) if parquet.num_row_groups else None
    stored = map(group.column, range(group.num_columns)) if group else ()
    texts = {field.name for field in parquet.schema_arrow if field.type in (pa.string(), pa.large_string())}
    return [
        column.path_in_schema
        for column in stored
        if column.path_in_schema in texts and column.total_compressed_size < _SMALL_COLUMN_BYTES
    ]


def _leaf(array: pa.Array, path: Sequence[int], name: str) -> pa.Array:
    for at in path:
        array = array.flatten()[at]
    if (
        pa.types.is_dictionary(array.type)
        and array.dictionary.nbytes * len(array) > limits.MOST_DECODED_BYTES
    ):
        import pyarrow.compute as pc

        with contextlib.suppress(pa.ArrowNotImplementedError):  # only text has a length
            size = pc.sum(pc.binary_length(array.dictionary).take(array.indices), min_count=0).as_py()
            limits.check_size(name, size, limits.MOST_DECODED_BYTES, f"bytes of text in {len(array):,} cells")
    if pa.types.is_nested(array.type):
        cells = array.to_pylist()
        texts = [
            None if cell is None else json.dumps(cell, ensure_ascii=False, default=str) for cell in cells
        ]
        return pa.array(texts, pa.large_string())
    return decoded(array)


def _as_texts(array: pa.Array) -> list[str]:
    try:
        return [*map(text_of, array.to_pylist())]
    except (OverflowError, ValueError, ImportError):
        # Such as dates past 9999, in a column that may never be read.
        return [""] * len(array)


@contextlib.contextmanager
def _damage(name: str, kind: str) -> Iterator[None]:
    try:
        yield
    except (pa.ArrowException, OSError, UnicodeError, KeyError, MemoryError) as error:
        raise InputError(f"{name}: not a whole {kind} file ({error}). Save it again.") from error
