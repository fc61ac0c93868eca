"""Union-find with path halving, to count the groups of items that comparisons link."""

import numpy as np

from peckorder._core.compiling import kernel


@kernel
def _root(parents: np.ndarray, item: int) -> int:
    """The item that stands for this one's group, in the forest `parents[items]`."""
    while parents[item] != item:
        parents[item] = parents[parents[item]]
        item = parents[item]
    return item


@kernel
def _join(parents: np.ndarray, u: int, v: int) -> int:
    """Merge two items' groups. Returns 1 if they were apart, and otherwise 0."""
    u, v = _root(parents, u), _root(parents, v)
    parents[max(u, v)] = min(u, v)
    return int(u != v)


@kernel
def join_pairs(firsts: np.ndarray, seconds: np.ndarray, parents: np.ndarray, groups: int) -> int:
    """The number of groups left. It stops once everything is connected."""
    for k in range(len(firsts)):
        if groups == 1:
            break
        groups -= _join(parents, firsts[k], seconds[k])
    return groups


@kernel
def join_tile(top: int, left: int, values: np.ndarray, parents: np.ndarray, groups: int) -> int:
    """Once the columns are all of one group, a row needs only its first entry."""
    together = 1
    for i in range(len(values) if groups > 1 else 0):
        while together < values.shape[1] and _root(parents, left + together) == _root(parents, left):
            together += 1
        for j in range(values.shape[1]):
            if values[i, j]:
                groups -= _join(parents, top + i, left + j)
                if together == values.shape[1]:
                    break
    return groups
