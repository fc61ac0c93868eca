"""What a person sees: messages and the table."""

import re
import sys
from collections.abc import Collection, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from peckorder._core.option_names import option
from peckorder._core.phrases import amount, as_text, counted, first_few, upsets_and_bound
from peckorder._methods.catalogue import METHODS

if TYPE_CHECKING:
    from peckorder._api.results import Result

TABLE_ROWS = 100
_NAMES = 5
# A command to paste, and the line under it that says what it reads.
_OWN_LINES = re.compile(r"(\n  peckorder |\n    # )")
_ROW_KINDS = {"ties": "tie", "self_comparisons": "self-comparison", "skipped_rows": "skipped row"}
_REASONS = {
    "gap": "; stopped at the gap asked for",
    "time": "; stopped at the time limit",
    "interrupted": "; interrupted, so this is the best order found so far",
}


def printable(text: object) -> str:
    """Names come from files, so their control characters must not reach a terminal."""
    return re.sub(
        r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", lambda found: repr(found[0])[1:-1], as_text(text)
    )


def printable_message(message: str) -> str:
    """As `printable`, but each command to paste keeps a line of its own."""
    pieces = _OWN_LINES.split(message)
    pieces[::2] = map(printable, pieces[::2])
    return "".join(pieces)


def tell(message: str) -> None:
    print(printable_message(message), file=sys.stderr)


def aligned(columns: Mapping[str, list[str]], left: str) -> list[str]:
    """The lines of a table. The column `left` holds names, and the others are set to the right."""
    from rich.cells import cell_len

    padded = []
    for name, values in columns.items():
        cells = [name, *values]
        width = max(map(cell_len, cells))
        spaces = (" " * (width - cell_len(cell)) for cell in cells)
        padded.append(
            [c + space if name == left else space + c for c, space in zip(cells, spaces, strict=True)]
        )
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def print_table(columns: dict[str, Any], places: int, thin: Collection[Any] = (), decimals: int = 2) -> None:
    """The first rows of a table of this many places. `decimals` are those of ratings."""

    def cell(name: str, value: Any) -> str:
        if name == "item":
            return f"{printable(value)} *" if value in thin else printable(value)
        if isinstance(value, str):
            return value
        return f"{value:z.{decimals}f}" if name.startswith("rating") else amount(value)

    cells = {name: [cell(name, value) for value in values[:TABLE_ROWS]] for name, values in columns.items()}
    print(*aligned(cells, left="item"), sep="\n")
    if places > TABLE_ROWS:
        print(f"      and {places - TABLE_ROWS:,} more; -o FILE saves them all")
    if any(item in thin for item in columns["item"][:TABLE_ROWS]):
        remedy = (
            "few voters or games" if "voters" in columns else "few games; --min-games N leaves such items out"
        )
        print(f"      * thinly supported: {remedy}")
    print(flush=True)


def tell_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        tell(f"warning: {warning}")


def what_was_read(facts: Mapping[str, Any]) -> str:
    """The counts among a result's attributes, or their totals over several results."""
    comparisons = counted(facts["comparisons"], "comparison")
    if facts["total_weight"] != facts["comparisons"]:
        comparisons += f" of total weight {amount(facts['total_weight'])}"
    others = [counted(facts[key], noun) for key, noun in _ROW_KINDS.items() if facts[key]]
    return f"{', '.join([counted(facts['items'], 'item'), comparisons, *others])} ({facts['layout']})"


def tell_summary(result: "Result", gap_given: bool) -> None:
    from peckorder._api.optima_wording import first_place

    tell(f"Read: {what_was_read(result.to_dict())}")
    for note in result.notes:
        tell(f"Note: {note}")
    tell(f"Upsets: {upsets_and_bound(result.cost, result.lower_bound)}")
    tell(f"Guarantee: {result.guarantee}")
    if result.proof_bound is not None:
        tell(f"Proof: written, and checked to show a lower bound of {amount(result.proof_bound)}")
    if result.likely_lower_bound is not None and result.likely_lower_bound > result.lower_bound:
        likely = amount(result.likely_lower_bound)
        tell(f"Sampled: with {result.confidence:.0%} confidence, no order has fewer than {likely}")
    for line in first_place(result):
        tell(printable(line))
    if result.other_orders_as_good:
        # Without a proved optimum, `optima` can prove no range.
        advice = ": `peckorder optima` shows how far each item can move" if result.optimal else ""
        tell(f"Other orders are as good{advice}")
    if result.thinly_supported:
        tell(f"Thinly supported: {printable(first_few(result.thinly_supported, _NAMES))}")
    if result.excluded:
        tell(f"Left out for too few games: {printable(first_few(result.excluded, _NAMES))}")
    work = f"{counted(result.passes, 'pass')}, {result.seconds:.1f} s"
    tell(f"Method: {result.method}, {work}{_ending(result, gap_given)}")


def _ending(result: "Result", gap_given: bool) -> str:
    """Why the work ended, or what would take it further. A method that simply finished needs neither."""
    if result.stopped == "effort" and "time_limit" in METHODS[result.method].options and not gap_given:
        return f"; {option('time_limit')} SECONDS searches for longer"
    return _REASONS.get(result.stopped, "")
