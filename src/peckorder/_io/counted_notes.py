"""Notes and warnings that count rows, and that can be added up where an input is read in pieces."""

import re
from collections.abc import Iterable, Mapping
from typing import Self


class Tally(str):
    """`table` names the one whose rows are counted; it is empty if they are those of all."""

    wording: str
    rows: int
    example: str
    table: str

    def __new__(cls, wording: str, rows: int, example: str = "", table: str = "") -> Self:
        tally = super().__new__(cls, f"{wording}: {rows:,}" + (f", such as {example}" if example else ""))
        tally.wording, tally.rows, tally.example, tally.table = wording, rows, example, table
        return tally

    def __getnewargs__(self) -> tuple[str, int, str, str]:  # type: ignore[override]
        return self.wording, self.rows, self.example, self.table


def added_up(messages: Iterable[str]) -> list[str]:
    """Each message once, and each tally with its total and its first example."""
    joint: dict[object, str] = {}
    for message in messages:
        key = (message.wording, message.table) if isinstance(message, Tally) else message
        earlier = joint.get(key)
        if isinstance(earlier, Tally) and isinstance(message, Tally):
            message = Tally(earlier.wording, earlier.rows + message.rows, earlier.example, earlier.table)
        joint[key] = message
    return [*map(str, joint.values())]


def moved_down(message: str, rows_before: Mapping[str, int]) -> str:
    """With the row that it names counted from the file's start, given the rows of its earlier pieces."""
    if isinstance(message, Tally):
        return Tally(message.wording, message.rows, moved_down(message.example, rows_before), message.table)
    for name, rows in rows_before.items():
        if place := re.match(rf"{re.escape(name)}, row (\d+)", message):
            return f"{name}, row {int(place[1]) + rows}{message[place.end() :]}"
    return message
