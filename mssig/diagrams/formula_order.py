"""Variable orders for a formula, taken from its structure and not from how it was written down."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from mssig.diagrams.diagram import Order
from mssig.diagrams.graph_order import low_width_order

__all__ = ["formula_orders"]

_ANY_ORDER_WILL_DO = 10  # variables
_LARGEST_GRAPH = 20_000  # connections between gates; past this the search costs more than it saves


def formula_orders(inputs: Sequence[Sequence[int]], leaves: Sequence[Order], variables: Order) -> Iterator[Order]:
    """Orders for the gates with these `inputs`, of which gate g reads the variables ``leaves[g]`` itself.

    A depth-first walk keeps each independent module together. No one rule for which input to visit first
    suits all fault trees, so there are several. Ties fall to the sorted `variables`.
    """
    if len(variables) <= _ANY_ORDER_WILL_DO:
        yield variables
        return
    bit = {variable: i for i, variable in enumerate(variables)}
    support: list[int] = []  # the variables under each gate, as bits
    for below, leaf in zip(inputs, leaves, strict=True):
        mask = sum(1 << bit[variable] for variable in leaf)
        for i in below:
            mask |= support[i]
        support.append(mask)
    size = [mask.bit_count() for mask in support]
    uses = Counter(i for below in inputs for i in below)

    def walk(key: Callable[[int], Any]) -> Order:
        order: list[Any] = []
        seen = set()
        stack = [len(inputs) - 1]
        while stack:
            if (gate := stack.pop()) not in seen:
                seen.add(gate)
                order += leaves[gate]
                stack += sorted(inputs[gate], key=lambda i: (key(i), support[i]), reverse=True)
        return tuple(dict.fromkeys(order))

    yield walk(lambda gate: (-uses[gate], size[gate]))  # the most shared first
    yield walk(lambda gate: -size[gate])  # the largest first
    yield walk(lambda gate: (size[gate] == 1, -uses[gate]))  # gates before single variables
    yield walk(lambda gate: size[gate])  # the smallest first
    yield variables
    if uses.total() <= _LARGEST_GRAPH:
        # Lists of paths or cuts have no depth to follow, but their sets may overlap like links of a chain.
        gates = sorted(range(len(inputs) - 1), key=support.__getitem__)
        rank = {gate: i for i, gate in enumerate(gates)}
        links = [(rank[gate], rank[i]) for gate in gates for i in inputs[gate]]
        placed = (v for i in low_width_order(len(gates), links, thorough=False) for v in leaves[gates[i]])
        yield tuple(dict.fromkeys([*placed, *variables]))
