"""Mixed systems: any probability vector is the signature of a random choice among k-out-of-n systems."""

import re
from collections.abc import Iterable, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, pairwise
from math import lcm
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.errors import InputError
from mssig.rationals import as_fraction, as_whole, show_number
from mssig.signatures.arrays import by_level, structure_result
from mssig.signatures.notation import show_beside
from mssig.signatures.single import binomials, signature_of
from mssig.systems.multistate import MultistateSystem, as_system

__all__ = ["Signature", "as_signature", "equivalent_signature", "lifted", "listed", "path_polynomial", "tail"]

Signature = tuple[Fraction, ...]

_SEPARATOR = re.compile(r"\s*[,;]\s*|\s+")


def equivalent_signature(system: Any, n: int) -> xr.DataArray:
    """The signature of order n whose lifetime has the same law, with i.i.d. or exchangeable components.

    It is the signature of the system with irrelevant components added. `system` is a system or a signature.

    Examples
    --------
    >>> [str(x) for x in ms.equivalent_signature(ms.series(2), 3).values]
    ['2/3', '1/3', '0']
    """

    def of_level(level: Any) -> xr.DataArray:
        own = as_signature(level)
        return structure_result(lifted(own, as_whole(n, "The order n", len(own))), ["k"], 1, "signature", True)

    return by_level(system, of_level) if isinstance(system, MultistateSystem) else of_level(system)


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
    if (total := sum(masses, Fraction(0))) != 1:
        raise InputError(
            f"{what} sums to {show_beside(total, 1)}, not 1, so it cannot be read as an exact "
            f"probability vector. {advice}"
        )
    return masses


def listed(given: object, expected: str) -> list[Any]:
    """The entries of a vector that is given as text or in order. `expected` opens the error for anything else."""
    if isinstance(given, xr.DataArray):
        given = given.values
    if isinstance(given, str):
        text = re.sub(r"\s*/\s*", "/", given).strip().strip("()[]").strip().removesuffix(",")
        entries = _SEPARATOR.split(text) if text else []
    elif isinstance(given, Set | bytes | dict) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) != 1:
        raise InputError(f"{expected}, not this {type(given).__name__}.")
    else:
        entries = list(given)
    if not entries:
        raise InputError(f"{expected}, but it is empty.")
    return entries


def tail(signature: Sequence[Fraction]) -> list[Fraction]:
    """The tail signature, for k = 0..n."""
    return list(accumulate(reversed(signature), initial=Fraction(0)))[::-1]


def path_polynomial(signature: Sequence[Fraction], n: int = 0) -> Any:
    """``sum r_i x^i`` for the mean path counts r at order n or the signature's own, as a FLINT polynomial.

    At the odds ``x = p / (1 - p)`` it is the reliability times ``(1 + x)^n``.
    """
    from flint import fmpq_poly

    own, n = len(signature), max(n, len(signature))
    counts = [share * sets for share, sets in zip(reversed(tail(signature)), binomials(own), strict=True)]
    scale = lcm(*(count.denominator for count in counts))
    limits.check_memory(4 * n * (n + scale.bit_length()), f"Exact arithmetic at order {n:,}", None)
    whole = [count.numerator * (scale // count.denominator) for count in counts]
    return fmpq_poly(whole, scale) * fmpq_poly([1, 1]) ** (n - own)


def lifted(signature: Signature, n: int) -> Signature:
    """The equivalent signature of order n, which is at least the signature's own."""
    if n == len(signature):
        return signature
    limits.check("components", n, "The signature would have {} entries", None)
    counts = path_polynomial(signature, n).coeffs()
    shares = [Fraction(int(count.p), int(count.q) * sets) for count, sets in zip(counts, binomials(n), strict=True)]
    return tuple(before - after for before, after in pairwise(reversed(shares)))


def _check_array(array: xr.DataArray, what: str) -> None:
    if array.ndim != 1:
        raise InputError(f"{what} must have one dimension, not {array.dims}. Select a level or take a marginal.")
    places = array[array.dims[0]].values.tolist() if array.dims[0] in array.coords else None
    if array.name in ("minimal_signature", "maximal_signature") or places not in (None, [*range(1, array.size + 1)]):
        raise InputError(f"{what} must be a signature over k = 1..n, as from ms.signature; {array.name!r} is not.")


def _is_rounded(entry: object, decimal: Fraction) -> bool:
    """Whether a float needs all its digits, as 1/3 does. Such decimals can sum to 1 by chance."""
    if not isinstance(entry, float | np.floating) or decimal == Fraction(*entry.as_integer_ratio()):
        return False
    return len(Decimal(str(entry)).as_tuple().digits) > np.finfo(type(entry)).precision
