"""Finding evidence for a bound, once the order is known.

The search's own ways leave none: it reduces the graph, goes through subsets, and fixes variables. So the
bound is found again on the input's own arcs, with cycles, cuts and branches alone. That costs an ordinary run
nothing, and serves every method. Items are numbered by their places in the order.
"""

import math
import time
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from peckorder._bounds.certificate import Certificate
from peckorder._bounds.cycles import Cycles
from peckorder._core.required import Required
from peckorder._graph.components import strong_components
from peckorder._graph.margins import SparseMargins
from peckorder._graph.precedence import firm_above, imposed
from peckorder._graph.reductions import net_margins
from peckorder._methods.search.bounding import Bounder
from peckorder._methods.search.component import Component, Totals
from peckorder._methods.search.problem import Effort, Resources
from peckorder._methods.search.sparse import SparseProblem

# A component of up to this many items may well need no more than a packing, which is made of all at once.
_FEW_ITEMS = 12
# The work for a component at the least, for all of them by default, and for each if the aim is `thorough`.
_LEAST_WORK, _WORK, _THOROUGH_WORK = 2e8, 2e9, 3e10
# Branch and cut is tried, though the gap is wide, on components with at most this many pairs.
_FEW_PAIRS = 5_000
# It stops once its branches use this many entries of constraints, or the proof could not be checked.
_MOST_ENTRIES = 20_000_000


class Aim(NamedTuple):
    """The `bound` to reach, and how hard to try."""

    bound: float
    # Whether that is the order's cost, which is worth more work.
    optimal: bool
    # Whether the user asked for more than the default effort. An optimum then gets as long as it takes.
    persistent: bool = False
    # Whether to make do with a packing, as the user has asked the run to stop.
    hurried: bool = False

    @classmethod
    def after(
        cls, method: str, options: Collection[str], bound: float, optimal: bool, stopped: str | None
    ) -> "Aim":
        """To match the run of a method with these options."""
        return cls(bound, optimal, method == "exact" or "gap" in options, stopped == "interrupted")

    def thorough(self, timed: bool) -> bool:
        return timed or self.optimal or self.persistent

    def work(self, share: float, timed: bool) -> float:
        """For a component with this share of the items."""
        if self.hurried:
            return _LEAST_WORK
        if timed or (self.optimal and self.persistent):
            return math.inf
        return _THOROUGH_WORK if self.thorough(timed) else max(_LEAST_WORK, share * _WORK)


class Evidence(NamedTuple):
    """For the margins among some `members`, of which the best order known upsets `cost`."""

    members: np.ndarray
    certificate: Certificate
    cost: float
    unit: float

    def as_part(self, names: np.ndarray) -> dict[str, Any]:
        return self.certificate.as_part(names[self.members], self.cost, self.unit)


def find_evidence(
    items: int,
    arcs: tuple[np.ndarray, np.ndarray, np.ndarray],
    required: Required,
    aim: Aim,
    resources: Resources,
) -> list[Evidence]:
    """Evidence for sets of items that share none. The `arcs` are winners, losers and weights."""
    real, settled = net_margins(items, *arcs)
    margins, upset = imposed(real, required, firm_above(required, float(arcs[2].sum())))
    assert isinstance(margins, SparseMargins)
    integral = bool(np.all(arcs[2] % 1 == 0)) and arcs[2].sum() <= 2**53
    members, edges = strong_components(margins)
    sizes = np.diff(edges)
    packed, closed = _pack_small_components(margins, members, sizes, resources)
    spans = np.stack([edges[:-1], edges[1:]], axis=1)[(sizes > 1) & ~closed]
    grouped = margins.within_groups(members, edges)
    totals = Totals(bound=settled + upset + packed.cost)

    def reached() -> bool:
        return aim.hurried or totals.bound >= aim.bound

    found, timed = [packed] if len(packed.members) else [], resources.clock.timed
    open_items = items_left = int(np.diff(spans).sum())
    for start, end in sorted(spans.tolist(), key=lambda span: span[1] - span[0]):
        if not resources.clock.left:
            break
        order = np.arange(end - start, dtype=np.int32)
        problem = SparseProblem(grouped.of_items(start, end))
        component = Component(problem, order, order.copy(), order.copy(), integral)
        component.count_in(totals)
        evidence = Evidence(members[start:end], Certificate(), component.cost, component.unit)
        effort = Effort(
            aim.work(len(order) / open_items, timed), resources.clock.left * len(order) / items_left
        )
        _prove(component, evidence.certificate, effort, aim.thorough(timed), resources, reached)
        found.append(evidence)
        items_left -= len(order)
    return found


def _pack_small_components(
    margins: SparseMargins, members: np.ndarray, sizes: np.ndarray, resources: Resources
) -> tuple[Evidence, np.ndarray]:
    """Evidence for those that a greedy packing proves, of which there may be millions, and a mask of them."""
    small, certificate = (sizes > 1) & (sizes <= _FEW_ITEMS), Certificate()
    if not small.any():
        return Evidence(members[:0], certificate, 0.0, 0.0), small
    members, components = members[np.repeat(small, sizes)], np.repeat(np.flatnonzero(small), sizes[small])
    relaxation = Cycles(margins.among(members))
    tails, heads = relaxation.arcs()
    upsets = relaxation.costs * relaxation.values_of() * (components[tails] == components[heads])
    _, cycles, amounts, _ = resources.call(relaxation.packing, math.inf, resources.clock.stop)
    owners = components[tails[cycles.columns[cycles.starts[:-1]]]]
    costs = np.bincount(components[tails], upsets, len(sizes))
    closed = small & (np.bincount(owners, amounts, len(sizes)) >= costs)
    numbers, cost = np.cumsum(closed[components]) - 1, float(costs[closed].sum())
    certificate.note_variables(relaxation.costs, numbers[tails], numbers[heads])
    certificate.note_bound((), cost, cycles.only(closed[owners]), amounts[closed[owners]])
    return Evidence(members[closed[components]], certificate, cost, 0.0), closed


def _prove(
    component: Component,
    certificate: Certificate,
    effort: Effort,
    thorough: bool,
    resources: Resources,
    reached: Callable[[], bool],
) -> None:
    """The multipliers, and then branch and cut. Each may do the work, and they share the seconds."""
    end = time.perf_counter() + effort.seconds
    bounder = Bounder(component, resources, component.offer, certificate)
    bounder.run(effort, reached, "always" if thorough else "if narrow")
    promising = thorough or bounder.gap_is_narrow or component.problem.pairs <= _FEW_PAIRS
    if promising and bounder.multipliers and not component.proved and not reached():
        from peckorder._methods.search.branch_and_cut import BranchAndCut  # which imports HiGHS

        def done() -> bool:
            return reached() or certificate.entries > _MOST_ENTRIES

        search = BranchAndCut(
            component, bounder.multipliers, bounder.numbering, resources, component.offer, done
        )
        search.solve(Effort(effort.work, end - time.perf_counter()))
    bounder.release()
