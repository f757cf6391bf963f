"""Criteria in time: functions of two lifetimes under one law, compared on a grid.

Every value carries bounds from its numerical error, and a criterion fails only where the bounds show it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array

__all__ = ["SAFETY", "Bounds", "InTime", "OnGrid", "value_exceeds", "value_ratio_falls"]

# A false "no" is worse than a missed one, so a value is given more room than it states.
SAFETY = 5  # times the stated error, which for a quadrature is an estimate
_RELATIVE = 1e-10  # of the value, for the rounding in scipy's distributions, which state no error
_UNDERFLOW = 1e-290  # floats lose digits below 1e-308, and factors of a value may get there first
_BULK = 0.49  # survival within this of 1/2, so from 1% to 99%


class OnGrid(Protocol):
    """A system's lifetime T at the times of a grid."""

    @property
    def times(self) -> Array: ...

    @property
    def survival(self) -> Measured:
        """``Pr(T > t)``."""

    @property
    def distribution(self) -> Measured:
        """``Pr(T <= t)``."""

    @property
    def density(self) -> Measured:
        """The density of T."""


class Bounds(NamedTuple):
    """Bounds over time on a function that is never negative."""

    low: Array
    high: Array

    @classmethod
    def of(cls, function: Measured) -> "Bounds":
        """From 0 to infinity wherever the value or its error is not known."""
        slack = SAFETY * function.error + _RELATIVE * abs(function.values) + _UNDERFLOW
        known = np.isfinite(slack)
        low = np.maximum(function.values - slack, 0)
        high = function.values + slack
        return cls(np.where(known, low, 0), np.where(known, high, np.inf))


@dataclass(frozen=True)
class InTime:
    """A criterion for an order under one given law.

    Attributes
    ----------
    function
        What is compared of each lifetime.
    find
        The places on the grid at which the two functions break the criterion, or None. Its third argument holds
        the places in the bulk of the lifetimes, where a witness is the easier to check.
    fails
        The clause that gives the reason for a no.
    needs_density
        Whether a law without a density, such as a table of lifetimes, must be refused.
    """

    function: Callable[[OnGrid], Measured]
    find: Callable[[Bounds, Bounds, Array], list[int] | None]
    fails: str
    needs_density: bool = False

    def breach(self, first: OnGrid, second: OnGrid) -> tuple[float, ...] | None:
        """The times at which the criterion is seen to fail, or None."""
        mean_survival = (first.survival.values + second.survival.values) / 2
        bulk = np.flatnonzero(abs(mean_survival - 0.5) < _BULK)
        with np.errstate(all="ignore"):
            places = self.find(Bounds.of(self.function(first)), Bounds.of(self.function(second)), bulk)
        return None if places is None else tuple(first.times[places].tolist())


def value_exceeds(first: Bounds, second: Bounds, bulk: Array) -> list[int] | None:
    """The place at which the first is surely above the second, and by most."""
    excess = first.low - second.high
    worst = int(excess.argmax())
    return [worst] if excess[worst] > 0 else None


def value_ratio_falls(first: Bounds, second: Bounds, bulk: Array) -> list[int] | None:
    """Two places from which to which ``second / first`` surely falls, and by most: in the bulk if it does there."""
    # least <= log(second / first) <= most
    least = np.log(second.low) - np.log(first.high)
    most = np.log(second.high) - np.log(first.low)
    for places in (bulk, np.arange(len(least))):
        peak_so_far = np.maximum.accumulate(least[places])
        fallen = np.flatnonzero(peak_so_far > most[places])
        if len(fallen):
            fall = peak_so_far[fallen] - most[places[fallen]]
            later = fallen[fall.argmax()]
            earlier = least[places[:later]].argmax()
            return [places[earlier], places[later]]
    return None
