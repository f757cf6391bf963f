"""Structures that work while a network can carry a demand from its source to its sink."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set

import networkx as nx
import numpy as np

from mssig.diagrams.builder import OPEN, build_in_bulk
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram, Order
from mssig.diagrams.graph_order import edge_order, low_width_order
from mssig.diagrams.source import Source
from mssig.labels import Label
from mssig.systems.networks.cuts import LeastCuts
from mssig.systems.networks.graph import Network

__all__ = ["Flow"]


class Flow(Source):
    """The maximum flow through the working links is at least `demand`. All amounts are integers."""

    rigidity = 2

    def __init__(self, network: Network, ends: tuple[int, int], capacities: Sequence[int], demand: int) -> None:
        self.network = network
        self.ends = ends
        self.capacities = tuple(capacities)
        self.demand = demand
        self.variables = network.link_labels

    def maximum(self, working: Set[Label]) -> int:
        """The maximum flow through these links."""
        arcs: Counter[tuple[int, int]] = Counter()
        for (u, v), label, capacity in zip(self.network.links, self.variables, self.capacities, strict=True):
            if label in working and u != v:
                arcs[u, v] += capacity
                if not self.network.directed:
                    arcs[v, u] += capacity
        graph = nx.DiGraph([(u, v, {"capacity": capacity}) for (u, v), capacity in arcs.items()])
        graph.add_nodes_from(self.ends)
        return int(nx.maximum_flow_value(graph, *self.ends))

    def evaluate(self, true: Set[Label]) -> bool:
        return self.maximum(true) >= self.demand

    def implies(self, other: Source) -> bool:
        if not isinstance(other, Flow):
            return False
        same = (self.network, self.ends, self.capacities) == (other.network, other.ends, other.capacities)
        return same and self.demand >= other.demand

    def orders(self) -> Iterator[Order]:
        links = self.network.links
        vertices = low_width_order(len(self.network.nodes), links, terminals=self.ends)
        yield tuple(self.variables[e] for e in edge_order(vertices, links))

    def build(self, order: Order, budget: int | None) -> Diagram:
        """The demand is met once every cut has reached it, and missed once some cut cannot."""
        capacities = dict(zip(self.variables, self.capacities, strict=True))
        least = LeastCuts(self.network, self.ends, capacities, order, self.demand)

        def step(layer: int, states: Array, works: int) -> tuple[Array, Array]:
            cuts, most = least.step(layer, states, works * capacities.get(order[layer], 0))
            outcome = np.where(cuts.min(axis=0) >= self.demand, TRUE, OPEN)
            outcome[most < self.demand] = FALSE
            return cuts, outcome

        return build_in_bulk(order, least.start, step, budget=budget)
