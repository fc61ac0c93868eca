"""Several files, or the partitions of a data frame, as one source."""

import copy
import itertools
from collections import deque
from collections.abc import Generator, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io import formats
from peckorder._io.inputs import Input
from peckorder._io.options import Options
from peckorder._io.tables.chunks import Scan
from peckorder._io.tables.containers.frames import NAME, frame_table, replayable
from peckorder._io.tables.containers.table_files import open_table
from peckorder._io.tables.detection import planning
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.shapes.duels import RowReader, Rows
from peckorder._io.tables.shapes.readers import load
from peckorder._io.tables.shapes.tabular import TabularSource
from peckorder._io.tables.table import Table
from peckorder._passes.source import Batch, Source, made
from peckorder._passes.spool import BadCut
from peckorder._passes.units import Voters

_Planned = tuple[Table, Layout]


def joined(inputs: Sequence[Input], options: Options) -> Source:
    runs = [each.file for each in inputs if each.kind == "trec"]
    for each in inputs:
        each.check(options)
        if each.kind != "trec" and (runs or options.depth):
            remedy = "Give only the runs." if runs else f"Leave out {option('depth')}."
            raise InputError(f"{each.file.name}: is not a TREC run. {remedy}")
    if runs:
        from peckorder._io.ballots.trec import Runs

        if options.strip:
            raise InputError(
                f"{runs[0].name}: the ids of a TREC run stay whole. Leave out {option('strip')}."
            )
        return Runs(runs, options)
    if len(inputs) > 1:
        return _Files(inputs, options)
    file, kind = inputs[0].file, inputs[0].kind
    if kind in formats.TABLES:
        table, layout = planned = _planned(open_table(file, kind, options.wanted), options)
        if layout.shape == "duels":  # they are streamed later
            return _Files(inputs, options, planned=planned)
        return load(Scan(table, options), layout)
    source = _Files(inputs, options) if options.strip else formats.load(file, kind, options)
    if kind == "nodelink":
        source.as_table = partial(_Files, inputs, options)
    return source


def of_frame(frame: Any, options: Options) -> Source:
    if not hasattr(frame, "npartitions"):
        frame = replayable(frame)
        table, layout = _planned(frame_table(frame, options.wanted), options)
        return _Frame(frame, options) if layout.shape == "duels" else load(Scan(table, options), layout)
    if options.wanted.shape in (None, "duels") and not (options.wanted.contest or options.wanted.transpose):
        return _Partitions(frame.to_delayed(), options)
    return of_frame(frame.compute(), options)  # ballots are held in memory in any case


def _planned(table: Table, options: Options) -> _Planned:
    return table, planning.plan(table, options)


def _table_rows(
    table: Table, layout: Layout, reader: RowReader, options: Options
) -> Generator[Rows, None, int | None]:
    """Yields the rows. Unless they are duels, returns the number of comparisons that they stand for."""
    if layout.shape != "duels":
        return (yield from _loaded(table.name, load(Scan(table, options), layout), reader))
    if not reader.group:
        table.warnings += planning.group_warnings(table, layout, options)
    yield from reader.rows(table, layout)
    return None


def _loaded(name: str, source: Source, reader: RowReader) -> Generator[Rows, None, int]:
    """Yields a source's rows and ties, and returns the number of comparisons that the rows stand for."""
    if reader.group:
        raise InputError(f"{name}: has no column of duels to group by. Leave out {option('by')}.")
    if reader.cluster:
        raise InputError(f"{name}: has no column of duels to cluster by. Leave out {option('cluster')}.")
    if source.labels is None:
        deque(source.parts(), maxlen=0)  # the labels are known after a pass
    ids = reader.items.numbers(map(str, source.labels or ()))
    if (ids < 0).any():
        raise InputError(f"{name}: {(source.labels or ())[int(ids.argmin())]!r} leaves no name for an item")
    comparisons = 0
    for batch in map(made, source.parts()):
        comparisons += _count(batch)
        yield Rows(ids[batch.winners], ids[batch.losers], batch.weights, None, None)
    for batch in map(made, source.ties()):
        yield Rows(
            ids[batch.winners], ids[batch.losers], batch.weights, np.ones(len(batch.winners), bool), None
        )
    told, joint = source.description, reader.description
    reader.add_layout(told.layout)
    reader.columns |= dict(source.columns)
    reader.unranked_settled |= source.unranked_settled
    if isinstance(units := source.units(), Voters):
        reader.voters.append(units.renumbered(ids))
    joint.add_side_wins(told.side_wins)
    joint.ties += told.ties
    joint.skipped_rows += told.skipped_rows
    joint.notes += [note if note.startswith(name) else f"{name}: {note}" for note in told.notes]
    joint.warnings += told.warnings
    return comparisons if told.comparisons is None else told.comparisons


