"""A file of any table format, as a table."""

import re
from pathlib import Path
from urllib.parse import unquote

from peckorder._io.tables.containers.delimited import DelimitedTable
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.table import Table
from peckorder._io.text.input_file import InputFile

_PARTITION = re.compile(r"([^=]+)=(.*)")


def open_table(file: InputFile, kind: str, wanted: Layout) -> Table:
    table: Table
    if kind == "csv":
        table = DelimitedTable(file, wanted)
    elif kind == "jsonl":
        from peckorder._io.tables.containers.records import RecordTable

        table = RecordTable(file)
    else:
        from peckorder._io.tables.containers.columnar import ArrowFileTable, ParquetTable

        table = ParquetTable(file) if kind == "parquet" else ArrowFileTable(file)
    table.cut = file.span is not None and kind != "parquet"
    table.notes += file.notes
    table.warnings += file.warnings
    for heading, value in partitions(file).items():
        table.add_constant(heading, value)
    return table


def partitions(file: InputFile) -> dict[str, str | int]:
    """A partitioned folder holds some columns only in its subfolders' names: `year=2031`."""
    found: dict[str, str | int] = {}
    for folder in Path(file.name).parents:
        if not (partition := _PARTITION.fullmatch(folder.name)):
            break
        found.setdefault(unquote(partition[1]), _partition_value(unquote(partition[2])))
    return found


def _partition_value(text: str) -> str | int:
    if text == "__HIVE_DEFAULT_PARTITION__":
        return ""
    return int(text) if re.fullmatch(r"0|-?[1-9][0-9]{0,17}", text) else text
