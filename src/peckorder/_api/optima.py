"""`optima`: what all the best orders agree on, and what they leave open."""

import math
import numbers
from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from peckorder._analysis.optima.inquiry import Findings, Wanted
from peckorder._api.examining import Examination, ranking_and_examining
from peckorder._api.opening import open_runner
from peckorder._api.optima_wording import Ending
from peckorder._api.requiring import Items, Pairs, Requirements
from peckorder._api.results import InputFacts
from peckorder._core.errors import InputError, whole_number
from peckorder._core.option_names import option
from peckorder._core.phrases import plain_number
from peckorder._passes.run import Run
from peckorder._passes.runner import Progress


@dataclass(frozen=True, kw_only=True, repr=False)
class Optima(InputFacts):
    """The orders within `slack` of the optimum. It also has the attributes of `InputFacts`.

    Lists by item are in the order of `order`, and ranks count from 1.

    Attributes:
        order: One best order. Without a time limit it is that of `rank`, unless a cheaper one was found.
        cost: Its cost.
        lower_bound: No order costs less than this.
        optimal: Whether `order` is proved to be optimal. If not, the rest is measured from its cost.
        proved: Whether that and everything below is proved.
        stopped: `optimal` if so; otherwise `effort`, `time`, `interrupted`, or `size` if the items
            are over 4,000 or the memory too little.
        slack: As given.
        highest: By item, its highest rank in any of those orders.
        lowest: By item, its lowest rank in any of them. It need not take every rank between the two.
        range_proved: By item. Where False, the two ranks were seen, but the item may be able to go further.
        price_of_first: By item, how much more than `cost` the best order that it leads costs; None if the
            required pairs forbid one.
        price_proved: By item. Where False, an order of that price was seen, but a cheaper one may exist.
        possible_winners: The items whose price of first is 0; None if there may be others.
        orders: Up to `limit` of those orders, beginning with `order`.
        costs: The cost of each.
        count: How many there are; None if that is over `limit`, or is not proved.
        top: As given.
        sure: With `top`, the items that are proved to be in those places in all of the orders.
        undecided: With `top`, the other items that are not proved to be always outside them.
        excluded: The items that `min_games` left out.
        seconds: The time taken.
    """

    order: list[Hashable]
    cost: float
    lower_bound: float
    optimal: bool
    proved: bool
    stopped: Ending
    slack: float
    highest: list[int]
    lowest: list[int]
    range_proved: list[bool]
    price_of_first: list[float | None]
    price_proved: list[bool]
    possible_winners: list[Hashable] | None
    orders: list[list[Hashable]]
    costs: list[float]
    count: int | None
    top: int | None
    sure: list[Hashable] | None
    undecided: list[Hashable] | None
    excluded: list[Hashable] = field(default_factory=list)
    seconds: float

    def __repr__(self) -> str:
        moving = sum(high != low for high, low in zip(self.highest, self.lowest, strict=True))
        return (
            f"Optima(cost={self.cost}, proved={self.proved}, count={self.count}, "
            f"{moving:,} of {len(self.order):,} items move)"
        )


def optima(
    data: Any,
    *,
    top: int | None = None,
    slack: float = 0,
    limit: int = 100,
    time_limit: float | None = None,
    require: Pairs = None,
    first: Items = None,
    last: Items = None,
    min_games: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    memory: int | str | None = None,
    progress: Progress | None = None,
) -> Optima:
    """What the optimum decides: each item's range of ranks over all optimal orders, and its price of first.

    Up to 20 items, everything is always proved. With more, it depends on a proof of the optimum; what is not
    proved is what was seen, and is marked so. Ctrl-C returns what is known so far. It reads the input four
    times, and holds the pairs that met and, up to 4,000 items, about 200 n² bytes.

    Args:
        data: Anything that `rank` takes.
        top: A number of places to fill, such as seats or prizes.
        slack: Also accept the orders that cost up to this much more than the optimum.
        limit: The most orders to list and count.
        time_limit: Seconds, in place of the default effort, which is counted and takes up to about a minute.
        require: As for `rank`. Only the orders that obey it count.
        first: As for `rank`.
        last: As for `rank`.
        min_games: As for `rank`.
        seed: As for `rank`. It changes nothing that is proved, but for which orders are listed.
        threads: By default, every core.
        memory: The most state to hold.
        progress: As for `rank`. The proofs count as a pass.

    Returns:
        The ranges, the prices, the orders and their count, and who is sure of the `top` places.

    Examples:
        >>> found = optima([("a", "b"), ("a", "c"), ("b", "d"), ("c", "d")], top=2)
        >>> found.order, found.highest, found.lowest, found.price_of_first
        (['a', 'b', 'c', 'd'], [1, 2, 2, 4], [1, 3, 3, 4], [0, 1, 1, 2])
        >>> found.count, found.sure, found.undecided, found.proved
        (2, ['a'], ['b', 'c'], True)
    """
    top = None if top is None else whole_number("top", top, 1)
    limit = whole_number("limit", limit, 0)
    if isinstance(slack, bool) or not isinstance(slack, numbers.Real) or not 0 <= float(slack) < math.inf:
        raise InputError(f"{option('slack')} must be a weight of upsets from 0 up, not {slack!r}")
    requirements = Requirements.of(require, first, last)
    run = Run(open_runner(data, threads=threads, memory=memory, progress=progress), seed=seed)
    with ranking_and_examining(run, requirements, time_limit, min_games) as examination:
        everyone = np.ones(examination.net.items, np.bool_)
        wanted = Wanted(everyone, everyone, examination.usable_slack(float(slack)), limit, top)
        return _optima(examination, examination.inquire(wanted, examination.work), wanted, float(slack))


def _optima(examination: Examination, found: Findings, wanted: Wanted, slack: float) -> Optima:
    order, named = found.order, examination.named
    prices = examination.prices(found.first_costs[order])
    over_the_limit = len(found.orders) > wanted.orders  # as the best order alone is, with a limit of 0
    count_settled = found.all_listed or over_the_limit
    proved = bool(found.optimal and count_settled and found.range_proved.all() and found.first_proved.all())
    sure = undecided = None
    if wanted.top is not None:
        inside, outside = found.floor[order] < wanted.top, found.ceiling[order] >= wanted.top
        sure, undecided = named(order[inside]), named(order[~inside & ~outside])
    orders = found.orders[: wanted.orders]
    return Optima(
        order=named(order),
        proved=proved,
        stopped=examination.ending(proved),
        slack=plain_number(slack),
        highest=(found.highest[order] + 1).tolist(),
        lowest=(found.lowest[order] + 1).tolist(),
        range_proved=found.range_proved[order].tolist(),
        price_of_first=prices,
        price_proved=found.first_proved[order].tolist(),
        possible_winners=named(order[[price == 0 for price in prices]]) if found.winners_proved else None,
        orders=[named(each) for each, _ in orders],
        costs=[examination.number(examination.unavoidable + cost) for _, cost in orders],
        count=len(orders) if found.all_listed else None,
        top=wanted.top,
        sure=sure,
        undecided=undecided,
        **examination.facts(),
    )
