"""`hamiltonian_path`, `components` and `reach`."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from peckorder._api.naming import ids_by_label
from peckorder._api.opening import open_runner
from peckorder._api.results import Record
from peckorder._core.errors import InputError, whole_number
from peckorder._core.option_names import option
from peckorder._graph.components import strong_components
from peckorder._graph.digraphs import cycle_through, load_arcs, net_wins, reached_from
from peckorder._graph.hamiltonian import arcs_along, merge_paths
from peckorder._graph.tournaments import cuts_along_path, cuts_from_net_wins, require_tournament
from peckorder._methods.baselines.kwiksort import kwiksort_path
from peckorder._passes.run import Run
from peckorder._passes.runner import Progress, Runner


@dataclass(frozen=True, kw_only=True)
class _Measured(Record):
    items: int
    passes: int
    state_bytes: int


@dataclass(frozen=True, kw_only=True)
class HamiltonianPath(_Measured):
    """Each item of `order` beats the next. `checked` says that a further pass confirmed it."""

    order: list[Hashable]
    checked: bool
    method: str


@dataclass(frozen=True, kw_only=True)
class Components(_Measured):
    """No component beats an earlier one. `cycle` is a witness, given only by the method `stored`."""

    components: list[list[Hashable]]
    strongly_connected: bool
    acyclic: bool
    cycle: list[Hashable] | None
    method: str
    notes: list[str]


@dataclass(frozen=True, kw_only=True)
class Reach(_Measured):
    """`reached` lists the items by label. `reaches_target` is None if no target was given."""

    reached: list[Hashable]
    reaches_all: bool
    reaches_target: bool | None


def hamiltonian_path(
    data: Any,
    passes: int | None = None,
    *,
    method: Literal["merge", "kwiksort"] = "merge",
    seed: int = 0,
    score: bool = True,
    threads: int | None = None,
    progress: Progress | None = None,
    client: Any = None,
) -> HamiltonianPath:
    """An order of a tournament in which each item beats the next.

    Args:
        data: Anything that `rank` takes, if each pair met exactly once.
        passes: The most reads to spend. With no cap, both methods take O(log n) in linear state.
        method: `merge` is deterministic, and holds about n^(1 + 1/passes) places; `kwiksort` is randomised.
        seed: The seed of `kwiksort`.
        score: Whether to check the path against the input, in one more pass.
        threads: By default, every core.
        progress: As for `rank`.
        client: A Dask client to run the passes on.

    Returns:
        The path, and the passes and memory that it took.

    Examples:
        >>> hamiltonian_path([("b", "c"), ("a", "b"), ("a", "c")]).order
        ['a', 'b', 'c']
    """
    if method not in ("merge", "kwiksort"):
        raise InputError(f"unknown method {method!r}; choose merge or kwiksort")
    run = _open_run(data, passes, seed, threads, progress, client)
    path = merge_paths(run) if method == "merge" else kwiksort_path(run)
    if score:
        arcs_along(run, path)
    return HamiltonianPath(
        order=_named(run.runner, path), checked=score, method=method, **_measures(run.runner)
    )


def components(
    data: Any,
    method: Literal["auto", "wins", "path", "stored"] = "auto",
    passes: int | None = None,
    *,
    majority: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
    client: Any = None,
) -> Components:
    """The strong components, best first. In a tournament the first is the top cycle, or Smith set.

    Args:
        data: Anything that `rank` takes.
        method: For tournaments, `wins` takes one pass and linear state, and `path` one pass more than its
            Hamiltonian path. `stored` takes any input and holds its arcs, in one pass. `auto` counts wins,
            and stores the arcs in a second pass if the input is no tournament.
        passes: The most reads to spend.
        majority: Whether each pair has one arc, from the side with more weight; a tied pair is then linked
            both ways. This always stores the arcs.
        threads: By default, every core.
        progress: As for `rank`.
        client: A Dask client to run the passes on.

    Returns:
        The components, and whether the input is strongly connected or has no cycle.

    Examples:
        >>> components([("a", "b"), ("b", "a"), ("b", "c")]).components
        [['a', 'b'], ['c']]
    """
    if method not in ("auto", "wins", "path", "stored"):
        raise InputError(f"unknown method {method!r}; choose auto, wins, path or stored")
    if majority and method in ("wins", "path"):
        raise InputError(f"method {method!r} cannot find majorities. Leave the method out.")
    run = _open_run(data, passes, 0, threads, progress, client)
    if method == "auto":
        method = "stored" if majority or not run.census().tournament else "wins"
    cycle = None
    notes: list[str] = []
    if method == "wins":
        require_tournament(run, "finding components from wins")
        order, cuts = cuts_from_net_wins(run.census().net_wins.astype(np.int64))
        run.budget.note_peak(40 * len(order))
    elif method == "path":
        order = merge_paths(run)
        cuts = cuts_along_path(arcs_along(run, order).earliest)
    else:
        order, cuts, cycle, notes = _stored_components(run, majority)
    groups = np.split(order, cuts) if len(order) else []
    return Components(
        components=[_named(run.runner, np.sort(group)) for group in groups],
        strongly_connected=len(groups) == 1,
        acyclic=len(groups) == len(order),
        cycle=cycle and _named(run.runner, cycle),
        method=method,
        notes=notes,
        **_measures(run.runner),
    )


def _stored_components(run: Run, majority: bool) -> tuple[np.ndarray, np.ndarray, Any, list[str]]:
    if run.passes_left(2) < 1:
        raise InputError(
            f"the input is not a tournament. Give {option('passes', 2)}, "
            f"or {option('method', 'stored')} for one pass."
        )
    arcs = load_arcs(run.runner, majority)
    if majority:
        tied = (arcs.items * (arcs.items - 1) - arcs.entries) // 2
        note = f"majority graph: pairs that are tied or never met, and so linked both ways: {tied:,}"
        return *cuts_from_net_wins(net_wins(arcs)), None, [note]
    order, edges = strong_components(arcs)
    cyclic = np.flatnonzero(np.diff(edges) > 1)
    return order, edges[1:-1], cycle_through(arcs, int(order[edges[cyclic[0]]])) if len(cyclic) else None, []


def reach(
    data: Any,
    start: Hashable,
    target: Hashable | None = None,
    *,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Reach:
    """The items that a chain of wins leads to. It takes one pass, and holds the arcs.

    Args:
        data: Anything that `rank` takes.
        start: The item to start from, which counts as reached.
        target: An item to ask about.
        threads: By default, every core.
        progress: As for `rank`.

    Returns:
        The items reached, and whether they include all items, and the target.

    Examples:
        >>> reach([("a", "b"), ("b", "c")], "b").reached
        ['b', 'c']
    """
    runner = open_runner(data, threads=threads, progress=progress)
    arcs = load_arcs(runner)
    ids = ids_by_label(runner.source.labels or ())
    for label in (start,) if target is None else (start, target):
        if label not in ids:
            raise InputError(f"{label!r} is not an item of the input. Check its spelling.")
    reached = reached_from(arcs, ids[start])
    return Reach(
        reached=_named(runner, reached),
        reaches_all=len(reached) == arcs.items,
        reaches_target=None if target is None else ids[target] in reached,
        **_measures(runner),
    )


def _open_run(
    data: Any, passes: int | None, seed: int, threads: int | None, progress: Progress | None, client: Any
) -> Run:
    return Run(
        open_runner(data, threads=threads, progress=progress, client=client),
        passes=None if passes is None else whole_number("passes", passes, 1),
        seed=whole_number("seed", seed, 0),
    )


def _named(runner: Runner, ids: Iterable[int]) -> list[Hashable]:
    labels = runner.source.labels or ()
    return [labels[item] for item in ids]


def _measures(runner: Runner) -> dict[str, int]:
    return {
        "items": len(runner.source.labels or ()),
        "passes": runner.passes,
        "state_bytes": runner.budget.peak,
    }
