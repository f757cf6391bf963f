"""The minimal paths or cuts of a system, as a collection that is counted without being listed."""

import sys
from collections.abc import Iterator, Set
from functools import cached_property

import numpy as np

from mssig.diagrams.bdd import minimal_solutions
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram
from mssig.diagrams.weights import weigh
from mssig.labels import Label
from mssig.rationals import as_whole

__all__ = ["MinimalSets"]

_FITS_INT64 = 2.0**62  # half the range, which leaves room for the rounding of an estimate in floats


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
        diagram = self._diagram
        fewest = self._fewest
        # Each entry: the depth, the node there, and the members so far. It leads to at least one set.
        stack: list[tuple[int, int, tuple[Label, ...]]] = [(0, diagram.root, ())] if self else []
        while stack:
            depth, node, members = stack.pop()
            if depth == len(diagram.layers):
                yield frozenset(members)
                continue
            low, high = diagram.layers[depth][:, node].tolist()
            room = self._max_size - len(members)
            if high != FALSE and fewest[depth + 1][high] < room:
                stack.append((depth + 1, high, (*members, diagram.variables[depth])))
            if low != FALSE and fewest[depth + 1][low] <= room:
                stack.append((depth + 1, low, members))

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
        return bool(self._fewest[0][self._diagram.root] <= self._max_size)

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
    def _fewest(self) -> list[Array]:
        """By depth and node, the fewest members that complete a set from there; more than n if none do."""
        fewest = [np.array([len(self._diagram.layers) + 1, 0], dtype=np.int32)]
        for low, high in reversed(self._diagram.layers):
            fewest.append(np.minimum(fewest[-1][low], fewest[-1][high] + 1))
        return fewest[::-1]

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
