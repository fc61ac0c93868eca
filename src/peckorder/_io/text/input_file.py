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
from functools import cached_property
from typing import IO, Any, TextIO

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io import limits
from peckorder._io.remote.urls import shown
from peckorder._io.text.encodings import GUESSED, SAMPLE_BYTES, choose_encoding

_PIECE = 1 << 20
# Text is shared among workers in whole stretches.
STRETCH_BYTES = 1 << 22
# In these, the byte of a newline is never part of another character, and no state is carried across it.
_SELF_SYNCHRONISING = re.compile(r"utf-8(-sig)?|ascii|cp125\d|iso8859-\d+")


class InputFile:
    """A file that can be opened many times: `-` and other pipes are first copied to a temporary file."""

    # Where the file is shared out: its row groups to read, or its stretches if it is text.
    span: range | None = None

    def __init__(self, path: str, encoding: str | None = None) -> None:
        self._begin("standard input" if path == "-" else path, encoding)
        # Absolute, since a cluster's workers start in other folders.
        self._path = path if path == "-" else os.path.abspath(path)
        self._copy: IO[bytes] | None = None
        if path != "-" and not os.path.exists(path):
            raise InputError(f"{shown(path)}: no such file. Check the name and the folder.")

    def _begin(self, name: str, encoding: str | None) -> None:
        # For messages, in which a line of its own is a command to paste.
        self.name = name.replace("\n", "\\n")
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self._named_encoding = encoding
        try:
            "a".encode(encoding or "utf-8")
        except (LookupError, ValueError) as error:
            raise InputError(f"unknown encoding {encoding!r}; try cp1252, latin-1 or utf-16") from error

    def start(self, size: int) -> bytes:
        with self.binary() as stream:
            return stream.read(size)

    def size(self) -> int:
        """In bytes, as it is stored."""
        with self._raw() as raw:
            return raw.seek(0, os.SEEK_END)

    def divisible(self) -> bool:
        """Whether a part can be read without all that comes before it."""
        with self.binary() as stream:
            return isinstance(stream, io.BufferedReader)

    def stretches(self) -> int:
        """Into how many runs of lines the text can be cut; 0 if it can only be read from its start."""
        if not (self.divisible() and _SELF_SYNCHRONISING.fullmatch(codecs.lookup(self._encoding).name)):
            return 0
        return self.size() // STRETCH_BYTES

    def plain_path(self) -> str | None:
        """None for a pipe or a compressed file."""
        if self._path == "-" or not os.path.isfile(self._path):
            return None
        with self.binary() as stream:
            return self._path if isinstance(stream, io.BufferedReader) else None

    @contextlib.contextmanager
    def binary(self) -> Iterator[Any]:
        try:
            with self._raw() as raw:
                yield _decompressed(raw)
        except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
            raise InputError(
                f"{self.name}: cannot be read ({error}). Check that it is a whole file."
            ) from error

    @contextlib.contextmanager
    def seekable(self, mapped: bool = False) -> Iterator[Any]:
        """For formats with an index at their end: a compressed one is unpacked to a temporary file.

        So is a remote one, if it is to be `mapped` into memory.
        """
        with self.binary() as stream:
            if isinstance(stream, io.BufferedReader) and (not mapped or isinstance(stream.raw, io.FileIO)):
                yield stream
                return
            with tempfile.TemporaryFile(prefix="peckorder-") as unpacked:
                shutil.copyfileobj(stream, unpacked)
                unpacked.seek(0)
                yield unpacked

    @contextlib.contextmanager
    def text(self, keep_stray_bytes: bool = False) -> Iterator[TextIO]:
        """The text, with every kind of line end as a newline.

        Bytes that spoil what was taken for UTF-8 are an error, or else are kept as Python's lone surrogates.
        """
        encoding = self._encoding
        lenient = keep_stray_bytes and encoding.startswith("utf-8") and not self._named_encoding
        try:
            with self.binary() as stream:
                yield io.TextIOWrapper(stream, encoding, "surrogateescape" if lenient else "strict")
        except UnicodeError as error:
            raise InputError(
                f"{self.name}, line {self._undecodable_line():,}: not {encoding.removesuffix('-sig')} text. "
                f"Name its encoding, as in {option('encoding', 'cp1252')}, or save it as UTF-8."
            ) from error

    @contextlib.contextmanager
    def own_text(self) -> Iterator[TextIO]:
        """The lines that start within `span`, or all if the file is not shared out."""
        if self.span is None:
            with self.text() as text:
                yield text
            return
        encoding = self._encoding.removesuffix("-sig") if self.span.start else self._encoding
        with self.binary() as stream:
            size = stream.seek(0, os.SEEK_END)
            start, stop = (_line_start(stream, at, size) for at in (self.span.start, self.span.stop))
            stream.seek(start)
            try:
                yield io.TextIOWrapper(io.BufferedReader(_Limited(stream, stop - start)), encoding)
            except UnicodeError as error:
                raise InputError(f"{self.name}: not {encoding} text") from error

    def whole_text(self) -> str:
        with self.text() as text:
            return read_rest(text, self.name)

    @cached_property
    def _encoding(self) -> str:
        encoding = choose_encoding(self.start(SAMPLE_BYTES), self._named_encoding)
        if encoding == GUESSED and not self._named_encoding:
            self.warnings.append(
                f"{self.name}: not UTF-8, so it was read as Windows-1252. "
                f"If accents look wrong, name its code page with {option('encoding')}"
            )
        return encoding

    def _undecodable_line(self) -> int:
        decoder, line = codecs.getincrementaldecoder(self._encoding)(), 1
        with self.binary() as stream, contextlib.suppress(UnicodeError):
            while piece := stream.read(_PIECE):
                for part in piece.splitlines(keepends=True):
                    line += decoder.decode(part).count("\n")
        return line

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
        os.lseek(self._copy.fileno(), 0, os.SEEK_SET)
        return os.fdopen(os.dup(self._copy.fileno()), "rb")


