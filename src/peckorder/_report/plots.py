"""Matplotlib figures, made without pyplot so that they leave no global state."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from peckorder._api.opening import open_runner
from peckorder._api.results import Result
from peckorder._api.stability import Stability
from peckorder._core.errors import InputError
from peckorder._core.phrases import amount, as_text
from peckorder._report.libraries import require_extra
from peckorder._report.rated import Rated
from peckorder._report.survey import Survey, require_result, take_survey

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_BLUE, _PALE_BLUE, _RED, _EVEN = "#2166ac", "#a6c8e4", "#c8372d", "#e9e4da"
_MOST_NAMED = 60
_MOST_BARS = _MOST_DOTS = 1000


def plot_matrix(data: Any, result: Result, *, threads: int | None = None) -> "Figure":
    """The comparisons as a heat map in the result's order, beside the same sorted by wins. Two passes.

    Args:
        data: What was ranked.
        result: Its result.
        threads: By default, every core.

    Returns:
        A Matplotlib figure.

    Examples:
        >>> import peckorder
        >>> games = [("a", "b"), ("b", "c")]
        >>> plot_matrix(games, peckorder.rank(games)).axes[0].get_title()
        'This order: cost 0'
    """
    require_extra()
    return draw_matrices(take_survey(open_runner(data, threads=threads), result), (0, 1))


def draw_matrices(survey: Survey, orders: tuple[int, ...]) -> "Figure":
    from matplotlib.colors import LinearSegmentedColormap

    figure = _figure(4.4 * len(orders), 4.3)
    colours = LinearSegmentedColormap.from_list("upsets", [_RED, _EVEN, _BLUE]).with_extremes(bad="white")
    end = max(1, survey.census.items) + 0.5
    for axes, k in zip(figure.subplots(1, len(orders), squeeze=False)[0], orders, strict=True):
        wins = survey.grids.wins[k]
        met = wins + wins.T
        # Above the diagonal the row is the higher ranked, so all that is red there is an upset.
        shares = np.divide(wins, met, out=np.full(met.shape, np.nan), where=np.triu(met, 1) > 0)
        image = axes.imshow(
            shares, colours, vmin=0, vmax=1, extent=(0.5, end, end, 0.5), interpolation="nearest"
        )
        title = ("This order", "Sorted by wins")[k]
        axes.set_title(f"{title}: cost {amount(survey.grids.costs[k])}", fontsize=11)
        axes.set(xlabel="lower rank", ylabel="higher rank")
        _whole_ticks(axes.xaxis, axes.yaxis)
        key = figure.colorbar(image, axes.inset_axes((0.08, 0.14, 0.45, 0.035)), orientation="horizontal")
        key.set_ticks([0, 0.5, 1], labels=["none", "half", "all"], fontsize=9)
        key.ax.set_title("won by the higher rank", fontsize=9)
    return figure


def plot_intervals(stability: Stability) -> "Figure":
    """Each place's free range and bootstrap interval. Of over 1,000 places, evenly spaced ones are drawn.

    Args:
        stability: What `stability` returned.

    Returns:
        A Matplotlib figure, with the items' names if there are at most 60.

    Examples:
        >>> import peckorder
        >>> plot_intervals(peckorder.stability([("a", "b")], ["a", "b"])).axes[0].get_xlabel()
        'rank'
    """
    if not isinstance(stability, Stability):
        raise InputError(f"give the result of peckorder.stability, not a {type(stability).__name__}")
    items = len(stability.item)
    named, step = items <= _MOST_NAMED, max(1, math.ceil(items / _MOST_BARS))
    figure = _figure(6, 1.5 + 0.17 * items if named else 5)
    axes, places = figure.subplots(), np.arange(1, items + 1, step)
    bars = [
        (stability.interval_low, stability.interval_high, _PALE_BLUE, "95% of resamples"),
        (stability.best_rank, stability.worst_rank, _BLUE, "no extra cost"),
    ]
    for low, high, colour, label in bars:
        if low is not None and high is not None:
            ends = np.array(low[::step]) - 0.5, np.array(high[::step]) + 0.5
            width = 7 if named else max(0.6, 300 / len(places))
            axes.hlines(places, *ends, colors=colour, linewidth=width, label=label)
    end = max(1, items) + 0.5
    axes.set(xlim=(0.5, end), ylim=(end, 0.5), xlabel="rank")
    _whole_ticks(axes.xaxis, axes.yaxis)
    if named:
        names = [name if len(name) <= 30 else name[:29] + "…" for name in map(as_text, stability.item)]
        axes.set_yticks(places, names, fontsize=8, parse_math=False)
    else:
        axes.set_ylabel("place in the order" + (f" (one in {step:,} drawn)" if step > 1 else ""))
    for line in figure.legend(loc="outside upper right", ncols=2, frameon=False).get_lines():
        line.set_linewidth(7)
    return figure


def plot_passes(result: Result) -> "Figure":
    """The cost that each pass of the `stream` method measured, above the proved lower bound.

    Args:
        result: A result of `stream`.

    Returns:
        A Matplotlib figure.

    Examples:
        >>> import peckorder
        >>> plot_passes(peckorder.rank(peckorder.generate("flips", 50), "stream")).axes[0].get_ylabel()
        'weight of upsets'
    """
    require_result(result)
    costs = result.details.get("cost_by_pass")
    if not costs:
        raise InputError(f"this result of method {result.method!r} has no cost by pass; use method 'stream'")
    figure = _figure(5, 3)
    axes = figure.subplots()
    # The first pass counts wins; each later one measures the order that the one before it led to.
    axes.plot(range(1, len(costs) + 1), costs, "o-", color=_BLUE, label="cost", clip_on=False)
    axes.axhline(result.lower_bound, color="grey", linestyle="--", label="proved lower bound")
    axes.set(xlabel="passes spent finding the order", ylabel="weight of upsets")
    axes.yaxis.set_major_formatter("{x:,.10g}")
    _whole_ticks(axes.xaxis)
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    return figure


def draw_ratings(rated: Rated) -> "Figure":
    """Each place's rating, paler where it is less certain, over the ratings sorted."""
    figure = _figure(6, 3.4)
    axes, step = figure.subplots(), max(1, math.ceil(len(rated.values) / _MOST_DOTS))
    places = np.arange(1, len(rated.values) + 1, step)
    certainty: Any = np.clip(1.1 - rated.errors[::step] / rated.scale.per_log_odds, 0.15, 1)
    axes.scatter(places, rated.values[::step], s=12, c=_BLUE, alpha=certainty, linewidths=0, label="an item")
    axes.plot(
        places, np.sort(rated.values)[::-1][::step], color=_RED, linewidth=1, label="if sorted by rating"
    )
    axes.set(xlabel="rank in this order" + (f" (one in {step:,} drawn)" if step > 1 else ""), ylabel="rating")
    _whole_ticks(axes.xaxis)
    figure.legend(loc="outside upper right", ncols=2, frameon=False)
    return figure


def _figure(width: float, height: float) -> "Figure":
    require_extra()
    from matplotlib.figure import Figure

    return Figure((width, height), layout="constrained")


def _whole_ticks(*each_axis: Any) -> None:
    from matplotlib.ticker import MaxNLocator

    for axis in each_axis:
        axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
        axis.set_major_formatter("{x:,.0f}")
