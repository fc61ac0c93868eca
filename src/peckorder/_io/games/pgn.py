"""PGN, the Portable Game Notation of chess. Only the tags White, Black and Result are read, as a stream."""

import re
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple, TextIO

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io import limits
from peckorder._io.options import BadRows, Options
from peckorder._io.text.input_file import InputFile
from peckorder._io.text.names import Numbering, twin_warnings
from peckorder._passes.source import Batch, Description, Ties
from peckorder._passes.spool import SpooledSource

_BLOCK_CHARACTERS = 1 << 19
_LONGEST_ENDING = 12
# Many programs do not escape quotes in a value, so it runs to the quote before a bracket.
_VALUE = r'"((?:[^"\\\n]++|\\.|"(?!\s*\]))*+)"\s*\]'
_TAG_START = r'\[\s*+\w++\s*+"'
_TAG = rf"(?:{_TAG_START[:-1]}{_VALUE}|{_TAG_START}.*+)"
# A comment in braces that is never closed ends at the next game, which it would otherwise swallow.
_OPEN_COMMENT = r'\{(?:[^}\n]++|\n(?!\[Event "))*+'
_COMMENT = rf"{_OPEN_COMMENT}(?:\}}|(?P<unclosed>))"
# Comments, and lines that are escaped with %, may also stand between tags.
_REMARK = rf"(?:(?:;|^%).*+|{_OPEN_COMMENT}\}})"
_TAGS = rf"(?:{_TAG}\s*+(?:{_REMARK}\s*+)*+)*+"
_MOVES = rf"(?:[^\[{{;%]++|{_COMMENT}|(?:;|^%).*+|(?!{_TAG_START})[\[%])*+"
_GAME = re.compile(rf"(?P<tags>{_TAGS})(?P<moves>{_MOVES})", re.M)
_TAG_OR_REMARK = re.compile(rf"(?P<tag>{_TAG})|{_REMARK}", re.M)
_WANTED_TAG = re.compile(rf"\[\s*+(White|Black|Result)\s*+{_VALUE}")
_ANY_REMARK = re.compile(rf"(?:;|^%).*+|{_OPEN_COMMENT}\}}?", re.M)
_ESCAPE = re.compile(r'\\(["\\])')
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
# White's margin.
_RESULTS = {"1-0": 1, "0-1": -1, "1/2-1/2": 0, "\u00bd-\u00bd": 0, "1/2": 0, "0.5-0.5": 0, "=-=": 0}
# Games that go on, were abandoned, or were forfeited unplayed.
_NO_RESULT = {"*", "", "?", "0-0", "+/-", "-/+", "-/-", "+--", "--+", "---", "+-", "-+"}
_NO_PLAYER = {"", "?", "-", "bye"}


class _Game(NamedTuple):
    line: int
    tags: dict[str, str]
    # The last word of the moves outside comments, which repeats the result.
    ending: str

    @property
    def contradictory(self) -> bool:
        tagged, ended = _RESULTS.get(self.tags.get("Result", "")), _RESULTS.get(self.ending)
        return tagged is not None and ended is not None and tagged != ended


