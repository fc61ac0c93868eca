"""Graphs in JSON: an object of successors by node, or lists of nodes and edges. Numbers stay as written."""

import json
import re
from collections.abc import Iterator
from typing import Any

from peckorder._core.errors import InputError
from peckorder._core.option_names import option
from peckorder._io.graphs.arc_source import refuse_undirected
from peckorder._io.graphs.attributed import AttributedGraph, Statement, naming
from peckorder._io.graphs.successors import holds_columns
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from peckorder._io.text.names import clean_text
from peckorder._passes.source import Source

_NODES = ("nodes", "children")
_EDGES = ("edges", "links")
# What networkx, D3, Cytoscape and ELK; vis.js; and graphlib call the ends of an edge.
_ENDS = (("source", "target"), ("sources", "targets"), ("from", "to"), ("v", "w"))
_IDS = ("id", "key", "v")
# The JSON Graph Format and Cytoscape put the graph under these keys.
_WRAPPERS = ("graph", "elements")
# Numeric attributes that are not weights.
_UNWEIGHTY = ("id", "key", "index")
# Blank lines, comments, and the fences round text that was copied from a README.
FILLER = re.compile(r"(?:\s*+(?:#|//|```|~~~|\x1a).*+)*+\s*+")


def graph_kind(file: InputFile) -> str | None:
    """The format of a file that holds one JSON object, if that is a graph and not a table."""
    try:
        document = _load(file, refusing_repeats=False)
    except InputError:
        return None  # the reader of tables finds the row at fault
    if _is_node_link(_unwrapped(document)):
        return "nodelink"
    values = list(document.values())
    if all(isinstance(value, list) for value in values):
        return "adjacency" if _lists_successors(document) else None
    if not all(isinstance(value, dict) for value in values):
        return None
    if len(values) > 1 and all(value.keys() == values[0].keys() for value in values):  # a table's columns
        if values[0].keys() == document.keys():
            file.warnings.append(
                f"{file.name}: was read as pandas writes a matrix, with the losers as the outer keys; "
                f"if those are the winners, give {option('format', 'adjacency')}"
            )
        return None
    return "adjacency" if any(target in document for value in values for target in value) else None


def read_adjacency(file: InputFile, options: Options) -> Source:
    """`{"a": ["b", "c"]}`, `{"a": {"b": 2}}` or `{"a": {"b": {"weight": 2}}}`."""
    graph, nulls = AttributedGraph(file.name, "JSON adjacency"), 0
    for key, successors in _load(file).items():
        tail, place = _text(key), f"key {key[:200]!r}"
        if isinstance(successors, dict):
            for head, weight in successors.items():
                if weight is None:
                    nulls += 1
                else:
                    attributes = _attributes(weight if isinstance(weight, dict) else {"weight": weight})
                    graph.add_edge(tail, _text(head), graph.add_statement(Statement(place, attributes)))
        elif isinstance(successors, list) and all(isinstance(head, str) for head in successors):
            graph.add_edges([tail], [*map(_text, successors)], graph.add_statement(Statement(place)))
        else:
            raise InputError(f"{file.name}, {place}: expected a list of names, or an object of weights.")
        for node in (key, *successors):
            graph.declare(_text(node))
    source = graph.source(options, _UNWEIGHTY)
    if nulls:
        source.description.notes.append(f"weights that are null, read as no arc: {nulls:,}")
    return source


def read_node_link(file: InputFile, options: Options) -> Source:
    document = _unwrapped(_load(file))
    if not any(key in document for key in (*_NODES, *_EDGES)):
        raise InputError(f"{file.name}: has no 'nodes' and no 'edges'. Check the file's format.")
    settings = document.get("options")
    if (settings if isinstance(settings, dict) else {}).get("directed", document.get("directed")) is False:
        refuse_undirected(file.name, 'If its edges run from winner to loser, write "directed": true')
    reader = _NodeLinkReader(file.name)
    try:
        reader.read_nodes(document)
    except RecursionError as error:
        raise InputError(f"{file.name}: its nodes are nested too deeply. Flatten them.") from error
    reader.read_edges()
    return reader.graph.source(options, _UNWEIGHTY)


