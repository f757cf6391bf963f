"""The sign of a polynomial over the component reliabilities 0 < p < 1, decided exactly.

Polynomials are FLINT's, in the odds ``x = p / (1 - p)``. Their coefficients then have the signs of the Bernstein
form, so a polynomial without a negative coefficient is nowhere negative.
"""

from dataclasses import dataclass
from fractions import Fraction
from itertools import groupby, pairwise
from math import floor, prod
from typing import Any, TypeAlias

from mssig.analysis.orders.subdivision import brackets, trimmed, variations
from mssig.rationals import to_flint

__all__ = [
    "Polynomial",
    "Ranges",
    "Root",
    "Stretch",
    "is_never_negative",
    "negative_ranges",
    "simplest_between",
    "stretches",
]

#: A polynomial of FLINT's, whose own annotations leave out operations that exist.
Polynomial: TypeAlias = Any
#: Open ranges of the reliability, ascending.
Ranges: TypeAlias = tuple[tuple[Fraction, Fraction], ...]

_PRECISION = Fraction(1, 10**12)  # the 12 digits that a `Crossing` promises
# These affect only the speed, since a sign that no shortcut proves is found in fractions.
_POLYA_FACTORS = 16
_SMALL_DEGREE = 20  # up to here the fractions stay short
_BALL_BITS = (128, 1024, 8192)


@dataclass
class Root:
    """The one root of a square-free polynomial between two reliabilities. Rational if they are equal."""

    lower: Fraction
    upper: Fraction
    polynomial: Polynomial = None
    sign_below: int = 0

    def cut(self, p: Fraction) -> None:
        """Move a bound to p, if that lies between them."""
        if not self.lower < p < self.upper:
            return
        sign = _sign_at(self.polynomial, p)
        if sign == 0:
            self.lower = self.upper = p
        elif sign == self.sign_below:
            self.lower = p
        else:
            self.upper = p

    def halve(self) -> None:
        self.cut((self.lower + self.upper) / 2)

    def sharpen(self, *others: Fraction) -> None:
        """Narrow the bounds to 12 digits of the distance to 0, 1 and `others`, and try for a rational root."""
        neighbours = (Fraction(0), Fraction(1), *others)
        while self.upper - self.lower > _PRECISION * min(map(self._distance, neighbours)):
            self.halve()
        if self.lower < self.upper:
            self.cut(simplest_between(self.lower, self.upper))

    def _distance(self, p: Fraction) -> Fraction:
        return min(abs(self.lower - p), abs(self.upper - p))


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


def is_never_negative(polynomial: Polynomial) -> bool:
    """Whether the polynomial is at least 0 throughout. The coefficients alone settle most cases."""
    from flint import fmpq_poly, fmpz_poly

    whole = fmpq_poly(polynomial).numer()
    is_positive = [c > 0 for c in whole.coeffs() if c]
    if all(is_positive):
        return True
    if not (is_positive[0] and is_positive[-1]):  # these are the signs next to p = 0 and to p = 1
        return False
    # A polynomial that is positive throughout has no negative coefficient after enough factors 1 + x (Pólya, 1928).
    if min((whole * fmpz_poly([1, 1]) ** _POLYA_FACTORS).coeffs()) >= 0:
        return True
    return all(stretch.sign >= 0 for stretch in stretches(whole))


def stretches(polynomial: Polynomial) -> list[Stretch]:
    """The stretches into which the roots cut (0, 1), ascending. The zero polynomial has one, of sign 0."""
    from flint import fmpq_poly

    whole = fmpq_poly(polynomial).numer()
    bounds = [Root(Fraction(0), Fraction(0)), *_roots(whole), Root(Fraction(1), Fraction(1))]
    found = []
    for start, end in pairwise(bounds):
        simplest = _simplest(start, end)
        found.append(Stretch(start, end, simplest, _sign_at(whole, simplest)))
    return found


def negative_ranges(found: list[Stretch]) -> Ranges:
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
        # Go on with y = 1 / (p - whole), which swaps the ends.
        next_low = 1 / (high - whole)
        # An end at infinity may be any that leaves room for the next whole number.
        high = 1 / (low - whole) if low > whole else next_low + 2
        low = next_low
    return Fraction(a * (whole + 1) + b, c * (whole + 1) + d)


def _simplest(start: Root, end: Root) -> Fraction:
    """The simplest fraction strictly between two roots, whose bounds are narrowed as far as that needs."""
    while True:
        p = simplest_between(start.lower, end.upper)
        start.cut(p)
        end.cut(p)
        if start.lower < p < end.upper:
            return p
        if p <= start.lower:
            start.halve()
        else:
            end.halve()


def _roots(polynomial: Polynomial) -> list[Root]:
    """The distinct roots, ascending."""
    from flint import fmpz_poly

    if not variations(polynomial.coeffs()):
        return []
    # The roots x = 0 and x = -1 are often of a high order, and say nothing about 0 < p < 1.
    polynomial = fmpz_poly(trimmed(polynomial.coeffs()))
    polynomial //= polynomial.gcd(fmpz_poly([1, 1]) ** polynomial.degree())
    simple = fmpz_poly(prod(factor for factor, _ in polynomial.factor_squarefree()[1]))
    return [Root(lower, upper, simple, sign_below) for lower, upper, sign_below in brackets(simple.coeffs())]


def _sign_at(polynomial: Polynomial, p: Fraction) -> int:
    """The sign at a reliability below 1. Ball arithmetic proves most signs, far sooner than fractions do."""
    from flint import arb, ctx

    reliability = to_flint(p)
    odds = reliability / (1 - reliability)
    if polynomial.degree() > _SMALL_DEGREE:
        for bits in _BALL_BITS:
            with ctx.workprec(bits):
                if sign := _sign(polynomial(arb(odds))):
                    return sign
    return _sign(polynomial(odds))


def _sign(value: Any) -> int:
    """1 or -1; or 0 for zero, and for a ball that holds it."""
    if value > 0:
        return 1
    return -1 if value < 0 else 0
