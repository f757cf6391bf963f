"""The maximum flow through links that have a capacity in each of their states."""

from collections.abc import Hashable
from fractions import Fraction
from functools import cached_property
from math import ceil, inf, lcm

import networkx as nx
import numpy as np

from mssig.diagrams.diagram import Array, Order
from mssig.diagrams.valued import ValuedDiagram, merged, unfolded
from mssig.errors import InputError
from mssig.systems.amounts import by_state
from mssig.systems.networks.cuts import LeastCuts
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
        """Each cut is lowered to the most that can still flow, so that more states are alike."""
        ceiling = self.amount(self.states) if self.demands is None else self.steps[-1]
        highest = {label: values[-1] for label, values in self._whole.items()}
        least = LeastCuts(self.network, self.ends, highest, order, ceiling)
        met = None if self.demands is None else np.array([0, *self.steps], dtype=least.start.dtype)

        def step(layer: int, states: Array, state: int) -> Array:
            cuts, most = least.step(layer, states, self._whole[order[layer]][state])
            if met is not None:  # down to the highest demand that it meets
                most = met[np.searchsorted(met, most, side="right") - 1]
            return np.minimum(cuts, most)

        layers, flows = unfolded([self.states[label] + 1 for label in order], least.start, step)
        return merged(order, layers, flows[0])
