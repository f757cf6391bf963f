"""The lifetime of a design under a law, and the grid of times on which the criteria read it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mssig.accuracy import Measured
from mssig.analysis.lifetime.designs import DesignInTime, in_time
from mssig.analysis.orders.in_time import SAFETY, UNDERFLOW
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.given import Lifetimes, as_law, named_law
from mssig.lifetimes.margins import is_distribution
from mssig.signatures.mixed import as_signature
from mssig.systems.multistate import as_system, has_multistate_components, real_components

__all__ = [
    "FIRST_HAZARDS",
    "LATE_HAZARDS",
    "Lifetime",
    "LifetimeOnGrid",
    "LifetimeUnderLaw",
    "lifetime_of",
    "on_grid_of_law",
    "on_grid_of_margins",
    "on_one_grid",
    "process_of",
]

#: The grid starts where a component's cumulative hazard takes these values: from a probability of failure of 1e-30
#: in decades, and from 1e-12 in steps of 11%, to a probability of survival of e^-60, about 1e-26.
FIRST_HAZARDS = np.append(np.logspace(-30, -13, 18), np.geomspace(1e-12, 60, 300))
#: Where values are cheap, it follows both tails until floats underflow.
LATE_HAZARDS = np.geomspace(66, 640, 24)
_LATEST = 1e100  # of those times: an integral of a heavy tail needs room beyond them
_EARLY_HAZARDS = np.logspace(-280, -40, 25)
# Where they are dear these are all, 20% apart in the bulk.
_FEW_HAZARDS = np.append([1e-6, 1e-4, 1e-3], np.geomspace(0.01, 8, 36))
_STEP = 0.125  # a gap is halved while the log odds of a system's survival fall across it by more than this,
_DEPTH = 25.0  # as far as probabilities of e^-25, about 1e-11, from 0 and from 1,
_ROUNDS = 12  # and at most so often, since a jump stays steep for ever,
_MOST_TIMES = 5000  # or until there are so many times: three times what two smooth curves can ask for
_NO_ENDS = np.empty(0)
_AT_AN_END = 1e-12  # relative: nearer than this to the end of a support, rounding may put a time on either side
_NEGLIGIBLE = 1e-13  # of t times the hazard rate: room for the remote values of a factor that a quadrature leaves out
_START_ROUNDING = 1e-10  # relative: room for the two cumulative hazards whose difference is taken
_MOST_CHEAP_TERMS = 200  # in one value: one factor, or inclusion and exclusion over 7 components
_MOST_TERMS_IN_INTEGRALS = 20_000  # two factors, or 14 components
_SAMPLE_TIMES = 300  # of a table that is read as a sample, whose errors hide what happens between so many


class Lifetime(ABC):
    """A lifetime T, at any ascending times."""

    #: Whether T takes only the values in a table.
    is_stepped = False

    @abstractmethod
    def survival(self, t: Array) -> Measured:
        """``Pr(T > t)``, with its relative accuracy."""

    @abstractmethod
    def failure(self, t: Array) -> Measured:
        """``Pr(T <= t)``."""

    @abstractmethod
    def density(self, survival: Measured, t: Array) -> Measured:
        """The density of T, given its survival at these times."""

    def life_beyond(self, survival: Measured, t: Array) -> Measured:
        """``E max(T - t, 0)``, the integral of the survival function from t on."""
        raise InputError("The mean residual life depends on the margins. Give a whole law, with lifetimes=.")


@dataclass(frozen=True)
class LifetimeUnderLaw(Lifetime):
    """The lifetime of a binary design under a law."""

    process: Process
    design: DesignInTime
    terms_per_value: int
    is_stepped: bool

    @property
    def is_dear(self) -> bool:
        """Whether one time costs about as much as a whole grid does under a copula with one factor."""
        return self.terms_per_value > _MOST_CHEAP_TERMS

    def survival(self, t: Array) -> Measured:
        return self._one_level(self.design.survival(t))

    def failure(self, t: Array) -> Measured:
        return self._one_level(self.design.failure(t))

    def density(self, survival: Measured, t: Array) -> Measured:
        density = self._times_survival(self.design.hazard, survival, t)
        if self.process.independent_margins is not None:
            return density
        return density.widened(np.where(survival.values > 0, survival.values * _NEGLIGIBLE / t, 0))

    def life_beyond(self, survival: Measured, t: Array) -> Measured:
        is_sampled = survival.samples and not self.process.is_table
        if is_sampled or self.terms_per_value > _MOST_TERMS_IN_INTEGRALS:
            raise InputError(
                "This copula has no single common factor, so each value is a sum of very many terms, and the mean "
                "residual life at every time would take minutes. Ask about the hazard rate, or give "
                "ms.Empirical(law.sample(size))."
            )
        beyond = self._times_survival(self.design.residual_life, survival, t)
        if np.isinf(beyond.values).any():
            raise InputError(
                "Under this law a lifetime has an infinite mean, so its mean residual life is not defined. Ask about "
                "the hazard rate instead."
            )
        return beyond

    def _times_survival(self, conditional: Callable[[Array], Measured], survival: Measured, t: Array) -> Measured:
        """``S g``, for a quantity g that is conditional on survival."""
        # Where S is 0, so is the product, and g is NaN or very dear.
        alive = survival.values > 0
        values = np.zeros(len(t))
        error = np.where(survival.error > 0, np.inf, 0)
        if alive.any():
            given = self._one_level(conditional(t[alive]))
            values[alive] = survival.values[alive] * given.values
            # To first order, d(S g) = g dS + S dg.
            error[alive] = survival.error[alive] * given.values + survival.values[alive] * given.error
        return Measured(values, error, survival.method)

    def _one_level(self, answer: Measured) -> Measured:
        values = answer.values[0]
        error = np.zeros(len(values)) if self.is_stepped else np.broadcast_to(answer.error, answer.values.shape)[0]
        return replace(answer, values=values, error=error)


def lifetime_of(design: Any, lifetimes: Lifetimes, *, as_sample: bool = False) -> LifetimeUnderLaw:
    """The lifetime of a system or a signature. A table is taken as the law itself, or else as a sample of another."""
    if hasattr(design, "components"):
        n = len(design.components)
        law = as_law(lifetimes, real_components(design if has_multistate_components(design) else as_system(design)))
    else:
        design = as_signature(design)
        n = len(design)
        law = as_law(lifetimes, range(1, n + 1)) if is_distribution(lifetimes) else named_law(lifetimes)
        if not law.exchangeable:
            raise InputError(
                "A signature gives the law of a lifetime only if the components are exchangeable, and these "
                "lifetimes are not known to be. Give the systems themselves."
            )
        if n > law.n:
            raise InputError(f"The signature is of order {n}, but the lifetimes cover only {law.n} components.")
    process = process_of(law)
    return LifetimeUnderLaw(
        process, in_time(design, law), process.terms_per_value(n), process.is_table and not as_sample
    )


def process_of(law: Law) -> Process:
    """The components in time, whether each has one lifetime or passes through several states."""
    return law.state_process() or law.process()


@dataclass(frozen=True)
class LifetimeOnGrid:
    """The `OnGrid` of a lifetime. What only some criteria read is computed when it is first read."""

    life: Lifetime
    times: Array
    survival: Measured

    @classmethod
    def of(cls, life: Lifetime, times: Array) -> "LifetimeOnGrid":
        return cls(life, times, life.survival(times))

    def at(self, times: Array) -> "LifetimeOnGrid":
        return self.of(self.life, times)

    @property
    def is_stepped(self) -> bool:
        return self.life.is_stepped

    @cached_property
    def distribution(self) -> Measured:
        return self.life.failure(self.times)

    @cached_property
    def density(self) -> Measured:
        return self.life.density(self.survival, self.times)

    @property
    def hazard(self) -> Measured:
        return _quotient(self.density, self.survival)

    @property
    def reversed_hazard(self) -> Measured:
        return _quotient(self.density, self.distribution)

    @property
    def cumulative_hazard(self) -> Measured:
        # Of the two probabilities, the smaller has the digits.
        survival, failure = self.survival, self.distribution
        early = failure.values < 0.5
        values = np.where(early, -np.log1p(-failure.values), -np.log(survival.values))
        error = (np.where(early, failure.error, survival.error) + UNDERFLOW) / survival.values
        # A margin such as the normal has mass before t = 0. Ageing is that of a system which works at 0.
        before_start = -np.log1p(-self.life.failure(np.zeros(1)).values)
        return Measured(values - before_start, error + _START_ROUNDING * before_start, survival.method)

    @property
    def average_hazard(self) -> Measured:
        return _quotient(self.cumulative_hazard, Measured(self.times, 0, None))

    @cached_property
    def residual_life(self) -> Measured:
        if not self.is_stepped:
            return _quotient(self.life.life_beyond(self.survival, self.times), self.survival)
        # The area under the steps from each time on. A system that has surely failed has no life left.
        steps = self.survival.values
        areas = np.append(steps[:-1] * np.diff(self.times), 0)
        beyond = areas[::-1].cumsum()[::-1]
        return Measured(np.where(steps > 0, beyond / steps, 0), 0, self.survival.method)

    def steep_gaps(self) -> Array:
        """For each gap between times, whether the survival function falls across it steeply, and beyond its error."""
        survival = np.clip(self.survival.values, 0, 1)
        with np.errstate(divide="ignore"):
            log_odds = np.clip(np.log(survival) - np.log1p(-survival), -_DEPTH, _DEPTH)
        steep = -np.diff(log_odds) > _STEP
        beyond_error = -np.diff(survival) > SAFETY * self.survival.error[1:]
        return steep & beyond_error

    def with_times(self, added: Array) -> "LifetimeOnGrid":
        times = np.append(self.times, added)
        ascending = times.argsort()
        at_added = self.life.survival(added)
        values = np.append(self.survival.values, at_added.values)[ascending]
        error = np.append(self.survival.error, at_added.error)[ascending]
        return LifetimeOnGrid(self.life, times[ascending], replace(self.survival, values=values, error=error))


def on_grid_of_law(lives: Sequence[LifetimeUnderLaw]) -> list[LifetimeOnGrid]:
    """Lifetimes under one law, at times from 0 far into the tails: a table's own, or else the margins' quantiles."""
    process = lives[0].process
    is_dear = any(life.is_dear for life in lives)
    if process.independent_margins is not None:
        hazards = np.concatenate([_EARLY_HAZARDS, FIRST_HAZARDS, LATE_HAZARDS])
    else:
        hazards = _FEW_HAZARDS if is_dear else FIRST_HAZARDS
    rows = process.landmarks(hazards)
    if rows is None:
        rows = [hazards * _mean_life(life) for life in lives]
    if lives[0].is_stepped:
        return [LifetimeOnGrid.of(life, _as_grid(rows[0])) for life in lives]
    if process.is_table:
        return [_where_the_sample_tells(life, rows[0]) for life in lives]
    rows = [np.where((hazards > FIRST_HAZARDS[-1]) & (row > _LATEST), np.inf, row) for row in rows]
    return on_grid_of_margins(lives, process, rows, rounds=0 if is_dear else _ROUNDS)


def on_grid_of_margins(
    lives: Sequence[Lifetime], process: Process, rows: Sequence[Array], rounds: int = _ROUNDS
) -> list[LifetimeOnGrid]:
    """`on_one_grid`, from a row of times for each distinct margin, and the ends of their supports."""
    # Thin them to as many as one row holds, from the latest down, so that the far tail stays.
    times = np.unique(rows)[::-1][:: len(rows)]
    ends = np.unique(process.landmarks(np.array([0, np.inf])) or [])
    return on_one_grid(lives, times, ends[np.isfinite(ends) & (ends > 0)], rounds)


def on_one_grid(
    lives: Sequence[Lifetime], first_times: Array, ends: Array = _NO_ENDS, rounds: int = _ROUNDS
) -> list[LifetimeOnGrid]:
    """The lifetimes at common times, which are closer wherever one of the survival functions falls steeply.

    There is a time on either side of each of the `ends` of the supports, and none that could be taken for one.
    """
    beside_ends = np.outer(ends, [1 - 2 * _AT_AN_END, 1 + 2 * _AT_AN_END])
    times = _as_grid(_clear_of(ends, np.append(first_times, beside_ends)))
    on_grid = [LifetimeOnGrid.of(life, times) for life in lives]
    for _ in range(rounds):
        times = on_grid[0].times
        steep = np.any([life.steep_gaps() for life in on_grid], axis=0)
        middles = times[:-1] / 2 + times[1:] / 2
        added = _clear_of(ends, np.setdiff1d(middles[steep], times))
        if not len(added) or len(times) > _MOST_TIMES:
            break
        on_grid = [life.with_times(added) for life in on_grid]
    return on_grid


def _mean_life(life: LifetimeUnderLaw) -> float:
    mean = float(life.design.mean().values[0])
    if mean == np.inf:
        raise InputError("Under this law the system may never fail, and orders and ageing are of lifetimes that end.")
    return mean


def _where_the_sample_tells(life: Lifetime, observed: Array) -> LifetimeOnGrid:
    """Some of a table's times, by which enough rows have failed, and enough survive, for a standard error to hold."""
    survival = life.survival(observed)
    telling = observed[np.minimum(survival.values, 1 - survival.values) > SAFETY * survival.error]
    if len(telling) < 2:
        raise InputError(
            f"A table of {survival.samples:,} rows says too little about ageing: some 25 must fail before a time, and "
            "as many after it. Give more rows, or a law that is fitted to them."
        )
    return LifetimeOnGrid.of(life, telling[:: 1 + len(telling) // _SAMPLE_TIMES])


def _as_grid(times: Array) -> Array:
    return np.unique(np.append(times[np.isfinite(times) & (times > 0)], 0))


def _clear_of(ends: Array, times: Array) -> Array:
    return times[(abs(times[:, None] - ends) > _AT_AN_END * ends).all(axis=1)]


def _quotient(above: Measured, below: Measured) -> Measured:
    """With its error to first order. It is not known where the divisor cannot be told from 0."""
    values = above.values / below.values
    below_error = below.error + UNDERFLOW
    error = (above.error + UNDERFLOW + abs(values) * below_error) / below.values
    return Measured(values, np.where(below.values > SAFETY * below_error, error, np.inf), above.method)
