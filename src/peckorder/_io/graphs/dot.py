"""DOT, the language of Graphviz, by the grammar at https://graphviz.org/doc/info/lang.html."""

import functools
import itertools
import re
from collections.abc import Collection
from dataclasses import dataclass, field

from peckorder._core.errors import InputError
from peckorder._io import limits
from peckorder._io.graphs.arc_source import refuse_undirected
from peckorder._io.graphs.attributed import AttributedGraph, Statement, naming
from peckorder._io.graphs.tokens import Tokens
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from peckorder._passes.source import Source

_LETTER = "A-Za-z_\x80-\U0010ffff"
_TOKEN = re.compile(
    r"(?:[\s\x1a]++|(?://|#).*+|/\*(?s:.*?)\*/)*+(?:"
    rf"(?P<keyword>(?i:strict|graph|digraph|subgraph|node|edge)(?![{_LETTER}\d]))"
    rf"|(?P<word>[{_LETTER}][{_LETTER}\d]*+|-?(?:\.\d++|\d++(?:\.\d*+)?)(?:[eE][-+]?\d++)?+[{_LETTER}\d]*+)"
    r'|"(?P<string>(?:[^"\\]++|\\(?s:.))*+)"'
    r"|(?P<mark>->|--|.)|(?P<end>))"
)
# Numeric attributes that only steer the drawing.
_DRAWING = (
    "arrowsize",
    "fontsize",
    "id",
    "key",
    "labelangle",
    "labeldistance",
    "labelfontsize",
    "len",
    "minlen",
)
# Steps of expansion that any file may take, and those that each of its characters adds.
_FREE_STEPS, _STEPS_PER_CHARACTER = 3_000_000, 2
# Restating an edge takes about as long as this many steps.
_STEPS_PER_STATEMENT = 10


def read_dot(file: InputFile, options: Options) -> Source:
    parser = _Parser(Tokens(file.whole_text(), _TOKEN, file.name))
    try:
        graph = parser.parse()
    except RecursionError as error:
        raise InputError(f"{file.name}: its subgraphs are nested too deeply. Flatten them.") from error
    source = graph.source(options, unweighty=_DRAWING)
    invisible = {style for style in {said.get("style") for said in graph.statements} if "invis" in style}
    disguised = [
        (said.place, count)
        for said, count in graph.used_statements()
        if said.get("dir") not in ("", "forward") or said.get("style") in invisible
    ]
    if disguised:
        source.description.warnings.append(
            f"{file.name}: edges that are drawn reversed, undirected or not at all, but were read as "
            f"written: {sum(count for _, count in disguised):,}, such as on line {disguised[0][0]:,}"
        )
    return source


@dataclass
class _Subgraph:
    """The graph or a subgraph. Its name is known only within its parent, where it may be opened again."""

    parent: "_Subgraph | None" = None
    children: "dict[str, _Subgraph]" = field(default_factory=dict)
    # Its nodes and those of its children, in order. The graph itself needs no such list.
    nodes: dict[str, None] = field(default_factory=dict)
    own_defaults: dict[str, str] = field(default_factory=dict)
    # The edge defaults in force, its parents' included; None until an edge needs them.
    defaults: dict[str, str] | None = None


class _Edges:
    """Makes edges as Graphviz does: one with a `key`, or any in a strict graph, is made only once."""

    def __init__(self, graph: AttributedGraph, strict: bool, allowance: limits.Allowance) -> None:
        self._graph, self._strict, self._allowance = graph, strict, allowance
        # The edges that may be named again: by key (None in a strict graph) and tail, and then by head.
        self._known: dict[tuple[str | None, str], dict[str, int]] = {}

    def add(self, tails: Collection[str], heads: Collection[str], statement: Statement) -> None:
        graph, key = self._graph, statement.attributes.get("key")
        number = graph.add_statement(statement)
        if key is None and not self._strict:
            graph.add_edges(tails, heads, number)
            return
        self._allowance.spend(len(tails) * len(heads))
        restated = functools.cache(lambda earlier: self._restated(earlier, statement))
        for tail in tails if heads else ():
            known = self._known.setdefault((None if self._strict else key, tail), {})
            new: list[str] = []
            for head in heads:
                if head not in known:
                    known[head] = len(graph.statement_of) + len(new)
                    new.append(head)
                elif statement.attributes and (edge := known[head]) < len(graph.statement_of):
                    graph.statement_of[edge] = restated(graph.statement_of[edge])
            graph.add_edges([tail], new, number)

    def _restated(self, earlier: int, later: Statement) -> int:
        """The earlier statement, with the later one's attributes unless that names another edge."""
        said = self._graph.statements[earlier]
        if "key" in later.attributes and later.attributes["key"] != said.attributes.get("key"):
            return earlier
        self._allowance.spend(_STEPS_PER_STATEMENT + len(said.attributes) + len(later.attributes))
        return self._graph.add_statement(said._replace(attributes={**said.attributes, **later.attributes}))


