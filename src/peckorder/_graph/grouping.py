"""Copying sparse rows without the entries that link one group of items to another."""

import numpy as np

from peckorder._core.compiling import compiled_if_worthwhile, kernel


class Groups:
    """The rows of `members` in a CSR matrix. Group g is `members[edges[g] : edges[g + 1]]`.

    `starts` says where each member's row would start if every entry were kept.
    """

    def __init__(
        self,
        starts: np.ndarray,
        opponents: np.ndarray,
        values: np.ndarray,
        members: np.ndarray,
        edges: np.ndarray,
    ) -> None:
        self._rows, self._dtype, self._edges = (starts, opponents, values), values.dtype, edges
        self._members = members.astype(np.int32, copy=False)
        self._places = np.full(len(starts) - 1, -1, np.int32)
        self._places[members] = np.arange(len(members), dtype=np.int32)
        self._degrees = np.zeros(len(members), np.int64)
        self.starts = running_totals(starts[1:][members] - starts[members])

    def kept(self, block: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
        """For a range of members: their opponents within their groups, renumbered there, and the values."""
        first, end = block
        most = self.starts[end] - self.starts[first]
        opponents, values = np.empty(most, np.int32), np.empty(most, self._dtype)
        group = int(self._edges.searchsorted(first, "right")) - 1
        count = compiled_if_worthwhile(_keep_within_groups, most + end - first)(
            *self._rows,
            self._members,
            self._places,
            self._edges,
            group,
            *block,
            self._degrees,
            opponents,
            values,
        )
        return opponents[:count], values[:count]

    def kept_starts(self) -> np.ndarray:
        """Where each member's row starts among the entries kept, once every block has been taken."""
        return running_totals(self._degrees)


def renumbered_rows(
    starts: np.ndarray, opponents: np.ndarray, values: np.ndarray, rows: np.ndarray, numbers: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """These rows of a CSR matrix, with each opponent as its entry of `numbers`, or left out if that is -1."""
    most = int((starts[rows + 1] - starts[rows]).sum())
    degrees, kept = np.zeros(len(rows), np.int64), (np.empty(most, np.int32), np.empty(most, values.dtype))
    one_group = rows.astype(np.int32), numbers, np.array([0, len(numbers)]), 0
    count = _keep_within_groups(starts, opponents, values, *one_group, 0, len(rows), degrees, *kept)
    return running_totals(degrees), kept[0][:count], kept[1][:count]


def running_totals(counts: np.ndarray) -> np.ndarray:
    totals = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=totals[1:])
    return totals


@kernel
def _keep_within_groups(
    starts: np.ndarray,
    opponents: np.ndarray,
    values: np.ndarray,
    members: np.ndarray,
    places: np.ndarray,
    edges: np.ndarray,
    group: int,
    first: int,
    end: int,
    degrees: np.ndarray,
    kept_opponents: np.ndarray,
    kept_values: np.ndarray,
) -> int:
    """Copy the rows of `members[first:end]`, the first of which is in `group`, and return the entries kept.

    `places[items]` is the inverse of `members`, or -1. `degrees[members]` gets each row's new length.
    """
    count = 0
    for place in range(first, end):
        while place >= edges[group + 1]:
            group += 1
        low, high, before = edges[group], edges[group + 1], count
        for k in range(starts[members[place]], starts[members[place] + 1]):
            other = places[opponents[k]]
            if low <= other < high:
                kept_opponents[count], kept_values[count] = other - low, values[k]
                count += 1
        degrees[place] = count - before
    return count
