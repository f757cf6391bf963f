"""Structures that work while a network can carry a demand from its source to its sink."""

from collections import Counter
from collections.abc import Iterator, Sequence, Set

import networkx as nx
import numpy as np

from mssig import limits
from mssig.diagrams.builder import OPEN, build_in_bulk
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram, Order
from mssig.diagrams.graph_order import edge_order, low_width_order
from mssig.diagrams.source import Source
from mssig.labels import Label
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
        """By the max-flow min-cut theorem.

        A state has one row for each way of putting the frontier's vertices on the source's side (0) or the
        sink's (1). It holds the least capacity, up to the demand, that such a cut has crossed so far.
        """
        demand = self.demand
        source, sink = self.ends
        listed = zip(self.variables, self.network.links, self.capacities, strict=True)
        links = {label: (u, v, min(capacity, demand)) for label, (u, v), capacity in listed if u != v and capacity}
        spare: Counter[int] = Counter()
        for u, v, capacity in links.values():
            spare.update({u: capacity, v: capacity})
        # For each layer: the frontier before it, the frontier during it, and the capacity left at each vertex.
        plan: list[tuple[list[int], list[int], dict[int, int]]] = []
        frontier: list[int] = []
        for label in order:
            u, v, capacity = links.get(label, (source, sink, 0))
            during = frontier + [x for x in (u, v) if x not in frontier and x not in self.ends]
            spare.subtract({u: capacity, v: capacity})
            plan.append((frontier, during, {x: min(spare[x], demand) for x in (*during, *self.ends)}))
            frontier = [x for x in during if spare[x]]
        widest = max(len(during) for _, during, _ in plan)
        limits.check("diagram_width", 4**widest, f"A cut through {widest} nodes needs a layer of {{}} or more")

        def step(layer: int, states: Array, works: int) -> tuple[Array, Array]:
            before, during, left = plan[layer]
            # Axes: the side of each vertex of the frontier, then the state.
            cuts = states.reshape((2,) * len(before) + (1,) * (len(during) - len(before)) + (-1,))
            cuts = np.broadcast_to(cuts, (2,) * len(during) + cuts.shape[-1:])
            if works and order[layer] in links:
                u, v, capacity = links[order[layer]]
                side = {source: 0, sink: 1, **dict(zip(during, np.indices(cuts.shape[:-1]), strict=True))}
                crossed = np.less(side[u], side[v]) if self.network.directed else np.not_equal(side[u], side[v])
                cuts = np.minimum(cuts + np.asarray(crossed)[..., None].astype(cuts.dtype) * capacity, demand)
            for axis, vertex in reversed(list(enumerate(during))):
                if left[vertex]:
                    # Changing sides later costs a vertex at most the capacity of its remaining links.
                    changed = np.flip(cuts, axis) + left[vertex]
                    cuts = np.minimum(cuts, changed)
                else:  # the vertex leaves the frontier
                    cuts = cuts.min(axis)
            cuts = cuts.reshape(-1, cuts.shape[-1])
            outcome = np.where(cuts.min(axis=0) >= demand, TRUE, OPEN)
            outcome[(cuts[0] + left[sink] < demand) | (cuts[-1] + left[source] < demand)] = FALSE
            return cuts, outcome

        # Sums reach twice the demand, which must fit.
        dtype = np.int16 if demand < 2**13 else np.int64 if demand < 2**61 else object
        return build_in_bulk(order, np.zeros(1, dtype=dtype), step, budget=budget)
