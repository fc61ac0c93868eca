"""Every pair's margin as a profile sees it: exact within the band, estimated from bucket means beyond.

Items go by their rank in the profiled order.
"""

from typing import NamedTuple

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._methods.streaming.profile import Profile


class Model(NamedTuple):
    band: np.ndarray
    bucket: np.ndarray
    # Mean margin of an item over a bucket, and of a bucket over a bucket, leaving out the band's pairs.
    mean: np.ndarray
    between: np.ndarray
    # Margins other than the band's are in units of `scale`, the largest seen, so that float32 holds them.
    scale: float


def shares_of(items: int) -> int:
    """Into how many pieces work on the model is cut. It ignores the threads, or the order would not."""
    return 1 << min(4, (items // 16_384).bit_length())


def shift_at(turn: int) -> float:
    """A share from 0 to 1 by which to move edges. Steps of the golden section spread evenly."""
    return (turn * 0.382) % 1


def fit_model(profile: Profile) -> Model:
    band, bucket = profile.band, profile.bucket_of_rank
    buckets = profile.sums.shape[1]
    edges = np.searchsorted(bucket, np.arange(buckets + 1))
    mean = np.empty(profile.sums.shape, np.float32)
    between = np.empty((buckets, buckets), np.float32)
    largest = max(float(band.max()), -float(band.min()))
    scale = _fill_means(profile.sums, edges, band.shape[1], largest, mean, between)
    return Model(band, bucket, mean, between, scale)


@kernel
def _partners_beyond_band(u: int, start: int, stop: int, width: int) -> int:
    """How many of the ranks `start` to `stop` are more than `width` from rank u."""
    return stop - start - max(0, min(stop, u + width + 1) - max(start, u - width))


@kernel
def _fill_means(
    sums: np.ndarray, edges: np.ndarray, width: int, scale: float, mean: np.ndarray, between: np.ndarray
) -> float:
    """Fill `mean[items, buckets]` and `between[buckets, buckets]` from `sums[items, buckets]`.

    Bucket b holds the ranks `edges[b]` to `edges[b + 1]`. Returns their unit: `scale`, or a larger mean.
    """
    items, buckets = sums.shape
    for u in range(items):
        for b in range(buckets):
            partners = _partners_beyond_band(u, edges[b], edges[b + 1], width)
            scale = max(scale, abs(float(sums[u, b])) / max(1, partners))
    if scale == 0:
        scale = 1.0
    for a in range(buckets):
        for b in range(buckets):
            total, pairs = 0.0, 0
            for u in range(edges[a], edges[a + 1]):
                partners = _partners_beyond_band(u, edges[b], edges[b + 1], width)
                mean[u, b] = float(sums[u, b]) / scale / max(1, partners)
                total += float(sums[u, b])
                pairs += partners
            between[a, b] = total / scale / max(1, pairs)
    return scale
