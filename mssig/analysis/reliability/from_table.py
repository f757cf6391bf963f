"""The mean entry of a survival signature, when the working numbers of its types are independent."""

from collections.abc import Sequence
from math import log

import numpy as np

from mssig.accuracy import EPSILON, Measured, standard_error_of_mean
from mssig.diagrams.diagram import Array
from mssig.lifetimes.working_sets import blocks
from mssig.signatures.single import binomials

__all__ = ["binomial_law", "mean_entry"]

_METHOD = "mixture over the survival signature"
_BLOCK = 2**20  # weights at a time: 8 MB
# Up to this size a binomial coefficient is below 1e19, so a power underflows only where its term is below 1e-289.
_LARGEST_BY_POWERS = 64
# An allowance for each count of each type: the rounding of its probability, its product and its sum.
_ROUNDINGS_PER_COUNT = 8
_LEAST = float(np.finfo(float).tiny)


def binomial_law(m: int, failed: Array, working: Array) -> Array:
    """``C(m, l) p^l q^(m - l)`` over (case, l). Both p and q are given, so that the smaller keeps its digits."""
    counts = np.arange(m + 1)
    p = working.reshape(-1, 1)
    q = failed.reshape(-1, 1)
    if p.dtype == object or m <= _LARGEST_BY_POWERS:
        powers = counts.astype(p.dtype)
        return np.array(binomials(m), dtype=p.dtype) * p**powers * q ** powers[::-1]
    with np.errstate(divide="ignore", invalid="ignore"):
        of_working = np.where(counts > 0, counts * np.log(p), 0)
        of_failed = np.where(counts < m, (m - counts) * np.log(q), 0)
    return np.exp(np.array([log(sets) for sets in binomials(m)]) + of_working + of_failed)


def mean_entry(entries: Array, laws: Sequence[Array], table: Measured) -> Measured:
    """``sum_l entries[l] prod_k laws[k][l_k]`` over (level, case), in fractions if the entries and the laws are.

    `entries` are probabilities over the levels and then one axis for each law, and each law is over (case, count).
    They come from `table`, whose error they have.
    """
    exact = all(array.dtype == object for array in (entries, *laws))
    flat = entries.reshape(len(entries), -1).astype(object if exact else float)
    means = np.empty((len(flat), len(laws[0])), dtype=flat.dtype)
    squares = np.empty(means.shape)
    for part in blocks(means.shape[1], flat.shape[1], _BLOCK):
        weights = laws[0][part].astype(flat.dtype)  # axes: case, entry
        for law in laws[1:]:
            weights = (weights[:, :, None] * law[part, None].astype(flat.dtype)).reshape(len(weights), -1)
        means[:, part] = flat @ weights.T
        if table.samples:
            squares[:, part] = [_mean_square(row.astype(float), weights.astype(float)) for row in flat]

    if table.samples:
        variance = squares - means.astype(float) ** 2
        return Measured(means.clip(0, 1), standard_error_of_mean(variance, table.samples), _METHOD, table.samples)
    if exact:
        return Measured(means, None, _METHOD)
    # Nothing is subtracted, so the rounding is relative. A term that is taken in logarithms loses more as it shrinks.
    roundings = _ROUNDINGS_PER_COUNT * sum(entries.shape[1:]) - 4 * np.log(np.maximum(means, _LEAST))
    # The weights sum to 1, so the mean inherits no more than the error of one entry.
    return Measured(np.minimum(means, 1), table.largest_error + roundings * EPSILON * means, _METHOD)


def _mean_square(shares: Array, weights: Array) -> Array:
    """The mean square, over a sample, of the weight of the entries with which the system worked, for each case.

    Two entries both held in at most the smaller of their shares. That is exact for one type, whose events are nested,
    and a bound otherwise.
    """
    descending = np.argsort(-shares)
    steps = -np.diff(shares[descending], append=0)
    return weights[:, descending].cumsum(axis=1) ** 2 @ steps
