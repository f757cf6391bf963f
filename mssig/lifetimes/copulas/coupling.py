"""What every copula answers."""

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.lifetimes.copulas.mixture import DEPTH, Mixture, unchanged

__all__ = ["Coupling"]


class Coupling:
    """A copula. This base class is independence."""

    exchangeable = independent = True
    factors = 1

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        """The logarithms of uniforms with this copula, over (component, draw)."""
        return -rng.exponential(size=(n, size))

    def mixture(self, logsf: Array, depth: float = DEPTH) -> Mixture | None:
        """A rule for margins in the range of `logsf`, over (component, case), which neglects ``exp(-depth)``."""
        return Mixture(np.zeros(1), np.ones((0, 1)), unchanged)
