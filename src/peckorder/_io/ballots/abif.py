"""ABIF, the Aggregated Ballot Information Format.

A line holds `{metadata}`, a candidate (`=token:[Name]`), or ballots: a count and then a ranking
(`27: a > b = c`), scores (`27: a/5, b/2`) or both. Brackets or double quotes may enclose a name.
"""

import itertools
import re

from peckorder._core.errors import InputError
from peckorder._io.ballots.ballot_source import Ballot, levels_by_key
from peckorder._io.ballots.box import BallotBox, placed_lines
from peckorder._io.namesakes import labels_by_id
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from peckorder._passes.source import Source

_NAME = r'\s*+(\[[^\]]*+\]|"(?:[^"\\]|\\.)*+"|[^\[\]{}"=>,/*:#<]++)\s*+'
_COMMENT = r"(?:#.*)?"
_CANDIDATE = re.compile(rf"(=?){_NAME}:{_NAME}{_COMMENT}")
# Early drafts put a star after the count, and let ballots end with a JSON object.
_COUNT = re.compile(r"(\d{1,15})\s*[:*]\s*")
_END = re.compile(rf"(?::\s*\{{.*\}}\s*)?{_COMMENT}")
_CHOICE = re.compile(rf"{_NAME}(?:[/*]\s*(-?\d+(?:\.\d+)?)\s*)?([>=,]?)")


class _NotABallot(Exception):
    """Says what is wrong with a line."""


def read_abif(file: InputFile, options: Options) -> Source:
    names: dict[str, str] = {}
    box, votes = BallotBox(file.name, options), []
    listing_candidates, promised = True, None
    for place, line in placed_lines(file.whole_text(), file.name):
        if count := _COUNT.match(line):
            votes.append((place, int(count[1]), line[count.end() :]))
        elif line.startswith("@"):  # other lists, such as @divisions, look like that of the candidates
            listing_candidates = line.startswith("@choices")
        elif total := re.match(r'\{\s*"?ballotcount"?\s*:\s*(\d{1,15})\s*\}', line):
            promised = int(total[1])
        elif line.startswith(("#", "{")):
            continue
        elif not (candidate := _CANDIDATE.fullmatch(line)):
            box.bad.reject(f"{place}: not a line of ABIF", "Write it like '3: a > b = c' or '=a:[Ann Lee]'.")
        elif listing_candidates:
            token, name = _declared(candidate)
            if names.setdefault(token, name) != name:
                raise InputError(f"{place}: {token!r} already stands for {names[token]!r}. Rename one.")
    labels = labels_by_id(names, file.name)
    for place, voters, text in votes:
        try:
            box.add(_ballot(text, labels), voters, place)
        except _NotABallot as error:
            box.bad.reject(f"{place}: {error}", "Write it like '3: a > b = c' or '3: a/5, b/2'.")
    found = sum(voters for _, voters, _ in votes)
    if promised not in (None, found):
        box.warnings.append(f"{file.name}: its 'ballotcount' is {promised:,}, but it holds {found:,} ballots")
    return box.source("ABIF", labels.values())


def _declared(candidate: re.Match[str]) -> tuple[str, str]:
    """A candidate's token and name. Early drafts put the name first: `[Name]: token`."""
    sign, first, second = candidate.groups()
    name_first = not sign and first.startswith("[") and not second.startswith(("[", '"'))
    token, name = (second, first) if name_first else (first, second)
    return _unquoted(token), _unquoted(name)


def _unquoted(name: str) -> str:
    if name.startswith('"'):
        return re.sub(r'\\(["\\])', r"\1", name[1:-1]).strip()
    return (name[1:-1] if name.startswith("[") else name).strip()


def _ballot(text: str, labels: dict[str, str]) -> Ballot:
    """Where commas part the choices, their scores rank them; otherwise `>` and `=` do."""
    items, scores, marks = _choices(text)
    items = [labels.get(item, item) for item in items]
    scored = [(item, score) for item, score in zip(items, scores, strict=True) if score is not None]
    if "," in marks:
        if not scored or (len(scored) < len(items) and set(marks) != {","}):
            raise _NotABallot("commas give no order to choices that have no score")
        return levels_by_key((item, -score) for item, score in scored)
    if any(earlier < later for (_, earlier), (_, later) in itertools.pairwise(scored)):
        raise _NotABallot("the scores contradict the order")
    places = itertools.accumulate((mark == ">" for mark in marks), initial=0)
    return levels_by_key(zip(items, places, strict=False))


def _choices(text: str) -> tuple[list[str], list[float | None], list[str]]:
    """A ballot's tokens, their scores, and the marks between them."""
    tokens: list[str] = []
    marks: list[str] = []
    scores, at = [], 0
    while len(marks) == len(tokens) and (choice := _CHOICE.match(text, at)):
        tokens.append(_unquoted(choice[1]))
        scores.append(float(choice[2]) if choice[2] else None)
        marks += choice[3]
        at = choice.end()
    if not _END.fullmatch(text, at) or len(marks) == len(tokens) > 0:
        raise _NotABallot("not a ballot")
    return tokens, scores, marks
