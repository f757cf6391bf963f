"""Signatures and neighbouring numbers, written so that a sentence stays short however long their digits are."""

from collections.abc import Sequence
from decimal import Context
from fractions import Fraction

from mssig.rationals import show_number

__all__ = ["show_beside", "show_vector"]

_LONGEST, _MOST_DIGITS = 8, 40


def show_beside(value: Fraction | float, other: Fraction | float) -> str:
    """A number with enough digits, up to 40, to tell it from `other` and from 1."""
    exact, digits = Fraction(value), 6
    if 0 < abs(exact - 1) < 1e-12:
        return f"1 {'+' if exact > 1 else '-'} {show_beside(abs(exact - 1), abs(Fraction(other) - 1))}"
    gap = min(filter(None, (abs(exact - 1), abs(exact - Fraction(other)))), default=1)
    while digits < _MOST_DIGITS and gap * 10 ** (digits - 2) < abs(exact):
        digits += 1
    text = show_number(value, _LONGEST, min(digits, 15))
    if digits <= 15 or "/" in text:
        return text
    return f"{Context(digits).divide(*exact.as_integer_ratio()):g}"  # more digits than a float has


def show_vector(values: Sequence[Fraction], most: int = 12) -> str:
    """A signature as it appears in messages: ``(1/4, 3/4)``."""
    more = [f"... {len(values) - most} more"] if len(values) > most else []
    return f"({', '.join([*(show_number(value, _LONGEST) for value in values[:most]), *more])})"
