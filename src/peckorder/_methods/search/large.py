"""The search on large sparse margins: one order, improved on all threads, with a few numbers an item.

It starts from the ratings, follows a smooth relaxation of the cost, and then anneals by insertion sweeps.
Every step reads the rows in turn, so they may lie on disk, or on the workers of a cluster.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, fields
from functools import partial
from typing import Any

import numpy as np

from peckorder._core.orders import order_by_key, order_by_score
from peckorder._graph.margins import Block, RowBlock, SparseMargins
from peckorder._graph.precedence import Precedence
from peckorder._graph.sharded import ShardedMargins
from peckorder._methods.relaxation import Relaxation
from peckorder._methods.search import sweeps
from peckorder._methods.search.problem import Bookmark, Effort, Report, Resources, SearchProgress, State
from peckorder._passes.keepers import Shared

# The problem's ratings and weights; and a search's orders, with the relaxation or the keys that it works on.
HELD_BYTES_PER_ITEM, SEARCH_BYTES_PER_ITEM = 16, 56
_DEFAULT_SWEEPS, _RELAXATION_STEPS = 100, 40
# Roughly the nanoseconds that a sweep spends on an opponent, on an item, and in Python.
_ENTRY_WORK, _ITEM_WORK, _CALL_WORK = 4.0, 80.0, 5e4
# A step of the relaxation as a share of a sweep's work, and the most of the effort that the steps may take.
_STEP_WORK, _MOST_RELAXING = 0.25, 0.4
# The temperature falls from the first of these, in heavy margins, to the second, in typical margins. Then
# it all but vanishes.
_HOT, _COOL, _COLD = 0.45, 0.12, 1e-3
_COLD_SHARE = 0.12
# In the last sweeps, an item moves only for a gain of this many typical margins.
_SETTLING_SWEEPS, _INERTIA = 2, 1e-6
# Keys are spread out afresh this often, before the gaps between them can vanish. The order is scored then.
_SWEEPS_AT_ONCE = 8
_SAMPLED_MARGINS = 1 << 16


class LargeProblem:
    """Ordering the items of large sparse margins, in time that follows their number. `ratings` is by item."""

    def __init__(
        self,
        margins: SparseMargins | ShardedMargins,
        ratings: np.ndarray,
        threads: int = 1,
        firm_above: float = math.inf,
    ) -> None:
        self.margins, self.items, self.pairs = margins, margins.items, margins.entries // 2
        self.sweep_work = _ENTRY_WORK * margins.entries + _ITEM_WORK * self.items + _CALL_WORK
        self.default_work = (_DEFAULT_SWEEPS + _STEP_WORK * _RELAXATION_STEPS) * self.sweep_work
        self.precedence, self._firm_above = Precedence.of(margins, firm_above), firm_above
        # Passes over the margins so far, of the relaxation and of insertion moves.
        self.sweeps = 0
        self._ratings, self._relaxed = ratings, False
        self._rounds = sweeps.rounds_of(margins.starts)
        self._blocks = list(itertools.chain(*self._rounds))
        self._threads = threads if len(self._blocks) > sweeps.ROUNDS else 1
        stride = 1 + margins.entries // _SAMPLED_MARGINS
        sizes = margins.on_blocks(_sizes, self._blocks, [firm_above, stride])
        self._weights, sample = map(np.concatenate, zip(*sizes, strict=True))
        self._typical_margin, self._heavy_margin = _typical_and_heavy(sample)

    @property
    def history(self) -> State:
        """What its searches so far have changed. `take_up` restores it in another run."""
        return {"sweeps": self.sweeps, "relaxed": self._relaxed}

    def take_up(self, history: State) -> None:
        self.sweeps, self._relaxed = history["sweeps"], history["relaxed"]

    def cost(self, order: np.ndarray) -> float:
        return self.margins.cost(order, self._threads)

    def polish(self, order: np.ndarray, resources: Resources) -> None:
        """One sweep. A whole descent would take work out of step with the rows."""
        keys = Shared(sweeps.spread_keys(order))
        self._sweep(keys, sweeps.NO_NOISE, resources, lambda: resources.clock.interrupted)
        order[:] = order_by_key(keys.array[: self.items])

    def improve(
        self,
        order: np.ndarray,
        goal: float,
        effort: Effort,
        resources: Resources,
        report: Report | None,
        bookmark: Bookmark | None = None,
    ) -> np.ndarray:
        progress = SearchProgress(order, self.cost(order), goal, effort, resources.clock, report, bookmark)
        earlier = bookmark.earlier if bookmark else {}
        if earlier:
            self.take_up(earlier)
        with resources.budget.reserve(SEARCH_BYTES_PER_ITEM * self.items):
            if not self._relaxed:  # a later search goes on from the best order
                self._relax(progress, resources, earlier)
                self._relaxed, earlier = True, {}
            self._anneal(progress, resources, earlier)
        return progress.best

    def _relax(self, progress: SearchProgress, resources: Resources, earlier: State) -> None:
        relaxation = Relaxation(self._ratings, self._weights, _RELAXATION_STEPS)
        if earlier:
            relaxation.state = earlier
        scales, stop = Shared(relaxation.scales), resources.clock.stop
        spread = partial(self._share_out, resources, stop.any)
        for step in range(relaxation.steps, _RELAXATION_STEPS):
            along = max(step / (_RELAXATION_STEPS - 1), progress.share_done / _MOST_RELAXING)
            if along > 1 or not progress.going:
                break
            arguments = relaxation.sharpened(along), scales, self._firm_above
            pulls = self.margins.on_blocks(sweeps.pulls, self._blocks, arguments, spread)
            if stop[0]:
                break
            relaxation.step(np.concatenate(pulls))
            self.sweeps += 1
            progress.work_done += _STEP_WORK * self.sweep_work
            if step == _RELAXATION_STEPS // 2:
                self._record(order_by_score(relaxation.scores), progress)
            progress.mark(lambda: self.history | relaxation.state)
        self._record(order_by_score(relaxation.scores), progress)

    def _anneal(self, progress: SearchProgress, resources: Resources, earlier: State) -> None:
        if earlier:
            walk = _Walk(**{field.name: earlier[field.name] for field in fields(_Walk)})
        else:
            walk = _Walk(
                sweeps.spread_keys(progress.best), sweeps.gumbel_noise(resources.random), progress.share_done
            )
        keys = Shared(walk.keys)
        while progress.going:
            done = progress.share_done
            if done + _SETTLING_SWEEPS * walk.sweep_share >= 1:
                noise = sweeps.NO_NOISE
            else:
                noise = self._temperature((done - walk.begun) / (1 - walk.begun)) * walk.noise
            self._sweep(keys, noise, resources, resources.clock.stop.any)
            progress.work_done += self.sweep_work
            walk.sweep_share, walk.unscored = progress.share_done - done, walk.unscored + 1
            if walk.unscored == _SWEEPS_AT_ONCE:
                self._score(walk, progress)
                keys = Shared(walk.keys)
            progress.mark(lambda: self.history | asdict(walk))
        if walk.unscored:
            self._score(walk, progress)

    def _score(self, walk: "_Walk", progress: SearchProgress) -> None:
        order = order_by_key(walk.keys[: self.items])
        self._record(order, progress)
        walk.keys, walk.unscored = sweeps.spread_keys(order), 0

    def _temperature(self, progress: float) -> float:
        cooling = progress / (1 - _COLD_SHARE)
        if cooling >= 1:
            return _COLD * self._typical_margin
        return (_HOT * self._heavy_margin) ** (1 - cooling) * (_COOL * self._typical_margin) ** cooling

    def _record(self, order: np.ndarray, progress: SearchProgress) -> None:
        if self.precedence:  # the relaxation ignores it, and items that move at once can pass each other
            self.precedence.repair(order)
        progress.record(order[None], np.array([self.cost(order)]), 0.0)

    def _sweep(
        self, keys: Shared, noise: np.ndarray, resources: Resources, stopped: Callable[[], Any]
    ) -> None:
        inertia = _INERTIA * self._typical_margin if noise is sweeps.NO_NOISE else 0.0
        arguments = keys, Shared(noise), inertia, int(resources.seeds(1)[0])
        spread = partial(self._share_out, resources, stopped)
        for blocks in self._rounds:
            new_keys = self.margins.on_blocks(sweeps.sweep, blocks, arguments, spread)
            if stopped():
                return
            moved = slice(blocks[0][0], blocks[-1][1])
            np.concatenate(new_keys, out=keys.array[moved])
            keys.changed(moved)
        self.sweeps += 1

    def _share_out(
        self,
        resources: Resources,
        stopped: Callable[[], Any],
        task: Callable[[Block], Any],
        blocks: Sequence[Block],
    ) -> list[Any]:
        """The task's outcome for each block, from all threads. Once `stopped()`, the rest are None."""
        waiting, outcomes = iter(range(len(blocks))), [None] * len(blocks)

        def work() -> None:
            for turn in waiting:
                if stopped():
                    return
                outcomes[turn] = task(blocks[turn])

        helpers = [resources.pool.submit(work) for _ in range(min(resources.threads, len(blocks)) - 1)]
        work()
        for helper in helpers:
            helper.result()
        return outcomes


