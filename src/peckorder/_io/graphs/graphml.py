"""GraphML: XML with `node` and `edge` elements, whose `data` children hold attributes declared by `key`s."""

from peckorder._core.errors import InputError
from peckorder._io.graphs.attributed import AttributedGraph, Statement, naming
from peckorder._io.options import Options
from peckorder._io.text.input_file import InputFile
from peckorder._io.text.xml import XmlReader
from peckorder._passes.source import Source


def read_graphml(file: InputFile, options: Options) -> Source:
    reader = _GraphmlReader(file.name)
    with file.text() as text:
        reader.parse(text)
    if not reader.graphs:
        raise InputError(f"{file.name}: holds no GraphML graph. Check the file's format.")
    return reader.graph.source(options, unweighty=("id", "key", "edge id"))


class _GraphmlReader(XmlReader):
    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.graph = AttributedGraph(name, "GraphML")
        self.graphs = 0
        self._key_names: dict[str, str] = {}
        self._edge_defaults: dict[str, str] = {}
        self._node_defaults: dict[str, str] = {}
        # The id of each open node.
        self._nodes: list[str] = []
        self._key: dict[str, str] = {}
        # For each open graph, whether its edges are directed. A node may hold a graph of its own.
        self._directed: list[bool] = []
        # The attributes of each open graph, node or edge.
        self._owners: list[dict[str, str]] = [{}]
        # How deep the parser is inside a `data` element, whose children are not GraphML's.
        self._depth_in_data = 0
        self._data_name = ""
        # The pieces of text so far of each open element.
        self._texts: list[list[str]] = []

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        tag = tag.rpartition(":")[2]
        self._texts.append([])
        if self._depth_in_data or tag == "data":
            if not self._depth_in_data:
                self._data_name = self._key_names.get(key := attributes.get("key", ""), key)
            self._depth_in_data += 1
        elif tag == "key":
            self._key, key = attributes, self._needed(attributes, "id")
            self._key_names[key] = attributes.get("attr.name", key)
        elif tag == "graph":
            self._open_graph(attributes)
        elif tag == "node":
            self._nodes.append(self._needed(attributes, "id"))
            self._owners.append({})
        elif tag == "edge":
            self._open_edge(attributes)
        elif tag == "hyperedge":
            raise InputError(f"{self.place}: a hyperedge does not say who beat whom. Give plain edges.")

    def closed(self, tag: str) -> None:
        tag, text = tag.rpartition(":")[2], "".join(self._texts.pop()).strip()
        if self._depth_in_data:
            self._depth_in_data -= 1
            if text and not self._depth_in_data:
                self._owners[-1][self._data_name] = text
            elif text and tag in ("NodeLabel", "EdgeLabel"):  # yEd keeps labels among its drawing data
                self._owners[-1].setdefault("label", text)
        elif tag == "default" and self._key and text:
            owner, default = self._key.get("for", "all"), {self._key_names[self._key["id"]]: text}
            if owner in ("edge", "all"):
                self._edge_defaults |= default
            if owner in ("node", "all"):
                self._node_defaults |= naming(default)
        elif tag == "node":
            self.graph.declare(self._nodes.pop(), self._node_defaults | naming(self._owners.pop()))
        elif tag in ("graph", "edge"):
            self._owners.pop()
            if tag == "graph":
                self._directed.pop()

    def characters(self, text: str) -> None:
        if not text.isspace() or self._depth_in_data:
            self._texts[-1].append(text)

    def _open_graph(self, attributes: dict[str, str]) -> None:
        self.graphs += not self._directed
        if self.graphs > 1:
            raise InputError(f"{self.place}: a second graph starts. Save each in a file of its own.")
        inherited = "directed" if self._directed and self._directed[-1] else "undirected"
        self._directed.append(attributes.get("edgedefault", inherited) == "directed")
        self._owners.append({})

    def _open_edge(self, attributes: dict[str, str]) -> None:
        if not self._directed:
            raise InputError(f"{self.place}: an edge lies outside the graph. Move it inside.")
        tail, head = self._needed(attributes, "source"), self._needed(attributes, "target")
        stated = attributes.get("directed")
        directed = self._directed[-1] if stated is None else stated.lower() in ("true", "1")
        # Hand-written files often put a weight on the element itself.
        self._owners.append({"weight": attributes["weight"]} if "weight" in attributes else {})
        statement = Statement(self.line, self._owners[-1], self._edge_defaults, directed)
        self.graph.add_edge(tail, head, self.graph.add_statement(statement))
        for end in (tail, head):  # as other readers do, allow nodes that are never declared
            self.graph.declare(end)

    def _needed(self, attributes: dict[str, str], name: str) -> str:
        if name not in attributes:
            raise InputError(f"{self.place}: the element has no {name!r}. Add it.")
        return attributes[name]
