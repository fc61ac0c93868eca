"""Raising one component's lower bound, by the strongest means that the work and the memory allow."""

import contextlib
import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

import numpy as np

from peckorder._bounds.blocks import bound_in_blocks, plan_blocks
from peckorder._bounds.constraints import Constraints
from peckorder._bounds.multipliers import Multipliers
from peckorder._bounds.sizing import Size
from peckorder._methods.search.component import LP_TOLERANCE, Component
from peckorder._methods.search.problem import Effort, Resources

if TYPE_CHECKING:
    from peckorder._bounds.certificate import Certificate

# The multipliers are judged, and cuts sought, once in this many rounds.
_ROUNDS_PER_CHECK = 3
# A bound has stalled if it has lately closed less than this share of the gap that is left.
_STALL = 0.02
# "Lately" is the last quarter of the checks, and at least this many of them.
_LEAST_CHECKS = 5
# Multipliers that need more work than this to pass a packing are not waited for.
_OUT_OF_REACH = 6e10
_MUCH_MORE = 3
# Blocks are given work, not seconds. On a slow or busy machine they end at this multiple of their time.
_OVERRUN = 1.5
# The LP's values are rounded to an order if no more than this share of the cost is on fractional ones.
_NEARLY_WHOLE = 0.5
# A gap of up to this share of the cost is narrow: cuts or branching may well close it.
_NARROW = 0.02
# Longer cuts would slow the multipliers down more than they help.
_LONGEST_CUT = 100

# When to go on to cuts, once the multipliers have stalled.
Cuts = Literal["never", "if narrow", "always"]


