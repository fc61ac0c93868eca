"""`pairs`: the pairwise table, which is all that an order's cost depends on."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from peckorder._api.eligible import among_eligible
from peckorder._api.naming import ids_in_order
from peckorder._api.opening import open_runner
from peckorder._core.orders import ranks_of
from peckorder._core.phrases import plain_number
from peckorder._passes.run import Run
from peckorder._summaries.pair_totals import HeadToHeads, head_to_heads

_Row = tuple[Hashable, Hashable, float, float, float]
_ROWS_AT_ONCE = 1 << 16


def pairs(
    data: Any,
    order: Iterable[Hashable] | None = None,
    *,
    min_games: int | None = None,
    memory: int | str | None = None,
) -> Iterator[_Row]:
    """The head-to-head record of each pair that met. It takes two passes, and about 120 bytes a pair.

    Args:
        data: Anything that `rank` takes.
        order: Every item once, best first. By default, the items by wins less losses.
        min_games: As given to `rank`, if the order leaves items out.
        memory: The most state to hold.

    Returns:
        An iterator over rows of (item, opponent, wins, losses, ties), in which the item stands above its
        opponent. They go by the item's rank and then the opponent's. The losses add up to the cost.

    Examples:
        >>> list(pairs([("a", "b", 3), ("b", "a", 1), ("c", "b", 2)], ["a", "b", "c"]))
        [('a', 'b', 3, 1, 0), ('b', 'c', 0, 2, 0)]
    """
    run = Run(among_eligible(open_runner(data, memory=memory), min_games))
    census, labels = run.census(), run.runner.source.labels or ()
    ids = census.order_by_wins() if order is None else ids_in_order(labels, order)
    return _rows(head_to_heads(run), ranks_of(ids), labels)


def _rows(table: HeadToHeads, ranks: np.ndarray, labels: Sequence[Hashable]) -> Iterator[_Row]:
    turned = ranks[table.firsts] > ranks[table.seconds]
    uppers, lowers = np.where(turned, (table.seconds, table.firsts), (table.firsts, table.seconds))
    wins, losses = np.where(turned, (table.losses, table.wins), (table.wins, table.losses))
    by_rank = np.lexsort((ranks[lowers], ranks[uppers]))
    for start in range(0, len(by_rank), _ROWS_AT_ONCE):
        rows = by_rank[start : start + _ROWS_AT_ONCE]
        columns = (column[rows].tolist() for column in (uppers, lowers, wins, losses, table.ties))
        for upper, lower, won, lost, tied in zip(*columns, strict=True):
            yield labels[upper], labels[lower], plain_number(won), plain_number(lost), plain_number(tied)
