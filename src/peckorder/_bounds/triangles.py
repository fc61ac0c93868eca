"""The relaxation for dense margins: a variable for each pair, and a constraint for each directed triangle.

Write r(i, j) for 1 where item j stands above item i < j. Orders, and nothing else that is whole, keep
r(i, j) + r(j, k) - r(i, k) between 0 and 1 for all i < j < k. A pair's variable is r, or 1 - r if j beat i.
"""

from functools import partial

import numpy as np

from peckorder._bounds.constraints import Constraints, Map, Packing
from peckorder._core.compiling import kernel

# The search for violated triangles runs on int16, in which this stands for 1.
_ONE = 16_000
# Any middle item will do whose violation is this share of the worst, or all would load the same few pairs.
_NEARLY_WORST = 0.8
# A task for one thread has about this many pairs.
_TASK_PAIRS = 30_000
# Packing tests this many middle items at once.
_CHUNK = 64
# Roughly the nanoseconds spent on a triple, on a pair, on a triangle found, and on a chunk while packing.
_TRIPLE_WORK, _PAIR_WORK, _FOUND_WORK, _CHUNK_WORK = 0.06, 30.0, 150.0, 12.0
# No room to list triangles, for those who want only their total.
_UNLISTED = np.zeros((0, 4), np.int32), np.empty(0)

SubsetRoom = tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]


