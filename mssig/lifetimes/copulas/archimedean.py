"""Archimedean copulas ``C(u) = ψ(φ(u_1) + ... + φ(u_n))``.

With positive dependence ψ is the Laplace transform of a frailty V, given which the components are independent
with survival probabilities ``exp(-V φ(u))`` (Marshall and Olkin, 1988, Families of multivariate distributions).
The methods take and give logarithms, since φ spans any range.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from decimal import Decimal
from math import log, sqrt

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.linked_system import LOG_ROUNDING, LogProbability, Question
from mssig.lifetimes.copulas.mixture import DEPTH, Factor, Given, Mixture, every_other_node
from mssig.lifetimes.copulas.series_expansion import by_inclusion_and_exclusion, in_many_digits
from mssig.lifetimes.working_sets import digit_sums

__all__ = ["Archimedean", "trapezoidal_rule"]

_FEW = 6  # relevant components, up to which inclusion and exclusion is quicker than a frailty, and as accurate
_CANCELLED = 1e-11  # a relative error of inclusion and exclusion at which the frailty does better
_SEVERAL = 14  # and up to which it is quicker than a frailty whose rule must be deeper than floats
_DEEPEST = 800.0
_EARLY = -30.0  # a log survival above which a hazard rate that cancels is summed again
_NEAREST_TO_ONE = -1e-305  # the last log u that a rule resolves: φ(u) must not underflow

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
    def elasticity(self, log_u: Array) -> Array:
        """log(-u φ'(u))."""

    @abstractmethod
    def frailty(self, least: float, most: float, step: float, depth: float) -> tuple[Array, Array, Array]:
        """Nodes log V, their log weights and their checks, for functions that vary for log V in this range."""

    def precise_generator(self, u: Decimal) -> tuple[Decimal, Decimal]:
        """φ(u) and -u φ'(u) in decimal arithmetic, which a family without a frailty needs."""
        raise NotImplementedError

    def precise_inverse(self, s: Decimal) -> Decimal:
        """ψ(s), likewise."""
        raise NotImplementedError

    def series(self, logsf: Array) -> tuple[Array, Array]:
        """log C over (set, case), and the log of ``∂ log C / ∂ log u_i``. `logsf` is over (set, component, case)."""
        logs = self.psi(np.logaddexp.reduce(self.phi(logsf), axis=1))
        return logs, self.elasticity(logsf) - self.elasticity(logs)[:, None]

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
        return Mixture(log_weights, checks, self._given_at(log_v), factor=Factor(log_v, step, self._given_at))

    def _given_at(self, log_v: Array) -> Given:
        def given(log_u: Array) -> tuple[Array, Callable[[], Array]]:
            # log g = -V φ(u), whose derivative in log u is V (-u φ'(u)).
            with np.errstate(all="ignore"):
                return -np.exp(self.phi(log_u)[..., None] + log_v), lambda: log_v + self.elasticity(log_u)[..., None]

        return given

    def log_values(self, logsf: Array) -> Array:
        with np.errstate(all="ignore"):
            return self.psi(np.log(digit_sums(np.exp(self.phi(logsf)))))

    def answer(self, question: Question) -> LogProbability:
        result = self._by_best_route(question)
        # Strong dependence makes a result as sensitive to a margin as φ is, which is like a θ-th power.
        result.gain = np.maximum(result.gain, abs(self.theta))
        return result

    def _by_best_route(self, question: Question) -> LogProbability:
        has_frailty = self.theta > 0
        if has_frailty and len(question.system.relevant) > _FEW:
            return self._over_frailty(question)
        result = by_inclusion_and_exclusion(self, question)
        # Early on, a small probability of failure or hazard rate is the difference of large ones.
        if question.failed:
            lost = np.flatnonzero(result.error > _CANCELLED)
        else:
            lost = np.flatnonzero((result.rate_error > _CANCELLED) & (result.logs > _EARLY))
        if len(lost) and has_frailty:
            result.overwrite(lost, self._over_frailty(question.part(lost)))
        elif len(lost):
            in_many_digits(self, question, result, lost)
        return result

    def _over_frailty(self, question: Question) -> LogProbability:
        result = super().answer(question)
        # V φ(u) comes from the sum of two logarithms, which can be large and nearly cancel. A u far below the
        # result has no part in it, and past the floats the rounding of log u itself is larger.
        least = np.maximum(result.logs - DEPTH, -_DEEPEST)
        sizes = abs(self.phi(np.maximum(question.logsf[question.system.relevant], least)))
        rounding = LOG_ROUNDING * np.where(sizes < np.inf, sizes, 0).sum(axis=0)
        result.error += rounding
        result.rate_error += rounding
        return result

    def _settle_rare_cases(self, question: Question, found: LogProbability, needed: Array, depth: float) -> Array:
        is_rare = (needed > _DEEPEST) & (len(question.system.relevant) <= _SEVERAL)
        if is_rare.any():
            rule = found.rule
            found.overwrite(is_rare, by_inclusion_and_exclusion(self, question.part(is_rare)))
            found.rule = rule
        return is_rare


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
