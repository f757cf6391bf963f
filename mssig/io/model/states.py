"""Multistate systems in a model: from capacities, from an expression in performances, or from path vectors."""

from fractions import Fraction
from itertools import pairwise
from typing import Any

from mssig.io.model.entries import Entry, Names
from mssig.labels import Label
from mssig.systems.multistate import MultistateSystem, of_structure, structure_of
from mssig.systems.states.arithmetic import of_path_vectors
from mssig.systems.states.derived import Restated
from mssig.systems.states.structure import read_states

__all__ = ["of_capacities", "of_expression", "of_vectors", "on_components", "with_performances"]


def of_capacities(given: dict[str, Entry], names: Names) -> MultistateSystem:
    """The system of a table with ``capacities``."""
    return MultistateSystem.from_capacities(_amounts(given["capacities"], names), _demands(given))


def of_expression(given: dict[str, Entry], names: Names) -> MultistateSystem:
    """The system of a table with ``expression`` and ``performances``."""
    amounts = _amounts(given["performances"], names)
    return MultistateSystem.from_expression(given["expression"].text(), amounts, demands=_demands(given))


def of_vectors(given: dict[str, Entry], names: Names) -> MultistateSystem:
    """The system of a table with ``path_vectors`` and ``states``. A vector may leave out the components in state 0."""
    tops = {label: entry.whole() for label, entry in names.keyed(given["states"]).items()}
    with given["states"].blamed():
        states = read_states(tops, tuple(tops))
    known = Names(list(states))

    def vector(entry: Entry) -> dict[Label, int]:
        values = {label: item.whole() for label, item in known.keyed(entry).items()}
        if not any(values.values()) or any(not 0 <= x <= states[label] for label, x in values.items()):
            raise entry.fault("a path vector holds states that its components have, and not all of them are 0.")
        return values

    levels = given["path_vectors"].listed("a list with the vectors of each level, level 1 first")
    by_level = [[vector(entry) for entry in level.listed("a list of vectors")] for level in levels]
    if not by_level or not by_level[-1]:
        raise given["path_vectors"].fault("the highest level has no vector, so it is never reached.")
    return of_structure(of_path_vectors(states, by_level))


def with_performances(system: MultistateSystem, entry: Entry) -> MultistateSystem:
    """The system with a performance for each of its states."""
    performances = [item.number() for item in entry.listed()]
    if len(performances) != system.m + 1 or performances[0] < 0 or any(a >= b for a, b in pairwise(performances)):
        raise entry.fault(f"expected an ascending number from 0 up for each of the states 0 to {system.m}.")
    structure = structure_of(system)
    levels = system.decompose() if structure.is_binary else None
    return of_structure(Restated(structure, structure.states, performances), levels)


def on_components(system: MultistateSystem, components: tuple[Label, ...]) -> MultistateSystem:
    """The system in this order of its components. It gains the others only if all its own are binary."""
    structure = structure_of(system)
    if structure.is_binary:
        levels = [level.with_components(components) for level in system.decompose()]
        return of_structure(Restated(structure, dict.fromkeys(components, 1), structure.performances), levels)
    place = {label: i for i, label in enumerate(components)}
    ordered = sorted(structure.states, key=lambda label: place.get(label, len(place)))
    if tuple(ordered) == system.components:
        return system
    states = {label: structure.states[label] for label in ordered}
    return of_structure(Restated(structure, states, structure.performances))


def _amounts(entry: Entry, names: Names) -> dict[Label, Any]:
    """By component, one number or a list with one for each state."""
    items = entry.value if isinstance(entry.value, list) else []
    of_lists = any(isinstance(item, list) and len(item) == 2 and isinstance(item[1], list) for item in items)
    return {
        label: [item.number() for item in value.listed()] if isinstance(value.value, list) else value.number()
        for label, value in names.keyed(entry, of_lists=of_lists).items()
    }


def _demands(given: dict[str, Entry]) -> list[Fraction] | None:
    return [demand.number() for demand in given["demands"].listed()] if "demands" in given else None
