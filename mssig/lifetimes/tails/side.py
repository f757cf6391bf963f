"""One side of a distribution, from its median to an end of its support."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.lifetimes.tails.standard import Standard

__all__ = ["FARTHEST", "Side", "sides_of"]

#: A distance whose reciprocal, too, is a float with all its digits.
FARTHEST = 1e300

_GROWTH = 1.25  # from rung to rung: an exponential tail then has rungs near 1e-2, 1e-3 and 1e-6
_MOST_RUNGS = 200  # they span 19 powers of ten


@dataclass(frozen=True)
class Side:
    """A step v outwards takes the distance from `origin` to ``e^-v`` times itself if that is a finite end of the
    support, and to ``e^v`` times itself if the end is infinite. In v, a tail that is a power falls exponentially.
    """

    upper: bool
    end: float
    origin: float
    median: float
    quartile: float

    @property
    def sign(self) -> int:
        """The direction in which x moves outwards."""
        return 1 if self.upper else -1

    @property
    def growth(self) -> int:
        """The derivative in v of the logarithm of the distance."""
        return 1 if np.isinf(self.end) else -1

    @property
    def last_distance(self) -> float:
        """The distance of the outermost point that floats tell from the end."""
        return FARTHEST if np.isinf(self.end) else max(1 / FARTHEST, float(np.spacing(abs(self.end))))

    def distance(self, x: Array | float) -> Array:
        return np.abs(np.subtract(x, self.origin))

    def at_distance(self, distance: Array) -> Array:
        return self.origin + self.sign * self.growth * distance

    def moved(self, x: Array | float, v: Array) -> Array:
        """The point v steps further out than x. A short move is added to x, which keeps the digits of both."""
        distance = self.distance(x)
        short = x + self.sign * self.growth * distance * np.expm1(self.growth * v)
        half = np.exp(self.growth * v / 2)  # e^v itself can overflow between two floats
        return np.where(abs(v) < 0.5, short, self.at_distance(distance * half * half))

    def steps(self, inner: Array | float, outer: Array | float) -> Array:
        """The v that moves one point to the other."""
        nearer = np.minimum(self.distance(inner), self.distance(outer))
        return np.log1p(np.abs(np.subtract(outer, inner)) / nearer)

    @cached_property
    def rungs(self) -> Array:
        """Points from the median outwards, ever further apart, as far as floats reach."""
        with np.errstate(all="ignore"):
            longest = abs(np.log(self.last_distance) - np.log(self.distance(self.median)))
            first = np.clip(np.nan_to_num(self.steps(self.median, self.quartile) / 2), 1e-15, 1)
            v = first * _GROWTH ** np.arange(_MOST_RUNGS)
            points = self.moved(self.median, np.concatenate([[0], v[v < longest], [longest]]))
        return self.sign * np.unique(self.sign * points[points != self.end])

    def next_rung(self, x: Array, rungs: Array) -> Array:
        """The index of the first of these rungs that lies beyond x."""
        return np.searchsorted(self.sign * rungs, self.sign * x, side="right")


def sides_of(law: Standard) -> tuple[Side, Side]:
    """The lower side and the upper one."""
    first, median, third = law.quartiles.tolist()
    # A law with a steep end can have its median at that end, in floats.
    median = float(np.clip(median, np.nextafter(law.lowest, np.inf), np.nextafter(law.highest, -np.inf)))

    def origin(end: float, other_end: float, other_quartile: float) -> float:
        return next(point for point in (end, other_end, other_quartile) if np.isfinite(point))

    lower = Side(False, law.lowest, origin(law.lowest, law.highest, third), median, first)
    upper = Side(True, law.highest, origin(law.highest, law.lowest, first), median, third)
    return lower, upper
