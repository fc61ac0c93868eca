"""What `rank_by_judge` returns: the order, what the answers prove, and how far it can be trusted."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from peckorder._api.opening import open_runner
from peckorder._api.ranking import rank
from peckorder._api.results import ItemRecords, Result
from peckorder._core.entries import Entry, as_ballots, count_repairs
from peckorder._core.guarantees import OPTIMAL, Guarantee, final_guarantee
from peckorder._core.option_names import option
from peckorder._core.orders import ranks_of
from peckorder._core.phrases import counted, first_few
from peckorder._io.ballots.ballot_source import from_rankings
from peckorder._methods.judged.bias import position_bias
from peckorder._methods.judged.rounds import Design, Outcome, Rounds
from peckorder._methods.judged.verdict_source import AnswerSource
from peckorder._passes.source import Source
from peckorder._summaries.cost import measure_cost

# An order is settled if its items are expected to stand within this many places of their true ones.
_SETTLED_PLACES = 1.0
_NAMES_SHOWN, _NAME_CHARACTERS = 5, 40


@dataclass(frozen=True, kw_only=True, repr=False)
class JudgedResult(Result):
    """A `Result` whose cost, bound and ratings are those of the answers given, and not of all pairs.

    Attributes:
        questions: The pairs and lists that were asked. `details["from_log"]` of them were already in the log.
        skipped: How many of them got no answer.
        repairs: How many answers repeated or forgot an item of their list.
        unplaced: The items that no answer compares with another. They end `order`, in no particular order.
        place_errors: How many places each item may be from its true one, listed as `order` is: a root mean
            square under a model of the judge, and not a proof. None for an unplaced item.
        settled: Whether a larger budget would change little: no question is left to ask, or the places wanted
            have a typical error below 1, and no item awaits its first question.
        prompt_tokens: What a `ModelJudge` read for these questions, as its server counted.
        completion_tokens: What it wrote.
    """

    questions: int
    skipped: int = 0
    repairs: int = 0
    unplaced: list[Any] = field(default_factory=list)
    place_errors: list[float | None] = field(default_factory=list)
    settled: bool = False
    prompt_tokens: int = 0
    completion_tokens: int = 0


def result_fields(
    rounds: Rounds, outcome: Outcome, design: Design, items: Sequence[Any], names: Sequence[str]
) -> dict[str, Any]:
    """Those of a `JudgedResult`, but for `details` and `seconds`."""
    entries, known = rounds.entries, rounds.evidence.mean_results()
    placed = (np.diff(known.starts) > 0) | (len(items) < 2)
    unasked = math.comb(len(items), 2) - known.pairs
    fields = _measured(_source(rounds), outcome.order, placed, unasked, design.seed)
    order = fields["order"]
    unplaced = [item for item in order if not placed[item]]
    errors = [float(outcome.place_errors[item]) if placed[item] else None for item in order]
    refusals = rounds.evidence.refusals()
    awaiting = bool(set(unplaced) - refusals.set_aside)
    fields["settled"], note = _settledness(errors, outcome.complete, awaiting, design.top)
    fields["notes"] = [note]
    if unplaced and fields["groups"] <= 1 + len(unplaced):  # which is all that the warning of groups means
        fields["warnings"] = []
    fields["warnings"] += _unplaced_warnings(unplaced, refusals.counts, names)
    fields["warnings"] += _judge_warnings(entries, design)
    receipts = [entry.receipt for entry in entries if entry.receipt]
    winners, beats_all = fields["possible_winners"], fields["condorcet_winner"]
    return fields | {
        "order": [items[item] for item in order],
        "possible_winners": None if winners is None else [items[item] for item in winners],
        "condorcet_winner": None if beats_all is None else items[beats_all],
        "questions": len(entries),
        "skipped": sum(entry.answer is None for entry in entries),
        "repairs": count_repairs(entries),
        "unplaced": [items[item] for item in unplaced],
        "place_errors": errors,
        "prompt_tokens": sum(receipt.prompt_tokens or 0 for receipt in receipts),
        "completion_tokens": sum(receipt.completion_tokens or 0 for receipt in receipts),
    }


def _source(rounds: Rounds) -> Source:
    """Each list is a ballot, so that the ratings' errors count it as one answer."""
    if not rounds.evidence.lists:
        return AnswerSource(rounds.evidence.verdicts)
    every_item = [([[item]], 0.0) for item in range(rounds.evidence.verdicts.items)]
    ballots, weights = zip(*sorted(as_ballots(rounds.entries)), *every_item, strict=True)
    source = from_rankings(ballots, weights)
    source.description.layout = "a judge's answers"
    source.unranked_settled = True  # a list says nothing of the items that it did not show
    return source


