"""Reading the packed format through a memory map. docs/compatibility.md defines it."""

import json
import mmap
import struct
import zlib
from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from peckorder._core.compiling import kernel
from peckorder._core.errors import InputError
from peckorder._io import limits
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from peckorder._passes.source import MAX_ITEMS, Batch, Description, Part, Source
from peckorder._passes.tiles import Tile, TiledSource, TilePart, lower_spans

MAGIC = b"PECKPACK"
VERSION = 2
# The magic, the version, and the footer's checksum, offset and length.
HEADER = struct.Struct("<8sIIQQ")
SIDE = 1024
_NO_TIES = "holds no tied pairs"
ID_TYPES, WEIGHT_TYPES = ("u1", "<u2", "<u4"), ("u1", "<u2", "<u4", "<f8")
# Each byte as its eight bits, lowest first: 1 for a win, -1 for a loss.
_SIGNS = (2 * np.unpackbits(np.arange(256, dtype=np.uint8), bitorder="little").astype(np.int8) - 1).view(
    np.uint64
)


def tile_bytes(top: int, left: int, height: int, width: int) -> int:
    """Each row takes whole bytes; on the diagonal, row i holds only i bits."""
    return int(((np.arange(height) + 7) // 8).sum()) if top == left else height * ((width + 7) // 8)


def read_packed(file: InputFile, options: Options) -> Source:
    packed, reverse = _File(file), options.reverse
    try:
        footer = packed.footer()
        source: Source = (_Bits if footer["kind"] == "bits" else _Records)(packed, footer, reverse)
        source.labels = range(footer["items"]) if footer["labels"] is None else footer["labels"]
        if not 0 <= footer["items"] <= MAX_ITEMS or len(source.labels or ()) != footer["items"]:
            raise ValueError("its items are miscounted")
        told = footer["description"]
        kind = "packed, reversed" if reverse else "packed"
        source.description = Description(**told | {"layout": f"{kind}: {told['layout']}"})
        if told["ties"] and "ties" not in footer and _NO_TIES not in " ".join(told["notes"]):
            source.description.notes.append(
                f"this packed file is of version 1, which {_NO_TIES}, so ratings and records leave "
                f"out its {told['ties']:,} ties; convert the original again to keep them"
            )
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, struct.error, zlib.error) as error:
        raise packed.damaged(str(error)) from error
    return source


class _File:
    def __init__(self, file: InputFile) -> None:
        self._file = file
        self._checked: set[int] = set()

    def __reduce__(self) -> tuple[Any, ...]:
        return _File, (self._file,)

    @cached_property
    def _map(self) -> memoryview:
        with self._file.seekable(mapped=True) as stream:
            return memoryview(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ))

    def footer(self) -> dict[str, Any]:
        magic, version, checksum, start, length = HEADER.unpack_from(self._map)
        if magic != MAGIC or start + length != len(self._map):
            raise self.damaged("its length is not the one in its header")
        if not 1 <= version <= VERSION:
            raise InputError(f"{self._file.name}: is packed format version {version}. Upgrade peckorder.")
        return json.loads(
            zlib.decompressobj().decompress(self.part(start, length, checksum).data, limits.MOST_LOADED_BYTES)
        )

    def part(self, start: int, length: int, checksum: int) -> np.ndarray:
        """Its checksum is checked on the first read."""
        data = np.frombuffer(self._map[start : start + length], np.uint8)
        if len(data) != length or (start not in self._checked and zlib.crc32(data.data) != checksum):
            raise self.damaged(f"the checksum of the part at byte {start:,} is wrong")
        if length:
            self._checked.add(start)
        return data

    def damaged(self, cause: str) -> InputError:
        return InputError(f"{self._file.name}: not a whole packed file ({cause}). Copy or convert it again.")


class _Bits(TiledSource):
    def __init__(self, file: _File, footer: dict[str, Any], reverse: bool) -> None:
        self._file, self._items, self._checksums = file, footer["items"], footer["checksums"]
        self._signs = (-_SIGNS.view(np.int8)).view(np.uint64) if reverse else _SIGNS
        bands = -(-self._items // SIDE)
        if len(self._checksums) != bands * (bands + 1) // 2:
            raise ValueError("its tiles are miscounted")

    def tiles(self) -> Iterator[TilePart]:
        start = HEADER.size
        for span, checksum in zip(lower_spans(self._items, SIDE), self._checksums, strict=True):
            length = tile_bytes(*span)
            yield partial(self._tile, start, length, checksum, *span)
            start += length

    def _tile(
        self, start: int, length: int, checksum: int, top: int, left: int, height: int, width: int
    ) -> Tile:
        words = np.empty((height, (width + 7) // 8), np.uint64)
        _unpack(self._file.part(start, length, checksum), top == left, self._signs, words)
        values = words.view(np.int8)
        return Tile(top, left, np.tril(values[:, :width], -1) if top == left else values)


class _Records(Source):
    def __init__(self, file: _File, footer: dict[str, Any], reverse: bool) -> None:
        self._file, self._items, self._parts, self._reverse = file, footer["items"], footer["parts"], reverse
        self._ties = footer.get("ties", [])
        for _, _, ids, weights, _ in self._parts + self._ties:
            if ids not in ID_TYPES or weights not in (None, *WEIGHT_TYPES):
                raise ValueError("a part has an unknown type")

    def parts(self) -> Iterator[Part]:
        return (partial(self._batch, *entry) for entry in self._parts)

    def ties(self) -> Iterator[Part]:
        return (partial(self._batch, *entry) for entry in self._ties)

    def _batch(self, start: int, rows: int, id_type: str, weight_type: str | None, checksum: int) -> Batch:
        id_bytes = 2 * rows * np.dtype(id_type).itemsize
        data = self._file.part(
            start, id_bytes + (rows * np.dtype(weight_type).itemsize if weight_type else 0), checksum
        )
        ids = data[:id_bytes].view(id_type).reshape(2, rows)
        weights = data[id_bytes:].view(weight_type).astype(np.float64) if weight_type else None
        if ids.max(initial=0) >= self._items or (
            weights is not None and not np.all(np.isfinite(weights) & (weights >= 0))
        ):
            raise self._file.damaged(f"the part at byte {start:,} holds an impossible row")
        winners, losers = ids.astype(np.int32)[:: -1 if self._reverse else 1]
        return Batch(winners, losers, weights)


@kernel
def _unpack(data: np.ndarray, diagonal: bool, signs: np.ndarray, words: np.ndarray) -> None:
    """Spread a tile's bytes into `words[rows, bytes a row]`, each of which then holds eight signs."""
    start = 0
    for i in range(len(words)):
        row, length = data[start:], (i + 7) // 8 if diagonal else words.shape[1]
        for k in range(length):
            words[i, k] = signs[row[k]]
        start += length
