"""Stochastic orders under one given law: the lifetimes of two designs, and the grid on which they are compared."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from mssig.accuracy import Measured
from mssig.analysis.lifetime.means import mean_lifetime
from mssig.analysis.lifetime.times import of_levels
from mssig.analysis.orders.arguments import SystemOrSignature, signature_pair
from mssig.analysis.orders.in_time import SAFETY
from mssig.analysis.orders.on_curves import curves_of
from mssig.analysis.orders.stochastic_orders import Order
from mssig.analysis.orders.wording import show_witness
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import InputError
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.given import Lifetimes, as_law, named_law
from mssig.lifetimes.margins import Margin, is_distribution
from mssig.signatures.mixed import as_signature
from mssig.systems.families.classical import k_out_of_n
from mssig.systems.multistate import as_system
from mssig.systems.system import System
from mssig.verdict import Verdict

__all__ = ["by_law", "common_margin", "is_decidable", "times_at"]

# The grid starts where a component's cumulative hazard takes these values: from a probability of failure of 1e-12
# to one of survival of e^-60, about 1e-26, in steps of 11%.
_FIRST_HAZARDS = np.geomspace(1e-12, 60, 300)
_STEP = 0.125  # a gap is halved while the log odds of a system's survival fall across it by more than this,
_DEPTH = 25.0  # as far as probabilities of e^-25, about 1e-11, from 0 and from 1,
_ROUNDS = 12  # and at most so often, since a jump stays steep for ever
_NEGLIGIBLE = 1e-13  # of t times the hazard rate: room for the remote values of a factor that a quadrature leaves out
_SUBTRACTION = 1e-15  # the rounding of 1 - survival: a few units in the last place of 1


def by_law(a: SystemOrSignature, b: SystemOrSignature, order: Order, lifetimes: Lifetimes) -> Verdict:
    """The numerical verdict on two binary designs under this law."""
    margin = common_margin(lifetimes, a, b)
    if margin is not None and order.on_curves is not None:
        # A continuous lifetime passes through every reliability, so one i.i.d. law is as good as all of them.
        breach = order.on_curves.breach(*curves_of(*signature_pair(a, b)))
        witness = None if breach is None else times_at(margin, breach.witness)
        fails = "its criterion fails" if order.in_time is None else order.in_time.fails
        grounds = "as under every i.i.d. law"
    else:
        criterion = order.require_in_time()
        if criterion.needs_density and _is_table(lifetimes):
            raise InputError(f"The {order.title} compares densities, and a table of lifetimes has none. Use 'hr'.")
        first, second = _on_one_grid([_lifetime(a, lifetimes), _lifetime(b, lifetimes)])
        witness = criterion.breach(first, second)
        fails = criterion.fails
        grounds = f"at all {len(first.times):,} times checked"
    if witness is None:
        return Verdict(True, f"Under this law the first is smaller in the {order.title}, {grounds}.", exact=False)
    reason = f"Under this law the first is not smaller in the {order.title}: {fails} {show_witness(witness, 't')}."
    return Verdict(False, reason, witness=witness, exact=False)


def is_decidable(order: Order, lifetimes: Lifetimes) -> bool:
    """Whether the order has a criterion that suits this law."""
    if order.in_time is None:
        return order.on_curves is not None and common_margin(lifetimes) is not None
    return not (order.in_time.needs_density and _is_table(lifetimes))


def common_margin(lifetimes: Any, *designs: Any) -> Margin | None:
    """The distribution of every component, if they are i.i.d. Checks that the law suits the designs."""
    if is_distribution(lifetimes):
        return Margin(lifetimes)
    law = named_law(lifetimes)
    process = law.process()
    for design in designs:
        _lifetime(design, law)
    return process.common_margin


def times_at(margin: Margin, reliabilities: tuple[Fraction, ...]) -> tuple[float, ...]:
    """The times, ascending, at which a component has these ascending reliabilities."""
    # Of p and 1 - p, the smaller keeps its digits as a float.
    times = [margin.isf(float(p)) if 2 * p < 1 else margin.ppf(float(1 - p)) for p in reliabilities]
    return tuple(map(float, reversed(times)))


def _is_table(lifetimes: Lifetimes) -> bool:
    return not is_distribution(lifetimes) and named_law(lifetimes).process().is_table


@dataclass(frozen=True)
class _Lifetime:
    """The lifetime of a random choice among systems, each with its probability."""

    law: Law
    choices: list[tuple[float, System]]

    def survival(self, t: Array) -> Measured:
        """``Pr(T > t)``."""
        return self._mixed([self._survival(system, t) for _, system in self.choices])

    def density(self, t: Array) -> Measured:
        return self._mixed([self._density(system, t) for _, system in self.choices])

    def _survival(self, system: System, t: Array) -> Measured:
        return self._ask(system, lambda process, diagram, links: process.survival(diagram, t, links))

    def _density(self, system: System, t: Array) -> Measured:
        # f = S r for the hazard rate r, so to first order df = r dS + S dr.
        survival = self._survival(system, t)
        hazard = self._ask(system, lambda process, diagram, links: process.hazard(diagram, t, links))
        values = survival.values * hazard.values
        error = survival.error * hazard.values + survival.values * (hazard.error + _NEGLIGIBLE / t)
        # Where the system has surely failed, the rate is NaN and the density 0.
        may_work = survival.values + survival.error > 0
        return Measured(np.where(may_work, values, 0), np.where(may_work, error, 0), survival.method)

    def _ask(self, system: System, question: Callable[[Process, Diagram, Array], Measured]) -> Measured:
        def over_time(process: Process, diagram: Diagram, links: Array) -> Measured:
            answer = question(process, diagram, links)
            # A table of lifetimes is taken as the law itself, and not as a sample of another.
            return Measured(answer.values, 0.0, answer.method) if process.is_table else answer

        one_level = of_levels(system, self.law, over_time)
        return Measured(one_level.values[0], one_level.error[0], one_level.method)

    def _mixed(self, parts: Sequence[Measured]) -> Measured:
        weighted = [(weight, part) for (weight, _), part in zip(self.choices, parts, strict=True)]
        values = np.sum([weight * part.values for weight, part in weighted], axis=0)
        error = np.sum([weight * part.error for weight, part in weighted], axis=0)
        return Measured(values, error, parts[0].method)


@dataclass(frozen=True)
class _OnGrid:
    """A lifetime at ascending times, as the criteria in time read it."""

    life: _Lifetime
    times: Array
    survival: Measured

    @property
    def distribution(self) -> Measured:
        return Measured(1 - self.survival.values, self.survival.error, self.survival.method).widened(_SUBTRACTION)

    @property
    def density(self) -> Measured:
        return self.life.density(self.times)

    def steep_gaps(self) -> Array:
        """For each gap between times, whether the survival function falls across it steeply, and beyond its error."""
        survival = np.clip(self.survival.values, 0, 1)
        with np.errstate(divide="ignore"):
            log_odds = np.clip(np.log(survival) - np.log1p(-survival), -_DEPTH, _DEPTH)
        steep = -np.diff(log_odds) > _STEP
        beyond_error = -np.diff(survival) > SAFETY * self.survival.error[1:]
        return steep & beyond_error

    def with_times(self, added: Array) -> "_OnGrid":
        times = np.append(self.times, added)
        ascending = times.argsort()
        at_added = self.life.survival(added)
        values = np.append(self.survival.values, at_added.values)[ascending]
        error = np.append(self.survival.error, at_added.error)[ascending]
        return _OnGrid(self.life, times[ascending], Measured(values, error, self.survival.method))


def _lifetime(design: Any, lifetimes: Lifetimes) -> _Lifetime:
    if hasattr(design, "components"):
        return _Lifetime(as_law(lifetimes, as_system(design).components), [(1.0, design)])
    signature = as_signature(design)
    n = len(signature)
    law = as_law(lifetimes, range(1, n + 1)) if is_distribution(lifetimes) else named_law(lifetimes)
    if not law.exchangeable:
        raise InputError(
            "A signature gives the law of a lifetime only if the components are exchangeable, and these lifetimes "
            "are not known to be. Give the systems themselves."
        )
    if n > law.n:
        raise InputError(f"The signature is of order {n}, but the lifetimes cover only {law.n} components.")
    # Pr(T > t) = sum s_k Pr(T_{k:n} > t) (Samaniego, 1985), and T_{k:n} is the life of (n - k + 1)-out-of-n.
    components = law.components[:n]
    return _Lifetime(law, [(float(s), k_out_of_n(n - k + 1, components)) for k, s in enumerate(signature, 1) if s])


def _on_one_grid(lives: Sequence[_Lifetime]) -> list[_OnGrid]:
    """The lifetimes at common times, which are closer wherever one of the survival functions falls steeply."""
    times = _first_times(lives)
    on_grid = [_OnGrid(life, times, life.survival(times)) for life in lives]
    if _is_table(lives[0].law):  # nothing happens between its times
        return on_grid
    for _ in range(_ROUNDS):
        times = on_grid[0].times
        steep = np.any([life.steep_gaps() for life in on_grid], axis=0)
        middles = times[:-1] / 2 + times[1:] / 2
        added = np.setdiff1d(middles[steep], times)
        if not len(added):
            break
        on_grid = [life.with_times(added) for life in on_grid]
    return on_grid


def _first_times(lives: Sequence[_Lifetime]) -> Array:
    """Times from 0 to far into the tails: the table's own, the margins' quantiles, or multiples of the means."""
    law = lives[0].law
    rows = law.process().landmarks(_FIRST_HAZARDS)
    if rows is None:
        longest_lived = [life.choices[-1][1] for life in lives]
        rows = [_FIRST_HAZARDS * mean_lifetime(system, law) for system in longest_lived]
    # Thin them to as many as one row holds, from the latest down, so that the far tail stays.
    descending = np.unique(rows)[::-1]
    times = descending[:: len(rows)]
    return np.unique(np.append(times[np.isfinite(times) & (times > 0)], 0))
