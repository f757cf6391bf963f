"""Integrals of a system's survival function: its mean lifetime and its mean residual life."""

from dataclasses import replace

import numpy as np

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.in_time.log_survival import Tail
from mssig.lifetimes.margins import log_survivals
from mssig.lifetimes.quadrature import integrate_logs

__all__ = ["mean_life", "residual_life"]

_NEGLIGIBLE = 40.0  # in logarithms
_HORIZON = 230.0  # log of a multiple of the time scale; much further out, scipy's heavy densities underflow


def mean_life(tail: Tail) -> Measured:
    """``E(T)``, counting any mass that the margins put on negative times."""
    margins = {tail.law.margins[i] for i in tail.relevant}
    start = np.array([min([0.0, *(margin.ppf(1e-17).item() for margin in margins if margin.lowest < 0)])])
    working, life = np.exp(tail.at(start)[0][0]), residual_life(tail, start)  # links may be down from the start
    return replace(life, values=np.array(working * (start + life.values)[0] if working else 0.0), error=life.error[0])


def residual_life(tail: Tail, t: Array) -> Measured:
    """``E(T - t | T > t)``: the integrals between successive times, added up from the last."""
    distinct, place = np.unique(t, return_inverse=True)
    logs, _, own_errors = tail.at(distinct)
    lives, errors = np.full(len(distinct), np.nan), np.zeros(len(distinct))
    if (alive := logs > -np.inf).any():
        integrals, errors[alive] = _log_integrals(tail, distinct[alive], logs[alive])
        lives[alive] = np.exp(integrals - logs[alive])
    result = tail.conditional(lives[place], (errors + own_errors)[place])
    return result if result.samples else replace(result, method="adaptive quadrature")


def _log_integrals(tail: Tail, starts: Array, logs: Array) -> tuple[Array, Array]:
    """The log of the integral from each start on, in the variable x of ``start + scale (e^x - 1)``."""
    margins = list({tail.law.margins[i] for i in tail.relevant})
    scale = max(min(float(margin.isf(0.25) - margin.isf(0.75)) for margin in margins), 1e-150)
    # The system fails no later than its last component, which bounds where the integral can end.
    reach = np.log1p(max(0, starts[-1], *(float(margin.isf(0.25)) for margin in margins)) / scale)
    ends = np.arange(1, min(reach + _HORIZON, 700 - np.log(scale)), 2.0)
    bounds = log_survivals(margins, starts[-1] + scale * np.expm1(ends)).max(axis=0) + ends + np.log(tail.law.n)
    matters = np.flatnonzero(bounds > logs[-1] - _NEGLIGIBLE)
    last = matters[-1] + 1 if len(matters) else 0
    end, beyond = ends[min(last, len(ends) - 1)], -np.inf
    if last == len(ends):
        beyond = _log_remainder(tail, starts[-1] + scale * np.expm1(end * np.array([0.8, 0.9, 1])), logs[-1], scale)
    if beyond == np.inf:
        return np.full(len(starts), np.inf), np.zeros(len(starts))
    seen = []

    def integrand(case: Array, x: Array) -> Array:
        times = starts[case] + scale * np.expm1(x)
        values, _, errors = tail.at(times, floor=logs[case] - _NEGLIGIBLE - x)
        seen.append(np.stack([times, values, np.nan_to_num(errors, posinf=0)]))
        return values + x + np.log(scale)

    lengths = np.append(np.log1p(np.diff(starts) / scale), end)
    edges = np.minimum([0, 2, 6, 20, 60, np.inf], lengths[:, None])
    pieces, errors = integrate_logs(integrand, edges, 8, 1e-4) if tail.samples else integrate_logs(integrand, edges)
    pieces[-1] = np.logaddexp(pieces[-1], beyond)
    with np.errstate(all="ignore"):
        totals = _from_the_end(pieces)
        # The integrand's own errors, added up over the points at which it was evaluated.
        times, values, slips = (points := np.hstack(seen))[:, points[0].argsort()]
        inherited = _from_the_end(values + np.log(slips * np.gradient(times)))[np.searchsorted(times, starts)]
        return totals, np.exp(np.logaddexp(_from_the_end(pieces + np.log(errors)), inherited) - totals)


def _log_remainder(tail: Tail, times: Array, start: float, scale: float) -> float:
    """The log of the integral past the last of three distant times, where a heavy tail is a power of t."""
    floor = start - _NEGLIGIBLE - np.log(times[-1] / scale)
    logs = tail.at(times, floor=floor)[0]
    if not tail.samples:
        if logs[-1] <= floor:
            return -np.inf
        before, power = -np.diff(logs) / np.diff(np.log(times))
        if power < 1 + 1e-9 and power < before + 1e-9:
            return np.inf
        if power > 1 + 1e-9 and abs(power - before) < 1e-9:
            return float(logs[-1] + np.log(times[-1] / (power - 1)))
    raise InputError(
        f"The system's lifetime has so heavy a tail that its mean, if it has one, is not settled by t = "
        f"{times[-1]:.0e}. Describe it by ms.survival_function instead."
    )


def _from_the_end(logs: Array) -> Array:
    return np.logaddexp.accumulate(logs[::-1])[::-1]
