"""The cache of answers, against a plain matrix."""

import numpy as np

from peckorder._methods.answer_cache import Answers


def test_the_cache_matches_a_matrix():
    random, answers, matrix = np.random.default_rng(0), Answers(40), np.full((40, 40), np.nan)
    for size in random.integers(0, 40, 30):
        u, v = random.integers(40, size=(2, size))
        u, v = u[u != v], v[u != v]
        low, high = answers.unanswered(u, v)
        wanted = {frozenset(pair) for pair in zip(u, v, strict=True) if np.isnan(matrix[pair])}
        assert len(low) == len(wanted) and set(map(frozenset, zip(low, high, strict=True))) == wanted
        matrix[high, low] = random.normal(size=len(low))
        matrix[low, high] = -matrix[high, low]
        answers.add(high, low, matrix[high, low])
        assert np.array_equal(answers.margins(*np.indices((40, 40)).reshape(2, -1)), matrix.ravel(), True)
    low, high, margins = answers.pairs()
    assert np.array_equal(np.argwhere(np.triu(~np.isnan(matrix))).T, [low, high])
    assert np.array_equal(margins, matrix[low, high]) and len(answers) == len(low)
