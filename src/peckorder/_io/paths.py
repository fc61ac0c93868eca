"""The files that URLs, folders and wildcards stand for."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

from peckorder._core.errors import InputError
from peckorder._io.remote.urls import NOT_DATA, scheme_of, shown
from peckorder._io.text.input_file import InputFile


def expand(paths: Iterable[str | os.PathLike[str]]) -> list[str]:
    """Wildcards are expanded here because Python callers and Windows have no shell to do it."""
    files: list[str] = []
    for path in map(os.fsdecode, paths):
        if scheme_of(path):
            from peckorder._io.remote.listing import remote_files

            files += remote_files(path)
            continue
        matches = [path] if path == "-" or os.path.exists(path) else sorted(glob.glob(path, recursive=True))
        if not matches:
            raise InputError(f"{shown(path)}: no such file. Check the name and the folder.")
        # `**` matches both a folder and the files in it.
        files += dict.fromkeys(
            file for match in matches for file in (_inside(match) if os.path.isdir(match) else [match])
        )
    return files


def input_file(path: str, encoding: str | None) -> InputFile:
    """One of those that `expand` gave."""
    if not scheme_of(path):
        return InputFile(path, encoding)
    from peckorder._io.remote.listing import remote_file

    return remote_file(path, encoding)


def _inside(folder: str) -> list[str]:
    def unreadable(error: OSError) -> None:
        raise InputError(f"{error.filename}: cannot be listed ({error.strerror}). Check its permissions.")

    files, seen = [], set()
    for parent, folders, names in os.walk(folder, onerror=unreadable, followlinks=True):
        # A link may lead back up, or to a folder that is read anyway.
        if (real := os.path.realpath(parent)) in seen or _holds(real, folder):
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith(NOT_DATA))
        files += [os.path.join(parent, name) for name in names if not name.startswith(NOT_DATA)]
    if not files:
        raise InputError(f"{folder}: the folder holds no files. Check the name.")
    return sorted(files)


def _holds(real: str, folder: str) -> bool:
    return Path(real) in Path(folder).resolve().parents
