"""GraphML, including the labels that yEd keeps in its drawings."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from mssig import limits
from mssig.errors import InputError, one_of, suggestion
from mssig.io.files import label_from_text, located
from mssig.io.graphs.listing import Edge, Listing
from mssig.io.xml_tree import Element, read_xml

__all__ = ["read_graphml"]

_TRUTH = {"true": True, "1": True, "false": False, "0": False}
_TYPES: dict[str, Any] = {
    **dict.fromkeys(("int", "integer", "long"), int),
    **dict.fromkeys(("float", "double"), float),
    "boolean": lambda text: _TRUTH[text.lower()],
}
_PARTS = ("node", "edge", "data", "desc")


class _Key(NamedTuple):
    name: str
    type: str


def read_graphml(path: Path) -> Listing:
    """The one graph in a GraphML file."""
    root = read_xml(path, "graphml", "GraphML")
    graphs = [child for child in root.children if child.tag == "graph"]
    if len(graphs) != 1:
        raise InputError(f"{path}: the file must hold one <graph>, and it has {len(graphs)}.")
    values = _Values(root)
    elements = list(_flattened(graphs[0]))
    limits.check_memory(100 * values.defaulted * len(elements), f"Reading {path}", None)
    listing = Listing(_directed_by_default(graphs[0]), values.of(graphs[0]))
    for element, directed in elements:
        if element.tag == "node":
            identifier = label_from_text(element.required("id"))
            attributes = values.of(element)
            if attributes.get("id") == identifier:
                del attributes["id"]
            listing.add_node(identifier, attributes, element.where)
            if "yfiles.foldertype" in element.attributes or any(child.tag == "graph" for child in element.children):
                listing.groups.add(identifier)
        elif element.tag == "edge":
            one_way = directed
            if "directed" in element.attributes:
                with located(element.where):
                    one_way = _TRUTH[one_of(element.attributes["directed"], _TRUTH, "directed")]
            source, target = (label_from_text(element.required(end)) for end in ("source", "target"))
            attributes = values.of(element)
            attributes.pop("key", None)  # networkx's number for a parallel edge
            listing.edges.append(Edge(source, target, attributes, element.where, one_way))
    for edge in listing.edges if listing.groups else ():
        if boxes := listing.groups.intersection(edge[:2]):
            raise InputError(f"{edge.where}: this edge ends at the group {boxes.pop()!r}. Draw it to a node within.")
    listing.arrowless = all(_drawn_without_arrows(element) for element, _ in elements if element.tag == "edge")
    return listing


def _directed_by_default(graph: Element) -> bool:
    with located(graph.where):
        default = graph.attributes.get("edgedefault", "undirected")
        return one_of(default, ("directed", "undirected"), "edgedefault") == "directed"


def _flattened(graph: Element) -> Iterator[tuple[Element, bool]]:
    """The parts of a graph and of the groups within it, each with whether edges are directed there by default."""
    waiting = [graph]
    for current in waiting:
        directed = _directed_by_default(current)
        for element in current.children:
            if element.tag not in _PARTS:
                raise InputError(
                    f"{element.where}: only nodes, edges and groups are read, not hyperedges; "
                    f"this is a <{element.tag}>.{suggestion(element.tag, _PARTS)}"
                )
            waiting += [child for child in element.children if child.tag == "graph"]
            yield element, directed


def _drawn(data: Element) -> Iterator[Element]:
    """The parts of a yEd shape or line. Those of a group lie deeper than those of a node."""
    waiting = list(data.children)
    for element in waiting:
        waiting += element.children
        yield element


def _drawn_without_arrows(edge: Element) -> bool:
    arrows = [part for data in edge.children for part in _drawn(data) if part.tag == "arrows"]
    return bool(arrows) and all(head == "none" for part in arrows for head in part.attributes.values())


class _Values:
    """The attributes that a file declares, with their types and defaults."""

    def __init__(self, root: Element) -> None:
        self._keys: dict[str, _Key] = {}
        self._defaults: dict[str, dict[str, Any]] = {"graph": {}, "node": {}, "edge": {}}
        for element in (child for child in root.children if child.tag == "key"):
            identifier = element.required("id")
            declared = element.attributes
            key = _Key(declared.get("attr.name", identifier).strip(), declared.get("attr.type", "").strip().lower())
            self._keys[identifier] = key
            for default in (child for child in element.children if child.tag == "default" and child.text):
                for tag, defaults in self._defaults.items():
                    if declared.get("for", "all").strip().lower() in (tag, "all"):
                        defaults[key.name] = _typed(default, key)

    @property
    def defaulted(self) -> int:
        """The most attributes that one element gets without saying so."""
        return max(map(len, self._defaults.values()))

    def of(self, element: Element) -> dict[str, Any]:
        attributes: dict[str, Any] = {}
        for data in (child for child in element.children if child.tag == "data"):
            identifier = data.required("key")
            key = self._keys.get(identifier, _Key(identifier, ""))
            drawn = [part.text for part in _drawn(data) if part.tag.endswith("label")]
            if any(drawn):
                attributes["label"] = attributes.get("label") or next(filter(None, drawn))
            elif not data.children and (data.text or key.type == "string"):
                attributes[key.name] = _typed(data, key) if data.text else attributes.get(key.name, "")
        return self._defaults[element.tag] | attributes


def _typed(data: Element, key: _Key) -> Any:
    try:
        return _TYPES.get(key.type, str)(data.text)
    except (ValueError, KeyError):
        raise InputError(f"{data.where}: {key.name!r} is declared as {key.type}, but is {data.text[:40]!r}.") from None
