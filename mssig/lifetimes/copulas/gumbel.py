"""The Gumbel copula ``C(u) = exp(-(sum (-log u_i)^θ)^(1/θ))`` (Gumbel, 1960)."""

from math import log

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.archimedean import Archimedean, trapezoidal_rule
from mssig.lifetimes.copulas.mixture import DEPTH
from mssig.lifetimes.quadrature import integrate_logs

__all__ = ["Gumbel"]

_LOGIT_REACH = 40.0  # the logit of a uniform passes it with probability 4e-18
_FIRST_PANELS = 8  # of the integral over that logit, which refines them as it needs
_MOST_PANELS = 16  # that it splits in one round
_NUMBERS_PER_NODE = 1000  # charged against the limit: the points of those panels, in a few arrays
_TOLERANCE = 1e-13
_KANTER_ROUNDING = 1e-14  # of log A
_SERIES_FROM = 2.0  # αx, from which the terms of the series for the density fall by e² each
_SERIES_TERMS = 22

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

    def elasticity(self, log_u: Array) -> Array:
        return log(self.theta) + (self.theta - 1) * np.log(-log_u)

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
        last = max(most, spread * mode + 1, _SERIES_FROM * self.theta)
        x, widths, checks = trapezoidal_rule(index, first, last + DEPTH * self.theta)
        far = x > _SERIES_FROM * self.theta
        near_density = self._log_density(x[~far] / spread, x[~far] / self.theta) - log(spread)
        log_weights = np.append(near_density, self._log_far_density(x[far])) + np.log(widths)

        # Past `last` every component has failed, so one node can carry the mass of all that lie there.
        kept = x <= last
        rest = np.logaddexp.reduce(log_weights[~kept])
        rough_share = np.exp(log_weights[~kept] - rest) @ checks[0, ~kept]
        nodes = np.append(x[kept], last + 1)
        return nodes, np.append(log_weights[kept], rest), np.append(checks[0, kept], rough_share)[None]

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
        limits.check("tensor_entries", _NUMBERS_PER_NODE * len(z), "The stable density needs {} numbers", None)
        # In the left tail E is huge, and magnifies the rounding of log A.
        least_e = np.exp(self._log_kanter(np.array(-_LOGIT_REACH)) - z)
        tolerance = _TOLERANCE + _KANTER_ROUNDING * least_e
        logs, _ = integrate_logs(integrand, edges, tolerance=tolerance, most_panels=_MOST_PANELS)
        return logs

    def _log_far_density(self, x: Array) -> Array:
        """The log density of log V for a large x: ``sum_k Γ(αk + 1) sin(πk (1 - α)) exp(-αkx) / (π k!)``.

        That is the series of Pollard (1946) for the stable density.
        """
        from scipy.special import gamma

        k = np.arange(1, _SERIES_TERMS + 1)
        coefficients = gamma(k / self.theta + 1) / gamma(k + 1) * np.sin(np.pi * k * (self.theta - 1) / self.theta)
        return np.log(np.polyval(coefficients[::-1], np.exp(-x / self.theta)) / np.pi) - x / self.theta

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
