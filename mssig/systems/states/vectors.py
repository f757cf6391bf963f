"""The minimal vectors of a monotone Boolean function of states, by way of the indicators of those states."""

from collections.abc import Callable, Iterator

import numpy as np

from mssig import limits
from mssig.diagrams.bdd import minimal_solutions
from mssig.diagrams.builder import OPEN, build_in_bulk
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram
from mssig.diagrams.formula import Circuit, Formula
from mssig.diagrams.valued import merged, unfolded
from mssig.labels import Label

__all__ = ["block_savits", "indicator", "listed_vectors", "minimal_vectors", "on_indicators"]

_BYTES_PER_ENTRY = 80  # of a dict, with its share of the dict itself


def indicator(label: Label, state: int) -> str:
    """The label of the event that a component, or a type, is in this state or a higher one."""
    return f"{label}>={state}"


def on_indicators(diagram: Diagram, name: Callable[[Label, int], Label]) -> Diagram:
    """The binary diagram with a variable ``name(c, j)`` for each step from j - 1 to j of each component c.

    The state of c is the number of its steps that hold before the first that does not. So the minimal true sets are
    the minimal true vectors, each with all the steps up to its states.
    """
    steps = [(depth, j) for depth, layer in enumerate(diagram.layers) for j in range(1, len(layer))]

    def step(position: int, states: Array, holds: int) -> tuple[Array, Array]:
        depth, j = steps[position]
        layer = diagram.layers[depth]
        is_last = j == len(layer) - 1
        # A walk waits at its node while the steps hold. Once it has taken a branch, it ignores the other steps.
        nodes = states[0].copy()
        waiting = states[1] == 0
        if not holds or is_last:
            nodes[waiting] = layer[j - 1 + holds, nodes[waiting]]
            waiting[:] = False
        has_moved = np.zeros_like(nodes) if is_last else (~waiting).astype(nodes.dtype)
        return np.stack([nodes, has_moved]), np.minimum(nodes, OPEN)

    order = tuple(name(diagram.variables[depth], j) for depth, j in steps)
    return build_in_bulk(order, np.array([diagram.root, 0]), step)


def minimal_vectors(diagram: Diagram) -> Diagram:
    """The function that is true at the minimal true vectors of this one."""
    steps = on_indicators(diagram, lambda label, j: f"{label!r} {j}")
    sets = minimal_solutions(steps)
    arities = [len(layer) for layer in diagram.layers]
    first_step = np.cumsum([0, *arities]) - np.arange(len(arities) + 1)

    def step(depth: int, nodes: Array, state: int) -> Array:
        for j, layer in enumerate(sets.layers[first_step[depth] : first_step[depth + 1]], 1):
            nodes = layer[int(j <= state)][nodes]
        return nodes

    layers, ends = unfolded(arities, np.array([[sets.root]]), step)
    return merged(diagram.variables, layers, ends[0]).at_least(TRUE)


def listed_vectors(vectors: Diagram) -> Iterator[dict[Label, int]]:
    """Every vector at which the function is true, if there is room for them all."""
    counts = np.array([FALSE, TRUE], dtype=object)
    for layer in reversed(vectors.layers):
        counts = counts[layer].sum(axis=0)
    count = counts[vectors.root]
    needed = min(count, 10**100) * _BYTES_PER_ENTRY * (2 + len(vectors.layers))
    limits.check_memory(needed, "The list of vectors", "take the lazy minimal_paths() or minimal_cuts() of the level")
    return (dict(zip(vectors.variables, values, strict=True)) for values in vectors.assignments())


def block_savits(vectors: Diagram) -> Formula:
    """Block and Savits (1982): the maximum, over these vectors x, of the minimum of ``c>=x_c`` over x_c > 0."""
    circuit = Circuit()
    below = [circuit.constant(False), circuit.constant(True)]
    for label, layer in zip(reversed(vectors.variables), reversed(vectors.layers), strict=True):
        reached = [circuit.constant(True), *(circuit.variable(indicator(label, j)) for j in range(1, len(layer)))]
        below = [
            circuit.any_of(circuit.all_of([reached[j], below[child]]) for j, child in enumerate(children) if child)
            for children in layer.T.tolist()
        ]
    return circuit.formula(below[vectors.root])
