"""LOLIB's linear ordering problems: the size, and then a square matrix, row by row."""

import numpy as np

from peckorder._core.errors import InputError
from peckorder._io.matrices.arrays import MatrixSource
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from peckorder._passes.source import Source


def read_lolib(file: InputFile, options: Options) -> Source:
    name, words = file.name, file.whole_text().split()
    try:
        numbers = np.array(words, np.float64)
        items = int(numbers[0])
    except (ValueError, IndexError, OverflowError) as error:
        raise InputError(f"{name}: a LOLIB file holds a size and then numbers only ({error})") from error
    if items < 0 or len(numbers) != 1 + items * items:
        raise InputError(
            f"{name}: line 1 promises {items} by {items} entries, but {len(numbers) - 1:,} follow. "
            "Check that the file is whole."
        )
    return MatrixSource(numbers[1:].reshape(items, items), name, "LOLIB matrix", reverse=options.reverse)
