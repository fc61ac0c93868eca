"""PrefLib's six types: orders (soc, soi, toc, toi), ordered categories (cat) and weighted arcs (wmd)."""

import math
import re

from peckorder._core.errors import InputError
from peckorder._io.ballots.box import BallotBox, placed_lines
from peckorder._io.namesakes import labels_by_id
from peckorder._io.objects.winner_loser_rows import PairSource
from peckorder._io.options import BadRows, Options
from peckorder._io.text.input_file import InputFile
from peckorder._io.text.names import to_number
from peckorder._passes.source import Source

_TYPES = ("soc", "soi", "toc", "toi", "cat", "wmd")
# In these, every ballot ranks every alternative.
_COMPLETE = ("soc", "toc")
_GROUP = r"(?:\d++|\{(?:\d++(?:,\d++)*+)?\})"
_BALLOT = re.compile(rf"(\d{{1,15}}):({_GROUP}(?:,{_GROUP})*+)?")
_PUNCTUATION = re.compile(r" ?([:,{}]) ?")

# Each line's text, by what messages call it.
_Lines = dict[str, str]


def read_preflib(file: InputFile, options: Options) -> Source:
    text, name = file.whole_text(), file.name
    header: dict[str, str] = {}
    lines: _Lines = {}
    for place, line in placed_lines(text, name):
        if line.startswith("#"):
            key, _, value = line.lstrip("# \t").partition(":")
            header[key.strip().upper()] = value.strip()
        else:
            lines[place] = _PUNCTUATION.sub(r"\1", " ".join(line.split()))
    kind = header.get("DATA TYPE", "ordinal").lower()
    if kind not in (*_TYPES, "ordinal"):
        raise InputError(f"{name}: {kind!r} is not a PrefLib type. Give one of {', '.join(_TYPES)}.")
    names = {key.split()[-1]: value for key, value in header.items() if key.startswith("ALTERNATIVE NAME ")}
    labels = labels_by_id(names, name)
    _check_promise(name, header, "ALTERNATIVES", len(labels))
    if kind == "wmd":
        _check_promise(name, header, "EDGES", len(lines))
        source, may_be_short = _arcs(lines, labels, options), bool(lines)
    else:
        box = BallotBox(name, options)
        _add_ballots(box, lines, labels, kind, header)
        if not box.bad.count:
            _check_promise(name, header, "VOTERS", int(sum(box.weights)))
        source = box.source(f"PrefLib {kind}", labels.values())
        may_be_short = box.ballots.count > 0 and box.ballots.last_length < len(labels)
    # A cut in the last line can leave a shorter ballot or weight that every count in the header allows.
    if may_be_short and "NUMBER ALTERNATIVES" in header and not text.rstrip(" \t").endswith("\n"):
        *earlier, last = (line.rpartition(":")[2] for line in lines.values())
        if "NUMBER UNIQUE ORDERS" in header and last in earlier:
            raise InputError(
                f"{[*lines][-1]}: repeats an earlier order, and has no line end. Check that it is whole."
            )
        source.description.warnings.append(
            f"{[*lines][-1]}: has no line end, unlike PrefLib's files; check that the file was not cut short"
        )
    return source


def _check_promise(name: str, header: dict[str, str], what: str, found: int) -> None:
    promised = header.get(f"NUMBER {what}", str(found))
    if promised != str(found):
        raise InputError(
            f"{name}: the header promises {promised} {what.lower()} but the file holds {found}. "
            "Check that the file is whole."
        )


def _all_named(items: list[str], labels: dict[str, str], place: str, bad: BadRows) -> bool:
    unnamed = next((item for item in items if item not in labels), None)
    if unnamed is not None:
        bad.reject(f"{place}: no '# ALTERNATIVE NAME {unnamed}' line names this item", "Add one.")
    return unnamed is None


def _add_ballots(
    box: BallotBox, lines: _Lines, labels: dict[str, str], kind: str, header: dict[str, str]
) -> None:
    last = next(reversed(lines), None)
    for place, line in lines.items():
        match = _BALLOT.fullmatch(line)
        if not match:
            box.bad.reject(f"{place}: not a ballot", "Write it like '3: 1,{2,4},5'.")
            continue
        written = re.findall(_GROUP, match[2] or "")
        groups = [group.strip("{}").split(",") for group in written if group != "{}"]
        items = [item for group in groups for item in group]
        if not _all_named(items, labels, place, box.bad):
            continue
        if place == last and (fault := _shortfall(kind, header, len(written), len(items), len(labels))):
            box.bad.reject(f"{place}: {fault}", "Check that the file is whole.")
        else:
            box.add([[labels[item] for item in group] for group in groups], int(match[1]), place)


def _shortfall(kind: str, header: dict[str, str], groups: int, items: int, alternatives: int) -> str | None:
    """What a ballot lacks that its file's type calls for."""
    if kind in _COMPLETE and items < alternatives:
        return f"the last ballot ranks {items} of the {alternatives} alternatives, in a file of type {kind}"
    categories = header.get("NUMBER CATEGORIES", "")
    if kind == "cat" and groups < to_number(categories):
        return f"the last ballot has {groups} of the {categories} categories"
    return None


def _arcs(lines: _Lines, labels: dict[str, str], options: Options) -> Source:
    arcs, bad = [], BadRows(options.skip_bad_rows)
    for place, line in lines.items():
        *ends, weight = line.split(",")
        if len(ends) != 2 or not 0 <= to_number(weight) < math.inf:
            bad.reject(f"{place}: not an arc", "Write it like '1,5,2.0', with a weight that is not negative.")
        elif _all_named(ends, labels, place, bad):
            winner, loser = ends[::-1] if options.reverse else ends
            arcs.append((labels[winner], labels[loser], to_number(weight)))
    layout = "PrefLib wmd, arcs from " + ("loser to winner" if options.reverse else "winner to loser")
    source = PairSource(arcs, layout, labels.values())
    source.description.skipped_rows = bad.count
    source.description.warnings += bad.warnings()
    return source
