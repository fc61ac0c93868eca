"""`cut`: check the options, read the graph, solve it, and name what is to go."""

import contextlib
import os
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, get_args

import numpy as np

from peckorder._api.cutting.answer import Cut, CutArc
from peckorder._api.cutting.baselines import Baseline, SavedCut
from peckorder._api.cutting.cut_proofs import prove_cut
from peckorder._api.cutting.drawing import dot_lines
from peckorder._api.cutting.keeping import Arcs, kept_arcs, refuse_cycle
from peckorder._api.cutting.named_graph import NamedGraph
from peckorder._api.cutting.origins import edges_behind, rows_behind
from peckorder._api.cutting.solving import CutMethod, Removal, Search, cut_arcs, cut_vertices
from peckorder._api.proofs import check_destination
from peckorder._core.atomic import drafted, refuse_overwriting
from peckorder._core.errors import InputError, whole_number
from peckorder._core.option_names import option
from peckorder._core.phrases import arrow, plain_number
from peckorder._graph.arc_lists import ArcList
from peckorder._methods.catalogue import checked_options
from peckorder._passes.runner import Progress


def cut(
    data: Any,
    *,
    keep: Arcs = None,
    collapse: int | None = None,
    vertices: bool = False,
    baseline: SavedCut = None,
    graph: str | os.PathLike[str] | None = None,
    proof: str | os.PathLike[str] | None = None,
    method: CutMethod = "auto",
    time_limit: float | None = None,
    gap: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Cut:
    """The lightest arcs, or the fewest vertices, whose removal leaves a directed graph without a cycle.

    No cycle is left, and nothing is removed that could be put back. The cut is the least that the method
    finds, with a proved bound. Once it is proved least, further solves seek an equal one with fewer arcs, and
    the arcs that all least cuts share. The graph is held in memory, and a table is read again for its rows.

    Args:
        data: Anything that `rank` takes. An arc runs from winner to loser, and parallel ones are one arc.
        keep: Arcs that may not be cut: (source, target) pairs, a file of them, the `arcs` of a cut, or a
            graph object's edges as its own library names them. With `vertices`, their ends stay.
        collapse: Keep only this many parts of each dotted name or path. Arcs within one name are dropped.
        vertices: Whether to remove vertices, each at a cost of 1, and not arcs.
        baseline: An earlier cut, a file that holds one, or its pairs or vertices. They are taken as removed.
        graph: A file to draw the graph in, as DOT, with the cut marked and the layers as ranks.
        proof: A file to write the evidence for the bound to, as for `rank`.
        method: As for `rank`. `exact` works until all is proved.
        time_limit: Seconds for all the solves, in place of the default effort.
        gap: Work until the cost is proved to be at most 1 + `gap` times the least.
        seed: With whole weights and no time limit, the input and the seed fix the cut.
        threads: By default, every core that the process may use.
        progress: As for `rank`.

    Returns:
        What to remove and why, its cost, a lower bound, and the layers of what is left.

    Raises:
        InputError: If the data or the options cannot be used, or the kept arcs form a cycle.

    Examples:
        >>> found = cut([("app", "lib", 5), ("lib", "util", 3), ("util", "app", 1)])
        >>> found.arcs[0].cycle, found.arcs[0].essential, found.layers
        (['util', 'app', 'lib'], True, [['app'], ['lib'], ['util']])
    """
    if method not in get_args(CutMethod):
        raise InputError(f"unknown method {method!r}; choose auto, search or exact")
    options = checked_options(method, time_limit=time_limit, gap=gap)
    search = Search(method, options, whole_number("seed", seed, 0), threads, progress)
    if proof is not None and baseline is not None:
        raise InputError(
            f"a {option('proof')} is for the whole graph, so give no {option('baseline')} with it"
        )
    proof = None if proof is None else check_destination(proof, data)
    # The drawing is opened first, so that a bad name does not waste a long run.
    with _drawing(graph, inputs=[*(data if isinstance(data, list) else [data]), keep, baseline]) as drawing:
        named = NamedGraph(data, None if collapse is None else whole_number("collapse", collapse, 1))
        job = _Job(named, keep, baseline, bool(vertices))
        removal, removed = job.solve(search)
        layers = job.layers(removed)
        if drawing:
            drawing.writelines(dot_lines(named, layers, removed, job.in_baseline, job.of_vertices))
        proof_bound = job.prove(proof, removal, layers, search) if proof else None
        return replace(job.answer(removal, removed, layers, search), proof_bound=proof_bound)


class _Job:
    """A graph, with what may not be removed and what has been. A removal is a mask over arcs or vertices."""

    def __init__(self, graph: NamedGraph, keep: Arcs, saved: SavedCut, of_vertices: bool) -> None:
        self._graph, self.of_vertices, self._warnings = graph, of_vertices, graph.warnings
        self._kept = kept_arcs(graph, keep, self._warnings)
        self._baseline = Baseline(graph, [] if saved is None else saved, of_vertices)
        self._has_baseline = saved is not None
        self.in_baseline = self._baseline.vertices if of_vertices else self._baseline.arcs
        # The arcs that the solver sees.
        self._open = np.flatnonzero(~self._baseline.arcs)
        if len(both := np.flatnonzero(self._kept & self._baseline.arcs)):
            raise InputError(
                f"the baseline removes {arrow(graph.ends(both[0]))}, which {option('keep')} lists. "
                "Take it out of one of them."
            )
        refuse_cycle(graph, self._kept, "all its arcs are kept")

    def solve(self, search: Search) -> tuple[Removal, np.ndarray]:
        graph = self._graph
        arcs = graph.arcs.only(self._open)
        if not self.of_vertices:
            removal = cut_arcs(arcs, self._kept[self._open], search)
            return removal, graph.arcs.chosen(self._open[list(removal.cycles)])
        staying = np.zeros(arcs.vertices, np.bool_)
        staying[graph.arcs.tails[self._kept]] = staying[graph.arcs.heads[self._kept]] = True
        refuse_cycle(graph, ~graph.arcs.touching(~staying), "each of its vertices is an end of a kept arc")
        removal = cut_vertices(arcs, staying, search)
        return removal, np.isin(np.arange(arcs.vertices), list(removal.cycles))

    def layers(self, removed: np.ndarray) -> list[list[int]]:
        arcs, gone = self._graph.arcs, removed | self.in_baseline
        if self.of_vertices:
            return _layers(arcs.only(~arcs.touching(gone)), np.flatnonzero(~gone))
        return _layers(arcs.only(~gone), np.arange(arcs.vertices))

    def prove(self, path: Path, removal: Removal, layers: list[list[int]], search: Search) -> float:
        bound, warnings = prove_cut(path, self._graph, self._kept, self.of_vertices, removal, layers, search)
        self._warnings = self._warnings + warnings
        return bound

    def answer(self, removal: Removal, removed: np.ndarray, layers: list[list[int]], search: Search) -> Cut:
        graph, cycles = self._graph, [*map(self._graph.named, removal.cycles.values())]
        numbers = [] if self.of_vertices else np.flatnonzero(removed).tolist()
        return Cut(
            arcs=[] if self.of_vertices else self._named_arcs(numbers, cycles, removal),
            vertices=graph.named(removal.cycles) if self.of_vertices else None,
            vertex_cycles=cycles if self.of_vertices else None,
            edges=edges_behind(graph, numbers) if graph.is_object else None,
            cost=removal.cost,
            lower_bound=removal.lower_bound,
            optimal=removal.guarantee.optimal,
            gap=removal.guarantee.gap,
            fewest_arcs=removal.fewest_arcs,
            stopped=removal.stopped,
            layers=[*map(graph.named, layers)],
            baseline_holds=not cycles if self._has_baseline else None,
            unneeded=self._baseline.unneeded if self._has_baseline else None,
            layout=graph.layout,
            vertex_count=len(graph.names),
            arc_count=len(graph.arcs),
            row_count=len(graph.rows.winners),
            self_loops=int(graph.arcs.loops.sum()),
            notes=graph.notes + self._notes(removal),
            warnings=self._warnings + self._baseline.warnings,
            seed=search.seed,
            seconds=time.perf_counter() - search.started,
        )

    def _named_arcs(self, numbers: list[int], cycles: list[list[Any]], removal: Removal) -> list[CutArc]:
        graph = self._graph
        rows, weights = rows_behind(graph, numbers), graph.arcs.weights[numbers].tolist()
        return [
            CutArc(
                source=cycle[0],
                target=cycle[1 % len(cycle)],
                weight=plain_number(weight),
                cycle=cycle,
                essential=removal.essential.get(solved),
                rows=rows[arc],
            )
            for arc, solved, weight, cycle in zip(numbers, removal.cycles, weights, cycles, strict=True)
        ]

    def _notes(self, removal: Removal) -> list[str]:
        notes = [f"arcs that may not be cut: {self._kept.sum():,}"] if self._kept.any() else []
        if tolerance := removal.guarantee.tolerance:
            notes.append(
                f"weights are fractional, so the proof holds to a relative tolerance of {tolerance:g}"
            )
        return notes


def _layers(acyclic: ArcList, vertices: np.ndarray) -> list[list[int]]:
    depths = acyclic.depths()[vertices]
    by_depth = vertices[np.argsort(depths, kind="stable")]
    return [layer.tolist() for layer in np.split(by_depth, np.bincount(depths).cumsum())[:-1]]


@contextlib.contextmanager
def _drawing(path: str | os.PathLike[str] | None, inputs: list[Any]) -> Iterator[IO[str] | None]:
    if path is None:
        yield None
        return
    refuse_overwriting(Path(path), inputs, "drawing")
    with drafted(Path(path)) as draft, open(draft, "w", encoding="utf-8", errors="backslashreplace") as file:
        yield file
