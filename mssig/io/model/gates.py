"""Structures that a model spells out: an expression with named gates, or the layers of a decision diagram."""

from collections.abc import Callable, Iterator

import numpy as np

from mssig.diagrams.builder import OPEN, build_in_bulk
from mssig.diagrams.diagram import Array
from mssig.diagrams.formula import Circuit, Formula
from mssig.diagrams.source import Source, Stored
from mssig.io.dependencies import in_dependency_order, show_cycle
from mssig.io.model.entries import Entry, Names
from mssig.labels import Label, as_components
from mssig.systems.expression import parse_expression
from mssig.systems.monotone import check_monotone

__all__ = ["diagram_source", "gate_source"]

_LAYER_KEYS = ("component", "failed", "working")


def gate_source(expression: Entry, gates: Entry | None, names: Names, embedded: Callable[[Entry], Source]) -> Source:
    """The function of an expression in which a name may be a gate. `embedded` reads a gate that is a system."""
    named = gates.named() if gates else {}
    entries: dict[Label | None, Entry] = {None: expression}
    entries.update(named.items())
    for label in names.declared or ():
        if label in entries:
            raise entries[label].fault(f"{label!r} names both a gate and a component.")
    for key, entry in named.items():
        if key.strip("-").isdigit():
            raise entry.fault("a number stands for a component, so it cannot name a gate.")
    parsed = {name: _parsed(entry) for name, entry in entries.items()}

    def needs(name: Label | None) -> Iterator[Label | None]:
        formula = parsed[name]
        return (label for label in (formula.variables if formula else ()) if label in entries)

    def cycle_error(cycle: list[Label | None]) -> Exception:
        return entries[cycle[0]].fault(f"the gates form a cycle, {show_cycle(list(map(str, cycle)))}.")

    circuit = Circuit()
    numbers: dict[Label | None, int] = {}
    for name in in_dependency_order([None], needs, cycle_error):
        entry = entries[name]
        formula = parsed[name]
        if formula is None:
            numbers[name] = circuit.include(embedded(entry))
            continue
        copies: list[int] = []
        for kind, value, inputs in formula.gates:
            below = [copies[i] for i in inputs]
            if kind == "variable":
                copies.append(numbers[value] if value in entries else circuit.variable(names.find(value, entry)))
            elif kind == "atleast":
                copies.append(circuit.at_least(value, below))
            else:
                copies.append(circuit.negation(below[0]) if kind == "not" else circuit.parity(below))
        numbers[name] = copies[-1]
    if unused := [entry for name, entry in entries.items() if name not in numbers]:
        raise unused[0].fault("the expression never comes to this gate. Check the spelling where it should be used.")
    whole = circuit.formula(numbers[None])
    check_monotone(whole)
    return whole


def diagram_source(diagram: Entry, names: Names) -> Source:
    """The function of a layered diagram. Each layer lists where its nodes 2, 3, ... lead; 0 and 1 are final."""
    rows = [layer.table(_LAYER_KEYS, required=_LAYER_KEYS) for layer in diagram.listed("a list of layers")]
    order = as_components([names.one(row["component"]) for row in rows])
    layers: list[Array] = []
    below = 2
    for row in reversed(rows):
        width = len(row["failed"].listed())
        for branch in (row["failed"], row["working"]):
            nodes = branch.value
            if (
                not isinstance(nodes, list)
                or len(nodes) != width
                or not all(type(x) is int and 0 <= x < below for x in nodes)
            ):
                raise branch.fault(f"expected {width} numbers of nodes in the next layer, from 0 to {below - 1}.")
        layers.append(np.array([[0, 1, *row[key].value] for key in ("failed", "working")], dtype=np.int32))
        below = width + 2
    if below != 3:
        raise rows[0]["failed"].fault("the first layer must have exactly one node.")

    def step(layer: int, nodes: Array, value: int) -> tuple[Array, Array]:
        moved = layers[-1 - layer][value][nodes]
        return moved, np.minimum(moved[0], OPEN)

    source = Stored(build_in_bulk(order, np.array([2], dtype=np.int32), step))
    check_monotone(source)
    return source


def _parsed(entry: Entry) -> Formula | None:
    """The formula of one gate, over components and other gates; None if the gate is a system."""
    circuit = Circuit()
    if isinstance(entry.value, bool):
        return circuit.formula(circuit.constant(entry.value))
    if not isinstance(entry.value, dict):
        with entry.blamed():
            return parse_expression(entry.text())
    if operand := entry.get("not"):
        entry.table(["not"])
        return circuit.formula(circuit.negation(circuit.variable(operand.label())))
    if operands := entry.get("xor"):
        entry.table(["xor"])
        return circuit.formula(circuit.parity([circuit.variable(item.label()) for item in operands.listed()]))
    return None
