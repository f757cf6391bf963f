"""Structures with their variables renamed, or replaced by other structures. Nothing here lists a set."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from functools import cached_property
from typing import Any

import numpy as np

from mssig.diagrams import bdd
from mssig.diagrams.bdd import BDDFunction, BDDManager
from mssig.diagrams.compiler import compile_together
from mssig.diagrams.diagram import Array, Diagram, Order
from mssig.diagrams.formula import Circuit, Formula
from mssig.diagrams.source import Dual, Source
from mssig.errors import InputError
from mssig.labels import Label, as_label, check_known, show_set
from mssig.systems.threshold import Threshold

__all__ = ["Composed", "Relabelled", "by_label", "new_names", "relabelled", "substituted"]


def by_label(mapping: Any, components: Sequence[Label], what: str) -> dict[Label, Any]:
    """A mapping whose keys are some of the components."""
    if not hasattr(mapping, "items"):
        raise InputError(f"{what} must be a dict with components as its keys, not {mapping!r}.")
    given = {as_label(label): value for label, value in mapping.items()}
    check_known(given, components, what)
    return given


def new_names(mapping: Any, components: Sequence[Label]) -> dict[Label, Label]:
    """The distinct label that each component gets, in component order."""
    given = by_label(mapping, components, "The mapping of labels")
    names = {label: as_label(given.get(label, label)) for label in components}
    name, times = Counter(names.values()).most_common(1)[0]
    if times > 1:
        merged = show_set(label for label in components if names[label] == name)
        raise InputError(
            f"The components {merged} would all be called {name!r}. Give each a label of its own. "
            "To make them one component, use substitute."
        )
    return names


def relabelled(source: Source, names: Mapping[Label, Label]) -> Source:
    """The function with each variable v called ``names[v]``, in the form that is closest to the source's own."""
    if all(names[variable] == variable for variable in source.variables):
        return source
    if isinstance(source, Formula):
        return _rewired(source, lambda circuit, label: circuit.variable(names[label]), lambda s: relabelled(s, names))
    if isinstance(source, Threshold):
        return Threshold({names[label]: weight for label, weight in source.weights.items()}, source.threshold)
    if isinstance(source, Dual):
        return Dual(relabelled(source.original, names))
    if isinstance(source, Relabelled):
        return relabelled(source.original, {old: names[new] for old, new in source.names.items()})
    return Relabelled(source, names)


def substituted(source: Source, modules: Mapping[Label, Source]) -> Source:
    """The function with each variable v of `modules` replaced by the value of ``modules[v]``."""
    used = {variable: modules[variable] for variable in source.variables if variable in modules}
    if not used:
        return source

    def gate_for(circuit: Circuit, label: Label) -> int:
        return circuit.include(used[label]) if label in used else circuit.variable(label)

    if isinstance(source, Formula):
        return _rewired(source, gate_for, lambda part: substituted(part, used))
    if isinstance(source, Threshold) and set(source.weights.values()) == {1}:
        circuit = Circuit()
        inputs = [gate_for(circuit, label) for label in source.variables]
        return circuit.formula(circuit.at_least(source.threshold, inputs))
    return Composed(source, used)


class Relabelled(Source):
    """The function `original`, with each variable v called ``names[v]``."""

    def __init__(self, original: Source, names: Mapping[Label, Label]) -> None:
        self.original = original
        self.names = {variable: names[variable] for variable in original.variables}
        self.variables = tuple(self.names.values())
        self.rigidity = original.rigidity
        self.reserves_budget = original.reserves_budget

    def evaluate(self, true: Set[Label]) -> bool:
        return self.original.evaluate(frozenset(old for old, new in self.names.items() if new in true))

    def evaluate_many(self, values: Array) -> Array:
        return self.original.evaluate_many(values)

    def endurance(self, lives: Array) -> Array:
        return self.original.endurance(lives)

    def orders(self) -> Iterator[Order]:
        return (tuple(self.names[old] for old in order) for order in self.original.orders())

    def implies(self, other: Source) -> bool:
        return isinstance(other, Relabelled) and self.names == other.names and self.original.implies(other.original)

    def build(self, order: Order, budget: int | None) -> Diagram:
        old_name = {new: old for old, new in self.names.items()}
        diagram = self.original.diagram(tuple(old_name[new] for new in order), budget)
        return Diagram(order, diagram.layers, diagram.root)


