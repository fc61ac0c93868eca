"""A cut in Graphviz's DOT language: the layers are the ranks, and what is cut is red."""

from collections.abc import Iterator

import numpy as np

from peckorder._api.cutting.named_graph import NamedGraph
from peckorder._core.phrases import amount, as_text

_PREAMBLE = """digraph {
  graph [ranksep=0.4, nodesep=0.12, outputorder=edgesfirst];
  node [shape=box, style="rounded,filled", fillcolor=white, fontname=Helvetica];
  edge [color="#00000038", arrowsize=0.6, fontname=Helvetica, fontsize=11];
"""
_RED, _AMBER = '"#c62828"', '"#b26a00"'
# They differ in more than colour.
_CUT = f"color={_RED}, fontcolor={_RED}, style=bold, constraint=false"
_IN_BASELINE = f"color={_AMBER}, fontcolor={_AMBER}, style=dashed, constraint=false"
_CUT_VERTEX = f'color={_RED}, fontcolor={_RED}, style="filled,bold"'
_BASELINE_VERTEX = f'color={_AMBER}, fontcolor={_AMBER}, style="filled,dashed"'
_OF_REMOVED_VERTEX = f"color={_RED}, style=dotted, constraint=false"


def dot_lines(
    graph: NamedGraph, layers: list[list[int]], cut: np.ndarray, baseline: np.ndarray, of_vertices: bool
) -> Iterator[str]:
    """`cut` and `baseline` are masks over the arcs or, if `of_vertices`, over the vertices."""
    arcs, names = graph.arcs, [_quoted(as_text(name)) for name in graph.names]
    yield _PREAMBLE
    for name in names:
        if "&" in name:  # Graphviz would draw `&lt;` as `<`
            yield f"  {name} [label={name.replace('&', '&amp;')}];\n"
    for layer in layers:
        yield f"  {{rank=same; {'; '.join(names[vertex] for vertex in layer)}}}\n"
    styles = np.full(len(arcs), "", object)
    if of_vertices:
        for removed, style in ((cut, _CUT_VERTEX), (baseline, _BASELINE_VERTEX)):
            yield from (f"  {names[vertex]} [{style}];\n" for vertex in np.flatnonzero(removed))
        styles[arcs.touching(cut | baseline)] = _OF_REMOVED_VERTEX
    else:
        weighted = np.any(arcs.weights != 1)
        for removed, style in ((cut, _CUT), (baseline, _IN_BASELINE)):
            for arc in np.flatnonzero(removed):
                styles[arc] = f'{style}, label=" {amount(arcs.weights[arc])}"' if weighted else style
    for tail, head, style in zip(arcs.tails.tolist(), arcs.heads.tolist(), styles, strict=True):
        yield f"  {names[tail]} -> {names[head]}{f' [{style}]' if style else ''};\n"
    yield "}\n"


def _quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\0", "\\\\0") + '"'
