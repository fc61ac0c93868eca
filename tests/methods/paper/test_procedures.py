"""The paper's procedures one by one, with the counterexamples to their printed forms."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

from peckorder._methods.paper import moves
from peckorder._methods.paper.constants import choose_constants
from peckorder._methods.paper.decomposition import Cuts, cut_decomposition
from peckorder._methods.paper.held_margins import Stored
from peckorder._methods.paper.l1_sketch import Sketch, distance, rows_for
from peckorder._methods.paper.local_improve import SampleSet, approx_local_improve, get_moves, sampled_cost
from peckorder._methods.paper.placement import forward_value, place_by_search, place_on_grid
from peckorder._methods.paper.recurse import Recursion, random_cut
from peckorder._methods.paper.sketch_search import best_by_sketch
from peckorder._methods.paper.windows import draw_windows, move_and_refresh
from peckorder._passes.source import Batch
from peckorder._summaries.samples import Block, SamplePlaces, Samples
from tests.helpers.tournaments import cost_of, matrix_of, optimum_of, random_wins, tournament

# One item beats the first 60, loses to the next 99 and beats the rest. The optimum is 60; wins give 119.
STRAY = tournament(301, [(300, v) for v in [*range(60), *range(159, 300)]])


def batch_of(wins):
    winners, losers = (side.astype(np.int32) for side in np.nonzero(wins))
    return Batch(winners, losers, wins[winners, losers].astype(float))


def by_wins(wins):
    return np.argsort(wins.sum(axis=0), kind="stable")


def sample_set(margins, offsets):
    items = np.arange(len(margins))[:, None]
    return SampleSet(margins[items, (items + offsets) % len(margins)], np.arange(len(offsets)), offsets)


def test_gains_in_both_directions_and_single_moves_land_on_their_target():
    wins, order = random_wins(8, 0), np.random.default_rng(0).permutation(8)
    for place, target in itertools.permutations(range(8), 2):
        moved = moves.move_in_parallel(order, np.array([place]), np.array([target]))
        gain = cost_of(wins, order) - cost_of(wins, moved)
        assert moved[target] == order[place]
        assert moves.exact_gain(wins - wins.T, order, place, target) == gain
        everyone = (wins - wins.T)[order[place], order]
        assert moves.sampled_gain(everyone, np.arange(8), place, target, 0.0) == pytest.approx(gain)


def test_an_improving_move_has_a_positive_realised_gain():
    wins = tournament(2, [(1, 0)])
    assert moves.realised_gain(wins - wins.T, np.arange(2), np.array([0]), np.array([1]), 0) == 1


def test_a_move_that_passes_no_sample_but_the_mover_is_rejected():
    assert moves.sampled_gain(np.array([0.0, -1.0]), np.array([2, 7]), 2, 5, 0.0) == -np.inf


def test_three_improving_moves_can_gain_nothing_together():
    wins, order, targets = tournament(3, [(1, 0), (2, 1)]), np.arange(3), np.array([1, 0, 1])
    assert [moves.exact_gain(wins - wins.T, order, *move) for move in enumerate(targets)] == [1, 1, 1]
    wins_after = cost_of(wins, moves.move_in_parallel(order, order, np.array([1, 2, 1])))
    assert wins_after == cost_of(wins, order)


@pytest.mark.parametrize("seed", range(30))
def test_parallel_moves_interfere_by_at_most_one_a_pair(seed):
    random, wins, count = np.random.default_rng(seed), matrix_of("uniform", 12, seed), 2 + seed % 4
    order, places, targets = np.arange(12), random.permutation(12)[:count], random.integers(12, size=count)
    solo = [moves.exact_gain(wins - wins.T, order, *move) for move in zip(places, targets, strict=True)]
    together = cost_of(wins, moves.move_in_parallel(order, places, targets))
    assert abs(cost_of(wins, order) - together - sum(solo)) <= math.comb(count, 2)
    for mover in range(count):
        without = moves.move_in_parallel(order, np.delete(places, mover), np.delete(targets, mover))
        realised = moves.realised_gain(wins - wins.T, order, places, targets, mover)
        assert realised == cost_of(wins, without) - together
        assert abs(realised - solo[mover]) < count


@pytest.mark.parametrize("scale", [1, 50, 2**31, 0.25])
def test_samples_match_a_naive_twin_whatever_the_weights(scale):
    wins, members = random_wins(30, 1) * scale, np.random.default_rng(0).permutation(30)
    blocks = [Block(members[:19], 3, np.array([1, 7, 18])), Block(members[19:26], 7)]
    layout = SamplePlaces(30, blocks)
    halves = Samples(layout), Samples(layout)
    for half, rows in zip(halves, (np.triu(wins), np.tril(wins)), strict=True):
        half.update(batch_of(rows))
    halves[0].merge(halves[1])
    for number, (own, marked, offsets) in enumerate(blocks):
        for slot, row in enumerate(halves[0].of_block(number)):
            partners = [*own[:marked], *own[(slot + offsets) % len(own)]]
            assert row[: len(partners)].tolist() == (wins - wins.T)[own[slot], partners].tolist()


def test_the_sampled_cost_is_of_the_block_and_not_of_the_input():
    wins, block = matrix_of("flips", 400, noise=0.3), np.arange(100, 250)
    assert sampled_cost(sample_set(wins - wins.T, np.arange(1, 400)), block) == pytest.approx(
        cost_of(wins, block)
    )
    some = sample_set(wins - wins.T, np.random.default_rng(0).integers(1, 400, 60))
    assert sampled_cost(some, block) == pytest.approx(cost_of(wins, block), rel=0.06)


def test_get_moves_finds_the_one_long_move_and_stays_inside_the_block():
    order, constants = by_wins(STRAY), choose_constants("practical", 0.25, 301, 1)
    everyone = sample_set(STRAY - STRAY.T, np.arange(1, 301))
    targets, rates = get_moves(everyone, order, constants, 1.0)
    assert order[rates > 0].tolist() == [300] and targets[rates > 0].tolist() == [159]
    assert get_moves(everyone, order[:130], constants, 1.0)[0].max() == 129


@pytest.mark.parametrize(("sets", "made"), [(1, 0), (2, 1)])
def test_each_batch_needs_a_sample_set_not_yet_used(sets, made):
    random = np.random.default_rng(0)
    constants = replace(choose_constants("paper", 0.25, 301, 1), sets=2)
    drawn = [sample_set(STRAY - STRAY.T, random.integers(1, 301, 300)) for _ in range(sets)]
    order, count = approx_local_improve(drawn, by_wins(STRAY), constants, 1.0, random)
    assert count == made and (cost_of(STRAY, order) < 80) == bool(made)


@pytest.mark.parametrize(
    ("wins", "optimum"), [(tournament(5, [(1, 0), (2, 1), (3, 1), (4, 2)]), 2), (STRAY, 60)]
)
def test_the_cut_is_of_the_improved_order_and_small_blocks_are_improved_too(wins, optimum):
    start = by_wins(wins)
    assert cost_of(wins, start) > optimum
    for seed in range(20):
        constants = replace(choose_constants("paper", 1.0, len(wins), 1), leaf=2)
        order = start.copy()
        Recursion(constants, np.random.default_rng(seed), print).recurse(Stored(wins - wins.T), order, 0)
        assert cost_of(wins, order) == optimum


def test_cuts_are_in_the_middle_third_and_the_leaf_size_is_defined_for_tiny_inputs():
    random = np.random.default_rng(0)
    assert {random_cut(10, random) for _ in range(200)} == {4, 5, 6}
    assert [choose_constants("paper", 0.5, items, 1).leaf for items in (0, 1, 2, 3)] == [2] * 4


@pytest.mark.parametrize("family", ["blocks", "uniform", "transitive"])
def test_every_cut_lowers_the_residual(family):
    wins = matrix_of(family, 120)
    residual = (wins - wins.T).astype(float)
    cuts = cut_decomposition(residual, np.arange(120), 0.05, 30, np.random.default_rng(0))
    norms = [np.square(residual).sum()]
    for rows, columns, value in zip(*cuts, strict=True):
        residual -= value * np.outer(rows, columns)
        norms.append(np.square(residual).sum())
    assert len(norms) > 20 and np.all(np.diff(norms) < 0)


@pytest.mark.parametrize("seed", range(5))
def test_the_grid_comes_near_the_best_placement(seed):
    random = np.random.default_rng(seed)
    cuts = Cuts(random.random((2, 9)) < 0.5, random.random((2, 9)) < 0.5, np.array([0.6, -0.4]))
    matrix = (cuts.rows.T * cuts.values) @ cuts.columns

    def value(class_of):
        a, b = (side @ (class_of[:, None] == np.arange(3)).astype(int) for side in cuts[:2])
        assert forward_value(cuts.values, a, b) == pytest.approx(matrix[class_of[:, None] < class_of].sum())
        return forward_value(cuts.values, a, b)

    best = max(value(np.array(classes)) for classes in set(itertools.permutations([0, 1, 2] * 3)))
    assert value(np.argsort(place_on_grid(cuts, 3, 1 / 3)) // 3) >= 0.8 * best > 0


def test_the_search_puts_a_cuts_rows_above_its_columns():
    late = np.arange(200) >= 120
    order = place_by_search(Cuts(late[None], ~late[None], np.ones(1)), np.random.default_rng(0))
    assert late[order[:75]].all() and not late[order[85:]].any()


def test_the_sketch_is_within_its_stated_error_as_often_as_stated():
    wins, order, error, failure = matrix_of("flips", 12), np.arange(12), 0.2, 0.1
    errors = []
    for seed in range(300):
        sketch = Sketch(rows_for(error, failure), seed)
        sketch.update(batch_of(wins))
        errors.append(distance(sketch.less_order(order, order)) / (2 * cost_of(wins, order)) - 1)
    assert np.mean(np.abs(errors) > error) <= failure
    # The median of R absolute Cauchy values has a standard error of pi / (2 sqrt R).
    assert np.std(errors) == pytest.approx(math.pi / 2 / math.sqrt(rows_for(error, failure)), rel=0.15)
    assert abs(np.mean(errors)) < 0.015


def test_sketches_merge_and_those_of_single_items_add_up():
    wins, whole, parts = matrix_of("uniform", 9), Sketch(50, 3), [Sketch(50, 3, 9), Sketch(50, 3, 9)]
    whole.update(batch_of(wins))
    parts[0].update(batch_of(np.triu(wins)))
    parts[1].update(batch_of(np.tril(wins)))
    parts[0].merge(parts[1])
    assert np.array_equal(parts[0].sums.sum(axis=0), whole.sums[0])
    with pytest.raises(ValueError, match="same seed"):
        whole.merge(Sketch(50, 4))


@pytest.mark.parametrize("size", [2, 3, 4, 5])
def test_brute_force_reaches_every_order(size):
    for wanted in itertools.permutations(range(size)):
        places, sketch = np.argsort(wanted), Sketch(9, 0)
        sketch.update(batch_of(places[:, None] < places))
        assert tuple(best_by_sketch(sketch, np.arange(size), np.arange(size), 1.0)) == wanted


def test_a_block_is_judged_within_the_whole_order():
    wins, sketch, block = matrix_of("uniform", 14), Sketch(20_000, 0, 14), np.arange(5, 10)
    sketch.update(batch_of(wins))
    assert cost_of(wins, best_by_sketch(sketch, np.arange(14), block, 1.0)) == optimum_of(wins[5:10, 5:10])


@pytest.mark.parametrize(("mover", "target"), [(0, 11), (9, 2), (4, 6), (11, 10), (1, 0)])
def test_refreshed_samples_stay_uniform_on_their_windows(mover, target):
    radii, order, places = np.array([2, 4, 8]), np.arange(12), np.arange(12)
    partners = draw_windows(12, radii, 4000, np.random.default_rng(0))
    before, redrawn = partners.copy(), np.empty(partners.size, np.int64)
    count = move_and_refresh(order, places, mover, target, radii, partners, 5, redrawn)
    assert order[target] == mover and count < partners.size / 3
    assert set(np.flatnonzero(partners != before)) <= set(redrawn[:count])
    for item, (scale, radius) in itertools.product(range(12), enumerate(radii)):
        window = (abs(places - places[item]) <= radius) & (np.arange(12) != item)
        shares = np.bincount(partners[item, scale], minlength=12) / 4000
        assert shares == pytest.approx(window / window.sum(), abs=0.03) and not shares[~window].any()
