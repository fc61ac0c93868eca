"""A dict of successors, or of weights by pair, as rows of (winner, loser, weight)."""

import math
import numbers
from collections.abc import Hashable, Iterable, Iterator, Mapping
from decimal import Decimal
from typing import Any

from peckorder._core.errors import InputError
from peckorder._io.objects.winner_loser_rows import PairSource
from peckorder._passes.source import Source

_FORMS = "{a: [b, c]}, {a: {b: weight}} or {(a, b): weight}"


def mapping_source(mapping: Mapping[Any, Any]) -> Source:
    if mapping and all(isinstance(weight, numbers.Number) for weight in mapping.values()):
        return PairSource([*_weighted_pairs(mapping)], "weights by (winner, loser)")
    items = [_item(key, key) for key in mapping]
    rows = [*_successions(mapping)]
    source = PairSource(rows, "successors by winner", items)
    losers = {loser for _, loser, _ in rows}
    if len(items) > 1 and len(rows) == len(items) * len(losers) > len(items) and losers.isdisjoint(items):
        source.description.warnings.append(
            "each key of the dict was read as beating the same items, and none is listed itself. If the keys "
            "are voters, give the lists to from_rankings; if they are columns, give the dict to read"
        )
    return source


def _weighted_pairs(mapping: Mapping[Any, Any]) -> Iterator[tuple[Hashable, Hashable, float]]:
    for pair, weight in mapping.items():
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InputError(f"the dict's key {pair!r:.80} is not a (winner, loser). Give {_FORMS}.")
        yield _item(pair[0], pair), _item(pair[1], pair), _weight(weight, pair)


def _successions(mapping: Mapping[Any, Any]) -> Iterator[tuple[Hashable, Hashable, float]]:
    for winner, losers in mapping.items():
        if isinstance(losers, Mapping):
            for loser, weight in losers.items():
                yield winner, _item(loser, winner), _weight(weight, winner)
        elif isinstance(losers, Iterable) and not isinstance(losers, str | bytes):
            for loser in losers:
                if _is_weighted(loser) and loser not in mapping:
                    raise InputError(
                        f"under the dict's key {winner!r:.80}, {loser!r:.80} could be an item, or "
                        "an item and its weight. Give {a: {b: weight}}, or list the item as a key too."
                    )
                yield winner, _item(loser, winner), 1
        else:
            raise InputError(f"the dict holds {losers!r:.80} under {winner!r:.80}. Give {_FORMS}.")


def _is_weighted(entry: Any) -> bool:
    return (
        isinstance(entry, tuple)
        and len(entry) == 2
        and isinstance(entry[0], str)
        and isinstance(entry[1], numbers.Real)
    )


def _item(label: Any, key: Any) -> Hashable:
    try:
        hash(label)
    except TypeError:
        label_is_usable = False
    else:
        label_is_usable = label is not None and label == label
    if not label_is_usable:
        raise InputError(
            f"under the dict's key {key!r:.80}, {label!r:.80} cannot name an item. Use text or numbers."
        )
    return label


def _weight(weight: Any, key: Any) -> float:
    """A number, or an edge's attributes as networkx keeps them."""
    if isinstance(weight, Mapping) and not any(isinstance(inner, Mapping) for inner in weight.values()):
        weight = weight.get("weight", 1)
    if not isinstance(weight, numbers.Real | Decimal) or not 0 <= float(weight) < math.inf:
        raise InputError(
            f"under the dict's key {key!r:.80}, the weight {weight!r:.80} must be finite and not negative"
        )
    return float(weight)
