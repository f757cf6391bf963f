"""Sets of working components as bit masks, and chains of m such sets as numbers in base m + 1.

Digit i of the chain ``A1 ⊇ ... ⊇ Am`` says how many of the sets hold the i-th component of the law.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mssig import limits
from mssig.accuracy import SAMPLE_INSTEAD
from mssig.diagrams.diagram import Array, Diagram
from mssig.labels import Label

__all__ = [
    "Level",
    "blocks",
    "chain_sets",
    "digit_sums",
    "levels",
    "rows_of",
    "system_lifetimes",
    "truth_table",
    "weighed_states",
]


class Level(NamedTuple):
    """The chains whose last set lacks one more component than in the level before.

    ``moves[i]`` pairs positions in this level with those in the last from which the failure of i leads there.
    """

    codes: Array
    working: Array
    moves: list[tuple[Array, Array]]


def digit_sums(terms: Array) -> Array:
    """For every code, the sum over the components i of ``terms[i, digit i]``."""
    sums = np.zeros(1, dtype=terms.dtype)
    for row in terms:
        sums = (row[:, None] + sums).ravel()
    return sums


def chain_sets(n: int, m: int) -> list[Array]:
    """The masks of A1, ..., Am, for every code."""
    bits = 1 << np.arange(n, dtype=np.int32)
    return [digit_sums(bits[:, None] * (np.arange(m + 1) > j)) for j in range(m)]


def levels(n: int, m: int = 1) -> Iterator[Level]:
    """The chains with 1, ..., n components outside their last set, as failures build them up.

    Components that leave earlier sets fail earlier, so the latest failure is one of those with the highest digit.
    """
    sets = chain_sets(n, m)
    working, latest, digit = sets[-1], (2**n - 1) ^ sets[0], np.zeros(len(sets[0]), dtype=np.int8)
    for j in range(1, m):
        between = sets[j - 1] ^ sets[j]
        latest[between > 0], digit[between > 0] = between[between > 0], j
    del sets
    sizes, position = np.bitwise_count(working), np.zeros(len(working), dtype=np.int32)
    for size in reversed(range(n)):
        codes = np.flatnonzero(sizes == size)
        position[codes] = np.arange(len(codes))
        own, drop, moves = latest[codes], m - digit[codes].astype(np.int64), []
        for i in range(n):
            targets = np.flatnonzero(own >> i & 1).astype(np.int32)
            moves.append((targets, position[codes[targets] + drop[targets] * (m + 1) ** i]))
        yield Level(codes, working[codes], moves)


def truth_table(diagram: Diagram, bits: Sequence[int]) -> Array:
    """The value at every mask, when layer i reads the bit ``bits[i]``."""
    n = max(bits) + 1
    limits.check("tensor_entries", 2**n, "The components have {} working sets", SAMPLE_INSTEAD)
    masks, nodes = np.arange(2**n, dtype=np.int32), np.full(2**n, diagram.root)
    for layer, bit in zip(diagram.layers, bits, strict=True):
        nodes = layer[masks >> bit & 1, nodes]
    return nodes.astype(bool)


def weighed_states(cells: Array) -> Array:
    """For every code, the product over the components i of ``cells[i, digit i]``. Further axes are cases."""
    products = np.ones((1, *cells.shape[2:]))
    for row in cells:
        products = (row[:, None] * products).reshape(-1, *cells.shape[2:])
    return products


def rows_of(components: Sequence[Label], diagram: Diagram) -> list[int]:
    """The position among a law's components of the one that each layer reads."""
    position = {label: i for i, label in enumerate(components)}
    return [position[label] for label in diagram.variables]


def system_lifetimes(diagram: Diagram, lifetimes: Array, columns: Sequence[int]) -> Array:
    """The lifetime in each row, when layer i reads ``columns[i]``: a bisection over the row's failures."""
    result = np.empty(len(lifetimes), dtype=lifetimes.dtype)
    for part in blocks(len(lifetimes), len(columns)):
        own, ascending = np.ascontiguousarray(lifetimes[part].T), np.sort(lifetimes[part], axis=1)
        rows = np.arange(len(ascending))
        low, high = np.zeros_like(rows), np.full_like(rows, len(columns) - 1)
        while (low < high).any():
            middle, nodes = (low + high) // 2, np.full_like(rows, diagram.root)
            now = ascending[rows, middle]
            for layer, column in zip(diagram.layers, columns, strict=True):
                nodes = layer[(own[column] > now).view(np.int8), nodes]
            low, high = np.where(nodes, middle + 1, low), np.where(nodes, high, middle)
        result[part] = ascending[rows, low]
    return result


def blocks(count: int, each: float, budget: int = 2**21) -> Iterator[slice]:
    """Ranges of the cases, of `each` numbers apiece, that keep an array near the budget."""
    step = max(1, int(budget // max(each, 1)))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))
