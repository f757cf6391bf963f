"""Archimedean copulas ``C(u) = ψ(φ(u_1) + ... + φ(u_n))``.

With positive dependence ψ is the Laplace transform of a frailty V, given which the components are independent
with survival probabilities ``exp(-V φ(u))``. The methods take and give logarithms, since φ spans any range.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from math import log, sqrt

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.mixture import DEPTH, Mixture, alternate

__all__ = ["Archimedean", "trapezoidal_rule"]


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


def trapezoidal_rule(index: Callable[[Array], Array], first: float, last: float) -> tuple[Array, Array, Array]:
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
