"""Integrals of a system's survival function S: its mean lifetime and its mean residual life."""

from dataclasses import replace

import numpy as np

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.in_time.log_survival import SystemLifetime
from mssig.lifetimes.margins import log_survivals
from mssig.lifetimes.quadrature import integrate_logs

__all__ = ["mean_life", "residual_life"]

_NEGLIGIBLE = 40.0  # in logarithms: a share of 4e-18 is lost in rounding
_NO_MASS = 1e-17  # the same, for the lower quantile at which a margin on the whole line is taken to start
_LEAST_SCALE = 1e-150  # of time, for a margin whose quartiles round to one number

# In the variable x of t = start + scale (e^x - 1):
_HORIZON = 230.0  # 1e100 time scales; much further out, scipy's heavy densities underflow
_LARGEST_LOG = 700  # of a time: floats end at exp(709)
_SEARCH_STEP = 2.0  # between the places where the integral may end
_FIRST_EDGES = (0, 2, 6, 20, 60, np.inf)  # panels that triple, since the integrand is smoother further out
_PROBES = (0.8, 0.9, 1.0)  # shares of the whole range at which a heavy tail's power is read

_SAME_POWER = 1e-9  # well above the rounding error of a slope between two probes
_FOR_A_SAMPLE = (8, 1e-4)  # degree and tolerance: the sampling error is larger, and each point is dear


def mean_life(lifetime: SystemLifetime) -> Measured:
    """``E(T) = S(a) (a + E(T - a | T > a))``, for a time a <= 0 before which no component fails.

    This counts any mass that the margins put on negative times. S(a) is below 1 if links can be down from the start.
    """
    earliest = [margin.ppf(_NO_MASS).item() for margin in lifetime.relevant_margins if margin.lowest < 0]
    start = np.array([min([0.0, *earliest])])
    working = np.exp(lifetime.at(start).logs[0])
    life = residual_life(lifetime, start)
    mean = working * (start[0] + life.values[0]) if working else 0.0
    return replace(life, values=np.array(mean), error=life.error[0])


def residual_life(lifetime: SystemLifetime, t: Array) -> Measured:
    """``E(T - t | T > t) = ∫ S(s) ds / S(t)``, over s > t. It is NaN where S(t) = 0."""
    distinct, place = np.unique(t, return_inverse=True)
    survival = lifetime.at(distinct)
    alive = survival.logs > -np.inf
    lives = np.full(len(distinct), np.nan)
    errors = np.zeros(len(distinct))
    if alive.any():
        logs = survival.logs[alive]
        integrals, errors[alive] = _log_integrals(lifetime, distinct[alive], logs, sampled=bool(survival.samples))
        lives[alive] = np.exp(integrals - logs)
    result = survival.conditional(lives[place], (errors + survival.error)[place])
    return result if result.samples else replace(result, method="adaptive quadrature")


