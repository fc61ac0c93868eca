"""Whatever `rank` was given, as a source."""

import itertools
import math
import numbers
import os
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from peckorder._errors import InputError
from peckorder._readers.matrices import MatrixSource
from peckorder._stream.source import BATCH_ROWS, Batch, Description, Source
from peckorder._stream.spool import SpooledSource


def as_source(data: Any) -> Source:
    if isinstance(data, Source):
        return data
    paths = list(data) if isinstance(data, list | tuple) else [data]
    if paths and all(isinstance(path, str | os.PathLike) for path in paths):
        from peckorder._readers.files import read

        return read(*paths)
    if isinstance(data, np.ndarray):
        return MatrixSource(data)
    if hasattr(data, "__arrow_c_stream__"):
        return _Frame(data)
    if hasattr(data, "tocoo"):
        if data.shape != (data.shape[0],) * 2:
            raise InputError(f"expected a square matrix, not one of shape {data.shape}")
        entries = data.tocoo()
        rows = zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True)
        return _Pairs([row for row in rows if row[2]], "sparse matrix", range(data.shape[0]))
    if hasattr(data, "is_directed"):
        return _graph(data)
    if isinstance(data, Iterable) and not isinstance(data, Mapping | bytes):
        return _Pairs(data, "pairs")
    raise InputError(
        f"cannot rank a {type(data).__name__}. Give a path, pairs, a matrix, a frame or a graph."
    )


def _graph(graph: Any) -> Source:
    """A networkx or igraph graph, whose arcs run from winner to loser."""
    if not graph.is_directed():
        raise InputError("the graph is undirected, so it does not say who won. Give a directed graph.")
    if hasattr(graph, "nodes"):
        return _Pairs(graph.edges(data="weight", default=1), "graph", graph.nodes)
    names = graph.vs["name"] if "name" in graph.vs.attributes() else range(graph.vcount())
    if len(set(names)) < len(names):
        raise InputError("two vertices of the graph have one name. Rename one of them.")
    weights = graph.es["weight"] if graph.is_weighted() else [1] * graph.ecount()
    arcs = [
        (names[u], names[v], weight) for (u, v), weight in zip(graph.get_edgelist(), weights, strict=True)
    ]
    return _Pairs(arcs, "graph", names)


class _Pairs(SpooledSource):
    def __init__(self, rows: Iterable[Any], layout: str, items: Iterable[Hashable] = ()) -> None:
        self._rows = rows
        self._ids = {label: item for item, label in enumerate(items)}
        self.description = Description(layout)

    def parsed_labels(self) -> Sequence[Hashable]:
        return list(self._ids)

    def parse(self) -> Iterator[Batch]:
        rows = itertools.starmap(self._row, enumerate(self._rows, 1))
        while chunk := list(itertools.islice(rows, BATCH_ROWS)):
            winners, losers, weights = np.array(chunk, np.float64).T.copy()
            yield Batch(
                winners.astype(np.int32), losers.astype(np.int32), None if np.all(weights == 1) else weights
            )

    def _row(self, number: int, row: Any) -> tuple[int, int, float]:
        if not isinstance(row, tuple | list) or len(row) not in (2, 3):
            raise InputError(f"row {number} is {row!r}. Give (winner, loser) or (winner, loser, weight).")
        winner, loser, weight = (*row, 1)[:3]
        if not isinstance(weight, numbers.Real) or not 0 <= float(weight) < math.inf:
            raise InputError(f"row {number}: the weight {weight!r} must be a finite number, not negative")
        for label in (winner, loser):
            if label is None or not isinstance(label, Hashable) or label != label:
                raise InputError(f"row {number}: {label!r} cannot name an item. Use text, numbers or tuples.")
        ids = self._ids
        return ids.setdefault(winner, len(ids)), ids.setdefault(loser, len(ids)), float(weight)


class _Frame(SpooledSource):
    def __init__(self, frame: Any) -> None:
        import pyarrow as pa

        from peckorder._readers.tables.columnar import read_arrow
        from peckorder._readers.tables.rows import Numbering

        try:
            self._table = read_arrow(pa.table(frame), "the data frame")
        except pa.ArrowException as error:
            raise InputError(
                f"the data frame cannot be read ({error}). Give each column one type."
            ) from error
        self._numbering = Numbering()
        self.description = Description(str(self._table.layout))

    def parsed_labels(self) -> Sequence[Hashable]:
        return list(self._numbering.ids)

    def parse(self) -> Iterator[Batch]:
        from peckorder._readers.tables.rows import table_batches

        return table_batches(self._table, self._numbering, self.description)
