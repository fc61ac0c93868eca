"""Queries that a refusal may suggest, for layouts that no flag describes."""

import contextlib
import itertools
from collections.abc import Iterator

import pyarrow as pa

from peckorder._core.errors import InputError
from peckorder._io.databases.database import quoted
from peckorder._io.databases.queries import run_query
from peckorder._io.options import Options
from peckorder._io.tables.cells import VERSUS
from peckorder._io.tables.containers.frames import frame_table
from peckorder._io.tables.detection import runs
from peckorder._io.tables.detection.evidence import NARROW
from peckorder._io.tables.headings import Role
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.table import Table


def reshaped(table: Table) -> Iterator[tuple[str, Table]]:
    """Each query that may suit the table, and what it makes of the first rows."""
    if not table.headed:
        return
    for query in itertools.chain(_sides_split(table), _slots_stacked(table), _repeats_averaged(table)):
        cells = ([cell or None for cell in column.cells] for column in table.columns)
        head = pa.table([pa.array(each, pa.string()) for each in cells], table.headings)
        with contextlib.suppress(InputError):  # DuckDB may not be installed
            yield query, frame_table(run_query(query, head, Options()), Layout())


def _sides_split(table: Table) -> Iterator[str]:
    """For cells such as "Plum vs Fig"."""
    for column in table.columns:
        if column.share(VERSUS.fullmatch) >= 0.9:
            between = next(filter(None, map(VERSUS.fullmatch, column.counts)))[1]
            # Dollar quotes, unlike single ones, need no escaping in a shell.
            first, second = (f"split_part({quoted(column.heading)}, $${between}$$, {k})" for k in (1, 2))
            yield f"select {first} as side_a, {second} as side_b, * from input"


def _slots_stacked(table: Table) -> Iterator[str]:
    """For 'player1', 'player2', 'player3' beside 'score1', 'score2', 'score3'."""
    slots = [run for run in runs.numbered(table) if len(run) > 2]
    for names, results in itertools.permutations(slots, 2):
        if len(names) == len(results) and names[0].textual and names[0].names_items and results[0].numeric:
            heading = next((word for word in results[0].words if word in Role.PLACE | Role.MARK), None)
            # As text, since a cell such as DNF would give one column another type than the rest.
            cells = (", ".join(f"{quoted(c.heading)}::text" for c in run) for run in (names, results))
            item, result = (f"unnest([{each}])" for each in cells)
            if heading:
                columns = f"row_number() over () as contest, {item} as item, {result} as {heading}"
                yield f"from (select {columns} from input) where item is not null"


def _repeats_averaged(table: Table) -> Iterator[str]:
    """For an item that was measured several times on each task, in runs that have no number."""
    columns = [column for column in table.columns if not (column.identifying and column.unique)]
    measures = [column for column in columns if column.numeric and column.says(Role.MERIT | Role.COST)]
    if 3 <= len(columns) <= NARROW and len(measures) == 1:
        keys = ", ".join(quoted(column.heading) for column in columns if column not in measures)
        measure = quoted(measures[0].heading)
        yield f"select {keys}, avg({measure}::double) as {measure} from input group by all order by all"
