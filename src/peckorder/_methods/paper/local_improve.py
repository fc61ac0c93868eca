"""GetMoves and ApproxLocalImprove, and the sampled cost: what can be done on a block with samples alone."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._methods.paper.constants import Constants
from peckorder._methods.paper.moves import estimate, move_in_parallel, sampled_gain


class SampleSet(NamedTuple):
    """Item u's sample k is its margin `table[u, columns[k]]` over item u + `offsets[k]`, counted round."""

    table: np.ndarray
    columns: np.ndarray
    offsets: np.ndarray


def places_in(order: np.ndarray, items: int) -> np.ndarray:
    """Each item's place in the order, or -1: samples outside a block are thereby filtered out."""
    places = np.full(items, -1, np.int32)
    places[order] = np.arange(len(order))
    return places


def sampled_cost(samples: SampleSet, order: np.ndarray) -> float:
    """N(N - 1)/2 times the mean cost of the sampled pairs that lie within `order`."""
    cost, count = _sum_upsets(*samples, order, places_in(order, len(samples.table)))
    return len(order) * (len(order) - 1) / 2 * cost / max(1, count)


def get_moves(
    samples: SampleSet, order: np.ndarray, constants: Constants, unit: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each place's best long move among those above half the threshold: its target, and its gain a place.

    `unit` is a typical margin, 1 in a tournament. An item without such a move has its own place as target.
    """
    targets, rates = np.arange(len(order)), np.zeros(len(order))
    places = places_in(order, len(samples.table))
    shortest, least_rate = constants.threshold * len(order), unit * constants.threshold / 2
    _best_moves(*samples, order, places, shortest, least_rate, constants.significance, targets, rates)
    return targets, rates


def approx_local_improve(
    sets: Sequence[SampleSet],
    order: np.ndarray,
    constants: Constants,
    unit: float,
    random: np.random.Generator,
) -> tuple[np.ndarray, int]:
    """The order after batches of long moves, and their number. Each batch is judged on a set not yet used."""
    unused = itertools.repeat(sets[0]) if constants.sets == 1 else iter(sets)
    size = max(1, int(constants.batch_share * len(order)))
    shortest, least_rate = constants.threshold * len(order), unit * constants.threshold / 2
    made = 0
    for samples in itertools.islice(unused, constants.rounds):
        targets, rates = get_moves(samples, order, constants, unit)
        if rates.max() <= 2 * least_rate:
            break
        starts = random.permutation(np.flatnonzero(rates))
        items, goals = order[starts], targets[starts]
        for first, fresh in zip(range(0, len(items), size), unused, strict=False):
            movers, to = items[first : first + size], goals[first : first + size]
            places = places_in(order, len(fresh.table))
            lengths = np.abs(to - places[movers])
            gains = _sampled_gains(*fresh, places, movers, to, constants.significance)
            kept = (lengths >= shortest) & (gains > least_rate * lengths)
            order = move_in_parallel(order, places[movers[kept]], to[kept])
            made += int(kept.sum())
    return order, made


@kernel
def _partner(u: int, offset: int, items: int) -> int:
    """The slot at this offset from u, counted round."""
    slot = u + offset
    return slot if slot < items else slot - items


@kernel
def _sum_upsets(
    table: np.ndarray, columns: np.ndarray, offsets: np.ndarray, order: np.ndarray, places: np.ndarray
) -> tuple[float, int]:
    """The cost and the number of a `SampleSet`'s pairs within `order`, whose `places[items]` are given."""
    cost, count = 0.0, 0
    for u in order:
        for k in range(len(columns)):
            place = places[_partner(u, offsets[k], len(table))]
            if place >= 0:
                margin = float(table[u, columns[k]])
                cost += max(0.0, margin if place < places[u] else -margin)
                count += 1
    return cost, count


@kernel
def _sampled_gains(
    table: np.ndarray,
    columns: np.ndarray,
    offsets: np.ndarray,
    places: np.ndarray,
    movers: np.ndarray,
    targets: np.ndarray,
    significance: float,
) -> np.ndarray:
    """The sampled gain of taking each of `movers[moves]` alone to its place in `targets[moves]`."""
    gains = np.empty(len(movers))
    margins, partner_places = np.empty(len(columns)), np.empty(len(columns), np.int32)
    for m in range(len(movers)):
        u = movers[m]
        for k in range(len(columns)):
            margins[k], partner_places[k] = table[u, columns[k]], places[_partner(u, offsets[k], len(table))]
        gains[m] = sampled_gain(margins, partner_places, places[u], targets[m], significance)
    return gains


@kernel
def _best_moves(
    table: np.ndarray,
    columns: np.ndarray,
    offsets: np.ndarray,
    order: np.ndarray,
    places: np.ndarray,
    shortest: float,
    least_rate: float,
    significance: float,
    targets: np.ndarray,
    rates: np.ndarray,
) -> None:
    """Fill `targets[places]` and `rates[places]` with each item's best move and its gain a place.

    An item's samples are binned by side and distance, at about one a bin. A bin covers 2^shift places, and
    holds the sum of its margins, the sum of their squares and their number. A move ends midway between two
    filled bins.
    """
    shift = 0
    while len(columns) << (shift + 1) <= len(table):
        shift += 1
    bins = np.zeros((2, (len(order) >> shift) + 2, 3))
    for place in range(len(order)):
        u = order[place]
        for k in range(len(columns)):
            other = places[_partner(u, offsets[k], len(table))]
            if other >= 0:
                margin = float(table[u, columns[k]])
                side, at = int(other > place), (abs(other - place) - 1) >> shift
                bins[side, at, 0] += margin
                bins[side, at, 1] += margin * margin
                bins[side, at, 2] += 1
        best = 0.0
        for side in range(2):
            step = 1 if side else -1
            room = len(order) - 1 - place if side else place
            total = squares = count = 0.0
            reached, last = 0, (room >> shift) + 1
            for at in range(last + 1):
                if total > 0 and (bins[side, at, 2] or at == last):
                    length = min(room, (reached + (at << shift) + 1) // 2)
                    gain = estimate(total, squares, int(count), length, significance)
                    if gain > best and length >= shortest and gain > least_rate * length:
                        best, targets[place], rates[place] = gain, place + step * length, gain / length
                total -= step * bins[side, at, 0]
                squares += bins[side, at, 1]
                count += bins[side, at, 2]
                if bins[side, at, 2]:
                    reached = (at + 1) << shift
            bins[side, : last + 1] = 0
