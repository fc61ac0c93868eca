"""DuckDB, set up so that it reads only what it is given, and never downloads or loads an extension."""

import contextlib
import glob
import itertools
import os
from collections.abc import Iterator, Mapping
from typing import Any

import pyarrow as pa

from peckorder._core.errors import InputError
from peckorder._core.stopping import scratch_folder
from peckorder._io import limits
from peckorder._io.streams.copies import batches_of

_SETTINGS = {
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    # Or a name in a query could stand for one of our Python variables.
    "python_enable_replacements": False,
    "enable_external_file_cache": False,
}
_BATCH_ROWS = 1 << 16


class Engine:
    def __init__(self, connection: Any, folder: str, name: str) -> None:
        self.connection, self._name = connection, name
        self._folder, self._paths, self._numbers = folder, [folder], itertools.count()

    def new_path(self, suffix: str) -> str:
        """For a file that lasts as long as the engine."""
        return os.path.join(self._folder, f"{next(self._numbers)}.{suffix}")

    def parquet_view(self, paths: list[str]) -> str:
        return self._view(self.connection.read_parquet(self._allowed(paths), union_by_name=True))

    def json_view(self, paths: list[str]) -> str:
        """Every record is looked at, since a field may first appear in any."""
        settings = {
            "sample_size": -1,
            "union_by_name": True,
            "maximum_object_size": limits.MOST_LINE_CHARACTERS,
        }
        return self._view(self.connection.read_json(self._allowed(paths), **settings))

    def with_constants(self, view: str, constants: Mapping[str, str | int]) -> str:
        """With a column for each of these values, unless the view has one of that name."""
        import duckdb

        rows = self.connection.view(view)
        taken = {*map(str.casefold, rows.columns)}
        added = [
            duckdb.ConstantExpression(v).alias(k) for k, v in constants.items() if k.casefold() not in taken
        ]
        return self._view(rows.select(duckdb.StarExpression(), *added)) if added else view

    def confine(self) -> None:
        """From now on no other file or address can be opened, by a query or by a stored view."""
        self.connection.execute("set allowed_paths = ?", [self._paths])
        self.connection.execute("set enable_external_access = false")
        self.connection.execute("set lock_configuration = true")

    def batches(self, query: str) -> Iterator[pa.RecordBatch]:
        return batches_of(self.connection.sql(query).to_arrow_reader(_BATCH_ROWS))

    @contextlib.contextmanager
    def explaining(self, failure: str, remedy: str) -> Iterator[None]:
        """DuckDB's errors become ours. One in the middle of a result comes through Arrow."""
        import duckdb

        try:
            yield
        except duckdb.OutOfMemoryException as error:
            raise MemoryError(str(error)) from error
        except (duckdb.Error, pa.ArrowInvalid, pa.ArrowNotImplementedError, OSError, UnicodeError) as error:
            reason = " ".join(str(error).partition("\n\nLINE ")[0].split())[:1000].rstrip(".")
            raise InputError(f"{self._name}: {failure} ({reason}). {remedy}") from error

    def _allowed(self, paths: list[str]) -> list[str]:
        """DuckDB takes wildcards, so this returns patterns that match those files alone."""
        patterns = [*map(glob.escape, paths)]
        self._paths += paths + patterns
        return patterns

    def _view(self, relation: Any) -> str:
        relation.create_view(name := f"peckorder_part_{next(self._numbers)}")
        return name


@contextlib.contextmanager
def running_engine(name: str) -> Iterator[Engine]:
    """`name` is what messages call the input."""
    try:
        import duckdb
    except ModuleNotFoundError as error:
        raise InputError(
            f"{name}: DuckDB is needed, which is an extra: pip install 'peckorder[sql]'"
        ) from error
    with (
        scratch_folder() as folder,
        duckdb.connect(config={**_SETTINGS, "temp_directory": os.path.join(folder, "spill")}) as connection,
    ):
        connection.execute("set enable_progress_bar = false")
        engine = Engine(connection, str(folder), name)
        with engine.explaining("DuckDB cannot read it", "Check that it is whole, and not in use."):
            yield engine
