"""Quotients of polynomials with whole coefficients."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import prod
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from mssig.errors import InputError
from mssig.rationals import Number, as_fraction, from_flint, is_exact, to_flint
from mssig.signatures.notation import written

__all__ = ["RationalFunction", "Terms", "in_lowest_terms", "ring"]

#: A polynomial. Each term is the exponent of every variable, followed by the coefficient.
Terms: TypeAlias = tuple[tuple[int, ...], ...]

_ACCURATE_BITS = 64  # a float's 53, and some to spare for its rounding
_WORKING_BITS = 2 * _ACCURATE_BITS  # so that half of them may cancel


@dataclass(frozen=True, repr=False)
class RationalFunction:
    r"""A quotient of two polynomials with whole coefficients, in lowest terms. Call it, print it, or take its `latex`.

    .. math:: f(x) = \frac{\sum_k a_k \, x^k}{\sum_k b_k \, x^k}, \qquad x^k = x_1^{k_1} \cdots x_d^{k_d}.

    Attributes
    ----------
    variables : tuple of str
        The names of the arguments, in order.
    numerator, denominator : tuple of tuple of int
        The terms, ascending. Each is the exponent of every variable, followed by the coefficient.

    Examples
    --------
    >>> function = ms.generating_function(ms.consecutive(2, 2)).reliability
    >>> function.variables, function.numerator
    (('z', 'p'), ((0, 0, 1), (1, 0, 1), (1, 1, -1)))
    >>> function("1/2", "1/2")
    Fraction(20, 11)
    """

    variables: tuple[str, ...]
    numerator: Terms
    denominator: Terms

    def __call__(self, *arguments: Number | Sequence[Number] | ArrayLike) -> Any:
        """The value at numbers, or at arrays of them.

        Parameters
        ----------
        *arguments : number or array_like
            One for each variable. Arrays are broadcast together.

        Returns
        -------
        Fraction, float or numpy.ndarray
            Fractions if every argument is written exactly, and otherwise floats that are right to the last digit.

        Raises
        ------
        InputError
            At a pole.

        Notes
        -----
        A float takes one pass over the terms in ball arithmetic, and an exact one only where too much cancels.
        """
        if len(arguments) != len(self.variables):
            raise InputError(f"Give one value for each of {', '.join(self.variables)}, not {len(arguments)}.")
        arrays = [np.asarray(given, dtype=object) for given in arguments]
        exact = all(is_exact(entry) for array in arrays for entry in array.flat)
        value_at = self._exact_value if exact else self._float_value
        points = np.broadcast(*arrays)
        table = np.array([value_at(point) for point in points]).reshape(points.shape)
        return table if points.ndim else table.item()

    def latex(self) -> str:
        """The function as LaTeX.

        Returns
        -------
        str
            Without dollar signs.
        """
        above, below = self._written(power="{}^{{{}}}")
        return above if below == "1" else rf"\frac{{{above}}}{{{below}}}"

    def __repr__(self) -> str:
        above, below = self._written(power="{}^{}")
        if below == "1":
            return above
        return " / ".join(f"({part})" if " " in part else part for part in (above, below))

    def _repr_latex_(self) -> str:
        return f"${self.latex()}$"

    def _exact_value(self, point: tuple[Any, ...]) -> Fraction:
        from flint import fmpq_mpoly_ctx

        rationals = self._rationals(point)
        polynomials = fmpq_mpoly_ctx.get(self.variables)
        above = polynomials.from_dict(_by_exponents(self.numerator))(*rationals)
        below = polynomials.from_dict(_by_exponents(self.denominator))(*rationals)
        if below == 0:
            raise InputError(f"The function has a pole at ({', '.join(map(str, point))}).")
        return from_flint(above / below)

    def _float_value(self, point: tuple[Any, ...]) -> float:
        """By ball arithmetic, which is far quicker than fractions at a high degree, and says when it falls short."""
        from flint import arb, ctx

        def at_balls(terms: Terms) -> Any:
            return sum((prod(map(pow, balls, exponents)) * c for *exponents, c in terms), arb(0))

        with ctx.workprec(_WORKING_BITS):
            balls = [arb(x) for x in self._rationals(point)]
            value = at_balls(self.numerator) / at_balls(self.denominator)
            if value.is_finite() and value.rel_accuracy_bits() > _ACCURATE_BITS:
                return float(value)
        return float(self._exact_value(point))

    def _rationals(self, point: tuple[Any, ...]) -> list[Any]:
        return [to_flint(as_fraction(value, name)) for value, name in zip(point, self.variables, strict=True)]

    def _written(self, power: str) -> tuple[str, str]:
        """The numerator and the denominator as text, with this pattern for a name and its exponent."""

        def product(exponents: list[int]) -> str:
            named = zip(self.variables, exponents, strict=True)
            return " ".join(name if k == 1 else power.format(name, k) for name, k in named if k > 0)

        def polynomial(terms: Terms) -> str:
            # Whole coefficients look the same in text and in LaTeX.
            return written(((c, product(exponents)) for *exponents, c in terms), latex=False)

        return polynomial(self.numerator), polynomial(self.denominator)


def ring(*variables: str) -> Any:
    """FLINT's context for polynomials in these variables with whole coefficients."""
    from flint import fmpz_mpoly_ctx

    return fmpz_mpoly_ctx.get(variables)


def in_lowest_terms(above: Any, below: Any) -> RationalFunction:
    """The quotient of two polynomials of one `ring`. The lowest term of its denominator is positive."""
    common = above.gcd(below)
    lowest_coefficient = (below / common).coeffs()[-1]
    if lowest_coefficient < 0:
        common = -common
    return RationalFunction(tuple(above.context().names()), _terms(above / common), _terms(below / common))


def _terms(polynomial: Any) -> Terms:
    return tuple(sorted((*map(int, exponents), int(c)) for exponents, c in polynomial.terms()))


def _by_exponents(terms: Terms) -> dict[tuple[int, ...], int]:
    return {tuple(exponents): c for *exponents, c in terms}
