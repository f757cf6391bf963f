"""Structures that are another one seen differently: renamed, on more components, or dual."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import lcm

from mssig.diagrams.diagram import Order
from mssig.diagrams.valued import ValuedDiagram
from mssig.labels import Label
from mssig.systems.states.arithmetic import Arithmetic, Gate, Leaf, OfPerformances
from mssig.systems.states.parser import expression_text
from mssig.systems.states.structure import Structure, Vector, counting_to

__all__ = ["DualStructure", "Renamed", "Restated", "renamed"]


def renamed(original: Structure, names: Mapping[Label, Label]) -> Structure:
    """The structure with each component c called ``names[c]``. An expression stays one, and so is written as one."""
    if isinstance(original, Renamed):
        return Renamed(original.original, {old: names[new] for old, new in original.names.items()})
    if not isinstance(original, OfPerformances):
        return Renamed(original, names)
    by_state = {names[label]: values for label, values in original.by_state.items()}
    parsed = [item if isinstance(item, Gate) else names[item] for item in original.parsed]
    return OfPerformances(by_state, original.demands, parsed, original.text and expression_text(parsed))


class Renamed(Structure):
    """The structure `original`, with each component c called ``names[c]``."""

    def __init__(self, original: Structure, names: Mapping[Label, Label]) -> None:
        self.original = original
        self.names = dict(names)
        self.states = {names[label]: top for label, top in original.states.items()}
        self.demands = original.demands
        self.scale = original.scale

    def amount(self, vector: Vector) -> int:
        return self.original.amount({old: vector[new] for old, new in self.names.items()})

    @property
    def order(self) -> Order:
        return tuple(self.names[label] for label in self.original.order)

    def amounts(self, order: Order) -> ValuedDiagram:
        old_name = {new: old for old, new in self.names.items()}
        diagram = self.original.amounts(tuple(old_name[label] for label in order))
        return ValuedDiagram(order, diagram.layers, diagram.values)


class DualStructure(Structure):
    """The state ``m - φ(M - x)``."""

    def __init__(self, original: Structure) -> None:
        self.original = original
        self.states = original.states
        self.demands = counting_to(original.m)

    def amount(self, vector: Vector) -> int:
        return self.m - self.original.state({label: top - vector[label] for label, top in self.states.items()})

    @property
    def order(self) -> Order:
        return self.original.order

    def amounts(self, order: Order) -> ValuedDiagram:
        diagram = self.original.diagram_in(order)
        mirrored = ValuedDiagram(order, tuple(layer[::-1] for layer in diagram.layers), diagram.values)
        return mirrored.with_values(self.m - diagram.values)


class Restated(Arithmetic):
    """The state of `original`, on these components and with these ascending performances."""

    def __init__(self, original: Structure, states: Vector, performances: Sequence[Fraction]) -> None:
        self.original = original
        self.scale = lcm(*(value.denominator for value in performances))
        leaf = Leaf(original, [int(value * self.scale) for value in performances])
        super().__init__(states, [leaf], None if performances[0] else tuple(performances[1:]))
