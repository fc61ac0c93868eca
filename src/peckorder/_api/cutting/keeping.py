"""The option `keep`: from the caller's names to the arcs that may not be cut, or to a refusal."""

import numbers
import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from peckorder._api.cutting.answer import CutArc
from peckorder._api.cutting.named_graph import NamedGraph
from peckorder._api.requiring import Pair, listed_pairs
from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.phrases import arrow, first_few
from peckorder._io.objects.dispatch import vertex_names

# Pairs of a source and a target, a file of them, or a graph object's edges as its own library names them.
Arcs = Iterable[Any] | str | os.PathLike[str] | None
_SHOWN = 3


def kept_arcs(graph: NamedGraph, keep: Arcs, warnings: list[str]) -> np.ndarray:
    """Refuses unknown vertices. An arc that the graph lacks only earns a warning: no cut can hold it."""
    pairs = listed_arcs(graph.data, keep, "keep")
    tails, heads = (graph.vertices([pair[end] for pair in pairs], option("keep")) for end in (0, 1))
    numbers = graph.arcs.find(tails, heads)
    collapsed_away = graph.collapsed & (tails == heads)
    if absent := [arrow(pairs[k]) for k in np.flatnonzero((numbers < 0) & ~collapsed_away)]:
        warnings.append(
            f"{option('keep')} lists arcs that the graph does not have: {first_few(absent, _SHOWN)}"
        )
    return graph.arcs.chosen(numbers[numbers >= 0])


def refuse_cycle(graph: NamedGraph, uncuttable: np.ndarray, why: str) -> None:
    if cycle := graph.arcs.only(uncuttable).cycle():
        raise InputError(
            f"no cut can break the cycle {arrow(graph.named([*cycle, cycle[0]]))}, as {why}. "
            f"Take an arc out of {option('keep')}."
        )


def listed_arcs(data: Any, given: Arcs, keyword: str) -> list[Pair]:
    """As pairs of names, though they may be given as edges of `data`, or as the arcs of a cut."""
    if isinstance(given, Iterable) and not isinstance(given, str):
        given = [_ends(data, entry, keyword) for entry in given]
    return listed_pairs(given, keyword)


def _ends(data: Any, entry: Any, keyword: str) -> Any:
    if isinstance(entry, CutArc):
        return entry.source, entry.target
    if hasattr(data, "is_multigraph") and isinstance(entry, tuple) and len(entry) == 3:
        return entry[:2]
    if hasattr(data, "get_edgelist") and isinstance(entry, numbers.Integral):
        if not 0 <= int(entry) < data.ecount():
            raise InputError(f"{option(keyword)} names the edge {entry}, but the graph has {data.ecount():,}")
        names = vertex_names(data)
        return [names[end] for end in data.es[entry].tuple]
    return entry
