"""The sign of a polynomial over the component reliabilities 0 < p < 1, decided exactly.

Polynomials are FLINT's, in the odds ``x = p / (1 - p)``. Their coefficients are then those of the Bernstein
form, whose sign changes bound the number of roots (Descartes' rule), and halving an interval is a Taylor shift.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, pairwise
from math import floor, prod
from typing import Any

from mssig import limits
from mssig.progress import Progress

__all__ = ["Root", "Stretch", "negative_ranges", "simplest_between", "stretches"]

_PRECISION = Fraction(1, 10**12)
_SMALL_DEGREE = 20


@dataclass
class Root:
    """The one root of a square-free polynomial between two reliabilities. Rational if they are equal."""

    lower: Fraction
    upper: Fraction
    polynomial: Any = None
    sign_below: int = 0

    def cut(self, p: Fraction) -> None:
        """Move a bound to p, if that lies between them."""
        if self.lower < p < self.upper:
            side = _sign_at(self.polynomial, p) * self.sign_below
            self.lower, self.upper = p if side >= 0 else self.lower, p if side <= 0 else self.upper

    def halve(self) -> None:
        self.cut((self.lower + self.upper) / 2)

    def sharpen(self, *others: Fraction) -> None:
        """Narrow the bounds to 12 digits of the distance to 0, 1 and `others`, and try for a rational root."""
        while self.upper - self.lower > _PRECISION * min(
            min(abs(self.lower - p), abs(self.upper - p)) for p in (Fraction(0), Fraction(1), *others)
        ):
            self.halve()
        if self.lower < self.upper:
            self.cut(simplest_between(self.lower, self.upper))


@dataclass(frozen=True)
class Stretch:
    """The reliabilities between two neighbouring roots, the simplest of them, and the polynomial's sign there."""

    start: Root
    end: Root
    simplest: Fraction
    sign: int

    def simplest_pair(self) -> tuple[Fraction, Fraction]:
        """The two simplest reliabilities of the stretch, ascending."""
        middle = Root(self.simplest, self.simplest)
        second = min(_simplest(self.start, middle), _simplest(middle, self.end), key=lambda p: p.denominator)
        return min(second, self.simplest), max(second, self.simplest)


def stretches(polynomial: Any) -> list[Stretch]:
    """The stretches into which the roots cut (0, 1), ascending. The zero polynomial has one, of sign 0."""
    from flint import fmpq_poly

    whole = fmpq_poly(polynomial).numer()
    bounds = [Root(Fraction(0), Fraction(0)), *_roots(whole), Root(Fraction(1), Fraction(1))]
    found = []
    for start, end in pairwise(bounds):
        simplest = _simplest(start, end)
        found.append(Stretch(start, end, simplest, _sign_at(whole, simplest)))
    return found


def negative_ranges(found: list[Stretch]) -> tuple[tuple[Fraction, Fraction], ...]:
    """The longest ranges on which the polynomial is negative but for single points. Ends are rounded inwards."""
    ranges = []
    for sign, group in groupby(found, key=lambda stretch: stretch.sign):
        if sign < 0:
            run = list(group)
            run[0].start.sharpen(run[0].simplest)
            run[-1].end.sharpen(run[-1].simplest)
            ranges.append((run[0].start.upper, run[-1].end.lower))
    return tuple(ranges)


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator strictly between two that are not negative."""
    a, b, c, d = 1, 0, 0, 1  # the continued fraction so far, as the map y -> (a y + b) / (c y + d)
    while (whole := floor(low)) + 1 >= high:
        a, b, c, d = a * whole + b, a, c * whole + d, c
        low, high = 1 / (high - whole), 1 / (low - whole) if low > whole else 1 / (high - whole) + 2
    return Fraction(a * (whole + 1) + b, c * (whole + 1) + d)


def _simplest(start: Root, end: Root) -> Fraction:
    while True:
        p = simplest_between(start.lower, end.upper)
        start.cut(p)
        end.cut(p)
        if start.lower < p < end.upper:
            return p
        (start if p <= start.lower else end).halve()


def _roots(polynomial: Any) -> list[Root]:
    """The distinct roots, ascending, by bisection (Vincent, Collins and Akritas)."""
    from flint import fmpz_poly

    if not _variations(polynomial.coeffs()):
        return []
    # The roots x = 0 and x = -1 are often of a high order, and say nothing about 0 < p < 1.
    polynomial = fmpz_poly(_trimmed(polynomial.coeffs()))
    polynomial //= polynomial.gcd(fmpz_poly([1, 1]) ** polynomial.degree())
    simple = prod(factor for factor, _ in polynomial.factor_squarefree()[1])
    roots, pending = [], [(Fraction(0), Fraction(1), fmpz_poly(simple).coeffs())]
    with Progress("Isolating roots", 1) as progress:
        while pending:
            low, high, coefficients = pending.pop()
            if (most := _variations(coefficients)) < 2:
                roots += [Root(low, high, simple, _sign(coefficients[0]))] * most
                progress.advance(float(high - low))
                continue
            middle, above = (low + high) / 2, _upper_half(coefficients)
            if not above[0]:
                roots.append(Root(middle, middle))
            pending.append((middle, high, _trimmed(above)))
            # The halves have no more sign changes together than the whole, so the other may be known to have none.
            if _variations(above) < most:
                pending.append((low, middle, _trimmed(_upper_half(coefficients[::-1]))[::-1]))
            else:
                progress.advance(float(middle - low))
    return sorted(roots, key=lambda root: (root.lower, root.upper))


def _upper_half(coefficients: list[Any]) -> list[Any]:
    """The coefficients of f(2x + 1): the same polynomial in the odds of the upper half of its interval."""
    from flint import fmpz_poly

    polynomial, size = fmpz_poly(coefficients), len(coefficients)
    limits.check_memory(2 * size * (polynomial.height_bits() + 2 * size), "Isolating the roots", None)
    return [c << k for k, c in enumerate(polynomial(fmpz_poly([1, 1])).coeffs())]


def _trimmed(coefficients: list[Any]) -> list[Any]:
    return coefficients[next(k for k, c in enumerate(coefficients) if c) :]


def _variations(coefficients: list[Any]) -> int:
    return sum(a != b for a, b in pairwise(c > 0 for c in coefficients if c))


def _sign_at(polynomial: Any, p: Fraction) -> int:
    """The sign at a reliability below 1. Ball arithmetic proves most signs, far sooner than fractions do."""
    from flint import arb, ctx, fmpq

    odds = fmpq(p.numerator, p.denominator - p.numerator)
    for bits in (128, 1024, 8192) if polynomial.degree() > _SMALL_DEGREE else ():
        with ctx.workprec(bits):
            if sign := _sign(polynomial(arb(odds))):
                return sign
    return _sign(polynomial(odds))


def _sign(value: Any) -> int:
    return (value > 0) - (value < 0)
