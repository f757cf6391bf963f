"""The Farlie–Gumbel–Morgenstern copula ``C(u) = prod u_i + θ prod u_i (1 - u_i)``."""

from dataclasses import dataclass
from math import log

import numpy as np

from mssig.accuracy import EPSILON
from mssig.diagrams.diagram import Array
from mssig.diagrams.weights import weigh
from mssig.errors import InputError
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.linked_system import LinkedSystem, LogSurvival
from mssig.lifetimes.copulas.mixture import DEPTH, Mixture, no_factor
from mssig.lifetimes.copulas.over_factor import failure_over_factor, mean_over_factor
from mssig.lifetimes.margins import log_complement

__all__ = ["FGM"]

_UNDERFLOWING = -1e-200  # a logarithm nearer to 0 than this is on its way to underflow


class FGM(Coupling):
    """Independence, plus θ times a product of signed measures."""

    alike_given_factor = False  # the second term is no probability law

    def __init__(self, theta: float, n: int) -> None:
        if not -1 <= theta <= 1:
            raise InputError(f"The parameter of the FGM copula must lie between -1 and 1, not {theta}.")
        self.theta = theta
        self.independent = theta == 0

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        # Any n - 1 are independent. Given them, the last has the c.d.f. u + tilt u (1 - u): solve that quadratic.
        uniforms = 1 - rng.random((n, size))
        tilt = self.theta * (1 - 2 * uniforms[:-1]).prod(axis=0)
        uniforms[-1] *= 2 / (1 + tilt + np.sqrt((1 + tilt) ** 2 - 4 * tilt * uniforms[-1]))
        return np.log(uniforms)

    def mixture(self, logsf: Array, depth: float = DEPTH) -> Mixture:
        log_weights = np.log([1, abs(self.theta)])
        return _TwoTerms(log_weights, checks=np.ones((0, 2)), given=no_factor().given, sign=np.sign(self.theta))

    def system_survival(self, system: LinkedSystem, logsf: Array, logpdf: Array | None, floor: Array) -> LogSurvival:
        """Only the series of all n components feels the dependence. So, with h the survival under independence,

            Pr(T > t) = h + θ d prod link_i u_i F_i = h (1 + ε),

        where F_i = 1 - u_i, and d is the signed domination: the last entry of the minimal signature.
        """
        plain = mean_over_factor(system, no_factor(), logsf, logpdf)
        domination, path_sets = _domination_and_path_sets(system)
        if not domination:
            return plain
        is_series = path_sets == 1
        sign = np.sign(self.theta) if domination > 0 else -np.sign(self.theta)

        # ε = sign size prod F_i, where size = |θ d| prod link_i u_i / h.
        # For a series system that ratio is 1, and rounding it would spoil the complement below.
        log_ratio = 0 if is_series else (logsf + np.log(system.links)[:, None]).sum(axis=0) - plain.logs
        log_size = log(abs(self.theta)) + log(abs(domination)) + np.where(plain.logs > -np.inf, log_ratio, -np.inf)
        logcdf = log_complement(logsf)
        log_epsilon = log_size + logcdf.sum(axis=0)
        log_factor = np.logaddexp(0, log_epsilon) if sign > 0 else log_complement(log_epsilon)
        if is_series and self.theta == -1:  # 1 - prod F_i is the sum of the u_i once they underflow
            log_factor = np.where(log_epsilon > _UNDERFLOWING, np.logaddexp.reduce(logsf), log_factor)

        rates = plain.rates
        if logpdf is not None:
            # size f_i prod_{j != i} F_j, over (component i, case)
            of_others = np.stack([np.delete(logcdf, i, axis=0).sum(axis=0) for i in range(system.n)])
            log_terms = log_size + of_others + logpdf
            if is_series:  # The size is constant, and the hazard rates of the factors h and 1 + ε add up.
                terms = np.exp(log_terms - log_factor)
            else:  # d(u F)/dt = f (2u - 1)
                terms = np.exp(log_terms - logsf - log_factor) * (2 * np.exp(logsf) - 1)
                rates = rates * np.exp(-log_factor)
            rates = rates - sign * np.where(logsf > -np.inf, terms, 0).sum(axis=0)
        return LogSurvival(plain.logs + log_factor, rates, plain.error, plain.rule)

    def system_failure(self, system: LinkedSystem, logsf: Array) -> LogSurvival:
        """Likewise ``Pr(T <= t) = (1 - h) - θ d prod link_i u_i F_i = (1 - h) (1 + ε)``."""
        plain = failure_over_factor(system, no_factor(), logsf)
        domination, path_sets = _domination_and_path_sets(system)
        if not domination:
            return plain
        # For a parallel system prod F_i / (1 - h) is 1, and rounding it would spoil the complement below.
        is_parallel = path_sets == 2**system.n - 1 and (system.links == 1).all()
        log_ratio = 0 if is_parallel else log_complement(logsf).sum(axis=0) + np.log(system.links).sum() - plain.logs
        log_size = log(abs(self.theta)) + log(abs(domination)) + logsf.sum(axis=0)
        log_epsilon = np.where(plain.logs > -np.inf, np.minimum(log_size + log_ratio, 0), -np.inf)
        is_raised = (self.theta > 0) != (domination > 0)
        log_factor = np.logaddexp(0, log_epsilon) if is_raised else log_complement(log_epsilon)
        cancelled = 0 if is_parallel else np.nan_to_num(EPSILON * (1 - plain.logs) * np.exp(log_epsilon - log_factor))
        return LogSurvival(plain.logs + log_factor, plain.rates, plain.error + system.n * cancelled, plain.rule)


def _domination_and_path_sets(system: LinkedSystem) -> tuple[int, int]:
    """Two cases in one sweep: the weights (-1, 1) give the signed domination, and (1, 1) count the path sets."""
    weights = np.array([[[-1, 1], [1, 1]]] * system.n, dtype=object)
    domination, path_sets = weigh(system.diagram, weights)
    return domination, path_sets


@dataclass(frozen=True)
class _TwoTerms(Mixture):
    """The two terms of the copula, as nodes. The second has no logarithm, so `given` knows only the first."""

    sign: float = 1

    @property
    def weights(self) -> Array:
        return super().weights * [1, self.sign]

    def states(self, logsf: Array) -> tuple[Array, Array]:
        failed, working = super().states(logsf)
        # The second term moves the mass u (1 - u) from "failed" to "working".
        moved = failed * working
        return np.concatenate([failed, -moved], axis=-1), np.concatenate([working, moved], axis=-1)
