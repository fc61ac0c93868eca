"""Sources that are parsed a chunk of rows at a time, and that can be split by a column."""

from abc import abstractmethod
from collections import Counter, deque
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from itertools import starmap

import numpy as np

from peckorder._core.errors import InputError
from peckorder._io.counted_notes import added_up, moved_down
from peckorder._io.options import Options
from peckorder._io.tables.shapes.duels import RowReader, Rows
from peckorder._io.tables.shapes.suspects import name_warnings
from peckorder._io.text.names import twin_warnings
from peckorder._passes.compact_labels import compacted
from peckorder._passes.source import BATCH_ROWS, Batch, Description, Part, Source
from peckorder._passes.spool import SpooledSource, sort_labels
from peckorder._passes.units import Clusters, Voters


class _Account(Description):
    """What a reader found, in a form that can be added to what the readers of other pieces did."""

    def __init__(self, reader: RowReader) -> None:
        vars(self).update(vars(reader.description))
        self.layouts, self.columns, self.cut_rows = reader.layouts, [*reader.columns.items()], reader.cut_rows
        self.bad, self.by_winner, self.why_empty = reader.bad.warnings(), reader.by_winner, reader.why_empty


class TabularSource(SpooledSource):
    # Whether this is all of the input, and not a piece that may well have no rows left.
    whole = True
    _voters: Voters | None = None
    _labels: Sequence[Hashable]

    def __init__(self, options: Options) -> None:
        self.options = options
        self.description = Description("unread")

    @abstractmethod
    def rows(self, reader: RowReader) -> Iterator[Rows]:
        """Read the input from its start."""

    def parsed_labels(self) -> Sequence[Hashable]:
        return self._labels

    def parse(self) -> Iterator[Batch]:
        reader = RowReader(self.options)
        for rows in self.rows(reader):
            yield rows.decided()
            if rows.tied is not None and rows.tied.any():
                yield rows.ties()
        self._labels = reader.items.labels
        self.unranked_settled |= reader.unranked_settled
        self._voters = (
            Voters([file for each in reader.voters for file in each.files]) if reader.voters else None
        )
        self.description = _Account(reader)
        if self.whole:
            self._sum_up([self.description], self._labels)
            self._labels = compacted(self._labels)

    def describe(self, pieces: Sequence[Description]) -> None:
        self._sum_up(pieces, self.labels or ())

    def _sum_up(self, pieces: Sequence[Description], labels: Sequence[Hashable]) -> None:
        super().describe(pieces)
        accounts = [piece for piece in pieces if isinstance(piece, _Account)]
        if not accounts:  # one worker read it all, and has said all
            return
        notes, warnings, bad, rows_before = [], [], [], Counter[str]()
        for account in accounts:
            if account.why_empty and not labels:
                raise InputError(f"{account.why_empty}. That leaves no comparison.")
            notes += account.notes
            warnings += [moved_down(warning, rows_before) for warning in account.warnings]
            bad += [moved_down(warning, rows_before) for warning in account.bad]
            rows_before += account.cut_rows
        by_winner = any(account.by_winner for account in accounts)
        warnings += bad + twin_warnings(labels) + name_warnings(labels, self.options, by_winner)
        told = self.description
        told.layout = "; ".join(dict.fromkeys(layout for account in accounts for layout in account.layouts))
        told.notes, told.warnings = added_up(notes), added_up(warnings)
        self.columns = list(dict(column for account in accounts for column in account.columns).items())

    def units(self) -> Voters | None:
        """The voters, if every file holds ballots."""
        if self.description.comparisons is None:
            return None
        if self._spool is None:  # workers parsed the files, and the ballots stayed with them
            deque(self.parts(), maxlen=0)
        assert self.renumbering is not None
        return self._voters and self._voters.renumbered(self.renumbering)

    def split(self, column: str, cluster: str | None = None) -> tuple[dict[Hashable, Source], Description]:
        """A source for each value of `column`, held in memory, and what there is to say of them all."""
        reader = RowReader(self.options, column, cluster)
        rows, told = self._held(reader), reader.description
        told.warnings += twin_warnings(reader.groups.ids)
        assert rows.groups is not None
        members = np.split(np.argsort(rows.groups, kind="stable"), np.cumsum(np.bincount(rows.groups))[:-1])
        labels = reader.items.labels, reader.clusters.labels
        sources = (_HeldRows(rows.select(each), *labels, cluster, told.layout) for each in members)
        return dict(zip(reader.groups.labels, sources, strict=False)), told

    def clustered(self, column: str) -> Source:
        """The same rows, held in memory, with those that share a value of `column` as one unit."""
        reader = RowReader(self.options, cluster=column)
        rows, told = self._held(reader), reader.description
        source = _HeldRows(rows, reader.items.labels, reader.clusters.labels, column, told.layout)
        told.warnings += source.description.warnings
        source.description, source.columns = told, list(reader.columns.items())
        source.paths = self.paths
        return source

    def _held(self, reader: RowReader) -> Rows:
        """All the rows, with every column filled in, but for `second_won` where some have no sides."""
        chunks = list(self.rows(reader))
        reader.check_not_emptied()
        told = reader.description
        told.warnings += reader.bad.warnings() + twin_warnings(reader.clusters.ids, "clusters")
        told.warnings += name_warnings(reader.items.labels, self.options, reader.by_winner)

        def joined(field: str, blank: object) -> np.ndarray:
            columns = [(len(rows.winners), getattr(rows, field)) for rows in chunks]
            filled = [np.full(count, blank) if column is None else column for count, column in columns]
            return np.concatenate([np.full(0, blank), *filled])

        blanks = dict.fromkeys(Rows._fields, np.int32(0)) | {
            "weights": 1.0,
            "tied": False,
            "second_won": False,
        }
        rows = Rows._make(starmap(joined, blanks.items()))
        return rows._replace(second_won=None) if any(each.second_won is None for each in chunks) else rows


