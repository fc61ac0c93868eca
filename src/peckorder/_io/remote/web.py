"""Files and listed folders on web servers, through fsspec."""

import contextlib
import html
import http
import os
import re
from collections.abc import Iterator
from typing import Any
from urllib.parse import quote, unquote, urljoin

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.scratch import ScratchFile
from peckorder._io import limits
from peckorder._io.remote.checked_blocks import BLOCK_BYTES, Passing, Remote, retried
from peckorder._io.remote.urls import bare

_CONNECT_SECONDS, _SILENT_SECONDS = 10, 60
_PARTIAL, _BEYOND_THE_END = 206, 416
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)
_RANGE = re.compile(r"bytes (\d+)-\d+/(\d+)")
_PAGE = re.compile(rb"\s*<(!doctype html|html)", re.I)
_LINK = re.compile(r"""<a\s[^<>]*?href=["']([^"'?#]+)["']""", re.I)


class WebFile(Remote):
    """Where the server cannot send a part, the whole is copied to a temporary file."""

    def __init__(self, url: str) -> None:
        super().__init__(unquote(bare(url)))
        self._url = url
        self._copy: tuple[ScratchFile, str] | None = None

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_copy": None}

    def _fetch(self, start: int, stop: int) -> tuple[bytes, int, str]:
        data, size, version = self._received(start, stop)
        if not start and _PAGE.match(data):
            raise InputError(
                f"{self.name}: is a web page. Give the address of the file itself, or end a folder's in /."
            )
        while len(data) < min(stop, size) - start:  # a server may send less than it is asked for
            more, *file = self._received(start + len(data), stop)
            if not more or file != [size, version]:
                raise Passing("the answer was cut short")
            data += more
        return data, size, version

    def _received(self, start: int, stop: int) -> tuple[bytes, int, str]:
        if self._copy is None:
            with _requested(self._url, self.name, {"Range": f"bytes={start}-{stop - 1}"}) as stream:
                if stream is None:
                    return b"", 0, ""
                headers = stream.r.headers
                version = headers.get("ETag") or headers.get("Last-Modified", "")
                if stream.r.status == _PARTIAL:
                    sent = _RANGE.fullmatch(headers.get("Content-Range", ""))
                    if not sent or int(sent[1]) != start:
                        raise Passing("the server sent another part than was asked for")
                    return b"".join(_pieces(stream)), int(sent[2]), version
                copy = ScratchFile()
                for piece in _whole(stream, self.name):
                    copy.append(np.frombuffer(piece, np.uint8))
                self._copy, self.ranged = (copy, version), False
        copy, version = self._copy
        length = max(0, min(stop, copy.nbytes) - start)
        return copy.read(start, length, np.dtype(np.uint8)).tobytes(), copy.nbytes, version


def listed(folder: str) -> list[str] | None:
    """What a folder's index page links to directly within it. None if the address is no page."""
    name = bare(folder)

    def ask() -> str | None:
        with _requested(folder, name, {}) as stream:
            if stream is None or stream.r.content_type != "text/html":
                return None
            page = bytearray()
            for piece in _whole(stream, name):
                page += piece
                limits.check_size(name, len(page), limits.MOST_LOADED_BYTES, "bytes")
            return page.decode(errors="replace")

    if (page := retried(name, ask)) is None:
        return None
    within, names = re.compile(re.escape(unquote(name)) + "([^/]+/?)"), []
    for link in _LINK.findall(page):
        with contextlib.suppress(ValueError):  # a link that is no URL leads to no file here
            if entry := within.fullmatch(unquote(urljoin(name, html.unescape(link)))):
                names.append(entry[1])
    return list(dict.fromkeys(names))


def _whole(stream: Any, name: str) -> Iterator[bytes]:
    headers = stream.r.headers
    if "Content-Length" not in headers and "chunked" not in headers.get("Transfer-Encoding", "").lower():
        raise InputError(
            f"{name}: the server does not say how long it is, so a dropped connection would pass for its "
            "end. Download it, and check that it is whole."
        )
    return _pieces(stream)


def _pieces(stream: Any) -> Iterator[bytes]:
    return iter(lambda: stream.read(BLOCK_BYTES), b"")


@contextlib.contextmanager
def _requested(url: str, name: str, headers: dict[str, str]) -> Iterator[Any]:
    """The answer, or None for a range beyond the end. The libraries' messages quote URLs, and are dropped."""
    try:
        import aiohttp
        from fsspec.implementations.http import HTTPFileSystem
    except ImportError as error:
        raise InputError(
            f"{name}: reading from the web needs fsspec and aiohttp: pip install 'peckorder[http]'"
        ) from error

    # `trust_env` brings in proxies and .netrc. A signature holds only if the URL is sent as it was written.
    system = HTTPFileSystem(encoded=True, client_kwargs={"trust_env": True, "auto_decompress": False})
    timeout = aiohttp.ClientTimeout(sock_connect=_CONNECT_SECONDS, sock_read=_SILENT_SECONDS)
    headers = headers | {"Accept-Encoding": "identity"}
    try:
        address = quote(url, safe="%/:?#[]@!$&'()*+,;=")
        # Given a size, fsspec makes no request of its own for it.
        with system.open(address, block_size=0, size=-1, headers=headers, timeout=timeout) as stream:
            yield stream
    except InputError:
        raise
    except FileNotFoundError:
        raise InputError(f"{name}: no such file. Check the address.") from None
    except aiohttp.TooManyRedirects:
        raise InputError(f"{name}: the server redirects without end. Check the address.") from None
    except aiohttp.ClientResponseError as error:
        if error.status != _BEYOND_THE_END:
            raise _refusal(name, error.status) from None
        yield None
    except aiohttp.ClientSSLError:
        raise InputError(
            f"{name}: no secure connection could be made. If the server's certificate comes from an "
            "authority of your own, name that one's file in SSL_CERT_FILE."
        ) from None
    except aiohttp.ClientConnectorError as error:
        raise Passing(_why_unreached(error.os_error)) from None
    except ValueError:
        raise InputError(f"{name}: is not a valid address. Percent-encode any special characters.") from None
    except TimeoutError:
        raise Passing("the server did not answer in time") from None
    except (aiohttp.ClientError, OSError):
        raise Passing("the connection was dropped") from None


def _why_unreached(error: OSError) -> str:
    return os.strerror(error.errno) if error.errno and error.errno > 0 else "the host was not found"


def _refusal(name: str, status: int) -> Exception:
    answer = f"the server answered {status}"
    with contextlib.suppress(ValueError):
        answer += f" {http.HTTPStatus(status).phrase}"
    if status in _PASSING_STATUSES:
        return Passing(answer)
    return InputError(f"{name}: {answer}. Check the address and its credentials, which may have expired.")
