"""The Gaussian copula: that of normal variables X_i with a given correlation matrix.

Write ``X_i = a_i · Z + σ_i ε_i``, for standard normal factors Z, loadings a_i and independent noise ε_i. Given Z,

    g_i(u | Z) = Φ((Φ⁻¹(u) + a_i · Z) / σ_i).
"""

from collections.abc import Callable
from functools import cache
from math import sqrt
from typing import Any

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.copulas.coupling import Coupling
from mssig.lifetimes.copulas.gaussian_tail import log_normal_density, on_refined_grids, with_shifted_samples
from mssig.lifetimes.copulas.linked_system import LogProbability, Question
from mssig.lifetimes.copulas.mixture import BELL_CONVERGENCE, DEPTH, Factor, Given, Mixture, every_other_node
from mssig.lifetimes.quadrature import log_complement

__all__ = ["Gaussian"]

# The trapezoidal rule errs by exp(-2 π² / step²) on a bell of unit width: 6e-16 here.
_STEP = 0.75
_MOST_NODES = 150_000  # in the box of a product rule, which three factors often fit; past that they are sampled
_DEEPEST = (1000.0, 100.0)  # rule on a whole ball, for one factor and for more: past it, refining each case is quicker
_RARE = 0.02  # the relative standard error of a plain sample at which its draws are moved to the event
_REPLICATES = 16  # of the sample, whose spread gives the standard error
_POINTS = 1024  # in each: Sobol points are balanced in powers of 2

# What rounding can explain in a matrix with entries of size 1.
_SINGULAR = 1e-12  # the least eigenvalue
_SAME_EIGENVALUE = 1e-13  # relative to the largest
_SAME_CORRELATION = 1e-14
_LARGEST_LOADING = 0.999  # nearer to 1 there is so little noise that the step would shrink without bound

_LEAST_NORMAL = -1e150  # for Φ⁻¹(u): its square is a float
_FAR_LEFT = -5.0  # a score below which log Φ' - log Φ cancels


class Gaussian(Coupling):
    """`loadings` is over (component, factor), and `noise` is the column of the σ_i."""

    smooth_at_start = False

    def __init__(self, correlation: Any, n: int) -> None:
        if not np.ndim(correlation):
            correlation = _with_common_correlation(correlation, n)
        self.loadings = _loadings(correlation)
        self.noise = np.sqrt(1 - (self.loadings**2).sum(axis=1, keepdims=True))
        self.factors = self.loadings.shape[1]
        # Along a factor, the density of Z times all the g_i is no narrower than a bell of this precision.
        self.precisions = 1 + ((self.loadings / self.noise) ** 2).sum(axis=0)
        self.steps = _STEP / np.sqrt(self.precisions)
        self.sampled = bool(self.factors > 1 and np.log(2 * sqrt(2 * DEPTH) / self.steps).sum() > np.log(_MOST_NODES))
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
        # A rule that neglects more than rounding does may err by as much between its nodes.
        steps = self.steps * sqrt(max(DEPTH / depth, 1))
        if self.sampled:
            nodes, log_weights, checks = _sampled_rule(self.factors)
        else:
            nodes, log_weights, checks = _product_rule(steps, depth, len(logsf))
        factor = None
        if self.factors == 1:
            factor = Factor(nodes[:, 0], steps[0], lambda values: self._given_at(values[:, None]))
        return Mixture(log_weights, checks, self._given_at(nodes), self.sampled, BELL_CONVERGENCE, factor)

    def answer(self, question: Question) -> LogProbability:
        result = super().answer(question)
        if not self.alike_given_factor:  # negative correlations make a joint tail steeper than its margins
            result.gain = result.gain / self.noise.min() ** 2
        return result

    def _settle_rare_cases(self, question: Question, found: LogProbability, needed: Array, depth: float) -> Array:
        if self.sampled:
            sample, _, checks = _sampled_rule(self.factors)
            # The system outlives no component for long, so a case can be known to lie below its floor.
            chances = log_complement(question.logsf) if question.failed else question.logsf
            matters = np.logaddexp.reduce(chances[question.system.relevant], axis=0) > question.floor
            is_rare = matters & ((np.maximum(found.error, found.rate_error) > _RARE) | (found.logs == -np.inf))
            if is_rare.any():
                better = with_shifted_samples(question.part(is_rare), self._given_at, self.precisions, sample, checks)
                found.overwrite(is_rare, better)
            return np.ones(question.cases, dtype=bool)  # a sample has no depth
        # A shallow rule understates a probability, so it overstates the depth that is needed.
        deepest = _DEEPEST[self.factors > 1]
        is_rare = (needed > deepest) & np.isfinite(needed)
        if is_rare.any():
            better = on_refined_grids(
                question.part(is_rare), self._given_at, self.precisions, self.steps, needed[is_rare]
            )
            found.overwrite(is_rare, better)
        return is_rare | ~np.isfinite(needed)

    def _given_at(self, nodes: Array) -> Given:
        """The conditional laws at nodes over (node, factor), or over (case, node, factor)."""
        from scipy.special import log_ndtr, ndtri_exp

        # Axes: component, case, node. A single row serves components that are alike, however many are asked for.
        rows = slice(1) if self.alike_given_factor else slice(None)
        shifts = np.tensordot(self.loadings[rows], nodes if nodes.ndim == 3 else nodes[None], (1, 2))
        noise = self.noise[rows, None]

        def given(log_u: Array) -> tuple[Array, Callable[[], Array]]:
            normal = np.maximum(ndtri_exp(log_u), _LEAST_NORMAL)[..., None]
            scores = (normal + shifts) / noise
            log_g = np.where(log_u[..., None] > -np.inf, log_ndtr(scores), -np.inf)

            def log_elasticities() -> Array:
                # g = Φ(score), so ∂ log g / ∂ log u = (Φ'/Φ)(score) / (σ (Φ'/Φ)(normal)).
                logs = _log_reversed_hazard(scores, log_g) - _log_reversed_hazard(normal, log_u[..., None])
                return np.where(normal < np.inf, logs - np.log(noise), -np.inf)

            return log_g, log_elasticities

        return given


def _log_reversed_hazard(x: Array, log_cdf: Array) -> Array:
    """``log(Φ'(x) / Φ(x))``."""
    from scipy.special import erfcx

    logs = log_normal_density(x[..., None]) - log_cdf
    far = x < _FAR_LEFT
    logs[far] = np.log(sqrt(2 / np.pi) / erfcx(-x[far] / sqrt(2)))
    return logs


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
    from scipy.sparse.csgraph import connected_components

    values, vectors = np.linalg.eigh(correlation)
    if values[0] < _SINGULAR:
        raise InputError(f"The correlation matrix is not positive definite: it has the eigenvalue {values[0]:.3g}.")
    # Leave the least eigenvalue to the noise. Each larger one is a factor.
    excess = values - values[0]
    kept = excess > _SAME_EIGENVALUE * values[-1]
    if kept.sum() > 1 and (single := _one_factor(correlation)) is not None:
        return single[:, None]
    together = vectors[:, kept] * np.sqrt(excess[kept])
    # Groups that are independent of each other may need fewer factors if each has its own.
    count, group_of = connected_components(correlation != 0, directed=False)
    if count == 1 or kept.sum() < 2:
        return together
    columns = []
    for members in (group_of == group for group in range(count)):
        of_group = _loadings(correlation[np.ix_(members, members)])
        columns.append(np.eye(len(correlation))[:, members] @ of_group)
    return min(together, np.hstack(columns), key=lambda loadings: loadings.shape[1])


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
    log_weights = np.log(steps).sum() + log_normal_density(nodes)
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