class PgnSource(SpooledSource):
    def __init__(self, file: InputFile, options: Options) -> None:
        self._file, self._options = file, options
        self.description = Description("PGN games, reversed" if options.reverse else "PGN games")

    def parsed_labels(self) -> Sequence[Hashable]:
        return self._players

    def parse(self) -> Iterator[Batch]:
        name, told = self._file.name, Description(self.description.layout)
        players, bad = Numbering(), BadRows(self._options.skip_bad_rows)
        skipped: Counter[str] = Counter()
        mended: dict[str, str] = {}
        contradictory: list[int] = []
        # The standard calls for Latin-1 and most programs write UTF-8, so collections often mix the two.
        with self._file.text(keep_stray_bytes=True) as text:
            for games in _blocks_of_games(text, name, told.warnings):
                rows = [row for game in games if (row := _row(game, name, skipped, bad))]
                contradictory += [game.line for game in games if game.contradictory]
                whites, blacks, results = zip(*rows, strict=True) if rows else ((), (), ())
                mended |= {
                    player: _as_latin(player) for player in filter(_STRAY_BYTE.search, {*whites, *blacks})
                }
                white, black = (players.numbers(map(mended.get, side, side)) for side in (whites, blacks))
                margins = np.array(results, np.float64) * (-1 if self._options.reverse else 1)
                drawn = margins == 0
                told.ties += int(drawn.sum())
                told.count_sides(margins < 0, None, ~drawn & (white != black))
                yield Batch.of_margins(white, black, margins)
                yield Ties(white[drawn], black[drawn])
        self._players = list(players.ids)
        told.skipped_rows = bad.count + skipped.total()
        reasons = [f"games skipped for want of {what}: {count:,}" for what, count in skipped.items()]
        if not self._players:
            why = "; ".join(reasons + bad.warnings()) or "it has no tags"
            raise InputError(f"{name}: holds no finished game between named players ({why}).")
        if contradictory:
            told.warnings.append(
                f"{name}: games whose moves end in another result than their tag's, which was used: "
                f"{len(contradictory):,}, such as on line {contradictory[0]:,}"
            )
        if mended:
            told.warnings.append(
                f"{name}: names that are not UTF-8, such as {min(mended.values())!r}, were read as Latin-1. "
                f"If they look wrong, name the code page with {option('encoding')}"
            )
        told.warnings += reasons + bad.warnings() + self._file.warnings + twin_warnings(self._players)
        self.description = told


def _as_latin(player: str) -> str:
    return player.encode("utf-8", "surrogateescape").decode("latin-1")


def _row(game: _Game, name: str, skipped: Counter[str], bad: BadRows) -> tuple[str, str, int] | None:
    """White, Black and White's margin, or None for a game that is skipped."""
    white, black = game.tags.get("White"), game.tags.get("Black")
    result = game.tags.get("Result", "*")
    if result not in _RESULTS:
        result = result.replace(" ", "").replace("\u2013", "-").replace(":", "-")
        result = game.ending if result in ("*", "") and game.ending in _RESULTS else result
    if (white is None) != (black is None):
        bad.reject(f"{name}, line {game.line:,}: the game names only one player", "Check that it is whole.")
    elif white is None or black is None or {white.lower(), black.lower()} & _NO_PLAYER:
        skipped["two named players"] += 1
    elif result in _RESULTS:
        return white, black, _RESULTS[result]
    elif result in _NO_RESULT:
        skipped["a result"] += 1
    else:
        bad.reject(f"{name}, line {game.line:,}: the result is {result!r}", "Write 1-0, 0-1, 1/2-1/2 or *.")
    return None


def _blocks_of_games(text: TextIO, name: str, warnings: list[str]) -> Iterator[list[_Game]]:
    """The last game of a block may be cut short, so it is read again with the next block."""
    rest, line, ended = "", 1, False
    while not ended:
        more = text.read(max(_BLOCK_CHARACTERS, len(rest)))
        block, ended = rest + more, not more
        matches = [match for match in _GAME.finditer(block) if match.end() > match.start()]
        rest = "" if ended else matches.pop()[0]
        limits.check_size(
            f"{name}, line {line:,}", len(rest), limits.MOST_LINE_CHARACTERS, "characters of a game"
        )
        games: list[_Game] = []
        for match in matches:
            if match["unclosed"] is not None and not warnings:
                warnings.append(f"{name}, line {line:,}: a comment in this game is never closed")
            games += _games_in(match["tags"], match["moves"], line)
            line += block.count("\n", *match.span())
        yield games


def _games_in(section: str, moves: str, line: int) -> Iterator[_Game]:
    """One game, unless games without moves follow one another; then a repeated tag starts the next."""
    tags: dict[str, str] = {}
    if ";" in section or "%" in section or "{" in section:
        section = _TAG_OR_REMARK.sub(r"\g<tag>", section)
    for key, value in _WANTED_TAG.findall(section):
        if key in tags:
            yield _Game(line, tags, "")
            tags = {}
        tags[key] = (_ESCAPE.sub(r"\1", value) if "\\" in value else value).strip()
    if section:
        yield _Game(line, tags, _last_word(moves.rstrip()))


def _last_word(moves: str) -> str:
    last_line = moves.rpartition("\n")[2]
    if ";" in last_line or "}" in last_line[-_LONGEST_ENDING:] or last_line.startswith("%"):
        last_line = _ANY_REMARK.sub(" ", moves).rstrip()
    return "".join(last_line[-_LONGEST_ENDING:].split()[-1:])
