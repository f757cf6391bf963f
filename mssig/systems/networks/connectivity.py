"""Structures that work while the terminals of a network are connected."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Set
from functools import cached_property

import networkx as nx
import numpy as np
from numpy.typing import ArrayLike

from mssig import limits
from mssig.diagrams.diagram import Array, Diagram, Order
from mssig.diagrams.graph_order import edge_order, frontier_sizes, low_width_order
from mssig.diagrams.source import Source
from mssig.errors import InputError, one_of
from mssig.labels import Label, show_set
from mssig.systems.networks.frontier import Layout, Link, connection_diagram, reachability_formula
from mssig.systems.networks.graph import Network, as_graph, labelled_edges, node_label

__all__ = ["Connectivity", "connectivity_of"]

# With failing nodes, a frontier of this size has too many patterns of live vertices, though dense stages of
# a block diagram make most of them equivalent. A formula finds that out.
_WIDE_FOR_NODES = 14


class Connectivity(Source):
    """The terminals work and are joined by working links and vertices; in a digraph, first to second.

    `vertex_labels` and `link_labels` have the component of each vertex and link, or None if it never fails.
    """

    rigidity = 2

    def __init__(
        self, network: Network, terminals: Iterable[int], vertex_labels: Iterable[Label | None], links_fail: bool
    ) -> None:
        self.network = network
        self.terminals = tuple(terminals)
        self.vertex_labels = tuple(vertex_labels)
        self.link_labels = network.link_labels if links_fail else (None,) * len(network.links)
        self.variables = tuple(x for x in (*self.vertex_labels, *self.link_labels) if x is not None)

    def evaluate(self, true: Set[Label]) -> bool:
        alive = [label is None or label in true for label in self.vertex_labels]
        reached = {self.terminals[0]} if alive[self.terminals[0]] else set()
        waiting = list(reached)
        while waiting:
            for other, label in self._leaving[waiting.pop()]:
                if other not in reached and alive[other] and (label is None or label in true):
                    reached.add(other)
                    waiting.append(other)
        return reached.issuperset(self.terminals)

    def evaluate_many(self, values: Array) -> Array:
        return self.endurance(values.astype(np.int32)) > 0

    def endurance(self, lives: Array) -> Array:
        from mssig.systems.networks.connection_times import connection_lives

        row: dict[Label | None, int] = {None: -1, **{label: i for i, label in enumerate(self.variables)}}
        vertex_rows = [row[label] for label in self.vertex_labels]
        if len(self.terminals) == 1:
            return lives[vertex_rows[self.terminals[0]]].copy()
        link_rows = [row[label] for label in self.link_labels]
        return connection_lives(self.network, self.terminals, vertex_rows, link_rows, lives)

    def implies(self, other: Source) -> bool:
        if not isinstance(other, Connectivity) or self.network.directed:
            return self is other
        same = all(getattr(self, x) == getattr(other, x) for x in ("network", "vertex_labels", "link_labels"))
        return same and set(other.terminals) <= set(self.terminals)

    def orders(self) -> Iterator[Order]:
        layout, sequence = self._layout, self._vertex_order
        place = {vertex: i for i, vertex in enumerate(sequence)}
        timed = [(place[vertex], label) for vertex, label in layout.vertices.items()]
        for e in edge_order(sequence, [link[:2] for link in layout.links]):
            u, v, label = layout.links[e]
            timed.append((max(place[u], place[v]), label))
        relevant = [label for _, label in sorted(timed, key=lambda item: item[0]) if label is not None]
        known = set(relevant)
        yield (*(label for label in self.variables if label not in known), *relevant)

    def follows(self, order: Order) -> bool:
        """A link must be decided after the vertices at its ends."""
        place: dict[Label | None, int] = {None: -1, **{label: i for i, label in enumerate(order)}}
        vertices = self._layout.vertices
        return self.network.directed or all(
            label is None or place[label] > max(place[vertices[u]], place[vertices[v]])
            for u, v, label in self._layout.links
        )

    def build(self, order: Order, budget: int | None) -> Diagram:
        layout, sequence = self._layout, self._vertex_order
        neighbours: dict[int, list[int]] = {vertex: [] for vertex in sequence}
        for u, v, _ in layout.links:
            neighbours[u].append(v)
            neighbours[v].append(u)
        width = max(frontier_sizes(sequence, neighbours))
        only_nodes_fail = None in self.link_labels
        if self.network.directed or (only_nodes_fail and len(layout.terminals) == 2 and width > _WIDE_FOR_NODES):
            return reachability_formula(layout, sequence, self.network.directed).diagram(order, budget)
        if not only_nodes_fail:
            what = f"The narrowest cut found through the network has {width} nodes, for a layer of {{}} or more"
            limits.check("diagram_width", 2**width, what)
        return connection_diagram(layout, order, budget)

    @cached_property
    def _leaving(self) -> list[list[tuple[int, Label | None]]]:
        leaving: list[list[tuple[int, Label | None]]] = [[] for _ in self.vertex_labels]
        for (u, v), label in zip(self.network.links, self.link_labels, strict=True):
            leaving[u].append((v, label))
            if not self.network.directed:
                leaving[v].append((u, label))
        return leaving

    @cached_property
    def _layout(self) -> Layout:
        """The part that matters, with vertices that are always connected drawn together."""
        links: list[Link] = [(*ends, x) for ends, x in zip(self.network.links, self.link_labels, strict=True)]
        always = nx.Graph()
        if not self.network.directed:
            labels = self.vertex_labels
            always.add_edges_from((u, v) for u, v, x in links if x is labels[u] is labels[v] is None)
        merged = {vertex: min(part) for part in nx.connected_components(always) for vertex in part}
        links = [(merged.get(u, u), merged.get(v, v), label) for u, v, label in links]
        terminals = tuple(dict.fromkeys(merged.get(vertex, vertex) for vertex in self.terminals))
        # A simple path between terminals closes into a cycle through a hub that is joined to them all.
        hub = -1
        with_hub = nx.Graph([(u, v) for u, v, _ in links if u != v] + [(hub, vertex) for vertex in terminals])
        relevant = set().union(*(block for block in nx.biconnected_components(with_hub) if hub in block)) - {hub}
        return Layout(
            {vertex: self.vertex_labels[vertex] for vertex in sorted(relevant)},
            [(u, v, label) for u, v, label in links if u != v and u in relevant and v in relevant],
            terminals,
        )

    @cached_property
    def _vertex_order(self) -> list[int]:
        vertices = list(self._layout.vertices)
        local = {vertex: i for i, vertex in enumerate(vertices)}
        links = [(local[u], local[v]) for u, v, _ in self._layout.links]
        return [vertices[i] for i in low_width_order(len(vertices), links)]


def connectivity_of(
    graph: nx.Graph | ArrayLike, terminals: Iterable[Hashable] | None, failing: str, perfect: Iterable[Hashable] | None
) -> tuple[Connectivity, Order]:
    """The structure of a graph and its components: the nodes, then the edges, each in the graph's order."""
    failing = one_of(failing, ("edges", "nodes", "both"), "failing")
    graph = as_graph(graph)
    network = Network.of(graph)
    ends = list(range(len(network.nodes))) if terminals is None else network.vertices(terminals, "terminal", graph)
    if network.directed and (terminals is None or len(ends) != 2):
        raise InputError("A directed graph needs exactly two terminals: the source, then the sink.")
    if repeated := [network.nodes[vertex] for vertex, times in Counter(ends).items() if times > 1]:
        raise InputError(f"The terminal {repeated[0]!r} is listed more than once.")
    sound = set(ends if perfect is None else network.vertices(perfect, "perfect node", graph))
    a_terminal_can_fail = failing != "edges" and not sound.issuperset(ends)
    if len(ends) < 2 and not a_terminal_can_fail:
        raise InputError("The system is constant: it needs at least two terminals to connect.")
    labels: Mapping[Hashable, Label | None] = {
        node: None if failing == "edges" or vertex in sound else node_label(node)
        for vertex, node in enumerate(network.nodes)
    }
    components = [label for node in graph if (label := labels[node]) is not None]
    if failing != "nodes":
        components += labelled_edges(graph)
    if not components:
        raise InputError(
            "Nothing in the graph can fail: it has no edges, or all its nodes are perfect. "
            "Terminals are perfect by default; name fewer terminals, or pass perfect=() (--perfect none)."
        )
    if shared := [label for label, times in Counter(components).items() if times > 1]:
        raise InputError(f"The labels {show_set(shared)} each name two parts of the graph. Rename one of them.")
    source = Connectivity(network, ends, labels.values(), links_fail=failing != "nodes")
    if not source.evaluate(set(components)):
        raise _never_connected(graph, [network.nodes[vertex] for vertex in ends])
    return source, tuple(components)


def _never_connected(graph: nx.Graph, terminals: list[Hashable]) -> InputError:
    if graph.is_directed():
        return InputError(f"The system is constant: no directed path leads from {terminals[0]!r} to {terminals[1]!r}.")
    parts = sorted((part for part in nx.connected_components(graph) if not part.isdisjoint(terminals)), key=len)
    named = "; ".join(show_set(part, 8) for part in parts[:10])
    if len(parts) > 10:
        named += "; ..."
    return InputError(
        f"The graph is disconnected, so the system never works. The terminals lie in {len(parts)} parts: {named}. "
        "Choose terminals within one part, or add the missing links."
    )
