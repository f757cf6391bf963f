"""Mixed systems: any probability vector is the signature of a random choice among k-out-of-n systems."""

import re
from collections.abc import Callable, Iterable, Sequence, Set
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import reduce
from itertools import accumulate, pairwise, product
from math import lcm
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import EPSILON, Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.rationals import Number, as_fraction, as_whole, from_flint, show_number
from mssig.signatures.arrays import along_levels, by_level, structure_result
from mssig.signatures.conversion import SignatureArray, as_masses, is_joint, labelled_signature
from mssig.signatures.notation import show_beside
from mssig.signatures.single import binomials, signature_of
from mssig.systems.multistate import MultistateSystem, as_system
from mssig.systems.system import System

__all__ = [
    "Signature",
    "SignatureLike",
    "as_signature",
    "each_level",
    "equivalent_signature",
    "exact_signature",
    "lifted",
    "lifted_joint",
    "listed",
    "path_polynomial",
    "residual_signature",
    "tail",
]

#: An exact signature, over k = 1..n.
Signature: TypeAlias = tuple[Fraction, ...]
#: A system, or a signature as users give it: a result, a sequence of numbers, or text such as ``"1/4, 3/4"``.
SignatureLike: TypeAlias = System | xr.DataArray | Iterable[Number] | str

_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")


def equivalent_signature(system: SignatureLike | SignatureArray | MultistateSystem, n: int) -> xr.DataArray:
    r"""The signature of order n whose lifetime has the same law, with i.i.d. or exchangeable components.

    It is the signature of the system with irrelevant components added. Each takes a signature of order m to

    .. math:: s^*_k = \frac{k-1}{m+1} \, s_{k-1} + \frac{m+1-k}{m+1} \, s_k, \qquad k = 1, \dots, m+1.

    In a joint signature, the added component fails in each of the :math:`m + 1` places with equal probability, and
    delays by one every failure number from that place on.

    Parameters
    ----------
    system : System, MultistateSystem, signature or joint signature
        A signature is a result, a sequence of probabilities, or text such as ``"1/4, 3/4"``. A joint signature is a
        result, an array or nested lists.
    n : int
        The order, which is at least that of `system`.

    Returns
    -------
    xarray.DataArray
        Fractions over `k` = 1..n, after `level` for a multistate system. A joint signature gives one over `k1`, ...,
        `km`, in floats if it is an array of floats. An estimate stays one, with an upper bound on its standard error.

    Notes
    -----
    All the components are added at once, by one product of polynomials of degree at most n. A joint signature of m
    systems takes 2^m passes over its table for each.

    References
    ----------
    Navarro, J., Samaniego, F. J., Balakrishnan, N. and Bhattacharya, D. (2008). On the application and extension of
    system signatures in engineering reliability. *Naval Research Logistics* 55, 313–327.

    Examples
    --------
    >>> [str(x) for x in ms.equivalent_signature(ms.series(2), 3).values]
    ['2/3', '1/3', '0']
    >>> ms.equivalent_signature([[0, 1], [0, 0]], 3).values.astype(str).tolist()
    [['0', '1/3', '1/3'], ['0', '0', '1/3'], ['0', '0', '0']]
    """

    def of_level(level: Any) -> xr.DataArray:
        if is_joint(level) or _is_sampled(level):
            masses = as_masses(level)
            return labelled_signature(lifted_joint(masses, as_whole(n, "The order n", least=len(masses.values))))
        signature = as_signature(level)
        order = as_whole(n, "The order n", least=len(signature))
        return structure_result(lifted(signature, order), ["k"], 1, "signature", exact=True)

    return each_level(system, of_level)


