"""Known results, listed by item."""

from typing import NamedTuple

import numpy as np

# An outcome is 0 for a loss, this for a tie, and 2 for a win.
TIE = 1


class Results(NamedTuple):
    """Item u's results are entries `starts[u]` to `starts[u + 1]`. Each result is listed from both sides.

    `margins` are u's over `opponents`, `outcomes` are their signs plus `TIE`, and `weights` say how
    many answers each is worth as evidence.
    """

    starts: np.ndarray
    owners: np.ndarray
    opponents: np.ndarray
    margins: np.ndarray
    outcomes: np.ndarray
    weights: np.ndarray

    @property
    def items(self) -> int:
        return len(self.starts) - 1

    @property
    def pairs(self) -> int:
        return len(self.opponents) // 2

    @property
    def typical_margin(self) -> float:
        return _typical(self.margins)

    def opponents_of(self, item: int) -> list[int]:
        return self.opponents[self.starts[item] : self.starts[item + 1]].tolist()


def results_by_item(
    items: int, u: np.ndarray, v: np.ndarray, margins: np.ndarray, worth: np.ndarray | None = None
) -> Results:
    """From the margin of each u over its v. A margin of 0 is a tie. By default each is `worth` one answer."""
    owners = np.concatenate([u, v]).astype(np.int32)
    by_owner = np.argsort(owners, kind="stable")
    owners, opponents = owners[by_owner], np.concatenate([v, u]).astype(np.int32)[by_owner]
    margins = np.concatenate([margins, -margins])[by_owner]
    # A narrow verdict is weaker evidence than a clear one, but it still names the winner.
    weights = np.where(margins == 0, 1.0, np.sqrt(np.abs(margins) / _typical(margins)))
    if worth is not None:
        weights *= np.concatenate([worth, worth])[by_owner]
    outcomes = np.sign(margins).astype(np.int64) + TIE
    return Results(owners.searchsorted(np.arange(items + 1)), owners, opponents, margins, outcomes, weights)


def _typical(margins: np.ndarray) -> float:
    decided = np.abs(margins[margins != 0])
    return float(decided.mean()) if len(decided) else 1.0
