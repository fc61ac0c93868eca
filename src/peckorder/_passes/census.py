"""The first pass: win counts, groups that never met, and whether the input is a tournament."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Self

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._core.errors import InputError
from peckorder._core.orders import order_by_score
from peckorder._core.randomness import mix
from peckorder._passes.folding import Summary, feed
from peckorder._passes.runner import Runner
from peckorder._passes.source import Batch
from peckorder._passes.stored_form import StoredForm
from peckorder._passes.tiles import Tile
from peckorder._passes.union_find import join_pairs, join_tile

CENSUS_BYTES_PER_ITEM = 20
THIN_RULE = (
    "its wins and losses add up to at most a tenth of the average item's, "
    "or to fewer than five where the average is ten or more"
)


class Census:
    """Totals for each item. It grows as labels appear; self-comparisons are counted and add no weight."""

    stored_form = StoredForm(
        "Census",
        "wins",
        "losses",
        "rows",
        "self_comparisons",
        "integral",
        "unit_weights",
        "companion",
        "groups",
        "_parents",
        "_pair_hash",
    )

    def __init__(self, items: int = 0, companion: Any = None) -> None:
        self.wins = np.zeros(items)
        self.losses = np.zeros(items)
        self.rows = 0
        self.self_comparisons = 0
        self.integral = True
        self.unit_weights = True
        # Another summary that shares this pass.
        self.companion = companion
        self.groups = items
        self._parents = np.arange(items, dtype=np.int32)
        self._pair_hash = 0

    @property
    def items(self) -> int:
        return len(self.wins)

    @property
    def net_wins(self) -> np.ndarray:
        return self.wins - self.losses

    @property
    def total_weight(self) -> float:
        return float(self.wins.sum())

    @property
    def nbytes(self) -> int:
        return CENSUS_BYTES_PER_ITEM * self.items + (self.companion.nbytes if self.companion else 0)

    @property
    def thin(self) -> np.ndarray:
        """Whether each item has few wins and losses, by `THIN_RULE`."""
        games, average = self.wins + self.losses, 2 * self.total_weight / max(1, self.items)
        return (10 * games <= average) | ((games < 5) & (average >= 10))

    @cached_property
    def tournament(self) -> bool:
        """Whether each pair met exactly once, with weight 1.

        With a pseudo-random x per item, the sum of x(u)·x(v) over the rows must equal the sum over all
        pairs. Both wrap at 2^64, which is faster than a prime and leaves a negligible chance of a false yes.
        """
        if not self.unit_weights or np.any(self.wins + self.losses != self.items - 1):
            return False
        with np.errstate(over="ignore"):
            return self._pair_hash == int(_hash_all_pairs(self.items))

    def order_by_wins(self) -> np.ndarray:
        """Items by falling net wins, equal ones by id."""
        return order_by_score(self.net_wins)

    def counter_type(self) -> np.dtype:
        """The narrowest type for sums of margins: no partial sum passes an item's own wins or losses."""
        if self.integral:
            largest = max(self.wins.max(initial=0), self.losses.max(initial=0))
            for dtype in (np.int16, np.int32):
                if largest <= np.iinfo(dtype).max:
                    return np.dtype(dtype)
        return np.dtype(np.float64)

    def update(self, batch: Batch) -> None:
        winners, losers, weights = batch
        if len(winners):
            self._grow(int(max(winners.max(), losers.max())) + 1)
            with np.errstate(over="ignore"):
                selves, pair_hash = _count(winners, losers, weights, self.wins, self.losses)
            self._add_totals(len(winners), selves, int(pair_hash))
            self.groups = join_pairs(winners, losers, self._parents, self.groups)
            if weights is not None:
                counted = weights[winners != losers] if selves else weights
                self.unit_weights = self.unit_weights and bool(np.all(counted == 1))
                self.integral = self.integral and bool(np.all(counted == np.floor(counted)))
        if self.companion:
            self.companion.update(batch)

    def update_tile(self, tile: Tile) -> None:
        rows, columns, values = tile.rows, tile.columns, tile.values
        self._grow(max(rows.stop, columns.stop))
        sums = np.zeros((2, values.shape[1]), np.int32 if values.dtype == np.int8 else np.float64)
        with np.errstate(over="ignore"):
            count, pair_hash = _count_tile(*tile, self.wins[rows], self.losses[rows], *sums)
        self.wins[columns] += sums[0]
        self.losses[columns] += sums[1]
        self._add_totals(count, 0, int(pair_hash))
        self.groups = join_tile(*tile, self._parents, self.groups)
        if values.dtype == np.int8:
            self.unit_weights = self.unit_weights and int(sums.sum()) == count
        else:
            self.unit_weights = self.unit_weights and bool(np.all(np.abs(values[values != 0]) == 1))
            self.integral = self.integral and bool(np.all(values == np.floor(values)))
        if self.companion:
            feed(self.companion, tile)

    def merge(self, other: Self) -> None:
        self._grow(other.items)
        self.wins[: other.items] += other.wins
        self.losses[: other.items] += other.losses
        self._add_totals(other.rows, other.self_comparisons, other._pair_hash)
        self.groups = join_pairs(
            np.arange(other.items, dtype=np.int32), other._parents, self._parents, self.groups
        )
        self.integral &= other.integral
        self.unit_weights &= other.unit_weights
        if self.companion:
            self.companion.merge(other.companion)

    def finish(self, items: int, renumbering: np.ndarray | None) -> None:
        """Take in the items that only ever tied, and move from provisional ids to final ones."""
        self._grow(items)
        if renumbering is not None:
            self.wins[renumbering], self.losses[renumbering] = self.wins.copy(), self.losses.copy()

    def _add_totals(self, rows: int, selves: int, pair_hash: int) -> None:
        self.rows += rows
        self.self_comparisons += selves
        self._pair_hash = (self._pair_hash + pair_hash) % 2**64

    def _grow(self, items: int) -> None:
        extra = items - self.items
        if extra > 0:
            self._parents = np.append(self._parents, np.arange(self.items, items, dtype=np.int32))
            self.wins, self.losses = np.pad(self.wins, (0, extra)), np.pad(self.losses, (0, extra))
            self.groups += extra


