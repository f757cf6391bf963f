"""The Frank copula ``C(u) = -log(1 + prod (e^(-θ u_i) - 1) / (e^-θ - 1)^(n - 1)) / θ`` (Frank, 1979)."""

from decimal import Decimal
from math import log

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.archimedean import Archimedean, trapezoidal_rule
from mssig.lifetimes.copulas.mixture import DEPTH
from mssig.lifetimes.margins import log_complement

__all__ = ["Frank"]

_LARGEST = 300  # parameter: the frailty reaches e^θ, whose square is then still a float

# The window Φ((k - middle) / blur) hands the sum over k to an integral. By Poisson's summation formula the two differ
# by about exp(-2 π² blur²) = 5e-20. At k = 1 the window is Φ(-8.7) = 2e-18, and at 2 middle it is as near to 1.
_MIDDLE = 14
_BLUR = 1.5
_FIRST_NODE = 0.5  # log k at which the integral starts; the window is 1e-16 there
_NODES_AT_WINDOW = 10  # brings the spacing there to 0.56 in k, about a third of the blur


class Frank(Archimedean):
    """``φ(u) = -log(r(u) / r(1))``, where ``r(u) = |1 - e^(-θu)|``.

    The frailty has the logarithmic distribution: ``Pr(V = k) = r(1)^k / (k θ)``, for k = 1, 2, ...
    """

    def __init__(self, theta: float, n: int) -> None:
        if theta < 0 and n > 2:
            raise InputError(f"The Frank copula of {n} components needs a parameter of at least 0, not {theta}.")
        if abs(theta) > _LARGEST:
            raise InputError(f"The parameter of the Frank copula must be at most {_LARGEST} in size, not {theta}.")
        self.theta = theta
        self.independent = theta == 0

    def phi(self, log_u: Array) -> Array:
        log_whole = self._log_r(np.zeros(1))
        log_share = self._log_r(log_u) - log_whole
        # A share near 1 has its digits in the rest, 1 - r(u) / r(1) = e^(-θu) r(1 - u) / r(1).
        log_rest = self._log_r(log_complement(log_u)) - self.theta * np.exp(log_u) - log_whole
        log_share = np.where(log_share < -1, log_share, log_complement(np.minimum(log_rest, 0)))
        return np.log(-log_share)

    def psi(self, log_s: Array) -> Array:
        # ψ(s) = |log(1 ∓ z)| / |θ|, for z = r(1) e^-s, with the minus for a positive θ.
        s = np.exp(log_s)
        log_z = self._log_r(np.zeros(1)) - s
        if self.theta < 0:
            logarithm = np.logaddexp(0, log_z)
        else:
            # For z near 1, write 1 - z = (1 - e^-s) + e^(-θ - s), in which nothing cancels.
            near_one = np.log(-np.expm1(-s) + np.exp(-self.theta - s))
            logarithm = np.where(log_z < -0.5, log_complement(np.minimum(log_z, -0.5)), near_one)
        # For a tiny z, |log(1 ∓ z)| is z, which may underflow.
        log_numerator = np.where(log_z < -DEPTH, log_z, np.log(abs(logarithm)))
        return np.minimum(log_numerator - log(abs(self.theta)), 0)

    def elasticity(self, log_u: Array) -> Array:
        # -u φ'(u) = θu / (e^(θu) - 1)
        from scipy.special import exprel

        return -np.log(exprel(self.theta * np.exp(log_u)))

    def precise_generator(self, u: Decimal) -> tuple[Decimal, Decimal]:
        theta = Decimal(self.theta)
        rise = (-theta * u).exp() - 1
        elasticity = -theta * u * (rise + 1) / rise if rise else Decimal(1)
        return -abs(rise / ((-theta).exp() - 1)).ln(), elasticity

    def precise_inverse(self, s: Decimal) -> Decimal:
        theta = Decimal(self.theta)
        return -(1 + (-s).exp() * ((-theta).exp() - 1)).ln() / theta

    def frailty(self, least: float, most: float, step: float, depth: float) -> tuple[Array, Array, Array]:
        from scipy.special import log_ndtr

        # Pr(V = k) = exp(-decay k) / (k θ) matters up to k near e^θ: too many terms.
        # A smooth window splits the sum: its first terms stay as they are, and the rest is an integral over log k.
        decay = -self._log_r(np.zeros(1)).item()
        k = np.arange(1.0, 2 * _MIDDLE)
        of_terms = log_ndtr((_MIDDLE - k) / _BLUR) - np.log(k)

        def index(x: Array) -> Array:
            return x / step + _NODES_AT_WINDOW * np.arcsinh(2 * (x - log(_MIDDLE)))

        x, widths, checks = trapezoidal_rule(index, _FIRST_NODE, max(log(depth / decay), 1))
        of_integral = log_ndtr((np.exp(x) - _MIDDLE) / _BLUR) + np.log(widths)

        nodes = np.append(np.log(k), x)
        log_weights = np.append(of_terms, of_integral) - decay * np.exp(nodes) - log(self.theta)
        return nodes, log_weights, np.append(np.ones(len(k)), checks)[None]

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        if self.theta < 0:  # (U, 1 - V) has the copula of -θ
            first, second = Frank(-self.theta, n).draw(size, n, rng)
            return np.stack([first, log_complement(second)])
        # The logarithmic distribution is geometric with the ratio 1 - e^(-θU), for a uniform U (Kemp, 1981).
        exponentials = rng.exponential(size=size)
        log_ratios = log_complement(-self.theta * (1 - rng.random(size)))
        frailty = np.floor(1 - exponentials / log_ratios)
        with np.errstate(all="ignore"):
            return self.psi(np.log(rng.exponential(size=(n, size)) / frailty))

    def _log_r(self, log_u: Array) -> Array:
        """``log |1 - e^(-θu)|``."""
        log_size = log_u + log(abs(self.theta))
        size = np.exp(log_size)
        logs = log_complement(-size)
        if self.theta < 0:
            logs = logs + size
        # For a tiny |θu|, r(u) is |θu|, which may underflow.
        return np.where(log_size < -DEPTH, log_size, logs)
