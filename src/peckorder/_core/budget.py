"""A run's memory budget: how much state it may hold, how much it holds, and the most that it has held."""

import contextlib
import math
from collections.abc import Iterator

from peckorder._core.errors import InputError
from peckorder._core.option_names import option


class Budget:
    """Sizes are bytes. `given` says that the user set the limit; if not, it is a share of the machine's."""

    def __init__(self, limit: float = math.inf, given: bool = False) -> None:
        self.limit, self.given = limit, given
        self.peak = 0
        self._reserved = 0

    @property
    def spare(self) -> float:
        return self.limit - self._reserved

    def require(self, nbytes: float, task: str, alternative: str = "") -> None:
        """Refuse unless this much fits beside what is reserved. `alternative` names a leaner option."""
        if nbytes > self.spare:
            needed = math.ceil(nbytes) + self._reserved
            raise InputError(
                f"{task} needs at least {needed:,} bytes for this input, but the memory budget is "
                f"{self.limit:,}. Give {option('memory', f'{math.ceil(needed / 1000)}KB')} or more"
                + (f", or use {alternative}." if alternative else ".")
            )

    @contextlib.contextmanager
    def reserve(self, nbytes: int) -> Iterator[None]:
        """Count this much as held until the block ends."""
        self.keep(nbytes)
        try:
            yield
        finally:
            self._reserved -= nbytes

    def keep(self, nbytes: int) -> None:
        """Count this much as held until the run ends."""
        self._reserved += nbytes
        self.note_peak(0)

    def note_peak(self, nbytes: int) -> None:
        """Record that this much was held for a moment, beside what is reserved."""
        self.peak = max(self.peak, int(self._reserved + nbytes))
