"""The errors of `sandwich`, for more items than a table of all pairs allows.

A probe z is the sum of the units' residuals, each with a random sign, so that it varies as M. Then H⁻¹z
varies as the ratings do. Conjugate gradients solve for many probes together, with one pass a step.
"""

import math
from functools import partial
from typing import Self

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._core.randomness import mix
from peckorder._passes.runner import Runner
from peckorder._passes.source import Batch
from peckorder._passes.units import Units
from peckorder._ratings.bradley_terry import prior_force
from peckorder._ratings.likelihood import MODEST_RATING
from peckorder._ratings.residuals import residuals_by_unit
from peckorder._ratings.sandwich import STEADYING, ErrorParts, unseen_variance

# The first column is the prior's force, and the others are probes. They are solved in blocks of these widths.
_COLUMNS, _WIDTHS = 32, (32, 16, 8, 4, 2)
# For very many items, a few columns do, if so little of the variance is left to chance.
_VERY_MANY_ITEMS, _FEW_COLUMNS, _LITTLE_UNEXPLAINED = 100_000, 8, 0.2
# An item's totals; and for each column of a block, the working vectors and one summary.
_BYTES_PER_ITEM, _BYTES_PER_CELL = 112, 64
_MOST_BLOCK_BYTES = 300_000_000
# A solve ends when the residual has shrunk to this multiple of the prior's share of the curvature. That share
# is the slowest rate that H has, as between two halves of the items that never met.
_TOLERANCE, _LOOSEST = 0.1, 0.01


def block_width(items: int, spare: float) -> int | None:
    """The most columns that can be solved together; None if there is not the memory for any."""
    room = min(spare - _BYTES_PER_ITEM * items, max(_MOST_BLOCK_BYTES, 8 * _BYTES_PER_CELL * items))
    return next((width for width in _WIDTHS if _BYTES_PER_CELL * width * items <= room), None)


def probed_errors(
    runner: Runner,
    ratings: np.ndarray,
    curvature: np.ndarray,
    prior: np.ndarray,
    units: Units | None,
    width: int,
    most_passes: int,
) -> ErrorParts | None:
    """None if the passes do not suffice. `curvature` is the diagonal of H."""
    items, last_pass = len(ratings), runner.passes + most_passes
    # Sums over the probes, of H⁻¹z and of the guess at it that the diagonal gives.
    squares, products, guess_squares = np.zeros((3, items))
    with runner.budget.reserve((_BYTES_PER_ITEM + (_BYTES_PER_CELL - 8) * width) * items):
        for first in range(0, _COLUMNS, width):
            if runner.passes + 2 > last_pass:
                return None
            columns = range(first, first + width)
            probes, spread = _probes(runner, ratings, curvature - prior, prior, units, columns)
            shares = np.ones(width)
            if not first:
                probes[:, 0], shares[0] = prior_force(ratings, prior), STEADYING
            solved = _solve(runner, ratings, curvature, prior, shares, probes, last_pass)
            if solved is None:
                return None
            if not first:
                pulls, solved, probes = solved[:, 0].copy(), solved[:, 1:], probes[:, 1:]
            probes /= curvature[:, None]
            squares += np.einsum("ij,ij->i", solved, solved)
            products += np.einsum("ij,ij->i", solved, probes)
            guess_squares += np.einsum("ij,ij->i", probes, probes)
            del probes, solved
            if columns.stop < _FEW_COLUMNS:
                continue
            # The guess is a control variate: its variance is known, so only what it leaves is sampled.
            slopes = products / guess_squares
            unexplained = np.maximum(squares - slopes * products, 0) / (columns.stop - 2)
            variances = slopes**2 * spread / curvature**2 + unexplained
            if items > _VERY_MANY_ITEMS and np.median(unexplained / variances) < _LITTLE_UNEXPLAINED:
                break
    return ErrorParts(variances, pulls)


def _probes(
    runner: Runner,
    ratings: np.ndarray,
    information: np.ndarray,
    prior: np.ndarray,
    units: Units | None,
    columns: range,
) -> tuple[np.ndarray, np.ndarray]:
    """These columns of the probes, by item, and the diagonal of M."""
    if units is None:
        scattered = runner.run("drawing probes", partial(_SignedRows, ratings, columns), most_copies=1)
        probes, (squares, squared_variances) = scattered.probes, scattered.totals.T
    else:
        probes = np.zeros((len(ratings), len(columns)))
        squares, squared_variances = np.zeros((2, len(ratings)))
        for number, (surprises, variances) in enumerate(residuals_by_unit(units, ratings), 1):
            probes += surprises.T @ _signs(surprises.shape[0], columns, number)
            squares += (surprises * surprises).sum(axis=0)
            squared_variances += (variances * variances).sum(axis=0)
    unseen = unseen_variance(squares, squared_variances, information, prior)
    probes += np.sqrt(unseen)[:, None] * _signs(len(ratings), columns, 0)
    return probes, squares + unseen


def _signs(rows: int, columns: range, seed: int) -> np.ndarray:
    """A column is the same in a block of any width."""
    bits = np.random.default_rng(seed).integers(2**_COLUMNS, size=rows)
    return (bits[:, None] >> np.array(columns) & 1) * 2.0 - 1


