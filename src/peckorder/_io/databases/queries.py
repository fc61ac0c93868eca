"""`--sql`: DuckDB runs the caller's query over the input, and the result is copied as it comes."""

import contextlib
import itertools
import re
import shutil
from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import pyarrow as pa

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.phrases import first_few
from peckorder._io.databases.database import Database, on_disk, quoted
from peckorder._io.databases.duckdb_files import DuckdbFile, attach, attached_tables
from peckorder._io.databases.engine import Engine, running_engine
from peckorder._io.databases.query_words import QueryWords, mentions
from peckorder._io.databases.typed_text import Evidence, typed_views
from peckorder._io.options import BadRows, Options
from peckorder._io.streams.copies import TableCopy
from peckorder._io.tables.containers.frames import NAME, replayable
from peckorder._io.tables.containers.table_files import open_table, partitions
from peckorder._io.tables.layouts import Layout, plain
from peckorder._io.tables.table import Table
from peckorder._io.text.input_file import InputFile
from peckorder._io.text.names import is_number

if TYPE_CHECKING:
    from peckorder._io.joining import Input

_JSON = ("jsonl", "adjacency", "nodelink")
# Without a query, a table with no known heading may be taken for any of these.
_TEXT = ("csv", "rankings", "chains", "lolib", "trec")
_COMPARISON = re.compile(r"<(?!>)|(?<!<)>|\b(?:order|between|min|max|least|greatest|arg_?m..)\b", re.I)
_LISTED = 30


def run_query(query: str, inputs: "Sequence[Input] | Any", options: Options) -> TableCopy:
    """`inputs` is a list of files, or one table in Python. The query runs once, before this returns."""
    if not isinstance(query, str):
        raise InputError(f"{option('sql')} takes the text of a query, not a {type(query).__name__}")
    files = inputs if options.paths else []
    name = first_few([each.file.name for each in files], 1) or NAME
    result = TableCopy(f"the query on {name}", lambda: engine.batches(query))
    with contextlib.ExitStack() as opened, running_engine(name) as engine:
        _check(engine, query)
        views = _Views(engine, opened, query, options, result)
        if not files:
            views.add_frame(inputs)
        elif any(isinstance(each.file, Database) for each in files):
            views.add_database(files)
        else:
            views.add_files(files)
        engine.confine()
        with engine.explaining("the query failed", views.hint()):
            return result.filled()


def _check(engine: Engine, query: str) -> None:
    """Other statements could write to the input. DuckDB counts a PIVOT as several."""
    with engine.explaining("the query cannot be parsed", "Write it in DuckDB's dialect."):
        kinds = [statement.type.name for statement in engine.connection.extract_statements(query)]
    pivots = kinds == ["MULTI"] and re.match(r"[\s(]*(?:select|from|with|pivot)\b", query, re.I)
    if kinds != ["SELECT"] and not pivots:
        raise InputError(f"{option('sql')} takes one SELECT query, such as 'select * from input'")


