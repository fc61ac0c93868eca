"""What the shapes that hold ballots share: gathering their entries, and making a source of them."""

from collections.abc import Callable, Hashable, Sequence

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.ballots.ballot_source import ballots_from_arrays
from peckorder._io.tables.chunks import Scan
from peckorder._io.tables.column import Column, listed
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.shapes.suspects import name_warnings
from peckorder._io.tables.table import Table
from peckorder._passes.source import Source


class BallotEntries:
    """Entry e says that ballot `ballots[e]` gives item `items[e]` the key `keys[e]`. The least is best."""

    def __init__(self) -> None:
        self._parts = [(np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0))]

    def add(self, ballots: np.ndarray | int, items: np.ndarray | int, keys: np.ndarray | float) -> None:
        ballots, items, keys = np.broadcast_arrays(ballots, items, keys)
        self._parts.append((ballots, items, keys))

    def arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        ballots, items, keys = map(np.concatenate, zip(*self._parts, strict=True))
        return ballots, items, keys

    def drop_repeats(self) -> int:
        """Keep only an item's best key on each ballot, and return how many entries that drops."""
        ballots, items, keys = self.arrays()
        order = np.lexsort((keys, items, ballots))
        first = np.ones(len(order), bool)
        first[1:] = (np.diff(ballots[order]) != 0) | (np.diff(items[order]) != 0)
        self.keep(order[first])
        return int(np.count_nonzero(~first))

    def keep(self, which: np.ndarray) -> None:
        ballots, items, keys = self.arrays()
        self._parts = [(ballots[which], items[which], keys[which])]


def lowest_best(table: Table, layout: Layout, judges: Sequence[Column]) -> tuple[np.ndarray, str]:
    """For each column of results, 1 if its lowest is best and -1 if its highest; and that in words."""
    if layout.levels or layout.place or layout.format == "ranks":
        return np.ones(len(judges)), repr(layout.levels) if layout.levels else "lowest best"
    lowest = table.pick(layout.lowest) if layout.lowest else []
    if unread := [column for column in lowest if column not in judges]:
        raise InputError(
            f"{table.name}: {option('lowest')} picks {listed(unread)}, which is no column of scores"
        )
    signs = np.array([1 if column in lowest else -1 for column in judges])
    return signs, f"highest best, but lowest in {listed(lowest, 4)}" if lowest else "highest best"


def ballot_source(
    scan: Scan,
    labels: Sequence[Hashable],
    entries: BallotEntries,
    weights: np.ndarray,
    layout: str,
    place: Callable[[int], str],
) -> Source:
    """`weights` has one for each ballot, and `place` says where a ballot is, for messages."""
    source = ballots_from_arrays(labels, *entries.arrays(), weights, scan.options, layout, place)
    return described(source, scan)


def described(source: Source, scan: Scan) -> Source:
    """The source, with what the scan has to say of it."""
    if reason := scan.why_empty():
        raise InputError(f"{reason}. That leaves no comparison.")
    scan.tell(source.description)
    source.description.warnings += scan.bad.warnings() + name_warnings(source.labels or (), scan.options)
    source.columns = list(scan.columns_read().items())
    return source
