"""Joint signatures of systems that share components."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import permutations
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from mssig import limits
from mssig.diagrams.counting import count_by_kind
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.products import counterexample, nested_product
from mssig.lifetimes.laws.given import Lifetimes
from mssig.rationals import from_flint, to_flint
from mssig.signatures.arrays import failure_dims, structure_result
from mssig.signatures.conversion import differences
from mssig.signatures.single import binomials
from mssig.systems.multistate import MultistateSystem, binary_systems, check_nested
from mssig.systems.system import System, common_diagrams, source_of

__all__ = ["joint_signature", "joint_tail_signature"]

#: The pairs (i, j) for which system j works whenever system i does.
_Implications: TypeAlias = set[tuple[int, int]]


def joint_tail_signature(
    *systems: System | MultistateSystem, lifetimes: Lifetimes | None = None, exact: bool | None = None
) -> xr.DataArray:
    r"""Probability that system j outlives the k_j-th component failure, for every j and k_j = 0..n.

    For two systems, and likewise for m,

    .. math::

        \bar P_{k,l} = \Pr(T_1 > T_{k:n}, \, T_2 > T_{l:n})
        = \sum_{|A|=n-k} \sum_{|B|=n-l} q(A, B) \, \phi_1(A) \, \phi_2(B),

    where q is the `joint_relative_quality`. With exchangeable lifetimes and :math:`k \le l`, it is
    :math:`k! \, (l-k)! \, (n-l)! / n!` for :math:`B \subseteq A`, and otherwise 0.

    Parameters
    ----------
    *systems : System or MultistateSystem
        They live on the union of their components. A multistate system stands for its levels, with level 1 on the
        first of its axes.
    lifetimes : Law or scipy.stats distribution, optional
        The joint law of the component lifetimes, or one distribution for i.i.d. components. The result is over all
        the components of the law. Without it the lifetimes are exchangeable and have no ties.
    exact : bool, optional
        Whether to give fractions. They are the default without `lifetimes`; with it they need a rational law.

    Returns
    -------
    xarray.DataArray
        Over `k1`, ..., `km` = 0..n. Its ``attrs`` give the ``method``, and for floats
        the ``error``, or ``samples`` and ``standard_error``.

    Notes
    -----
    With exchangeable lifetimes it is one sweep over tuples of diagram nodes for each order in which the systems can
    fail; the levels of a multistate system have only one. Any other law takes a walk over the 2^n working sets,
    unless it lists its failure orders.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate
    systems made up of two-state components. Theorems 1 and 3, and equations (2) and (10).

    Examples
    --------
    >>> tail = ms.joint_tail_signature(ms.bridge(), ms.series([1, 2, 4, 5]))
    >>> tail.sel(k1=2, k2=1).item()
    Fraction(1, 5)
    """
    if lifetimes is not None:
        return _under_law(systems, lifetimes, exact, joint_tail_signature, tail=True)
    tail = _joint_tail(systems)
    return structure_result(_fractions(tail), failure_dims(tail.ndim), 0, "joint_tail_signature", exact)


def joint_signature(
    *systems: System | MultistateSystem, lifetimes: Lifetimes | None = None, exact: bool | None = None
) -> xr.DataArray:
    r"""Probability that the k_j-th component failure fails system j, for every j and k_j = 1..n.

    The differences of `joint_tail_signature`. For two systems, and likewise for m,

    .. math::

        p_{k,l} = \Pr(T_1 = T_{k:n}, \, T_2 = T_{l:n})
        = \bar P_{k-1,l-1} - \bar P_{k,l-1} - \bar P_{k-1,l} + \bar P_{k,l}.

    With `lifetimes` this is the joint probability signature, and without it the joint structure signature.

    Parameters
    ----------
    *systems : System or MultistateSystem
        They live on the union of their components. A multistate system stands for its levels, with level 1 on the
        first of its axes.
    lifetimes : Law or scipy.stats distribution, optional
        The joint law of the component lifetimes, or one distribution for i.i.d. components. The result is over all
        the components of the law. Without it the lifetimes are exchangeable and have no ties.
    exact : bool, optional
        Whether to give fractions. They are the default without `lifetimes`; with it they need a rational law.

    Returns
    -------
    xarray.DataArray
        Over `k1`, ..., `km` = 1..n. Its ``attrs`` give the ``method``, and for floats
        the ``error``, or ``samples`` and ``standard_error``.

    Notes
    -----
    The cost is that of `joint_tail_signature`. The differences of counts are taken before any rounding.

    References
    ----------
    Navarro, J., Samaniego, F. J. and Balakrishnan, N. (2013). Mixture representations for the joint distribution of
    lifetimes of two coherent systems with shared components. *Advances in Applied Probability* 45, 1011–1027.

    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate
    systems made up of two-state components. Proposition 1 and equation (9).

    Examples
    --------
    >>> pair = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3")
    >>> ms.joint_signature(*pair).values.astype(str).tolist()
    [['0', '0', '0'], ['0', '1/3', '1/3'], ['0', '1/3', '0']]
    """
    if lifetimes is not None:
        return _under_law(systems, lifetimes, exact, joint_signature, tail=False)
    masses = differences(_joint_tail(systems))
    return structure_result(_fractions(masses), failure_dims(masses.ndim), 1, "joint_signature", exact)


def _under_law(
    systems: Sequence[System | MultistateSystem],
    lifetimes: Lifetimes,
    exact: bool | None,
    structural: Callable[..., xr.DataArray],
    *,
    tail: bool,
) -> xr.DataArray:
    """The joint probability signature or its tail. An exchangeable law leads back to the function `structural`."""
    from mssig.signatures.under_law import probability_signature  # loaded only when a law is given

    levels = binary_systems(systems)
    dims = failure_dims(len(levels))
    return probability_signature(levels, lifetimes, tail=tail, exact=bool(exact), dims=dims, structural=structural)


def _joint_tail(systems: Sequence[System | MultistateSystem]) -> Array:
    """The joint tail structure signature in FLINT's rationals. Axis j is the failure number k_j of system j."""
    levels = binary_systems(systems)
    n = levels[0].n
    m = len(levels)
    entries = (n + 1) ** m
    limits.check("tensor_entries", entries, f"The joint signature of {m} systems has {{}} entries")
    # An entry has about 100 bytes of Python objects, two indices on each axis, and four integers of under n m bits.
    limits.check_memory(entries * (100 + 16 * m + n * m // 2), "The joint signature")
    diagrams = common_diagrams(levels)
    for system in systems:
        if isinstance(system, MultistateSystem):
            check_nested(system)
    implications = _implications(levels, diagrams)

    # Each sequence of the systems gives the entries whose indices ascend in that sequence.
    tail = np.zeros((n + 1,) * m, dtype=object)
    for sequence in _failure_sequences(list(range(m)), implications):
        failures, shares = _nested_shares([diagrams[j] for j in sequence])
        failures_by_system = failures[np.argsort(sequence)]
        tail[tuple(failures_by_system)] = shares
    return _completed(tail, implications)


def _implications(systems: list[System], diagrams: Sequence[Diagram]) -> _Implications:
    """Which system implies which. Of two equal systems only the later implies the other, so there is no cycle."""
    found: _Implications = set()
    for j, i in permutations(range(len(systems)), 2):
        if (j, i) in found:
            continue
        evident = source_of(systems[i]).implies(source_of(systems[j]))
        if evident or counterexample(diagrams[i], diagrams[j]) is None:
            found.add((i, j))
    return found


def _failure_sequences(systems: list[int], implications: _Implications) -> Iterator[list[int]]:
    """The orders of the systems in which none comes before one that implies it."""
    if not systems:
        yield []
    for first in systems:
        if any((other, first) in implications for other in systems):
            continue
        others = [other for other in systems if other != first]
        for rest in _failure_sequences(others, implications):
            yield [first, *rest]


def _nested_shares(diagrams: list[Diagram]) -> tuple[Array, list[Any]]:
    """The non-zero tail entries with k_1 <= ... <= k_m: their indices, one column each, and their values."""
    # Marichal et al., Theorem 1, with the q of equation (2), which is the same for all chains of given sizes:
    #
    #     tail[k_1, ..., k_m] = #{A_1 ⊇ ... ⊇ A_m : |A_j| = n - k_j and φ_j(A_j) = 1} / #{all such chains}.
    #
    # A component in just the first b sets fails after failure number k_b, and no later than number k_(b+1).
    # It is of kind b, and there are k_(b+1) - k_b of them, with k_0 = 0. Those in every set are not counted.
    n = len(diagrams[0].variables)
    m = len(diagrams)
    kind_of_branch = [*range(m), None]
    counts = count_by_kind(nested_product(diagrams), [kind_of_branch] * n, m)
    gaps = np.array(np.nonzero(counts))  # Axes: kind, entry.

    pascal_row = cache(binomials)
    shares = []
    for count, gaps_of_entry in zip(counts[tuple(gaps)].tolist(), gaps.T.tolist(), strict=True):
        # All chains: C(n, k_1) C(n - k_1, k_2 - k_1) ...
        chains = 1
        working = n
        for gap in gaps_of_entry:
            chains *= pascal_row(working)[gap]
            working -= gap
        shares.append(to_flint(count) / chains)
    return gaps.cumsum(axis=0), shares


def _completed(tail: Array, implications: _Implications) -> Array:
    """The tail with the entries of the sequences that were left out."""
    if not implications:
        return tail
    # If i outlives k_i then so does j, so k_j can be raised to k_i. That leads to an entry that was swept.
    index = np.indices(tail.shape, sparse=True)
    raised: list[Array] = list(index)
    for i, j in implications:
        raised[j] = np.maximum(raised[j], index[i])
    return tail[tuple(raised)]


def _fractions(table: Array) -> Array:
    """The table as `Fraction`s. Entries that are one object, as nested levels repeat them, are converted once."""
    zero = Fraction(0)
    converted: dict[int, Fraction] = {}
    flat = table.ravel().tolist()
    for value in flat:
        if id(value) not in converted:
            converted[id(value)] = from_flint(value) if value else zero
    return np.array([converted[id(value)] for value in flat], dtype=object).reshape(table.shape)
