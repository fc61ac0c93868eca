"""The option `baseline`: a saved cut, whose arcs or vertices are taken as removed already."""

import csv
import io
import json
import os
from collections.abc import Hashable, Iterable, Iterator
from typing import Any

import numpy as np

from peckorder._api.cutting.answer import Cut, CutArc
from peckorder._api.cutting.keeping import listed_arcs
from peckorder._api.cutting.named_graph import NamedGraph
from peckorder._core.errors import InputError
from peckorder._core.formulas import unescaped
from peckorder._core.option_names import option
from peckorder._core.orders import ROUNDING
from peckorder._core.phrases import amount, arrow, first_few
from peckorder._graph.putting_back import spare_arcs
from peckorder._graph.split_vertices import SplitVertices
from peckorder._io.text.input_file import InputFile
from peckorder._io.text.names import to_number

# A cut, a file that holds one, or just its arcs or vertices.
SavedCut = Cut | str | os.PathLike[str] | Iterable[Any] | None
# What a saved table's header starts with. A spreadsheet may have saved it again, with its own separator.
_ARC_HEADER, _VERTEX_HEADER, _SEPARATORS = ["source", "target"], ["vertex"], ",;\t"
# Pairs or vertices, each with the weight that it had, if that is known.
_Entries = dict[Any, float | None]
_SHOWN = 10


class Baseline:
    """Names are matched as they are, without collapsing: a baseline must not excuse more than it lists.

    Attributes:
        arcs: The graph's arcs that it removes, with or without their ends.
        vertices: The mask of the vertices that it removes.
        unneeded: Its entries that can all go: those that the graph lacks, and those on no cycle.
        warnings: What may be wrong.
    """

    def __init__(self, graph: NamedGraph, saved: SavedCut, of_vertices: bool) -> None:
        entries = _entries(graph, saved, of_vertices)
        self.vertices = np.zeros(len(graph.names), np.bool_)
        if of_vertices:
            found = graph.find(entries)
            self.vertices[found[found >= 0]] = True
            self.arcs = graph.arcs.touching(self.vertices)
            split = SplitVertices(graph.arcs, staying=np.zeros_like(self.vertices))
            spare = split.vertices_of(spare_arcs(split.arcs, split.inner_arcs(self.vertices)))
        else:
            tails, heads = (graph.find([pair[end] for pair in entries]) for end in (0, 1))
            found = np.where((tails < 0) | (heads < 0), -1, graph.arcs.find(tails, heads))
            self.arcs = graph.arcs.chosen(found[found >= 0])
            spare = spare_arcs(graph.arcs, self.arcs)
        self.unneeded = [entry for entry, at in zip(entries, found, strict=True) if at < 0 or spare[at]]
        self.warnings = [] if of_vertices else _grown(graph, entries, found)
        if len(found) and np.all(found < 0):
            self.warnings.append(
                f"nothing in the baseline is in the graph. Was it saved with another {option('collapse')}?"
            )


def _grown(graph: NamedGraph, entries: _Entries, arcs: np.ndarray) -> list[str]:
    """More rows along an arc that is excused close no new cycle, but they are more to remove."""
    grown = [
        f"{arrow(pair)} ({amount(saved)} to {amount(graph.arcs.weights[arc])})"
        for (pair, saved), arc in zip(entries.items(), arcs, strict=True)
        if saved is not None and arc >= 0 and graph.arcs.weights[arc] > saved * (1 + ROUNDING)
    ]
    return [f"arcs of the baseline have grown heavier: {first_few(grown, _SHOWN)}"] if grown else []


def _entries(graph: NamedGraph, saved: SavedCut, of_vertices: bool) -> _Entries:
    if isinstance(saved, Cut):
        name, (entries, saved_vertices) = "the baseline", _of_attributes(saved.to_dict())
    elif isinstance(saved, str | os.PathLike):
        name = os.fsdecode(saved)
        entries, saved_vertices = _of_file(name)
    elif not isinstance(saved, Iterable):
        raise InputError(f"{option('baseline')} takes a cut, a file that holds one, or its arcs or vertices")
    else:
        return dict.fromkeys(_vertices(saved) if of_vertices else listed_arcs(graph.data, saved, "baseline"))
    if saved_vertices != of_vertices:
        kind, remedy = ("vertices", "Give") if saved_vertices else ("arcs", "Leave out")
        raise InputError(f"{name}: is a cut of {kind}. {remedy} {option('vertices', True)}.")
    return entries


def _vertices(listed: Iterable[Any]) -> Iterator[Hashable]:
    for entry in listed:
        if isinstance(entry, CutArc) or not isinstance(entry, Hashable):
            raise InputError(f"with {option('vertices', True)}, the baseline lists names, not {entry!r:.80}")
        yield entry


def _of_attributes(cut: dict[str, Any]) -> tuple[_Entries, bool]:
    """The entries, and whether they are vertices."""
    if cut.get("vertices") is not None:
        return dict.fromkeys(map(_name, cut["vertices"])), True
    return {(_name(arc["source"]), _name(arc["target"])): _weight(arc) for arc in cut["arcs"]}, False


def _name(saved: Any) -> Any:
    """JSON writes a tuple as a list."""
    return tuple(map(_name, saved)) if isinstance(saved, list) else saved


def _weight(arc: dict[str, Any]) -> float | None:
    return weight if (weight := to_number(arc.get("weight"))) >= 0 else None


def _of_file(path: str) -> tuple[_Entries, bool]:
    if not os.path.exists(path):
        raise InputError(f"{path}: no such file. Save a cut there first, without {option('baseline')}.")
    text = InputFile(path).whole_text().lstrip()
    try:
        return _of_attributes(json.loads(text) if text.startswith("{") else _table_as_attributes(text))
    except (ValueError, KeyError, TypeError, RecursionError, csv.Error) as error:
        reason = f"it has no {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"{path}: is not a cut as `peckorder cut` saves it ({reason}). "
            "Give its JSON, or CSV whose first columns are source,target or vertex."
        ) from error


def _table_as_attributes(text: str) -> dict[str, Any]:
    separator = next((mark for mark in text.partition("\n")[0] if mark in _SEPARATORS), ",")
    limit = csv.field_size_limit(len(text) + 1)  # an arc may have very many rows behind it
    try:
        lines = csv.reader(io.StringIO(text), delimiter=separator, strict=True)
        header, rows = next(lines, []), [[*map(unescaped, row)] for row in lines if any(row)]
    finally:
        csv.field_size_limit(limit)
    if header[:1] == _VERTEX_HEADER:
        return {"vertices": [row[0] for row in rows]}
    if header[:2] != _ARC_HEADER:
        raise ValueError("it has no such header")
    if short := next((row for row in rows if len(row) < 2 or not all(row[:2])), None):
        raise ValueError(f"the row {separator.join(short)[:80]!r} names no arc")
    return {"arcs": [dict(zip(header, row, strict=False)) for row in rows]}
