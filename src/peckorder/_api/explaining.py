"""`explain`: why an item stands where it does, and what a change would cost."""

import itertools
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any, TypedDict

import numpy as np

from peckorder._analysis.optima.inquiry import Wanted
from peckorder._analysis.optima.net_wins import NO_PAIRS, NetWins
from peckorder._analysis.optima.prices import solved, turned_round, without_needless_changes
from peckorder._api.examining import Examination, ranking_and_examining
from peckorder._api.explanation_wording import reasons
from peckorder._api.naming import Names, labels_of
from peckorder._api.opening import open_runner
from peckorder._api.optima_wording import Ending
from peckorder._api.requiring import Items, Pairs, Requirements
from peckorder._api.results import InputFacts
from peckorder._core.errors import InputError
from peckorder._core.orders import ranks_of
from peckorder._core.phrases import plain_number
from peckorder._graph.digraphs import cycle_through, reached_from
from peckorder._passes.run import Run
from peckorder._passes.runner import Progress

# Roughly the nanoseconds for the changed order, where no proof is to be hoped for.
_UNPROVABLE_WORK = 3e9


class Lead(TypedDict):
    """A pair that one side won on balance, with the weights of that side's wins and losses."""

    winner: Hashable
    loser: Hashable
    wins: float
    losses: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Explanation(InputFacts):
    """Why items stand where they do in the best order. It also has the attributes of `InputFacts`.

    The *change* is to put two items the other way round, or to put one item first.

    Attributes:
        sentences: All of this in words. `print` shows them.
        a: The first item.
        b: The second, or None.
        ranks: Their ranks in the best order, from 1.
        cost: That order's cost.
        lower_bound: No order costs less than this.
        optimal: Whether it is proved to be optimal.
        price: How much more the best order with the change costs; None if the required pairs forbid it.
        order: That order, or None.
        overturned: The leads that the best order respects and that order does not, widest first. Each is a
            dict of `winner`, `loser`, and the winner's `wins` and `losses`.
        restored: The leads that only that order respects. The margins of the two lists differ by the price.
        proved: Whether the optimum, the price and any range are proved. If not, they are the best seen.
        stopped: `optimal` if so; otherwise `effort`, `time`, `interrupted`, or `size` if the items
            are over 4,000 or the memory too little.
        head_to_head: With two items, the weights of a's wins over b and of b's over a.
        tied: With two items, the weight of their ties.
        chain: With two items, the fewest that lead from the upper one down to the lower, each having beaten
            the next on balance; None if there is no such chain.
        links: With a chain, the lead of each of its items over the next.
        highest: With one item, its highest rank in any optimal order.
        lowest: With one item, its lowest.
        price_of_first: With one item, the same as `price`.
        held_by: With one item, the leads over it of the items above it, nearest first.
        excluded: The items that `min_games` left out.
        seconds: The time taken.
    """

    sentences: list[str]
    a: Hashable
    b: Hashable | None
    ranks: list[int]
    cost: float
    lower_bound: float
    optimal: bool
    price: float | None
    order: list[Hashable] | None
    overturned: list[Lead]
    restored: list[Lead]
    proved: bool
    stopped: Ending
    head_to_head: list[float] | None = None
    tied: float | None = None
    chain: list[Hashable] | None = None
    links: list[Lead] | None = None
    highest: int | None = None
    lowest: int | None = None
    price_of_first: float | None = None
    held_by: list[Lead] | None = None
    excluded: list[Hashable]
    seconds: float

    def __repr__(self) -> str:
        return f"Explanation(a={self.a!r}, b={self.b!r}, price={self.price}, proved={self.proved})"

    def __str__(self) -> str:
        return "\n".join(self.sentences)


def explain(
    data: Any,
    a: Hashable,
    b: Hashable | None = None,
    *,
    time_limit: float | None = None,
    require: Pairs = None,
    first: Items = None,
    last: Items = None,
    min_games: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    memory: int | str | None = None,
    progress: Progress | None = None,
) -> Explanation:
    """Why one item stands above another, or why one item is not first, and what it would cost to change that.

    It ranks the input as `optima` does, with the same reads and memory, and then finds the best order with
    the change. Ctrl-C returns what is known so far.

    Args:
        data: Anything that `rank` takes.
        a: An item.
        b: Another, to compare it with. Either may be the upper one.
        time_limit: Seconds, in place of the default effort. Half may go on the optimum.
        require: As for `rank`. The change must obey it too.
        first: As for `rank`.
        last: As for `rank`.
        min_games: As for `rank`.
        seed: As for `rank`.
        threads: By default, every core.
        memory: The most state to hold.
        progress: As for `rank`.

    Returns:
        The results that hold the items where they are, and the price of the change, as figures and sentences.

    Examples:
        >>> why = explain([("a", "b", 5), ("b", "c", 3), ("c", "a", 1)], "c", "a")
        >>> why.head_to_head, why.chain, why.price, why.order, why.proved
        ([1, 0], ['a', 'b', 'c'], 2, ['c', 'a', 'b'], True)
    """
    requirements = Requirements.of(require, first, last)
    run = Run(open_runner(data, threads=threads, memory=memory, progress=progress), seed=seed)
    asked = [a] if b is None else [a, b]
    # Before the search, so that a misspelt name does not waste it.
    if len(set(Names(labels_of(run.runner)).ids(asked, "the question").tolist())) < len(asked):
        raise InputError(f"{a!r} is named twice. Name two different items, or just one.")
    with ranking_and_examining(run, requirements, time_limit, min_games, ranking_share=0.5) as examination:
        items = Names(examination.labels, examination.result.excluded).ids(asked, "the question").tolist()
        answer = _about_one(examination, *items) if b is None else _about_two(examination, *items)
        explanation = Explanation(
            sentences=[],
            a=examination.labels[items[0]],
            b=None if b is None else examination.labels[items[1]],
            ranks=(ranks_of(examination.order)[items] + 1).tolist(),
            stopped=examination.ending(answer["proved"]),
            **answer,
            **examination.facts(),
        )
    return replace(explanation, sentences=reasons(explanation))


