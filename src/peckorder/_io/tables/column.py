"""A column of a table, and what its heading and its first cells show about it."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from peckorder._core.phrases import first_few
from peckorder._io.tables.cells import is_date, stands_for_nothing, to_measurement, to_place
from peckorder._io.tables.framing import Framing, framing_of
from peckorder._io.tables.headings import Role, Vocabulary, Words, words_of
from peckorder._io.tables.layouts import plain

if TYPE_CHECKING:
    from peckorder._io.tables.table import Table

# Most names can be told from numbers and dates at a glance.
_WORDED = re.compile(r"(?!true$|false$)[^\W\d½]", re.I)


class Column:
    """Evidence is gathered from the table's head when it is first asked for."""

    def __init__(self, table: "Table", at: int, heading: str) -> None:
        self.table, self.at, self.heading = table, at, heading.strip()
        self.subheading = table.subheadings[at].strip() if 0 <= at < len(table.subheadings) else ""

    @property
    def parts(self) -> list["Column"]:
        """The table's own columns that its cells come from."""
        return [self]

    def __str__(self) -> str:
        return repr(self.heading[:60]) if self.heading else f"column {self.at + 1}"

    @property
    def name(self) -> str:
        """What to call it in an option."""
        typable = self.heading.isprintable() and 0 < len(self.heading) <= 60 and self.heading[0] != "-"
        return self.heading if typable and len(self.table.headed_by(self.heading)) == 1 else str(self.at + 1)

    @cached_property
    def all_words(self) -> Words:
        return words_of(self.heading) if self.table.headed else ()

    @cached_property
    def firm_words(self) -> Words:
        return words_of(self.heading, firm=True) if self.table.headed else ()

    @property
    def words(self) -> Words:
        return self.firm_words if self.table.firm else self.all_words

    def says(self, role: Vocabulary) -> bool:
        """Whether a word of the heading has this role."""
        return any(word in role for word in self.words)

    def says_only(self, role: Vocabulary, *others: str) -> bool:
        return bool(self.words) and all(word in role or word in others for word in self.words)

    def is_called(self, role: Vocabulary) -> bool:
        """Whether the whole heading has it."""
        return plain(self.heading) in role

    @property
    def names_items(self) -> bool:
        """Not 'MetricName' or 'file_name'; nor a corner such as 'Models:', which is about the columns."""
        return self.says(Role.ITEM) and not (
            self.says(Role.METRIC | Role.TASK | Role.ROUND) or self.heading.endswith("s:")
        )

    @property
    def only_picks(self) -> bool:
        """As 'most liked' does; but 'most preferred' names a winner."""
        return self.says(Role.PICK) and Role.OUTCOME.keys() & self.words <= Role.PICK.keys()

    def preference(self, role: Vocabulary) -> int:
        return min((role[word] for word in self.words if word in role), default=len(role))

    @cached_property
    def cells(self) -> list[str]:
        return self.table.head(self.at)

    @cached_property
    def counts(self) -> Counter[str]:
        """How often each value occurs, leaving out the cells that stand for none."""
        counts = Counter(self.cells)
        return Counter({cell: n for cell, n in counts.items() if not stands_for_nothing(cell)})

    @cached_property
    def filled(self) -> int:
        return self.counts.total()

    def share(self, test: Callable[[str], object]) -> float:
        """The share of the filled cells that pass a test."""
        return sum(n for cell, n in self.counts.items() if test(cell)) / max(1, self.filled)

    def share_among(self, others: Sequence["Column"]) -> float:
        """The share of the filled cells that are also in one of the others, in the same row."""
        rows = zip(self.cells, *(other.cells for other in others), strict=True)
        return sum(cell in row and cell in self.counts for cell, *row in rows) / max(1, self.filled)

    @cached_property
    def numbers(self) -> dict[str, float]:
        """The values that are numbers."""
        comma = self.table.decimal_comma
        values = {cell: to_measurement(cell, comma) for cell in self.counts if not _WORDED.match(cell)}
        return {cell: value for cell, value in values.items() if math.isfinite(value)}

    @cached_property
    def usual_numbers(self) -> list[float]:
        """By size, without the largest hundredth, which may be slips of the pen."""
        found = sorted((self.numbers[cell] for cell in self.cells if cell in self.numbers), key=abs)
        return found[: len(found) - len(found) // 100]

    @cached_property
    def numeric(self) -> bool:
        return self.share(self.numbers.__contains__) >= 0.5

    @cached_property
    def framing(self) -> Framing | None:
        """Cells that are headings, as 'Option 2' may be, are names."""
        framing = None if self.numeric else framing_of(self.counts)
        return None if framing and all(map(self.table.headed_by, self.counts)) else framing

    @property
    def framed_as_result(self) -> bool:
        """As 'Ranked 1' is. Cells such as 'Project 4' are more likely names."""
        return bool(
            self.framing and (Role.PLACE | Role.ORDER | Role.MARK).keys() & words_of(" ".join(self.framing))
        )

    @cached_property
    def dated(self) -> bool:
        return self.share(is_date) >= 0.5

    @property
    def textual(self) -> bool:
        return bool(self.filled) and not (self.numeric or self.dated or self.at in self.table.compound)

    @property
    def unique(self) -> bool:
        return len(self.counts) == self.filled

    @property
    def constant(self) -> bool:
        """Whether it comes from the name of a folder."""
        return self.at in self.table.constants

    @cached_property
    def identifying(self) -> bool:
        """Whether it seems to number or date the rows, and so to measure nothing."""
        if self.dated or self.constant or self.at == self.table.row_names:
            return True
        words = self.firm_words
        if self.all_words[-1:] == ("id",) or "timestamp" in self.all_words:
            return True
        values = [self.numbers.get(cell, math.nan) for cell in self.cells if cell]
        rising = all(a.is_integer() and a < b for a, b in itertools.pairwise(values))
        if self.table.headed and all(word in Role.SERIAL for word in words):
            # Over places such as '2nd choice', Time is an item.
            placed = words == ("time",) and self.share(lambda cell: to_place(cell) > 0) > 0.5
            return (rising or min(self.numbers.values()) >= 1000) if self.numeric else not placed
        return self.at == 0 and rising and len(values) > len(self.table.headings)


def listed(columns: Sequence[Column], most: int = 30) -> str:
    return first_few(columns, most)


def specification(columns: Sequence[Column]) -> tuple[str, ...]:
    """A short way to pick these columns: by numbers and ranges."""
    runs: list[list[int]] = []
    for column in columns:
        if runs and runs[-1][1] == column.at:
            runs[-1][1] += 1
        else:
            runs.append([column.at + 1] * 2)
    return tuple(str(first) if first == last else f"{first}-{last}" for first, last in runs)
