"""Copulas as mixtures: given a hidden factor, the components are independent.

That is what lets a sweep of the diagram serve dependent lifetimes, with one pass for each value of the factor.
Survival probabilities travel as their logarithms, which keep the digits of both ends.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import sqrt

import numpy as np

from mssig.diagrams.diagram import Array

__all__ = ["DEPTH", "Mixture", "alternate", "unchanged"]

DEPTH = 38.0  # exp(-DEPTH) is below the rounding error of a probability near 1


@dataclass(frozen=True)
class Mixture:
    """A rule for averaging over the factor. Its nodes lie along the last axis of every array.

    ``given(logsf)`` takes the margins, over (component, case), to their conditional counterparts, and gives the
    logarithm of the derivative of that map as well. Each row of `checks` multiplies the weights into those of a
    rougher rule: every other node of a grid, or one replicate of a sample.
    """

    log_weights: Array
    checks: Array
    given: Callable[[Array], tuple[Array, Array]]
    sampled: bool = False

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
        logs = self.given(logsf)[0]
        return -np.expm1(logs), np.exp(logs)

    def error(self, values: Array) -> Array:
        """The error of ``values[0]``, from the results of the rougher rules that follow it."""
        if self.sampled:
            return values[1:].std(axis=0, ddof=1) / sqrt(len(values) - 1)
        # Halving the step of the trapezoidal rule squares its error, or nearly, for an analytic integrand.
        return np.abs(values[1:] - values[0]).max(axis=0, initial=0) ** 1.8


def alternate(indices: Array) -> Array:
    """The `Mixture.checks` of a grid: twice the weight at its even nodes."""
    return 2.0 * (indices % 2 == 0)[None]


def unchanged(logsf: Array) -> tuple[Array, Array]:
    return logsf[..., None], np.zeros((*logsf.shape, 1))
