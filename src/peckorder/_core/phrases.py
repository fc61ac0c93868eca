"""Names, numbers and lists as a person reads them, alike on the terminal, in a notebook and in the report."""

from collections.abc import Iterable, Sequence


def amount(value: float) -> str:
    """A count or a weight, with commas between its thousands."""
    return f"{int(value):,}" if float(value).is_integer() and value < 1e18 else f"{value:,.10g}"


def plain_number(value: float) -> float:
    """An int where the value is whole, so that 3 wins do not print as 3.0."""
    return int(value) if value.is_integer() else value


def counted(count: float, noun: str) -> str:
    """As in "1 pass" and "1,200 passes"."""
    plural = f"{noun}es" if noun.endswith("s") else f"{noun}s"
    return f"{amount(count)} {noun if count == 1 else plural}"


def first_few(entries: Sequence[object], most: int) -> str:
    """As in "a, b and 7 more"."""
    more = f" and {len(entries) - most:,} more" if len(entries) > most else ""
    return ", ".join(map(as_text, entries[:most])) + more


def arrow(names: Iterable[object]) -> str:
    """An arc or a path, as in "a -> b -> c"."""
    return " -> ".join(map(as_text, names))


def upsets_and_bound(cost: float | None, bound: float) -> str:
    """A bound of 0 under a cost says nothing, so it is not passed off as a proof."""
    found = "not scored" if cost is None else amount(cost)
    if bound or cost == 0:
        return f"{found}; no order has fewer than {amount(bound)}"
    return f"{found}; no lower bound is proved"


def as_text(label: object) -> str:
    """A name as it is written out and matched again. Parquet may hold names as bytes, dates or decimals."""
    return label.decode("utf-8", "backslashreplace") if isinstance(label, bytes) else str(label)
