"""Text with one ranking a line, best first: `a b c`, `a, {b, c}, d` or `a > b = c`, after any `voter:`."""

import csv
import itertools
import re
from collections.abc import Hashable, Sequence

import numpy as np

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.ballots.ballot_source import FlatBallots
from peckorder._io.ballots.box import BallotBox, placed_lines
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from peckorder._io.text.names import clean_text, is_number
from peckorder._passes.source import Source

# A colon inside a name (chr1:200, a URL) is followed by no space.
_VOTER = re.compile(r"([^\t,;|>{\":]+:(?=\s|$)|\d+:(?=[^\d:]+$))(.*)")
_BETTER = re.compile(r"-?>")
_TIED = re.compile(r"\{([^{}]*)\}")
_LIST_MARK = re.compile(r"(?:\d++[.)]|[-*\u2022])\s")
_SOURCE_FILE = re.compile(r"[^\s/]*+/\S*\.(?:[cm]?[jt]sx?|vue|svelte|py|rb|go|rs|java|[ch](?:pp)?|s?css)")
# A longer name that never recurs is rather a piece of a sentence or a command.
_MOST_WORDS = 3


def looks_like_rankings(lines: Sequence[str]) -> bool:
    """Only where the lines could not as well be rows of comparisons."""
    lines = [line for line in map(clean_text, lines) if line and not line.startswith("#")]
    voters, bodies = _split_voters(lines)
    if voters:
        return not any(": " in body for body in bodies)
    separator = _separator(bodies)
    if separator == ">":
        return not any(re.search(r"[<,;\t]", body) for body in bodies)
    try:
        rankings = [[item for group in _groups(body, separator) for item in group] for body in bodies]
    except csv.Error:
        return False
    if len(rankings) < 2 or len(rankings[0]) < 3 or (len(rankings[0]) == 3 and is_number(rankings[0][2])):
        return False
    items = sorted(set(rankings[0]))
    # Rows of numbers could be the items in order, or each item's rank.
    return not all(map(is_number, items)) and all(sorted(ranking) == items for ranking in rankings)


def refuse_unlikely_ballots(lines: Sequence[str], name: str) -> None:
    """A `>` also parts the steps of a path or a cycle, and stands in prose and in scripts."""
    lines = [line for line in map(clean_text, lines) if line and not line.startswith("#")]
    ordered = [line for line in lines if ">" in line]
    if not ordered or _split_voters(lines)[0]:
        return
    ballots = [[item for group in _groups(line, ">") for item in group] for line in lines]
    names = [item for ballot in ballots for item in ballot]
    partial = any(len(ballot) < len(set(names)) for ballot in ballots[:1] + ballots[-1:])
    # Voters disagree, while few imports go both ways.
    steps = {pair for ballot in ballots for pair in itertools.pairwise(ballot)}
    one_way = 4 * sum(step[::-1] in steps for step in steps) < len(steps)
    # A list's numbers differ, unlike that of '1. FC Köln'.
    recurs = any(name[:1].isdecimal() and _LIST_MARK.match(name) and names.count(name) > 1 for name in names)
    if all(map(_LIST_MARK.match, ordered)) and not recurs:
        reason = "each starts with a list's number or bullet, which would be part of a name"
    elif partial and one_way and max(map(len, ballots)) > 2 and all(map(_SOURCE_FILE.fullmatch, names)):
        reason = "they seem to be paths of imports"
    elif (
        len(lines) > 2
        and len(set(names)) == len(names)
        and any(len(item.split()) > _MOST_WORDS for item in names)
    ):
        reason = "no name recurs"
    else:
        return
    raise InputError(
        f"{name}: lines such as {ordered[0][:80]!r} may not be ballots, as {reason}. If they are, give "
        f"{option('format', 'rankings')}. If they are dependencies, give the whole graph, as `madge --json` "
        "writes it, or write chains like 'a -> b -> c'."
    )


