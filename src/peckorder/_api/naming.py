"""From the items that a caller names to their ids."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.labels import as_text
from peckorder._passes.census import take_census
from peckorder._passes.runner import Runner


def labels_of(runner: Runner) -> Sequence[Hashable]:
    if runner.source.labels is None:
        take_census(runner)
    return runner.source.labels or ()


def ids_by_label(labels: Sequence[Hashable]) -> dict[Hashable, int]:
    # A label from a file or a flag is text, even where the labels are a matrix's row numbers.
    ids: dict[Hashable, int] = {as_text(label): item for item, label in enumerate(labels)}
    return ids | {label: item for item, label in enumerate(labels)}


def ids_in_order(labels: Sequence[Hashable], order: Iterable[Hashable]) -> np.ndarray:
    ids = ids_by_label(labels)
    # Text passes only where each of its letters is an item.
    if not isinstance(order, Iterable) or (isinstance(order, str) and not ids.keys() >= set(order)):
        raise InputError(
            f"the order must be a list of items, such as result.order, not a {type(order).__name__}"
        )
    places: dict[int, int] = {}
    for place, label in enumerate(order, 1):
        item = ids.get(label)
        if item is None:
            raise InputError(f"place {place} of the order is {label!r}, which is not an item of the input")
        if item in places:
            raise InputError(f"the order lists {label!r} twice, at places {places[item]} and {place}")
        places[item] = place
    if len(places) < len(labels):
        absent = next(label for item, label in enumerate(labels) if item not in places)
        raise InputError(
            f"the order lacks {len(labels) - len(places):,} of the {len(labels):,} items, "
            f"such as {absent!r}. List every item once."
        )
    return np.fromiter(places, np.int32, len(places))
