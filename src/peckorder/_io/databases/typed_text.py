"""Text tables for a query. A column gets a type only if every one of its cells fits it.

DuckDB's own reader would judge by a sample, and knows none of our encodings, titles, workbooks or flags.
"""

from collections.abc import Iterator, Sequence

import pyarrow as pa
import pyarrow.compute as pc
from pyarrow.parquet import ParquetWriter

from peckorder._io.databases.database import quoted
from peckorder._io.databases.engine import Engine
from peckorder._io.options import BadRows
from peckorder._io.tables.table import Request, Table
from peckorder._io.text.names import POINTED_THOUSANDS

# In order of preference. A number with a leading zero, or too long for 64 bits, is an id and stays text.
_WHOLE = r"(0|[1-9][0-9]{0,17})"
_TYPES = {
    "bigint": rf"[-+]?{_WHOLE}",
    "double": rf"[-+]?({_WHOLE}|{_WHOLE}?\.[0-9]+)([eE][-+]?[0-9]{{1,2}})?",
    "boolean": r"(?i:true|false)",
}
# Among numbers these stand for no value. Among names they are names.
_MISSING = r"(?i:-+|\?|na|n/a|nan|none|null|\\n)"
_MOST_SPELLINGS = 10_000


class Evidence:
    """The types that fit all of a column's cells so far."""

    def __init__(self) -> None:
        self._types, self._has_value = list(_TYPES), False
        self._spellings: dict[float, str] = {}
        # Where the column looks numeric and yet is text: the cells that make it so.
        self.obstacles: list[str] = []
        # Among decimal commas, a cell such as 1.200, which could be either of two numbers.
        self.unclear = ""

    def update(self, cells: pa.Array, decimal_comma: bool) -> None:
        if not self._types:
            return
        values = pc.unique(cells).drop_null()
        values = values.filter(pc.invert(_matches(values, _MISSING)))
        if decimal_comma and len(pointed := values.filter(_matches(values, POINTED_THOUSANDS.pattern))):
            self.unclear = pointed[0].as_py()
        values = pc.replace_substring(values, ",", ".") if decimal_comma else values
        others = values.filter(pc.invert(_matches(values, _TYPES["double"])))
        was_numeric = self._has_value and "double" in self._types
        if len(others) and (was_numeric or 2 * len(others) <= len(values)):
            self.obstacles = [others[0].as_py()]
        self._has_value |= len(values) > 0
        self._types = [kind for kind in self._types if not _matches(values, _TYPES[kind]).false_count]
        if self._types == ["double"] and len(self._spellings) < _MOST_SPELLINGS:
            self._keep_spellings_apart(values.slice(0, _MOST_SPELLINGS).to_pylist())

    def _keep_spellings_apart(self, numbers: list[str]) -> None:
        """The versions 3.1 and 3.10 are different names."""
        for number in numbers:
            value = float(number)
            if not value.is_integer() and self._spellings.setdefault(value, number) != number:
                self.obstacles, self._types = sorted([self._spellings[value], number]), []

    def typed(self, column: str) -> str:
        if not (self._types and self._has_value) or self.unclear:
            return column
        value = f"replace({column}, ',', '.')"
        return f"case when not regexp_full_match({column}, '{_MISSING}') then {value} end::{self._types[0]}"


def typed_views(
    engine: Engine, tables: Iterator[Table], bad: BadRows
) -> tuple[list[str], dict[str, Evidence]]:
    """A query for each table's rows; and by heading, what the cells showed.

    Columns with one heading get one type, whichever table they are in.
    """
    evidence: dict[str, Evidence] = {}
    copies = []
    for table in tables:
        columns = {
            heading: evidence.setdefault(heading.casefold(), Evidence()) for heading in _distinct(table)
        }
        _copy(table, path := engine.new_path("parquet"), list(columns.values()), bad)
        copies.append((engine.parquet_view([path]), columns))
    queries = []
    for view, columns in copies:
        typed = (
            f"{columns[heading].typed(f'c{at}')} as {quoted(heading)}" for at, heading in enumerate(columns)
        )
        queries.append(f"select {', '.join(typed)} from {view}")
    return queries, evidence


def _distinct(table: Table) -> list[str]:
    """A column with no heading of its own is called by its number from 1, as in `column3`."""
    headings: dict[str, str] = {}
    for number, heading in enumerate(map(str.strip, table.headings), 1):
        if not (table.headed and heading) or heading.casefold() in headings or "\0" in heading:
            heading = f"column{number}"
        while heading.casefold() in headings:
            heading += "_"
        headings[heading.casefold()] = heading
    return list(headings.values())


def _copy(table: Table, path: str, columns: Sequence[Evidence], bad: BadRows) -> None:
    """Blank cells become nulls, and blank rows are left out."""
    schema = pa.schema((f"c{at}", pa.string()) for at in range(len(columns)))
    everything = range(len(columns))
    with ParquetWriter(path, schema) as writer:
        for chunk in table.chunks(Request(everything, bad, table.ragged, lambda: everything)):
            arrays, filled = [], pa.repeat(False, len(chunk[0]))
            for at, column in enumerate(columns):
                cells = pc.utf8_trim_whitespace(chunk[at].cast(pa.string()))
                arrays.append(pc.if_else(pc.equal(cells, ""), None, cells))
                column.update(arrays[-1], table.decimal_comma)
                if at not in table.constants:
                    filled = pc.or_(filled, arrays[-1].is_valid())
            writer.write_batch(pa.record_batch(arrays, schema=schema).filter(filled))


def _matches(values: pa.Array, pattern: str) -> pa.BooleanArray:
    return pc.match_substring_regex(values, f"^(?:{pattern})$")
