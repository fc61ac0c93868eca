"""One order for each group of a table, or for each query of TREC runs."""

import contextlib
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from peckorder._api.eligible import eligible_items
from peckorder._api.leaderboard import column_name
from peckorder._api.naming import Names
from peckorder._api.opening import open_runner
from peckorder._api.ranking import rank_one_of_many
from peckorder._api.requiring import Requirements
from peckorder._api.results import Result
from peckorder._api.stability import Stability, stability
from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.phrases import as_text
from peckorder._io.ballots.trec import Runs
from peckorder._io.objects.dispatch import as_source
from peckorder._io.tables.shapes.tabular import TabularSource
from peckorder._passes.run import Run
from peckorder._passes.source import Description, Source

_REQUIREMENTS = ("require", "first", "last")


def rank_groups(data: Any, by: str | None = None, **options: Any) -> dict[Hashable, Result]:
    """Rank the rows that share a value of one column apart from the others. The input is held in memory.

    Args:
        data: A path, a data frame or what `read` returns.
        by: The column. TREC runs are grouped by query, and need none.
        **options: Keywords of `rank`, which apply to each group. A group ignores a requirement that names an
            item which it lacks, but a name that no group has is refused.

    Returns:
        A result for each group, in order of appearance. Each repeats the whole input's notes and warnings.

    Examples:
        >>> import pyarrow
        >>> games = pyarrow.table({"year": [1, 2], "winner": ["a", "b"], "loser": ["b", "a"]})
        >>> {year: result.order for year, result in rank_groups(games, "year").items()}
        {1: ['a', 'b'], 2: ['b', 'a']}
    """
    groups, results = Groups(data, by, options), {}
    for group, source in groups.sources.items():
        with naming_group(group):
            results[group] = groups.with_remarks(rank_one_of_many(source, **groups.options[group]))
    return results


def stability_groups(
    data: Any, results: Mapping[Hashable, Result], by: str | None = None, **options: Any
) -> dict[Hashable, Stability]:
    """How settled each place is, in each group.

    Args:
        data: What was given to `rank_groups`.
        results: What it returned.
        by: The same column.
        **options: Keywords of `stability`, which apply to each group. The method is each result's own.

    Returns:
        What `stability` gives for each group.

    Examples:
        >>> import pyarrow
        >>> games = pyarrow.table({"year": [1, 1, 2], "winner": ["a", "a", "b"], "loser": ["b", "c", "a"]})
        >>> stability_groups(games, rank_groups(games, "year"), "year")[1].worst_rank
        [1, 3, 3]
    """
    groups, found = Groups(data, by, options), {}
    check_results(results)
    for group, result in results.items():
        if group not in groups.sources:
            raise InputError(
                f"the results have a group {group!r}, but the data do not. Give the same column."
            )
        with naming_group(group):
            keywords: dict[str, Any] = {"method": result.method} | groups.options[group]
            found[group] = stability(groups.sources[group], result.order, **keywords)
    return found


def check_results(results: Any) -> None:
    if not (isinstance(results, Mapping) and all(isinstance(each, Result) for each in results.values())):
        raise InputError("give the results of peckorder.rank_groups")


class Groups:
    """Each group's source, and the keywords as they apply to it. `told` is said of the whole input."""

    def __init__(self, data: Any, by: str | None, options: Mapping[str, Any]) -> None:
        if options.get("proof") is not None:
            raise InputError(
                f"a proof is for one ranking, not one for each group. Choose the rows with {option('where')}."
            )
        self.sources, self.told = split(data, by, column_name(options.get("cluster")))
        shared = {keyword: value for keyword, value in options.items() if keyword not in _REQUIREMENTS}
        self.options = dict.fromkeys(self.sources, shared)
        if requirements := Requirements.of(*map(options.get, _REQUIREMENTS)):
            ranked = {group: _ranked(each, options.get("min_games")) for group, each in self.sources.items()}
            self._refuse_strangers(requirements, {label for labels in ranked.values() for label in labels})
            self.options = {group: shared | _among(requirements, ranked[group]) for group in ranked}

    def with_remarks(self, result: Result) -> Result:
        """A group's result, with the notes and warnings of the whole input."""
        return replace(
            result, notes=self.told.notes + result.notes, warnings=self.told.warnings + result.warnings
        )

    def _refuse_strangers(self, requirements: Requirements, ranked: set[Hashable]) -> None:
        present = {label for source in self.sources.values() for label in source.labels or ()}
        names = Names(list(ranked), present - ranked)
        names.ids((name for pair in requirements.pairs for name in pair), "a required pair")
        names.ids(requirements.first, option("first"))
        names.ids(requirements.last, option("last"))


def _ranked(source: Source, min_games: int | None) -> Sequence[Hashable]:
    labels = source.labels or ()
    if min_games is None:
        return labels
    kept = eligible_items(Run(open_runner(source, threads=1)), min_games)
    return [label for label, keep in zip(labels, kept, strict=True) if keep]


def _among(requirements: Requirements, labels: Sequence[Hashable]) -> dict[str, Any]:
    names = Names(labels)

    def known(name: Hashable) -> bool:
        return names.find(name) is not None

    return {
        "require": [pair for pair in requirements.pairs if all(map(known, pair))],
        "first": list(filter(known, requirements.first)),
        "last": list(filter(known, requirements.last)),
    }


def split(
    data: Any, by: str | None, cluster: str | None = None
) -> tuple[dict[Hashable, Source], Description]:
    source = as_source(data)
    if isinstance(source, Runs):
        if by not in (None, "query"):
            raise InputError(f"TREC runs are grouped by query, not by {by!r}. Name no column.")
        return source.queries(), source.description
    source = source.as_table() if source.as_table else source
    if not isinstance(source, TabularSource):
        raise InputError("only a table with a row for each comparison has a column to group by")
    if not by:
        raise InputError("name the column to group by, as in by='dataset'")
    return source.split(by, cluster)


@contextlib.contextmanager
def naming_group(group: Hashable, file: str | None = None) -> Iterator[None]:
    """A refusal says which group it is about."""
    try:
        yield
    except InputError as error:
        where = f"{file}, group" if file else "group"
        raise InputError(f"{where} {as_text(group)!r}: {error}") from error
