"""Names that show that a table may have been misunderstood."""

import re
from collections.abc import Hashable, Sequence

from peckorder._core.option_names import option
from peckorder._core.phrases import counted
from peckorder._io.options import Options

# What a column of winners holds in place of a name.
_NOT_NAMES = {"tie", "Tie", "TIE", "draw", "Draw", "DRAW", "bye", "Bye", "BYE", "TBD"}
# Seedings and footnote marks, each with some text that it must hold, which is quicker to look for.
_DECORATIONS = {
    r"^\(\d+\) ?": "(",
    r"^\[\d+\] ?": "[",
    r"^#\d+ ": "#",
    r"^\d+\. ": ". ",
    r" ?\(\d+\)$": "(",
    r" ?\[\w+\]$": "[",
    r" ?\*+$": "*",
}


def name_warnings(labels: Sequence[Hashable], options: Options, by_winner: bool = False) -> list[str]:
    """`by_winner` says that names came from a column of winners."""
    names = [label for label in labels if isinstance(label, str)]
    text, warnings = "".join(names), []
    for pattern, sign in _DECORATIONS.items():
        if sign in text and (twins := _twins(names, re.compile(pattern))):
            either = f"{options.strip.pattern}|{pattern}" if options.strip else pattern
            left = len({re.sub(pattern, "", name) for name in names}) + len(labels) - len(names)
            command = options.command(options.wanted, counted(left, "item"), strip=either)
            warnings.append(f"{twins[0]!r} and {twins[1]!r} are separate items; to make them one:{command}")
    if by_winner and (words := _NOT_NAMES.intersection(names)):
        warnings.append(
            f"{min(words)!r} is ranked as an item. If it is an outcome, name the columns with "
            f"{option('sides')} and {option('outcome')}, or remove its rows"
        )
    if "# " in text and (remarks := [name for name in names if name.startswith("# ")]):
        warnings.append(f"{min(remarks)[:80]!r} is ranked as an item; if its row is a comment, remove it")
    if options.wanted.dialect.header and {"winner", "loser"}.issubset(map(str.lower, names)):
        warnings.append("'winner' and 'loser' are ranked as items; if the header is repeated, remove it")
    if "\n" in text and (long := [name[:80] for name in names if "\n" in name and "," in name]):
        warnings.append(f"the name {min(long)!r} runs over lines; look for a quote that is never closed")
    return warnings


def _twins(names: list[str], decoration: re.Pattern[str]) -> tuple[str, str] | None:
    """Two names that differ only by the decoration, as "(5) Ohio" and "Ohio" do."""
    bare = {name: name for name in names}
    for name in sorted(filter(decoration.search, names)):
        if (twin := bare.setdefault(decoration.sub("", name), name)) != name:
            return name, twin
    return None
