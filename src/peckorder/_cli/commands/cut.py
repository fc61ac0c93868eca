"""The command `cut`."""

import contextlib
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, TYPE_CHECKING, Annotated, Any, Literal

from typer import Option

import peckorder
from peckorder._cli import cut_wording
from peckorder._cli.flags import AsJson, Output, ProofFile, Seed, Threads
from peckorder._cli.input_flags import takes_input
from peckorder._cli.output import require_own_files, whole_file, write_csv, write_json
from peckorder._cli.progress import watching
from peckorder._cli.signals import keeping_the_best
from peckorder._cli.terminal import printable, tell, tell_warnings
from peckorder._core.errors import InputError
from peckorder._core.phrases import arrow

if TYPE_CHECKING:
    from peckorder._api.cutting.answer import Cut

_NEW_CYCLES = 1


@contextlib.contextmanager
def _refusing_in_graph_words() -> Iterator[None]:
    """The readers speak of games, and suggest commands that rank."""
    try:
        yield
    except InputError as error:
        ends = "the arcs' sources (--winner) and targets (--loser)"
        message = str(error).replace("cannot tell who won from", f"cannot find {ends} in")
        raise InputError(message.replace("\n  peckorder rank ", "\n  peckorder cut ")) from error


@_refusing_in_graph_words()
@takes_input
def cut(
    source: Any,
    inputs: list[str],
    collapse: Annotated[
        int | None,
        Option(help="Keep the first N parts of each dotted name or path.", rich_help_panel="Input"),
    ] = None,
    keep: Annotated[Path | None, Option(help="Arcs that may not be cut, in any format of a graph.")] = None,
    vertices: Annotated[bool, Option("--vertices", help="Remove the fewest vertices instead.")] = False,
    baseline: Annotated[
        Path | None, Option(help="A cut saved with -o. Exit with status 1 if a cycle is left without it.")
    ] = None,
    method: Annotated[
        Literal["auto", "search", "exact"], Option(help="exact works until all is proved.")
    ] = "auto",
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="Seconds to use, counted from the start of the run.")
    ] = None,
    gap: Annotated[
        float | None,
        Option(help="Work until the cost is proved within this share of the least, such as 0.05."),
    ] = None,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: AsJson = False,
    output: Output = None,
    graph: Annotated[
        Path | None,
        Option(help="Draw the layers and the cut in this file, for Graphviz.", rich_help_panel="Output"),
    ] = None,
    proof: ProofFile = None,
) -> None:
    """Find the lightest arcs whose removal leaves a graph without a cycle."""
    inputs = [*inputs, *(str(path) for path in (keep, baseline) if path)]
    require_own_files(output, inputs, graph=graph, proof=proof)
    with whole_file(output, inputs) as file:
        with watching() as progress, keeping_the_best():
            found = peckorder.cut(
                source,
                keep=keep,
                collapse=collapse,
                vertices=vertices,
                baseline=baseline,
                graph=graph,
                proof=proof,
                method=method,
                time_limit=time_limit,
                gap=gap,
                seed=seed,
                threads=threads,
                progress=progress,
            )
        _write(file, found, as_json)
    if not as_json:
        for line in cut_wording.summary(found, unlimited=time_limit is None and gap is None):
            tell(line)
    tell_warnings(found.warnings)
    if found.baseline_holds is False:
        sys.exit(_NEW_CYCLES)


def _write(file: IO[str], found: "Cut", as_json: bool) -> None:
    if as_json:
        write_json(file, found.to_dict())
    elif file.isatty():
        file.writelines(f"{printable(line)}\n" for line in cut_wording.listing(found))
    elif found.vertex_cycles is not None:
        cycles = found.vertex_cycles
        write_csv(file, ("vertex", "cycle"), ((cycle[0], arrow([*cycle, cycle[0]])) for cycle in cycles))
    else:
        write_csv(file, ("source", "target", "weight", "essential", "cycle", "rows"), _table_rows(found))


def _table_rows(found: "Cut") -> Iterator[Sequence[Any]]:
    for arc in found.arcs:
        essential = {True: "true", False: "false", None: ""}[arc.essential]
        cycle, rows = arrow([*arc.cycle, arc.source]), "; ".join(cut_wording.rows_of(arc))
        yield arc.source, arc.target, arc.weight, essential, cycle, rows
