"""A system's survival, failure and hazard rate, in logarithms so that they hold far into both tails."""

from collections import Counter

import numpy as np

from mssig.accuracy import EPSILON, LEAST_FLOAT, Measured
from mssig.diagrams.diagram import Array, Diagram
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.joined_margins import JoinedMargins
from mssig.lifetimes.copulas.linked_system import LOG_ROUNDING, UNDERFLOW, LinkedSystem, LogProbability, Question
from mssig.lifetimes.margins import Margin, MarginValues, log_complement, margin_values

__all__ = ["SystemLifetime"]

_BELOW_ROUNDING = -40.0  # the logarithm of a probability that 1 does not notice
_DEEP = 1e3  # -log S past which a hazard rate feels only the relative error of a margin's log survival

# A hazard rate that is a power of t - t0 near t0 has the limit 0 or inf there, unless the power is 0.
_JUST_AFTER_ZERO = 1e-200  # far below any time scale, and far above underflow
_LEVEL = 1e-3  # the relative change, as t - t0 doubles, within which the power counts as 0


class SystemLifetime:
    """The lifetime T of one system under margins and a copula. The copula chooses the route."""

    def __init__(self, law: JoinedMargins, diagram: Diagram, links: Array) -> None:
        self.law = law
        self.system = LinkedSystem(law.components, diagram, links)
        self._counts = Counter(law.margins[i] for i in self.system.relevant)
        # No copula changes the law of a single component.
        self.coupling = law.coupling if len(self.system.relevant) > 1 else Coupling()

    @property
    def relevant_margins(self) -> list[Margin]:
        """The distinct margins of the components that matter."""
        return list(self._counts)

    def at(
        self, t: Array, *, hazard: bool = False, failed: bool = False, floor: Array | float = -np.inf
    ) -> LogProbability:
        """The log probability of working, or of having `failed`, and the hazard rate if it is asked for.

        An absolute error of ``exp(floor)`` is allowed. The errors include those of the margins.
        """
        distinct = list(dict.fromkeys([*self._counts, *self.law.margins]))
        row_of = {margin: row for row, margin in enumerate(distinct)}
        rows = [row_of[margin] for margin in self.law.margins]
        margins = margin_values(distinct, t, hazard=hazard)
        log_hazards = margins.log_hazard[rows] if hazard else None
        question = Question(self.system, margins.logsf[rows], log_hazards, np.broadcast_to(floor, t.shape), failed)
        # Errors are found for each distinct margin that matters, and counted for each of its components.
        relevant = MarginValues(*(values[: len(self._counts)] for values in margins))
        counts = np.array(list(self._counts.values()), dtype=float)
        with np.errstate(all="ignore"):
            found = self.coupling.answer(question)
            found.logs = np.minimum(found.logs, 0)
            found.rates = np.maximum(found.rates, 0)
            inherited = found.gain * (counts @ _inherited_errors(relevant, found.logs, failed=failed))
            rounding = LOG_ROUNDING * (self.law.n * (1 - found.logs))
            found.error = np.where(found.logs > -np.inf, found.error + inherited + rounding, 0)
            # An error that is absolute moves no probability by more than itself.
            is_sure_to_work = (relevant.logsf == 0) & failed
            found.unresolved = counts @ (relevant.unresolved + relevant.logsf_error * is_sure_to_work)
            if hazard:
                found.rate_error += inherited / np.maximum(-found.logs / _DEEP, 1)
                found.rate_error += found.gain * _inherited_rate_error(relevant, counts, found, self.coupling)
        return found

    def survival(self, t: Array) -> Measured:
        """``Pr(T > t)``."""
        return self._chance(t, failed=False)

    def failure(self, t: Array) -> Measured:
        """``Pr(T <= t)``."""
        return self._chance(t, failed=True)

    def log_survival(self, t: Array) -> Measured:
        """``log Pr(T > t)``."""
        found = self.at(t)
        return Measured(found.logs, found.error, found.method, found.samples)

    def hazard(self, t: Array) -> Measured:
        """The density of T over its survival function; NaN where the system has surely failed."""
        found = self.at(t, hazard=True)
        alive = found.logs > -np.inf
        # Where a density is infinite and a probability 0, as at the start of a Weibull law, take the limit.
        unsettled = np.isnan(found.rates)
        if not self.coupling.smooth_at_start:
            unsettled |= np.isin(t, [margin.lowest for margin in self.relevant_margins])
        unsettled &= alive
        if unsettled.any():
            later = np.maximum(np.nextafter(t[unsettled], np.inf), _JUST_AFTER_ZERO)
            near = self.at(later, hazard=True)
            further = self.at(2 * later - t[unsettled], hazard=True)
            falls = near.rates > (1 + _LEVEL) * further.rates
            rises = near.rates < (1 - _LEVEL) * further.rates
            found.rates[unsettled] = np.select([falls, rises], [np.inf, 0], default=near.rates)
            # A rate that still changes by d as the time doubles may have d for each of some 1000 doublings to go.
            with np.errstate(all="ignore"):
                drift = np.nan_to_num(abs(further.rates / near.rates - 1)) / _LEVEL
            found.rate_error[unsettled] = near.rate_error + drift
            found.rule = further.rule or near.rule or found.rule
        return found.conditional(np.where(alive, found.rates, np.nan), found.rate_error)

    def _chance(self, t: Array, *, failed: bool) -> Measured:
        result = _probability(self.at(t, failed=failed, floor=UNDERFLOW))
        is_likely = result.values > 0.5
        if result.samples and is_likely.any():  # the draws must go to the rare event, or its share looks too certain
            rest = _probability(self.at(t[is_likely], failed=not failed, floor=_BELOW_ROUNDING))
            result.values[is_likely] = 1 - rest.values
            result.error[is_likely] = rest.error + EPSILON
        return result


