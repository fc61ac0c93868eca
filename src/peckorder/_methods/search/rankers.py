"""The methods `search` and `exact`: from a run to a solver, and on to a ranking."""

import contextlib
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from peckorder._core.clock import Clock
from peckorder._core.guarantees import OPTIMAL, Guarantee, no_worse_than_wins
from peckorder._core.option_names import option
from peckorder._core.scratch import make_room
from peckorder._methods.outcome import Ranking
from peckorder._methods.search import schedule
from peckorder._methods.search.loading import load_instance
from peckorder._methods.search.merging import merging_search
from peckorder._methods.search.problem import working
from peckorder._methods.search.resuming import SavedSearch
from peckorder._methods.search.solver import Solution, Solver
from peckorder._passes.run import Run
from peckorder._ratings.bradley_terry import Ratings
from peckorder._ratings.tie_breaking import nearest_to_ratings


def rank_search(run: Run, time_limit: float | None = None, gap: float | None = None) -> Ranking:
    if run.census().items < 2:
        return Ranking(run.census().order_by_wins(), OPTIMAL, cost=0.0)
    with solving(run, "search", time_limit, gap) as (solver, ratings):
        schedule.search(solver)
        return _ranking(run, solver, ratings)


def rank_exact(run: Run, time_limit: float | None = None, gap: float | None = None) -> Ranking:
    if run.census().items < 2:
        return Ranking(run.census().order_by_wins(), OPTIMAL, cost=0.0)
    with solving(run, "exact", time_limit, gap) as (solver, ratings):
        schedule.search_and_prove(solver)
        cause = "" if solver.finished else " (too large, or weights too far apart)"
        return _ranking(run, solver, ratings, f"not proved optimal{cause}")


def hasty_order(run: Run) -> np.ndarray:
    """For one of many runs, as of a resample: a small share of the effort, and no bounds."""
    if run.census().items < 2:
        return run.census().order_by_wins()
    with solving(run, "search") as (solver, ratings):
        schedule.search_hastily(solver)
        order, _ = _chosen(solver, solver.finish(), ratings)
        if solver.clock.interrupted:  # it is the many runs that should end, not just this one
            raise KeyboardInterrupt
        return order


@contextlib.contextmanager
def solving(
    run: Run, method: str, time_limit: float | None = None, gap: float | None = None
) -> Iterator[tuple[Solver, Ratings]]:
    """Load the input, and keep a clock and threads for the solver while it works."""
    saved = SavedSearch(run.runner.checkpoint, run.required) if run.runner.checkpoint else None
    start, end = None, run.started + (time_limit or math.inf)
    if saved and time_limit:
        start, end = saved.best, end - saved.seconds
    instance, ratings = load_instance(run, method, start)
    clock = Clock(end)
    with working(run.runner.threads, clock, run.random(), run.budget) as resources:
        show = run.runner.show_search
        yield Solver(instance, resources, gap, show, saved, merging_search), ratings


def _ranking(run: Run, solver: Solver, ratings: Ratings, setting: str = "") -> Ranking:
    """The outcome. Its guarantee names the `setting`, unless the order is proved optimal."""
    found = solver.finish()
    order, saved = _chosen(solver, found, ratings)
    ranking = Ranking(
        order,
        OPTIMAL if found.proved else _unproved_guarantee(run, setting),
        found.cost - saved,
        found.bound,
        {"interrupted": solver.clock.interrupted} | solver.split.details,
        other_orders_as_good=solver.instance.free_move_exists(order),
        instance=solver.instance,
        condorcet_winner=solver.instance.condorcet_winner,
        ratings=ratings,
        stopped=found.stopped,
        notes=solver.split.notes,
    )
    if solver.gap is None or found.stopped in ("optimal", "gap"):
        return ranking
    if solver.excess <= saved:
        return replace(ranking, stopped="gap")
    cause = {"effort": "the bound and the order stopped improving", "time": "the time ran out"}
    ranking.notes.append(
        f"{option('gap', solver.gap)} was not proved: {cause.get(found.stopped, 'the run was interrupted')}"
    )
    return ranking


def _chosen(solver: Solver, found: Solution, ratings: Ratings) -> tuple[np.ndarray, float]:
    """An order near the ratings that costs no more than the one found, and the cost that it saves."""
    instance, budget = solver.instance, solver.resources.budget
    make_room(instance.margins.items)
    order, saved = nearest_to_ratings(
        instance.margins, found.order, ratings, budget, lambda: solver.clock.interrupted
    )
    return instance.in_tiers(order), saved


def _unproved_guarantee(run: Run, setting: str) -> Guarantee:
    if run.required:  # the order by wins may not be allowed
        return Guarantee("none", setting=setting)
    return no_worse_than_wins(run.census().tournament, setting)
