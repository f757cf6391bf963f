"""The signature of one system with independent lifetimes: an integral over time of one sweep of its diagram.

The system outlives failure number k if, at the time t of that failure, the n - k others form a path set A:

    Pr(K > k) = ∫ sum_{|A| = n-k} φ(A) prod_{j in A} (1 - F_j(t)) d prod_{i not in A} F_i(t).

With a² = 0, the integrand is the coefficient of ``a x^k`` when component i has the weight ``1 - F_i(t)`` on its
working branch, and ``x (F_i(t) + a f_i(t))`` on its failed one.
"""

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram
from mssig.lifetimes.failure_orders.time_grid import GridValues

__all__ = ["sweep_cost", "swept_masses"]

_PROBABILITY, _DENSITY = 0, 1  # the powers of a
_BLOCK = 2**16  # numbers for each power of a in one layer, so that a layer takes 1 MB
_NEARLY_SURE = 0.999  # a tail above it has lost three digits of its complement
_BYTES_PER_COEFFICIENT = 80  # a float for each power of a, in five arrays


def sweep_cost(diagram: Diagram) -> int:
    """The operations at each point of the grid: three products for each node and power of x."""
    return 3 * diagram.size * (len(diagram.layers) + 1)


def swept_masses(diagram: Diagram, rows: list[int], grid: GridValues) -> Array:
    """``Pr(K = k)`` over (k = 1..n, rule), when layer i reads the component ``rows[i]``."""
    n = len(rows)
    points = grid.failed.shape[-1]
    limits.check_memory(_BYTES_PER_COEFFICIENT * diagram.width * n * points, "The sweep over time")
    tail = _integral(diagram, rows, grid, TRUE, n)
    tail[0] = 1
    masses = tail[:-1] - tail[1:]
    # Early masses may be tiny, and their digits are then in Pr(K <= k): the same integral over the cut sets.
    early = int((tail[1:, 0] > _NEARLY_SURE).sum())
    if early:
        masses[:early] = np.diff(_integral(diagram, rows, grid, FALSE, early), axis=0)
    return masses


def _integral(diagram: Diagram, rows: list[int], grid: GridValues, target: int, most: int) -> Array:
    """The probability that the system is in the state `target` after k failures, over (k = 0..most, rule).

    There is no failure number 0, so that entry is 0.
    """
    total = np.zeros((most + 1, len(grid.factor_weights)))
    for _, piece in grid.pieces(diagram.width * most, _BLOCK):
        total += piece.total(_integrand(diagram, rows, piece, target, most))
    return total


def _integrand(diagram: Diagram, rows: list[int], grid: GridValues, target: int, most: int) -> Array:
    """The coefficient of ``a x^k``, over (k = 0..most, node of the factor, panel, point)."""
    # Axes: node of the diagram, power of a, power of x, node of the factor, panel, point.
    values = np.zeros((2, 2, 1, *grid.failed.shape[1:]))
    values[target, _PROBABILITY] = 1
    for (low, high), i in zip(reversed(diagram.layers), reversed(rows), strict=True):
        # above = (1 - F_i) values[high] + x (F_i + a f_i) values[low]
        above = np.zeros((len(low), 2, values.shape[2] + 1, *values.shape[3:]))
        np.multiply(values[high], grid.working[i], out=above[:, :, :-1])
        if_failed = values[low]
        above[:, _DENSITY, 1:] += if_failed[:, _PROBABILITY] * grid.density[i]
        if_failed *= grid.failed[i]
        above[:, :, 1:] += if_failed
        values = above[:, :, : most + 1]
    return values[diagram.root, _DENSITY]
