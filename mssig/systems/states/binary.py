"""Between structures of states and binary systems, where every component has two states."""

from collections.abc import Iterator, Sequence, Set
from functools import cached_property, reduce

import numpy as np

from mssig.diagrams.diagram import Diagram, Order
from mssig.diagrams.source import Source
from mssig.diagrams.valued import ValuedDiagram, combined
from mssig.labels import Label
from mssig.systems.states.structure import Structure, Vector, counting_to
from mssig.systems.system import System, common_diagrams, source_of

__all__ = ["LevelSource", "OfSystems"]


class OfSystems(Structure):
    """The state is the number of these binary systems that work. They have the same components."""

    def __init__(self, systems: Sequence[System]) -> None:
        self.systems = tuple(systems)
        self.states = dict.fromkeys(systems[0].components, 1)
        self.demands = counting_to(len(systems))

    def amount(self, vector: Vector) -> int:
        working = frozenset(label for label in self.states if vector[label])
        return sum(source_of(system).evaluate(working) for system in self.systems)

    @cached_property
    def order(self) -> Order:
        return common_diagrams(self.systems)[0].variables

    def amounts(self, order: Order) -> ValuedDiagram:
        if order == self.order:
            diagrams = common_diagrams(self.systems)
        else:
            diagrams = [source_of(system).diagram(order, None) for system in self.systems]
        position = {label: i for i, label in enumerate(order)}
        return reduce(lambda f, g: combined(f, g, np.add, position), map(ValuedDiagram.of_boolean, diagrams))


class LevelSource(Source):
    """The Boolean function ``state >= level`` of a structure of binary components."""

    rigidity = 2

    def __init__(self, structure: Structure, level: int) -> None:
        self.structure = structure
        self.level = level
        self.variables = tuple(structure.states)

    def evaluate(self, true: Set[Label]) -> bool:
        return self.structure.state({label: int(label in true) for label in self.variables}) >= self.level

    def orders(self) -> Iterator[Order]:
        yield self.structure.order

    def implies(self, other: Source) -> bool:
        return isinstance(other, LevelSource) and self.structure is other.structure and self.level >= other.level

    def build(self, order: Order, budget: int | None) -> Diagram:
        return self.structure.diagram_in(order).at_least(self.level)
