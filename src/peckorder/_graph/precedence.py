"""Required pairs, as part of the margins.

A required pair's own comparisons cost the same in every order allowed, so they are settled. In their place
comes a *firm* margin, which outweighs all real ones together. An order that breaks a required pair then costs
more than any that does not. So a search that starts from an allowed order, and keeps only orders that cost no
more, ends with an allowed one whenever it stops; and any bound on these margins is one on the orders allowed.

A reduction can take real margins from a firm one, but never so much that it could pass for real. So whatever
exceeds `firm_above` is a required pair, in any part of the margins and after any reduction.

Tiers need no firm margins. The comparisons between them are settled and dropped, so each is ordered alone.
"""

import math
from collections.abc import Iterable
from functools import partial
from typing import Self

import numpy as np

from peckorder._core.compiling import compiled_if_worthwhile, kernel
from peckorder._core.orders import decoded_pairs, pair_codes, ranks_of
from peckorder._core.required import Required
from peckorder._core.scratch import ArrayBuilder
from peckorder._graph.components import strong_components
from peckorder._graph.digraphs import cycle_through
from peckorder._graph.margins import DenseMargins, Margins, RowBlock, SparseMargins
from peckorder._graph.sharded import ShardedMargins

# A firm margin as a multiple of `firm_above`.
_FIRMNESS = 2


class Precedence:
    """Pairs without a cycle, in which `above[k]` must stand above `below[k]`."""

    def __init__(self, items: int, above: np.ndarray, below: np.ndarray) -> None:
        self._allowed, _ = strong_components(SparseMargins.of_arcs(items, above, below))
        downwards = np.argsort(ranks_of(self._allowed)[above])
        self._above, self._below = above[downwards].astype(np.int32), below[downwards].astype(np.int32)

    @classmethod
    def of(cls, margins: Margins, firm_above: float) -> Self | None:
        """The required pairs among these margins, if there are any."""
        if firm_above == math.inf:
            return None
        above, below = map(np.concatenate, zip(*margins.map_rows(_firm_pairs, firm_above), strict=True))
        return cls(margins.items, above, below) if len(above) else None

    def repair(self, orders: np.ndarray) -> None:
        """Make an int32 order, or each row of several, keep the pairs. One that does is left as it is."""
        rows = np.atleast_2d(orders)
        repair = compiled_if_worthwhile(_repair, rows.size + len(rows) * len(self._above))
        repair(rows, self._above, self._below, self._allowed)


def contradiction(items: int, above: np.ndarray, below: np.ndarray) -> list[int]:
    """A cycle of the pairs, in which each item must stand above the next. Empty if there is none."""
    if len(selves := above[above == below]):
        return [int(selves[0])]
    arcs = SparseMargins.of_arcs(items, above, below)
    members, edges = strong_components(arcs)
    cyclic = np.flatnonzero(np.diff(edges) > 1)
    return cycle_through(arcs, int(members[edges[cyclic[0]]])) if len(cyclic) else []


def firm_above(required: Required | None, total_weight: float) -> float:
    """A power of two above all real margins together; infinite if no margin is firm."""
    if required is None or not len(required.within_tiers().above):
        return math.inf
    return 2.0 ** math.frexp(total_weight)[1]


def type_with_firm(dtype: np.dtype, firm_above: float) -> np.dtype:
    """The type in which margins of this one can be held beside the firm ones."""
    if firm_above == math.inf:
        return dtype
    fits = dtype.kind == "i" and 1 <= _FIRMNESS * firm_above <= np.iinfo(np.int32).max
    return np.dtype(np.int32 if fits else np.float64)


def imposed(margins: Margins, required: Required, firm_above: float) -> tuple[Margins, float]:
    """The margins to search, and the total of the real ones that every allowed order contradicts.

    A matrix may be changed in place.
    """
    required = required.within_tiers()
    if isinstance(margins, ShardedMargins):
        dtype = type_with_firm(margins.dtype, firm_above)
        return margins.rewritten(partial(_impose_on_rows, required, firm_above, dtype, False), dtype)
    if isinstance(margins, SparseMargins):
        dtype = type_with_firm(margins.values.dtype, firm_above)
        return _impose_on_rows(
            required, firm_above, dtype, margins.on_disk, margins.row_blocks(), margins.entries
        )
    return _impose_on_matrix(margins, required, firm_above)


