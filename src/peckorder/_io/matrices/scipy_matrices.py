"""SciPy's sparse matrices, whose entry (i, j) is the weight of i's wins over j."""

from typing import Any

import numpy as np

from peckorder._core.errors import InputError
from peckorder._io import limits
from peckorder._io.graphs.arc_source import GraphSource
from peckorder._io.matrices.arrays import require_square, whole_total
from peckorder._io.options import BadRows
from peckorder._passes.source import Source


def sparse_source(matrix: Any, name: str, reverse: bool = False) -> Source:
    """Entries on the diagonal count as self-comparisons, and so cost nothing."""
    require_square(matrix, name)
    limits.check_size(name, matrix.shape[0], limits.MOST_ITEMS, "items")
    entries = matrix.tocoo()
    arcs = np.column_stack([entries.row, entries.col, entries.data.astype(np.float64)])
    arcs = arcs[entries.data != 0]
    usable = np.isfinite(arcs[:, 2]) & (arcs[:, 2] >= 0)
    if not usable.all():
        row, column, weight = arcs[usable.argmin()]
        raise InputError(
            f"{name}: entry ({row:.0f}, {column:.0f}) is {weight}. Weights must be finite and not negative."
        )
    source = GraphSource(name, "sparse matrix", range(matrix.shape[0]), arcs, reverse=reverse, bad=BadRows())
    source.description.layout = "sparse matrix, reversed" if reverse else "sparse matrix"
    source.description.comparisons = whole_total(arcs[arcs[:, 0] != arcs[:, 1], 2].sum())
    return source
