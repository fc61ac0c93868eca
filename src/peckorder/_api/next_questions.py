"""`suggest`: the questions most worth putting to a judge, given the results so far."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

from peckorder._api.opening import open_runner
from peckorder._api.results import Record
from peckorder._core.errors import whole_number
from peckorder._core.option_names import option
from peckorder._core.phrases import counted
from peckorder._methods.judged.suggesting import suggested
from peckorder._passes.run import Run


@dataclass(frozen=True, kw_only=True)
class Suggestions(Record):
    """What to judge next, the most useful first.

    Attributes:
        pairs: The pairs; None if lists were asked for.
        lists: The lists, each shuffled; None if pairs were asked for.
        warnings: What may be wrong, such as that there are fewer than were asked for.
    """

    pairs: list[list[Hashable]] | None
    lists: list[list[Hashable]] | None
    warnings: list[str]


def suggest(
    data: Any, count: int = 10, *, size: int = 2, top: int | None = None, repeats: bool = False, seed: int = 0
) -> Suggestions:
    """The pairs or lists most worth judging next, for answers that are gathered elsewhere, as in a survey.

    They are chosen as by `rank_by_judge`, from each pair's net result. The rows are held in memory.

    Args:
        data: The results so far: anything that `rank` takes.
        count: How many pairs or lists.
        size: Above 2, suggest lists of this many close rivals, whether or not they have met.
        top: Concentrate on this many first places.
        repeats: Whether to suggest pairs that have already met, too.
        seed: The input and the seed fix the suggestions.

    Raises:
        InputError: If the data or the options cannot be used.

    Examples:
        >>> sorted(suggest([("ann", "bo"), ("ann", "cy")], 1).pairs[0])
        ['bo', 'cy']
    """
    count, size = whole_number("count", count, 1), whole_number("size", size, 2)
    top = None if top is None else whole_number("top", top, 1)
    run = Run(open_runner(data), seed=whole_number("seed", seed, 0))
    questions = suggested(run, size, count, top, bool(repeats))
    source = run.runner.source
    labels = source.labels or ()
    named = [[labels[item] for item in question] for question in questions]
    warnings = list(source.description.warnings)
    if len(named) < count:
        warnings.append(_shortfall(len(named), size, repeats))
    if size == 2:
        return Suggestions(pairs=named, lists=None, warnings=warnings)
    return Suggestions(pairs=None, lists=named, warnings=warnings)


def _shortfall(found: int, size: int, repeats: bool) -> str:
    if size > 2:
        return f"only {counted(found, 'list')} could be made"
    if repeats:
        return f"only {counted(found, 'pair')} could be made"
    return f"only {counted(found, 'pair')} had not met; {option('repeats', True)} allows the others"
