"""Matrix Market files: a banner, the size, and then entries `row column value` or all values by column."""

import math
from collections.abc import Iterator

import numpy as np

from peckorder._core.errors import InputError
from peckorder._io.graphs.arc_source import GraphSource, refuse_undirected
from peckorder._io.graphs.numbered import ArcLines, check_promise, declared_sizes, filled_lines, node_numbers
from peckorder._io.matrices.arrays import whole_total
from peckorder._io.options import BadRows, Options
from peckorder._io.text.input_file import InputFile
from peckorder._passes.source import Source

_FIELDS = ("real", "double", "integer", "unsigned-integer", "pattern")


def read_matrix_market(file: InputFile, options: Options) -> Source:
    name, bad = file.name, BadRows(options.skip_bad_rows)
    sparse, pattern, skew = _banner(file)
    lines = filled_lines(file, "%")
    number, words = next(lines, (2, []))
    example = "4 4 6" if sparse else "4 4"
    size = declared_sizes(words, len(example.split()), f"{name}, line {number}", example)
    nodes = size[0]
    if nodes != size[1]:
        raise InputError(f"{name}: expected a square matrix, not one of {nodes:,} by {size[1]:,}.")
    entries = ArcLines(name, nodes, bad, least_weight=-math.inf)
    if sparse:
        promised = size[2]
        for number, words in lines:
            entries.add(number, [*words, "1"] if pattern else words)
    else:
        promised = math.comb(nodes, 2) if skew else nodes**2
        positions = _by_column(nodes, skew)
        for number, words in lines:
            for word in words:
                entries.add(number, (*next(positions, ("0", "0")), word))
    check_promise(name, promised, entries.count, "entries")
    rows = entries.rows()
    rows = rows[(rows[:, 0] != rows[:, 1]) & (rows[:, 2] != 0)]
    negative = rows[:, 2] < 0
    if skew:
        rows[negative] = rows[negative][:, [1, 0, 2]] * np.array([1, 1, -1])
    elif negative.any():
        row, column, value = rows[negative.argmax()]
        fault = f"{name}: entry ({row + 1:.0f}, {column + 1:.0f}) is {value}"
        bad.reject(fault, "Weights must not be negative.", int(negative.sum()))
        rows = rows[~negative]
    labels = node_numbers(name, nodes, 2 * entries.count)
    kind = "Matrix Market margins" if skew else "Matrix Market"
    source = GraphSource(name, kind, labels, rows, reverse=options.reverse, bad=bad)
    source.description.comparisons = whole_total(rows[:, 2].sum())
    return source


def _banner(file: InputFile) -> tuple[bool, bool, bool]:
    """Whether entries come with their positions, whether they lack values, and whether they are margins."""
    with file.text() as text:
        words = text.read(1000).strip().lower().partition("\n")[0].split()
    if len(words) < 5 or words[1] != "matrix" or words[2] not in ("coordinate", "array"):
        raise InputError(
            f"{file.name}: expected a line like '%%MatrixMarket matrix coordinate real general'."
        )
    storage, field, symmetry = words[2:5]
    if symmetry == "symmetric":
        refuse_undirected(file.name, "Give a 'general' matrix, not a 'symmetric' one")
    if field not in _FIELDS or symmetry not in ("general", "skew-symmetric"):
        raise InputError(f"{file.name}: a {field} {symmetry} matrix holds no wins. Give a real, general one.")
    return storage == "coordinate", field == "pattern", symmetry == "skew-symmetric"


def _by_column(nodes: int, below_diagonal: bool) -> Iterator[tuple[str, str]]:
    for column in range(1, nodes + 1):
        for row in range(column + 1 if below_diagonal else 1, nodes + 1):
            yield str(row), str(column)
