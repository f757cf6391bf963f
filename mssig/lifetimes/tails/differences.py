"""A hazard rate as the derivative of the cumulative hazard H = -log S, where there is no density or it cancels."""

from collections.abc import Callable

import numpy as np

from mssig.accuracy import EPSILON
from mssig.diagrams.diagram import Array
from mssig.lifetimes.tails.side import Side

__all__ = ["hazard_by_differences"]

# The weights of a first derivative on seven evenly spaced points: of order 6, and of order 4 (Fornberg, 1988).
_CENTRAL = np.array([[-1, 9, -45, 0, 45, -9, 1], [0, 5, -40, 0, 40, -5, 0]]) / 60
_FORWARD = np.array([[-147, 360, -450, 400, -225, 72, -10], [-125, 240, -180, 80, -15, 0, 0]]) / 60

# Long steps suit a smooth or a noisy function, and short ones a narrow law or a kink. The least error decides.
_STEPS = 2.0 ** -np.arange(3, 25, 3)
_POINT_ROUNDING = 2 * EPSILON  # relative, of each point, times the sum of the weights
_BARELY_RESOLVED = 0.1


def hazard_by_differences(logsf: Callable[[Array], tuple[Array, Array]], side: Side, x: Array) -> tuple[Array, Array]:
    """The rates at points of one side, and their relative errors. `logsf` gives log S and its error."""

    def cumulative_hazards(points: Array) -> tuple[Array, Array]:
        logs, errors = logsf(points.ravel())
        return -logs.reshape(points.shape), errors.reshape(points.shape)

    # r = H (d log H / dv) / (dx / dv), in which a power of the distance is a straight line. Axes: node, step, point.
    hazards, errors = cumulative_hazards(side.moved(x, np.arange(-3, 4)[:, None, None] * _STEPS[:, None]))
    slopes, slope_errors = _derivative(_CENTRAL, np.log(hazards / hazards[3]), errors / hazards)
    factor = hazards[3] / (_STEPS[:, None] * side.distance(x))
    rates = side.sign * slopes * factor
    rate_errors = slope_errors * factor + abs(rates) * errors[3] / hazards[3]
    steps = _STEPS[:, None] * side.distance(x)
    rate_errors += _of_rounded_points(rates, x, steps)

    if not side.upper:  # At the start H has few digits or none, and only steps forward find any.
        forward = abs(side.median - side.quartile) * _STEPS[:, None] * np.ones(len(x))
        slopes, slope_errors = _derivative(_FORWARD, *cumulative_hazards(x + np.arange(7)[:, None, None] * forward))
        slopes /= forward
        slope_errors = slope_errors / forward + _of_rounded_points(slopes, x, forward)
        # A rate that is a power of the time still changes at the shortest step. It may go on to 0, or to infinity.
        change = slopes[-1] - slopes[-2]
        is_unsettled = abs(change) > slope_errors[-1] + slope_errors[-2]
        slope_errors[-1, is_unsettled] += np.where(change > 0, np.inf, abs(slopes[-1]))[is_unsettled]
        slope_errors[:, is_unsettled] = np.maximum(slope_errors, slope_errors[-1])[:, is_unsettled]
        rates = np.vstack([rates, slopes])
        rate_errors = np.vstack([rate_errors, slope_errors])
        steps = np.vstack([steps, forward])

    rate_errors[~np.isfinite(rates + rate_errors)] = np.inf
    rate_errors = _beside_shorter_steps(rates, rate_errors, steps)
    best = rate_errors.argmin(axis=0), np.arange(len(x))
    # A rate that cannot be told from 0 is given as its error, so that a relative error can say so.
    rate = np.where(rate_errors[best] < np.inf, np.maximum(rates[best], rate_errors[best]), np.nan)
    return rate, np.where(rate == 0, 0, rate_errors[best] / rate)


def _beside_shorter_steps(rates: Array, errors: Array, steps: Array) -> Array:
    """The errors, raised where a shorter step contradicts a rate: across kinks, two orders can agree by chance."""
    # Axes: step, other step, point.
    gaps = abs(rates[:, None] - rates)
    contradicted = (steps < steps[:, None]) & (gaps > errors[:, None] + errors)
    return np.maximum(errors, np.where(contradicted, gaps + errors, 0).max(axis=1))


def _of_rounded_points(rates: Array, x: Array, steps: Array) -> Array:
    """The error that the rounding of the points causes. A step that floats barely resolve says nothing."""
    shares = _POINT_ROUNDING * abs(x) / steps
    return np.where(shares < _BARELY_RESOLVED, abs(rates) * shares, np.inf)


def _derivative(weights: Array, values: Array, errors: Array) -> tuple[Array, Array]:
    """The difference quotient for a unit step, and its error: of truncation, and inherited from the values."""
    fine, rough = np.tensordot(weights, values, 1)
    return fine, 2 * abs(fine - rough) + np.tensordot(abs(weights[0]), errors, 1)
