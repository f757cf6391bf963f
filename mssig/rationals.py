"""Numbers as users give them, read exactly."""

import re
from contextlib import suppress
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from fractions import Fraction
from functools import cache
from importlib import import_module
from math import isfinite
from numbers import Integral, Rational, Real
from types import ModuleType
from typing import Any, TypeAlias

from mssig.errors import InputError

__all__ = [
    "Number",
    "as_fraction",
    "as_number",
    "as_whole",
    "exact_text",
    "from_exact_text",
    "from_flint",
    "is_exact",
    "show_number",
    "to_flint",
    "written",
]

#: A number as users give it. Text such as ``"1/3"`` is read exactly.
Number: TypeAlias = int | float | Fraction | Decimal | str

# Fraction("1e999999999") would compute that power.
_HUGE_EXPONENT = re.compile(r"[eE][-+]?0*[1-9][0-9_]{3,}")
_EXACT_TEXT = re.compile(r"-?[0-9]+(/[0-9]+)?")


def is_exact(value: object) -> bool:
    """Whether the value is written exactly: an integer, a fraction, a decimal or text, but not a float."""
    return isinstance(value, Rational | Decimal | str)


def as_fraction(value: object, what: str) -> Fraction:
    """The number that `value` spells. A float means its shortest decimal, so 0.2 is 1/5."""
    if isinstance(value, Rational) and not isinstance(value, bool):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Real | Decimal | str) and not _HUGE_EXPONENT.search(text := str(value)):
        with suppress(ValueError, ZeroDivisionError):
            return Fraction(re.sub(r"\s*/\s*", "/", text))
    raise InputError(f"{what} must be a finite number, such as 2, 0.25 or '1/3', not {value!r}.")


def as_whole(value: object, what: str, least: int = 1, most: int | None = None) -> int:
    """An integer within the bounds."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if least <= number and (most is None or number <= most):
            return number
    bounds = f"of at least {least}" if most is None else f"from {least} to {most}"
    raise InputError(f"{what} must be a whole number {bounds}, not {value!r}.")


def show_number(value: Fraction | float, longest: int = 12, digits: int = 6) -> str:
    """A number for people: the fraction if it has at most `longest` digits, and otherwise `digits` of its decimal."""
    if not isinstance(value, Rational):
        return f"{value:.{digits}g}"
    top, bottom = int(value.numerator), int(value.denominator)
    if max(abs(top), bottom) < 10**longest and sum(map(str.isdigit, str(value))) <= longest:
        return str(value)
    if abs(top.bit_length() - bottom.bit_length()) < 1000:  # within the range of floats, 2^±1022
        text = f"{top / bottom:.{digits}g}"
        # Trailing zeros show that a value such as 0.9999999 is not the whole number that it rounds to.
        return f"{top / bottom:#.{digits}g}" if bottom > 1 and text.lstrip("-").isdigit() else text
    context = Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX)
    return f"{context.divide(Decimal(top), Decimal(bottom)).normalize():g}"


def exact_text(number: int | Fraction) -> str:
    """``3/5`` or ``-2``, with every digit. `str` refuses integers of more than 4,300 digits."""
    parts = [number.numerator] if number.denominator == 1 else [number.numerator, number.denominator]
    return "/".join(str(part if part.bit_length() < 2000 else Decimal(part)) for part in parts)


def from_exact_text(text: str) -> Fraction:
    """The inverse of `exact_text`."""
    if not _EXACT_TEXT.fullmatch(text):
        raise ValueError(f"{text[:40]!r} is not a whole number or a fraction")
    return Fraction(*(int(part if len(part) < 600 else Decimal(part)) for part in text.split("/")))


def as_number(value: Any, what: str) -> int | Fraction | float:
    """A finite number, exact if it was written exactly."""
    if type(value) is float and isfinite(value):
        return value
    if getattr(value, "ndim", None) == 0 and not isinstance(value, Real):  # an array of one number
        value = value.item()
    number = as_fraction(value, what)
    if not is_exact(value):
        return float(number)
    return int(number) if number.denominator == 1 else number


def written(number: int | Fraction | float) -> int | str | float:
    """A number in a form whose repr can be pasted back without an import."""
    return str(number) if isinstance(number, Fraction) else number


def to_flint(number: int | Fraction) -> Any:
    """The number as FLINT's rational, whose arithmetic is several times quicker than `Fraction`'s."""
    return _flint().fmpq(number.numerator, number.denominator)


def from_flint(number: Any) -> Fraction:
    """A rational or an integer of FLINT's, or of Python's, as a `Fraction`."""
    return Fraction(int(number.numerator), int(number.denominator))


@cache
def _flint() -> ModuleType:
    """FLINT loads on first use, so that the command starts quickly."""
    return import_module("flint")
