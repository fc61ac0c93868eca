"""Whatever `rank` was given, as a source."""

import itertools
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from peckorder._core.errors import InputError
from peckorder._io.files import read
from peckorder._io.graphs.successors import holds_columns
from peckorder._io.matrices.arrays import MatrixSource
from peckorder._io.matrices.scipy_matrices import sparse_source
from peckorder._io.objects.cursors import cursor_source
from peckorder._io.objects.mappings import mapping_source
from peckorder._io.objects.winner_loser_rows import PairSource
from peckorder._io.streams.python_rows import is_cursor
from peckorder._io.tables.containers.frames import is_frame, replayable
from peckorder._passes.source import Source


def as_source(data: Any) -> Source:
    if isinstance(data, Source):
        return data
    paths = list(data) if isinstance(data, list | tuple) else [data]
    if is_frame(data) or (paths and all(isinstance(p, str | os.PathLike) for p in paths)):
        return read(*paths)
    if isinstance(data, np.ndarray):
        return MatrixSource(data)
    if hasattr(data, "tocoo"):
        return sparse_source(data, "the sparse matrix")
    if hasattr(data, "is_directed"):
        return _graph(data)
    if is_cursor(data):
        return cursor_source(data)
    if isinstance(data, Mapping):
        return read(replayable(data)) if holds_columns(data) else mapping_source(data)
    if isinstance(data, Iterable) and not isinstance(data, bytes):
        return _rows(data)
    raise InputError(
        f"cannot rank a {type(data).__name__}. Give a path, pairs, a matrix, a table, a dict or a graph."
    )


def _rows(rows: Iterable[Any]) -> Source:
    """Records or pairs, as the first row shows."""
    rest = iter(rows)
    first = list(itertools.islice(rest, 1))
    whole = itertools.chain(first, rest)
    if first and isinstance(first[0], Mapping):
        return read(replayable(whole))
    return PairSource(whole if rest is rows else _Begun(rows, whole), "pairs")


class _Begun:
    """Rows whose first pass has begun. An iterable may wrap an iterator, and so not start again."""

    def __init__(self, rows: Iterable[Any], first_pass: Iterator[Any] | None = None) -> None:
        self._rows, self._first_pass = rows, first_pass

    def __iter__(self) -> Iterator[Any]:
        begun, self._first_pass = self._first_pass, None
        return begun or iter(self._rows)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Begun, (self._rows,)


def vertex_names(graph: Any) -> Sequence[Hashable]:
    """An igraph graph's labels: its `name` attribute, or else its vertex ids."""
    return graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())


def _graph(graph: Any) -> Source:
    """A networkx or igraph graph, whose arcs run from winner to loser."""
    if not graph.is_directed():
        raise InputError("the graph is undirected, so it does not say who won. Give a directed graph.")
    if hasattr(graph, "nodes"):
        return PairSource(graph.edges(data="weight", default=1), "graph", graph.nodes)
    names = vertex_names(graph)
    if len(set(names)) < len(names):
        raise InputError("two vertices of the graph have one name. Rename one of them.")
    weights = graph.es["weight"] if graph.is_weighted() else [None] * graph.ecount()
    arcs = [
        (names[u], names[v], 1 if weight is None else weight)
        for (u, v), weight in zip(graph.get_edgelist(), weights, strict=True)
    ]
    return PairSource(arcs, "graph", names)
