"""Whether the winner of partial ballots depends on what becomes of the items that they leave out.

Placing those last adds to each margin of u over v the weight of the ballots that rank u, less that of those
that rank v: a ballot that ranks both, or neither, adds nothing.
"""

import math

import numpy as np

from peckorder._core.clock import Clock
from peckorder._core.option_names import option
from peckorder._core.orders import ROUNDING
from peckorder._methods.outcome import Ranking
from peckorder._methods.search.problem import Effort, working
from peckorder._methods.search.subproblem import best_order
from peckorder._passes.run import Run
from peckorder._passes.source import Source, made
from peckorder._passes.units import Ballots, Voters

# The margins are held as a square matrix, with a few more of its size.
_MOST_ITEMS, _BYTES_PER_CELL = 1_000, 48
_EFFORT = Effort(work=1e8)


def unranked_warnings(run: Run, ranking: Ranking, time_limit: float | None) -> list[str]:
    """One, if with unranked items last an order is found that costs less than any found with this winner."""
    source = run.runner.source
    labels, voters = source.labels or (), None if source.unranked_settled else source.units()
    if (
        not isinstance(voters, Voters)
        or not source.description.comparisons
        or ranking.stopped == "interrupted"
    ):
        return []
    partial = [file for file in voters.files if not file.unranked_last and _leaves_out_some(file)]
    if not partial or len(labels) > _MOST_ITEMS or _BYTES_PER_CELL * len(labels) ** 2 > run.budget.spare:
        return []
    winner, clock = int(ranking.order[0]), Clock(run.started + (time_limit or math.inf))
    other = _other_winner(run, _margins_with_unranked_last(source, partial), winner, clock)
    if clock.interrupted:
        ranking.stopped = "interrupted"
    if other is None:
        return []
    return [
        f"some ballots leave items out, and those were ignored; with {option('unranked', 'last')}, "
        f"{labels[other]!r} would come first, not {labels[winner]!r}"
    ]


def _leaves_out_some(file: Ballots) -> bool:
    lengths = np.bincount(file.ballots, minlength=len(file.weights))
    return bool(np.any((lengths > 0) & (lengths < len(file.ids)) & (file.weights > 0)))


def _margins_with_unranked_last(source: Source, partial: list[Ballots]) -> np.ndarray:
    wins = np.zeros((len(source.labels or ()),) * 2)
    for batch in map(made, source.parts()):
        np.add.at(wins, (batch.winners, batch.losers), batch.full_weights)
    for file in partial:  # a file's ballots say nothing of the items that only other files have
        ranking = np.bincount(file.items, file.weights[file.ballots], len(file.ids))
        np.add.at(wins, np.ix_(file.ids, file.ids), ranking[:, None])
    return wins - wins.T


def _other_winner(run: Run, margins: np.ndarray, winner: int, clock: Clock) -> int | None:
    tolerance = ROUNDING * np.abs(margins).sum()
    won = margins > tolerance
    if not won[:, winner].any():
        return None
    if len(beats_all := np.flatnonzero(won.sum(axis=1) == len(won) - 1)):
        return int(beats_all[0])
    tails, heads = (ends.astype(np.int32) for ends in np.nonzero(won))
    rest = (tails != winner) & (heads != winner)
    with working(run.runner.threads, clock, run.random(), run.budget) as resources:
        free = best_order(len(won), tails, heads, margins[won], resources, _EFFORT)
        # With the winner first, its losses are upset and the others are ordered alone.
        arcs = tails[rest], heads[rest], margins[won][rest]
        others = best_order(len(won), *arcs, resources, _EFFORT, start=free.order)
    with_winner = others.cost + margins[won[:, winner], winner].sum()
    return int(free.order[0]) if free.cost < with_winner - tolerance else None