def _log_integrals(lifetime: SystemLifetime, starts: Array, logs: Array, *, sampled: bool) -> tuple[Array, Array]:
    """The log of the integral of S from each start on, and its relative error. `logs` is log S at the starts.

    The pieces between successive starts are added up from the last. Each is taken in the variable x of
    ``t = start + scale (e^x - 1)``, in which a tail that falls like a power of t falls exponentially.
    """
    quartile_ranges = [float(margin.isf(0.25) - margin.isf(0.75)) for margin in lifetime.relevant_margins]
    scale = max(min(quartile_ranges), _LEAST_SCALE)
    end, is_complete = _end_of_integral(lifetime, starts[-1], logs[-1], scale)
    beyond = -np.inf
    if not is_complete:
        probes = starts[-1] + scale * np.expm1(end * np.array(_PROBES))
        beyond = _log_remainder(lifetime, probes, logs[-1], scale)
    if beyond == np.inf:
        return np.full(len(starts), np.inf), np.zeros(len(starts))

    evaluated = []  # rows: t, log S(t) and its relative error

    def integrand(case: Array, x: Array) -> Array:
        # S(t) dt = S(t) scale e^x dx
        times = starts[case] + scale * np.expm1(x)
        survival = lifetime.at(times, floor=logs[case] - _NEGLIGIBLE - x)
        evaluated.append(np.stack([times, survival.logs, np.nan_to_num(survival.error, posinf=0)]))
        return survival.logs + x + np.log(scale)

    lengths = np.append(np.log1p(np.diff(starts) / scale), end)
    edges = np.minimum(_FIRST_EDGES, lengths[:, None])
    if sampled:
        pieces, errors = integrate_logs(integrand, edges, *_FOR_A_SAMPLE)
    else:
        pieces, errors = integrate_logs(integrand, edges)
    pieces[-1] = np.logaddexp(pieces[-1], beyond)
    with np.errstate(all="ignore"):
        totals = _from_the_end(pieces)
        of_quadrature = _from_the_end(pieces + np.log(errors))
        of_integrand = _log_inherited_errors(np.hstack(evaluated), starts)
        return totals, np.exp(np.logaddexp(of_quadrature, of_integrand) - totals)


def _end_of_integral(lifetime: SystemLifetime, start: float, log_survival: float, scale: float) -> tuple[float, bool]:
    """The x at which the last piece ends, and whether all that lies beyond it is negligible."""
    margins = lifetime.relevant_margins
    upper_quartiles = [float(margin.isf(0.25)) for margin in margins]
    bulk = np.log1p(max(0, start, *upper_quartiles) / scale)
    ends = np.arange(1, min(bulk + _HORIZON, _LARGEST_LOG - np.log(scale)), _SEARCH_STEP)
    # The system fails no later than its last component, so S(t) e^x <= n max_i sf_i(t) e^x.
    log_bounds = log_survivals(margins, start + scale * np.expm1(ends)).max(axis=0) + ends + np.log(lifetime.law.n)
    matters = np.flatnonzero(log_bounds > log_survival - _NEGLIGIBLE)
    first_negligible = matters[-1] + 1 if len(matters) else 0
    if first_negligible == len(ends):
        return ends[-1], False
    return ends[first_negligible], True


def _log_remainder(lifetime: SystemLifetime, times: Array, log_at_start: float, scale: float) -> float:
    """The log of the integral past the last of three distant times, where a heavy tail is a power of t.

    If S falls like t^-p from t on, the integral is ``t S(t) / (p - 1)`` for p > 1, and infinite otherwise.
    """
    floor = log_at_start - _NEGLIGIBLE - np.log(times[-1] / scale)
    survival = lifetime.at(times, floor=floor)
    if not survival.samples:  # a sample says nothing so far out
        if survival.logs[-1] <= floor:
            return -np.inf
        earlier_power, power = -np.diff(survival.logs) / np.diff(np.log(times))
        if power < 1 + _SAME_POWER and power < earlier_power + _SAME_POWER:
            return np.inf
        if power > 1 + _SAME_POWER and abs(power - earlier_power) < _SAME_POWER:
            return float(survival.logs[-1] + np.log(times[-1] / (power - 1)))
    raise InputError(
        f"The system's lifetime has so heavy a tail that its mean, if it has one, is not settled by t = "
        f"{times[-1]:.0e}. Describe it by ms.survival_function instead."
    )


def _log_inherited_errors(evaluated: Array, starts: Array) -> Array:
    """The log of the integral of the error of S from each start on, as a sum over the points that were evaluated."""
    times, logs, relative_errors = evaluated[:, evaluated[0].argsort()]
    widths = np.gradient(times)
    return _from_the_end(logs + np.log(relative_errors * widths))[np.searchsorted(times, starts)]


def _from_the_end(logs: Array) -> Array:
    """The log of the sum of each term and all later ones."""
    return np.logaddexp.accumulate(logs[::-1])[::-1]
