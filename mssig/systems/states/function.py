"""Structures that are given by a Python function of the states, which can only be called."""

import random
from collections.abc import Callable
from functools import cached_property
from itertools import product
from math import prod
from typing import Any

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array, Order
from mssig.diagrams.valued import ValuedDiagram, merged
from mssig.errors import InputError
from mssig.labels import Label
from mssig.progress import Progress
from mssig.systems.states.structure import Structure, Vector, counting_to

__all__ = ["OfFunction"]

_TABULATED_AT_ONCE = 2**16  # vectors; a larger function is probed, and checked in full when it is tabulated
_PROBED_CHAINS = 8
_INSTEAD = "describe the system with from_expression, from_capacities or from_flow"


class OfFunction(Structure):
    """The state is ``function({component: state})``."""

    def __init__(self, function: Callable[[Any], Any], states: Vector) -> None:
        if not callable(function):
            raise InputError(f"The structure function must be callable, not {function!r}.")
        self.function = function
        self.states = dict(states)
        if self._vectors <= min(_TABULATED_AT_ONCE, limits.limit("function_calls")):
            top = int(self._table.flat[-1])
        else:
            self._probe()
            top = self.amount(self.states)
        lowest = self.amount(dict.fromkeys(states, 0))
        if lowest == top:
            raise InputError(f"The system is constant: its state is {lowest} whatever the states of the components.")
        if lowest:
            raise InputError(f"The state is {lowest} with every component in state 0; it must be 0.")
        self.demands = counting_to(top)

    def amount(self, vector: Vector) -> int:
        given = {label: vector[label] for label in self.states}
        value = self.function(dict(given))
        try:
            if value == int(value) and 0 <= value < 2**31:
                return int(value)
        except (TypeError, ValueError, OverflowError):
            pass
        raise InputError(f"The structure function gives {value!r} for {given}; it must give a whole number from 0 up.")

    def amounts(self, order: Order) -> ValuedDiagram:
        """The complete tree over the table, merged."""
        axis = {label: i for i, label in enumerate(self.states)}
        table = self._table.transpose([axis[label] for label in order])
        layers = [
            np.arange(prod(table.shape[: depth + 1]), dtype=np.int32).reshape(-1, arity).T
            for depth, arity in enumerate(table.shape)
        ]
        return merged(order, layers, table.ravel())

    @property
    def _vectors(self) -> int:
        return prod(top + 1 for top in self.states.values())

    @cached_property
    def _table(self) -> Array:
        """The state at every vector, with an axis for each component."""
        limits.check("function_calls", self._vectors, "The function must be called {} times", _INSTEAD)
        limits.check_memory(48 * self._vectors, "The table of the function", _INSTEAD)
        first, *others = (range(top + 1) for top in self.states.values())
        table = np.empty([len(first), *map(len, others)], dtype=np.int32)
        with Progress("Calling the function", len(first)) as progress:
            for state in first:
                vectors = (dict(zip(self.states, values, strict=True)) for values in product([state], *others))
                table[state] = np.fromiter(map(self.amount, vectors), np.int32).reshape(table.shape[1:])
                progress.advance()
        for axis, label in enumerate(self.states):
            drops = np.diff(table, axis=axis) < 0
            if drops.any():
                lower = map(int, np.unravel_index(drops.argmax(), drops.shape))
                raise self._not_monotone(dict(zip(self.states, lower, strict=True)), label)
        return table

    def _probe(self) -> None:
        """Look for a fall along a few fixed chains of vectors. Finding none proves nothing."""
        generator = random.Random(0)
        steps = [label for label, top in self.states.items() for _ in range(top)]
        for _ in range(_PROBED_CHAINS):
            generator.shuffle(steps)
            vector = dict.fromkeys(self.states, 0)
            before = self.amount(vector)
            for label in steps:
                raised = vector | {label: vector[label] + 1}
                after = self.amount(raised)
                if after < before:
                    raise self._not_monotone(vector, label)
                vector, before = raised, after

    def _not_monotone(self, lower: dict[Label, int], label: Label) -> InputError:
        upper = lower | {label: lower[label] + 1}
        return InputError(
            f"The structure is not monotone in {label!r}: its state is {self.amount(lower)} at {lower}, and falls to "
            f"{self.amount(upper)} at {upper}. A better component must never make the system worse."
        )
