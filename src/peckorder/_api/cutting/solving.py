"""From arcs by number to a minimal cut: the search for an order, and what is then settled about its cut."""

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import numpy as np

from peckorder._analysis.equal_cuts import EqualCuts
from peckorder._api.opening import open_runner
from peckorder._core.clock import Clock
from peckorder._core.guarantees import OPTIMAL, Guarantee, final_guarantee
from peckorder._core.required import Required
from peckorder._graph.arc_lists import ArcList
from peckorder._graph.putting_back import needed_arcs
from peckorder._graph.split_vertices import SplitVertices
from peckorder._methods.auto import choose_method
from peckorder._methods.catalogue import METHODS
from peckorder._methods.outcome import Ranking, Stopped
from peckorder._methods.running import run_method
from peckorder._methods.search.problem import Effort, working
from peckorder._methods.search.schedule import default_effort
from peckorder._passes.run import Run
from peckorder._passes.runner import Progress
from peckorder._passes.source import BATCH_ROWS, Batch, Description, Source

CutMethod = Literal["auto", "search", "exact"]


@dataclass(frozen=True)
class Search:
    """The caller's checked options. `options` are those of the method."""

    method: str = "auto"
    options: dict[str, Any] = field(default_factory=dict)
    seed: int = 0
    threads: int | None = None
    progress: Progress | None = None
    started: float = field(default_factory=time.perf_counter)

    def run_on(self, arcs: ArcList) -> Run:
        runner = open_runner(_ArcSource(arcs), threads=self.threads, progress=self.progress)
        return Run(runner, seed=self.seed, started=self.started)

    def ranking(self, arcs: ArcList, kept: np.ndarray) -> Ranking:
        run, proper = self.run_on(arcs), arcs.only(~arcs.loops)
        if not proper.cycle():  # so a check that passes has no search to compile
            return Ranking(proper.order(), OPTIMAL, cost=0.0)
        if kept.any():
            run.required = Required(arcs.tails[kept], arcs.heads[kept])
        method = choose_method(run) if self.method == "auto" else self.method
        return run_method(run, METHODS[method], self.options, rate=False)


class Removal(NamedTuple):
    """What to remove. `cycles` is by arc, or by vertex, and `essential` by arc, where that is known."""

    cycles: dict[int, list[int]]
    cost: float
    lower_bound: float
    guarantee: Guarantee
    stopped: Stopped
    essential: dict[int, bool | None]
    # Whether no cut that is as light has fewer arcs; None if that is not proved.
    fewest_arcs: bool | None = None


def cut_arcs(arcs: ArcList, kept: np.ndarray, search: Search) -> Removal:
    return settled(arcs, kept, search.ranking(arcs, kept), search)


def settled(
    arcs: ArcList, kept: np.ndarray, ranking: Ranking, search: Search, with_essential: bool = True
) -> Removal:
    """The minimal cut of an order. If that is least, it gives way to one with fewer arcs."""
    loops = arcs.loops
    cycles = needed_arcs(arcs, arcs.backward(ranking.order) | loops)
    cut = arcs.chosen(cycles) & ~loops
    removal = _removal(cycles, math.fsum(arcs.weights[cut]), ranking, whole=arcs.only(~loops).whole)
    essential: dict[int, bool | None] = dict.fromkeys(np.flatnonzero(loops).tolist(), True)
    if removal.stopped != "optimal":
        return removal._replace(essential=essential)
    clock = Clock(search.started + search.options.get("time_limit", math.inf))
    effort = Effort() if search.method == "exact" or clock.timed else default_effort()
    run = search.run_on(arcs)
    with working(run.runner.threads, clock, run.random(), run.budget) as resources:
        equals = EqualCuts(arcs, kept, cut, resources, effort)
        fewer, fewest = equals.with_fewest_arcs(cut)
        if fewer.sum() < cut.sum():
            cycles = needed_arcs(arcs, fewer | loops)
        if with_essential:
            essential |= equals.essential(arcs.chosen(cycles) & ~loops)
    stopped = "interrupted" if clock.interrupted else removal.stopped
    return removal._replace(cycles=cycles, stopped=stopped, essential=essential, fewest_arcs=fewest or None)


def cut_vertices(arcs: ArcList, staying: np.ndarray, search: Search) -> Removal:
    split = SplitVertices(arcs, staying)
    ranking = search.ranking(split.arcs, split.kept)
    needed = needed_arcs(split.arcs, split.inner_cut(split.arcs.backward(ranking.order)))
    cycles = {cycle[0]: cycle for cycle in map(split.joined, needed.values())}
    return _removal(cycles, len(cycles), ranking, whole=True)


def _removal(cycles: dict[int, list[int]], cost: float, ranking: Ranking, whole: bool) -> Removal:
    bound = min(ranking.lower_bound, cost)
    promised = ranking.guarantee if ranking.guarantee.optimal else Guarantee("none")
    proved = final_guarantee(promised, cost, bound, None, whole)
    stopped = "optimal" if proved.optimal and ranking.stopped != "interrupted" else ranking.stopped
    return Removal(
        cycles, round(cost) if whole else cost, round(bound) if whole else bound, proved, stopped, {}
    )


class _ArcSource(Source):
    def __init__(self, arcs: ArcList) -> None:
        self._arcs, self.labels, self.description = arcs, range(arcs.vertices), Description("arcs")

    def parts(self) -> Iterator[Batch]:
        arcs = self._arcs
        for first in range(0, len(arcs), BATCH_ROWS):
            rows = slice(first, first + BATCH_ROWS)
            weights = arcs.weights[rows]
            yield Batch(arcs.tails[rows], arcs.heads[rows], None if np.all(weights == 1) else weights)
