"""A row for each duel. Rows are streamed: names are numbered, outcomes read, and every row checked."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.options import BadRows, Options
from peckorder._io.tables.cells import is_missing, to_points
from peckorder._io.tables.chunks import Chunk, Scan
from peckorder._io.tables.column import Column
from peckorder._io.tables.headings import Role
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.levels import Levels
from peckorder._io.tables.shapes.codings import FIRST, SECOND, TIE, UNPLAYED
from peckorder._io.tables.shapes.name_index import IndexedNumbering
from peckorder._io.tables.shapes.outcomes import Outcomes
from peckorder._io.tables.table import Table
from peckorder._io.text.names import Numbering
from peckorder._passes.source import Batch, Description, Ties
from peckorder._passes.units import Voters

# With more items than this, a chunk's dictionary of names is too long to save any work.
_MOST_DICTIONARY_ITEMS = 3_000


class Rows(NamedTuple):
    """Checked rows. `tied` is None where the layout has no ties, and `groups` where it has no groups.

    `clusters` are None unless asked for, and `second_won` unless the rows have a first side and a second.
    """

    winners: np.ndarray
    losers: np.ndarray
    weights: np.ndarray | None
    tied: np.ndarray | None
    groups: np.ndarray | None
    clusters: np.ndarray | None = None
    second_won: np.ndarray | None = None

    def select(self, which: np.ndarray) -> "Rows":
        rows = np.flatnonzero(which) if which.dtype == bool else which
        return Rows._make(None if column is None else column.take(rows) for column in self)

    def ties(self) -> Ties:
        return Ties(*self.select(np.zeros(0, np.int64) if self.tied is None else self.tied)[:3])

    def decided(self) -> Batch:
        return Batch(*(self.select(~self.tied) if self.tied is not None and self.tied.any() else self)[:3])

    def reversed(self) -> "Rows":
        second_won = None if self.second_won is None else ~self.second_won
        return self._replace(winners=self.losers, losers=self.winners, second_won=second_won)

    def count_sides(self, told: Description) -> None:
        if self.second_won is not None and self.tied is not None:
            told.count_sides(self.second_won, self.weights, ~self.tied & (self.winners != self.losers))


class RowReader:
    """Reads any number of tables into one numbering and one description."""

    # Whether each row's number in its table is given as its group, so that its other cells can be found.
    tracing = False

    def __init__(self, options: Options, group: str | None = None, cluster: str | None = None) -> None:
        self.items, self.groups, self.clusters = IndexedNumbering(options.strip), Numbering(), Numbering()
        # The voters of each file of ballots, by this reader's numbers.
        self.voters: list[Voters] = []
        self.unranked_settled = False
        self.bad = BadRows(options.skip_bad_rows)
        self.description = Description("")
        self.group, self.cluster = group, cluster
        # Whether some table has a column of winners, where a word such as "tie" would be taken for a name.
        self.by_winner = False
        # The decided duels between different items, which are counted only if asked for.
        self.counting, self.duels = False, 0
        # Each heading, and whether its column was read.
        self.columns: dict[str, bool] = {}
        # Why a table gave no rows, though it had some.
        self.why_empty: str | None = None
        # Each table's layout; and by its name, the rows of a table that was cut from a longer text.
        self.layouts: list[str] = []
        self.cut_rows: Counter[str] = Counter()
        self._options, self._tried = options, IndexedNumbering(options.strip)

    def rows(self, table: Table, layout: Layout) -> Iterator[Rows]:
        scan, reverse = Scan(table, self._options, self.bad), self._options.reverse
        duels = _Duels(scan, layout, self.group, self.cluster)
        self.add_layout(duels.described(reverse))
        self.by_winner = self.by_winner or bool(layout.winner)

        def varied() -> list[int]:
            return [side.at for side in duels.sides] if len(self.items.ids) > _MOST_DICTIONARY_ITEMS else []

        for chunk in scan.chunks(duels.columns, varied=varied):
            if table.cut:
                self.cut_rows[table.name] += len(chunk.kept)
            duels.drop_unplayed(chunk)
            if self.bad.skipping or not chunk.kept.all():
                # A trial run, so that names seen only in rows that are left out do not become items.
                duels.rows(chunk, self._tried, Numbering(), Numbering())
            kept = chunk if chunk.kept.all() else chunk.only_kept()
            numbers = chunk.first_row + np.flatnonzero(chunk.kept) if self.tracing else None
            rows = duels.rows(kept, self.items, self.groups, self.clusters, numbers)
            self.description.ties += duels.count_ties(rows)
            if self.counting:
                winners, losers, _ = rows.decided()
                self.duels += int(np.count_nonzero(winners != losers))
            rows = rows.reversed() if reverse else rows
            rows.count_sides(self.description)
            yield rows
        scan.tell(self.description)
        self.columns |= scan.columns_read()
        self.why_empty = self.why_empty or scan.why_empty()

    def add_layout(self, layout: str) -> None:
        if f"; {layout}; " not in f"; {self.description.layout}; ":
            self.layouts.append(layout)
            self.description.layout = "; ".join(self.layouts)

    def check_not_emptied(self) -> None:
        if self.why_empty and not self.items.ids:
            raise InputError(f"{self.why_empty}. That leaves no comparison.")


class _Duels:
    """The columns of one table, by their roles."""

    def __init__(self, scan: Scan, layout: Layout, group: str | None, cluster: str | None) -> None:
        self._scan, table = scan, scan.table
        self.sides = [*map(table.column, layout.opponents)]
        self._scores, self._wins = ([*map(table.column, pair)] for pair in (layout.scores, layout.wins))
        self._outcome, self._weight, self._group, self._cluster = (
            table.column(name) if name else None for name in (layout.outcome, layout.weight, group, cluster)
        )
        self._levels = Levels(layout.levels) if layout.levels else None
        self._tie_counts = _tie_counts(table) if self._wins else []
        roles = (
            *self.sides,
            self._outcome,
            *self._scores,
            *self._wins,
            *self._tie_counts,
            self._weight,
            self._group,
            self._cluster,
        )
        self.columns = [column for column in roles if column]
        if twice := next((column for column in self.columns if self.columns.count(column) > 1), None):
            raise InputError(f"{table.name}: one column is given two roles: {twice}. Name others.")
        if compound := next((side for side in self.sides if side.at in table.compound), None):
            raise InputError(
                f"{table.name}: column {compound} holds lists or truths, not names. Name another."
            )
        first, second = self.sides
        self._outcomes = Outcomes(first, second, self._outcome, layout.outcomes) if self._outcome else None

    def described(self, reverse: bool) -> str:
        first, second = self.sides
        if self._outcomes:
            coding = self._outcomes.coding
            legend = f": {coding.legend}" if coding else ""
            text = f"{first} against {second}, outcome in {self._outcome}{legend}"
        elif self._scores or self._wins:
            ours, theirs = self._scores or self._wins
            text = f"{first} against {second}, {'scores' if self._scores else 'wins'} {ours} and {theirs}"
        else:
            text = f"winner {second}, loser {first}" if reverse else f"winner {first}, loser {second}"
        if self._weight:
            text += f", weight {self._weight}"
        return f"{text}, reversed" if reverse else text

    def count_ties(self, rows: Rows) -> int:
        """Rows, unless a column counts them."""
        if self._tie_counts and rows.weights is not None:
            return math.ceil(rows.weights[rows.tied].sum())
        return 0 if rows.tied is None else int(np.count_nonzero(rows.tied))

    def drop_unplayed(self, chunk: Chunk) -> None:
        """Rows with no result at all, as fixtures have before they are played."""
        if self._outcome and self._outcomes:
            column, share = self._outcome, self._outcomes.share
            unplayed = chunk.where(column, lambda cell: share(cell) == UNPLAYED)
            if unplayed.any():  # a side may be called 'NA'
                names = Numbering()
                first, second, named = (chunk.convert(c, names.numbers) for c in (*self.sides, column))
                unplayed &= (named < 0) | ((named != first) & (named != second))
        elif self._scores or self._wins:
            column, other = self._scores or self._wins
            unplayed = chunk.where(column, self._is_no_score)
            if unplayed.any():
                unplayed &= chunk.where(other, self._is_no_score)
        else:
            return
        if unplayed.any():
            chunk.drop_empty(self.columns)
            self._scan.drop_unplayed(chunk, unplayed, column)

    def _is_no_score(self, cell: object) -> bool:
        return is_missing(cell) and cell not in (self._levels or ())

    def rows(
        self,
        chunk: Chunk,
        items: IndexedNumbering,
        group_names: Numbering,
        cluster_names: Numbering,
        groups: np.ndarray | None = None,
    ) -> Rows:
        first, second = self._numbered_sides(chunk, items)
        weights = clusters = None
        if self._group:
            groups = chunk.convert(self._group, group_names.numbers)
            chunk.refuse(groups < 0, self._group, "Name the row's group.")
        if self._cluster:
            clusters = chunk.convert(self._cluster, cluster_names.numbers)
            chunk.refuse(clusters < 0, self._cluster, "Name the row's cluster.")
        if self._weight:
            weights = chunk.weights(self._weight)
        rows = Rows(first, second, weights, None, groups, clusters)
        if self._wins:
            counts = [chunk.weights(column, to_points) for column in self._wins]
            ties = sum(
                (chunk.weights(column, to_points) for column in self._tie_counts), np.zeros(len(first))
            )
            return _both_ways(rows, [*counts, ties], chunk.kept)
        if self._outcome or self._scores:
            shares = self._by_scores(chunk) if self._scores else self._by_outcome(chunk, first, second, items)
            if self._outcomes and self._outcomes.coding and self._outcomes.coding.fractional:
                return _both_ways(rows, [shares, 1 - shares], chunk.kept)
            # Swaps the sides without branching, as outcomes are too random for that to be quick.
            swapped = shares != FIRST
            swap = (first ^ second) * swapped
            rows = Rows(first ^ swap, second ^ swap, weights, shares == TIE, groups, clusters, swapped)
        return rows if chunk.kept.all() else rows.select(chunk.kept)

    def _numbered_sides(self, chunk: Chunk, items: IndexedNumbering) -> list[np.ndarray]:
        numbered = [
            items.column_numbers(array) if items.suits(array) else chunk.convert(side, items.numbers)
            for side, array in ((side, chunk.arrays[side.at]) for side in self.sides)
        ]
        if any(ids.min(initial=0) < 0 for ids in numbered):
            chunk.drop_empty(self.columns)
            for side, ids in zip(self.sides, numbered, strict=True):
                chunk.refuse(ids < 0, side, "Give the item a name, or remove the row.")
        # A flow network may have an arc from 'source' to 'target'.
        arc = [column.words for column in self.columns] == [("source",), ("target",)]
        if not arc and all(items.find(side.heading) is not None for side in self.sides):
            chunk.refuse_repeated_header(self.columns)
        return numbered

    def _by_scores(self, chunk: Chunk) -> np.ndarray:
        parse, sign = (self._levels.place, -1) if self._levels else (to_points, 1)
        ours, theirs = both = [sign * chunk.numbers(column, parse) for column in self._scores]
        remedy = f"Add it to {option('levels')}." if self._levels else "A score must be a number."
        for column, scores in zip(self._scores, both, strict=True):
            chunk.refuse(~np.isfinite(scores), column, remedy)
        return (ours > theirs) + TIE * (ours == theirs)

    def _by_outcome(
        self, chunk: Chunk, first: np.ndarray, second: np.ndarray, items: Numbering
    ) -> np.ndarray:
        column, outcomes = self._outcome, self._outcomes
        assert column and outcomes
        # A word for a game that was not played is left only where it names a side.
        shares = chunk.each(
            column, lambda cell: math.nan if (share := outcomes.share(cell)) == UNPLAYED else share
        )
        if any(_item_named(cell, outcomes, items) >= 0 for cell in chunk.distinct(column)[0]):
            named = chunk.each(column, lambda cell: _item_named(cell, outcomes, items), np.int32)
            by_name = np.where(named == first, FIRST, np.where(named == second, SECOND, np.nan))
            clash = (abs(shares - by_name) > 0) & (first != second)
            chunk.refuse(clash, column, "That is both an outcome and the name of a side; rename the item.")
            shares = np.where(np.isnan(shares), by_name, shares)
        chunk.refuse(
            np.isnan(shares),
            column,
            f"Write {self.sides[0]}, {self.sides[1]}, 'tie' or the winner's name, "
            f"or say what each code means with {option('outcomes')}.",
        )
        return shares


def _tie_counts(table: Table) -> list[Column]:
    """Beside the sides' wins, a column such as 'draws' or 'winner_tie' counts their ties."""
    return [
        column
        for column in table.columns
        if column.says(Role.TIE) and column.numeric
        if column.says_only(Role.TIE, "winner", "is", "n", "num", "count", "both", "bad", "bothbad")
    ]


def _item_named(cell: object, outcomes: Outcomes, items: Numbering) -> int:
    """The number of the item that an outcome names, or one that no side has."""
    found = None if outcomes.is_code(cell) else items.find(cell)
    return -2 if found is None else found


def _both_ways(rows: Rows, amounts: list[np.ndarray], kept: np.ndarray) -> Rows:
    """From the first side's wins, the second side's and perhaps the ties, a row for each that is above 0."""
    first, second, weights, _, groups, clusters, _ = rows
    kinds = len(amounts)
    weighed = np.stack(amounts, axis=1) * (1.0 if weights is None else weights[:, None])
    spread = Rows(
        np.stack([first, second, first][:kinds], axis=1).ravel(),
        np.stack([second, first, second][:kinds], axis=1).ravel(),
        weighed.ravel(),
        np.tile([False, False, True][:kinds], len(first)),
        None if groups is None else groups.repeat(kinds),
        None if clusters is None else clusters.repeat(kinds),
        np.tile([False, True, False][:kinds], len(first)),
    )
    return spread.select((weighed > 0).ravel() & kept.repeat(kinds))
