"""The layered decision diagram, which every builder makes and every sweep reads."""

from collections.abc import Iterator, Set
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from mssig.labels import Label

__all__ = ["FALSE", "TRUE", "Array", "Diagram", "Order"]

Array: TypeAlias = NDArray[Any]
Order: TypeAlias = tuple[Label, ...]

FALSE, TRUE = 0, 1


@dataclass(frozen=True, eq=False)
class Diagram:
    """A Boolean function of variables that are read one to a layer.

    ``layers[i][b, u]`` is the node of layer ``i + 1`` that node ``u`` leads to when ``variables[i]`` takes
    the value ``b``. Variables are binary, except in products. In every layer, nodes 0 and 1 are the two
    constants; they are the only nodes below the last layer. No two nodes of a layer are the same function,
    and the root reaches every node that is not a constant.
    """

    variables: Order
    layers: tuple[Array, ...]
    root: int

    @property
    def size(self) -> int:
        return sum(layer.shape[1] for layer in self.layers)

    @property
    def width(self) -> int:
        return max((layer.shape[1] for layer in self.layers), default=2)

    def evaluate(self, true: Set[Label]) -> bool:
        """The value when exactly the variables in `true` are 1."""
        node = self.root
        for variable, layer in zip(self.variables, self.layers, strict=True):
            node = layer[int(variable in true), node]
        return bool(node == TRUE)

    def evaluate_many(self, values: Array) -> Array:
        """The value for each column of `values`, which has one row of booleans for each layer."""
        nodes = np.full(values.shape[1], self.root)
        for layer, row in zip(self.layers, values, strict=True):
            nodes = layer[row.astype(np.intp), nodes]
        return nodes == TRUE

    def support(self) -> set[Label]:
        """The variables on which the function depends."""
        pairs = zip(self.variables, self.layers, strict=True)
        return {variable for variable, layer in pairs if (layer[0] != layer[1]).any()}

    def complement(self) -> "Diagram":
        """The function ``not f(x)``."""
        layers = tuple(np.where(layer > TRUE, layer, TRUE - layer) for layer in self.layers)
        for layer in layers:
            layer[:, :2] = FALSE, TRUE
        return Diagram(self.variables, layers, self.root if self.root > TRUE else TRUE - self.root)

    def dual(self) -> "Diagram":
        """The function ``not f(not x)``."""
        negated = self.complement()
        return Diagram(self.variables, tuple(layer[::-1] for layer in negated.layers), negated.root)

    def padded(self, order: Order) -> "Diagram":
        """The same function on a longer order, which has further variables anywhere among these."""
        if order == self.variables:
            return self
        layers = []
        depth = 0  # of this diagram's next layer
        for variable in order:
            if depth < len(self.variables) and variable == self.variables[depth]:
                layers.append(self.layers[depth])
                depth += 1
            else:
                width = self.layers[depth].shape[1] if depth < len(self.layers) else 2
                layers.append(np.broadcast_to(np.arange(width, dtype=np.int32), (2, width)))
        return Diagram(order, tuple(layers), self.root)

    def assignments(self) -> Iterator[tuple[int, ...]]:
        """The values of the variables, for each way of making the function true, smallest first."""
        values = [0] * (len(self.layers) + 1)
        stack = [(0, self.root, 0)] if self.root != FALSE else []
        while stack:
            depth, node, value = stack.pop()
            values[depth] = value
            if depth == len(self.layers):
                yield tuple(values[1:])
                continue
            children = self.layers[depth][:, node].tolist()
            stack += [(depth + 1, children[b], b) for b in reversed(range(len(children))) if children[b] != FALSE]

    def solutions(self) -> Iterator[frozenset[Label]]:
        """The sets of true variables that make the function true. The first has no subset that does."""
        for values in self.assignments():
            yield frozenset(variable for variable, b in zip(self.variables, values, strict=True) if b)
