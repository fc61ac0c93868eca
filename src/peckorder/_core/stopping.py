"""What the command line needs to know when a signal comes: who can end early, and what to clean up.

The lists are shared by the whole process, and are read on the thread that hears signals.
"""

import contextlib
import shutil
import tempfile
import threading
from collections.abc import Callable, Iterator
from pathlib import Path

# Held while the process is abandoned. Make a file and add its cleanup under it, and none can be missed.
lock = threading.RLock()


class Callbacks:
    """Functions that are each listed for the length of a `with` block."""

    def __init__(self) -> None:
        self._listed: list[Callable[[], object]] = []

    @contextlib.contextmanager
    def including(self, callback: Callable[[], object]) -> Iterator[None]:
        with lock:
            self._listed.append(callback)
        try:
            yield
        finally:
            with lock:
                self._listed.remove(callback)

    def call(self) -> bool:
        """Call them all, the latest first, and say whether there were any."""
        with lock:
            for callback in reversed(self._listed):
                with contextlib.suppress(OSError):  # one failure must not hold up the others
                    callback()
            return bool(self._listed)


# Each makes a running search return the best order that it has.
interrupts = Callbacks()
# Each removes a file or ends a process that would otherwise outlive this one.
cleanups = Callbacks()


@contextlib.contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder that is also removed if a signal ends the command."""
    with contextlib.ExitStack() as stack:
        with lock:
            made = tempfile.TemporaryDirectory(prefix="peckorder-", ignore_cleanup_errors=True)
            folder = stack.enter_context(made)
            stack.enter_context(cleanups.including(lambda: shutil.rmtree(folder, ignore_errors=True)))
        yield Path(folder).resolve()