@dataclass
class _Walk:
    """Where the annealing stands. Shares are of the search's effort."""

    keys: np.ndarray
    noise: np.ndarray
    # The share that was spent when it began, and that the last sweep took.
    begun: float
    sweep_share: float = 0.0
    # Sweeps since the keys were last spread out and scored.
    unscored: int = 0


def _sizes(rows: RowBlock, firm_above: float, stride: int) -> tuple[np.ndarray, np.ndarray]:
    """Each item's total of absolute real margins, and a sample of them."""
    sizes = np.abs(rows.margins[rows.starts[0] : rows.starts[-1]], dtype=np.float64)
    real, met = sizes <= firm_above, np.flatnonzero(np.diff(rows.starts))
    totals = np.zeros(len(rows.starts) - 1)
    totals[met] = np.add.reduceat(sizes * real, rows.starts[met] - rows.starts[0])
    return totals, sizes[real][::stride].copy()


def _typical_and_heavy(sizes: np.ndarray) -> tuple[float, float]:
    """The mean and the root mean square. Both are capped, or one huge margin would set the temperature."""
    median, cap = np.quantile(sizes, [0.5, 0.99])
    typical = np.minimum(sizes, 100 * median).mean()
    return float(typical), float(cap * np.sqrt(np.mean((np.minimum(sizes, cap) / cap) ** 2)))
