"""A stiff chain of failures at a late time, by Talbot's contour integral, whose cost does not grow with the time.

    exp(G t) x = ∮ e^z (z - G t)^-1 x dz / 2πi

The generator G is triangular, so each solve is one pass over the working sets, from the largest down.
"""

from typing import Any

import numpy as np

from mssig.accuracy import EPSILON
from mssig.diagrams.diagram import Array
from mssig.progress import Progress

__all__ = ["Contour"]

# z(θ) = N (a θ cot(b θ) - c + i d θ), with the constants of Trefethen, Weideman and Schmelzer (2006), Talbot
# quadratures and rational approximations. The error falls like 3.89^-N, and rounding grows like 1.19^N.
_A, _B, _C, _D = 0.5017, 0.6407, 0.6122, 0.2645
_NODES = (48, 40)  # for the result, and for its error. A simple pole needs 28; n equal rates make one of order n.
_ROUNDING = 20 * EPSILON  # of each term, whose exponent is near 10


class Contour:
    """The chain that starts in the last set. `jumps` is a sparse matrix over (to, from), and `sizes` counts members."""

    def __init__(self, jumps: Any, exits: Array, sizes: Array) -> None:
        self.exits = exits
        by_size = [np.flatnonzero(sizes == size) for size in np.unique(sizes)[::-1]]
        self.stages = [(sets, jumps[sets]) for sets in by_size[1:]]

    def means(self, rewards: Array, t: Array) -> tuple[Array, Array]:
        """The expectation of each row of rewards at each time, and its absolute error."""
        values, errors = np.empty((2, len(rewards), len(t)))
        with Progress("Following the chain", len(t)) as progress:
            for i, time in enumerate(t):
                fine, rough = (self._terms(rewards, time, nodes) for nodes in _NODES)
                values[:, i] = fine.imag.sum(axis=1)
                errors[:, i] = abs(values[:, i] - rough.imag.sum(axis=1)) + _ROUNDING * abs(fine).sum(axis=1)
                progress.advance()
        return values, errors

    def _terms(self, rewards: Array, time: float, nodes: int) -> Array:
        """Those of the midpoint rule on the upper half of the contour, over (reward, node)."""
        theta = np.pi * np.arange(1, nodes, 2) / nodes
        z = nodes * (_A * theta / np.tan(_B * theta) - _C + 1j * _D * theta)
        slope = _A / np.tan(_B * theta) - _A * _B * theta / np.sin(_B * theta) ** 2 + 1j * _D
        # (z + exit(A) t) y(A) = x(A) + t sum_B rate(B -> A) y(B). Axes: set, node.
        solution = np.zeros((len(self.exits), len(z)), dtype=complex)
        solution[-1] = 1 / (z + self.exits[-1] * time)
        for sets, arrivals in self.stages:
            solution[sets] = time * (arrivals @ solution) / (z + self.exits[sets, None] * time)
        return 2 * np.exp(z) * slope * (rewards @ solution)