class _Files(TabularSource):
    """`planned` is the one file as it has been opened already, and serves the first pass."""

    def __init__(
        self, inputs: Sequence[Input], options: Options, whole: bool = True, planned: _Planned | None = None
    ) -> None:
        super().__init__(options)
        self._inputs, self.whole, self._planned = inputs, whole, planned

    def pieces(self, threads: int, cut_text: bool = True) -> list[tuple[Any, ...]]:
        """One piece for all, where comparisons must be counted together, or numbers and text made alike."""
        files, typings = [], set()
        for each in self._inputs:
            if each.kind not in formats.TABLES:
                return super().pieces(threads)
            table = open_table(each.file, each.kind, self.options.wanted)
            layout = planning.plan(table, self.options)
            if layout.shape != "duels":
                return super().pieces(threads)
            typings.add(any(table.holds_text(table.column(side).at) for side in layout.opponents))
            files.append((each, table.parts() if cut_text or each.kind == "parquet" else 0))
        if len(typings) > 1:
            return super().pieces(threads)
        return [(partial(_Files, run, self.options, whole=False),) for run in share_out(files, threads)]

    def rows(self, reader: RowReader) -> Iterator[Rows]:
        # Rows are counted later, unless some stand for many comparisons, as totals of ballots do.
        comparisons, summed, reader.counting = 0, False, len(self._inputs) > 1
        for each in self._inputs:
            kind = "jsonl" if each.kind == "nodelink" and (reader.group or reader.cluster) else each.kind
            if kind in formats.TABLES:
                planned, self._planned = self._planned, None
                if planned is None:
                    planned = _planned(open_table(each.file, kind, self.options.wanted), self.options)
                rows = _table_rows(*planned, reader, self.options)
            else:
                rows = _loaded(each.file.name, formats.load(each.file, each.kind, self.options), reader)
            try:
                count = yield from rows
            except InputError as error:
                if each.file.span is None or each.kind == "parquet":
                    raise
                raise BadCut(str(error)) from error
            comparisons += count or 0
            summed = summed or count is not None
        if summed:
            reader.description.comparisons = comparisons + reader.duels
        if 0 < len(reader.voters) < len(self._inputs):
            reader.voters.clear()
            reader.description.notes.append(
                "only some files hold ballots, so errors and resamples take each pair of a ballot as a game"
            )


class _Frame(TabularSource):
    def __init__(self, frame: Any, options: Options, name: str = NAME) -> None:
        super().__init__(options)
        self._frame, self._name, self.whole = frame, name, name == NAME

    def rows(self, reader: RowReader) -> Iterator[Rows]:
        table = frame_table(self._frame, self.options.wanted, self._name)
        if (yield from _table_rows(*_planned(table, self.options), reader, self.options)) is not None:
            raise InputError(
                f"{self._name}: does not hold duels. State its shape, or compute the frame first."
            )


class _Partitions(TabularSource):
    """A Dask data frame. One partition at a time is computed, where it is read."""

    def __init__(self, partitions: list[Any], options: Options) -> None:
        super().__init__(options)
        self._partitions = partitions

    def pieces(self, threads: int, cut_text: bool = True) -> list[tuple[Any, ...]]:
        return [
            (partial(_Frame, options=self.options, name=f"{NAME}, partition {number}"), partition)
            for number, partition in enumerate(self._partitions)
        ]

    def rows(self, reader: RowReader) -> Iterator[Rows]:
        for make, partition in self.pieces(threads=1):
            yield from make(partition.compute()).rows(reader)


def _count(batch: Batch) -> int:
    return int((batch.winners != batch.losers).sum())


def share_out(files: Sequence[tuple[Input, int]], threads: int) -> list[list[Input]]:
    """Runs of about equal size, from files that each have so many parts (0 if they cannot be divided).

    A run has one numbering. Were each part to have its own, most labels would be numbered many times.
    """
    sizes = [max(1, each.file.size()) for each, _ in files]
    share, before = sum(sizes) / threads, 0
    runs: list[list[Input]] = [[] for _ in range(threads)]
    for (each, count), size in zip(files, sizes, strict=True):
        parts = max(1, count)
        # A part goes to the run in which its middle lies.
        homes = [int((before + size * (part + 0.5) / parts) / share) for part in range(parts)]
        for home, found in itertools.groupby(range(parts), homes.__getitem__):
            taken = list(found)
            runs[home].append(each if len(taken) == parts else _part(each, range(taken[0], taken[-1] + 1)))
        before += size
    return [run for run in runs if run]


def _part(whole: Input, span: range) -> Input:
    part = copy.copy(whole)
    part.file = copy.copy(whole.file)
    part.file.span = span
    return part
