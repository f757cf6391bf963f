"""The minimal paths or cuts of a system, as a collection that is counted without being listed."""

import itertools
import sys
from collections.abc import Iterator, Mapping, Set
from functools import cached_property
from heapq import heappop, heappush
from math import log, ulp
from typing import Any, NamedTuple

import numpy as np

from mssig import limits
from mssig.diagrams.bdd import minimal_solutions
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram
from mssig.diagrams.weights import weigh
from mssig.labels import Label
from mssig.rationals import as_whole

__all__ = ["MinimalSets", "likeliest_first"]

_FITS_INT64 = 2.0**62  # half the range, which leaves room for the rounding of an estimate in floats
_COST_UNITS = 2**36  # in 1 of -log(chance), which is at most 745: so 90,000 members cost less than _NO_SET
_NO_SET = 2**62


class MinimalSets(Iterator[frozenset[Label]]):
    """The minimal true sets of a monotone function, up to a size.

    Every loop starts from the first set. ``next()`` keeps a place of its own, which no loop moves.
    """

    def __init__(self, function: Diagram, max_size: int | None = None) -> None:
        self._function = function
        n = len(function.variables)
        self._max_size = n if max_size is None else min(n, as_whole(max_size, "max_size", 0, None))

    def count_by_size(self) -> dict[int, int]:
        """How many sets there are of each size that occurs, smallest first."""
        return {size: count for size, count in enumerate(self._counts) if count}

    def __iter__(self) -> Iterator[frozenset[Label]]:
        nodes, fewest = self._nodes, self._fewest
        # Each entry: a node, and the members so far. It leads to at least one set.
        stack: list[tuple[int, tuple[Label, ...]]] = [(nodes.root, ())] if self else []
        while stack:
            node, members = stack.pop()
            if node == TRUE:
                yield frozenset(members)
                continue
            depth, low, high = nodes.table[node].tolist()
            room = self._max_size - len(members)
            if fewest[high] < room:
                stack.append((high, (*members, self._function.variables[depth])))
            if fewest[low] <= room:
                stack.append((low, members))

    def __next__(self) -> frozenset[Label]:
        return next(self._cursor)

    def __len__(self) -> int:
        count = sum(self._counts)
        if count > sys.maxsize:
            raise OverflowError(
                f"There are {count:,} sets, more than len() can give. Use .count_by_size(), or give a max_size."
            )
        return count

    def __bool__(self) -> bool:
        return bool(self._fewest[self._nodes.root] <= self._max_size)

    def __contains__(self, members: object) -> bool:
        if not isinstance(members, Set) or not members <= set(self._function.variables):
            return False
        if len(members) > self._max_size:
            return False
        holds = self._function.evaluate
        return holds(members) and not any(holds(members - {member}) for member in members)

    def __repr__(self) -> str:
        return f"<{sum(self._counts):,} minimal sets, by size {self.count_by_size()}>"

    @cached_property
    def _cursor(self) -> Iterator[frozenset[Label]]:
        return iter(self)

    @cached_property
    def _diagram(self) -> Diagram:
        return minimal_solutions(self._function)

    @cached_property
    def _nodes(self) -> "_Nodes":
        return _zero_suppressed(self._diagram)

    @cached_property
    def _fewest(self) -> Array:
        """By node, the fewest members that complete a set from there; more than n if none do."""
        fewest = np.zeros(len(self._nodes.table), dtype=np.int32)
        fewest[FALSE] = len(self._function.variables) + 1
        for layer in self._nodes.layers:
            _, low, high = self._nodes.table[layer].T
            fewest[layer] = np.minimum(fewest[low], fewest[high] + 1)
        return fewest

    @cached_property
    def _counts(self) -> list[int]:
        """The number of sets of each size from 0 on."""
        diagram = self._diagram
        with np.errstate(over="ignore"):
            total = weigh(diagram, np.ones((len(diagram.layers), 2)))
        # N(node, k) = N(low child, k) + N(high child, k - 1). Axes: node, size k.
        counts = np.zeros((2, 1), dtype=np.int64 if total < _FITS_INT64 else object)
        counts[TRUE] = 1
        for low, high in reversed(diagram.layers):
            grown = np.zeros((len(low), counts.shape[1] + 1), dtype=counts.dtype)
            grown[:, :-1] = counts[low]
            grown[:, 1:] += counts[high]
            # Above the last layer no set passes through node TRUE, whose count would only double.
            grown[TRUE] = 0
            is_needed = grown.shape[1] <= self._max_size + 1 and grown[:, -1].any()
            counts = grown if is_needed else grown[:, :-1]
        return counts[diagram.root].tolist()


class _Nodes(NamedTuple):
    """The nodes that can add a member, so that a walk passes over all the others (Minato, 1993)."""

    table: Array  # rows of (depth, low child, high child), after two rows for FALSE and TRUE
    layers: list[slice]  # the rows of each depth, from the last depth up
    root: int


def _zero_suppressed(diagram: Diagram) -> _Nodes:
    rows = [np.zeros((2, 3), dtype=np.int64)]
    layers = []
    total = 2
    below = np.array([FALSE, TRUE])
    for depth in reversed(range(len(diagram.layers))):
        low, high = below[diagram.layers[depth]]
        used = np.flatnonzero(high[2:] != FALSE) + 2
        rows.append(np.column_stack([np.full(len(used), depth), low[used], high[used]]))
        layers.append(slice(total, total + len(used)))
        low[used] = np.arange(total, total + len(used))
        total += len(used)
        below = low
    return _Nodes(np.concatenate(rows), layers, int(below[diagram.root]))


def likeliest_first(sets: MinimalSets, size: int, chance: Mapping[Label, Any]) -> Iterator[frozenset[Label]]:
    """The sets of this size, by the product of their members' chances, to about 10 digits.

    A member costs ``-log(chance)``. The least cost of completing each partial set is known, so none is a dead end.
    """
    nodes, variables = sets._nodes, sets._function.variables
    limits.check_memory(8 * len(nodes.table) * (size + 1), "Ranking the sets", None)
    # Whole numbers, so that equal costs are equal in whatever order they are summed.
    costs = [round(-log(max(chance[label], ulp(0))) * _COST_UNITS) for label in variables]
    least = np.full((len(nodes.table), size + 1), _NO_SET)  # axes: node, members to come
    least[TRUE, 0] = 0
    for layer, cost in zip(nodes.layers, reversed(costs), strict=True):
        _, lows, highs = nodes.table[layer].T
        least[layer] = least[lows]
        least[layer, 1:] = np.minimum(least[layer, 1:], least[highs, :-1] + cost)
    # Each entry: the cost of its best set, its place among equals (the latest first), a node, and the members so far.
    places = itertools.count(0, -1)
    heap: list[tuple[int, int, int, tuple[Label, ...]]] = []

    def push(spent: int, node: int, members: tuple[Label, ...]) -> None:
        if len(members) <= size and (to_come := int(least[node, size - len(members)])) < _NO_SET:
            heappush(heap, (spent + to_come, next(places), node, members))

    push(0, nodes.root, ())
    while heap:
        best, _, node, members = heappop(heap)
        if node == TRUE:
            yield frozenset(members)
            continue
        spent = best - int(least[node, size - len(members)])
        depth, low, high = nodes.table[node].tolist()
        push(spent, low, members)
        push(spent + costs[depth], high, (*members, variables[depth]))
