"""An input's bytes and text, whatever it is compressed or encoded with, and whether or not it is a pipe."""

import bz2
import codecs
import contextlib
import gzip
import io
import lzma
import os
import re
import shutil
import sys
import tempfile
import weakref
import zlib
from collections.abc import Iterator
from typing import IO, Any

from peckorder._errors import InputError

_MARKS = [(codecs.BOM_UTF32_LE, "utf-32"), (codecs.BOM_UTF16_LE, "utf-16"), (codecs.BOM_UTF16_BE, "utf-16")]


class InputFile:
    """A file that can be opened many times: `-` and other pipes are first copied to a temporary file."""

    def __init__(self, path: str, encoding: str | None = None) -> None:
        self.name = "standard input" if path == "-" else path
        self._path, self._encoding = path, encoding
        self._copy: IO[bytes] | None = None
        try:
            codecs.lookup(encoding or "utf-8")
        except LookupError as error:
            raise InputError(f"unknown encoding {encoding!r}; try cp1252, latin-1 or utf-16") from error
        if path != "-" and not os.path.exists(path):
            raise InputError(f"{path}: no such file. Check the name and the folder.")

    @contextlib.contextmanager
    def binary(self) -> Iterator[Any]:
        try:
            with self._raw() as raw:
                start = raw.read(10)
                raw.seek(0)
                if start.startswith(b"\x1f\x8b"):
                    yield gzip.GzipFile(fileobj=raw)
                elif start.startswith(b"\xfd7zXZ"):
                    yield lzma.LZMAFile(raw)  # noqa: SIM115 - owns nothing but `raw`
                elif re.match(rb"BZh\d1AY&SY", start):
                    yield bz2.BZ2File(raw)
                else:
                    yield raw
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise InputError(
                f"{self.name}: cannot be read ({error}). Check that it is a whole file."
            ) from error

    @contextlib.contextmanager
    def text(self) -> Iterator[io.TextIOWrapper]:
        """The text, with every kind of line end as a newline."""
        with self.binary() as stream:
            start = stream.read(4)
            stream.seek(0)
            marked = next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8-sig")
            encoding = marked if start.startswith(codecs.BOM_UTF8) else self._encoding or marked
            try:
                yield io.TextIOWrapper(stream, encoding)
            except UnicodeError as error:
                raise InputError(
                    f"{self.name}: not {encoding.removesuffix('-sig')} text. "
                    "Name its encoding, as in --encoding cp1252, or save it as UTF-8."
                ) from error

    def _raw(self) -> IO[bytes]:
        if self._path != "-" and os.path.isfile(self._path):
            return open(self._path, "rb")
        if self._copy is None:
            with (
                contextlib.nullcontext(sys.stdin.buffer)
                if self._path == "-"
                else open(self._path, "rb") as pipe
            ):
                self._copy = tempfile.TemporaryFile(prefix="peckorder-")  # noqa: SIM115 - closed with this object
                weakref.finalize(self, self._copy.close)
                shutil.copyfileobj(pipe, self._copy)
                self._copy.flush()
        reopened = os.fdopen(os.dup(self._copy.fileno()), "rb")
        reopened.seek(0)
        return reopened
