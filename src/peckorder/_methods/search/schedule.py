"""The order in which a solver's steps are taken, and the effort that each gets.

1. `_begin`: every component gets a descent, and then a packing of cycles. Those of few items are solved.
2. `_try_to_prove`: a short search, the bound and a brief try for a proof, as the component's `_Plan` says.
3. The long search, which ends once the order meets the bound; and a packing on the order that it found.
4. `_prove`: cuts and branching, for as long as the effort lasts.

`search` takes steps 1 to 3, and repeats the last two to close a gap. `exact` goes on to step 4.
"""

import math
from typing import NamedTuple

from peckorder._core.clock import Clock
from peckorder._graph import few_items
from peckorder._methods.search import prefixes
from peckorder._methods.search.bounding import Bounder
from peckorder._methods.search.component import Component
from peckorder._methods.search.large import LargeProblem
from peckorder._methods.search.problem import Effort, Problem
from peckorder._methods.search.solver import Solver

# The search's default work: in all, and at most for each pair of a component's items.
_WORK, _WORK_PER_PAIR = 3e9, 1e5
# A packing's work: this much, and more for each dense pair. With a limit, this share of the time.
_PACKING_WORK, _PACKING_WORK_PER_PAIR, _PACKING_SHARE = 5e8, 80, 0.1
# A sparse component with more pairs than this is packed only once.
_REPACKED_PAIRS = 1_500_000
# The bound takes its shares of the same work, but of no less than this for a small component.
_LEAST_BOUND_WORK = 6e8
# However many components share the work, a try by prefixes has this much: a proof spares a longer search.
_LEAST_PREFIX_WORK = 2e7
# Shares of the work: for the short search, and for each of the bound and a try for a proof.
_FIRST_LOOK, _BOUND = 0.05, 0.33
# Under a time limit, all of those have the first share of the time, and the short search the second of that.
_TIMED_BOUND, _TIMED_LOOK = 0.3, 0.15
# The short search has at most this much work for each pair of items, and this many sweeps besides.
_LOOK_WORK_PER_PAIR, _LOOK_SWEEPS = 4e3, 20
# Branch and cut is tried on components with at most this many decided pairs, or on larger ones that are
# so thinly linked that single moves do poorly.
_CHEAP_PAIRS, _CHEAP_THIN_PAIRS, _THIN_PAIRS_PER_ITEM = 5_000, 100_000, 4
# Once the bounds have converged, a gap is given up if a search gains less than this share of what is missing.
_PROMISING = 0.25
# Under a shorter limit than this, the default search could take most of `exact`'s time; it gets a share.
_SHORT_LIMIT, _SEARCH_SHARE = 10, 0.4


def default_effort() -> Effort:
    return Effort(work=_WORK)


def search(solver: Solver) -> None:
    """For the method `search`: until the gap that was asked for, the time limit or the default effort."""
    _begin(solver)
    if solver.gap is not None:
        _close_gap(solver)
    elif solver.clock.timed:
        _bound_and_improve(solver, Effort(seconds=solver.clock.left))
    else:
        _bound_and_improve(solver, default_effort())


def search_and_prove(solver: Solver) -> None:
    """For the method `exact`."""
    clock = solver.clock
    _begin(solver)
    effort = Effort(seconds=_SEARCH_SHARE * clock.left) if clock.left < _SHORT_LIMIT else default_effort()
    _bound_and_improve(solver, effort, more_may_follow=True)
    # With a limit, a second round gives the time that easy components left over to the hard ones.
    for _ in range(2 if clock.timed else 1):
        for component, share in solver.shares(Effort(seconds=clock.left)):
            _prove(solver, component, share)
    if clock.timed:  # what is still open is beyond the memory or the solver's tolerances
        for component, share in solver.shares(Effort(seconds=clock.left)):
            solver.improve(component, share)


def solve(solver: Solver, effort: Effort) -> None:
    """For one of many small problems, where a proof is expected. The long search is a third as long."""
    _begin(solver)
    for component, share in solver.shares(effort):
        allowance = _Allowance(share, solver.clock)
        first_try = Effort(min(share.work, _WORK), share.seconds * _TIMED_BOUND)
        _try_to_prove(solver, component, first_try)
        solver.improve(component, _suited(component, Effort(first_try.work * _BOUND, first_try.seconds)))
        _prove(solver, component, allowance.part(work=_BOUND))
        solver.release(component)


def search_hastily(solver: Solver) -> None:
    """For one of many resamples: a short search, and no bounds."""
    _begin(solver, packing=False)
    for component, effort in solver.shares(default_effort()):
        solver.improve(component, _suited(component, effort).share(_FIRST_LOOK))


class _Allowance:
    """An effort whose seconds run from now."""

    def __init__(self, effort: Effort, clock: Clock) -> None:
        self._work, self._clock, self.timed = effort.work, clock, effort.seconds < math.inf
        self._kept_back = clock.left - effort.seconds

    def part(self, work: float = 1.0, seconds: float = 1.0) -> Effort:
        """These shares of all the work, and of the seconds that are left."""
        left = max(0, self._clock.left - self._kept_back) if self.timed else math.inf
        return Effort(work * self._work, seconds * left)


class _Plan(NamedTuple):
    """Which of the steps towards a quick proof suit a component. The bound itself always does."""

    early_lp: bool
    short_search: bool
    prefixes: bool
    branching: bool


