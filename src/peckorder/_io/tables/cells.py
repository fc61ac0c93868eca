"""What single cells mean: no value, a truth, a place, a measurement, a date or a list."""

import ast
import math
import re
from typing import Any

from peckorder._io.text.names import clean, clean_text, is_blank, spelt_out, to_number

_MISSING = {"-", "--", "---", "\u2013", "\u2014", "?", ".", "na", "n/a", "nan", "none", "null", "<na>", "\\n"}
# What ballots and forms hold where no item was chosen, or an item was given no place.
SPOILT_MARK = re.compile(r"\W?(under|over)[ _-]?votes?\W?", re.I)
_NO_VOTE = re.compile(
    rf"{SPOILT_MARK.pattern}|skip(ped)?|blank|\(blank\)|abstain(ed)?|abstention|exhausted|un-?ranked"
    r"|no[ _-](opinion|preference|answer|vote|choice|selection|rank(ing)?|response)"
    r"|not[ _-](ranked|applicable)|don.?t know",
    re.I,
)
_TRUTHS = dict.fromkeys(("true", "t", "yes", "y", "1", "1.0"), True)
_TRUTHS |= dict.fromkeys(("false", "f", "no", "n", "0", "0.0"), False)
ORDINALS = (
    *("first", "second", "third", "fourth", "fifth", "sixth"),
    *("seventh", "eighth", "ninth", "tenth", "eleventh", "twelfth"),
)
# "2nd choice", "Rank 2", "#2", "T2", "2=", "1 (best)", "1 - most preferred".
_PLACE = re.compile(
    r"(?:(?:rank|choice|place|preference|no\.?) ?#?|[#=tp]-?)?(\d+)(?:st|nd|rd|th|[.=°º])?"
    r"(?: (?:choice|place|preference|pick|rank)\b\D*| ?[(:=\u2013-] ?[^\W\d]\D*)?"
)
# "85%", "68.4 (7.1)", "0.8 ± 0.1", and a star for significance.
_MEASUREMENT = re.compile(
    r"[$€£]?([-+\u2212]?[\d.,]+) ?%?\*{0,3} ?(?:\([\d.,±% ]+\)|(?:±|\+/?-) ?[\d.,]+%?)?"
)
_DURATION = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:\.\d+)?)")
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_NAMED_DAY = rf"(\d\d?[ -]{_MONTH}|{_MONTH} \d\d?),?[ -]\d{{2,4}}"
_DAY = rf"\d{{4}}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{{2,4}}|{_NAMED_DAY}"
_DATE = re.compile(rf"([a-z]{{3,9}},? )?({_DAY})([ T,]+\d\d?[:.]\d\d.*)?", re.I)
_HALVES = re.compile(r"(\d*) ?(?:½|\b1/2)")
# "Plum vs Fig". With a colon, it is rather the title of an event.
VERSUS = re.compile(r"[^:]{1,60}?( (?:vs?|versus)\.? )[^:]{1,60}", re.I)
LIST_SEPARATORS = ">;|,\n"


def text_of(cell: Any) -> str:
    """A cell of any type as it would stand in a text file."""
    if isinstance(cell, str):
        return clean_text(cell)
    return "" if is_blank(cell) else spelt_out(cell)


def is_missing(cell: Any) -> bool:
    return is_blank(cell) or str(clean(cell)).lower() in _MISSING


def is_no_vote(cell: Any) -> bool:
    return bool(_NO_VOTE.fullmatch(text_of(cell)))


def stands_for_nothing(text: str) -> bool:
    """As `is_missing` or `is_no_vote`, for text that is already clean."""
    return not text or text.lower() in _MISSING or bool(_NO_VOTE.fullmatch(text))


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell))


def to_truth(cell: Any) -> bool | None:
    return _TRUTHS.get(text_of(cell).lower())


def to_points(cell: Any, decimal_comma: bool = False) -> float:
    """A number, which may be written with a half as in chess, or as a truth. NaN for anything else."""
    number = to_number(cell, decimal_comma)
    if not math.isnan(number):
        return number
    text = text_of(cell).lower()
    if halves := _HALVES.fullmatch(text):
        return float(halves[1] or 0) + 0.5
    return {"true": 1.0, "false": 0.0}.get(text, math.nan)


def to_place(cell: Any, decimal_comma: bool = False) -> float:
    """A number, or a place such as "2nd choice" or "Second". NaN for anything else."""
    number = to_number(cell, decimal_comma)
    if not math.isnan(number):
        return number
    text = text_of(cell).lower()
    if found := _PLACE.fullmatch(text):
        return float(found[1])
    word = text.partition(" ")[0]
    return ORDINALS.index(word) + 1.0 if word in ORDINALS else math.nan


def to_measurement(cell: Any, decimal_comma: bool = False) -> float:
    """A number, without its percent sign or its spread, or a duration in seconds. NaN for anything else."""
    number = to_points(cell, decimal_comma)
    if not math.isnan(number):
        return number
    text = text_of(cell)
    if found := _DURATION.fullmatch(text):
        return 3600 * float(found[1] or 0) + 60 * float(found[2]) + float(found[3])
    found = _MEASUREMENT.fullmatch(text)
    return to_number(found[1], decimal_comma) if found else math.nan


def list_separator(cells: list[str]) -> str | None:
    """What divides the names within these cells: "[" if they are lists as JSON or Python writes them."""
    if cells and all(cell.startswith("[") and cell.endswith("]") for cell in cells):
        return "["
    return next(
        (mark for mark in LIST_SEPARATORS if 0 < len(cells) <= 3 * sum(mark in cell for cell in cells)), None
    )


def split_list(cell: str, separator: str) -> list[list[str]]:
    """The names in a cell, as groups of tied names: "a > b = c" and `["a", ["b", "c"]]` have two groups."""
    if separator == "[":
        try:
            entries = list(ast.literal_eval(cell))
        except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
            entries = cell.strip("[]").split(",")  # names without quotes
        groups = [entry if isinstance(entry, list) else [entry] for entry in entries]
    elif separator == ">":
        groups = [group.split("=") for group in re.split("-?>", cell)]
    else:
        groups = [[name] for name in cell.split(separator)]
    named = ([*filter(None, map(text_of, group))] for group in groups)
    return [group for group in named if group]
