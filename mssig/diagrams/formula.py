"""Boolean formulas: gates over variables and over other sources."""

import operator
from collections.abc import Callable, Iterable, Iterator, Sequence, Set
from itertools import chain
from typing import Any, Literal, NamedTuple

import numpy as np

from mssig.diagrams import bdd
from mssig.diagrams.bdd import BDDFunction, BDDManager
from mssig.diagrams.diagram import Array, Diagram, Order
from mssig.diagrams.formula_order import formula_orders
from mssig.diagrams.source import Dual, Source
from mssig.labels import Label, in_natural_order

__all__ = ["Circuit", "Formula", "Gate", "dual_of"]

_LONG_LIST = 32  # inputs of a gate
_TRUE_PARITY = {"not": 0, "xor": 1}  # the number of true inputs, modulo 2, that makes such a gate true


class Gate(NamedTuple):
    """`value` is the label of a variable, the embedded source, or the k of ``atleast``."""

    kind: Literal["variable", "source", "atleast", "not", "xor"]
    value: Any
    inputs: tuple[int, ...] = ()


class Circuit:
    """Gates under construction. Each method gives a gate's number, and equal gates share one."""

    def __init__(self) -> None:
        self._numbers: dict[Gate, int] = {}

    def variable(self, label: Label) -> int:
        return self._add(Gate("variable", label))

    def constant(self, value: bool) -> int:
        return self.at_least(0 if value else 1, ())

    def all_of(self, inputs: Iterable[int]) -> int:
        distinct = set(inputs)
        return self.at_least(len(distinct), distinct)

    def any_of(self, inputs: Iterable[int]) -> int:
        return self.at_least(1, set(inputs))

    def at_least(self, k: int, inputs: Iterable[int]) -> int:
        """True when k or more inputs are. An input that is listed twice counts twice."""
        listed = tuple(sorted(inputs))
        if k <= 0 or k > len(listed):
            return self._add(Gate("atleast", int(k > 0)))
        return listed[0] if len(listed) == 1 else self._add(Gate("atleast", k, listed))

    def negation(self, gate: int) -> int:
        return self._add(Gate("not", None, (gate,)))

    def parity(self, inputs: Iterable[int]) -> int:
        """True when an odd number of inputs are."""
        listed = tuple(sorted(inputs))
        return self._add(Gate("xor", None, listed)) if listed else self.constant(False)

    def include(self, source: Source) -> int:
        """The gate for a whole source. A formula's gates are copied, so that sources never nest deeply."""
        if not isinstance(source, Formula):
            return self._add(Gate("source", source))
        copies: list[int] = []
        for gate in source.gates:
            copies.append(self._add(Gate(gate.kind, gate.value, tuple(sorted(copies[i] for i in gate.inputs)))))
        return copies[-1]

    def formula(self, output: int) -> "Formula":
        """The function of one gate, with only the gates that it needs."""
        gates = list(self._numbers)
        needed = {output}
        for number in range(output, -1, -1):
            if number in needed:
                needed.update(gates[number].inputs)
        if len(needed) == len(gates):
            return Formula(gates)
        renumber = {old: new for new, old in enumerate(sorted(needed))}
        kept = (gates[old] for old in renumber)
        return Formula([Gate(kind, value, tuple(renumber[i] for i in inputs)) for kind, value, inputs in kept])

    def _add(self, gate: Gate) -> int:
        return self._numbers.setdefault(gate, len(self._numbers))


