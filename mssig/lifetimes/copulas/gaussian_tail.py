"""Rules over a Gaussian copula's factors for events so rare that their mass lies far from the origin.

The log integrand L(z) is the log density of Z plus that of a sum of products of normal probabilities. Along factor k
its curvature is never below ``-precision_k``, which lets a coarse grid bound it and tells a climb how far to step.
"""

from collections.abc import Callable

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.lifetimes.copulas.linked_system import LOG_ROUNDING, LogProbability, Question
from mssig.lifetimes.copulas.mixture import BELL_CONVERGENCE, DEPTH, Given, Mixture
from mssig.lifetimes.copulas.over_factor import check_work, log_integrands, mean_in_one_block
from mssig.lifetimes.working_sets import blocks

__all__ = ["log_normal_density", "on_refined_grids", "with_shifted_samples"]

_BLOCK = 2**19  # numbers in one array: 4 MB
_NODES_PER_FACTOR = 100  # about as many as a refined grid has, for the size of a block
_FIRST_REACH = 4  # nodes on each side of the origin, in the coarsest grid
_MOST_HALVINGS = 40  # after 27, the bound on a cell is below the rounding error of L

_STARTS = 24  # of the climb, so that each of several ways to survive is found
_START_SPREAD = 3.0
_CLIMBING_STEPS = 40
_NUDGE = 1e-4  # for the gradient
_LOW_PEAK = 15.0  # in logarithms: a peak so far below the highest gets no draws


def log_normal_density(nodes: Array) -> Array:
    """That of independent standard normal variables, which lie along the last axis."""
    return -((nodes**2).sum(axis=-1) + nodes.shape[-1] * np.log(2 * np.pi)) / 2


def on_refined_grids(
    question: Question, given_at: Callable[[Array], Given], precisions: Array, steps: Array, depths: Array
) -> LogProbability:
    """The trapezoidal rule with these steps, on only those nodes of each case's ball that carry its mass."""
    nodes = _NODES_PER_FACTOR ** len(steps)
    check_work(question, nodes * question.cases)
    result = LogProbability.blank(question.cases)
    for part in blocks(question.cases, nodes * question.system.breadth, _BLOCK):
        some = question.part(part)
        rule = _refined_rule(some, given_at, (precisions * steps**2).sum(), steps, depths[part])
        result.overwrite(part, mean_in_one_block(some, rule))
    return result


def with_shifted_samples(
    question: Question, given_at: Callable[[Array], Given], precisions: Array, sample: Array, checks: Array
) -> LogProbability:
    """Importance sampling: the standard normal `sample`, in replicates, is moved to the peaks of the integrand."""
    from scipy.special import logsumexp

    check_work(question, (len(sample) + _CLIMBING_STEPS * _STARTS * len(precisions)) * question.cases)
    result = LogProbability.blank(question.cases)
    size = len(sample) // len(checks)
    for case in range(question.cases):
        one = question.part(slice(case, case + 1))
        peaks, shares = _peaks(one, given_at, precisions, _START_SPREAD * sample[:_STARTS])
        # Each replicate gives every peak its share of the draws.
        chosen = np.searchsorted(shares.cumsum(), (np.arange(size) + 0.5) / size)
        nodes = sample + np.tile(peaks[chosen], (len(checks), 1))
        used, counts = np.unique(chosen, return_counts=True)
        # The density of the draws over that of Z is sum_j share_j exp(z · c_j - |c_j|² / 2).
        exponents = nodes @ peaks[used].T - (peaks[used] ** 2).sum(axis=1) / 2
        log_weights = -logsumexp(exponents, b=counts / size, axis=1) - np.log(len(sample))
        rule = Mixture(log_weights, checks, given_at(nodes), sampled=True)
        result.overwrite(slice(case, case + 1), mean_in_one_block(one, rule))
    return result


