"""Quotes in a block of delimited text, dealt with before PyArrow parses it."""

import re

import numpy as np

_QUOTED = r'"[^"]*+(?:""[^"]*+)*+'
# A quote at the start of a cell of tab-separated text, unless the cell is plainly a quoted one.
_DOUBTFUL_QUOTE = re.compile(r'"(?<![^\t\n]")(?![^"\t\n]*+"(?![^\t\n]))')
_TO_CLOSING_QUOTE = re.compile(_QUOTED + r'(" *)?')
_BARE_CELL = re.compile(r"[^\t\n]*")


def unclosed_cell(block: str, separator: str) -> str | None:
    # A quote opens a cell only at the cell's start; elsewhere it is an ordinary character. So whatever came
    # before, no cell is open after an odd run of quotes elsewhere, and only the text after one needs reading.
    edge = "\n" + re.escape(separator)
    closed = re.compile(rf'"(?<=[^{edge}"]")(?:"")*+(?!")').search(block, max(0, len(block) - 4096))
    cells = re.compile(rf'"(?<![^{edge}]")[^"]*+(?:""[^"]*+)*+(")?')
    return next(
        (cell[0] for cell in cells.finditer(block, closed.end() if closed else 0) if not cell[1]), None
    )


def without_padded_comments(block: str, separator: str) -> str:
    """A spreadsheet saves a comment with empty cells after it. Outside quotes, such a line becomes empty.

    But `# 1` is a name, which may be the only one on its list.
    """
    edge = re.escape(separator)
    pattern = rf'((?<![^\n{edge}]){_QUOTED}"?)|^# (?!\d+{edge})[^\n{edge}]*+{edge}++$'
    return re.sub(pattern, lambda found: found[1] or "", block, flags=re.M)


def with_stray_quotes_escaped(block: str, width: int | None, last: bool) -> str:
    """Tab-separated text is often written with no quoting, so a name may simply start with a quote.

    A quote is taken so if its partner does not end a cell, or if rows of `width` cells lie between them.
    Unless the block is the last, a quote with no partner is left for the next block to settle.
    """
    if _plainly_quoted(block):
        return block
    pieces, done, at = [], 0, 0
    while doubtful := _DOUBTFUL_QUOTE.search(block, at):
        start = doubtful.start()
        quoted, bare = _TO_CLOSING_QUOTE.match(block, start), _BARE_CELL.match(block, start)
        assert quoted and bare  # both match a quote alone
        at = quoted.end()
        closed = quoted[1] is not None and block[at : at + 1] in "\t\n"
        spanning = width is not None and _spans_rows(block, start, at, width)
        if spanning or (not closed and (last or quoted[1] is not None)):
            pieces += [block[done:start], '"', bare[0].replace('"', '""'), '"']
            done = at = bare.end()
    return "".join([*pieces, block[done:]])


def _plainly_quoted(block: str) -> bool:
    """Whether quotes only enclose whole cells within lines. This is much quicker than looking at each."""
    data = np.frombuffer(f"\n{block}\n".encode(), np.uint8)
    marks = np.flatnonzero((data == ord('"')) | (data == ord("\n")))
    is_quote = data[marks] == ord('"')
    quotes = np.flatnonzero(is_quote)
    if len(quotes) % 2 or np.any(quotes[1::2] - quotes[::2] != 1):
        return False
    before, after = data[marks[quotes[::2]] - 1], data[marks[quotes[1::2]] + 1]
    return all(np.all((edge == ord("\t")) | (edge == ord("\n"))) for edge in (before, after))


def _spans_rows(block: str, start: int, stop: int, width: int) -> bool:
    """Whether this text runs over several lines, and the first two are rows if quotes are ignored."""
    first, second = block.rfind("\n", 0, start) + 1, block.find("\n", start, stop - 1) + 1
    if second == 0 or width < 2:
        return False
    if (end := block.find("\n", second)) < 0:
        end = len(block)
    return block.count("\t", first, second) == block.count("\t", second, end) == width - 1
