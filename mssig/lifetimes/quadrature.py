"""Adaptive quadrature on Chebyshev panels."""

from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from mssig.diagrams.diagram import Array

__all__ = ["chebyshev_rule", "integrate_logs"]

_ROUNDS, _MOST_PANELS = 60, 2000


@cache
def chebyshev_rule(degree: int) -> tuple[Array, Array, Array, Array]:
    """Nodes on [0, 1], ends included, and the matrices that take the values there to three things.

    These are the interpolant's Chebyshev coefficients, its derivative at the nodes, and its integral from 0 to
    each node.
    """
    nodes = -np.cos(np.pi * np.arange(degree + 1) / degree)
    coefficients = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    derivative = chebyshev.chebval(nodes, chebyshev.chebder(coefficients, scl=2)).T
    integral = chebyshev.chebval(nodes, chebyshev.chebint(coefficients, lbnd=-1, scl=0.5)).T
    return (nodes + 1) / 2, coefficients, derivative, integral


def integrate_logs(
    integrand: Callable[[Array, Array], Array], edges: Array, degree: int = 32, tolerance: float = 1e-13
) -> tuple[Array, Array]:
    """The logarithms of several integrals, and their relative errors.

    ``integrand(case, x)`` gives the logarithm of that case's function. Each row of `edges` holds the ascending
    ends of one case's first panels. The nodes include the ends, so a monotone function can hide nothing.
    """
    nodes, fine, rough = chebyshev_rule(degree)[0], chebyshev_rule(degree)[3][-1], chebyshev_rule(degree // 2)[3][-1]
    count = len(edges)
    case, low, high = np.repeat(np.arange(count), edges.shape[1] - 1), edges[:, :-1].ravel(), edges[:, 1:].ravel()
    case, low, high = case[low < high], low[low < high], high[low < high]
    totals, errors = np.full(count, -np.inf), np.full(count, -np.inf)
    for remaining in reversed(range(_ROUNDS)):
        if not len(case):
            break
        points = low[:, None] + (high - low)[:, None] * nodes
        with np.errstate(all="ignore"):
            logs = integrand(np.repeat(case, len(nodes)), points.ravel()).reshape(points.shape)
            peak = np.maximum(logs.max(axis=1), -1e300)
            values, scale = np.exp(logs - peak[:, None]), peak + np.log(high - low)
            parts, slips = np.log(values @ fine) + scale, np.log(abs(values @ fine - values[:, ::2] @ rough)) + scale
            sums = totals.copy()
            np.logaddexp.at(sums, case, parts)
            # A large logarithm carries its own rounding error, which no refinement removes.
            split = slips > sums[case] + np.log(tolerance + 1e-15 * abs(sums[case]))
            split &= (np.bincount(case[split], minlength=count)[case] < _MOST_PANELS) & (remaining > 0)
            np.logaddexp.at(totals, case[~split], parts[~split])
            np.logaddexp.at(errors, case[~split], slips[~split])
        middle = (low + high)[split] / 2
        case, low, high = np.tile(case[split], 2), np.append(low[split], middle), np.append(middle, high[split])
    with np.errstate(invalid="ignore"):
        return totals, np.where(totals > -np.inf, np.exp(errors - totals) + 1e-15 * (1 + abs(totals)), 0)
