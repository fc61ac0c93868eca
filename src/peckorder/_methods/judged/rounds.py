"""Asking in rounds, and going on from a log.

A round's questions follow from the seed and the answers of earlier rounds, and not from the budget or the
order in which answers arrived. The log has each answer's round. So a rerun retraces the same steps without
asking, and then asks just what the first run would have asked next.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from peckorder._core.entries import Entry, Receipt
from peckorder._core.orders import ranks_of
from peckorder._core.randomness import seeded
from peckorder._methods.judged.list_questions import lists_at_once, next_lists
from peckorder._methods.judged.ordering import expected_best_order
from peckorder._methods.judged.pair_questions import next_pairs, round_size
from peckorder._methods.judged.posterior import Posterior
from peckorder._methods.judged.replies import Answer, Question
from peckorder._methods.judged.tallies import DIGITS, Evidence

# The orders drawn to plan a round, and to choose the final order.
_ROUND_DRAWS, _FINAL_DRAWS = 12, 96


class Hear(Protocol):
    def __call__(self, question: Question, answer: Answer, receipt: Receipt | None = None) -> None: ...


class Design(NamedTuple):
    """All that the questions depend on, beside the items and the answers."""

    size: int = 2
    top: int | None = None
    both_orders: bool = False
    seed: int = 0

    @property
    def calls_per_question(self) -> int:
        return 2 if self.both_orders else 1

    def default_budget(self, items: int) -> int:
        budget = int(2 * items * math.log2(max(1, items)))
        if self.size > 2 and items > 1:
            budget = max(2, budget // min(items, self.size))
        return min(budget, self.most_questions(items))

    def most_questions(self, items: int) -> int:
        """A pair is asked about once, or once each way, but a list may be shown in every order."""
        if self.size == 2 or items < 2:
            return math.comb(items, 2) * self.calls_per_question
        return math.perm(items, min(items, self.size))


class Outcome(NamedTuple):
    """Item ids, best first; by id, the root mean square distance from its place to its true one.

    `complete` says that no question is left that could tell more.
    """

    order: np.ndarray
    place_errors: np.ndarray
    complete: bool


class Rounds:
    """The questions put to a judge about items with these names. `keep` gets each new entry, by names.

    Attributes:
        entries: The answers about these items, by ids, of which `from_log` were `logged` at the start.
        evidence: What the finished rounds have found.
        strangers: The number of logged answers that are about other items.
    """

    def __init__(
        self,
        names: Sequence[str],
        design: Design,
        logged: Iterable[Entry] = (),
        keep: Callable[[Entry], None] | None = None,
    ) -> None:
        self._names, self._design, self._keep = names, design, keep
        self.entries, self.evidence, self.strangers = list[Entry](), Evidence(len(names)), 0
        # By round, the entries that `evidence` has yet to take in.
        self._waiting: dict[int, list[Entry]] = defaultdict(list)
        # The pairs without a verdict, as they await the other order or were skipped, and their answers.
        self._undecided: dict[Question, Answer] = {}
        self._round = 0
        self._load(logged)
        self.from_log = len(self.entries)

    def rank(self, ask: Callable[[list[Question], Hear], None], budget: int) -> Outcome:
        """Ask until `budget` questions are answered, none is left, or `ask` leaves one unanswered."""
        items = len(self._names)
        if items < 2:
            return Outcome(np.arange(items), np.zeros(items), True)
        random = seeded(self._design.seed)
        posterior = Posterior(random.permutation(items), random)
        for past in sorted(number for number in self._waiting if number < self._round):
            posterior.standings(self.evidence.results(), _ROUND_DRAWS)
            self.evidence.add(self._waiting.pop(past))
        while True:
            plan = self._plan(posterior)
            questions = self._affordable(plan, max(0, budget - len(self.entries)))
            expected = len(self.entries) + len(questions)
            ask(questions, self._hear)
            self.evidence.add(self._waiting.pop(self._round, []))
            complete = not plan or len(self.evidence.verdicts) == math.comb(items, 2)
            if (
                complete
                or len(self.entries) < expected
                or budget - expected < self._design.calls_per_question
            ):
                break
            self._round += 1
        # The budget may have ended with the last pair, before an empty plan could show that.
        skipped = {frozenset(pair) for pair, answer in self._undecided.items() if answer is None}
        if self._design.size == 2 and len(self.evidence.verdicts) + len(skipped) == math.comb(items, 2):
            complete = True
        standings = posterior.standings(self.evidence.results(), _FINAL_DRAWS)
        if self.evidence.lists and not self.evidence.is_consistent():
            # A pair's result in one list need not be its result in the next, so none is taken as known.
            order = np.argsort(standings.means, kind="stable")
        else:
            order = expected_best_order(self.evidence.mean_results(), standings)
        return Outcome(order, np.hypot(standings.spreads, standings.means - ranks_of(order)), complete)

    def _load(self, logged: Iterable[Entry]) -> None:
        ids = {name: item for item, name in enumerate(self._names)}
        settled: set[frozenset[int]] = set()
        for named in logged:
            self._round = max(self._round, named.round)
            if not (entry := _renamed(named, ids.get)):
                self.strangers += 1
            elif entry.is_list or frozenset(entry.shown) not in settled:
                self._note(entry)
                if any(entry.verdict):
                    settled.add(frozenset(entry.shown))
            else:  # logs may have been joined; the first verdict stands
                self.entries.append(entry._replace(verdict=(0, 0, 0)))

    def _plan(self, posterior: Posterior) -> list[Question]:
        size, top, _, seed = self._design
        results, refusals = self.evidence.results(), self.evidence.refusals()
        standings = posterior.standings(results, _ROUND_DRAWS)
        random = np.random.default_rng([seed, self._round, 1])
        if size == 2:
            count = round_size(results, standings, top)
            return [*next_pairs(results, standings, count, top, random, refusals=refusals)]
        order = np.argsort(standings.means)
        if self.evidence.confirms(order[~np.isin(order, list(refusals.set_aside))], top):
            return []
        count = lists_at_once(standings, size, top, refusals)
        return next_lists(standings, size, count, top, random, refusals, self.evidence.asked)

    def _affordable(self, plan: list[Question], budget: int) -> list[Question]:
        """As much of the plan as is unanswered and affordable, after completing any half-asked questions."""
        both_orders = self._design.both_orders
        begun = {entry.shown for entry in self._waiting[self._round]}
        if self._design.size == 2:
            begun |= self._undecided.keys()
            halves = [
                pair
                for pair, answer in self._undecided.items()
                if pair[::-1] not in self._undecided and (both_orders or answer is not None)
            ]
        else:
            both_ways = [*plan, *(shown[::-1] for shown in plan)] if both_orders else []
            halves = [shown for shown in both_ways if shown in begun and shown[::-1] not in begun]
        questions = [shown[::-1] for shown in sorted(halves)][:budget]
        fresh = [shown for shown in plan if shown not in begun and shown[::-1] not in begun]
        fresh = fresh[: (budget - len(questions)) // self._design.calls_per_question]
        return questions + fresh + ([shown[::-1] for shown in fresh] if both_orders else [])

    def _hear(self, question: Question, answer: Answer, receipt: Receipt | None = None) -> None:
        entry = Entry(question, answer, self._round, receipt=receipt)
        if isinstance(answer, float | int):
            share, other = _shortest(answer), self._undecided.get(question[::-1])
            entry = entry._replace(answer=share)
            if isinstance(other, float | int):
                entry = entry._replace(verdict=_verdict(_combined(share, 1 - other)))
            elif not self._design.both_orders:
                entry = entry._replace(verdict=_verdict(share))
        if self._keep and (named := _renamed(entry, self._names.__getitem__)):
            self._keep(named)
        self._note(entry)

    def _note(self, entry: Entry) -> None:
        self.entries.append(entry)
        self._waiting[entry.round].append(entry)
        if any(entry.verdict):
            self._undecided.pop(entry.shown, None)
            self._undecided.pop(entry.shown[::-1], None)
        elif not entry.is_list:
            self._undecided[entry.shown] = entry.answer


def _renamed(entry: Entry, rename: Callable[[Any], Any]) -> Entry | None:
    """Without the items that `rename` does not know, or None if that leaves nothing to learn."""

    def known(items: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(item for item in map(rename, items) if item is not None)

    shown = known(entry.shown)
    if not entry.ranking:
        return entry._replace(shown=shown) if len(shown) == len(entry.shown) else None
    ranking = known(entry.ranking)
    return entry._replace(shown=shown, answer=ranking) if ranking and len(shown) > 1 else None


def _combined(share: float, other_share: float) -> float:
    """One item's share of the win from both orders. Verdicts that differ tie; probabilities are averaged."""
    if {share, other_share} <= {0, 0.5, 1}:
        return share if share == other_share else 0.5
    return (share + other_share) / 2


def _verdict(share: float) -> tuple[float, float, float]:
    """The first item's wins, the second's, and the ties."""
    wins = _shortest(share)
    return (0, 0, 1) if wins == 0.5 else (wins, _shortest(1 - wins), 0)


def _shortest(share: float) -> float:
    """So that the log has 1 and 0.3, rather than 1.0 and 0.30000000000000004."""
    share = round(share, DIGITS)
    return int(share) if share in (0, 1) else share
