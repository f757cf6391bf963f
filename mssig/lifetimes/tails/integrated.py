"""Families for which scipy integrates or bisects at every point, for the density as for the probabilities.

Integrating such a density again would add no digit, and can take minutes, so their errors are absolute.
"""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.lifetimes.tails.by_formula import Tails
from mssig.lifetimes.tails.side import Side

__all__ = ["RESOLUTIONS", "IntegratedTails"]

#: The absolute error for the given shapes. The first two were measured against closed forms. scipy takes a stable
#: tail to be 0 past about 300, where ``Γ(α) sin(πα / 2) (1 + β) x^-α / π`` is left, if α is not below 1.
RESOLUTIONS: dict[str, Callable[..., float]] = {
    "studentized_range": lambda k, df: 1e-9,
    "tukeylambda": lambda lam: 2e-14,
    "levy_stable": lambda alpha, beta: 0.7 * 300 ** -max(alpha, 1),
}


class IntegratedTails(Tails):
    """A tail is 0 from the first rung at which it is not resolved: further out, the integration misses the mass."""

    @cached_property
    def resolution(self) -> float:
        return RESOLUTIONS[str(self.law.name)](*self.law.shapes)

    def log_tail(self, side: Side, x: Array) -> tuple[Array, Array]:
        logs = np.full(len(x), -np.inf)
        errors = np.zeros(len(x))
        resolved = side.sign * x < side.sign * self._last_rungs[side.upper]
        logs[resolved], errors[resolved] = super().log_tail(side, x[resolved])
        return np.where(logs > np.log(self.resolution / 2), logs, -np.inf), errors

    def density_error(self, x: Array, logpdf: Array) -> Array:
        logsf, _ = self.logsf(x)
        return self.resolution * (np.exp(-logpdf) - 1 / np.expm1(np.minimum(logsf, -self.resolution)))

    @cached_property
    def _last_rungs(self) -> list[float]:
        return [self._last_rung(side) for side in self.sides]

    def _last_rung(self, side: Side) -> float:
        for rung in side.rungs:
            if not self.law.log_tail(np.array([rung]), upper=side.upper)[0] > np.log(self.resolution / 2):
                return float(rung)
        return side.end
