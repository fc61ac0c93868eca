"""A program as the judge. It is started once for each question, and never through a shell."""

import contextlib
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
from typing import Any

from peckorder._core import stopping
from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._methods.judged.replies import SKIP, BuiltInJudge, Overdue, Permanent, Reply

_WORDS = {
    **dict.fromkeys(("a", "first", "true"), True),
    **dict.fromkeys(("b", "second", "false"), False),
    **dict.fromkeys(("tie", "null", "none"), None),
}
_FOR_A_PAIR = "a, b, tie, the probability that a is better, or skip"
_FOR_A_LIST = "a JSON array of the items, best first, or skip"


class Program(BuiltInJudge):
    """It reads `{"a": ..., "b": ...}` or `{"items": [...]}`, and prints its answer as its last line."""

    def __init__(self, command: str) -> None:
        try:
            self._arguments = [command] if os.path.isfile(command) else shlex.split(command)
        except ValueError as error:
            raise InputError(f"{option('command')} cannot be split into words ({error})") from error
        if not self._arguments or not shutil.which(self._arguments[0]):
            raise InputError(
                f"{option('command', command)} names no program that can be run. Give a path such as "
                "./judge, or an interpreter and a script, such as 'python judge.py'."
            )

    def preview(self, shown: list[Any], as_list: bool) -> str:
        return json.dumps({"items": shown} if as_list else dict(zip("ab", shown, strict=True)))

    def consult(self, shown: list[Any], as_list: bool, timeout: float | None) -> Reply:
        status, printed = self._run(self.preview(shown, as_list), timeout)
        about = f"a list with {shown[0]!r:.60}" if as_list else f"{shown[0]!r:.60} against {shown[1]!r:.60}"
        if status:
            raise InputError(f"the judge failed with status {status} on {about}.")
        last_line = printed.rpartition("\n")[2].strip()
        word = last_line.strip('"').lower()
        if word == "skip":
            return Reply(SKIP)
        try:
            return Reply(_array(printed) if as_list else _verdict(word))
        except (ValueError, RecursionError):
            wanted = _FOR_A_LIST if as_list else _FOR_A_PAIR
            raise InputError(
                f"the judge printed {last_line!r:.80} for {about}. It must print {wanted}."
            ) from None

    def _run(self, question: str, timeout: float | None) -> tuple[int, str]:
        """With a timeout it gets a process group, so that what a script has started is ended with it."""
        grouped = timeout is not None and sys.platform != "win32"
        try:
            child = subprocess.Popen(
                self._arguments, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=grouped
            )
        except OSError as error:
            raise Permanent(f"{self._arguments[0]}: cannot be started ({error.strerror}).") from error

        def kill() -> None:
            with contextlib.suppress(ProcessLookupError):
                if grouped:
                    os.killpg(child.pid, signal.SIGKILL)
                child.kill()

        with child, stopping.cleanups.including(kill):
            try:
                printed, _ = child.communicate(question.encode() + b"\n", timeout)
            except subprocess.TimeoutExpired:
                kill()
                raise Overdue(timeout or 0) from None
        return child.returncode, printed.decode("utf-8-sig", "replace").strip()


def _verdict(word: str) -> bool | float | None:
    if word in _WORDS:
        return _WORDS[word]
    if not 0 <= float(word) <= 1:
        raise ValueError("not a probability")
    return float(word)


def _array(printed: str) -> list[Any]:
    """It ends the output, and may be spread over lines, of which only the first starts with a bracket."""
    ranking = json.loads(printed[printed.rfind("\n[") + 1 :])
    if not isinstance(ranking, list):
        raise ValueError("not an array")
    return ranking
