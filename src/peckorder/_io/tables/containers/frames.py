"""Tables in Python: data frames, Arrow's tables, streams and datasets, records, columns and cursors."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import pyarrow as pa

from peckorder._core.errors import InputError
from peckorder._io.streams.copies import TableCopy, batches_of
from peckorder._io.streams.python_rows import (
    columns_batch,
    cursor_batches,
    is_cursor,
    is_rectangular,
    record_batches,
)
from peckorder._io.tables.cells import text_of, to_place
from peckorder._io.tables.containers.columnar import ArrowFileTable, ArrowTable, ColumnarTable
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.table import HEAD_ROWS, Table

NAME = "the data frame"
_CONVERSION_ERRORS = (pa.ArrowException, OverflowError, UnicodeError)


def is_frame(data: Any) -> bool:
    if isinstance(data, TableCopy) or _is_lazy_frame(data) or _is_dataset(data) or _is_scanner(data):
        return True
    tabular = hasattr(data, "__arrow_c_stream__") or hasattr(data, "npartitions")
    return tabular and getattr(data, "ndim", 2) == 2


def is_table(data: Any) -> bool:
    """Whether `read` takes it. An iterator must give records."""
    if isinstance(data, list | tuple):
        return bool(data) and isinstance(data[0], Mapping)
    if isinstance(data, Mapping):
        return is_rectangular(data)
    return is_frame(data) or is_cursor(data) or isinstance(data, Iterator)


def frame_table(frame: Any, wanted: Layout, name: str = NAME) -> Table:
    frame = replayable(frame)
    if isinstance(frame, TableCopy):
        table = ArrowFileTable(frame)
        table.notes += frame.notes
        table.warnings += frame.warnings
        return table
    if _is_dataset(frame):
        return _DatasetTable(frame)
    return _PandasTable(name, frame, wanted) if hasattr(frame, "iloc") else ArrowTable(name, frame)


def replayable(frame: Any) -> Any:
    """What can be read again and again, on any thread. A stream is copied to a temporary file at once."""
    if isinstance(frame, TableCopy) or hasattr(frame, "iloc") or _is_dataset(frame):
        return frame
    try:
        if isinstance(frame, Mapping):
            return pa.table(columns_batch(((str(key), list(cells)) for key, cells in frame.items()), NAME))
        if isinstance(frame, pa.Table | pa.RecordBatch) or hasattr(frame, "estimated_size"):  # in memory
            return pa.table(frame)
        if is_frame(frame):
            return TableCopy(NAME, partial(_streamed, frame)).filled()
    except _CONVERSION_ERRORS as error:
        raise InputError(f"{NAME} cannot be read ({error}). Give each column one type.") from error
    name, batches = ("the cursor", cursor_batches) if is_cursor(frame) else ("the records", record_batches)
    return TableCopy(name, partial(batches, frame, name)).filled()


def _is_lazy_frame(data: Any) -> bool:
    """Polars's, which runs its whole plan when asked for most other attributes."""
    return hasattr(type(data), "sink_parquet")


def _is_dataset(data: Any) -> bool:
    return hasattr(type(data), "get_fragments")


def _is_scanner(data: Any) -> bool:
    return hasattr(type(data), "scan_batches")


def _streamed(frame: Any) -> Iterator[pa.RecordBatch]:
    if not _is_lazy_frame(frame):
        yield from batches_of(
            frame.to_reader() if _is_scanner(frame) else pa.RecordBatchReader.from_stream(frame)
        )
        return
    yield from batches_of(pa.RecordBatchReader.from_stream(frame.clear().collect()))
    for part in frame.collect_batches() if hasattr(frame, "collect_batches") else [frame.collect()]:
        yield from pa.RecordBatchReader.from_stream(part)


class _DatasetTable(ColumnarTable):
    """Only the columns that are needed are read, a batch at a time."""

    def __init__(self, dataset: Any) -> None:
        super().__init__("the dataset", dataset.schema)
        self._dataset = dataset

    def _batches(self, fields: list[int], head: bool) -> Iterator[Sequence[pa.Array]]:
        names = [self._schema.names[field] for field in fields]
        try:  # a scan of the whole reads far ahead, so each file is scanned apart
            scans = [partial(part.scanner, self._schema) for part in self._dataset.get_fragments()]
        except ValueError:  # a filtered dataset does not list its files
            scans = [self._dataset.scanner]
        for scan in scans:
            scanner = scan(columns=names, batch_readahead=1, fragment_readahead=1, use_threads=False)
            yield from (batch.columns for batch in scanner.to_batches())


class _PandasTable(ColumnarTable):
    """Columns are converted only when they are read, so the others may hold anything.

    The index, where it is more than the rows' numbers, follows the columns.
    """

    def __init__(self, name: str, frame: Any, wanted: Layout) -> None:
        headings = [" ".join(map(str, key)) if isinstance(key, tuple) else str(key) for key in frame.columns]
        self._series = [series for _, series in frame.items()]
        index = frame.index
        square = len(frame) == len(headings) and set(map(str, index)) == set(headings)
        numbers_first = bool(headings) and self._series[0].dtype.kind in "biuf"
        by_item = wanted.format in ("ranks", "scores") and not (wanted.transpose or wanted.item)
        telling = index.dtype.kind not in "iu" or any(index.names)
        numbered = by_item and not any(map(_holds_names, self._series[:-1]))
        names_rows = square or (numbers_first and (numbered or telling))
        if names_rows or telling:
            headings += ["" if level is None else str(level) for level in index.names]
            self._series += [index.get_level_values(level) for level in range(index.nlevels)]
        heads = (_as_array(series.array[:HEAD_ROWS]) for series in self._series)
        super().__init__(name, pa.schema(zip(headings, (head.type for head in heads), strict=True)))
        self.index_columns = range(len(frame.columns), len(headings))
        if names_rows and index.nlevels == 1:
            self.row_names = len(self.headings) - 1

    def _batches(self, fields: list[int], head: bool) -> Iterator[Sequence[pa.Array]]:
        arrays = [_as_array(self._series[field].array[: HEAD_ROWS if head else None]) for field in fields]
        for field, array in zip(fields, arrays, strict=True):
            expected = self._schema.field(field).type
            if pa.types.is_nested(array.type) and not pa.types.is_nested(expected) and expected != pa.null():
                raise InputError(
                    f"{self.name}: {self._schema.names[field]!r} mixes lists or records with values"
                )
        return (batch.columns for batch in pa.table(arrays, [*map(str, fields)]).to_batches())


def _holds_names(series: Any) -> bool:
    head = series.iloc[:HEAD_ROWS]
    return all(isinstance(cell, str) and math.isnan(to_place(cell)) for cell in head) and head.is_unique


def _as_array(values: Any) -> pa.Array | pa.ChunkedArray:
    """A column that mixes types, such as places and "No opinion", becomes text."""
    try:
        return pa.array(values, from_pandas=True)
    except _CONVERSION_ERRORS:
        cells = zip(values.isna(), values, strict=True)
        return pa.array(
            [b"" if absent else text_of(cell).encode(errors="replace") for absent, cell in cells], pa.string()
        )
