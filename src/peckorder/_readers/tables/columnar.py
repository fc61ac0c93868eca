"""Parquet files and Arrow tables."""

from collections.abc import Iterable, Iterator
from typing import IO

import pyarrow as pa

from peckorder._errors import InputError
from peckorder._readers.tables.layouts import Layout, find_layout
from peckorder._readers.tables.rows import Table
from peckorder._stream.source import BATCH_ROWS


def read_parquet(stream: IO[bytes], name: str, wanted: Layout) -> Table:
    from pyarrow.parquet import ParquetFile

    try:
        file = ParquetFile(stream)
    except pa.ArrowException as error:
        raise InputError(f"{name}: not a whole Parquet file ({error})") from error
    layout = find_layout(file.schema_arrow.names, wanted, name)
    return Table(name, layout, _decoded(file.iter_batches(BATCH_ROWS, columns=layout.columns), name))


def read_arrow(table: pa.Table, name: str) -> Table:
    layout = find_layout(table.column_names, Layout(), name)
    return Table(name, layout, _decoded(table.select(layout.columns).to_batches(BATCH_ROWS), name))


def _decoded(chunks: Iterable[pa.RecordBatch], name: str) -> Iterator[pa.RecordBatch]:
    """Without stored dictionaries, whose unused entries would become items."""
    try:
        for chunk in chunks:
            columns = [c.dictionary_decode() if pa.types.is_dictionary(c.type) else c for c in chunk.columns]
            yield pa.record_batch(columns, chunk.schema.names)
    except pa.ArrowException as error:
        raise InputError(f"{name}: is damaged ({error}). Save it again.") from error
