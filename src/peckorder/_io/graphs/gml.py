"""GML, the Graph Modelling Language: nested lists of keys and values, as in `edge [ source 1 target 2 ]`."""

import html
import re
from collections.abc import Iterator

from peckorder._core.errors import InputError
from peckorder._io.graphs.arc_source import refuse_undirected
from peckorder._io.graphs.attributed import AttributedGraph, Statement, naming
from peckorder._io.graphs.tokens import Tokens
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from peckorder._passes.source import Source

_TOKEN = re.compile(
    r'(?:[\s\x1a]++|#.*+)*+(?:(?P<word>[^\s\[\]"]++)|"(?P<string>(?:[^"\\]++|\\"(?!\s)|\\)*+)"'
    r"|(?P<mark>.)|(?P<end>))"
)
_ENTITY = re.compile(r"&#?\w{1,10};")


def read_gml(file: InputFile, options: Options) -> Source:
    tokens = Tokens(file.whole_text(), _TOKEN, file.name)
    graphs = []
    while tokens.kind != "end":
        if _key(tokens) == "graph" and tokens.skip("["):
            graphs.append(_graph(tokens))
        else:
            _value(tokens)
    if len(graphs) != 1:
        raise InputError(f"{file.name}: holds {len(graphs)} GML graphs. Give a file with one.")
    return graphs[0].source(options, unweighty=("id", "key"), named=True)


def _graph(tokens: Tokens) -> AttributedGraph:
    graph, directed = AttributedGraph(tokens.name, "GML"), False
    while not tokens.skip("]"):
        line, key = tokens.line, _key(tokens)
        if key not in ("node", "edge") or not tokens.skip("["):
            value = _value(tokens)
            if key == "directed":
                directed = value in ("1", "true")
            continue
        attributes = dict(_attributes(tokens))
        if key == "edge":
            if not attributes.keys() >= {"source", "target"}:
                raise InputError(
                    f"{tokens.name}, line {line:,}: the edge needs a source and a target. Add them."
                )
            tail, head = attributes.pop("source"), attributes.pop("target")
            graph.add_edge(tail, head, graph.add_statement(Statement(line, attributes)))
            continue
        node = attributes.get("id", f"on line {line}")  # a node with no edges needs no id
        if node in graph.nodes:
            raise InputError(f"{tokens.name}, line {line:,}: another node has this id. Change one of them.")
        graph.declare(node, naming(attributes))
    if not directed:
        refuse_undirected(tokens.name, "If its edges run from winner to loser, add 'directed 1' to it")
    return graph


def _attributes(tokens: Tokens) -> Iterator[tuple[str, str]]:
    """The rest of a list. Lists inside it hold drawing data, and are passed over."""
    while not tokens.skip("]"):
        key, value = _key(tokens), _value(tokens)
        if value is not None:
            yield key, value


def _key(tokens: Tokens) -> str:
    if tokens.kind != "word" or not (tokens.text[0].isalpha() or tokens.text[0] == "_"):
        tokens.refuse("a key or ']'")
    return tokens.take()


def _value(tokens: Tokens) -> str | None:
    """A number or a string, or None for a list."""
    if tokens.kind in ("word", "string"):
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), tokens.take())
    if not tokens.skip("["):
        tokens.refuse("a value")
    depth = 1
    while depth:
        if tokens.kind == "end" or (tokens.kind, tokens.text) == ("mark", '"'):  # or a string never ends
            tokens.refuse("']'")
        depth += {"[": 1, "]": -1}.get(tokens.text, 0) if tokens.kind == "mark" else 0
        tokens.take()
    return None
