"""Exact numbers, written so that a sentence stays short however long their digits are."""

from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction

__all__ = ["show_number", "show_vector"]

_SHORT = 10**4


def show_number(value: Fraction | int | float, *, apart_from: Fraction | int | float | None = None) -> str:
    """A short fraction as it is, and any other number as a decimal with the digits that tell it from `apart_from`."""
    if not isinstance(value, float) and abs(value.numerator) < _SHORT and value.denominator < _SHORT:
        return str(value)
    exact, digits = Fraction(value), 6
    if 0 < 1 - exact < Fraction(1, 10**12):
        return f"1 - {_rounded(1 - exact, digits):g}"
    for other in (1, apart_from):
        while other not in (None, exact) and digits < 40 and _rounded(exact, digits) == _rounded(other, digits):
            digits += 2
    return f"{_rounded(exact, digits):g}"


def show_vector(values: Sequence[Fraction | int | float], most: int = 12) -> str:
    """A signature as it appears in messages: ``(1/4, 3/4)``."""
    more = [f"... {len(values) - most} more"] if len(values) > most else []
    return f"({', '.join([*map(show_number, values[:most]), *more])})"


def _rounded(value: Fraction | int | float | None, digits: int) -> Decimal:
    return Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX).divide(*Fraction(value or 0).as_integer_ratio())