def _measured(
    source: Source, order: np.ndarray, placed: np.ndarray, unasked: int, seed: int
) -> dict[str, Any]:
    """The fields of a `Result`, with items as ids. The facts, the bound and the ratings come from `rank`."""
    ranked = rank(source, seed=seed, ratings=True)
    assert ranked.cost is not None
    whole = isinstance(ranked.cost, int)
    cost = measure_cost(open_runner(source, threads=1), order)
    if not unasked and ranked.cost <= cost:
        order, cost = np.array(ranked.order, np.int64), ranked.cost
    order = order[np.argsort(~placed[order], kind="stable")]
    cost = round(cost) if whole else cost
    bound = min(cost, ranked.lower_bound)
    promised = OPTIMAL if ranked.optimal and cost <= ranked.cost else Guarantee("none")
    proved = final_guarantee(promised, cost, bound, None, whole=whole)
    caveat = f"; nothing is proved about the {unasked:,} pairs not asked" if unasked else ""
    rows = ranks_of(np.array(ranked.order, np.int64))[order]
    fields = ranked.to_dict()
    for name in ("ratings", "rating_errors", "tiers", "voters"):
        fields[name] = fields[name] and [fields[name][row] for row in rows]
    return fields | {
        "order": order.tolist(),
        "cost": cost,
        "lower_bound": bound,
        "optimal": proved.optimal,
        "gap": proved.gap,
        "stopped": "optimal" if proved.optimal and not unasked else "effort",
        "guarantee": f"on the answers given, {proved.in_words()}{caveat}",
        "method": "judge",
        "passes": 0,
        "other_orders_as_good": None,
        # While pairs are unasked, any item that has not yet lost would be among them.
        "possible_winners": None if unasked else ranked.possible_winners,
        "thinly_supported": [],
        "_records": ItemRecords(*(column[rows] for column in vars(ranked)["_records"])),
    }


def _settledness(
    errors: list[float | None], complete: bool, awaiting: bool, top: int | None
) -> tuple[bool, str]:
    """As a truth value and in words. `awaiting` says that more questions may place an unplaced item."""
    wanted = [error for error in errors[:top] if error is not None]
    if errors and not wanted:
        return False, "nothing is known of the order yet"
    if complete:
        return True, "no question is left that could tell more, so a larger budget would not help"
    typical = math.sqrt(np.mean(np.square(wanted)))
    subject = "an item"
    if top is not None:
        subject = "the first item" if top == 1 else f"an item of the first {top:,}"
    estimate = f"{subject} is typically {typical:.1f} places from its true one, by our model of the judge"
    if typical < _SETTLED_PLACES and not awaiting:
        return True, f"{estimate}, so a larger budget would change little"
    return False, f"{estimate}; a larger {option('budget')} would help"


def _unplaced_warnings(unplaced: list[int], skips: np.ndarray, names: Sequence[str]) -> list[str]:
    reasons = {
        f"the {option('budget')} ran out before an answer compared them": [
            u for u in unplaced if not skips[u]
        ],
        "the judge skipped the questions about them": [u for u in unplaced if skips[u]],
    }
    return [
        f"{counted(len(ids), 'item')} unplaced, and listed last, as {reason}: "
        + first_few([f"{names[item]!r:.{_NAME_CHARACTERS}}" for item in ids], _NAMES_SHOWN)
        for reason, ids in reasons.items()
        if ids
    ]


def _judge_warnings(entries: Sequence[Entry], design: Design) -> list[str]:
    warnings = []
    if skipped := sum(entry.answer is None for entry in entries):
        warnings.append(f"the judge gave no answer to {skipped:,} of {counted(len(entries), 'question')}")
    if not design.both_orders and (bias := position_bias(entries)):
        warnings.append(
            f"the item shown {bias.position} won {bias.share:.0%} of the questions, where chance gives "
            f"{bias.fair_share:.0%}. {option('both_orders', True)} asks each both ways round"
        )
    return warnings
