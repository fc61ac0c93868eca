"""The exception that peckorder raises on purpose, and the commonest check that raises it."""

import numbers
from typing import Any

from peckorder._core.option_names import option


class InputError(ValueError):
    """The data or the options cannot be used. The message says where, why and what to do."""


class UnknownColumnsError(InputError):
    """Nothing says which columns of a table hold the comparisons."""


def whole_number(name: str, value: Any, least: int, most: float = 2**63 - 1) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        limit = f"to {most:,}" if most < 2**62 else "up"
        raise InputError(f"{option(name)} must be a whole number from {least} {limit}, not {value!r}")
    return int(value)
