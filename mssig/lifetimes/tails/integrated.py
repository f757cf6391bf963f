"""Families for which scipy integrates numerically at every point, for the density as for the probabilities.

Integrating such a density again would take minutes and add no digit, so their errors are absolute.
"""

from functools import cached_property

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.lifetimes.tails.by_formula import Tails
from mssig.lifetimes.tails.side import Side

__all__ = ["RESOLUTIONS", "IntegratedTails"]

#: Measured: the first against the t distribution, the second against its power tail, which scipy cuts off.
RESOLUTIONS = {"studentized_range": 1e-9, "levy_stable": 1e-3}


class IntegratedTails(Tails):
    """A tail is 0 from the first rung at which it is not resolved: further out, the integration misses the mass."""

    @cached_property
    def resolution(self) -> float:
        return RESOLUTIONS[str(self.law.name)]

    def log_tail(self, side: Side, x: Array) -> tuple[Array, Array]:
        logs = np.full(len(x), -np.inf)
        errors = np.zeros(len(x))
        resolved = side.sign * x < side.sign * self._last_rungs[side.upper]
        logs[resolved], errors[resolved] = super().log_tail(side, x[resolved])
        return logs, errors

    def density_error(self, x: Array, logpdf: Array) -> Array:
        return self.resolution * np.exp(-logpdf)

    @cached_property
    def _last_rungs(self) -> list[float]:
        return [self._last_rung(side) for side in self.sides]

    def _last_rung(self, side: Side) -> float:
        for rung in side.rungs:
            if not self.law.log_tail(np.array([rung]), upper=side.upper)[0] > np.log(self.resolution / 100):
                return float(rung)
        return side.end
