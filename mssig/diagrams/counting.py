"""The sweep that counts a diagram's true assignments, sorted by how often they take each kind of value.

Each node carries a polynomial with one variable for each kind. The exponents are laid out along one axis, so
that multiplying by a variable is a shift. From P(FALSE) = 0 and P(TRUE) = 1 upwards,

    P(node) = sum over the values b of  z[kind of b] * P(child b of the node).
"""

import sys
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from math import ceil, comb, log2, prod

import numpy as np

from mssig import limits
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram

__all__ = ["count_by_kind", "count_by_size", "forecast_of_chains", "most_of"]

# Rough running times, in seconds, which only choose between two routes to the same integers.
_PER_NODE = 1e-7
_PER_BIT = 6e-11
_COMPILED_PER_LAYER = 6e-5
_LOADING_THE_COMPILER = 0.7
_WORTH_WAITING = 60  # where the compiler cannot load, and the other route ends in a refusal
# A forecast sees a product before it is reduced, and bounds each node's table from above, so it can be too high.
_DOUBT = 10
_SMALL_TABLE = 1000  # entries


def count_by_size(diagram: Diagram, *, executor: Executor | None = None) -> list[int]:
    """How many sets of 0, 1, ..., n true variables make the function true."""
    n = len(diagram.layers)
    counts = count_by_kind(diagram, [(None, 0)] * n, 1, executor=executor).tolist()
    return counts + [0] * (n + 1 - len(counts))


def count_by_kind(
    diagram: Diagram, kinds: Sequence[Sequence[int | None]], dimensions: int, *, executor: Executor | None = None
) -> Array:
    """Counts of the true assignments, as an array of Python integers with one axis for each kind.

    The value b of layer i is of the kind ``kinds[i][b]``, or of none. Entry ``[c0, c1, ...]`` counts the
    assignments with ``c0`` values of kind 0, and so on. An axis may end where only zeros would follow.
    An `executor` gets one task for each modulus.
    """
    shape = [1 + sum(kind in of_layer for of_layer in kinds) for kind in range(dimensions)]
    bits = ceil(sum(log2(len(of_layer)) for of_layer in kinds)) + 1
    if not _quick(diagram, prod(shape), bits):
        shape = [1 + most_of(kind, diagram, kinds) for kind in range(dimensions)]
    entries = prod(shape)
    limits.check("tensor_entries", entries, "The table of counts has {} entries")
    limits.check_memory(entries * (bits // 2 + 64), "The table of counts")
    # A kind that no true assignment has moves nothing.
    strides = {kind: prod(shape[kind + 1 :]) if shape[kind] > 1 else 0 for kind in range(dimensions)}
    shifts = [[0 if kind is None else strides[kind] for kind in of_layer] for of_layer in kinds]
    if executor is None and _quick(diagram, entries, bits):
        counts = _count_in_one_integer(diagram, shifts, entries, bits)
    else:
        from mssig.diagrams.counting_modular import count_by_residues

        columns = shape[-1] if dimensions > 1 else 1
        counts = count_by_residues(diagram, shifts, entries, columns=columns, executor=executor)
    return np.array(counts, dtype=object).reshape(shape)


def forecast_of_chains(diagrams: Sequence[Diagram], *, in_tasks: bool) -> Callable[[int, int], None]:
    """A watch over the building of a nested product, which refuses as soon as its count is far out of reach.

    It is called with the number and the width of each layer. With `in_tasks`, the limit is that of one modulus.
    """
    n = len(diagrams[0].layers)
    m = len(diagrams)
    moduli = 1 if in_tasks else ceil(n * log2(m + 1) / 64)
    allowed = _DOUBT * limits.limit("operations")
    # With r components left, a node has a term for each way of splitting at most r failures into m gaps.
    # No gap is longer than the failures that its system can outlive, which is worth finding only for a large table.
    most_terms = comb(n + m, m)
    if most_terms > _SMALL_TABLE:
        most_terms = prod(1 + most_of(0, diagram, [(0, None)] * n) for diagram in diagrams)
    operations = 0

    def watch(layer: int, width: int) -> None:
        nonlocal operations
        operations += moduli * width * min(comb(n - layer + m, m), most_terms)
        if operations > allowed:
            limits.check("operations", operations, "Counting would take about {} operations, or more")

    return watch


def _quick(diagram: Diagram, entries: int, bits: int) -> bool:
    """Whether Python's integers would finish before the compiled route."""
    overhead = _COMPILED_PER_LAYER * (10 + len(diagram.layers))
    if "mssig.diagrams.counting_modular" not in sys.modules:
        overhead += _LOADING_THE_COMPILER if limits.room_for_compiler() else _WORTH_WAITING
    return diagram.size * (_PER_NODE + _PER_BIT * min(entries * bits, 10**30)) < overhead


def most_of(kind: int, diagram: Diagram, kinds: Sequence[Sequence[int | None]]) -> int:
    """The most values of this kind in any true assignment."""
    most = np.array([-(2**30), 0], dtype=np.int32)
    for layer, of_layer in zip(reversed(diagram.layers), reversed(kinds), strict=True):
        gained = np.array([k == kind for k in of_layer], dtype=np.int32)
        most = (most[layer] + gained[:, None]).max(axis=0)  # axes: value, node
    return max(0, int(most[diagram.root]))


def _count_in_one_integer(diagram: Diagram, shifts: list[list[int]], entries: int, bits: int) -> list[int]:
    """Kronecker substitution: a polynomial is one integer, with a field wide enough for any coefficient."""
    field = ceil(bits / 8)
    values = [FALSE, TRUE]
    for layer, layer_shifts in zip(reversed(diagram.layers), reversed(shifts), strict=True):
        totals = [0] * layer.shape[1]
        for children, shift in zip(layer.tolist(), layer_shifts, strict=True):
            distance = 8 * field * shift
            totals = [total + (values[child] << distance) for total, child in zip(totals, children, strict=True)]
        values = totals
    packed = values[diagram.root].to_bytes(entries * field, "little")
    return [int.from_bytes(packed[i : i + field], "little") for i in range(0, len(packed), field)]
