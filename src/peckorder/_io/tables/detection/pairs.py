"""Pairs of columns that may hold the two sides of a duel, or a number for each side."""

import itertools
from collections.abc import Collection, Iterable
from typing import NamedTuple

from peckorder._io.tables.cells import to_truth
from peckorder._io.tables.column import Column
from peckorder._io.tables.detection.evidence import MOST_SEARCHED_COLUMNS
from peckorder._io.tables.headings import Role, Words, markings, pairing
from peckorder._io.tables.table import Table

# A marker that shows that two columns are only some of a longer run.
_THIRDS = {"number": {"third"}, "letter": {"c"}}
_NAMING = Role.ITEM | Role.ENTRY | Role.NAME | Role.TIE


class Pair(NamedTuple):
    first: Column
    second: Column
    # The family of the markers that tell them apart, and the words that they share; empty if there are none.
    family: str = ""
    stem: Words = ()

    @staticmethod
    def of(columns: Iterable[Column]) -> "Pair":
        first, second = columns
        # 'team' needs no marker beside 'opponent_team'.
        found = pairing(first.words, second.words) or pairing((*first.words, "for"), second.words)
        return Pair(first, second, found[0] if found else "")

    @property
    def names(self) -> tuple[str, str]:
        return self.first.name, self.second.name

    @property
    def pooled(self) -> bool:
        """Whether the columns draw on one pool of names, and seldom have the same one in a row."""
        one, other = self[:2]
        common = len(one.counts.keys() & other.counts.keys())
        shared = 4 * common >= min(len(one.counts), len(other.counts)) and common > 0
        return shared and 2 * one.share_among([other]) * one.filled < min(one.filled, other.filled)

    @property
    def entries(self) -> bool:
        """Whether they are headed as something that may only describe the sides, such as countries."""
        return self.first.says(Role.ENTRY) or self.second.says(Role.ENTRY)

    @property
    def flags(self) -> bool:
        """Whether these only say if a team played at home, as 'home_team' and 'away_team' may."""
        truths = all(to_truth(cell) is not None for side in self[:2] for cell in side.counts)
        return self.family == "home" and truths and self.first.filled > 0

    @property
    def never_meet(self) -> bool:
        """Whether each is blank where the other is filled, as the columns of a matrix of two are."""
        rows = zip(self.first.cells, self.second.cells, strict=True)
        return bool(self.first.filled and self.second.filled) and not any(map(all, rows))

    @property
    def has_third(self) -> bool:
        """Whether 'player1' and 'player2' have a 'player3', or 'player1' and 'player3' a 'player2'."""
        stem = [word for word in self.first.words if word in self.second.words]
        markers = set(self.first.words) ^ set(self.second.words)
        numbered = len(markers) == 2 and all(map(str.isdecimal, markers))
        others = {*"0123"} - markers if numbered else _THIRDS.get(self.family, ())
        thirds = (tuple(sorted([*stem, third])) for third in others)
        return not self.first.table.wordings.isdisjoint(thirds)

    def leads(self) -> list[float | None]:
        """In each row, the first number less the second."""
        ours, theirs = (map(column.numbers.get, column.cells) for column in self[:2])
        return [None if a is None or b is None else a - b for a, b in zip(ours, theirs, strict=True)]


def listed(table: Table, choices: Iterable[tuple[str, str]]) -> Pair | None:
    """The first of these pairs of headings that the table has."""
    found = (pair for pair in choices if all(map(table.headed_by, pair)))
    return next((Pair.of(map(table.column, pair)) for pair in found), None)


def marked(table: Table, besides: Collection[Column] = ()) -> list[Pair]:
    """Columns whose headings differ only by opposite markers, as 'home_team' and 'away_team' do."""
    found: dict[tuple[str, Words], tuple[list[Column], list[Column]]] = {}
    for column in (column for column in table.columns if column not in besides):
        for family, side, stem in markings(column.words):
            found.setdefault((family, stem), ([], []))[side].append(column)
            if family == "own" and side == 1 and column.says(Role.ITEM):  # 'opponent_team' beside 'team'
                bare = tuple(word for word in stem if word not in Role.ITEM)
                found.setdefault((family, bare), ([], []))[1].append(column)
    pairs = (Pair(ours[0], theirs[0], *key) for key, (ours, theirs) in found.items() if ours and theirs)
    return [pair for pair in pairs if pair.first is not pair.second and not pair.has_third]


