"""The flags that several commands share, and the refusal of a flag that is given two values."""

import inspect
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from peckorder._cli.failures import reporting_failures
from peckorder._core.errors import InputError

AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Threads = Annotated[int | None, Option(help="Threads to use; by default every core.")]
Passes = Annotated[int | None, Option(help="Most reads to spend on finding the order.")]
Seed = Annotated[int, Option(help="Seed of the random choices.")]
Output = Annotated[Path | None, Option("-o", "--output", help="Write the result to this file.")]
ProofFile = Annotated[
    Path | None,
    Option(help="Write a proof of the lower bound, for `verify` to check.", rich_help_panel="Output"),
]
GroupBy = Annotated[
    str | None, Option(help="Treat the rows that share a value of this column apart.", metavar="COL")
]
MinGames = Annotated[
    int | None, Option(metavar="N", help="Leave out the items with fewer games, and their comparisons.")
]
Top = Annotated[int | None, Option(min=1, metavar="K", help="Spend the questions on the first K places.")]


def set_parameters(command: Any, parameters: Sequence[inspect.Parameter]) -> None:
    """Typer makes a command's flags from its signature and its annotations."""
    command.__signature__ = inspect.Signature(parameters)
    command.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}


def refuse_repeats(command: Any, context: Any, arguments: list[str]) -> None:
    single = [flag for flag in command.params if flag.param_type_name == "option" and not flag.multiple]
    try:
        for flag in single:
            flag.multiple = True  # so that this parser keeps every value
        parser = command.make_parser(context)
    finally:
        for flag in single:
            flag.multiple = False
    given = parser.parse_args(list(arguments))[0]
    for flag in single:
        values = given.get(flag.name)
        if isinstance(values, list) and len(different := list(dict.fromkeys(values))) > 1:
            with reporting_failures():
                raise InputError(f"{_conflict(flag, *different[:2])}. Leave out one.")


def _conflict(flag: Any, one: object, other: object) -> str:
    name = max(flag.opts, key=len)
    if flag.is_flag:
        return f"{name} and {flag.secondary_opts[0]} contradict each other"
    return f"{name} is given twice, as {one!r} and as {other!r}"
