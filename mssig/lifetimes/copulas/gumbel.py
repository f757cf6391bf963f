"""The Gumbel copula ``C(u) = exp(-(sum (-log u_i)^θ)^(1/θ))`` (Gumbel, 1960)."""

from math import log

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.archimedean import Archimedean, trapezoidal_rule
from mssig.lifetimes.quadrature import integrate_logs

__all__ = ["Gumbel"]

_LOGIT_REACH = 40.0  # the logit of a uniform passes it with probability 4e-18
_FIRST_PANELS = 8  # of the integral over that logit, which refines them as it needs
_LEAST_MASS = 1e-300  # keeps the logarithm of a remainder finite, if rounding makes it 0 or less

# Further nodes, for the shape of the stable density. Tuned: the tests hold the rule to the Laplace transform ψ.
_NODES_AT_MODE = 6
_NODES_IN_LEFT_TAIL = 4


class Gumbel(Archimedean):
    """``φ(u) = (-log u)^θ``. The frailty is positive stable, of index α = 1/θ.

    Kanter (1975) writes it as ``V = (A(U) / E)^(θ - 1)``, for a uniform U and an exponential E.
    """

    smooth_at_start = False

    def __init__(self, theta: float, n: int) -> None:
        if theta < 1:
            raise InputError(f"The Gumbel copula needs a parameter of at least 1, not {theta}.")
        self.theta = theta
        self.independent = theta == 1

    def phi(self, log_u: Array) -> Array:
        return self.theta * np.log(-log_u)

    def psi(self, log_s: Array) -> Array:
        return -np.exp(log_s / self.theta)

    def slope(self, log_u: Array) -> Array:
        return log(self.theta) + (self.theta - 1) * np.log(-log_u) - log_u

    def frailty(self, least: float, most: float, step: float, depth: float) -> tuple[Array, Array, Array]:
        # x = log V = spread (log A - log E). The mode of x / spread is near the least value of log A, at U = 0.
        # To its left the density falls like exp(-exp(mode - x / spread)).
        spread = self.theta - 1
        mode = float(self._log_kanter(np.array(-_LOGIT_REACH)))

        def index(x: Array) -> Array:
            at_mode = _NODES_AT_MODE * np.arcsinh(x / spread - mode)
            in_left_tail = _NODES_IN_LEFT_TAIL * np.exp((mode - x / spread) / 2)
            return x / step + at_mode - in_left_tail

        first = spread * (mode - log(depth + 5))
        last = max(most, spread * mode + 1)
        x, widths, checks = trapezoidal_rule(index, first, last)
        log_weights = self._log_density(x / spread, x / self.theta) + np.log(widths / spread)

        # Past the last node every component has failed, so one more node can carry the rest of the mass.
        masses = np.exp(log_weights) @ np.vstack([np.ones(len(x)), checks]).T
        rest, rough_rest = np.maximum(1 - masses, _LEAST_MASS)
        return np.append(x, x[-1] + 1), np.append(log_weights, log(rest)), np.append(checks, rough_rest / rest)[None]

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        # U_i = ψ(E_i / V), for exponentials E_i.
        log_a = self._log_kanter(rng.logistic(size=size))
        log_v = (self.theta - 1) * (log_a - np.log(rng.exponential(size=size)))
        return self.psi(np.log(rng.exponential(size=(n, size))) - log_v)

    def _log_density(self, z: Array, peaks: Array) -> Array:
        """The log density of ``log A - log E`` at z: the mean over U of that of log E, at ``log A(U) - z``.

        The variable of integration is the logit of U. For a large z the integrand has its peak near `peaks`.
        """

        def integrand(case: Array, logit: Array) -> Array:
            log_e = self._log_kanter(logit) - z[case]
            return log_e - np.exp(log_e) - np.logaddexp(0, logit) - np.logaddexp(0, -logit)

        edges = np.linspace(-_LOGIT_REACH, np.maximum(peaks, 0) + _LOGIT_REACH, _FIRST_PANELS + 1, axis=1)
        logs, _ = integrate_logs(integrand, edges)
        return logs

    def _log_kanter(self, logit: Array) -> Array:
        """log A at the U with this logit: ``A = (sin αw / sin w)^(α/β) sin βw / sin w``, for w = πU and β = 1 - α."""
        alpha = 1 / self.theta
        beta = (self.theta - 1) / self.theta
        angle = np.pi / (1 + np.exp(-logit))
        supplement = np.pi / (1 + np.exp(logit))
        sine = np.sin(np.minimum(angle, supplement))
        sine_of_part = np.sin(beta * angle)
        # sin αw / sin w - 1, without cancellation when α is near 1
        excess = -2 * np.sin(beta * angle / 2) ** 2 - sine_of_part * np.cos(angle) / sine
        return np.log1p(excess) * alpha / beta + np.log(sine_of_part / sine)
