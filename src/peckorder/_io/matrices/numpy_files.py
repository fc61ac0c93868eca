"""NumPy's .npy and .npz files, holding one dense matrix or the arrays of one of SciPy's sparse matrices."""

import io
import math
import tokenize
import zipfile
import zlib
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from peckorder._core.errors import InputError
from peckorder._io import limits
from peckorder._io.matrices.arrays import MatrixSource
from peckorder._io.matrices.scipy_matrices import sparse_source
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from peckorder._passes.source import Source

_MOST_DEFLATION = 1032
_DAMAGE = (
    *(ValueError, TypeError, KeyError, SyntaxError, tokenize.TokenError, OSError, EOFError, MemoryError),
    *(RuntimeError, zipfile.BadZipFile, zlib.error),
)


def read_numpy(file: InputFile, options: Options) -> Source:
    with file.seekable() as stream:
        try:
            return _source(stream, file.name, options.reverse)
        except InputError:
            raise
        except _DAMAGE as error:
            raise InputError(f"{file.name}: not a readable NumPy file ({error}). Save it again.") from error


def _source(stream: IO[bytes], name: str, reverse: bool) -> Source:
    zipped = stream.read(2) == b"PK"
    size = stream.seek(0, io.SEEK_END)
    if not zipped:
        return MatrixSource(_read_array(stream, size, name), name, reverse=reverse)
    with zipfile.ZipFile(stream) as archive:
        members = {member.filename.removesuffix(".npy"): member for member in archive.infolist()}
        sparse = members.keys() >= {"format", "shape", "data"}
        if len(members) != 1 and not sparse:
            raise InputError(f"{name}: holds {len(members)} arrays. Save the matrix in a file of its own.")
        arrays = {}
        for key, member in members.items():
            with archive.open(member) as content:
                arrays[key] = _read_array(content, min(member.file_size, _MOST_DEFLATION * size), name)
    if sparse:
        return sparse_source(_sparse_matrix(arrays, name), name, reverse)
    return MatrixSource(arrays.popitem()[1], name, reverse=reverse)


def _read_array(stream: IO[bytes], size: int, name: str) -> np.ndarray:
    """NumPy allocates what the header declares, so that is first compared with the bytes that there are."""
    stream.seek(0)
    major, _ = npy.read_magic(stream)
    shape, _, dtype = (npy.read_array_header_1_0 if major == 1 else npy.read_array_header_2_0)(stream)
    if dtype.hasobject:
        raise InputError(f"{name}: holds pickled objects, which are never loaded. Save an array of numbers.")
    if len(shape) == 2:
        limits.check_size(name, min(shape), limits.MOST_MATRIX_ITEMS, "rows and columns")
    if math.prod(shape) * dtype.itemsize > size - stream.tell():
        raise InputError(
            f"{name}: the header promises shape {shape}, but less follows. Check that it is whole."
        )
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _sparse_matrix(arrays: dict[str, np.ndarray], name: str) -> Any:
    """What `scipy.sparse.load_npz` would give, but with its indices checked before they are used."""
    import scipy.sparse

    layout, shape = arrays["format"].astype(str).item(), tuple(arrays["shape"].tolist())
    limits.check_size(name, max(shape), limits.MOST_ITEMS, "items")
    if layout == "coo":
        indices = tuple(arrays["coords"]) if "coords" in arrays else (arrays["row"], arrays["col"])
        return scipy.sparse.coo_array((arrays["data"], indices), shape)
    if layout == "dia":
        return scipy.sparse.dia_array((arrays["data"], arrays["offsets"]), shape)
    kinds = {"csr": scipy.sparse.csr_array, "csc": scipy.sparse.csc_array, "bsr": scipy.sparse.bsr_array}
    matrix = kinds[layout]((arrays["data"], arrays["indices"], arrays["indptr"]), shape)
    matrix.check_format(full_check=True)
    return matrix
