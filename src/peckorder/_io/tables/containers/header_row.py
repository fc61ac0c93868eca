"""Whether a row is a header: by the names that it holds, or by how it differs from the rows below."""

import itertools
import math
import re
from collections.abc import Iterator, Sequence

from peckorder._io.tables import headings
from peckorder._io.tables.cells import (
    is_date,
    is_missing,
    is_no_vote,
    list_separator,
    to_measurement,
    to_place,
)
from peckorder._io.tables.headings import Role, Words, pairing, words_of
from peckorder._io.tables.layouts import GRIDS, Layout, plain
from peckorder._io.text.names import is_error, is_number

_KNOWN = {*itertools.chain(*headings.DIRECTED, *headings.LOOSELY_DIRECTED)}
_KNOWN |= {*itertools.chain(*headings.SIDES, *headings.SCORES)}
_KNOWN |= {*Role.USUAL_OUTCOME, *Role.WEIGHT}
# Words that head a column of names more often than they are names.
_HEADING_WORDS = {*Role.ITEM, *Role.COLUMN, *itertools.chain(*headings.WORDED_DIRECTED)}
# Those that do so less surely, and so count only above several rows that have none.
_LIKELY_WORDS = {*_HEADING_WORDS, *Role.ACTOR, *Role.WINNER, *Role.LOSER}
_LIKELY_WORDS |= {*itertools.chain(*headings.WEAKLY_WORDED)}
_TELLING_ROWS = 5
_SUFFIX = re.compile(r"\d|a|b|st|nd")


def is_known_header(cells: Sequence[str], wanted: Layout, first: bool = True) -> bool:
    """Items may be called 'left' or 'count', so one match is not enough, but for 'winner' in a first row."""
    keys = set(map(plain, cells))
    if len(cells) < 2:
        return False
    leading = {*map(plain, cells[:2])}
    if first and (keys & {"winner", "loser"} or any(map(leading.issuperset, headings.WEAKLY_DIRECTED))):
        return True
    named = {plain(name) for name in wanted.headings if not name.isdecimal()}
    return len((keys & _KNOWN) | (keys & named)) >= 2


def seems_header(first: list[str], rest: list[list[str]], wanted: Layout) -> bool:
    if any(not re.fullmatch(r"[\d&+-]+", name) for name in wanted.columns):
        return not wanted.named or not set(map(plain, first)).isdisjoint(map(plain, wanted.headings))
    if wanted.format in GRIDS:
        return not (wanted.transpose and wanted.format != "matrix" and _is_a_ballot(first, rest))
    if wanted.winner and not wanted.picked and len(first) <= 3:
        # Numbers are how a user says that a first row which looks like a header is none.
        return any(_is_word(cell) for number, cell in enumerate(first, 1) if str(number) == wanted.weight)
    below = {cell for row in rest for cell in row}
    numbered = [cell for number, cell in enumerate(first, 1) if str(number) in wanted.named]
    if wanted.format == "rankings" and not wanted.transpose and len({*filter(_is_word, first)} & below) > 1:
        return False
    outcomes = [cell for number, cell in enumerate(first, 1) if str(number) == wanted.outcome]
    if any(_is_value(c) or c in below or (c in outcomes and numbered.count(c) > 1) for c in numbered if c):
        return False
    if len(first) > 2 and _heads_numbers(first[-1], [row[-1] for row in rest if len(row) == len(first)]):
        return True
    if len(first) <= 3 and not wanted.format:
        return _heads_few_columns(first, rest, below)
    if any(_is_word(cell) for cell in _over_values(first, rest)) or _is_corner(first, rest):
        return True
    named = [cell for cell in first if cell]
    downward = wanted.transpose and len(set(named)) == len(named)
    return not any(map(is_number, named)) and below.isdisjoint(named) and (_recur(rest) or downward)


def is_subheader(header: list[str], rows: list[list[str]]) -> bool:
    """Whether the first of these rows is more headings: it has words over several columns of values."""
    if len(rows) < 3 or len(rows[0]) != len(header) or any(map(_is_value, [*header, *rows[0]])):
        return False
    return sum(map(_is_word, _over_values(rows[0], rows[1:]))) >= 2


def is_over_values(row: list[str], rest: list[list[str]]) -> bool:
    """Whether a row is all words, though some column below it has only numbers or dates."""
    return all(map(_is_word, row)) and any(_over_values(row, rest))


