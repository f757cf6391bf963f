"""Where the functions of time leave the route of lifetimes: components with several states, or with repair."""

from collections.abc import Sequence

import numpy as np

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import InputError
from mssig.lifetimes.in_time.degrading import Degrading
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.given import Lifetimes, as_law
from mssig.systems.multistate import has_multistate_components, structure_of
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.states.derived import Restated
from mssig.systems.states.structure import Structure, joint_order, joint_states

__all__ = ["in_each_state", "level_diagrams", "state_process_for"]


def state_process_for(systems: Sequence[object], lifetimes: Lifetimes) -> Degrading | None:
    """The chains of the components, or None if each has two states and one lifetime."""
    process = lifetimes.state_process() if isinstance(lifetimes, Law) else None
    if process is None:
        if any(map(has_multistate_components, systems)):
            raise InputError(
                "The system has components with more than two states, and one lifetime does not say when each passes "
                "through them. Give lifetimes=ms.Degradation({component: rates}), with a rate for each state above 0."
            )
        return None
    if not systems:
        raise InputError("Give at least one system.")
    if any(isinstance(system, ProbabilisticSystem) for system in systems):
        raise InputError("Unreliable links need one lifetime for each component, as under ms.Exponential.")
    states = joint_states([structure_of(system) for system in systems])
    as_law(lifetimes, tuple(states))
    process.check_states(states)
    return process


def in_each_state(structure: Structure, times: Array, process: Degrading) -> Measured:
    """The probability of each state, over the states and then the axes of `times`."""
    found = process.distribution(structure.diagram, times.ravel())
    values, errors = np.zeros((2, structure.m + 1, times.size))
    values[structure.diagram.values] = found.values  # a demand may be no state's highest
    errors[structure.diagram.values] = found.error
    shape = (-1, *times.shape)
    return Measured(values.reshape(shape), errors.reshape(shape), found.method)


def level_diagrams(systems: Sequence[object]) -> list[Diagram]:
    """The diagrams of all their levels, with a branch for each state, in one order of all their components."""
    structures = [structure_of(system) for system in systems]
    if len(structures) == 1:
        return [structures[0].level_diagram(level) for level in range(1, structures[0].m + 1)]
    states = joint_states(structures)
    order = joint_order(structures)
    diagrams = []
    for structure in structures:
        on_all = Restated(structure, states, structure.performances).diagram_in(order)
        diagrams += [on_all.at_least(level) for level in range(1, structure.m + 1)]
    return diagrams
