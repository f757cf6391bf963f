"""The Gaussian copula: that of normal variables X_i with a given correlation matrix.

Write ``X_i = a_i · Z + σ_i ε_i``, for standard normal factors Z, loadings a_i and independent noise ε_i. Given Z,

    g_i(u | Z) = Φ((Φ⁻¹(u) + a_i · Z) / σ_i).
"""

from functools import cache
from math import sqrt
from typing import Any

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.mixture import DEPTH, Mixture, every_other_node

__all__ = ["Gaussian"]

# The trapezoidal rule errs by exp(-2 π² / step²) on a bell of unit width: 6e-16 here.
_STEP = 0.75
_MOST_NODES = 40_000  # of a product rule over several factors; past that they are sampled, at a like cost
_REPLICATES = 16  # of the sample, whose spread gives the standard error
_POINTS = 1024  # in each: Sobol points are balanced in powers of 2

# What rounding can explain in a matrix with entries of size 1.
_SINGULAR = 1e-12  # the least eigenvalue
_SAME_EIGENVALUE = 1e-13  # relative to the largest
_SAME_CORRELATION = 1e-14
_LARGEST_LOADING = 0.999  # nearer to 1 there is so little noise that the step would shrink without bound

_NORMAL_RANGE = (-1e150, 40)  # for Φ⁻¹(u): the square of the first is a float, and 1 - Φ underflows at the second


class Gaussian(Coupling):
    """`loadings` is over (component, factor), and `noise` is the column of the σ_i."""

    def __init__(self, correlation: Any, n: int) -> None:
        if not np.ndim(correlation):
            correlation = _with_common_correlation(correlation, n)
        self.loadings = _loadings(correlation)
        self.noise = np.sqrt(1 - (self.loadings**2).sum(axis=1, keepdims=True))
        self.factors = self.loadings.shape[1]
        pairs = correlation[np.triu_indices(n, 1)]
        self.exchangeable = len(set(pairs)) < 2
        self.independent = not pairs.any()
        # A negative common correlation needs loadings that differ.
        self.alike_given_factor = self.exchangeable and bool((pairs >= 0).all())

    def draw(self, size: int, n: int, rng: np.random.Generator) -> Array:
        from scipy.special import log_ndtr

        common = self.loadings @ rng.standard_normal((self.factors, size))
        return log_ndtr(common + self.noise * rng.standard_normal((n, size)))

    def mixture(self, logsf: Array, depth: float = DEPTH) -> Mixture:
        from scipy.special import log_ndtr, ndtri_exp

        # Along a factor, the density of Z times all the g_i is no narrower than a bell of this precision.
        precisions = 1 + ((self.loadings / self.noise) ** 2).sum(axis=0)
        steps = _STEP / np.sqrt(precisions)
        log_nodes = np.log(2 * sqrt(2 * DEPTH) / steps).sum()
        sampled = bool(self.factors > 1 and log_nodes > np.log(_MOST_NODES))
        if sampled:
            nodes, log_weights, checks = _sampled_rule(self.factors)
        else:
            nodes, log_weights, checks = _product_rule(steps, depth, len(logsf))

        # Axes: component, case, node. A single row serves components that are alike, however many are asked for.
        rows = slice(1) if self.alike_given_factor else slice(None)
        shifts = (self.loadings[rows] @ nodes.T)[:, None]
        noise = self.noise[rows, None]

        def given(log_u: Array) -> tuple[Array, Array]:
            # g = Φ(score), and ∂g/∂u = Φ'(score) / (σ Φ'(normal)).
            normal = np.clip(ndtri_exp(log_u), *_NORMAL_RANGE)[..., None]
            scores = (normal + shifts) / noise
            return log_ndtr(scores), (normal**2 - scores**2) / 2 - np.log(noise)

        return Mixture(log_weights, checks, given, sampled)


def _with_common_correlation(correlation: float, n: int) -> Array:
    least = -1 / max(n - 1, 1)
    if not least < correlation < 1:
        raise InputError(
            f"A common correlation of {n} components must lie strictly between {least:.6g} and 1, not {correlation}."
        )
    limits.check_memory(40 * n * n, "The correlation matrix", None)  # five arrays of floats, in `eigh` and here
    return np.where(np.eye(n), 1.0, correlation)


def _loadings(correlation: Array) -> Array:
    """A matrix A with few columns, such that ``A A'`` has the correlations off its diagonal."""
    values, vectors = np.linalg.eigh(correlation)
    if values[0] < _SINGULAR:
        raise InputError(f"The correlation matrix is not positive definite: it has the eigenvalue {values[0]:.3g}.")
    # Leave the least eigenvalue to the noise. Each larger one is a factor.
    excess = values - values[0]
    kept = excess > _SAME_EIGENVALUE * values[-1]
    if kept.sum() > 1 and (single := _one_factor(correlation)) is not None:
        return single[:, None]
    return vectors[:, kept] * np.sqrt(excess[kept])


def _one_factor(correlation: Array) -> Array | None:
    """Loadings a with ``correlation[i, j] = a_i a_j`` off the diagonal, if there are any."""
    pairs = correlation - np.eye(len(correlation))
    # a_i² = r_ij r_ik / r_jk, taken where the correlations are largest. With no such k, any split of r_ij will do.
    i, j = np.unravel_index(abs(pairs).argmax(), pairs.shape)
    k = abs(pairs[i] * pairs[j]).argmax()
    has_third = pairs[i, k] * pairs[j, k] != 0
    square = pairs[i, j] * pairs[i, k] / pairs[j, k] if has_third else abs(pairs[i, j])
    if square <= 0:
        return None
    loadings = pairs[i] / sqrt(square)
    loadings[i] = sqrt(square)
    misfit = abs(np.outer(loadings, loadings) - np.diag(loadings**2) - pairs).max()
    if misfit < _SAME_CORRELATION and abs(loadings).max() < _LARGEST_LOADING:
        return loadings
    return None


def _product_rule(steps: Array, depth: float, n: int) -> tuple[Array, Array, Array]:
    """Nodes over (node, factor), log weights and checks: a grid, in the ball where ``|z|² / 2 <= depth``."""
    reach = np.ceil(sqrt(2 * depth) / steps).astype(int)
    limits.check("tensor_entries", (2.0 * reach + 1).prod() * n, "The quadrature has {} nodes", None)
    grid = np.indices(2 * reach + 1).reshape(len(steps), -1).T - reach
    grid = grid[((grid * steps) ** 2).sum(axis=1) <= 2 * depth]
    nodes = grid * steps
    log_weights = np.log(steps / sqrt(2 * np.pi)).sum() - (nodes**2).sum(axis=1) / 2
    return nodes, log_weights, every_other_node(grid.sum(axis=1))


@cache
def _sampled_rule(factors: int) -> tuple[Array, Array, Array]:
    """The same three, for standard normal points in replicates of a scrambled Sobol sequence with fixed seeds."""
    from scipy.special import ndtri
    from scipy.stats.qmc import Sobol

    # With 52 bits a coordinate is all but never 0, whose normal quantile is infinite.
    sequences = [Sobol(factors, bits=52, seed=np.random.default_rng(seed)) for seed in range(_REPLICATES)]
    nodes = ndtri(np.concatenate([sequence.random(_POINTS) for sequence in sequences]))
    log_weights = np.full(len(nodes), -np.log(len(nodes)))
    checks = np.repeat(np.eye(_REPLICATES) * _REPLICATES, _POINTS, axis=1)
    return nodes, log_weights, checks
