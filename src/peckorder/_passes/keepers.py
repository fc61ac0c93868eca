"""Values that stay on Dask's workers, and calls that go to them.

A search makes thousands of short calls, and a task for each would cost more than the work. So each worker
gets an actor, its *keeper*, which holds a share of the values and is called without the scheduler's planning.

The values are the results of tasks, so Dask makes them again if their worker dies. Keepers hold nothing else
that the client lacks. Whenever workers come or go they are therefore simply replaced, and the call is
repeated.
"""

import concurrent.futures
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple
from uuid import uuid4

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.threads import map_in_order

if TYPE_CHECKING:
    from peckorder._passes.cluster import Cluster

# How often to ask the scheduler which workers there are.
_ROLL_CALL_SECONDS = 1.0
_MOST_ATTEMPTS = 5
# How often the client looks at a stop flag while a worker is busy.
_WATCH_SECONDS = 0.1

# On a worker: by a call's name, its copy of the client's stop flag.
_stops: dict[str, np.ndarray] = {}


class Shared:
    """An array that successive calls take. A keeper gets it once, and after that only what has `changed`."""

    def __init__(self, array: np.ndarray) -> None:
        self.array, self.name = array, uuid4().int
        self.changes: list[slice] = []

    def changed(self, span: slice) -> None:
        self.changes.append(span)


def unshared(arguments: Sequence[Any]) -> list[Any]:
    """The arguments as a function that runs in this process takes them."""
    return [argument.array if isinstance(argument, Shared) else argument for argument in arguments]


class _News(NamedTuple):
    """What a keeper lacks of a shared array: all of it, or new values from these starts."""

    name: int
    whole: np.ndarray | None
    changes: list[tuple[int, np.ndarray]]


class _Parcel:
    """A call or its answer on the way. Dask would pack each of their many small parts by itself.

    It also keeps a call's arguments in a reference cycle, so a parcel is emptied once it has served.
    """

    def __init__(self, contents: Any) -> None:
        self._contents = contents

    def take(self) -> Any:
        contents, self._contents = self._contents, None
        return contents


class _Keeper:
    def __init__(self, threads: int, numbers: list[int], *values: Any) -> None:
        self._threads, self._values = threads, dict(zip(numbers, values, strict=True))
        self._shared: dict[int, np.ndarray] = {}

    def call(self, parcel: _Parcel) -> _Parcel:
        function, jobs, given = parcel.take()
        news = [argument for argument in given if isinstance(argument, _News)]
        # Only the latest call's arrays are kept, so none is left behind.
        self._shared = {entry.name: self._updated(entry) for entry in news}
        arguments = [self._shared[entry.name] if isinstance(entry, _News) else entry for entry in given]

        def work(job: tuple[int, Any]) -> Any:
            return function(self._values[job[0]], job[1], *arguments)

        return _Parcel(list(map_in_order(work, jobs, min(self._threads, len(jobs)))))

    def _updated(self, news: _News) -> np.ndarray:
        array = self._shared[news.name] if news.whole is None else news.whole
        for start, values in news.changes:
            array[start : start + len(values)] = values
        return array


class _Post:
    """The client's end of a keeper. `known` says how many changes of each shared array have reached it."""

    def __init__(self, address: str, future: Any) -> None:
        self.address, self.future = address, future
        self.actor: Any = None
        self.known: dict[int, int] = {}

    def news_of(self, arguments: Sequence[Any]) -> list[Any]:
        known, self.known = self.known, {}
        told = []
        for argument in arguments:
            if not isinstance(argument, Shared):
                told.append(argument)
                continue
            if argument.name in known:
                spans = argument.changes[known[argument.name] :]
                told.append(
                    _News(argument.name, None, [(span.start, argument.array[span]) for span in spans])
                )
            else:
                told.append(_News(argument.name, argument.array, []))
            self.known[argument.name] = len(argument.changes)
        return told


class _WorkerLost(Exception):
    pass


