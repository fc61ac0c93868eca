"""Mermaid flowcharts, by the syntax at https://mermaid.js.org/syntax/flowchart.html."""

import re
from typing import NamedTuple, NoReturn

from peckorder._core.errors import InputError
from peckorder._io.graphs.attributed import AttributedGraph, Statement
from peckorder._io.marks import MERMAID_HEADER
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from peckorder._passes.source import Source

_STRING = r'"[^"]*+"'
_TEXT = rf'(?:[^"\[\](){{}}]++|{_STRING})*+'
_REST = rf'(?:[^"\n;]++|{_STRING})*+'
_BLANK = r"(?:\s++|%%\{(?:[^}]++|\}(?!%%))*+(?:\}%%)?|%%.*+)"
_BETWEEN_STATEMENTS = re.compile(rf"(?:{_BLANK}|[;\x1a])*+")
_END_OF_STATEMENT = re.compile(r"[^\S\n]*+(?:[;\n\x1a]|(?=%%)|\Z)")
_FENCE = re.compile(r"```|~~~")
_SUBGRAPH = re.compile(
    rf'subgraph(?![^\s;])[ \t]*+(?P<id>[^\s;\["]*+)[ \t]*+(?:\[(?P<title>{_TEXT})\])?{_REST}'
)
_END = re.compile(r"end(?![^\s;])")
# Statements that only steer the drawing.
_DRAWING = re.compile(
    rf"(?:style|classDef|class|linkStyle|click|direction)[ \t]++(?![-=~&<]){_REST}"
    r"|acc(?:Title|Descr)[ \t]*+:.*+|accDescr\s*+\{[^}]*+\}"
)
# A hyphen or an equals sign may be part of an id, unless it starts a link.
_ID = r"(?:[^\s\-=~<>|;:@\"\[\](){}&%]++|-(?![->.])|=(?!=)|:(?!::)|%(?!%)|(?<=\S)&(?=\S))++"
_SHAPE = rf"(?:[\[({{]{{1,3}}+|>)(?P<text>{_TEXT})[\])}}]{{1,3}}+"
_NODE = re.compile(
    rf'\s*+(?P<id>{_ID})(?:{_SHAPE})?(?::::{_ID})?(?:@\{{(?P<data>(?:[^"}}]++|{_STRING})*+)\}})?(?::::{_ID})?'
)
_LABEL = re.compile(r"""\blabel\s*+:\s*+(?:"([^"]*+)"|'([^']*+)'|([^,\n]*+))""")
_AND = re.compile(r"[ \t]*+&")
# The three strokes, each plain or with text in its middle. The last of `--` or `==` may be the arrow's head.
_SOLID = r"--(?:-++[>ox]?|[>ox])"
_THICK = r"==(?:=++[>ox]?|[>ox])"
_DOTTED = r"-?\.++-[>ox]?"
_LINK = re.compile(
    rf"{_BLANK}*+(?:(?P<id>{_ID})@(?!\{{))?(?P<start>[<ox])?(?:"
    rf"(?P<plain>{_SOLID}|{_THICK}|{_DOTTED}|~~~++)(?:[ \t]*+\|(?P<piped>(?:[^\"|]++|{_STRING})*+)\|)?"
    rf'|--(?P<solid>(?:[^"-]++|{_STRING}|-(?!-))*+){_SOLID}'
    rf'|==(?P<thick>(?:[^"=]++|{_STRING}|=(?!=))*+){_THICK}'
    rf'|-\.(?P<dotted>(?:[^".]++|{_STRING}|\.++(?!-))*+){_DOTTED})'
)
_COUNTED_ID = re.compile("[0-9A-Za-z]{1,3}")
_MOST_FOLDERS, _LONGEST_FOLDER = 20, 100


class _Link(NamedTuple):
    text: str
    forward: bool
    backward: bool
    visible: bool


def read_mermaid(file: InputFile, options: Options) -> Source:
    parser = _Parser(file.whole_text(), file.name)
    graph = parser.parse()
    # dependency-cruiser counts its ids in base 36, and gives a file's folders as subgraphs.
    from_zero = "0" in graph.nodes or "0" in parser.subgraphs
    counted = from_zero and all(map(_COUNTED_ID.fullmatch, graph.nodes))
    if counted and parser.subgraphs:
        parser.label_by_paths()
    source = graph.source(options, named=counted)
    told = source.description
    if parser.invisible:
        told.notes.append(
            f"invisible links, which only steer the drawing, were left out: {parser.invisible:,}"
        )
    if linked := sorted(parser.subgraphs.keys() & graph.nodes.keys()):
        told.warnings.append(
            f"{file.name}: the subgraph {linked[0]!r} has a link, so it is an item apart from its nodes"
        )
    return source


