"""The commands `rank`, `score` and `inspect`."""

import contextlib
import itertools
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import peckorder
from peckorder._cli import terminal
from peckorder._cli.output import whole_file, write_csv, write_json
from peckorder._cli.reading import AsJson, Output, Passes, Seed, Threads, read_order, takes_input
from peckorder._errors import InputError


@takes_input
def rank(
    source: Any,
    inputs: list[str],
    method: Annotated[str, Option(help="auto, search, stream, wins or kwiksort.")] = "auto",
    passes: Passes = None,
    memory: Annotated[str | None, Option(help="Most state to hold, such as 500MB.")] = None,
    time_limit: Annotated[float | None, Option(help="Seconds for the search to use.")] = None,
    seed: Seed = 0,
    threads: Threads = None,
    no_score: Annotated[bool, Option("--no-score", help="Skip the pass that finds the cost.")] = False,
    as_json: AsJson = False,
    output: Output = None,
    upsets: Annotated[Path | None, Option(help="Write the upsets to this CSV file.")] = None,
) -> None:
    """Order the items, best first, with the fewest upsets."""
    from peckorder._api.upsets import upsets as find_upsets

    if upsets and (str(upsets) == "-" or (output and upsets.resolve() == output.resolve())):
        raise InputError("--upsets needs a file of its own")
    # The files are opened first, so that a bad name does not waste a long run.
    with contextlib.ExitStack() as files:
        out = files.enter_context(whole_file(output, inputs))
        upsets_file = files.enter_context(whole_file(upsets, inputs)) if upsets else None
        with terminal.watching() as progress:
            result = peckorder.rank(
                source,
                method,
                passes,
                memory,
                time_limit=time_limit,
                seed=seed,
                threads=threads,
                score=not no_score,
                progress=progress,
            )
        if upsets_file:
            rows = itertools.chain.from_iterable(find_upsets(source, result.order))
            write_csv(upsets_file, ("winner", "loser", "weight"), rows)
        if as_json:
            write_json(out, result.to_dict() | {"passes": result.passes + bool(upsets)})
        elif out.isatty():
            terminal.print_table(result)
        else:
            write_csv(out, ("rank", "item"), enumerate(result.order, 1))
    if not as_json:
        terminal.tell_summary(result)
    for warning in result.warnings:
        terminal.tell(f"warning: {warning}")


@takes_input
def score(
    source: Any,
    inputs: list[str],
    order: Annotated[str, Option(help="The output of `rank`, or one item a line, best first.")],
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Print the cost of an order that you bring."""
    with terminal.watching():
        cost = peckorder.score(source, read_order(order), threads=threads)
    if as_json:
        write_json(sys.stdout, {"cost": cost})
    else:
        print(cost)


@takes_input
def inspect(source: Any, inputs: list[str], threads: Threads = None, as_json: AsJson = False) -> None:
    """Say what was read: layout, items, comparisons, ties, missing pairs and groups."""
    with terminal.watching() as progress:
        facts = peckorder.inspect(source, threads=threads, progress=progress).to_dict()
    if as_json:
        write_json(sys.stdout, facts)
        return
    for key, value in facts.items():
        for entry in value if isinstance(value, list) else [value]:
            if isinstance(entry, bool):
                entry = "yes" if entry else "no"
            shown = terminal.printable(entry) if isinstance(entry, str) else terminal.number(entry)
            print(f"{key.replace('_', ' '):<18}{shown}")
