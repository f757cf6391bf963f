"""Variable orders for a formula, taken from its structure and not from how it was written down."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import reduce
from operator import or_
from typing import Any

from mssig.diagrams.diagram import Order
from mssig.diagrams.graph_order import low_width_order
from mssig.labels import Label

__all__ = ["formula_orders"]

_ANY_ORDER_WILL_DO = 10  # variables
_LARGEST_GRAPH = 20_000  # connections between gates; past this the search costs more than it saves


def formula_orders(
    inputs: Sequence[Sequence[int]], operators: Sequence[str | None], leaves: Sequence[Order], variables: Order
) -> Iterator[Order]:
    """Orders for the gates with these `inputs`, of which gate g reads the variables ``leaves[g]`` itself.

    ``operators[g]`` is "and", "or", or None for any other gate.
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
        # The gates of a fault tree often do too, which shows best once they are merged.
        merged = _merged(inputs, operators)
        for graph in (merged, dict(enumerate(inputs))):
            yield tuple(dict.fromkeys([*_narrow_order(graph, leaves, support), *variables]))


def _merged(inputs: Sequence[Sequence[int]], operators: Sequence[str | None]) -> dict[int, Sequence[int]]:
    """The inputs of each gate, in an equal formula with fewer connections. Further gates get further numbers."""
    # (a | b) | c is a | b | c, if nothing else reads a | b.
    uses = Counter(i for below in inputs for i in below)
    flat: dict[int, set[int]] = {}
    for gate, below in enumerate(inputs):
        flat[gate] = set()
        for i in below:
            if operators[gate] and operators[i] == operators[gate] and uses[i] == 1:
                flat[gate] |= flat.pop(i)
            else:
                flat[gate].add(i)

    # Inputs that always occur together, under gates of one operator, act as a single one.
    readers = defaultdict(list)
    for gate, members in flat.items():
        for i in sorted(members):
            readers[i].append(gate)
    groups = defaultdict(set)
    for i, gates in readers.items():
        if len(gates) > 1 and {operators[gate] for gate in gates} in ({"and"}, {"or"}):
            groups[tuple(gates)].add(i)
    for number, (above, members) in enumerate(groups.items(), len(inputs)):
        if len(members) > 1:
            flat[number] = members
            for gate in above:
                flat[gate] -= members
                flat[gate].add(number)
    return {gate: sorted(members) for gate, members in flat.items()}


def _narrow_order(graph: Mapping[int, Sequence[int]], leaves: Sequence[Order], support: list[int]) -> list[Label]:
    """The variables, as they come in an order of the gates that keeps few connections open at a time."""

    def variables_under(gate: int) -> int:
        return support[gate] if gate < len(support) else reduce(or_, (support[i] for i in graph[gate]))

    output = len(leaves) - 1  # left out, since it would join everything
    gates = sorted(graph.keys() - {output}, key=lambda gate: (variables_under(gate), gate))
    rank = {gate: i for i, gate in enumerate(gates)}
    links = [(rank[gate], rank[i]) for gate in gates for i in graph[gate]]
    placed = (gates[i] for i in low_width_order(len(gates), links, thorough=False))
    return [variable for gate in placed if gate < output for variable in leaves[gate]]
