"""The reliability polynomial of a system with a common component reliability."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import lcm
from typing import Any

import numpy as np
import xarray as xr

from mssig.errors import InputError
from mssig.rationals import as_fraction, show_number
from mssig.signatures.arrays import indexed
from mssig.signatures.notation import written
from mssig.signatures.single import binomials, counts_of, power_coefficients
from mssig.signatures.survival import survival_signature
from mssig.systems.multistate import as_system
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.probability import as_probabilities
from mssig.systems.system import System

__all__ = ["ReliabilityPolynomial", "polynomial_of", "reliability_polynomial", "tail_from_polynomial"]


@dataclass(frozen=True, repr=False)
class ReliabilityPolynomial:
    """A polynomial h(p) with exact coefficients. Call it, print it, or take its `latex`.

    Attributes
    ----------
    coefficients
        Those of 1, p, ..., p^n.
    """

    coefficients: tuple[int | Fraction, ...]

    def __call__(self, p: Any) -> Any:
        """The value at a probability or an array of them: exact for fractions, correctly rounded for floats."""
        from flint import fmpq, fmpq_poly

        points = as_probabilities(p, "The probability p")
        # The coefficients alternate and grow like 2^n, so floating-point evaluation would lose every digit.
        polynomial = fmpq_poly([fmpq(c.numerator, c.denominator) for c in self.coefficients])
        rationals = (polynomial(fmpq(*point.as_integer_ratio())) for point in points.flat)
        divide = Fraction if points.dtype == object else int.__truediv__
        values = np.array([divide(int(value.p), int(value.q)) for value in rationals], dtype=points.dtype)
        return values.reshape(points.shape) if points.ndim else values.item()

    def latex(self) -> str:
        """The polynomial as LaTeX, without dollar signs."""
        return self._written("p^{{{}}}", True)

    def __repr__(self) -> str:
        return self._written("p^{}", False)

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _written(self, power: str, latex: bool) -> str:
        powers = ["", "p", *map(power.format, range(2, len(self.coefficients)))]
        return written(zip(self.coefficients, powers, strict=False), latex)


def reliability_polynomial(system: System | ProbabilisticSystem) -> ReliabilityPolynomial:
    """The system's reliability as a polynomial in the common reliability p of independent components.

    With unreliable links this is Theorem 1 of Khanjari Sadegh (2024).

    Examples
    --------
    >>> h = ms.reliability_polynomial(ms.bridge())
    >>> h
    2p^2 + 2p^3 - 5p^4 + 2p^5
    >>> h("1/2"), h.coefficients
    (Fraction(1, 2), (0, 0, 2, 2, -5, 2))
    """
    if not isinstance(system, ProbabilisticSystem):
        return ReliabilityPolynomial(tuple(power_coefficients(counts_of(as_system(system)))))
    return polynomial_of(survival_signature(system, exact=True).values.tolist())


def polynomial_of(shares: list[Fraction]) -> ReliabilityPolynomial:
    """The polynomial of a system that works with these probabilities when 0, 1, ..., n components do."""
    counts = [share * sets for share, sets in zip(shares, binomials(len(shares) - 1), strict=True)]
    scale = lcm(*(count.denominator for count in counts))
    whole = tuple(int(count * scale) for count in counts)
    return ReliabilityPolynomial(tuple(Fraction(c, scale) for c in power_coefficients(whole)))


def tail_from_polynomial(polynomial: ReliabilityPolynomial | Iterable[Any]) -> xr.DataArray:
    """The tail signature of the system with this reliability polynomial, by Owen's derivative formula.

    With ``P(x) = x^n h(1/x)``, the tail is ``S_k = (n - k)! / n!`` times the k-th derivative of P at 1.

    Parameters
    ----------
    polynomial
        A result of `reliability_polynomial`, or the coefficients of 1, p, ..., p^n. Their number sets n, so
        keep any zeros at the end.

    Examples
    --------
    >>> ms.tail_from_polynomial([0, 0, 2, 2, -5, 2]).values.astype(str).tolist()
    ['1', '1', '4/5', '1/5', '0', '0']
    """
    from flint import fmpq, fmpq_poly

    given = polynomial.coefficients if isinstance(polynomial, ReliabilityPolynomial) else polynomial
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"Give a reliability polynomial, or the coefficients of 1, p, ..., p^n, not {given!r}.")
    coefficients = [as_fraction(c, "A coefficient") for c in np.array(list(given), dtype=object).tolist()]
    derivative = fmpq_poly([fmpq(c.numerator, c.denominator) for c in coefficients[::-1]])
    tail = []
    for remaining in reversed(range(len(coefficients))):
        tail.append(Fraction(int((value := derivative(1)).p), int(value.q)))
        derivative = derivative.derivative() / max(remaining, 1)
    if len(tail) < 2 or (tail[0], tail[-1]) != (1, 0) or any(a < b for a, b in pairwise(tail)):
        raise InputError(
            "This is not the reliability polynomial of a semicoherent or mixed system: its tail "
            f"({', '.join(map(show_number, tail[:12]))}{', ...' * (len(tail) > 12)}) does not fall from 1 to 0."
        )
    return indexed(np.array(tail, dtype=object), ["k"], 0, "tail_signature", method="Owen's formula", exact=True)
