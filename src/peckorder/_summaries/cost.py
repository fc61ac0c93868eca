"""The exact cost of an order: the weight of the comparisons whose loser stands above the winner."""

from typing import Self

import numpy as np

from peckorder._jit import kernel
from peckorder._stream.runner import Runner
from peckorder._stream.source import Batch
from peckorder._stream.tiles import Tile


def ranks_of(order: np.ndarray) -> np.ndarray:
    """Each item's place in the order, from 0."""
    ranks = np.empty(len(order), np.int32)
    ranks[order] = np.arange(len(order), dtype=np.int32)
    return ranks


class Cost:
    nbytes = 8

    def __init__(self, ranks: np.ndarray) -> None:
        self.ranks = ranks
        self.total = 0.0

    def update(self, batch: Batch) -> None:
        self.total += _upset_weight(batch.winners, batch.losers, batch.weights, self.ranks)

    def update_tile(self, tile: Tile) -> None:
        self.total += tile_cost(tile, self.ranks)

    def merge(self, other: Self) -> None:
        self.total += other.total


def measure_cost(runner: Runner, order: np.ndarray) -> float:
    ranks = ranks_of(order)
    runner.hold(order.nbytes + ranks.nbytes)
    return runner.run("scoring", lambda: Cost(ranks)).total


def tile_cost(tile: Tile, ranks: np.ndarray) -> float:
    costs = np.zeros(tile.values.shape[1], np.int32 if tile.values.dtype == np.int8 else np.float64)
    _add_column_costs(tile.values, ranks[tile.rows], ranks[tile.columns], costs)
    return float(costs.sum())


@kernel
def _add_column_costs(
    values: np.ndarray, row_ranks: np.ndarray, column_ranks: np.ndarray, costs: np.ndarray
) -> None:
    narrow = costs.dtype.type
    for i in range(len(values)):
        row, own = values[i], row_ranks[i]
        for j in range(len(row)):
            value = narrow(row[j])
            costs[j] += max(value if column_ranks[j] < own else narrow(-value), narrow(0))


@kernel
def _upset_weight(
    winners: np.ndarray, losers: np.ndarray, weights: np.ndarray | None, ranks: np.ndarray
) -> float:
    count, total = 0, 0.0
    for k in range(len(winners)):
        upset = ranks[np.uint32(losers[k])] < ranks[np.uint32(winners[k])]
        if weights is None:
            count += int(upset)
        else:
            total += upset * weights[k]
    return count + total
