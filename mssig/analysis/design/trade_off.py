"""The criterion that weighs a design's performance against its cost, and the mixtures that can maximise it."""

from collections.abc import Iterator, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Decimal, localcontext
from fractions import Fraction
from itertools import pairwise
from typing import Any

from mssig.errors import InputError
from mssig.rationals import as_fraction, is_exact, show_number
from mssig.signatures.mixed import Signature, as_signature, listed

__all__ = ["TradeOff"]

_SMALL_POWER = 100  # up to this numerator and denominator of r, two values are compared in exact arithmetic


class TradeOff:
    """m_r for fixed a, c and r. A design is its signature, or just the non-zero entries by place."""

    def __init__(self, performance: Any, cost: Any, r: Any) -> None:
        named = {"performance": performance, "cost": cost}
        given = {name: listed(vector, f"The {name} must be a list of numbers") for name, vector in named.items()}
        self.performance, self.cost = (
            [as_fraction(entry, f"The {name} at k = {k}") for k, entry in enumerate(vector, 1)]
            for name, vector in given.items()
        )
        if len(self.performance) != len(self.cost):
            raise InputError(f"The performance has {len(self.performance)} entries but the cost has {len(self.cost)}.")
        for k, (a, c) in enumerate(zip(self.performance, self.cost, strict=True), 1):
            if a < 0 or c <= 0:
                raise InputError(
                    f"At k = {k} the performance is {show_number(a)} and the cost {show_number(c)}. A performance "
                    "must be at least 0 and a cost above 0."
                )
        self.r = as_fraction(r, "The exponent r")
        if not 0 < self.r <= 1000:
            raise InputError(f"The exponent r must be above 0 and at most 1000, not {r}.")
        self.exact = self.r.denominator == 1 and all(is_exact(entry) for vector in given.values() for entry in vector)

    def candidate(self, system: Any, what: str) -> Signature:
        if len(signature := as_signature(system, what)) != len(self.cost):
            raise InputError(
                f"{what} has {len(signature)} components, but the performance and the cost are for "
                f"{len(self.cost)}. Add irrelevant components to a smaller one with ms.equivalent_signature."
            )
        return signature

    def value(self, design: Signature) -> Fraction | float:
        a, c = self._means(design)
        return a / c**self.r.numerator if self.exact else float(self._decimal(a, c))

    def rank(self, design: Signature | dict[int, Fraction]) -> Fraction | Decimal:
        """A number that rises with the value."""
        (a, c), (p, q) = self._means(design), self.r.as_integer_ratio()
        return a**q / c**p if max(p, q) <= _SMALL_POWER else self._decimal(a, c)

    def mixtures(self) -> Iterator[dict[int, Fraction]]:
        """The only mixed systems that can be best: the pure ones, and the stationary points of the frontier."""
        yield from ({i: Fraction(1)} for i in range(len(self.cost)))
        for i, j in pairwise(_upper_hull(self.cost, self.performance)):
            if self.r != 1 and (rise := self.performance[j] - self.performance[i]) > 0:
                # The derivative of (a + w rise) / (c + w run)^r vanishes at this weight w.
                run = self.cost[j] - self.cost[i]
                w = (self.r * self.performance[i] / rise - self.cost[i] / run) / (1 - self.r)
                if 0 < w < 1:
                    yield {i: 1 - w, j: w}

    def _means(self, design: Signature | dict[int, Fraction]) -> tuple[Fraction, Fraction]:
        masses = design.items() if isinstance(design, dict) else list(enumerate(design))
        a, c = (sum((vector[i] * mass for i, mass in masses), Fraction(0)) for vector in (self.performance, self.cost))
        return a, c

    def _decimal(self, a: Fraction, c: Fraction) -> Decimal:
        with localcontext(prec=60, Emin=MIN_EMIN, Emax=MAX_EMAX):
            above, below, r = (Decimal(x.numerator) / x.denominator for x in (a, c, self.r))
            return above / below**r


def _upper_hull(x: Sequence[Fraction], y: Sequence[Fraction]) -> list[int]:
    """The corners of the upper convex hull of some points, from left to right."""
    hull: list[int] = []
    highest = {x[i]: i for i in sorted(range(len(x)), key=y.__getitem__)}
    for _, k in sorted(highest.items()):
        while len(hull) > 1:
            i, j = hull[-2:]
            if (y[j] - y[i]) * (x[k] - x[i]) > (y[k] - y[i]) * (x[j] - x[i]):
                break
            hull.pop()
        hull.append(k)
    return hull
