"""`rank` and `score` where the input has groups: a column of a table, or the queries of TREC runs."""

from collections.abc import Hashable, Mapping
from typing import IO, TYPE_CHECKING, Any, NamedTuple

import peckorder
from peckorder._cli import rating_flags, terminal
from peckorder._cli.order_files import read_group_orders
from peckorder._cli.output import write_csv, write_json
from peckorder._cli.progress import watching
from peckorder._cli.rating_flags import Extras
from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.phrases import as_text, counted, first_few, upsets_and_bound

if TYPE_CHECKING:
    from peckorder._api.results import Result
    from peckorder._api.stability import Stability
    from peckorder._passes.source import Description

_MOST_WARNINGS = 5


def holds_runs(source: Any) -> bool:
    from peckorder._io.ballots.trec import Runs

    return isinstance(source, Runs)


class Files(NamedTuple):
    out: IO[str]
    upsets: IO[str] | None
    report: IO[str] | None
    pairs: IO[str] | None = None


def rank_by_group(
    source: Any, by: str | None, keywords: Mapping[str, Any], extras: Extras, files: Files, as_json: bool
) -> None:
    """`keywords` are those of `rank`."""
    from peckorder._api.groups import Groups, naming_group

    results, places = {}, {}
    with watching() as progress:
        groups = Groups(source, by, keywords)
        if progress:
            progress.start(1, "ranking each group", len(groups.sources))
        for group, subset in groups.sources.items():
            with naming_group(group):
                results[group] = result = peckorder.rank(subset, **groups.options[group])
                if found := extras.stability_of(subset, result, groups.options[group], bool(files.report)):
                    places[group] = found
            if progress:
                progress.advance(1)
    if files.upsets:
        rows = (
            (group, *row)
            for group, subset in groups.sources.items()
            for row in peckorder.upsets(subset, results[group].order, min_games=keywords["min_games"])
        )
        write_csv(files.upsets, ("group", "winner", "loser", "weight"), rows)
    if files.pairs:
        options = {keyword: keywords[keyword] for keyword in ("min_games", "memory")}
        records = (
            (group, *record)
            for group, subset in groups.sources.items()
            for record in peckorder.pairs(subset, results[group].order, **options)
        )
        write_csv(files.pairs, ("group", "item", "opponent", "wins", "losses", "ties"), records)
    if files.report:
        told = {group: groups.with_remarks(result) for group, result in results.items()}
        files.report.write(peckorder.report_groups(source, told, stability=places))
    totals = _totals(results, groups.told)
    if as_json:
        reads_for_upsets = 1 if files.upsets else 0
        each = [
            {"group": group}
            | result.to_dict()
            | {"passes": result.passes + reads_for_upsets}
            | extras.json(places.get(group))
            for group, result in results.items()
        ]
        write_json(files.out, totals | {"results": each})
    else:
        if holds_runs(source) and extras == Extras():
            _write_trec_run(files.out, results)
        else:
            _write_orders(files.out, results, places, extras)
        files.out.flush()
        _tell_summary(results, totals)
        _tell_more(results, places, extras, totals)
    terminal.tell_warnings(totals["warnings"][:_MOST_WARNINGS])
    if len(totals["warnings"]) > _MOST_WARNINGS:
        terminal.tell(
            f"warning: and {len(totals['warnings']) - _MOST_WARNINGS:,} more; {option('json')} lists them"
        )


def score_each(source: Any, by: str | None, order_file: str, **options: Any) -> dict[str, Any]:
    from peckorder._api.groups import naming_group, split

    orders = read_group_orders(order_file)
    sources, told = split(source, by)
    if options["min_games"]:  # a group whose items were all left out has no rows
        for group in sources:
            orders.setdefault(as_text(group), [])
    if odd := set(orders) ^ set(map(as_text, sources)):
        raise InputError(f"{order_file}: the group {min(map(str, odd))!r} is not in both it and the input")
    results = []
    for group, subset in sources.items():
        with naming_group(group, order_file):
            results.append(
                {"group": group, "cost": peckorder.score(subset, orders[as_text(group)], **options)}
            )
    terminal.tell_warnings(told.warnings)
    return {"cost": sum(result["cost"] for result in results), "results": results}


