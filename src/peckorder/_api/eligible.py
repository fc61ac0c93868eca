"""The option `min_games`: which items have played enough to be ranked."""

from collections.abc import Hashable

import numpy as np

from peckorder._core.errors import whole_number
from peckorder._core.orders import ROUNDING
from peckorder._passes.restricted import restricted
from peckorder._passes.run import Run
from peckorder._passes.runner import Runner


def eligible_items(whole: Run, min_games: int) -> np.ndarray:
    """A mask by id. Games are counted once, over the whole input, which takes a pass."""
    least = whole_number("min_games", min_games, 0)
    # Shares of a win add up to whole games only to within rounding.
    return whole.games() >= least * (1 - ROUNDING)


def among_eligible(runner: Runner, min_games: int | None) -> Runner:
    return runner if min_games is None else restricted(runner, eligible_items(Run(runner), min_games))


def without_items(runner: Runner, excluded: list[Hashable]) -> Runner:
    """The labels must be known."""
    left_out = set(excluded)
    return restricted(runner, np.array([label not in left_out for label in runner.source.labels or ()], bool))
