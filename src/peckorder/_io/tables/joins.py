"""Names that are made of several columns."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from peckorder._io.tables.arrow_cells import distinct_cells, joint_numbers, text_array
from peckorder._io.tables.cells import text_of
from peckorder._io.tables.column import Column
from peckorder._io.text.names import is_error

if TYPE_CHECKING:
    from peckorder._io.tables.table import Table

_Strip = Callable[[str], str] | None


class JoinedColumn(Column):
    """`a+b` joins the cells, and `a&b` is a team, in any order."""

    def __init__(self, table: "Table", at: int, heading: str, members: list[Column], team: bool) -> None:
        super().__init__(table, at, heading)
        self._members, self._team = members, team

    @property
    def name(self) -> str:
        return self.heading

    @property
    def parts(self) -> list[Column]:
        return [part for member in self._members for part in member.parts]

    @cached_property
    def cells(self) -> list[str]:
        return [*map(self._joined, zip(*(member.cells for member in self._members), strict=True))]

    def array(self, arrays: dict[int, pa.Array], strip: _Strip) -> pa.Array:
        """Its cells in a chunk that holds its parts. Each combination of them is joined once.

        A team's members are stripped first, since they are then sorted.
        """
        members = [distinct_cells(array_of(member, arrays, strip)) for member in self._members]
        if strip and self._team:
            members = [([strip(text_of(cell)) for cell in cells], indices) for cells, indices in members]
        joint = joint_numbers([indices for _, indices in members], len(members[0][1]))
        rows = np.unique(joint, return_index=True)[1]
        texts = (np.array([*map(text_of, cells)], object)[indices[rows]] for cells, indices in members)
        return text_array([*map(self._joined, zip(*texts, strict=True))], joint)

    def _joined(self, cells: tuple[str, ...]) -> str:
        filled = [cell for cell in cells if cell]
        return next(filter(is_error, filled), " & ".join(sorted(filled)) if self._team else " ".join(filled))


def array_of(column: Column, arrays: dict[int, pa.Array], strip: _Strip) -> pa.Array:
    return column.array(arrays, strip) if isinstance(column, JoinedColumn) else arrays[column.at]
