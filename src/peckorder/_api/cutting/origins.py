"""The input's rows behind some arcs, with whatever else those rows say: a file and a line, for instance."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from peckorder._api.cutting.named_graph import NamedGraph
from peckorder._api.naming import ids_by_label
from peckorder._core.phrases import plain_number
from peckorder._io.options import BadRows, Options
from peckorder._io.tables.chunks import Chunk
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.shapes.duels import RowReader, Rows
from peckorder._io.tables.shapes.tabular import TabularSource
from peckorder._io.tables.table import Request, Table
from peckorder._passes.source import Batch

Row = dict[str, Any]
# An arc, and one row behind it.
_Origin = tuple[int, Row]


def rows_behind(graph: NamedGraph, arcs: Sequence[int]) -> dict[int, list[Row]]:
    """For each arc, its rows in the input's order. A table is read again for its other columns."""
    found: dict[int, list[Row]] = {arc: [] for arc in arcs}
    if not arcs:
        return found
    if graph.is_object:
        origins = _of_edges(graph, arcs)
    elif isinstance(graph.source, TabularSource):
        origins = _of_tables(graph, graph.source, arcs)
    else:
        origins = _of_plain_rows(graph, graph.rows, arcs, getattr(graph.source, "attributes_of", None))
    for arc, row in origins:
        found[arc].append(row)
    return found


def edges_behind(graph: NamedGraph, arcs: Sequence[int]) -> list[Any]:
    """As a graph object's own library names them. Its rows are its edges, in the library's order."""
    rows = [row for _, row in _wanted(graph, graph.rows, arcs)]
    if not hasattr(graph.data, "nodes"):
        return rows
    edges = list(graph.data.edges(keys=True) if graph.data.is_multigraph() else graph.data.edges)
    return [edges[row] for row in rows]


def _wanted(graph: NamedGraph, rows: Batch, arcs: Sequence[int]) -> list[tuple[int, int]]:
    """The rows that are part of these arcs, as pairs of the arc and the row's place."""
    of_row = graph.arcs_of(rows.winners, rows.losers)
    places = np.flatnonzero(np.isin(of_row, arcs))
    return list(zip(of_row[places].tolist(), places.tolist(), strict=True))


def _row(graph: NamedGraph, rows: Batch, place: int, others: Row) -> Row:
    row = {"source": graph.labels[rows.winners[place]], "target": graph.labels[rows.losers[place]]}
    return row | {f"{key}_" if key in row else key: cell for key, cell in others.items()}


def _of_plain_rows(
    graph: NamedGraph, rows: Batch, arcs: Sequence[int], attributes_of: Callable[[int], Row] | None = None
) -> Iterator[_Origin]:
    weights = rows.full_weights
    weighted = bool(np.any(weights != 1))
    for arc, place in _wanted(graph, rows, arcs):
        weight = float(weights[place])
        others = {"weight": plain_number(weight)} if weighted else {}
        yield arc, _row(graph, rows, place, attributes_of(place) if attributes_of else others)


def _of_edges(graph: NamedGraph, arcs: Sequence[int]) -> Iterator[_Origin]:
    if hasattr(graph.data, "nodes"):
        attributes = [data for *_, data in graph.data.edges(data=True)]
    else:
        attributes = [edge.attributes() for edge in graph.data.es]
    return _of_plain_rows(graph, graph.rows, arcs, attributes.__getitem__)


class _TracingReader(RowReader):
    """Each row's group is its number in `table`, which is the one being read."""

    tracing = True

    def __init__(self, options: Options) -> None:
        super().__init__(options)
        self.table: tuple[Table, Layout] | None = None

    def rows(self, table: Table, layout: Layout) -> Iterator[Rows]:
        self.table = table, layout
        yield from super().rows(table, layout)
        self.table = None


def _of_tables(graph: NamedGraph, source: TabularSource, arcs: Sequence[int]) -> Iterator[_Origin]:
    reader = _TracingReader(source.options)
    chunks: dict[tuple[Table, Layout] | None, list[Rows]] = {}
    for rows in source.rows(reader):
        chunks.setdefault(reader.table, []).append(rows if rows.tied is None else rows.select(~rows.tied))
    ids = ids_by_label(graph.labels)
    renumbering = np.array([ids[label] for label in reader.items.labels], np.int32)
    for table, own in chunks.items():
        batches = [rows.decided().renumbered(renumbering) for rows in own]
        if table is None:  # a graph file or a matrix, read along with tables
            for batch in batches:
                yield from _of_plain_rows(graph, batch, arcs)
            continue
        tails, heads, _ = zip(*batches, strict=True)
        batch = Batch(np.concatenate(tails), np.concatenate(heads))
        numbers = np.concatenate([rows.groups for rows in own if rows.groups is not None])
        wanted = _wanted(graph, batch, arcs)
        cells = _other_cells(*table, numbers[[place for _, place in wanted]])
        for (arc, place), others in zip(wanted, cells, strict=True):
            yield arc, _row(graph, batch, place, others)


def _other_cells(table: Table, layout: Layout, numbers: np.ndarray) -> Iterator[Row]:
    """Of the rows with these rising numbers, the cells that are not the arc's ends."""
    ends = [part for name in layout.opponents for part in table.column(name).parts]
    others = [column for column in table.columns if column not in ends]
    if not others:
        yield from ({} for _ in numbers)
        return
    # Bad rows have been refused or counted already.
    request = Request([column.at for column in others], BadRows(skipping=True), ragged=True)
    weight = table.column(layout.weight) if layout.weight and not table.headed else None
    headings, first = ["weight" if column is weight else column.name for column in others], table.first_row
    for arrays in table.chunks(request):
        chunk = Chunk(arrays, first, table, request.bad)
        end = first + len(chunk.kept)
        places, repeats = np.unique(
            numbers[slice(*numbers.searchsorted((first, end)))] - first, return_inverse=True
        )
        chunk.kept = np.isin(np.arange(end - first), places)
        kept = chunk.only_kept().arrays
        rows = list(zip(*(kept[column.at].to_pylist() for column in others), strict=True))
        yield from (dict(zip(headings, rows[row], strict=True)) for row in repeats.tolist())
        first = end
