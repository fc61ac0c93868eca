"""Helpers on orders. An order lists item ids, best first; ranks are its inverse."""

import numpy as np

# Sums of fractional weights differ in their last digits with the order of addition.
ROUNDING = 1e-12


def ranks_of(order: np.ndarray) -> np.ndarray:
    """Each item's place in the order, from 0."""
    ranks = np.empty(len(order), np.int32)
    ranks[order] = np.arange(len(order), dtype=np.int32)
    return ranks


def order_by_score(scores: np.ndarray) -> np.ndarray:
    """The items by falling score, and then by id."""
    if scores.dtype != np.float32:
        return np.argsort(-scores, stable=True).astype(np.int32)
    # A float's bits sort as an integer's do, once a negative one's magnitude is inverted.
    bits = (0 - scores).view(np.int32)
    return order_by_key(bits ^ ((bits >> 31) & 0x7FFFFFFF))


def order_by_key(keys: np.ndarray) -> np.ndarray:
    """The items by rising int32 key, and then by id. Sorting both in one word beats `argsort`."""
    packed = pair_codes(keys, np.arange(len(keys)))
    packed.sort()
    return packed.astype(np.int32)


def pair_codes(firsts: np.ndarray, seconds: np.ndarray) -> np.ndarray:
    """One int64 for each pair, which sorts as the pairs do. No second number may be negative."""
    return firsts.astype(np.int64) << 32 | seconds


def decoded_pairs(codes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return (codes >> 32).astype(np.int32), codes.astype(np.int32)
