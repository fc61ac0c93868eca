"""Labelled rows are parsed once: the first pass numbers the labels and keeps the rows in a binary file."""

import copy
from abc import abstractmethod
from collections import deque
from collections.abc import Hashable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.orders import ranks_of
from peckorder._core.scratch import ScratchFile, StoredArray
from peckorder._passes.compact_labels import CompactLabels, compacted
from peckorder._passes.source import Batch, Description, Part, Source, Ties


class Spool:
    """Batches in a temporary file, each with its ids in the narrowest type that holds them."""

    def __init__(self) -> None:
        self._file = ScratchFile()
        self._batches: list[tuple[StoredArray, StoredArray, StoredArray | None]] = []

    def append(self, batch: Batch) -> None:
        if not len(batch.winners):
            return
        id_type = np.min_scalar_type(max(batch.winners.max(), batch.losers.max()))
        winners, losers = (self._file.append(ids.astype(id_type)) for ids in batch[:2])
        self._batches.append(
            (winners, losers, None if batch.weights is None else self._file.append(batch.weights))
        )

    def parts(self, renumbering: Any) -> Iterator[Part]:
        return (partial(_load, renumbering, *stored) for stored in self._batches)


def _load(
    renumbering: np.ndarray, winners: StoredArray, losers: StoredArray, weights: StoredArray | None
) -> Batch:
    return Batch(winners[:], losers[:], None if weights is None else weights[:]).renumbered(renumbering)


class BadCut(InputError):
    """Lines cut from a text could not be read. Only reading it whole shows whether the cut was at fault."""


class SpooledSource(Source):
    """A source that is parsed once and replayed from a spool. Its items are numbered in label order."""

    _spool: Spool | None = None
    _tie_spool: Spool | None = None

    @abstractmethod
    def parse(self) -> Iterator[Batch]:
        """Read the input from its start, numbering labels from 0 as they appear. Ties come as `Ties`."""

    @abstractmethod
    def parsed_labels(self) -> Sequence[Hashable]:
        """The labels by the numbers that `parse` gave them."""

    def pieces(self, threads: int, cut_text: bool = True) -> list[tuple[Any, ...]]:
        """For a cluster: makers of sources that hold the input between them, and any Dask value they take.

        With `cut_text`, a piece may be some lines of a file, and its parsing may raise `BadCut`.
        """
        return [(partial(copy.deepcopy, self),)]

    def describe(self, pieces: Sequence[Description]) -> None:
        """Take in what was said of each piece, once the labels are known."""
        counts = [piece.comparisons for piece in pieces if piece.comparisons is not None]
        self.description = Description(
            "; ".join(dict.fromkeys(piece.layout for piece in pieces)),
            sum(piece.ties for piece in pieces),
            sum(piece.skipped_rows for piece in pieces),
            sum(counts) if counts else None,
            list(dict.fromkeys(note for piece in pieces for note in piece.notes)),
            list(dict.fromkeys(warning for piece in pieces for warning in piece.warnings)),
        )
        for piece in pieces:
            self.description.add_side_wins(piece.side_wins)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_spool": None, "_tie_spool": None}

    def parts(self) -> Iterator[Batch | Part]:
        if self._spool is None:
            spool, discovering = Spool(), self.labels is None
            self._tie_spool = None
            for batch in self.parse():
                if isinstance(batch, Ties):
                    self._tie_spool = self._tie_spool or Spool()
                    self._tie_spool.append(batch)
                    continue
                spool.append(batch)
                if discovering:
                    yield batch
            self.labels, self.renumbering = sort_compactly(self.parsed_labels())
            self._spool = spool
            if discovering:  # otherwise a cluster found the labels, and this pass must use the final ids
                return
        yield from self._spool.parts(self.renumbering)

    def ties(self) -> Iterator[Batch | Part]:
        if self._spool is None:
            deque(self.parts(), maxlen=0)
        return self._tie_spool.parts(self.renumbering) if self._tie_spool else iter(())


def sort_labels(labels: Sequence[Hashable]) -> tuple[list[Hashable], np.ndarray]:
    """The labels in an order that ignores their arrival, and each one's place in it."""
    try:
        order = sorted(range(len(labels)), key=labels.__getitem__)  # type: ignore[arg-type]
    except TypeError:  # labels of several types
        order = sorted(range(len(labels)), key=lambda i: (type(labels[i]).__name__, repr(labels[i])))
    return [labels[i] for i in order], ranks_of(np.array(order, np.int64))


def sort_compactly(labels: Sequence[Hashable]) -> tuple[Sequence[Hashable], np.ndarray]:
    """The same, in far less memory and time where the labels are very many."""
    if not isinstance(labels := compacted(labels), CompactLabels):
        return sort_labels(labels)
    order = labels.order()
    return labels.take(order), ranks_of(order)
