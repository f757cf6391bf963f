"""A design under a law: the one door through which the functions of time reach a system or a printed signature."""

from typing import Protocol

import numpy as np

from mssig.accuracy import Measured
from mssig.analysis.lifetime.by_state import ChainsInTime, state_process_for
from mssig.analysis.lifetime.mixtures import TableInTime
from mssig.analysis.lifetime.times import at_times, of_levels
from mssig.analysis.lifetime.type_laws import LifetimesByType
from mssig.diagrams.diagram import Array
from mssig.diagrams.products import difference
from mssig.lifetimes.in_time.independent_values import value_probabilities
from mssig.lifetimes.law import diagrams_on
from mssig.lifetimes.laws.given import Lifetimes, as_law
from mssig.lifetimes.working_sets import rows_of, system_lifetimes
from mssig.signatures.printed import AnyDesign, SurvivalTable, is_printed
from mssig.systems.multistate import MultistateSystem, binary_systems, structure_of
from mssig.systems.probabilistic import AnySystem, without_links

__all__ = ["DesignInTime", "SystemInTime", "in_time"]


class DesignInTime(Protocol):
    """Answers are over the levels and then the axes of the times. A binary design has one level."""

    @property
    def levels(self) -> int | None:
        """The number of levels of a multistate design, and None for a binary one."""

    def survival(self, times: Array) -> Measured:
        """``Pr(T > t)``, with its relative accuracy."""

    def failure(self, times: Array) -> Measured:
        """``Pr(T <= t)``, with its relative accuracy."""

    def hazard(self, times: Array) -> Measured:
        """The density of T over its survival function."""

    def residual_life(self, times: Array) -> Measured:
        """``E(T - t | T > t)``."""

    def mean(self) -> Measured:
        """``E(T)``."""

    def in_state(self, state: int, times: Array) -> Measured | None:
        """The probability of a state between two levels at flat times, as a sum; None if there is no such route."""

    def observed_lifetimes(self) -> Array | None:
        """The lifetimes over (level, row), if the law is a table of them."""


def in_time(design: AnyDesign, lifetimes: LifetimesByType) -> DesignInTime:
    """The design under this law."""
    if is_printed(design):
        return TableInTime(SurvivalTable.of(design), lifetimes)
    if chains := state_process_for([design], lifetimes):
        return ChainsInTime(design, chains)
    return SystemInTime(design, lifetimes)  # type: ignore[arg-type]


class SystemInTime:
    """A system, each of whose levels is put to the law's process."""

    def __init__(self, system: AnySystem, lifetimes: Lifetimes) -> None:
        self.system = system
        self.lifetimes = lifetimes
        self.levels = system.m if isinstance(system, MultistateSystem) else None

    def survival(self, times: Array) -> Measured:
        return at_times(self.system, times, self.lifetimes, lambda process: process.survival)

    def failure(self, times: Array) -> Measured:
        return at_times(self.system, times, self.lifetimes, lambda process: process.failure)

    def hazard(self, times: Array) -> Measured:
        return at_times(self.system, times, self.lifetimes, lambda process: process.hazard)

    def residual_life(self, times: Array) -> Measured:
        return at_times(self.system, times, self.lifetimes, lambda process: process.residual_life)

    def mean(self) -> Measured:
        return of_levels(self.system, self.lifetimes, lambda process, diagram, links: process.mean(diagram, links))

    def in_each_state(self, times: Array) -> Measured | None:
        """Over (state, time) from one sweep, if the components are independent and the state has its diagram already.

        A system without demands has, since that diagram tells which performances occur.
        """
        if self.levels is None or (structure := structure_of(self.system)).demands is not None:
            return None
        law = as_law(self.lifetimes, tuple(structure.states))
        margins = law.process().independent_margins
        if margins is None:
            return None
        margin_of = dict(zip(law.components, margins, strict=True))
        diagram = structure.diagram
        return value_probabilities(diagram, [margin_of[label] for label in diagram.variables], times)

    def in_state(self, state: int, times: Array) -> Measured | None:
        """The sum over the sets with which this level works and the next does not."""
        pair = binary_systems([self.system])[state - 1 : state + 1]
        law = as_law(self.lifetimes, pair[0].components)
        return law.process().all_work([difference(*diagrams_on(law, pair))], times[None])

    def observed_lifetimes(self) -> Array | None:
        levels = binary_systems([without_links(self.system)])
        law = as_law(self.lifetimes, levels[0].components)
        rows = law.process().rows
        if rows is None:
            return None
        diagrams = [diagrams_on(law, [level])[0] for level in levels]
        return np.stack([system_lifetimes(diagram, rows, rows_of(law.components, diagram)) for diagram in diagrams])
