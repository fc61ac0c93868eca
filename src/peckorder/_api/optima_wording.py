"""What the optimum decides, in words: alike on the terminal and in the report."""

from typing import TYPE_CHECKING, Literal

from peckorder._core.option_names import option
from peckorder._core.phrases import amount, as_text, counted, first_few
from peckorder._methods.catalogue import METHODS
from peckorder._ratings.publishing import SCALES

if TYPE_CHECKING:
    from peckorder._api.optima import Optima
    from peckorder._api.results import Result

Ending = Literal["optimal", "effort", "time", "interrupted", "size"]
_NAMES = 8
# Ratings that are nearer than this, in log-odds, are level, for all that their fit can tell.
_LEVEL = 1e-6


def ordinal(rank: int) -> str:
    suffix = "th" if rank % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(rank % 10, "th")
    return f"{rank:,}{suffix}"


def how_to_go_on(stopped: Ending) -> str:
    """To end a sentence that says what is not proved."""
    return {
        "effort": f"; {option('time_limit')} can give it longer",
        "time": "; the time ran out",
        "interrupted": "; the run was interrupted",
        "size": "; ranges cannot be proved for so many items, or in so little memory",
    }[stopped]


def first_place(result: "Result") -> list[str]:
    """Whether first place is tied, how the tie was broken, and who beats all the others."""
    winners, lines = result.possible_winners or [], []
    if len(winners) > 1:
        lines = [
            tie_for_first(winners),
            f"Tie-break: {tie_break(result, winners)}",
        ]
    if (condorcet := result.condorcet_winner) is not None and len(result.order) > 1:
        lines.append(f"Condorcet winner: {as_text(condorcet)}, which beats every other item on balance")
    elif len(winners) == 1 and len(result.order) > 1:
        lines.append(f"First in every optimal order: {as_text(winners[0])}")
    return lines


def tie_for_first(winners: list) -> str:
    names = first_few(winners, _NAMES)
    if len(winners) <= _NAMES:
        names = f"{first_few(winners[:-1], _NAMES)} and {as_text(winners[-1])}"
    return f"First place is tied: {names} each lead an optimal order"


def tie_break(result: "Result", winners: list) -> str:
    """Why the first of the result's order stands above the other winners."""
    if result.method not in METHODS or not METHODS[result.method].searches:
        return f"of those orders, this is the one that method {result.method!r} came to"
    name, rule = as_text(result.order[0]), "of those orders, this one was chosen to be close to the ratings"
    if result.ratings is None:
        return rule
    rivals = set(winners) - {result.order[0]}
    rating, rival = max(
        ((rating, item) for item, rating in zip(result.order, result.ratings, strict=True) if item in rivals),
        key=lambda rated: rated[0],
    )
    if abs(rating - result.ratings[0]) <= _LEVEL * SCALES[result.scale].per_log_odds:
        return f"{name} is rated level with {as_text(rival)}, so the choice between them is arbitrary"
    if rating < result.ratings[0]:
        return f"{rule}; {name} is the best rated of the {len(winners):,}"
    return f"{rule} over all places, though {as_text(rival)} is rated above {name}"


def what_is_decided(found: "Optima") -> list[str]:
    """The summary of `optima`."""
    lines = [_orders(found), *_winners(found), _ranges(found), *_top(found)]
    if not found.optimal:
        lines.append("Not proved: the optimum itself, so a cheaper order might change any of this")
    elif not found.proved:
        open_counts = {"range": found.range_proved.count(False), "price": found.price_proved.count(False)}
        left = [counted(count, noun) for noun, count in open_counts.items() if count] or ["the count"]
        lines.append(f"Not proved: {' and '.join(left)}; what is shown was seen, but more may be possible")
    if not found.proved:
        lines[-1] += how_to_go_on(found.stopped)
    return lines


def _orders(found: "Optima") -> str:
    if found.slack:
        best = "the optimum" if found.optimal else "the best found"
        title = f"Orders within {amount(found.slack)} of {best}"
    else:
        title = "Optimal orders" if found.optimal else "Orders as good as the best found"
    if found.count is not None:
        return f"{title}: {found.count:,}"
    if not found.orders:
        return f"{title}: not counted"
    return f"{title}: {'more than' if found.proved else 'at least'} {len(found.orders):,}"


def _winners(found: "Optima") -> list[str]:
    leaders = [item for item, price in zip(found.order, found.price_of_first, strict=True) if price == 0]
    names = first_few(leaders, _NAMES)
    if found.possible_winners is None:
        return [f"Seen first at the least cost: {names}"]
    if len(leaders) > 1:
        return [tie_for_first(leaders)]
    return [f"First in every optimal order: {names}"] if leaders else []


def _ranges(found: "Optima") -> str:
    moving = sum(highest != lowest for highest, lowest in zip(found.highest, found.lowest, strict=True))
    least = "" if all(found.range_proved) or moving == len(found.order) else "at least "
    return f"Items that move between those orders: {least}{moving:,} of {len(found.order):,}"


def _top(found: "Optima") -> list[str]:
    if found.top is None or found.sure is None or found.undecided is None:
        return []
    most = max(_NAMES, min(found.top, 30))
    lines = [f"Sure of the top {found.top:,}: {first_few(found.sure, most) or 'no item'}"]
    if found.undecided:
        places = counted(found.top - len(found.sure), "place")
        state = "Undecided" if all(found.range_proved) else "Not ruled in or out"
        lines.append(f"{state}, for {places}: {first_few(found.undecided, 2 * most)}")
    return lines