class _Parser:
    def __init__(self, content: str, name: str) -> None:
        self.graph = AttributedGraph(name, "Mermaid")
        # Titles by id, and the subgraph in which each node or subgraph first stands.
        self.subgraphs: dict[str, str] = {}
        self._parents: dict[str, str] = {}
        self._open: list[str] = []
        self.invisible = 0
        self._link_ids: set[str] = set()
        self._content, self._at, self._line = content, 0, 1

    def parse(self) -> AttributedGraph:
        if not self._take(MERMAID_HEADER):
            self._refuse("'flowchart' or 'graph'")
        while self._take(_BETWEEN_STATEMENTS) and self._at < len(self._content) and not self._take(_FENCE):
            if subgraph := self._take(_SUBGRAPH):
                self._place(subgraph["id"])
                self.subgraphs[subgraph["id"]] = _unquoted(subgraph["title"] or subgraph["id"])
                self._open.append(subgraph["id"])
            elif self._open and self._take(_END):
                self._open.pop()
            elif not self._take(_DRAWING):
                self._chain()
        if self._open:
            self._refuse("the 'end' of a subgraph")
        if self._content.find("```mermaid", self._at) >= 0:
            raise InputError(f"{self.graph.name}: holds several diagrams. Save each in a file of its own.")
        return self.graph

    def label_by_paths(self) -> None:
        for node, names in self.graph.nodes.items():
            parts, inner = [names.get("label") or self.subgraphs.get(node, node)], node
            while inner in self._parents and len(parts) < _MOST_FOLDERS:
                inner = self._parents[inner]
                parts.append(self.subgraphs[inner][:_LONGEST_FOLDER])
            names["label"] = "/".join(reversed(parts))

    def _place(self, id_: str) -> None:
        if self._open:
            self._parents.setdefault(id_, self._open[-1])

    def _chain(self) -> None:
        """Groups of nodes, with a link between each and the next."""
        graph, line, tails = self.graph, self._line, self._nodes()
        while link := self._link():
            heads = self._nodes()
            if link.visible:
                attributes = {"label": link.text} if link.text else {}
                statement = graph.add_statement(Statement(line, attributes, directed=link.forward))
                graph.add_edges(tails, heads, statement)
                if link.forward and link.backward:
                    graph.add_edges(heads, tails, statement)
            else:
                self.invisible += 1
            tails = heads
        if not self._take(_END_OF_STATEMENT):
            self._refuse("a link such as '-->', or the end of the line")

    def _nodes(self) -> list[str]:
        nodes: list[str] = []
        while not nodes or self._take(_AND):
            node = self._take(_NODE) or self._refuse("a node")
            nodes.append(node["id"])
            self._place(node["id"])
            label = _LABEL.search(node["data"] or "")
            text = label[label.lastindex or 0] if label else _unquoted(node["text"] or "")
            if node["id"] not in self._link_ids:  # such a statement only styles the link
                self.graph.declare(node["id"], {"label": text} if text else {})
        return nodes

    def _link(self) -> _Link | None:
        if not (link := self._take(_LINK)):
            return None
        if link["id"]:
            self._link_ids.add(link["id"])
        stroke = link["plain"] or link[0]
        text = link["piped"] or link["solid"] or link["thick"] or link["dotted"] or ""
        head = {">": "<", "o": "o", "x": "x"}.get(stroke[-1])
        return _Link(_unquoted(text), head is not None, link["start"] == head, stroke[-1] != "~")

    def _take(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        if found := pattern.match(self._content, self._at):
            self._line += self._content.count("\n", self._at, found.end())
            self._at = found.end()
        return found

    def _refuse(self, expected: str) -> NoReturn:
        name = self.graph.name
        if not (rest := self._content[self._at :].strip()):
            raise InputError(f"{name}: ends where {expected} should follow. Check that it is whole.")
        found = rest[:40].partition("\n")[0]
        raise InputError(f"{name}, line {self._line:,}: expected {expected}, not {found!r}.")


def _unquoted(text: str) -> str:
    """Without the slashes of a slanted shape, and the quotes of a string."""
    text = text.strip()
    if len(text) > 1 and text[0] in "/\\" and text[-1] in "/\\":
        text = text[1:-1].strip()
    return text[1:-1].strip("`") if text[:1] == text[-1:] == '"' else text
