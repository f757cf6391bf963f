"""The Farlie–Gumbel–Morgenstern copula ``C(u) = prod u_i + θ prod u_i (1 - u_i)``."""

from dataclasses import dataclass, replace
from math import log

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.diagrams.weights import weigh
from mssig.errors import InputError
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.linked_system import LOG_ROUNDING, LinkedSystem, LogProbability, Question
from mssig.lifetimes.copulas.mixture import DEPTH, Mixture, no_factor
from mssig.lifetimes.copulas.over_factor import mean_over_factor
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

    def answer(self, question: Question) -> LogProbability:
        """Only the series of all n components feels the dependence. So, with h the survival under independence,

            Pr(T > t) = h + θ d prod link_i u_i F_i,

        where F_i = 1 - u_i, and d is the signed domination: the last entry of the minimal signature. Either
        probability is thus that under independence times a factor 1 + ε.
        """
        system = question.system
        plain = mean_over_factor(question, no_factor())
        domination, path_sets = _domination_and_path_sets(system)
        if not domination:
            return plain
        is_series = path_sets == 1
        is_parallel = path_sets == 2**system.n - 1 and bool((system.links == 1).all())
        sign = np.sign(self.theta) if (domination > 0) != question.failed else -np.sign(self.theta)

        # ε = sign size prod_i q_i, where q is the probability that is not asked for, and p the one that is.
        # size = |θ d| prod link_i p_i / plain. If that ratio is 1, rounding it would spoil the complement below.
        logsf = question.logsf
        logcdf = log_complement(logsf)
        log_p, log_q = (logcdf, logsf) if question.failed else (logsf, logcdf)
        is_product = is_parallel if question.failed else is_series
        log_ratio = 0 if is_product else log_p.sum(axis=0) + np.log(system.links).sum() - plain.logs
        log_size = log(abs(self.theta)) + log(abs(domination)) + np.where(plain.logs > -np.inf, log_ratio, -np.inf)
        log_epsilon = np.minimum(log_size + log_q.sum(axis=0), 0)
        log_factor = np.logaddexp(0, log_epsilon) if sign > 0 else log_complement(log_epsilon)
        if is_product and sign * abs(self.theta) == -1:  # 1 - prod q_i is the sum of the p_i once they underflow
            log_factor = np.where(log_epsilon > _UNDERFLOWING, np.logaddexp.reduce(log_p), log_factor)
        rounding = 0 if is_product else system.n * LOG_ROUNDING * (1 - plain.logs)
        cancelled = np.nan_to_num(rounding * np.exp(log_epsilon - log_factor))
        result = replace(plain, logs=plain.logs + log_factor, error=plain.error + cancelled, gain=2 * plain.gain)
        if question.log_hazards is None:
            return result

        log_rates = question.log_hazards
        # prod_{j != i} F_j, over (component i, case)
        of_others = np.stack([np.delete(logcdf, i, axis=0).sum(axis=0) for i in range(system.n)])
        if is_series:  # The size is constant, and the hazard rates of the factors h and 1 + ε add up.
            first = plain.rates
            terms = np.exp(log_size + of_others + log_rates + (logsf - log_factor))
        elif is_parallel:  # The density is sum_i f_i prod_{j != i} F_j (1 - θ d (1 - 2 F_i) prod_{j != i} u_j).
            return _parallel_hazard(question, result, of_others, sign * abs(self.theta))
        else:  # d(u F)/dt = f (2u - 1)
            first = plain.rates * np.exp(-log_factor)
            terms = np.exp(log_size + of_others + log_rates - log_factor) * (2 * np.exp(logsf) - 1)
        terms = np.where(logsf > -np.inf, terms, 0)
        result.rates = first - sign * terms.sum(axis=0)
        magnified = np.nan_to_num((first + abs(terms).sum(axis=0)) / abs(result.rates), nan=1, posinf=1)
        result.rate_error = magnified * plain.rate_error + cancelled
        return result


def _parallel_hazard(
    question: Question, result: LogProbability, log_others_failed: Array, tilt: float
) -> LogProbability:
    """The hazard rate of a parallel system, in a form that keeps its digits at the start if ``tilt = θ d`` is 1."""
    logsf = question.logsf
    log_others_work = np.stack([np.delete(logsf, i, axis=0).sum(axis=0) for i in range(len(logsf))])
    # 1 - (1 - 2 F_i) U = (1 - U) + 2 F_i U
    complement = -np.expm1(log_others_work) - 2 * np.expm1(logsf) * np.exp(log_others_work)
    factors = 1 - tilt + tilt * complement
    peak = logsf.max(axis=0)
    weights = np.exp(logsf - peak)
    survival = np.exp(result.logs - peak)
    # Far out the survival is the sum of the u_i, and that sum keeps the digits that its logarithm has lost.
    survival = np.where(peak < -DEPTH, weights.sum(axis=0), survival)
    terms = np.exp(question.log_hazards + log_others_failed) * weights * factors
    return replace(result, rates=terms.sum(axis=0) / survival, rate_error=2 * result.rate_error)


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
