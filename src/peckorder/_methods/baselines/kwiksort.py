"""KwikSort in a few passes (Ailon, Charikar and Newman; Chakrabarti, Ghosh, McGregor and Vorotnikova).

Items get random priorities. A pass stores the arcs of each unsorted block's first few, which are replayed
as pivots. The order is the one that classic KwikSort finds with those priorities, whatever the passes.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import Self

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._core.guarantees import NOT_A_TOURNAMENT, Guarantee
from peckorder._graph.tournaments import require_tournament
from peckorder._methods.outcome import Ranking
from peckorder._passes.run import Run
from peckorder._passes.source import Batch
from peckorder._passes.stored_form import StoredForm
from peckorder._passes.tiles import Tile
from peckorder._summaries.samples import (
    PLACES_BYTES_PER_ITEM,
    Block,
    SamplePlaces,
    census_bytes_to_come,
    fold_samples,
    small_batches,
)

# Which of some items beat their block's pivot of a given number.
_Beaters = Callable[[np.ndarray, int], np.ndarray]
_FEW = 16
# The order, its blocks' copies, their numbers and the pivots' slots.
_WORKING_BYTES_PER_ITEM = 12


class PivotArcs:
    """Bit k of row v says that v beats its block's pivot k. `slot` is each pivot's k, or else -1."""

    stored_form = StoredForm("PivotArcs", "_block", "_slot", "bits", "nbytes")

    def __init__(self, block: np.ndarray, slot: np.ndarray) -> None:
        self._block, self._slot = block, slot
        self.bits = np.zeros((len(block), int(slot.max()) // 8 + 1), np.uint8)
        self.nbytes = self.bits.nbytes

    def update(self, batch: Batch) -> None:
        _mark(batch.winners, batch.losers, self._block, self._slot, self.bits)

    def update_tile(self, tile: Tile) -> None:
        for batch in small_batches(tile):
            self.update(batch)

    def merge(self, other: Self) -> None:
        self.bits |= other.bits


@kernel
def _mark(
    winners: np.ndarray, losers: np.ndarray, block: np.ndarray, slot: np.ndarray, bits: np.ndarray
) -> None:
    """Set the bit in `bits[items, bytes]` of each win over a pivot. `block` and `slot` are by item."""
    for k in range(len(winners)):
        pivot = slot[losers[k]]
        if pivot >= 0 and block[winners[k]] == block[losers[k]]:
            bits[winners[k], pivot >> 3] |= np.uint8(1 << (pivot & 7))


def rank_kwiksort(run: Run) -> Ranking:
    order = kwiksort(run, _beaters_by_margin)
    return Ranking(order, Guarantee("expected", 3) if run.census().tournament else NOT_A_TOURNAMENT)


def kwiksort_path(run: Run) -> np.ndarray:
    """In a tournament the order is a Hamiltonian path, and a bit for each arc is enough."""
    return kwiksort(run, _beaters_in_tournament)


def kwiksort(run: Run, compare: Callable[[Run, list[Block]], _Beaters]) -> np.ndarray:
    """With no cap on passes, one pivot a block and pass."""
    items, passes = run.items_and_passes("kwiksort")
    # Within a block, items stay in order of priority.
    order = run.random().permutation(items).astype(np.int32)
    blocks = [(0, items)] if items > 1 else []
    pivots = 1 if passes is None or not blocks else math.ceil(items ** (1 / passes) * math.log(items))
    turn = 0
    while blocks:
        turn += 1
        most_pivots = items if turn == passes else pivots
        chosen = [Block(order[start:stop].copy(), min(most_pivots, stop - start)) for start, stop in blocks]
        blocks = _replay_pivots(order, blocks, _slots(items, chosen), compare(run, chosen))
    return order


def _slots(items: int, blocks: list[Block]) -> np.ndarray:
    """Each pivot's number in its block, or else -1."""
    slot = np.full(items, -1, np.int32)
    for members, pivots, _ in blocks:
        slot[members[:pivots]] = np.arange(pivots)
    return slot


def _beaters_in_tournament(run: Run, blocks: list[Block]) -> _Beaters:
    beaters = _beaters_by_bit(run, blocks)
    require_tournament(run, "kwiksort")
    return beaters


def _beaters_by_bit(run: Run, blocks: list[Block]) -> _Beaters:
    """Right only if the input turns out to be a tournament."""
    items = len(run.runner.source.labels or ())
    block, slot = np.full(items, -1, np.int32), _slots(items, blocks)
    for number, (members, _, _) in enumerate(blocks):
        block[members] = number
    working = _WORKING_BYTES_PER_ITEM * items
    needed = working + items * (int(slot.max()) // 8 + 1)
    run.budget.require(needed + census_bytes_to_come(run), "method 'kwiksort'")
    with run.budget.reserve(working):
        arcs = run.fold("comparing with pivots", partial(PivotArcs, block, slot))
    run.budget.note_peak(needed)
    return lambda others, pivot: (arcs.bits[others, pivot >> 3] >> (pivot & 7) & 1).astype(bool)


def _beaters_by_margin(run: Run, blocks: list[Block]) -> _Beaters:
    if run.runner.passes and run.census().tournament:
        return _beaters_by_bit(run, blocks)
    layout = SamplePlaces(len(run.runner.source.labels or ()), blocks)
    working = (PLACES_BYTES_PER_ITEM + _WORKING_BYTES_PER_ITEM) * len(layout.places)
    needed = working + layout.entries * run.margin_bytes
    if needed + census_bytes_to_come(run) > run.budget.spare and not run.runner.passes:
        by_bit = _beaters_by_bit(run, blocks)  # a tournament may still fit
        if run.census().tournament:
            return by_bit
    run.budget.require(needed, "method 'kwiksort'", "more passes" if run.passes else "")
    with run.budget.reserve(working):
        table = fold_samples(run, "comparing with pivots", layout).table
    run.budget.note_peak(working + table.nbytes)
    rows = layout.places[:, 0] + layout.places[:, 1]
    coins = np.random.default_rng([run.seed, run.runner.passes])

    def beaters(others: np.ndarray, pivot: int) -> np.ndarray:
        margins = table[rows[others], pivot]
        # Items tied with the pivot stay together while they are few; many are halved, to bound the passes.
        tosses = len(others) if len(others) > _FEW else 1
        tied_above = coins.random(tosses) < 0.5
        return np.where(margins == 0, tied_above, margins > 0)

    return beaters


def _replay_pivots(
    order: np.ndarray, blocks: list[tuple[int, int]], slot: np.ndarray, beaters: _Beaters
) -> list[tuple[int, int]]:
    """Split the blocks in place for as long as their first items are pivots; returns those still unsorted."""
    unsorted = []
    while blocks:
        start, stop = blocks.pop()
        pivot, rest = order[start], order[start + 1 : stop]
        if slot[pivot] < 0:
            unsorted.append((start, stop))
            continue
        above = beaters(rest, slot[pivot])
        middle = start + int(above.sum())
        order[start:stop] = np.concatenate([rest[above], [pivot], rest[~above]])
        blocks += [(low, high) for low, high in ((start, middle), (middle + 1, stop)) if high - low > 1]
    return unsorted
