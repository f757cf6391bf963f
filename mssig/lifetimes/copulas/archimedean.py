"""Archimedean copulas ``C(u) = ψ(φ(u_1) + ... + φ(u_n))``.

With positive dependence ψ is the Laplace transform of a frailty V, given which the components are independent
with survival probabilities ``exp(-V φ(u))``. The methods take and give logarithms, since φ spans any range.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import lgamma, log, sqrt

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.coupling import DEPTH, Coupling, Mixture, alternate
from mssig.lifetimes.margins import log_complement
from mssig.lifetimes.quadrature import integrate_logs

__all__ = ["Archimedean", "Clayton", "Frank", "Gumbel"]


class Archimedean(Coupling, ABC):
    """The part that the families share."""

    theta: float

    @abstractmethod
    def phi(self, log_u: Array) -> Array:
        """The generator."""

    @abstractmethod
    def psi(self, log_s: Array) -> Array:
        """Its inverse."""

    @abstractmethod
    def slope(self, log_u: Array) -> Array:
        """``-φ'(u)``."""

    @abstractmethod
    def frailty(self, least: float, most: float, step: float, depth: float) -> tuple[Array, Array, Array]:
        """Nodes log V, their log weights and their checks, for functions that vary for log V in this range."""

    def mixture(self, logsf: Array, depth: float = DEPTH) -> Mixture | None:
        if self.theta < 0:
            return None
        inner = np.clip(logsf[(logsf < 0) & (logsf > -np.inf)], -depth, -1e-250)
        with np.errstate(all="ignore"):
            low, high = self.phi(np.array([inner.max(initial=-1), inner.min(initial=-1)]))
            # The number of failures among n components changes over a range of 1 / sqrt(n) in log V.
            step = min(0.2, 0.8 / sqrt(len(logsf)))
            nodes, log_weights, checks = self.frailty(-high - log(len(logsf)), log(depth) - low, step, depth)

        def given(logs: Array) -> tuple[Array, Array]:
            with np.errstate(all="ignore"):
                conditional = -np.exp(self.phi(logs)[..., None] + nodes)
                return conditional, conditional + nodes + self.slope(logs)[..., None]

        return Mixture(log_weights, checks, given)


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
        x, widths, checks = _grid(lambda x: x / step, max(first, bend - log(10 + DEPTH / shape)), last)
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

        x, widths, checks = _grid(index, spread * (mode - log(depth + 5)), max(most, spread * mode + 1))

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
        x, widths, checks = _grid(lambda x: x / step + 10 * np.arcsinh(2 * (x - log(middle))), 0.5, last)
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


def _grid(index: Callable[[Array], Array], first: float, last: float) -> tuple[Array, Array, Array]:
    """The trapezoidal rule on the points at which an increasing analytic function is a whole number."""
    start, stop = index(np.array([first, last]))
    limits.check("tensor_entries", 100 * (stop - start), "The integral over the frailty needs {} numbers", None)
    targets = np.arange(np.ceil(start), stop)
    low, high = np.full(len(targets), first), np.full(len(targets), last)
    for _ in range(100):
        x = (low + high) / 2
        below = index(x) < targets
        low, high = np.where(below, x, low), np.where(below, high, x)
    return x, 1e-100 / index(x + 1e-100j).imag, alternate(targets)  # the derivative, by a complex step
