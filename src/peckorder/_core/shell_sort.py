"""Sorting within kernels. This compiles far sooner than NumPy's sorts, and allocates nothing."""

import numpy as np

from peckorder._core.compiling import kernel


@kernel
def shell_sort(keys: np.ndarray, values: np.ndarray, count: int, disorder: int) -> None:
    """Sort the first `count` keys, and their values: quickly, if each is within `disorder` of its place."""
    stride = disorder
    while True:
        stride = stride // 5 | 1
        for k in range(stride, count):
            key, value, at = keys[np.uint32(k)], values[np.uint32(k)], k
            while at >= stride and keys[np.uint32(at - stride)] > key:
                before = np.uint32(at - stride)
                keys[np.uint32(at)], values[np.uint32(at)] = keys[before], values[before]
                at -= stride
            keys[np.uint32(at)], values[np.uint32(at)] = key, value
        if stride == 1:
            return
