"""What can be done to each component, to improve its order or raise its bound. `schedule` says when."""

import math
import sys
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from peckorder._methods.outcome import Stopped
from peckorder._methods.search.bounding import Bounder, Cuts
from peckorder._methods.search.component import Component, Totals
from peckorder._methods.search.instance import Instance
from peckorder._methods.search.prefixes import prove_by_prefixes
from peckorder._methods.search.problem import Bookmark, Effort, Problem, Report, Resources
from peckorder._methods.search.resuming import SavedSearch
from peckorder._methods.search.splitting import Split

# Is told the share of a search that is done, if that is known, and the least cost so far.
Show = Callable[[float | None, float], None]
# As `Problem.improve`.
Search = Callable[[np.ndarray, float, Effort, Resources, Report, Bookmark | None], np.ndarray]
# Gives a search that suits a long effort better than the problem's own, if there is one.
LongSearch = Callable[[Problem, Effort, Resources], Search | None]


class Solution(NamedTuple):
    """An order and its cost. No order that is allowed costs less than `bound`."""

    order: np.ndarray
    cost: float
    bound: float
    stopped: Stopped

    @property
    def proved(self) -> bool:
        """With fractional weights this holds to within rounding, and `bound` may fall just short."""
        return self.stopped == "optimal"


class Solver:
    """The components, and their total `cost` and `bound`. It is `finished` once those are within `gap`."""

    def __init__(
        self,
        instance: Instance,
        resources: Resources,
        gap: float | None = None,
        show: Show = lambda done, cost: None,
        saved: SavedSearch | None = None,
        long_search: LongSearch = lambda problem, effort, resources: None,
    ) -> None:
        self.instance, self.resources, self.gap, self._show = instance, resources, gap, show
        self.clock, self._saved, self._long_search = resources.clock, saved, long_search
        self.split = Split(instance, resources)
        self.components = self.split.components
        self.bounders = {
            component: Bounder(component, resources, partial(self.polish, component))
            for component in self.components
        }
        self._settled = instance.unavoidable + self.split.settled
        self._totals = Totals(self._settled + self.split.unsearched, self._settled)
        # Sums of fractions are rounded, once for each row at worst, and the bound gives that much up.
        self._safe_share = 1 if instance.integral else 1 - 2 * sys.float_info.epsilon * (instance.rows + 256)
        for component in self.components:
            component.count_in(self._totals)

    @property
    def cost(self) -> float:
        return self._totals.cost

    @property
    def bound(self) -> float:
        return self._safe_share * self._totals.bound

    @property
    def excess(self) -> float:
        """How far the cost must fall for the gap asked for to be proved."""
        return math.inf if self.gap is None else self.cost - (1 + self.gap) * self.bound

    @property
    def finished(self) -> bool:
        return self._should_stop() or all(component.proved for component in self.components)

    def shares(self, effort: Effort) -> Iterator[tuple[Component, Effort]]:
        """The unproved components, which divide the effort by size. Seconds left over are passed on."""
        unproved = [component for component in self.components if not component.proved]
        total = left = sum(component.problem.items for component in unproved)
        timed = effort.seconds < math.inf
        kept_back = self.clock.left - effort.seconds if timed else 0
        for component in unproved:
            items = component.problem.items
            seconds = (self.clock.left - kept_back) * items / left if timed else math.inf
            if seconds <= 0 or self._should_stop():
                return
            yield component, Effort(effort.work * items / total, seconds)
            left -= items

    def improve(self, component: Component, effort: Effort, long: bool = False) -> None:
        """Search for a cheaper order. `long` says that this is the main search, and not a first look."""
        if component.proved or self._should_stop():
            return
        others, goal = self.cost - component.cost, max(component.goal, component.cost - self.excess)

        def report(cost: float, done: float) -> None:
            self._show(done, others + cost)

        search = self._long_search(component.problem, effort, self.resources) if long else None
        searching = partial(
            search or component.problem.improve, component.order, goal, effort, self.resources, report
        )
        if self._saved:
            self._saved.improve(component, goal, effort, self.resources, searching, lambda: self.split.order)
        else:
            component.offer(searching(None))

    def polish(self, component: Component, order: np.ndarray) -> None:
        """Descend from the order, and keep the outcome if it is the best yet."""
        order = component.allowed(order)
        component.problem.polish(order, self.resources)
        component.offer(order)

    def raise_bound(self, component: Component, effort: Effort, cuts: Cuts = "if narrow") -> None:
        """Run the multipliers, or what is affordable in their place. They are held until `release`."""
        if not component.proved and not self._should_stop():
            self._show(None, self.cost)
            self.bounders[component].run(effort, self._within_gap, cuts)

    def release(self, component: Component, keep_if_small: bool = False) -> None:
        """Free the component's multipliers, unless they are to be resumed and leave ample memory."""
        bounder = self.bounders[component]
        ample = self.resources.budget.spare >= 3 * bounder.size.multiplier_bytes
        if not (keep_if_small and ample) or component.proved:
            bounder.release()

    def branch_and_cut(self, component: Component, effort: Effort) -> None:
        """Go on from the multipliers with the simplex method, if they are held and there is the memory."""
        bounder = self.bounders[component]
        if component.proved or not bounder.multipliers or self._should_stop():
            return
        from peckorder._methods.search.branch_and_cut import BranchAndCut  # which imports HiGHS

        start = bounder.multipliers, bounder.numbering
        offer = partial(self.polish, component)
        BranchAndCut(component, *start, self.resources, offer, self._within_gap).solve(effort)

    def try_prefixes(self, component: Component, work: float) -> None:
        if not self._should_stop():
            prove_by_prefixes(component, work, self.resources)

    def finish(self) -> Solution:
        """The best order found, with its tiers not yet sorted out."""
        for bounder in self.bounders.values():
            bounder.release()
        # Added afresh, as running totals of fractions gather rounding errors.
        costs, bounds = [self._settled, self.split.unsearched], [self._settled]
        self._totals.cost = math.fsum(costs + [component.cost for component in self.components])
        self._totals.bound = math.fsum(bounds + [component.bound for component in self.components])
        order = self.split.order
        if self._saved:
            self._saved.save(order, ended=not self.clock.interrupted)
        return Solution(order, self.cost, self.bound, self._stopped())

    def _stopped(self) -> Stopped:
        if not self.split.unsearched and all(component.proved for component in self.components):
            return "optimal"
        if self._within_gap():
            return "gap"
        if self.clock.interrupted:
            return "interrupted"
        return "time" if self.clock.timed and (self.gap is None or not self.clock.left) else "effort"

    def _should_stop(self) -> bool:
        return not self.clock.left or self._within_gap()

    def _within_gap(self) -> bool:
        return self.gap is not None and (bound := self.bound) > 0 and (self.cost - bound) / bound <= self.gap
