"""Iterated insertion search: disturb the best order with noisy sweeps, descend, keep it if no worse."""

import itertools
import math
import time
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol

import numpy as np

# Fixed, so that the order does not depend on the number of threads.
_CHAINS = 2
# Each round starts at one of these temperatures, in units of the typical margin.
_HEATS = (0.5, 0.15, 1.5, 0.3, 0.05)
_COOLING = 0.06
_LEAST_ROUND_SWEEPS, _MOST_ROUND_SWEEPS = 20, 400
_MOST_SWEEPS_PER_ITEM = 40
# A sweep that gains less than this share of the total margin ends a descent.
_NEGLIGIBLE = 2e-7


class Problem(Protocol):
    sweep_work: int
    total_margin: float
    typical_margin: float

    def sweep(self, order: np.ndarray, temperature: float, seed: int) -> float:
        """Reinsert every item, at its best place if the temperature is 0. Returns the gain."""

    def cost(self, order: np.ndarray) -> float: ...


class Clock:
    """When to stop: at the time limit, if there is one, or on Ctrl-C."""

    def __init__(self, seconds: float | None) -> None:
        self.timed = seconds is not None
        self.interrupted = False
        self._end = time.monotonic() + (seconds or math.inf)

    @property
    def left(self) -> float:
        return 0 if self.interrupted else max(0, self._end - time.monotonic())


def descend(problem: Problem, order: np.ndarray, seed: int, clock: Clock) -> int:
    """Improve `order` in place until single moves gain next to nothing. Returns the sweeps made."""
    sweeps = 0
    # Always one sweep: on a first run, compiling can use up a short time limit.
    while not sweeps or clock.left:
        sweeps += 1
        if problem.sweep(order, 0.0, seed + (sweeps << 20)) <= _NEGLIGIBLE * problem.total_margin:
            break
    return sweeps


def iterate(
    problem: Problem, order: np.ndarray, work: float, seconds: float, seed: int, clock: Clock, threads: int
) -> np.ndarray:
    """An order no worse than the one given, after about `work` a chain or, on a timed clock, `seconds`."""
    sweeps = int(min(work / problem.sweep_work, _MOST_SWEEPS_PER_ITEM * len(order)))
    round_sweeps = min(max(sweeps // 3, _LEAST_ROUND_SWEEPS), _MOST_ROUND_SWEEPS, 2 * len(order))
    if sweeps < round_sweeps and not clock.timed:
        return order
    start_cost = problem.cost(order)
    end = time.monotonic() + seconds

    def chain(number: int) -> tuple[float, np.ndarray]:
        random = np.random.default_rng([seed, number])
        best, least, spent = order, start_cost, 0
        for heat in itertools.islice(itertools.cycle(_HEATS), number, None):
            if not clock.left or (time.monotonic() > end if clock.timed else spent + round_sweeps > sweeps):
                break
            trial = best.copy()
            for temperature in heat * problem.typical_margin * np.geomspace(1, _COOLING, round_sweeps):
                if clock.left:
                    problem.sweep(trial, float(temperature), int(random.integers(2**61)))
            spent += round_sweeps + descend(problem, trial, int(random.integers(2**61)), clock)
            cost = problem.cost(trial)
            if cost <= least:
                best, least = trial, cost
        return least, best

    with ThreadPoolExecutor(min(threads, _CHAINS)) as pool:
        chains = [pool.submit(chain, number) for number in range(_CHAINS)]
        try:
            outcomes = [running.result() for running in chains]
        except KeyboardInterrupt:
            clock.interrupted = True
            outcomes = [running.result() for running in chains]
    return min(outcomes, key=lambda outcome: outcome[0])[1]
