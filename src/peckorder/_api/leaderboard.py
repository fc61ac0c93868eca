"""The options about ratings, and what they add to a result: errors, tiers, voters and clusters."""

import numbers
from collections.abc import Hashable
from typing import Any, Literal, NamedTuple, Self, TypedDict

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.orders import ranks_of
from peckorder._core.phrases import counted
from peckorder._io.objects.dispatch import as_source
from peckorder._io.tables.shapes.tabular import TabularSource
from peckorder._passes.census import Census
from peckorder._passes.run import Run
from peckorder._passes.source import Description, Source
from peckorder._passes.units import Clusters, Voters
from peckorder._ratings.bradley_terry import Ratings
from peckorder._ratings.publishing import SCALES, tiers_of

ScaleName = Literal["log-odds", "elo"]
FEW_VOTERS_RULE = (
    "at most a tenth as many voters ranked it as the average item, or fewer than five and under half as many"
)
_LEAST_PRIOR, _MOST_PRIOR = 1e-3, 1e3
# With fewer units than this, two standard errors hold the truth clearly less often than 95%.
_FEW_UNITS = 20


class ClusterRecord(TypedDict):
    """The rows that share one value of the column `cluster`. The shares are None if all of them are ties.

    Attributes:
        cluster: That value.
        comparisons: The weight of its decided comparisons.
        agreement: The share of that weight which agrees with the order.
        expected: The share for the clusters that do not stand out, on pairs as close in rating as these.
        stands_out: Whether the two differ by more than chance. If all clusters are alike, the chance that
            any is marked is about 5%, or less.
        first_side_wins: The share that the first side won, where rows have sides.
    """

    cluster: Hashable
    comparisons: float
    agreement: float | None
    expected: float | None
    stands_out: bool
    first_side_wins: float | None


class RatingOptions(NamedTuple):
    """The caller's, checked. Any of the others also asks for ratings."""

    wanted: bool
    prior: float | None
    scale: ScaleName
    cluster: str | None

    @classmethod
    def of(cls, ratings: bool, prior: Any, scale: Any, cluster: Any) -> Self:
        real = isinstance(prior, numbers.Real) and not isinstance(prior, bool)
        if prior is not None and not (real and _LEAST_PRIOR <= prior <= _MOST_PRIOR):
            raise InputError(
                f"{option('prior')} must be a standard deviation in log-odds, "
                f"from {_LEAST_PRIOR:g} to {_MOST_PRIOR:,g}, not {prior!r}"
            )
        if scale not in (None, *SCALES):
            raise InputError(f"{option('scale')} must be {' or '.join(map(repr, SCALES))}, not {scale!r}")
        wanted = bool(ratings) or any(given is not None for given in (prior, scale, cluster))
        return cls(wanted, None if prior is None else float(prior), scale or "log-odds", column_name(cluster))

    def apply_to(self, run: Run) -> None:
        run.prior, run.rating_errors = self.prior, "always" if self.wanted else "if cheap"


def column_name(cluster: Any) -> str | None:
    if cluster == "" or isinstance(cluster, bool) or not isinstance(cluster, str | int | None):
        raise InputError(f"{option('cluster')} takes a column's heading or number, not {cluster!r}")
    return None if cluster is None else str(cluster)


def clustered(data: Any, column: str | None) -> Source:
    """The input, with the rows that share a value of the column, if one is named, as its units."""
    source = as_source(data)
    if column is None:
        return source
    source = source.as_table() if source.as_table else source
    if isinstance(source, TabularSource):
        return source.clustered(column)
    units = source.units()
    if isinstance(units, Clusters) and units.column == column:
        return source
    reason = ", and each ballot is a unit already" if isinstance(units, Voters) else ""
    raise InputError(
        f"only a table with a row for each comparison has a column to cluster by{reason}. "
        f"Leave out {option('cluster')}."
    )


class Support(NamedTuple):
    """By item: how many voters ranked it, if the input is ballots, and whether it is thinly supported."""

    voters: np.ndarray | None
    thin: np.ndarray

    @classmethod
    def of(cls, source: Source, census: Census) -> Self:
        units = source.units()
        if not (isinstance(units, Voters) and census.items):
            return cls(None, census.thin)
        voters = units.ranking_each(census.items)
        far_below_average = voters <= voters.mean() / 10
        a_handful = (voters < 5) & (voters < voters.mean() / 2)
        return cls(voters, census.thin | far_below_average | a_handful)


def rating_fields(
    run: Run, order: np.ndarray, fitted: Ratings | None, options: RatingOptions
) -> dict[str, Any]:
    """The attributes of a result that come from the run's ratings."""
    if fitted is None:
        return {}
    units, scale, pulls = run.runner.source.units(), SCALES[options.scale], fitted.pulls
    return {
        "ratings": scale.of(fitted.values[order]).tolist(),
        "rating_errors": (scale.per_log_odds * fitted.errors[order]).tolist(),
        "errors_are": fitted.errors_are,
        "errors_by": units.name if units and fitted.errors_are != "rough" else "rows",
        "tiers": None if pulls is None else tiers_of(fitted.values, fitted.errors, pulls)[order].tolist(),
        "prior": options.prior,
        "scale": options.scale,
        "clusters": _records(units, order, fitted) if isinstance(units, Clusters) else None,
    }


def rating_notes(run: Run, fitted: Ratings | None) -> list[str]:
    """Ratings that nobody asked for get none: `errors_are` says what they are worth."""
    if fitted is None or run.rating_errors != "always":
        return []
    notes = []
    if not fitted.converged:
        notes.append(f"the ratings are rough: their fit had not converged after {fitted.passes} steps")
    if fitted.errors_are == "rough":
        return [
            *notes,
            "the ratings' errors are only approximate, and may be far too small: they take the other ratings "
            "as known and every game as independent. Proper errors, and tiers, need more memory or passes",
        ]
    if fitted.errors_are == "sampled":
        notes.append(
            "the ratings' errors are approximate: they come from random probes, to within about a tenth"
        )
    if fitted.flattened:
        notes.append(
            "the prior does more than the games to set the spread of the ratings. Their errors allow for "
            f"that, but the true spread may be wider still; {option('prior', 10)} shows what the games say"
        )
    return notes + notes_on_units(run.runner.source, "ratings' errors")


def notes_on_units(source: Source, what: str) -> list[str]:
    units, told = source.units(), source.description
    if units is None and told.layout.startswith("packed") and told.comparisons is not None:
        return [f"a packed file keeps only totals, so if it was made from ballots the {what} are too small"]
    if units is None or not 0 < units.count < _FEW_UNITS:
        return []
    few = counted(units.count, units.name.removesuffix("s"))
    return [f"the {what} rest on only {few}, so they are approximate and tend to be too small"]


def first_side_share(told: Description) -> float | None:
    first, second = told.side_wins
    return _share(first, first + second)


def _records(rows: Clusters, order: np.ndarray, fitted: Ratings) -> list[ClusterRecord]:
    from peckorder._analysis.agreement import agreement_of

    found = agreement_of(rows, ranks_of(order), fitted.values)
    whole = bool(np.all(found.comparisons == np.floor(found.comparisons)))
    firsts = found.first_side_wins
    return [
        ClusterRecord(
            cluster=label,
            comparisons=int(weight) if whole else weight,
            agreement=_share(found.agreeing[k], weight),
            expected=_share(found.expected[k], weight),
            stands_out=bool(found.stands_out[k]),
            first_side_wins=None if firsts is None else _share(firsts[k], weight),
        )
        for k, (label, weight) in enumerate(zip(rows.labels, found.comparisons.tolist(), strict=True))
    ]


def _share(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None
