"""Asking in rounds, and going on from a log.

A round's questions follow from the seed and the answers of earlier rounds, and not from the budget or the
order in which answers arrived. The log has each answer's round. So a rerun retraces the same steps without
asking, and then asks just what the first run would have asked next.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence

import numpy as np

from peckorder._core.randomness import seeded
from peckorder._methods.answers import Answers
from peckorder._methods.judged.calling import Hear, Question
from peckorder._methods.judged.log import AnswerLog, Entry
from peckorder._methods.judged.ordering import expected_best_order
from peckorder._methods.judged.pairing import next_pairs, round_size
from peckorder._methods.judged.posterior import Posterior
from peckorder._methods.judged.results import Results, results_by_item

# The orders drawn to plan a round, and to choose the final order.
_ROUND_DRAWS, _FINAL_DRAWS = 12, 96
_DIGITS = 12


def default_budget(items: int, both_orders: bool) -> int:
    return min(int(2 * items * math.log2(max(1, items))), math.comb(items, 2) * (1 + both_orders))


def combined(share: float, other_share: float) -> float:
    """One item's share of the win from both orders. Verdicts that differ tie; probabilities are averaged."""
    if {share, other_share} <= {0, 0.5, 1}:
        return share if share == other_share else 0.5
    return (share + other_share) / 2


class Rounds:
    """The questions put to a judge about items with these names.

    Attributes:
        answers: The verdicts on pairs, as margins from -1 to 1.
        questions: The number of answers about these items, of which `from_log` were in the log at the start.
        strangers: The number of answers in the log that are about other items.
    """

    def __init__(
        self, names: Sequence[str], log: AnswerLog | None, both_orders: bool, top: int | None, seed: int
    ) -> None:
        self._names, self._log, self._both_orders, self._top, self._seed = names, log, both_orders, top, seed
        self.answers, self.questions, self.strangers = Answers(len(names)), 0, 0
        # By round, the verdicts that `answers` has yet to take in.
        self._verdicts: dict[int, dict[Question, float]] = defaultdict(dict)
        # Answers that await the other order.
        self._halves: dict[Question, float] = {}
        self._round = 0
        self._load(log.entries if log else [])
        self.from_log = self.questions

    def rank(self, ask: Callable[[list[Question], Hear], None], budget: int) -> np.ndarray:
        """Ask until `budget` questions or all pairs are answered, and return the order."""
        items = len(self._names)
        if items < 2:
            return np.arange(items)
        random = seeded(self._seed)
        posterior = Posterior(random.permutation(items), random)
        for past in sorted(number for number in self._verdicts if number < self._round):
            posterior.standings(self._results(), _ROUND_DRAWS)
            self._take_in(past)
        while True:
            plan = self._plan(posterior)
            self._ask_round(plan, ask, budget)
            self._take_in(self._round)
            if budget - self.questions < 1 + self._both_orders or len(self.answers) == math.comb(items, 2):
                break
            self._round += 1
        results = self._results()
        return expected_best_order(results, posterior.standings(results, _FINAL_DRAWS))

    def _load(self, entries: list[Entry]) -> None:
        ids = {name: item for item, name in enumerate(self._names)}
        settled: set[frozenset[int]] = set()
        for entry in entries:
            self._round = max(self._round, entry.round)
            if entry.item_a not in ids or entry.item_b not in ids:
                self.strangers += 1
                continue
            question = ids[entry.item_a], ids[entry.item_b]
            self.questions += 1
            if frozenset(question) not in settled:  # logs may have been joined; the first verdict stands
                self._note(question, entry)
            if entry.settles:
                settled.add(frozenset(question))

    def _plan(self, posterior: Posterior) -> list[Question]:
        results = self._results()
        standings = posterior.standings(results, _ROUND_DRAWS)
        random = np.random.default_rng([self._seed, self._round, 1])
        return next_pairs(results, standings, round_size(results, standings, self._top), self._top, random)

    def _ask_round(
        self, plan: list[Question], ask: Callable[[list[Question], Hear], None], budget: int
    ) -> None:
        """As much of the plan as is unanswered and affordable, after completing any half-asked pairs."""
        questions = [(second, first) for first, second in self._halves][: max(0, budget - self.questions)]
        begun = {frozenset(pair) for pair in (*self._halves, *self._verdicts[self._round])}
        affordable = max(0, budget - self.questions - len(questions)) // (1 + self._both_orders)
        fresh = [pair for pair in plan if frozenset(pair) not in begun][:affordable]
        questions += fresh
        if self._both_orders:
            questions += [(second, first) for first, second in fresh]
        ask(questions, self._hear)

    def _hear(self, question: Question, share: float) -> None:
        (first, second), share = question, _shortest(share)
        if (second, first) in self._halves:
            verdict = _verdict(combined(share, 1 - self._halves[second, first]))
        else:
            verdict = (0, 0, 0) if self._both_orders else _verdict(share)
        entry = Entry(self._names[first], self._names[second], *verdict, self._round, share)
        if self._log:
            self._log.append(entry)
        self.questions += 1
        self._note(question, entry)

    def _note(self, question: Question, entry: Entry) -> None:
        if entry.settles:
            self._halves.pop(question, None)
            self._halves.pop((question[1], question[0]), None)
            self._verdicts[entry.round][question] = round(entry.wins_a - entry.wins_b, _DIGITS)
        else:
            self._halves[question] = entry.answer

    def _take_in(self, number: int) -> None:
        verdicts = self._verdicts.pop(number, {})
        first, second = np.array(list(verdicts), np.int32).reshape(-1, 2).T
        self.answers.add(first, second, np.array(list(verdicts.values()), np.float64))

    def _results(self) -> Results:
        return results_by_item(len(self._names), *self.answers.pairs())


def _verdict(share: float) -> tuple[float, float, float]:
    """The first item's wins, the second's, and the ties."""
    wins = _shortest(share)
    return (0, 0, 1) if wins == 0.5 else (wins, _shortest(1 - wins), 0)


def _shortest(share: float) -> float:
    """So that the log has 1 and 0.3, rather than 1.0 and 0.30000000000000004."""
    share = round(share, _DIGITS)
    return int(share) if share in (0, 1) else share