class _Limited(io.RawIOBase):
    def __init__(self, stream: io.BufferedReader, size: int) -> None:
        self._stream, self._left = stream, size

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        size = self._stream.readinto(memoryview(buffer)[: self._left])
        self._left -= size
        return size


def _line_start(stream: IO[bytes], stretch: int, size: int) -> int:
    """Where a stretch's first line starts. The last stretch takes in the remainder."""
    if stretch == 0 or stretch >= size // STRETCH_BYTES:
        return size if stretch else 0
    stream.seek(stretch * STRETCH_BYTES - 1)
    while (piece := stream.readline(_PIECE)) and not piece.endswith(b"\n"):
        pass
    return stream.tell()


def _decompressed(raw: IO[bytes]) -> Any:
    start = raw.read(10)
    raw.seek(0)
    if start.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=raw)
    if start.startswith(b"\xfd7zXZ"):
        return lzma.LZMAFile(raw)
    if re.match(rb"BZh\d(1AY&SY|\x17rE8P\x90)", start):
        return bz2.BZ2File(raw)
    if re.match(rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18", start):  # a frame, or a skippable one
        import pyarrow as pa

        return pa.CompressedInputStream(raw, "zstd")
    return raw


def read_rest(text: TextIO, name: str) -> str:
    pieces, size = [], 0
    while piece := text.read(_PIECE):
        size += len(piece)
        limits.check_size(name, size, limits.MOST_LOADED_BYTES, "characters")
        pieces.append(piece)
    return "".join(pieces)


def lines_of(text: TextIO, name: str) -> Iterator[str]:
    number = 0
    while line := text.readline(limits.MOST_LINE_CHARACTERS + 1):
        number += 1
        if len(line) > limits.MOST_LINE_CHARACTERS:
            raise InputError(f"{name}, line {number:,}: is longer than 64 MB. Check the file's line ends.")
        yield line
