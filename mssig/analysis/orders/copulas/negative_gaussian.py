"""A lifetime under the Gaussian copula with one negative correlation ρ, by integrals over one imaginary factor.

A component works while its normal variable is below x. With ``X_i = √(1 - ρ) ε_i + √ρ Z`` and ``b = √(-ρ / (1 - ρ))``,
given sets of j and n - j components work and have failed with the probability

    ∫ φ(z) Φ(c + i b z)^j Φ(-c - i b z)^(n - j) dz,    c = x / √(1 - ρ).

That holds for ρ > -1/(n - 1) (Steck and Owen, 1962). On the line through its saddle point the integrand hardly
cancels, so each probability has its relative accuracy, and so has a sum of them.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, comb, log, sqrt

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, Measured
from mssig.analysis.orders.on_grid import Lifetime
from mssig.diagrams.diagram import Array
from mssig.lifetimes.working_sets import blocks
from mssig.signatures.mixed import Signature, tail

__all__ = ["LifetimeUnderNegativeGaussian"]

_METHOD = "trapezoidal rule on an imaginary factor"
_STEP = 0.6  # the integrand is no narrower than a unit bell, on which the rule errs by exp(-2 π² / step²) = 2e-24
_DEPTH = 45.0  # the rule ends where the integrand is surely below exp(-45) of its peak
_UNDERFLOW = -750.0  # exp of anything less is 0
_BISECTIONS = 50  # for the saddle point, which need not be met exactly
_OF_ERFCX = 1e-13  # the relative error of scipy's, for complex arguments
_NODE_COST = 10**5  # operations charged for a node, which takes four complex functions
_BLOCK = 2**16  # complex numbers in one array: 1 MB


class LifetimeUnderNegativeGaussian(Lifetime):
    """With unit exponential margins, so that ``Φ(x) = exp(-t)``."""

    def __init__(self, signature: Signature, correlation: Fraction) -> None:
        self._signature = signature
        self._rho = correlation

    def survival(self, t: Array) -> Measured:
        return self._probability(tail(self._signature), t)

    def failure(self, t: Array) -> Measured:
        return self._probability([1 - share for share in tail(self._signature)], t)

    def density(self, survival: Measured, t: Array) -> Measured:
        # One of the n fails at t, as the k-th with the weight s_k. Given that, the others have c = x √(1 - ρ), b² = -ρ.
        inside = (t > 0) & (t < np.inf)
        values, error = np.full((2, len(t)), np.nan)
        c = _quantiles(t[inside]) * sqrt(1 - self._rho)
        rate = len(self._signature) * np.exp(-t[inside])
        values[inside], error[inside] = rate * _mean_over_failures(self._signature, c, -self._rho)
        return Measured(values, error, _METHOD)

    def _probability(self, by_failures: Sequence[Fraction], t: Array) -> Measured:
        inside = (t > 0) & (t < np.inf)
        values = np.where(t > 0, float(by_failures[-1]), float(by_failures[0]))
        error = np.zeros(len(t))
        c = _quantiles(t[inside]) / sqrt(1 - self._rho)
        values[inside], error[inside] = _mean_over_failures(by_failures, c, -self._rho / (1 - self._rho))
        return Measured(np.minimum(values, 1), error, _METHOD)


def _quantiles(t: Array) -> Array:
    from scipy.special import ndtri_exp

    return ndtri_exp(-t)


def _mean_over_failures(weights: Sequence[Fraction], c: Array, b_squared: Fraction) -> Array:
    """``sum_k weights[k] Pr(exactly k of n have failed)``, for k = 0..n. Rows: the value at each c, its error."""
    n = len(weights) - 1
    # |Φ(w + i b z)| <= Φ(w) exp(b² z² / 2), so the integrand falls at least like exp(-decay z² / 2).
    decay = float(1 - n * b_squared)
    nodes = ceil(sqrt(2 * _DEPTH / decay) / _STEP)
    log_weights = {k: log(w.numerator * comb(n, k)) - log(w.denominator) for k, w in enumerate(weights) if w}
    work = _NODE_COST * nodes * len(log_weights) * len(c)
    limits.check("operations", work, "So near its least correlation, this Gaussian copula takes {} operations", None)
    z = _STEP * np.arange(nodes)
    b = sqrt(b_squared)
    total = np.zeros((2, len(c)))
    for failed, log_weight in log_weights.items():
        working = n - failed
        shifts = _saddle_points(working, failed, c, b, decay)
        peaks = _log_integrand(working, failed, c, b, -1j * shifts).real + log_weight
        cases = np.flatnonzero(peaks > _UNDERFLOW)
        for block in blocks(len(cases), nodes, _BLOCK):
            some = cases[block]
            points = z - 1j * shifts[some, None]  # axes: case, node
            terms = np.exp(_log_integrand(working, failed, c[some, None], b, points) + log_weight)
            terms[:, 1:] *= 2  # the nodes at -z have the conjugate values
            rounding = n * _OF_ERFCX + 4 * EPSILON * (abs(points) ** 2 + n * abs(c[some, None] + 1j * b * points) ** 2)
            total[:, some] += terms.real.sum(axis=1), (abs(terms) * rounding).sum(axis=1)
    return total * _STEP / sqrt(2 * np.pi)


def _saddle_points(working: int, failed: int, c: Array, b: float, decay: float) -> Array:
    """The y at which the integrand is least along z = -i y. The slope of its logarithm rises at least by `decay`."""
    from scipy.special import erfcx

    def slope(y: Array) -> Array:
        w = (c + b * y) / sqrt(2)
        return y + b * sqrt(2 / np.pi) * (working / erfcx(-w) - failed / erfcx(w))

    high = abs(slope(np.zeros(len(c)))) / decay
    low = -high
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        is_beyond = slope(middle) > 0
        low, high = np.where(is_beyond, low, middle), np.where(is_beyond, middle, high)
    return (low + high) / 2


def _log_integrand(working: int, failed: int, c: Array, b: float, z: Array) -> Array:
    """``log(exp(-z² / 2) Φ(w)^working Φ(-w)^failed)`` for ``w = c + i b z``, on any branch."""
    from scipy.special import erfcx

    w = c + 1j * b * z
    is_left = w.real < 0
    left = np.where(is_left, w, -w)
    of_left = np.log(erfcx(-left / sqrt(2)) / 2) - left**2 / 2
    # log(1 - Φ(left)), where |Φ(left)| may be beyond the floats.
    size = np.maximum(of_left.real, 0)
    of_right = size + np.log(np.exp(-size) - np.exp(of_left - size))
    both = np.where(is_left, working * of_left + failed * of_right, working * of_right + failed * of_left)
    return both - z**2 / 2
