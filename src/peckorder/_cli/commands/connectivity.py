"""The commands `path`, `components` and `reach`."""

from collections.abc import Iterable, Sequence
from typing import IO, Annotated, Any, Literal

from typer import Option

import peckorder
from peckorder._cli.cluster_flags import Scheduler, Workers, dask_client
from peckorder._cli.flags import AsJson, Output, Passes, Seed, Threads
from peckorder._cli.input_flags import takes_input
from peckorder._cli.output import whole_file, write_csv, write_json
from peckorder._cli.progress import watching
from peckorder._cli.terminal import tell, tell_warnings


@takes_input
def path(
    source: Any,
    inputs: list[str],
    method: Annotated[
        Literal["merge", "kwiksort"], Option(help="Merge paths, or sort on random pivots.")
    ] = "merge",
    passes: Passes = None,
    seed: Seed = 0,
    no_score: Annotated[bool, Option("--no-score", help="Skip the pass that checks the path.")] = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Order a tournament so that each item beats the next."""
    with whole_file(output, inputs) as file:
        with dask_client(scheduler, workers) as client, watching() as progress:
            found = peckorder.hamiltonian_path(
                source,
                passes,
                method=method,
                seed=seed,
                score=not no_score,
                threads=threads,
                progress=progress,
                client=client,
            )
        summary = [f"Passes: {found.passes}", f"Checked against the input: {_yes_or_no(found.checked)}"]
        _show(file, source, found, as_json, ("rank", "item"), enumerate(found.order, 1), summary)


@takes_input
def components(
    source: Any,
    inputs: list[str],
    method: Annotated[
        Literal["auto", "wins", "path", "stored"], Option(help="wins and path need a tournament.")
    ] = "auto",
    passes: Passes = None,
    majority: Annotated[bool, Option("--majority", help="Use each pair's heavier direction only.")] = False,
    threads: Threads = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """List the strong components, best first, and say whether there is a cycle."""
    with whole_file(output, inputs) as file:
        with dask_client(scheduler, workers) as client, watching() as progress:
            found = peckorder.components(
                source, method, passes, majority=majority, threads=threads, progress=progress, client=client
            )
        summary = [
            *found.notes,
            f"Components: {len(found.components):,} (method {found.method}, passes {found.passes})",
            f"Strongly connected: {_yes_or_no(found.strongly_connected)}",
            f"Acyclic: {_yes_or_no(found.acyclic)}",
        ]
        if found.cycle:
            summary.append("A cycle: " + " > ".join(map(str, [*found.cycle, found.cycle[0]])))
        rows = ((number, item) for number, group in enumerate(found.components, 1) for item in group)
        _show(file, source, found, as_json, ("component", "item"), rows, summary)


@takes_input
def reach(
    source: Any,
    inputs: list[str],
    start: Annotated[str, Option("--from", metavar="ITEM", help="The item to start from.")],
    target: Annotated[str | None, Option("--to", metavar="ITEM", help="An item to ask about.")] = None,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """List the items that a chain of wins leads to."""
    with whole_file(output, inputs) as file:
        with watching() as progress:
            found = peckorder.reach(source, start, target, progress=progress)
        summary = [f"{start} reaches every item: {_yes_or_no(found.reaches_all)}"]
        if found.reaches_target is not None:
            summary.append(f"{start} reaches {target}: {_yes_or_no(found.reaches_target)}")
        _show(file, source, found, as_json, ("item",), zip(found.reached), summary)


def _show(
    file: IO[str],
    source: Any,
    found: Any,
    as_json: bool,
    header: Sequence[str],
    rows: Iterable[Sequence[Any]],
    summary: list[str],
) -> None:
    tell_warnings(source.description.warnings)
    if as_json:
        write_json(file, found.to_dict())
        return
    write_csv(file, header, rows)
    file.flush()
    for line in summary:
        tell(line)


def _yes_or_no(answer: bool) -> str:
    return "yes" if answer else "no"
