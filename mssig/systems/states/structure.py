"""What every description of a monotone function of component states gives."""

from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import Any, TypeAlias

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array, Diagram, Order
from mssig.diagrams.valued import ValuedDiagram, combined
from mssig.errors import InputError
from mssig.labels import Label, by_component, union_of
from mssig.rationals import as_whole

__all__ = [
    "Structure",
    "Vector",
    "counting_to",
    "integers",
    "joint_order",
    "joint_states",
    "read_states",
    "read_vector",
    "same_states",
    "vector_where",
]

#: A state for each component.
Vector: TypeAlias = Mapping[Label, int]


class Structure(ABC):
    """A monotone performance of the component states, and the system state that it gives.

    With `demands`, the state is the number of them that are met. Without, each performance that can occur is a state.
    """

    #: The highest state M_c of each component, in component order.
    states: dict[Label, int]
    demands: tuple[Fraction, ...] | None = None
    #: An amount is a performance times this, which makes it whole.
    scale = 1

    @abstractmethod
    def amount(self, vector: Vector) -> int:
        """The amount at one state vector. Builds no diagram."""

    @abstractmethod
    def amounts(self, order: Order) -> ValuedDiagram:
        """The diagram of the amount, in any order of the components. It may be lowered to the demand it meets."""

    @property
    def order(self) -> Order:
        """The order of the components that suits the diagram."""
        return tuple(self.states)

    @property
    def is_binary(self) -> bool:
        """Whether every component has just the states 0 and 1."""
        return max(self.states.values()) == 1

    @property
    def m(self) -> int:
        """The highest state."""
        return len(self.steps)

    @cached_property
    def steps(self) -> list[int]:
        """The least amount of each level."""
        if self.demands is None:
            return self._amounts.values[1:].tolist()
        return [ceil(demand * self.scale) for demand in self.demands]

    @property
    def performances(self) -> tuple[Fraction, ...]:
        """What each state stands for: the performance itself, or the highest demand that is met."""
        if self.demands is None:
            return tuple(Fraction(amount, self.scale) for amount in self._amounts.values.tolist())
        return (Fraction(0), *self.demands)

    def state(self, vector: Vector) -> int:
        """The system's state at one vector."""
        return bisect_right(self.steps, self.amount(vector))

    @cached_property
    def diagram(self) -> ValuedDiagram:
        """The diagram of the state, with a layer for each component."""
        return self._as_states(self._amounts)

    def diagram_in(self, order: Order) -> ValuedDiagram:
        """The diagram of the state, with its components as they come in `order`, which may have others too."""
        restricted = tuple(label for label in order if label in self.states)
        return self.diagram if restricted == self.order else self._as_states(self.amounts(restricted))

    def level_diagram(self, level: int) -> Diagram:
        """The Boolean diagram of ``state >= level``, with M_c + 1 branches in the layer of c."""
        if level not in self._level_diagrams:
            self._level_diagrams[level] = self.diagram.at_least(level)
        return self._level_diagrams[level]

    def check_ends(self, best: str) -> None:
        """Raise `InputError` if a level is constant. `best` introduces the highest performance in the message."""
        lowest = Fraction(self.amount(dict.fromkeys(self.states, 0)), self.scale)
        highest = Fraction(self.amount(self.states), self.scale)
        if self.demands is None:
            if lowest == highest:
                raise InputError(f"The system is constant: its performance is {lowest} whatever the states.")
        elif highest < self.demands[-1]:
            raise InputError(f"The demand {self.demands[-1]} is never met: {best} {highest}.")
        elif lowest >= self.demands[0]:
            raise InputError(
                f"The demand {self.demands[0]} is always met, even with every component in state 0. Leave it out."
            )

    def __getstate__(self) -> dict[str, Any]:
        built = ("diagram", "_amounts", "_level_diagrams")
        return {name: value for name, value in vars(self).items() if name not in built}

    @cached_property
    def _amounts(self) -> ValuedDiagram:
        return self.amounts(self.order)

    @cached_property
    def _level_diagrams(self) -> dict[int, Diagram]:
        return {}

    def _as_states(self, amounts: ValuedDiagram) -> ValuedDiagram:
        states = [bisect_right(self.steps, amount) for amount in amounts.values.tolist()]
        return amounts.with_values(np.array(states))


def read_states(states: object, components: Order) -> dict[Label, int]:
    """The highest state of each component, from one number for all or from one for each."""
    listed = by_component(states, components, "states") if isinstance(states, Iterable) else [states] * len(components)
    most = limits.limit("components")  # each state of a component is an indicator
    given = zip(components, listed, strict=True)
    return {label: as_whole(top, f"The highest state of component {label!r}", 1, most) for label, top in given}


def read_vector(given: object, states: Vector) -> dict[Label, int]:
    """A state for each component, from a mapping."""
    vector = {}
    for label, value in zip(states, by_component(given, tuple(states), "The state vector"), strict=True):
        possible = range(states[label] + 1)
        if getattr(value, "ndim", 0) or value not in possible:
            raise InputError(
                f"The state of component {label!r} must be a whole number from 0 to {states[label]}, not {value!r}."
            )
        vector[label] = possible.index(value)
    return vector


def counting_to(m: int) -> tuple[Fraction, ...]:
    """The demands under which a whole performance from 0 to m is itself the state."""
    limits.check("components", m, "The system has {} levels", None)
    return tuple(map(Fraction, range(1, m + 1)))


def integers(values: Iterable[int], largest: int) -> Array:
    """An array in whose type a sum of two numbers up to `largest` fits."""
    return np.array(list(values), dtype=np.int64 if largest < 2**62 else object)


def joint_states(structures: Sequence[Structure]) -> dict[Label, int]:
    """The states of all their components. One that is shared must have the same states in each."""
    states: dict[Label, int] = {}
    for structure in structures:
        for label, top in structure.states.items():
            if states.setdefault(label, top) != top:
                raise InputError(
                    f"The component {label!r} has the states 0..{states[label]} in one system and 0..{top} in "
                    "another. Give it the same states in both, or relabel one."
                )
    return {label: states[label] for label in union_of([tuple(structure.states) for structure in structures])}


def joint_order(structures: Sequence[Structure]) -> Order:
    """An order of all their components, in which the structure with the most leads."""
    largest_first = sorted(structures, key=lambda structure: -len(structure.states))
    return tuple(dict.fromkeys(label for structure in largest_first for label in structure.order))


def same_states(a: Structure, b: Structure) -> bool:
    """Whether they have the same components, and give the same state at every vector."""
    return a is b or (a.states == b.states and a.m == b.m and vector_where(a, np.not_equal, b) is None)


def vector_where(a: Structure, compare: np.ufunc, b: Structure) -> dict[Label, int] | None:
    """A state vector at which ``compare(state of a, state of b)`` holds, or None."""
    states = joint_states([a, b])
    order = joint_order([a, b])
    position = {label: i for i, label in enumerate(order)}
    holds = combined(a.diagram_in(order), b.diagram_in(order), compare, position).at_least(1)
    for values in holds.assignments():
        return {label: values[position[label]] for label in states}
    return None
