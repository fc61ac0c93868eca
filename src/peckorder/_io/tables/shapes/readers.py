"""Each shape's reader. Duels are streamed, and the others are loaded whole."""

import pkgutil
from collections.abc import Hashable, Sequence

import numpy as np

from peckorder._io.tables.chunks import Scan
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.shapes.duels import RowReader, Rows
from peckorder._passes.source import Source
from peckorder._passes.units import Voters

# They are imported when needed, to keep the start quick for duels.
_LOADERS = {
    "contests": "contests:read_contests",
    "matrix": "matrices:read_matrix",
    "grid": "grids:read_grid",
    "lists": "lists:read_lists",
    "picks": "lists:read_picks",
}


def load(scan: Scan, layout: Layout) -> Source:
    source: Source = pkgutil.resolve_name(f"{__package__}.{_LOADERS[layout.shape or '']}")(scan, layout)
    return source


def neighbours(scan: Scan, layout: Layout) -> tuple[Sequence[Hashable], Rows]:
    """The items and comparisons of a table of one chunk. A ballot gives only the neighbours on it."""
    if layout.shape == "duels":
        reader = RowReader(scan.options)
        reader.bad, nothing = scan.bad, np.zeros(0, np.int32)
        chunks = list(reader.rows(scan.table, layout)) or [Rows(nothing, nothing, None, None, None)]
        return reader.items.labels, chunks[0]
    if layout.shape == "matrix":
        from peckorder._io.tables.shapes.matrices import matrix_of

        labels, matrix, _ = matrix_of(scan, layout)
        winners, losers = np.nonzero((matrix.T if scan.options.reverse != layout.transpose else matrix) > 0)
        return labels, Rows(winners, losers, None, None, None)
    source = load(scan, layout)
    voters = source.units()
    assert isinstance(voters, Voters)
    entries = voters.files[0]
    rows = Rows(entries.items[:-1], entries.items[1:], None, np.diff(entries.levels) == 0, None)
    return source.labels or (), rows.select(np.diff(entries.ballots) == 0)
