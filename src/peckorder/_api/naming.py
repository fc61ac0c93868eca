"""From the items that a caller names to their ids."""

import difflib
from collections.abc import Collection, Hashable, Iterable, Sequence

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.phrases import as_text
from peckorder._io.text.names import clean
from peckorder._passes.census import take_census
from peckorder._passes.runner import Runner

# Among more items than this, looking for a similar name would hold up the refusal.
_MOST_COMPARED = 50_000


class Names:
    """Finds the items that options name. `excluded` are the labels that `min_games` left out."""

    def __init__(self, labels: Sequence[Hashable], excluded: Collection[Hashable] = ()) -> None:
        self._labels, self._ids, self._excluded = labels, ids_by_label(labels), excluded

    def find(self, name: Hashable) -> int | None:
        if not isinstance(name, Hashable):
            return None
        spellings = name, clean(name), as_text(name)
        return next((self._ids[spelling] for spelling in spellings if spelling in self._ids), None)

    def ids(self, names: Iterable[Hashable], named_by: str) -> np.ndarray:
        """Refuses an unknown name, and says that `named_by` gave it."""
        ids = []
        for name in names:
            if (item := self.find(name)) is None:
                raise InputError(f"{named_by} names {name!r}, {self._why_unknown(name)}")
            ids.append(item)
        return np.array(ids, np.int32)

    def _why_unknown(self, name: Hashable) -> str:
        if Names(list(self._excluded)).find(name) is not None:
            return f"which {option('min_games')} leaves out"
        compared = self._labels if len(self._labels) <= _MOST_COMPARED else ()
        folded = {as_text(label).casefold(): label for label in compared}
        similar = difflib.get_close_matches(as_text(name).casefold(), folded, 1)
        return "which is not an item of the input" + (
            f". Did you mean {folded[similar[0]]!r}?" if similar else ""
        )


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
