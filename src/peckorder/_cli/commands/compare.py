"""The command `compare`."""

import sys
from typing import Annotated, Any

from typer import Option

import peckorder
from peckorder._cli import terminal
from peckorder._cli.flags import AsJson, Seed, Threads
from peckorder._cli.input_flags import takes_input
from peckorder._cli.output import write_json
from peckorder._cli.progress import watching
from peckorder._core.phrases import amount


@takes_input
def compare(
    source: Any,
    inputs: list[str],
    passes: Annotated[int, Option(help="Passes for the methods that trade them for memory.")] = 3,
    epsilon: Annotated[float, Option(help="Accuracy of the approximation schemes.")] = 0.1,
    memory: Annotated[
        str | None, Option(metavar="SIZE", help="Most state for each method, such as 500MB.")
    ] = None,
    seed: Seed = 0,
    threads: Threads = None,
    as_json: AsJson = False,
) -> None:
    """Run every method that suits the input, and print cost, passes, state and time."""
    with watching():
        table = peckorder.compare(source, passes, epsilon, memory=memory, seed=seed, threads=threads)
    if as_json:
        write_json(sys.stdout, table)
        return
    print(f"{'method':<22}{'cost':>16}{'ratio':>9}{'passes':>8}{'state bytes':>15}{'seconds':>9}")
    for row in table["methods"]:
        ratio = "-" if row["ratio"] is None else f"{row['ratio']:.4f}"
        print(
            f"{row['method']:<22}{amount(row['cost']):>16}{ratio:>9}{row['passes']:>8}"
            f"{row['state_bytes']:>15,}{row['seconds']:>9.2f}",
            flush=True,
        )
    terminal.tell("Passes include the one that scores, and leave out the one that found the labels.")
    for name, reason in table["skipped"].items():
        terminal.tell(f"Skipped {name}: {reason}")
