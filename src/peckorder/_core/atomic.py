"""Files that appear whole or not at all."""

import contextlib
import os
import secrets
import shutil
import stat
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from peckorder._core import stopping
from peckorder._core.errors import InputError

_BINARY = getattr(os, "O_BINARY", 0)
# A draft's name shows this much of its file's, so that it fits wherever the file's own name does.
_NAME_CHARACTERS = 40
_MOST_LINKS = 40


@contextlib.contextmanager
def drafted(path: Path, random_access: bool = False) -> Iterator[int]:
    """A file descriptor to `open`, whose contents become the file `path` if the block succeeds.

    Devices, pipes and streams that are already open, such as /dev/stdout, cannot be replaced, and are
    written in place. A writer that seeks or reads back asks for `random_access`, and then reaches those
    by way of a temporary file.
    """
    with naming_write_errors(path):
        stream = _open_stream(path)
        if stream is None and (path.is_file() or not path.exists()):
            with _replacing(Path(os.path.realpath(path))) as descriptor:
                yield os.dup(descriptor)
            return
        with open(path if stream is None else os.dup(stream), "wb") as sink:
            if not random_access:
                yield os.dup(sink.fileno())
                return
            with tempfile.TemporaryFile(prefix="peckorder-") as copy:
                yield os.dup(copy.fileno())
                copy.seek(0)
                shutil.copyfileobj(copy, sink)


@contextlib.contextmanager
def naming_write_errors(name: object) -> Iterator[None]:
    """Turn the system's refusal into an `InputError`. A reader that has left is no error of the user's."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        reason = error.strerror or error
        raise InputError(f"{name}: cannot be written ({reason}). Choose another place.") from error


def refuse_overwriting(path: Path, inputs: Iterable[object], written: str = "output") -> None:
    """Of the `inputs`, only the names of files count, and "-" for standard input."""
    if not os.path.isfile(path):
        return
    for name in inputs:
        if not isinstance(name, str | os.PathLike):
            continue
        if is_open_as(path, 0) if name == "-" else os.path.exists(name) and path.samefile(name):
            raise InputError(f"{path}: is also an input. Choose another name for the {written}.")


def is_open_as(path: Path | str, descriptor: int) -> bool:
    """Whether this is the file that the descriptor reads or writes."""
    try:
        return os.path.samestat(os.stat(path), os.fstat(descriptor))
    except OSError:
        return False


def _open_stream(path: Path) -> int | None:
    """The descriptor by which this process already writes to `path`, if there is one."""
    for descriptor in (1, 2):
        if is_open_as(path, descriptor):
            return descriptor
    for _ in range(_MOST_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


@contextlib.contextmanager
def _replacing(target: Path) -> Iterator[int]:
    """A hidden file beside `target`, which is renamed on success and otherwise removed."""
    draft = target.with_name(f".{target.name[:_NAME_CHARACTERS]}.{secrets.token_hex(4)}")
    old = target.stat() if os.path.lexists(target) else None
    with contextlib.ExitStack() as stack:
        with stopping.lock:
            descriptor = os.open(draft, os.O_RDWR | os.O_CREAT | os.O_EXCL | _BINARY, 0o600 if old else 0o666)
            stack.enter_context(stopping.cleanups.including(draft.unlink))
            stack.callback(draft.unlink, missing_ok=True)
        try:
            yield descriptor
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
        if old:
            _copy_permissions(old, draft)
        os.replace(draft, target)


def _copy_permissions(old: os.stat_result, draft: Path) -> None:
    """As far as is allowed: only root may give a file away, and some file systems have no modes."""
    if hasattr(os, "chown"):
        for owner, group in ((-1, old.st_gid), (old.st_uid, -1)):
            with contextlib.suppress(OSError):
                os.chown(draft, owner, group)
    with contextlib.suppress(OSError):
        draft.chmod(stat.S_IMODE(old.st_mode))
