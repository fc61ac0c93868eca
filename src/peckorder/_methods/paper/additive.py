"""The additive approximation on its own: one pass stores the arcs of a sample of items."""

import math

import numpy as np

from peckorder._core.guarantees import OPTIMAL, Guarantee
from peckorder._methods.outcome import Ranking
from peckorder._methods.paper import additive_step
from peckorder._methods.paper.constants import DEFAULT_EPSILON
from peckorder._passes.run import Run
from peckorder._summaries.samples import (
    PLACES_BYTES_PER_ITEM,
    Block,
    SamplePlaces,
    census_bytes_to_come,
    fold_samples,
)

# The members, the order by wins and the order found.
_ORDERS_BYTES = 20


def rank_additive(run: Run, epsilon: float = DEFAULT_EPSILON) -> Ranking:
    items, _ = run.items_and_passes("method 'additive'")
    if items < 2:
        return Ranking(np.arange(items), OPTIMAL)
    random = run.random()
    members = random.permutation(items)
    marked = math.ceil(min(items, additive_step.MOST_MARKED, 16 / epsilon))

    def needed(margin_bytes: int, cuts: int) -> int:
        step = additive_step.bytes_per_item(marked, margin_bytes, cuts)
        return items * (PLACES_BYTES_PER_ITEM + _ORDERS_BYTES + margin_bytes * marked + step)

    most = needed(run.margin_bytes, additive_step.MOST_CUTS)
    run.budget.require(most + census_bytes_to_come(run), "method 'additive'")
    layout = SamplePlaces(items, [Block(members, marked)])
    table = fold_samples(run, "sampling", layout).table
    order = run.census().order_by_wins()
    margins = table[layout.places[order, 1]]
    placed = additive_step.additive_order(margins, order, members[:marked], epsilon, random)
    run.budget.note_peak(needed(table.itemsize, placed.cuts))
    return Ranking(
        placed.order,
        Guarantee("none", caveat="the samples and cuts are far fewer than the proof needs"),
        details={
            "epsilon": epsilon,
            "marked": marked,
            "cuts": placed.cuts,
            "placement": placed.placement,
        },
    )
