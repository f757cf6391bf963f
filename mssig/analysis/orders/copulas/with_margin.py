"""Lifetimes under an exchangeable `Copula`, as ``q(sf(t))``: for the laws whose own values are dear or sampled."""

from collections.abc import Callable, Sequence

import numpy as np

from mssig.accuracy import Measured
from mssig.analysis.orders.copulas.distortion import Parts
from mssig.analysis.orders.on_grid import FIRST_HAZARDS, Lifetime, LifetimeOnGrid, on_grid_of_margins
from mssig.diagrams.diagram import Array
from mssig.lifetimes.laws.copula import Copula
from mssig.lifetimes.margins import Margin
from mssig.signatures.mixed import Signature

__all__ = ["on_grid_by_distortions"]


def on_grid_by_distortions(signatures: Sequence[Signature], law: Copula) -> list[LifetimeOnGrid]:
    """For a negative Gaussian or Clayton copula, under which fewer components have the same family and parameter."""
    parameter = float(np.min(law.parameter))  # also the common correlation of a matrix
    margin = Margin(law.dists[law.components[0]])
    lives = [_WithMargin(Parts(signature, (law.family, parameter)).lifetime(), margin) for signature in signatures]
    return on_grid_of_margins(lives, law.process(), [margin.time_at(-FIRST_HAZARDS)])


class _WithMargin(Lifetime):
    """A lifetime with unit exponential margins, moved to another: its cumulative hazard stands for the time."""

    def __init__(self, unit: Lifetime, margin: Margin) -> None:
        self._unit = unit
        self._margin = margin

    def survival(self, t: Array) -> Measured:
        return self._at_hazards(self._unit.survival, t)

    def failure(self, t: Array) -> Measured:
        return self._at_hazards(self._unit.failure, t)

    def density(self, survival: Measured, t: Array) -> Measured:
        unit = self._at_hazards(lambda hazards: self._unit.density(survival, hazards), t)
        margin = self._margin.at(t, hazard=True)
        rate = np.exp(margin.log_hazard)
        has_no_mass = (t < self._margin.lowest) | (t > self._margin.highest)
        error = rate * (unit.error + unit.values * np.expm1(margin.log_hazard_error))
        return Measured(np.where(has_no_mass, 0, rate * unit.values), np.where(has_no_mass, 0, error), unit.method)

    def _at_hazards(self, function: Callable[[Array], Measured], t: Array) -> Measured:
        """With the change that the margin's error could make."""
        margin = self._margin.at(t)
        found = function(-margin.logsf)
        moved = function(margin.logsf_error - margin.logsf)
        return found.widened(abs(moved.values - found.values) + np.where(margin.unresolved > 0, np.inf, 0))
