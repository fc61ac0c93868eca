"""The pairs most worth judging next, given results that were gathered in any way."""

import numpy as np

from peckorder._methods.judged.pairing import next_pairs
from peckorder._methods.judged.posterior import Posterior
from peckorder._methods.judged.results import Results, results_by_item
from peckorder._passes.run import Run
from peckorder._passes.source import Batch, made

_BYTES_PER_ROW = 170
# The chain starts far from its goal, so it gets many draws: as many as go through this many pairs in all.
_PAIRS_DRAWN, _LEAST_DRAWS, _MOST_DRAWS = 3e7, 12, 400


def suggested_pairs(run: Run, count: int, top: int | None, repeats: bool) -> list[tuple[int, int]]:
    """Item ids, the most useful pair first. Without `repeats`, only pairs that have not met."""
    census = run.census()
    if census.items < 2:
        return []
    run.budget.require(_BYTES_PER_ROW * (census.rows + run.tied_pairs().rows), "suggesting pairs")
    results, random = _results_of(run), run.random()
    posterior = Posterior(census.order_by_wins(), random)
    draws = int(np.clip(_PAIRS_DRAWN / max(results.items, results.pairs), _LEAST_DRAWS, _MOST_DRAWS))
    return next_pairs(results, posterior.standings(results, draws), count, top, random, repeats)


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
