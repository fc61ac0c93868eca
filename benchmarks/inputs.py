"""The inputs on which streaming rankers are compared with insertion search."""

from functools import partial

import numpy as np

import peckorder
from benchmarks.harness import FAMILIES, batches, family_name


def streamed_inputs(settings, *sizes):
    """Yields a name, a number of items and a function that starts a pass."""
    for items in sizes:
        for family, noise in FAMILIES:
            source = peckorder.generate(family, items, noise=noise)
            yield family_name(family, noise), items, partial(batches, source)
    path = settings.data / "blotto" / settings.size("pooled.npz", "round1.npz")
    if path.exists():
        beats = np.load(path)["beats"]
        yield path.name, len(beats), partial(_matrix_batches, beats)


def _matrix_batches(beats):
    for start in range(0, len(beats), 128):
        winners, losers = np.nonzero(beats[start : start + 128])
        yield winners + start, losers
