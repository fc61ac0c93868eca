"""`rank_by_judge`: check the options and the log, and put the questions."""

import contextlib
import numbers
import os
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from peckorder._api.judged_items import NamedItems, refuse_other_items, refuse_other_judge
from peckorder._api.judged_results import JudgedResult, result_fields
from peckorder._core.entries import Entry
from peckorder._core.errors import InputError, whole_number
from peckorder._core.option_names import option
from peckorder._methods.judged.calling import Caller, Manner
from peckorder._methods.judged.log import AnswerLog, logged_entries
from peckorder._methods.judged.replies import BuiltInJudge, Question
from peckorder._methods.judged.rounds import Design, Outcome, Rounds

# Hears the questions so far, the most that there will be, and the tokens spent.
Progress = Callable[[int, int, int], object]
# Two weeks, in seconds. The system's clocks refuse much longer waits.
_LONGEST_TIMEOUT = 14 * 24 * 3600


def rank_by_judge(
    items: Iterable[Any],
    judge: Callable[..., Any] | BuiltInJudge,
    budget: int | None = None,
    *,
    size: int = 2,
    top: int | None = None,
    both_orders: bool = False,
    batched: bool = False,
    concurrency: int = 1,
    retries: int = 0,
    timeout: float | None = None,
    log: str | os.PathLike[str] | None = None,
    key: Callable[[Any], Any] | None = None,
    seed: int = 0,
    dry_run: bool = False,
    progress: Progress | None = None,
) -> JudgedResult:
    """Order the items, best first, by asking a costly judge about a few well-chosen pairs or lists.

    No question is asked twice, and the items of each are shuffled. The judge may be noisy, and its answers
    may form cycles. The order is the one expected to have the fewest upsets if all pairs were asked; its
    quality is measured, and not proved. It does not depend on `batched` or `concurrency`.

    Args:
        items: Distinct objects of any kind. The judge gets them, and the result lists them, as they are.
        judge: `judge(a, b)` gives True if a is better, False if b is, None for a tie, or the probability that
            a is better. With a `size` above 2, `judge(items)` gives those items best first, or just the best
            few. Either may give `SKIP`, and may be `async`. A `ModelJudge` asks a language model.
        budget: The most questions, counting those in the log. By default 2 n log2(n), divided by `size` for
            lists, or all pairs if they are fewer.
        size: The most items in one question.
        top: Spend the budget on this many first places. The rest of the order is then rough.
        both_orders: Ask each question both ways round, which counts as two. Verdicts on a pair that disagree
            are a tie, and probabilities are averaged.
        batched: The judge takes a list of questions, each (a, b) or a list, and returns or yields an answer
            for each.
        concurrency: The most calls under way at once. Above 1, a judge that is not `async` runs on threads.
        retries: How often to repeat a call that raises, times out or gives what is no answer. The waits grow,
            and honour an exception's `retry_after` or its response's `Retry-After`.
        timeout: The seconds that one call may take. The judge then runs on another thread.
        log: A file that gets each answer as it arrives, and that `rank` can read. A rerun goes on from it, so
            an exception, Ctrl-C or a kill loses only the questions in flight.
        key: A function that gives an item's name in the log. By default an item is named by its content.
        seed: The items, the answers and the seed fix the questions and the order.
        dry_run: Ask and write nothing. `details` then has the most `calls` that a run would make, retries
            apart, the items of its `next` question, and for a `ModelJudge` their `prompt`.
        progress: `progress(questions, most, tokens)` hears the totals, at the start and after each call. What
            it raises ends the run, so it can enforce a limit on tokens.

    Returns:
        The order, how settled it is, and the cost, lower bound and ratings of the answers given.

    Raises:
        InputError: If the items, the options, the log or an answer cannot be used. What the judge itself
            raises is passed on, and a timeout is also a `TimeoutError`.

    Examples:
        >>> result = rank_by_judge(["fig", "banana", "apple"], lambda a, b: len(a) > len(b))
        >>> result.order, result.questions, result.cost
        (['banana', 'apple', 'fig'], 3, 0)
        >>> rank_by_judge(range(40), sorted, size=10).order[:5]
        [0, 1, 2, 3, 4]
    """
    started = time.perf_counter()
    _check_judge(judge, batched)
    named = NamedItems(items, key)
    design = Design(
        whole_number("size", size, 2),
        None if top is None else whole_number("top", top, 1),
        bool(both_orders),
        whole_number("seed", seed, 0),
    )
    manner = Manner(
        design.size > 2,
        batched,
        whole_number("concurrency", concurrency, 1),
        whole_number("retries", retries, 0),
        _seconds(timeout),
        named.name,
    )
    budget = design.default_budget(len(named.items)) if budget is None else whole_number("budget", budget, 0)
    most = min(budget, design.most_questions(len(named.items)))
    path = None if log is None else Path(log)
    if isinstance(judge, BuiltInJudge) and budget and not dry_run:
        judge.prepare()
    with contextlib.ExitStack() as opened:
        file, logged = None, []
        if path and dry_run:
            logged = logged_entries(path)
        elif path:
            file = opened.enter_context(contextlib.closing(AnswerLog(path)))
            logged = list(file.entries)
        warnings = _vet_log(path, logged, named, judge, asking=budget > 0) if path else []
        rounds = Rounds(named.names, design, logged, file.append if file else None)
        if dry_run:
            outcome, details = _rehearse(rounds, budget, most, named.items, judge, design)
        else:
            report = _reporter(progress, most, rounds.entries)
            caller = opened.enter_context(contextlib.closing(Caller(judge, named.items, manner, report)))
            outcome = rounds.rank(caller.ask, budget)
            details = {"retried": caller.retrier.retried}
    fields = result_fields(rounds, outcome, design, named.items, named.names)
    fields["details"] = {
        "budget": budget,
        "from_log": rounds.from_log,
        "top": design.top,
        "size": design.size,
    }
    fields["details"] |= details
    if rounds.strangers:
        warnings.append(f"{rounds.strangers:,} answers in {log} are about other items, and were not used")
    fields["warnings"] = warnings if dry_run else warnings + fields["warnings"]
    fields["seconds"] = time.perf_counter() - started
    return JudgedResult(**fields)


