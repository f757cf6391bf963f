"""Structures that are given by a Python function, which can only be called."""

from collections.abc import Callable, Set
from functools import cached_property
from typing import Any

import numpy as np

from mssig import limits
from mssig.diagrams.builder import reduced
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram, Order
from mssig.diagrams.source import Source
from mssig.errors import InputError
from mssig.labels import Label, show_set
from mssig.progress import Progress
from mssig.systems.monotone import not_monotone, probed_breach

__all__ = ["BlackBox", "BlackBoxLevel", "subsets"]

_TABULATED_AT_ONCE = 16  # components; a larger function is probed, and checked in full when it is tabulated


class BlackBox:
    """A monotone function from working sets to the states 0..`top`."""

    def __init__(self, function: Callable[[frozenset[Any]], Any], components: Order, *, binary: bool) -> None:
        if not callable(function):
            raise InputError(f"The structure function must be callable, not {function!r}.")
        self.function = function
        self.components = components
        self._binary = binary
        if len(components) <= _TABULATED_AT_ONCE and 2 ** len(components) <= limits.limit("function_calls"):
            self.top = int(self.table[-1])
        else:
            if pair := probed_breach(self.state, components):
                raise not_monotone(self.state, *pair)
            self.top = self.state(frozenset(components))

    def state(self, working: frozenset[Label]) -> int:
        """The function's value, checked."""
        value = self.function(working)
        try:
            if value == int(value) and 0 <= value <= (1 if self._binary else 2**31 - 1):
                return int(value)
        except (TypeError, ValueError, OverflowError):
            pass
        wanted = "0 or 1 (MultistateSystem takes more states)" if self._binary else "a whole number from 0 up"
        raise InputError(f"The structure function gives {value!r} for {show_set(working)}; it must give {wanted}.")

    @cached_property
    def table(self) -> Array:
        """The state for every working set. Bit i of the index says whether component i works."""
        n = len(self.components)
        half = n // 2
        limits.check("function_calls", 2**n, f"A function of {n} components must be called {{}} times")
        limits.check_memory(40 * 2**n, "The table of the function")
        low, high = subsets(self.components[:half]), subsets(self.components[half:])
        table = np.empty((len(high), len(low)), dtype=np.int32)
        with Progress("Calling the function", len(high)) as progress:
            for row, upper in zip(table, high, strict=True):
                row[:] = [self.state(upper | lower) for lower in low]
                progress.advance()
        for i, component in enumerate(self.components):
            halves = table.reshape(-1, 2, 2**i)  # axes: the later components, this one, the earlier ones
            if (drops := halves[:, 0] > halves[:, 1]).any():
                above, below = divmod(int(drops.argmax()), 2**i)
                index = above * 2 ** (i + 1) + below
                working = high[index >> half] | low[index % 2**half]
                raise not_monotone(self.state, working, working | {component})
        return table.ravel()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "table"}


class BlackBoxLevel(Source):
    """The structure ``state >= level``."""

    def __init__(self, box: BlackBox, level: int) -> None:
        self.box = box
        self.level = level
        self.variables = box.components
        self._known = frozenset(box.components)

    def evaluate(self, true: Set[Label]) -> bool:
        return self.box.state(self._known.intersection(true)) >= self.level

    def implies(self, other: Source) -> bool:
        return isinstance(other, BlackBoxLevel) and self.box is other.box and self.level >= other.level

    def build(self, order: Order, budget: int | None) -> Diagram:
        """The complete binary tree over the table, reduced."""
        n = len(order)
        table = (self.box.table >= self.level).reshape((2,) * n)
        leaves = table.transpose([n - 1 - self.variables.index(label) for label in order]).ravel()
        children = [np.arange(2, 2 + 2 ** (depth + 1), dtype=np.int32) for depth in range(n - 1)] + [leaves]
        constants = np.array([[FALSE, TRUE]] * 2, dtype=np.int32)
        return reduced(order, [np.hstack([constants, row.reshape(-1, 2).T]) for row in children], 2)


def subsets(components: Order) -> list[frozenset[Label]]:
    """Every set of the components. Bit i of its place says whether it has component i."""
    sets: list[frozenset[Label]] = [frozenset()]
    for component in components:
        sets += [subset | {component} for subset in sets]
    return sets
