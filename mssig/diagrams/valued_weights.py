"""The sweeps that weigh the paths of a diagram whose layers have any number of branches.

``weights[layer]`` has a row for each value of the layer's variable and a column for each case. They are
probabilities in floats, or integers as objects.
"""

from collections.abc import Sequence

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.valued import ValuedDiagram

__all__ = ["rounding_of", "step_gains", "terminal_weights", "worth_gains"]

_BLOCK = 2**20  # numbers on the branches of one layer in one pass
_MANY_CASES = 8


def terminal_weights(diagram: ValuedDiagram, weights: Sequence[Array]) -> Array:
    """The total weight of the paths to each terminal, over (terminal, case).

    One pass downwards serves all terminals. Nothing is subtracted, so each total keeps its relative accuracy.
    """
    step = max(1, _BLOCK // max(layer.size for layer in diagram.layers))
    blocks = []
    for start in range(0, weights[0].shape[1], step):
        cases = [factors[:, start : start + step] for factors in weights]
        reaching = np.ones_like(cases[0][:1])
        widths = [*(layer.shape[1] for layer in diagram.layers[1:]), len(diagram.values)]
        for layer, factors, width in zip(diagram.layers, cases, widths, strict=True):
            reaching = _passed_down(reaching, layer, factors, width)
        blocks.append(reaching)
    return np.concatenate(blocks, axis=1)


def step_gains(diagram: Diagram, weights: Sequence[Array]) -> list[Array]:
    """For each layer, how much the weight of the true paths gains when its variable is b and not b - 1, for b >= 1.

    That is the sum over the layer's nodes of R(node) * (W(child b) - W(child b - 1)), where W weighs the paths from a
    node to TRUE and R those from the root to it. The layer's own weights are left out.
    """
    return _gains(diagram.layers, diagram.root, np.array([0, 1]), weights)


def worth_gains(diagram: ValuedDiagram, worths: Array, weights: Sequence[Array]) -> list[Array]:
    """`step_gains` where a path counts with the worth of its terminal. No variable may lower the worth by rising."""
    return _gains(diagram.layers, 0, worths, weights)


def _gains(layers: Sequence[Array], root: int, worths: Array, weights: Sequence[Array]) -> list[Array]:
    exact = weights[0].dtype == object
    branches = sum(layer.size for layer in layers)
    limits.check_memory(branches * (64 + len(weights) if exact else 8), "Importance", None)
    # What a node falls short of the highest worth, and what it has above the lowest. Axes: which, node, case.
    below = np.zeros((2, len(worths), weights[0].shape[1]), dtype=weights[0].dtype)
    below[:] = np.stack([worths.max() - worths, worths - worths.min()])[..., None]
    rises = []
    for layer, factors in zip(layers[::-1], weights[::-1], strict=True):
        children = below[:, layer]  # axes: which, value, node, case
        lacking, having = children
        rise = having[1:] - having[:-1]
        if not exact:  # the difference is taken between the smaller of the two complementary weights
            rise = np.maximum(np.where(having[1:] < lacking[:-1], rise, lacking[:-1] - lacking[1:]), 0)
        rises.append(rise)
        below = (children * factors[:, None]).sum(axis=1)
    reaching = np.zeros_like(below[0])
    reaching[root] = 1
    gains = []
    for layer, factors in zip(layers, weights, strict=True):
        gains.append((reaching * rises.pop()).sum(axis=1))
        reaching = _passed_down(reaching, layer, factors, rises[-1].shape[1] if rises else len(worths))
    return gains


def rounding_of(diagram: Diagram | ValuedDiagram) -> float:
    """A bound on the relative error of a pass downwards in floats, if each weight is off by two roundings."""
    # A node rounds once for each branch that enters it, and once for the product. A rounding is EPSILON / 2.
    return sum(int(np.bincount(layer.ravel()).max()) + 3 for layer in diagram.layers) * EPSILON / 2


def _passed_down(reaching: Array, layer: Array, factors: Array, width: int) -> Array:
    """R(child) = sum, over the branches b from a node to that child, of R(node) * factors[b]."""
    shares = (factors[:, None] * reaching).reshape(layer.size, -1)
    children = layer.ravel()
    if shares.dtype != object and shares.shape[1] >= _MANY_CASES:
        from scipy.sparse import csc_array  # It loads slowly, and adds long rows several times faster than numpy.

        enters = csc_array((np.ones(layer.size), children, np.arange(layer.size + 1)), shape=(width, layer.size))
        return enters @ shares
    by_child = children.argsort()
    starts = np.flatnonzero(np.diff(children[by_child], prepend=-1))
    totals = np.zeros((width, shares.shape[1]), dtype=shares.dtype)
    totals[children[by_child[starts]]] = np.add.reduceat(shares[by_child], starts)
    return totals
