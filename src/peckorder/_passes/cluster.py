"""Passes on a Dask cluster: workers fold shares of the input, and a tree merges the summaries."""

import copy
import itertools
from collections.abc import Callable, Hashable, Sequence
from concurrent.futures import CancelledError
from typing import Any

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.spelling import on_command_line, option, spelt_as_flags
from peckorder._passes.folding import Read, S, fold, parts_for
from peckorder._passes.source import Batch, Description, Source, Ties
from peckorder._passes.spool import SpooledSource, sort_labels

_WORKER_WAIT_SECONDS = 60
# Parsed rows, by the ids of their own labels; those labels; and what the reader had to say.
_Parsed = tuple[list[Batch], Sequence[Hashable], Description]


class Cluster:
    def __init__(self, client: Any, source: Source) -> None:
        if not all(hasattr(client, name) for name in ("submit", "nthreads")):
            raise InputError(f"client must be a dask.distributed.Client, not {type(client).__name__}")
        self._client, self._source = client, source
        # For each task, the function that it runs and the futures that this takes.
        self._shares: list[tuple[Any, ...]] = []

    def fold(
        self, make: Callable[[], S], hashed: bool, advance: Callable[[int], None] | None
    ) -> tuple[S, Read]:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        try:
            self._shares = self._shares or self._share_out()
            maker = self._send(make)
            level = [self._submit(task, maker, hashed, *inputs) for task, *inputs in self._shares]
            while len(level) > 1:
                odd = level[len(level) & ~1 :]
                level = [
                    self._submit(_merge, *pair) for pair in zip(level[::2], level[1::2], strict=False)
                ] + odd
            summary, read = level[0].result()
        except KilledWorker as error:
            raise InputError(
                f"the workers keep dying ({error}). Give them more memory, or lower {option('memory')}."
            ) from error
        except (CancelledError, CommClosedError) as error:
            raise InputError(f"the Dask scheduler was lost ({error}). Start it again.") from error
        if advance:
            advance(read.rows)
        return summary, read

    def _share_out(self) -> list[tuple[Any, ...]]:
        try:
            self._client.wait_for_workers(1, _WORKER_WAIT_SECONDS)
        except TimeoutError as error:
            raise InputError("the Dask scheduler has no workers. Start some.") from error
        source, tasks = self._source, sum(self._client.nthreads().values())
        if not isinstance(source, SpooledSource):
            sent, tasks = self._send(source), tasks if source.lazy else 1
            return [(_fold_stride, sent, first, tasks) for first in range(tasks)]
        # The parsed rows stay with the workers, as the spool would here. Dask parses them again if one dies.
        pieces = source.pieces()
        frames = self._client.compute([frame for _, *needed in pieces for frame in needed])
        parsed = [
            self._submit(_parse, self._send(make), *frames[number : number + 1])
            for number, (make, *_) in enumerate(pieces)
        ]
        told = self._client.gather([self._submit(_without_rows, piece) for piece in parsed])
        if source.labels is None:
            source.labels, _ = sort_labels(list({label for labels, _ in told for label in labels}))
            source.renumbering = np.arange(len(source.labels), dtype=np.int32)
            source.describe([description for _, description in told])
        labels = self._send(source.labels)
        shares = [parsed[first::tasks] for first in range(min(tasks, len(parsed)))]
        return [(_fold_batches, self._submit(_renumbered, share, labels)) for share in shares]

    def _send(self, value: Any) -> Any:
        """As a task, not scattered data, so that the scheduler can replace it if its worker dies."""
        import cloudpickle

        try:
            return self._submit(cloudpickle.loads, cloudpickle.dumps(value))
        except (TypeError, AttributeError) as error:
            raise InputError(
                f"the input cannot be sent to workers ({error}). Give files that they can read, not a pipe."
            ) from error

    def _submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        return self._client.submit(_call, on_command_line(), function, *arguments, pure=False)


def _call(as_flags: bool, function: Callable[..., Any], *arguments: Any) -> Any:
    """On a worker, whose messages must name options as the client's caller knows them."""
    with spelt_as_flags(as_flags):
        return function(*arguments)


def _fold_stride(
    make: Callable[[], S], hashed: bool, source: Source, first: int, step: int
) -> tuple[S, Read]:
    summary = make()
    return summary, fold(summary, itertools.islice(parts_for(summary, source), first, None, step), hashed)


def _parse(make: Callable[..., SpooledSource], *frame: Any) -> _Parsed:
    source = make(*frame)
    return list(source.parse()), source.parsed_labels(), source.description


def _without_rows(parsed: _Parsed) -> tuple[Sequence[Hashable], Description]:
    return parsed[1:]


def _renumbered(parsed: list[_Parsed], labels: Sequence[Hashable]) -> list[Batch]:
    """The rows by their final ids. Looking up the labels takes far longer than a pass, so it is done once."""
    ids, renumbered = {label: item for item, label in enumerate(labels)}, []
    for batches, own_labels, _ in parsed:
        renumbering = np.array([ids[label] for label in own_labels], np.int32)
        renumbered += [batch.renumbered(renumbering) for batch in batches]
    return renumbered


def _fold_batches(make: Callable[[], S], hashed: bool, batches: list[Batch]) -> tuple[S, Read]:
    summary = make()
    taken = (
        rows for rows in batches if hasattr(summary, "update_ties" if isinstance(rows, Ties) else "update")
    )
    return summary, fold(summary, taken, hashed)


def _merge(first: tuple[S, Read], second: tuple[S, Read]) -> tuple[S, Read]:
    # A copy, because Dask may run this again on the same inputs.
    merged = copy.deepcopy(first[0])
    merged.merge(second[0])
    return merged, first[1].plus(second[1])
