"""One pass in about n^(2 - gamma) space: samples cut out blocks of n^gamma items, and a sketch orders each.

The samples take as much memory as is given. The sketch is left out where it does not fit.
"""

import math
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from peckorder._core.guarantees import NOT_A_TOURNAMENT, OPTIMAL, Guarantee
from peckorder._core.orders import ranks_of
from peckorder._methods.outcome import Ranking
from peckorder._methods.paper import additive_step
from peckorder._methods.paper.capped_samples import WIDE_BYTES, CappedSamples
from peckorder._methods.paper.constants import (
    DEFAULT_EPSILON,
    ONLY_BY_WINS,
    TOO_FEW_SAMPLES,
    Constants,
    choose_constants,
)
from peckorder._methods.paper.held_margins import Sampled, Stored, sampled_at
from peckorder._methods.paper.l1_sketch import Sketch
from peckorder._methods.paper.recurse import Recursion
from peckorder._methods.paper.sketch_search import best_by_sketch, margin_bound, proved_rows, search_by_sketch
from peckorder._passes.census import CENSUS_BYTES_PER_ITEM
from peckorder._passes.run import Run
from peckorder._summaries.samples import census_bytes_to_come
from peckorder._summaries.together import Together

# The default blocks. The paper's preset needs them small enough to try every order, for its proof.
_PRACTICAL_GAMMA, _PAPER_BLOCK = 0.5, 6
# Without a sketch, blocks are split while an item has about this many samples within its block.
_SAMPLES_IN_LAST_BLOCK = 10
# Every order of a block is tried up to this size.
MOST_ENUMERATED = 8
# The slots, the columns, two orders, and the places, targets and keys of the moves.
WORKING_BYTES_PER_ITEM = 80
_LEAST_WIDTH = 48


class Sizes(NamedTuple):
    """The columns of the samples as bytes and as floats, and the rows of the sketch, 0 if there is none."""

    width: int
    wide_width: int
    rows: int


