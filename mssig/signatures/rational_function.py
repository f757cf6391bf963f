"""Quotients of polynomials with whole coefficients."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from mssig.errors import InputError
from mssig.rationals import as_fraction, is_exact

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
        from flint import fmpq, fmpq_mpoly_ctx

        if len(arguments) != len(self.variables):
            raise InputError(f"Give one value for each of {', '.join(self.variables)}, not {len(arguments)}.")
        above, below = self.polynomials(fmpq_mpoly_ctx.get(self.variables))
        points, values, exact = np.broadcast(*(np.asarray(given, dtype=object) for given in arguments)), [], True
        for point in points:
            place = [fmpq(*as_fraction(*named).as_integer_ratio()) for named in zip(point, self.variables, strict=True)]
            if not (divisor := below(*place)):
                raise InputError(f"The function has a pole at ({', '.join(map(str, point))}).")
            value, exact = above(*place) / divisor, exact and all(map(is_exact, point))
            values.append((int(value.p), int(value.q)))
        table = np.array([Fraction(p, q) if exact else p / q for p, q in values]).reshape(points.shape)
        return table if points.ndim else table.item()

    def polynomials(self, context: Any) -> tuple[Any, Any]:
        """The numerator and the denominator as polynomials of a FLINT context."""
        parts = self.numerator, self.denominator
        return tuple(context.from_dict({tuple(term[:-1]): term[-1] for term in part}) for part in parts)

    def latex(self) -> str:
        """The function as LaTeX, without dollar signs."""
        above, below = (self._written(part, "{}^{{{}}}") for part in (self.numerator, self.denominator))
        return above if below == "1" else rf"\frac{{{above}}}{{{below}}}"

    def __repr__(self) -> str:
        above, below = (self._written(part, "{}^{}") for part in (self.numerator, self.denominator))
        return above if below == "1" else " / ".join(f"({part})" if " " in part else part for part in (above, below))

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _written(self, terms: Terms, power: str) -> str:
        text = ""
        for *exponents, coefficient in terms:
            named = zip(self.variables, exponents, strict=True)
            powers = " ".join(name if k == 1 else power.format(name, k) for name, k in named if k)
            sign = (" - " if text else "-") if coefficient < 0 else (" + " if text else "")
            # Decimal writes integers of any length, which str refuses to.
            text += sign + ("" if abs(coefficient) == 1 and powers else str(Decimal(abs(coefficient)))) + powers
        return text or "0"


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
