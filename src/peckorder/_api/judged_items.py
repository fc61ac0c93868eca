"""The items of `rank_by_judge` under the names by which a log knows them, and whether a log is theirs."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

from peckorder._core.entries import Entry
from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.phrases import counted
from peckorder._io.tables.containers.frames import is_frame
from peckorder._io.text.names import clean_text
from peckorder._methods.judged.log_names import name_of, same


class NamedItems:
    """Distinct `names` and their `items`, sorted by name, so that the order given does not matter.

    Attributes:
        namesake: A name that several items would have had, if there is one.
    """

    def __init__(self, items: Iterable[Any], key: Callable[[Any], Any] | None) -> None:
        if isinstance(items, str | bytes) or is_frame(items) or not isinstance(items, Iterable):
            raise InputError(f"the items must be a list of the things to rank, not {type(items).__name__}")
        if key is not None and not callable(key):
            raise InputError(f"key must be a function that names an item, not {key!r:.80}")
        self._key = key
        named: dict[str, Any] = {}
        namesakes: Counter[str] = Counter()
        for item in items:
            name = plain = self.name(item)
            while name in named:
                if same(named[name], item):
                    raise InputError(f"the item {item!r:.80} is listed twice. Give each item once.")
                if key is not None:
                    raise InputError(f"two items have the {option('key')} {name!r:.80}. Give each its own.")
                namesakes[plain] += 1
                name = f"{plain} #{namesakes[plain] + 1}"
            named[name] = item
        self.namesake = next(iter(namesakes), None)
        self.names = sorted(named)
        self.items = [named[name] for name in self.names]

    def name(self, item: Any) -> str:
        """As `rank` will read it from the log."""
        return clean_text(name_of(item if self._key is None else self._key(item))) or "(blank)"


def refuse_other_items(log: Path, logged: Sequence[Entry], names: Sequence[str]) -> None:
    """A log may be about many more items, or many fewer; but not mostly about others.

    One that holds several separate lists, as version 0.2 allowed, can go on with any that it has begun.
    """
    known = {name for entry in logged for name in entry.shown}
    shared = known.intersection(names)
    mostly_others = 2 * len(shared) < min(len(known), len(names))
    about_these = [entry.shown for entry in logged if not shared.isdisjoint(entry.shown)]
    begun_apart = bool(about_these) and all(map(shared.issuperset, about_these))
    if mostly_others and not begun_apart:
        raise InputError(
            f"{log}: only {len(shared):,} of its {counted(len(known), 'item')} are among these, so most "
            f"would be asked about afresh. It has {min(known - shared)!r:.120}, and here is "
            f"{min(set(names) - shared)!r:.120}. For other items, name a new log. For these, give them as "
            f"they were, or give {option('key')} to name each as the log does."
        )


def refuse_other_judge(log: Path, logged: Sequence[Entry], identity: tuple[str, str]) -> None:
    for receipt in filter(None, (entry.receipt for entry in logged)):
        for what, before, now in zip(("model", "prompt"), receipt[:2], identity, strict=True):
            if before != now:
                raise InputError(
                    f"{log}: was made with the {what} {before!r}, not {now!r}. "
                    f"Give that {what} to go on, or name a new log."
                )