def choose_sizes(run: Run, constants: Constants, items: int, block: int) -> Sizes:
    """The samples fill a budget that the user gave, and otherwise number n^(1 - gamma) / epsilon an item.

    The paper's preset stores every arc, and adds the sketch if that fits. The practical one takes the sketch
    only if it is at most half of the state, and the whole is smaller than the matrix.
    """
    paper, whole = constants.preset == "paper", _rounded_up(items)
    fixed = WORKING_BYTES_PER_ITEM * items + census_bytes_to_come(run)
    run.budget.require(fixed + items * max(_LEAST_WIDTH, whole if paper else 0), "method 'one-pass'")
    # From here on, sizes are bytes for each item.
    room = int(min((run.budget.spare - fixed) / items, 2**40))
    wanted = whole
    if not (paper or run.budget.given):
        wanted = min(whole, max(_LEAST_WIDTH, _rounded_up(items / block / constants.epsilon)))
    rows = _sketch_rows(constants, items, block)
    sketch = math.ceil(sketch_bytes(items, block, rows) / items)
    if paper:
        sketching = whole + sketch <= room
    else:
        state = min(room, wanted + sketch)
        sketching = 2 * sketch <= state < whole
    if sketching:
        room -= sketch
    width = min(wanted, room // WIDE_BYTES * WIDE_BYTES)
    wide_width = max(width // WIDE_BYTES, min(width, (room - width) // WIDE_BYTES))
    return Sizes(width, wide_width, rows if sketching else 0)


def _rounded_up(width: float) -> int:
    return WIDE_BYTES * math.ceil(width / WIDE_BYTES)


def _sketch_rows(constants: Constants, items: int, block: int) -> int:
    """The error of a sketch falls with the square root of its rows, and grows with the orders compared."""
    epsilon = constants.epsilon
    if block > MOST_ENUMERATED:
        return math.ceil(3 * math.log(block) / epsilon**2) + 64
    if constants.preset == "paper":
        # A failure costs under n² / 2, so at this chance it adds under epsilon to the expected ratio.
        return proved_rows(epsilon, math.factorial(block) * items, failure=epsilon / items**2)
    return math.ceil(math.log(math.factorial(block)) / epsilon**2) + 64


def sketch_bytes(items: int, block: int, rows: int) -> int:
    """A sketch for each item, and the copies and columns of one block."""
    return 8 * rows * (items + 3 + (block**2 if block <= MOST_ENUMERATED else 0))


def rank_one_pass(
    run: Run,
    epsilon: float = DEFAULT_EPSILON,
    preset: str = "practical",
    gamma: float | None = None,
    sample_sets: int | None = None,
) -> Ranking:
    items, _ = run.items_and_passes("method 'one-pass'")
    if items < 2:
        return Ranking(np.arange(items), OPTIMAL)
    if gamma is None:
        gamma = _default_gamma(preset, items)
    block = max(2, int(items**gamma + 1e-9))
    constants = choose_constants(preset, epsilon, items, items / block, sample_sets)
    sizes, random = choose_sizes(run, constants, items, block), run.random()
    members = random.permutation(items).astype(np.int32)
    slots = ranks_of(members)
    offsets = random.choice(items - 1, min(items - 1, sizes.width), replace=False) + 1
    with run.budget.reserve(WORKING_BYTES_PER_ITEM * items):
        table, sketch = _make_pass(run, slots, offsets, sizes)
        offsets, stored = offsets[: table.shape[1]], table.shape[1] >= items
        floor: float
        if sketch:
            floor = block
        elif stored:
            floor = 0
        else:
            floor = _SAMPLES_IN_LAST_BLOCK * items / len(offsets)
        evidence = _as_matrix(table, offsets) if stored else sampled_at(table, offsets, constants, floor)
        with run.budget.reserve(table.nbytes + sketch_bytes(items, block, sizes.rows)):
            constants = replace(constants, additive=stored and _additive_step_fits(run, table))
            recursion = Recursion(constants, random, run.budget.note_peak)
            by_wins = slots[run.census().order_by_wins()]
            improved, blocks = _split(recursion, evidence, by_wins, floor)
            # Moves fit the samples that chose them, so the samples that no move saw have the last word.
            undone = not evidence.confirms(improved, by_wins)
            order = members[by_wins if undone else improved]
            if sketch:
                _order_blocks(order, blocks, sketch, margin_bound(run.census()))
    setting = _what_ran(preset, None if stored else len(offsets), undone, sizes.rows, block)
    guarantee = _guarantee(run, recursion, stored, block if sketch else None)
    details = {"preset": preset, "epsilon": epsilon, "samples_per_item": items if stored else len(offsets)}
    details |= {"gamma": gamma, "rows": sizes.rows, "sketched_blocks": len(blocks) if sketch else 0}
    return Ranking(order, replace(guarantee, setting=setting), details=details | recursion.tally)


def _default_gamma(preset: str, items: int) -> float:
    if preset == "paper":
        return min(_PRACTICAL_GAMMA, math.log(_PAPER_BLOCK, items))
    return _PRACTICAL_GAMMA


def _make_pass(
    run: Run, slots: np.ndarray, offsets: np.ndarray, sizes: Sizes
) -> tuple[np.ndarray, Sketch | None]:
    """The margins of the samples, and the sketch. The pass also counts wins, if no earlier one has."""
    items = len(slots)
    make = partial(CappedSamples, slots, offsets, sizes.width, sizes.wide_width)
    growth = sizes.wide_width if WIDE_BYTES * sizes.wide_width > sizes.width else 0
    most_bytes = items * (CENSUS_BYTES_PER_ITEM + sizes.width + WIDE_BYTES * (growth + sizes.rows))
    entries = math.ceil(most_bytes / run.margin_bytes)
    if sizes.rows:
        both = run.fold(
            "sampling and sketching", lambda: Together(make(), Sketch(sizes.rows, run.seed, items)), entries
        )
        samples, sketch = both.first, both.second
    else:
        samples, sketch = run.fold("sampling", make, entries), None
    run.budget.note_peak(samples.peak_bytes + (sketch.nbytes if sketch else 0))
    return samples.take_margins(), sketch


def _as_matrix(table: np.ndarray, offsets: np.ndarray) -> Stored:
    """Where every offset was sampled: rearrange each row in place, from offsets to slots."""
    for slot, row in enumerate(table):
        margins = row[: len(offsets)].copy()
        row[:] = 0
        row[(slot + offsets) % len(table)] = margins
    return Stored(table)


def _additive_step_fits(run: Run, table: np.ndarray) -> bool:
    marked = min(len(table), additive_step.MOST_MARKED)
    return len(table) * additive_step.bytes_per_item(marked, table.itemsize) <= run.budget.spare


def _split(
    recursion: Recursion, evidence: Stored | Sampled, by_wins: np.ndarray, floor: float
) -> tuple[np.ndarray, list[slice]]:
    """The order after the recursion, and its unsolved blocks."""
    order = by_wins.copy()
    unsolved = recursion.recurse(evidence, order, floor)
    places = ranks_of(order)
    blocks = [slice(places[block[0]], places[block[0]] + len(block)) for block in unsolved]
    return order, blocks


def _order_blocks(order: np.ndarray, blocks: list[slice], sketch: Sketch, margin: float) -> None:
    """In place. Every block is judged against the same order, which the sketch had no part in."""
    places = ranks_of(order)
    for block in blocks:
        best = best_by_sketch if len(order[block]) <= MOST_ENUMERATED else search_by_sketch
        order[block] = best(sketch, places, order[block], margin)


def _what_ran(preset: str, samples: int | None, undone: bool, rows: int, block: int) -> str:
    held = "all arcs stored" if samples is None else f"{samples:,} samples an item"
    if undone:
        held += " (their moves did not clearly beat sorting by wins, and were undone)"
    how = "tried in every order" if block <= MOST_ENUMERATED else "searched"
    sketch = f"blocks of up to {block:,} {how} on a sketch of {rows:,} rows" if rows else "no sketch"
    return f"{preset} constants, {held}, {sketch}"


def _guarantee(run: Run, recursion: Recursion, stored: bool, sketched_block: int | None) -> Guarantee:
    if not run.census().tournament:
        return NOT_A_TOURNAMENT
    if not stored:
        return TOO_FEW_SAMPLES
    provable = recursion.constants.preset == "paper" and not recursion.tally["dense_blocks"]
    if sketched_block is None:
        return Guarantee("scheme") if provable else ONLY_BY_WINS
    if provable and sketched_block <= MOST_ENUMERATED:
        return Guarantee("scheme", caveat="this counts the probability, epsilon / n^2, that the sketch fails")
    return Guarantee("none", caveat="the sketch's rows or the cuts are fewer than the proof needs")
