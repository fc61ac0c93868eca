"""What a proposal reads from a table's first rows, in one form for every shape."""

from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from peckorder._core.errors import InputError
from peckorder._io.options import Options
from peckorder._io.tables.chunks import Scan, judge_by_wanted_rows
from peckorder._io.tables.column import Column
from peckorder._io.tables.conditions import Condition
from peckorder._io.tables.detection.evidence import Proposal
from peckorder._io.tables.shapes.readers import neighbours
from peckorder._io.tables.table import HeadOf, Table

if TYPE_CHECKING:
    from peckorder._io.tables.shapes.grids import GridColumns


class Reading(NamedTuple):
    items: list[str]
    wins: Counter[tuple[str, str]]
    ties: Counter[tuple[str, str]]
    bad_rows: int = 0


class Trial:
    """The rows are read only when a check asks for them."""

    def __init__(self, table: Table, proposal: Proposal, options: Options) -> None:
        self.table, self.proposal, self.layout, self.options = table, proposal, proposal.layout, options
        self.stated = options.wanted.shape is not None and self.layout.transpose == options.wanted.transpose
        self.sides = [*map(table.column, self.layout.opponents)] if self.layout.shape == "duels" else []

    @cached_property
    def unused(self) -> list[Column]:
        table, layout = self.table, self.layout
        named = [*map(table.column, layout.named), *(table.pick(layout.picked) if layout.picked else ())]
        used = {part for column in named for part in column.parts}
        return [column for column in table.columns if column not in used]

    @cached_property
    def grid(self) -> "GridColumns":
        from peckorder._io.tables.shapes.grids import grid_columns

        return grid_columns(self.table, self.layout)

    def changed(self, more: dict[str, Any] | None = None, **fields: Any) -> Proposal:
        """The proposal with more keywords, or with other fields in its layout."""
        more = {**self.proposal.more, **(more or {})}
        return self.proposal._replace(layout=replace(self.layout, **fields), more=more)

    @cached_property
    def reading(self) -> Reading:
        """Empty if the layout cannot be followed."""
        where = tuple(map(Condition.parsed, self.proposal.more.get("where", ())))
        reverse = self.options.reverse or "reverse" in self.proposal.more
        options = Options(reverse=reverse, skip_bad_rows=True, where=where, strip=self.options.strip)
        scan = Scan(HeadOf(self.table), options)
        try:
            self.layout.check()
            judge_by_wanted_rows(scan.table, where)
            labels, rows = neighbours(scan, self.layout)
        except InputError:
            return Reading([], Counter(), Counter())
        names = np.array([*map(str, labels)], object)
        sides = ((names[each.winners], names[each.losers]) for each in (rows.decided(), rows.ties()))
        wins, ties = (Counter(zip(*pair, strict=True)) for pair in sides)
        return Reading(list(names), wins, ties, scan.bad.count)

    def difference_from(self, other: "Trial") -> float:
        """The share of the comparisons that only one of the two reads."""
        ours, theirs = (each.reading.wins + each.reading.ties for each in (self, other))
        return max((ours - theirs).total(), (theirs - ours).total()) / max(1, ours.total())
