"""Integrals of a system's survival function S: its mean lifetime and its mean residual life."""

from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev

from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.linked_system import LogProbability
from mssig.lifetimes.in_time.log_survival import SystemLifetime
from mssig.lifetimes.in_time.outward_integral import Falling
from mssig.lifetimes.margins import log_complement, log_survivals
from mssig.lifetimes.quadrature import chebyshev_rule

__all__ = ["mean_life", "residual_life"]

_LEAST_SCALE = 1e-150  # of time, for a margin whose quartiles round to one number
# Degree, tolerance and depth, for one factor, two, and more. At full depth a point takes 100,000 nodes of three.
_QUADRATURES = ((32, 1e-13, 40.0), (16, 1e-8, 40.0), (16, 1e-7, 20.0))
_UNKNOWN = 0.01  # the relative error at which a mean is refused

# Where -log S is large, S(s) / S(t) has lost digits that the hazard rate still has.
_DEEP = -1e3
_WINDOW = 45.0  # mean lives at the present rate, after which 3e-20 survive
_RATE_DEGREE = 12  # over the window the rate changes by a few per cent at most
_DECAY_DEGREE = 64  # resolves exp(-45 x) on [0, 1]
_WINDOW_ROUNDING = 200 * EPSILON
_LONGER_LIVED = 1e4  # times the mean life, which is allowed for those that outlast the window


def mean_life(lifetime: SystemLifetime) -> Measured:
    """``E(T) = ∫ S(t) dt over t > 0, less ∫ Pr(T <= t) dt over t < 0``.

    The second term counts any mass that the margins put on negative times. A system whose links are down has T = 0.
    """
    zero = np.zeros(1)
    at_zero = lifetime.at(zero)
    mean = error = 0.0
    if np.exp(at_zero.logs[0]) > 0:
        mean, error = _integral(_survival_function(lifetime), at_zero.logs, at_zero)
    if any(margin.lowest < 0 for margin in lifetime.relevant_margins):
        negative, negative_error = _integral(_before_zero(lifetime), zero, at_zero)
        if mean == negative == np.inf:
            raise InputError("The system's lifetime has no mean: both of its tails are too heavy.")
        mean -= negative
        error += negative_error
    method = at_zero.method if at_zero.samples else "adaptive quadrature"
    return Measured(np.array(mean), error, method, at_zero.samples)


def residual_life(lifetime: SystemLifetime, t: Array) -> Measured:
    """``E(T - t | T > t) = ∫ S(s) ds / S(t)``, over s > t. It is NaN where S(t) = 0."""
    distinct, place = np.unique(t, return_inverse=True)
    survival = lifetime.at(distinct)
    lives = np.full(len(distinct), np.nan)
    errors = np.full(len(distinct), np.inf)
    alive = survival.logs > -np.inf
    deep = alive & (survival.logs < _DEEP)
    if deep.any():
        lives[deep], errors[deep] = _from_hazard_rate(lifetime, distinct[deep])
    rest = alive & ~(errors < survival.error)
    if rest.any():
        logs = survival.logs[rest]
        integrals, of_integrals = _survival_function(lifetime).log_integrals(
            distinct[rest], logs, survival.error[rest], sampled=bool(survival.samples)
        )
        with np.errstate(all="ignore"):
            lives[rest] = np.exp(integrals - logs)
            of_times = EPSILON * distinct[rest] / lives[rest]  # each point of the quadrature is rounded
        errors[rest] = of_integrals + survival.error[rest] + of_times
    result = survival.conditional(lives[place], errors[place])
    return result if result.samples else replace(result, method="adaptive quadrature")