class _Views:
    """Gives the query its names: `input`, and a database's tables."""

    def __init__(
        self, engine: Engine, opened: contextlib.ExitStack, query: str, options: Options, result: TableCopy
    ) -> None:
        self._engine, self._opened, self._query = engine, opened, query
        self._options, self._result = options, result
        self._words = QueryWords(engine, query)
        self._tables: list[str] = []
        self._has_input = False

    def hint(self) -> str:
        """What the query may name."""
        if len(self._tables) > 1 or not self._has_input:
            return f"The tables are {first_few([*map(repr, self._tables)], _LISTED) or 'none'}."
        columns = self._engine.connection.sql("from input").columns
        return f"The table 'input' has the columns {first_few([*map(repr, columns)], _LISTED)}."

    def add_frame(self, frame: Any) -> None:
        if hasattr(frame, "npartitions"):
            partitions = (pa.RecordBatch.from_pandas(part.compute()) for part in frame.to_delayed())
            frame = TableCopy(NAME, lambda: partitions)
        frame = replayable(frame)
        if isinstance(frame, TableCopy):
            self._name_input([f"from {self._copied(frame.reader())}"])
        else:
            self._engine.connection.register("input", frame)
            self._has_input = True

    def add_database(self, files: "Sequence[Input]") -> None:
        database = files[0].file
        if len(files) > 1 or not isinstance(database, Database):
            raise InputError(
                f"{option('sql')} takes one database, or else files of tables. Give the database alone."
            )
        path = self._opened.enter_context(on_disk(database.file))
        tables = database.tables(path)
        self._tables = list(tables)
        sole = database.sheet is not None or sum(not is_view for is_view in tables.values()) == 1
        chosen = database.chosen(tables) if sole and "input" not in map(str.casefold, tables) else None
        if isinstance(database, DuckdbFile):
            attach(self._engine, path, "stored")
            self._engine.connection.execute("use stored")
            views = {table: sql for table, (sql, _) in attached_tables(self._engine, "stored").items()}
        else:
            # DuckDB would need an extension for SQLite, so the tables that the query mentions are copied.
            views = {}
            for table in tables:
                if mentions(self._query, table) or (table == chosen and mentions(self._query, "input")):
                    copy = TableCopy(database.name, partial(database.table_batches, path, table))
                    views[table] = self._copied(copy.reader())
                    self._engine.connection.execute(
                        f"create temp view {quoted(table)} as from {views[table]}"
                    )
        if chosen in views:
            self._name_input([f"from {views[chosen]}"])

    def add_files(self, files: "Sequence[Input]") -> None:
        for each in files:
            if each.kind not in (*_TEXT, *_JSON, "parquet", "arrow"):
                raise InputError(
                    f"{each.file.name}: a {each.kind} file is no table. Leave out {option('sql')}."
                )
        parts = self._text_parts([each.file for each in files if each.kind in _TEXT])
        for constants, alike in itertools.groupby(files, lambda each: partitions(each.file)):
            views = self._typed_views(list(alike))
            parts += (f"from {self._engine.with_constants(view, constants)}" for view in views)
        self._name_input(parts)

    def _typed_views(self, files: "Sequence[Input]") -> Iterator[str]:
        """Of those files whose columns have types of their own."""
        if parquet := [each.file for each in files if each.kind == "parquet"]:
            yield self._engine.parquet_view([self._opened.enter_context(on_disk(file)) for file in parquet])
        if json := [self._as_utf8(each.file) for each in files if each.kind in _JSON]:
            yield self._engine.json_view(json)
        yield from (self._copied_arrow(each.file) for each in files if each.kind == "arrow")

    def _text_parts(self, files: list[InputFile]) -> list[str]:
        bad = BadRows(self._options.skip_bad_rows)
        parts, evidence = typed_views(self._engine, self._text_tables(files), bad)
        self._result.warnings += bad.warnings()
        for heading, column in evidence.items():
            self._result.warnings += self._text_warnings(heading, column)
        return parts

    def _text_warnings(self, heading: str, column: Evidence) -> Iterator[str]:
        """For a column of numbers that stays text, unless the query casts it."""
        if self._words.casts(heading):
            return
        if column.unclear and self._words.may_use(heading):
            yield (
                f"the column {heading!r} holds {column.unclear!r}, whose point could mark thousands or "
                "decimals, so it is left as text; say which, as in replace(..., '.', '')::int"
            )
        elif column.obstacles and self._words.names(heading) and _COMPARISON.search(self._query):
            cells = " and ".join(repr(cell[:40]) for cell in column.obstacles)
            yield (
                f"the column {heading!r} holds {cells}, so the query compares it as text, in which 10 comes "
                "before 9; use try_cast(... as double)"
            )

    def _text_tables(self, files: list[InputFile]) -> Iterator[Table]:
        for file in files:
            dialect = self._options.wanted.dialect
            table = open_table(file, "csv", Layout(dialect=dialect))
            if dialect.header is None and not table.headed and self._names_first_row(table):
                table = open_table(file, "csv", Layout(dialect=dialect._replace(header=True)))
            yield table
            self._result.notes += table.notes
            self._result.warnings += table.warnings

    def _names_first_row(self, table: Table) -> bool:
        """A header of unknown words looks like any other row, until the query or a flag uses them."""
        flagged = {*map(plain, self._options.wanted.headings)}
        cells = (cell for column in table.columns for cell in column.cells[:1])
        return any(
            self._words.names(cell) or (plain(cell) in flagged and not mentions(self._query, cell))
            for cell in cells
            if cell and not is_number(cell)
        )

    def _name_input(self, parts: list[str]) -> None:
        while len(parts) > 1:  # in pairs, as DuckDB limits the depth of a query
            parts = [
                " union all by name ".join(f"({part})" for part in parts[k : k + 2])
                for k in range(0, len(parts), 2)
            ]
        self._engine.connection.execute(f"create temp view input as {parts[0]}")
        self._has_input = True

    def _copied(self, reader: pa.RecordBatchReader) -> str:
        """A view of a copy that DuckDB can scan on its own threads, and more than once."""
        from pyarrow.parquet import ParquetWriter

        # Polars exports string views, which older PyArrow cannot write.
        schema = pa.schema(
            field.with_type(pa.large_string()) if field.type == pa.string_view() else field
            for field in reader.schema
        )
        with ParquetWriter(path := self._engine.new_path("parquet"), schema) as writer:
            for batch in reader:
                writer.write_batch(batch.cast(schema))
        return self._engine.parquet_view([path])

    def _copied_arrow(self, file: InputFile) -> str:
        with file.seekable() as stream:
            indexed = stream.read(6) == b"ARROW1"
            stream.seek(0)
            reader = (pa.ipc.open_file if indexed else pa.ipc.open_stream)(stream)
            batches = map(reader.get_batch, range(reader.num_record_batches)) if indexed else reader
            return self._copied(pa.RecordBatchReader.from_batches(reader.schema, map(_validated, batches)))

    def _as_utf8(self, file: InputFile) -> str:
        with file.text() as text, open(path := self._engine.new_path("json"), "w", encoding="utf-8") as copy:
            shutil.copyfileobj(text, copy)
        return path


def _validated(batch: pa.RecordBatch) -> pa.RecordBatch:
    batch.validate(full=True)  # PyArrow trusts the offsets that a file gives it
    return batch
