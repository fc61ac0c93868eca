"""`report`: one HTML page that needs nothing beside it."""

import base64
import gzip
import io
import json
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from peckorder._api import stability as settledness
from peckorder._api.examining import requirements_of
from peckorder._api.opening import open_runner
from peckorder._api.results import Result
from peckorder._api.stability import Stability
from peckorder._api.structure import components
from peckorder._core.errors import InputError
from peckorder._core.orders import ROUNDING
from peckorder._core.phrases import amount, as_text
from peckorder._passes.runner import Progress, Runner
from peckorder._ratings.publishing import TIER_RULE
from peckorder._report.decided import Ranges, optimal_ranges, verdicts
from peckorder._report.libraries import require_extra
from peckorder._report.plots import draw_matrices, draw_ratings, plot_intervals, plot_passes
from peckorder._report.rated import Rated, rated
from peckorder._report.survey import Survey, take_survey
from peckorder._report.templates import render

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# An upper estimate for storing a row and finding strong components.
_COMPONENT_ROW_BYTES = 100
_MOST_COMPONENT_BYTES = 10**9
# The table shows this many at a glance, so they get no plot.
_FEW_RATINGS, _FEW_INTERVALS = 10, 60
_MOST_CROSSTABLE_ITEMS = 60


class Cell(NamedTuple):
    """`kind` is a class of the style sheet: `kept`, `upset` or `level`; or empty if neither side won."""

    wins: str
    kind: str


def crosstable(wins: np.ndarray) -> list[list[Cell]] | None:
    """From the weights of wins, by place in the order. None if there are too many items, or too few."""
    if not 1 < len(wins) <= _MOST_CROSSTABLE_ITEMS:
        return None
    met, lead = wins + wins.T, np.triu(wins - wins.T)
    lead += lead.T
    kinds = np.select([met == 0, np.abs(lead) <= ROUNDING * met, lead > 0], ["", "level", "kept"], "upset")
    return [
        [Cell(_short(weight) if kind else "", kind) for weight, kind in zip(*row, strict=True)]
        for row in zip(wins.tolist(), kinds.tolist(), strict=True)
    ]


def _short(weight: float) -> str:
    return amount(float(f"{weight:.3g}") if weight < 100 else round(weight))


def report(
    data: Any,
    result: Result,
    *,
    stability: Stability | None = None,
    threads: int | None = None,
    memory: int | str | None = None,
    progress: Progress | None = None,
) -> str:
    """A page about a ranking: one HTML file that works offline. It needs the extra `report`.

    It leads with what the upsets decide and what they do not. For a proved optimum of up to 1,000
    items, it spends up to some seconds of counted work on the ranges and prices that `optima` gives.

    Args:
        data: What was ranked.
        result: Its result. If that has no ratings, they are fitted here.
        stability: Give one with resamples to show their intervals.
        threads: By default, every core.
        memory: The most state to hold.
        progress: As for `rank`.

    Returns:
        The page, to be saved as UTF-8.

    Examples:
        >>> import peckorder
        >>> games = [("a", "b"), ("b", "c")]
        >>> "Ranking of 3 items" in report(games, peckorder.rank(games))
        True
    """
    require_extra()
    whole = open_runner(data, threads=threads, memory=memory, progress=progress)
    survey = take_survey(whole, result)
    runner, ratings = survey.run.runner, rated(survey.run, result, survey.ids)
    ties = survey.run.tied_pairs().by_item[survey.ids].tolist() if result.ties else None
    if stability is None:
        require, first, last = requirements_of(result)
        stability = settledness.stability(
            runner.source,
            result.order,
            require=require,
            first=first,
            last=last,
            threads=threads,
            memory=memory,
            progress=progress,
        )
    elif not isinstance(stability, Stability) or stability.item != result.order:
        raise InputError("stability must be of this order: give peckorder.stability(data, result.order)")
    ranges = optimal_ranges(survey.run, result)
    decided, undecided = verdicts(result, ranges, stability.other_orders_as_good)
    items = len(result.order)
    plot_resamples = stability.resamples and items > _FEW_INTERVALS
    return render(
        "page.html",
        whole.source.paths,
        result=result,
        cost=float(survey.grids.costs[0]),
        cost_by_wins=float(survey.grids.costs[1]),
        likely_bound=result.likely_lower_bound,
        stability=stability,
        constrained=bool(requirements_of(result)),
        ranges=ranges,
        decided=decided,
        undecided=undecided,
        crosstable=crosstable(survey.grids.wins[0]),
        places=_packed_places(result, stability, ranges, ties, ratings),
        ties=ties,
        tier_rule=TIER_RULE,
        ratings=ratings,
        disagreements=ratings.disagreements() if ratings else [],
        ratings_image=_as_image(draw_ratings(ratings)) if ratings and items > _FEW_RATINGS else None,
        weight=survey.census.total_weight,
        matrices=[_as_image(draw_matrices(survey, (k,))) for k in (0, 1)],
        bins=survey.grids.wins.shape[1],
        upsets=_longest_upsets(survey, result.order),
        components=_components(runner, survey, result.order, progress),
        intervals=_as_image(plot_intervals(stability)) if plot_resamples else None,
        passes=_as_image(plot_passes(result)) if result.details.get("cost_by_pass") else None,
    )