def heads_a_grid(row: list[str], rest: list[list[str]], wanted: Layout) -> bool:
    """Whether a row of words stands over a column of names and enough of numbers not to be arcs."""
    numeric = len([*_over_values(row, rest)])
    return all(map(_is_word, row[1:])) and (0 if wanted.format in GRIDS else 1) < numeric < len(row)


def _heads_numbers(cell: str, below: list[str]) -> bool:
    """A date may head a column, as a word does."""
    return (is_date(cell) or _is_word(cell)) and bool(below) and all(map(is_number, below))


def _heads_few_columns(first: list[str], rest: list[list[str]], below: set[str]) -> bool:
    """Two or three columns are often bare arcs, so the evidence for a header must be strong."""
    if len(first) == 3 and _is_word(first[2]):  # no weight
        named = all(map(_may_be_heading, first[:2])) and first[2] not in below  # outcomes may repeat these
        apart = first[2] in _over_values(first, rest) or below.isdisjoint(first)
        return len(set(first)) == 3 and (named or apart)
    if _is_corner(first, rest):
        return True
    if len(first) < 2 or not below.isdisjoint(first[:2]) or not rest:
        return False
    if all(map(_is_word, first[:2])) and any(_over_values(first[:2], rest)):
        return True
    listing = not (Role.ORDER | Role.VOTER).keys().isdisjoint(words_of(first[1]))
    if listing and list_separator([row[1] for row in rest if row[1:]]) and not list_separator(first[1:2]):
        return True
    one, other = map(words_of, first[:2])
    several = len(rest) >= _TELLING_ROWS
    if several and other[:1] and other[0] in Role.NEED and set(other[1:]) <= {"on", *Role.NAME}:
        return True
    tests = [_is_heading, _may_be_heading] if several and _go_together(one, other) else [_is_heading]
    return any(all(map(test, first[:2])) and not any(map(test, below)) for test in tests)


def _go_together(one: Words, other: Words) -> bool:
    """As 'llm_a' and 'llm_b', 'paper_id' and 'cited_id', or 'before' and 'after' do."""
    listed = (*one, *other) in headings.WEAKLY_WORDED or not Role.ACTOR.keys().isdisjoint(one)
    return listed or bool(pairing(one, other)) or one[-1:] == other[-1:]


def _is_corner(first: list[str], rest: list[list[str]]) -> bool:
    """Whether the row tops a matrix: its first cell is empty, or its others are the names down the side."""
    side = [row[0] for row in rest]
    distinct = len(side) > 1 and len({first[0], *side}) > len(side)
    values = all(not _is_word(cell) or cell in ("x", "X", "*") for row in rest for cell in row[1:])
    named = distinct and set(side) <= set(first) and not is_number(first[0])
    return values and len(first) > 2 and (named or (not first[0] and all(first[1:])))


def _is_a_ballot(first: list[str], rest: list[list[str]]) -> bool:
    """Numbers may head the columns, but then they rise, and are not just those of the cells below."""
    if any(map(_is_word, first)):
        return False
    numbers = [to_place(cell) for cell in first if cell]
    rising = all(a < b for a, b in itertools.pairwise(numbers))
    return not rising or set(first) <= {cell for row in rest for cell in row}


def _over_values(first: list[str], rest: list[list[str]]) -> Iterator[str]:
    """The cells of a row below which there are only numbers, places or dates."""
    columns = zip(first, itertools.zip_longest(*rest, fillvalue=""), strict=False)
    return (cell for cell, below in columns if any(map(_is_value, below)) and not any(map(_is_word, below)))


def _recur(rows: list[list[str]]) -> bool:
    cells = [cell for row in rows for cell in row if cell]
    return 4 * len(set(cells)) <= 3 * len(cells) > 0


def _is_value(cell: str) -> bool:
    return math.isfinite(to_measurement(cell, True)) or is_date(cell) or bool(re.match(r"\d+\D\d+$", cell))


def _is_word(cell: str) -> bool:
    return not (_is_value(cell) or is_missing(cell) or is_no_vote(cell) or is_error(cell))


def _is_heading(cell: str) -> bool:
    return _is_made_of(_HEADING_WORDS, words_of(cell, firm=True))


def _may_be_heading(cell: str) -> bool:
    words = words_of(cell)
    return (len(words) > 1 and words[-1] == "id") or _is_made_of(_LIKELY_WORDS, words)


def _is_made_of(known: set[str], words: Sequence[str]) -> bool:
    words = [word for word in words if not _SUFFIX.fullmatch(word)]
    words = words[1:] if len(words) > 1 and words[0] in ("w", "l") else words  # as in 'WTeam'
    return bool(words) and all(known & {word, word.removesuffix("s")} for word in words)
