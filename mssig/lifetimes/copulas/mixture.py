"""Copulas as mixtures: given a hidden factor V, the components are independent.

    C(u_1, ..., u_n) = E prod_i g_i(u_i | V) ≈ sum_f w_f prod_i g_i(u_i | v_f)

That is what lets a sweep of the diagram serve dependent lifetimes, with one pass for each node v_f.
Survival probabilities travel as their logarithms, which keep the digits of both ends.

The rules are trapezoidal, and not scipy's Gauss rules, because g is close to a step in V, at a place that moves
with u. Even spacing resolves it anywhere, and every other node gives the error for nothing. For three components
in series and the same number of nodes, ours err by 2e-15 at most, where Gauss–Hermite errs by 2e-6 (correlation
0.95), and Gauss–Laguerre by 7e-7 at u = exp(-1) and in every digit at u = exp(-10) (Clayton, θ = 2).
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import sqrt
from typing import NamedTuple, TypeAlias

import numpy as np

from mssig.diagrams.diagram import Array

__all__ = ["BELL_CONVERGENCE", "DEPTH", "NEARLY_SURE", "Factor", "Given", "Mixture", "every_other_node", "no_factor"]

#: exp(-DEPTH) = 3e-17 is below the rounding error of a probability near 1.
DEPTH = 38.0
#: A log survival nearer to 0 than this changes no probability of working, so a rule need not resolve it.
NEARLY_SURE = -1e-20

# Halving the step of the trapezoidal rule squares its error, or nearly, for an analytic integrand (Trefethen and
# Weideman, 2014). The power is a little under 2, for safety.
_CONVERGENCE = 1.8
#: On a normal bell it takes the error to the fourth power.
BELL_CONVERGENCE = 3.0

#: Takes log u, over (component, case), to log g over (component, case, node). It also gives a function for the
#: logarithm of the elasticity ``∂ log g / ∂ log u``, which only a hazard rate needs.
Given: TypeAlias = Callable[[Array], tuple[Array, Callable[[], Array]]]


class Factor(NamedTuple):
    """A single factor: its value at each node, a step that resolves the conditional laws, and those at any values."""

    values: Array
    step: float
    given_at: Callable[[Array], Given]

    def fixed(self, node: int) -> "Mixture":
        """The independent components that are left when the factor has the value of this node."""
        return Mixture(np.zeros(1), np.ones((0, 1)), self.given_at(self.values[[node]]))


@dataclass(frozen=True)
class Mixture:
    """A rule for averaging over the factor. Its nodes lie along the last axis of every array.

    Attributes
    ----------
    log_weights
        log w_f.
    checks
        Each row multiplies the weights into those of a rougher rule: every other node of a grid, or one replicate
        of a sample.
    given
        The conditional survival probabilities.
    sampled
        Whether the nodes were drawn at random.
    convergence
        The power of the rougher rule's error that bounds this one's.
    factor
        The factor itself, if there is just one, and the conditional laws are smooth in it.
    """

    log_weights: Array
    checks: Array
    given: Given
    sampled: bool = False
    convergence: float = _CONVERGENCE
    factor: Factor | None = None

    @property
    def weights(self) -> Array:
        """The weights of the rule, and then those of the rougher ones, a row each."""
        return np.exp(self.log_weights) * np.vstack([np.ones(len(self.log_weights)), self.checks])

    @property
    def samples(self) -> int | None:
        """The number of nodes, if they were drawn at random."""
        return len(self.log_weights) if self.sampled else None

    @property
    def method(self) -> str:
        """How a result was obtained with this rule."""
        if self.sampled:
            return "quasi-random sampling of the common factors"
        return "quadrature over the common factor" if len(self.checks) else "diagram sweep in floats"

    def states(self, logsf: Array) -> tuple[Array, Array]:
        """The conditional probabilities of having failed and of working."""
        logs, _ = self.given(logsf)
        return -np.expm1(logs), np.exp(logs)

    def error(self, values: Array) -> Array:
        """The error of ``values[0]``, from the results of the rougher rules that follow it."""
        rougher = values[1:]
        if self.sampled:
            return rougher.std(axis=0, ddof=1) / sqrt(len(rougher))
        return np.abs(rougher - values[0]).max(axis=0, initial=0) ** self.convergence


def no_factor() -> Mixture:
    """The rule for independent components: a single node, at which g(u) = u."""
    return Mixture(log_weights=np.zeros(1), checks=np.ones((0, 1)), given=_unchanged)


def every_other_node(indices: Array) -> Array:
    """The `Mixture.checks` of a grid: twice the weight at its even nodes, and none at the odd ones."""
    return np.where(indices % 2 == 0, 2.0, 0.0)[None]


def _unchanged(logsf: Array) -> tuple[Array, Callable[[], Array]]:
    return logsf[..., None], lambda: np.zeros(1)
