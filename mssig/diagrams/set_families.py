"""The minimal true sets that hold one variable, and the function that is true when one of them is."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from mssig.diagrams import bdd
from mssig.diagrams.bdd import BDDFunction, BDDManager
from mssig.diagrams.builder import OverBudget
from mssig.diagrams.diagram import FALSE, TRUE, Diagram
from mssig.errors import TooLargeError

__all__ = ["Completions"]

_ROUNDS = (2**17, 2**20)  # budgets of nodes, on which the two orders take turns
_VISITS_PER_NODE = 8  # visits to the family of minimal sets that take as long as building one node


class Completions:
    """For a variable of a monotone function: whether the rest of some minimal true set with it is true.

    Such a diagram can be a hundred times the function's own, most often for a variable that is read late. So the
    function's order and its reverse are both tried, on growing budgets. Only the `measure` of each diagram is kept,
    once for all the variables that have the same rests, as those in one OR gate do.

    A `budget` bounds the nodes that are built for all the variables together, so ask first for those that matter.
    """

    def __init__(self, function: Diagram, measure: Callable[[Diagram], Any], budget: int | None) -> None:
        self._function = function
        self._measure = measure
        self._budget = budget
        self._spent = 0
        self._forward = _SetFamilies(function)
        self._measured: dict[int, Any] = {}
        self._failed: dict[int, Exception] = {}

    def measured(self, depth: int) -> Any:
        """For the variable of this layer. Raises `OverBudget` or `TooLargeError` if its diagram is out of reach."""
        if self._budget is not None and self._spent > self._budget:
            raise OverBudget(0)
        self._spent += self._forward.size // _VISITS_PER_NODE
        rests = self._forward.completing(depth)
        if rests not in self._measured and rests not in self._failed:
            try:
                diagram = self._in_either_order(depth, rests) if self._budget is None else self._within_budget(rests)
                self._measured[rests] = self._measure(diagram)
            except (OverBudget, TooLargeError) as error:
                self._failed[rests] = error.with_traceback(None)
        if rests in self._failed:
            raise self._failed[rests]
        return self._measured[rests]

    def _within_budget(self, rests: int) -> Diagram:
        """The reverse order is not tried, since reversing a diagram can take longer than all the rest."""
        self._spent += _ROUNDS[0]  # the cost of an attempt that fails
        diagram = self._forward.some_holds(rests, _ROUNDS[0])
        self._spent += diagram.size - _ROUNDS[0]
        return diagram

    def _in_either_order(self, depth: int, rests: int) -> Diagram:
        with suppress(OverBudget):
            return self._forward.some_holds(rests, _ROUNDS[0])
        attempts = [(self._forward, rests)]
        if backward := self._backward:
            from_end = len(self._function.layers) - 1 - depth
            attempts.insert(0 if from_end < depth else 1, (backward, backward.completing(from_end)))
        *first_tries, last_try = [(*attempt, budget) for budget in (*_ROUNDS, None) for attempt in attempts]
        for families, family, budget in first_tries:
            if (families, budget) != (self._forward, _ROUNDS[0]):
                with suppress(OverBudget, TooLargeError):
                    return families.some_holds(family, budget)
        families, family, budget = last_try
        return families.some_holds(family, budget)

    @cached_property
    def _backward(self) -> "_SetFamilies | None":
        with suppress(OverBudget, TooLargeError):
            return _SetFamilies(bdd.reordered(self._function, self._function.variables[::-1], _ROUNDS[-1]))
        return None


class _SetFamilies:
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
        self.size = len(self._of_minimal)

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
