"""The sets of codes that people write outcomes in.

Codes are read as a set: `1` means different things among 1/0 and 1/2/0, as `A` does among A/B and H/D/A.
"""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.tables.cells import to_points, to_truth
from peckorder._io.tables.column import Column
from peckorder._io.tables.headings import MARKERS, Role, Words, markings, pairing, words_of

FIRST, TIE, SECOND = 1.0, 0.5, 0.0
UNPLAYED = -1.0
_MEANINGS = {"first": FIRST, "second": SECOND, "tie": TIE, "skip": UNPLAYED}

_POINTS = r'"?(\d*½|1/2|\d{1,3}(?:[.,]\d)?)"?'
# "2-1", "½-½", "3:2 (1:0)", "1-0 aet", "(4) 1-1 (3)" after penalties, and a JSON list of two numbers.
_SCORE = re.compile(
    rf"(?:\(\d+\) )?\[?{_POINTS} ?(?:[-:\u2013\u2014x]|, ) ?{_POINTS}\]?(?: ?\(.*\)| [a-z. ]+)?", re.I
)
_FORFEITS = {"+/-": FIRST, "+--": FIRST, "+:-": FIRST, "-/+": SECOND, "--+": SECOND, "-:+": SECOND}
_RELATION = re.compile(r"\[*([ab]) ?(>+|<+|=|~=?) ?(?!\1)[ab]\]*")
_FILLERS = {*Role.ITEM, *Role.ENTRY, *Role.WINNER, "response", "answer", "output", "assistant", "text"}
_FILLERS |= {"is", "much", "slightly"}
_FARING = {*Role.WINNER, *Role.FARING, *Role.FILLER, *Role.CHANCE, "did", "was"}
_WON = dict.fromkeys(["w", "win", "won", "victory", "yes"], FIRST) | dict.fromkeys("dt", TIE)
_WON |= dict.fromkeys(["l", "loss", "lose", "lost", "defeat", "no"], SECOND)
_LEGENDS = {"letter": "A or B", "home": "home or away", "colour": "white or black"}
_LEGENDS |= {"corner": "red or blue", "hand": "left or right"}


class Coding(NamedTuple):
    legend: str
    # A cell's meaning, or NaN.
    share: Callable[[str], float]
    # Where these codes are in use with two meanings: both, as values of the option `outcomes`, ours first.
    readings: tuple[str, ...] = ()
    # Whether a share between 0 and 1 is that much of a win each way, and so 0.5 is no tie.
    fractional: bool = False
    # Whether it speaks of the first side, whichever that is, and not of a side by name.
    positional: bool = False


def marks_ties(column: Column) -> bool:
    """Whether the column only says if the game was a tie, so that otherwise the first side won."""
    words = [word for word in column.words if word not in ("is", "was")]
    return len(words) == 1 and column.says(Role.TIE) and not words[0].endswith("s")


def candidates(first: Column, second: Column, column: Column) -> list[Coding]:
    """Those that the column may be in. Of two that explain as many cells, the earlier wins."""
    if marks_ties(column):
        meanings = {True: TIE, False: FIRST, None: math.nan}
        return [Coding("true is a tie", lambda cell: meanings[to_truth(cell or "no")])]
    family, first_side = pairing(first.words, second.words) or ("", 0)
    # Some codes name a side, and so must follow the headings if those come as away and home, or B and A.
    families = sorted(_LEGENDS, key=lambda name: name != family)
    if {cell.lower() for cell in column.counts} <= _WON.keys():  # W is a win unless a side is called White
        families = [name for name in families if name == family]
    naming = [*map(_by_markers, families), Coding("A>B", _relation)]
    naming = [_turned(coding, first_side == 1) for coding in naming]
    numbered = _turned(_by_number(column, from_zero=family == "index"), first_side == 1)
    # Others tell how one side fared: that which the heading names, or else the first.
    named = _subjects(first, second, family, column.words)
    faring = [_turned(coding, named == {1 - first_side}) for coding in _for_one_side(column, bool(named))]
    # In chess, White's points come first whatever the order of the columns.
    score = Coding("a score", _score, positional=family != "colour")
    score = _turned(score, (family, first_side) == ("colour", 1))
    faring = [score, *(c._replace(positional=not named) for c in faring)]
    return [*naming, numbered, *faring] if family == "index" and not named else [*naming, *faring, numbered]


def _subjects(first: Column, second: Column, family: str, words: Words) -> set[int]:
    """The sides whose result a heading gives: 'away_win', 'tern_wins', or for the other, 'beat_tern'."""
    own = [set(ours.words) - set(theirs.words) for ours, theirs in ((first, second), (second, first))]

    def named_in(part: Words) -> set[int]:
        if family:
            return {side for name, side, _ in markings(part) if name == family and family != "result"}
        return {side for side, telling in enumerate(own) if telling and telling.issubset(part)}

    losing = not Role.LOSER.keys().isdisjoint(words)  # 'lost_against_opponent' is the opponent's win
    at = next((k for k, word in enumerate(words[:-1]) if word in Role.VERSUS and not losing), len(words))
    # An unmarked side is no subject in 'win_baseline' or 'prey_caught'.
    said = {*words[:at]} - own[0] - own[1] - {*first.words}
    if not family and not (said <= _FARING and (words[:1] != ("win",) or at < len(words))):
        return set()
    return named_in(words[:at]) or {1 - side for side in named_in(words[at + 1 :])}


