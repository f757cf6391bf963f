"""The binary systems on the indicators ``"c>=j"``, which are nested and so neither independent nor exchangeable."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any, NoReturn

import numpy as np

from mssig.errors import InputError
from mssig.labels import Label, as_labels, check_known, show_set
from mssig.spelling import at_the_command
from mssig.systems.minimal_sets import MinimalSets
from mssig.systems.states.arithmetic import Operator, of_levels
from mssig.systems.states.binary import OfSystems
from mssig.systems.states.derived import DualStructure
from mssig.systems.states.structure import Structure, read_vector, same_states, vector_where
from mssig.systems.states.vectors import block_savits, indicator, minimal_vectors, on_indicators
from mssig.systems.system import System

__all__ = ["IndicatorSystem", "needs_two_states", "sum_of_levels"]


def needs_two_states() -> InputError:
    """The refusal of whatever is defined for two-state components only."""
    reason = (
        "This needs components with two states, and this system's have more. Their indicators, such as 'c>=1' and "
        "'c>=2', are nested, so they are neither independent nor exchangeable."
    )
    if at_the_command():
        return InputError(
            f"{reason} Use 'mssig survival' (ms.survival_signature) in place of a signature, 'mssig reliability' "
            "(ms.state_distribution) for the probability of each state, or 'mssig report' for both."
        )
    return InputError(
        f"{reason} Use ms.survival_signature in place of a signature, ms.state_distribution for probabilities, "
        "ms.birnbaum for importance, and ms.survival_function with ms.Degradation in time."
    )


class IndicatorSystem(System):
    """The level ``state >= level`` of a structure in which some component has more than two states.

    It is called with ``{component: state}``, or with a set of indicators, in which the highest one of a component is
    its state. Comparisons are over the state vectors.

    Every computation for two-state components starts from a system's source or its diagram, so this class has neither.
    """

    structure: Structure
    level: int

    def __init__(self, structure: Structure, level: int) -> None:
        steps = {indicator(label, j): (label, j) for label, top in structure.states.items() for j in range(1, top + 1)}
        if len(steps) < sum(structure.states.values()):
            raise InputError(
                "Two components are written alike, as 1 and '1' are, and so are their indicators. Rename one."
            )
        vars(self).update(structure=structure, level=level, components=tuple(steps), _steps=steps)

    @cached_property
    def alone(self) -> Structure:
        """The structure with the states 0 and 1 of which this is the only level."""
        return self.structure if self.structure.m == 1 else of_levels("min", [(self.structure, self.level)])

    @property
    def is_coherent(self) -> bool:
        """Whether every step of every component matters at some vector."""
        layers = self.structure.level_diagram(self.level).layers
        return all((layer[1:] != layer[:-1]).any(axis=1).all() for layer in layers)

    def minimal_paths(self, *, max_size: int | None = None) -> MinimalSets:
        """For each minimal path vector x, the indicators ``c>=x_c`` of the components above state 0."""
        vectors = minimal_vectors(self.structure.level_diagram(self.level))
        return System(block_savits(vectors), self.components).minimal_paths(max_size=max_size)

    def minimal_cuts(self, *, max_size: int | None = None) -> MinimalSets:
        """For each minimal cut vector, the indicators that do not hold at it."""
        states = self.structure.states
        dual = self.structure.level_diagram(self.level).dual()
        return MinimalSets(on_indicators(dual, lambda label, j: indicator(label, states[label] + 1 - j)), max_size)

    def dual(self) -> System:
        """The level ``1 - φ(M - x)``."""
        return IndicatorSystem(DualStructure(self.alone), 1)

    def relabel(self, mapping: Any) -> NoReturn:
        """Refused, since an indicator is named after its component."""
        raise InputError(
            "An indicator is named after its component. Use ms.MultistateSystem.relabel, then .decompose()."
        )

    def __call__(self, working: Iterable[Label]) -> int:
        if hasattr(working, "items"):
            return int(self.structure.state(read_vector(working, self.structure.states)) >= self.level)
        labels = as_labels(working, "The working set")
        check_known(labels, self._known, "The working set")
        vector = dict.fromkeys(self.structure.states, 0)
        for label, j in map(vars(self)["_steps"].get, labels):
            vector[label] = max(vector[label], j)
        return int(self.structure.state(vector) >= self.level)

    def __and__(self, other: System) -> System:
        return self._joined("min", other) if isinstance(other, System) else NotImplemented

    def __or__(self, other: System) -> System:
        return self._joined("max", other) if isinstance(other, System) else NotImplemented

    __rand__ = __and__
    __ror__ = __or__

    def __le__(self, other: System) -> bool:
        return self.vector_without(other) is None if isinstance(other, System) else NotImplemented

    def __ge__(self, other: System) -> bool:
        if not isinstance(other, System):
            return NotImplemented
        return _as_level(other, self).vector_without(self) is None

    def __gt__(self, other: System) -> bool:
        return self >= other and not self <= other if isinstance(other, System) else NotImplemented

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, System):
            return NotImplemented
        return isinstance(other, IndicatorSystem) and same_states(self.alone, other.alone)

    def __hash__(self) -> int:
        return hash(self._known)

    def __repr__(self) -> str:
        return f"<System on {self.n} indicators of states: {show_set(self.components, 6)}>"

    def __getstate__(self) -> dict[str, Any]:
        return vars(self)

    def vector_without(self, other: System) -> dict[Label, int] | None:
        """A state vector at which this level holds and the other system does not, or None."""
        level = _as_level(other, self)
        if level.structure is self.structure and level.level <= self.level:
            return None
        return vector_where(self.alone, np.greater, level.alone)

    def _joined(self, operator: Operator, other: System) -> System:
        level = _as_level(other, self)
        return IndicatorSystem(of_levels(operator, [(self.structure, self.level), (level.structure, level.level)]), 1)

    def _refuse(self) -> NoReturn:
        raise needs_two_states()

    _source = property(_refuse)
    _diagram = property(_refuse)


def sum_of_levels(systems: Sequence[System]) -> Structure:
    """The structure with these levels, of which at least one is on indicators. Each must imply the one before it."""
    first = next(system for system in systems if isinstance(system, IndicatorSystem))
    levels = [_as_level(system, first) for system in systems]
    for j, (lower, upper) in enumerate(pairwise(levels), 1):
        if (vector := upper.vector_without(lower)) is not None:
            raise InputError(
                f"The levels are not nested: level {j + 1} works at {vector} while level {j} does not. Each level "
                "must imply the one below it."
            )
    return of_levels("sum", [(level.structure, level.level) for level in levels])


def _as_level(system: System, beside: IndicatorSystem) -> IndicatorSystem:
    """The system on indicators. Each component c of a plain one becomes ``c>=1``."""
    if isinstance(system, IndicatorSystem):
        return system
    if shared := set(system.components) & set(beside.components):
        raise InputError(
            f"A plain System takes {show_set(shared, 6)} for two-state components, and a level beside it for "
            "nested indicators. Make both with a from_* method of ms.MultistateSystem and .decompose()."
        )
    return IndicatorSystem(OfSystems([system]), 1)
