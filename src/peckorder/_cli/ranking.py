"""The commands `rank`, `score` and `inspect`."""

import contextlib
import functools
import itertools
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Option

import peckorder
from peckorder._cli import groups, terminal
from peckorder._cli.orders import read_order
from peckorder._cli.output import whole_file, write_csv, write_json
from peckorder._cli.reading import AsJson, GroupBy, Output, Passes, Seed, Threads, takes_input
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
    group_by: GroupBy = None,
) -> None:
    """Order the items, best first, with the fewest upsets."""
    from peckorder._api.upsets import upsets as find_upsets

    if upsets and (str(upsets) == "-" or (output and upsets.resolve() == output.resolve())):
        raise InputError("--upsets needs a file of its own")
    rank_one = functools.partial(
        peckorder.rank,
        method=method,
        passes=passes,
        memory=memory,
        time_limit=time_limit,
        seed=seed,
        threads=threads,
        score=not no_score,
    )
    # The files are opened first, so that a bad name does not waste a long run.
    with contextlib.ExitStack() as files:
        out = files.enter_context(whole_file(output, inputs))
        upsets_file = files.enter_context(whole_file(upsets, inputs)) if upsets else None
        if group_by or groups.holds_runs(source):
            groups.rank_each(source, group_by, rank_one, out, upsets_file, as_json)
            return
        with terminal.watching() as progress:
            result = rank_one(source, progress=progress)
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
    terminal.tell_warnings(result.warnings)


@takes_input
def score(
    source: Any,
    inputs: list[str],
    order: Annotated[str, Option(help="The output of `rank`, or one item a line, best first.")],
    threads: Threads = None,
    as_json: AsJson = False,
    group_by: GroupBy = None,
) -> None:
    """Print the cost of an order that you bring."""
    with terminal.watching():
        if group_by or groups.holds_runs(source):
            scored = groups.score_each(source, group_by, order, threads)
        else:
            scored = {"cost": peckorder.score(source, read_order(order), threads=threads)}
            terminal.tell_warnings(source.description.warnings)
    if as_json:
        write_json(sys.stdout, scored)
    else:
        print(scored["cost"])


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
