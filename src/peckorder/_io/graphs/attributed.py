"""Graphs whose nodes and edges carry named attributes, as in GraphML, GML, DOT, Mermaid and JSON."""

import functools
import itertools
import math
import re
from array import array
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.phrases import first_few
from peckorder._io import limits
from peckorder._io.graphs.arc_source import GraphSource, refuse_undirected
from peckorder._io.graphs.suffixes import suffix_warnings
from peckorder._io.namesakes import labels_by_id
from peckorder._io.options import BadRows, Options
from peckorder._io.tables.layouts import Layout
from peckorder._io.text.names import clean_text, is_number, to_number
from peckorder._passes.source import Source

_WEIGHTS = ("weight", "count", "value")
_NAMES = ("name", "label")
# Ids such as 7, n7 or n1::n7, which a program made up.
_SERIAL = re.compile(r"(?:(?:node|n|v)?_?\d++(?:::)?)++", re.I)
# How many attributes are looked at for an unused weight, and listed in a message.
_FEW_ATTRIBUTES = 20
_NO_ATTRIBUTES: Mapping[str, str] = {}


class Statement(NamedTuple):
    """What a file says of one edge, or of many at once. Statements share their `defaults`."""

    # A line's number, or other words for the place.
    place: int | str
    attributes: Mapping[str, str] = _NO_ATTRIBUTES
    defaults: Mapping[str, str] = _NO_ATTRIBUTES
    directed: bool = True

    def get(self, key: str) -> str:
        """Empty if the attribute is not set. Graphviz writes an empty value to unset a default."""
        return self.attributes[key] if key in self.attributes else self.defaults.get(key, "")


def naming(attributes: Mapping[str, str]) -> dict[str, str]:
    """Those of a node's attributes that may name it. No other is ever read."""
    short = ((key.lower(), value) for key, value in attributes.items() if len(key) <= len("label"))
    return {key: value for key, value in short if key in _NAMES}


