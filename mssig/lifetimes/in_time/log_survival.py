"""A system's survival function and hazard rate, in logarithms so that they hold far into the tail."""

import numpy as np

from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.copulas.linked_system import LinkedSystem, LogSurvival
from mssig.lifetimes.margins import Margin, log_densities, log_survivals

__all__ = ["SystemLifetime"]

_UNDERFLOW = -750  # exp of anything less is 0
_ROUNDING = 4 * EPSILON  # of a logarithm, relative to its size, for each component that the sweep passes

# A hazard rate that is a power of t - t0 near t0 has the limit 0 or inf there, unless the power is 0.
_JUST_AFTER_ZERO = 1e-200  # far below any time scale, and far above underflow
_LEVEL = 1e-3  # the relative change, as t - t0 doubles, within which the power counts as 0


class SystemLifetime:
    """The lifetime T of one system under margins and a copula. The copula chooses the route."""

    def __init__(self, law: JoinedMargins, diagram: Diagram, links: Array) -> None:
        self.law = law
        self.system = LinkedSystem(law.components, diagram, links)

    @property
    def relevant_margins(self) -> list[Margin]:
        """The distinct margins of the components that matter."""
        return list({self.law.margins[i] for i in self.system.relevant})

    def at(self, t: Array, *, hazard: bool = False, floor: Array | float = -np.inf) -> LogSurvival:
        """The log survival, the hazard rate if it is asked for, and their relative error.

        A log survival below `floor` need only be known to lie below it.
        """
        logsf = log_survivals(self.law.margins, t)
        logpdf = log_densities(self.law.margins, t) if hazard else None
        with np.errstate(all="ignore"):
            found = self.law.coupling.system_survival(self.system, logsf, logpdf, np.broadcast_to(floor, t.shape))
            rounding = self.law.n * _ROUNDING * (1 + abs(found.logs))
            return LogSurvival(
                np.minimum(found.logs, 0), np.maximum(found.rates, 0), found.error + rounding, found.rule
            )

    def survival(self, t: Array) -> Measured:
        """``Pr(T > t)``."""
        found = self.at(t, floor=_UNDERFLOW)
        return found.measured(np.exp(found.logs), found.error)

    def failure(self, t: Array) -> Measured:
        """``Pr(T <= t)``."""
        logsf = log_survivals(self.law.margins, t)
        with np.errstate(all="ignore"):
            found = self.law.coupling.system_failure(self.system, logsf)
            rounding = self.law.n * _ROUNDING * (1 - np.maximum(found.logs, _UNDERFLOW))
        return found.measured(np.exp(np.minimum(found.logs, 0)), found.error + rounding)

    def hazard(self, t: Array) -> Measured:
        """The density of T over its survival function; NaN where the system has surely failed."""
        found = self.at(t, hazard=True)
        alive = found.logs > -np.inf
        # Where a density is infinite and a probability 0, as at the start of a Weibull law, take the limit.
        unsettled = np.isnan(found.rates)
        if not self.law.coupling.smooth_at_start:
            unsettled |= t == 0
        unsettled &= alive
        if unsettled.any():
            later = np.maximum(np.nextafter(t[unsettled], np.inf), _JUST_AFTER_ZERO)
            near = self.at(later, hazard=True)
            further = self.at(2 * later - t[unsettled], hazard=True)
            falls = near.rates > (1 + _LEVEL) * further.rates
            rises = near.rates < (1 - _LEVEL) * further.rates
            found.rates[unsettled] = np.select([falls, rises], [np.inf, 0], default=near.rates)
            found.rule = further.rule or near.rule or found.rule
        return found.conditional(np.where(alive, found.rates, np.nan), found.error)