def stated_coding(stated: str) -> Coding:
    codes = {}
    for entry in stated.split(","):
        code, equals, meaning = (part.strip() for part in entry.rpartition("="))
        if not equals or meaning.lower() not in _MEANINGS:
            raise InputError(
                f"{option('outcomes')} takes codes and their meanings, as in "
                f"'H=first,A=second,D=tie,P=skip', not {entry!r}"
            )
        codes[_canonical(code)] = _MEANINGS[meaning.lower()]
    return Coding(stated, lambda cell: codes.get(_canonical(cell), codes.get("*", math.nan)))


def _by_markers(family: str) -> Coding:
    ours, theirs = MARKERS[family]
    codes = dict.fromkeys(ours, FIRST) | dict.fromkeys(theirs, SECOND) | dict.fromkeys("dtx", TIE)
    return Coding(_LEGENDS[family], lambda cell: codes.get(_code(cell), math.nan))


def _by_number(column: Column, from_zero: bool) -> Coding:
    if from_zero:
        codes = {"0": FIRST, "1": SECOND, "0.5": TIE, "-1": TIE}
        return Coding("the side's number, 0 or 1", lambda cell: codes.get(_code(cell), math.nan))
    ours, theirs = MARKERS["number"]
    codes = dict.fromkeys(ours, FIRST) | dict.fromkeys(theirs, SECOND) | dict.fromkeys(["x", "d", "1.5"], TIE)
    counts = {_code(cell): count for cell, count in column.counts.items()}
    values = [*column.numbers.values()]
    if values and all(1 <= value <= 2 for value in values) and any(2 * value % 1 for value in values):
        return Coding("from 1 for the first side to 2 for the second", _between_sides, fractional=True)
    if "2" in counts:
        codes["0"] = TIE
    # Ties are the rarest outcome. If 0 is not, the codes may be classes numbered from 0.
    doubtful = counts.get("0", 0) > min(counts.get("1", 0), counts.get("2", 0))
    other = "0=second,1=tie,2=first" if counts.get("1", 0) < counts.get("2", 0) else "0=first,1=second,2=tie"
    readings = ("1=first,2=second,0=tie", other) if doubtful else ()
    return Coding("the side's number, 1 or 2", lambda cell: codes.get(_code(cell), math.nan), readings)


def _between_sides(cell: str) -> float:
    return 2 - value if 1 <= (value := to_points(cell)) <= 2 else math.nan


def _for_one_side(column: Column, names_side: bool) -> list[Coding]:
    def value(cell: str) -> float:
        return to_points(cell, column.table.decimal_comma)

    def probability(cell: str) -> float:
        return value(cell) if 0 <= value(cell) <= 1 else math.nan

    def points(cell: str) -> float:
        return value(cell) if value(cell) in (FIRST, TIE, SECOND) else math.nan

    values = set(map(value, column.counts))
    # Under a heading such as 'label' or 'choice', a number may as well point at the winner.
    evident = names_side or column.says(Role.FARING) or not column.table.headed
    found = [Coding("win or loss", lambda cell: _WON.get(re.split("[ /]", cell.lower())[0], math.nan))]
    if any(0 < share < 1 and share != TIE for share in values):
        found.append(Coding("its share of a win", probability, fractional=True))
    else:
        truths = bool({"true", "false"} & set(map(str.lower, column.counts)))
        readings = () if evident or truths or TIE in values else ("1=first,0=second", "0=first,1=second")
        found.append(Coding("1 is a win and 0 a loss", points, readings))
    if any(margin < 0 for margin in values):
        margins = sorted(margin for margin in values if math.isfinite(margin))
        both = _by_sign(margins, "second", "first"), _by_sign(margins, "first", "second")
        readings = () if evident else both
        found.append(Coding("above 0 is a win", lambda cell: _compared(value(cell), 0), readings))
    return found


def _by_sign(margins: list[float], below: str, above: str) -> str:
    return ",".join([*(f"{margin:g}={below}" for margin in margins if margin < 0), "0=tie", f"*={above}"])


def _turned(coding: Coding, turn: bool) -> Coding:
    return coding._replace(share=lambda cell: 1 - coding.share(cell)) if turn else coding


def _canonical(cell: str) -> str:
    """`1.0` is `1`, and case does not count."""
    number = to_points(cell)
    return cell.casefold() if math.isnan(number) else f"{number:.15g}"


def _code(cell: str) -> str:
    """`Model A is better`, `[[A]]` and `a` are one code."""
    words = [word for word in map(str.lower, words_of(cell, firm=True)) if word not in _FILLERS]
    return words[0] if len(words) == 1 and math.isnan(to_points(cell)) else _canonical(cell)


def _compared(ours: float, theirs: float) -> float:
    if ours == theirs:
        return TIE
    return math.nan if math.isnan(ours - theirs) else float(ours > theirs)


def _score(cell: str) -> float:
    if found := _SCORE.fullmatch(cell):
        return _compared(to_points(found[1], True), to_points(found[2], True))
    return TIE if cell in ("½", "1/2") else _FORFEITS.get(cell.replace(" ", ""), math.nan)


def _relation(cell: str) -> float:
    found = _RELATION.fullmatch(cell.lower())
    if not found:
        return math.nan
    return TIE if found[2][0] in "=~" else float((found[1] == "a") == (found[2][0] == ">"))
