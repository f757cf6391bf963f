"""Criteria in time: functions of one lifetime or two under one law, compared on a grid.

Every value carries bounds from its numerical error, and a criterion fails only where the bounds show it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from mssig.accuracy import EPSILON, Measured
from mssig.analysis.orders.wording import show_witness
from mssig.diagrams.diagram import Array
from mssig.rationals import show_number

__all__ = [
    "SAFETY",
    "UNDERFLOW",
    "AtTwoAges",
    "Bounds",
    "InTime",
    "OnGrid",
    "log_bends_up",
    "value_exceeds",
    "value_falls",
    "value_ratio_falls",
    "value_rises",
]

# A false "no" is worse than a missed one, so a value is given more room than it states.
SAFETY = 5  # times the stated error, which for a quadrature is an estimate
UNDERFLOW = 1e-290  # floats lose digits below 1e-308, and factors of a value may get there first
_RELATIVE = 1e-10  # of the value, for the rounding in scipy's distributions, which state no error
_TIME_ROUNDING = 8 * EPSILON  # relative: a distribution shifts and scales a time before it uses it
_BULK = 0.49  # survival within this of 1/2, so from 1% to 99%
_AGES = 64  # times whose pairs are tried: about 2,000 sums, which is twice a grid
_FEWEST_AGES = 8  # a coarse grid, whose times are dear, gives one in five of them but at least so many


class OnGrid(Protocol):
    """A system's lifetime T at the ascending times of a grid. A value that is not defined or not known is NaN."""

    @property
    def times(self) -> Array: ...

    @property
    def is_stepped(self) -> bool:
        """Whether the law is that of a table, so that the times are exact and nothing happens between them."""

    @property
    def survival(self) -> Measured:
        """``Pr(T > t)``."""

    @property
    def distribution(self) -> Measured:
        """``Pr(T <= t)``."""

    @property
    def density(self) -> Measured:
        """The density of T."""

    @property
    def hazard(self) -> Measured:
        """The density over the survival function."""

    @property
    def reversed_hazard(self) -> Measured:
        """The density over the distribution function."""

    @property
    def cumulative_hazard(self) -> Measured:
        """``-log Pr(T > t | T > 0)``."""

    @property
    def average_hazard(self) -> Measured:
        """The cumulative hazard over t."""

    @property
    def residual_life(self) -> Measured:
        """``E(T - t | T > t)``."""

    def at(self, times: Array) -> "OnGrid":
        """The same lifetime on another grid."""


class Bounds(NamedTuple):
    """Bounds over time on a function that is never negative."""

    times: Array
    low: Array
    high: Array
    #: For a probability, the bounds on 1 less it, which have the digits where it is near 1.
    complement: "Bounds | None" = None

    @property
    def logs(self) -> tuple[Array, Array]:
        """The lower and the upper bound on its logarithm."""
        low, high = np.log(self.low), np.log(self.high)
        if self.complement is None:
            return low, high
        return np.fmax(low, np.log1p(-self.complement.high)), np.fmin(high, np.log1p(-self.complement.low))

    def by_the_smaller(self, complement: "Bounds") -> "Bounds":
        """A probability that is above 1/2, as 1 less the other. A sample that misses a rare event errs unseen on it."""
        is_larger = complement.high < 0.5
        low = np.where(is_larger, 1 - complement.high - EPSILON, self.low)
        high = np.where(is_larger, 1 - complement.low + EPSILON, self.high)
        return Bounds(self.times, low, high)

    @classmethod
    def of(cls, function: Callable[[OnGrid], Measured], life: OnGrid) -> "Bounds":
        """From 0 to infinity wherever the value or its error is not known."""
        measured = function(life)
        values = measured.values
        slack = SAFETY * measured.error + _RELATIVE * abs(values) + UNDERFLOW
        if not life.is_stepped:
            # Next to the end of a support, the rounding of the time matters more than any other.
            steepest = _steepest_slopes(life.times, values)
            slack = slack + np.where(life.times > 0, _TIME_ROUNDING * life.times * steepest, 0)
        known = np.isfinite(slack)
        low = np.maximum(values - slack, 0)
        return cls(life.times, np.where(known, low, 0), np.where(known, values + slack, np.inf))


