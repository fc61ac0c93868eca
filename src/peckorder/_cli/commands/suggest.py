"""The command `suggest`."""

from typing import Annotated, Any

from typer import Option

from peckorder._cli import terminal
from peckorder._cli.flags import AsJson, Output, Seed, Top
from peckorder._cli.input_flags import takes_input
from peckorder._cli.output import whole_file, write_csv, write_json


@takes_input
def suggest(
    source: Any,
    inputs: list[str],
    count: Annotated[int, Option("-n", "--count", min=1, metavar="K", help="How many pairs or lists.")] = 10,
    size: Annotated[int, Option(min=2, metavar="K", help="Suggest lists of K items in place of pairs.")] = 2,
    top: Top = None,
    repeats: Annotated[bool, Option("--repeats", help="Also suggest pairs that have already met.")] = False,
    seed: Seed = 0,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Print the pairs or lists most worth judging next, the most useful first."""
    from peckorder._api import next_questions

    with whole_file(output, inputs) as out:
        found = next_questions.suggest(source, count, size=size, top=top, repeats=repeats, seed=seed)
        if as_json:
            write_json(out, found.to_dict())
        elif found.pairs is not None:
            write_csv(out, ("item_a", "item_b"), found.pairs)
        else:
            places = range(1, min(size, len(source.labels)) + 1)
            write_csv(out, [f"item_{place}" for place in places], found.lists or [])
    terminal.tell_warnings(found.warnings)