def _plan(problem: Problem, bounder: Bounder, allowance: _Allowance) -> _Plan:
    few = problem.items <= prefixes.MOST_ITEMS
    thin = problem.pairs <= min(_CHEAP_THIN_PAIRS, _THIN_PAIRS_PER_ITEM * problem.items)
    branching = not few and (thin or problem.pairs <= _CHEAP_PAIRS)
    # Multipliers start from an order, so a better one pays only before they do.
    starting = not bounder.multipliers and bounder.multipliers_suit(allowance.part(work=_BOUND).most_work)
    short_search = starting and not isinstance(problem, LargeProblem)
    # A small LP often gives the best order too, and then no search is compiled.
    early_lp = short_search and branching and bounder.size.dense
    return _Plan(early_lp, short_search, few, branching)


def _begin(solver: Solver, packing: bool = True) -> None:
    """All descents come first: under a short limit, a good order of each component matters more than a bound.

    A large problem gets none, as it starts from its own order.
    """
    largest = solver.components[-1:]
    for component in solver.components:
        if not isinstance(component.problem, LargeProblem) and (solver.clock.left or component in largest):
            solver.polish(component, component.order.copy())
    for component in solver.components:
        if packing:
            _pack(solver, component)
        if component.problem.items <= few_items.MOST_ITEMS and solver.clock.left:
            solver.try_prefixes(component, math.inf)


def _bound_and_improve(
    solver: Solver, effort: Effort, scale: float = 1.0, more_may_follow: bool = False
) -> None:
    """Steps 2 and 3 for every component, with `scale` times the work."""
    allowance = _Allowance(effort, solver.clock)
    for component, share in solver.shares(allowance.part(seconds=_TIMED_BOUND)):
        if not allowance.timed:
            share.work = min(share.work, max(_LEAST_BOUND_WORK, _most_work(component.problem)))
        _try_to_prove(solver, component, Effort(scale * share.work, share.seconds))
        solver.release(component, keep_if_small=more_may_follow)
    for component, share in solver.shares(allowance.part()):
        solver.improve(component, _suited(component, share).share(scale), long=True)
        bounder = solver.bounders[component]
        if (bounder.size.dense or bounder.size.pairs <= _REPACKED_PAIRS) and not bounder.converged:
            _pack(solver, component)


def _close_gap(solver: Solver) -> None:
    """Bound and search by turns, doubling the effort each time, until the gap is proved or neither gains."""
    scale = 1.0
    while not solver.finished:
        before = solver.cost
        _bound_and_improve(solver, default_effort(), scale, more_may_follow=True)
        converged = all(
            component.proved or solver.bounders[component].converged for component in solver.components
        )
        if converged and scale > 1 and before - solver.cost <= _PROMISING * max(0, solver.excess):
            return
        scale *= 2


def _pack(solver: Solver, component: Component) -> None:
    if component.proved or not solver.clock.left:
        return
    bounder, work = solver.bounders[component], _PACKING_WORK
    if bounder.size.dense:
        work += _PACKING_WORK_PER_PAIR * bounder.size.variables
    bounder.pack(Effort(work, _PACKING_SHARE * solver.clock.left * solver.resources.threads).most_work)


def _try_to_prove(solver: Solver, component: Component, effort: Effort) -> None:
    problem, bounder = component.problem, solver.bounders[component]
    if bounder.converged:
        return
    allowance = _Allowance(effort, solver.clock)
    plan = _plan(problem, bounder, allowance)
    if plan.early_lp:
        solver.raise_bound(component, allowance.part(_FIRST_LOOK, _TIMED_LOOK), cuts="never")
    if plan.short_search:
        look = allowance.part(_FIRST_LOOK, _TIMED_LOOK)
        enough = _LOOK_WORK_PER_PAIR * problem.items**2 / 2 + _LOOK_SWEEPS * problem.sweep_work
        solver.improve(component, Effort(min(look.work, enough), look.seconds))
    if plan.prefixes:
        trying = allowance.part(_BOUND, seconds=0.5)
        trying.work = min(max(trying.work, _LEAST_PREFIX_WORK), _WORK)
        solver.try_prefixes(component, trying.most_work)
    solver.raise_bound(component, allowance.part(_BOUND, seconds=0.5 if plan.branching else 1))
    if plan.branching and (allowance.timed or bounder.gap_is_narrow):
        solver.branch_and_cut(component, allowance.part(_BOUND))


def _prove(solver: Solver, component: Component, effort: Effort) -> None:
    """Try each way to a proof in turn. They share the seconds, and each may do all of the work."""
    allowance = _Allowance(effort, solver.clock)
    if component.problem.items <= prefixes.MOST_ITEMS:
        solver.try_prefixes(component, effort.most_work)
    solver.raise_bound(component, allowance.part(), cuts="always")
    solver.branch_and_cut(component, allowance.part())
    solver.release(component, keep_if_small=True)


def _suited(component: Component, effort: Effort) -> Effort:
    """The work is less for a small component, and more for one whose search asks for more."""
    if effort.work == math.inf:
        return effort
    return Effort(max(min(effort.work, _most_work(component.problem)), component.problem.default_work))


def _most_work(problem: Problem) -> float:
    return _WORK_PER_PAIR * problem.items**2 / 2
