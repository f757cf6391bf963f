"""The criterion that weighs a design's performance against its cost, and the mixtures that can maximise it."""

from collections.abc import Iterator, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction
from itertools import pairwise
from typing import TypeAlias

from mssig.errors import InputError
from mssig.rationals import as_fraction, is_exact, show_number
from mssig.signatures.mixed import Signature, as_signature, listed

__all__ = ["TradeOff"]

_SMALL_POWER = 100  # up to this numerator and denominator of r, two values are compared in exact arithmetic
_LARGEST_POWER = 1000  # of r, which keeps the exact power of a cost short
_DIGITS = 60  # of other values, which leaves a float's 17 after any such power

#: The masses of a signature that are not 0, by their place from 0.
Mixture: TypeAlias = dict[int, Fraction]


class TradeOff:
    """``m_r = sum a_k s_k / (sum c_k s_k)^r`` for fixed a, c and r (Dugas and Samaniego, 2007)."""

    def __init__(self, performance: object, cost: object, r: object) -> None:
        given_performance = listed(performance, "The performance must be a list of numbers")
        given_cost = listed(cost, "The cost must be a list of numbers")
        self.performance = [as_fraction(a, f"The performance at k = {k}") for k, a in enumerate(given_performance, 1)]
        self.cost = [as_fraction(c, f"The cost at k = {k}") for k, c in enumerate(given_cost, 1)]
        self.n = len(self.cost)
        if len(self.performance) != len(self.cost):
            raise InputError(f"The performance has {len(self.performance)} entries but the cost has {len(self.cost)}.")
        for k, (a, c) in enumerate(zip(self.performance, self.cost, strict=True), 1):
            if a < 0 or c <= 0:
                raise InputError(
                    f"At k = {k} the performance is {show_number(a)} and the cost {show_number(c)}. A performance "
                    "must be at least 0 and a cost above 0."
                )
        self.r = as_fraction(r, "The exponent r")
        if not 0 < self.r <= _LARGEST_POWER:
            raise InputError(f"The exponent r must be above 0 and at most {_LARGEST_POWER}, not {r}.")
        self.exact = self.r.denominator == 1 and all(map(is_exact, given_performance + given_cost))

    def candidate(self, system: object, what: str) -> Signature:
        """The signature of a design, which must be of order n."""
        signature = as_signature(system, what)
        if len(signature) != self.n:
            raise InputError(
                f"{what} has {len(signature)} components, but the performance and the cost are for "
                f"{self.n}. Add irrelevant components to a smaller one with ms.equivalent_signature."
            )
        return signature

    def value(self, design: Signature) -> Fraction | float:
        """m_r, as a fraction if r is whole and a and c were given exactly."""
        a, c = self._means(design)
        return a / c**self.r.numerator if self.exact else float(self._decimal(a, c))

    def rank(self, design: Signature | Mixture) -> Fraction | Decimal:
        """A number that rises with the value."""
        a, c = self._means(design)
        # With r = p / q, the q-th power of m_r is rational.
        p, q = self.r.as_integer_ratio()
        return a**q / c**p if max(p, q) <= _SMALL_POWER else self._decimal(a, c)

    def mixtures(self) -> Iterator[Mixture]:
        """The only mixed systems that can be best: the pure ones, and the stationary points of the frontier."""
        yield from ({i: Fraction(1)} for i in range(self.n))
        for i, j in pairwise(_upper_hull(self.cost, self.performance)):
            rise = self.performance[j] - self.performance[i]
            run = self.cost[j] - self.cost[i]
            if self.r != 1 and rise > 0:
                # The derivative of (a + w rise) / (c + w run)^r vanishes at this weight w.
                w = (self.r * self.performance[i] / rise - self.cost[i] / run) / (1 - self.r)
                if 0 < w < 1:
                    yield {i: 1 - w, j: w}

    def _means(self, design: Signature | Mixture) -> tuple[Fraction, Fraction]:
        """The expected performance and the expected cost."""
        masses = design if isinstance(design, dict) else dict(enumerate(design))
        a = sum((self.performance[i] * mass for i, mass in masses.items()), Fraction(0))
        c = sum((self.cost[i] * mass for i, mass in masses.items()), Fraction(0))
        return a, c

    def _decimal(self, a: Fraction, c: Fraction) -> Decimal:
        with localcontext(prec=_DIGITS, Emin=MIN_EMIN, Emax=MAX_EMAX):
            above, below, r = (Decimal(x.numerator) / x.denominator for x in (a, c, self.r))
            return above / below**r


def _upper_hull(x: Sequence[Fraction], y: Sequence[Fraction]) -> list[int]:
    """The corners of the upper convex hull of some points, from left to right."""
    hull: list[int] = []
    # Of the points with one x, the last in this order is kept.
    highest = {x[i]: i for i in sorted(range(len(x)), key=y.__getitem__)}
    for _, k in sorted(highest.items()):
        while len(hull) > 1:
            i, j = hull[-2:]
            # j stays a corner if it lies above the chord from i to k.
            if (y[j] - y[i]) * (x[k] - x[i]) > (y[k] - y[i]) * (x[j] - x[i]):
                break
            hull.pop()
        hull.append(k)
    return hull
