"""`rank` and `score` where the input has groups: a column of a table, or the queries of TREC runs."""

import contextlib
from collections.abc import Hashable, Iterator
from functools import partial
from typing import IO, TYPE_CHECKING, Any

import peckorder
from peckorder._cli import terminal
from peckorder._cli.orders import read_group_orders
from peckorder._cli.output import write_csv, write_json
from peckorder._cli.progress import watching
from peckorder._core.errors import InputError
from peckorder._core.labels import as_text
from peckorder._core.phrases import counted, upsets_and_bound
from peckorder._core.spelling import option

if TYPE_CHECKING:
    from peckorder._api.results import Result
    from peckorder._passes.source import Description

_MOST_WARNINGS = 5


def holds_runs(source: Any) -> bool:
    from peckorder._io.ballots.trec import Runs

    return isinstance(source, Runs)


def rank_each(
    source: Any,
    by: str | None,
    rank: "partial[Result]",
    out: IO[str],
    upsets_file: IO[str] | None,
    as_json: bool,
) -> None:
    from peckorder._api.groups import split

    results = {}
    with watching() as progress:
        sources, told = split(source, by)
        if progress:
            progress.start(1, "ranking each group", len(sources))
        for group, subset in sources.items():
            with _naming(f"group {as_text(group)!r}"):
                results[group] = rank(subset)
            if progress:
                progress.advance(1)
    if upsets_file:
        rows = (
            (group, *row)
            for group, subset in sources.items()
            for row in peckorder.upsets(subset, results[group].order, min_games=rank.keywords["min_games"])
        )
        write_csv(upsets_file, ("group", "winner", "loser", "weight"), rows)
    totals = _totals(results, told)
    if as_json:
        each = [
            {"group": group} | result.to_dict() | {"passes": result.passes + bool(upsets_file)}
            for group, result in results.items()
        ]
        write_json(out, totals | {"results": each})
    else:
        if holds_runs(source) and not rank.keywords["ratings"]:
            _write_trec_run(out, results)
        else:
            _write_orders(out, results, rank.keywords["ratings"])
        out.flush()
        _tell_summary(results, totals)
    terminal.tell_warnings(totals["warnings"][:_MOST_WARNINGS])
    if len(totals["warnings"]) > _MOST_WARNINGS:
        terminal.tell(
            f"warning: and {len(totals['warnings']) - _MOST_WARNINGS:,} more; {option('json')} lists them"
        )


def score_each(source: Any, by: str | None, order_file: str, **options: Any) -> dict[str, Any]:
    from peckorder._api.groups import split

    orders = read_group_orders(order_file)
    sources, told = split(source, by)
    if options["min_games"]:  # a group whose items were all left out has no rows
        for group in sources:
            orders.setdefault(as_text(group), [])
    if odd := set(orders) ^ set(map(as_text, sources)):
        raise InputError(f"{order_file}: the group {min(map(str, odd))!r} is not in both it and the input")
    results = []
    for group, subset in sources.items():
        with _naming(f"{order_file}, group {as_text(group)!r}"):
            results.append(
                {"group": group, "cost": peckorder.score(subset, orders[as_text(group)], **options)}
            )
    terminal.tell_warnings(told.warnings)
    return {"cost": sum(result["cost"] for result in results), "results": results}


@contextlib.contextmanager
def _naming(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from error


def _totals(results: dict[Hashable, "Result"], told: "Description") -> dict[str, Any]:
    costs = [result.cost for result in results.values() if result.cost is not None]
    notes = told.notes + [note for result in results.values() for note in result.notes]
    return {
        "cost": sum(costs) if len(costs) == len(results) else None,
        "lower_bound": sum(result.lower_bound for result in results.values()),
        "optimal": all(result.optimal for result in results.values()),
        "layout": told.layout,
        "skipped_rows": told.skipped_rows,
        "notes": list(dict.fromkeys(notes)),
        "warnings": told.warnings
        + [f"{group}: {warning}" for group, result in results.items() for warning in result.warnings],
    }


def _write_orders(out: IO[str], results: dict[Hashable, "Result"], ratings: bool) -> None:
    header = ["group", "rank", "item", *(["rating", "rating_error"] if ratings else [])]
    rows = (
        (group, *row)
        for group, result in results.items()
        for row in zip(*result._columns(record=False, ratings=ratings).values(), strict=True)
    )
    write_csv(out, header, rows)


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
