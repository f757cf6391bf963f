"""The signature of one system, its tail and its path counts."""

from collections.abc import Callable
from concurrent.futures import Executor
from fractions import Fraction
from functools import partial
from itertools import pairwise
from weakref import WeakKeyDictionary

import xarray as xr

from mssig.diagrams.counting import count_by_size
from mssig.diagrams.diagram import Diagram
from mssig.executors import check_executor
from mssig.lifetimes.laws.given import Lifetimes
from mssig.signatures.arrays import by_level, labelled, structure_result
from mssig.systems.multistate import MultistateSystem
from mssig.systems.system import System, diagram_of

__all__ = [
    "binomials",
    "counts_of",
    "path_counts",
    "signature",
    "signature_of",
    "tail_of",
    "tail_signature",
]

_counted: WeakKeyDictionary[Diagram, tuple[int, ...]] = WeakKeyDictionary()


def path_counts(
    system: System | MultistateSystem, *, exact: bool = True, executor: Executor | None = None
) -> xr.DataArray:
    r"""The number of sets of i working components with which the system works.

    .. math:: r_i = \sum_{|A|=i} \phi(A), \qquad i = 0, \dots, n.

    Parameters
    ----------
    system : System or MultistateSystem
        A multistate system gives one result for each level, along a first dimension `level`.
    exact : bool, default True
        False gives floats, each rounded once.
    executor : concurrent.futures.Executor, optional
        Spreads the counting of sets over processes or a cluster, with one task for each modulus. The result is the
        same without it.

    Returns
    -------
    xarray.DataArray
        Integers over `size` = 0..n.

    Notes
    -----
    It is one sweep of the decision diagram, with a polynomial of degree at most n at each node. The counts are kept
    with the system, and every other structure signature of it follows from them.

    References
    ----------
    Boland, P. J. (2001). Signatures of indirect majority systems. *Journal of Applied Probability* 38, 597–603.

    Examples
    --------
    >>> ms.path_counts(ms.bridge()).values.tolist()
    [0, 0, 2, 8, 5, 1]
    """
    check_executor(executor)
    return by_level(
        system, lambda level: structure_result(counts_of(level, executor), ["size"], 0, "path_counts", exact)
    )


def tail_signature(
    system: System | MultistateSystem,
    *,
    lifetimes: Lifetimes | None = None,
    exact: bool | None = None,
    executor: Executor | None = None,
) -> xr.DataArray:
    r"""Probability that the system outlives its k-th component failure, for k = 0..n.

    .. math:: \bar S_k = \Pr(T > T_{k:n}) = \sum_{|A|=n-k} q(A) \, \phi(A),

    where q is the `relative_quality`. With exchangeable lifetimes this is Boland's formula,
    :math:`\bar S_k = r_{n-k} / \binom{n}{k}`: the share of the sets of n - k working components that are path sets.

    Parameters
    ----------
    system : System or MultistateSystem
        A multistate system gives one result for each level, along a first dimension `level`.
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
        Over `k` = 0..n. Its ``attrs`` give the ``method``, and for floats
        the ``error``, or ``samples`` and ``standard_error``.

    Notes
    -----
    The cost is that of `signature`.

    References
    ----------
    Boland, P. J. (2001). Signatures of indirect majority systems. *Journal of Applied Probability* 38, 597–603.

    Marichal, J.-L. and Mathonet, P. (2011). Extensions of system signatures to dependent lifetimes: explicit
    expressions and interpretations. *Journal of Multivariate Analysis* 102, 931–936.

    Examples
    --------
    >>> [str(x) for x in ms.tail_signature(ms.bridge()).values]
    ['1', '1', '4/5', '1/5', '0', '0']
    """
    check_executor(executor)
    if lifetimes is not None:
        return _under_law(system, lifetimes, exact, partial(tail_of, executor=executor), tail=True)
    return by_level(system, lambda level: structure_result(tail_of(level, executor), ["k"], 0, "tail_signature", exact))


