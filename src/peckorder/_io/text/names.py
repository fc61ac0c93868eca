"""Names and numbers as people type them."""

import itertools
import math
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io import limits

_NO_BREAK_SPACES = re.compile("[\u00a0\u2007\u202f]")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")
POINTED_THOUSANDS = re.compile(r"\s*[-+]?[1-9]\d{0,2}\.\d{3}\s*")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0_]{3,}[!?]|#N/A|Err:\d+")
_WHOLE_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,19}")
_STRAIGHT = str.maketrans("\u2018\u2019\u201c\u201d\u2010\u2011\u2013\u2014", "''\"\"----")
# Of the process's CPU time, for removing the caller's pattern from one name.
_MOST_STRIP_SECONDS = 5


def clean_text(text: str) -> str:
    if not text.isascii():  # web pages and spreadsheets put no-break spaces and invisible marks in names
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", _NO_BREAK_SPACES.sub(" ", text)))
    if "\r" in text:  # as in text files, where every line end is read as a newline
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.rstrip("\0").strip()  # fixed-width exports pad with NULs


def clean(label: Hashable) -> Hashable:
    return clean_text(label) if isinstance(label, str) else label


def is_blank(label: Hashable) -> bool:
    return clean(label) in (None, "") or label != label


def is_error(cell: object) -> bool:
    """Whether a cell is a spreadsheet's error, such as `#REF!`, and so neither a name nor a blank."""
    return isinstance(cell, str) and bool(_SPREADSHEET_ERROR.fullmatch(cell))


def to_number(cell: object, decimal_comma: bool = False) -> float:
    """NaN for what is not a number."""
    if isinstance(cell, str):
        cell = clean_text(cell).replace("\u2212", "-").replace("\uff0e", ".")
        if "_" in cell:  # Python's digit grouping; in data it is a name, such as 2020_21
            return math.nan
        if decimal_comma:
            cell = cell.replace(",", ".")
    try:
        return float(cell)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        return math.nan


def is_number(cell: str) -> bool:
    return math.isfinite(to_number(cell, decimal_comma=True))


def may_mark_thousands(cell: object) -> bool:
    """Among decimal commas, `1.200` could be either of two numbers."""
    return isinstance(cell, str) and bool(POINTED_THOUSANDS.fullmatch(cell))


def twin_warnings(labels: Iterable[Hashable], kind: str = "items") -> list[str]:
    """Names that look alike stay apart, though they are often one item typed twice."""
    names = [label for label in labels if isinstance(label, str)]
    # Hashes find the few suspects without holding a second copy of every name.
    hashes = np.fromiter(map(hash, map(_likeness, names)), np.int64, len(names))
    ordered = np.sort(hashes)
    shared = np.isin(hashes, ordered[1:][ordered[1:] == ordered[:-1]])
    spellings: dict[str, str] = {}
    twins = [
        (first, label)
        for label in sorted(itertools.compress(names, shared))
        if (first := spellings.setdefault(_likeness(label), label)) != label
    ]
    if not twins:
        return []
    one, other = twins[0]
    how = "case" if one.casefold() == other.casefold() else "width, spacing, case or punctuation"
    more = f" (and {len(twins) - 1:,} more)" if len(twins) > 1 else ""
    return [f"{one!r} and {other!r} differ only in {how}, and are separate {kind}{more}"]


def _likeness(label: str) -> str:
    if not label.isascii():
        label = unicodedata.normalize("NFKC", label).translate(_STRAIGHT)
    return " ".join(label.casefold().split()).rstrip(".")


class Numbering:
    """Numbers for labels, in order of appearance. Text is normalised; a blank or an error gets -1.

    The number 7 and the text "7" are one label, which is text if any label is.
    """

    def __init__(self, strip: re.Pattern[str] | None = None) -> None:
        self.ids: dict[Hashable, int] = {}
        self._as_written: dict[Hashable, int] = {}
        self._strip = stripper(strip) if strip else None
        self._as_text = False

    @property
    def labels(self) -> list[Hashable]:
        return list(self.ids)

    def numbers(self, labels: Iterable[Hashable]) -> np.ndarray:
        known = self._as_written
        return self._checked([known[label] if label in known else self._remember(label) for label in labels])

    def numbers_of_new(self, labels: Iterable[Hashable]) -> np.ndarray:
        """As `numbers`, with less memory, for a caller that remembers the answers."""
        return self._checked([*map(self._add, labels)])

    def numbers_of_integers(self, labels: list[int]) -> np.ndarray:
        """As `numbers_of_new`, in less time."""
        ids, keys = self.ids, map(str, labels) if self._as_text else labels
        return self._checked([ids.setdefault(key, len(ids)) for key in keys])

    def find(self, written: Hashable) -> int | None:
        key = self._key(written)
        if isinstance(key, str) and not self._as_text and _WHOLE_NUMBER.fullmatch(key):
            key = int(key)
        return self.ids.get(key)

    def _checked(self, numbers: list[int]) -> np.ndarray:
        limits.check_size("the input", len(self.ids), limits.MOST_ITEMS, "items")
        return np.array(numbers, np.int32)

    def _key(self, written: Hashable) -> Hashable:
        """Empty for what names nothing."""
        if isinstance(written, str):
            text = clean_text(written)
            if text[:1] in "#E" and is_error(text):
                return ""
            return clean_text(self._strip(text)) if self._strip else text
        if written is None or written != written:
            return ""
        return spelt_out(written) if self._as_text else written

    def _add(self, written: Hashable) -> int:
        key = self._key(written)
        if not self._as_text and key and isinstance(key, str):
            self._as_text = True
            self.ids = {spelt_out(label): number for label, number in self.ids.items()}
        return -1 if key == "" else self.ids.setdefault(key, len(self.ids))

    def _remember(self, written: Hashable) -> int:
        number = self._as_written[written] = self._add(written)
        return number


def stripper(pattern: re.Pattern[str]) -> Callable[[str], str]:
    """A pattern may backtrack for ever. `re` holds the interpreter meanwhile, so no signal would be heard."""
    import regex

    try:
        compiled = regex.compile(pattern.pattern)
    except (regex.error, RecursionError, OverflowError) as error:
        raise InputError(f"{option('strip')} cannot use {pattern.pattern!r}: {error}") from error

    def stripped(name: str) -> str:
        try:
            return compiled.sub("", name, concurrent=True, timeout=_MOST_STRIP_SECONDS)
        except TimeoutError as error:
            raise InputError(
                f"{option('strip', pattern.pattern)} backtracks for too long on {name[:80]!r}. "
                "Write it with no repeat inside a repeat."
            ) from error

    return stripped


def spelt_out(label: object) -> str:
    """The number 7.0 as "7"."""
    return str(int(label) if isinstance(label, float) and label.is_integer() else label)
