"""The minimal and maximal signatures: the reliability in powers of p, and the unreliability in powers of 1 - p."""

from collections.abc import Sequence
from fractions import Fraction
from math import lcm

import xarray as xr

from mssig.signatures.arrays import structure_result
from mssig.signatures.mixed import SignatureLike, each_level, exact_signature, tail
from mssig.signatures.printed import is_printed
from mssig.signatures.single import binomials, counts_of
from mssig.systems.multistate import MultistateSystem, as_system

__all__ = ["maximal_signature", "minimal_signature", "power_coefficients"]


def minimal_signature(system: SignatureLike | MultistateSystem, *, exact: bool = True) -> xr.DataArray:
    r"""The numbers that write the reliability in those of series systems.

    .. math:: h(p) = \sum_{k=1}^n a_k \, p^k.

    Parameters
    ----------
    system : System, MultistateSystem or signature
        A multistate system gives one result for each level, along a first dimension `level`. A signature is a result,
        a sequence of probabilities, or text such as ``"1/4, 3/4"``.
    exact : bool, default True
        False gives floats, each rounded once.

    Returns
    -------
    xarray.DataArray
        The :math:`a_k`, over `k` = 1..n. They sum to 1, may be negative, and are whole numbers for a system.

    Notes
    -----
    The cost is that of `path_counts`, and one Taylor shift of a polynomial of degree n.

    References
    ----------
    Navarro, J., Ruiz, J. M. and Sandoval, C. J. (2007). Properties of coherent systems with dependent components.
    *Communications in Statistics – Theory and Methods* 36, 175–191.

    Examples
    --------
    >>> [str(x) for x in ms.minimal_signature(ms.bridge()).values]
    ['0', '2', '2', '-5', '2']
    """
    return each_level(system, lambda level: _in_powers(_path_counts(level), "minimal_signature", exact))


def maximal_signature(system: SignatureLike | MultistateSystem, *, exact: bool = True) -> xr.DataArray:
    r"""The numbers that write the unreliability in those of parallel systems.

    .. math:: 1 - h(p) = \sum_{k=1}^n b_k \, (1 - p)^k.

    Parameters
    ----------
    system : System, MultistateSystem or signature
        A multistate system gives one result for each level, along a first dimension `level`. A signature is a result,
        a sequence of probabilities, or text such as ``"1/4, 3/4"``.
    exact : bool, default True
        False gives floats, each rounded once.

    Returns
    -------
    xarray.DataArray
        The :math:`b_k`, over `k` = 1..n. They are the minimal signature of the dual system.

    Notes
    -----
    The cost is that of `minimal_signature`.

    References
    ----------
    Navarro, J., Ruiz, J. M. and Sandoval, C. J. (2007). Properties of coherent systems with dependent components.
    *Communications in Statistics – Theory and Methods* 36, 175–191.

    Examples
    --------
    >>> [str(x) for x in ms.maximal_signature(ms.series(3)).values]
    ['3', '-3', '1']
    """
    return each_level(system, lambda level: _in_powers(_cut_counts(level), "maximal_signature", exact))


def power_coefficients(counts: Sequence[int | Fraction]) -> list[int | Fraction]:
    """The coefficients of 1, p, ..., p^n in ``sum counts[i] p^i (1 - p)^(n - i)``. Whole counts give integers."""
    from flint import fmpz_poly

    scale = lcm(*(count.denominator for count in counts))
    # In x = 1/p the sum is p^n times sum counts[i] (x - 1)^(n - i): a Taylor shift.
    x_minus_1 = fmpz_poly([-1, 1])
    in_x = fmpz_poly([int(count * scale) for count in reversed(counts)])(x_minus_1)
    scaled = [int(in_x[power]) for power in reversed(range(len(counts)))]
    return [coefficient if scale == 1 else Fraction(coefficient, scale) for coefficient in scaled]


def _in_powers(counts: Sequence[int | Fraction], name: str, exact: bool) -> xr.DataArray:
    coefficients = power_coefficients(counts)[1:]  # a semicoherent system has no constant term
    return structure_result([Fraction(c) for c in coefficients], ["k"], 1, name, exact)


def _path_counts(given: object) -> Sequence[int | Fraction]:
    """Those of a system, or their means for a signature: ``r_i = C(n, i) S_(n-i)``."""
    if not is_printed(given):
        return counts_of(as_system(given))
    shares = tail(exact_signature(given))[::-1]
    return [share * sets for share, sets in zip(shares, binomials(len(shares) - 1), strict=True)]


def _cut_counts(given: object) -> list[int | Fraction]:
    """The number of sets of k failed components with which the system fails: ``C(n, k) - r_(n-k)``."""
    counts = _path_counts(given)
    return [sets - paths for sets, paths in zip(binomials(len(counts) - 1), reversed(counts), strict=True)]
