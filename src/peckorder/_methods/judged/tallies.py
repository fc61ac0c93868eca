"""The answers of the rounds so far, as results between pairs.

The pairs of one list are not independent: a judge that misreads an item gets all of its pairs wrong. Two
comparisons that share an item have a correlation of 1/3 among equals, so an item's k - 1 comparisons in a
list of k vary as much as 3 (k - 1) / (k + 1) independent ones. Each is therefore worth 3 / (k + 1) answers.
"""

from collections.abc import Iterable

import numpy as np
from scipy.sparse import coo_array, csgraph

from peckorder._core.entries import Entry, names_best_few
from peckorder._methods.answer_cache import Answers
from peckorder._methods.judged.known_results import Results, results_by_item
from peckorder._methods.judged.refusals import Refusals
from peckorder._methods.judged.replies import Question

DIGITS = 12
# A step of an order is confirmed once this many answers agree on it.
_CONFIRMATIONS = 2


class Evidence:
    """Entries about item ids.

    Attributes:
        verdicts: The verdicts on pairs that were asked as such, as margins from -1 to 1.
        lists: The lists that were answered.
        asked: The lists that were answered, and the questions that were skipped.
    """

    def __init__(self, items: int) -> None:
        self._items = items
        self.verdicts, self.lists, self.asked = Answers(items), list[Entry](), set[Question]()
        self._cleared, self._answered, self._skipped = np.zeros(items, bool), 0, list[Question]()
        # For each winner * items + loser in the lists: how often it was so, and what that is worth.
        self._keys: np.ndarray = np.empty(0, np.int64)
        self._counts: np.ndarray = np.empty(0)
        self._worth: np.ndarray = np.empty(0)
        self._best_few = False

    def add(self, entries: Iterable[Entry]) -> None:
        """The order in which a round's answers came makes no difference."""
        ordered = sorted(entries, key=lambda entry: entry.shown)
        settled = [entry for entry in ordered if any(entry.verdict)]
        first, second = np.array([entry.shown for entry in settled], np.int32).reshape(-1, 2).T
        margins = [round(entry.verdict[0] - entry.verdict[1], DIGITS) for entry in settled]
        self.verdicts.add(first, second, np.array(margins, np.float64))
        answered = [entry.shown for entry in ordered if entry.answer is not None]
        self._cleared[[item for shown in answered for item in shown]] = True
        self._answered += len(answered)
        self._skipped += [entry.shown for entry in ordered if entry.answer is None]
        self.asked.update(entry.shown for entry in ordered if entry.answer is None or entry.ranking)
        if lists := [entry for entry in ordered if entry.ranking]:
            self._add_lists(lists)

    def refusals(self) -> Refusals:
        return Refusals(self._cleared, self._skipped, self._answered)

    def results(self) -> Results:
        """Every result, with its worth. A pair may be listed as a win and as a loss."""
        low, high, margins = self.verdicts.pairs()
        winners, losers = np.divmod(self._keys, self._items)
        return results_by_item(
            self._items,
            np.concatenate([low, winners]),
            np.concatenate([high, losers]),
            np.concatenate([margins, np.ones(len(winners))]),
            np.concatenate([np.ones(len(margins)), self._worth]),
        )

    def mean_results(self) -> Results:
        """Each pair that has met, once, with its mean margin."""
        u, v, margins, counts = self._outcomes()
        pairs, pair_of = np.unique(np.minimum(u, v) * self._items + np.maximum(u, v), return_inverse=True)
        totals = np.bincount(pair_of, np.where(u < v, margins, -margins) * counts, len(pairs))
        means = totals / np.bincount(pair_of, counts, len(pairs))
        return results_by_item(self._items, *np.divmod(pairs, self._items), means)

    def is_consistent(self) -> bool:
        """Whether some order agrees with every answer."""
        winners, losers, _ = self._wins()
        graph = coo_array((np.ones(len(winners)), (winners, losers)), (self._items, self._items))
        return bool(csgraph.connected_components(graph, connection="strong")[0] == self._items)

    def confirms(self, order: np.ndarray, top: int | None) -> bool:
        """Whether the answers are consistent, and repeated ones allow no other start of `top` places."""
        if not self.is_consistent():
            return False
        winners, losers, counts = self._wins()
        ranks = np.full(self._items, -1)
        ranks[order] = np.arange(len(order))
        # Without cycles, it is enough that each item lost to the one above it, or to one beyond the top.
        holds = ranks[winners] >= np.minimum(ranks[losers], top or self._items) - 1
        holds &= (ranks[winners] < ranks[losers]) | (ranks[losers] >= (top or self._items))
        return bool(np.all(np.bincount(losers, counts * holds, self._items)[order[1:]] >= _CONFIRMATIONS))

    def _wins(self) -> tuple[np.ndarray, ...]:
        """The winners, losers and counts of the decided outcomes."""
        u, v, margins, counts = self._outcomes()
        winners, losers = np.where(margins > 0, [u, v], [v, u]).astype(np.int32)
        return winners[margins != 0], losers[margins != 0], counts[margins != 0]

    def _outcomes(self) -> tuple[np.ndarray, ...]:
        """Items u and v, the margin of u over v, and the number of answers that said so."""
        low, high, margins = self.verdicts.pairs()
        listed = (*np.divmod(self._keys, self._items), np.ones(len(self._keys)), self._counts)
        paired = (low, high, margins, np.ones(len(margins)))
        return tuple(map(np.concatenate, zip(paired, listed, strict=True)))

    def _add_lists(self, lists: list[Entry]) -> None:
        self.lists += lists
        keys, counts, worth = [self._keys], [self._counts], [self._worth]
        if names_best_few(self.lists) != self._best_few:  # earlier lists now mean something else
            self._best_few, lists = not self._best_few, self.lists
            keys, counts, worth = [], [], []
        for entry in lists:
            named = entry.named
            ranked = np.array(named + entry.rest if self._best_few else named, np.int64)
            above, below = np.triu_indices(len(named), 1, len(ranked))
            keys.append(ranked[above] * self._items + ranked[below])
            counts.append(np.ones(len(above)))
            worth.append(np.full(len(above), 3 / (len(ranked) + 1)))
        self._keys, key_of = np.unique(np.concatenate(keys), return_inverse=True)
        self._counts = np.bincount(key_of, np.concatenate(counts))
        self._worth = np.bincount(key_of, np.concatenate(worth))
