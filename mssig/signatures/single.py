"""The signature of one system and its equivalent forms."""

from fractions import Fraction
from itertools import accumulate, pairwise
from typing import Any
from weakref import WeakKeyDictionary

import xarray as xr

from mssig.diagrams.counting import count_by_size
from mssig.diagrams.diagram import Diagram
from mssig.signatures.arrays import by_level, structure_result
from mssig.systems.multistate import MultistateSystem
from mssig.systems.system import System, diagram_of

__all__ = [
    "binomials",
    "counts_of",
    "maximal_signature",
    "minimal_signature",
    "path_counts",
    "power_coefficients",
    "signature",
    "signature_of",
    "tail_of",
    "tail_signature",
]

_counted: WeakKeyDictionary[Diagram, tuple[int, ...]] = WeakKeyDictionary()


def path_counts(system: System | MultistateSystem, *, exact: bool = True) -> xr.DataArray:
    """The number of sets of i working components with which the system works, for i = 0..n.

    One sweep of the decision diagram. A multistate system gets a further dimension `level`, as it does in
    every function of one system.

    Examples
    --------
    >>> ms.path_counts(ms.bridge()).values.tolist()
    [0, 0, 2, 8, 5, 1]
    """
    return by_level(system, lambda level: structure_result(counts_of(level), ["size"], 0, "path_counts", exact))


def tail_signature(
    system: System | MultistateSystem, *, lifetimes: Any = None, exact: bool | None = None
) -> xr.DataArray:
    """Probability that the system outlives its k-th component failure, for k = 0..n.

    Boland's formula: the share of the sets of n - k working components that are path sets. With `lifetimes` each
    set counts with its relative quality; the options are as in `signature`.

    Examples
    --------
    >>> [str(x) for x in ms.tail_signature(ms.bridge()).values]
    ['1', '1', '4/5', '1/5', '0', '0']
    """
    if lifetimes is not None:
        return _with_lifetimes(system, lifetimes, exact, tail_signature, tail=True)
    return by_level(system, lambda level: structure_result(tail_of(level), ["k"], 0, "tail_signature", exact))


def signature(system: System | MultistateSystem, *, lifetimes: Any = None, exact: bool | None = None) -> xr.DataArray:
    """Probability that the k-th component failure is the one that fails the system, for k = 1..n.

    Without `lifetimes` this is the structure signature of Samaniego (1985), in fractions unless `exact` is False.

    With `lifetimes`, a law or a bare scipy.stats distribution, it is the probability signature (Marichal et al.,
    equation 1), over all the components of the law. The values are floats, or fractions with ``exact=True`` if
    the law is rational. `attrs` give the method and its `error`, or `samples` and `standard_error`.

    Examples
    --------
    >>> [str(x) for x in ms.signature(ms.bridge()).values]
    ['0', '1/5', '3/5', '1/5', '0']
    """
    if lifetimes is not None:
        return _with_lifetimes(system, lifetimes, exact, signature, tail=False)
    return by_level(system, lambda level: structure_result(signature_of(level), ["k"], 1, "signature", exact))


def minimal_signature(system: System | MultistateSystem, *, exact: bool = True) -> xr.DataArray:
    """The whole numbers a_k, for k = 1..n, with reliability ``h(p) = sum a_k p^k``.

    Examples
    --------
    >>> [str(x) for x in ms.minimal_signature(ms.bridge()).values]
    ['0', '2', '2', '-5', '2']
    """
    return by_level(system, lambda level: _in_powers(counts_of(level), "minimal_signature", exact))


def maximal_signature(system: System | MultistateSystem, *, exact: bool = True) -> xr.DataArray:
    """The whole numbers b_k, for k = 1..n, with unreliability ``1 - h(p) = sum b_k (1 - p)^k``.

    Examples
    --------
    >>> [str(x) for x in ms.maximal_signature(ms.series(3)).values]
    ['3', '-3', '1']
    """

    def of_level(level: System) -> xr.DataArray:
        cuts = [total - paths for total, paths in zip(binomials(level.n), counts_of(level)[::-1], strict=True)]
        return _in_powers(tuple(cuts), "maximal_signature", exact)

    return by_level(system, of_level)


def counts_of(system: System) -> tuple[int, ...]:
    """The path counts as plain integers, counted once for each system."""
    diagram = diagram_of(system)
    if diagram not in _counted:
        _counted[diagram] = tuple(count_by_size(diagram))
    return _counted[diagram]


def tail_of(system: System) -> list[Fraction]:
    """The tail signature as plain fractions."""
    return list(map(Fraction, reversed(counts_of(system)), binomials(system.n)))


def signature_of(system: System) -> list[Fraction]:
    """The signature as plain fractions."""
    return [before - after for before, after in pairwise(tail_of(system))]


def binomials(n: int) -> list[int]:
    """Row n of Pascal's triangle."""
    return list(accumulate(range(n), lambda previous, k: previous * (n - k) // (k + 1), initial=1))


def power_coefficients(counts: tuple[int, ...]) -> list[int]:
    """The coefficients of 1, p, ..., p^n in ``sum counts[i] p^i (1 - p)^(n - i)``."""
    from flint import fmpz_poly

    # In x = 1/p the sum is p^n times sum counts[i] (x - 1)^(n - i): a Taylor shift.
    shifted = [int(c) for c in fmpz_poly(list(counts[::-1]))(fmpz_poly([-1, 1])).coeffs()]
    return [0] * (len(counts) - len(shifted)) + shifted[::-1]


def _with_lifetimes(system: object, lifetimes: Any, exact: bool | None, structural: Any, *, tail: bool) -> xr.DataArray:
    from mssig.signatures.under_law import probability_signature

    return by_level(
        system,
        lambda level: probability_signature(
            [level], lifetimes, tail=tail, exact=bool(exact), dims=["k"], structural=structural
        ),
    )


def _in_powers(counts: tuple[int, ...], name: str, exact: bool) -> xr.DataArray:
    return structure_result([Fraction(c) for c in power_coefficients(counts)[1:]], ["k"], 1, name, exact)
