"""The conditions of the option `where`, and whether a cell meets one."""

import math
import operator
import re
from collections.abc import Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.tables.cells import is_missing, text_of, to_truth
from peckorder._io.text.names import to_number

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_CONDITION = re.compile(r"(.+?)(!=|<=|>=|=|<|>)(.*)", re.S)
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")


class Condition(NamedTuple):
    column: str
    relation: str
    value: str

    @staticmethod
    def parsed(text: str) -> "Condition":
        if not (found := _CONDITION.fullmatch(text)):
            raise InputError(f"{option('where')} takes COLUMN=VALUE, or !=, <, <=, > or >=, not {text!r}")
        return Condition(*found.groups())

    def __str__(self) -> str:
        return "".join(self)

    def check(self) -> None:
        if self.relation in _ORDERS and _ordinal(self.value, False) is None:
            raise InputError(
                f"{option('where')} compares with a number or a date such as 2031-12-25, not {str(self)!r}"
            )

    def holds(self, cell: Any, decimal_comma: bool) -> bool | None:
        """None if the cell cannot be compared with the value. A blank is neither less nor more."""
        if self.relation not in _ORDERS:
            return matches(cell, [self.value.strip()]) == (self.relation == "=")
        if is_missing(cell):
            return False
        found, limit = _ordinal(text_of(cell), decimal_comma), _ordinal(self.value, False)
        if isinstance(found, datetime) and isinstance(limit, datetime):
            if _ISO_DATE.fullmatch(self.value.strip()):  # the whole of that day
                found, limit = found.date(), limit.date()
            elif not (found.tzinfo and limit.tzinfo):
                found, limit = found.replace(tzinfo=None), limit.replace(tzinfo=None)
        elif not (isinstance(found, int | float) and isinstance(limit, int | float)):
            return None
        return bool(_ORDERS[self.relation](found, limit))


def meets(cell: Any, conditions: Sequence[Condition], decimal_comma: bool) -> bool | None:
    """For conditions on one column: those with `=` are alternatives, and all the others must hold."""
    values = [condition.value.strip() for condition in conditions if condition.relation == "="]
    verdicts = [each.holds(cell, decimal_comma) for each in conditions if each.relation != "="]
    if False in verdicts or (values and not matches(cell, values)):
        return False
    return None if None in verdicts else True


def matches(cell: Any, values: Sequence[str]) -> bool:
    """Whether a cell has one of the values. Formats spell TRUE, 7 and a day in their own ways."""
    text = text_of(cell)
    truths = [to_truth(value) for value in values if value.lower() in ("true", "false")]
    spellings = (text.removesuffix(suffix) for suffix in ("", ".0", " 00:00:00"))
    return any(spelling in values for spelling in spellings) or to_truth(text) in truths


def _ordinal(text: str, decimal_comma: bool) -> float | date | None:
    text = text.strip()
    if _ISO_DATE.match(text):
        try:
            return datetime.fromisoformat(text)
        except ValueError:
            return None
    if re.fullmatch(r"-?[0-9]{1,30}", text):  # ids and timestamps may be too long for a float
        return int(text)
    return None if math.isnan(number := to_number(text, decimal_comma)) else number