def take_census(
    runner: Runner, also: Callable[[], Summary] | None = None, most_copies: int | None = None
) -> Census:
    """Make the first pass. `also` makes a summary to share it, which needs the labels known beforehand."""
    source = runner.source
    known = None if source.labels is None else len(source.labels)
    if also and known is None:
        raise ValueError("a summary cannot share the pass that discovers the labels")
    census = runner.run(
        "counting wins", lambda: Census(known or 0, also() if also else None), most_copies=most_copies
    )
    census.finish(len(source.labels or ()), source.renumbering if known is None else None)
    with np.errstate(over="ignore"):
        if not np.isfinite(2 * census.wins.sum()):
            raise InputError("the weights add up to more than a 64-bit float holds. Scale them down.")
    # Beyond 2^53 a float no longer holds every integer.
    census.integral &= census.total_weight <= 2**53
    runner.budget.keep(CENSUS_BYTES_PER_ITEM * census.items)
    return census


@kernel
def _count(
    winners: np.ndarray, losers: np.ndarray, weights: np.ndarray | None, wins: np.ndarray, losses: np.ndarray
) -> tuple[int, np.uint64]:
    """Add rows to `wins[items]` and `losses[items]`. Returns the self-comparisons, and the pairs' hash."""
    selves = 0
    pair_hash = np.uint64(0)
    for k in range(len(winners)):  # apart from the counting, so that it vectorises
        same = winners[k] == losers[k]
        selves += int(same)
        pair_hash += np.uint64(0) if same else mix(winners[k]) * mix(losers[k])
    for k in range(len(winners)):
        u, v = np.uint32(winners[k]), np.uint32(losers[k])
        if u != v:
            weight = 1.0 if weights is None else weights[k]
            wins[u] += weight
            losses[v] += weight
    return selves, pair_hash


@kernel
def _count_tile(
    top: int,
    left: int,
    values: np.ndarray,
    row_wins: np.ndarray,
    row_losses: np.ndarray,
    column_wins: np.ndarray,
    column_losses: np.ndarray,
) -> tuple[int, np.uint64]:
    """Add the tile `values[rows, columns]` to the totals of its rows and of its columns.

    Returns the number of decided entries, and the hash of their pairs.
    """
    narrow, count, pair_hash = column_wins.dtype.type, 0, np.uint64(0)
    hashes, all_hashes = np.empty(values.shape[1], np.uint64), np.uint64(0)
    for j in range(len(hashes)):
        hashes[j] = mix(np.int32(left + j))
        all_hashes += hashes[j]
    for i in range(len(values)):
        row, won, lost, met, opponents = values[i], narrow(0), narrow(0), np.int32(0), all_hashes
        for j in range(len(row)):
            ahead, behind = narrow(max(row[j], 0)), narrow(max(-row[j], 0))
            column_losses[j] += ahead
            column_wins[j] += behind
            won, lost, met = narrow(won + ahead), narrow(lost + behind), np.int32(met + (row[j] != 0))
        if met < len(row):
            for j in range(len(row)):
                opponents -= hashes[j] * np.uint64(row[j] == 0)
        row_wins[i] += won
        row_losses[i] += lost
        count, pair_hash = count + int(met), pair_hash + mix(np.int32(top + i)) * opponents
    return count, pair_hash


@kernel
def _hash_all_pairs(items: int) -> np.uint64:
    """The sum of x(u)·x(v) over all pairs, modulo 2^64."""
    total = earlier = np.uint64(0)
    for item in range(items):
        x = mix(np.int32(item))
        total += earlier * x
        earlier += x
    return total
