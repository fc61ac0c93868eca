"""Ailon's SampleAndRank, which asks about single pairs instead of reading them all.

Its recursion stops at blocks that are tiny or dense: they form the epsilon-good partition. So that the order
is of use too, the recursion then goes on inside them.
"""

import math

import numpy as np

from peckorder._core.guarantees import Guarantee
from peckorder._methods.answer_cache import Answers
from peckorder._methods.outcome import Ranking
from peckorder._methods.paper.constants import DEFAULT_EPSILON, choose_constants
from peckorder._methods.paper.held_margins import Stored
from peckorder._methods.paper.recurse import is_dense, random_cut, solve_leaf
from peckorder._methods.paper.windows import improve_by_queries, window_radii
from peckorder._passes.census import Census
from peckorder._passes.run import Run
from peckorder._passes.source import Batch
from peckorder._summaries.samples import sample_every_pair

# A partner, its margin, a place in the list of those redrawn, and the arrays of the first query.
_BYTES_PER_SAMPLE = 60


def rank_sample_and_rank(run: Run, epsilon: float = DEFAULT_EPSILON, preset: str = "practical") -> Ranking:
    oracle = _Oracle(run)
    recursion = _Recursion(run, oracle, epsilon, preset)
    order = _kwiksort_by_queries(oracle, recursion.random.permutation(oracle.items))
    recursion.recurse(order, known=None, partitioning=True)
    return Ranking(
        order,
        Guarantee(
            "none", setting=f"{preset} constants", caveat="the theorem is about the partition, not the order"
        ),
        details={
            "preset": preset,
            "epsilon": epsilon,
            "queries": len(oracle.answers),
            "moves": recursion.moves,
        },
        partition=recursion.partition,
        queried=None if run.runner.passes else oracle.census,
    )


class _Oracle:
    """Margins of chosen pairs, each asked once. An input that cannot be asked is loaded whole."""

    def __init__(self, run: Run) -> None:
        self._query = run.runner.source.query
        if self._query:
            self.items = len(run.runner.source.labels or ())
        else:
            self.items, _ = run.items_and_passes("method 'sample-and-rank'")
            run.budget.require(run.margin_bytes * self.items**2, "method 'sample-and-rank'")
            table = sample_every_pair(run, self.items)
            run.budget.keep(table.nbytes)
            self._query = lambda u, v: table[u, v].astype(np.float64)
        self.answers = Answers(self.items)
        self.census = Census(self.items)

    def __call__(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        low, high = self.answers.unanswered(u, v)
        if len(low) and self._query:
            margins = self._query(low, high)
            self.answers.add(low, high, margins)
            self.census.update(Batch.of_margins(low, high, margins))
        return self.answers.margins(u, v)


def _kwiksort_by_queries(oracle: _Oracle, order: np.ndarray) -> np.ndarray:
    blocks = [order]
    while blocks:
        block = blocks.pop()
        if len(block) > 1:
            pivot, rest = block[0], block[1:]
            margins = oracle(rest, np.full(len(rest), pivot))
            above = np.where(margins == 0, rest < pivot, margins > 0)
            block[:] = np.concatenate([rest[above], [pivot], rest[~above]])
            blocks += [block[: above.sum()], block[above.sum() + 1 :]]
    return order


class _Recursion:
    def __init__(self, run: Run, oracle: _Oracle, epsilon: float, preset: str) -> None:
        self._run, self._oracle = run, oracle
        self._constants = choose_constants(preset, epsilon, oracle.items, 1)
        ratio = min(self._constants.log_n / epsilon, 1e6)
        self._samples = math.ceil(ratio**2) if preset == "paper" else self._constants.samples
        self.random = run.random()
        self.partition: list[np.ndarray] = []
        self.moves = 0

    def recurse(self, order: np.ndarray, known: tuple[Stored, np.ndarray] | None, partitioning: bool) -> None:
        """RecurseSAR, in place. `known` has all margins among some sorted items, which include these.

        `partitioning` is False below a block that has joined the partition.
        """
        size, constants = len(order), self._constants
        per_item = self._samples * len(window_radii(size, constants)) if size > 1 else 0
        if known is None and size <= max(constants.leaf, 2 * per_item):
            known = self._ask_all(np.sort(order))
        if partitioning and size and (size <= constants.leaf or self._dense(order, known)):
            self.partition.append(order)
            partitioning = False
        if known:
            stored, members = known
            local = np.searchsorted(members, order)
            if size <= constants.leaf:
                order[:] = members[solve_leaf(stored.margins, local)]
                return
            order[:] = members[stored.improve(local, 0, self.random)[0]]
        else:
            self._hold(size * per_item * _BYTES_PER_SAMPLE)
            order[:], moves = improve_by_queries(self._oracle, order, self._samples, constants, self.random)
            self.moves += moves
            self._hold(self._oracle.answers.nbytes // 2)  # merging its runs copies one array at a time
        for side in np.split(order, [random_cut(size, self.random)]):
            self.recurse(side, known, partitioning)

    def _ask_all(self, members: np.ndarray) -> tuple[Stored, np.ndarray]:
        self._hold(len(members) ** 2 * _BYTES_PER_SAMPLE)
        margins = np.zeros((len(members), len(members)))
        rows, columns = np.triu_indices(len(members), 1)
        margins[rows, columns] = self._oracle(members[rows], members[columns])
        return Stored(margins - margins.T), members

    def _dense(self, order: np.ndarray, known: tuple[Stored, np.ndarray] | None) -> bool:
        size, epsilon = len(order), self._constants.epsilon
        if known:
            stored, members = known
            cost, unit = stored.cost(np.searchsorted(members, order)), stored.unit
        else:
            wanted = self._constants.log_n * epsilon ** (-4 if self._constants.preset == "paper" else -2)
            pairs = np.sort(self.random.integers(size, size=(math.ceil(min(wanted, size**2)), 2)))
            uppers, lowers = order[pairs[pairs[:, 0] != pairs[:, 1]]].T
            margins = self._oracle(uppers, lowers)
            cost = size * (size - 1) / 2 * np.maximum(-margins, 0).sum() / max(1, len(margins))
            unit = np.abs(margins).sum() / max(1, np.count_nonzero(margins))
        return is_dense(cost, unit, size, epsilon)

    def _hold(self, working: int) -> None:
        nbytes = working + self._oracle.answers.nbytes
        self._run.budget.require(nbytes, "method 'sample-and-rank'")
        self._run.budget.note_peak(nbytes)
