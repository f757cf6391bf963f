"""The integral of a function that falls towards infinity, from each of some times on, however heavy its tail is."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from mssig.accuracy import EPSILON
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.linked_system import LogProbability
from mssig.lifetimes.quadrature import integrate_logs

__all__ = ["Falling"]

_NEGLIGIBLE = 40.0  # in logarithms: a share of 4e-18 is lost in rounding
_PAST_FLOOR = 2.0  # and the factor by which a rule over three factors can neglect more than its floor

# In the variable x of t = start + scale (e^x - 1):
_HORIZONS = (230.0, 680.0)  # 1e100 time scales, and if the tail is not settled by then, nearly all that floats hold
_LARGEST_LOG = 690  # of a time: floats end at exp(709)
_SEARCH_STEP = 2.0  # between the places where the integral may end
_SEARCHED_FIRST = 4  # of them, which is all that a light tail needs
_FIRST_EDGES = (0, 2, 6, 20, 60, np.inf)  # panels that triple, since the integrand is smoother further out
_MOST_KINKS = 32  # that are made edges; any more are left to the quadrature to find
_PROBES = (0.8, 0.9, 1.0)  # shares of the whole range at which a heavy tail's power is read

_SAME_POWER = 1e-9  # well above the rounding error of a slope between two probes
_FURTHER_DRIFT = 100  # times its last change: as far as a power that still changes is taken to go
_SETTLED = 1e-12  # an error of the remainder, relative to the integral's scale, that needs no further horizon
_LARGEST_DOUBT = 0.1  # the relative error of a remainder past which it is refused

_ROUNDINGS = 4  # of a time, whose effect is not refined away
_ALL_PANELS = 2000  # that are split in one round, which bounds the work on a noisy function
_LEAST_PANELS = 16  # of those, for each start
_FOR_A_SAMPLE = (8, 1e-4, 8)  # degree, tolerance and panels: the sampling error is larger, and each point is dear


@dataclass(frozen=True)
class Falling:
    """A function S, such as a survival function.

    Attributes
    ----------
    at
        Takes times and a floor, as `SystemLifetime.at` does, to log S and its error.
    log_bound
        A falling upper bound on log S, which is cheap.
    scale, bulk
        The shortest span over which S changes much, and a time past which only its tail is left.
    kinks
        Ascending times at which S may not be smooth.
    degree, tolerance
        That of the quadrature's panels, and the relative error that it aims at.
    depth
        In logarithms: a value may neglect so small a share of the integral.
    """

    at: Callable[[Array, Array], LogProbability]
    log_bound: Callable[[Array], Array]
    scale: float
    bulk: float
    kinks: Array
    degree: int
    tolerance: float
    depth: float

    def log_integrals(self, starts: Array, logs: Array, noise: Array, *, sampled: bool) -> tuple[Array, Array]:
        """The log of the integral from each ascending start on, and its relative error.

        `logs` is log S at the starts, and `noise` its error, beyond which no refinement helps.
        The pieces between successive starts are added up from the last. Each is taken in the variable x of
        ``t = start + scale (e^x - 1)``, in which a tail that falls like a power of t falls exponentially.
        """
        end, beyond, doubt = self._end_and_remainder(starts[-1], logs[-1])
        if beyond == np.inf:
            return np.full(len(starts), np.inf), np.zeros(len(starts))
        evaluated = [np.empty((3, 0))]  # rows: the case, x, and the log of the integrand's absolute error

        def integrand(case: Array, x: Array) -> Array:
            # S(t) dt = S(t) scale e^x dx
            times = starts[case] + self.scale * np.expm1(x)
            floor = logs[case] - self.depth - x
            found = self.at(times, floor)
            log_errors = found.logs + np.log(np.nan_to_num(found.error, posinf=0))
            log_stretch = x + np.log(self.scale)
            evaluated.append(np.stack([case, x, np.logaddexp(log_errors, floor + _PAST_FLOOR) + log_stretch]))
            return found.logs + log_stretch

        lengths = np.append(np.log1p(np.diff(starts) / self.scale), end)
        kinks = self.kinks if len(self.kinks) <= _MOST_KINKS else self.kinks[:0]
        at_kinks = np.log1p(np.maximum(kinks - starts[:, None], 0) / self.scale)
        edges = np.sort(np.hstack([np.tile(_FIRST_EDGES, (len(starts), 1)), at_kinks]))
        edges = np.minimum(edges, lengths[:, None])
        if sampled:
            pieces, errors = integrate_logs(integrand, edges, *_FOR_A_SAMPLE)
        else:
            tolerance = self.tolerance + noise + self._noise_of_times(starts)
            most_panels = max(_ALL_PANELS // len(starts), _LEAST_PANELS)
            pieces, errors = integrate_logs(integrand, edges, self.degree, tolerance, most_panels)
        with np.errstate(all="ignore"):
            totals = np.logaddexp(_from_the_end(pieces), beyond)
            of_quadrature = np.logaddexp(_from_the_end(pieces + np.log(errors)), beyond + np.log(doubt))
            of_integrand = _from_the_end(_log_inherited_errors(np.hstack(evaluated), len(starts)))
            return totals, np.nan_to_num(np.exp(np.logaddexp(of_quadrature, of_integrand) - totals))

    def _noise_of_times(self, starts: Array) -> Array:
        """The rounding of each start, relative to the span in which S may fall to 0."""
        next_kinks = np.append(self.kinks, np.inf)[np.searchsorted(self.kinks, starts, side="right")]
        spans = np.minimum(next_kinks - starts, self.scale + abs(starts - self.bulk))
        return _ROUNDINGS * EPSILON * abs(starts) / spans

    def _end_and_remainder(self, start: float, log_at_start: float) -> tuple[float, float, float]:
        """The x at which the last piece ends, the log of the integral past it, and the relative error of that."""
        bulk = np.log1p(max(0, start, self.bulk) / self.scale)
        for horizon in _HORIZONS:
            # A law as skewed as gamma(0.001) has its quartiles a hundred powers of ten before its mean.
            reach = max(bulk, -np.log(self.scale)) + horizon
            ends = np.arange(1, min(reach, _LARGEST_LOG - max(np.log(self.scale), 0)), _SEARCH_STEP)
            for searched in (ends[: int(bulk / _SEARCH_STEP) + _SEARCHED_FIRST], ends):
                log_bounds = self.log_bound(start + self.scale * np.expm1(searched)) - log_at_start
                # A bound that has fallen below every float stays negligible, however long the range is.
                matters = np.flatnonzero(log_bounds + searched > -_NEGLIGIBLE)
                first_negligible = matters[-1] + 1 if len(matters) else 0
                is_final = searched is ends or log_bounds[-1] + ends[-1] < -_NEGLIGIBLE
                if is_final and first_negligible < len(searched):
                    return searched[first_negligible], -np.inf, 0
            times = start + self.scale * np.expm1(ends[-1] * np.array(_PROBES))
            beyond, doubt = self._log_remainder(times, log_at_start)
            is_settled = doubt == 0 or beyond + np.log(doubt / _SETTLED) < log_at_start + np.log(self.scale) + bulk
            if is_settled or (horizon == _HORIZONS[-1] and doubt < _LARGEST_DOUBT):
                return ends[-1], beyond, doubt
        raise InputError(
            f"The system's lifetime has so heavy a tail that its mean, if it has one, is not settled by t = "
            f"{times[-1]:.0e}. Describe it by ms.survival_function instead."
        )

    def _log_remainder(self, times: Array, log_at_start: float) -> tuple[float, float]:
        """The log of the integral past the last of three distant times, and its relative error.

        If S falls like t^-p from t on, the integral is ``t S(t) / (p - 1)`` for p > 1, and infinite otherwise.
        """
        floor = log_at_start - _NEGLIGIBLE - np.log(times[-1] / self.scale)
        found = self.at(times, np.full(len(times), floor - _NEGLIGIBLE))
        if found.logs[-1] <= floor:
            return -np.inf, 0
        spans = np.diff(np.log(times))
        earlier_power, power = -np.diff(found.logs) / spans
        change = power - earlier_power
        if power + _FURTHER_DRIFT * max(change - _SAME_POWER, 0) < 1 + _SAME_POWER:
            return np.inf, 0
        if power < 1 + _SAME_POWER:
            return 0, np.inf
        # The remainder lies within some 1 / (p - 1) of log t, over which the power changes at about the same pace.
        drift = abs(change) * (2 + 2 / (spans[-1] * (power - 1))) + 2 * found.error.max() / spans[-1]
        return float(found.logs[-1] + np.log(times[-1] / (power - 1))), float(drift / (power - 1) + found.error[-1])


def _log_inherited_errors(evaluated: Array, pieces: int) -> Array:
    """The log of the integral of the error over each piece, by the trapezoidal rule on the points that were used."""
    case, x, log_errors = evaluated[:, np.lexsort(evaluated[1::-1])]
    widths = np.where(np.diff(case) == 0, np.diff(x), 0)
    totals = np.full(pieces, -np.inf)
    np.logaddexp.at(totals, case[1:].astype(int), np.logaddexp(log_errors[:-1], log_errors[1:]) + np.log(widths / 2))
    return totals


def _from_the_end(logs: Array) -> Array:
    """The log of the sum of each term and all later ones."""
    return np.logaddexp.accumulate(logs[::-1])[::-1]
