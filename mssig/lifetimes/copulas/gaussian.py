"""The Gaussian copula."""

from functools import cache
from math import sqrt
from typing import Any

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.mixture import DEPTH, Mixture, alternate

__all__ = ["Gaussian"]

_REPLICATES, _POINTS = 16, 1024
_MOST_NODES = 40_000  # of a product rule over several factors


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


@cache
def _quasi_normal(rank: int) -> Array:
    """Standard normal points, in replicates of a scrambled Sobol sequence with fixed seeds."""
    from scipy.special import ndtri
    from scipy.stats.qmc import Sobol

    return ndtri(np.concatenate([Sobol(rank, bits=52, rng=seed).random(_POINTS) for seed in range(_REPLICATES)]))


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
