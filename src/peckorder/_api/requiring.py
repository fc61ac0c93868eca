"""The options `require`, `first` and `last`: from the caller's names to ids, or to a refusal."""

import os
from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any, NamedTuple, Self

import numpy as np

from peckorder._api.naming import Names
from peckorder._api.opening import open_runner
from peckorder._core.errors import InputError, UnknownColumnsError
from peckorder._core.option_names import option
from peckorder._core.phrases import as_text, counted, first_few
from peckorder._core.required import BETWEEN, FIRST, LAST, Required
from peckorder._graph.precedence import contradiction
from peckorder._passes.run import Run

Pair = tuple[Hashable, Hashable]
# Pairs of an item and one that it must stand above, or a file of them.
Pairs = Iterable[Pair] | str | os.PathLike[str] | None
# A list of items, or a single one.
Items = Iterable[Hashable] | Hashable | None
_NAMES_SHOWN = 5
# These can hold two things, but not as a first and a second item.
_NOT_PAIRS = str | bytes | set | frozenset | dict


class Requirements(NamedTuple):
    """What the caller requires, by name."""

    pairs: list[Pair]
    first: list[Hashable]
    last: list[Hashable]

    @classmethod
    def of(cls, require: Pairs = None, first: Items = None, last: Items = None) -> Self:
        return cls(listed_pairs(require), _listed_items(first), _listed_items(last))

    def __bool__(self) -> bool:
        return bool(self.pairs or self.first or self.last)

    def in_words(self) -> str:
        clauses = [f"{counted(len(set(self.pairs)), 'required pair')}"] if self.pairs else []
        for items, end in ((self.first, "first"), (self.last, "last")):
            if items:
                clauses.append(f"{first_few(list(dict.fromkeys(items)), _NAMES_SHOWN)} {end}")
        return "; ".join(clauses)

    def by_id(self, labels: Sequence[Hashable], excluded: Collection[Hashable] = ()) -> Required | None:
        """Refuses unknown names and contradictions. `excluded` are the labels that `min_games` left out."""
        if not self:
            return None
        names = Names(labels, excluded)
        above, below = (names.ids((pair[end] for pair in self.pairs), "a required pair") for end in (0, 1))
        if cycle := contradiction(len(labels), above, below):
            chain = " above ".join(repr(labels[item]) for item in [*cycle, cycle[0]])
            raise InputError(f"the required pairs contradict one another: {chain}. Leave one of them out.")
        if not (self.first or self.last):
            return Required(above, below)
        first, last = names.ids(self.first, option("first")), names.ids(self.last, option("last"))
        if len(both := np.intersect1d(first, last)):
            raise InputError(f"{labels[both[0]]!r} cannot be both {option('first')} and {option('last')}")
        tiers = np.full(len(labels), BETWEEN, np.int8)
        tiers[first], tiers[last] = FIRST, LAST
        if len(clashes := np.flatnonzero(tiers[above] > tiers[below])):
            upper, lower = labels[above[clashes[0]]], labels[below[clashes[0]]]
            end = "first" if tiers[below[clashes[0]]] == FIRST else "last"
            raise InputError(
                f"the requirements contradict one another: a pair puts {upper!r} above {lower!r}, "
                f"and {option(end)} puts {lower!r} above {upper!r}. Leave one of them out."
            )
        return Required(above, below, tiers)


def listed_pairs(given: Pairs, keyword: str = "require") -> list[Pair]:
    """The pairs, which may be in a file. That is read like any input: each winner is the first of a pair."""
    if given is None:
        return []
    if isinstance(given, str | os.PathLike):
        return _pairs_in_file(given, keyword)
    if not isinstance(given, Iterable):
        raise InputError(f"{option(keyword)} takes a list of pairs, not a {type(given).__name__}")
    pairs = []
    for entry in given:
        pair = tuple(entry) if isinstance(entry, Iterable) and not isinstance(entry, _NOT_PAIRS) else ()
        if len(pair) != 2 or not all(isinstance(name, Hashable) for name in pair):
            raise InputError(
                f"{option(keyword)} takes a list of pairs such as [('a', 'b')]; {entry!r} is no pair"
            )
        pairs.append((pair[0], pair[1]))
    return pairs


def _pairs_in_file(path: Any, keyword: str) -> list[Pair]:
    try:
        run = Run(open_runner(path, threads=1))
        run.census()
    except UnknownColumnsError as error:
        # The reader's advice is to name the columns, but those options are for the main input.
        header = "above,below" if keyword == "require" else "source,target"
        raise InputError(
            f"{as_text(path)}: cannot find the pairs for {option(keyword)}. Head their columns {header}."
        ) from error
    source = run.runner.source
    if source.description.ties:
        raise InputError(f"{as_text(path)}: holds ties, which no order can keep. Leave them out.")
    labels = source.labels or ()
    return [
        (labels[winner], labels[loser])
        for batch in run.runner.scan()
        for winner, loser in zip(batch.winners.tolist(), batch.losers.tolist(), strict=True)
    ]


def _listed_items(given: Any) -> list[Hashable]:
    if given is None:
        return []
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str | bytes) else [given]
