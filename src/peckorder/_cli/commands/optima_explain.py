"""The commands `optima` and `explain`."""

import functools
import inspect
import shutil
import textwrap
from collections.abc import Callable
from typing import IO, TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import peckorder
from peckorder._cli import terminal
from peckorder._cli.flags import AsJson, MinGames, Output, Seed, Threads, set_parameters
from peckorder._cli.input_flags import takes_input
from peckorder._cli.output import whole_file, write_csv, write_json
from peckorder._cli.progress import watching
from peckorder._cli.requirement_flags import takes_requirements
from peckorder._cli.signals import keeping_the_best
from peckorder._core.phrases import amount, first_few, upsets_and_bound

if TYPE_CHECKING:
    from peckorder._api.explaining import Explanation
    from peckorder._api.optima import Optima

_TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="Work for up to this long, in place of the default effort.")
]
_Memory = Annotated[str | None, Option(metavar="SIZE", help="Most state to hold, such as 500MB.")]
_NAMES, _WIDEST_LINE = 5, 100


@takes_input
@takes_requirements
def optima(
    source: Any,
    inputs: list[str],
    requirements: dict[str, Any],
    top: Annotated[int | None, Option(metavar="K", help="Say who is sure of the first K places.")] = None,
    slack: Annotated[float, Option(help="Also accept the orders that cost up to this much more.")] = 0,
    limit: Annotated[int, Option(help="Most orders to count; --json lists them.")] = 100,
    time_limit: _TimeLimit = None,
    min_games: MinGames = None,
    seed: Seed = 0,
    threads: Threads = None,
    memory: _Memory = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Show what all the best orders agree on, and how far each item can move."""
    from peckorder._api.optima_wording import what_is_decided

    with whole_file(output, inputs) as out:
        with watching() as progress, keeping_the_best():
            found = peckorder.optima(
                source,
                top=top,
                slack=slack,
                limit=limit,
                time_limit=time_limit,
                min_games=min_games,
                seed=seed,
                threads=threads,
                memory=memory,
                progress=progress,
                **requirements,
            )
        if as_json:
            write_json(out, found.to_dict())
        elif out.isatty():
            _show_ranges(found)
        else:
            _write_ranges(out, found)
    if not as_json:
        _tell_input(found)
        terminal.tell(f"Upsets: {upsets_and_bound(found.cost, found.lower_bound)}")
        for line in what_is_decided(found):
            terminal.tell(terminal.printable(line))
    terminal.tell_warnings(found.warnings)


def _takes_one_input(command: Callable[..., None]) -> Callable[..., None]:
    """In place of the list of inputs, so that the arguments after it can be told from files."""
    inputs, *others = inspect.signature(command).parameters.values()
    meaning = "A file, a folder, a quoted wildcard, or - for standard input."
    parameters = [inputs.replace(annotation=Annotated[str, Argument(metavar="INPUT", help=meaning)]), *others]

    @functools.wraps(command)
    def with_one(inputs: str, **arguments: Any) -> None:
        command([inputs], **arguments)

    set_parameters(with_one, parameters)
    return with_one


@_takes_one_input
@takes_input
@takes_requirements
def explain(
    source: Any,
    inputs: list[str],
    requirements: dict[str, Any],
    a: Annotated[str, Argument(metavar="A", help="An item. Alone, it is asked why it is not first.")],
    b: Annotated[str | None, Argument(metavar="[B]", help="Another, to compare it with.")] = None,
    time_limit: _TimeLimit = None,
    min_games: MinGames = None,
    seed: Seed = 0,
    threads: Threads = None,
    memory: _Memory = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Say why an item stands where it does, and what a change would cost."""
    with whole_file(output, inputs) as out:
        with watching() as progress, keeping_the_best():
            why = peckorder.explain(
                source,
                a,
                b,
                time_limit=time_limit,
                min_games=min_games,
                seed=seed,
                threads=threads,
                memory=memory,
                progress=progress,
                **requirements,
            )
        if as_json:
            write_json(out, why.to_dict())
        else:
            _write_sentences(out, why.sentences)
    if not as_json:
        _tell_input(why)
    terminal.tell_warnings(why.warnings)


def _columns(found: "Optima") -> dict[str, Any]:
    return {
        "rank": range(1, len(found.order) + 1),
        "item": found.order,
        "highest": found.highest,
        "lowest": found.lowest,
        "price_of_first": found.price_of_first,
    }


def _write_ranges(out: IO[str], found: "Optima") -> None:
    marks = {"range_proved": found.range_proved, "price_proved": found.price_proved}
    columns = _columns(found) | {name: [str(mark).lower() for mark in each] for name, each in marks.items()}
    write_csv(out, list(columns), zip(*columns.values(), strict=True))


def _show_ranges(found: "Optima") -> None:
    """A figure that was only seen is marked with a ?, and a price that the requirements forbid is a dash."""
    columns = _columns(found)
    proofs = {
        "highest": found.range_proved,
        "lowest": found.range_proved,
        "price_of_first": found.price_proved,
    }
    for name, proved in proofs.items():
        marks = {True: "" if all(proved) else " ", False: "?"}
        columns[name] = [
            ("-" if value is None else amount(value)) + marks[sure]
            for value, sure in zip(columns[name][: terminal.TABLE_ROWS], proved, strict=False)
        ]
    terminal.print_table(columns, len(found.order))


def _write_sentences(out: IO[str], sentences: list[str]) -> None:
    lines = [*map(terminal.printable, sentences)]
    if out.isatty():
        width = min(_WIDEST_LINE, shutil.get_terminal_size().columns)
        wrapper = textwrap.TextWrapper(width, subsequent_indent="  ", break_on_hyphens=False)
        lines = [*map(wrapper.fill, lines), ""]
    out.writelines(f"{line}\n" for line in lines)


def _tell_input(found: "Optima | Explanation") -> None:
    terminal.tell(f"Read: {terminal.what_was_read(found.to_dict())}")
    for note in found.notes:
        terminal.tell(f"Note: {note}")
    if found.excluded:
        terminal.tell(f"Left out for too few games: {terminal.printable(first_few(found.excluded, _NAMES))}")
