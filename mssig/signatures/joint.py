"""Joint signatures of systems that share components."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import accumulate, permutations
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.diagrams.counting import count_by_kind
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.products import counterexample, nested_product
from mssig.signatures.arrays import failure_dims, structure_result
from mssig.signatures.conversion import differences
from mssig.signatures.single import binomials
from mssig.systems.multistate import MultistateSystem, binary_systems, check_nested
from mssig.systems.system import System, common_diagrams, source_of

__all__ = ["joint_signature", "joint_tail_signature"]


def joint_tail_signature(
    *systems: System | MultistateSystem, lifetimes: Any = None, exact: bool | None = None
) -> xr.DataArray:
    """Probability that system j outlives the k_j-th component failure, for every j and k_j = 0..n.

    The systems live on the union of their components. A multistate system stands for its levels, with level 1
    on the first of its axes. This is Theorem 1 of Marichal et al. with exchangeable lifetimes, summed by one
    sweep over tuples of diagram nodes for each order in which the systems can fail.

    `lifetimes` and `exact` are as in `signature`. A law that is not exchangeable takes a walk over the 2^n working
    sets, unless it lists its orders.

    Examples
    --------
    >>> tail = ms.joint_tail_signature(ms.bridge(), ms.series([1, 2, 4, 5]))
    >>> tail.sel(k1=2, k2=1).item()
    Fraction(1, 5)
    """
    if lifetimes is not None:
        return _with_lifetimes(systems, lifetimes, exact, joint_tail_signature, tail=True)
    tail = _joint_tail(systems)
    return structure_result(_fractions(tail), failure_dims(tail.ndim), 0, "joint_tail_signature", exact)


def joint_signature(
    *systems: System | MultistateSystem, lifetimes: Any = None, exact: bool | None = None
) -> xr.DataArray:
    """Probability that the k_j-th component failure fails system j, for every j and k_j = 1..n.

    The differences of `joint_tail_signature` (Marichal et al., Proposition 1), taken before any rounding.
    `lifetimes` gives the joint probability signature, with the options of `signature`.

    Examples
    --------
    >>> pair = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3")
    >>> ms.joint_signature(*pair).values.astype(str).tolist()
    [['0', '0', '0'], ['0', '1/3', '1/3'], ['0', '1/3', '0']]
    """
    if lifetimes is not None:
        return _with_lifetimes(systems, lifetimes, exact, joint_signature, tail=False)
    masses = differences(_joint_tail(systems))
    return structure_result(_fractions(masses), failure_dims(masses.ndim), 1, "joint_signature", exact)


def _with_lifetimes(
    systems: Sequence[object], lifetimes: Any, exact: bool | None, structural: Any, *, tail: bool
) -> xr.DataArray:
    from mssig.signatures.under_law import probability_signature

    levels = binary_systems(systems)
    dims = failure_dims(len(levels))
    return probability_signature(levels, lifetimes, tail=tail, exact=bool(exact), dims=dims, structural=structural)


def _joint_tail(systems: Sequence[System | MultistateSystem]) -> Array:
    """The joint tail in FLINT's rationals, whose arithmetic is several times quicker than `Fraction`'s."""
    levels = binary_systems(systems)
    n, m = levels[0].n, len(levels)
    limits.check("tensor_entries", (n + 1) ** m, f"The joint signature of {m} systems has {{}} entries")
    limits.check_memory((n + 1) ** m * (100 + 16 * m + n * m // 2), "The joint signature")
    diagrams = common_diagrams(levels)
    for system in systems:
        if isinstance(system, MultistateSystem):
            check_nested(system)
    # (i, j) says that system j works whenever system i does. Of two equal systems, the later implies the other.
    implied: set[tuple[int, int]] = set()
    for j, i in permutations(range(m), 2):
        if (j, i) not in implied and (
            source_of(levels[i]).implies(source_of(levels[j])) or counterexample(diagrams[i], diagrams[j]) is None
        ):
            implied.add((i, j))

    tail = np.zeros((n + 1,) * m, dtype=object)
    for sequence in _failure_sequences(list(range(m)), implied):
        failures, shares = _nested_shares([diagrams[j] for j in sequence])
        tail[tuple(failures[np.argsort(sequence)])] = shares
    if not implied:
        return tail
    # If i outlives k_i then so does j, so k_j can be raised to k_i. That leads to an entry that was swept.
    index = np.indices(tail.shape, sparse=True)
    raised = list(index)
    for i, j in implied:
        raised[j] = np.maximum(raised[j], index[i])
    return tail[tuple(raised)]


def _failure_sequences(systems: list[int], implied: set[tuple[int, int]]) -> Iterator[list[int]]:
    """The orders of the systems in which none comes before one that implies it."""
    if not systems:
        yield []
    for j in systems:
        if not any((i, j) in implied for i in systems):
            for rest in _failure_sequences([i for i in systems if i != j], implied):
                yield [j, *rest]


def _nested_shares(diagrams: list[Diagram]) -> tuple[Array, list[Any]]:
    """The non-zero tail entries with k_1 <= ... <= k_m: their indices, one column each, and their values."""
    from flint import fmpq

    n, m = len(diagrams[0].variables), len(diagrams)
    # Kind b is a component that fails after failure number k_b, and no later than number k_(b+1).
    counts = count_by_kind(nested_product(diagrams), [[*range(m), None]] * n, m)
    gaps = np.array(np.nonzero(counts))
    row = cache(binomials)
    shares = []
    for count, own in zip(counts[tuple(gaps)].tolist(), gaps.T.tolist(), strict=True):
        chains = 1
        for gap, gone in zip(own, accumulate(own, initial=0), strict=False):
            chains *= row(n - gone)[gap]
        shares.append(fmpq(count, chains))
    return gaps.cumsum(axis=0), shares


def _fractions(table: Array) -> Array:
    """The table as `Fraction`s. Entries that are one object, as nested levels repeat them, are converted once."""
    zero, converted = Fraction(0), {}
    flat = table.ravel().tolist()
    for value in flat:
        if id(value) not in converted:
            converted[id(value)] = Fraction(int(value.p), int(value.q)) if value else zero
    return np.array([converted[id(value)] for value in flat], dtype=object).reshape(table.shape)