def residual_signature(system: SignatureLike | MultistateSystem, failures: int) -> xr.DataArray:
    r"""The signature of a system that has outlived so many component failures, on the components that are left.

    After :math:`i` failures it is the probability that the :math:`k`-th further one is fatal:

    .. math:: s_k^{(i)} = \Pr(T = T_{i+k:n} \mid T > T_{i:n}) = s_{i+k} / \bar S_i, \qquad k = 1, \dots, n - i.

    It is also called the dynamic signature.

    Parameters
    ----------
    system : System, MultistateSystem or signature
        A signature is a result, a sequence of probabilities, or text such as ``"1/4, 3/4"``.
    failures : int
        The number i of components that have failed, from 0 to n - 1.

    Returns
    -------
    xarray.DataArray
        Fractions over `k` = 1..n - i, after `level` for a multistate system.

    Raises
    ------
    InputError
        If the system never outlives so many failures.

    Notes
    -----
    The cost is that of `signature`.

    References
    ----------
    Samaniego, F. J., Balakrishnan, N. and Navarro, J. (2009). Dynamic signatures and their use in comparing the
    reliability of new and used systems. *Naval Research Logistics* 56, 577–591.

    Examples
    --------
    >>> [str(x) for x in ms.residual_signature(ms.bridge(), 2).values]
    ['3/4', '1/4', '0']
    """

    def of_level(level: object) -> xr.DataArray:
        signature = exact_signature(level)
        failed = as_whole(failures, "The number of failures", 0, len(signature) - 1)
        outlives = sum(signature[failed:])
        if not outlives:
            last = max(k for k, mass in enumerate(signature, 1) if mass)
            raise InputError(
                f"The system, or one of its levels, has surely failed by failure number {last}, so it has no residual "
                f"signature after {failed}. Give fewer failures."
            )
        return structure_result([mass / outlives for mass in signature[failed:]], ["k"], 1, "signature", exact=True)

    return each_level(system, of_level)


def each_level(given: object, compute: Callable[[Any], xr.DataArray]) -> xr.DataArray:
    """The result for a system or a signature, or along `level` for a multistate system or its signatures."""
    if isinstance(given, MultistateSystem):
        return by_level(given, compute)
    if isinstance(given, xr.DataArray) and "level" in given.dims:
        return along_levels([compute(level) for level in given.transpose("level", ...)], given["level"])
    return compute(given)


def as_signature(given: object, what: str = "The signature") -> Signature:
    """The exact signature of a system, or the one written as an array, a sequence or text such as ``"1/4, 3/4"``."""
    if hasattr(given, "components"):
        return tuple(signature_of(as_system(given)))
    if isinstance(given, xr.DataArray):
        _check_array(given, what)
    entries = listed(given, f"{what} must be a System or a list of probabilities such as ['1/4', '3/4']")
    limits.check("components", len(entries), f"{what} has {{}} entries", None)
    masses = tuple(as_fraction(entry, f"{what}, at k = {k},") for k, entry in enumerate(entries, 1))
    advice = "Write values such as 1/3 as text ('1/3') or as fractions."
    for k, (entry, mass) in enumerate(zip(entries, masses, strict=True), 1):
        if mass < 0:
            raise InputError(f"{what} has the negative entry {show_number(mass)} at k = {k}.")
        if _is_rounded(entry, mass):
            raise InputError(
                f"{what} cannot be read as an exact probability vector: the float {entry} at k = {k} is not a "
                f"short decimal. {advice}"
            )
    total = sum(masses, Fraction(0))
    if total != 1:
        raise InputError(
            f"{what} sums to {show_beside(total, 1)}, not 1, so it cannot be read as an exact "
            f"probability vector. {advice}"
        )
    return masses


def exact_signature(given: object) -> Signature:
    """As `as_signature`, for a result that will be called exact, and so cannot rest on a sample."""
    if _is_sampled(given):
        raise InputError(
            "This signature is an estimate, and the result would be stated as exact. Give the system, or give the "
            "estimate's .values to take them as they stand."
        )
    return as_signature(given)


def listed(given: object, expected: str) -> list[Any]:
    """The entries of a vector that is given as text or in order. `expected` opens the error for anything else."""
    if isinstance(given, xr.DataArray):
        given = given.values
    if isinstance(given, str):
        text = re.sub(r"\s*/\s*", "/", given)  # the spaces in "1 / 3" separate nothing
        text = text.strip().strip("()[]").strip().removesuffix(",")
        entries = _SEPARATOR.split(text) if text else []
    elif isinstance(given, Set | bytes | dict) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{expected}, not this {type(given).__name__}.")
    else:
        entries = list(given)
    if not entries:
        raise InputError(f"{expected}, but it is empty.")
    return entries


def tail(signature: Sequence[Fraction]) -> list[Fraction]:
    """The tail signature ``S_k = s_(k+1) + ... + s_n``, for k = 0..n."""
    from_the_end = list(accumulate(reversed(signature), initial=Fraction(0)))
    return from_the_end[::-1]