def _solve(
    runner: Runner,
    ratings: np.ndarray,
    curvature: np.ndarray,
    prior: np.ndarray,
    shares: np.ndarray,
    forces: np.ndarray,
    last_pass: int,
) -> np.ndarray | None:
    """H⁻¹ times each column, less its mean, where column j has `shares[j]` of the prior in its H.

    Moving all ratings together is slow to solve for, and is then taken out. So the prior's centre is left
    free, which makes that move cost nothing.
    """
    weights, diagonal = prior / prior.sum(), curvature[:, None]
    left = forces - np.outer(weights, forces.sum(axis=0))
    solved, direction = np.zeros_like(left), left / diagonal
    size = _dots(left, direction)
    goal = size * min(_LOOSEST, _TOLERANCE * prior.sum() / curvature.sum()) ** 2
    while (active := size > goal).any():
        if runner.passes >= last_pass:
            return None
        lengths = np.where(active, np.maximum(direction.max(axis=0), -direction.min(axis=0)), 1)
        direction *= active / lengths
        pushed = runner.run("finding errors", partial(_Pushes, ratings, curvature, direction)).sums
        pushed += (direction - np.einsum("i,ij", weights, direction)) * shares * prior[:, None]
        step = _ratio(size / lengths, _dots(direction, pushed), active)
        solved += step * direction
        left -= step * pushed
        del pushed
        scaled = left / diagonal
        before, size = size, _dots(left, scaled)
        direction *= _ratio(size * lengths, before, active)
        direction += scaled
        del scaled
    solved -= solved.mean(axis=0)
    return solved


def _dots(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return np.einsum("ij,ij->j", first, second)


def _ratio(above: np.ndarray, below: np.ndarray, active: np.ndarray) -> np.ndarray:
    return np.divide(above, below, out=np.zeros(len(above)), where=active & (below > 0))


class _SignedRows:
    """Probes in which each row is a unit. `totals[items, 2]` sums the squares of residuals and of variances.

    Equal rows must get signs of their own, so a sign follows from the row's number. Unlike other summaries,
    this one therefore depends on the order of the rows, though only by chance.
    """

    def __init__(self, ratings: np.ndarray, columns: range) -> None:
        self._ratings, self._first, self._rows = ratings, columns.start, 0
        self.probes, self.totals = np.zeros((len(ratings), len(columns))), np.zeros((len(ratings), 2))
        self.nbytes = self.probes.nbytes

    def update(self, batch: Batch) -> None:
        self._add(batch, 0.0)

    def update_ties(self, batch: Batch) -> None:
        self._add(batch, 0.5)

    def merge(self, other: Self) -> None:
        self.probes += other.probes
        self.totals += other.totals

    def _add(self, batch: Batch, losers_share: float) -> None:
        rows = batch.winners, batch.losers, batch.kernel_weights
        _scatter(*rows, losers_share, self._rows, self._first, self._ratings, self.probes, self.totals)
        self._rows += len(batch.winners)


class _Pushes:
    """The Laplacian of the games' variances, times columns whose entries are at most 1 in size."""

    def __init__(self, ratings: np.ndarray, curvature: np.ndarray, columns: np.ndarray) -> None:
        self._ratings, self._columns = ratings, columns
        # Adding this and taking it away rounds a term so that an item's sums are exact, in any order.
        self._rounders = np.ldexp(12.0, np.frexp(curvature)[1])
        self.sums = np.zeros_like(columns)
        self.nbytes = self.sums.nbytes

    def update(self, batch: Batch) -> None:
        rows = batch.winners, batch.losers, batch.kernel_weights
        _push(*rows, self._ratings, self._rounders, self._columns, self.sums)

    update_ties = update

    def merge(self, other: Self) -> None:
        self.sums += other.sums


@kernel
def _scatter(
    winners: np.ndarray,
    losers: np.ndarray,
    weights: np.ndarray,
    losers_share: float,
    first_row: int,
    first_column: int,
    ratings: np.ndarray,
    probes: np.ndarray,
    totals: np.ndarray,
) -> None:
    """Add each row's residual to `probes[items, columns]`, with random signs, and its squares to `totals`."""
    terms = np.empty(probes.shape[1])
    for k in range(len(winners)):
        u, v = np.uint32(winners[k]), np.uint32(losers[k])
        if u == v:
            continue
        weight = weights[k] if len(weights) else 1.0
        upset = 1 / (1 + math.exp(min(ratings[u] - ratings[v], 2 * MODEST_RATING)))
        residual = math.sqrt(weight) * (upset - losers_share)
        pair = np.uint64(u) << np.uint64(32) | np.uint64(v)
        bits = mix(mix(np.uint64(first_row + k)) ^ pair) >> np.uint64(first_column)
        for j in range(len(terms)):
            terms[j] = residual if bits >> np.uint64(j) & np.uint64(1) else -residual
        for j in range(len(terms)):
            probes[u, j] += terms[j]
        for j in range(len(terms)):
            probes[v, j] -= terms[j]
        for item in (u, v):
            totals[item, 0] += residual**2
            totals[item, 1] += weight * (upset * (1 - upset)) ** 2


@kernel
def _push(
    winners: np.ndarray,
    losers: np.ndarray,
    weights: np.ndarray,
    ratings: np.ndarray,
    rounders: np.ndarray,
    columns: np.ndarray,
    sums: np.ndarray,
) -> None:
    """Add to `sums[items, columns]` each row's variance times the difference of its items in `columns`."""
    terms = np.empty(columns.shape[1])
    for k in range(len(winners)):
        u, v = np.uint32(winners[k]), np.uint32(losers[k])
        odds = math.exp(-abs(ratings[u] - ratings[v]))
        variance = (weights[k] if len(weights) else 1.0) * odds / (1 + odds) ** 2
        first, second = rounders[u], rounders[v]
        for j in range(len(terms)):
            terms[j] = variance * (columns[u, j] - columns[v, j])
        for j in range(len(terms)):
            sums[u, j] += (first + terms[j]) - first
        for j in range(len(terms)):
            sums[v, j] += (second - terms[j]) - second
