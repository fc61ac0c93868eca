"""By unit and item: the wins beyond those that the ratings expect, and their variance under the model.

A unit is a voter or a cluster. How its residuals vary together is what the errors must allow for.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from peckorder._core.compiling import compiled_if_worthwhile, kernel
from peckorder._passes.source import BATCH_ROWS
from peckorder._passes.units import Ballots, Clusters, Units
from peckorder._ratings.likelihood import MODEST_RATING

# A block with more cells than this for each filled one is sparse, unless it is small anyway.
_CELLS_PER_ENTRY = 8


class Residuals(NamedTuple):
    """Matrices of some units by all items, dense or sparse. A row stands for all the voters of one ballot,
    and is scaled so that its squares are the sum of theirs."""

    surprises: Any
    variances: Any


def residuals_by_unit(units: Units, ratings: np.ndarray) -> Iterator[Residuals]:
    if isinstance(units, Clusters):
        yield _of_clusters(units, ratings)
    else:
        for file in units.files:
            yield from _of_ballots(file, ratings)


def residual_cells(units: Units) -> int:
    """The size of all the blocks, which their time follows."""
    if isinstance(units, Clusters):
        return 2 * len(units.clusters)
    return sum(
        len(file.weights) * len(file.ids) if file.unranked_last else len(file.items) for file in units.files
    )


def chance_of_winning(lead: np.ndarray) -> np.ndarray:
    return 1 / (1 + np.exp(np.minimum(-lead, 2 * MODEST_RATING)))


def _of_clusters(rows: Clusters, ratings: np.ndarray) -> Residuals:
    lead = ratings[rows.winners] - ratings[rows.losers]
    weights, upset = rows.weights * (rows.winners != rows.losers), chance_of_winning(-lead)
    surprises, variances = weights * (upset - rows.tied / 2), weights * upset * chance_of_winning(lead)
    cells = np.tile(rows.clusters, 2), np.append(rows.winners, rows.losers)
    shape = len(rows.labels), len(ratings)
    return Residuals(
        _matrix(np.append(surprises, -surprises), *cells, shape),
        _matrix(np.tile(variances, 2), *cells, shape),
    )


def _of_ballots(file: Ballots, ratings: np.ndarray) -> Iterator[Residuals]:
    strengths = np.exp(np.clip(ratings, -MODEST_RATING, MODEST_RATING))
    scales = np.sqrt(file.voters) * file.voter_weights
    field = file.ids[file.ids >= 0]
    if not len(field):
        return
    length = len(field) if file.unranked_last else len(file.items) // max(1, len(scales))
    step = max(1, BATCH_ROWS // max(1, length))
    # With the unranked last, every ballot holds every pair, and so expects the same of an item.
    expected = _against_the_field(ratings, field) if file.unranked_last else None
    for first in range(0, len(scales), step):
        entries = slice(*np.searchsorted(file.ballots, [first, first + step]))
        kept = file.ids[file.items[entries]] >= 0
        ballots, items = file.ballots[entries][kept] - first, file.ids[file.items[entries][kept]]
        scale = scales[first : first + step]
        lengths, sums = np.bincount(ballots, minlength=len(scale)), np.zeros((3, len(items)))
        play = compiled_if_worthwhile(_play_ballots, int(lengths @ lengths))
        play(np.cumsum(lengths), items, file.levels[entries][kept], strengths, sums)
        wins, expected_wins, variances = sums
        shape = len(scale), len(ratings)
        if expected is None:
            yield Residuals(
                _matrix((wins - expected_wins) * scale[ballots], ballots, items, shape),
                _matrix(variances * scale[ballots], ballots, items, shape),
            )
            continue
        unranked = len(field) - lengths
        # All win what the unranked do, by tying one another. The ranked win more.
        all_wins = np.outer((unranked - 1) / 2, np.bincount(field, minlength=len(ratings)))
        np.add.at(all_wins, (ballots, items), wins + (unranked[ballots] + 1) / 2)
        yield Residuals((all_wins - expected[0]) * scale[:, None], np.outer(scale, expected[1]))


def _against_the_field(ratings: np.ndarray, field: np.ndarray) -> np.ndarray:
    """Each item's expected wins, and their variance, if all the members of `field` meet once."""
    sums, step = np.zeros((2, len(ratings))), max(1, BATCH_ROWS // len(field))
    for first in range(0, len(field), step):
        items = field[first : first + step]
        chances = chance_of_winning(ratings[items, None] - ratings[field])
        variances = chances * (1 - chances) * (items[:, None] != field)
        np.add.at(sums[0], items, chances.sum(axis=1) - 0.5)
        np.add.at(sums[1], items, variances.sum(axis=1))
    return sums


def _matrix(values: np.ndarray, rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> Any:
    """Values in one cell add up."""
    cells = shape[0] * shape[1]
    if cells <= max(BATCH_ROWS, _CELLS_PER_ENTRY * len(values)):
        return np.bincount(rows.astype(np.int64) * shape[1] + columns, values, cells).reshape(shape)
    from scipy.sparse import csr_array

    return csr_array((values, (rows, columns)), shape)


@kernel
def _play_ballots(
    stops: np.ndarray, items: np.ndarray, levels: np.ndarray, strengths: np.ndarray, sums: np.ndarray
) -> None:
    """Fill `sums[3, entries]` with each entry's wins on its ballot, its expected wins, and their variance.

    Ballot b's entries end at `stops[b]`, best first. `strengths[all items]` are exponentials of ratings.
    """
    start = 0
    for stop in stops:
        for upper in range(start, stop):
            for lower in range(upper + 1, stop):
                first, second = strengths[items[upper]], strengths[items[lower]]
                share, total = 0.5 if levels[upper] == levels[lower] else 1.0, first + second
                chance, against = first / total, second / total
                variance = chance * against if items[upper] != items[lower] else 0.0
                sums[0, upper] += share
                sums[0, lower] += 1 - share
                sums[1, upper] += chance
                sums[1, lower] += against
                sums[2, upper] += variance
                sums[2, lower] += variance
        start = stop
