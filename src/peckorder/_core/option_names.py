"""Options as the caller knows them: `passes=2` in Python, `--passes 2` on the command line."""

import contextlib
import shlex
from collections.abc import Iterable, Iterator
from typing import Any

# Keywords whose flag has another name.
_FLAGS = {"by": "group-by"}
_ESCAPES = str.maketrans({"\\": "\\\\", "'": "\\'", "\n": "\\n", "\r": "\\r", "\t": "\\t"})
# For the whole process rather than a context, since messages are also made on worker threads.
_as_flags = False
# Options of the running command that are not about reading, and yet decide what is ranked.
_repeated: dict[str, Any] = {}


@contextlib.contextmanager
def spelt_as_flags(as_flags: bool = True) -> Iterator[None]:
    global _as_flags
    before, _as_flags = _as_flags, as_flags
    try:
        yield
    finally:
        _as_flags = before


@contextlib.contextmanager
def repeating(**given: Any) -> Iterator[None]:
    """Suggested commands keep these options."""
    _repeated.update((keyword, value) for keyword, value in given.items() if value is not None)
    try:
        yield
    finally:
        _repeated.clear()


def repeated() -> dict[str, Any]:
    return dict(_repeated)


def on_command_line() -> bool:
    return _as_flags


def option(keyword: str, value: Any = None) -> str:
    """How to type an option, or just its name if no value is given.

    A tuple is one flag with several values, and a list is a flag that is repeated.
    """
    if not _as_flags:
        return keyword if value is None else f"{keyword}={value!r}"
    name = _FLAGS.get(keyword, keyword).replace("_", "-")
    if isinstance(value, list):
        return " ".join(option(keyword, entry) for entry in value)
    if value is False:
        return f"--no-{name}"
    if value is None or value is True:
        return f"--{name}"
    return shell_words([f"--{name}", *map(str, value if isinstance(value, tuple) else [value])])


def shell_words(words: Iterable[str]) -> str:
    """Quoted for a shell, and on one line: a line of its own would pass for another command."""
    return " ".join(f"$'{word.translate(_ESCAPES)}'" if "\n" in word else shlex.quote(word) for word in words)


def options(**values: Any) -> str:
    """Several options, ready to paste."""
    return (" " if _as_flags else ", ").join(option(*entry) for entry in values.items())
