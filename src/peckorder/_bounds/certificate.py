"""What a relaxation's bound rests on: the best multipliers in each branch, and the sums behind each cut.

Nothing here is trusted. It becomes one part of a proof, which `check_proof` judges afresh.
"""

import math
from collections import Counter
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from peckorder._bounds.constraints import Constraints, safe_bound
from peckorder.check_proof import MOST_DEPTH

# The variables that lead to a branch, each with its value, from the root down.
Branch = tuple[tuple[int, int], ...]
# Multipliers are rounded, to keep the proof short. Each try keeps this many more bits.
_BITS_PER_TRY = 4


class _Leaf(NamedTuple):
    bound: float
    constraints: Constraints
    multipliers: np.ndarray


class _Cut(NamedTuple):
    """The one `row` is half the sum of the `terms`, rounded. Cuts are numbered as they are found."""

    number: int
    row: Constraints
    terms: Constraints


class Certificate:
    """The evidence for one relaxation. `entries` counts those of the constraints that its bounds use."""

    def __init__(self) -> None:
        self.entries = 0
        self._costs = self._tails = self._heads = np.zeros(0)
        self._leaves: dict[Branch, _Leaf] = {}
        self._splits: dict[Branch, int] = {}
        self._cuts: dict[int, _Cut] = {}

    def note_variables(self, costs: np.ndarray, tails: np.ndarray, heads: np.ndarray) -> None:
        """Variable k is 1 where the arc from `tails[k]` to `heads[k]` is upset."""
        self._costs, self._tails, self._heads = costs, tails, heads

    def note_bound(
        self, branch: Branch, bound: float, constraints: Constraints, multipliers: np.ndarray
    ) -> None:
        """`safe_bound` gives this bound from these multipliers, with only the branch's variables fixed."""
        old = self._leaves.get(branch)
        if old is None or bound > old.bound:
            used = np.isfinite(multipliers) & (multipliers > 0)
            leaf = self._leaves[branch] = _Leaf(bound, constraints.only(used), multipliers[used])
            self.entries += len(leaf.constraints.columns) - (len(old.constraints.columns) if old else 0)
        if branch:
            self._splits[branch[:-1]] = branch[-1][0]

    def note_cut(self, row: Constraints, terms: Constraints) -> None:
        (key,) = _keys(row)
        self._cuts.setdefault(key, _Cut(len(self._cuts), row, terms))

    def thin_out(self) -> None:
        """Give up the branches or, if there are none, the smaller half of the multipliers."""
        if not self._splits:
            _, constraints, multipliers = self._leaves[()]
            kept = np.zeros(len(multipliers), np.bool_)
            kept[np.argsort(multipliers)[(len(multipliers) + 1) // 2 :]] = True
            constraints, multipliers = constraints.only(kept), multipliers[kept]
            self._leaves[()] = _Leaf(self._bound((), constraints, multipliers), constraints, multipliers)
        self._splits.clear()
        self.entries = len(self._leaves[()].constraints.columns)

    def as_part(self, names: np.ndarray, cost: float, unit: float) -> dict[str, Any]:
        """The part of a proof. The best order has this `cost`, and bounds round up to multiples of `unit`."""
        enough = min(cost, self._reach(()))
        if unit:  # any bound above the next lower multiple will do
            enough = min(enough, math.nextafter(enough + -enough % unit - unit, math.inf))
        leaves: list[tuple[dict[str, Any], Constraints]] = []
        tree = self._node((), enough, names, leaves)
        listed, numbers = self._listing([constraints for _, constraints in leaves], names)
        for node, constraints in leaves:
            node["constraints"] = [numbers[key] for key in _keys(constraints)]
        return {"items": names.tolist(), "constraints": listed, "bound": tree}

    def _reach(self, branch: Branch) -> float:
        """The best bound for a branch: its own, or the lesser of its two halves'."""
        own = self._leaves[branch].bound if branch in self._leaves else -math.inf
        if branch not in self._splits or len(branch) == MOST_DEPTH:
            return own
        return max(own, min(self._reach((*branch, (self._splits[branch], value))) for value in (0, 1)))

    def _node(
        self,
        branch: Branch,
        enough: float,
        names: np.ndarray,
        leaves: list[tuple[dict[str, Any], Constraints]],
    ) -> dict[str, Any]:
        """The least tree that proves `enough`. Its leaves, still without their constraints, are listed."""
        if branch in self._splits and self._leaves[branch].bound < enough:
            variable = self._splits[branch]
            above, below = (
                self._node((*branch, (variable, value)), enough, names, leaves) for value in (0, 1)
            )
            pair = [names[self._tails[variable]], names[self._heads[variable]]]
            return {"pair": pair, "above": above, "below": below}
        bits, numerators = self._rounded(branch, enough)
        used = numerators > 0
        node = {
            "denominator": 1 << max(0, bits),
            "constraints": [],
            "multipliers": [int(numerator) << max(0, -bits) for numerator in numerators[used].tolist()],
        }
        leaves.append((node, self._leaves[branch].constraints.only(used)))
        return node

    def _rounded(self, branch: Branch, enough: float) -> tuple[int, np.ndarray]:
        """As few bits after the point as still prove `enough`, and the multipliers in units of the last."""
        _, constraints, multipliers = self._leaves[branch]
        if not len(multipliers):
            return 0, multipliers
        # A float has no bits beyond these.
        most = 53 - math.frexp(multipliers.max())[1]
        least = min(most, max(0, -math.frexp(multipliers.max())[1]))
        for bits in range(least, most, _BITS_PER_TRY):
            numerators = np.rint(np.ldexp(multipliers, bits))
            if self._bound(branch, constraints, np.ldexp(numerators, -bits)) >= enough:
                return bits, numerators
        # Onto the grid of `safe_bound`, or a finer one.
        return most, np.floor(np.ldexp(multipliers, most))

    def _bound(self, branch: Branch, constraints: Constraints, multipliers: np.ndarray) -> float:
        fixed = np.full(len(self._costs), np.nan) if branch else None
        if fixed is not None:
            fixed[[variable for variable, _ in branch]] = [value for _, value in branch]
        return safe_bound(self._costs, constraints, multipliers, fixed)[0]

    def _listing(self, used: list[Constraints], names: np.ndarray) -> tuple[list[Any], dict[int, int]]:
        """The cycles and then the cuts that these rest on, and the place in that list of each used key."""
        cuts: dict[int, _Cut] = {}
        pieces, waiting = [], [(constraints, math.inf) for constraints in used]
        while waiting:
            constraints, before = waiting.pop()
            keys = _keys(constraints)
            are_cuts = [self._is_cut(key, before) for key in keys]
            pieces.append(constraints.only(~np.array(are_cuts, np.bool_)))
            for key, is_cut in zip(keys, are_cuts, strict=True):
                if is_cut and key not in cuts:
                    cuts[key] = self._cuts[key]
                    waiting.append((cuts[key].terms, cuts[key].number))
        cycles = Constraints.joined(pieces)
        first_of_its_key = np.zeros(len(cycles.least), np.bool_)
        first_of_its_key[np.unique(_keys(cycles), return_index=True)[1]] = True
        cycles = cycles.only(first_of_its_key)
        listed: list[Any] = self._cycles(cycles, names)
        numbers = {key: number for number, key in enumerate(_keys(cycles))}
        for key, cut in sorted(cuts.items(), key=lambda entry: entry[1].number):
            listed.append(
                {"halve": [numbers[term] for term in _keys(cut.terms)], "plus": self._plus(cut, names)}
            )
            numbers[key] = len(listed) - 1
        return listed, numbers

    def _is_cut(self, key: int, before: float) -> bool:
        """A cycle may be found again as a cut, even from itself. So a term is no cut that came later."""
        return key in self._cuts and self._cuts[key].number < before

    def _cycles(self, cycles: Constraints, names: np.ndarray) -> list[list[str]]:
        """Each row's items in turn. A negative entry stands for the reverse of its variable's arc."""
        tails, heads = self._tails[cycles.columns], self._heads[cycles.columns]
        tails, heads = np.where(cycles.coefficients > 0, [tails, heads], [heads, tails])
        starts, lengths = cycles.starts.astype(np.int64), cycles.lengths
        rows = np.repeat(np.arange(len(lengths)), lengths) << 32
        # A row's tails and its heads are the same items, so sorting pairs each arc with the next.
        following = np.empty(len(tails), np.int64)
        following[np.argsort(rows | heads)] = np.argsort(rows | tails)
        in_turn, entries, slots = np.empty_like(tails), starts[:-1], starts[:-1]
        for step in range(int(lengths.max(initial=0))):
            longer = lengths > step
            entries, slots, lengths = entries[longer], slots[longer], lengths[longer]
            in_turn[slots + step], entries = tails[entries], following[entries]
        named = names[in_turn].tolist()
        return [named[start:end] for start, end in pairwise(starts.tolist())]

    def _plus(self, cut: _Cut, names: np.ndarray) -> list[list[str]]:
        """The checker rounds away from 0. Where the cut did not, the opposite arc cancels the odd one."""
        sums: Counter[int] = Counter()
        for variable, coefficient in zip(
            cut.terms.columns.tolist(), cut.terms.coefficients.tolist(), strict=True
        ):
            sums[variable] += coefficient
        halves = dict(zip(cut.row.columns.tolist(), cut.row.coefficients.tolist(), strict=True))
        plus = []
        for variable, total in sums.items():
            if 2 * abs(halves.get(variable, 0)) < abs(total):
                arc = [names[self._tails[variable]], names[self._heads[variable]]]
                plus.append(arc[::-1] if total > 0 else arc)
        return plus


def _keys(constraints: Constraints) -> list[int]:
    """Constraints are known by a hash. A collision could weaken a proof, but not make it false."""
    if not len(constraints.least):
        return []
    return (constraints.keys() + constraints.least.astype(np.int64)).tolist()
