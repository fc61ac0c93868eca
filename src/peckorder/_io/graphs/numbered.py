"""Graphs whose nodes are numbered from 1, with an arc on each line, as in Pajek, DIMACS and Matrix Market."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from peckorder._core.errors import InputError
from peckorder._io import limits
from peckorder._io.options import BadRows
from peckorder._io.text.input_file import InputFile, lines_of
from peckorder._io.text.names import to_number
from peckorder._passes.source import BATCH_ROWS

# A header may declare this many nodes beyond those that the file's lines could mention.
_MOST_UNMENTIONED_NODES = 1_000_000


def filled_lines(file: InputFile, comment: str) -> Iterator[tuple[int, list[str]]]:
    """The number and the words of each line that is neither blank nor a comment."""
    size = 0
    with file.text() as text:
        for number, line in enumerate(lines_of(text, file.name), 1):
            size += len(line)
            if size > limits.MOST_LOADED_BYTES:
                limits.check_size(file.name, size, limits.MOST_LOADED_BYTES, "characters")
            if (words := line.split()) and not words[0].startswith((comment, "\x1a")):
                yield number, words


def declared_sizes(words: Sequence[str], count: int, place: str, example: str) -> list[int]:
    if len(words) != count or not all(word.isdecimal() and len(word) < 19 for word in words):
        raise InputError(f"{place}: expected the graph's size. Write it like '{example}'.")
    return [int(word) for word in words]


def check_promise(name: str, promised: int, found: int, what: str) -> None:
    if promised != found:
        raise InputError(
            f"{name}: the header promises {promised:,} {what} but the file holds {found:,}. "
            "Check that the file is whole."
        )


def node_numbers(name: str, nodes: int, mentions: int) -> list[str]:
    """Labels for the nodes that a header declares, once that size is found to be in keeping with the file."""
    limits.check_size(name, nodes, min(limits.MOST_ITEMS, mentions + _MOST_UNMENTIONED_NODES), "nodes")
    return [str(node) for node in range(1, nodes + 1)]


class ArcLines:
    """Collects arcs as written, and converts and checks them a batch at a time."""

    def __init__(self, name: str, nodes: int, bad: BadRows, least_weight: float = 0) -> None:
        self.count = 0
        self._name, self._nodes, self._bad, self._least_weight = name, nodes, bad, least_weight
        self._lines: list[int] = []
        self._words: list[str] = []
        self._checked = [np.zeros((0, 3))]

    def add(self, line: int, words: Sequence[str]) -> None:
        """`words` are the tail, the head and the weight."""
        self.count += 1
        if len(words) != 3:
            self._bad.reject(f"{self._name}, line {line:,}: not an arc", "Check its number of fields.")
            return
        self._lines.append(line)
        self._words += words
        if len(self._lines) == BATCH_ROWS:
            self._check()

    def rows(self) -> np.ndarray:
        """A row (tail, head, weight) for each good arc, with the nodes numbered from 0."""
        self._check()
        return np.concatenate(self._checked)

    def _check(self) -> None:
        try:
            rows = np.array(self._words, np.float64).reshape(-1, 3)
        except ValueError:
            rows = np.array([*map(to_number, self._words)]).reshape(-1, 3)
        ends, weights = rows[:, :2], rows[:, 2]
        known = ((ends >= 1) & (ends <= self._nodes) & (ends == np.floor(ends))).all(axis=1)
        good = known & (weights >= self._least_weight) & (abs(weights) < math.inf)
        if not good.all():
            k = int(good.argmin())
            place, faults = f"{self._name}, line {self._lines[k]:,}", int((~good).sum())
            if known[k]:
                fault = f"{place}: the weight is {self._words[3 * k + 2]!r}"
                self._bad.reject(fault, "It must be a finite number, not negative.", faults)
            else:
                fault = f"{place}: the ends of an arc must be nodes from 1 to {self._nodes:,}"
                self._bad.reject(fault, "Correct the arc or the header.", faults)
        self._checked.append(rows[good] - (1, 1, 0))
        self._lines, self._words = [], []
