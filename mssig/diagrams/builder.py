"""The top-down builder: from a start state and a step function to a reduced diagram."""

from collections.abc import Callable, Hashable
from enum import Enum
from typing import Any, TypeAlias

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram, Order
from mssig.progress import Progress

__all__ = ["ACCEPT", "OPEN", "REJECT", "OverBudget", "build", "build_in_bulk", "distinct_columns", "layered", "reduced"]


class _Decided(Enum):
    REJECT = FALSE
    ACCEPT = TRUE


REJECT, ACCEPT = _Decided.REJECT, _Decided.ACCEPT
OPEN = 2

Step: TypeAlias = Callable[[int, Any, int], Hashable]
BulkStep: TypeAlias = Callable[[int, Array, int], tuple[Array, Array]]
_Expand: TypeAlias = Callable[[int, Any], tuple[Array, Any]]

_PYTHON_STATE_BYTES = 400
_NARROW = 48  # below this width a dictionary is quicker than a sort


class OverBudget(Exception):
    """An attempt passed its budget of nodes, with the share `done` of its work behind it."""

    def __init__(self, done: float) -> None:
        super().__init__(done)
        self.done = done


def build(order: Order, start: Hashable, step: Step, *, budget: int | None = None, reduce: bool = True) -> Diagram:
    """The diagram of a specification whose states are any hashable values.

    ``step(layer, state, value)`` gives the next state, `ACCEPT` or `REJECT`. A state that is still open after
    the last layer is accepted. `reduce` may be off when distinct states are known to be distinct functions.
    """

    def expand(layer: int, states: list[Any]) -> tuple[Array, list[Any]]:
        limits.check_memory(2 * len(states) * _PYTHON_STATE_BYTES, "A layer of the decision diagram")
        nodes: dict[Hashable, int] = {REJECT: FALSE, ACCEPT: TRUE}
        children = [
            [FALSE, TRUE, *[nodes.setdefault(step(layer, state, value), len(nodes)) for state in states]]
            for value in (0, 1)
        ]
        return np.array(children, dtype=np.int32), list(nodes)[2:]

    return _descend(order, [start], expand, budget, reduce)


def build_in_bulk(
    order: Order, start: Array, step: BulkStep, *, arity: int = 2, budget: int | None = None, reduce: bool = True
) -> Diagram:
    """The diagram of a specification whose states are columns of non-negative integers.

    ``step(layer, states, value)`` moves a whole layer at once. It gives the next states, and for each of them
    `FALSE`, `TRUE` or `OPEN`. It must leave its argument as it was.
    """

    def expand(layer: int, states: Array) -> tuple[Array, Array]:
        count = states.shape[1]
        limits.check_memory(arity * (4 * states.nbytes + 64 * count), "A layer of the decision diagram")
        children = np.empty((arity, count + 2), dtype=np.int32)
        children[:, :2] = FALSE, TRUE
        if not count:
            return children, states
        moves = [step(layer, states, value) for value in range(arity)]
        targets = np.concatenate([outcome for _, outcome in moves]).astype(np.int32)
        still_open = np.flatnonzero(targets == OPEN)
        following = np.concatenate([moved for moved, _ in moves], axis=1)
        kept, classes = _classes(_keys(following)[still_open])
        targets[still_open] = classes + 2
        children[:, 2:] = targets.reshape(arity, count)
        return children, following.take(still_open[kept], axis=1)

    return _descend(order, start.reshape(-1, 1), expand, budget, reduce)


