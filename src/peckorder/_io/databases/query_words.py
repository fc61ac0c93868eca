"""Which names a query uses for columns, by DuckDB's own parse of it."""

import contextlib
import json
import re
from collections.abc import Iterator
from typing import Any

from peckorder._io.databases.database import quoted
from peckorder._io.databases.engine import Engine

_TEXT_CONSTANT = re.compile(r"'[^']*+'")
_ANY = "*"
# The parts of a parse tree that hold constants, and the names of tables, functions and types.
_NO_COLUMNS = {
    "alias",
    "class",
    "function_name",
    "qualified_name",
    "table_name",
    "type",
    "type_expr",
    "value",
}


class QueryWords:
    def __init__(self, engine: Engine, query: str) -> None:
        ((text,),) = engine.connection.execute("select json_serialize_sql(?::varchar)", [query]).fetchall()
        self._bare = _TEXT_CONSTANT.sub("", query)
        # DuckDB gives no tree for a PIVOT. Without one, every word may be a column.
        self._uses: set[tuple[str, bool]] | None = None
        with contextlib.suppress(KeyError, RecursionError):
            self._uses = set(_uses(json.loads(text)["statements"]))

    def names(self, column: str) -> bool:
        used = self._uses is None or any((column.casefold(), cast) in self._uses for cast in (False, True))
        return used and mentions(self._bare, column)

    def may_use(self, column: str) -> bool:
        return self._uses is None or (_ANY, False) in self._uses or self.names(column)

    def casts(self, column: str) -> bool:
        return (column.casefold(), True) in (self._uses or ())


def _uses(tree: Any) -> Iterator[tuple[str, bool]]:
    """Each word that may name a column, and whether it is within a cast."""
    waiting = [(tree, False)]
    while waiting:
        node, cast = waiting.pop()
        if isinstance(node, str):
            yield node.casefold(), cast
        elif isinstance(node, list):
            waiting += ((child, cast) for child in node)
        elif isinstance(node, dict) and node.get("class") == "COLUMN_REF":
            yield node["column_names"][-1].casefold(), cast
        elif isinstance(node, dict):
            if node.get("class") in ("STAR", "POSITIONAL_REFERENCE"):
                yield _ANY, False
            cast = cast or node.get("class") == "CAST"
            waiting += ((child, cast) for key, child in node.items() if key not in _NO_COLUMNS)


def mentions(query: str, name: str) -> bool:
    return bool(re.search(rf"(?<!\w){re.escape(quoted(name)[1:-1])}(?!\w)", query, re.I))
