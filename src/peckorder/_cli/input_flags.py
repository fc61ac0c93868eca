"""The arguments that name a command's input, and say how to read it."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal

from typer import Argument, Option

from peckorder._cli.flags import set_parameters
from peckorder._core.option_names import repeating
from peckorder._io.formats import FORMATS

_Text = str | None
_Texts = list[str] | None
_Pair = tuple[str, str] | None


def _input(help: str, metavar: str | None = None, *flag: str) -> Any:
    return Option(*flag, help=help, metavar=metavar, rich_help_panel="Input")


def _switch(flag: str, help: str) -> Any:
    return _input(help, None, flag)


def input_parameters(
    inputs: Annotated[
        list[str], Argument(metavar="INPUT...", help="Files, folders, URLs, or - for standard input.")
    ],
    format: Annotated[
        _Text, _input(f"The format or shape, if not recognised: {', '.join(FORMATS)}.", "NAME")
    ] = None,
    winner: Annotated[
        _Text,
        _input(
            "Column of winners, by heading, path (a.model) or number; a+b joins two, a&b is a team.", "COL"
        ),
    ] = None,
    loser: Annotated[_Text, _input("Column of losers.", "COL")] = None,
    sides: Annotated[_Pair, _input("Columns of the two opponents.", "A B")] = None,
    outcome: Annotated[_Text, _input("Column that says which side won.", "COL")] = None,
    outcomes: Annotated[_Text, _input("What its codes mean, as in H=first,A=second,D=tie.", "CODES")] = None,
    scores: Annotated[_Pair, _input("Columns of the two sides' scores.", "A B")] = None,
    wins: Annotated[_Pair, _input("Columns that count each side's wins.", "A B")] = None,
    weight: Annotated[_Text, _input("Column of weights.", "COL")] = None,
    no_weight: Annotated[bool, _switch("--no-weight", "Count every row once.")] = False,
    contest: Annotated[_Texts, _input("Column that tells contests apart; may be repeated.", "COL")] = None,
    item: Annotated[_Text, _input("Column of items, with a row for each in each contest.", "COL")] = None,
    place: Annotated[_Text, _input("Column of the items' places; the lowest wins.", "COL")] = None,
    value: Annotated[_Text, _input("Column of the items' values; the highest wins.", "COL")] = None,
    transpose: Annotated[
        bool, _switch("--transpose", "Flip the table: voters in rows, or lists in columns.")
    ] = False,
    columns: Annotated[
        _Text, _input("Columns of a grid or lists: names, 4-8 or rank*, with commas.", "SPEC")
    ] = None,
    lowest: Annotated[_Text, _input("Columns of scores in which lower is better.", "SPEC")] = None,
    levels: Annotated[_Text, _input("Words for results, best first, as in 'S>A>B'.", "WORDS")] = None,
    where: Annotated[
        _Texts, _input("Keep the rows that match; also !=, <, <=, > and >=. May be repeated.", "COL=VALUE")
    ] = None,
    sql: Annotated[
        _Text, _input("Read the result of this DuckDB query over the table `input`.", "QUERY")
    ] = None,
    strip: Annotated[_Text, _input("Remove this pattern from names.", "REGEX")] = None,
    unranked: Annotated[
        Literal["ignore", "last"] | None,
        _input("Items that a ballot leaves out; by default last only for TREC runs and Condorcet files."),
    ] = None,
    delimiter: Annotated[_Text, _input("The character between cells; \\t is a tab.", "C")] = None,
    header: Annotated[
        bool | None, _switch("--header/--no-header", "Whether the first row holds headings.")
    ] = None,
    skip: Annotated[int | None, _input("Lines to pass over first.", "N")] = None,
    encoding: Annotated[_Text, _input("Text encoding, if not UTF-8 or marked.", "NAME")] = None,
    sheet: Annotated[_Text, _input("The sheet of a workbook, or the table of a database.", "NAME")] = None,
    reverse: Annotated[bool, _switch("--reverse", "Swap winners and losers.")] = False,
    skip_bad_rows: Annotated[bool, _switch("--skip-bad-rows", "Skip and count bad rows.")] = False,
    depth: Annotated[int | None, _input("Documents to take from a TREC run for each query.", "N")] = None,
) -> None:
    """Only the signature is used."""


def takes_input(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the input arguments, and call it with the opened source and the input's names."""
    inputs, *options = inspect.signature(input_parameters).parameters.values()
    own = list(inspect.signature(command).parameters.values())[2:]

    @functools.wraps(command)
    def opened(inputs: list[str], **arguments: Any) -> None:
        from peckorder._io.files import read

        keywords = {option.name: arguments.pop(option.name) for option in options}
        with repeating(**{name: arguments.get(name) for name in ("group_by", "min_games", "cluster")}):
            source = read(*inputs, **keywords)
            command(source, list(source.paths), **arguments)

    set_parameters(opened, [inputs, *own, *options])
    return opened
