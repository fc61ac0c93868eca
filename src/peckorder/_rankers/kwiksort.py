"""KwikSort in a few passes (Ailon, Charikar and Newman; Chakrabarti, Ghosh, McGregor and Vorotnikova).

Items get random priorities. A pass stores the arcs of each unsorted block's first few, which are replayed
as pivots. The order is the one that classic KwikSort finds with those priorities, whatever the passes.
"""

import math
from functools import partial

import numpy as np

from peckorder._errors import InputError
from peckorder._rankers.job import Job, Ranking
from peckorder._rankers.tournaments import require_tournament
from peckorder._summaries.pivots import PivotArcs


def rank_kwiksort(job: Job) -> Ranking:
    guarantee = "at most 3 times the optimum in expectation over seeds (proved for tournaments)"
    return Ranking(kwiksort(job), guarantee)


def kwiksort(job: Job) -> np.ndarray:
    """The order, which is also a Hamiltonian path. With no cap on passes, one pivot a block and pass."""
    items, passes = items_and_passes(job, "kwiksort")
    # Within a block, items stay in order of priority.
    order = np.random.default_rng(job.seed).permutation(items).astype(np.int32)
    blocks = [(0, items)] if items > 1 else []
    pivots = 1 if passes is None or not blocks else math.ceil(items ** (1 / passes) * math.log(items))
    turn = 0
    while blocks:
        turn += 1
        block, slot = np.full(items, -1, np.int32), np.full(items, -1, np.int32)
        for start, stop in blocks:
            count = stop - start if turn == passes else min(pivots, stop - start)
            block[order[start:stop]] = start
            slot[order[start : start + count]] = np.arange(count)
        job.require_memory(items * (12 + int(slot.max()) // 8 + 1), "kwiksort")
        arcs = job.run("comparing with pivots", partial(PivotArcs, block, slot))
        require_tournament(job, "kwiksort")
        job.runner.hold(arcs.nbytes + 12 * items)
        blocks = _replay_pivots(order, blocks, slot, arcs.bits)
    return order


def items_and_passes(job: Job, what: str) -> tuple[int, int | None]:
    """The number of items, and the passes left if they are capped. Text spends a pass on its labels."""
    if job.runner.source.labels is None or job.runner.passes:
        require_tournament(job, what)
    items = len(job.runner.source.labels or ())
    if job.passes is None:
        return items, None
    if job.passes_left(0) < 1 < items:
        raise InputError(
            f"{what} needs one pass after the one that finds the labels. Give --passes 2 or more."
        )
    return items, job.passes_left(0)


def _replay_pivots(
    order: np.ndarray, blocks: list[tuple[int, int]], slot: np.ndarray, bits: np.ndarray
) -> list[tuple[int, int]]:
    """Split the blocks in place for as long as their first items are pivots; returns those still unsorted."""
    unsorted = []
    while blocks:
        start, stop = blocks.pop()
        pivot, rest = order[start], order[start + 1 : stop]
        if slot[pivot] < 0:
            unsorted.append((start, stop))
            continue
        above = (bits[rest, slot[pivot] >> 3] >> (slot[pivot] & 7) & 1).astype(bool)
        middle = start + int(above.sum())
        order[start:stop] = np.concatenate([rest[above], [pivot], rest[~above]])
        blocks += [part for part in ((start, middle), (middle + 1, stop)) if part[1] - part[0] > 1]
    return unsorted
