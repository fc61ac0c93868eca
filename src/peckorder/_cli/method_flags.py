"""The flags that choose and tune a method, made from the table of methods."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Annotated, Any

from typer import Option

from peckorder._cli.flags import set_parameters
from peckorder._methods.catalogue import METHODS, OPTIONS, MethodName, methods_taking

_SUMMARIES = {"auto": "search if it can run, and otherwise stream"} | {
    name: method.summary for name, method in METHODS.items()
}
_LINES = (
    textwrap.fill(f"{name}: {summary}.", 50, subsequent_indent="  ") for name, summary in _SUMMARIES.items()
)
# The backspace keeps a method to a line: help is otherwise wrapped as one paragraph.
MethodFlag = Annotated[MethodName, Option(help="\b\n" + "\n".join(_LINES))]


def takes_method_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command a flag for each option in the table, in place of its `**` parameter."""
    *own, _ = inspect.signature(command).parameters.values()
    flags = [
        inspect.Parameter(keyword, own[0].kind, default=None, annotation=_flag(keyword))
        for keyword in OPTIONS
    ]
    set_parameters(command, [*own, *flags])
    return command


def _flag(keyword: str) -> Any:
    entry = OPTIONS[keyword]
    return Annotated[
        entry.type | None,
        Option(metavar=entry.placeholder, help=f"{entry.summary} For {', '.join(methods_taking(keyword))}."),
    ]
