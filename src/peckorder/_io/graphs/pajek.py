"""Pajek networks: `*Vertices n` and their labels, then sections of arcs, edges, lists or a matrix."""

import itertools
import re
from collections.abc import Iterator

from peckorder._core.errors import InputError
from peckorder._io.graphs.arc_source import GraphSource, refuse_undirected
from peckorder._io.graphs.numbered import ArcLines, declared_sizes, filled_lines, node_numbers
from peckorder._io.namesakes import labels_by_id
from peckorder._io.options import BadRows, Options
from peckorder._io.text.input_file import InputFile
from peckorder._io.text.names import clean_text, to_number
from peckorder._passes.source import Source

_LABEL = re.compile(r'"(.*?)"(?!\S)|"([^"]*)"|(\S*)')
# A project file goes on with these, each of which has a `*Vertices` line of its own.
_NOT_NETWORKS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_Lines = Iterator[tuple[int, list[str]]]


def read_pajek(file: InputFile, options: Options) -> Source:
    network, inside = None, True
    for number, heading, lines in _sections(filled_lines(file, "%")):
        place, kind = f"{file.name}, line {number:,}", heading[0].lower()
        if kind in ("*network", *_NOT_NETWORKS):
            inside = kind == "*network"
        elif kind == "*description" or not inside:
            continue
        elif kind != "*vertices" and network:
            network.read_links(place, heading, lines)
        elif network or kind != "*vertices":
            fault = "a second network starts" if network else "expected '*Vertices'"
            raise InputError(f"{place}: {fault}. Give a file with one network.")
        else:
            network = _Network(file.name, declared_sizes(heading[1:2], 1, place, "*Vertices 4")[0], options)
            network.read_vertices(lines)
    if not network:
        raise InputError(f"{file.name}: has no '*Vertices' line. Check the file's format.")
    return network.source()


def _sections(lines: _Lines) -> Iterator[tuple[int, list[str], _Lines]]:
    """Each heading, with its line's number and the lines under it."""
    heading: tuple[int, list[str]] = (0, [])

    def latest_heading(line: tuple[int, list[str]]) -> tuple[int, list[str]]:
        nonlocal heading
        heading = line if line[1][0].startswith("*") else heading
        return heading

    uncommented = (line for line in lines if not line[1][0].startswith("#"))
    for (number, words), section in itertools.groupby(uncommented, latest_heading):
        if words:
            yield number, words, itertools.islice(section, 1, None)


class _Network:
    def __init__(self, name: str, nodes: int, options: Options) -> None:
        self._name, self._nodes, self._reverse = name, nodes, options.reverse
        self._bad = BadRows(options.skip_bad_rows)
        self._arcs, self._edges = ArcLines(name, nodes, self._bad), ArcLines(name, nodes, self._bad)
        self._names: dict[str, str] = {}
        self._relations: set[str] = set()
        self._linked = False

    def read_vertices(self, lines: _Lines) -> None:
        for number, (node, *rest) in lines:
            if not (node.isdecimal() and 1 <= to_number(node) <= self._nodes):
                fault = f"{self._name}, line {number:,}: {node!r} is not a vertex from 1 to {self._nodes:,}"
                self._bad.reject(fault, "Correct it or the header.")
            elif label := _LABEL.match(" ".join(rest)):
                self._names[node.lstrip("0")] = clean_text(label[label.lastindex or 0])

    def read_links(self, place: str, heading: list[str], lines: _Lines) -> None:
        kind, self._linked = heading[0].lower(), True
        links = self._edges if kind.startswith("*edge") else self._arcs
        before = links.count
        if kind in ("*arcs", "*edges"):
            self._read_pairs(lines, links)
        elif kind in ("*arcslist", "*edgeslist"):
            for number, (tail, *heads) in lines:
                for head in heads:
                    links.add(number, (tail, head, "1"))
        elif kind == "*matrix":
            self._read_matrix(place, lines)
        else:
            raise InputError(f"{place}: {heading[0]!r} is not a section that is read. Give '*Arcs'.")
        if links.count > before and (relation := re.match(r":\s*(\d+)", " ".join(heading[1:]))):
            self._relations.add(relation[1])

    def source(self) -> Source:
        name, arcs, edges = self._name, self._arcs, self._edges
        if not self._linked:
            raise InputError(f"{name}: has no '*Arcs' section. Check that the file is whole.")
        if edges.count and not arcs.count:
            refuse_undirected(name, "If its edges run from winner to loser, write '*Arcs' for '*Edges'")
        numbers = node_numbers(name, self._nodes, len(self._names) + 2 * (arcs.count + edges.count))
        labels = [*labels_by_id({node: self._names.get(node) or node for node in numbers}, name).values()]
        source = GraphSource(
            name, "Pajek", labels, arcs.rows(), edges.rows(), reverse=self._reverse, bad=self._bad
        )
        if len(self._relations) > 1:
            source.description.warnings.append(
                f"{name}: its {len(self._relations):,} relations are ranked together; "
                "to rank one, remove the others' sections"
            )
        return source

    def _read_pairs(self, lines: _Lines, links: ArcLines) -> None:
        for number, words in lines:
            if words[0].endswith(":"):
                self._relations.add(words.pop(0)[:-1])
            # A weight is optional. Drawing instructions, such as `c Blue`, and times in brackets may follow.
            weighted = len(words) > 2 and not re.match(r"\[|(?!nan$|inf$)[a-z]+\d?$", words[2], re.I)
            links.add(number, words[:3] if weighted else [*words[:2], "1"])

    def _read_matrix(self, place: str, lines: _Lines) -> None:
        cells = 0
        for number, words in lines:
            for cell, word in enumerate(words, cells):
                if word != "0" and to_number(word) != 0:
                    row, column = divmod(cell, max(1, self._nodes))
                    self._arcs.add(number, (str(row + 1), str(column + 1), word))
            cells += len(words)
        if cells != self._nodes**2:
            raise InputError(
                f"{place}: the matrix has {cells:,} entries, not {self._nodes:,} by {self._nodes:,}. "
                "Check that the file is whole, and that the network is not two-mode."
            )