def _about_one(examination: Examination, item: int) -> dict[str, Any]:
    net, only = examination.net, np.arange(examination.net.items) == item
    changed, proved = None, True
    if np.isfinite(net.losses[item]):
        # The others are ordered alone. The item's own pairs are then settled, and none of them is required.
        others = examination.order[examination.order != item]
        rest, proved = _best(examination, net.among(others), np.arange(len(others), dtype=np.int32))
        changed = np.append(item, others[rest]).astype(np.int32)
        examination.offer(changed)
        # Without a proof, a better order of the others may be better with the item in its old place too.
        examination.offer(np.insert(changed[1:], ranks_of(examination.order)[item], item))
    found = examination.inquire(Wanted(only, np.zeros_like(only)), examination.work)
    ranks = ranks_of(examination.order)
    if not ranks[item]:
        changed, proved = examination.order, True
    above = net.winners[(net.losers == item) & (ranks[net.winners] < ranks[item])]
    answer = _change(examination, changed, proved and bool(found.range_proved[item]))
    return answer | {
        "highest": 1 if answer["price"] == 0 else int(found.highest[item]) + 1,
        "lowest": int(found.lowest[item]) + 1,
        "price_of_first": answer["price"],
        "held_by": [_lead(examination, winner, item) for winner in above[np.argsort(-ranks[above])].tolist()],
    }


def _about_two(examination: Examination, a: int, b: int) -> dict[str, Any]:
    net, before = examination.net, examination.order
    upper, lower = sorted((a, b), key=ranks_of(before).__getitem__)
    changed, proved = None, True
    required_alone = net.only(np.zeros(0, np.int64))
    if not _chain(required_alone, upper, lower):
        turned = net.requiring(lower, upper)
        changed, proved = _best(examination, turned, turned_round(turned, before, upper, lower))
        examination.offer(changed)
        if examination.order is not before:
            upper, lower, changed = lower, upper, before
    ranks = ranks_of(examination.order)
    respected = replace(net.only(ranks[net.winners] < ranks[net.losers]), required=NO_PAIRS)
    chain = _chain(respected, upper, lower)
    wins, losses, ties = examination.pairs.between(a, b)
    return _change(examination, changed, proved) | {
        "head_to_head": [examination.number(wins), examination.number(losses)],
        "tied": plain_number(ties),
        "chain": examination.named(np.array(chain)) if chain else None,
        "links": [_lead(examination, *link) for link in itertools.pairwise(chain)] or None,
    }


def _best(examination: Examination, net: NetWins, start: np.ndarray) -> tuple[np.ndarray, bool]:
    examination.show(None, "pricing the change")
    hopeful = examination.optimal or examination.resources.clock.timed
    found = solved(net, start, examination.work if hopeful else _UNPROVABLE_WORK, examination.resources)
    return without_needless_changes(net, found.order, start), found.proved


def _chain(net: NetWins, upper: int, lower: int) -> list[int]:
    """The shortest path of links, which must have no cycle, or else an empty list."""
    if lower not in reached_from(net.links, upper):
        return []
    return cycle_through(net.requiring(lower, upper).links, upper)


def _change(examination: Examination, changed: np.ndarray | None, proved: bool) -> dict[str, Any]:
    proved = proved and examination.optimal
    if changed is None:
        return {"price": None, "order": None, "overturned": [], "restored": [], "proved": proved}
    net = examination.net
    was, now = (
        ranks[net.winners] < ranks[net.losers] for ranks in map(ranks_of, (examination.order, changed))
    )

    def leads(marked: np.ndarray) -> list[Lead]:
        arcs = np.flatnonzero(marked)[np.argsort(-net.margins[marked], stable=True)]
        return [_lead(examination, net.winners[arc], net.losers[arc]) for arc in arcs]

    return {
        "price": examination.prices(np.array([net.cost(changed)]))[0],
        "order": examination.named(changed),
        "overturned": leads(was & ~now),
        "restored": leads(now & ~was),
        "proved": proved,
    }


def _lead(examination: Examination, winner: int, loser: int) -> Lead:
    wins, losses, _ = map(examination.number, examination.pairs.between(winner, loser))
    return Lead(winner=examination.labels[winner], loser=examination.labels[loser], wins=wins, losses=losses)
