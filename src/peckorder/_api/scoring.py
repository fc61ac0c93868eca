"""`score`: the cost of an order that the caller brings."""

from collections.abc import Hashable, Iterable
from typing import Any

from peckorder._api.eligible import among_eligible
from peckorder._api.naming import ids_in_order, labels_of
from peckorder._api.opening import open_runner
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
    cost = measure_cost(runner, ids_in_order(labels_of(runner), order))
    return int(cost) if cost.is_integer() else cost
