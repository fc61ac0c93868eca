"""`report_groups`: one HTML page that sets the rankings of several groups side by side."""

from collections import defaultdict
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

from peckorder._api.groups import check_results
from peckorder._api.results import Result
from peckorder._api.stability import Stability
from peckorder._core.errors import InputError
from peckorder._core.phrases import as_text, upsets_and_bound
from peckorder._io.objects.dispatch import as_source
from peckorder._ratings.publishing import SCALES, TIER_RULE
from peckorder._report.libraries import require_extra
from peckorder._report.templates import render

# A page has about this many places in its lists, and as many cells in its grid, but each top ten.
_MOST_CELLS, _LEAST_PLACES = 20_000, 10
# Beyond this many groups, a grid with a column for each is too wide to read.
_MOST_COLUMNS = 60


@dataclass(frozen=True)
class _Place:
    name: str
    rank: int
    # From 0 for the first place to 1 for the last.
    depth: float
    thin: bool
    # These are empty or None where they are not known.
    rating: str
    tier: int | None
    free_range: str
    interval: str
    rating_interval: str


def report_groups(
    data: Any, results: Mapping[Hashable, Result], *, stability: Mapping[Hashable, Stability] | None = None
) -> str:
    """The groups side by side, as one HTML file that works offline. It needs the extra `report`.

    Args:
        data: What was given to `rank_groups`.
        results: What it returned.
        stability: What `stability_groups` returned, to show the free ranges and any intervals.

    Returns:
        The page, to be saved as UTF-8.

    Examples:
        >>> import pyarrow
        >>> import peckorder
        >>> games = pyarrow.table({"year": [1, 2], "winner": ["a", "b"], "loser": ["b", "a"]})
        >>> "Rankings of 2 groups" in report_groups(games, peckorder.rank_groups(games, "year"))
        True
    """
    require_extra()
    check_results(results)
    if stability is not None and not _belong_together(results, stability):
        raise InputError(
            "stability must be of these results: give peckorder.stability_groups(data, results, by)"
        )
    settled = stability or {}
    places = {group: _places(result, settled.get(group)) for group, result in results.items()}
    shared = _shared_items(list(places.values())) if len(results) <= _MOST_COLUMNS else []
    scales = {result.scale for result in results.values() if result.ratings is not None}
    return render(
        "side_by_side.html",
        as_source(data).paths,
        upsets_and_bound=upsets_and_bound,
        results=results,
        places=places,
        most_places=max(_LEAST_PLACES, _MOST_CELLS // max(1, len(results))),
        shared=shared,
        too_wide=len(results) > _MOST_COLUMNS,
        resampled=next((each for each in settled.values() if each.resamples), None),
        free_ranges=bool(settled),
        scale=SCALES[scales.pop()] if len(scales) == 1 else None,
        rough=[as_text(group) for group, result in results.items() if result.errors_are == "rough"],
        tier_rule=TIER_RULE,
        warnings=_remarks({group: result.warnings for group, result in results.items()}),
        notes=_remarks(
            {
                group: result.notes + (settled[group].notes if settled else [])
                for group, result in results.items()
            }
        ),
    )


def _belong_together(results: Mapping[Hashable, Result], stability: object) -> bool:
    return isinstance(stability, Mapping) and all(
        isinstance(each := stability.get(group), Stability) and each.item == result.order
        for group, result in results.items()
    )


def _places(result: Result, settled: Stability | None) -> list[_Place]:
    thin, items, decimals = set(result.thinly_supported), len(result.order), SCALES[result.scale].decimals

    def span(lows: list[int] | None, highs: list[int] | None, k: int) -> str:
        if not (lows and highs):
            return ""
        return f"{lows[k]:,}" if lows[k] == highs[k] else f"{lows[k]:,}\N{EN DASH}{highs[k]:,}"

    def free_range(k: int) -> str:
        if settled is None:
            return ""
        ranks = span(settled.best_rank, settled.worst_rank, k)
        return ranks if settled.range_exact[k] else f"{ranks}+"

    def pair(firsts: list[float] | None, joint: str, seconds: list[float] | None, k: int) -> str:
        return f"{firsts[k]:z.{decimals}f} {joint} {seconds[k]:z.{decimals}f}" if firsts and seconds else ""

    return [
        _Place(
            name=as_text(label),
            rank=k + 1,
            depth=k / max(1, items - 1),
            thin=label in thin,
            rating=pair(result.ratings, "±", result.rating_errors, k),
            tier=result.tiers[k] if result.tiers else None,
            free_range=free_range(k),
            interval=span(settled.interval_low, settled.interval_high, k) if settled else "",
            rating_interval=pair(settled.rating_low, "to", settled.rating_high, k) if settled else "",
        )
        for k, label in enumerate(result.order)
    ]


def _shared_items(groups: list[list[_Place]]) -> list[tuple[str, dict[int, _Place]]]:
    """The items of several groups, each with its place by the group's number. The highest on average lead."""
    found: defaultdict[str, dict[int, _Place]] = defaultdict(dict)
    for number, places in enumerate(groups):
        for place in places:
            found[place.name][number] = place
    shared = [(name, places) for name, places in found.items() if len(places) > 1]
    return sorted(shared, key=lambda item: sum(place.depth for place in item[1].values()) / len(item[1]))


def _remarks(by_group: dict[Hashable, list[str]]) -> list[tuple[str, list[str]]]:
    """Each remark once, with the groups that it is about, or none if it is about all."""
    groups: defaultdict[str, list[str]] = defaultdict(list)
    for group, remarks in by_group.items():
        for remark in dict.fromkeys(remarks):
            groups[remark].append(as_text(group))
    return [(remark, names if len(names) < len(by_group) else []) for remark, names in groups.items()]
