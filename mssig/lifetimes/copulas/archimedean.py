"""Archimedean copulas ``C(u) = ψ(φ(u_1) + ... + φ(u_n))``.

With positive dependence ψ is the Laplace transform of a frailty V, given which the components are independent
with survival probabilities ``exp(-V φ(u))`` (Marshall and Olkin, 1988, Families of multivariate distributions).
The methods take and give logarithms, since φ spans any range.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import log, sqrt

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON
from mssig.diagrams.diagram import Array
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.linked_system import LinkedSystem, LogSurvival
from mssig.lifetimes.copulas.mixture import DEPTH, Mixture, every_other_node
from mssig.lifetimes.quadrature import LEAST_LOG
from mssig.lifetimes.working_sets import blocks, digit_sums

__all__ = ["Archimedean", "trapezoidal_rule"]

_FEW = 6  # relevant components, up to which inclusion and exclusion is quicker than a frailty, and as accurate
_CANCELLED = 1e-11  # a relative error of inclusion and exclusion at which the frailty does better
_TERM_ROUNDING = 4 * EPSILON  # allowed for each term of an alternating sum
_NEAREST_TO_ONE = -1e-250  # the last log u that a rule resolves: φ(u) must not underflow

# exp(-V s) is analytic within π/2 of the real axis of log V, so a step h errs by about exp(-π² / h): 4e-22 here.
_LONGEST_STEP = 0.2
# The number of failures among n components changes over a range of 1 / sqrt(n) in log V. This is the step in that unit.
_STEP_IN_SPREADS = 0.8

_BISECTIONS = 100  # they take any range of log V down to its last bit
_COMPLEX_STEP = 1e-100  # f'(x) = Im f(x + ih) / h subtracts nothing, so h can be tiny
_NUMBERS_PER_NODE = 100  # charged against the limit: each node serves many components and times


class Archimedean(Coupling, ABC):
    """The part that the families share. A negative `theta` means negative dependence, and so no frailty."""

    theta: float

    @abstractmethod
    def phi(self, log_u: Array) -> Array:
        """log φ(u), for the generator φ."""

    @abstractmethod
    def psi(self, log_s: Array) -> Array:
        """log ψ(s), for its inverse ψ."""

    @abstractmethod
    def slope(self, log_u: Array) -> Array:
        """log(-φ'(u))."""

    @abstractmethod
    def frailty(self, least: float, most: float, step: float, depth: float) -> tuple[Array, Array, Array]:
        """Nodes log V, their log weights and their checks, for functions that vary for log V in this range."""

    def mixture(self, logsf: Array, depth: float = DEPTH) -> Mixture | None:
        if self.theta < 0:
            return None
        n = len(logsf)
        uncertain = np.clip(logsf[(logsf < 0) & (logsf > -np.inf)], -depth, _NEAREST_TO_ONE)
        with np.errstate(all="ignore"):
            least_phi, most_phi = self.phi(np.array([uncertain.max(initial=-1), uncertain.min(initial=-1)]))
            # Failures set in where n V φ(u) = 1, and are complete where V φ(u) = depth.
            least = -most_phi - log(n)
            most = log(depth) - least_phi
            step = min(_LONGEST_STEP, _STEP_IN_SPREADS / sqrt(n))
            log_v, log_weights, checks = self.frailty(least, most, step, depth)

        def given(log_u: Array) -> tuple[Array, Array]:
            # g = exp(-V φ(u)), and ∂g/∂u = g V (-φ'(u)).
            with np.errstate(all="ignore"):
                log_g = -np.exp(self.phi(log_u)[..., None] + log_v)
                return log_g, log_g + log_v + self.slope(log_u)[..., None]

        return Mixture(log_weights, checks, given)

    def log_values(self, logsf: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.psi(np.log(digit_sums(np.exp(self.phi(logsf)))))

    def system_survival(self, system: LinkedSystem, logsf: Array, logpdf: Array | None, floor: Array) -> LogSurvival:
        has_frailty = self.theta > 0
        if has_frailty and len(system.relevant) > _FEW:
            return super().system_survival(system, logsf, logpdf, floor)
        result = self._by_inclusion_and_exclusion(system, logsf, logpdf)
        if has_frailty and logpdf is not None:
            # Early on, a small hazard rate is the difference of large ones.
            lost = (result.error > _CANCELLED) & (result.logs > -1)
            if lost.any():
                better = super().system_survival(system, logsf[:, lost], logpdf[:, lost], result.logs[lost])
                result.overwrite(lost, better)
        return result

    def _by_inclusion_and_exclusion(self, system: LinkedSystem, logsf: Array, logpdf: Array | None) -> LogSurvival:
        """The signed sum of series systems. None outlives the system, so cancellation stays bounded."""
        members, coefficients = system.series_expansion
        logsf = logsf[system.relevant]
        result = LogSurvival.blank(logsf.shape[1])

        def log_sums(logs: Array) -> Array:
            """The sum over each set's members: from (relevant component, case) to (set, case)."""
            return np.logaddexp.reduce(np.where(members[..., None], logs, -np.inf), axis=1)

        for part in blocks(logsf.shape[1], members.size):
            # Pr(T > t) = sum_A c_A S_A, where S_A = ψ(sum_{i in A} φ(u_i)). The largest S_A is factored out.
            log_series = self.psi(log_sums(self.phi(logsf[:, part])))
            peak = np.maximum(log_series.max(axis=0, initial=-np.inf), LEAST_LOG)
            series = np.exp(log_series - peak)
            survival = np.maximum(coefficients @ series, 0)
            result.logs[part] = peak + np.log(survival)
            result.error[part] = _TERM_ROUNDING * (abs(coefficients) @ series) / survival
            if logpdf is None:
                continue
            # -dS_A/dt = sum_{i in A} φ'(u_i) f_i(t) / φ'(S_A)
            log_numerators = log_sums(self.slope(logsf[:, part]) + logpdf[system.relevant, part])
            densities = np.where(log_series > -np.inf, np.exp(log_numerators - self.slope(log_series) - peak), 0)
            density = coefficients @ densities
            result.rates[part] = density / survival
            result.error[part] += np.nan_to_num(_TERM_ROUNDING * (abs(coefficients) @ densities) / abs(density))
        return result


def trapezoidal_rule(index: Callable[[Array], Array], first: float, last: float) -> tuple[Array, Array, Array]:
    """Nodes, widths and checks: the points x between two ends at which ``index(x)`` is a whole number.

    `index` must be increasing and analytic. The width at x is ``1 / index'(x)``.
    """
    start, stop = index(np.array([first, last]))
    numbers = _NUMBERS_PER_NODE * (stop - start)
    limits.check("tensor_entries", numbers, "The integral over the frailty needs {} numbers", None)
    targets = np.arange(np.ceil(start), stop)
    low = np.full(len(targets), first)
    high = np.full(len(targets), last)
    for _ in range(_BISECTIONS):
        x = (low + high) / 2
        below = index(x) < targets
        low = np.where(below, x, low)
        high = np.where(below, high, x)
    widths = _COMPLEX_STEP / index(x + 1j * _COMPLEX_STEP).imag
    return x, widths, every_other_node(targets)
