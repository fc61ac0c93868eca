"""Results as CSV or JSON, in files that appear whole or not at all."""

import contextlib
import csv
import io
import json
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import IO, Any, cast

from peckorder._cli.terminal import printable, tell_warnings
from peckorder._core.atomic import drafted, naming_write_errors, refuse_overwriting
from peckorder._core.errors import InputError
from peckorder._core.formulas import escaped
from peckorder._core.option_names import option
from peckorder._core.phrases import as_text

_NOT_CSV = (".json", ".jsonl", ".tsv", ".gz", ".parquet", ".xlsx", ".xls", ".ods", ".html", ".peck")
_SLICE = 1 << 16


class _NamedFile(io.FileIO):
    """A file whose write errors name it. Several outputs are open at once, and any may be the full one."""

    def __init__(self, descriptor: int, name: object) -> None:
        super().__init__(descriptor, "w")
        self.name = str(name)

    def write(self, data: Any) -> int:
        with naming_write_errors(self.name):
            return super().write(data)


def open_standard_output() -> IO[str]:
    """Piped results are UTF-8 like saved ones, whatever the locale; a terminal keeps its own encoding."""
    if sys.stdout is not None and sys.stdout.isatty():
        cast(io.TextIOWrapper, sys.stdout).reconfigure(errors="backslashreplace")
        return sys.stdout
    # If it was closed, a descriptor that cannot be written gives the right error at the first write.
    return _text_file(os.dup(1) if sys.stdout else os.open(os.devnull, os.O_RDONLY), "standard output")


@contextlib.contextmanager
def whole_file(path: Path | None, inputs: Sequence[str] = ()) -> Iterator[IO[str]]:
    """Write beside `path` and rename on success. Without a path, or with `-`, standard output."""
    if path is None or str(path) == "-":
        refuse_overwriting(Path("/dev/stdout"), inputs)
        yield sys.stdout
        sys.stdout.flush()
        return
    refuse_overwriting(path, inputs)
    with drafted(path) as draft, _text_file(draft, path) as file:
        yield file


def require_own_files(output: Path | None, inputs: Sequence[str], **others: Path | None) -> None:
    """`others` are the files that flags name. Devices and pipes may be shared, as nothing replaces them."""
    taken = {os.path.realpath(output)} if output else set()
    for keyword, path in others.items():
        if path is None:
            continue
        refuse_overwriting(path, inputs)
        replaced = path.is_file() or not path.exists()
        if str(path) == "-" or (replaced and os.path.realpath(path) in taken):
            raise InputError(f"{option(keyword)} needs a file of its own")
        taken.add(os.path.realpath(path))


def _text_file(descriptor: int, name: object) -> IO[str]:
    buffer = io.BufferedWriter(_NamedFile(descriptor, name))
    return io.TextIOWrapper(buffer, "utf-8", "backslashreplace", newline="")


def write_csv(file: IO[str], header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    if Path(name := str(getattr(file, "name", ""))).suffix.lower() in _NOT_CSV:
        tell_warnings([f"{name}: is written as plain CSV, whatever its name"])
    writer = csv.writer(file, lineterminator="\n")
    writer.writerow(header)
    shown = printable if file.isatty() else escaped
    writer.writerows(
        [shown(as_text(cell)) if isinstance(cell, str | bytes) else cell for cell in row] for row in rows
    )


def write_json(file: IO[str], value: dict[str, Any]) -> None:
    """Long lists go a slice at a time, so that the whole text is never held."""
    encoded = json.JSONEncoder(default=_plain).encode
    file.write("{")
    for number, (key, entry) in enumerate(value.items()):
        file.write(", " if number else "")
        if not isinstance(entry, list):
            file.write(encoded({key: entry})[1:-1])
            continue
        file.write(f"{encoded(key)}: [")
        for at in range(0, len(entry), _SLICE):
            file.write((", " if at else "") + encoded(entry[at : at + _SLICE])[1:-1])
        file.write("]")
    file.write("}\n")


def _plain(value: Any) -> Any:
    """What JSON has no type for: NumPy's values become Python's, and the rest are written as in CSV."""
    return value.tolist() if hasattr(value, "tolist") else as_text(value)
