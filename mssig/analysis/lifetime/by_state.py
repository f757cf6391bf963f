"""A system in time whose components have several states or are repaired, and so have no single lifetime."""

from collections.abc import Callable, Sequence

import numpy as np

from mssig.accuracy import EPSILON, Measured, stacked
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import InputError
from mssig.lifetimes.in_time.degrading import Degrading
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.given import as_law
from mssig.systems.multistate import MultistateSystem, has_multistate_components, structure_of
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.states.derived import Restated
from mssig.systems.states.structure import joint_order, joint_states

__all__ = ["ChainsInTime", "level_diagrams", "state_process_for"]

_NO_LINKS = np.empty(0)


class ChainsInTime:
    """A design whose components are Markov chains. Answers are over the levels and then the axes of the times."""

    def __init__(self, system: object, process: Degrading) -> None:
        self.structure = structure_of(system)
        self.process = process
        self.levels = system.m if isinstance(system, MultistateSystem) else None

    def in_each_state(self, times: Array) -> Measured:
        """The probability of each state, from one sweep. With repair these are availabilities."""
        diagram = self.structure.diagram
        found = self.process.distribution(diagram, times.ravel())
        values, errors = np.zeros((2, self.structure.m + 1, times.size))
        values[diagram.values] = found.values  # a demand may be no state's highest
        errors[diagram.values] = found.error
        return Measured(values, errors, found.method).reshaped((-1, *times.shape))

    def availability(self, times: Array) -> Measured:
        """``Pr(state >= j)`` at the times themselves, whatever happened before."""
        return _summed(self.in_each_state(times), lambda parts: parts[::-1].cumsum(axis=0)[-2::-1])

    def unavailability(self, times: Array) -> Measured:
        """``Pr(state < j)`` at the times themselves."""
        return _summed(self.in_each_state(times), lambda parts: parts.cumsum(axis=0)[:-1])

    def distance_from_limit(self, times: Array) -> Array:
        """How far the distribution of the state still is from its limit, in total variation, at flat times."""
        shares = self.in_each_state(np.append(times, np.inf)).values
        return abs(shares[:, :-1] - shares[:, -1:]).sum(axis=0) / 2

    def survival(self, times: Array) -> Measured:
        self.process.check_no_repair(self.structure.order)
        return self.availability(times)

    def failure(self, times: Array) -> Measured:
        self.process.check_no_repair(self.structure.order)
        return self.unavailability(times)

    def hazard(self, times: Array) -> Measured:
        rates = [self.process.hazard(diagram, times.ravel(), _NO_LINKS) for diagram in self._diagrams()]
        return stacked(rates).reshaped((-1, *times.shape))

    def residual_life(self, times: Array) -> Measured:
        lives = [self.process.residual_life(diagram, times.ravel(), _NO_LINKS) for diagram in self._diagrams()]
        return stacked(lives).reshaped((-1, *times.shape))

    def mean(self) -> Measured:
        return self.process.level_means(self.structure.diagram, self.structure.m)

    def in_state(self, state: int, times: Array) -> None:
        """`in_each_state` gives them all."""

    def observed_lifetimes(self) -> None:
        """The law is no table."""

    def _diagrams(self) -> list[Diagram]:
        return [self.structure.level_diagram(level) for level in range(1, self.structure.m + 1)]


def state_process_for(systems: Sequence[object], lifetimes: object) -> Degrading | None:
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


def level_diagrams(systems: Sequence[object]) -> list[Diagram]:
    """The diagrams of all their levels, with a branch for each state, in one order of all their components."""
    structures = [structure_of(system) for system in systems]
    states = joint_states(structures)
    order = joint_order(structures)
    diagrams = []
    for structure in structures:
        on_all = Restated(structure, states, structure.performances).diagram_in(order)
        diagrams += [on_all.at_least(level) for level in range(1, structure.m + 1)]
    return diagrams


def _summed(by_state: Measured, sums: Callable[[Array], Array]) -> Measured:
    """Sums of the probabilities of states, each of which adds a rounding."""
    values = np.minimum(sums(by_state.values), 1)
    return Measured(values, sums(by_state.error) + len(values) * EPSILON * values, by_state.method)
