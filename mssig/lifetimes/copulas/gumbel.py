"""The Gumbel copula."""

from math import log

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.archimedean import Archimedean, trapezoidal_rule
from mssig.lifetimes.quadrature import integrate_logs

__all__ = ["Gumbel"]


class Gumbel(Archimedean):
    """``φ(u) = (-log u)^θ``. The frailty is positive stable, of index 1/θ."""

    def __init__(self, theta: float, n: int) -> None:
        if theta < 1:
            raise InputError(f"The Gumbel copula needs a parameter of at least 1, not {theta}.")
        self.theta, self.independent = theta, theta == 1

    def phi(self, log_u: Array) -> Array:
        return self.theta * np.log(-log_u)

    def psi(self, log_s: Array) -> Array:
        return -np.exp(log_s / self.theta)

    def slope(self, log_u: Array) -> Array:
        return log(self.theta) + (self.theta - 1) * np.log(-log_u) - log_u

    def frailty(self, least: float, most: float, step: float, depth: float) -> tuple[Array, Array, Array]:
        spread = self.theta - 1
        mode = float(self._kanter(np.array(-40.0)))

        def index(x: Array) -> Array:  # denser at the mode, and denser still in the steep left tail
            return x / step + 6 * np.arcsinh(x / spread - mode) - 4 * np.exp((mode - x / spread) / 2)

        x, widths, checks = trapezoidal_rule(index, spread * (mode - log(depth + 5)), max(most, spread * mode + 1))

        def integrand(case: Array, logit: Array) -> Array:
            excess = self._kanter(logit) - x[case] / spread
            return excess - np.exp(excess) - np.logaddexp(0, logit) - np.logaddexp(0, -logit)

        edges = np.linspace(-40, np.maximum(x / self.theta, 0) + 40, 9, axis=1)
        log_weights = integrate_logs(integrand, edges)[0] + np.log(widths / spread)
        # Past the last node every component has failed, so one more node can carry the rest of the mass.
        rest, rough_rest = np.maximum(1 - np.exp(log_weights) @ np.vstack([np.ones(len(x)), checks]).T, 1e-300)
        return np.append(x, x[-1] + 1), np.append(log_weights, log(rest)), np.append(checks, rough_rest / rest)[None]

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        frailty = (self.theta - 1) * (self._kanter(rng.logistic(size=size)) - np.log(rng.exponential(size=size)))
        return self.psi(np.log(rng.exponential(size=(n, size))) - frailty)

    def _kanter(self, logit: Array) -> Array:
        """log A at the uniform with this logit, where ``V = (A / E)^(θ - 1)`` for an exponential E."""
        alpha, beta = 1 / self.theta, (self.theta - 1) / self.theta
        angle, rest = np.pi / (1 + np.exp(-logit)), np.pi / (1 + np.exp(logit))
        whole, small = np.sin(np.minimum(angle, rest)), np.sin(beta * angle)
        # sin(α angle) / sin(angle) - 1, without cancellation when α is near 1
        excess = -2 * np.sin(beta * angle / 2) ** 2 - small * np.cos(angle) / whole
        return np.log1p(excess) * alpha / beta + np.log(small / whole)