class _Parser:
    """Recursive descent, with a method for each rule of the grammar."""

    def __init__(self, tokens: Tokens) -> None:
        self._tokens = tokens
        self._graph = AttributedGraph(tokens.name, "DOT")
        steps = _FREE_STEPS + _STEPS_PER_CHARACTER * len(tokens.content)
        self._allowance = limits.Allowance(tokens.name, steps, "repeats of nodes, edges and attributes")
        self._edges = _Edges(self._graph, self._keyword("strict"), self._allowance)

    def parse(self) -> AttributedGraph:
        tokens = self._tokens
        if self._keyword("graph"):
            refuse_undirected(tokens.name, "Give a digraph")
        if not self._keyword("digraph"):
            tokens.refuse("'digraph'")
        if self._at_id():
            self._id()
        self._block(_Subgraph())
        tokens.skip(";")
        if tokens.kind != "end":
            tokens.refuse("the end of the file after one graph")
        return self._graph

    def _block(self, scope: _Subgraph) -> None:
        """Statements in braces."""
        if not self._tokens.skip("{"):
            self._tokens.refuse("'{'")
        scope.defaults = None
        while not self._tokens.skip("}"):
            if self._keyword("edge"):
                scope.own_defaults |= self._attributes()
                scope.defaults = None
            elif self._keyword("node") or self._keyword("graph"):
                self._attributes()
            elif not self._tokens.skip(";"):
                self._statement(scope)

    def _statement(self, scope: _Subgraph) -> None:
        """A node, a subgraph, a chain of edges between those, or a setting such as `rankdir=LR`."""
        tokens, line = self._tokens, self._tokens.line
        first = self._id() if self._at_id() else None
        if first is not None and tokens.skip("="):
            self._id()
            return
        chain = [self._subgraph(scope) if first is None else self._node_list(first, scope)]
        while tokens.skip("->"):
            chain.append(self._node_list(self._id(), scope) if self._at_id() else self._subgraph(scope))
        attributes = self._attributes()
        if len(chain) > 1:
            statement = Statement(line, attributes, self._edge_defaults(scope))
            for tails, heads in itertools.pairwise(chain):
                self._edges.add(tails, heads, statement)
        elif first is not None and (names := naming(attributes)):
            for node in chain[0]:
                self._graph.declare(node, names)

    def _edge_defaults(self, scope: _Subgraph) -> dict[str, str]:
        if scope.defaults is None:
            scope.defaults = self._edge_defaults(scope.parent) if scope.parent else {}
            if scope.own_defaults:
                self._allowance.spend(len(scope.defaults) + len(scope.own_defaults))
                scope.defaults = scope.defaults | scope.own_defaults
        return scope.defaults

    def _subgraph(self, scope: _Subgraph) -> Collection[str]:
        named = self._keyword("subgraph") and self._at_id()
        if not named and self._tokens.text != "{":
            self._tokens.refuse("a node, an edge or '}'")
        subgraph = scope.children.setdefault(self._id(), _Subgraph(scope)) if named else _Subgraph(scope)
        if self._tokens.text == "{":
            self._block(subgraph)
        return subgraph.nodes

    def _node_list(self, first: str, scope: _Subgraph) -> Collection[str]:
        nodes = [first]
        while True:
            while self._tokens.skip(":"):  # a port says where on the node an edge is drawn
                self._id()
            if not self._tokens.skip(","):
                break
            nodes.append(self._id())
        for node in nodes:
            self._graph.nodes.setdefault(node, {})
            holder, depth = scope, 0
            while holder.parent and node not in holder.nodes:  # if it is there, it is in the parents too
                holder.nodes[node] = None
                holder, depth = holder.parent, depth + 1
            self._allowance.spend(2 * depth)
        return nodes

    def _attributes(self) -> dict[str, str]:
        tokens, attributes = self._tokens, {}
        while tokens.skip("["):
            while not tokens.skip("]"):
                key = self._id()
                attributes[key] = self._id() if tokens.skip("=") else "true"
                if not tokens.skip(","):
                    tokens.skip(";")
        return attributes

    def _keyword(self, word: str) -> bool:
        found = self._tokens.kind == "keyword" and self._tokens.text.lower() == word
        if found:
            self._tokens.take()
        return found

    def _at_id(self) -> bool:
        return self._tokens.kind in ("word", "string") or self._tokens.text == "<"

    def _id(self) -> str:
        tokens = self._tokens
        if not self._at_id():
            tokens.refuse("a name")
        if tokens.kind == "word":
            return tokens.take()
        if tokens.kind == "mark":
            return self._html()
        pieces = [tokens.take()]
        while tokens.skip("+"):
            pieces.append(tokens.take() if tokens.kind == "string" else tokens.refuse("a quoted string"))
        return "".join(pieces).replace("\\\n", "").replace('\\"', '"')

    def _html(self) -> str:
        """What lies between a `<` and its partner."""
        tokens, depth = self._tokens, 0
        for bracket in re.compile("[<>]").finditer(tokens.content, tokens.start):
            depth += 1 if bracket[0] == "<" else -1
            if not depth:
                text, tokens.stop = tokens.content[tokens.stop : bracket.start()], bracket.end()
                tokens.take()
                return text
        tokens.refuse("a '<' that is closed")