def named_sides(table: Table) -> list[Pair]:
    """Those whose headings say that they name the sides: names first, then codes, then numbers."""

    def is_naming(pair: Pair) -> bool:
        doubtful = pair.entries and (table.firm or not (pair.family == "result" or pair.pooled))
        if not all(word in _NAMING for word in pair.stem) or pair.flags or doubtful:
            return False
        # Under a bare 'W' and 'L', or 'x' and 'y', numbers are seldom names.
        numbered = bool(pair.stem) or pair.family in ("colour", "own")
        return all(side.textual or ((side.numeric or not side.filled) and numbered) for side in pair[:2])

    def describes_others(pair: Pair) -> bool:
        """As countries do, beside competitors whose headings are unknown."""
        if not pair.entries:
            return False
        others = (each for each in pooled(table) if {*each[:2]}.isdisjoint(pair[:2]) and not each.entries)
        return any(_names(each) >= _names(pair) for each in others)

    def preference(pair: Pair) -> tuple[bool, ...]:
        coded = not Role.CODE.keys().isdisjoint(pair.stem)
        return pair.first.says(Role.ENTRY), pair.first.numeric, coded, pair.family == "own"

    return sorted((p for p in marked(table) if is_naming(p) and not describes_others(p)), key=preference)


def _names(pair: Pair) -> int:
    return len(pair.first.counts.keys() | pair.second.counts.keys())


def pooled(table: Table) -> list[Pair]:
    """Columns of words that draw on one pool of names, whatever their headings."""
    columns = [c for c in table.columns[:MOST_SEARCHED_COLUMNS] if c.textual and len(c.counts) > 1]
    pairs = [Pair.of(both) for both in itertools.combinations(columns, 2) if Pair(*both).pooled]
    return sorted(pairs, key=lambda pair: -len(pair.first.counts.keys() & pair.second.counts.keys()))


def numbers_for(sides: Pair) -> list[Pair]:
    """Pairs of numbers, each turned so that its first column belongs to the first side."""
    table = sides.first.table
    family, side = pairing(sides.first.words, sides.second.words) or ("", 0)
    # Letters and numbers count the sides from the left.
    counted = family in ("letter", "number") or (
        family == "own" and not side and sides.first.at < sides.second.at
    )
    found = [
        pair._replace(first=pair.second, second=pair.first) if side else pair
        for pair in marked(table, besides=sides[:2])
        if pair.family == family or not family or (counted and pair.family in ("letter", "number"))
    ]
    if not family:  # the sides' own words may mark their numbers, as in 'gull_wins' and 'tern_wins'
        ours, theirs = _stems(sides.first, sides.second), _stems(sides.second, sides.first)
        found += (Pair(ours[stem], theirs[stem], "sides", stem) for stem in ours if stem in theirs)
    # A number may follow each side under one heading, which pandas makes 'PTS' and 'PTS.1'.
    following = [column for each in sides[:2] for column in table.columns[each.parts[-1].at + 1 :][:1]]
    stems = {tuple(word for word in column.words if not word.isdecimal()) for column in following}
    if len(following) == 2 and len(stems) == 1:
        found.append(Pair(following[0], following[1], "", stems.pop()))
    found = [pair for pair in found if "id" not in pair.stem and {*pair[:2]}.isdisjoint(sides[:2])]
    return [pair for pair in found if all(each.numeric or not each.filled for each in pair[:2])]


def _stems(side: Column, other: Column) -> dict[Words, Column]:
    """The columns with the words that tell this side from the other, by the rest of their words."""
    marker = set(side.words) - set(other.words)
    marked = (column for column in side.table.columns if marker and marker.issubset(column.words))
    return {tuple(word for word in column.words if word not in marker): column for column in marked}


def scores_for(sides: Pair) -> list[Pair]:
    """Those that are headed as scores, likeliest first. Any other word, such as "half", rules a pair out."""
    neutral = {*Role.ITEM, *Role.WHOLE, "p", *sides.first.words} - Role.SCORE.keys()
    said = {pair: [word for word in pair.stem if word not in neutral] for pair in numbers_for(sides)}
    scores = [pair for pair, words in said.items() if len(words) == 1 and words[0] in Role.SCORE]
    return sorted(scores, key=lambda pair: Role.SCORE[said[pair][0]])


def winning_scores(sides: Pair) -> Pair | None:
    """The scores of a winner and a loser. The first is never the lower, as a rating or a rank would be."""
    twins = map(sides.first.table.headed_by, ("pts", "points", "score"))
    scores = [pair for pair in scores_for(sides) if pair.family in ("result", "")]
    for pair in [*scores, *(Pair.of(both) for both in twins if len(both) == 2)]:
        leads = [lead for lead in pair.leads() if lead is not None]
        if leads and min(leads) >= 0 and 2 * leads.count(0) < len(leads):
            return pair
    return None
