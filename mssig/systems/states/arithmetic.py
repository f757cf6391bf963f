"""Structures that are sums, minima and maxima: of the components' performances, or of other structures' states."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cached_property, reduce
from math import lcm
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from mssig.diagrams.diagram import Array, Order
from mssig.diagrams.valued import Operation, ValuedDiagram, combined
from mssig.labels import Label
from mssig.systems.states.structure import Structure, Vector, counting_to, integers, joint_order, joint_states

__all__ = ["Arithmetic", "Gate", "Leaf", "OfPerformances", "Operator", "Term", "of_levels", "of_path_vectors"]

Operator: TypeAlias = Literal["sum", "min", "max"]

_ON_NUMBERS: dict[Operator, Callable[[Iterable[int]], int]] = {"sum": sum, "min": min, "max": max}
_ON_ARRAYS: dict[Operator, Operation] = {"sum": np.add, "min": np.minimum, "max": np.maximum}


class Leaf(NamedTuple):
    """The amount ``values[s]``, where s is the state of a component or of a whole structure."""

    of: Label | Structure
    values: Sequence[int]


class Gate(NamedTuple):
    """The sum, minimum or maximum of earlier terms, each of which has no other use."""

    operator: Operator
    inputs: tuple[int, ...]


Term: TypeAlias = Leaf | Gate


class Arithmetic(Structure):
    """The amount is the last of `terms`. No amount is negative."""

    def __init__(self, states: Vector, terms: Sequence[Term], demands: tuple[Fraction, ...] | None) -> None:
        self.states = dict(states)
        self.terms = tuple(terms)
        self.demands = demands

    def amount(self, vector: Vector) -> int:
        values: list[int] = []
        for term in self.terms:
            if isinstance(term, Gate):
                values.append(_ON_NUMBERS[term.operator](values[i] for i in term.inputs))
            else:
                values.append(term.values[term.of.state(vector) if isinstance(term.of, Structure) else vector[term.of]])
        return values[-1]

    @cached_property
    def order(self) -> Order:
        """Depth first, with the largest input of a gate first, so that few partial results are open at once."""
        sizes: list[int] = []
        for term in self.terms:
            sizes.append(sum(sizes[i] for i in term.inputs) if isinstance(term, Gate) else 1)
        parts = [term.of for term in self.terms if isinstance(term, Leaf) and isinstance(term.of, Structure)]
        read = list(joint_order(parts))
        waiting = [len(self.terms) - 1]
        while waiting:
            term = self.terms[waiting.pop()]
            if isinstance(term, Gate):
                waiting += sorted(term.inputs, key=lambda i: (sizes[i], -i))  # the last is taken first
            elif not isinstance(term.of, Structure):
                read.append(term.of)
        return tuple(dict.fromkeys([*read, *self.states]))

    def amounts(self, order: Order) -> ValuedDiagram:
        position = {label: i for i, label in enumerate(order)}
        # Lowering every partial result to a ceiling lowers a sum, minimum or maximum to that ceiling and no further.
        ceiling = self.amount(self.states) if self.demands is None else self.steps[-1]

        def of_leaf(leaf: Leaf) -> ValuedDiagram:
            values = integers((min(value, ceiling) for value in leaf.values), ceiling)
            if not isinstance(leaf.of, Structure):
                return ValuedDiagram.of_variable(leaf.of, values)
            inner = leaf.of.diagram_in(order)
            return inner.with_values(values[inner.values])

        def folded(operator: Operator, inputs: list[ValuedDiagram]) -> ValuedDiagram:
            def operation(x: Array, y: Array) -> Array:
                return np.minimum(_ON_ARRAYS[operator](x, y), ceiling)

            from_the_top = sorted(inputs, key=lambda diagram: position[diagram.variables[0]])
            return reduce(lambda f, g: combined(f, g, operation, position), from_the_top)

        open_terms: dict[int, ValuedDiagram] = {}
        for number, term in enumerate(self.terms):
            if isinstance(term, Gate):
                open_terms[number] = folded(term.operator, [open_terms.pop(i) for i in term.inputs])
            else:
                open_terms[number] = of_leaf(term)
        whole = open_terms[len(self.terms) - 1]
        read = set(whole.variables)
        irrelevant = [of_leaf(Leaf(label, [0] * (self.states[label] + 1))) for label in order if label not in read]
        return folded("sum", [whole, *irrelevant])


class OfPerformances(Arithmetic):
    """An expression in the performances of components. Without `text`, it is the sum of them all."""

    def __init__(
        self,
        by_state: Mapping[Label, Sequence[Fraction]],
        demands: tuple[Fraction, ...] | None,
        parsed: Sequence[Label | Gate] | None = None,
        text: str | None = None,
    ) -> None:
        self.by_state = dict(by_state)
        self.text = text
        self.scale = lcm(*(value.denominator for values in by_state.values() for value in values))
        whole = {label: [int(value * self.scale) for value in values] for label, values in by_state.items()}
        if parsed is None:
            parsed = [*by_state, Gate("sum", tuple(range(len(by_state))))]
        self.parsed = tuple(parsed)
        terms = [item if isinstance(item, Gate) else Leaf(item, whole[item]) for item in parsed]
        super().__init__({label: len(values) - 1 for label, values in by_state.items()}, terms, demands)


def of_levels(operator: Operator, levels: Sequence[tuple[Structure, int]]) -> Arithmetic:
    """The sum, minimum or maximum of the indicators ``state >= level`` of some structures."""
    leaves = [Leaf(part, [int(state >= level) for state in range(part.m + 1)]) for part, level in levels]
    terms: list[Term] = [*leaves, Gate(operator, tuple(range(len(leaves))))]
    m = len(levels) if operator == "sum" else 1
    return Arithmetic(joint_states([part for part, _ in levels]), terms, counting_to(m))


def of_path_vectors(states: Vector, by_level: Sequence[Sequence[Vector]]) -> Arithmetic:
    """The structure whose state is the highest level of which a vector is reached. No vector may be all zeros."""
    terms: list[Term] = []
    paths = []
    for level, vectors in enumerate(by_level, 1):
        for vector in vectors:
            first = len(terms)
            terms += [Leaf(c, [0] * x + [level] * (states[c] + 1 - x)) for c, x in vector.items() if x]
            paths.append(len(terms))
            terms.append(Gate("min", tuple(range(first, len(terms)))))
    return Arithmetic(states, [*terms, Gate("max", tuple(paths))], counting_to(len(by_level)))
