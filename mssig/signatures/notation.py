"""Polynomials written out, and signatures and neighbouring numbers written short enough for a sentence."""

from collections.abc import Iterable, Sequence
from decimal import Context
from fractions import Fraction

from mssig.latex import latex_number
from mssig.rationals import exact_text, show_number

__all__ = ["show_beside", "show_vector", "written"]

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


def written(terms: Iterable[tuple[int | Fraction, str]], latex: bool) -> str:
    """A sum of coefficients times products, as plain text or as LaTeX."""
    parts = []
    for coefficient, product in terms:
        if size := abs(Fraction(coefficient)):
            number = (
                latex_number(size) if latex else f"({exact_text(size)})" if size.denominator > 1 else exact_text(size)
            )
            parts.append(("- " if coefficient < 0 else "+ ") + ("" if size == 1 and product else number) + product)
    text = " ".join(parts) or "+ 0"
    return text[2:] if text[0] == "+" else "-" + text[2:]
