"""BLT, the ballot file of Hill, Wichmann and Woodall (1987), with the additions of OpenSTV and Droop.

It holds the numbers of candidates and seats; any withdrawn candidates, as negative numbers; ballots, each a
weight, candidates' numbers and a 0; one more 0; the candidates' names; and a title.
"""

import math
import re
from typing import NamedTuple

from peckorder._core.errors import InputError
from peckorder._io.ballots.ballot_source import levels_by_key
from peckorder._io.ballots.box import BallotBox, placed_lines
from peckorder._io.namesakes import labels_by_id
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from peckorder._io.text.names import clean_text, to_number
from peckorder._passes.source import Source

_QUOTED = r'"(?:[^"\n]|"")*+"'
_COMMENT_OR_QUOTED = re.compile(rf"({_QUOTED})|(?<!\S)(?:#.*|/\*(?s:.*?)(?:\*/|\Z))")
# A file that was saved from a spreadsheet may end its lines with empty cells.
_PADDING = re.compile(r"(?<![,;])[,;]++[ \t]*$", re.M)
# Files that were converted from PrefLib keep its way of giving a name, which looks like a comment.
_PREFLIB_NAME = re.compile(r'^# ALTERNATIVE NAME \d+: *+"?((?:[^" \n]++| ++(?!$)|"(?! *+$))*+)"? *+$', re.M)
_HEADER = re.compile(r"\s*(\d{1,9})\s+\d+\s((?:\s*+(?:-\d+|\[[^\]]*+\]))*+)")
# The ballots end at a 0 before the first name. Failing that, as when names are numbers, at a 0 on its own.
_ENDS = (re.compile(r'^[ \t]*0[ \t]*\n(?=\s*+[^\d(])|(?<!\S)0\s++(?=")', re.M), re.compile(r"^0 *$", re.M))
_TOKEN = re.compile(r"\([^()]*+\)|\S+")


class _Written(NamedTuple):
    """A ballot or a line, as its words."""

    place: str
    words: list[str]


def read_blt(file: InputFile, options: Options) -> Source:
    text = _PREFLIB_NAME.sub(r'"\1"', _PADDING.sub("", file.whole_text()))
    text = _COMMENT_OR_QUOTED.sub(lambda found: found[1] or "\n" * found[0].count("\n"), text)
    header = _HEADER.match(text)
    if not header:
        raise InputError(f"{file.name}: a BLT file starts with the numbers of candidates and seats.")
    end = _ENDS[0].search(text, header.end()) or _ENDS[1].search(text, header.end())
    if not end:
        raise InputError(f"{file.name}: no 0 ends the ballots. Check that the file is whole.")
    names = _names(text[end.end() :], int(header[1]), file.name)
    labels = labels_by_id({str(number): name for number, name in enumerate(names, 1)}, file.name)
    by_word, withdrawn = _settings(header[2], labels, file.name)
    body = "\n" * header[0].count("\n") + text[header.end() : end.start()]
    lines = [_Written(place, _TOKEN.findall(line)) for place, line in placed_lines(body, file.name)]
    box = BallotBox(file.name, options)
    ballots = _without_ids(_split_ballots(lines, by_word, box.warnings), by_word, box.warnings)
    repeating = [ballot.place for ballot in ballots if _add_ballot(box, ballot, by_word, withdrawn)]
    if repeating:
        box.warnings.append(
            f"ballots that rank a candidate again, of which the first rank counts: {len(repeating):,}, "
            f"such as {repeating[0]}"
        )
    if withdrawn:
        box.notes.append(f"withdrawn, and left out: {', '.join(sorted(withdrawn))}")
    return box.source("BLT", set(labels.values()) - withdrawn)


def _names(text: str, candidates: int, file: str) -> list[str]:
    """A name on each line, which in Scottish files also gives a party; or else names side by side."""
    lines = [line for _, line in placed_lines(text, file)]
    crowded = any(len(re.findall(_QUOTED, line)) > 1 for line in lines)
    # Lines with several quoted parts are one name each only if a title follows them too.
    if len(lines) < (candidates + 1 if crowded else candidates):
        words = re.findall(rf"{_QUOTED}|\S+", "\n".join(lines))
        lines = words if crowded or len(lines) == 1 else lines
    if len(lines) < candidates or any(line.count('"') == 1 for line in lines[:candidates]):
        raise InputError(
            f"{file}: line 1 promises {candidates:,} candidates, but fewer names follow the ballots. "
            "Check that the file is whole."
        )
    return [_unquoted(line) for line in lines[:candidates]]


def _unquoted(line: str) -> str:
    """A file that went through a spreadsheet has quotes round the quotes."""
    while re.fullmatch(rf"(?:{_QUOTED}\s*)++", line):
        line = " ".join(piece[1:-1].replace('""', '"') for piece in re.findall(_QUOTED, line))
    return clean_text(line[1:-1] if line[:1] == line[-1:] == '"' else line)


