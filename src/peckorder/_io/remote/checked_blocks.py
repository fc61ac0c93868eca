"""A remote file, read in blocks that are each checked to be whole, and all of one version of it."""

import functools
import io
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import IO, Any, TypeVar

import tenacity

from peckorder._core.errors import InputError
from peckorder._io.text.input_file import InputFile

BLOCK_BYTES = 1 << 22
# A file's start is read many times over while its format is found.
_KEPT_BLOCKS = 6
_ATTEMPTS, _FIRST_WAIT_SECONDS = 5, 0.25

_Answer = TypeVar("_Answer")


class Passing(Exception):
    """A failure that another attempt may not meet. Its message holds no secret."""


def retried(name: str, request: Callable[[], _Answer]) -> _Answer:
    attempts = tenacity.Retrying(
        retry=tenacity.retry_if_exception_type(Passing),
        stop=tenacity.stop_after_attempt(_ATTEMPTS),
        wait=tenacity.wait_exponential(_FIRST_WAIT_SECONDS),
        reraise=True,
    )
    try:
        return attempts(request)
    except Passing as failure:
        raise InputError(
            f"{name}: cannot be read, after {_ATTEMPTS} attempts ({failure}). "
            "Check the address and the network, and try again."
        ) from None


class Remote(ABC):
    """`name` is for messages."""

    # Whether a part can be had without fetching the whole.
    ranged = True

    def __init__(self, name: str) -> None:
        self.name = name.replace("\n", "\\n")
        self._size: int | None = None
        self._version: str | None = None
        self._failure: str | None = None

    @abstractmethod
    def _fetch(self, start: int, stop: int) -> tuple[bytes, int, str]:
        """These bytes, as far as the file has them; and the size and version of the file that held them."""

    @property
    def size(self) -> int:
        if self._size is None:
            self.block(0)
        return self._size or 0

    def block(self, number: int) -> bytes:
        # A failure lasts. Recognising a format tries readers in turn, and must not take it for a misfit.
        if self._failure:
            raise InputError(self._failure)
        try:
            return _kept_block(self, number)
        except InputError as error:
            self._failure = str(error)
            raise

    def _checked(self, start: int, stop: int) -> bytes:
        data, size, version = self._fetch(start, stop)
        if self._size is None:
            self._size, self._version = size, version
        if (size, version) != (self._size, self._version):
            raise InputError(f"{self.name}: changed while it was being read. Try again once it is written.")
        if len(data) != min(stop, size) - start:
            raise Passing("the answer was cut short")
        return data


@functools.lru_cache(_KEPT_BLOCKS)
def _kept_block(remote: Remote, number: int) -> bytes:
    return retried(remote.name, lambda: remote._checked(number * BLOCK_BYTES, (number + 1) * BLOCK_BYTES))


class RemoteFile(InputFile):
    def __init__(self, remote: Remote, encoding: str | None) -> None:
        self._begin(remote.name, encoding)
        self._remote = remote

    def plain_path(self) -> None:
        return None

    def divisible(self) -> bool:
        return super().divisible() and self._remote.ranged

    def _raw(self) -> IO[bytes]:
        return io.BufferedReader(_Blocks(self._remote))


class _Blocks(io.RawIOBase):
    def __init__(self, remote: Remote) -> None:
        self._remote, self._position = remote, 0
        # Held here too, since other threads' reading may push it out of the cache.
        self._number, self._block = -1, b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origin = self._remote.size if whence == io.SEEK_END else (0, self._position)[whence]
        if origin + offset < 0:
            raise OSError("a position before the start of the file")
        self._position = origin + offset
        return self._position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._remote.size:
            return 0
        number, start = divmod(self._position, BLOCK_BYTES)
        if number != self._number:
            self._number, self._block = number, self._remote.block(number)
        data = memoryview(self._block)[start : start + len(buffer)]
        memoryview(buffer)[: len(data)] = data
        self._position += len(data)
        return len(data)
