"""Passes on a Dask cluster: workers fold shares of the input, and a tree merges the summaries."""

import contextlib
import copy
import itertools
import math
import warnings
from collections.abc import Callable, Hashable, Iterator, Sequence
from concurrent.futures import CancelledError
from typing import Any, Self, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from peckorder._core.errors import InputError
from peckorder._core.option_names import on_command_line, option, spelt_as_flags
from peckorder._core.scratch import return_freed_memory
from peckorder._passes.folding import Read, S, fold, parts_for
from peckorder._passes.source import Batch, Description, Source, Ties
from peckorder._passes.spool import BadCut, SpooledSource, sort_compactly

_WORKER_WAIT_SECONDS = 60
# Labels as they travel: in Arrow if they are all whole numbers or all text, which is far quicker.
_Labels: TypeAlias = pa.Array | list[Hashable]
# Parsed rows, by the ids of their own labels; those labels; and what the reader had to say.
_Parsed = tuple[list[Batch], _Labels, Description]


class Cluster:
    def __init__(self, client: Any, source: Source) -> None:
        if not all(hasattr(client, name) for name in ("submit", "nthreads")):
            raise InputError(f"client must be a dask.distributed.Client, not {type(client).__name__}")
        self.client, self._source = client, source
        # For each task, the function that it runs and the futures that this takes.
        self._shares: list[tuple[Any, ...]] = []

    @property
    def cluster(self) -> Self:
        return self

    def fold(
        self, make: Callable[[], S], hashed: bool, advance: Callable[[int], None] | None
    ) -> tuple[S, Read]:
        with self.explaining_failures():
            level = self._folded(make, hashed)
            while len(level) > 2:
                merged = [self.submit(_merge, *pair) for pair in zip(level[::2], level[1::2], strict=False)]
                level = merged + level[2 * len(merged) :]
            # The last merge is made here, which spares a hop and a copy.
            (summary, read), *others = self.client.gather(level)
        for other, more in others:
            summary.merge(other)
            read = read.plus(more)
        if advance:
            advance(read.rows)
        return summary, read

    def fold_apart(self, make: Callable[[], Any], finish: Callable[[Any], Any]) -> list[Any]:
        """Futures of `finish(summary)` for each share of the rows. Nothing is merged or brought here."""
        maker = self.send(make)
        return [self.submit(_finished, finish, task, maker, *inputs) for task, *inputs in self._shares]

    def hold(self) -> None:
        """Have the workers keep their shares of the rows, after one more read. A pass must have been made."""
        self._shares = [
            (_fold_batches, self.submit(_held, *inputs)) if task is _fold_stride else (task, *inputs)
            for task, *inputs in self._shares
        ]

    def workers(self) -> dict[str, int]:
        """Each one's threads, by its address."""
        if not (threads := self.client.nthreads()):
            try:
                self.client.wait_for_workers(1, _WORKER_WAIT_SECONDS)
            except TimeoutError as error:
                raise InputError("the Dask scheduler has no workers. Start some.") from error
            return self.workers()
        return dict(sorted(threads.items()))

    def homes(self, count: int, workers: dict[str, int] | None = None) -> list[str]:
        """An address for each of so many things. The workers take turns, each as often as it has threads."""
        workers = workers or self.workers()
        turns = [
            address for turn in range(max(workers.values())) for address in workers if turn < workers[address]
        ]
        return list(itertools.islice(itertools.cycle(turns), count))

    def thread_bytes(self) -> float:
        """The least memory that Dask lets a worker have for each of its threads."""
        limits = self.client.run(_thread_bytes, on_error="ignore")
        return min(limits.values(), default=math.inf)

    def send(self, value: Any) -> Any:
        """As a task, not scattered data, so that the scheduler can replace it if its worker dies."""
        import cloudpickle

        try:
            pickled = cloudpickle.dumps(value)
        except (TypeError, AttributeError) as error:
            raise InputError(
                f"the input cannot be sent to workers ({error}). Give files that they can read, not a pipe."
            ) from error
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.submit(cloudpickle.loads, pickled)

    def submit(self, function: Callable[..., Any], *arguments: Any, near: str | None = None) -> Any:
        """A future. The task runs on the worker `near`, while that one lives."""
        placing = {"workers": [near], "allow_other_workers": True} if near else {}
        return self.client.submit(_call, on_command_line(), function, *arguments, pure=False, **placing)

    @contextlib.contextmanager
    def explaining_failures(self) -> Iterator[None]:
        from distributed import KilledWorker
        from distributed.comm import CommClosedError

        try:
            yield
        except KilledWorker as error:
            raise InputError(
                f"the workers keep dying ({error}). Give them more memory, or lower {option('memory')}."
            ) from error
        except (CancelledError, CommClosedError) as error:
            raise InputError(f"the Dask scheduler was lost ({error}). Start it again.") from error

    def _folded(self, make: Callable[[], Any], hashed: bool) -> list[Any]:
        self._shares = self._shares or self._share_out()
        maker = self.send(make)
        return [self.submit(task, maker, hashed, *inputs) for task, *inputs in self._shares]

    def _share_out(self) -> list[tuple[Any, ...]]:
        workers, source = self.workers(), self._source
        tasks = sum(workers.values())
        if not isinstance(source, SpooledSource):
            sent, tasks = self.send(source), tasks if source.lazy else 1
            return [(_fold_stride, sent, first, tasks) for first in range(tasks)]
        homes = self.homes(tasks, workers)
        try:
            parsed = self._parsed(source.pieces(tasks), homes)
        except BadCut:
            parsed = []
        parsed = parsed or self._parsed(source.pieces(tasks, cut_text=False), homes)
        shares = [(parsed[first::tasks], homes[first]) for first in range(min(tasks, len(parsed)))]
        told = self.client.gather([self.submit(_without_rows, share, near=home) for share, home in shares])
        if source.labels is None:
            source.labels, _ = sort_compactly(_as_list(_distinct([labels for labels, _ in told])))
            source.renumbering = np.arange(len(source.labels), dtype=np.int32)
            source.describe([told[number % tasks][1][number // tasks] for number in range(len(parsed))])
        labels = self.send(_packed(source.labels))
        return [(_fold_batches, self.submit(_renumbered, share, labels, near=home)) for share, home in shares]

    def _parsed(self, pieces: list[tuple[Any, ...]], homes: list[str]) -> list[Any]:
        """The rows stay with the workers, as the spool would here. Dask parses them again if one dies."""
        frames = self.client.compute([frame for _, *needed in pieces for frame in needed])
        parsed = [
            self.submit(
                _parse,
                self.send(make),
                *frames[number : number + 1],
                near=None if frames else homes[number % len(homes)],
            )
            for number, (make, *_) in enumerate(pieces)
        ]
        # In order, so that the first fault in the input is the one reported.
        for refusal in [self.submit(_refusal, piece) for piece in parsed]:
            if error := refusal.result():
                raise error
        return parsed


def _call(as_flags: bool, function: Callable[..., Any], *arguments: Any) -> Any:
    """On a worker, whose messages must name options as the client's caller knows them."""
    with spelt_as_flags(as_flags):
        return function(*arguments)


def _thread_bytes(dask_worker: Any) -> float:
    return float(dask_worker.memory_manager.memory_limit or math.inf) / dask_worker.state.nthreads


def _fold_stride(
    make: Callable[[], S], hashed: bool, source: Source, first: int, step: int
) -> tuple[S, Read]:
    summary = make()
    return summary, fold(summary, itertools.islice(parts_for(summary, source), first, None, step), hashed)


def _held(source: Source, first: int, step: int) -> list[Batch]:
    rows = _Rows()
    fold(rows, itertools.islice(parts_for(rows, source), first, None, step), False)
    return rows.batches


class _Rows:
    def __init__(self) -> None:
        self.batches: list[Batch] = []

    def update(self, batch: Batch) -> None:
        self.batches.append(batch)

    update_ties = update


def _finished(
    finish: Callable[[Any], Any], task: Callable[..., Any], make: Callable[[], Any], *inputs: Any
) -> Any:
    return finish(task(make, False, *inputs)[0])


def _parse(make: Callable[..., SpooledSource], *frame: Any) -> _Parsed | InputError:
    """A refusal is returned, since a worker would log it as a failure, with the task's arguments."""
    try:
        source = make(*frame)
        return list(source.parse()), _packed(source.parsed_labels()), source.description
    except InputError as error:
        return type(error)(str(error))


def _refusal(parsed: _Parsed | InputError) -> InputError | None:
    return parsed if isinstance(parsed, InputError) else None


def _accepted(parsed: list[_Parsed]) -> list[_Parsed]:
    """Parsing again after a worker's death can fail, as when a connection is dropped."""
    if error := next(filter(None, map(_refusal, parsed)), None):
        raise error
    return parsed


def _without_rows(parsed: list[_Parsed]) -> tuple[_Labels, list[Description]]:
    parsed = _accepted(parsed)
    return _distinct([labels for _, labels, _ in parsed]), [description for *_, description in parsed]


def _packed(labels: Sequence[Hashable]) -> _Labels:
    kinds = set(map(type, labels))
    with contextlib.suppress(OverflowError, UnicodeError):
        if kinds in ({int}, {str}):
            return pa.array(labels, pa.int64() if int in kinds else pa.large_string())
    return list(labels)


def _as_list(labels: _Labels) -> list[Hashable]:
    return labels if isinstance(labels, list) else labels.to_pylist()


def _alike(several: Sequence[_Labels]) -> bool:
    """Whether they are all in Arrow, with one type."""
    types = {None if isinstance(labels, list) else labels.type for labels in several}
    return len(types) == 1 and None not in types


def _distinct(several: Sequence[_Labels]) -> _Labels:
    if _alike(several):
        return pc.unique(pa.chunked_array(several))
    return list({label for labels in several for label in _as_list(labels)})


def _renumbered(parsed: list[_Parsed], labels: _Labels) -> list[Batch]:
    """The rows by their final ids. Looking up the labels takes far longer than a pass, so it is done once."""
    own = [own_labels for _, own_labels, _ in _accepted(parsed)]
    if _alike([labels, *own]):
        ids = pc.index_in(pa.chunked_array(own), labels).to_numpy()
    else:
        id_of = {label: item for item, label in enumerate(_as_list(labels))}
        ids = np.array([id_of[label] for own_labels in own for label in _as_list(own_labels)], np.int32)
    renumberings = np.split(ids, np.cumsum([*map(len, own)])[:-1])
    renumbered = [
        batch.renumbered(each)
        for (batches, _, _), each in zip(parsed, renumberings, strict=True)
        for batch in batches
    ]
    return_freed_memory()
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
