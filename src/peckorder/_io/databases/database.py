"""A database file as an Arrow file: the rows of the one table that is to be read."""

import contextlib
import os
import shutil
from abc import ABC, abstractmethod
from collections.abc import Iterator

import pyarrow as pa

from peckorder._core import stopping
from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.phrases import first_few
from peckorder._io.streams.copies import TableCopy
from peckorder._io.text.input_file import InputFile

_LISTED_TABLES = 30


class Database(TableCopy, ABC):
    def __init__(self, file: InputFile, sheet: str | None) -> None:
        super().__init__(file.name, self._chosen_batches)
        self.file, self.sheet = file, sheet

    @abstractmethod
    def tables(self, path: str) -> dict[str, bool]:
        """The names of the tables and views, each with whether it is a view."""

    @abstractmethod
    def table_batches(self, path: str, table: str) -> Iterator[pa.RecordBatch]: ...

    def chosen(self, tables: dict[str, bool]) -> str:
        """The table that the caller named, or else the only one."""
        if not tables:
            raise InputError(f"{self.name}: the database has no table. Give one that has.")
        if self.sheet is None:
            found = [table for table, is_view in tables.items() if not is_view]
        elif self.sheet in tables:
            found = [self.sheet]
        else:
            found = [table for table in tables if table.casefold() == self.sheet.casefold()]
        if len(found) != 1:
            raise InputError(
                f"{self.name}: choose a table, as in {option('sheet', (found or [*tables])[0])}, from "
                f"{first_few([*map(repr, tables)], _LISTED_TABLES)}; or give a query with {option('sql')}."
            )
        return found[0]

    def _chosen_batches(self) -> Iterator[pa.RecordBatch]:
        with on_disk(self.file) as path:
            yield from self.table_batches(path, self.chosen(self.tables(path)))


def quoted(name: str) -> str:
    """A name as SQL spells it, whatever it holds."""
    return '"' + name.replace('"', '""') + '"'


@contextlib.contextmanager
def on_disk(file: InputFile) -> Iterator[str]:
    """A path that another library can open. A pipe or a compressed file is copied first."""
    if path := file.plain_path():
        yield path
        return
    with stopping.scratch_folder() as folder:
        with file.binary() as stream, open(path := os.path.join(folder, "copy"), "wb") as copy:
            shutil.copyfileobj(stream, copy)
        yield path
