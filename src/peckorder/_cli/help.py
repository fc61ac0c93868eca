"""The shape of `--help`: flags in panels, values with telling names, and examples at the end."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from typer.core import TyperCommand
from typer.models import ArgumentInfo

from peckorder._cli.examples import EXAMPLES
from peckorder._cli.flags import refuse_repeats
from peckorder._cli.input_flags import input_parameters

# Flags by their parameters' names. Any other belongs to Method, unless it sets `rich_help_panel` itself.
_PANELS = {
    "Input": {*inspect.signature(input_parameters).parameters, "group_by", "min_games", "order"},
    "Method": set(),
    "Requirements": set(),
    "Ratings": set(),
    "Output": {"output", "as_json", "upsets", "pairs", "report", "resamples", "planted", "log"},
    "Scale": {"memory", "threads", "checkpoint", "scheduler", "workers", "concurrency"},
}
_PLACEHOLDERS = {int: "N", float: "X", Path: "FILE", str: "TEXT"}
_LONGEST_PLACEHOLDER = 24


def describe_flags(command: Callable[..., None]) -> None:
    """Give each of the command's flags a panel and a name for its value, where it has none."""
    for name, parameter in inspect.signature(command).parameters.items():
        kind, flag = get_args(parameter.annotation)
        panel = next((panel for panel, names in _PANELS.items() if name in names), "Method")
        if isinstance(flag, ArgumentInfo):
            panel, flag.metavar = "Input", flag.metavar or name.upper()
        flag.rich_help_panel = flag.rich_help_panel or panel
        flag.metavar = flag.metavar or _placeholder(kind)


def _placeholder(kind: Any) -> str | None:
    if get_origin(kind) is Literal:
        return "|".join(get_args(kind))
    parts = [_placeholder(part) for part in get_args(kind)]  # of a pair, a list or an optional value
    return " ".join(filter(None, parts)) or _PLACEHOLDERS.get(kind)


class PlainHelp(TyperCommand):
    """Panels as plain text, which pipes well and, unlike Typer's boxes, never cuts a flag short."""

    def __init__(self, *arguments: Any, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        for flag in self.params:
            if flag.multiple and flag.metavar == "A B":  # Typer has no type for a repeated pair
                flag.nargs = 2

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        refuse_repeats(self, ctx, args)
        return super().parse_args(ctx, args)

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *(str(flag.metavar) for flag in self.params if _is_argument(flag))]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        for panel in _PANELS:
            flags: list[Any] = [flag for flag in self.params if getattr(flag, "rich_help_panel", "") == panel]
            if rows := [help_row(flag) for flag in flags if not flag.hidden]:
                with formatter.section(panel):
                    formatter.write_dl(rows, col_max=24)

    def format_epilog(self, ctx: Any, formatter: Any) -> None:
        with formatter.section("Examples"):
            for purpose, arguments in EXAMPLES[str(self.name)].items():
                formatter.write(f"  # {purpose}\n  peckorder {self.name} {arguments}".rstrip() + "\n")


def _is_argument(flag: Any) -> bool:
    return bool(flag.param_type_name == "argument")


def help_row(flag: Any) -> tuple[str, str]:
    """How a flag is typed, and what it means."""
    if _is_argument(flag):
        return flag.metavar, flag.help or ""  # an old Typer on a new Click loses it
    names = ", ".join(sorted(flag.opts + flag.secondary_opts, key=len))
    if flag.is_flag:
        return names, flag.help
    value, meaning = flag.metavar, flag.help
    if len(value) > _LONGEST_PLACEHOLDER:
        value, choices = "NAME", value.split("|")
        if not all(choice in meaning for choice in choices):
            meaning += f" One of {', '.join(choices)}."
    if flag.required:
        meaning += " [required]"
    elif flag.default is not None:
        meaning += f" [default: {flag.default}]"
    return f"{names} {value}", meaning
