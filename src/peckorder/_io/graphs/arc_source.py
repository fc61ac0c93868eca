"""A graph's arcs in memory, as a source."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import partial
from typing import NoReturn

import numpy as np

from peckorder._core.errors import InputError
from peckorder._io.options import BadRows
from peckorder._io.text.names import twin_warnings
from peckorder._passes.source import BATCH_ROWS, Batch, Description, Part, Source
from peckorder._passes.spool import sort_labels


def refuse_undirected(name: str, remedy: str = "Give a directed graph") -> NoReturn:
    raise InputError(f"{name}: the graph is undirected, so it does not say who won. {remedy}.")


class GraphSource(Source):
    """`arcs` and `edges` have the rows (tail, head, weight), whose ends are places in `labels`.

    Edges are the undirected links of a graph that also has arcs. They count as ties.
    """

    # Where the file gives arcs attributes: those of the arc in each row.
    attributes_of: Callable[[int], dict[str, str]] | None = None

    def __init__(
        self,
        name: str,
        kind: str,
        labels: Sequence[Hashable],
        arcs: np.ndarray,
        edges: np.ndarray | None = None,
        *,
        reverse: bool,
        bad: BadRows,
    ) -> None:
        edges = np.zeros((0, 3)) if edges is None else edges
        if bad.count and not len(arcs):
            raise InputError(f"no arc could be read: {bad.warnings()[0]}. Check the file's format.")
        warnings = bad.warnings()
        if isinstance(labels, range):  # in order already, and perhaps too many to list
            self.labels, self._ids = labels, np.arange(len(labels), dtype=np.int32)
        else:
            self.labels, self._ids = sort_labels(labels)
            warnings += twin_warnings(labels)
        self._arcs, self._edges, self._reverse = arcs, edges, reverse
        layout = f"{kind}, arcs from {'loser to winner' if reverse else 'winner to loser'}"
        if len(edges):
            warnings.append(f"{name}: undirected edges, which count as ties: {len(edges):,}")
        self.description = Description(layout, len(edges), bad.count, warnings=warnings)

    def parts(self) -> Iterator[Part]:
        return self._batches(self._arcs)

    def ties(self) -> Iterator[Part]:
        return self._batches(self._edges)

    def _batches(self, rows: np.ndarray) -> Iterator[Part]:
        return (partial(self._batch, rows[top : top + BATCH_ROWS]) for top in range(0, len(rows), BATCH_ROWS))

    def _batch(self, rows: np.ndarray) -> Batch:
        tails, heads = (self._ids[rows[:, end].astype(np.intp)] for end in (0, 1))
        weights = None if np.all(rows[:, 2] == 1) else np.array(rows[:, 2])
        return Batch(heads, tails, weights) if self._reverse else Batch(tails, heads, weights)
