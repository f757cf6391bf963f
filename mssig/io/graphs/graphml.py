"""GraphML, including the labels that yEd keeps in its drawings."""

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
    directed: set[bool] = set()
    limits.check_memory(100 * values.defaulted * len(graphs[0].children), f"Reading {path}", None)
    listing = Listing(attributes=values.of(graphs[0]))
    with located(graphs[0].where):
        default = graphs[0].attributes.get("edgedefault", "undirected")
        listing.directed = one_of(default, ("directed", "undirected"), "edgedefault") == "directed"
    for element in graphs[0].children:
        if element.tag not in _PARTS or any(child.tag == "graph" for child in element.children):
            raise InputError(
                f"{element.where}: only plain nodes and edges are read, not hyperedges, nested graphs or groups; "
                f"this is a <{element.tag}>.{'' if element.tag in _PARTS else suggestion(element.tag, _PARTS)}"
            )
        if element.tag == "node":
            identifier = label_from_text(element.required("id"))
            attributes = values.of(element)
            if attributes.get("id") == identifier:
                del attributes["id"]
            listing.add_node(identifier, attributes, element.where)
        elif element.tag == "edge":
            with located(element.where):
                stated = one_of(element.attributes.get("directed", str(listing.directed)), _TRUTH, "directed")
            directed.add(_TRUTH[stated])
            if len(directed) > 1:
                raise InputError(f"{element.where}: the graph mixes directed and undirected edges. Use one kind.")
            source, target = (label_from_text(element.required(end)) for end in ("source", "target"))
            attributes = values.of(element)
            attributes.pop("key", None)  # networkx's number for a parallel edge
            listing.edges.append(Edge(source, target, attributes, element.where))
    listing.directed = directed.pop() if directed else listing.directed
    return listing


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
        attributes = dict(self._defaults[element.tag])
        for data in (child for child in element.children if child.tag == "data"):
            identifier = data.required("key")
            key = self._keys.get(identifier, _Key(identifier, ""))
            drawn = [part.text for shape in data.children for part in shape.children if part.tag.endswith("label")]
            if any(drawn):
                attributes.setdefault("label", next(filter(None, drawn)))
            elif not data.children and (data.text or key.type == "string"):
                attributes[key.name] = _typed(data, key)
        return attributes


def _typed(data: Element, key: _Key) -> Any:
    try:
        return _TYPES.get(key.type, str)(data.text)
    except (ValueError, KeyError):
        raise InputError(f"{data.where}: {key.name!r} is declared as {key.type}, but is {data.text[:40]!r}.") from None
