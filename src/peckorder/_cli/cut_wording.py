"""A cut as a person reads it: what to remove and why, and a summary."""

from collections.abc import Hashable, Iterator, Sequence
from typing import TYPE_CHECKING

from peckorder._cli.terminal import TABLE_ROWS
from peckorder._core.phrases import amount, arrow, as_text, counted, first_few

if TYPE_CHECKING:
    from peckorder._api.cutting.answer import Cut, CutArc

_ROWS_SHOWN, _LAYERS_SHOWN, _NAMES_SHOWN, _CYCLE_SHOWN = 5, 20, 4, 12
_ESSENTIAL = {True: "in every least cut", False: "another least cut spares it", None: ""}
_VERDICTS = {True: "holds; it breaks every cycle", False: "fails; there are cycles that it does not break"}
_ENDINGS = {
    "effort": "--time-limit SECONDS searches for longer",
    "gap": "stopped at the gap asked for",
    "time": "stopped at the time limit",
    "interrupted": "interrupted, so this is the best cut found so far",
}


def listing(found: "Cut") -> Iterator[str]:
    """For a terminal: the first arcs or vertices, each with its reasons, and then the layers."""
    weighted = any(arc.weight != 1 for arc in found.arcs)
    for arc in found.arcs[:TABLE_ROWS]:
        facts = [f"weight {amount(arc.weight)}" if weighted else "", _ESSENTIAL[arc.essential]]
        if len(arc.cycle) == 1:
            facts = ["a self-loop"]
        yield arrow([arc.source, arc.target]) + (
            f"  ({', '.join(filter(None, facts))})" if any(facts) else ""
        )
        if len(arc.cycle) > 1:
            yield f"  cycle: {_cycle(arc.cycle)}"
        rows = rows_of(arc)
        shown = rows if len(rows) <= _ROWS_SHOWN + 1 else rows[:_ROWS_SHOWN]
        yield from (f"  row:   {row}" for row in shown)
        if len(shown) < len(rows):
            yield f"         and {len(rows) - len(shown):,} more; -o FILE saves them all"
    for cycle in (found.vertex_cycles or [])[:TABLE_ROWS]:
        yield as_text(cycle[0])
        yield f"  cycle: {_cycle(cycle)}"
    removed = len(found.vertices or found.arcs)
    if removed > TABLE_ROWS:
        yield f"and {removed - TABLE_ROWS:,} more; -o FILE saves them all"
    if removed:
        yield ""
    if found.layers and found.baseline_holds is None:
        yield from _layers(found.layers)


def rows_of(arc: "CutArc") -> list[str]:
    """Each row behind an arc, without what the arc itself says."""
    collapsed = any((row["source"], row["target"]) != (arc.source, arc.target) for row in arc.rows)
    described = []
    for row in arc.rows:
        cells = {
            key: cell
            for key, cell in row.items()
            if key not in ("source", "target") and cell not in ("", None)
        }
        if len(arc.rows) == 1 and as_text(cells.get("weight")) == str(arc.weight):
            del cells["weight"]
        parts = [arrow([row["source"], row["target"]])] if collapsed else []
        parts += [f"{key}={as_text(cell)}" for key, cell in cells.items()]
        if parts:
            described.append(", ".join(parts))
    return described


def summary(found: "Cut", unlimited: bool) -> Iterator[str]:
    """`unlimited` says that the caller gave neither a time limit nor a gap."""
    read = f"{_vertices(found.vertex_count)}, {counted(found.arc_count, 'arc')}"
    if found.row_count != found.arc_count:
        read += f" from {counted(found.row_count, 'row')}"
    yield f"Read: {read} ({found.layout})"
    yield from (f"Note: {note}" for note in found.notes)
    if found.unneeded:
        yield f"No longer needed in the baseline: {len(found.unneeded):,}"
        yield from (f"  {arrow(entry if found.vertices is None else [entry])}" for entry in found.unneeded)
    if found.baseline_holds is not None:
        yield f"Baseline: {_VERDICTS[found.baseline_holds]}"
    if found.arcs or found.vertices:
        yield f"{'Cut' if found.baseline_holds is None else 'Further cut'}: {_size(found)}; {_bound(found)}"
        yield from _among_equals(found)
    elif found.baseline_holds is None:
        yield "Cut: nothing, as the graph has no cycle"
    if found.proof_bound is not None:
        yield f"Proof: written, and checked to show a lower bound of {amount(found.proof_bound)}"
    ending = _ENDINGS.get(found.stopped) if unlimited or found.stopped != "effort" else None
    yield f"Time: {found.seconds:.1f} s" + (f"; {ending}" if ending else "")


def _size(found: "Cut") -> str:
    if found.vertices is not None:
        return _vertices(len(found.vertices))
    loops = sum(len(arc.cycle) == 1 for arc in found.arcs)
    arcs = len(found.arcs) - loops
    size = counted(arcs, "arc") + (f" of weight {amount(found.cost)}" if found.cost != arcs else "")
    return f"{size}, and {counted(loops, 'self-loop')}" if loops else size


def _bound(found: "Cut") -> str:
    if found.optimal:
        return "proved least"
    if not found.lower_bound:
        return "not proved least"
    least = "has fewer than" if found.vertices is not None else "weighs less than"
    return f"not proved least, but no cut {least} {amount(found.lower_bound)}"


def _among_equals(found: "Cut") -> Iterator[str]:
    verdicts = [arc.essential for arc in found.arcs if len(arc.cycle) > 1]
    if not verdicts or not found.optimal:
        return
    line = f"In every least cut: {counted(verdicts.count(True), 'arc')} of {len(verdicts):,}"
    if None in verdicts:
        line += f"; not known for {verdicts.count(None):,}, which --method exact may settle"
    yield line
    if not found.fewest_arcs:
        yield "Another least cut may have fewer arcs"


def _layers(layers: list[list[Hashable]]) -> Iterator[str]:
    yield "Layers of what is left, in which every arc runs downwards:"
    for number, layer in enumerate(layers[:_LAYERS_SHOWN], 1):
        yield f"{number:4}  {first_few(layer, _NAMES_SHOWN)}"
    if len(layers) > _LAYERS_SHOWN:
        yield f"      and {len(layers) - _LAYERS_SHOWN:,} more; --json has them all"
    yield ""


def _cycle(cycle: Sequence[Hashable]) -> str:
    if len(cycle) > _CYCLE_SHOWN + 1:
        cycle = [*cycle[:_CYCLE_SHOWN], f"({len(cycle) - _CYCLE_SHOWN:,} more)"]
    return arrow([*cycle, cycle[0]])


def _vertices(count: int) -> str:
    return "1 vertex" if count == 1 else f"{count:,} vertices"
