"""The `peckorder` command. NumPy and Numba are imported only once a command runs."""

import itertools
import os
import shlex
import sys
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

import peckorder
from peckorder._cli.commands import (
    ask,
    compare,
    connectivity,
    convert,
    cut,
    generate,
    inspect,
    optima_explain,
    rank,
    score,
    suggest,
    verify,
    warm,
)
from peckorder._cli.failures import reporting_failures
from peckorder._cli.help import PlainHelp, describe_flags
from peckorder._cli.output import open_standard_output
from peckorder._cli.signals import stopping_on_signals
from peckorder._cli.startup import tune_process
from peckorder._core.option_names import spelt_as_flags

_COMMANDS: dict[str, list[Any]] = {
    "Rank": [rank.rank, inspect.inspect],
    "Question an order": [optima_explain.optima, optima_explain.explain, score.score, verify.verify],
    "Break a graph's cycles, or find its structure": [
        cut.cut,
        connectivity.components,
        connectivity.reach,
        connectivity.path,
    ],
    "Collect comparisons": [ask.ask, suggest.suggest],
    "Prepare and measure": [convert.convert, generate.generate, compare.compare, warm.warm],
}
JOBS = {job: [command.__name__ for command in commands] for job, commands in _COMMANDS.items()}


class _ByJob(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for job, names in JOBS.items():
            with formatter.section(job):
                formatter.write_dl([(name.ljust(width), self.commands[name].short_help) for name in names])


app = typer.Typer(
    cls=_ByJob,
    help="Rank from pairwise outcomes with the fewest upsets.",
    epilog="Start with `peckorder rank FILE`. Each command has its own --help, with examples.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in itertools.chain(*_COMMANDS.values()):
    describe_flags(command)
    # Typer has its own way with a broken pipe, so failures are caught before they reach it.
    app.command(cls=PlainHelp, short_help=(command.__doc__ or "").splitlines()[0])(
        reporting_failures()(command)
    )


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"peckorder {peckorder.__version__}", flush=True)
        raise typer.Exit


@app.callback()
def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Only the signature is used."""


def _refuse_a_bare_input(arguments: list[str]) -> None:
    commands = itertools.chain(*JOBS.values())
    if arguments and arguments[0] not in commands and os.path.exists(arguments[0]):
        raise peckorder.InputError(f"a command comes first, as in:\n  peckorder rank {shlex.join(arguments)}")


def main() -> None:
    tune_process()
    sys.stdout = open_standard_output()
    with stopping_on_signals(), spelt_as_flags(), reporting_failures():
        _refuse_a_bare_input(sys.argv[1:])
        app(prog_name="peckorder")
