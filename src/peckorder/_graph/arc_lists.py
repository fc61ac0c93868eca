"""A digraph as a list of weighted arcs. Unlike margins, it keeps both arcs of a mutual pair, and loops."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np

from peckorder._core.compiling import compiled_if_worthwhile, kernel
from peckorder._core.orders import decoded_pairs, pair_codes, ranks_of
from peckorder._graph.components import strong_components
from peckorder._graph.digraphs import cycle_through
from peckorder._graph.margins import SparseMargins


@dataclass(frozen=True)
class ArcList:
    """Arc k runs from `tails[k]` to `heads[k]`. No two are parallel, and they are sorted by tail, then head.

    The ends are int32 and the weights float64. A set of arcs is a mask over them.
    """

    vertices: int
    tails: np.ndarray
    heads: np.ndarray
    weights: np.ndarray

    @classmethod
    def merged(cls, vertices: int, tails: np.ndarray, heads: np.ndarray, weights: np.ndarray) -> Self:
        """From rows in any order. Parallel ones are added up."""
        keys, arc_of_row = np.unique(pair_codes(tails, heads), return_inverse=True)
        totals = np.bincount(arc_of_row, weights, len(keys)).astype(np.float64)
        return cls(vertices, *decoded_pairs(keys), totals)

    def __len__(self) -> int:
        return len(self.tails)

    @property
    def loops(self) -> np.ndarray:
        return self.tails == self.heads

    @property
    def whole(self) -> bool:
        """Whether the weights are whole numbers whose sums are exact."""
        return bool(np.all(self.weights == np.floor(self.weights)) and self.weights.sum() <= 2**53)

    @property
    def starts(self) -> np.ndarray:
        """Vertex v's arcs out are `starts[v]` to `starts[v + 1]`."""
        return self.tails.searchsorted(np.arange(self.vertices + 1))

    def only(self, chosen: np.ndarray) -> Self:
        return type(self)(self.vertices, self.tails[chosen], self.heads[chosen], self.weights[chosen])

    def find(self, tails: np.ndarray, heads: np.ndarray) -> np.ndarray:
        """The number of the arc between each pair of ends, or -1 if there is none."""
        keys, wanted = pair_codes(self.tails, self.heads), pair_codes(tails, heads)
        places = keys.searchsorted(wanted)
        return np.where(np.append(keys, -1)[places] == wanted, places, -1)

    def chosen(self, numbers: Iterable[int]) -> np.ndarray:
        """The set of the arcs with these numbers."""
        chosen = np.zeros(len(self), np.bool_)
        chosen[list(numbers)] = True
        return chosen

    def touching(self, vertices: np.ndarray) -> np.ndarray:
        """The arcs into or out of the vertices that this mask marks."""
        return vertices[self.tails] | vertices[self.heads]

    def backward(self, order: np.ndarray) -> np.ndarray:
        """The arcs that run up the order. Without them and the loops, no cycle is left."""
        ranks = ranks_of(order)
        return ranks[self.tails] > ranks[self.heads]

    def components(self) -> np.ndarray:
        """Each vertex's strong component, numbered so that no arc runs to a lower number."""
        members, edges = strong_components(self._rows())
        return np.repeat(np.arange(len(edges) - 1, dtype=np.int32), np.diff(edges))[ranks_of(members)]

    def order(self) -> np.ndarray:
        """The vertices by component: a topological order, if there is no cycle."""
        return strong_components(self._rows())[0]

    def cycle(self) -> list[int] | None:
        """The vertices of some short cycle, if there is one."""
        components = self.components()
        tails = self.tails[components[self.tails] == components[self.heads]]
        return cycle_through(self._rows(), int(tails[0])) if len(tails) else None

    def depths(self) -> np.ndarray:
        """In a graph without cycles: the arcs on the longest path that ends at each vertex."""
        depths = np.zeros(self.vertices, np.int32)
        deepen = compiled_if_worthwhile(_deepen, self.vertices + len(self))
        deepen(self.starts, self.heads, self.order(), depths)
        return depths

    def _rows(self) -> SparseMargins:
        """In the types of stored arcs, so that the same kernels serve."""
        return SparseMargins(self.starts, self.heads, np.ones(len(self), np.int8))


@kernel
def _deepen(starts: np.ndarray, heads: np.ndarray, order: np.ndarray, depths: np.ndarray) -> None:
    for vertex in order:
        for arc in range(starts[vertex], starts[vertex + 1]):
            depths[heads[arc]] = max(depths[heads[arc]], depths[vertex] + 1)
