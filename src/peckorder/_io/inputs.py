"""One input file, and its format: as it is stated, or else as it is recognised."""

import contextlib
from collections.abc import Iterator
from dataclasses import replace
from typing import IO, TextIO

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io import formats
from peckorder._io.options import Options
from peckorder._io.tables.containers.delimited import pass_over
from peckorder._io.tables.containers.table_files import open_table
from peckorder._io.tables.detection import choosing
from peckorder._io.tables.layouts import Layout
from peckorder._io.text.input_file import InputFile


class _Shortened(InputFile):
    """A file whose text lacks its first lines."""

    def __init__(self, file: InputFile, lines: int) -> None:
        file.start(1)  # so that both share the one copy of a pipe
        vars(self).update(vars(file))
        self._file, self._lines = file, lines

    def divisible(self) -> bool:
        return False

    def plain_path(self) -> str | None:
        return self._file.plain_path()

    def _raw(self) -> IO[bytes]:
        return self._file._raw()

    @contextlib.contextmanager
    def text(self, keep_stray_bytes: bool = False) -> Iterator[TextIO]:
        with self._file.text(keep_stray_bytes) as text:
            pass_over(text, self._lines)
            yield text


class Input:
    """A file and its format."""

    def __init__(self, file: InputFile, format: str | None, sheet: str | None, options: Options) -> None:
        wanted, dialect = options.wanted, options.wanted.dialect
        shortened = _Shortened(file, dialect.skip) if dialect.skip else file
        self.file, self.kind = formats.identify(shortened, format, sheet, wanted)
        binary = bool(formats.FORMATS[self.kind].signatures)
        if format in (None, *formats.WORKBOOKS) and not binary:
            self.kind = "csv" if dialect.skip and self.file is not shortened else self._text_kind(options)
        if self.kind == "csv" and self.file is shortened:
            self.file = file  # its reader passes over the lines itself, so as to count them
        elif self.kind != "csv":
            # Any text can lose its first lines, and plain rankings have no header in any case.
            unusable = dialect if binary else dialect._replace(skip=0)
            if self.kind == "rankings" and dialect.header is False:
                unusable = unusable._replace(header=None)
            unusable.refuse(f"{self.file.name}, which is a {self.kind} file")

    def _text_kind(self, options: Options) -> str:
        """What the user states goes before what the text looks like."""
        wanted, dialect = options.wanted, options.wanted.dialect
        if dialect.delimiter or dialect.header:
            return "csv"
        if self.kind == "jsonl" or (self.kind == "nodelink" and options.where):
            return "jsonl"
        if self.kind != "csv" and self._has_columns(wanted):
            return "csv"
        if wanted.format == "rankings":  # plain lists have a reader of their own, for ties and counts
            return "rankings" if self._is_plain_lists(options) else "csv"
        if (wanted.format, self.kind) == ("matrix", "mtx"):
            return self.kind
        return "csv" if wanted.format or (options.where and self.kind == "rankings") else self.kind

    def _has_columns(self, wanted: Layout) -> bool:
        if not (named := replace(wanted, weight=None).named):
            return False
        try:
            table = open_table(self.file, "csv", wanted)
            return not table.ragged and all(map(table.column, named))
        except InputError:
            return False

    def _is_plain_lists(self, options: Options) -> bool:
        if options.wanted != Layout("rankings") or options.where:
            return False
        if options.wanted.dialect.header is False:
            return True
        try:
            table = open_table(self.file, "csv", Layout(dialect=options.wanted.dialect))
            if not table.headed:
                return True
            # Beside the rows' ids, even a hint of lists shows that the file is a table.
            propose = choosing.proposals if table.columns[0].identifying else choosing.sure_proposals
            return not propose(table, options.wanted)
        except InputError:
            return True

    def check(self, options: Options) -> None:
        """Refuse options that this format has no use for."""
        wanted, name = options.wanted, self.file.name
        if self.kind in formats.TABLES:
            return
        weighable = formats.FORMATS[self.kind].attributes
        if (
            (replace(wanted, weight=None) if weighable else wanted).columns
            or wanted.transpose
            or options.where
        ):
            raise InputError(f"{name}: a {self.kind} file has no columns to name")
        if wanted.levels or (wanted.no_weight and not weighable):
            unusable = option("levels" if wanted.levels else "no_weight")
            raise InputError(f"{name}: is a {self.kind} file, and {unusable} is for tables. Leave it out.")
        if wanted.format not in (None, self.kind) and not (
            wanted.format == "matrix" and self.kind in ("numpy", "mtx")
        ):
            raise InputError(f"{name}: is a {self.kind} file. Leave out {option('format')}.")
