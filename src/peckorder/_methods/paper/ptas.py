"""GetNearOptimalPermutation: sort by wins, then recurse, in P passes or in one for each level."""

import math
from dataclasses import replace

import numpy as np

from peckorder._core.guarantees import NOT_A_TOURNAMENT, Guarantee
from peckorder._methods.outcome import Ranking
from peckorder._methods.paper import additive_step
from peckorder._methods.paper.constants import (
    DEFAULT_EPSILON,
    LEAST_SAMPLES,
    ONLY_BY_WINS,
    TOO_FEW_SAMPLES,
    Constants,
    choose_constants,
)
from peckorder._methods.paper.held_margins import (
    SAMPLES_PER_MARKED,
    Sampled,
    Stored,
    depths_down_to,
    evidence_of,
    plan_samples,
)
from peckorder._methods.paper.recurse import Recursion
from peckorder._methods.scoring_pass import cost_and_likely_bound
from peckorder._passes.run import Run
from peckorder._summaries.samples import (
    PLACES_BYTES_PER_ITEM,
    SamplePlaces,
    census_bytes_to_come,
    fold_samples,
)

# The order, slots, places, targets and keys.
_WORKING_BYTES_PER_ITEM = 60
# Room for the additive step. These decide the samples under a tight budget, so checkpoints depend on them.
_BYTES_PER_MARKED, _BYTES_FOR_CUTS = 13, 1200


def fit_memory(run: Run, constants: Constants, whole: bool) -> Constants:
    """Fewer samples if the budget is tight, unless they are the paper's or must cover the `whole` input."""
    items = len(run.runner.source.labels or ())
    entry = 2 * run.margin_bytes  # in the table, and in a block's copy
    fixed = PLACES_BYTES_PER_ITEM + _WORKING_BYTES_PER_ITEM

    def needed(samples: int) -> int:
        markable = samples if samples >= items else samples // SAMPLES_PER_MARKED
        marked = min(additive_step.MOST_MARKED, markable)
        return census_bytes_to_come(run) + items * (
            fixed + entry * min(items, samples) + _BYTES_PER_MARKED * marked + _BYTES_FOR_CUTS
        )

    samples = constants.samples
    if constants.preset == "practical" and not whole:
        while samples > LEAST_SAMPLES and needed(samples) > run.budget.spare:
            samples = max(LEAST_SAMPLES, samples * 15 // 16)
    run.budget.require(needed(samples), "method 'ptas'")
    return replace(constants, samples=samples)


class Scheme:
    """The scheme's order as it stands, and the pass that takes its unsolved blocks further."""

    def __init__(self, run: Run, constants: Constants) -> None:
        self._run, self._constants = run, constants
        self.order = np.arange(len(run.runner.source.labels or ()), dtype=np.int32)
        self._recursion = Recursion(constants, run.random(), run.budget.note_peak)
        self._widest = 0
        self._sampled = False

    def make_pass(self, blocks: list[np.ndarray], floor: float | None) -> list[np.ndarray]:
        """Recurse on these views of the order, to `floor` items or else one level. Returns what is left."""
        depths = 1 if floor is None else depths_down_to(floor, max(map(len, blocks)))
        plans = [plan_samples(block, self._constants, depths, self._recursion.random) for block in blocks]
        layout = SamplePlaces(len(self.order), [plan.block for plan in plans])
        with self._run.budget.reserve((PLACES_BYTES_PER_ITEM + _WORKING_BYTES_PER_ITEM) * len(self.order)):
            samples = fold_samples(self._run, "sampling", layout)
            if not self._widest:  # the root's samples did not need the order, so they shared the first pass
                self.order[:] = self._run.census().order_by_wins()
            self._widest = max(self._widest, layout.width)
            unsolved = []
            for number, (block, plan) in enumerate(zip(blocks, plans, strict=True)):
                evidence = evidence_of(samples.of_block(number), plan, self._constants)
                copied = evidence.margins.nbytes if evidence.margins.base is None else 0
                with self._run.budget.reserve(samples.nbytes + copied):
                    slots = layout.places[block, 1]
                    left = self._recursion.recurse(evidence, slots, _floor_for(evidence, len(block), floor))
                block[:] = plan.block.members[slots]
                places = np.argsort(slots)
                for rest in left:
                    start = places[rest[0]]
                    unsolved.append(block[start : start + len(rest)])
                self._sampled |= isinstance(evidence, Sampled)
                del evidence  # or two blocks' copies would be held at once
        return unsolved

    def details(self) -> dict[str, object]:
        told = {"preset": self._constants.preset, "epsilon": self._constants.epsilon}
        return told | {"samples_per_item": self._widest} | self._recursion.tally

    def guarantee(self) -> Guarantee:
        setting = f"{self._constants.preset} constants"
        if not self._run.census().tournament:
            proved = NOT_A_TOURNAMENT
        elif self._sampled:
            proved = TOO_FEW_SAMPLES
        elif self._constants.preset == "paper" and not self._recursion.tally["dense_blocks"]:
            proved = Guarantee("scheme")
        else:
            setting += ", all arcs stored"
            proved = ONLY_BY_WINS
        return replace(proved, setting=setting)


def _floor_for(evidence: Stored | Sampled, size: int, floor: float | None) -> float:
    if isinstance(evidence, Stored):
        return 0  # every margin is known, so the block is finished now
    if floor is None:
        return size - 1  # one level: any cut ends it
    return floor


def rank_ptas(
    run: Run, epsilon: float = DEFAULT_EPSILON, preset: str = "practical", sample_sets: int | None = None
) -> Ranking:
    items, passes = run.items_and_passes("method 'ptas'")
    spread = math.log2(max(2, items)) if passes is None else items ** (1 / max(1, passes))
    constants = choose_constants(preset, epsilon, items, spread, sample_sets)
    ranking = near_optimal_order(run, fit_memory(run, constants, whole=passes == 1), passes)
    if run.score:
        ranking.cost, ranking.likely_lower_bound = cost_and_likely_bound(run, ranking.order)
    return ranking


def near_optimal_order(run: Run, constants: Constants, passes: int | None) -> Ranking:
    """In `passes` more passes at most, or with None in one for each level of the recursion."""
    scheme = Scheme(run, constants)
    unsolved = [scheme.order] if len(scheme.order) > 1 else []
    turn = 0
    while unsolved:
        turn += 1
        floor = None if passes is None else _floor_after(turn, passes, len(scheme.order), constants.samples)
        unsolved = scheme.make_pass(unsolved, floor)
    return Ranking(scheme.order, scheme.guarantee(), details=scheme.details())


def _floor_after(turn: int, passes: int, items: int, samples: int) -> float:
    """Blocks shrink by equal factors, to the size that the last pass can store whole."""
    shrink = (samples / items) ** (turn / max(1, passes - 1))
    return max(samples, items * shrink)
