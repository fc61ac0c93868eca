"""Files that hold an order, or an order for each group."""

import csv
import io
import json
import re
from collections.abc import Iterable

from peckorder._core.errors import InputError
from peckorder._core.formulas import unescaped
from peckorder._core.option_names import option

# A spreadsheet may have saved our CSV again, with its own separator and quotes.
_HEADER = re.compile(
    r'(?P<group>"?group"?[,;\t])?"?rank"?(?P<separator>[,;\t])"?item"?(?P<more>(?P=separator).*)?\n', re.I
)


def read_order(path: str) -> list[str]:
    """Labels, best first, from our own CSV or JSON, or from one label a line."""
    orders = _read(path, trec=False)
    if set(orders) - {None}:
        raise InputError(
            f"{path}: holds an order for each group. Give the same {option('by')} as for `rank`."
        )
    return orders.get(None, [])


def read_group_orders(path: str) -> dict[str | None, list[str]]:
    """From our own CSV, JSON or TREC run."""
    orders = _read(path, trec=True)
    if None in orders:
        raise InputError(
            f"{path}: holds one order, not one for each group. Give the columns group,rank,item."
        )
    return orders


def _read(path: str, trec: bool) -> dict[str | None, list[str]]:
    from peckorder._io.ballots.trec import looks_like_trec, read_run_orders
    from peckorder._io.text.input_file import InputFile
    from peckorder._io.text.names import clean_text

    file = InputFile(path)
    text = file.whole_text()
    lines = [line for line in map(clean_text, text.split("\n")) if line]
    try:
        if text.startswith("{"):
            saved = json.loads(text)
            results = saved["results"] if "results" in saved else [saved | {"group": None}]
            return {
                None if result["group"] is None else str(result["group"]): [*map(str, result["order"])]
                for result in results
            }
        if header := _HEADER.match(text):
            return _gathered(_csv_rows(text, header))
    except (ValueError, KeyError, TypeError, RecursionError, csv.Error) as error:
        raise InputError(
            f"{path}: not an order as `rank` writes it ({error}). Give one item a line."
        ) from error
    if trec and looks_like_trec(lines):
        return {query: order for query, order in read_run_orders(file).items()}
    return {None: lines}


def _csv_rows(text: str, header: re.Match[str]) -> list[list[str | None]]:
    """Each row's group, rank and item."""
    from peckorder._io.text.names import clean_text

    limit = csv.field_size_limit(len(text))  # a name may be of any length
    try:
        rows = list(csv.reader(io.StringIO(text[header.end() :]), delimiter=header["separator"]))
    finally:
        csv.field_size_limit(limit)
    no_group = [] if header["group"] else [None]
    cells = ([*no_group, *(clean_text(unescaped(cell)) for cell in row)] for row in rows if any(row))
    return [row[:3] if header["more"] else row for row in cells]


def _gathered(rows: Iterable[Iterable]) -> dict[str | None, list[str]]:
    ranked = [(int(rank), group, item) for group, rank, item in rows]
    orders: dict[str | None, list[str]] = {}
    for _, group, item in sorted(ranked, key=lambda row: row[0]):
        orders.setdefault(group, []).append(item)
    return orders
