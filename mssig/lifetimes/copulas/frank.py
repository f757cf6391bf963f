"""The Frank copula."""

from math import log

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.archimedean import Archimedean, trapezoidal_rule
from mssig.lifetimes.copulas.mixture import DEPTH
from mssig.lifetimes.margins import log_complement

__all__ = ["Frank"]


class Frank(Archimedean):
    """``φ(u) = -log((1 - e^(-θu)) / (1 - e^-θ))``. The frailty has the logarithmic distribution on 1, 2, ..."""

    def __init__(self, theta: float, n: int) -> None:
        if theta < 0 and n > 2:
            raise InputError(f"The Frank copula of {n} components needs a parameter of at least 0, not {theta}.")
        if abs(theta) > 300:
            raise InputError(f"The parameter of the Frank copula must be at most 300 in size, not {theta}.")
        self.theta, self.independent = theta, theta == 0

    def phi(self, log_u: Array) -> Array:
        share = self._rise(log_u) - self._rise(np.zeros(1))
        rest = self._rise(log_complement(log_u)) - self.theta * np.exp(log_u) - self._rise(np.zeros(1))
        return np.log(-np.where(share < -1, share, log_complement(np.minimum(rest, 0))))

    def psi(self, log_s: Array) -> Array:
        s = np.exp(log_s)
        size = self._rise(np.zeros(1)) - s
        inner = -np.logaddexp(0, size) if self.theta < 0 else log_complement(np.minimum(size, -0.5))
        if self.theta > 0:
            inner = np.where(size < -0.5, inner, np.log(-np.expm1(-s) + np.exp(-self.theta - s)))
        return np.minimum(np.where(size < -DEPTH, size, np.log(abs(inner))) - log(abs(self.theta)), 0)

    def slope(self, log_u: Array) -> Array:
        return log(abs(self.theta)) - self.theta * np.exp(log_u) - self._rise(log_u)

    def frailty(self, least: float, most: float, step: float, depth: float) -> tuple[Array, Array, Array]:
        from scipy.special import log_ndtr

        # A smooth window splits the sum: its first terms stay as they are, and the rest is an integral.
        middle, blur, decay = 14, 1.5, -float(self._rise(np.zeros(1))[0])
        whole = np.arange(1.0, 2 * middle)
        last = max(log(DEPTH / decay), 1)
        x, widths, checks = trapezoidal_rule(lambda x: x / step + 10 * np.arcsinh(2 * (x - log(middle))), 0.5, last)
        terms = (
            log_ndtr((middle - whole) / blur) - np.log(whole),
            log_ndtr((np.exp(x) - middle) / blur) + np.log(widths),
        )
        nodes = np.append(np.log(whole), x)
        log_weights = np.concatenate(terms) - decay * np.exp(nodes) - log(self.theta)
        return nodes, log_weights, np.append(np.ones(len(whole)), checks)[None]

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        if self.theta < 0:
            first, second = Frank(-self.theta, n).draw(size, n, rng)
            return np.stack([first, log_complement(second)])
        # The logarithmic distribution is a mixture of geometric ones.
        frailty = np.floor(1 - rng.exponential(size=size) / log_complement(-self.theta * (1 - rng.random(size))))
        with np.errstate(all="ignore"):
            return self.psi(np.log(rng.exponential(size=(n, size)) / frailty))

    def _rise(self, log_u: Array) -> Array:
        """``|1 - e^(-θu)|``."""
        scaled = log_u + log(abs(self.theta))
        size = np.exp(scaled)
        return np.where(scaled < -DEPTH, scaled, log_complement(-size) + (self.theta < 0) * size)