def read_rankings(file: InputFile, options: Options) -> Source:
    filled = {place: line for place, line in placed_lines(file.whole_text(), file.name) if line.strip(",;")}
    lines = {place: line for place, line in filled.items() if not line.startswith("#")}
    voters, bodies = _split_voters([*lines.values()])
    counts, separator, box = _counts(voters, file.name), _separator(bodies), BallotBox(file.name, options)
    if counts:
        box.notes.append("the number before each colon is a count of voters")
    if not voters and (named := [place for place, line in lines.items() if _VOTER.match(line)]):
        box.warnings.append(f"{named[0]}: as other lines name no voter, its colon is part of an item")
    for k, (place, body) in enumerate(zip(lines, bodies, strict=True)):
        try:
            box.add(_groups(body, separator), counts[k] if counts else 1, place)
        except csv.Error as error:
            box.bad.reject(f"{place}: {error}", "Pair up its quotes and braces.")
    unsaid = options.wanted.dialect.header is None
    if unsaid and box.ballots.count > 2 and not voters and _first_stands_apart(box.ballots):
        box.warnings.append(
            f"{box.places[0]}: its names do not recur, so it may be a header; if so, see {option('skip')}"
        )
    source = box.source("one ranking a line, best first")
    comments = (place for place in filled if place not in lines)
    items = set(source.labels or ())
    if like := next((place for place in comments if _ends_in_items(filled[place], separator, items)), None):
        source.description.warnings.append(
            f"{like}: was taken for a comment; if it is a ranking, quote its first name"
        )
    return source


def _ends_in_items(line: str, separator: str, items: set[Hashable]) -> bool:
    """Not if it only lists them, as '# candidates: a, b, c' does."""
    first, *rest = (name.strip() for name in line.rstrip(separator).split(separator))
    listing = re.sub(r".*:|^#", "", first).strip() in items
    return separator in "\t,;|" and bool(rest) and items.issuperset(rest) and not listing


def _first_stands_apart(ballots: FlatBallots) -> bool:
    flat = ballots.arrays()
    first = flat.items[flat.ballots == 0]
    return len(first) > 0 and not np.isin(flat.items[len(first) :], first).any()


def _split_voters(lines: list[str]) -> tuple[list[str], list[str]]:
    """Voters' names and the rest of each line; no names unless every line has one."""
    matches = [match for match in map(_VOTER.match, lines) if match]
    if len(matches) < len(lines):
        return [], lines
    return [match[1][:-1].strip() for match in matches], [match[2].strip() for match in matches]


def _counts(voters: list[str], name: str) -> list[int]:
    if not all(voter.isdecimal() and len(voter) <= 15 for voter in voters):
        return []
    counts = list(map(int, voters))
    if len(counts) > 2 and counts[0] <= 1 and counts == list(range(counts[0], counts[0] + len(counts))):
        raise InputError(
            f"{name}: the numbers before the colons could count voters or name them. "
            "Write names like 'voter 1:'; if they are counts, put the largest first."
        )
    return counts


def _separator(bodies: list[str]) -> str:
    outside_ties = [_TIED.sub("tie", body) for body in bodies]
    return next((mark for mark in ">\t,;|" if any(mark in body for body in outside_ties)), " ")


def _groups(body: str, separator: str) -> list[list[str]]:
    if separator == ">":
        levels = _BETTER.split(body) if body else []
        return [_tied(level.strip(), "=") for level in levels]
    groups = []
    pieces = _TIED.split(body)
    for k, piece in enumerate(pieces):
        if k % 2:
            groups.append(_cells(piece, "," if "," in piece else separator))
        elif "{" in piece or "}" in piece:
            raise csv.Error("a brace has no partner")
        else:
            groups += [[item] for item in _cells(piece.lstrip(separator + " ") if k else piece, separator)]
    return groups


def _tied(level: str, mark: str) -> list[str]:
    if braced := _TIED.fullmatch(level):
        level, mark = braced[1], ","
    return [item.strip() for item in level.split(mark)]


def _cells(text: str, separator: str) -> list[str]:
    text = text.strip().rstrip(separator + " ")  # a spreadsheet pads short rows
    if '"' not in text:
        cells = text.split(None if separator == " " else separator) if text else []
    else:
        cells = next(csv.reader([text], delimiter=separator, skipinitialspace=True, strict=True))
    return [cell.strip() for cell in cells]
