"""The first lines of delimited text: its separator, and which line is the header."""

import contextlib
import csv
import io
import itertools
import re
import statistics
from collections.abc import Sequence
from typing import NamedTuple

from peckorder._io.tables.containers import header_row
from peckorder._io.tables.layouts import Layout
from peckorder._io.text.names import clean_text, is_number

MOST_TITLE_LINES, _MOST_WORDS = 20, 20
SEPARATORS = "\t,;| "
_BLANKS = re.compile(r"[ \t]+")


class Heading(NamedTuple):
    """`start` counts the lines above the first row; `titles` are those of them that are not the header."""

    separator: str
    names: list[str]
    start: int
    titles: list[str]
    headed: bool
    subheadings: Sequence[str] = ()
    ragged: bool = False


class Row(NamedTuple):
    """The cells of the lines from `start` up to `stop`."""

    start: int
    stop: int
    cells: list[str]


def has_header(lines: Sequence[str], wanted: Layout) -> bool:
    """Whether these first lines are surely those of a table."""
    stated = wanted.columns or wanted.transpose or wanted.dialect.delimiter or wanted.dialect.header
    return bool(stated) or (wanted.dialect.header is None and find_header(lines, wanted) is not None)


def find_heading(lines: Sequence[str], wanted: Layout) -> Heading:
    """By the words of a header if there are any, and otherwise by how the first row differs from the rest."""
    return completed(find_header(lines, wanted) or _evident_heading(lines, wanted), lines)


def completed(heading: Heading, lines: Sequence[str]) -> Heading:
    below = [row for row in rows_of(lines, heading.separator) if row.start >= heading.start]
    longer = all(len(row.cells) == len(heading.names) + 1 for row in below[:5])
    # R writes no heading over row names.
    if heading.headed and longer and any(row.cells[-1] for row in below):
        heading = heading._replace(names=["", *heading.names])
    for above, row in itertools.pairwise(rows_of(lines, heading.separator)[:4]):
        if heading.headed and _is_import_row(row):
            return heading._replace(start=row.stop, subheadings=above.cells)
    return heading


def find_header(lines: Sequence[str], wanted: Layout) -> Heading | None:
    """The line that holds known headings, or those that the user named."""
    filled = filled_lines(lines[:MOST_TITLE_LINES])
    found = [
        Heading(separator, names, at + 1, [title for above, title in filled if above < at], True)
        for at, line in filled
        for separator in wanted.dialect.delimiter or SEPARATORS
        if separator in line or separator == " "
        if header_row.is_known_header(names := _names(line, separator), wanted, first=at == filled[0][0])
        if not _is_among_rows(at, filled, separator)
        if separator != " "
        or len(names) <= _MOST_WORDS
        or len(set(names)) == len(names)  # prose repeats itself
    ]
    # A title or a comment may use the words too: "winner and loser of each match".
    uncommented = [h for h in found if not lines[h.start - 1].startswith("#")]
    firm = [h for h in uncommented if h.separator != " " and lines[h.start - 1].count('"') % 2 == 0]
    if firm:
        return max((h for h in firm if h.start == firm[0].start), key=lambda h: len(h.names))
    spaced = separator_of(lines, wanted) == " "
    return next((h for h in found if _fits(h, filled) or (spaced and h in uncommented)), None)


def _is_among_rows(at: int, filled: list[tuple[int, str]], separator: str) -> bool:
    """Whether a line has only rows above it, and cells that other rows have too, as they may have 'left'."""
    rows = {number: cells_of(line, separator) for number, line in filled}
    own, above = rows[at], [cells for number, cells in rows.items() if number < at]
    others = [cells for cells in rows.values() if cells != own]
    arc = {cell for cells in others for cell in cells[:2]}.issuperset(own[:2])
    words = (cell for cells in others for cell in cells if cell and not is_number(cell))
    scored = any(map(is_number, own)) and not set(own).isdisjoint(words)
    return bool(above) and all(len(cells) == len(own) for cells in above) and (arc or scored)


def _evident_heading(lines: Sequence[str], wanted: Layout) -> Heading:
    separator, filled = separator_of(lines, wanted), filled_lines(lines)
    rows = rows_of(lines, separator) or [Row(filled[0][0], filled[0][0] + 1, [filled[0][1]])]
    width = usual_width(rows)
    # A grid's header may be written as a comment, as in '#model,score'.
    above = [line for at, line in filled if at < rows[0].start]
    names = _names(above[-1], separator) if above and re.match(r"#\w|% ", above[-1]) else []
    if len(names) == width and header_row.heads_a_grid(names, [row.cells for row in rows], wanted):
        return Heading(separator, names, rows[0].start, above[:-1], True)
    top = next((k for k, row in enumerate(rows[:-1]) if not _is_title(row.cells, width)), 0)
    header, *below = rows[top:]
    cells = [row.cells for row in below if not _is_import_row(row)]
    two_rows = header_row.is_subheader(header.cells, cells)
    # R writes no heading over its row names.
    cornerless = bool(cells) and all(len(row) == len(header.cells) + 1 and row[-1] for row in cells)
    headings = ["", *header.cells] if cornerless else header.cells
    if not two_rows and not header_row.seems_header(headings, cells, wanted):
        return without_header(separator, rows, filled, wanted)
    titles = [title for at, title in filled if at < header.start]
    # A sparse row over a full row of different headings only groups the columns.
    grouping = "" in header.cells[1:] and len(cells) > 2 and len(set(cells[0]) - {""}) == width
    if grouping and header_row.is_over_values(cells[0], cells[1:]):
        return Heading(separator, cells[0], below[0].stop, [*titles, lines[header.start]], True)
    if two_rows:
        return Heading(separator, header.cells, below[0].stop, titles, True, below[0].cells)
    return Heading(separator, header.cells, header.stop, titles, True)


