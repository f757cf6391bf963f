"""A graph as a file lists it, and the networkx graph that it stands for."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mssig.errors import InputError, suggestion, warn
from mssig.io.files import keyword, label_from_text, trimmed
from mssig.labels import Label, in_natural_order, show_set
from mssig.spelling import spelled
from mssig.systems.networks.written_order import keep_written_order

__all__ = ["Edge", "Listing", "assembled", "without_opposites"]

# Attributes that mean something to the package are found in any letter case.
_MEANINGFUL = ("label", "component", "capacity")


class Edge(NamedTuple):
    """`directed` is None if the edge is like the rest of its graph."""

    source: Label
    target: Label
    attributes: dict[str, Any]
    where: str
    directed: bool | None = None


@dataclass
class Listing:
    """Nodes by their identifiers in the file, and edges between identifiers.

    `arrowless` says that the file is a drawing in which no edge has an arrowhead. `groups` are its boxes around nodes.
    `ordered` says that the order of the edges is the user's, as in a list of them, and not that of a program.
    """

    directed: bool = False
    attributes: dict[str, Any] = field(default_factory=dict)
    nodes: dict[Label, dict[str, Any]] = field(default_factory=dict)
    edges: list[Edge] = field(default_factory=list)
    groups: set[Label] = field(default_factory=set)
    arrowless: bool = False
    ordered: bool = False
    account: list[tuple[str, str]] = field(default_factory=list)  # how a table was read

    def add_node(self, identifier: Label, attributes: dict[str, Any], where: str) -> None:
        if identifier in self.nodes:
            raise InputError(f"{where}: a second node has the id {identifier!r}. Give each node its own.")
        self.nodes[identifier] = _tidied(attributes)

    def graph(self, directed: bool | None, place: object) -> Any:
        """The graph, with the directions that the user states or else those of the file at `place`."""
        if self.groups and (boxes := self.groups - {end for edge in self.edges for end in edge[:2]}):
            shown = show_set(self.nodes.pop(box).get("label", box) for box in boxes)
            warn(f"{place}: the group boxes {shown} are not nodes, and were left out.")
        names = self._names()
        listed = self.edges
        if not self.ordered:  # networkx lists edges node by node. Sorting settles the rest, so two formats agree.
            rank = {identifier: i for i, identifier in enumerate(names)}
            listed = sorted(listed, key=lambda edge: sorted(rank.get(end, 0) for end in edge[:2]))
        edges = []
        for source, target, attributes, where, one_way in listed:
            for end in (source, target):
                if end not in names:
                    raise InputError(f"{where}: no node has the id {end!r}.{suggestion(end, names)}")
            one_way = self.directed if one_way is None else one_way
            edges.append(Edge(names[source], names[target], _tidied(attributes), where, one_way))
        has_arcs = any(edge.directed for edge in edges) if edges else self.directed
        if directed is None and has_arcs and self.arrowless:
            warn(
                f"{place}: the drawing has no arrows, but the file calls its edges directed, and they were read so. "
                f"If they are two-way, give {spelled(directed=False)}."
            )
        if directed is False:
            notes: list[str] = []
            edges = without_opposites(edges, notes)
            for note in notes[:3]:
                warn(note)
        elif directed and not has_arcs:
            edges = [edge._replace(directed=True) for edge in edges]
        nodes = [(names[identifier], attributes) for identifier, attributes in self.nodes.items()]
        graph = assembled(nodes, edges, has_arcs if directed is None else directed, self.ordered)
        graph.graph.update(self.attributes)
        return graph

    def _names(self) -> dict[Label, Label]:
        """A node is named by its label, or else its id. Nodes that would share a name get both.

        igraph numbers its nodes, and keeps the user's names in ``name``. Where the ids are the user's, they stay.
        Either way, the other becomes the label, by which the node can be found too.
        """
        if not any(self.nodes.values()):
            return {identifier: identifier for identifier in self.nodes}
        numbered = all(str(identifier) in (f"{i}", f"n{i}") for i, identifier in enumerate(self.nodes))
        names: dict[Label, Label] = {}
        for identifier, attributes in self.nodes.items():
            names[identifier] = label_from_text(attributes["label"]) if "label" in attributes else identifier
            if "label" not in attributes and (name := label_from_text(str(attributes.get("name", "")))) != "":
                names[identifier] = name if numbered else identifier
                if name != identifier and not (numbered and isinstance(name, int)):
                    attributes["label"] = identifier if numbered else name
        taken = Counter(names.values())
        for identifier, name in names.items():
            if taken[name] > 1:
                self.nodes[identifier]["label"] = name
                while name in taken:
                    name = f"{name}#{identifier}"
                names[identifier] = name
                taken[name] = 1
        return names


def assembled(nodes: Iterable[tuple[Label, dict[str, Any]]], edges: list[Edge], directed: bool, ordered: bool) -> Any:
    """A graph or digraph; a multigraph only if it has parallel edges.

    In a digraph, an edge that is not directed becomes two opposite arcs with one component.
    """
    import networkx as nx

    arcs = []
    two_way: Counter[str] = Counter()
    for u, v, attributes, _, one_way in edges:
        if directed and one_way is False and u != v:
            stem = "{}-{}".format(*in_natural_order([u, v]))
            two_way[stem] += 1
            shared = {"component": stem if two_way[stem] == 1 else f"{stem}#{two_way[stem]}"} | attributes
            arcs += [(u, v, shared), (v, u, shared)]
        else:
            arcs.append((u, v, attributes))
    parallel = len({arc[:2] if directed else frozenset(arc[:2]) for arc in arcs}) < len(arcs)
    if parallel:
        graph = nx.MultiDiGraph() if directed else nx.MultiGraph()
    else:
        graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(arcs)
    if ordered:
        keep_written_order(graph, (arc[:2] for arc in arcs))
    return graph


def without_opposites(edges: list[Edge], notes: list[str]) -> list[Edge]:
    """The edges, with each pair of opposite arcs as one link, unless they are different components."""
    unpaired: dict[tuple[Label, Label, Any], list[Edge]] = {}
    links = []
    for edge in edges:
        stated = _tidied(edge.attributes)
        component = stated.get("component")
        opposites = unpaired.get((edge.target, edge.source, component))
        if not edge.directed or edge.source == edge.target:
            links.append(edge)
        elif not opposites:
            unpaired.setdefault((edge.source, edge.target, component), []).append(edge)
            links.append(edge)
        elif _tidied((first := opposites.pop(0)).attributes).get("capacity") != stated.get("capacity"):
            notes.append(f"{edge.where}: this arc and its opposite are one link, with the capacity at {first.where}.")
    return links


def _tidied(attributes: dict[str, Any]) -> dict[str, Any]:
    if not attributes:
        return {}
    tidy = {keyword(key) if keyword(key) in _MEANINGFUL else key: value for key, value in attributes.items()}
    for key, read in (("label", trimmed), ("component", label_from_text)):
        if key in tidy:
            tidy[key] = read(str(tidy[key]))
            if tidy[key] == "":
                del tidy[key]
    return tidy
