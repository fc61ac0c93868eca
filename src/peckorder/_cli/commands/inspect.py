"""The command `inspect`."""

import sys
from typing import Any

import peckorder
from peckorder._cli import terminal
from peckorder._cli.flags import AsJson, Threads
from peckorder._cli.input_flags import takes_input
from peckorder._cli.output import write_json
from peckorder._cli.progress import watching
from peckorder._core.phrases import amount, first_few

_MOST_COLUMNS = 40


@takes_input
def inspect(source: Any, inputs: list[str], threads: Threads = None, as_json: AsJson = False) -> None:
    """Say what was read: the layout, the columns, the first comparisons, and counts."""
    with watching() as progress:
        facts = peckorder.inspect(source, threads=threads, progress=progress).to_dict()
    if as_json:
        write_json(sys.stdout, facts)
        return
    for key, value in facts.items():
        for line, entry in enumerate(_entries(key, value)):
            label = "" if line else key.replace("_", " ")
            print(f"{label:<19}{terminal.printable_message(entry)}")


def _entries(key: str, value: Any) -> list[str]:
    if isinstance(value, bool):
        return ["yes" if value else "no"]
    if not isinstance(value, list | str):
        return [amount(value)]
    if key.startswith("columns") and value:
        return [first_few(value, _MOST_COLUMNS)]
    return [value] if isinstance(value, str) else value