class Triangles:
    """A `LinearRelaxation` of the antisymmetric `margins[items, items]`."""

    step = 2.0

    def __init__(self, margins: np.ndarray) -> None:
        self._margins, self._items = margins, len(margins)
        self._upper = ~np.tri(self._items, dtype=np.bool_)
        by_pair = margins[self._upper]
        self.costs, self._backward = np.abs(by_pair, dtype=np.float64), by_pair < 0
        # The variable of the pair i < j is numbered `_row_starts[i] + j`.
        tops = np.arange(self._items)
        self._row_starts = (tops * (2 * self._items - tops - 3) // 2 - 1).astype(np.int32)
        self._scans = 0

    def arcs(self) -> tuple[np.ndarray, np.ndarray]:
        upper, lower = np.nonzero(self._upper)
        return np.where(self._backward, lower, upper), np.where(self._backward, upper, lower)

    def packing(self, work: float, stop: np.ndarray) -> Packing:
        # Each triangle uses up one of its pairs, so there is room for all.
        found, amounts = np.zeros((len(self.costs), 4), np.int32), np.empty(len(self.costs))
        total, count, spent = _pack(
            self._margins.copy(), self._items, np.inf, found, amounts, float(work), stop
        )
        return Packing(total, self._constraints(found[:count]), amounts[:count].copy(), spent)

    def violated(
        self, values: np.ndarray, tolerance: float, thorough: bool, spread: Map, stop: np.ndarray
    ) -> tuple[Constraints, float]:
        self._scans += 1
        square = np.zeros((self._items, self._items), np.int16)
        square[self._upper] = np.rint(_ONE * np.abs(values - self._backward))
        square -= square.T.copy()
        tasks = 1 + len(values) // _TASK_PAIRS
        # Rounding three values can make up a violation of 1.5.
        scan = partial(self._scan, square, max(2, int(tolerance * _ONE)), tasks, stop)
        found = Constraints.joined(list((spread if tasks > 1 else map)(scan, range(tasks))))
        work = len(values) * (_PAIR_WORK + _TRIPLE_WORK * self._items / 3) + _FOUND_WORK * len(found.least)
        return found, work

    def values_of(self, ranks: np.ndarray | None = None) -> np.ndarray:
        swapped = False if ranks is None else np.greater.outer(ranks, ranks)[self._upper]
        return (self._backward ^ swapped).astype(np.float64)

    def order_from(self, values: np.ndarray) -> np.ndarray:
        swapped = np.zeros((self._items, self._items))
        swapped[self._upper] = np.abs(values - self._backward)
        items_above = np.arange(self._items) + swapped.sum(axis=1) - swapped.sum(axis=0)
        return np.argsort(items_above, kind="stable").astype(np.int32)

    def _scan(
        self, square: np.ndarray, tolerance: int, tasks: int, stop: np.ndarray, task: int
    ) -> Constraints:
        found = np.empty((self._items * (self._items // tasks + 2) // 2, 4), np.int32)
        count = _find(square, task, tasks, tolerance, self._scans, found, stop)
        return self._constraints(found[:count])

    def _constraints(self, triangles: np.ndarray) -> Constraints:
        """Each row is i < j < k, then 0 to keep r(i, j) + r(j, k) - r(i, k) >= 0 or 1 to keep it <= 1."""
        columns = self._row_starts[triangles[:, [0, 1, 0]]] + triangles[:, [1, 2, 2]]
        # A term is its variable x or else 1 - x, and the three must add up to at least 1.
        negated = self._backward[columns] ^ triangles[:, 3:].astype(np.bool_)
        negated[:, 2] ^= True
        ones = negated.view(np.int8)
        least = 1 - ones[:, 0] - ones[:, 1] - ones[:, 2]
        starts = np.arange(0, columns.size + 1, 3)
        return Constraints.of(starts, columns.ravel(), 1 - 2 * ones.ravel(), least)


def pack_triangles(ranked: np.ndarray, work: float, stop: np.ndarray) -> float:
    """The total of a greedy packing, which uses up the margins `ranked`. It needs no other memory."""
    return _pack(ranked, len(ranked), np.inf, *_UNLISTED, float(work), stop)[0]


def subset_room(items: int) -> SubsetRoom:
    """Scratch space for `packs_to`."""
    return np.empty(items, np.int64), np.empty((items, items)), *_UNLISTED


@kernel
def packs_to(margins: np.ndarray, placed: int, enough: float, room: SubsetRoom, stop: np.ndarray) -> bool:
    """Whether a packing among the items not in the bit set `placed` exceeds `enough`."""
    rest, left, found, amounts = room
    count = 0
    for item in range(len(margins)):
        if not placed >> item & 1:
            rest[count] = item
            count += 1
    for i in range(count):
        for j in range(count):
            left[i, j] = margins[rest[i], rest[j]]
    return _pack(left, count, enough, found, amounts, np.inf, stop)[0] > enough


@kernel
def _pack(
    left: np.ndarray,
    items: int,
    enough: float,
    found: np.ndarray,
    amounts: np.ndarray,
    most_work: float,
    stop: np.ndarray,
) -> tuple[float, int, float]:
    """Pack triangles that have one upset each, taking their weight from the margins `left[items, items]`.

    Short upsets go first, as they have the fewest middle items. It ends early once the total exceeds
    `enough`. Triangles are listed in `found[room, 4]` and `amounts[room]` while there is room. Returns their
    total, the number listed, and the work done.
    """
    total, count, work = 0.0, 0, 0.0
    for span in range(2, items):
        if work > most_work or total > enough or stop[0]:
            break
        work += _CHUNK_WORK / 2 * (items - span)
        for top in range(items - span):
            bottom = top + span
            if left[top, bottom] >= 0:
                continue
            # A scattered start spreads the load over the middle items. A quick test does without.
            start, unseen = top + 1, span - 1
            if enough == np.inf:
                start += (top * 7919 + span * 104729) % (span - 1)
            while unseen and left[top, bottom] < 0:
                size = min(_CHUNK, unseen, bottom - start)
                usable = False
                for middle in range(np.uint64(start), np.uint64(start + size)):  # this vectorises
                    usable |= (left[top, middle] > 0) & (left[bottom, middle] < 0)
                work += 9 * _CHUNK_WORK if usable else _CHUNK_WORK
                for middle in range(start, start + size if usable else start):
                    amount = min(left[top, middle], -left[bottom, middle], -left[top, bottom])
                    if amount > 0:
                        # Both halves of the matrix are kept up, so that the search reads only rows.
                        for winner, loser in ((top, middle), (middle, bottom), (bottom, top)):
                            left[winner, loser] -= amount
                            left[loser, winner] += amount
                        total += amount
                        if count < len(amounts):
                            found[count, 0], found[count, 1], found[count, 2] = top, middle, bottom
                            amounts[count] = amount
                            count += 1
                        if left[top, bottom] >= 0:
                            break
                unseen -= size
                start = start + size if start + size < bottom else top + 1
    return total, count, work


@kernel
def _find(
    square: np.ndarray, task: int, tasks: int, tolerance: int, seed: int, found: np.ndarray, stop: np.ndarray
) -> int:
    """List in `found[room, 4]` a badly violated triangle for each outer pair i < k. Returns their number.

    `square[items, items]` holds r above the diagonal and -r below it, so that r(i, j) + r(j, k) is a
    difference of two rows. Only the items i that leave the remainder `task` of `tasks` are looked at.
    """
    items, count = len(square), 0
    for i in range(task, items, tasks):
        if stop[0]:
            break
        for k in range(i + 2, items):
            lowest, highest = np.int16(2 * _ONE), np.int16(0)
            for j in range(np.uint64(i + 1), np.uint64(k)):  # this vectorises
                both = np.int16(square[i, j] - square[k, j])
                lowest, highest = min(lowest, both), max(highest, both)
            under, over = square[i, k] - lowest, highest - square[i, k] - _ONE
            worst = max(under, over)
            if worst > tolerance:
                middle = i + 1 + ((i * 7919 + k * 104729 + seed * 1299709) * 48271 >> 8) % (k - i - 1)
                while True:
                    total = square[i, middle] - square[k, middle] - square[i, k]
                    if (total - _ONE if over > under else -total) >= _NEARLY_WORST * worst:
                        break
                    middle = middle + 1 if middle + 1 < k else i + 1
                found[count, 0], found[count, 1], found[count, 2] = i, middle, k
                found[count, 3] = over > under
                count += 1
    return count