@dataclass(frozen=True)
class InTime:
    """A criterion for an order or an ageing class under one given law.

    Attributes
    ----------
    function
        What is read of each lifetime.
    find
        The places on the grid at which the bounds, one for each lifetime, break the criterion, or None. Its last
        argument holds the places in the bulk of the lifetimes, where a witness is the easier to check.
    fails
        The clause that gives the reason for a no.
    needs_density
        Whether a law without a density, such as a table of lifetimes, must be refused.
    needs_integral
        Whether it reads an integral over time, which costs many values.
    witness_size
        The number of times in a witness, unless the criterion is pointwise.
    complement
        1 less `function`, if that is a probability.
    """

    function: Callable[[OnGrid], Measured]
    find: Callable[..., list[int] | None]
    fails: str
    needs_density: bool = False
    needs_integral: bool = False
    witness_size: int = 2
    complement: Callable[[OnGrid], Measured] | None = None

    def breach(self, *lives: OnGrid) -> tuple[float, ...] | None:
        """The times at which the criterion is seen to fail, or None."""
        mean_survival = np.mean([life.survival.values for life in lives], axis=0)
        bulk = np.flatnonzero(abs(mean_survival - 0.5) < _BULK)
        with np.errstate(all="ignore"):
            places = self.find(*map(self._bounds, lives), bulk)
        return None if places is None else tuple(lives[0].times[places].tolist())

    def failure(self, witness: Sequence[float]) -> str:
        """The clause for a no, with its witness."""
        return f"{self.fails} {show_witness(witness, 't')}"

    def _bounds(self, life: OnGrid) -> Bounds:
        bounds = Bounds.of(self.function, life)
        if self.complement is None:
            return bounds
        complement = Bounds.of(self.complement, life)
        return bounds.by_the_smaller(complement)._replace(complement=complement.by_the_smaller(bounds))