def path_polynomial(signature: Sequence[Fraction], n: int = 0) -> Any:
    """``sum r_i x^i`` for the mean path counts r, as a FLINT polynomial: at order n, or the signature's if larger.

    At the odds ``x = p / (1 - p)`` it is the reliability times ``(1 + x)^n``.
    """
    from flint import fmpq_poly

    order = len(signature)
    n = max(n, order)
    # Boland's formula, solved for the counts: r_i = C(order, i) S_(order - i).
    counts = [share * sets for share, sets in zip(reversed(tail(signature)), binomials(order), strict=True)]
    denominator = lcm(*(count.denominator for count in counts))
    bits = n + denominator.bit_length()  # of one coefficient; the 4 bytes for each leave room for products
    limits.check_memory(4 * n * bits, f"Exact arithmetic at order {n:,}", None)
    numerators = [count.numerator * (denominator // count.denominator) for count in counts]
    # An irrelevant component may be in a path set or not: a factor 1 + x.
    return fmpq_poly(numerators, denominator) * fmpq_poly([1, 1]) ** (n - order)


def lifted(signature: Signature, n: int) -> Signature:
    """The equivalent signature of order n, which is at least the signature's order."""
    if n == len(signature):
        return signature
    limits.check("components", n, "The signature would have {} entries", None)
    counts = path_polynomial(signature, n).coeffs()
    # Boland's formula: S_(n - i) = r_i / C(n, i), and s_k = S_(k-1) - S_k.
    shares = [from_flint(count / sets) for count, sets in zip(counts, binomials(n), strict=True)]
    return tuple(before - after for before, after in pairwise(reversed(shares)))


def lifted_joint(masses: Measured, n: int) -> Measured:
    """The equivalent joint signature of order n, which is at least that of these masses."""
    m = masses.values.ndim
    orders = range(len(masses.values), n)
    limits.check("tensor_entries", n**m, "The joint signature would have {} entries", None)
    # An operation on a Python integer counts for some fifty on floats.
    limits.check("operations", 50 * 2**m * n**m * len(orders), "Adding the components takes {} operations", None)
    if not masses.exact:
        table = masses.values
        for order in orders:
            table = _with_one_more(table) / (order + 1)
        # An entry is a mean of earlier ones, so it is no further off than they are, but for its rounding.
        return masses.with_probabilities(table).widened(2**m * len(orders) * EPSILON)

    # Whole numbers spare a gcd in every step.
    scale = lcm(*(mass.denominator for mass in masses.values.flat))
    table = np.frompyfunc(int, 1, 1)(masses.values * scale)
    for order in orders:
        table = _with_one_more(table)
        scale *= order + 1
    exact = masses.with_probabilities(np.asarray(np.frompyfunc(Fraction, 2, 1)(table, scale)))
    return replace(exact, method=masses.method or "exact count")


def _with_one_more(masses: Array) -> Array:
    """n + 1 times the joint signature of order n + 1."""
    # The added component fails in one of the places j = 1..n + 1, and turns each k >= j into k + 1. So it delays
    # just the systems in a set D when  max(k_i, i not in D) < j <= min(k_i, i in D).
    n = len(masses)
    failure_numbers = np.ix_(*[np.arange(1, n + 1)] * masses.ndim)
    total = np.zeros((n + 1,) * masses.ndim, dtype=masses.dtype)
    for delays in product((0, 1), repeat=masses.ndim):
        delayed = [k for k, delay in zip(failure_numbers, delays, strict=True) if delay]
        others = [k for k, delay in zip(failure_numbers, delays, strict=True) if not delay]
        places = reduce(np.minimum, delayed, np.array(n + 1)) - reduce(np.maximum, others, np.array(0))
        total[tuple(slice(delay, n + delay) for delay in delays)] += masses * places.clip(0).astype(masses.dtype)
    return total


def _check_array(array: xr.DataArray, what: str) -> None:
    """Refuse the results that are not a signature, though their entries may sum to 1."""
    if array.ndim != 1:
        raise InputError(f"{what} must have one dimension, not {array.dims}. Select a level or take a marginal.")
    (dim,) = array.dims
    numbered_otherwise = dim in array.coords and array[dim].values.tolist() != list(range(1, array.size + 1))
    if numbered_otherwise or dim == "component" or array.name in ("minimal_signature", "maximal_signature"):
        raise InputError(f"{what} must be a signature over k = 1..n, as from ms.signature; {array.name!r} is not.")


def _is_sampled(given: object) -> bool:
    return isinstance(given, xr.DataArray) and bool(Measured.stated_by(given).samples)


def _is_rounded(entry: object, decimal: Fraction) -> bool:
    """Whether a float needs all its digits, as 1/3 does. Such decimals can sum to 1 by chance."""
    if not isinstance(entry, float | np.floating) or decimal == Fraction(*entry.as_integer_ratio()):
        return False
    return len(Decimal(str(entry)).as_tuple().digits) > np.finfo(type(entry)).precision
