"""Train a linear SVM ranker on the pairs that an epsilon-good partition picks, and on all pairs.

After Ailon: the partition's order labels the pairs between parts for free, so the costly judge is asked only
within parts. It needs scikit-learn. The items and the judge are simulated.
"""

import itertools

import numpy as np
from sklearn.svm import LinearSVC

import peckorder

ITEMS, TRAINING_PAIRS = 1500, 20_000
random = np.random.default_rng(0)
features = random.normal(size=(ITEMS, 8))
merit = features @ random.normal(size=8)
mistakes = random.random((ITEMS, ITEMS)) < 0.03


def judge(u, v):
    return (merit[u] > merit[v]) ^ mistakes[np.minimum(u, v), np.maximum(u, v)]


def train(u, v, labels):
    return LinearSVC(fit_intercept=False, dual=False).fit(features[u] - features[v], labels).coef_[0]


source = peckorder.from_function(judge, ITEMS)
found = peckorder.rank(source, "sample-and-rank", epsilon=0.4, score=False)
parts = found.details["partition"]
part_of = np.empty(ITEMS, int)
for number, part in enumerate(parts):
    part_of[part] = number

u, v = random.integers(ITEMS, size=(2, TRAINING_PAIRS))
u, v = u[u != v], v[u != v]
labels, within = part_of[u] < part_of[v], part_of[u] == part_of[v]
labels[within] = judge(u[within], v[within])
everyone = np.array(list(itertools.combinations(range(ITEMS), 2))).T
for name, weights, asked in (
    (f"{len(parts)} parts", train(u, v, labels), found.details["queries"] + within.sum()),
    ("all pairs", train(*everyone, judge(*everyone)), everyone.shape[1]),
):
    upsets = peckorder.score(source, np.argsort(-features @ weights).tolist())
    print(f"{name}: {asked:,} questions to the judge, {upsets:,} upsets")
