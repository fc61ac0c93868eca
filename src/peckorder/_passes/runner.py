"""The one place where passes are made: it feeds summaries, counts reads and bytes, and runs the threads."""

import threading
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from peckorder._core.budget import Budget
from peckorder._core.errors import InputError
from peckorder._passes.folding import AnyPart, Read, S, fold, parts_for, parts_of, read_of
from peckorder._passes.source import Batch, Source, made

if TYPE_CHECKING:
    from peckorder._passes.checkpoint import Checkpoint
    from peckorder._passes.cluster import Cluster


class Progress(Protocol):
    def start(self, number: int, purpose: str, rows: int | None) -> None:
        """A pass begins; its length is unknown on the first."""

    def advance(self, rows: int) -> None:
        """More rows are done. Called from worker threads."""


class Workers(Protocol):
    """Somewhere other than this process to fold a pass."""

    @property
    def cluster(self) -> "Cluster": ...

    def fold_apart(self, make: Callable[[], Any], finish: Callable[[Any], Any]) -> list[Any]: ...

    def fold(
        self, make: Callable[[], S], hashed: bool, advance: Callable[[int], None] | None
    ) -> tuple[S, Read]: ...


class Runner:
    """Makes passes over one source, and keeps count of them."""

    def __init__(
        self, source: Source, threads: int = 1, budget: Budget | None = None, progress: Progress | None = None
    ) -> None:
        self.source = source
        self.threads = threads
        self.budget = budget or Budget()
        self.cluster: Workers | None = None
        self.checkpoint: Checkpoint | None = None
        # Passes that the method asked for, and how many of them a checkpoint answered without a read.
        self.passes = self.resumed = 0
        self.extra_reads = 0
        self.progress = progress
        self._first_read: Read | None = None

    def run(self, purpose: str, make: Callable[[], S], *, most_copies: int | None = None) -> S:
        """Fold one pass into a summary. Each thread fills a copy, as far as the memory budget allows."""
        self.passes += 1
        checkpoint = self.checkpoint
        question = checkpoint.question(make()) if checkpoint else ""
        # The first pass is always made: it shows that this is the checkpoint's input, and finds the labels.
        if checkpoint and self.passes > 1 and (saved := checkpoint.load(self.passes, question, make())):
            self.resumed += 1
            self.budget.note_peak(saved.nbytes)
            return saved
        if self.progress:
            self.progress.start(self.passes, purpose, self._first_read.rows if self._first_read else None)
        hashed = self.source.volatile or (checkpoint is not None and self.passes == 1)
        provisional = self.source.labels is None and not self.cluster
        advance = self.progress.advance if self.progress else None
        if self.cluster:
            summary, read = self.cluster.fold(make, hashed, advance)
            self.budget.note_peak(2 * summary.nbytes)
        else:
            summary, read = self._share_out(make, most_copies or self.threads, hashed, advance)
        self.source.count_rows(read.rows)
        self._check_unchanged(read if self.source.volatile else Read(read.rows))
        if checkpoint and self.passes == 1:
            question += self._tie(checkpoint, read, provisional)
            # Sums of fractions vary in their last digits, and later passes followed from the saved ones.
            if saved := checkpoint.load(1, question, make()):
                return saved
        if checkpoint:
            checkpoint.save(self.passes, question, summary)
        return summary

    def next_pass_is_saved(self, make: Callable[[], S]) -> bool:
        """Whether the checkpoint would answer this summary, were it the next pass's."""
        checkpoint, number = self.checkpoint, self.passes + 1
        if checkpoint is None or not checkpoint.holds(number):
            return False
        empty = make()
        return checkpoint.load(number, checkpoint.question(empty), empty) is not None

    def show_search(self, done: float | None, cost: float) -> None:
        """Tell a display that has a `search` method the share of the effort done, if known, and the cost."""
        if show := getattr(self.progress, "search", None):
            show(done, cost)

    def fold_ties(self, make: Callable[[], Any]) -> Any:
        """Fill a summary of ties alone, once the labels are known.

        Ties are kept apart from the rows, so this is no pass, unless the caller's code must be asked again.
        """
        if not self.source.description.ties:
            return make()
        if self.source.volatile:
            self.extra_reads += 1
        if self.cluster:
            return self.cluster.fold(make, False, None)[0]
        return self._share_out(make, 1, False, None)[0]

    def scan(self) -> Iterator[Batch]:
        """A pass that hands the batches over in order, for output too large to hold."""
        self.passes += 1
        read = Read()
        for part in parts_of(self.source):
            piece = made(part)
            read = read.plus(read_of(piece, self.source.volatile))
            yield piece if isinstance(piece, Batch) else piece.batch()
        self._check_unchanged(read)

    def _tie(self, checkpoint: "Checkpoint", read: Read, provisional: bool) -> str:
        """Check that the checkpoint is of this input. Returns what the first pass's ids stood for."""
        source = self.source
        if provisional:  # the fingerprint must go by the final ids, which takes a read of the spool
            self.extra_reads += 1
            read = reduce(Read.plus, (read_of(made(part), True) for part in parts_of(source)), Read())
        if not checkpoint.accepts(read, source.labels or ()) and (tiles := getattr(source, "tiles", None)):
            # Sparse ballots give batches, but checkpoints of peckorder 0.1 know them by their tiles.
            self.extra_reads += 1
            read = reduce(Read.plus, (read_of(part(), True) for part in tiles()), Read())
        checkpoint.tie_to(read, source.labels or ())
        return f" {zlib.crc32(np.asarray(source.renumbering).data)}" if provisional else ""

    def _share_out(
        self, make: Callable[[], S], most_copies: int, hashed: bool, advance: Callable[[int], None] | None
    ) -> tuple[S, Read]:
        summaries = [make()]
        copies = int(min(self.threads, most_copies, self.budget.spare / max(1, summaries[0].nbytes)))
        summaries += [make() for _ in range(copies - 1)]
        parts, lock, stop = parts_for(summaries[0], self.source), threading.Lock(), threading.Event()

        def next_part() -> AnyPart | None:
            with lock:
                return None if stop.is_set() else next(parts, None)

        def fold_share(summary: S) -> Read:
            try:
                return fold(summary, iter(next_part, None), hashed, advance)
            except BaseException:
                stop.set()
                raise

        with ThreadPoolExecutor(len(summaries)) as pool:
            helpers = [pool.submit(fold_share, summary) for summary in summaries[1:]]
            reads = [fold_share(summaries[0])] + [helper.result() for helper in helpers]
        self.budget.note_peak(sum(summary.nbytes for summary in summaries))
        while len(summaries) > 1:
            summaries[0].merge(summaries.pop())
        return summaries[0], reduce(Read.plus, reads)

    def _check_unchanged(self, read: Read) -> None:
        if self._first_read is None:
            self._first_read = read
        elif read != self._first_read:
            raise InputError(
                f"the input changed between passes: the {read.rows:,} rows of pass {self.passes} are not "
                f"the {self._first_read.rows:,} rows of pass 1. "
                "Every pass must give the same comparisons: make the factory start afresh, "
                "or the function deterministic."
            )
