"""PrefLib's ordinal files: soc, soi, toc and toi."""

import re
from collections import Counter

from peckorder._errors import InputError
from peckorder._readers.ballots import BallotSource
from peckorder._stream.source import Source

_GROUP = r"(?:\d+|\{\d+(?:,\d+)*\})"
_BALLOT = re.compile(rf"(\d{{1,15}}):({_GROUP}(?:,{_GROUP})*)?")


def read_preflib(text: str, name: str, unranked: str = "ignore") -> Source:
    header: dict[str, str] = {}
    lines = []
    for number, line in enumerate(text.split("\n"), 1):
        if line.lstrip().startswith("#"):
            key, _, value = line.lstrip("# \t").partition(":")
            header[key.strip().upper()] = value.strip()
        elif line.strip():
            lines.append((f"{name}, line {number}", re.sub(r"\s*([:,{}])\s*", r"\1", line.strip())))
    kind = header.get("DATA TYPE", "ordinal")
    if kind not in ("soc", "soi", "toc", "toi", "ordinal"):
        raise InputError(f"{name}: PrefLib type {kind!r} is not read. Use a soc, soi, toc or toi file.")
    labels = _labels(header)
    ballots, weights = [], []
    for place, line in lines:
        match = _BALLOT.fullmatch(line)
        if not match:
            raise InputError(f"{place}: expected a ballot such as '3: 1,{{2,4}},5'")
        try:
            groups = re.findall(_GROUP, match[2] or "")
            ballots.append([[labels[item] for item in group.strip("{}").split(",")] for group in groups])
        except KeyError as error:
            raise InputError(
                f"{place}: no '# ALTERNATIVE NAME {error.args[0]}' line names this item"
            ) from error
        weights.append(int(match[1]))
    if header.get("NUMBER VOTERS", str(sum(weights))) != str(sum(weights)):
        raise InputError(
            f"{name}: the header promises {header['NUMBER VOTERS']} voters "
            f"but the ballots hold {sum(weights)}. Check that the file is whole."
        )
    places = [place for place, _ in lines]
    return BallotSource(ballots, weights, places, unranked, f"PrefLib {kind}", labels.values())


def _labels(header: dict[str, str]) -> dict[str, str]:
    """Names by alternative number. Namesakes are different items, so each gets its number."""
    names = {key.split()[-1]: name for key, name in header.items() if key.startswith("ALTERNATIVE NAME ")}
    uses = Counter(names.values())
    return {
        item: name if name and uses[name] == 1 else f"{name} #{item}".strip() for item, name in names.items()
    }
