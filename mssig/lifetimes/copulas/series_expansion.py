"""A system under an Archimedean copula as a signed sum of series systems: ``Pr(T > t) = sum_A c_A S_A``.

No S_A outlives the system, so a small survival probability keeps its digits. Early on, the probability of failure
and the hazard rate are small differences of large terms, and are then summed again in decimal arithmetic.
"""

from decimal import Context, Decimal, localcontext
from functools import cache
from math import prod
from typing import Protocol

import numpy as np

from mssig.accuracy import EPSILON
from mssig.diagrams.diagram import Array
from mssig.lifetimes.copulas.linked_system import LOG_ROUNDING, LogProbability, Question
from mssig.lifetimes.quadrature import LEAST_LOG, log_complement
from mssig.lifetimes.working_sets import blocks

__all__ = ["by_inclusion_and_exclusion", "in_many_digits"]

_SPARE_DIGITS = 55  # beside those that cancel as the margins do: 16 for the result, and the rest for a small factor
_NOISY_DIGITS = 10  # the last ones; a sum that has no others is 0
_UNDERFLOWING = -600.0  # the most that a log hazard rate is then, in any unit of time
_MOST_DIGITS = 360  # they resolve the least float
_MOST_TERMS = 10**5  # in decimal arithmetic for one question: some ten seconds. Other cases keep their larger error.


class Generated(Protocol):
    """What is needed here of an Archimedean copula."""

    theta: float

    def series(self, logsf: Array) -> tuple[Array, Array]: ...

    def precise_generator(self, u: Decimal) -> tuple[Decimal, Decimal]: ...

    def precise_inverse(self, s: Decimal) -> Decimal: ...


def by_inclusion_and_exclusion(copula: Generated, question: Question) -> LogProbability:
    """The answer in floats, with the error that cancellation leaves."""
    system = question.system
    members, multiplicities = system.series_expansion
    coefficients = multiplicities * np.where(members, system.links[system.relevant], 1).prod(axis=1)
    members = members[coefficients != 0]
    coefficients = coefficients[coefficients != 0]
    sizes = abs(coefficients)
    result = LogProbability.blank(question.cases)
    for part in blocks(question.cases, members.size):
        # Axes: set, relevant component, case. A component outside the set counts as sure to work.
        logsf = question.logsf[system.relevant, part]
        log_series, log_elasticities = copula.series(np.where(members[..., None], logsf, 0))
        counts = members[..., None] & (log_series > -np.inf)[:, None]
        peak = np.maximum(log_series.max(axis=0, initial=-np.inf), LEAST_LOG)
        series = np.exp(log_series - peak)
        survival = np.maximum(coefficients @ series, 0)

        # Near the edge of a negative Clayton copula's support, S_A magnifies every error.
        gains = np.maximum(np.nan_to_num(np.exp(log_elasticities) * counts, posinf=0).max(axis=1, initial=0), 1)
        result.gain[part] = np.nan_to_num((sizes @ (series * gains)) / (sizes @ series), nan=1)
        rounding = LOG_ROUNDING * gains * (1 - np.maximum(log_series, LEAST_LOG))
        doubt = np.exp(np.minimum(log_series - peak + rounding, 0)) * np.minimum(rounding, 1)  # of each term
        if question.failed:
            failed = np.maximum(1 - np.exp(peak) * survival, EPSILON)
            result.logs[part] = np.log(failed)
            result.error[part] = (np.exp(peak) * (sizes @ doubt) + EPSILON) / failed
            continue
        result.logs[part] = peak + np.log(survival)
        result.error[part] = np.nan_to_num((sizes @ doubt) / survival, posinf=0)
        if question.log_hazards is None:
            continue

        # The series system A has the hazard rate sum_{i in A} (∂ log S_A / ∂ log u_i) r_i.
        log_hazards = question.log_hazards[system.relevant, part]
        # Gumbel's copula has no derivative where all u_i are 1, as they are if the chances of failure underflow.
        is_nil = (log_hazards == -np.inf) | (np.isnan(log_elasticities) & (log_hazards < _UNDERFLOWING))
        rates = np.where(counts & ~is_nil, np.exp(log_elasticities + log_hazards), 0).sum(axis=1)
        density = coefficients @ (series * rates)
        result.rates[part] = density / survival
        of_weights = sizes @ (doubt * abs(rates - result.rates[part]))
        of_rates = LOG_ROUNDING * (sizes @ (series * rates * gains * (1 + abs(np.log(rates)).clip(max=750))))
        result.rate_error[part] = np.nan_to_num((of_weights + of_rates) / abs(density), nan=0, posinf=1)
    return result


def in_many_digits(copula: Generated, question: Question, result: LogProbability, cases: Array) -> None:
    """Put the probability of failure, or else the hazard rate, right in these cases."""
    terms = len(question.system.series_expansion[1])
    for case in cases[: _MOST_TERMS // max(terms, 1)]:
        # The sum is no smaller than about the chance that all have failed. Frank's copula takes e^-|θ| off that.
        logcdf = log_complement(question.logsf[question.system.relevant, case])
        cancelling = (abs(copula.theta) - logcdf[logcdf > -np.inf].sum()) / np.log(10)
        digits = min(_SPARE_DIGITS + int(cancelling), _MOST_DIGITS)
        with localcontext(Context(prec=digits)):
            value, size = _decimal_sum(copula, question, case)
            if value < size.scaleb(_NOISY_DIGITS - digits):
                value = Decimal(0)
        if question.failed:
            result.logs[case] = np.log(float(value))
            result.error[case] = 0
        else:
            result.rates[case] = float(value)
            result.rate_error[case] = LOG_ROUNDING


def _decimal_sum(copula: Generated, question: Question, case: int) -> tuple[Decimal, Decimal]:
    """The value that is asked for, and the size of its terms."""
    system = question.system
    log_hazards = np.zeros(system.n) if question.log_hazards is None else question.log_hazards[:, case]
    links = [Decimal(system.links[i]) for i in system.relevant]
    rates = [Decimal(np.exp(log_hazards[i])) for i in system.relevant]
    generated = [copula.precise_generator(Decimal(question.logsf[i, case]).exp()) for i in system.relevant]

    @cache
    def series(total: Decimal) -> tuple[Decimal, Decimal]:
        """S_A from the sum of its φ(u_i), and ``1 / -φ'(S_A)``."""
        value = copula.precise_inverse(total)
        return value, value / copula.precise_generator(value)[1] if value else value

    survival = density = size = Decimal(0)
    for members, multiplicity in zip(*system.series_expansion, strict=True):
        chosen = np.flatnonzero(members)
        coefficient = int(multiplicity) * prod((links[i] for i in chosen), start=Decimal(1))
        value, slope = series(sum((generated[i][0] for i in chosen), Decimal(0)))
        term = coefficient * slope * sum((generated[i][1] * rates[i] for i in chosen), Decimal(0))
        survival += coefficient * value
        density += term
        size += abs(coefficient if question.failed else term)
    return (1 - survival, size) if question.failed else (density / survival, size)
