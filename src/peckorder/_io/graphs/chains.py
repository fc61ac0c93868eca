"""Text with a chain on each line, as in `a -> b -> c`: an arc from each name to the next."""

import itertools
import re
from collections.abc import Sequence

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.ballots.box import placed_lines
from peckorder._io.ballots.rankings import read_rankings
from peckorder._io.graphs.attributed import AttributedGraph, Statement
from peckorder._io.options import BadRows, Options
from peckorder._io.text.input_file import InputFile
from peckorder._passes.source import Source

_ARROW = re.compile("--?>|\u2192")
_SEPARATOR = re.compile("[,;\t]")
# What ballots and other notations have, and a chain does not.
_FOREIGN = re.compile(r"[<>{}]|(?<!=)=(?!=)|:(?:\s|$)|^\d+:")


def looks_like_chains(lines: Sequence[str]) -> bool:
    """Unless every line orders the same three or more names, as ballots do."""
    chains = [_names(line) for line in map(str.strip, lines) if line and not line.startswith("#")]
    if 2 * sum(len(chain) > 1 for chain in chains) <= len(chains):
        return False
    if any(_FOREIGN.search(name) for chain in chains for name in chain):
        return False
    if all(any(map(_SEPARATOR.search, chain)) for chain in chains if len(chain) > 1):  # cells of a table
        return False
    items = sorted(set(chains[0]))
    return not (len(items) > 2 and all(sorted(chain) == items for chain in chains))


def read_chains(file: InputFile, options: Options) -> Source:
    if options.unranked and "format" not in options.keywords:  # only ballots leave items unranked
        return read_rankings(file, options)
    graph, bad, longest = AttributedGraph(file.name, "chains"), BadRows(options.skip_bad_rows), 0
    for place, line in placed_lines(file.whole_text(), file.name):
        if line.startswith("#"):
            continue
        names = _names(line)
        if "" in names:
            bad.reject(f"{place}: a name is empty", "Fill the gap or close it.")
        elif any(">" in name or "<-" in name for name in names) and "format" not in options.keywords:
            bad.reject(f"{place}: not a chain", "Write it like 'a -> b -> c'.")
        else:
            statement = graph.add_statement(Statement(place.removeprefix(f"{file.name}, ")))
            for name in names:
                graph.declare(name)
            for tail, head in itertools.pairwise(names):
                graph.add_edge(tail, head, statement)
            longest = max(longest, len(names))
    if longest < 2 and not bad.count:
        raise InputError(f"{file.name}: holds no chain, such as 'a -> b -> c'. Check the file's format.")
    source = graph.source(options, bad=bad)
    if longest > 2:
        source.description.notes.append(
            "each name is linked only to the next; "
            f"to read the lines as ballots, give {option('format', 'rankings')}"
        )
    if crowded := next(filter(_SEPARATOR.search, graph.nodes), None):
        source.description.warnings.append(
            f"{file.name}: {crowded[:80]!r} was read as one name; if it is several, give each its own line"
        )
    return source


def _names(line: str) -> list[str]:
    return [name.strip() for name in _ARROW.split(line.removesuffix(";"))]