def _probability(found: LogProbability) -> Measured:
    values = np.exp(found.logs)
    with np.errstate(over="ignore"):
        spread = found.error if found.samples else np.expm1(found.error)
    errors = np.where(values > 0, values * np.minimum(spread, 1 / LEAST_FLOAT**0.9) + LEAST_FLOAT, 0)
    return Measured(values, np.minimum(errors + found.unresolved, 1), found.method, found.samples)


def _inherited_errors(margins: MarginValues, logs: Array, *, failed: bool) -> Array:
    """The relative error that each margin passes on to the system's probability P, whose logarithm is given.

    A component whose like probability p is off by the share ε moves P by the share ε min(1, p / P) at most.
    """
    log_chances, errors = _failure_side(margins) if failed else (margins.logsf, margins.logsf_error)
    shares = np.exp(np.minimum(log_chances + errors - logs, 0))
    return np.where(shares > 0, errors * shares, 0)


def _inherited_rate_error(margins: MarginValues, counts: Array, found: LogProbability, coupling: Coupling) -> Array:
    """That which the hazard rate inherits from the margins' rates, and from their small probabilities of failure."""
    # Each component's density, relative to the system's.
    log_shares = margins.log_hazard + (margins.logsf + margins.logsf_error - found.logs) - np.log(found.rates)
    shares = np.exp(np.minimum(log_shares, 0))
    of_rates = np.where(shares > 0, margins.log_hazard_error * shares, 0)
    logcdf, errors = _failure_side(margins)
    errors = errors - LOG_ROUNDING * np.where(logcdf > -np.inf, logcdf, 0)
    if coupling.independent:  # then F_i moves the system's density by at most F_i times the sum of all densities
        all_densities = np.logaddexp.reduce(log_shares + np.log(counts)[:, None], axis=0)
        errors = errors * np.exp(np.minimum(logcdf + all_densities, 0))
    of_logarithm = EPSILON * abs(np.log(found.rates))
    unresolved = np.where(found.unresolved > 0, found.unresolved * np.exp(-found.logs), 0)
    return counts @ (of_rates + np.nan_to_num(errors)) + np.nan_to_num(of_logarithm, posinf=0) + unresolved


def _failure_side(margins: MarginValues) -> tuple[Array, Array]:
    """The margins' log probability of failure, and its error."""
    logcdf = log_complement(margins.logsf)
    return logcdf, np.where(logcdf > -np.inf, margins.logsf_error * np.exp(margins.logsf) / np.exp(logcdf), 0)