class AtTwoAges(InTime):
    """A criterion on ``f(s) + f(t)`` and ``f(s + t)``, which `find` is given in that order, over pairs s <= t."""

    def breach(self, *lives: OnGrid) -> tuple[float, ...] | None:
        (life,) = lives
        with np.errstate(all="ignore"):
            single = Bounds.of(self.function, life)
            # The grid is closest where the survival function changes, so even steps along it follow the lifetime.
            usable = np.flatnonzero((life.times > 0) & (single.high < np.inf))
            if not len(usable):
                return None
            count = min(max(len(life.times) // 5, _FEWEST_AGES), _AGES)
            ages = np.unique(usable[np.linspace(0, len(usable) - 1, count).astype(int)])
            s, t = ages[np.array(np.triu_indices(len(ages)))]
            sums, place = np.unique(life.times[s] + life.times[t], return_inverse=True)
            at_sums = Bounds.of(self.function, life.at(sums))
            apart = Bounds(sums[place], single.low[s] + single.low[t], single.high[s] + single.high[t])
            together = Bounds(sums[place], at_sums.low[place], at_sums.high[place])
            bulk = np.flatnonzero(life.survival.values[t] > 0.5 - _BULK)
            found = self.find(apart, together, bulk)
        return None if found is None else (float(life.times[s[found[0]]]), float(life.times[t[found[0]]]))

    def failure(self, witness: Sequence[float]) -> str:
        s, t = map(show_number, witness)
        return f"{self.fails} at s = {s} and t = {t}"


def value_exceeds(first: Bounds, second: Bounds, bulk: Array) -> list[int] | None:
    """The place at which the first is surely above the second, and by most: in the bulk if it is so there."""
    excess = first.low - second.high
    if first.complement is not None and second.complement is not None:
        excess = np.maximum(excess, second.complement.low - first.complement.high)
    for places in (bulk, np.arange(len(excess))):
        if (excess[places] > 0).any():
            return [places[excess[places].argmax()]]
    return None


def value_ratio_falls(first: Bounds, second: Bounds, bulk: Array) -> list[int] | None:
    """Two places from which to which ``second / first`` surely falls, and by most: in the bulk if it does there.

    That is ``first(s) second(t) < first(t) second(s)`` for some s < t, the form in which Shaked and Shanthikumar
    (2007) define the orders where supports differ. So x/0 is above every finite ratio, and 0/0 says nothing.
    """
    first_low, first_high = first.logs
    second_low, second_high = second.logs
    # least <= log(second / first) <= most. No upper bound is 0, so neither is ever NaN.
    least = second_low - first_high
    most = second_high - first_low
    for places in (bulk, np.arange(len(least))):
        peak_so_far = np.maximum.accumulate(least[places])
        fallen = np.flatnonzero(peak_so_far > most[places])
        if len(fallen):
            fall = peak_so_far[fallen] - most[places[fallen]]
            later = fallen[fall.argmax()]
            earlier = least[places[:later]].argmax()
            return [places[earlier], places[later]]
    return None


def value_falls(function: Bounds, bulk: Array) -> list[int] | None:
    """Two places from which to which the function surely falls."""
    return value_ratio_falls(_one(function.times), function, bulk)


def value_rises(function: Bounds, bulk: Array) -> list[int] | None:
    """Two places from which to which the function surely rises."""
    return value_ratio_falls(function, _one(function.times), bulk)


def log_bends_up(function: Bounds, bulk: Array) -> list[int] | None:
    """Three places, at the middle one of which the function's logarithm is surely below the chord of the others."""
    least, most = function.logs
    for places in (bulk, np.arange(len(least))):
        # The highest chord over each time is a side of the least concave majorant.
        corners = _concave_majorant(function.times, least, places[least[places] > -np.inf])
        if len(corners) < 2:
            continue
        between = np.arange(corners[0], corners[-1])
        side = np.searchsorted(corners, between, "right")
        before, after = corners[side - 1], corners[side]
        shortfall = _chord(function.times, least, before, between, after) - most[between]
        worst = shortfall.argmax()
        if shortfall[worst] > 0:
            return [before[worst], between[worst], after[worst]]
    return None


def _steepest_slopes(times: Array, values: Array) -> Array:
    """At each time, the steeper of the slopes towards its two neighbours."""
    gaps = np.diff(times)
    chords = np.pad(abs(np.diff(values)) / gaps, 1)
    # In a tail a neighbour may be larger by many digits, and so is the chord. The logarithm is then nearer to a line.
    of_logs = np.pad(abs(np.diff(np.log(values))) / gaps, 1)
    before = np.fmin(chords[:-1], values * of_logs[:-1])
    after = np.fmin(chords[1:], values * of_logs[1:])
    return np.nan_to_num(np.fmax(before, after), posinf=np.inf)


def _concave_majorant(times: Array, values: Array, places: Array) -> Array:
    """The places of its corners, by Andrew's monotone chain."""
    corners: list[int] = []
    for place in places:
        while len(corners) > 1 and values[corners[-1]] <= _chord(times, values, corners[-2], corners[-1], place):
            corners.pop()
        corners.append(place)
    return np.array(corners, dtype=int)


def _chord(times: Array, values: Array, before: Array | int, middle: Array | int, after: Array | int) -> Array:
    """The height, at the middle place, of the line through the values at the other two."""
    share = (times[middle] - times[before]) / (times[after] - times[before])
    return (1 - share) * values[before] + share * values[after]


def _one(times: Array) -> Bounds:
    return Bounds(times, np.ones(len(times)), np.ones(len(times)))
