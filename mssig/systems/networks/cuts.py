"""The least cuts between a source and a sink, link by link. By Ford and Fulkerson's theorem they give the flow."""

from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array, Order
from mssig.labels import Label
from mssig.systems.networks.graph import Network

__all__ = ["LeastCuts"]


class _Layer(NamedTuple):
    """One link, the frontier before it and during it, and the capacity that remains at each vertex after it."""

    link: tuple[int, int]
    before: list[int]
    during: list[int]
    remaining: dict[int, int]


class LeastCuts:
    """The states of a diagram of flows, one to a column. All amounts are integers.

    A state has one row for each way of putting the frontier's vertices on the source's side (0) or the sink's (1).
    It holds the least capacity, up to `ceiling`, that such a cut has crossed so far. `highest` has the most that each
    link can carry.
    """

    def __init__(
        self, network: Network, ends: tuple[int, int], highest: Mapping[Label, int], order: Order, ceiling: int
    ) -> None:
        self.directed = network.directed
        self.ends = ends
        self.ceiling = ceiling
        # The type is signed, and wide enough for a sum of two amounts.
        self.start = np.zeros((1, 1), dtype=np.min_scalar_type(-2 * ceiling - 1))

        listed = zip(network.link_labels, network.links, strict=True)
        links = {label: (u, v, min(highest[label], ceiling)) for label, (u, v) in listed if u != v and highest[label]}
        spare: Counter[int] = Counter()
        for u, v, capacity in links.values():
            spare.update({u: capacity, v: capacity})
        self._layers = []
        frontier: list[int] = []
        for label in order:
            u, v, capacity = links.get(label, (ends[0], ends[0], 0))  # no cut crosses a loop
            during = frontier + [x for x in (u, v) if x not in frontier and x not in ends]
            spare.subtract({u: capacity, v: capacity})
            remaining = {x: min(spare[x], ceiling) for x in (*during, *ends)}
            self._layers.append(_Layer((u, v), frontier, during, remaining))
            frontier = [x for x in during if spare[x]]
        widest = max(len(layer.during) for layer in self._layers)
        limits.check("diagram_width", 4**widest, f"A cut through {widest} nodes needs a layer of {{}} or more")

    def step(self, layer: int, states: Array, capacity: int) -> tuple[Array, Array]:
        """The states once this layer's link has this capacity, and for each the most that can still flow."""
        (u, v), before, during, remaining = self._layers[layer]
        source, sink = self.ends
        # Axes: the side of each vertex of the frontier, then the state.
        cuts = states.reshape((2,) * len(before) + (1,) * (len(during) - len(before)) + (-1,))
        cuts = np.broadcast_to(cuts, (2,) * len(during) + cuts.shape[-1:])
        if capacity:
            side = {source: 0, sink: 1, **dict(zip(during, np.indices(cuts.shape[:-1]), strict=True))}
            crossed = np.less(side[u], side[v]) if self.directed else np.not_equal(side[u], side[v])
            cost = np.asarray(crossed)[..., None].astype(cuts.dtype) * min(capacity, self.ceiling)
            cuts = np.minimum(cuts + cost, self.ceiling)
        for axis, vertex in reversed(list(enumerate(during))):
            if remaining[vertex]:  # changing sides later costs it at most the capacity of its remaining links
                changed = np.flip(cuts, axis) + remaining[vertex]
                cuts = np.minimum(cuts, changed)
            else:  # the vertex leaves the frontier
                cuts = cuts.min(axis)
        cuts = cuts.reshape(-1, cuts.shape[-1])
        # Two cuts bound the flow: all that is still to come on the source's side, and all on the sink's.
        return cuts, np.minimum(cuts[0] + remaining[sink], cuts[-1] + remaining[source])
