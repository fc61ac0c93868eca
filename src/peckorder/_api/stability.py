"""`stability`: how settled each place of an order is."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from peckorder._analysis.stability import free_ranges, rank_intervals
from peckorder._api.eligible import among_eligible
from peckorder._api.naming import ids_in_order
from peckorder._api.opening import open_runner
from peckorder._api.results import Record
from peckorder._core.errors import whole_number
from peckorder._passes.census import THIN_RULE, take_census
from peckorder._passes.runner import Progress


@dataclass(frozen=True, kw_only=True)
class Stability(Record):
    """How settled each place is. The lists have an entry for each place, best first, and ranks count from 1.

    Attributes:
        item: The item at each place.
        wins: The weight of its wins.
        losses: The weight of its losses.
        upsets: The weight of its comparisons that the order contradicts.
        best_rank: The item alone can stand at any rank from this to `worst_rank` at no extra cost.
        worst_rank: The other end of that range.
        range_exact: False where the item may be able to go further.
        thinly_supported: Whether the item has few wins and losses.
        interval_low: With `interval_high`, the middle 95% of its ranks in the resamples; None without any.
        interval_high: The other end of that interval.
        other_orders_as_good: Proved when True; False means that no free move of one item was found.
        resamples: The number of resamples.
        resampled: What was resampled: "rows", "voters" or None.
        passes: The reads of the input that were made.
        notes: What else is worth knowing.
    """

    item: list[Hashable] = field(repr=False)
    wins: list[float] = field(repr=False)
    losses: list[float] = field(repr=False)
    upsets: list[float] = field(repr=False)
    best_rank: list[int] = field(repr=False)
    worst_rank: list[int] = field(repr=False)
    range_exact: list[bool] = field(repr=False)
    thinly_supported: list[bool] = field(repr=False)
    interval_low: list[int] | None = field(repr=False)
    interval_high: list[int] | None = field(repr=False)
    other_orders_as_good: bool
    resamples: int
    resampled: str | None
    passes: int
    notes: list[str]


def stability(
    data: Any,
    order: Iterable[Hashable],
    *,
    resamples: int = 0,
    seed: int = 0,
    min_games: int | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    progress: Progress | None = None,
) -> Stability:
    """How settled each place of an order is. It takes two passes, and more for resamples.

    Args:
        data: Anything that `rank` takes.
        order: Every item once, best first.
        resamples: The number of bootstrap resamples to rank, for an interval of ranks for each item.
        seed: The seed of the resamples.
        min_games: As given to `rank`, if the order leaves items out.
        threads: By default, every core.
        memory: The most state to hold.
        progress: As for `rank`.

    Returns:
        For each place, the item's record, the ranks that it could take at no extra cost, and its interval.

    Examples:
        >>> found = stability([("a", "b"), ("a", "c")], ["a", "b", "c"])
        >>> found.best_rank, found.worst_rank, found.other_orders_as_good
        ([1, 2, 2], [1, 3, 3], True)
    """
    resamples, seed = whole_number("resamples", resamples, 0), whole_number("seed", seed, 0)
    runner = among_eligible(open_runner(data, threads=threads, memory=memory, progress=progress), min_games)
    census = take_census(runner)
    labels = runner.source.labels or ()
    ids = ids_in_order(labels, order)
    wins, losses = census.wins[ids], census.losses[ids]
    upsets, free, exact, others = free_ranges(runner, ids, wins, losses)
    thin = census.thin[ids]
    low = high = resampled = None
    if resamples:
        ends, resampled = rank_intervals(runner, census, resamples, seed, progress)
        low, high = ends[:, ids].tolist()
    places, weight = np.arange(1, len(ids) + 1), np.int64 if census.integral else np.float64
    return Stability(
        item=[labels[item] for item in ids.tolist()],
        wins=wins.astype(weight).tolist(),
        losses=losses.astype(weight).tolist(),
        upsets=upsets.astype(weight).tolist(),
        best_rank=(places - free[:, 0]).tolist(),
        worst_rank=(places + free[:, 1]).tolist(),
        range_exact=exact.tolist(),
        thinly_supported=thin.tolist(),
        interval_low=low,
        interval_high=high,
        other_orders_as_good=bool(others),
        resamples=resamples,
        resampled=resampled,
        passes=runner.passes + runner.extra_reads,
        notes=_notes(int(thin.sum()), int((~exact).sum()), resamples),
    )


def _notes(thin: int, inexact: int, resamples: int) -> list[str]:
    notes = []
    if thin:
        notes.append(f"thinly supported items: {thin:,}. An item is so marked if {THIN_RULE}")
    if inexact:
        notes.append(f"free ranges that may be wider than given: {inexact:,}")
    if 0 < resamples < 40:
        notes.append("with fewer than 40 resamples the intervals tend to be too narrow")
    return notes