def layered(order: Order, children: Array, read_in: Array) -> Diagram:
    """The diagram of a reduced BDD, whose node u is read in the layer ``read_in[u]`` and has ``children[:, u]``.

    The constants are its first two nodes, and the root is its last. A node passes unchanged through other layers.
    """
    constants = np.array([FALSE, TRUE], dtype=np.int32)

    def expand(layer: int, states: Array) -> tuple[Array, Array]:
        limits.check_memory(128 * states.size, "A layer of the decision diagram")
        nodes = np.concatenate([constants, states[0]])
        moved = np.where(read_in[nodes] == layer, children[:, nodes], nodes).ravel()
        kept, classes = _classes(moved)
        return classes.reshape(2, -1), moved[None, kept[2:]]

    return _descend(order, np.array([[len(read_in) - 1]], dtype=np.int32), expand, None, reduce=False)


def reduced(order: Order, layers: list[Array], root: int) -> Diagram:
    """Merge the nodes that are the same function, from the bottom up. Takes over `layers`."""
    below: Array = np.array([FALSE, TRUE], dtype=np.int32)
    for depth in reversed(range(len(layers))):
        children = below[layers[depth]]
        if children.shape[1] < _NARROW:
            nodes: dict[tuple[int, ...], int] = {}
            columns = zip(*children.tolist(), strict=True)
            below = np.array([nodes.setdefault(column, len(nodes)) for column in columns], dtype=np.int32)
            layers[depth] = np.array(list(zip(*nodes, strict=True)), dtype=np.int32)
        else:
            keys = _keys(children)
            # The constants get the two least keys, so that they stay nodes 0 and 1.
            keys[keys == keys[TRUE]] = -1
            keys[keys == keys[FALSE]] = -2
            kept, below = _classes(keys)
            layers[depth] = children.take(kept, axis=1)
    return Diagram(order, tuple(layers), int(below[root]))


def distinct_columns(columns: Array) -> tuple[Array, Array]:
    """A position of each distinct column of non-negative integers, and for every column the number of its class."""
    return _classes(_keys(columns))


def _descend(order: Order, states: Any, expand: _Expand, budget: int | None, reduce: bool) -> Diagram:
    layers = []
    nodes = 0
    most_nodes, most_width = limits.limit("diagram_nodes"), limits.limit("diagram_width")
    with Progress("Building the diagram", len(order)) as progress:
        for depth in range(len(order)):
            children, states = expand(depth, states)
            layers.append(children)
            nodes += children.shape[1]
            width = len(states) if isinstance(states, list) else states.shape[1]
            if budget is not None and nodes > budget:
                raise OverBudget(depth / len(order))
            if width > most_width:
                raise limits.too_large("diagram_width", f"A layer of the decision diagram has {width:,} nodes")
            if nodes > most_nodes:
                raise limits.too_large("diagram_nodes", f"The decision diagram has reached {nodes:,} nodes")
            progress.advance()
    if not layers:
        return Diagram(order, (), TRUE)
    np.minimum(layers[-1], TRUE, out=layers[-1])
    return reduced(order, layers, 2) if reduce else Diagram(order, tuple(layers), 2)


def _keys(columns: Array) -> Array:
    """One 64-bit integer for each column, equal exactly when the columns are."""
    keys = np.zeros(columns.shape[1], dtype=np.int64)
    span = 1  # every key is below this
    for row, largest in zip(columns, columns.max(axis=1, initial=0).tolist(), strict=True):
        if largest >= 2**31 or row.dtype == object:
            row = _classes(row)[1]
            largest = len(row)
        if span * (largest + 1) >= 2**63:
            keys = _classes(keys)[1].astype(np.int64)
            span = len(keys)
        if largest:
            keys *= largest + 1
            keys += row
            span *= largest + 1
    return keys


def _classes(keys: Array) -> tuple[Array, Array]:
    """A position of each distinct key, in ascending order of key, and the rank of every key."""
    by_key = keys.argsort()
    ascending = keys[by_key]
    starts = np.ones(len(keys), dtype=bool)
    np.not_equal(ascending[1:], ascending[:-1], out=starts[1:])
    ranks = np.empty(len(keys), dtype=np.int32)
    ranks[by_key] = starts.cumsum(dtype=np.int32) - 1
    return by_key[starts], ranks
