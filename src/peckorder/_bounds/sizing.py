"""Which relaxation suits some margins, and the memory and work that it takes."""

import math
from typing import NamedTuple

from peckorder._bounds.constraints import LinearRelaxation
from peckorder._bounds.cycles import Cycles
from peckorder._bounds.multipliers import BYTES_PER_ENTRY, BYTES_PER_VARIABLE
from peckorder._bounds.triangles import Triangles
from peckorder._graph.margins import DenseMargins, Margins

# Triangles are used if this share of the pairs is decided. Among many items, half that share makes plenty.
_DENSE_SHARE, _MANY_ITEMS = 1 / 4, 1000
_PACKING_BYTES_PER_ARC, _BYTES_PER_SPARSE_ITEM = 125, 300
# Sparse margins are copied, and then spread over a matrix of floats.
COPY_BYTES_PER_PAIR, _BYTES_PER_MATRIX_ENTRY = 56, 8
# The multipliers start only if there is room for this many entries of constraints for each variable.
_ENTRIES_PER_VARIABLE = 6


class Size(NamedTuple):
    """The number of items, and of pairs whose margin is not 0. `sparse` rules out triangles."""

    items: int
    pairs: int
    sparse: bool = False

    @property
    def dense(self) -> bool:
        share = _DENSE_SHARE / 2 if self.items >= _MANY_ITEMS else _DENSE_SHARE
        return not self.sparse and self.pairs >= share * math.comb(self.items, 2)

    @property
    def variables(self) -> int:
        return math.comb(self.items, 2) if self.dense else self.pairs

    @property
    def multiplier_bytes(self) -> int:
        per_variable = BYTES_PER_VARIABLE + _ENTRIES_PER_VARIABLE * BYTES_PER_ENTRY
        return per_variable * self.variables + (0 if self.dense else _BYTES_PER_SPARSE_ITEM * self.items)

    @property
    def multiplier_work(self) -> float:
        """Roughly the work after which the multipliers overtake a greedy packing."""
        if self.dense:
            return self.variables * (1000 + self.items / 10)
        return self.pairs * (1000 + self.items / 4)

    def packing_bytes(self, margins: Margins) -> int:
        """For a copy of this many of these margins, and the packing's own arrays."""
        if self.dense and isinstance(margins, DenseMargins):
            return self.items**2 * margins.matrix().itemsize
        if self.dense:
            return _BYTES_PER_MATRIX_ENTRY * self.items**2 + COPY_BYTES_PER_PAIR * self.pairs
        return _PACKING_BYTES_PER_ARC * self.pairs + _BYTES_PER_SPARSE_ITEM // 4 * self.items

    def relaxation(self, ranked: Margins) -> LinearRelaxation:
        return Triangles(ranked.matrix()) if self.dense else Cycles(ranked)
