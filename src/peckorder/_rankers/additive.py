"""The additive approximation on its own: one pass stores the arcs of a sample of items."""

import math
from functools import partial

import numpy as np

from peckorder._rankers.job import Job, Ranking
from peckorder._rankers.scheme import additive
from peckorder._summaries.samples import LAYOUT_BYTES_PER_ITEM, Block, Layout, Samples


def rank_additive(job: Job) -> Ranking:
    items, _ = job.items_and_passes("method 'additive'")
    if items < 2:
        return Ranking(np.arange(items), "nothing to order")
    random = job.random()
    members = random.permutation(items)
    marked = math.ceil(min(items, additive.MOST_MARKED, 16 / job.epsilon))
    working = items * (LAYOUT_BYTES_PER_ITEM + additive.bytes_per_item(marked))
    job.require_memory(working + job.margin_bytes * items * marked, "additive")
    layout = Layout(items, [Block(members, marked)])
    table = job.run("sampling", partial(Samples, layout), layout.entries).table
    job.runner.hold(working + table.nbytes)
    order = job.survey().order_by_wins()
    margins = table[layout.places[order, 1]]
    placed = additive.additive_order(margins, order, members[:marked], job.epsilon, random)
    return Ranking(
        placed.order,
        "no proved ratio: the samples and cuts are far fewer than the proof needs",
        details={
            "epsilon": job.epsilon,
            "marked": marked,
            "cuts": placed.cuts,
            "placement": placed.placement,
        },
    )
