"""Copulas as mixtures: given a hidden factor, the components are independent.

That is what lets a sweep of the diagram serve dependent lifetimes, with one pass for each value of the factor.
Survival probabilities travel as their logarithms, which keep the digits of both ends.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from math import sqrt
from typing import Any

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.errors import InputError

__all__ = ["DEPTH", "FGM", "Coupling", "Gaussian", "Mixture", "alternate"]

DEPTH = 38.0  # exp(-DEPTH) is below the rounding error of a probability near 1
_REPLICATES, _POINTS = 16, 1024
_MOST_NODES = 40_000  # of a product rule over several factors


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


class Coupling:
    """A copula. This base class is independence."""

    exchangeable = independent = True
    factors = 1

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        """The logarithms of uniforms with this copula, over (component, draw)."""
        return -rng.exponential(size=(n, size))

    def mixture(self, logsf: Array, depth: float = DEPTH) -> Mixture | None:
        """A rule for margins in the range of `logsf`, over (component, case), which neglects ``exp(-depth)``."""
        return Mixture(np.zeros(1), np.ones((0, 1)), _unchanged)


class FGM(Coupling):
    """The Farlie–Gumbel–Morgenstern copula: independence, plus θ times a product of signed measures."""

    def __init__(self, theta: float, n: int) -> None:
        if not -1 <= theta <= 1:
            raise InputError(f"The parameter of the FGM copula must lie between -1 and 1, not {theta}.")
        self.theta, self.independent = theta, theta == 0

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        uniforms = 1 - rng.random((n, size))
        tilt = self.theta * (1 - 2 * uniforms[:-1]).prod(axis=0)
        uniforms[-1] *= 2 / (1 + tilt + np.sqrt((1 + tilt) ** 2 - 4 * tilt * uniforms[-1]))
        return np.log(uniforms)

    def mixture(self, logsf: Array, depth: float = DEPTH) -> Mixture:
        return _Perturbed(np.log([1, abs(self.theta)]), np.ones((0, 2)), _unchanged, sign=np.sign(self.theta))


@dataclass(frozen=True)
class _Perturbed(Mixture):
    """The two terms of the FGM copula. The second has no logarithm, so `given` knows only the first."""

    sign: float = 1

    @property
    def weights(self) -> Array:
        return super().weights * [1, self.sign]

    def states(self, logsf: Array) -> tuple[Array, Array]:
        failed, working = super().states(logsf)
        return np.concatenate([failed, -failed * working], -1), np.concatenate([working, failed * working], -1)


class Gaussian(Coupling):
    """The copula of normal variables, written as common factors plus independent noise."""

    def __init__(self, correlation: Any, n: int) -> None:
        if not np.ndim(correlation):
            if not (least := -1 / max(n - 1, 1)) < correlation < 1:
                raise InputError(
                    f"A common correlation of {n} components must lie strictly between {least:.6g} and 1, "
                    f"not {correlation}."
                )
            limits.check_memory(40 * n * n, "The correlation matrix", None)
            correlation = np.where(np.eye(n), 1.0, correlation)
        values, vectors = np.linalg.eigh(correlation)
        if values[0] < 1e-12:
            raise InputError(f"The correlation matrix is not positive definite: it has the eigenvalue {values[0]:.3g}.")
        pairs = correlation[np.triu_indices(n, 1)]
        self.exchangeable, self.independent = len(set(pairs)) < 2, not pairs.any()
        kept = values - values[0] > 1e-13 * values[-1]
        self.loadings = vectors[:, kept] * np.sqrt(values[kept] - values[0])
        if kept.sum() > 1 and (single := _one_factor(correlation)) is not None:
            self.loadings = single[:, None]
        self.noise = np.sqrt(1 - (self.loadings**2).sum(axis=1, keepdims=True))
        self.factors = self.loadings.shape[1]

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        from scipy.special import log_ndtr

        common = self.loadings @ rng.standard_normal((self.factors, size))
        return log_ndtr(common + self.noise * rng.standard_normal((n, size)))

    def mixture(self, logsf: Array, depth: float = DEPTH) -> Mixture:
        from scipy.special import log_ndtr, ndtri_exp

        rank = self.factors
        steps = 0.75 / np.sqrt(1 + ((self.loadings / self.noise) ** 2).sum(axis=0))
        if sampled := bool(rank > 1 and np.log(2 * sqrt(2 * DEPTH) / steps).sum() > np.log(_MOST_NODES)):
            factors = _quasi_normal(rank)
            log_weights = np.full(len(factors), -np.log(len(factors)))
            checks = np.repeat(np.eye(_REPLICATES) * _REPLICATES, _POINTS, axis=1)
        else:
            reach = np.ceil(sqrt(2 * depth) / steps).astype(int)
            limits.check("tensor_entries", (2.0 * reach + 1).prod() * len(logsf), "The quadrature has {} nodes", None)
            grid = np.indices(2 * reach + 1).reshape(rank, -1).T - reach
            grid = grid[((grid * steps) ** 2).sum(axis=1) <= 2 * depth]
            factors, checks = grid * steps, alternate(grid.sum(axis=1))
            log_weights = np.log(steps / sqrt(2 * np.pi)).sum() - (factors**2).sum(axis=1) / 2
        shifts, noise = (self.loadings @ factors.T)[:, None], self.noise[:, None]

        def given(logs: Array) -> tuple[Array, Array]:
            normal = np.clip(ndtri_exp(logs), -1e150, 40)[..., None]
            scores = (normal + shifts) / noise
            return log_ndtr(scores), (normal**2 - scores**2) / 2 - np.log(noise)

        return Mixture(log_weights, checks, given, sampled)


def alternate(indices: Array) -> Array:
    """The `Mixture.checks` of a grid: twice the weight at its even nodes."""
    return 2.0 * (indices % 2 == 0)[None]


@cache
def _quasi_normal(rank: int) -> Array:
    """Standard normal points, in replicates of a scrambled Sobol sequence with fixed seeds."""
    from scipy.special import ndtri
    from scipy.stats.qmc import Sobol

    return ndtri(np.concatenate([Sobol(rank, bits=52, rng=seed).random(_POINTS) for seed in range(_REPLICATES)]))


def _unchanged(logsf: Array) -> tuple[Array, Array]:
    return logsf[..., None], np.zeros((*logsf.shape, 1))


def _one_factor(correlation: Array) -> Array | None:
    """Loadings a with ``correlation[i, j] = a_i a_j`` off the diagonal, if there are any."""
    pairs = correlation - np.eye(len(correlation))
    i, j = np.unravel_index(abs(pairs).argmax(), pairs.shape)
    third = abs(pairs[i] * pairs[j]).argmax()
    square = pairs[i, j] * pairs[i, third] / pairs[j, third] if pairs[i, third] * pairs[j, third] else abs(pairs[i, j])
    if square <= 0:
        return None
    loadings = pairs[i] / sqrt(square)
    loadings[i] = sqrt(square)
    fits = abs(np.outer(loadings, loadings) - np.diag(loadings**2) - pairs).max() < 1e-14
    return loadings if fits and abs(loadings).max() < 0.999 else None
