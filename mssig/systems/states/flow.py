"""The maximum flow through links that have a capacity in each of their states."""

from collections import Counter
from collections.abc import Hashable
from fractions import Fraction
from functools import cached_property
from math import ceil, inf, lcm

import networkx as nx
import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array, Order
from mssig.diagrams.valued import ValuedDiagram, merged, unfolded
from mssig.errors import InputError
from mssig.systems.amounts import by_state
from mssig.systems.networks.flow import Flow
from mssig.systems.networks.graph import Network, labelled_edges
from mssig.systems.states.structure import Structure, Vector

__all__ = ["OfFlow"]


class OfFlow(Structure):
    """The performance is the maximum flow from the first of `ends` to the second."""

    def __init__(
        self, graph: nx.Graph, source: Hashable, sink: Hashable, demands: tuple[Fraction, ...] | None, attribute: str
    ) -> None:
        self.network = Network.of(graph)
        self.ends = self.network.vertices([source], "source", graph)[0], self.network.vertices([sink], "sink", graph)[0]
        if self.ends[0] == self.ends[1]:
            raise InputError(f"The source and the sink are the same node, {source!r}.")
        self.demands = demands
        self.by_state = {}
        for label, (_, _, attributes) in labelled_edges(graph).items():
            if attributes.get(attribute) is None:
                raise InputError(f"The edge {label!r} has no attribute {attribute!r}. Use math.inf for no bound.")
            self.by_state[label] = by_state(attributes[attribute], f"The capacity of edge {label!r}", unbounded=True)
        self.states = {label: len(values) - 1 for label, values in self.by_state.items()}
        finite = [value for values in self.by_state.values() for value in values if value != inf]
        self.scale = lcm(*(value.denominator for value in finite))
        # No bound is as good as the last demand, or as more than any cut of bounded links.
        enough = ceil((demands[-1] if demands else sum(finite) + 1) * self.scale)
        self._whole = {
            label: [enough if value == inf else int(value * self.scale) for value in values]
            for label, values in self.by_state.items()
        }
        if demands is None and self.amount(self.states) >= enough:
            raise InputError("The flow has no bound, since the capacities along a path are infinite. Give demands.")

    def carrying(self, vector: Vector, amount: int) -> Flow:
        """The binary structure that carries this amount, with each link at its state in `vector` or failed."""
        capacities = [self._whole[label][vector[label]] for label in self.network.link_labels]
        return Flow(self.network, self.ends, capacities, amount)

    def amount(self, vector: Vector) -> int:
        return self.carrying(vector, 1).maximum(self.states.keys())

    @cached_property
    def order(self) -> Order:
        return next(self.carrying(self.states, 1).orders())

    def amounts(self, order: Order) -> ValuedDiagram:
        """By the max-flow min-cut theorem.

        A state has one row for each way of putting the frontier's vertices on the source's side (0) or the sink's (1).
        It holds the least capacity that such a cut has crossed so far, up to the most that can still flow.
        """
        source, sink = self.ends
        ceiling = self.amount(self.states) if self.demands is None else self.steps[-1]
        dtype = np.min_scalar_type(-2 * ceiling - 1)  # signed, and wide enough for a sum of two amounts
        met = None if self.demands is None else np.array([0, *self.steps], dtype=dtype)
        links = dict(zip(self.network.link_labels, self.network.links, strict=True))
        plan = self._frontiers(order, ceiling)

        def step(layer: int, states: Array, state: int) -> Array:
            before, during, left = plan[layer]
            u, v = links[order[layer]]
            capacity = min(self._whole[order[layer]][state], ceiling)
            # Axes: the side of each vertex of the frontier, then the state.
            cuts = states.reshape((2,) * len(before) + (1,) * (len(during) - len(before)) + (-1,))
            cuts = np.broadcast_to(cuts, (2,) * len(during) + cuts.shape[-1:])
            side = {source: 0, sink: 1, **dict(zip(during, np.indices(cuts.shape[:-1]), strict=True))}
            crossed = np.less(side[u], side[v]) if self.network.directed else np.not_equal(side[u], side[v])
            cuts = np.minimum(cuts + np.asarray(crossed)[..., None].astype(dtype) * capacity, ceiling)
            for axis, vertex in reversed(list(enumerate(during))):
                if vertex in left:  # changing sides later costs it at most the capacity of its remaining links
                    changed = np.flip(cuts, axis) + left[vertex]
                    cuts = np.minimum(cuts, changed)
                else:  # the vertex leaves the frontier
                    cuts = cuts.min(axis)
            cuts = cuts.reshape(-1, cuts.shape[-1])
            # Two cuts bound the flow: all that is still to come on the source's side, and all on the sink's.
            most = np.minimum(cuts[0] + left.get(sink, 0), cuts[-1] + left.get(source, 0))
            if met is not None:
                most = met[np.searchsorted(met, most, side="right") - 1]
            return np.minimum(cuts, most)

        layers, flows = unfolded([self.states[label] + 1 for label in order], np.zeros((1, 1), dtype=dtype), step)
        return merged(order, layers, flows[0])

    def _frontiers(self, order: Order, ceiling: int) -> list[tuple[list[int], list[int], dict[int, int]]]:
        """For each layer: the frontier before it and during it, and the capacity left at each vertex that has more."""
        links = dict(zip(self.network.link_labels, self.network.links, strict=True))
        last_layer = {vertex: layer for layer, label in enumerate(order) for vertex in links[label]}
        spare: Counter[int] = Counter()
        for label in order:
            spare.update(dict.fromkeys(links[label], self._whole[label][-1]))
        plan = []
        frontier: list[int] = []
        for layer, label in enumerate(order):
            spare.subtract(dict.fromkeys(links[label], self._whole[label][-1]))
            during = [x for x in dict.fromkeys([*frontier, *links[label]]) if x not in self.ends]
            left = {x: min(spare[x], ceiling) for x in (*during, *self.ends) if last_layer.get(x, 0) > layer}
            plan.append((frontier, during, left))
            frontier = [x for x in during if x in left]
        widest = max(len(during) for _, during, _ in plan)
        limits.check("diagram_width", 4**widest, f"A cut through {widest} nodes needs a layer of {{}} or more", None)
        return plan
