"""What the optimum decides, for the head of the page and for its table."""

from dataclasses import dataclass

import numpy as np

from peckorder._analysis.optima.inquiry import Wanted
from peckorder._api.examining import examining
from peckorder._api.optima_wording import ordinal, tie_break, tie_for_first
from peckorder._api.results import Result
from peckorder._core.phrases import as_text, counted
from peckorder._passes.run import Run
from peckorder._summaries.pair_totals import table_bytes

# Ranges over all optimal orders are sought for up to this many items, with roughly this many nanoseconds.
_MOST_ITEMS, _WORK = 1000, 1e10
_CUTS = 5


@dataclass
class Ranges:
    """All by place in the order. Ranks count from 1, and what is not proved was seen."""

    highest: np.ndarray
    lowest: np.ndarray
    proved: np.ndarray
    prices: list[float | None]
    prices_proved: np.ndarray
    winners_proved: bool
    only_order: bool


def optimal_ranges(run: Run, result: Result) -> Ranges | None:
    """None unless the order is proved optimal, and the ranges are affordable."""
    items = len(result.order)
    if not result.optimal or result.stopped == "interrupted" or not 0 < items <= _MOST_ITEMS:
        return None
    if table_bytes(run) > run.budget.spare:
        return None
    with examining(run, result) as examination:
        order, everyone = examination.order, np.ones(items, np.bool_)
        found = examination.inquire(Wanted(everyone, everyone, orders=1), _WORK)
        if examination.resources.clock.interrupted:
            raise KeyboardInterrupt
    return Ranges(
        found.highest[order] + 1,
        found.lowest[order] + 1,
        found.range_proved[order],
        examination.prices(found.first_costs[order]),
        found.first_proved[order],
        found.winners_proved,
        found.all_listed,
    )


def verdicts(result: Result, ranges: Ranges | None, free_move: bool) -> tuple[list[str], list[str]]:
    """Sentences on what the upsets decide, and on what they do not. A `free_move` is of one item."""
    decided, undecided = _about_first_place(result, ranges)
    if ranges is None:
        if free_move or result.other_orders_as_good:
            undecided.append("Other orders are as good as this one.")
        if result.optimal and len(result.order) > 1:
            why = "as the run was interrupted" if result.stopped == "interrupted" else "at this size"
            undecided.append(f"How far items move between optimal orders was not sought {why}.")
    elif ranges.only_order:
        decided.append("Every place: this is the only optimal order.")
    else:
        decided += _fixed_places(ranges)
        undecided += _moving_places(result, ranges)
    if not result.optimal:
        undecided.insert(0, "Whether a better order exists. If one does, any place could change.")
    return decided, undecided


def _about_first_place(result: Result, ranges: Ranges | None) -> tuple[list[str], list[str]]:
    if len(result.order) < 2:
        return [], []
    winners, complete = result.possible_winners or [], result.possible_winners is not None
    if ranges and not complete:
        winners = [item for item, price in zip(result.order, ranges.prices, strict=True) if price == 0]
        complete = ranges.winners_proved
    decided, undecided = [], []
    if len(winners) > 1:
        undecided.append(f"{tie_for_first(winners)}{'' if complete else ', and others may'}.")
        undecided.append(f"Tie-break: {tie_break(result, winners)}.")
    elif complete:
        decided.append(f"{as_text(winners[0])} is first in every optimal order.")
    if result.condorcet_winner is not None:
        name = as_text(result.condorcet_winner)
        decided.append(f"{name} beats every other item on balance, and so is the Condorcet winner.")
    return decided, undecided


def _fixed_places(ranges: Ranges) -> list[str]:
    items, sentences = len(ranges.highest), []
    if fixed := int(np.count_nonzero(ranges.proved & (ranges.highest == ranges.lowest))):
        sentences.append(
            f"Every optimal order gives the same rank to {fixed:,} of the {counted(items, 'item')}."
        )
    # The first k items stay the first k if none of them can sink below k.
    reach = np.maximum.accumulate(np.where(ranges.proved, ranges.lowest, items))
    if cuts := [k for k in range(2, items) if reach[k - 1] == k]:
        listed = "; the top ".join(map(str, cuts[:_CUTS])) + (", among others" if len(cuts) > _CUTS else "")
        sentences.append(f"Every optimal order agrees on which items make up the top {listed}.")
    return sentences


def _moving_places(result: Result, ranges: Ranges) -> list[str]:
    widths, sentences = ranges.lowest - ranges.highest, []
    if moving := int(np.count_nonzero(widths)):
        widest = int(widths.argmax())
        sentences.append(
            f"{moving:,} of the {len(widths):,} items move between equally good orders. "
            f"The widest range is that of {as_text(result.order[widest])}: as high as "
            f"{ordinal(ranges.highest[widest])} and as low as {ordinal(ranges.lowest[widest])}."
        )
    if unproved := int(np.count_nonzero(~ranges.proved)):
        sentences.append(f"Not proved, and perhaps wider than shown: {counted(unproved, 'range')}.")
    return sentences