class Bounder:
    """It raises the component's bound, and hands the orders that it comes upon to `offer`.

    While `multipliers` is held, a later call carries on from it. Its items are numbered by `numbering`.
    `converged` says that more effort of the same kind would gain little. With a `certificate` to keep
    the evidence, `run` always uses the multipliers, as blocks leave none.
    """

    def __init__(
        self,
        component: Component,
        resources: Resources,
        offer: Callable[[np.ndarray], None],
        certificate: "Certificate | None" = None,
    ) -> None:
        self._component, self._resources, self._offer = component, resources, offer
        self._certificate = certificate
        self.size = Size(component.problem.items, component.problem.pairs)
        self.multipliers: Multipliers | None = None
        self.numbering, self.converged = component.order, False
        self._reservation = contextlib.ExitStack()
        self._history: list[float] = []
        self._cutting, self._next_rounding = False, 0.0
        # The work and the order's cost at the last packing.
        self._packed = 0.0, math.inf

    @property
    def gap_is_narrow(self) -> bool:
        return self._component.bound >= (1 - _NARROW) * self._component.cost

    def multipliers_suit(self, work: float) -> bool:
        """Whether the whole component's multipliers fit in memory, and would repay this much work."""
        fits = self.size.multiplier_bytes <= self._resources.budget.spare
        return self.multipliers is not None or (fits and self.size.multiplier_work <= work)

    def pack(self, work: float, stop: np.ndarray | None = None) -> None:
        """Pack cycles greedily, unless that was done with as much work and as good an order."""
        if work > self._packed[0] or self._component.cost < self._packed[1]:
            self._packed = work, self._component.cost
            stop = self._resources.clock.stop if stop is None else stop
            self._bound_blocks(work, stop, with_multipliers=False)

    def run(self, effort: Effort, done: Callable[[], bool], cuts: Cuts) -> None:
        """Work until the effort is spent, the bound has converged, or `done()`."""
        if self._certificate or self.multipliers_suit(effort.most_work):
            self._run_multipliers(effort, done, cuts)
        else:
            with self._resources.clock.stop_within(_OVERRUN * effort.seconds) as stop:
                self._run_blocks(effort.most_work, done, stop)

    def release(self) -> None:
        self.multipliers = None
        self._reservation.close()

    def _run_blocks(self, work: float, done: Callable[[], bool], stop: np.ndarray) -> None:
        """Pack again given much more work than before, and run the multipliers on blocks if affordable."""
        before, needed = self._component.bound, self.size.multiplier_work
        waiting = needed <= _OUT_OF_REACH and work < 4 * needed
        work = min(work, _OUT_OF_REACH)
        tried = work >= _MUCH_MORE * self._packed[0] or work == _OUT_OF_REACH
        if tried:
            self.pack(work, stop)
        if 2 * needed <= work and not done():
            self._bound_blocks(work, stop, with_multipliers=True)
        gain, gap = self._component.bound - before, self._component.cost - before
        self.converged = tried and not waiting and gain < _STALL * gap

    def _bound_blocks(self, work: float, stop: np.ndarray, with_multipliers: bool) -> None:
        component, resources = self._component, self._resources
        margins, spare = component.problem.margins, resources.budget.spare
        if blocks := plan_blocks(margins, self.size, component.order, work, spare, with_multipliers):
            at_once = int(min(resources.threads, len(blocks.members), spare / blocks.nbytes))
            resources.budget.note_peak(at_once * blocks.nbytes)
            workers = resources.pool.map, at_once, stop
            component.raise_bound(bound_in_blocks(margins, component.order, blocks, work, *workers))

    def _run_multipliers(self, effort: Effort, done: Callable[[], bool], cuts: Cuts) -> None:
        resources, end = self._resources, time.perf_counter() + effort.seconds
        most_work = effort.work + (self.multipliers.work if self.multipliers else 0)
        self._reservation.close()
        multipliers = self.multipliers = self.multipliers or self._start(effort.most_work)
        self.converged = False  # to be judged afresh, as the gap may have narrowed
        while not (self.converged or self._component.proved or done()):
            if multipliers.work >= most_work or time.perf_counter() >= end or not resources.clock.left:
                if multipliers.rounds and resources.clock.left:
                    multipliers.tighten()
                break
            checking = (multipliers.rounds + 1) % _ROUNDS_PER_CHECK == 0
            multipliers.advance(resources.pool.map, self._find_cuts(multipliers) if checking else None)
            if checking and resources.clock.left:
                self._check(multipliers, cuts)
        self._component.raise_bound(multipliers.bound, LP_TOLERANCE)
        resources.budget.note_peak(multipliers.peak_bytes)
        self._reservation.enter_context(resources.budget.reserve(multipliers.nbytes))

    def _start(self, work: float) -> Multipliers:
        resources = self._resources
        self.numbering = self._component.order
        self._history, self._cutting, self._next_rounding = [], False, 0.0
        relaxation = self.size.relaxation(self._component.problem.margins.among(self.numbering))
        limits = work, resources.budget.spare, resources.clock.stop
        return resources.call(Multipliers, relaxation, *limits, self._certificate)

    def _check(self, multipliers: Multipliers, cuts: Cuts) -> None:
        """Take the bound, try the LP's values as an order, and on a stall move on to cuts or stop."""
        component, history = self._component, self._history
        history.append(multipliers.evaluate())
        component.raise_bound(multipliers.bound, LP_TOLERANCE)
        lately = max(_LEAST_CHECKS, len(history) // 4)
        stalled = len(history) > lately + 2 and (
            max(history[-lately:]) - max(history[1:-lately]) <= _STALL * (component.cost - multipliers.bound)
        )
        if not component.proved and (stalled or multipliers.rounds >= self._next_rounding):
            self._next_rounding = 1.3 * multipliers.rounds
            self._round(multipliers)
        may_cut = cuts == "always" or (cuts == "if narrow" and self.gap_is_narrow)
        if stalled and may_cut and not self._cutting:
            self._cutting = True
            history.clear()
        else:
            self.converged = stalled

    def _round(self, multipliers: Multipliers) -> None:
        relaxation, values = multipliers.relaxation, multipliers.values
        doubtful = (relaxation.costs * np.minimum(values, 1 - values)).sum()
        if doubtful <= _NEARLY_WHOLE * self._component.cost and multipliers.rounds > _ROUNDS_PER_CHECK:
            self._offer(self.numbering[relaxation.order_from(values)])
            multipliers.work += 10 * self._component.problem.sweep_work

    def _find_cuts(self, multipliers: Multipliers) -> Constraints | None:
        if not self._cutting:
            return None
        from peckorder._bounds.cutting_planes import zero_half_cuts  # which imports SciPy

        random = np.random.default_rng(multipliers.rounds)
        cuts, work = zero_half_cuts(
            multipliers.constraints, multipliers.values, random, self._resources.budget, self._certificate
        )
        multipliers.work += work
        return cuts.only(cuts.lengths <= _LONGEST_CUT)
