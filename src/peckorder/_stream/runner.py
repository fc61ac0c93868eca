"""The one place where passes are made: it feeds summaries, counts reads and bytes, and runs the threads."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import Protocol, Self, TypeVar

import numpy as np

from peckorder._errors import InputError
from peckorder._jit import kernel, mix
from peckorder._stream.source import Batch, Part, Source


class Summary(Protocol):
    """Something folded from batches, with the same outcome however they are ordered or shared out."""

    @property
    def nbytes(self) -> int: ...

    def update(self, batch: Batch) -> None: ...

    def merge(self, other: Self) -> None: ...


class Progress(Protocol):
    def start(self, number: int, purpose: str, rows: int | None) -> None:
        """A pass begins; its length is unknown on the first."""

    def advance(self, rows: int) -> None:
        """More rows are done. Called from worker threads."""


S = TypeVar("S", bound=Summary)


class Runner:
    """Makes passes over one source, and keeps count of them and of the peak bytes of state."""

    def __init__(
        self, source: Source, threads: int = 1, memory: int | None = None, progress: Progress | None = None
    ) -> None:
        self.source = source
        self.threads = threads
        self.memory = memory
        self.passes = 0
        self.state_bytes = 0
        # State that outlives passes, which every peak includes.
        self.resident_bytes = 0
        self._progress = progress
        self._first_read: tuple[int, int] | None = None

    def hold(self, nbytes: int) -> None:
        """Record that this much state is alive at once, beside the resident state."""
        self.state_bytes = max(self.state_bytes, self.resident_bytes + nbytes)

    def run(self, purpose: str, make: Callable[[], S], *, most_copies: int | None = None) -> S:
        """Fold one pass into a summary. Each thread fills a copy, as far as the memory budget allows."""
        summaries = [make()]
        copies = min(self.threads, most_copies or self.threads)
        if self.memory is not None:
            copies = min(copies, (self.memory - self.resident_bytes) // max(1, summaries[0].nbytes))
        summaries += [make() for _ in range(copies - 1)]
        self.passes += 1
        if self._progress:
            self._progress.start(self.passes, purpose, self._first_read[0] if self._first_read else None)
        self._check_unchanged(self._share_out(self.source.parts(), summaries))
        self.hold(sum(summary.nbytes for summary in summaries))
        while len(summaries) > 1:
            summaries[0].merge(summaries.pop())
        return summaries[0]

    def scan(self) -> Iterator[Batch]:
        """A pass that hands the batches over in order, for output too large to hold."""
        self.passes += 1
        return (part if isinstance(part, Batch) else part() for part in self.source.parts())

    def _share_out(self, parts: Iterator[Batch | Part], summaries: list[S]) -> tuple[int, int]:
        lock, stop = threading.Lock(), threading.Event()

        def fold(summary: S) -> tuple[int, int]:
            rows = fingerprint = 0
            try:
                while not stop.is_set():
                    with lock:
                        part = next(parts, None)
                    if part is None:
                        break
                    batch = part if isinstance(part, Batch) else part()
                    summary.update(batch)
                    rows += len(batch.winners)
                    if self.source.volatile:
                        fingerprint += _fingerprint(batch)
                    if self._progress:
                        self._progress.advance(len(batch.winners))
            except BaseException:
                stop.set()
                raise
            return rows, fingerprint

        with ThreadPoolExecutor(len(summaries)) as pool:
            helpers = [pool.submit(fold, summary) for summary in summaries[1:]]
            totals = [fold(summaries[0])] + [helper.result() for helper in helpers]
        return sum(rows for rows, _ in totals), sum(fingerprint for _, fingerprint in totals) % 2**64

    def _check_unchanged(self, read: tuple[int, int]) -> None:
        if self._first_read is None:
            self._first_read = read
        elif read != self._first_read:
            raise InputError(
                f"the input changed between passes: the {read[0]:,} rows of pass {self.passes} are not "
                f"the {self._first_read[0]:,} rows of pass 1. "
                "Every pass must give the same comparisons: make the factory start afresh, "
                "or the function deterministic."
            )


def _fingerprint(batch: Batch) -> int:
    bits = None if batch.weights is None else batch.weights.view(np.uint64)
    with np.errstate(over="ignore"):
        return int(_sum_row_hashes(batch.winners, batch.losers, bits))


@kernel
def _sum_row_hashes(winners: np.ndarray, losers: np.ndarray, weight_bits: np.ndarray | None) -> np.uint64:
    total = np.uint64(0)
    for k in range(len(winners)):
        row = mix((np.uint64(winners[k]) << np.uint64(32)) | np.uint64(losers[k]))
        total += row if weight_bits is None else row ^ _weight_hash(row, weight_bits[k])
    return total


@kernel
def _weight_hash(row: np.uint64, bits: np.uint64) -> np.uint64:
    # The constant is 1.0: a weight of one must hash like no weight.
    return np.uint64(0) if bits == np.uint64(0x3FF0000000000000) else mix(row ^ bits)