class Kept:
    """The results of `futures`, which are dealt out among the workers in turn."""

    def __init__(self, cluster: "Cluster", futures: Sequence[Any]) -> None:
        self.cluster, self.futures = cluster, futures
        self._posts: list[_Post] = []
        self._post_of: list[_Post] = []
        self._workers: dict[str, int] = {}
        self._next_roll_call = 0.0

    def call(
        self, function: Callable[..., Any], jobs: Sequence[tuple[int, Any]], *arguments: Any
    ) -> list[Any]:
        """`function(value, detail, *arguments)` for each job, which is a value's number and a detail.

        Jobs run at once. One may be run twice, so it must change nothing that it reads.
        """
        with self.cluster.explaining_failures():
            for _ in range(_MOST_ATTEMPTS):
                try:
                    return self._attempt(function, jobs, arguments)
                except _WorkerLost:
                    self._dismiss()
        raise InputError(f"the workers keep dying. Give them more memory, or lower {option('memory')}.")

    def _attempt(
        self, function: Callable[..., Any], jobs: Sequence[tuple[int, Any]], arguments: Sequence[Any]
    ) -> list[Any]:
        if not self._posts or self._workers_changed():
            self._appoint()
        replies = []
        for post in self._posts:
            if turns := [turn for turn, (number, _) in enumerate(jobs) if self._post_of[number] is post]:
                parcel = _Parcel((function, [jobs[turn] for turn in turns], post.news_of(arguments)))
                try:
                    replies.append((post, turns, parcel, post.actor.call(parcel)))
                except (RuntimeError, ValueError) as error:  # by Dask's version, for an actor that is gone
                    raise _WorkerLost from error
        outcomes: dict[int, Any] = {}
        for post, turns, parcel, reply in replies:
            outcomes.update(zip(turns, self._awaited(post, reply).take(), strict=True))
            parcel.take()
        return [outcomes[turn] for turn in range(len(jobs))]

    def _workers_changed(self) -> bool:
        if time.monotonic() < self._next_roll_call:
            return False
        self._next_roll_call = time.monotonic() + _ROLL_CALL_SECONDS
        return self.cluster.workers() != self._workers

    def _appoint(self) -> None:
        """Dask moves the values to their keepers, and first remakes any that were lost."""
        self._dismiss()
        self._workers = self.cluster.workers()
        homes = self.cluster.homes(len(self.futures), self._workers)
        for address in dict.fromkeys(homes):
            numbers = [number for number, home in enumerate(homes) if home == address]
            values = [self.futures[number] for number in numbers]
            future = self.cluster.client.submit(
                _Keeper, self._workers[address], numbers, *values, actor=True, workers=[address], pure=False
            )
            self._posts.append(_Post(address, future))
        by_address = {post.address: post for post in self._posts}
        self._post_of = [by_address[home] for home in homes]
        for post in self._posts:
            post.actor = self._awaited(post, post.future)
            with self.cluster.client.as_current():  # an actor finds its client when it is first used
                _ = post.actor.call

    def _awaited(self, post: _Post, pending: Any) -> Any:
        """Dask itself would wait for ever for a worker that it was told to use, and that is gone."""
        outcome = _watched(self.cluster, pending)
        while not concurrent.futures.wait([outcome], _ROLL_CALL_SECONDS).done:
            lost = post.actor is not None and post.future.status != "finished"
            if lost or post.address not in self.cluster.workers():
                outcome.cancel()
                raise _WorkerLost
        try:
            return outcome.result()
        except OSError as error:
            time.sleep(_ROLL_CALL_SECONDS)  # for the scheduler to notice too
            raise _WorkerLost from error

    def _dismiss(self) -> None:
        if self._posts:
            self.cluster.client.cancel([post.future for post in self._posts])
        self._posts = []


def call_until(stop: np.ndarray, cluster: "Cluster", function: Callable[..., Any], *arguments: Any) -> Any:
    """`function(flag, *arguments)` as a task, whose flag is raised soon after `stop[0]` is.

    Sent as an argument, `stop` would be a copy that hears neither the time limit nor Ctrl-C.
    """
    name = uuid4().hex
    with cluster.explaining_failures():
        outcome = _watched(cluster, cluster.submit(_with_stop, name, function, *arguments))
        while not concurrent.futures.wait([outcome], _WATCH_SECONDS).done:
            if stop[0]:
                cluster.client.run(_raise_stop, name, on_error="ignore")
        return outcome.result()


def _watched(cluster: "Cluster", pending: Any) -> concurrent.futures.Future[Any]:
    """A task's or an actor's outcome, to wait for in slices.

    Dask's own timeouts cancel the waiting, and fail if the outcome is just then on its way.
    """
    import asyncio  # which a run without a cluster need not wait for

    async def awaited() -> Any:
        return await pending

    return asyncio.run_coroutine_threadsafe(awaited(), cluster.client.loop.asyncio_loop)


def _with_stop(name: str, function: Callable[..., Any], *arguments: Any) -> Any:
    try:
        return function(_stop_of(name), *arguments)
    finally:
        del _stops[name]


def _raise_stop(name: str) -> None:
    _stop_of(name)[0] = True


def _stop_of(name: str) -> np.ndarray:
    return _stops.setdefault(name, np.zeros(1, np.bool_))
