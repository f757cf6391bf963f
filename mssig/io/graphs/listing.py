"""A graph as a file lists it, and the networkx graph that it stands for."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mssig.errors import InputError, suggestion
from mssig.io.files import keyword, label_from_text, trimmed
from mssig.labels import Label

__all__ = ["Edge", "Listing"]

# Attributes that mean something to the package are found in any letter case.
_MEANINGFUL = ("label", "component", "capacity")


class Edge(NamedTuple):
    source: Label
    target: Label
    attributes: dict[str, Any]
    where: str


@dataclass
class Listing:
    """Nodes by their identifiers in the file, and edges between identifiers."""

    directed: bool = False
    attributes: dict[str, Any] = field(default_factory=dict)
    nodes: dict[Label, dict[str, Any]] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)

    def add_node(self, identifier: Label, attributes: dict[str, Any], where: str) -> None:
        if identifier in self.nodes:
            raise InputError(f"{where}: a second node has the id {identifier!r}. Give each node its own.")
        self.nodes[identifier] = _tidied(attributes)

    def graph(self) -> Any:
        """A graph or digraph; a multigraph only if it has parallel edges."""
        import networkx as nx

        names = self._names()
        pairs = {edge[:2] if self.directed else frozenset(edge[:2]) for edge in self.edges}
        if len(pairs) < len(self.edges):
            graph = nx.MultiDiGraph() if self.directed else nx.MultiGraph()
        else:
            graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.graph.update(self.attributes)
        graph.add_nodes_from((names[identifier], attributes) for identifier, attributes in self.nodes.items())
        components: dict[Label, str] = {}
        # networkx lists edges node by node. Sorting settles the rest, so that two formats give one order.
        rank = {identifier: i for i, identifier in enumerate(names)}
        edges = sorted(self.edges, key=lambda edge: sorted(rank.get(end, 0) for end in (edge.source, edge.target)))
        for source, target, attributes, where in edges:
            for end in (source, target):
                if end not in names:
                    raise InputError(f"{where}: no node has the id {end!r}.{suggestion(end, names)}")
            attributes = _tidied(attributes)
            if (component := attributes.get("component")) is not None:
                if component in components:
                    raise InputError(
                        f"{where}: the component {component!r} is also the edge at {components[component]}. "
                        "Give each edge its own."
                    )
                components[component] = where
            graph.add_edges_from([(names[source], names[target], attributes)])
        return graph

    def _names(self) -> dict[Label, Label]:
        """A node is named by its label, or by its id if it has none. Nodes that would share a name get both."""
        names = {i: label_from_text(a["label"]) if "label" in a else i for i, a in self.nodes.items()}
        taken = Counter(names.values())
        for identifier, name in names.items():
            if taken[name] > 1:
                self.nodes[identifier]["label"] = name
                while name in taken:
                    name = f"{name}#{identifier}"
                names[identifier] = name
                taken[name] = 1
        return names


def _tidied(attributes: dict[str, Any]) -> dict[str, Any]:
    tidy = {keyword(key) if keyword(key) in _MEANINGFUL else key: value for key, value in attributes.items()}
    for key, read in (("label", trimmed), ("component", label_from_text)):
        if key in tidy:
            tidy[key] = read(str(tidy[key]))
            if tidy[key] == "":
                del tidy[key]
    return tidy