class AttributedGraph:
    """What a reader found in a file: the nodes that it declares, and edges between node ids."""

    def __init__(self, name: str, kind: str) -> None:
        self.name, self._kind = name, kind
        # Each node's `naming` attributes, by its id.
        self.nodes: dict[str, dict[str, str]] = {}
        self.statements: list[Statement] = []
        # For each edge: its place in `statements`, and its ends' numbers. That is 12 bytes an edge.
        self.statement_of, self._tails, self._heads = array("i"), array("i"), array("i")
        self._numbers: dict[str, int] = {}

    def declare(self, node: str, names: Mapping[str, str] = _NO_ATTRIBUTES) -> None:
        self.nodes.setdefault(node, {}).update(names)

    def add_statement(self, statement: Statement) -> int:
        self.statements.append(statement)
        return len(self.statements) - 1

    def add_edge(self, tail: str, head: str, statement: int) -> None:
        numbers = self._numbers
        self._tails.append(numbers.setdefault(tail, len(numbers)))
        self._heads.append(numbers.setdefault(head, len(numbers)))
        self.statement_of.append(statement)

    def add_edges(self, tails: Collection[str], heads: Collection[str], statement: int) -> None:
        """An edge from each tail to each head. They are counted before they are made."""
        count, numbers = len(tails) * len(heads), self._numbers
        if not count:
            return
        limits.check_size(self.name, len(self._tails) + count, limits.MOST_LOADED_EDGES, "edges")
        for tail in tails:
            self._tails += array("i", [numbers.setdefault(tail, len(numbers))]) * len(heads)
        self._heads += array("i", [numbers.setdefault(head, len(numbers)) for head in heads]) * len(tails)
        self.statement_of += array("i", [statement]) * count

    def used_statements(self) -> Iterator[tuple[Statement, int]]:
        """Those that stand for some edges, each with how many."""
        counts = np.bincount(np.frombuffer(self.statement_of, np.intc), minlength=len(self.statements))
        return (used for used in zip(self.statements, counts.tolist(), strict=True) if used[1])

    def source(
        self,
        options: Options,
        unweighty: Collection[str] = (),
        named: bool = False,
        bad: BadRows | None = None,
    ) -> Source:
        """`unweighty` attributes are known not to be weights. In a `named` format, ids are never names."""
        used = [statement for statement, _ in self.used_statements()]
        if used and not any(statement.directed for statement in used):
            refuse_undirected(self.name)
        bad = bad or BadRows(options.skip_bad_rows)
        weight = None if options.wanted.no_weight else self._weight_attribute(used, options.wanted.weight)
        arcs, undirected, arc_statements = self._rows(weight, bad)
        labels, named_by = self._labels(named)
        source = GraphSource(
            self.name, self._kind, labels, arcs, undirected, reverse=options.reverse, bad=bad
        )
        if any(said.attributes or said.defaults for said in used):
            source.attributes_of = functools.partial(_attributes, self.statements, arc_statements)
        told = source.description
        if weight:
            told.layout += f", weight {weight!r}"
            if unweighted := sum(count for said, count in self.used_statements() if not said.get(weight)):
                told.notes.append(f"edges with no {weight!r}, which weigh 1: {unweighted:,}")
        elif used and not options.wanted.no_weight:
            told.warnings += self._unused_numbers(used, unweighty, options)
        if named_by:
            told.layout += f", nodes named by {named_by!r}"
        told.warnings += suffix_warnings(self.name, labels, arcs, options)
        return source

    def _rows(self, weight: str | None, bad: BadRows) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The rows (tail, head, weight) of the good arcs and undirected edges, and the arcs' statements."""
        statement_of = np.frombuffer(self.statement_of, np.intc)
        places = {node: place for place, node in enumerate(self.nodes)}
        place_of = np.array([places.get(node, -1) for node in self._numbers], np.int32)
        rows = np.ones((len(statement_of), 3))
        for column, ends in enumerate((self._tails, self._heads)):
            rows[:, column] = place_of[np.frombuffer(ends, np.intc)]
        if weight:
            number = functools.cache(to_number)  # a default may be long, and stand for every edge
            rows[:, 2] = np.array([number(said.get(weight) or "1") for said in self.statements])[statement_of]
        good = (rows[:, 0] >= 0) & (rows[:, 1] >= 0) & (rows[:, 2] >= 0) & (rows[:, 2] < math.inf)
        if not good.all():
            edge = int(good.argmin())
            bad.reject(*self._fault(edge, weight or ""), int((~good).sum()))
        directed = np.array([said.directed for said in self.statements], bool)[statement_of]
        arcs = good & directed
        return rows if arcs.all() else rows[arcs], rows[good & ~directed], statement_of[arcs]

    def _fault(self, edge: int, weight: str) -> tuple[str, str]:
        """What is wrong with an edge, and the remedy."""
        said, ids = self.statements[self.statement_of[edge]], list(self._numbers)
        place = (
            f"{self.name}, line {said.place:,}"
            if isinstance(said.place, int)
            else f"{self.name}, {said.place}"
        )
        for end in (ids[self._tails[edge]], ids[self._heads[edge]]):
            if end not in self.nodes:
                return f"{place}: no node has the id {end[:200]!r}", "Declare it."
        fault = f"{place}: {weight!r} is {said.get(weight)[:200]!r}"
        return fault, "A weight must be a finite number, not negative."

    def _weight_attribute(self, used: list[Statement], wanted: str | None) -> str | None:
        layers = {id(layer): layer for said in used for layer in (said.defaults, said.attributes)}
        present = dict.fromkeys(key for layer in layers.values() for key in layer)
        by_lower_case = {key.lower(): key for key in present}
        if wanted is None:
            for key in filter(None, map(by_lower_case.get, _WEIGHTS)):
                if key.lower() == "weight" or all(map(is_number, _values(used, key) - {""})):
                    return key
            return None
        if wanted.lower() not in by_lower_case:
            listed = first_few([*map(repr, present)], _FEW_ATTRIBUTES) or "none"
            raise InputError(f"{self.name}: no edge has the attribute {wanted!r}. They have: {listed}.")
        return wanted if wanted in present else by_lower_case[wanted.lower()]

    def _unused_numbers(
        self, used: list[Statement], unweighty: Collection[str], options: Options
    ) -> list[str]:
        first = {**used[0].defaults, **used[0].attributes}
        keys = (key for key, value in first.items() if key.lower() not in unweighty and to_number(value) >= 0)
        weights = (
            key
            for key in itertools.islice(keys, _FEW_ATTRIBUTES)
            if all(to_number(value) >= 0 for value in _values(used, key))
        )
        return [
            f"{self.name}: every arc weighs 1. If its {key!r} is a weight, use:"
            + options.command(Layout(weight=key))
            for key in itertools.islice(weights, 2)
        ]

    def _labels(self, named: bool) -> tuple[list[str], str | None]:
        """The nodes' labels, and the attribute that gave them, if the ids did not."""
        ids = {node: clean_text(node) for node in self.nodes}
        if named or all(map(_SERIAL.fullmatch, ids.values())):
            cleaned = functools.cache(clean_text)  # a default may be long, and stand for every node
            for key in _NAMES[::-1] if named else _NAMES:
                names = {node: cleaned(attributes.get(key, "")) for node, attributes in self.nodes.items()}
                distinct = len(set(names.values()) - {""})
                if distinct == len(names) > 0 or (named and distinct):
                    names = {node: name or ids[node] for node, name in names.items()}
                    return list(labels_by_id(names, self.name).values()), key
        return list(labels_by_id(ids, self.name).values()), None


def _attributes(statements: list[Statement], statement_of: np.ndarray, arc: int) -> dict[str, str]:
    said = statements[statement_of[arc]]
    return {**said.defaults, **said.attributes}


def _values(statements: list[Statement], key: str) -> set[str]:
    return {statement.get(key) for statement in statements}
