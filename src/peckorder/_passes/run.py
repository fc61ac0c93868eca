"""One run over one input: its census, its cap on passes, and its seed."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Literal

import numpy as np

from peckorder._core.budget import Budget
from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.randomness import seeded
from peckorder._core.required import Required
from peckorder._passes.census import Census, take_census
from peckorder._passes.folding import S
from peckorder._passes.runner import Runner
from peckorder._passes.ties import TiedPairs


@dataclass
class Run:
    runner: Runner
    # The most passes that finding the order may take.
    passes: int | None = None
    seed: int = 0
    # Whether one pass beyond `passes` may be spent on the final order's cost.
    score: bool = True
    started: float = field(default_factory=time.perf_counter)
    # What the order must obey. Only the methods that say so in their table can.
    required: Required | None = None
    # The standard deviation of a fixed prior for the ratings; None for the prior that fades.
    prior: float | None = None
    # Ratings that only guide an order need no errors, and those that nobody asked for get cheap ones at most.
    rating_errors: Literal["none", "if cheap", "always"] = "none"
    _census: Census | None = None
    _ties: TiedPairs | None = None

    @property
    def budget(self) -> Budget:
        return self.runner.budget

    @property
    def margin_bytes(self) -> int:
        """The most that a stored margin can take. Until a pass has shown the weights, that is a float's."""
        return 1 if self._census is not None and self._census.tournament else 8

    def census(self) -> Census:
        """Taken on the first call, which is a pass."""
        if self._census is None:
            self._census = take_census(self.runner)
        return self._census

    def tied_pairs(self, most_bytes: float = 0) -> TiedPairs:
        """Each item's weight of ties and, if they fit in `most_bytes`, the pairs. They are read once."""
        if self._ties is None or (most_bytes and self._ties.most_bytes == 0):
            self._ties = self.runner.fold_ties(partial(TiedPairs, self.census().items, most_bytes))
        return self._ties

    @property
    def ties_are_costly(self) -> bool:
        """Whether reading the ties would take a further pass through the caller's code."""
        source = self.runner.source
        return self._ties is None and source.volatile and source.description.ties > 0

    def games(self) -> np.ndarray:
        """Each item's weight of wins, ties and losses."""
        return self.census().wins + self.census().losses + self.tied_pairs().by_item

    def fold(self, purpose: str, make: Callable[[], S], margins: int = 0) -> S:
        """A pass, shared with the census if that is still to be taken.

        `margins` counts the summary's entries that may widen, so that all threads' copies still fit.
        """
        fitting = self.budget.spare / max(1, margins * self.margin_bytes)
        copies = int(max(1, min(self.runner.threads, fitting)))
        if self._census is not None:
            return self.runner.run(purpose, make, most_copies=copies)
        self._census = take_census(self.runner, make, copies)
        summary, self._census.companion = self._census.companion, None
        return summary

    def passes_left(self, default: int) -> int:
        """Passes still allowed, out of the cap or else out of `default` in all."""
        return (default if self.passes is None else self.passes) - self.runner.passes

    def random(self) -> np.random.Generator:
        return seeded(self.seed)

    def items_and_passes(self, what: str) -> tuple[int, int | None]:
        """The number of items, and the passes left if they are capped. Text spends a pass on its labels."""
        if self.runner.source.labels is None:
            self.census()
        items = len(self.runner.source.labels or ())
        if self.passes is not None and self.passes_left(0) < 1 < items:
            raise InputError(
                f"{what} needs one pass after the one that finds the labels. "
                f"Give {option('passes', 2)} or more."
            )
        return items, None if self.passes is None else self.passes_left(0)
