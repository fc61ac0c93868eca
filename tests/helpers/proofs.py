"""Awkward weights, their optimum in exact arithmetic, and a clock that stops at a chosen moment."""

import functools
from fractions import Fraction

import numpy as np
from hypothesis import settings
from hypothesis import strategies as st

from peckorder._core.clock import Clock
from peckorder._graph.few_items import solve_exactly
from peckorder._methods.search.component import Component
from peckorder._methods.search.sparse import SparseProblem
from tests.helpers.searching import margins_of
from tests.helpers.tournaments import cost_of, random_wins

PROPERTY = settings(max_examples=40, deadline=None, derandomize=True, database=None)


@st.composite
def inputs(draw, least=3, most=9):
    """Matrices of wins: whole or fractional, of one scale or of many."""
    items, seed = draw(st.integers(least, most)), draw(st.integers(0, 10**6))
    wins = random_wins(items, seed, draw(st.sampled_from([0.2, 0.4, 1.0])))
    np.fill_diagonal(wins, 0)
    heavy = np.zeros_like(wins)
    heavy[[0, 1, 2], [1, 2, 0]] = 1e14
    kinds = [
        wins,
        np.sign(wins),
        wins**8,
        wins / 7,
        wins**9 / 1e5,
        wins / 2 + heavy,
        wins / 10 + heavy,
        wins * 1e-200,
    ]
    return draw(st.sampled_from(kinds))


def exact_cost_of(wins, order):
    return sum(map(Fraction, np.tril(wins[np.ix_(order, order)], -1).ravel().tolist()))


def exact_optimum_of(wins):
    """Dynamic programming over subsets, in integers of any size."""
    items, fractions = len(wins), [[Fraction(weight) for weight in row] for row in wins.tolist()]
    scale = max(weight.denominator for row in fractions for weight in row)
    whole = np.array([[int(weight * scale) for weight in row] for row in fractions], object)
    # won[u, subset] is the weight of u's wins over the subset.
    won = np.zeros((items, 1), object)
    for v in range(items):
        won = np.hstack([won, won + whole[:, [v]]])
    won, least = won.tolist(), [0]
    for subset in range(1, 1 << items):
        rests = ((u, subset ^ 1 << u) for u in range(items) if subset >> u & 1)
        least.append(min(least[rest] + won[u][rest] for u, rest in rests))
    return Fraction(least[-1], scale)


def paley(items):
    """A tournament whose LP falls well short of its optimum. `items` is a prime that is 3 modulo 4."""
    squares = {number**2 % items for number in range(1, items)}
    return np.array([[(v - u) % items in squares for v in range(items)] for u in range(items)]) * 1.0


def mobius_ladder():
    """A small graph whose LP falls short of its optimum: 1.5 against 2."""
    wins = np.zeros((6, 6))
    wins[[0, 2, 4, 1, 1, 3, 3, 5, 5], [1, 3, 5, 2, 4, 4, 0, 0, 2]] = 1
    return wins


def uneven_ladder():
    """The gap of its LP is not closed by rounding up."""
    return mobius_ladder() * (20 + np.arange(36).reshape(6, 6) % 5)


def weighted_paley(items, seed):
    """Shuffled, and with weights that break its symmetry, so that few branches hold a best order."""
    random = np.random.default_rng(seed)
    shuffled = random.permutation(items)
    return paley(items)[np.ix_(shuffled, shuffled)] * random.integers(20, 30, (items, items))


def second_best(wins):
    """An order one move away from the best, that costs as little more as any such."""
    best = solve_exactly(wins).tolist()
    moved = [
        [*rest[:place], item, *rest[place:]]
        for item in best
        for rest in [[other for other in best if other != item]]
        for place in range(len(best))
    ]
    cost = functools.partial(cost_of, wins)
    return min((order for order in moved if cost(order) > cost(best)), key=cost)


def component_at(wins, order):
    order, whole = np.array(order, np.int32), bool(np.all(wins % 1 == 0))
    return Component(SparseProblem(margins_of(wins)), np.arange(len(wins)), order, order.copy(), whole)


class InterruptedClock(Clock):
    """It is interrupted on being asked the time left for the `looks`th time."""

    def __init__(self, looks):
        super().__init__()
        self._looks = looks

    @property
    def left(self):
        self._looks -= 1
        if self._looks <= 0:
            self.interrupted = self.stop[0] = True
        return super().left