class _NodeLinkReader:
    def __init__(self, name: str) -> None:
        self.graph = AttributedGraph(name, "JSON nodes and edges")
        self._edges: list[Any] = []
        # In ELK an edge may end at a port, which belongs to a node.
        self._owners: dict[str, str] = {}

    def read_nodes(self, parent: dict[str, Any]) -> None:
        """Declare the nodes, which in ELK hold nodes and edges of their own, and gather the edges."""
        self._edges += (edge for key in _EDGES for edge in self._list(parent, key))
        for position, node in enumerate(self._nodes(parent)):
            fields = _fields(node) if isinstance(node, dict) else {"id": node}
            # D3 knows a node that has no id by its position.
            id_ = _text(next((fields[key] for key in _IDS if key in fields), position))
            if id_ in self.graph.nodes:
                raise InputError(
                    f"{self.graph.name}: two nodes have the id {id_[:200]!r}. Change one of them."
                )
            labels = [label["text"] for label in _objects(fields.get("labels")) if "text" in label]
            self.graph.declare(id_, naming(_attributes(fields | {"label": labels[0]} if labels else fields)))
            self._owners |= {_text(port.get("id")): id_ for port in _objects(fields.get("ports"))}
            if _objects(fields.get("children")) or _objects(fields.get("edges")):
                self.read_nodes({key: _objects(fields.get(key)) for key in ("children", "edges")})

    def read_edges(self) -> None:
        graph = self.graph
        by_name = {names["name"]: node for node, names in graph.nodes.items() if "name" in names}
        aliases = by_name | self._owners | {node: node for node in graph.nodes}
        undeclared = not graph.nodes
        for number, edge in enumerate(self._edges, 1):
            fields = _fields(edge) if isinstance(edge, dict) else {}
            if not (keys := _end_keys(fields)):
                raise InputError(f"{graph.name}, edge {number:,}: needs a source and a target. Add them.")
            tails, heads = ([aliases.get(end, end) for end in _ends(key, fields.pop(key))] for key in keys)
            if not (tails and heads):
                raise InputError(f"{graph.name}, edge {number:,}: one of its ends is empty. Name a node.")
            directed = fields.get("directed") is not False
            statement = Statement(f"edge {number:,}", _attributes(fields), directed=directed)
            graph.add_edges(tails, heads, graph.add_statement(statement))
            for node in (*tails, *heads) if undeclared else ():
                graph.declare(node)

    def _nodes(self, parent: dict[str, Any]) -> Iterator[Any]:
        for key in _NODES:
            if isinstance(by_id := parent.get(key), dict):
                yield from (
                    (node if isinstance(node, dict) else {}) | {"id": id_} for id_, node in by_id.items()
                )
            else:
                yield from self._list(parent, key)

    def _list(self, parent: dict[str, Any], key: str) -> list[Any]:
        if not isinstance(found := parent.get(key, []), list):
            raise InputError(f"{self.graph.name}: {key!r} is not a list. Check the file's format.")
        return found


def _load(file: InputFile, refusing_repeats: bool = True) -> dict[str, Any]:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if key in found:
                raise InputError(f"{file.name}: the key {key[:200]!r} is given twice. Join its entries.")
            found[key] = value
        return found

    numbers: dict[str, Any] = dict.fromkeys(("parse_int", "parse_float", "parse_constant"), str)
    text = file.whole_text()
    try:
        decoder = json.JSONDecoder(object_pairs_hook=without_repeats if refusing_repeats else None, **numbers)
        document, end = decoder.raw_decode(text := FILLER.sub("", text, count=1))
        if not FILLER.fullmatch(text, end):
            raise json.JSONDecodeError("more text follows its end", text, end)
        if "\\u" in text:
            json.dumps(document, ensure_ascii=False).encode()
    except UnicodeError as error:
        raise InputError(f"{file.name}: a name holds half a character. Mend its escapes.") from error
    except (json.JSONDecodeError, RecursionError) as error:
        reason = "nested too deeply" if isinstance(error, RecursionError) else error
        raise InputError(f"{file.name}: not a JSON object ({reason}). Check that it is whole.") from error
    if not isinstance(document, dict):
        raise InputError(f"{file.name}: a graph in JSON is one object. Check the file's format.")
    return document


def _unwrapped(document: dict[str, Any]) -> dict[str, Any]:
    for key in _WRAPPERS:
        if isinstance(inner := document.get(key), dict) and _is_node_link(inner):
            return {"directed": document.get("directed")} | inner
    return document


def _is_node_link(document: dict[str, Any]) -> bool:
    if not any(isinstance(document.get(key), list | dict) for key in _NODES):
        return False
    edges = [document[key] for key in _EDGES if isinstance(document.get(key), list)]
    if any(edges):
        return any(_end_keys(_fields(edge)) for listed in edges for edge in _objects(listed))
    children = _objects(document.get("children"))
    return bool(edges and _objects(document.get("nodes"))) or (bool(children) and "id" in children[0])


def _lists_successors(document: dict[str, list[Any]]) -> bool:
    """Lists of rankings, or of a table's cells, do not name the object's own keys."""
    targets = [target for listed in document.values() for target in listed]
    if not document or not all(isinstance(target, str) for target in targets) or holds_columns(document):
        return False
    return not targets or any(target in document for target in targets)


def _fields(element: dict[str, Any]) -> dict[str, Any]:
    """A node's or an edge's own fields, over those that its format keeps one level down."""
    fields = dict(element)
    for key in ("data", "metadata", "attributes", "value"):
        if isinstance(element.get(key), dict):
            fields = fields.pop(key) | fields
    return fields


def _end_keys(fields: dict[str, Any]) -> tuple[str, str] | None:
    return next((keys for keys in _ENDS if keys[0] in fields and keys[1] in fields), None)


def _ends(key: str, value: Any) -> list[str]:
    if key in ("sources", "targets") and isinstance(value, list):
        return [*map(_text, value)]
    return [] if value is None else [_text(value)]


def _objects(value: Any) -> list[dict[str, Any]]:
    return [entry for entry in value if isinstance(entry, dict)] if isinstance(value, list) else []


def _attributes(fields: dict[str, Any]) -> dict[str, str]:
    return {
        key: _text(value)
        for key, value in fields.items()
        if value is not None and (key == "weight" or not isinstance(value, dict | list))
    }


def _text(value: Any) -> str:
    """networkx writes a node that is a tuple as a list."""
    if isinstance(value, list):
        return f"({', '.join(entry if isinstance(entry, str) else json.dumps(entry) for entry in value)})"
    return clean_text(value) if isinstance(value, str) else json.dumps(value)
