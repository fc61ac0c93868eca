"""Kenyon and Schudy's scheme, which holds every arc: local search once, then cuts and additive steps."""

from dataclasses import replace

import numpy as np

from peckorder._core.guarantees import NOT_A_TOURNAMENT, SORTED_BY_WINS, Guarantee
from peckorder._methods.outcome import Ranking
from peckorder._methods.paper import additive_step
from peckorder._methods.paper.constants import DEFAULT_EPSILON, ONLY_BY_WINS, choose_constants
from peckorder._methods.paper.held_margins import Stored
from peckorder._methods.paper.moves import improve_exactly
from peckorder._methods.paper.recurse import Recursion, random_cut, solve_leaf
from peckorder._passes.run import Run
from peckorder._summaries.samples import census_bytes_to_come, sample_every_pair

# The guarantee is in expectation, so the best of several runs is kept.
_REPEATS = 3
_ORDERS_BYTES_PER_ITEM = 4 * (_REPEATS + 1)


def rank_kenyon_schudy(run: Run, epsilon: float = DEFAULT_EPSILON, preset: str = "practical") -> Ranking:
    items, _ = run.items_and_passes("method 'kenyon-schudy'")
    step_bytes = additive_step.bytes_per_item(min(items, additive_step.MOST_MARKED), run.margin_bytes)
    needed = items * (run.margin_bytes * items + step_bytes + _ORDERS_BYTES_PER_ITEM)
    run.budget.require(needed + census_bytes_to_come(run), "method 'kenyon-schudy'")
    stored = Stored(sample_every_pair(run, items))
    run.budget.keep(stored.margins.nbytes + _ORDERS_BYTES_PER_ITEM * items)
    constants = choose_constants(preset, epsilon, items, items)
    recursion = Recursion(constants, run.random(), run.budget.note_peak)
    start = run.census().order_by_wins()
    improve_exactly(stored.margins, start)
    orders = [start.copy() for _ in range(_REPEATS)]
    for order in orders:
        divide_and_conquer(recursion, stored, order)
    if not run.census().tournament:
        proved = NOT_A_TOURNAMENT
    elif preset != "paper":
        proved = ONLY_BY_WINS
    elif recursion.tally["dense_blocks"]:
        proved = replace(SORTED_BY_WINS, caveat="1 + epsilon is not proved, as dense blocks got few cuts")
    else:
        proved = Guarantee("scheme")
    details = {"preset": preset, "epsilon": epsilon} | recursion.tally
    return Ranking(
        min(orders, key=stored.cost), replace(proved, setting=f"{preset} constants"), details=details
    )


def divide_and_conquer(recursion: Recursion, stored: Stored, order: np.ndarray) -> None:
    """Reorder in place, with no further single moves."""
    if len(order) <= recursion.constants.leaf:
        order[:] = solve_leaf(stored.margins, order)
        recursion.tally["exact_leaves"] += 1
    elif recursion.dense(stored, order):
        recursion.tally["dense_blocks"] += 1
        recursion.keep_better(stored, order, recursion.place(stored, order))
    else:
        recursion.tally["cuts"] += 1
        for side in np.split(order, [random_cut(len(order), recursion.random)]):
            divide_and_conquer(recursion, stored, side)
