"""Polynomials written out, and signatures and neighbouring numbers written short enough for a sentence."""

from collections.abc import Iterable, Sequence
from decimal import Context
from fractions import Fraction

from mssig.latex import latex_number
from mssig.rationals import exact_text, show_number

__all__ = ["show_beside", "show_vector", "written"]

_LONGEST = 8  # digits of a fraction that is still read at a glance; a longer one is shown as a decimal
_FEWEST_DIGITS = 6
_FLOAT_DIGITS = 15  # that every float holds
_MOST_DIGITS = 40
_NEAR_ONE = 1e-12  # closer than this, "1 - 3e-14" reads better than a row of nines


def show_beside(value: Fraction | float, other: Fraction | float) -> str:
    """A number with enough digits, up to 40, to tell it from `other` and from 1."""
    exact = Fraction(value)
    from_one = abs(exact - 1)
    if 0 < from_one < _NEAR_ONE:
        sign = "+" if exact > 1 else "-"
        return f"1 {sign} {show_beside(from_one, abs(Fraction(other) - 1))}"

    from_other = abs(exact - Fraction(other))
    gap = min((distance for distance in (from_one, from_other) if distance > 0), default=1)
    digits = _FEWEST_DIGITS
    while digits < _MOST_DIGITS and gap * 10 ** (digits - 2) < abs(exact):  # until two digits of the gap show
        digits += 1
    text = show_number(value, _LONGEST, min(digits, _FLOAT_DIGITS))
    if digits <= _FLOAT_DIGITS or "/" in text:
        return text
    return f"{Context(digits).divide(*exact.as_integer_ratio()):g}"


def show_vector(values: Sequence[Fraction], most: int = 12) -> str:
    """A signature as it appears in messages: ``(1/4, 3/4)``."""
    shown = [show_number(value, _LONGEST) for value in values[:most]]
    if len(values) > most:
        shown.append(f"... {len(values) - most} more")
    return f"({', '.join(shown)})"


def written(terms: Iterable[tuple[int | Fraction, str]], latex: bool) -> str:
    """A sum of coefficients times products, as plain text or as LaTeX."""
    parts: list[str] = []
    for coefficient, product in terms:
        if coefficient == 0:
            continue
        term = _term(abs(Fraction(coefficient)), product, latex)
        if parts:
            parts.append(f"- {term}" if coefficient < 0 else f"+ {term}")
        else:
            parts.append(f"-{term}" if coefficient < 0 else term)
    return " ".join(parts) or "0"


def _term(size: Fraction, product: str, latex: bool) -> str:
    """One term without its sign."""
    if size == 1 and product:
        return product
    if latex:
        return latex_number(size) + product
    if size.denominator > 1:
        return f"({exact_text(size)}){product}"
    return exact_text(size) + product