def _check_judge(judge: Any, batched: bool) -> None:
    if isinstance(judge, BuiltInJudge):
        if batched:
            raise InputError("this judge takes one question at a time. Give concurrency in place of batched.")
    elif not callable(judge):
        raise InputError(
            f"the judge must be a function of two items or of a list, not {type(judge).__name__}"
        )


def _seconds(timeout: Any) -> float | None:
    if timeout is None:
        return None
    if isinstance(timeout, bool) or not isinstance(timeout, numbers.Real) or not float(timeout) > 0:
        raise InputError(f"{option('timeout')} must be a number of seconds above 0, not {timeout!r}")
    return min(float(timeout), _LONGEST_TIMEOUT)


def _vet_log(log: Path, logged: list[Entry], named: NamedItems, judge: Any, asking: bool) -> list[str]:
    """Refuse to add to a log of other items or of another model. Returns the warnings."""
    identity = judge.identity if isinstance(judge, BuiltInJudge) else None
    if asking:
        refuse_other_items(log, logged, named.names)
    if asking and identity:
        refuse_other_judge(log, logged, identity)
    warnings = []
    if named.namesake:
        warnings.append(
            f"several items are named {named.namesake!r:.80}, so the log tells them apart only by their "
            f"order in the list. {option('key')} can name them"
        )
    if asking and (others := sum(bool(entry.receipt) != bool(identity) for entry in logged)):
        source = "do not say which judge gave them" if identity else "are from a language model"
        warnings.append(f"{others:,} answers in {log} {source}, and are used as this judge's")
    return warnings


def _reporter(progress: Progress | None, most: int, entries: list[Entry]) -> Callable[[], None] | None:
    """A function that tells `progress` the totals of the growing list `entries`."""
    if progress is None:
        return None
    counted = tokens = 0

    def report() -> None:
        nonlocal counted, tokens
        for receipt in filter(None, (entry.receipt for entry in entries[counted:])):
            tokens += (receipt.prompt_tokens or 0) + (receipt.completion_tokens or 0)
        counted = len(entries)
        progress(counted, max(counted, most), tokens)

    report()
    return report


def _rehearse(
    rounds: Rounds, budget: int, most: int, items: Sequence[Any], judge: Any, design: Design
) -> tuple[Outcome, dict[str, Any]]:
    """Go as far as the first question that the log does not answer."""
    waiting: list[Question] = []
    outcome = rounds.rank(lambda questions, _: waiting.extend(questions), budget)
    if not waiting:
        return outcome, {"calls": 0, "next": None, "prompt": None}
    shown = [items[item] for item in waiting[0]]
    prompt = judge.preview(shown, design.size > 2) if isinstance(judge, BuiltInJudge) else None
    most -= most % design.calls_per_question  # no question is half asked
    calls = max(len(waiting), most - rounds.from_log)
    return outcome, {"calls": calls, "next": shown, "prompt": prompt}
