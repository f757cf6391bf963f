"""Layered diagrams whose variables have any number of values, and whose terminals are numbers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from mssig import limits
from mssig.diagrams.builder import distinct_columns, reduced
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram, Order
from mssig.labels import Label
from mssig.progress import Progress

__all__ = ["Operation", "ValuedDiagram", "combined", "merged", "unfolded"]

#: A function of two arrays of values, entry by entry.
Operation: TypeAlias = Callable[[Array, Array], Array]

_INSTEAD = "give fewer demands or states, or round the performances"


@dataclass(frozen=True, eq=False)
class ValuedDiagram:
    """An integer function of variables that are read one to a layer.

    ``layers[i][b, u]`` is the node of layer ``i + 1`` that node ``u`` leads to when ``variables[i]`` takes the value
    ``b``. The first layer has one node, the root, which reaches all the others. Node ``u`` below the last layer has
    the value ``values[u]``, and these ascend. No two nodes of a layer are the same function.
    """

    variables: Order
    layers: tuple[Array, ...]
    values: Array

    @classmethod
    def of_variable(cls, variable: Label, values: Array) -> "ValuedDiagram":
        """The function ``values[x]`` of one variable x."""
        return merged((variable,), [np.arange(len(values))[:, None]], values)

    @classmethod
    def of_boolean(cls, diagram: Diagram) -> "ValuedDiagram":
        """The same function, with the values 0 and 1."""

        def step(layer: int, nodes: Array, value: int) -> Array:
            return diagram.layers[layer][value][nodes]

        layers, ends = unfolded([len(layer) for layer in diagram.layers], np.array([[diagram.root]]), step)
        return merged(diagram.variables, layers, ends[0].astype(np.int64))

    @property
    def size(self) -> int:
        return sum(layer.shape[1] for layer in self.layers)

    def with_values(self, values: Array) -> "ValuedDiagram":
        """The function that is ``values[u]`` where this one is ``self.values[u]``."""
        return merged(self.variables, list(self.layers), values, settled=len(self.layers))

    def at_least(self, value: int) -> Diagram:
        """The Boolean function ``f(x) >= value``."""
        children = [layer + 2 for layer in self.layers[:-1]]
        children.append((self.values >= value).astype(np.int32)[self.layers[-1]])
        constants = np.array([FALSE, TRUE], dtype=np.int32)
        layers = [np.hstack([np.tile(constants, (len(layer), 1)), layer]) for layer in children]
        return reduced(self.variables, layers, 2)


def unfolded(
    arities: Sequence[int], states: Array, step: Callable[[int, Array, int], Array]
) -> tuple[list[Array], Array]:
    """The layers of a specification, and its states after the last of them.

    A state is a column of non-negative integers, and ``step(layer, states, value)`` moves a whole layer at once.
    """
    layers = []
    nodes = 0
    with Progress("Building the diagram", len(arities)) as progress:
        for depth, arity in enumerate(arities):
            count = states.shape[1]
            # A step may double the rows, and the states of all branches are held twice while they are sorted.
            limits.check_memory(arity * (4 * states.nbytes + 64 * count), "A layer of the decision diagram", _INSTEAD)
            following = np.concatenate([step(depth, states, value) for value in range(arity)], axis=1)
            kept, children = distinct_columns(following)
            layers.append(children.reshape(arity, count))
            states = following.take(kept, axis=1)
            nodes += count
            limits.check("diagram_width", len(kept), "A layer of the decision diagram has {} nodes", _INSTEAD)
            limits.check("diagram_nodes", nodes, "The decision diagram has reached {} nodes", _INSTEAD)
            progress.advance()
    return layers, states


def merged(variables: Order, layers: list[Array], values: Array, *, settled: int = 0) -> ValuedDiagram:
    """Merge the nodes that are the same function, from the bottom up. Takes over `layers`.

    In the first `settled` layers no two nodes have the same children, so the work ends there once nothing merges.
    """
    distinct, below = np.unique(values, return_inverse=True)
    below = below.astype(np.int32)
    width = len(distinct)
    for depth in reversed(range(len(layers))):
        children = below[layers[depth]]
        if depth < settled and width == len(below):
            layers[depth] = children
            break
        kept, below = distinct_columns(children)
        layers[depth] = children.take(kept, axis=1)
        width = len(kept)
    return ValuedDiagram(variables, tuple(layers), distinct)


def combined(f: ValuedDiagram, g: ValuedDiagram, operation: Operation, position: Mapping[Label, int]) -> ValuedDiagram:
    """The function ``operation(f(x), g(x))``, by a walk over pairs of nodes (Bryant, 1986).

    Both read their variables in the order of `position`. The layers of f that come before all of g's are kept, so a
    long chain of operations on separate variables costs no more than its result.
    """
    start = position[g.variables[0]]
    settled = sum(position[variable] < start for variable in f.variables)
    of_f = dict(zip(f.variables[settled:], f.layers[settled:], strict=True))
    of_g = dict(zip(g.variables, g.layers, strict=True))
    either = of_f | of_g
    rest = sorted(either, key=position.__getitem__)

    def step(layer: int, pairs: Array, value: int) -> Array:
        variable = rest[layer]
        walks = zip((of_f, of_g), pairs, strict=True)
        return np.stack([read[variable][value][nodes] if variable in read else nodes for read, nodes in walks])

    width = f.layers[settled].shape[1] if of_f else len(f.values)
    roots = np.stack([np.arange(width, dtype=np.int32), np.zeros(width, dtype=np.int32)])
    layers, ends = unfolded([len(either[variable]) for variable in rest], roots, step)
    values = operation(f.values[ends[0]], g.values[ends[1]])
    result = merged((*f.variables[:settled], *rest), [*f.layers[:settled], *layers], values, settled=settled)
    limits.check("diagram_nodes", result.size, "The decision diagram has reached {} nodes", _INSTEAD)
    return result
