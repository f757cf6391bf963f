"""Structures that work while the terminals of a network are connected."""

from collections.abc import Iterable, Iterator, Set
from functools import cached_property

import networkx as nx
import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array, Diagram, Order
from mssig.diagrams.formula import Circuit, Formula
from mssig.diagrams.graph_order import edge_order, frontier_sizes, low_width_order
from mssig.diagrams.source import Source
from mssig.labels import Label
from mssig.systems.networks.frontier import Layout, Link, connection_diagram, reachability_formula
from mssig.systems.networks.graph import Network

__all__ = ["Connectivity"]

# With failing nodes, a frontier of this size has too many patterns of live vertices, though dense stages of
# a block diagram make most of them equivalent. A formula finds that out.
_WIDE_FOR_NODES = 14


class Connectivity(Source):
    """The terminals work and are joined by working links and vertices; in a digraph, the first to each other one.

    If the first `sources` terminals are sources, each of the others must be reached from one of them. That is the
    same question, with a root that never fails and is linked to every source as the first terminal.
    `vertex_labels` and `link_labels` have the component of each vertex and link, or None if it never fails.
    """

    rigidity = 2

    def __init__(
        self,
        network: Network,
        terminals: Iterable[int],
        vertex_labels: Iterable[Label | None],
        links_fail: bool,
        sources: int = 0,
    ) -> None:
        self.network = network
        self.terminals = tuple(terminals)
        self.sources = sources
        self.vertex_labels = tuple(vertex_labels)
        self.link_labels = network.link_labels if links_fail else (None,) * len(network.links)
        parts = [x for x in (*self.vertex_labels, *self.link_labels) if x is not None]
        self.variables = tuple(dict.fromkeys(parts))
        self._shares_components = len(self.variables) < len(parts)
        # The same with the root, if there are sources.
        self._vertices = self.vertex_labels
        self._links: list[Link] = [(*ends, x) for ends, x in zip(network.links, self.link_labels, strict=True)]
        self._ends = self.terminals
        if sources:
            root = len(self._vertices)
            self._vertices = (*self._vertices, None)
            self._links += [(root, source, None) for source in self.terminals[:sources]]
            self._ends = (root, *self.terminals[sources:])

    def evaluate(self, true: Set[Label]) -> bool:
        alive = [label is None or label in true for label in self._vertices]
        reached = {self._ends[0]} if alive[self._ends[0]] else set()
        waiting = list(reached)
        while waiting:
            for other, label in self._leaving[waiting.pop()]:
                if other not in reached and alive[other] and (label is None or label in true):
                    reached.add(other)
                    waiting.append(other)
        return reached.issuperset(self._ends)

    def evaluate_many(self, values: Array) -> Array:
        return self.endurance(values.astype(np.int32)) > 0

    def endurance(self, lives: Array) -> Array:
        from mssig.systems.networks.connection_times import connection_lives

        row: dict[Label | None, int] = {None: -1, **{label: i for i, label in enumerate(self.variables)}}
        vertex_rows = [row[label] for label in self._vertices]
        if len(self._ends) == 1:
            return lives[vertex_rows[self._ends[0]]].copy()
        links = [link[:2] for link in self._links]
        link_rows = [row[label] for _, _, label in self._links]
        directed = self.network.directed
        groups = [(self._ends[0], sink) for sink in self._ends[1:]] if directed else [self._ends]
        return np.min([connection_lives(links, directed, ends, vertex_rows, link_rows, lives) for ends in groups], 0)

    def implies(self, other: Source) -> bool:
        if not isinstance(other, Connectivity) or self.network.directed or self.sources or other.sources:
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
        yield (*(label for label in self.variables if label not in known), *dict.fromkeys(relevant))

    def follows(self, order: Order) -> bool:
        """A link must be decided after the vertices at its ends."""
        place: dict[Label | None, int] = {None: -1, **{label: i for i, label in enumerate(order)}}
        vertices = self._layout.vertices
        if self.network.directed or self._shares_components:
            return True
        return all(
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
        wide_stages = only_nodes_fail and len(layout.terminals) == 2 and width > _WIDE_FOR_NODES
        if self.network.directed or self._shares_components or wide_stages:
            return self._formula().diagram(order, budget)
        if not only_nodes_fail:
            what = f"The narrowest cut found through the network has {width} nodes, for a layer of {{}} or more"
            limits.check("diagram_width", 2**width, what)
        return connection_diagram(layout, order, budget)

    def _formula(self) -> Formula:
        """Every other terminal can be reached from the first. A formula may read a variable in several places."""
        layout = self._layout
        first, *others = layout.terminals
        circuit = Circuit()
        reached = [circuit.variable(label) for label in [layout.vertices[first]] if label is not None]
        for sink in others:
            pair = layout._replace(terminals=(first, sink))
            reached.append(circuit.include(reachability_formula(pair, self._vertex_order, self.network.directed)))
        return circuit.formula(circuit.all_of(reached))

    @cached_property
    def _leaving(self) -> list[list[tuple[int, Label | None]]]:
        leaving: list[list[tuple[int, Label | None]]] = [[] for _ in self._vertices]
        for u, v, label in self._links:
            leaving[u].append((v, label))
            if not self.network.directed:
                leaving[v].append((u, label))
        return leaving

    @cached_property
    def _layout(self) -> Layout:
        """The part that matters, with vertices that are always connected drawn together."""
        links = self._links
        always = nx.Graph()
        if not self.network.directed:
            labels = self._vertices
            always.add_edges_from((u, v) for u, v, x in links if x is labels[u] is labels[v] is None)
        merged = {vertex: min(part) for part in nx.connected_components(always) for vertex in part}
        links = [(merged.get(u, u), merged.get(v, v), label) for u, v, label in links]
        terminals = tuple(dict.fromkeys(merged.get(vertex, vertex) for vertex in self._ends))
        # A simple path between terminals closes into a cycle through a hub that is joined to them all.
        hub = -1
        with_hub = nx.Graph([(u, v) for u, v, _ in links if u != v] + [(hub, vertex) for vertex in terminals])
        relevant = set().union(*(block for block in nx.biconnected_components(with_hub) if hub in block)) - {hub}
        return Layout(
            {vertex: self._vertices[vertex] for vertex in sorted(relevant)},
            [(u, v, label) for u, v, label in links if u != v and u in relevant and v in relevant],
            terminals,
        )

    @cached_property
    def _vertex_order(self) -> list[int]:
        vertices = list(self._layout.vertices)
        local = {vertex: i for i, vertex in enumerate(vertices)}
        links = [(local[u], local[v]) for u, v, _ in self._layout.links]
        terminals = [local[vertex] for vertex in self._layout.terminals]
        return [vertices[i] for i in low_width_order(len(vertices), links, terminals=terminals)]
