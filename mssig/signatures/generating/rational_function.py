"""Quotients of polynomials with whole coefficients."""

from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import Any, TypeAlias

import numpy as np

from mssig.errors import InputError
from mssig.rationals import as_fraction, is_exact
from mssig.signatures.notation import written

__all__ = ["RationalFunction", "Terms", "in_lowest_terms", "ring"]

Terms: TypeAlias = tuple[tuple[int, ...], ...]


@dataclass(frozen=True, repr=False)
class RationalFunction:
    """A quotient of two polynomials, in lowest terms. Call it, print it, or take its `latex`.

    Attributes
    ----------
    variables
        The names of the arguments, in order.
    numerator, denominator
        The terms, ascending. Each is the exponent of every variable, followed by the coefficient.
    """

    variables: tuple[str, ...]
    numerator: Terms
    denominator: Terms

    def __call__(self, *arguments: Any) -> Any:
        """The value at numbers or arrays of them: exact for fractions, and otherwise a float."""
        if len(arguments) != len(self.variables):
            raise InputError(f"Give one value for each of {', '.join(self.variables)}, not {len(arguments)}.")
        arrays = [np.asarray(given, dtype=object) for given in arguments]
        points, exact = np.broadcast(*arrays), all(is_exact(entry) for array in arrays for entry in array.flat)
        table = np.array([self._value(point, exact) for point in points]).reshape(points.shape)
        return table if points.ndim else table.item()

    def latex(self) -> str:
        """The function as LaTeX, without dollar signs."""
        above, below = (self._written(part, "{}^{{{}}}") for part in (self.numerator, self.denominator))
        return above if below == "1" else rf"\frac{{{above}}}{{{below}}}"

    def __repr__(self) -> str:
        above, below = (self._written(part, "{}^{}") for part in (self.numerator, self.denominator))
        return above if below == "1" else " / ".join(f"({part})" if " " in part else part for part in (above, below))

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _value(self, point: tuple[Any, ...], exact: bool) -> Fraction | float:
        from flint import arb, ctx, fmpq, fmpq_mpoly_ctx

        place = [fmpq(*as_fraction(*named).as_integer_ratio()) for named in zip(point, self.variables, strict=True)]
        parts = [{tuple(term[:-1]): term[-1] for term in part} for part in (self.numerator, self.denominator)]
        if not exact:
            with ctx.workprec(128):  # ball arithmetic is far quicker at a high degree, and says when it falls short
                balls = [arb(x) for x in place]
                above, below = (sum((prod(map(pow, balls, k)) * c for k, c in part.items()), arb(0)) for part in parts)
                value: Any = above / below
                if value.is_finite() and value.rel_accuracy_bits() > 64:
                    return float(value)
        above, below = (fmpq_mpoly_ctx.get(self.variables).from_dict(part)(*place) for part in parts)
        if not below:
            raise InputError(f"The function has a pole at ({', '.join(map(str, point))}).")
        quotient = Fraction(int((value := above / below).p), int(value.q))
        return quotient if exact else float(quotient)

    def _written(self, terms: Terms, power: str) -> str:
        def product(exponents: tuple[int, ...]) -> str:
            named = zip(self.variables, exponents, strict=True)
            return " ".join(name if k == 1 else power.format(name, k) for name, k in named if k)

        # Whole coefficients look the same in text and in LaTeX.
        return written(((term[-1], product(term[:-1])) for term in terms), latex=False)


def ring(*variables: str) -> Any:
    """FLINT's context for polynomials in these variables with whole coefficients."""
    from flint import fmpz_mpoly_ctx

    return fmpz_mpoly_ctx.get(variables)


def in_lowest_terms(above: Any, below: Any) -> RationalFunction:
    """The quotient of two polynomials of one `ring`. The lowest term of its denominator is positive."""
    common = above.gcd(below)
    if (below / common).coeffs()[-1] < 0:
        common = -common
    numerator, denominator = (
        tuple(sorted((*map(int, exponents), int(c)) for exponents, c in (part / common).terms()))
        for part in (above, below)
    )
    return RationalFunction(tuple(above.context().names()), numerator, denominator)
