"""`inspect`: what was read, before anything is ranked."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from peckorder._analysis.missing_pairs import count_missing_pairs
from peckorder._api.opening import open_runner
from peckorder._api.results import InputFacts, input_facts
from peckorder._passes.census import take_census
from peckorder._passes.runner import Progress
from peckorder._passes.source import Source, made

_EXAMPLES = 5


@dataclass(frozen=True, kw_only=True)
class Inspection(InputFacts):
    """What was read. It also has the attributes of `InputFacts`.

    Attributes:
        missing_pairs: The number of pairs of items with no decided comparison.
        first_comparisons: The first few in words, such as "Plum beat Fig". Ballots give totals for each pair.
        columns_used: The columns of a table that were read.
        columns_ignored: Its other columns.
    """

    missing_pairs: int
    first_comparisons: list[str]
    columns_used: list[str]
    columns_ignored: list[str]


def inspect(data: Any, *, threads: int | None = None, progress: Progress | None = None) -> Inspection:
    """Say how an input is understood.

    One pass for a tournament. Otherwise two, holding a bit a pair or 8 bytes a row, whichever is less.

    Args:
        data: Anything that `rank` takes.
        threads: By default, every core.
        progress: As for `rank`.

    Returns:
        The layout, the columns, the first comparisons, and counts of items, ties, missing pairs and groups.

    Examples:
        >>> import peckorder
        >>> peckorder.inspect([("Plum", "Fig"), ("Fig", "Date", 2)]).first_comparisons
        ['Plum beat Fig', 'Fig beat Date (weight 2)']
    """
    runner = open_runner(data, threads=threads, progress=progress)
    census, source = take_census(runner), runner.source
    return Inspection(
        missing_pairs=count_missing_pairs(runner, census),
        first_comparisons=_first_comparisons(source),
        columns_used=[name for name, used in source.columns if used],
        columns_ignored=[name for name, used in source.columns if not used],
        **input_facts(source, census),
    )


def _first_comparisons(source: Source) -> list[str]:
    labels = source.labels or ()
    for winners, losers, weights in map(made, source.parts()):
        if len(rows := np.flatnonzero(winners != losers)[:_EXAMPLES]):
            return [
                f"{labels[winners[row]]} beat {labels[losers[row]]}"
                + ("" if weights is None or weights[row] == 1 else f" (weight {weights[row]:,.10g})")
                for row in rows
            ]
    return []
