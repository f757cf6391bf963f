"""Adaptive quadrature on Chebyshev panels, for many integrals at once and in logarithms."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from mssig.diagrams.diagram import Array

__all__ = ["LEAST_LOG", "ChebyshevRule", "chebyshev_rule", "integrate_logs", "log_complement"]

#: Stands for log 0 where the largest term is factored out of a sum, since -inf - (-inf) is NaN.
LEAST_LOG = -1e300

_ROUNDS = 60  # a float has 53 bits, so a panel cannot be halved much more often
_MOST_PANELS = 2000  # that one integral splits in a round: it bounds the work on a noisy integrand
_LAST_COEFFICIENTS = 4
_LOG_ROUNDING = 1e-15  # a logarithm L is known to a few units in its last place: to about this times |L|


class ChebyshevRule(NamedTuple):
    """Nodes on [0, 1], ends included, and matrices that act on a function's values there.

    The matrices give the interpolant's Chebyshev coefficients, its derivative at the nodes, and its integral from 0
    to each node.
    """

    nodes: Array
    coefficients: Array
    derivative: Array
    integral: Array


@cache
def chebyshev_rule(degree: int) -> ChebyshevRule:
    """The rule on the nodes ``(1 - cos(π k / degree)) / 2``, for k = 0..degree."""
    nodes = -np.cos(np.pi * np.arange(degree + 1) / degree)
    coefficients = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    # `scl` carries the derivative and the integral from [-1, 1] to [0, 1].
    derivative = chebyshev.chebval(nodes, chebyshev.chebder(coefficients, scl=2)).T
    integral = chebyshev.chebval(nodes, chebyshev.chebint(coefficients, lbnd=-1, scl=0.5)).T
    return ChebyshevRule((nodes + 1) / 2, coefficients, derivative, integral)


def integrate_logs(
    integrand: Callable[[Array, Array], Array],
    edges: Array,
    degree: int = 32,
    tolerance: Array | float = 1e-13,
    most_panels: int = _MOST_PANELS,
) -> tuple[Array, Array]:
    """The logarithms of several integrals, and their relative errors.

    ``integrand(case, x)`` gives the logarithm of that case's function. Each row of `edges` holds the ascending
    ends of one case's first panels. A panel is halved until the rules of Clenshaw and Curtis (1960) of the full and
    of half the `degree` agree on it, to `tolerance` times the whole integral. The nodes include the ends, so a
    monotone function can hide nothing. An integral that would split `most_panels` in one round is left as it is.

    Notes
    -----
    scipy's `quad` and `quad_vec` are as accurate on ordinary integrands. But they take no logarithms, so an integral
    below 1e-308 is lost, and they ask for one point at a time, where a call here sweeps a whole diagram. The mean
    life of the bridge takes 15 times as long with `quad`. `tanhsinh` has neither fault, but needs scipy 1.15.
    """
    count = len(edges)
    # The panels that are still open: the integral that each belongs to, and its ends.
    case = np.repeat(np.arange(count), edges.shape[1] - 1)
    low, high = edges[:, :-1].ravel(), edges[:, 1:].ravel()
    has_length = low < high
    case, low, high = case[has_length], low[has_length], high[has_length]

    # The logarithms of sums over the panels that are settled.
    totals = np.full(count, -np.inf)
    errors = np.full(count, -np.inf)
    for rounds_left in reversed(range(_ROUNDS)):
        if not len(case):
            break
        with np.errstate(all="ignore"):
            parts, part_errors = _on_panels(integrand, case, low, high, degree)
            estimates = totals.copy()
            np.logaddexp.at(estimates, case, parts)
            # A large logarithm carries its own rounding error, which no refinement removes.
            attainable = np.broadcast_to(tolerance, count)[case] + _LOG_ROUNDING * abs(estimates[case])
            too_rough = part_errors > estimates[case] + np.log(attainable)
            affordable = np.bincount(case[too_rough], minlength=count)[case] < most_panels
            split = too_rough & affordable & (rounds_left > 0)
            np.logaddexp.at(totals, case[~split], parts[~split])
            np.logaddexp.at(errors, case[~split], part_errors[~split])
        middle = (low + high)[split] / 2
        case = np.tile(case[split], 2)
        low = np.append(low[split], middle)
        high = np.append(middle, high[split])

    with np.errstate(invalid="ignore"):
        relative_errors = np.exp(errors - totals) + _LOG_ROUNDING * (1 + abs(totals))
    return totals, np.where(totals > -np.inf, relative_errors, 0)


def log_complement(logs: Array) -> Array:
    """``log(1 - p)`` from ``log(p)``. Each of the two forms keeps the digits on its side of p = 1/2."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(logs > -np.log(2), np.log(-np.expm1(logs)), np.log1p(-np.exp(logs)))


def _on_panels(
    integrand: Callable[[Array, Array], Array], case: Array, low: Array, high: Array, degree: int
) -> tuple[Array, Array]:
    """The logarithms of each panel's integral, and of its distance from the rule on every other node."""
    rule = chebyshev_rule(degree)
    # Axes: panel, node.
    points = low[:, None] + (high - low)[:, None] * rule.nodes
    logs = integrand(np.repeat(case, degree + 1), points.ravel()).reshape(points.shape)
    peak = np.maximum(logs.max(axis=1), LEAST_LOG)
    values = np.exp(logs - peak[:, None])
    fine = values @ rule.integral[-1]
    rough = values[:, ::2] @ chebyshev_rule(degree // 2).integral[-1]
    # At a kink the two rules can agree by chance, but the last coefficients cannot all be small.
    unresolved = abs(values @ rule.coefficients[-_LAST_COEFFICIENTS:].T).max(axis=1) / _LAST_COEFFICIENTS
    log_scale = peak + np.log(high - low)
    return np.log(fine) + log_scale, np.log(np.maximum(abs(fine - rough), unresolved)) + log_scale
