"""The reliability polynomial of a system with a common component reliability."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from mssig.signatures.single import counts_of, power_coefficients
from mssig.systems.multistate import as_system
from mssig.systems.probability import as_probabilities
from mssig.systems.system import System

__all__ = ["ReliabilityPolynomial", "reliability_polynomial"]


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
        return self._written("p^{{{}}}", lambda c: rf"\frac{{{c.numerator}}}{{{c.denominator}}}")

    def __repr__(self) -> str:
        return self._written("p^{}", lambda c: f"({c})")

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _written(self, power: str, fraction: Callable[[int | Fraction], str]) -> str:
        text = ""
        for k, coefficient in enumerate(self.coefficients):
            if size := abs(Fraction(coefficient)):
                number = fraction(size) if size.denominator > 1 else "" if size == 1 and k else str(size)
                sign = (" - " if text else "-") if coefficient < 0 else (" + " if text else "")
                text += sign + number + ("" if k == 0 else "p" if k == 1 else power.format(k))
        return text or "0"


def reliability_polynomial(system: System) -> ReliabilityPolynomial:
    """The system's reliability as a polynomial in the common reliability p of independent components.

    Examples
    --------
    >>> h = ms.reliability_polynomial(ms.bridge())
    >>> h
    2p^2 + 2p^3 - 5p^4 + 2p^5
    >>> h("1/2"), h.coefficients
    (Fraction(1, 2), (0, 0, 2, 2, -5, 2))
    """
    return ReliabilityPolynomial(tuple(power_coefficients(counts_of(as_system(system)))))