def _by_label(numbers: np.ndarray, all_labels: Sequence[Hashable]) -> tuple[list[Hashable], np.ndarray]:
    """The labels that occur, sorted, and the numbers as places among them."""
    present, ids = np.unique(numbers, return_inverse=True)
    labels, places = sort_labels([all_labels[number] for number in present])
    return labels, places[ids]


class _HeldRows(Source):
    """`items` and `clusters` are the labels of the rows' numbers, and `cluster` is the column, if any."""

    def __init__(
        self,
        rows: Rows,
        items: Sequence[Hashable],
        clusters: Sequence[Hashable],
        cluster: str | None,
        layout: str,
    ) -> None:
        self.labels, ids = _by_label(np.stack(rows[:2]), items)
        winners, losers = ids.reshape(2, -1)
        rows = rows._replace(winners=winners, losers=losers)
        self._batch, self._ties = rows.decided(), rows.ties()
        ties = len(winners) - len(self._batch.winners)
        self.description = Description(layout, ties=ties, warnings=twin_warnings(self.labels))
        rows.count_sides(self.description)
        self._clusters = None
        if cluster:
            assert rows.clusters is not None and rows.weights is not None and rows.tied is not None
            names, numbers = _by_label(rows.clusters, clusters)
            columns = numbers, winners, losers, rows.weights, rows.tied, rows.second_won
            self._clusters = Clusters(cluster, names, *columns)

    def units(self) -> Clusters | None:
        return self._clusters

    def parts(self) -> Iterator[Batch | Part]:
        return (partial(self._slice, start) for start in range(0, len(self._batch.winners), BATCH_ROWS))

    def ties(self) -> Iterator[Batch | Part]:
        return iter([self._ties])

    def _slice(self, start: int) -> Batch:
        winners, losers, weights = self._batch
        rows = slice(start, start + BATCH_ROWS)
        unit = weights is None or np.all(weights[rows] == 1)
        return Batch(winners[rows], losers[rows], None if weights is None or unit else weights[rows])
