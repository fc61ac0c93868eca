"""The remote files that a URL stands for, by the rules for local folders and wildcards."""

import fnmatch
import glob
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple
from urllib.parse import quote, unquote

from peckorder._core.errors import InputError
from peckorder._io.remote import web
from peckorder._io.remote.checked_blocks import RemoteFile
from peckorder._io.remote.stores import Store, StoredObject
from peckorder._io.remote.urls import NOT_DATA, bare, scheme_of, shown

_STORES, _WEB = ("s3", "gs"), ("http", "https")
# A server may list a folder within itself for ever, by a link.
_MOST_DEPTH = 32


def remote_file(url: str, encoding: str | None) -> RemoteFile:
    return RemoteFile(StoredObject(url) if scheme_of(url) in _STORES else web.WebFile(url), encoding)


def remote_files(url: str) -> list[str]:
    """The URLs keep any credentials, so they are not for showing."""
    scheme = scheme_of(url)
    if scheme not in _STORES + _WEB:
        raise InputError(f"{shown(url)}: only s3://, gs://, http:// and https:// are read. Download it.")
    host, *parts = url.partition("://")[2].split("/")
    if not host or (scheme in _STORES and glob.has_magic(bare(url).split("/")[2])):
        raise InputError(f"{shown(url)}: must name one {'bucket' if scheme in _STORES else 'host'}.")
    if scheme in _STORES:
        store = Store.of(url)
        if store.is_file(url):
            return [url]
        tree = _Tree(store.entries, str)
    else:
        if not _is_web_pattern(url):
            return [url]
        tree, parts = _Tree(lambda folder: web.listed(folder) or [], quote), [*map(unquote, parts)]
    # The folders above the first wildcard are not listed, which may not be permitted.
    parts = [part for part in parts if part]
    fixed = [*itertools.takewhile(lambda part: not glob.has_magic(part), parts)]
    top = "/".join([f"{scheme}://{host}", *map(tree.written, fixed), ""])
    files = sorted(set(tree.matches(top, parts[len(fixed) :])), key=unquote)
    if not files:
        raise InputError(f"{shown(url)}: no such file. Check the name and the folder.")
    return files


def _is_web_pattern(url: str) -> bool:
    """An address that ends in a slash may also serve a table."""
    if "?" in url or "#" in url:
        return False
    return "*" in bare(url) or (url.endswith("/") and web.listed(url) is not None)


class _Tree(NamedTuple):
    # The names in a folder, where those of folders end in a slash.
    entries: Callable[[str], list[str]]
    # A name as a URL writes it.
    written: Callable[[str], str]

    def matches(self, folder: str, parts: Sequence[str]) -> Iterator[str]:
        if folder.count("/") > _MOST_DEPTH:
            raise InputError(f"{bare(folder)}: lies too deep; a folder may hold itself. Name the files.")
        part, *rest = parts or ["*"]
        if part == "**":
            yield from self.matches(folder, rest)
        for name in self.entries(folder):
            if name.startswith(NOT_DATA) and not part.startswith(NOT_DATA):
                continue
            if fnmatch.fnmatchcase(name.rstrip("/"), part):
                if name.endswith("/"):
                    yield from self.matches(folder + self.written(name), parts if part == "**" else rest)
                elif not rest:
                    yield folder + self.written(name)
