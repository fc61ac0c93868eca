"""The cache of a judge's answers, which spares asking about any pair twice."""

import numpy as np

BYTES_PER_ANSWER = 16


class Answers:
    """The margins of the pairs answered so far. The margin of u over v is minus that of v over u.

    Pairs are kept in sorted runs, each at least twice as long as the next, so that adding a few is cheap.
    """

    def __init__(self, items: int) -> None:
        self.items = items
        self._runs: list[tuple[np.ndarray, np.ndarray]] = []

    def __len__(self) -> int:
        return sum(len(keys) for keys, _ in self._runs)

    @property
    def nbytes(self) -> int:
        return BYTES_PER_ANSWER * len(self)

    def add(self, u: np.ndarray, v: np.ndarray, margins: np.ndarray) -> None:
        """Take the margins of u over v, for distinct pairs that are not yet known."""
        if not len(u):
            return
        keys = self._keys(u, v)
        by_key = np.argsort(keys)
        self._runs.append((keys[by_key], np.where(u < v, margins, -margins)[by_key]))
        while len(self._runs) > 1 and len(self._runs[-2][0]) < 2 * len(self._runs[-1][0]):
            self._merge_last_runs()

    def margins(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        """The margin of each u over its v, or NaN if that pair has no answer."""
        wanted, found = self._keys(u, v), np.full(len(u), np.nan)
        for keys, margins in self._runs:
            at = keys[:-1].searchsorted(wanted)
            known = keys[at] == wanted
            found[known] = margins[at[known]]
        return np.negative(found, out=found, where=u > v)

    def unanswered(self, u: np.ndarray, v: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The pairs among these that have no answer, once each, with the lower id first."""
        new = np.isnan(self.margins(u, v))
        return self._sides(np.unique(self._keys(u[new], v[new])))

    def pairs(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Every pair's lower id, higher id and margin, sorted, whatever the order in which they came."""
        while len(self._runs) > 1:
            self._merge_last_runs()
        keys, margins = self._runs[0] if self._runs else (np.empty(0, np.int64), np.empty(0))
        return *self._sides(keys), margins

    def _keys(self, u: np.ndarray, v: np.ndarray) -> np.ndarray:
        return np.minimum(u, v).astype(np.int64) * self.items + np.maximum(u, v)

    def _sides(self, keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return (keys // self.items).astype(np.int32), (keys % self.items).astype(np.int32)

    def _merge_last_runs(self) -> None:
        (new_keys, new_margins), (keys, margins) = self._runs.pop(), self._runs.pop()
        at = keys.searchsorted(new_keys)
        keys = np.insert(keys, at, new_keys)
        self._runs.append((keys, np.insert(margins, at, new_margins)))
