"""Sweeps of a diagram in logarithms, which hold where the probability of working underflows."""

import numpy as np

from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.weights import weigh
from mssig.lifetimes.quadrature import log_complement

__all__ = ["log_reliability", "log_sweep"]

# The plain sweep loses digits near exp(-708). A node under the first bound is swept again in logarithms, but only
# if its whole case is under the second: otherwise it adds less than exp(-50) of the sum.
_DEEP_NODE = -650
_DEEP_CASE = -600


def log_reliability(diagram: Diagram, logsf: Array, log_weights: Array) -> Array:
    """The log probability of working, over (case, node of the factor). `logsf` is over (layer, case, node)."""
    logs = np.log(weigh(diagram, np.stack([-np.expm1(logsf), np.exp(logsf)], axis=1)))
    deep = (logs < _DEEP_NODE) & ((logs + log_weights).max(axis=-1, keepdims=True) < _DEEP_CASE)
    if deep.any():
        working = _constants((deep.sum(),))
        for (low, high), up in zip(diagram.layers[::-1], logsf[::-1, deep], strict=True):
            working = np.logaddexp(working[low] + log_complement(up), working[high] + up)
        logs[deep] = working[diagram.root]
    return logs


def log_sweep(diagram: Diagram, logsf: Array, log_rates: Array, tilt: float = 0) -> tuple[Array, Array]:
    """The logarithms of the probability of working and of the hazard rate.

    The arguments are over (layer, ...). By pivotal decomposition, a node with the children 0 and 1, whose component
    works with probability p and has the hazard rate r, has

        R = (1 - p) R0 + p R1                       the probability of working,
        Q = (1 - p) Q0 + p Q1                       that of having failed,
        H = (1 - w) H0 + w (H1 + r (1 - R0 / R1))   the hazard rate, where w = p R1 / R.

    H is a mean of rates, so it keeps its digits where log R is -1e18 and a ratio of density and survival has none.
    A `tilt` moves each log R by that share of itself, so as to raise H, or to lower it if the tilt is negative.
    """
    # Axes: node of the layer, and then the cases.
    working = _constants(logsf.shape[1:])
    failed = working[::-1]
    hazard = np.full_like(working, -np.inf)
    for (low, high), up, rate in zip(diagram.layers[::-1], logsf[::-1], log_rates[::-1], strict=True):
        down = log_complement(up)
        # The component is critical with probability R1 - R0 = Q0 - Q1; the smaller pair has the digits.
        early = failed[low] < working[high]
        more = np.where(early, failed[low], working[high] * (1 - tilt))
        less = np.where(early, failed[high], working[low] * (1 + tilt))
        critical = np.where(early, more - working[high], 0) + log_complement(less - more)
        critical = np.where(more > less, critical, -np.inf) + rate
        critical[low == high] = -np.inf
        hazard_if_up = np.logaddexp(hazard[high], critical)

        if_down = working[low] + down
        if_up = working[high] + up
        working, log_share_down, log_share_up = _sum_and_shares(if_down, if_up)
        if tilt:
            favour = np.where(hazard_if_up > hazard[low], tilt, -tilt)
            _, log_share_down, log_share_up = _sum_and_shares(if_down * (1 + favour), if_up * (1 - favour))
        hazard = np.logaddexp(hazard[low] + log_share_down, hazard_if_up + log_share_up)
        hazard[:2] = -np.inf  # the constants never change
        failed = np.logaddexp(failed[low] + down, failed[high] + up)
    return working[diagram.root], hazard[diagram.root]


def _constants(cases: tuple[int, ...]) -> Array:
    """The log probability of working at the nodes false and true, from which a sweep starts."""
    return np.stack([np.full(cases, -np.inf), np.zeros(cases)])


def _sum_and_shares(first: Array, second: Array) -> tuple[Array, Array, Array]:
    """The logarithms of a sum and of each term's share. The shares add up to 1, however large the logarithms are."""
    gap = np.where(first == second, 0, second - first)
    excess = np.log1p(np.exp(-abs(gap)))
    return np.maximum(first, second) + excess, np.minimum(-gap, 0) - excess, np.minimum(gap, 0) - excess
