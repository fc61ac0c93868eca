"""The command `suggest`."""

from typing import Annotated, Any

from typer import Option

from peckorder._cli import terminal
from peckorder._cli.flags import AsJson, Output, Seed, Top
from peckorder._cli.output import whole_file, write_csv, write_json
from peckorder._cli.reading import takes_input
from peckorder._core.errors import whole_number
from peckorder._core.spelling import option


@takes_input
def suggest(
    source: Any,
    inputs: list[str],
    count: Annotated[int, Option("-n", "--count", min=1, metavar="K", help="How many pairs.")] = 10,
    top: Top = None,
    repeats: Annotated[bool, Option("--repeats", help="Also suggest pairs that have already met.")] = False,
    seed: Seed = 0,
    as_json: AsJson = False,
    output: Output = None,
) -> None:
    """Print the pairs most worth judging next, the most useful first."""
    from peckorder._api.opening import open_runner
    from peckorder._methods.judged.suggesting import suggested_pairs
    from peckorder._passes.run import Run

    with whole_file(output, inputs) as out:
        run = Run(open_runner(source), seed=whole_number("seed", seed, 0))
        pairs = [[source.labels[item] for item in pair] for pair in suggested_pairs(run, count, top, repeats)]
        warnings = list(source.description.warnings)
        if len(pairs) < count:
            others = "" if repeats else f" that have not met; {option('repeats', True)} allows the others"
            warnings.append(f"there are only {len(pairs):,} pairs{others}")
        if as_json:
            write_json(out, {"pairs": pairs, "warnings": warnings})
        else:
            write_csv(out, ("item_a", "item_b"), pairs)
    terminal.tell_warnings(warnings)
