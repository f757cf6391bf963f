"""Criteria on reliability curves: a statement holds exactly when a polynomial, its margin, is nowhere negative.

A system survives with probability h(p) when a component does with probability p. Polynomials are FLINT's, in the
odds ``x = p / (1 - p)``, which rise with p and so fall with time.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from math import expm1, inf, log1p
from typing import NamedTuple, Protocol

from mssig.analysis.orders.root_isolation import (
    Polynomial,
    Ranges,
    Stretch,
    is_never_negative,
    negative_ranges,
    stretches,
)
from mssig.signatures.mixed import Signature, path_polynomial

__all__ = [
    "Breach",
    "Curve",
    "GivenCurve",
    "OnCurves",
    "PolynomialCurve",
    "curves_of",
    "in_odds",
    "in_reliability",
    "ratio_falls",
    "reliability_at",
    "time_at",
    "times_within",
]

_SPREAD = 4  # the factor by which a witness may lie beyond a typical time, or beyond the start of its range


class Curve(Protocol):
    """A reliability curve h, as functions of the odds that carry one positive weight w.

    A margin reads only these. So it serves any h that some weight turns into polynomials, provided that the curves
    compared share the weight. It serves the power series of any other h at one point just as well.
    """

    @property
    def survival(self) -> Polynomial:
        """``h w``."""

    @property
    def distribution(self) -> Polynomial:
        """``(1 - h) w``."""

    @property
    def density(self) -> Polynomial:
        """``h'(p) (1 - p) w``."""

    @property
    def density_in_time(self) -> Polynomial:
        """``p h'(p) w``: the density of the system's lifetime, when p is ``exp(-t)``."""


class GivenCurve(NamedTuple):
    """A `Curve` whose parts have been worked out."""

    survival: Polynomial
    distribution: Polynomial
    density: Polynomial
    density_in_time: Polynomial


@dataclass(frozen=True)
class PolynomialCurve:
    """The `Curve` of a polynomial h of degree n at most, with ``w = (1 + x)^n``.

    For n i.i.d. components `survival` is ``sum r_i x^i``, with r_i path sets of size i.
    """

    survival: Polynomial
    n: int

    @property
    def distribution(self) -> Polynomial:
        """``(1 - h) w``."""
        one_plus_x = type(self.survival)([1, 1])
        return one_plus_x**self.n - self.survival

    @property
    def density(self) -> Polynomial:
        """``h'(p) (1 - p) w``."""
        # With h = R(x) / (1 + x)^n and dx/dp = (1 + x)^2, this is (1 + x) R' - n R.
        slope = self.survival.derivative()
        return slope + slope.left_shift(1) - self.n * self.survival

    @property
    def density_in_time(self) -> Polynomial:
        """``p h'(p) w``."""
        return self.density.left_shift(1)  # p = x (1 - p)

    @property
    def integral(self) -> Polynomial:
        """``H w`` for ``H(p) = ∫ h(u) / u du`` from 0: the integral of the survival from t on, when p is exp(-t)."""
        in_p = in_reliability(self.survival, self.n).coeffs()
        return in_odds([c / power if power else 0 for power, c in enumerate(in_p)], self.n)


def curves_of(*signatures: Signature) -> list[PolynomialCurve]:
    """The curves for i.i.d. components, with one weight: that of the largest order."""
    n = max(map(len, signatures))
    return [PolynomialCurve(path_polynomial(signature, n), n) for signature in signatures]


def in_odds(polynomial: Polynomial, n: int) -> Polynomial:
    """``f(p) (1 + x)^n`` as a polynomial in the odds, for f of degree n at most."""
    return _substituted(polynomial, n, 1)


def in_reliability(polynomial: Polynomial, n: int) -> Polynomial:
    """The inverse of `in_odds`."""
    return _substituted(polynomial, n, -1)


def time_at(p: Fraction) -> float:
    """``-log p``: when a unit exponential has this reliability. Of p and 1 - p, the smaller keeps its digits."""
    if p == 0:
        return inf
    return float(-Context().divide(p.numerator, p.denominator).ln()) if 2 * p < 1 else abs(log1p(float(p - 1)))


def reliability_at(t: float) -> Fraction:
    """``exp(-t)``, also where a float would round to 1 or to 0."""
    return 1 + Fraction(expm1(-t)) if t < 1 else Fraction(Context().exp(Decimal(-t)))


def times_within(ranges: Sequence[tuple[float, float]], typical: float, size: int) -> tuple[float, ...]:
    """So many times in the range that is nearest to a typical one: far apart, so that floats can confirm a witness."""
    start, end = min(ranges, key=lambda ends: max(ends[0] / typical, typical / ends[1]))
    first = max(start, min(end, typical) / _SPREAD)
    last = min(end, max(start, typical) * _SPREAD)
    return tuple(first * (last / first) ** ((place + 0.5) / size) for place in range(size))


def _substituted(polynomial: Polynomial, n: int, sign: int) -> Polynomial:
    """``f(y / (1 ± y)) (1 ± y)^n``. The sign 1 leads from p to the odds, and -1 back."""
    from flint import fmpq_poly

    def mirrored(f: Polynomial) -> Polynomial:
        """``y^n f(1 / y)``."""
        return fmpq_poly([f[n - power] for power in range(n + 1)])

    return mirrored(mirrored(fmpq_poly(polynomial))(fmpq_poly([sign, 1])))


def ratio_falls(above: Polynomial, below: Polynomial) -> Polynomial:
    """A polynomial that is positive where ``above / below`` falls with p, and negative where it rises."""
    # -(above / below)' below^2
    return above * below.derivative() - above.derivative() * below


class Breach(NamedTuple):
    """Where a margin is negative: the simplest reliabilities that show it, and every such range."""

    witness: tuple[Fraction, ...]
    ranges: Ranges


@dataclass(frozen=True)
class OnCurves:
    """A criterion that holds for every component law exactly when its margin is nowhere negative on 0 < p < 1.

    Attributes
    ----------
    margin
        The polynomial, from one `Curve` for an ageing class and from two for an order.
    holds, fails
        The clauses that give the reason for a yes and for a no. Under a given law, those in time are used.
    pointwise
        Whether one reliability is a witness. A ratio that moves the wrong way needs two.
    allows_defective
        Whether it also holds for systems that may be failed from the start, as those with unreliable links are.
    """

    margin: Callable[..., Polynomial]
    holds: str = "its criterion holds"
    fails: str = "its criterion fails"
    pointwise: bool = False
    allows_defective: bool = False

    def is_met(self, *curves: Curve) -> bool:
        """The answer alone, which spares the narrowing of the roots."""
        return is_never_negative(self.margin(*curves))

    def breach(self, *curves: Curve) -> Breach | None:
        """Where the criterion fails, or None."""
        return self.breach_among(stretches(self.margin(*curves)))

    def breach_among(self, found: list[Stretch]) -> Breach | None:
        """The same, from the stretches on which the margin has one sign."""
        negative = [stretch for stretch in found if stretch.sign < 0]
        if not negative:
            return None
        witnesses = [(stretch.simplest,) if self.pointwise else stretch.simplest_pair() for stretch in negative]
        simplest = min(witnesses, key=lambda witness: max(p.denominator for p in witness))
        return Breach(simplest, negative_ranges(found))
