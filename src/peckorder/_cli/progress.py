"""Progress bars, and the notice that kernels are being compiled."""

import contextlib
import sys
import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from peckorder._cli.terminal import tell
from peckorder._core.phrases import amount

if TYPE_CHECKING:
    from peckorder._passes.runner import Progress

# A search that ends sooner than this shows no bar.
_QUIET_SECONDS = 1.0


class _Bars:
    """A bar for the pass in hand, or for the search, with its cost. `display` is Rich's."""

    def __init__(self, display: Any) -> None:
        self._display = display
        self._task = None
        self._searching = self._length_known = False
        self._opened = time.perf_counter()

    def start(self, number: int, purpose: str, rows: int | None) -> None:
        self._searching = False
        self._replace(f"pass {number}: {purpose}", rows)

    def advance(self, rows: int) -> None:
        self._display.advance(self._task, rows)

    def search(self, done: float | None, cost: float) -> None:
        if time.perf_counter() - self._opened < _QUIET_SECONDS:
            return
        length_known = done is not None
        description = f"{'searching' if length_known else 'bounding'}: cost {amount(cost)}"
        # Rich cannot take a bar's length away again.
        if not self._searching or length_known != self._length_known:
            self._searching, self._length_known = True, length_known
            self._replace(description, 1 if length_known else None)
        self._display.update(self._task, description=description, completed=done or 0)

    def _replace(self, description: str, total: int | None) -> None:
        if self._task is not None:
            self._display.remove_task(self._task)
        self._task = self._display.add_task(description, total=total)


@contextlib.contextmanager
def watching() -> Iterator["Progress | None"]:
    """Say so if kernels have to be compiled and, on a terminal, show a bar for each pass and search."""
    from numba.core import event

    class FirstCompile(event.Listener):
        told = False

        def on_start(self, _: Any) -> None:
            if not self.told:
                self.told = True
                tell("Compiling for this machine; later runs start faster.")

        def on_end(self, _: Any) -> None:
            """Only the start matters."""

    with event.install_listener("numba:compile", FirstCompile()):
        if not sys.stderr.isatty():
            yield None
            return
        from rich.console import Console
        from rich.progress import Progress as Display

        with Display(console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
            yield _Bars(display)
