"""A cut as the proof states it: as an order of the vertices, whose upsets are the cut."""

from pathlib import Path

import numpy as np

from peckorder._api.cutting.named_graph import NamedGraph
from peckorder._api.cutting.solving import Removal, Search
from peckorder._api.proofs import Statement, named_rows, names_of, write_proof
from peckorder._core.phrases import as_text
from peckorder._methods.proving import Aim


def prove_cut(
    path: Path,
    graph: NamedGraph,
    kept: np.ndarray,
    of_vertices: bool,
    removal: Removal,
    layers: list[list[int]],
    search: Search,
) -> tuple[float, list[str]]:
    """`write_proof` for a removal that spares the `kept` arcs, and leaves these layers."""
    labels, names = names_of(graph.labels), names_of(graph.names)
    order = [names[vertex] for layer in layers for vertex in layer]
    ends = np.stack([graph.arcs.tails[kept], graph.arcs.heads[kept]], axis=1).tolist()
    required = [(names[tail], names[head]) for tail, head in ends]
    if of_vertices:
        removed, staying = [names[vertex] for vertex in removal.cycles], sorted(set().union(*required))
        inner = [end for name in order for end in (f"{name} in", f"{name} out")]
        order = [*(f"{name} out" for name in removed), *inner, *(f"{name} in" for name in removed)]
        required = [(f"{name} in", f"{name} out") for name in staying]
    statement = Statement("vertices" if of_vertices else "arcs", order, required)
    if (collapsed := graph.collapsed_labels()) is not None:
        statement = statement._replace(merged=list(zip(labels, map(as_text, collapsed), strict=True)))
    optimal = removal.guarantee.optimal
    aim = Aim.after(search.method, search.options, removal.lower_bound, optimal, removal.stopped)
    runner, rows = search.run_on(graph.arcs).runner, named_rows([graph.rows], labels)
    return write_proof(path, statement, rows, aim, search.options.get("time_limit"), runner)
