"""The minimal true sets that hold one variable, and the function that is true when one of them is."""

from collections.abc import Iterator

import numpy as np

from mssig.diagrams import bdd
from mssig.diagrams.bdd import BDDFunction, BDDManager
from mssig.diagrams.diagram import FALSE, TRUE, Diagram

__all__ = ["SetFamilies"]


class SetFamilies:
    """Families of sets as nodes of one zero-suppressed diagram (Minato, 1993). Equal families are one node.

    Node `FALSE` has no set, and `TRUE` has only the empty one. Any other is (layer, low, high): the sets of `low`,
    and those of `high` with the layer's variable added. A node's number is above those of its children.
    """

    def __init__(self, function: Diagram) -> None:
        """Starts with the minimal true sets of a monotone function."""
        minimal = bdd.minimal_solutions(function)
        self._order = function.variables
        bottom = len(self._order)
        self._nodes = [(bottom, FALSE, FALSE), (bottom, TRUE, FALSE)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        below = np.array([FALSE, TRUE])
        for depth in reversed(range(bottom)):
            low, high = below[minimal.layers[depth]]
            used = np.flatnonzero(high[2:] != FALSE) + 2
            low[used] = [self._node(depth, *pair) for pair in zip(low[used].tolist(), high[used].tolist(), strict=True)]
            below = low
        self._minimal = int(below[minimal.root])
        self._of_minimal = self._reached(self._minimal)

    def completing(self, depth: int) -> int:
        """The family of the sets that make a minimal true set together with the variable of this layer."""
        rest: dict[int, int] = {}
        for number in self._of_minimal:
            layer, low, high = self._nodes[number]
            if layer == depth:
                rest[number] = high
            elif layer < depth:
                rest[number] = self._node(layer, rest.get(low, FALSE), rest.get(high, FALSE))
        return rest.get(self._minimal, FALSE)

    def some_holds(self, family: int, budget: int | None) -> Diagram:
        """The function that is true when all the variables of some set of the family are. It reads only theirs.

        Raises `OverBudget` past `budget` nodes.
        """
        numbers = self._reached(family)
        layers = sorted({self._nodes[number][0] for number in numbers})
        position = {layer: i for i, layer in enumerate(layers)}
        if not numbers:
            return Diagram((), (), family)

        def computation(manager: BDDManager) -> Iterator[tuple[float, BDDFunction]]:
            holds = {FALSE: manager.false(), TRUE: manager.true()}
            for done, number in enumerate(numbers, 1):
                layer, low, high = self._nodes[number]
                holds[number] = manager.var(position[layer]).ite(holds[low] | holds[high], holds[low])
                yield done / len(numbers), holds[number]

        return bdd.run(tuple(self._order[layer] for layer in layers), computation, budget)

    def _node(self, layer: int, low: int, high: int) -> int:
        if high == FALSE:
            return low
        number = self._numbers.setdefault((layer, low, high), len(self._nodes))
        if number == len(self._nodes):
            self._nodes.append((layer, low, high))
        return number

    def _reached(self, family: int) -> list[int]:
        """The nodes of a family, children first, without the two constants."""
        reached: set[int] = set()
        waiting = [family]
        while waiting:
            if (number := waiting.pop()) > TRUE and number not in reached:
                reached.add(number)
                waiting += self._nodes[number][1:]
        return sorted(reached)
