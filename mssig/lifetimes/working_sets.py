"""Sets of working components as bit masks, and chains of m such sets as numbers in base m + 1.

Bit i of a *mask* says that the i-th component of the law works. A *chain* is ``A1 ⊇ ... ⊇ Am``, and digit i of its
*code* says how many of its sets hold the i-th component. For m = 1 the code is the mask.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from mssig import limits
from mssig.accuracy import SAMPLE_INSTEAD
from mssig.diagrams.diagram import Array, Diagram
from mssig.labels import Label

__all__ = [
    "Stage",
    "blocks",
    "chain_sets",
    "digit_sums",
    "members_of",
    "rows_of",
    "stages",
    "system_lifetimes",
    "truth_table",
    "weighed_states",
]

_BLOCK = 2**21  # numbers, which as floats take 16 MB


class Stage(NamedTuple):
    """The chains whose last set is reached by the k-th failure, for one k.

    Attributes
    ----------
    codes
        The chains, ascending.
    working
        The mask of the last set of each.
    moves
        For each component i, ``(targets, sources)``: the failure of i leads from position ``sources[j]`` in the
        stage before to position ``targets[j]`` in this one.
    """

    codes: Array
    working: Array
    moves: list[tuple[Array, Array]]


def members_of(masks: Array, n: int) -> Array:
    """Whether each component is in each set, over (set, component)."""
    bits = masks[:, None] >> np.arange(n, dtype=masks.dtype)
    return (bits & 1).astype(bool)


def digit_sums(terms: Array) -> Array:
    """For every code, the sum over the components i of ``terms[i, digit i]``."""
    sums = np.zeros(1, dtype=terms.dtype)
    for by_digit in terms:
        sums = (by_digit[:, None] + sums).ravel()
    return sums


def weighed_states(cells: Array) -> Array:
    """For every code, the product over the components i of ``cells[i, digit i]``. Further axes are cases."""
    cases = cells.shape[2:]
    products = np.ones((1, *cases))
    for by_digit in cells:
        products = (by_digit[:, None] * products).reshape(-1, *cases)
    return products


def chain_sets(n: int, m: int) -> list[Array]:
    """The masks of A1, ..., Am, for every code."""
    bits = 1 << np.arange(n, dtype=np.int32)
    digits = np.arange(m + 1)
    # A component is in A(j+1) if its digit is above j.
    return [digit_sums(np.where(digits > j, bits[:, None], 0)) for j in range(m)]


def stages(n: int, m: int = 1) -> Iterator[Stage]:
    """The chains with 1, ..., n components outside their last set, as failures build them up."""
    working, latest, latest_digit = _latest_failures(n, m)
    sizes = np.bitwise_count(working)
    position = np.zeros(len(working), dtype=np.int32)  # of each code within its stage
    for size in reversed(range(n)):
        codes = np.flatnonzero(sizes == size)
        position[codes] = np.arange(len(codes))
        candidates = latest[codes]
        # Before it failed, the component was in all m sets.
        digit_fall = m - latest_digit[codes].astype(np.int64)
        moves = []
        for i in range(n):
            targets = np.flatnonzero(candidates >> i & 1).astype(np.int32)
            codes_before = codes[targets] + digit_fall[targets] * (m + 1) ** i
            moves.append((targets, position[codes_before]))
        yield Stage(codes, working[codes], moves)


def _latest_failures(n: int, m: int) -> tuple[Array, Array, Array]:
    """For every code: the mask of its last set, that of the components that can have failed last, and their digit.

    Components that leave earlier sets fail earlier, so the latest failure has the highest digit below m.
    """
    sets = chain_sets(n, m)
    latest = (2**n - 1) ^ sets[0]
    digit = np.zeros(len(latest), dtype=np.int8)
    for j in range(1, m):
        leaving = sets[j - 1] ^ sets[j]
        some_leave = leaving > 0
        latest[some_leave] = leaving[some_leave]
        digit[some_leave] = j
    return sets[-1], latest, digit


def rows_of(components: Sequence[Label], diagram: Diagram) -> list[int]:
    """The position among a law's components of the one that each layer reads."""
    position = {label: i for i, label in enumerate(components)}
    return [position[label] for label in diagram.variables]


def truth_table(diagram: Diagram, bits: Sequence[int]) -> Array:
    """The structure function at every mask, when layer i reads the bit ``bits[i]``."""
    n = max(bits) + 1
    limits.check("tensor_entries", 2**n, "The components have {} working sets", SAMPLE_INSTEAD)
    masks = np.arange(2**n, dtype=np.int32)
    nodes = np.full(2**n, diagram.root)
    for layer, bit in zip(diagram.layers, bits, strict=True):
        nodes = layer[masks >> bit & 1, nodes]
    return nodes.astype(bool)


def system_lifetimes(diagram: Diagram, lifetimes: Array, columns: Sequence[int]) -> Array:
    """The system's lifetime in each row of `lifetimes`, over (row, component), when layer i reads ``columns[i]``."""
    result = np.empty(len(lifetimes), dtype=lifetimes.dtype)
    for part in blocks(len(lifetimes), len(columns)):
        result[part] = _fatal_failures(diagram, lifetimes[part], columns)
    return result


def _fatal_failures(diagram: Diagram, lifetimes: Array, columns: Sequence[int]) -> Array:
    # T = min {T_(k:n) : φ({i : T_i > T_(k:n)}) = 0}. As φ is monotone, bisection finds that k, between low and high.
    by_component = np.ascontiguousarray(lifetimes.T)
    ascending = np.sort(lifetimes, axis=1)
    rows = np.arange(len(lifetimes))
    low = np.zeros_like(rows)
    high = np.full_like(rows, len(columns) - 1)
    while (low < high).any():
        middle = (low + high) // 2
        time = ascending[rows, middle]
        nodes = np.full_like(rows, diagram.root)
        for layer, column in zip(diagram.layers, columns, strict=True):
            works = by_component[column] > time
            nodes = layer[works.view(np.int8), nodes]
        low = np.where(nodes, middle + 1, low)
        high = np.where(nodes, high, middle)
    return ascending[rows, low]


def blocks(count: int, each: float, budget: int = _BLOCK) -> Iterator[slice]:
    """Ranges of the cases, of `each` numbers apiece, that keep an array near the budget."""
    step = max(1, int(budget // max(each, 1)))
    return (slice(start, min(start + step, count)) for start in range(0, count, step))