def _totals(results: dict[Hashable, "Result"], told: "Description") -> dict[str, Any]:
    from peckorder._api.leaderboard import first_side_share

    costs = [result.cost for result in results.values() if result.cost is not None]
    notes = told.notes + [note for result in results.values() for note in result.notes]
    return {
        "cost": sum(costs) if len(costs) == len(results) else None,
        "lower_bound": sum(result.lower_bound for result in results.values()),
        "optimal": all(result.optimal for result in results.values()),
        "layout": told.layout,
        "skipped_rows": told.skipped_rows,
        "first_side_wins": first_side_share(told),
        "notes": list(dict.fromkeys(notes)),
        "warnings": told.warnings
        + [f"{group}: {warning}" for group, result in results.items() for warning in result.warnings],
    }


def _write_orders(
    out: IO[str], results: dict[Hashable, "Result"], places: dict[Hashable, "Stability"], extras: Extras
) -> None:
    tables = {group: extras.columns(result, places.get(group), False) for group, result in results.items()}
    without_groups = ["rank", "item", "rating", "rating_error"] if extras.ratings else ["rank", "item"]
    header = next(iter(tables.values()), without_groups)
    rows = ((group, *row) for group, table in tables.items() for row in zip(*table.values(), strict=True))
    write_csv(out, ["group", *header], rows)


def _write_trec_run(out: IO[str], results: dict[Hashable, "Result"]) -> None:
    shown = terminal.printable if out.isatty() else str
    for query, result in results.items():
        for place, document in enumerate(result.order, 1):
            score = len(result.order) + 1 - place  # evaluation tools sort by it, so it falls with the rank
            out.write(shown(f"{query} Q0 {document} {place} {score} peckorder") + "\n")


def _tell_summary(results: dict[Hashable, "Result"], totals: dict[str, Any]) -> None:
    def total(attribute: str) -> int:
        return sum(getattr(result, attribute) for result in results.values())

    summed = ("items", "comparisons", "total_weight", "ties", "self_comparisons")
    read = terminal.what_was_read(totals | {attribute: total(attribute) for attribute in summed})
    terminal.tell(f"Read: {counted(len(results), 'group')}, {read}")
    if excluded := sum(len(result.excluded) for result in results.values()):
        terminal.tell(f"Items left out for too few games: {excluded:,}; {option('json')} lists them")
    for note in totals["notes"]:
        terminal.tell(f"Note: {note}")
    terminal.tell(f"Upsets in all groups: {upsets_and_bound(totals['cost'], totals['lower_bound'])}")
    terminal.tell(f"Proved optimal: {total('optimal'):,} of {counted(len(results), 'group')}")
    if tied := sum(len(result.possible_winners or ()) > 1 for result in results.values()):
        terminal.tell(f"First place is tied in {counted(tied, 'group')}; {option('json')} lists the winners")


def _tell_more(
    results: dict[Hashable, "Result"],
    places: dict[Hashable, "Stability"],
    extras: Extras,
    totals: dict[str, Any],
) -> None:
    rating_flags.tell_rules(extras.tiers, [*places.values()])
    rating_flags.tell_sides(totals["first_side_wins"])
    marked = [
        f"{as_text(cluster['cluster'])} in {as_text(group)}"
        for group, result in results.items()
        for cluster in result.clusters or ()
        if cluster["stands_out"]
    ]
    if any(result.clusters is not None for result in results.values()):
        named = terminal.printable(first_few(marked, _MOST_WARNINGS)) or "none"
        terminal.tell(f"Clusters that stand out in their group: {named}; {option('json')} lists them all")
