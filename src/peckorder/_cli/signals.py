"""The one way that a command stops on SIGINT, SIGTERM or SIGHUP.

A thread of its own hears the signal, so it does not matter what the others are busy with, and no exception
is thrown into a solver or the compiler. As a rule that thread abandons the run: it cleans up and ends the
process. But a search under `keeping_the_best` is told to return, and the command writes its order. Either
way the exit status is 128 plus the signal's number.
"""

import contextlib
import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from typing import NoReturn

from peckorder._core import stopping

_SIGNALS = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
# After SIGTERM or SIGHUP, the seconds allowed for writing the best order. Ctrl-C can be pressed again.
_GRACE_SECONDS = 2.5
# `timeout` and shells signal both a process and its group, so repeats this close together count as one.
_REPEAT_SECONDS = 0.2
_SHOW_CURSOR = "\x1b[?25h"

_keeping = threading.Event()
_heard: list[int] = []


@contextlib.contextmanager
def stopping_on_signals() -> Iterator[None]:
    """For the whole of a process: the handlers stay in place, so that its exit is covered too."""
    reader, writer = socket.socketpair()
    writer.setblocking(False)
    # Python writes each signal's number here at once, even while the main thread is in compiled code.
    signal.set_wakeup_fd(writer.detach())
    for number in _SIGNALS:
        if signal.getsignal(number) is not signal.SIG_IGN:  # as under nohup
            signal.signal(number, lambda *_: None)
    threading.Thread(target=_listen, args=[reader], name="signals", daemon=True).start()
    try:
        yield
    except SystemExit:
        if not _heard:
            raise
    if _heard:
        sys.exit(128 + _heard[0])


@contextlib.contextmanager
def keeping_the_best() -> Iterator[None]:
    """Meanwhile a signal that finds a search running ends only the search, and the command goes on."""
    _keeping.set()
    try:
        yield
    finally:
        _keeping.clear()


def _listen(reader: socket.socket) -> None:
    number = _next_signal(reader)
    _heard.append(number)
    if _keeping.is_set() and stopping.interrupts.call():
        if number == signal.SIGINT:
            _say("Stopping with the best order so far. Press Ctrl-C again to abandon it.")
        time.sleep(_REPEAT_SECONDS)
        reader.setblocking(False)
        with contextlib.suppress(BlockingIOError):
            reader.recv(1024)
        reader.settimeout(None if number == signal.SIGINT else _GRACE_SECONDS - _REPEAT_SECONDS)
        with contextlib.suppress(TimeoutError):
            _next_signal(reader)
    _abandon(number)


def _next_signal(reader: socket.socket) -> int:
    while (number := reader.recv(1)[0]) not in _SIGNALS:
        continue
    return number


def _abandon(number: int) -> NoReturn:
    with stopping.lock:
        _say(f"Interrupted by {signal.Signals(number).name}.")
        stopping.cleanups.call()
        os._exit(128 + number)


def _say(message: str) -> None:
    """Standard error may be a full pipe, or a terminal that has gone; neither may hold up the stop."""

    def write() -> None:
        start = f"{_SHOW_CURSOR}\n" if os.isatty(2) else ""  # progress bars hide the cursor
        with contextlib.suppress(OSError):
            os.write(2, f"{start}{message}\n".encode())

    writer = threading.Thread(target=write, daemon=True)
    writer.start()
    writer.join(0.2)
