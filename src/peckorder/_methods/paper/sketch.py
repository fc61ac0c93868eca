"""One pass into an l1 sketch, then every order is tried (Chakrabarti, Ghosh, McGregor and Vorotnikova)."""

import math
from functools import partial

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.guarantees import NOT_A_TOURNAMENT, OPTIMAL, Guarantee
from peckorder._core.option_names import option
from peckorder._methods.outcome import Ranking
from peckorder._methods.paper.constants import DEFAULT_EPSILON
from peckorder._methods.paper.l1_sketch import Sketch
from peckorder._methods.paper.sketch_search import best_by_sketch, margin_bound, proved_rows
from peckorder._passes.run import Run

MOST_ITEMS = 9
_LEAST_EPSILON = 0.02
_FAILURE = 0.1


def rank_sketch(run: Run, epsilon: float = DEFAULT_EPSILON) -> Ranking:
    items, _ = run.items_and_passes("method 'sketch'")
    if items > MOST_ITEMS or epsilon < _LEAST_EPSILON:
        raise InputError(
            f"method 'sketch' tries every order, so it takes at most {MOST_ITEMS} items and an epsilon from "
            f"{_LEAST_EPSILON} up; this is {items:,} items at {epsilon:g}. "
            f"Use {option('method', 'one-pass')} or {option('method', 'ptas')}."
        )
    order = np.arange(items)
    if items < 2:
        return Ranking(order, OPTIMAL)
    rows = proved_rows(epsilon, math.factorial(items), _FAILURE)
    nbytes = 8 * rows * (items**2 + 3)  # a column for each swap, the sketch, and two copies of it
    run.budget.require(nbytes, "method 'sketch'")
    sketch = run.fold("sketching", partial(Sketch, rows, run.seed))
    run.budget.note_peak(nbytes)
    guarantee = (
        Guarantee("likely", 1 + epsilon, 1 - _FAILURE) if run.census().tournament else NOT_A_TOURNAMENT
    )
    best = best_by_sketch(sketch, order, order, margin_bound(run.census()))
    return Ranking(best, guarantee, details={"epsilon": epsilon, "rows": rows})
