"""Joint signatures of systems that share components."""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from fractions import Fraction
from functools import cache, partial
from itertools import permutations
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from mssig import limits
from mssig.diagrams.counting import count_by_kind, forecast_of_chains, most_of
from mssig.diagrams.diagram import Array, Diagram
from mssig.diagrams.products import Watch, counterexample, nested_product
from mssig.executors import check_executor
from mssig.lifetimes.laws.given import Lifetimes
from mssig.rationals import from_flint, to_flint
from mssig.signatures.arrays import failure_dims, labelled, structure_result
from mssig.signatures.conversion import differences
from mssig.signatures.single import binomials
from mssig.systems.multistate import MultistateSystem, binary_systems, check_nested
from mssig.systems.system import System, common_diagrams, source_of

__all__ = ["joint_signature", "joint_signature_of", "joint_tail_signature"]

#: The pairs (i, j) for which system j works whenever system i does.
_Implications: TypeAlias = set[tuple[int, int]]

_QUICK_NODES = 2000  # a smaller diagram is counted in less time than it takes to look for a way round


def joint_tail_signature(
    *systems: System | MultistateSystem,
    lifetimes: Lifetimes | None = None,
    exact: bool | None = None,
    executor: Executor | None = None,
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
    executor : concurrent.futures.Executor, optional
        Spreads the counting of sets over processes or a cluster, with one task for each modulus. The result is the
        same without it. A law that is not exchangeable makes no use of it.

    Returns
    -------
    xarray.DataArray
        Over `k1`, ..., `km` = 0..n. Its ``attrs`` give the ``method``, and for floats
        the ``error``, or ``samples`` and ``standard_error``.

    Notes
    -----
    With exchangeable lifetimes it is one sweep over tuples of diagram nodes for each order in which the systems can
    fail; the levels of a multistate system have only one. Independent lifetimes in floats, and copulas with one common
    factor, take such a sweep at each point of a quadrature over the failure times, for up to three systems. Other
    laws, fractions and more systems take a walk over the 2^n working sets, unless the law lists its failure orders.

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
    check_executor(executor)
    if lifetimes is not None:
        return _under_law(systems, lifetimes, exact, partial(_tail_of, executor=executor), tail=True)
    tail = _tail_of(*systems, executor=executor)
    return structure_result(tail, failure_dims(tail.ndim), 0, "joint_tail_signature", exact)


def joint_signature(
    *systems: System | MultistateSystem,
    lifetimes: Lifetimes | None = None,
    exact: bool | None = None,
    executor: Executor | None = None,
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
    executor : concurrent.futures.Executor, optional
        Spreads the counting of sets over processes or a cluster, with one task for each modulus. The result is the
        same without it. A law that is not exchangeable makes no use of it.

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
    check_executor(executor)
    if lifetimes is not None:
        return _under_law(systems, lifetimes, exact, partial(joint_signature_of, executor=executor), tail=False)
    masses = joint_signature_of(*systems, executor=executor)
    return structure_result(masses, failure_dims(masses.ndim), 1, "joint_signature", exact)


def joint_signature_of(*systems: System | MultistateSystem, executor: Executor | None = None) -> Array:
    """The joint structure signature as plain fractions."""
    return _fractions(differences(_joint_tail(systems, executor)))


def _tail_of(*systems: System | MultistateSystem, executor: Executor | None) -> Array:
    return _fractions(_joint_tail(systems, executor))


def _under_law(
    systems: Sequence[System | MultistateSystem],
    lifetimes: Lifetimes,
    exact: bool | None,
    structural: Callable[..., Array],
    *,
    tail: bool,
) -> xr.DataArray:
    """The joint probability signature or its tail. An exchangeable law leads back to the function `structural`."""
    from mssig.signatures.under_law import probability_signature  # loaded only when a law is given

    levels = binary_systems(systems)
    measured = probability_signature(levels, lifetimes, structural, tail=tail, exact=bool(exact))
    first_k, name = (0, "joint_tail_signature") if tail else (1, "joint_signature")
    return labelled(measured, failure_dims(len(levels)), first_k, name)


def _joint_tail(systems: Sequence[System | MultistateSystem], executor: Executor | None) -> Array:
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

    # A k-out-of-n system always fails at the same failure, which is therefore independent of all the others.
    fatal = [_fatal_failure(diagram) if diagram.size > _QUICK_NODES else None for diagram in diagrams]
    others = [j for j in range(m) if fatal[j] is None]
    if len(others) == m:
        return _counted_tail(levels, diagrams, executor)
    tail = np.zeros((n + 1,) * m, dtype=object)
    outlived = tuple(slice(k) for k in fatal)
    if others:
        of_others = _counted_tail([levels[j] for j in others], [diagrams[j] for j in others], executor)
        tail[outlived] = of_others.reshape([n + 1 if j in others else 1 for j in range(m)])
    else:
        tail[outlived] = to_flint(1)
    return tail


def _fatal_failure(diagram: Diagram) -> int | None:
    """The number of the failure that fails the system, if it is the same in every order of failures."""
    n = len(diagram.layers)
    most_outlived = most_of(0, diagram, [(0, None)] * n)
    fewest_fatal = n - most_of(0, diagram.complement(), [(None, 0)] * n)
    return fewest_fatal if fewest_fatal > most_outlived else None


def _counted_tail(systems: list[System], diagrams: list[Diagram], executor: Executor | None) -> Array:
    """The joint tail, from the counts of chains of path sets."""
    n = systems[0].n
    m = len(systems)
    forecast = partial(forecast_of_chains, diagrams, in_tasks=executor is not None)
    implications = _implications(systems, diagrams, forecast)

    # Each sequence of the systems gives the entries whose indices ascend in that sequence.
    tail = np.zeros((n + 1,) * m, dtype=object)
    for sequence in _failure_sequences(list(range(m)), implications):
        chains = nested_product([diagrams[j] for j in sequence], watch=forecast())
        failures, shares = _nested_shares(chains, m, executor)
        failures_by_system = failures[np.argsort(sequence)]
        tail[tuple(failures_by_system)] = shares
    return _completed(tail, implications)


def _implications(systems: list[System], diagrams: Sequence[Diagram], forecast: Callable[[], Watch]) -> _Implications:
    """Which system implies which. Of two equal systems only the later implies the other, so there is no cycle."""
    found: _Implications = set()
    for j, i in permutations(range(len(systems)), 2):
        if (j, i) in found:
            continue
        evident = source_of(systems[i]).implies(source_of(systems[j]))
        if evident or counterexample(diagrams[i], diagrams[j], watch=forecast()) is None:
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


def _nested_shares(product: Diagram, m: int, executor: Executor | None) -> tuple[Array, list[Any]]:
    """The non-zero tail entries with k_1 <= ... <= k_m: their indices, one column each, and their values."""
    # Marichal et al., Theorem 1, with the q of equation (2), which is the same for all chains of given sizes:
    #
    #     tail[k_1, ..., k_m] = #{A_1 ⊇ ... ⊇ A_m : |A_j| = n - k_j and φ_j(A_j) = 1} / #{all such chains}.
    #
    # A component in just the first b sets fails after failure number k_b, and no later than number k_(b+1).
    # It is of kind b, and there are k_(b+1) - k_b of them, with k_0 = 0. Those in every set are not counted.
    n = len(product.variables)
    kind_of_branch = [*range(m), None]
    counts = count_by_kind(product, [kind_of_branch] * n, m, executor=executor)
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