def _packed_places(
    result: Result,
    stability: Stability,
    ranges: Ranges | None,
    ties: list[float] | None,
    ratings: Rated | None,
) -> str:
    """The table's columns as gzipped JSON in base 64, which is small and leaves no markup in a name."""
    places = np.arange(1, len(stability.item) + 1)
    ends = {
        "best": ranges.highest.tolist() if ranges else stability.best_rank,
        "worst": ranges.lowest.tolist() if ranges else stability.worst_rank,
        "low": stability.interval_low,
        "high": stability.interval_high,
    }
    columns = {
        "names": [as_text(label) for label in stability.item],
        "wins": stability.wins,
        "ties": ties,
        "rating": ratings and ratings.values.round(2).tolist(),
        "error": ratings and ratings.errors.round(2).tolist(),
        "decimals": ratings and ratings.scale.decimals,
        "tier": result.tiers,
        "voters": result.voters,
        "losses": stability.losses,
        "upsets": stability.upsets,
        "exact": ranges.proved.tolist() if ranges else stability.range_exact,
        "price": ranges and ranges.prices,
        "priceProved": ranges and ranges.prices_proved.tolist(),
        "thin": stability.thinly_supported,
        # As distances from the item's own rank, which compress better.
        **{name: ranks and (ranks - places).tolist() for name, ranks in ends.items()},
    }
    text = json.dumps(columns, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode()


def _as_image(figure: "Figure") -> str:
    picture = io.BytesIO()
    figure.savefig(picture, format="png", dpi=170, metadata={"Software": None})
    return "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()


def _longest_upsets(
    survey: Survey, order: list[Hashable]
) -> list[tuple[Hashable, int, Hashable, int, float]]:
    winners, losers = (places.tolist() for places in survey.longest.places())
    return [
        (order[winner], winner + 1, order[loser], loser + 1, weight)
        for winner, loser, weight in zip(winners, losers, survey.longest.weights.tolist(), strict=True)
    ]


def _components(
    runner: Runner, survey: Survey, order: list[Hashable], progress: Progress | None
) -> dict[str, Any] | None:
    """How many there are, and those that hold cycles, largest first. None if finding them takes too much."""
    budget = min(runner.budget.limit, _MOST_COMPONENT_BYTES)
    if not survey.census.tournament and _COMPONENT_ROW_BYTES * survey.census.rows > budget:
        return None
    groups = components(runner.source, threads=runner.threads, progress=progress).components
    rank_of = {label: rank for rank, label in enumerate(order, 1)}
    cyclic = [sorted(rank_of[label] for label in group) for group in groups if len(group) > 1]
    return {"count": len(groups), "cyclic": sorted(cyclic, key=lambda ranks: (-len(ranks), ranks[0]))}
