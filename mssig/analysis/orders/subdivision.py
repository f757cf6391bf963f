"""Intervals that each hold one root of a square-free polynomial, by bisection (Vincent, Collins and Akritas).

The coefficients of a polynomial in the odds ``(p - low) / (high - p)`` have the signs of its Bernstein coefficients
on that interval. By Descartes' rule the roots there number their sign changes, less an even number.
"""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON
from mssig.diagrams.diagram import Array
from mssig.progress import Progress
from mssig.signatures.single import binomials

__all__ = ["Bracket", "brackets", "brackets_in_floats", "brackets_in_integers", "trimmed", "variations"]

_FLOATS_FROM = 200  # the degree at which halving in floats becomes the quicker
_UNDERFLOW = 1e-300  # more than all the steps of one halving can lose below 1e-308


class Bracket(NamedTuple):
    """Reliabilities with one root between them, and the sign just above the lower. Equal ones are the root."""

    lower: Fraction
    upper: Fraction
    sign_below: int = 0


def brackets(coefficients: list[Any]) -> list[Bracket]:
    """One for each root in 0 < p < 1, ascending. The coefficients are whole, in the odds, and not 0 at either end."""
    found = brackets_in_floats(coefficients) if len(coefficients) > _FLOATS_FROM else None
    return brackets_in_integers(coefficients) if found is None else found


def brackets_in_integers(whole: list[Any]) -> list[Bracket]:
    """By Taylor shifts, which are exact, but lengthen each coefficient by as many bits as the degree."""
    found = []
    pending = [(Fraction(0), Fraction(1), whole)]
    with Progress("Isolating roots", 1) as progress:
        while pending:
            low, high, coefficients = pending.pop()
            most = variations(coefficients)
            if most == 1:
                found.append(Bracket(low, high, 1 if coefficients[0] > 0 else -1))
            if most <= 1:
                progress.advance(float(high - low))
                continue
            middle = (low + high) / 2
            above = _upper_half(coefficients)
            if not above[0]:
                found.append(Bracket(middle, middle))
            pending.append((middle, high, trimmed(above)))
            # The halves have no more sign changes together than the whole, so the other may be known to have none.
            if variations(above) < most:
                # Reversing the coefficients mirrors the interval.
                mirrored = trimmed(_upper_half(coefficients[::-1]))
                pending.append((low, middle, mirrored[::-1]))
            else:
                progress.advance(float(middle - low))
    return sorted(found)


def brackets_in_floats(whole: list[Any]) -> list[Bracket] | None:
    """The same brackets, from floats with proven error bounds. None if those leave the sign of a coefficient open.

    That bounds the work too, since the errors grow with each halving while the coefficients near a root shrink.
    """
    found = []
    pending = [(Fraction(0), Fraction(1), _bernstein(whole))]
    with Progress("Isolating roots", 1) as progress:
        while pending:
            low, high, (values, errors) = pending.pop()
            if ((abs(values) <= errors) & (errors > 0)).any():
                return None
            most = variations(values.tolist())
            if most == 1:
                found.append(Bracket(low, high, 1 if values[0] > 0 else -1))
            if most <= 1:
                progress.advance(float(high - low))
                continue
            middle = (low + high) / 2
            below, above = _halves(values, errors)
            pending += [(low, middle, below), (middle, high, above)]
    return sorted(found)


def trimmed(coefficients: list[Any]) -> list[Any]:
    """The coefficients with every root at x = 0 divided out."""
    return coefficients[next(k for k, c in enumerate(coefficients) if c) :]


def variations(coefficients: Iterable[Any]) -> int:
    """The number of sign changes."""
    return sum(a != b for a, b in pairwise(c > 0 for c in coefficients if c))


def _upper_half(coefficients: list[Any]) -> list[Any]:
    """The coefficients of f(2x + 1): the same polynomial in the odds of the upper half of its interval."""
    from flint import fmpz_poly

    polynomial = fmpz_poly(coefficients)
    size = len(coefficients)
    # The shift and the doubling each add up to `size` bits to a coefficient.
    limits.check_memory(2 * size * (polynomial.height_bits() + 2 * size), "Isolating the roots", None)
    shifted = polynomial(fmpz_poly([1, 1]))
    return [c << power for power, c in enumerate(shifted.coeffs())]


def _bernstein(whole: list[Any]) -> Array:
    """The Bernstein coefficients ``c_k / C(n, k)``, scaled into the range of floats. Rows: values, errors."""
    quotients = list(zip(map(int, whole), binomials(len(whole) - 1), strict=True))
    excess_bits = max(0, *(c.bit_length() - sets.bit_length() for c, sets in quotients))
    values = np.array([c / (sets << excess_bits) for c, sets in quotients])  # each is rounded correctly
    is_zero = np.array([not c for c in whole])
    return np.stack([values, np.where(is_zero, 0, EPSILON * abs(values) + _UNDERFLOW)])


def _halves(values: Array, errors: Array) -> tuple[Array, Array]:
    """The values and errors on the lower and the upper half, by de Casteljau's repeated means of neighbours."""
    size = len(values)
    # A result is a weighted mean of the values, reached in fewer than `size` roundings of EPSILON / 2 each.
    # So the same mean of `rounding * |value|` bounds its own error, with room to spare.
    rounding = size * EPSILON
    means = np.stack([values, errors + rounding * abs(values)], axis=1)  # axes: coefficient, value or error
    lower, upper = np.empty_like(means), np.empty_like(means)
    for step in range(size):
        lower[step] = means[0]
        upper[-1 - step] = means[-1]
        means = (means[:-1] + means[1:]) * 0.5
    for half in (lower, upper):
        half[:, 1] = half[:, 1] * (1 + rounding) + _UNDERFLOW
    return lower.T, upper.T
