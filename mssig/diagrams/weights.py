"""The sweep that adds up the weights of a diagram's paths."""

from collections.abc import Iterator

import numpy as np

from mssig.diagrams.diagram import TRUE, Array, Diagram

__all__ = ["node_weights", "weigh"]

_BLOCK = 2**21  # numbers in one layer of one pass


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
    values = np.zeros((2, *weights.shape[2:]), dtype=weights.dtype)
    values[target] = 1
    yield values
    for layer, factors in zip(reversed(diagram.layers), weights[::-1], strict=True):
        total = values[layer[0]] * factors[0]
        for children, factor in zip(layer[1:], factors[1:], strict=True):
            total += values[children] * factor
        yield (values := total)
