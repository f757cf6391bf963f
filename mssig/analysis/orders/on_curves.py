"""Criteria on reliability curves: a statement holds exactly when a polynomial, its margin, is nowhere negative.

A system survives with probability h(p) when a component does with probability p. Polynomials are FLINT's, in the
odds ``x = p / (1 - p)``, which rise with p and so fall with time.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from mssig.analysis.orders.root_isolation import Polynomial, Ranges, negative_ranges, stretches
from mssig.signatures.mixed import Signature, path_polynomial

__all__ = ["Breach", "Curve", "OnCurves", "curves_of", "ratio_falls"]


@dataclass(frozen=True)
class Curve:
    """A reliability curve h, as polynomials in the odds that carry one positive weight w.

    A margin reads only `survival`, which is ``h w``, `distribution` and `density`. So it serves any h that some
    weight turns into polynomials, provided that the curves compared share the weight. For n i.i.d. components
    ``w = (1 + x)^n``, and `survival` is ``sum r_i x^i``, with r_i path sets of size i.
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


def curves_of(*signatures: Signature) -> list[Curve]:
    """The curves for i.i.d. components, with one weight: that of the largest order."""
    n = max(map(len, signatures))
    return [Curve(path_polynomial(signature, n), n) for signature in signatures]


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
        The clauses that give the reason for a yes and for a no.
    pointwise
        Whether one reliability is a witness. A ratio that moves the wrong way needs two.
    allows_defective
        Whether it also holds for systems that may be failed from the start, as those with unreliable links are.
    """

    margin: Callable[..., Polynomial]
    holds: str
    fails: str
    pointwise: bool = False
    allows_defective: bool = False

    def is_met(self, *curves: Curve) -> bool:
        """The answer alone, which spares the narrowing of the roots."""
        return all(stretch.sign >= 0 for stretch in stretches(self.margin(*curves)))

    def breach(self, *curves: Curve) -> Breach | None:
        """Where the criterion fails, or None."""
        found = stretches(self.margin(*curves))
        negative = [stretch for stretch in found if stretch.sign < 0]
        if not negative:
            return None
        witnesses = [(stretch.simplest,) if self.pointwise else stretch.simplest_pair() for stretch in negative]
        simplest = min(witnesses, key=lambda witness: max(p.denominator for p in witness))
        return Breach(simplest, negative_ranges(found))
