"""Diagrams that walk several diagrams of one order side by side."""

from collections.abc import Callable, Sequence, Set
from typing import TypeAlias

import numpy as np

from mssig.diagrams.builder import OPEN, build_in_bulk
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram
from mssig.labels import Label

__all__ = ["Watch", "counterexample", "crossed_product", "decreasing_pair", "difference", "nested_product", "product"]

#: Is told the number and the width of each layer before it is built upon, and may raise to stop the work.
Watch: TypeAlias = Callable[[int, int], None]


def nested_product(diagrams: Sequence[Diagram], *, watch: Watch | None = None) -> Diagram:
    """All of m diagrams hold, each on its own set of a chain ``A1 ⊇ ... ⊇ Am``.

    A variable has the value b, from 0 to m, when it lies in the first b sets.
    """
    if len(diagrams) == 1:
        return diagrams[0]
    m = len(diagrams)
    return product(diagrams, [[1] * b + [0] * (m - b) for b in range(m + 1)], watch=watch)


def product(diagrams: Sequence[Diagram], pattern: list[list[int]], *, watch: Watch | None = None) -> Diagram:
    """The conjunction in which the value b sends diagram j along its branch ``pattern[b][j]``."""
    return _product(diagrams, [pattern] * len(diagrams[0].layers), watch)


def crossed_product(first: Diagram, second: Diagram, crossed: Set[Label]) -> Diagram:
    """Both diagrams hold, each on its own set. A variable has the value b when it lies in b of the two sets.

    One that lies in a single set is in the first, or in the second if it is among the `crossed`.
    """
    in_first = [[0, 0], [1, 0], [1, 1]]
    in_second = [[0, 0], [0, 1], [1, 1]]
    return _product([first, second], [in_second if variable in crossed else in_first for variable in first.variables])


def difference(first: Diagram, second: Diagram, *, watch: Watch | None = None) -> Diagram:
    """The first holds and the second does not."""
    return product([first, second.complement()], [[0, 0], [1, 1]], watch=watch)


def counterexample(premise: Diagram, conclusion: Diagram, *, watch: Watch | None = None) -> frozenset[Label] | None:
    """A set on which `premise` holds and `conclusion` does not, with no such subset; or None."""
    return next(difference(premise, conclusion, watch=watch).solutions(), None)


def decreasing_pair(diagram: Diagram) -> tuple[frozenset[Label], frozenset[Label]] | None:
    """A set on which the function is true and a superset on which it is false; None if it is monotone."""

    # A variable has the value 0 in neither set, 1 in both, and 2 in the superset alone.
    branches = [(0, 0), (1, 1), (0, 1)]

    def step(layer: int, pairs: Array, value: int) -> tuple[Array, Array]:
        children = diagram.layers[layer]
        in_set, in_superset = branches[value]
        moved = np.stack([children[in_set, pairs[0]], children[in_superset, pairs[1]]])
        outcome = np.where((moved[0] == TRUE) & (moved[1] == FALSE), TRUE, OPEN)
        outcome[(moved[0] == FALSE) | (moved[1] == TRUE)] = FALSE
        if value == 2:  # One differing variable is enough, so walks that have parted need not part again.
            outcome[pairs[0] != pairs[1]] = FALSE
        return moved, outcome

    breaches = build_in_bulk(diagram.variables, np.array([diagram.root] * 2), step, arity=3)
    for values in breaches.assignments():
        chosen = list(zip(diagram.variables, values, strict=True))
        return frozenset(v for v, b in chosen if b == 1), frozenset(v for v, b in chosen if b > 0)
    return None


def _product(diagrams: Sequence[Diagram], patterns: list[list[list[int]]], watch: Watch | None = None) -> Diagram:
    """The conjunction in which the value b in layer i sends diagram j along its branch ``patterns[i][b][j]``."""

    def step(layer: int, states: Array, value: int) -> tuple[Array, Array]:
        if watch and value == 0:
            watch(layer, states.shape[1])
        walks = zip(diagrams, patterns[layer][value], states, strict=True)
        moved = np.stack([diagram.layers[layer][branch][nodes] for diagram, branch, nodes in walks])
        return moved, np.where(moved.min(axis=0) == FALSE, FALSE, np.minimum(moved.max(axis=0), OPEN))

    roots = np.array([diagram.root for diagram in diagrams])
    return build_in_bulk(diagrams[0].variables, roots, step, arity=len(patterns[0]) if patterns else 2)