def _settings(text: str, labels: dict[str, str], file: str) -> tuple[dict[str, str], set[str]]:
    """Labels by the words that ballots may use, and the withdrawn ones. Droop puts settings in brackets."""
    by_word, withdrawn = dict(labels), re.findall(r"-(\d+)", re.sub(r"\[[^\]]*\]", "", text))
    for setting in re.findall(r"\[([^\]]*)\]", text):
        key, *values = setting.split() or [""]
        if key == "nick":
            by_word |= zip(values, labels.values(), strict=False)
        elif key == "withdrawn":
            withdrawn += values
    if unknown := [word for word in withdrawn if word not in by_word]:
        raise InputError(f"{file}: there is no candidate {unknown[0]} to withdraw. Correct the number.")
    return by_word, {by_word[word] for word in withdrawn}


def _split_ballots(lines: list[_Written], by_word: dict[str, str], warnings: list[str]) -> list[_Written]:
    """Each 0 ends a ballot, wherever the lines break.

    Some programs instead write a ballot on each line, with no 0 at its end or with a 0 for a skipped rank.
    """
    ballots, ended, empty = [], True, 0
    for line in lines:
        for word in line.words:
            if ended:
                if word == "0":
                    return lines
                ballots.append(_Written(line.place, []))
            ballots[-1].words.append(word)
            ended = word == "0"
            if ended and len(ballots[-1].words) == 2 and len(line.words) > 2:
                empty += 1
    if not ended:
        return lines
    if len({len(line.words) for line in lines}) > 1 or len(lines) == 1 or ballots == lines:
        return ballots
    # Lines of one length may be a table's rows, in which a 0 before the last rank looks like an empty ballot.
    by_zeros, by_lines = empty + _faults(ballots, by_word), _faults(lines, by_word)
    if by_lines < by_zeros:
        if by_zeros == empty:
            warnings.append(
                f"{lines[0].place}: each line was read as one ballot, and a 0 inside it as a skipped rank"
            )
        return lines
    if not by_lines:
        warnings.append(
            f"{lines[0].place}: each 0 ends a ballot, as the format says, though the lines have one length; "
            "if a 0 inside a line is a skipped rank, write - for it"
        )
    return ballots


def _without_ids(ballots: list[_Written], by_word: dict[str, str], warnings: list[str]) -> list[_Written]:
    """An id in round brackets is followed by a weight in OpenSTV, and stands for a weight of 1 in Droop."""
    with_ids = [_Written(place, words[1:]) for place, words in ballots if words[0].startswith("(")]
    if not with_ids:
        return ballots
    faults_if_weighted = _faults(with_ids, by_word)
    faults_if_not = _faults([_Written(place, ["1", *words]) for place, words in with_ids], by_word)
    ones = all(words[:1] == ["1"] for _, words in with_ids)
    weighted = faults_if_weighted < faults_if_not or (ones and faults_if_weighted == faults_if_not)
    if faults_if_weighted == faults_if_not or (weighted and not ones and faults_if_not < len(with_ids)):
        taken, other = ("a weight", "a first choice") if weighted else ("a first choice", "a weight")
        warnings.append(
            f"{with_ids[0].place}: the number after each ballot's id was read as {taken}, but could be "
            f"{other}; to be sure, start each ballot with its weight and no id"
        )
    return [_after_id(ballot, weighted) if ballot.words[0].startswith("(") else ballot for ballot in ballots]


def _after_id(ballot: _Written, weighted: bool) -> _Written:
    words = ballot.words[1:]
    return _Written(ballot.place, words if weighted and words else ["1", *words])


def _faults(ballots: list[_Written], by_word: dict[str, str]) -> int:
    """How many have no weight, or rank a candidate twice or one who does not exist."""
    faults = 0
    for _, words in ballots:
        weight, *ranks = words or [""]
        ranked = [word for rank in ranks if rank not in ("0", "-") for word in rank.split("=")]
        sound = len(by_word.keys() & ranked) == len(ranked)
        faults += not (sound and (weight.startswith("(") or to_number(weight) > 0))
    return faults


def _add_ballot(box: BallotBox, ballot: _Written, by_word: dict[str, str], withdrawn: set[str]) -> bool:
    """Returns whether the ballot ranked a candidate twice."""
    place, words = ballot
    ranks = [word.split("=") for word in words[1:] if word not in ("0", "-")]
    unknown = [word for rank in ranks for word in rank if word not in by_word]
    weight = to_number(words[0])
    if unknown or not 0 <= weight < math.inf:
        fault = f"there is no candidate {unknown[0]!r}" if unknown else f"{words[0]!r} is not a weight"
        box.bad.reject(f"{place}: {fault}", "Write a ballot like '3 2 1=4 0'.")
        return False
    first_rank: dict[str, int] = {}
    for number, rank in enumerate(ranks):
        for word in rank:
            first_rank.setdefault(by_word[word], number)
    box.add(levels_by_key(entry for entry in first_rank.items() if entry[0] not in withdrawn), weight, place)
    return len(first_rank) < sum(map(len, ranks))
