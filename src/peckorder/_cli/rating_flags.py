"""The flags of `rank` about ratings and resamples, and the columns and lines that they add."""

from collections.abc import Mapping, Sequence
from typing import IO, TYPE_CHECKING, Annotated, Any, Literal, NamedTuple

from typer import Option

import peckorder
from peckorder._cli import terminal
from peckorder._cli.output import write_csv
from peckorder._core.option_names import option
from peckorder._core.phrases import amount, counted
from peckorder._methods.catalogue import METHODS

if TYPE_CHECKING:
    from peckorder._api.leaderboard import ClusterRecord
    from peckorder._api.results import Result
    from peckorder._api.stability import Stability

_CLUSTERS_LISTED = 20
_SETTLED = (
    "wins",
    "losses",
    "upsets",
    "best_rank",
    "worst_rank",
    "interval_low",
    "interval_high",
    "rating_low",
    "rating_high",
)


def _flag(help: str, *name: str, **settings: Any) -> Any:
    return Option(*name, help=help, rich_help_panel="Ratings", **settings)


WithRatings = Annotated[
    bool, _flag("Add each item's Bradley-Terry rating and its standard error.", "--ratings")
]
WithTiers = Annotated[bool, _flag("Add tiers of items whose ratings cannot be told apart.", "--tiers")]
Scale = Annotated[Literal["log-odds", "elo"] | None, _flag("Add the ratings, on this scale.")]
Prior = Annotated[
    float | None, _flag("A fixed normal prior, in place of one that fades as an item plays.", metavar="SD")
]
Cluster = Annotated[
    str | None,
    _flag("Take rows that share a value, such as a judge's, as one unit, and list each.", metavar="COL"),
]


class Extras(NamedTuple):
    """What was asked for beside the order. `resamples` is None if the free ranges were not."""

    ratings: bool = False
    tiers: bool = False
    resamples: int | None = None

    def stability_of(
        self, source: Any, result: "Result", keywords: Mapping[str, Any], reported: bool
    ) -> "Stability | None":
        """`keywords` are those that `rank` was given. A report needs the free ranges in any case."""
        resamples = self.resamples
        if resamples and result.stopped == "interrupted":
            result.warnings.append("the resamples were skipped, as the run was interrupted")
            resamples = None
        if resamples is None and not reported:
            return None
        options = {name: value for name, value in keywords.items() if name != "score"}
        options["ratings"] = self.ratings
        # A resample may be too large for `search` where the input was not, so there `auto` stays.
        if options["method"] == "auto" and result.method != "search":
            options |= {"method": result.method, "gap": None}
        places = peckorder.stability(source, result.order, resamples=resamples or 0, **options)
        if places.method not in (None, result.method):
            result.warnings.append(
                f"the resamples were ranked by {places.method!r}, not by {result.method!r}"
            )
        return places

    def columns(self, result: "Result", places: "Stability | None", shown: bool) -> dict[str, Any]:
        """A person also sees each item's record. Programs get only the columns that they asked for."""
        explain_the_order = shown and METHODS[result.method].sorts_by_rating
        rated = result.ratings is not None and (self.ratings or explain_the_order)
        columns = result._columns(shown, rated, terminal.TABLE_ROWS if shown else None)
        if result.tiers is not None and (self.tiers or (shown and rated)):
            columns["tier"] = result.tiers
        elif self.tiers and not shown:  # a note says why there are none
            columns["tier"] = [None] * len(result.order)
        if shown and result.voters and min(result.voters) < max(result.voters):
            columns["voters"] = result.voters
        if places and self.resamples is not None:
            names = [name for name in _SETTLED if name not in columns]
            columns |= {name: values for name in names if (values := getattr(places, name)) is not None}
        return columns

    def write_order(self, out: IO[str], result: "Result", places: "Stability | None") -> list[str]:
        """As a table for a person, or else as CSV. Returns the columns."""
        from peckorder._ratings.publishing import SCALES

        columns = self.columns(result, places, out.isatty())
        if out.isatty():
            thin, decimals = set(result.thinly_supported), SCALES[result.scale].decimals
            terminal.print_table(columns, len(result.order), thin, decimals)
        else:
            write_csv(out, list(columns), zip(*columns.values(), strict=True))
        return list(columns)

    def json(self, places: "Stability | None") -> dict[str, Any]:
        return {"stability": places.to_dict()} if places and self.resamples is not None else {}


def read_once(source: Any, cluster: str | None) -> Any:
    """With its clusters, so that each later step need not parse it again."""
    from peckorder._api.leaderboard import clustered, column_name

    return clustered(source, column_name(cluster))


def tell_more(result: "Result", places: "Stability | None", tiers: bool) -> None:
    """What follows the summary. `tiers` says whether the table had them."""
    tell_rules(tiers, [places] if places else [])
    tell_sides(result.first_side_wins)
    if result.clusters is not None:
        _tell_clusters(result.clusters)


def tell_rules(tiers: bool, places: Sequence["Stability"]) -> None:
    """How the tiers and the intervals came about."""
    from peckorder._ratings.publishing import TIER_RULE

    if tiers:
        terminal.tell(f"Tiers: {TIER_RULE}")
    lines = [
        f"Intervals: the middle 95% of {counted(each.resamples, 'resample')} of the {each.resampled}, "
        f"each ranked by {each.method}"
        for each in places
        if each.resamples
    ]
    lines += [f"Note: {note}" for each in places for note in each.notes if "intervals" in note]
    for line in dict.fromkeys(lines):
        terminal.tell(line)


def tell_sides(first_side_wins: float | None) -> None:
    if first_side_wins is not None:
        terminal.tell(f"Sides: the first won {first_side_wins:.1%} of the decided comparisons")


def _tell_clusters(clusters: list["ClusterRecord"]) -> None:
    marked = sum(each["stands_out"] for each in clusters)
    verdict = f"{marked:,} marked * for agreeing" if marked else "none agrees"
    terminal.tell(
        f"Clusters: {len(clusters):,}; {verdict} with the order more or less often than chance allows"
    )
    listed = sorted(clusters, key=lambda each: (not each["stands_out"], -each["comparisons"]))
    listed = listed[:_CLUSTERS_LISTED]
    columns = {
        "cluster": [_marked_name(each) for each in listed],
        "comparisons": [amount(each["comparisons"]) for each in listed],
        "agreement": [_percent(each["agreement"]) for each in listed],
        "expected": [_percent(each["expected"]) for each in listed],
    }
    if any(each["first_side_wins"] is not None for each in listed):
        columns["first_side_wins"] = [_percent(each["first_side_wins"]) for each in listed]
    for line in terminal.aligned(columns, left="cluster") if listed else ():
        terminal.tell(f"  {line}")
    if len(clusters) > len(listed):
        terminal.tell(f"  and {len(clusters) - len(listed):,} more; {option('json')} lists them all")


def _marked_name(cluster: "ClusterRecord") -> str:
    name = terminal.printable(cluster["cluster"])
    return f"{name} *" if cluster["stands_out"] else name


def _percent(share: float | None) -> str:
    return "" if share is None else f"{share:.1%}"
