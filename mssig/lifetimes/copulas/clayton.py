"""The Clayton copula ``C(u) = max(sum u_i^-θ - n + 1, 0)^(-1/θ)`` (Clayton, 1978)."""

from decimal import Decimal
from math import exp, lgamma, log, sqrt

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.archimedean import Archimedean, trapezoidal_rule
from mssig.lifetimes.copulas.mixture import DEPTH
from mssig.lifetimes.margins import log_complement

__all__ = ["Clayton"]

_LARGE_SHAPE = 100  # from here on, a + log Γ(a) - a log a loses two digits or more to cancellation


class Clayton(Archimedean):
    """``φ(u) = (u^-θ - 1) / θ``. The frailty is a gamma variable of mean 1 and shape 1/θ."""

    def __init__(self, theta: float, n: int) -> None:
        if theta < -1 / max(n - 1, 1):
            least = "-1" if n < 3 else f"-1/{n - 1}"
            raise InputError(
                f"The Clayton copula of {n} components needs a parameter of at least {least}, not {theta}."
            )
        self.theta = theta
        self.independent = theta == 0

    def phi(self, log_u: Array) -> Array:
        # log |e^x - 1| = max(x, 0) + log(1 - e^-|x|)
        x = -self.theta * log_u
        return np.maximum(x, 0) + log_complement(-abs(x)) - log(abs(self.theta))

    def psi(self, log_s: Array) -> Array:
        # ψ(s) = max(1 + θ s, 0)^(-1/θ)
        scaled = log_s + log(abs(self.theta))
        if self.theta > 0:
            return -np.logaddexp(0, scaled) / self.theta
        return -log_complement(np.minimum(scaled, 0)) / self.theta

    def elasticity(self, log_u: Array) -> Array:
        return -self.theta * log_u

    def series(self, logsf: Array) -> tuple[Array, Array]:
        # With the least u_i as u, C = u (1 + rest)^(-1/θ), where rest = sum over the others of u^θ (u_j^-θ - 1).
        # So C is exactly u if the others are 1, and the elasticities are shares of one sum.
        least = logsf.min(axis=1, keepdims=True)
        is_least = np.arange(logsf.shape[1])[:, None] == logsf.argmin(axis=1, keepdims=True)
        log_ratios = self.theta * (least - logsf)
        if self.theta > 0:  # each form has factors that do not overflow
            terms = np.exp(log_ratios) * -np.expm1(self.theta * logsf)
        else:
            terms = np.exp(self.theta * least) * np.expm1(-self.theta * logsf)
        others = np.where(is_least | (logsf == 0), 0, terms)
        log_sums = np.log1p(np.maximum(others.sum(axis=1, keepdims=True), -1))
        logs = np.where(least > -np.inf, least - log_sums / self.theta, -np.inf)
        return logs[:, 0], log_ratios - log_sums

    def precise_generator(self, u: Decimal) -> tuple[Decimal, Decimal]:
        theta = Decimal(self.theta)
        power = (-theta * u.ln()).exp()
        return (power - 1) / theta, power

    def precise_inverse(self, s: Decimal) -> Decimal:
        theta = Decimal(self.theta)
        return (-max(1 + theta * s, Decimal(0)).ln() / theta).exp()

    def frailty(self, least: float, most: float, step: float, depth: float) -> tuple[Array, Array, Array]:
        # With the shape a, x = log V has the density exp(a (x - e^x + 1)) / (e^a Γ(a) a^-a).
        # Near its mode 0 that is a bell of variance 1 / a, which the step must resolve too.
        shape = 1 / self.theta
        step = 1 / sqrt(step**-2 + 4 * shape)
        # The ends are where it has fallen by exp(-depth): to the left like exp(a x), to the right like exp(-a e^x).
        bell = sqrt(2 * depth / shape)
        first = -depth / shape - bell
        last = min(bell, log(2 + 2 * depth / shape) + 1)
        # Below the bend the integrand is nearly constant, and the nodes x = y - exp(bend - y) spread out.
        # They pass -DEPTH / a within a few units of y. The narrower the bell, the less the bend may move it.
        bend = min(least, 0) - 2 - log(max(shape, 1)) / 2
        last += exp(bend - last)
        first = max(first, bend - log(10 + DEPTH / shape))
        y, widths, checks = trapezoidal_rule(lambda y: y / step, first, last)
        stretch = np.exp(bend - y)
        x = y - stretch
        log_weights = shape * (x - np.expm1(x)) + np.log(widths * (1 + stretch))
        if shape < _LARGE_SHAPE:
            log_total = shape + lgamma(shape) - shape * log(shape)
        else:
            log_total = np.logaddexp.reduce(log_weights)
        return x, log_weights - log_total, checks

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        # Given the k earlier ones, a component multiplies 1 + θ sum φ by exp(θ E / (1 + k θ)), for an exponential E.
        # Its own φ is the increase, over θ. This holds for negative θ too. Axes: component, draw.
        with np.errstate(all="ignore"):
            divisors = np.maximum(1 + self.theta * np.arange(n), 0)[:, None]
            growth = self.theta * rng.exponential(size=(n, size)) / divisors
            before = np.vstack([np.zeros(size), growth[:-1].cumsum(axis=0)])
            log_increase = before + np.maximum(growth, 0) + log_complement(-abs(growth))
            return self.psi(log_increase - log(abs(self.theta)))
