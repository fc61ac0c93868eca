"""`stream` on dense input: improve the order on one profile a pass."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from peckorder._core.orders import ranks_of
from peckorder._methods.streaming import profile_shape
from peckorder._methods.streaming.cheapest import Cheapest
from peckorder._methods.streaming.estimated_margins import fit_model, shift_at
from peckorder._methods.streaming.long_moves import buckets_look_misplaced, move_far, swap_runs
from peckorder._methods.streaming.profile import Profile, Shape
from peckorder._methods.streaming.short_moves import sweep_near
from peckorder._passes.run import Run

_MOST_ROUNDS = 8
_MOST_NEAR_SWEEPS = 6
# A round or sweep that gains less than this share of the cost is the last.
_NEGLIGIBLE = 2e-5


def profile_in_passes(run: Run, passes: int, shape: Shape, cheapest: Cheapest, spared: int) -> np.ndarray:
    """An order that is yet to be scored. Every other order met, from that by wins on, goes to `cheapest`.

    The last `spared` passes are left unspent, unless a checkpoint has gone on to them with profiles.
    """
    run.budget.keep(profile_shape.WORKING_BYTES_PER_ITEM * run.census().items)
    order = cheapest.order
    for turn in range(passes):
        make = _profiler(shape, order, turn)
        if turn == passes - spared and not run.runner.next_pass_is_saved(make):
            break
        profile = run.runner.run("profiling", make)
        cheapest.offer(order, profile.cost)
        if cheapest.optimal:
            break
        order = order[_improved(run, shape, profile)]
        del profile  # before the next is made
    return order


def checkpoint_has_profiles(run: Run, shape: Shape) -> bool:
    """Whether the next pass was saved as a profile, as peckorder 0.1 did on sparse input too."""
    return run.runner.next_pass_is_saved(_profiler(shape, run.census().order_by_wins(), 0))


def _profiler(shape: Shape, order: np.ndarray, turn: int) -> Callable[[], Profile]:
    items = len(order)
    # Bucket edges shift from pass to pass, so that no pair stays hidden behind the same averages.
    shift = shift_at(turn)
    bucket_of_rank = (np.arange(items) * ((shape.buckets - shift) / items) + shift).astype(np.int32)
    return partial(Profile, shape, ranks_of(order), bucket_of_rank)


def _improved(run: Run, shape: Shape, profile: Profile) -> np.ndarray:
    """The ranks of the profiled order, rearranged as its profile suggests is better."""
    items = len(profile.band)
    run.budget.note_peak(profile.nbytes + profile_shape.model_bytes(shape, items))
    model = fit_model(profile)
    negligible = _NEGLIGIBLE * profile.cost
    moved = np.arange(items, dtype=np.int32)
    # With many items, sweeps would rival the pass in time; only runs that still swap repay another round.
    many = items >= profile_shape.MANY_ITEMS
    sweeps = _MOST_NEAR_SWEEPS // 2 if many else _MOST_NEAR_SWEEPS
    with ThreadPoolExecutor(run.runner.threads) as pool:
        for number in range(_MOST_ROUNDS):
            run_gain = 0.0
            if not many or buckets_look_misplaced(model):
                moved, run_gain = swap_runs(moved, model, pool)
            moved, far_gain = move_far(moved, model, pool)
            for sweep in range(number * sweeps, (number + 1) * sweeps):
                if sweep_near(moved, model, sweep, pool) <= negligible:
                    break
            gain = run_gain if many else run_gain + far_gain
            if gain <= negligible:
                break
    return moved