def _refined_rule(
    question: Question, given_at: Callable[[Array], Given], curvature: float, steps: Array, depths: Array
) -> Mixture:
    """Halve a coarse grid again and again, around the nodes whose cells can hold a term that matters.

    In a cell with the sides h_k, L passes its largest value at a corner by at most ``sum_k precision_k h_k² / 8``.
    """
    factors = len(steps)
    # The spacing of each case's grid, in steps. A row of `points` is a case and the whole coordinates of a node.
    spacing = 2.0 ** np.ceil(np.log2(np.sqrt(2 * depths) / steps.min() / _FIRST_REACH)).clip(0)
    points = np.indices((question.cases, *[2 * _FIRST_REACH + 1] * factors)).reshape(factors + 1, -1).T
    points[:, 1:] -= _FIRST_REACH
    for _ in range(_MOST_HALVINGS):
        rule, is_node = _padded_rule(points, spacing, steps, given_at)
        if (spacing == 1).all():
            break
        terms = log_integrands(question, rule)  # sum, case, node
        highest = terms.max(axis=-1, keepdims=True)
        slack = curvature * spacing**2 / 8
        noise = LOG_ROUNDING * question.system.n * abs(highest[0, :, 0])
        coarse = (spacing > 1) & (slack > noise)
        if not coarse.any():
            break
        matters = (terms > highest - (DEPTH + slack + noise)[:, None]).any(axis=0)[is_node]
        is_halved = coarse[points[:, 0]]
        points = _distinct_rows(np.vstack([points[~is_halved], _halved(points[is_halved & matters])]))
        spacing[coarse] /= 2
        limits.check("tensor_entries", len(points) * question.system.n, "The quadrature has {} nodes", None)
    return rule


def _padded_rule(
    points: Array, spacing: Array, steps: Array, given_at: Callable[[Array], Given]
) -> tuple[Mixture, Array]:
    """The rule on sorted points, over (case, node), and which of its entries are points and not padding."""
    counts = np.bincount(points[:, 0], minlength=len(spacing))
    is_node = np.arange(counts.max()) < counts[:, None]
    indices = np.zeros((*is_node.shape, len(steps)), dtype=int)
    indices[is_node] = points[:, 1:]
    sides = spacing[:, None, None] * steps
    nodes = indices * sides
    log_weights = np.where(is_node, log_normal_density(nodes) + np.log(sides).sum(axis=-1), -np.inf)
    checks = np.where(indices.sum(axis=-1) % 2 == 0, 2.0, 0.0)[None]
    return Mixture(log_weights, checks, given_at(nodes), convergence=BELL_CONVERGENCE), is_node


def _halved(points: Array) -> Array:
    """The nodes of the grid with half the spacing, in every cell that has one of these points as a corner."""
    for unit in np.eye(points.shape[1], dtype=int)[1:]:
        doubled = points * (1 + unit)
        points = _distinct_rows(np.vstack([doubled + offset * unit for offset in range(-2, 3)]))
    return points


def _distinct_rows(points: Array) -> Array:
    """As ``np.unique(axis=0)``, which takes several times as long."""
    points = points[np.lexsort(points.T[::-1])]
    is_first = np.ones(len(points), dtype=bool)
    is_first[1:] = np.diff(points, axis=0).any(axis=1)
    return points[is_first]


def _peaks(
    question: Question, given_at: Callable[[Array], Given], precisions: Array, starts: Array
) -> tuple[Array, Array]:
    """The tops that an accelerated ascent (Nesterov, 1983) reaches from each start, and the share of draws for each."""
    nudges = _NUDGE * np.vstack([np.zeros(len(precisions)), np.eye(len(precisions))])
    sums = np.arange(1 if question.log_hazards is None else 2)
    # Axes: sum that is climbed, start, (nudge,) factor.
    position = ahead = np.stack([starts] * len(sums))
    for step in range(_CLIMBING_STEPS):
        nodes = (ahead[:, :, None] + nudges).reshape(-1, len(precisions))
        rule = Mixture(log_normal_density(nodes), np.ones((0, len(nodes))), given_at(nodes))
        terms = log_integrands(question, rule).reshape(len(sums), *ahead.shape[:2], -1)[sums, sums]
        gradient = np.nan_to_num((terms[..., 1:] - terms[..., :1]) / _NUDGE, posinf=0, neginf=0)
        moved = ahead + gradient / precisions.max()
        ahead = moved + (moved - position) * step / (step + 3)
        position = moved
    heights = np.nan_to_num(terms[..., 0] - terms[..., 0].max(axis=1, keepdims=True), neginf=-np.inf)
    # Half the draws go by height, and half evenly, since the mass of a peak depends on its width too.
    parts = np.stack([np.exp(heights), heights > -_LOW_PEAK])
    shares = (parts / parts.sum(axis=-1, keepdims=True)).sum(axis=0).ravel()
    return position.reshape(-1, len(precisions)), shares / shares.sum()