class Composed(Source):
    """The function `outer`, of which each variable v of `modules` is the value of ``modules[v]``."""

    reserves_budget = True

    def __init__(self, outer: Source, modules: Mapping[Label, Source]) -> None:
        self.outer = outer
        self.modules = dict(modules)
        self.variables = _expanded(outer.variables, {label: part.variables for label, part in modules.items()})
        self.rigidity = max(source.rigidity for source in [outer, *modules.values()])

    def evaluate(self, true: Set[Label]) -> bool:
        modules = self.modules
        holding = (v for v in self.outer.variables if (modules[v].evaluate(true) if v in modules else v in true))
        return self.outer.evaluate(frozenset(holding))

    def evaluate_many(self, values: Array) -> Array:
        row = {variable: i for i, variable in enumerate(self.variables)}

        def value_of(label: Label) -> Array:
            if module := self.modules.get(label):
                return module.evaluate_many(values[[row[variable] for variable in module.variables]])
            return values[row[label]]

        return self.outer.evaluate_many(np.stack([value_of(label) for label in self.outer.variables]))

    def orders(self) -> Iterator[Order]:
        return (_expanded(order, self._module_orders) for order in self.outer.orders())

    def implies(self, other: Source) -> bool:
        return isinstance(other, Composed) and self.modules == other.modules and self.outer.implies(other.outer)

    def build(self, order: Order, budget: int | None) -> Diagram:
        position = {variable: i for i, variable in enumerate(order)}
        parts = {
            label: module.diagram(tuple(sorted(module.variables, key=position.__getitem__)), budget)
            for label, module in self.modules.items()
        }

        def first_read(label: Label) -> int:
            return position[parts[label].variables[0] if label in parts else label]

        outer = self.outer.diagram(tuple(sorted(self.outer.variables, key=first_read)), budget)

        def computation(manager: BDDManager) -> Iterator[tuple[float, BDDFunction]]:
            # A node of the outer diagram is "if its module holds, the high child, and else the low one".
            below = [manager.false(), manager.true()]
            for depth in reversed(range(len(outer.layers))):
                label = outer.variables[depth]
                if label in parts:
                    condition = bdd.imported(manager, parts[label], [position[v] for v in parts[label].variables])
                else:
                    condition = manager.var(position[label])
                nodes = zip(*outer.layers[depth].tolist(), strict=True)
                below = [condition.ite(below[high], below[low]) for low, high in nodes]
                yield 1 - (depth + 1) / len(outer.layers), below[0]
            yield 1.0, below[outer.root]

        return bdd.run(order, computation, budget)

    @cached_property
    def _module_orders(self) -> dict[Label, Order]:
        """The order that suits each module when it stands alone."""
        return {label: compile_together([part], part.variables)[0].variables for label, part in self.modules.items()}


def _expanded(order: Order, parts: Mapping[Label, Order]) -> Order:
    """The order with the variables of each part in the place of its label."""
    return tuple(dict.fromkeys(variable for label in order for variable in parts.get(label, (label,))))


def _rewired(
    formula: Formula, gate_for: Callable[[Circuit, Label], int], changed: Callable[[Source], Source]
) -> Formula:
    """The formula with another gate for each variable, and with each embedded source changed."""
    circuit = Circuit()
    copies: list[int] = []
    for kind, value, old_inputs in formula.gates:
        inputs = [copies[i] for i in old_inputs]
        if kind == "variable":
            copies.append(gate_for(circuit, value))
        elif kind == "source":
            copies.append(circuit.include(changed(value)))
        elif kind == "atleast":
            copies.append(circuit.at_least(value, inputs))
        elif kind == "not":
            copies.append(circuit.negation(inputs[0]))
        else:
            copies.append(circuit.parity(inputs))
    return circuit.formula(copies[-1])
