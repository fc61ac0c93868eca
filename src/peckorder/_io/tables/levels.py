"""The option `levels`: words that stand for ordered results."""

import math
from typing import Any

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.tables.cells import text_of


class Levels:
    """Best first, as in "win > draw = tie > loss". Case counts only if it tells two apart."""

    def __init__(self, text: str) -> None:
        levels = [[*filter(None, map(text_of, level.split("=")))] for level in text.split(">")]
        levels = [level for level in levels if level]
        words = [word for level in levels for word in level]
        if len(levels) < 2 or len(set(words)) < len(words):
            raise InputError(f"{option('levels')} takes different words, as in 'S>A>B=C', not {text!r}")
        self.text, self._cased = text, len(set(map(str.casefold, words))) < len(words)
        self._places = {self._key(word): k for k, level in enumerate(levels, 1) for word in level}

    def __contains__(self, cell: Any) -> bool:
        return self._key(cell) in self._places

    def place(self, cell: Any, decimal_comma: bool = False) -> float:
        """From 1 for the best. NaN for any other word."""
        return self._places.get(self._key(cell), math.nan)

    def _key(self, cell: Any) -> str:
        return text_of(cell) if self._cased else text_of(cell).casefold()
