"""Order a catalogue from a learned preference function, whose answers need not be transitive.

It needs scikit-learn. The catalogue and the customer are simulated.
"""

import numpy as np
from sklearn.ensemble import HistGradientBoostingClassifier

import peckorder

random = np.random.default_rng(0)
products = random.normal(size=(400, 4))
liking = products[:, 0] - np.abs(products[:, 1]) + products[:, 2] * products[:, 3]

shown, rival = random.integers(len(products), size=(2, 6000))
chose_shown = liking[shown] - liking[rival] > random.logistic(scale=0.3, size=len(shown))
model = HistGradientBoostingClassifier(random_state=0).fit(
    np.hstack([products[shown], products[rival]]), chose_shown
)


def prefers(u, v):
    """Asked both ways round, as the model need not agree with itself."""
    ahead, behind = (
        model.decision_function(np.hstack([products[a], products[b]])) for a, b in ((u, v), (v, u))
    )
    return ahead > behind


result = peckorder.rank(peckorder.from_function(prefers, items=len(products)))
print(f"The order contradicts {result.cost:,} of the model's {result.comparisons:,} answers.")
print("Top five:", result.order[:5])
print(f"Their mean liking is {liking[result.order[:5]].mean():.1f}; the catalogue's is {liking.mean():.1f}.")