def _integral(function: Falling, log_size: Array, at_zero: LogProbability) -> tuple[float, float]:
    """The integral from 0 on, and its absolute error."""
    logs, errors = function.log_integrals(np.zeros(1), log_size, np.zeros(1), sampled=bool(at_zero.samples))
    with np.errstate(over="ignore"):
        value = float(np.exp(logs[0]))
    if value == np.inf:
        return value, 0.0
    error = value * errors[0] + EPSILON * (value + function.scale * np.exp(log_size[0]))
    if error > _UNKNOWN * (value + function.scale) and not at_zero.samples:
        raise InputError(
            "The mean lifetime, if there is one, depends on a tail that the distributions do not resolve. "
            "Give a distribution of your own the method _pdf or _sf."
        )
    return value, error


def _survival_function(lifetime: SystemLifetime) -> Falling:
    margins = lifetime.relevant_margins

    def log_bound(t: Array) -> Array:
        # The system fails no later than its last component.
        return log_survivals(margins, t).max(axis=0) + np.log(lifetime.law.n)

    quartiles = np.array([margin.quartiles[::2] for margin in margins])
    scale = max(np.diff(quartiles).min(), _LEAST_SCALE)
    ends = np.unique([[margin.lowest, margin.highest] for margin in margins])
    quadrature = _QUADRATURES[np.clip(lifetime.coupling.factors, 1, 3) - 1]
    return Falling(lambda t, floor: lifetime.at(t, floor=floor), log_bound, scale, quartiles.max(), ends, *quadrature)


def _before_zero(lifetime: SystemLifetime) -> Falling:
    """A function of u = -t whose integral is the mean of the negative part of T."""
    margins = lifetime.relevant_margins
    forwards = _survival_function(lifetime)

    def failed_by(u: Array, floor: Array) -> LogProbability:
        return lifetime.at(-u, failed=True, floor=floor)

    def moment(u: Array, floor: Array) -> LogProbability:
        # With links, Pr(T <= t) would be a small difference from the chance that they are down. u f(-u) is not.
        found = lifetime.at(-u, hazard=True)
        with np.errstate(all="ignore"):
            logs = np.nan_to_num(
                found.logs + np.log(found.rates) + np.log(u), nan=-np.inf, neginf=-np.inf, posinf=-np.inf
            )
        return replace(found, logs=logs, error=found.error + found.rate_error)

    def log_bound(u: Array) -> Array:
        # It fails no earlier than its first component. The factor 1000 covers u f / F, until F underflows.
        return log_complement(log_survivals(margins, -u)).max(axis=0) + np.log(1000 * lifetime.law.n)

    bulk = -min(margin.quartiles[0] for margin in margins)
    kinks = -forwards.kinks[::-1]
    has_links = (lifetime.system.links < 1).any()
    return replace(forwards, at=moment if has_links else failed_by, log_bound=log_bound, bulk=bulk, kinks=kinks)


def _from_hazard_rate(lifetime: SystemLifetime, t: Array) -> tuple[Array, Array]:
    """``∫ exp(-∫ r) ds`` over a short window after each time, and its relative error."""
    decay = chebyshev_rule(_DECAY_DEGREE)
    with np.errstate(all="ignore"):
        windows = np.nan_to_num(_WINDOW / lifetime.at(t, hazard=True).rates, posinf=0)
        # Axes: time, node.
        points = t[:, None] + windows[:, None] * chebyshev_rule(_RATE_DEGREE).nodes
        found = lifetime.at(points.ravel(), hazard=True)
        rates = found.rates.reshape(points.shape)

        def life(rates: Array) -> tuple[Array, Array]:
            coefficients = chebyshev_rule(rates.shape[1] - 1).coefficients @ rates.T
            surviving = np.exp(
                -windows[:, None] * (chebyshev.chebval(2 * decay.nodes - 1, coefficients) @ decay.integral.T)
            )
            return windows * (surviving @ decay.integral[-1]), surviving[:, -1]

        fine, left_over = life(rates)
        rough, _ = life(rates[:, ::2])
        errors = abs(rough / fine - 1) + _LONGER_LIVED * left_over + _WINDOW_ROUNDING
        errors += 2 * found.rate_error.reshape(points.shape).max(axis=1)
    return fine, np.where(np.isnan(errors), np.inf, errors)
