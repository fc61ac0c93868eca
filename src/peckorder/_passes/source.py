"""Batches of comparisons, and the sources that can replay them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, Self, TypeVar

import numpy as np

if TYPE_CHECKING:
    from peckorder._passes.units import Units

BATCH_ROWS = 1 << 18
MAX_ITEMS = 2**31 - 1
# To a kernel, empty weights stand for all ones, so that it is compiled once for rows with and without them.
UNWEIGHTED = np.empty(0)


class Batch(NamedTuple):
    """Row k says that `winners[k]` beat `losers[k]`; an item may meet itself.

    Ids are contiguous int32. Weights are contiguous float64, finite and not negative, or None for all ones.
    """

    winners: np.ndarray
    losers: np.ndarray
    weights: np.ndarray | None = None

    @property
    def full_weights(self) -> np.ndarray:
        return np.ones(len(self.winners)) if self.weights is None else self.weights

    @property
    def kernel_weights(self) -> np.ndarray:
        return UNWEIGHTED if self.weights is None else self.weights

    def renumbered(self, ids: np.ndarray) -> Self:
        return type(self)(ids.take(self.winners), ids.take(self.losers), self.weights)

    @staticmethod
    def of_margins(u: np.ndarray, v: np.ndarray, margins: np.ndarray) -> "Batch":
        """The decided pairs, from the margin of each u over its v."""
        if not margins.all():
            u, v, margins = u[margins != 0], v[margins != 0], margins[margins != 0]
        won, weights = margins > 0, np.abs(margins)
        return Batch(np.where(won, u, v), np.where(won, v, u), None if np.all(weights == 1) else weights)


class Ties(Batch):
    """Row k says that `winners[k]` and `losers[k]` tied, `weights[k]` times over; the sides mean nothing.

    Ties cost nothing in any order, so only ratings read them.
    """


# Work that yields a batch. The runner calls it on a worker thread, so making batches uses all cores too.
Part = Callable[[], Batch]
Piece = TypeVar("Piece")


def made(part: Batch | Callable[[], Piece]) -> Batch | Piece:
    """A part's rows, whether they came ready or are yet to be made."""
    return part if isinstance(part, Batch) else part()


@dataclass
class Description:
    """What a source has to say about its input; complete once a first pass has ended."""

    layout: str
    ties: int = 0
    skipped_rows: int = 0
    # Set where a row of a batch sums many comparisons, as with ballots; otherwise rows are counted.
    comparisons: int | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # Where rows have two sides: the weight of the decided ones that the first won, and that the second did.
    # It is no field, because packed files store the fields.
    side_wins = (0.0, 0.0)

    def count_sides(self, second_won: np.ndarray, weights: np.ndarray | None, decided: np.ndarray) -> None:
        """Add the rows that `decided` marks to `side_wins`."""
        masks = decided & ~second_won, decided & second_won
        first, second = (np.count_nonzero(won) if weights is None else weights[won].sum() for won in masks)
        self.add_side_wins((float(first), float(second)))

    def add_side_wins(self, more: tuple[float, float]) -> None:
        self.side_wins = self.side_wins[0] + more[0], self.side_wins[1] + more[1]


class Source(ABC):
    """Comparisons that can be read any number of times.

    `labels[i]` names item i, and must not depend on the order of the rows. A source that learns its labels
    by reading has `labels` None until its first pass ends. That pass uses provisional ids, and
    `renumbering[provisional]` is then the id that all later passes use.
    """

    labels: Sequence[Hashable] | None = None
    renumbering: np.ndarray | None = None
    description: Description
    # For a table: each column's heading, and whether it was read.
    columns: Sequence[tuple[str, bool]] = ()
    # The files, folders and wildcards that it was read from, as messages spell them.
    paths: Sequence[str] = ()
    # Whether the caller, or the kind of ballot, has settled what becomes of the items that one leaves out.
    unranked_settled: bool = False
    # Whether the rows come from the caller's code, and so could differ from one pass to the next.
    volatile: bool = False
    # Whether a part that is not called costs next to nothing, so that workers can each take some.
    lazy: bool = True
    # Where single pairs can be asked about: the margins of ids u over ids v, for u < v.
    query: Callable[[np.ndarray, np.ndarray], np.ndarray] | None = None
    # For a graph whose edges are records: the same input as a table, which has columns to group by.
    as_table: Callable[[], "Source"] | None = None

    @abstractmethod
    def parts(self) -> Iterator[Batch | Part]:
        """Start a pass."""

    def ties(self) -> Iterator[Batch | Part]:
        """Start a pass over the pairs that tied, by final ids, once the labels are known."""
        return iter(())

    def units(self) -> "Units | None":
        """The voters or clusters behind the rows, once the labels are known. None if rows stand alone."""
        return None

    def count_rows(self, rows: int) -> None:  # noqa: B027 - few sources need it
        """Hear how many rows a pass gave."""
