"""The Condorcet Election Format, version 1: `#/Name: value` parameters, then a vote on each line.

A vote is `tags || a > b = c ^weight * count`, of which only the ranking is needed.
"""

import re

from peckorder._core.errors import InputError
from peckorder._io.ballots.box import BallotBox, placed_lines
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from peckorder._passes.source import Source

_VOTE = re.compile(
    r"(?:.*\|\|)?\s*+(?P<ranking>/EMPTY_RANKING/|[^<;*^]++)\s*+"
    r"(?:\^\s*(?P<weight>\d{1,15})\s*)?(?:\*\s*(?P<count>\d{1,15}))?"
)


def read_cef(file: InputFile, options: Options) -> Source:
    parameters: dict[str, str] = {}
    votes: dict[str, str] = {}
    for place, line in placed_lines(file.whole_text(), file.name):
        if line.startswith("#/"):
            if votes:
                raise InputError(f"{place}: a parameter follows a vote. Give each election its own file.")
            key, _, value = line[2:].partition(":")
            parameters[" ".join(key.lower().split())] = value.partition("#")[0].strip()
        elif vote := line.partition("#")[0].strip():
            votes[place] = vote
    candidates = {name.strip() for name in parameters.get("candidates", "").split(";")} - {""}
    weighted = _switch(parameters, "weight allowed", False, file.name)
    implicit = _switch(parameters, "implicit ranking", True, file.name)
    box, strangers, unused_weights = BallotBox(file.name, options), set(), 0
    for place, vote in votes.items():
        match = _VOTE.fullmatch(vote)
        if (
            not match
            or "/EMPTY_RANKING/" in match["ranking"][1:]
            or ("," in match["ranking"] and not candidates)
        ):
            box.bad.reject(f"{place}: not a vote", "Write it like 'a > b = c ^2 * 3'.")
            continue
        ranks = [] if match["ranking"] == "/EMPTY_RANKING/" else match["ranking"].split(">")
        ballot = [[name.strip() for name in rank.split("=")] for rank in ranks]
        if candidates:
            unlisted = {name for rank in ballot for name in rank if name and name not in candidates}
            ballot = [[name for name in rank if name not in unlisted] for rank in ballot]
            strangers |= unlisted
        weight = int(match["weight"] or 1)
        unused_weights += weight != 1 and not weighted
        box.add(ballot, int(match["count"] or 1) * (weight if weighted else 1), place)
    if strangers:
        box.warnings.append(
            f"{file.name}: names that '#/Candidates' does not list were ignored: {len(strangers):,}, "
            f"such as {min(strangers)!r}"
        )
    if unused_weights:
        box.warnings.append(f"{file.name}: weights (^) were ignored, as '#/Weight Allowed' is not true")
    return box.source("Condorcet Election Format", candidates, "last" if implicit else "ignore")


def _switch(parameters: dict[str, str], key: str, default: bool, name: str) -> bool:
    value = parameters.get(key, str(default)).lower()
    if value not in ("true", "false"):
        raise InputError(f"{name}: '#/{key.title()}' is {value!r}. Write true or false.")
    return value == "true"
