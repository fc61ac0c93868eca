"""Amazon S3, Google Cloud Storage and their like, through PyArrow. Each process finds its own credentials."""

import contextlib
import functools
import os
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from peckorder._core.errors import InputError
from peckorder._io.remote.checked_blocks import Passing, Remote, retried
from peckorder._io.remote.urls import bare, scheme_of, shown

_CONNECT_SECONDS, _SILENT_SECONDS = 10, 60
_SECRETS = ("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "AWS_SESSION_TOKEN")
# PyArrow raises OSError for everything, so the kind of failure is told from the SDK's words for it.
_REMEDIES = {
    r"PermanentRedirect|AuthorizationHeaderMalformed|HTTP status 301|configured region": (
        "Set AWS_REGION to the bucket's region."
    ),
    r"ACCESS_DENIED|INVALID_ACCESS_KEY_ID|SIGNATURE_DOES_NOT_MATCH|ExpiredToken|HTTP status 40[013]"
    r"|PERMISSION_DENIED|UNAUTHENTICATED|OAuth2": "Check that the credentials may list and read it.",
    r"NO_SUCH_BUCKET|NOT_FOUND|INVALID_ARGUMENT": "Check the name and the bucket.",
}


class Store(NamedTuple):
    """Workers are sent the endpoint and the region, so that they read from where the client does."""

    scheme: str
    endpoint: str | None
    region: str | None = None

    @classmethod
    def of(cls, url: str) -> "Store":
        if bare(url) != url:
            raise InputError(
                f"{shown(url)}: takes no key or query, as credentials come from the environment. "
                "Give a signed address as https://."
            )
        if scheme_of(url) == "gs":
            return cls("gs", _setting("STORAGE_EMULATOR_HOST"))
        endpoint = _setting("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL")
        return cls("s3", endpoint, _setting("AWS_REGION", "AWS_DEFAULT_REGION"))

    def is_file(self, url: str) -> bool:
        from pyarrow.fs import FileType

        def ask() -> bool:
            with self.system(url) as system:
                return bool(system.get_file_info(_key(url)).type == FileType.File)

        return not url.endswith("/") and retried(url, ask)

    def entries(self, folder: str) -> list[str]:
        """The names in a folder; those of folders end in a slash."""
        from pyarrow.fs import FileSelector

        def ask() -> list[str]:
            with self.system(folder) as system:
                # Unless it goes all the way down, PyArrow misses Google's folders that have no marker object.
                selector = FileSelector(_key(folder), allow_not_found=True, recursive=self.scheme == "gs")
                found = system.get_file_info(selector)
            paths = (entry.path if entry.is_file else f"{entry.path.rstrip('/')}/" for entry in found)
            inner = (path.removeprefix(f"{_key(folder)}/") for path in paths)
            return list(dict.fromkeys("".join(path.partition("/")[:2]) for path in inner if path))

        return retried(folder, ask)

    @contextlib.contextmanager
    def system(self, url: str) -> Iterator[Any]:
        """PyArrow's file system, with its failures explained."""
        try:
            yield _system(self, tuple(map(os.environ.get, (*_SECRETS, "AWS_PROFILE"))))
        except ImportError:
            raise InputError(
                f"{url}: this build of PyArrow cannot read {self.scheme}://. Install the one from PyPI."
            ) from None
        except FileNotFoundError:
            raise InputError(f"{url}: no such file. Check the name and the bucket.") from None
        except (OSError, ValueError) as error:
            reason = _without_secrets(str(error))
            for signs, remedy in _REMEDIES.items():
                if re.search(signs, reason):
                    raise InputError(f"{url}: cannot be read ({reason}). {remedy}") from None
            if isinstance(error, ValueError):
                raise InputError(f"{url}: cannot be read ({reason}). Check the name.") from None
            raise Passing(reason) from None


class StoredObject(Remote):
    def __init__(self, url: str) -> None:
        self._store, self._url = Store.of(url), url
        super().__init__(url)

    def _fetch(self, start: int, stop: int) -> tuple[bytes, int, str]:
        google, key = self._store.scheme == "gs", _key(self._url)
        with self._store.system(self.name) as system:
            with system.open_input_file(key) as file:
                size = file.size()
                # Google unpacks some objects as it sends them. A byte beyond the stored size shows that.
                wanted = min(stop, size) - start
                if google and stop >= size:
                    wanted += 1
                data = file.read_at(wanted, start) if start < size else b""
            # Asked afterwards, to show that the object was not replaced meanwhile.
            if google:
                found = system.get_file_info(key)
                latest, version = found.size, str(found.mtime_ns)
            else:
                with system.open_input_file(key) as file:
                    latest, version = file.size(), repr(file.metadata().get("ETag"))
        if start + len(data) > max(start, size):
            raise InputError(
                f"{self.name}: is longer than its stored size, as with Content-Encoding gzip. "
                "Remove that setting, or download it."
            )
        return data, latest, version


@functools.lru_cache(4)
def _system(store: Store, _credentials: tuple[str | None, ...]) -> Any:
    """Never from a URI, for which PyArrow would ask Amazon for the bucket's region, whatever the endpoint."""
    scheme, _, host = (store.endpoint or "").rstrip("/").rpartition("://")
    if store.scheme == "s3":
        from pyarrow.fs import AwsStandardS3RetryStrategy, S3FileSystem

        return S3FileSystem(
            endpoint_override=host or None,
            scheme=scheme or "https",
            region=store.region or ("us-east-1" if host else None),
            connect_timeout=_CONNECT_SECONDS,
            request_timeout=_SILENT_SECONDS,
            retry_strategy=AwsStandardS3RetryStrategy(max_attempts=1),
        )
    from datetime import timedelta

    from pyarrow.fs import GcsFileSystem

    # As with Google's own clients, an emulator is sent no credentials.
    emulated = {"endpoint_override": host, "scheme": scheme or "http", "anonymous": True} if host else {}
    return GcsFileSystem(retry_time_limit=timedelta(seconds=_CONNECT_SECONDS), **emulated)


def _setting(*names: str) -> str | None:
    return next(filter(None, map(os.environ.get, names)), None)


def _key(url: str) -> str:
    return url.partition("://")[2].rstrip("/")


def _without_secrets(message: str) -> str:
    """A store may quote a key that it refuses."""
    for secret in filter(None, map(os.environ.get, _SECRETS)):
        message = re.sub(rf"(?<!\w){re.escape(secret)}(?!\w)", "...", message)
    return " ".join(re.sub(r"\w+://\S+", lambda url: bare(url[0]), message).split())