class Formula(Source):
    """Gates in an order in which each follows its inputs. The last is the output."""

    rigidity = 1
    reserves_budget = True

    def __init__(self, gates: Sequence[Gate]) -> None:
        self.gates = tuple(gates)
        self._embedded: list[Source] = [gate.value for gate in gates if gate.kind == "source"]
        labels = [gate.value for gate in gates if gate.kind == "variable"]
        self.variables = in_natural_order(labels + [v for source in self._embedded for v in source.variables])

    def evaluate(self, true: Set[Label]) -> bool:
        values: list[bool] = []
        for kind, value, inputs in self.gates:
            if kind == "variable":
                values.append(value in true)
            elif kind == "source":
                values.append(value.evaluate(true))
            else:
                count = sum([values[i] for i in inputs])
                values.append(count >= value if kind == "atleast" else count % 2 == _TRUE_PARITY[kind])
        return values[-1]

    def evaluate_many(self, values: Array) -> Array:
        row = {variable: i for i, variable in enumerate(self.variables)}
        results = np.empty((len(self.gates), values.shape[1]), dtype=bool)
        for result, (kind, value, inputs) in zip(results, self.gates, strict=True):
            if kind == "variable":
                result[:] = values[row[value]]
            elif kind == "source":
                result[:] = value.evaluate_many(values[[row[variable] for variable in value.variables]])
            else:
                count = results[list(inputs)].sum(axis=0, dtype=np.min_scalar_type(len(inputs)))
                result[:] = count >= value if kind == "atleast" else count % 2 == _TRUE_PARITY[kind]
        return results[-1].copy()

    def implies(self, other: Source) -> bool:
        return isinstance(other, Formula) and self.gates == other.gates

    def is_positive(self) -> bool:
        """Whether every variable is under an even number of negations only, which makes it monotone."""
        signs: list[set[bool]] = [set() for _ in self.gates]
        signs[-1].add(True)
        for gate, received in zip(reversed(self.gates), reversed(signs), strict=True):
            if gate.kind in ("variable", "source") and False in received:
                return False
            if gate.kind == "xor":
                passed = {True, False}
            elif gate.kind == "not":
                passed = {not sign for sign in received}
            else:
                passed = received
            for i in gate.inputs:
                signs[i] |= passed
        return True

    def orders(self) -> Iterator[Order]:
        leaves = [_read_by(gate) for gate in self.gates]
        operators = [_operator_of(gate) for gate in self.gates]
        by_structure = formula_orders([gate.inputs for gate in self.gates], operators, leaves, self.variables)
        if self._embedded:
            # Each of the least flexible parts leads once, and the other variables follow it.
            parts = sorted(self._embedded, key=lambda source: (-source.rigidity, -len(source.variables)))
            leads = [next(part.orders()) for part in parts]
            first = next(by_structure)
            if parts[0].rigidity:
                rest = [*chain.from_iterable(leads), *first]
                for lead in leads[:3]:
                    yield tuple(dict.fromkeys([*lead, *rest]))
            yield first
        yield from by_structure

    def build(self, order: Order, budget: int | None) -> Diagram:
        position = {variable: i for i, variable in enumerate(order)}
        parts = {
            source: source.diagram(tuple(sorted(source.variables, key=position.__getitem__)), budget)
            for source in self._embedded
        }
        last_use = {i: number for number, gate in enumerate(self.gates) for i in gate.inputs}

        def places_read(number: int) -> list[int]:
            below = (self.gates[i] for i in self.gates[number].inputs)
            return sorted(position[gate.value] for gate in below if gate.kind == "variable")

        def computation(manager: BDDManager) -> Iterator[tuple[float, BDDFunction]]:
            values: dict[int, BDDFunction] = {}
            for number, (kind, value, inputs) in enumerate(self.gates):
                if kind == "variable":
                    result = manager.var(position[value])
                elif kind == "source":
                    result = bdd.imported(manager, parts[value], [position[v] for v in parts[value].variables])
                elif kind == "not":
                    result = ~values[inputs[0]]
                elif kind == "xor":
                    result = _folded(operator.xor, [values[i] for i in inputs])
                else:
                    # Sets that open alike are combined first, which builds a long list of them like a trie.
                    alike = sorted(inputs, key=places_read) if len(inputs) > _LONG_LIST else inputs
                    result = _at_least(manager, value, [values[i] for i in alike])
                for i in inputs:
                    if last_use[i] == number:
                        values.pop(i, None)
                values[number] = result
                if kind != "variable" or number + 1 == len(self.gates):
                    yield (number + 1) / len(self.gates), result

        return bdd.run(order, computation, budget)


def dual_of(source: Source) -> Source:
    """The function ``not f(not x)``, in the form that is closest to the source's own."""
    if isinstance(source, Dual):
        return source.original
    if not isinstance(source, Formula) or any(gate.kind == "xor" for gate in source.gates):
        return Dual(source)
    swap: dict[str, Callable[[Gate], Any]] = {
        "atleast": lambda gate: len(gate.inputs) + 1 - gate.value,
        "source": lambda gate: dual_of(gate.value),
    }
    return Formula([g._replace(value=swap[g.kind](g)) if g.kind in swap else g for g in source.gates])


def _operator_of(gate: Gate) -> str | None:
    if gate.kind != "atleast" or not gate.inputs:
        return None
    return {1: "or", len(gate.inputs): "and"}.get(gate.value)


def _read_by(gate: Gate) -> Order:
    """The variables that a gate reads without another gate between."""
    if gate.kind == "variable":
        return (gate.value,)
    if gate.kind == "source":
        return next(gate.value.orders())
    return ()


def _deepest_first(functions: list[BDDFunction]) -> list[BDDFunction]:
    """Combining from the bottom of the order upwards shares what is already built."""
    return sorted(functions, key=lambda function: function.node_var() or 0, reverse=True)


def _folded(combine: Callable[[BDDFunction, BDDFunction], BDDFunction], functions: list[BDDFunction]) -> BDDFunction:
    functions = _deepest_first(functions)
    while len(functions) > 1:  # in pairs, so that a long list is not folded into one ever larger diagram
        pairs = list(map(combine, functions[::2], functions[1::2]))
        functions = pairs + functions[2 * len(pairs) :]
    return functions[0]


def _at_least(manager: BDDManager, k: int, functions: list[BDDFunction]) -> BDDFunction:
    if not functions:
        return manager.false() if k else manager.true()
    if k in (1, len(functions)):
        return _folded(operator.or_ if k == 1 else operator.and_, functions)
    # reached[j] says that at least j of those seen are true. It is kept only while the rest can still make up k.
    reached = [manager.true()] + [manager.false()] * k
    for seen, function in enumerate(_deepest_first(functions), 1):
        unseen = len(functions) - seen
        for j in range(min(seen, k), max(0, k - unseen - 1), -1):
            reached[j] = function.ite(reached[j - 1], reached[j])
    return reached[k]
