"""A leaderboard from votes, with the ranks that each contestant could plausibly hold.

Give a file of votes, such as Chatbot Arena's; without one, votes are simulated.
"""

import sys

import numpy as np

import peckorder


def simulated_votes():
    random = np.random.default_rng(0)
    skill = {"ash": 1.5, "birch": 0.9, "cedar": 0.8, "elm": 0.0, "fir": -0.7}
    pairs = (random.choice(list(skill), 2, replace=False).tolist() for _ in range(600))
    return [(u, v) if skill[u] - skill[v] > random.logistic() else (v, u) for u, v in pairs]


votes = peckorder.read(sys.argv[1]) if len(sys.argv) > 1 else simulated_votes()
result = peckorder.rank(votes)
places = peckorder.stability(votes, result.order, resamples=100)
for place, (name, low, high) in enumerate(
    zip(places.item, places.interval_low, places.interval_high, strict=True), 1
):
    print(f"{place:>3}  {name:<28} ranks {low} to {high} in 95% of resamples")
print(f"{result.cost} of {result.comparisons} votes disagree; no order has fewer than {result.lower_bound}")
