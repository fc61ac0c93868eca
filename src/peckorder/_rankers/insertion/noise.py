"""The noise that lets an insertion search leave a local optimum."""

import math

import numpy as np

from peckorder._jit import kernel, mix

# A place this many temperatures worse than the best is all but never chosen, so it needs no draw.
REACH = 7.0


@kernel
def uniform(seed: int, u: int, place: int) -> float:
    """A number strictly between 0 and 1, fixed by its arguments."""
    return (float(mix(np.int64(seed + (u << 31) + place)) >> np.uint64(12)) + 0.5) / 2**52


@kernel
def gumbel(seed: int, u: int, place: int) -> float:
    """Taking the best gain plus this noise draws a place from the Boltzmann distribution."""
    return -math.log(-math.log(uniform(seed, u, place)))
