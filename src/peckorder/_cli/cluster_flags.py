"""The flags that put a command's work on a Dask cluster."""

import contextlib
import logging
import os
import signal
import sys
from collections.abc import Iterator
from typing import Annotated, Any

from typer import Option

from peckorder._core import stopping
from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._core.stopping import scratch_folder

Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Work on the cluster of this Dask scheduler.")
]
Workers = Annotated[int | None, Option(min=1, help="Work on this many local Dask workers.")]
_CONNECT_SECONDS = 10
_LOOPBACK = "127.0.0.1:0"


@contextlib.contextmanager
def dask_client(scheduler: str | None, workers: int | None) -> Iterator[Any]:
    if scheduler is None and workers is None:
        yield None
        return
    if scheduler is not None and workers is not None:
        raise InputError(f"give either {option('scheduler')} or {option('workers')}")
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError("this needs Dask: pip install 'peckorder[dask]'") from error
    with contextlib.ExitStack() as stack:
        address = stack.enter_context(_local_cluster(workers)) if workers else scheduler
        try:
            client = Client(
                address,
                timeout=_CONNECT_SECONDS,
                set_as_default=False,
                direct_to_workers=bool(workers) or None,
            )
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {scheduler} ({error}). Check the address."
            ) from error
        yield stack.enter_context(client)


@contextlib.contextmanager
def _local_cluster(workers: int) -> Iterator[Any]:
    import dask
    from distributed import LocalCluster

    # The helper process that frees an abandoned cluster's semaphores would also complain about them.
    filters = [os.environ.get("PYTHONWARNINGS"), "ignore:resource_tracker"]
    os.environ["PYTHONWARNINGS"] = ",".join(filter(None, filters))
    with (
        scratch_folder() as scratch,
        stopping.cleanups.including(_end_workers),
        dask.config.set({"temporary-directory": str(scratch)}),
        LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": _LOOPBACK},
            worker_dashboard_address=_LOOPBACK,
            silence_logs=logging.CRITICAL,
            preload=[__name__],
        ) as cluster,
    ):
        yield cluster


def dask_setup(worker: Any) -> None:
    """Dask calls this in each local worker. It must outlive the Ctrl-C after which the best order is written.

    A terminal and `timeout` signal a whole process group, so the worker leaves ours. It still ends with us.
    """
    if sys.platform == "win32":
        signal.signal(signal.SIGINT, signal.SIG_IGN)
    else:
        os.setpgid(0, 0)


def _end_workers() -> None:
    """Closing a cluster would wait for its tasks, so an abandoned run kills the workers."""
    import multiprocessing

    for worker in multiprocessing.active_children():
        worker.kill()
