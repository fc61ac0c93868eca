"""The command `score`."""

import sys
from typing import Annotated, Any

from typer import Option

import peckorder
from peckorder._cli import group_output, terminal
from peckorder._cli.flags import AsJson, GroupBy, MinGames, Threads
from peckorder._cli.input_flags import takes_input
from peckorder._cli.order_files import read_order
from peckorder._cli.output import write_json
from peckorder._cli.progress import watching


@takes_input
def score(
    source: Any,
    inputs: list[str],
    order: Annotated[
        str, Option(metavar="FILE", help="The output of `rank`, or one item a line, best first.")
    ],
    min_games: MinGames = None,
    threads: Threads = None,
    as_json: AsJson = False,
    group_by: GroupBy = None,
) -> None:
    """Print the cost of an order that you bring."""
    with watching():
        if group_by or group_output.holds_runs(source):
            scored = group_output.score_each(source, group_by, order, min_games=min_games, threads=threads)
        else:
            scored = {
                "cost": peckorder.score(source, read_order(order), min_games=min_games, threads=threads)
            }
            terminal.tell_warnings(source.description.warnings)
    if as_json:
        write_json(sys.stdout, scored)
    else:
        print(scored["cost"])
