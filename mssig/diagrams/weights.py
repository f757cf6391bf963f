"""The sweeps that add up the weights of a diagram's paths, and differentiate that sum."""

from collections.abc import Iterator

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram
from mssig.progress import Progress

__all__ = ["node_weights", "slopes", "weigh"]

_BLOCK = 2**21  # numbers in one layer of one pass
_KEPT = 2**23  # numbers kept between the two passes of `slopes`


def weigh(diagram: Diagram, weights: Array, target: int = TRUE) -> Array:
    """The sum, over the paths from the root to `target`, of the product of ``weights[layer, value]``.

    Further axes of `weights` are separate cases, and are the axes of the result. With probabilities as
    weights nothing is subtracted, so a tiny result keeps its relative accuracy. Objects work too.
    """
    cases = weights.reshape(*weights.shape[:2], -1)
    totals = np.empty(cases.shape[2], dtype=weights.dtype)
    step = max(1, _BLOCK // diagram.width)
    for start in range(0, len(totals), step):
        for values in node_weights(diagram, cases[:, :, start : start + step], target):  # noqa: B007
            pass
        totals[start : start + step] = values[diagram.root]
    return totals.reshape(weights.shape[2:])


def node_weights(diagram: Diagram, weights: Array, target: int = TRUE) -> Iterator[Array]:
    """The weight of every node, layer by layer, from the two constants up to the root's layer."""
    # W(node) = sum over the values b of weights[layer, b] * W(child b of the node). Axes: node, then the cases.
    values = np.zeros((2, *weights.shape[2:]), dtype=weights.dtype)
    values[target] = 1
    yield values
    for layer, factors in zip(reversed(diagram.layers), weights[::-1], strict=True):
        total = values[layer[0]] * factors[0]
        for children, factor in zip(layer[1:], factors[1:], strict=True):
            total += values[children] * factor
        values = total
        yield values


def slopes(diagram: Diagram, weights: Array, modulus: int | None = None) -> Array:
    """For each layer, how much the weight of the true paths gains when its variable is 1 and not 0.

    ``weights[layer, value, case]`` are probabilities, integers, or residues of a `modulus` below 2^31. The
    layer's own weights are left out. The result has a row for each layer and a column for each case.
    """
    limits.check_memory(diagram.size * (64 + len(diagram.layers) if weights.dtype == object else 16), "Importance")
    step = max(1, _KEPT // diagram.size)
    results = []
    with Progress("Weighing the components", weights.shape[2]) as progress:
        for start in range(0, weights.shape[2], step):
            results.append(_slopes(diagram, weights[:, :, start : start + step], modulus))
            progress.advance(step)
    return np.concatenate(results, axis=1) if results else weights[:, 0]


def _slopes(diagram: Diagram, weights: Array, modulus: int | None) -> Array:
    """A layer's slope is the sum over its nodes of R(node) * (W(high child) - W(low child)).

    W weighs the paths from a node to TRUE, in a pass upwards, and R those from the root to it, in a pass downwards.
    """

    def cut(values: Array) -> Array:
        return values % modulus if modulus else values

    # In floats, the difference is taken between the smaller of the two complementary weights.
    targets = [TRUE, FALSE] if weights.dtype.kind == "f" else [TRUE]
    values = np.zeros((len(targets), 2, weights.shape[2]), dtype=weights.dtype)  # axes: target, node, case
    values[range(len(targets)), targets] = 1
    gains = []
    for (low, high), (of_low, of_high) in zip(diagram.layers[::-1], weights[::-1], strict=True):
        lower, upper = values[:, low], values[:, high]
        gain = upper[0] - lower[0]
        if FALSE in targets:
            gain = np.where(upper[0] < lower[1], gain, lower[1] - upper[1])
        gains.append(gain)
        values = cut(lower * of_low + upper * of_high)
    reaching = np.zeros_like(values[0])
    reaching[diagram.root] = 1
    result = np.empty_like(weights[:, 0])
    for depth, (layer, factors) in enumerate(zip(diagram.layers, weights, strict=True)):
        result[depth] = cut(cut(reaching * gains.pop()).sum(axis=0))
        shares = cut(factors[:, None] * reaching).reshape(layer.size, -1)
        reaching = cut(_collected(shares, layer.ravel(), len(gains[-1]) if gains else 2))
    return result


def _collected(shares: Array, children: Array, width: int) -> Array:
    """The sum of the rows that lead to each child."""
    if shares.dtype == object:
        totals = np.zeros((width, shares.shape[1]), dtype=object)
        np.add.at(totals, children, shares)
        return totals
    from scipy.sparse import csc_array

    ones = np.ones(len(children), dtype=shares.dtype)
    return csc_array((ones, children, np.arange(len(children) + 1)), shape=(width, len(children))) @ shares
