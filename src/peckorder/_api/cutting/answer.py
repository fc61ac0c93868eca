"""What `cut` returns. The attributes are also the command line's JSON keys."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from peckorder._api.results import Record
from peckorder._methods.outcome import Stopped


@dataclass(frozen=True, kw_only=True)
class CutArc(Record):
    """An arc to remove, and why.

    Attributes:
        source: The vertex that it leaves.
        target: The vertex that it enters.
        weight: The total weight of its rows, which is their number unless they have weights.
        cycle: A short cycle on which no other arc is cut: `source`, `target`, and on to the last vertex
            before `source`. For a self-loop it is `source` alone.
        essential: Whether it is in every least cut; None if that is not proved either way.
        rows: The input's rows behind it. Each has its own `source` and `target`, before any collapsing, and
            its other columns or attributes.
    """

    source: Hashable
    target: Hashable
    weight: float
    cycle: list[Hashable]
    essential: bool | None
    rows: list[dict[str, Any]]


@dataclass(frozen=True, kw_only=True, repr=False)
class Cut(Record):
    """What to remove so that no cycle is left, with a proved lower bound. None of it could be put back.

    With a baseline, this is the further cut: it is of the graph without the baseline's arcs or vertices.

    Attributes:
        arcs: The arcs to remove, self-loops included, by source and target. Empty if vertices are removed.
        vertices: The vertices to remove, if that was asked for; otherwise None.
        vertex_cycles: For each of those, a short cycle from it on which no other vertex is removed.
        edges: For a networkx or igraph graph, `arcs` ready for `remove_edges_from` or `delete_edges`;
            otherwise None.
        cost: The weight of `arcs`, or the number of `vertices`. As in `rank`, self-loops add no weight.
        lower_bound: No cut that spares the kept arcs costs less. It is always proved.
        optimal: Whether the cost meets the lower bound.
        gap: `cost / lower_bound - 1`; 0 if optimal, and None without a positive bound.
        proof_bound: The bound that `verify` finds in the file written for `proof`; None without one.
        fewest_arcs: True if no least cut has fewer arcs; None if that is not proved.
        stopped: Why the work ended: `optimal`, `gap`, `effort`, `time` or `interrupted`.
        layers: The vertices that are left, from the top. Every arc that is left runs to a later layer, and
            each vertex is in the first layer that allows.
        baseline_holds: Whether the baseline alone leaves no cycle; None without a baseline.
        unneeded: The baseline's (source, target) pairs, or vertices, that can all leave it: they are gone
            from the graph, or would be on no cycle. None without a baseline.
        layout: How the input was understood, in words.
        vertex_count: The vertices of the graph, after any collapsing.
        arc_count: Its arcs, where parallel ones count as one.
        row_count: The rows that were read.
        self_loops: The arcs from a vertex to itself.
        notes: What else is worth knowing.
        warnings: What may be wrong.
        seed: The seed of the random choices.
        seconds: The time taken.
    """

    arcs: list[CutArc]
    vertices: list[Hashable] | None
    vertex_cycles: list[list[Hashable]] | None
    edges: list[Any] | None
    cost: float
    lower_bound: float
    optimal: bool
    gap: float | None
    fewest_arcs: bool | None
    stopped: Stopped
    layers: list[list[Hashable]]
    baseline_holds: bool | None
    unneeded: list[Any] | None
    layout: str
    vertex_count: int
    arc_count: int
    row_count: int
    self_loops: int
    notes: list[str]
    warnings: list[str]
    seed: int
    seconds: float
    proof_bound: float | None = None

    def to_dict(self) -> dict[str, Any]:
        """The attributes, by name: what the command line prints as JSON."""
        return super().to_dict() | {"arcs": [arc.to_dict() for arc in self.arcs]}

    def __repr__(self) -> str:
        removed = f"{len(self.arcs):,} arcs" if self.vertices is None else f"{len(self.vertices):,} vertices"
        return f"Cut({removed}, cost={self.cost}, lower_bound={self.lower_bound}, optimal={self.optimal})"
