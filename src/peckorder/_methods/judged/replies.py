"""What a judge may reply, and the ways in which it can fail to."""

import contextlib
import enum
import numbers
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from typing import Any, Final, NamedTuple

from peckorder._core.entries import Receipt
from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._methods.judged.log_names import same

# The ids of some items, in the order shown.
Question = tuple[int, ...]
# The first item's share of the win; or ids, best first; or None if the question was skipped.
Answer = float | tuple[int, ...] | None


class _Skip(enum.Enum):
    """An enum's member is still itself after a trip through a process pool."""

    SKIP = "SKIP"

    def __repr__(self) -> str:
        return "peckorder.SKIP"


SKIP: Final = _Skip.SKIP
"""What a judge returns when it has no answer. The question is logged, and is not asked again."""


class Reply(NamedTuple):
    """What a judge returned, in the terms of `rank_by_judge`, and a language model's receipt for it."""

    value: Any
    receipt: Receipt | None = None


class BuiltInJudge(ABC):
    """A judge of ours, which can end its own work on a timeout, and may give a receipt."""

    # The model and the prompt, as receipts have them.
    identity: tuple[str, str] | None = None

    def prepare(self) -> None:  # noqa: B027 - a program needs nothing
        """Do before the first question what is slow, or may be refused."""

    @abstractmethod
    def preview(self, shown: list[Any], as_list: bool) -> str:
        """What would be sent to ask about these items."""

    @abstractmethod
    def consult(self, shown: list[Any], as_list: bool, timeout: float | None) -> Reply:
        """Ask about a pair, or about a list."""


class Unreadable(InputError):
    """A language model was paid for words in which no answer can be found."""

    def __init__(self, receipt: Receipt) -> None:
        super().__init__(f"the model wrote {receipt.reply!r:.200}, which is no order of the items")
        self.receipt = receipt


class Permanent(InputError):
    """A failure that trying again cannot mend."""


class Overdue(InputError, TimeoutError):
    def __init__(self, seconds: float) -> None:
        super().__init__(
            f"the judge gave no answer within {seconds:g} s. "
            f"Allow it a longer {option('timeout')}, or more {option('retries')}."
        )


def is_sequence(reply: Any) -> bool:
    return isinstance(reply, Iterable) and not isinstance(reply, str | bytes | Mapping | Set)


def share_in(value: Any, a: Any, b: Any) -> float:
    """The first item's share of the win."""
    if value is None:
        return 0.5
    with contextlib.suppress(AttributeError, TypeError, ValueError, RuntimeError):
        value = value.item()  # a scalar of NumPy, or of a tensor library
    if isinstance(value, numbers.Real) and 0 <= float(value) <= 1:
        return float(value)
    raise InputError(
        f"the judge gave {value!r:.80} for {a!r:.80} against {b!r:.80}. It must give True if the first is "
        "better, False if the second is, None for a tie, the probability that the first is better, or SKIP."
    )


def positions_in(value: Any, shown: Sequence[Any], name: Callable[[Any], str]) -> list[int]:
    """Where each item of a ranking stood in the list shown. Repeats are kept, unless they are most of it."""
    ranking = list(value) if is_sequence(value) else []
    positions = [_position(item, shown, name) for item in ranking]
    if not ranking:
        fault = f"the judge gave {value!r:.80} for a list that starts with {shown[0]!r:.80}"
    elif None in positions:
        fault = f"the judge named {ranking[positions.index(None)]!r:.80}, which was not in its list"
    elif not is_repairable(positions):
        fault = f"the judge gave {ranking!r:.80}, which is mostly repeats"
    else:
        return [position for position in positions if position is not None]
    raise InputError(f"{fault}. It must give the items that it got, best first, or the best few, or SKIP.")


def is_repairable(ranking: Sequence[Any]) -> bool:
    """Where repeats outnumber the items named, or only one is, the judge has lost its way."""
    distinct = len(set(ranking))
    return len(ranking) == 1 or (distinct > 1 and 2 * distinct >= len(ranking))


def _position(item: Any, shown: Sequence[Any], name: Callable[[Any], str]) -> int | None:
    """The very item, or else its one copy, as another process or a file would give it back."""

    def named_alike(one: Any, other: Any) -> bool:
        try:
            return name(one) == name(other)
        except (AttributeError, LookupError, TypeError, ValueError):  # the user's key, on what is no item
            return False

    for matches in (lambda one, other: one is other, same, named_alike):
        if len(found := [at for at, each in enumerate(shown) if matches(each, item)]) == 1:
            return found[0]
    return None
