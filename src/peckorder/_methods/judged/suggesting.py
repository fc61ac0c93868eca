"""The pairs or lists most worth judging next, given results that were gathered in any way."""

import math

import numpy as np

from peckorder._core.orders import ranks_of
from peckorder._methods.judged.known_results import Results, results_by_item
from peckorder._methods.judged.list_questions import lists_at_once, next_lists
from peckorder._methods.judged.pair_questions import next_pairs
from peckorder._methods.judged.posterior import Posterior, Standings
from peckorder._methods.judged.refusals import Refusals
from peckorder._methods.judged.replies import Question
from peckorder._passes.run import Run
from peckorder._passes.source import Batch, made

_BYTES_PER_ROW = 170
# The chain starts far from its goal, so it gets many draws: as many as go through this many pairs in all.
_PAIRS_DRAWN, _LEAST_DRAWS, _MOST_DRAWS = 3e7, 12, 400
# Each round that finds no new list looks twice as far afield, and this many in a row end the search.
_MOST_IDLE_ROUNDS = 30


def suggested(run: Run, size: int, count: int, top: int | None, repeats: bool) -> list[Question]:
    """Item ids, the most useful question first. Without `repeats`, a pair is one that has not met."""
    census = run.census()
    if census.items < 2:
        return []
    run.budget.require(_BYTES_PER_ROW * (census.rows + run.tied_pairs().rows), "suggesting pairs")
    results, random = _results_of(run), run.random()
    posterior = Posterior(census.order_by_wins(), random)
    draws = int(np.clip(_PAIRS_DRAWN / max(results.items, results.pairs), _LEAST_DRAWS, _MOST_DRAWS))
    standings = posterior.standings(results, draws)
    if size == 2:
        return [*next_pairs(results, standings, count, top, random, repeats)]
    return _distinct_lists(standings, size, count, top, random)


def _distinct_lists(
    standings: Standings, size: int, count: int, top: int | None, random: np.random.Generator
) -> list[Question]:
    """No answers come between these rounds, so each after the first goes by another plausible order."""
    items = len(standings.means)
    count, refusals = min(count, math.comb(items, min(items, size))), Refusals(np.ones(items, bool))
    at_once = lists_at_once(standings, size, top, refusals)
    lists: dict[frozenset[int], Question] = {}
    plausible, idle = standings, 0
    while len(lists) < count and idle < _MOST_IDLE_ROUNDS:
        before = len(lists)
        for shown in next_lists(plausible, size, at_once, top, random, refusals):
            lists.setdefault(frozenset(shown), shown)
        idle = idle + 1 if len(lists) == before else 0
        shifts = (standings.spreads + 2**idle) * random.normal(size=items)
        plausible = standings._replace(means=ranks_of(np.argsort(standings.means + shifts)))
    return list(lists.values())[:count]


def _results_of(run: Run) -> Results:
    """Each pair's net margin. A pair whose results cancel out counts as a tie."""
    items = run.census().items
    keys, margins = [np.empty(0, np.int64)], [np.empty(0)]

    def add(batch: Batch, worth: float) -> None:
        winners, losers, weights = batch.winners, batch.losers, batch.full_weights
        played = (winners != losers) & (weights > 0)
        keys.append(
            (np.minimum(winners, losers).astype(np.int64) * items + np.maximum(winners, losers))[played]
        )
        margins.append((worth * np.where(winners < losers, weights, -weights))[played])

    for batch in run.runner.scan():
        add(batch, 1)
    for part in run.runner.source.ties():
        add(made(part), 0)
    pairs, pair_of_row = np.unique(np.concatenate(keys), return_inverse=True)
    net = np.bincount(pair_of_row, np.concatenate(margins), len(pairs))
    return results_by_item(items, *np.divmod(pairs, items), net)
