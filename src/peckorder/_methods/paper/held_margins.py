"""What one pass holds of a block, and what the recursion may ask of it. Items go by their slot."""

import math
from typing import NamedTuple

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._graph.margins import exact_cost
from peckorder._methods.paper.additive_step import MOST_MARKED
from peckorder._methods.paper.constants import Constants
from peckorder._methods.paper.local_improve import SampleSet, approx_local_improve, sampled_cost
from peckorder._methods.paper.moves import improve_exactly
from peckorder._summaries.samples import Block

_STANDARD_ERRORS = 2
# Of an item's samples, one in this many is against a marked item, and one in this many judges whole orders.
SAMPLES_PER_MARKED, _SAMPLES_PER_JUDGING = 6, 12
# The rows that give the typical margin.
_TYPICAL_ROWS = 256


class Plan(NamedTuple):
    """A block's partners, with the offsets that judge whole orders and those that judge moves, by depth."""

    block: Block
    judging: np.ndarray
    moving: np.ndarray


def plan_samples(members: np.ndarray, constants: Constants, depths: int, random: np.random.Generator) -> Plan:
    """Draw a block's samples, or mark every member where storing the block is cheaper."""
    size, members = len(members), random.permutation(np.sort(members))
    if size <= constants.samples:
        return Plan(Block(members, size), np.empty(0), np.empty(0))
    marked = min(MOST_MARKED, constants.samples // SAMPLES_PER_MARKED)
    judging = _judging(constants.samples)
    moving = constants.samples - marked - judging
    shape = _shape_of_sets(moving, constants.sets, depths)
    drawn = random.choice(size - 1, judging + math.prod(shape), replace=False) + 1
    return Plan(Block(members, marked, np.sort(drawn)), drawn[:judging], drawn[judging:].reshape(shape))


def depths_down_to(floor: float, size: int) -> int:
    """The most levels that cuts in the middle third take to bring a block down to `floor` items."""
    return 1 + int(math.log(max(1, size / floor), 1.5))


def _judging(samples: int) -> int:
    return max(1, samples // _SAMPLES_PER_JUDGING)


def _shape_of_sets(samples: int, sets: int, depths: int) -> tuple[int, int, int]:
    """The depths, the sets at each depth and the samples in each set. One set serves all depths."""
    if sets == 1:
        return 1, 1, samples
    if samples < sets * depths:
        raise InputError(
            f"{option('sample_sets', sets)} at each of {depths} depths leaves some sets empty, as an item "
            f"has {samples:,} samples to share. Give fewer sets, more memory or a smaller epsilon."
        )
    return depths, sets, samples // (depths * sets)


class Stored:
    """Every margin of the block."""

    def __init__(self, margins: np.ndarray) -> None:
        self.margins = margins
        self.unit = _typical_margin(margins)

    def cost(self, order: np.ndarray) -> float:
        return exact_cost(self.margins, order)

    def confirms(self, order: np.ndarray, rival: np.ndarray) -> bool:
        return self.cost(order) <= self.cost(rival)

    def improve(self, order: np.ndarray, depth: int, random: np.random.Generator) -> tuple[np.ndarray, int]:
        improved = order.copy()
        improve_exactly(self.margins, improved)
        return improved, 0

    def marked(self, order: np.ndarray, random: np.random.Generator) -> np.ndarray:
        return random.permutation(order)[:MOST_MARKED]


class Sampled:
    """The margins against the marked items, and against each item's own sample."""

    def __init__(
        self, judging: SampleSet, moving: list[list[SampleSet]], marked: int, constants: Constants
    ) -> None:
        self.margins, self._marked, self._constants = judging.table, marked, constants
        self.unit = _typical_margin(self.margins)
        self._judging, self._moving = judging, moving

    def cost(self, order: np.ndarray) -> float:
        """Estimated on samples that no move has seen."""
        return sampled_cost(self._judging, order)

    def confirms(self, order: np.ndarray, rival: np.ndarray) -> bool:
        """Whether those samples show `order` to be the cheaper beyond chance, column by column."""
        table, columns, offsets = self._judging
        singles = [SampleSet(table, columns[k : k + 1], offsets[k : k + 1]) for k in range(len(columns))]
        savings = np.array([sampled_cost(single, rival) - sampled_cost(single, order) for single in singles])
        return bool(savings.sum() >= _STANDARD_ERRORS * math.sqrt(len(savings) * savings.var()))

    def improve(self, order: np.ndarray, depth: int, random: np.random.Generator) -> tuple[np.ndarray, int]:
        sets = self._moving[min(depth, len(self._moving) - 1)]
        return approx_local_improve(sets, order, self._constants, self.unit, random)

    def marked(self, order: np.ndarray, random: np.random.Generator) -> np.ndarray:
        return order[order < self._marked]


def evidence_of(table: np.ndarray, plan: Plan, constants: Constants) -> Stored | Sampled:
    """From a block's rows of a `Samples` table."""
    members, marked, sampled = plan.block
    held = np.ascontiguousarray(table[:, : marked + len(sampled)])
    if marked == len(members):
        return Stored(held)

    def sample_set(offsets: np.ndarray) -> SampleSet:
        offsets = np.sort(offsets)
        return SampleSet(held, marked + np.searchsorted(sampled, offsets), offsets)

    moving = [[sample_set(offsets) for offsets in sets] for sets in plan.moving]
    return Sampled(sample_set(plan.judging), moving, marked, constants)


def sampled_at(table: np.ndarray, offsets: np.ndarray, constants: Constants, floor: float) -> Sampled:
    """From a table with a column for each of these random offsets, to be split down to `floor` items."""
    columns, judging = np.arange(len(offsets)), _judging(len(offsets))
    shape = _shape_of_sets(len(offsets) - judging, constants.sets, depths_down_to(floor, len(table)))

    def sample_set(own: np.ndarray) -> SampleSet:
        own = own[np.argsort(offsets[own])]  # so that partners' places are looked up in order
        return SampleSet(table, own, offsets[own])

    by_depth = columns[judging : judging + math.prod(shape)].reshape(shape)
    moving = [[sample_set(own) for own in sets] for sets in by_depth]
    return Sampled(sample_set(columns[:judging]), moving, 0, constants)


def _typical_margin(table: np.ndarray) -> float:
    """The mean size of the decided margins in some rows, which are a random sample as slots are."""
    rows = table[:_TYPICAL_ROWS]
    total = sum(float(np.abs(row).sum(dtype=np.float64)) for row in rows)
    return total / max(1, int(np.count_nonzero(rows)))
