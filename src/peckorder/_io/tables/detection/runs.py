"""Runs of columns that belong together, as the questions of a form or the places of a list do."""

import itertools
import re
from collections.abc import Sequence

from peckorder._io.tables.cells import ORDINALS, to_place
from peckorder._io.tables.column import Column
from peckorder._io.tables.framing import unframed
from peckorder._io.tables.headings import SCALES, Role, Words, words_of
from peckorder._io.tables.layouts import Layout
from peckorder._io.tables.levels import Levels
from peckorder._io.tables.shapes.grids import holds_values, is_total
from peckorder._io.tables.table import Table

_ORDINAL_ENDINGS = ("st", "nd", "rd", "th")
_NUMERALS = {word: str(k) for k, word in enumerate(ORDINALS, 1)} | {"gold": "1", "silver": "2", "bronze": "3"}


def question(column: Column) -> str:
    """What a form puts before an item's name: in its heading, or above it and its neighbours."""
    if column.table.subheadings and not re.search(r"_\d+$", column.heading):
        return next((heading for heading in column.table.headings[column.at :: -1] if heading), "")
    found = re.match(r"(.*?) ?\[.*\]$|(.{12,}?) - |(Q\d+)_\d+$", column.heading, re.S)
    return "".join(found.groups("")) if found else ""


def among(columns: Sequence[Column]) -> list[list[Column]]:
    """Neighbouring columns that belong to one question of a form, or to none."""
    runs: list[list[Column]] = []
    for column in columns:
        last = runs[-1][-1] if runs else None
        if (
            last
            and last.at + 1 == column.at
            and question(last) == question(column)
            and not _unlike(last, column)
        ):
            runs[-1].append(column)
        else:
            runs.append([column])
    return runs


def _unlike(*columns: Column) -> bool:
    return any(column.numeric for column in columns) and any(map(is_labelled, columns))


def is_labelled(column: Column) -> bool:
    """Whether its numbers stand in a text such as 'Room 1', and so more likely make names."""
    return bool(column.framing) and not (column.framed_as_result or holds_values(column))


def may_be_item(column: Column) -> bool:
    """Whether the column could hold one item's places or scores."""
    frame = column.framing
    framed = frame is not None and sum(other.framing == frame for other in column.table.columns[:100]) > 2
    return (holds_values(column) or framed) and not column.identifying and not is_total(column.heading)


def longest_run(columns: Sequence[Column]) -> list[Column]:
    fitting = [c for c in columns if c.filled and may_be_item(c) and not c.is_called(Role.WEIGHT)]
    return max(among(fitting), key=len, default=[])


def fills_table(run: Sequence[Column]) -> bool:
    """Whether the run is a form's question, or most of what the table holds, and so what it is about."""
    return bool(question(run[0])) or 2 * len(run) >= sum(not c.identifying for c in run[0].table.columns)


def places_in(column: Column, rows: int | None = None) -> list[float]:
    """By row, with NaN where there is none."""
    comma, cells = column.table.decimal_comma, column.cells[:rows]
    places = {cell: to_place(unframed(cell, column.framing), comma) for cell in set(cells)}
    return [places[cell] for cell in cells]


def scale_of(run: Sequence[Column], wanted: Layout) -> Levels | None:
    """The stated levels, or else a known scale, if these columns hold its words."""
    scales = map(Levels, [wanted.levels] if wanted.levels else SCALES)
    return next((scale for scale in scales if all(c.share(scale.__contains__) >= 0.9 for c in run)), None)


def levels_of(run: Sequence[Column], wanted: Layout) -> str | None:
    """The same as the value of the option, with only the words that occur."""
    if not (scale := scale_of(run, wanted)) or wanted.levels:
        return wanted.levels if scale else None
    words = {cell.casefold(): cell for column in run for cell in column.counts if cell in scale}.values()
    if "S" in scale and "s" not in map(str.casefold, words) and not mostly_repeats(run):
        return None  # items may be called A, B and C
    levels = ["=".join(tied) for _, tied in itertools.groupby(sorted(words, key=scale.place), scale.place)]
    return ">".join(levels) if len(levels) > 1 else None


def are_seats(names: list[Column]) -> bool:
    """Whether each of these columns has a numbered result of its own, as 'player3' has 'score3'."""
    results = (
        run for run in numbered(names[0].table) if not run[0].says(Role.JUDGE | Role.ROUND | Role.CONTEST)
    )
    return any(len(run) == len(names) and run[0].numeric for run in results)


def numbered(table: Table) -> list[list[Column]]:
    """Columns of one kind whose headings differ only by numbers, one of which counts them; in that order."""
    alike: dict[tuple[bool, Words], list[tuple[list[int], Column]]] = {}
    for column in table.columns:
        words = _with_digits(words_of(f"{column.heading} {column.subheading}") if table.headed else ())
        template = column.numeric, tuple("#" if word.isdecimal() else word for word in words)
        alike.setdefault(template, []).append(([int(word) for word in words if word.isdecimal()], column))
    runs = []
    for members in alike.values():
        slots = zip(*(numbers for numbers, _ in members), strict=True)
        counting = (list(range(len(members))), list(range(1, len(members) + 1)))
        places = next((slot for slot in slots if sorted(slot) in counting), None)
        if places and len(members) > 1:
            runs.append([members[places.index(place)][1] for place in sorted(places)])
    for run in _counted_along(table):
        runs = [other for other in runs if not set(other) < set(run)]
        if all(set(other).isdisjoint(run) for other in runs):
            runs.append(run)
    return runs


def _counted_along(table: Table) -> list[list[Column]]:
    """Neighbouring questions that ask for a first choice, a second and so on, each in words of its own."""
    runs: list[list[Column]] = []
    for column in table.columns:
        words = _with_digits(column.words)
        if runs and runs[-1][-1].at + 1 == column.at and str(len(runs[-1]) + 1) in words:
            runs[-1].append(column)
        elif column.says(Role.ORDER) and not {"1", "top"}.isdisjoint(words):
            runs.append([column])
    return [run for run in runs if len(run) > 1]


def counts_places(column: Column) -> bool:
    """As 'second', '2nd choice' and 'silver' do."""
    return any(word in _NUMERALS or word in _ORDINAL_ENDINGS for word in column.words)


def _with_digits(words: Words) -> list[str]:
    """'Second' and '2nd' become '2'."""
    return [_NUMERALS.get(word, word) for word in words if word not in _ORDINAL_ENDINGS]


def mostly_repeats(run: Sequence[Column]) -> bool:
    return repeats_along(run) > 0.5


def repeats_along(run: Sequence[Column]) -> float:
    """The share of the rows that have some cell twice."""
    rows = zip(*([cell if cell in c.counts else "" for cell in c.cells] for c in run), strict=True)
    lists = [names for row in rows if (names := [*filter(None, row)])]
    return sum(len(set(names)) < len(names) for names in lists) / max(1, len(lists))
