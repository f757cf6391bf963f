"""The Clayton copula."""

from math import lgamma, log, sqrt

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.archimedean import Archimedean, trapezoidal_rule
from mssig.lifetimes.copulas.mixture import DEPTH
from mssig.lifetimes.margins import log_complement

__all__ = ["Clayton"]


class Clayton(Archimedean):
    """``φ(u) = (u^-θ - 1) / θ``. The frailty is a gamma variable of mean 1."""

    def __init__(self, theta: float, n: int) -> None:
        if theta < -1 / max(n - 1, 1):
            least = "-1" if n < 3 else f"-1/{n - 1}"
            raise InputError(
                f"The Clayton copula of {n} components needs a parameter of at least {least}, not {theta}."
            )
        self.theta, self.independent = theta, theta == 0

    def phi(self, log_u: Array) -> Array:
        power = -self.theta * log_u
        return np.maximum(power, 0) + log_complement(-abs(power)) - log(abs(self.theta))

    def psi(self, log_s: Array) -> Array:
        scaled = log_s + log(abs(self.theta))
        return -(np.logaddexp(0, scaled) if self.theta > 0 else log_complement(np.minimum(scaled, 0))) / self.theta

    def slope(self, log_u: Array) -> Array:
        return -(1 + self.theta) * log_u

    def frailty(self, least: float, most: float, step: float, depth: float) -> tuple[Array, Array, Array]:
        shape = 1 / self.theta
        step, width = 1 / sqrt(step**-2 + 2 * shape), sqrt(2 * depth / shape)
        first, last = -depth / shape - width, min(width, log(2 + 2 * depth / shape) + 1)
        # Below the bend the integrand is nearly constant, and the nodes spread out exponentially.
        bend = min(least, 0) - 2
        x, widths, checks = trapezoidal_rule(lambda x: x / step, max(first, bend - log(10 + DEPTH / shape)), last)
        x, widths = x - np.exp(bend - x), widths * (1 + np.exp(bend - x))
        log_weights = shape * (x - np.expm1(x)) + np.log(widths)
        total = shape + lgamma(shape) - shape * log(shape) if shape < 100 else np.logaddexp.reduce(log_weights)
        return x, log_weights - total, checks

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        # Given the earlier ones, each component multiplies 1 + θ sum φ by a power of a uniform.
        with np.errstate(all="ignore"):
            growth = (
                self.theta * rng.exponential(size=(n, size)) / np.maximum(1 + self.theta * np.arange(n), 0)[:, None]
            )
            before = np.vstack([np.zeros(size), growth[:-1].cumsum(axis=0)])
            return self.psi(before + np.maximum(growth, 0) + log_complement(-abs(growth)) - log(abs(self.theta)))