def signature(
    system: System | MultistateSystem,
    *,
    lifetimes: Lifetimes | None = None,
    exact: bool | None = None,
    executor: Executor | None = None,
) -> xr.DataArray:
    r"""Probability that the k-th component failure is the one that fails the system, for k = 1..n.

    .. math:: s_k = \Pr(T = T_{k:n}) = \sum_{|A|=n-k+1} q(A) \, \phi(A) - \sum_{|A|=n-k} q(A) \, \phi(A),

    where q is the `relative_quality`. With `lifetimes` this is the probability signature. Without, it is Samaniego's
    structure signature, for which :math:`q(A) = 1 / \binom{n}{|A|}`.

    Parameters
    ----------
    system : System or MultistateSystem
        A multistate system gives one result for each level, along a first dimension `level`.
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
        Over `k` = 1..n. Its ``attrs`` give the ``method``, and for floats
        the ``error``, or ``samples`` and ``standard_error``.

    Notes
    -----
    With exchangeable lifetimes it is one sweep of the decision diagram. Lifetimes that are independent, or are so
    given one factor, take a sweep at each node of a quadrature. Fractions under such a law, and other laws, take a
    walk over the 2^n working sets, unless the law lists its failure orders.

    References
    ----------
    Samaniego, F. J. (1985). On closure of the IFR class under formation of coherent systems. *IEEE Transactions on
    Reliability* 34, 69–72.

    Marichal, J.-L. and Mathonet, P. (2011). Extensions of system signatures to dependent lifetimes: explicit
    expressions and interpretations. *Journal of Multivariate Analysis* 102, 931–936.

    Examples
    --------
    >>> [str(x) for x in ms.signature(ms.bridge()).values]
    ['0', '1/5', '3/5', '1/5', '0']
    >>> [str(x) for x in ms.signature(ms.bridge(), lifetimes=ms.Exponential([1, 2, 3, 4, 5]), exact=True).values]
    ['0', '807/5005', '575/1144', '13459/40040', '0']
    """
    check_executor(executor)
    if lifetimes is not None:
        return _under_law(system, lifetimes, exact, partial(signature_of, executor=executor), tail=False)
    return by_level(system, lambda level: structure_result(signature_of(level, executor), ["k"], 1, "signature", exact))


def counts_of(system: System, executor: Executor | None = None) -> tuple[int, ...]:
    """The path counts as plain integers, counted once for each system."""
    diagram = diagram_of(system)
    if diagram not in _counted:
        _counted[diagram] = tuple(count_by_size(diagram, executor=executor))
    return _counted[diagram]


def tail_of(system: System, executor: Executor | None = None) -> list[Fraction]:
    """The tail signature as plain fractions."""
    # Boland's formula: S_k = r_(n-k) / C(n, k).
    paths_by_failures = reversed(counts_of(system, executor))
    return [Fraction(paths, sets) for paths, sets in zip(paths_by_failures, binomials(system.n), strict=True)]


def signature_of(system: System, executor: Executor | None = None) -> list[Fraction]:
    """The signature as plain fractions: ``s_k = S_(k-1) - S_k``."""
    return [before - after for before, after in pairwise(tail_of(system, executor))]


def binomials(n: int) -> list[int]:
    """Row n of Pascal's triangle. Each entry comes from the one before, which is far quicker than `math.comb`."""
    row = [1]
    for k in range(n):
        row.append(row[k] * (n - k) // (k + 1))
    return row


def _under_law(
    system: System | MultistateSystem,
    lifetimes: Lifetimes,
    exact: bool | None,
    structural: Callable[[System], list[Fraction]],
    *,
    tail: bool,
) -> xr.DataArray:
    """The probability signature or its tail. An exchangeable law leads back to the function `structural`."""
    from mssig.signatures.under_law import probability_signature  # loaded only when a law is given

    first_k, name = (0, "tail_signature") if tail else (1, "signature")

    def of_level(level: System) -> xr.DataArray:
        measured = probability_signature([level], lifetimes, structural, tail=tail, exact=bool(exact))
        return labelled(measured, ["k"], first_k, name)

    return by_level(system, of_level)