def without_header(separator: str, rows: list[Row], filled: list[tuple[int, str]], wanted: Layout) -> Heading:
    """The first row sets the width, so that another is a bad row; but lists may have any length."""
    widths = [len(row.cells) for row in rows]
    ragged = len(set(widths)) > 2 or (widths[0] == 1 and max(widths) > 1 and widths.count(1) > 1)
    width = max(widths) if wanted.format == "rankings" or (ragged and not wanted.named) else widths[0]
    titles = [title for at, title in filled if at < rows[0].start]
    return Heading(separator, [*map(str, range(1, width + 1))], rows[0].start, titles, False, ragged=ragged)


def separator_of(lines: Sequence[str], wanted: Layout) -> str:
    """The one that explains the quotes, and gives most rows the same width.

    Semicolons go before commas, which may be decimal.
    """
    if wanted.dialect.delimiter:
        return wanted.dialect.delimiter
    steadiness = {}
    for separator in "\t;,|":
        rows = rows_of(lines, separator)
        if (width := usual_width(rows)) > 1:
            steady = sum(len(row.cells) == width for row in rows)
            steadiness[separator] = _quotes_enclose_cells(lines, separator), steady
    if steadiness:
        best = max(steadiness, key=steadiness.__getitem__)
        spaced = {len(row.cells) for row in rows_of(lines, " ")}
        first, *others = (row.cells for row in rows_of(lines, best))
        titled = len(others) > 1 and best == "\t" and header_row.is_over_values(others[0], others[1:])
        only_in_names = len(first) == 1 and len(spaced) == 1 and spaced != {1}
        return " " if only_in_names and not titled else best
    tried = itertools.product((0, 1), SEPARATORS)
    return next((s for k, s in tried for row in rows_of(lines, s)[k : k + 1] if row.cells[1:]), ",")


def _quotes_enclose_cells(lines: Sequence[str], separator: str) -> bool:
    """The last cell may go on beyond these lines."""
    edge = "\n" + re.escape(separator)
    quoted = rf'(?<![^{edge}]) *+"[^"]*+(?:""[^"]*+)*+(?:" *+(?![^{edge}])|\Z)'
    return '"' not in re.sub(quoted, "", "\n".join(lines))


def rows_of(lines: Sequence[str], separator: str, comments: bool = False) -> list[Row]:
    """The rows that hold something, and unless asked are no comments. Cells may run over lines."""
    tidied = (single_spaced(line) if separator == " " else line for line in lines)
    text = io.StringIO("".join(line.rstrip("\n") + "\n" for line in tidied))
    reader, start = csv.reader(text, delimiter=separator, skipinitialspace=True), 0
    rows: list[Row] = []
    filled = {at for at, _ in filled_lines(lines)}
    with contextlib.suppress(csv.Error):  # a cell that is too long for this parser ends the sample
        for cells in reader:
            line = lines[start]
            numbered = separator != " " and line.startswith(f"#{separator}")
            remark = line.startswith(("# ", "% ", "\x1a") if rows or numbered else ("#", "% ", "\x1a"))
            plain_row = start in filled and not remark and not set(line) <= set("|-: \n")
            if plain_row or (comments and any(map(str.strip, cells))):
                rows.append(Row(start, reader.line_num, [*map(clean_text, cells)]))
            start = reader.line_num
    return rows


def usual_width(rows: list[Row]) -> int:
    return max(statistics.multimode(len(row.cells) for row in rows), default=0)


def _is_import_row(row: Row) -> bool:
    """Qualtrics puts three rows of headings above the answers, and this is the last."""
    return any(cell.startswith('{"ImportId"') for cell in row.cells)


def _is_title(cells: list[str], width: int) -> bool:
    return len(cells) < max(2, width - 1) or (sum(map(bool, cells)) < 2 and (width > 2 or bool(cells[0])))


def filled_lines(lines: Sequence[str]) -> list[tuple[int, str]]:
    filled = ((at, line) for at, line in enumerate(lines) if line.strip(SEPARATORS + "\n"))
    return [(at, line) for at, line in filled if not line.lstrip('"').startswith(("sep=", "```"))]


def cells_of(line: str, separator: str) -> list[str]:
    try:
        line = single_spaced(line) if separator == " " else line
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []


def single_spaced(text: str) -> str:
    if not any(extra in text for extra in ("  ", "\t", " \n", "\n ")) and text.strip(" ") == text:
        return text
    # Odd pieces lie inside quotes, and stay as they are.
    pieces = text.split('"')
    pieces[::2] = [_BLANKS.sub(" ", piece).replace(" \n", "\n").replace("\n ", "\n") for piece in pieces[::2]]
    return '"'.join(pieces).strip(" ")


def _names(line: str, separator: str) -> list[str]:
    # NumPy and many graph tools write the header as a comment; a column may also be called '#'.
    numbered = separator != " " and line.startswith(f"#{separator}")
    return cells_of(line if numbered or not line.startswith("#") else line.lstrip("# "), separator)


def _fits(heading: Heading, filled: list[tuple[int, str]]) -> bool:
    below = next((line for at, line in filled if at >= heading.start), None)
    return below is None or len(cells_of(below, heading.separator)) == len(heading.names)
