"""An explanation in sentences, for the owner of an item."""

from typing import TYPE_CHECKING

from peckorder._api.optima_wording import how_to_go_on, ordinal
from peckorder._core.phrases import amount, as_text, counted, first_few

if TYPE_CHECKING:
    from peckorder._api.explaining import Explanation, Lead

_LEADS_SHOWN = 4


def reasons(why: "Explanation") -> list[str]:
    sentences = _about_one(why) if why.b is None else _about_two(why)
    if why.order is not None and why.overturned:
        sentences.append(_trade(why))
    if not why.optimal:
        sentences.append(
            f"The optimum itself is not proved: the best order found has {counted(why.cost, 'upset')}, "
            f"and none has fewer than {amount(why.lower_bound)}."
        )
    if not why.proved:
        sentences.append(f"So this is what was seen, and is not all proved{how_to_go_on(why.stopped)}.")
    return sentences


def _about_one(why: "Explanation") -> list[str]:
    name, rank, held_by = as_text(why.a), why.ranks[0], why.held_by or []
    orders = "optimal order" if why.proved else "equally good order seen"
    sentences = [f"{name} is {ordinal(rank)} of {why.items - len(why.excluded):,}."]
    if why.highest == why.lowest:
        sentences.append(f"It is {ordinal(rank)} in every {orders}.")
    else:
        highest, lowest = ordinal(why.highest or rank), ordinal(why.lowest or rank)
        seen = "" if why.proved else " that were seen"
        sentences.append(
            f"In the equally good orders{seen}, it is as high as {highest} and as low as {lowest}."
        )
    if rank == 1:
        return sentences
    if held_by:
        defeats = [f"{_score(lead)} to {as_text(lead['winner'])}" for lead in held_by]
        which = "the item" if rank == 2 else f"{len(held_by):,} of the {rank - 1:,} items"
        sentences.append(f"It lost on balance to {which} above it: {first_few(defeats, 2 * _LEADS_SHOWN)}.")
    else:
        sentences.append("No item above it beat it on balance.")
    if why.price is None:
        return [*sentences, "The requirements do not let it be first."]
    return [*sentences, _price(why, f"{name} first")]


def _about_two(why: "Explanation") -> list[str]:
    (high, upper), (low, lower) = sorted(
        zip(why.ranks, (why.a, why.b), strict=True), key=lambda pair: pair[0]
    )
    upper_name, lower_name = as_text(upper), as_text(lower)
    sentences = [f"{upper_name} is {ordinal(high)} and {lower_name} is {ordinal(low)}.", _head_to_head(why)]
    if why.links is None:
        sentences.append(f"No chain of wins in this order leads down from {upper_name} to {lower_name}.")
    elif len(why.links) > 1:
        links = ", ".join(map(_beat, why.links))
        sentences.append(f"A chain of wins holds {upper_name} above {lower_name}: {links}.")
    if why.order is None:
        return [
            *sentences,
            f"The requirements put {upper_name} above {lower_name}, so it cannot be otherwise.",
        ]
    risen, fallen = (ordinal(why.order.index(item) + 1) for item in (lower, upper))
    return [
        *sentences,
        _price(why, f"{lower_name} above {upper_name}"),
        f"There, {lower_name} is {risen} and {upper_name} is {fallen}.",
    ]


def _head_to_head(why: "Explanation") -> str:
    wins, losses = why.head_to_head or (0, 0)
    ties = f", with {counted(why.tied, 'tie')}" if why.tied else ""
    if not (wins or losses):
        return f"Head to head, neither won{ties}." if ties else "They never met."
    if amount(wins) == amount(losses):
        return f"Head to head, they are level at {amount(wins)}-{amount(losses)}{ties}."
    winner, loser = (why.a, why.b) if wins > losses else (why.b, why.a)
    lead: Lead = {"winner": winner, "loser": loser, "wins": max(wins, losses), "losses": min(wins, losses)}
    return f"Head to head, {_beat(lead)}{ties}."


def _price(why: "Explanation", change: str) -> str:
    if not why.price:
        return f"Putting {change} costs nothing: such an order also has {counted(why.cost, 'upset')}."
    more = counted(why.price, "more upset")
    totals = f"{amount(why.cost + why.price)} rather than {amount(why.cost)}"
    if why.proved:
        return f"Putting {change} costs {more}: the best such order has {totals}."
    return f"The best order found with {change} has {more}: {totals}."


def _trade(why: "Explanation") -> str:
    """Where the price comes from."""
    sentence = f"That order goes against {_leads(why.overturned)}"
    return f"{sentence}, and in return respects {_leads(why.restored)}." if why.restored else f"{sentence}."


def _leads(leads: list["Lead"]) -> str:
    total = sum(lead["wins"] - lead["losses"] for lead in leads)
    listed = first_few([*map(_beat, leads)], _LEADS_SHOWN)
    return f"{counted(len(leads), 'head-to-head lead')} worth {amount(total)} ({listed})"


def _beat(lead: "Lead") -> str:
    winner, loser = as_text(lead["winner"]), as_text(lead["loser"])
    return f"{winner} beat {loser} {amount(lead['wins'])}-{amount(lead['losses'])}"


def _score(lead: "Lead") -> str:
    """From the loser's side."""
    return f"{amount(lead['losses'])}-{amount(lead['wins'])}"
