"""Folding a source's parts into a summary: the work of a pass, on whichever thread or worker does it."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any, NamedTuple, Protocol, Self, TypeVar

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._core.randomness import mix
from peckorder._passes.source import Batch, Part, Source, Ties, made
from peckorder._passes.tiles import Tile, TiledSource


class Summary(Protocol):
    """Something folded from batches, with the same outcome however they are ordered or shared out.

    It may also have `update_tile(tile)`; otherwise tiles reach it as batches. Tied pairs reach it only if it
    has `update_ties(batch)`, and a summary of ties alone has that in place of `update`.
    """

    @property
    def nbytes(self) -> int: ...

    def update(self, batch: Batch) -> None: ...

    def merge(self, other: Self) -> None: ...


S = TypeVar("S", bound=Summary)
AnyPart = Batch | Callable[[], Batch | Tile]


class Read(NamedTuple):
    """How many rows were read, and the sum of their hashes if that was asked for."""

    rows: int = 0
    fingerprint: int = 0

    def plus(self, other: "Read") -> "Read":
        return Read(self.rows + other.rows, (self.fingerprint + other.fingerprint) % 2**64)


def parts_of(source: Source) -> Iterator[AnyPart]:
    return source.tiles() if isinstance(source, TiledSource) else source.parts()


def parts_for(summary: Any, source: Source) -> Iterator[AnyPart]:
    """The decided rows, the ties or both: whichever the summary takes."""
    if hasattr(summary, "update"):
        yield from parts_of(source)
    if hasattr(summary, "update_ties") and source.description.ties:
        yield from (partial(_as_ties, part) for part in source.ties())


def _as_ties(part: Batch | Part) -> Ties:
    return Ties(*made(part))


def feed(summary: Any, piece: Batch | Tile) -> None:
    if isinstance(piece, Batch):
        summary.update(piece)
    elif hasattr(summary, "update_tile"):
        summary.update_tile(piece)
    else:
        summary.update(piece.batch())


def fold(
    summary: Any, parts: Iterable[AnyPart], hashed: bool, advance: Callable[[int], None] | None = None
) -> Read:
    read = Read()
    for part in parts:
        piece = made(part)
        if isinstance(piece, Ties):
            summary.update_ties(piece)
            continue
        feed(summary, piece)
        more = read_of(piece, hashed)
        read = read.plus(more)
        if advance:
            advance(more.rows)
    return read


def read_of(piece: Batch | Tile, hashed: bool) -> Read:
    rows = len(piece.winners) if isinstance(piece, Batch) else int(np.count_nonzero(piece.values))
    return Read(rows, _fingerprint(piece) if hashed else 0)


def _fingerprint(piece: Batch | Tile) -> int:
    with np.errstate(over="ignore"):
        if isinstance(piece, Tile):
            bits = piece.values.view(np.uint8 if piece.values.dtype == np.int8 else np.uint64)
            return int(_sum_entry_hashes(piece.top, piece.left, bits))
        weights = None if piece.weights is None else piece.weights.view(np.uint64)
        return int(_sum_row_hashes(piece.winners, piece.losers, weights))


@kernel
def _sum_entry_hashes(top: int, left: int, bits: np.ndarray) -> np.uint64:
    """The sum, modulo 2^64, of a hash of each position and value of `bits[rows, columns]`."""
    total = np.uint64(0)
    for i in range(bits.shape[0]):
        for j in range(bits.shape[1]):
            total += mix((np.uint64(top + i) << np.uint64(32) | np.uint64(left + j)) ^ mix(bits[i, j]))
    return total


@kernel
def _sum_row_hashes(winners: np.ndarray, losers: np.ndarray, weight_bits: np.ndarray | None) -> np.uint64:
    """The sum, modulo 2^64, of a hash of each row. The three arrays are by row."""
    total = np.uint64(0)
    for k in range(len(winners)):
        row = mix((np.uint64(winners[k]) << np.uint64(32)) | np.uint64(losers[k]))
        total += row if weight_bits is None else row ^ _weight_hash(row, weight_bits[k])
    return total


@kernel
def _weight_hash(row: np.uint64, bits: np.uint64) -> np.uint64:
    """What a weight, as the bits of its float, adds to a row's hash."""
    # The constant is 1.0: a weight of one must hash like no weight.
    return np.uint64(0) if bits == np.uint64(0x3FF0000000000000) else mix(row ^ bits)