def _impose_on_matrix(margins: Margins, required: Required, firm_above: float) -> tuple[Margins, float]:
    matrix, settled = margins.matrix(), 0.0
    matrix = matrix.astype(type_with_firm(matrix.dtype, firm_above), copy=False)
    if (tiers := required.tiers) is not None:
        for row, tier in zip(matrix, tiers, strict=True):
            settled += float(row[tiers < tier].clip(0).sum(dtype=np.float64))
            row[tiers != tier] = 0
    if len(required.above):
        above, below = decoded_pairs(np.unique(pair_codes(required.above, required.below)))
        settled += float(matrix[below, above].clip(0).sum(dtype=np.float64))
        matrix[above, below], matrix[below, above] = _FIRMNESS * firm_above, -_FIRMNESS * firm_above
    return DenseMargins(matrix), settled


def _impose_on_rows(
    required: Required,
    firm_above: float,
    dtype: np.dtype,
    on_disk: bool,
    blocks: Iterable[RowBlock],
    entries: int,
) -> tuple[SparseMargins, float]:
    """For consecutive blocks, which hold this many entries."""
    above, below, tiers = required
    held, broken = np.unique(pair_codes(above, below)), np.unique(pair_codes(below, above))
    firm_codes = np.sort(np.append(held, broken))
    firm_values = _FIRMNESS * firm_above * np.where(_found_in(held, firm_codes), 1, -1)
    opponents = ArrayBuilder(np.int32, entries + len(firm_codes), on_disk)
    values = ArrayBuilder(dtype, entries + len(firm_codes), on_disk)
    starts, settled = [np.zeros(1, np.int64)], 0.0
    for first, row_starts, rivals, real in blocks:
        end = first + len(row_starts) - 1
        owners = np.repeat(np.arange(first, end), np.diff(row_starts))
        codes, own = pair_codes(owners, rivals), slice(*firm_codes.searchsorted((first << 32, end << 32)))
        decided = _found_in(firm_codes[own], codes)
        must_lose = decided & _found_in(firm_codes[own][firm_values[own] < 0], codes)
        if tiers is not None:
            decided |= tiers[owners] != tiers[rivals]
            must_lose |= tiers[owners] > tiers[rivals]
        settled += float(real[must_lose].clip(0).sum())
        codes, real = codes[~decided], real[~decided]
        slots = codes.searchsorted(firm_codes[own])
        codes = np.insert(codes, slots, firm_codes[own])
        starts.append(starts[-1][-1] + codes.searchsorted(np.arange(first + 1, end + 1) << 32))
        opponents.append(codes.astype(np.int32))
        values.append(np.insert(real, slots, firm_values[own]))
    return SparseMargins(np.concatenate(starts), opponents.finish(), values.finish()), settled


def _found_in(known: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Which of the sorted, distinct `codes` are among the `known`, which are usually far fewer."""
    found = np.zeros(len(codes) + 1, np.bool_)
    slots = codes.searchsorted(known)
    found[slots[np.append(codes, -1)[slots] == known]] = True
    return found[:-1]


def _firm_pairs(block: RowBlock, firm_above: float) -> tuple[np.ndarray, np.ndarray]:
    firm = np.flatnonzero(block.margins > firm_above)
    return block.first + block.starts.searchsorted(firm, "right") - 1, block.opponents[firm]


@kernel
def _repair(orders: np.ndarray, above: np.ndarray, below: np.ndarray, allowed: np.ndarray) -> None:
    """Let the two ends of each broken pair meet half way, in each of `orders[count, items]`.

    An item goes midway between the lowest place of those that must be above it and the highest of those that
    must be below, counting its own among both. The order `allowed[items]` keeps every pair, and settles equal
    places. The pairs are sorted by the place of `above` in it.
    """
    items = len(allowed)
    lowest, highest = np.empty(items, np.int64), np.empty(items, np.int64)
    ends = np.empty(2 * items, np.int64)
    for row in range(len(orders)):
        order = orders[row]
        for place in range(items):
            lowest[order[place]] = highest[order[place]] = place
            ends[2 * place] = ends[2 * place + 1] = 0
        for k in range(len(above)):
            lowest[below[k]] = max(lowest[below[k]], lowest[above[k]])
        for k in range(len(above) - 1, -1, -1):
            highest[above[k]] = min(highest[above[k]], highest[below[k]])
        # A counting sort by twice the new place.
        for item in range(items):
            ends[lowest[item] + highest[item]] += 1
        for key in range(1, 2 * items):
            ends[key] += ends[key - 1]
        for place in range(items - 1, -1, -1):
            item = allowed[place]
            ends[lowest[item] + highest[item]] -= 1
            order[ends[lowest[item] + highest[item]]] = item
