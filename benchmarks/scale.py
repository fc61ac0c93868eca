"""Scale: the speed of a pass, five billion comparisons on one machine, a Dask cluster, and the report."""

import functools
import tempfile
from pathlib import Path

import numba
import numpy as np

import peckorder
from benchmarks.checker import confirm
from benchmarks.harness import WORKER, PassTimer, Table, run_process, timed
from peckorder._cli.cluster_flags import dask_client
from peckorder._passes.source import BATCH_ROWS, Batch, Description, Source

# Kept until the process ends, so that the sections share the packed files.
_FOLDER = tempfile.TemporaryDirectory()


@functools.cache
def _packed(family, items):
    path = Path(_FOLDER.name) / f"{family}-{items}.peck"
    peckorder.convert(peckorder.generate(family, items), path)
    return path


@numba.njit(cache=True)
def _count_wins(winners, losers, wins, losses):
    for k in range(len(winners)):
        wins[winners[k]] += 1
        if losses is not None:
            losses[losers[k]] += 1


class _Shuffled(Source):
    """Random int32 pairs in memory, with nothing between them and the kernel."""

    def __init__(self, items, rows):
        self.labels, self.description = range(items), Description("pairs")
        self.pairs = np.random.default_rng(0).integers(items, size=(2, rows), dtype=np.int32)

    def parts(self):
        return (
            Batch(*self.pairs[:, at : at + BATCH_ROWS]) for at in range(0, self.pairs.shape[1], BATCH_ROWS)
        )


def _profile_seconds(source, threads):
    """The quicker of two profile passes."""
    with PassTimer() as timer:
        peckorder.rank(source, "stream", 3, threads=threads, score=False)
    return min(timer.seconds[1:])


def kernels(settings):
    items, rows = settings.size((100_000, 200_000_000), (5_000, 2_000_000))
    table = Table(
        f"A profile pass of `stream`, {items:,} items, in nanoseconds a comparison",
        "The best of four runs for the baseline, and of two for the profile. A shuffled pair takes two "
        "updates in an 18 MB table, where the baseline makes one in 400 KB; convert such data to a packed "
        "file.",
        *("Input", "One thread", "Times the baseline", "Two threads' speed-up"),
    )
    shuffled, counts = _Shuffled(items, rows), np.zeros((2, items), np.int32)
    baseline = timed(_count_wins, *shuffled.pairs, counts[0], None, repeats=4)[0] / rows * 1e9
    both = timed(_count_wins, *shuffled.pairs, *counts, repeats=4)[0] / rows * 1e9
    table.row("baseline: counting wins", f"{baseline:.2f}", "1.00", "")
    table.row("counting wins and losses", f"{both:.2f}", f"{both / baseline:.2f}", "")
    for name, source, count in (
        ("shuffled pairs", shuffled, rows),
        ("packed tournament", _packed("voters", items), items * (items - 1) / 2),
    ):
        one, two = (_profile_seconds(source, threads) / count * 1e9 for threads in (1, 2))
        table.row(
            name,
            f"{one:.2f}",
            f"{one / baseline:.2f}",
            f"{one / two:.2f}",
        )


def billions(settings):
    small, items = settings.size((10_000, 100_000), (1_500, 4_000))
    table = Table(
        f"`stream` in 4 passes, {items:,} items",
        "The cost is relative to the better of the planted order and 8 passes, and the time for each "
        f"comparison to that at {small:,} items. Unmapped memory leaves out the packed file's pages.",
        *("Input", "Cost", "Ratio", "MB", "Seconds", f"Pace against {small:,}", "Between passes"),
    )
    for family in ("one-sided", "voters"):
        path = _packed(family, items)
        planted = peckorder.score(path, peckorder.generate(family, items).planted_order.tolist())
        reference, orders = min(planted, peckorder.rank(path, "stream", 8).cost), []
        for form, arguments in (
            ("on demand", (f"{family}:{small}", f"{family}:{items}")),
            ("packed", (_packed(family, small), path)),
        ):
            _, lesser, run = (
                run_process(*WORKER, "billions", name).result for name in (arguments[0], *arguments)
            )
            pace = run["seconds"] / run["comparisons"] / (lesser["seconds"] / lesser["comparisons"])
            between, ratio = 1 - run["in_passes"] / run["seconds"], run["cost"] / reference
            orders.append(run["order"])
            table.row(
                *(f"{family}, {form}", run["cost"], f"{ratio:.4f}", f"{run['megabytes']:.0f}"),
                *(f"{run['seconds']:.1f}", f"{pace:.2f}", f"{between:.0%}"),
            )
        confirm(orders[0] == orders[1], True)


def cluster(settings):
    items = settings.size(100_000, 3_000)
    table = Table(
        f"`stream` on a local Dask cluster: `one-sided`, {items:,} items, on demand, 3 passes",
        "Each worker has one thread, and computes its own share of the comparisons.",
        *("Workers", "Seconds", "Speed-up"),
    )
    results = []
    for workers in (1, 2):
        with dask_client(None, workers) as client:
            for size in (3_000, items):  # the first loads the kernels
                result = peckorder.rank(peckorder.generate("one-sided", size), "stream", 3, client=client)
        results.append(result)
        speed = results[0].seconds / result.seconds
        table.row(workers, f"{result.seconds:.1f}", f"{speed:.2f}")
    confirm(results[0].order == results[1].order, True)


def report(settings):
    items = settings.size(100_000, 2_000)
    table = Table(
        f"The report on {items:,} items and {10 * items:,} random rows",
        "The time is that of making the page, once the order is known.",
        *("Seconds", "MB"),
    )
    for size in (500, items):  # the first compiles
        source = _Shuffled(size, 10 * size)
        seconds, page = timed(peckorder.report, source, peckorder.rank(source, "wins"))
    table.row(f"{seconds:.1f}", f"{len(page.encode()) / 1e6:.1f}")
