"""Random numbers that a seed fixes: NumPy's, and for kernels a hash, which threads need not share."""

from typing import Any

import numpy as np

from peckorder._core.compiling import UNCOMPILED, kernel


def seeded(seed: int) -> np.random.Generator:
    # Salted: data shuffled by NumPy with the same seed would otherwise be unshuffled by our samples.
    return np.random.default_rng([seed, 0x70EC])


def _mix(value: Any) -> Any:
    """The SplitMix64 hash of a non-negative integer."""
    z = np.uint64(value) + np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


# Wrapping is intended, so uncompiled runs must not warn.
mix = np.errstate(over="ignore")(_mix) if UNCOMPILED else kernel(_mix)


@kernel
def uniform(seed: int, turn: int) -> float:
    """A number strictly between 0 and 1, fixed by its arguments."""
    return (float(np.int64(mix(np.int64(seed + turn)) >> np.uint64(12))) + 0.5) / 2**52


@kernel
def below(count: int, seed: int, turn: int) -> int:
    """A whole number from 0 to `count` - 1, fixed by its arguments."""
    return int(uniform(seed, turn) * count)
