"""`score` and `upsets`: the cost of an order that the caller brings, and the rows that it contradicts."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from peckorder._api.eligible import among_eligible
from peckorder._api.naming import ids_in_order, labels_of
from peckorder._api.opening import open_runner
from peckorder._core.orders import ranks_of
from peckorder._core.phrases import plain_number
from peckorder._passes.runner import Runner
from peckorder._summaries.cost import measure_cost


def score(
    data: Any, order: Iterable[Hashable], *, min_games: int | None = None, threads: int | None = None
) -> float:
    """The cost of an order that you bring. It takes one pass, after one to find the labels of a text file.

    Args:
        data: Anything that `rank` takes.
        order: Every item once, best first.
        min_games: As given to `rank`, if the order leaves items out.
        threads: By default, every core.

    Returns:
        The total weight of the comparisons whose loser stands above the winner.

    Examples:
        >>> score([("a", "b"), ("b", "c"), ("c", "a")], ["a", "b", "c"])
        1
    """
    runner = among_eligible(open_runner(data, threads=threads), min_games)
    return plain_number(measure_cost(runner, ids_in_order(labels_of(runner), order)))


def upsets(
    data: Any, order: Iterable[Hashable], *, min_games: int | None = None
) -> Iterator[tuple[Hashable, Hashable, float]]:
    """The rows that an order contradicts. They are found as they are read, in one pass.

    Args:
        data: Anything that `rank` takes.
        order: Every item once, best first.
        min_games: As given to `rank`, if the order leaves items out.

    Returns:
        An iterator over the (winner, loser, weight) rows whose loser stands above the winner.

    Examples:
        >>> list(upsets([("a", "b"), ("b", "c"), ("c", "a")], ["a", "b", "c"]))
        [('c', 'a', 1)]
    """
    runner = among_eligible(open_runner(data), min_games)
    labels = labels_of(runner)
    return _contradicted(runner, labels, ranks_of(ids_in_order(labels, order)))


def _contradicted(
    runner: Runner, labels: Sequence[Hashable], ranks: np.ndarray
) -> Iterator[tuple[Hashable, Hashable, float]]:
    for winners, losers, weights in runner.scan():
        rows = np.flatnonzero(ranks[losers] < ranks[winners])
        amounts = np.ones(len(rows)) if weights is None else weights[rows]
        yield from [
            (labels[winner], labels[loser], plain_number(weight))
            for winner, loser, weight in zip(
                winners[rows].tolist(), losers[rows].tolist(), amounts.tolist(), strict=True
            )
        ]
