"""For `rank`: who else could be first, from the margins that the search has loaded."""

import math

import numpy as np

from peckorder._analysis.optima.net_wins import BYTES_PER_ARC, NetWins
from peckorder._analysis.optima.possible_winners import find_leaders
from peckorder._core.clock import Clock
from peckorder._methods.outcome import Ranking, Searched
from peckorder._methods.search.problem import working
from peckorder._passes.run import Run

# Copying more entries of the margins than this would slow the run by too much.
_MOST_ENTRIES = 5_000_000


def settle_first_place(run: Run, ranking: Ranking, optimal: bool, time_limit: float | None) -> None:
    """Fill in the ranking's `possible_winners` and `condorcet_winner`, as far as is cheap."""
    census, order = ranking.queried or run.census(), ranking.order
    if len(order) == 1 or (census.tournament and not ranking.queried):
        ranking.condorcet_winner = next(iter(np.flatnonzero(census.losses == 0).tolist()), None)
    if not optimal:
        return
    if len(order) < 2 or (ranking.condorcet_winner is not None and run.required is None):
        ranking.possible_winners = order[:1]
        if ranking.other_orders_as_good or len(order) < 2:
            return
    instance = ranking.instance
    if instance is None or ranking.stopped == "interrupted":
        return
    entries = instance.margins.entries
    nbytes = BYTES_PER_ARC * (entries // 2 + len(order))
    if entries > _MOST_ENTRIES or nbytes > run.budget.spare:
        return
    net = _net_wins(instance)
    if not census.integral:
        net = net.allowing_for_rounding(instance.unavoidable + net.cost(order))
    allowed = (
        np.ones(len(order), np.bool_) if instance.tiers is None else instance.tiers == instance.tiers.min()
    )
    if ranking.possible_winners is not None:
        allowed[:] = False
    clock = Clock(run.started + (time_limit or math.inf))
    with (
        run.budget.reserve(nbytes),
        working(run.runner.threads, clock, run.random(), run.budget) as resources,
    ):
        found = find_leaders(net, order, allowed, bool(ranking.other_orders_as_good), resources)
    ranking.other_orders_as_good = found.several_orders
    if ranking.possible_winners is None:
        ranking.possible_winners = found.winners
    if clock.interrupted:
        ranking.stopped = "interrupted"


def _net_wins(instance: Searched) -> NetWins:
    pieces = []
    for first, starts, opponents, margins in instance.margins.row_blocks():
        won = np.flatnonzero(margins > 0)
        owners = np.repeat(np.arange(first, first + len(starts) - 1, dtype=np.int32), np.diff(starts))
        pieces.append((owners[won], opponents[won], margins[won]))
    winners, losers, margins = map(np.concatenate, zip(*pieces, strict=True))
    firm = margins > instance.firm_above
    required = np.stack([winners[firm], losers[firm]], axis=1)
    return NetWins(instance.margins.items, winners, losers, margins, required).only(~firm)
