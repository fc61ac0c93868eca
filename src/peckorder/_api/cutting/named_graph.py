"""A caller's graph in memory: its rows as they were read, and its arcs between named vertices."""

import re
from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from peckorder._api.naming import Names
from peckorder._graph.arc_lists import ArcList
from peckorder._io.matrices.arrays import MatrixSource
from peckorder._io.objects.dispatch import as_source
from peckorder._passes.runner import Runner
from peckorder._passes.source import Batch, Source
from peckorder._passes.spool import sort_labels

# How the readers speak of games, and how that is said of arcs.
_IN_GRAPH_WORDS = {
    r", arcs from winner to loser": "",
    r"arcs from loser to winner": "reversed",
    r"\bwinner ([^;]+?), loser ": r"from \1 to ",
    r"\bthe wins of (\w) over (\w)$": r"the weight of the arc from \1 to \2",
    r"\bread as no wins": "read as no arcs",
    r"\n  peckorder rank ": r"\n  peckorder cut ",
}
_SLASHES = re.compile(r"[/\\]")
# A path's `/`, `./` or `../` at the start is no part.
_PATH_START = r"(?:\.{0,2}[/\\])*"
_DOTTED_PART, _PATH_PART = r"(?:\.|::)*(?:(?!\.|::).)+", r"[/\\]*[^/\\]+"


class Collapser:
    """A name with a slash is a path. So is one that ends as some path does: `app.js` beside `lib/util.js`."""

    def __init__(self, labels: Iterable[Hashable], parts: int) -> None:
        paths = (label for label in labels if isinstance(label, str) and _SLASHES.search(label))
        self._file_suffixes = set(map(_suffix, paths)) - {""}
        self._path = re.compile(f"{_PATH_START}(?:{_PATH_PART}){{1,{parts}}}")
        self._dotted = re.compile(f"(?:{_DOTTED_PART}){{1,{parts}}}", re.S)

    def __call__(self, label: Hashable) -> Hashable:
        if not isinstance(label, str):
            return label
        is_path = _SLASHES.search(label) or _suffix(label) in self._file_suffixes
        start = (self._path if is_path else self._dotted).match(label)
        return start[0] if start else label


def _suffix(path: str) -> str:
    _, dot, suffix = _SLASHES.split(path)[-1].rpartition(".")
    return suffix if dot else ""


class NamedGraph:
    """One pass reads it.

    Attributes:
        data: What the caller gave.
        source: The same as a source.
        is_object: Whether it is a networkx or igraph graph.
        labels: The input's own names.
        rows: The input's rows in their order, by the ids of `labels`.
        names: The vertices' names, which are the labels unless those are collapsed.
        arcs: The arcs between the vertices. Rows within one collapsed vertex make none.
    """

    def __init__(self, data: Any, collapse: int | None = None) -> None:
        self.data, self.source = data, as_source(data)
        self.rows = _all_rows(self.source)
        self.is_object, self.collapsed = hasattr(data, "is_directed"), collapse is not None
        self.labels: Sequence[Hashable] = self.source.labels or ()
        self.names, self._vertex_of = self.labels, np.arange(len(self.labels), dtype=np.int32)
        self._collapser = None if collapse is None else Collapser(self.labels, collapse)
        if self._collapser:
            numbers: dict[Hashable, int] = {}
            groups = [numbers.setdefault(self._collapser(label), len(numbers)) for label in self.labels]
            self.names, places = sort_labels(list(numbers))
            self._vertex_of = places[groups]
        tails, heads, _ = self.rows.renumbered(self._vertex_of)
        self.arcs = ArcList.merged(len(self.names), tails, heads, self.rows.full_weights)
        self._inner_rows = int(np.count_nonzero(tails == heads))
        if self.collapsed:
            self.arcs = self.arcs.only(~self.arcs.loops)

    @property
    def layout(self) -> str:
        return _in_graph_words(self.source.description.layout)

    @property
    def notes(self) -> list[str]:
        told = self.source.description
        counts = {
            "rows skipped": told.skipped_rows,
            "ties and undirected edges, which are no arcs": told.ties,
        }
        notes = [*map(_in_graph_words, told.notes)]
        notes += [f"{kind}: {count:,}" for kind, count in counts.items() if count]
        if isinstance(self.source, MatrixSource):
            notes.append("the diagonal is not read, so no self-loop is listed")
        if self.collapsed:
            notes.append(
                f"{len(self.labels):,} names were collapsed into {len(self.names):,}; "
                f"rows within one of those, which are no arcs: {self._inner_rows:,}"
            )
        return notes

    @property
    def warnings(self) -> list[str]:
        warnings = [*map(_in_graph_words, self.source.description.warnings)]
        return warnings if len(self.rows.winners) else [*warnings, "the input holds no arc"]

    def collapsed_labels(self) -> list[Hashable] | None:
        """The name of each label's vertex; None if the labels were not to be collapsed."""
        return self.named(self._vertex_of.tolist()) if self._collapser else None

    def arcs_of(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """The arc that each row between these labels is part of, or -1."""
        return self.arcs.find(self._vertex_of[tails], self._vertex_of[heads])

    def find(self, names: Iterable[Hashable]) -> np.ndarray:
        """The vertex that has each name, or -1."""
        found = map(self._names.find, names)
        return np.array([-1 if vertex is None else vertex for vertex in found], np.int32)

    def vertices(self, names: Iterable[Hashable], named_by: str) -> np.ndarray:
        """The vertex that has each name, or that it collapses into. An unknown name is refused."""
        return self._names.ids(map(self._collapser, names) if self._collapser else names, named_by)

    def named(self, vertices: Iterable[int]) -> list[Hashable]:
        return [self.names[vertex] for vertex in vertices]

    def ends(self, arc: int) -> list[Hashable]:
        return self.named([self.arcs.tails[arc], self.arcs.heads[arc]])

    @cached_property
    def _names(self) -> Names:
        return Names(self.names)


def _in_graph_words(text: str) -> str:
    for games, graphs in _IN_GRAPH_WORDS.items():
        text = re.sub(games, graphs, text)
    return text


def _all_rows(source: Source) -> Batch:
    """A pass over the source, in the order of its rows and by final ids."""
    provisional = source.labels is None
    none = np.empty(0, np.int32)
    batches = [Batch(none, none), *Runner(source).scan()]
    columns = zip(*((batch.winners, batch.losers, batch.full_weights) for batch in batches), strict=True)
    rows = Batch(*map(np.concatenate, columns))
    return rows.renumbered(np.asarray(source.renumbering)) if provisional else rows
