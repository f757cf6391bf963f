"""Stochastic orders under one given law, checked on a grid of times.

Every value carries bounds from its numerical error, and an order is broken only where the bounds show it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from mssig.analysis.lifetime.means import mean_lifetime
from mssig.analysis.lifetime.times import of_levels
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.empirical import Empirical
from mssig.lifetimes.laws.given import as_law, named_law
from mssig.lifetimes.margins import Margin, is_distribution
from mssig.signatures.mixed import as_signature
from mssig.systems.families.classical import k_out_of_n
from mssig.systems.multistate import as_system
from mssig.systems.system import System

__all__ = ["breach_in_time", "common_margin", "times_at"]

_SEEDS, _ROUNDS = 300, 12
_STEP, _DEPTH = 0.125, 25.0  # the grid follows the log odds of survival in such steps, to this size
_SAFETY, _RELATIVE, _NEGLIGIBLE, _UNDERFLOW = 5, 1e-10, 1e-13, 1e-290


@dataclass(frozen=True)
class _Lifetime:
    """The lifetime of a random choice among systems, each with its probability."""

    law: Law
    choices: list[tuple[float, System]]

    def survival(self, t: Array) -> Array:
        """Two rows: the values and their errors."""
        return np.sum([weight * self._of(system, "survival", t) for weight, system in self.choices], axis=0)

    def density(self, t: Array) -> Array:
        total = np.zeros((2, len(t)))
        for weight, system in self.choices:
            (value, error), (rate, slip) = self._of(system, "survival", t), self._of(system, "hazard", t)
            # A quadrature leaves out remote values of its factor, on which a very small rate can rest.
            own = [value * rate, error * rate + value * (slip + _NEGLIGIBLE / t)]
            total += weight * np.where(value + error > 0, own, 0)
        return total

    def _of(self, system: System, quantity: str, t: Array) -> Array:
        found = of_levels(
            system, self.law, lambda process, diagram, links: getattr(process, quantity)(diagram, t, links)
        )
        # A table of lifetimes is taken as the law itself, and not as a sample of another.
        return np.stack([found.values[0], np.zeros(len(t)) if isinstance(self.law, Empirical) else found.error[0]])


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
    """The times at which a component has these reliabilities, ascending."""
    return tuple(float(margin.isf(float(p)) if 2 * p < 1 else margin.ppf(float(1 - p))) for p in reliabilities[::-1])


def breach_in_time(a: Any, b: Any, order: str, law: Law) -> tuple[tuple[float, ...] | None, int]:
    """The one or two times at which the order is seen to break, or None, and the number of times checked."""
    if order == "lr" and isinstance(law, Empirical):
        raise InputError("The likelihood ratio order compares densities, and a table of lifetimes has none. Use 'hr'.")
    lives = _lifetime(a, law), _lifetime(b, law)
    times = _first_times(*lives)
    rounds = 0 if isinstance(law, Empirical) else _ROUNDS
    times, survivals = _refined(lambda t: np.stack([life.survival(t) for life in lives]), times, rounds)
    with np.errstate(all="ignore"):
        values, errors = (np.stack([life.density(times) for life in lives]) if order == "lr" else survivals).swapaxes(
            0, 1
        )
        if order == "rh":
            values, errors = 1 - values, errors + 1e-15
        slack = _SAFETY * errors + _RELATIVE * abs(values) + _UNDERFLOW
        known = np.isfinite(slack)
        low, high = np.where(known, np.maximum(values - slack, 0), 0), np.where(known, values + slack, np.inf)
        least, most = np.log(low[1]) - np.log(high[0]), np.log(high[1]) - np.log(low[0])
    if order == "st":
        worst = (low[0] - high[1]).argmax()
        return (times[worst].item(),) if low[0, worst] > high[1, worst] else None, len(times)
    # A witness from the bulk of the lifetimes is the easier to check.
    bulk = np.flatnonzero(abs(survivals[:, 0].mean(axis=0) - 0.5) < 0.49)
    for places in (bulk, np.arange(len(times))):
        peaks = np.maximum.accumulate(least[places])
        if len(fallen := np.flatnonzero(peaks > most[places])):
            later = fallen[(peaks[fallen] - most[places[fallen]]).argmax()]
            return tuple(times[places[[least[places[:later]].argmax(), later]]].tolist()), len(times)
    return None, len(times)


def _lifetime(design: Any, law: Law) -> _Lifetime:
    if hasattr(design, "components"):
        return _Lifetime(as_law(law, as_system(design).components), [(1.0, design)])
    n = len(signature := as_signature(design))
    if not law.exchangeable:
        raise InputError(
            "A signature gives the law of a lifetime only if the components are exchangeable, and these lifetimes "
            "are not known to be. Give the systems themselves."
        )
    if n > law.n:
        raise InputError(f"The signature is of order {n}, but the lifetimes cover only {law.n} components.")
    return _Lifetime(law, [(float(s), k_out_of_n(n - i, law.components[:n])) for i, s in enumerate(signature) if s])


def _first_times(first: _Lifetime, second: _Lifetime) -> Array:
    """Times from 0 to far into the tails: the table's own, the margins' quantiles, or multiples of the means."""
    law, hazards = first.law, np.geomspace(1e-12, 60, _SEEDS)
    if (scattered := law.process().landmarks(hazards)) is None:
        scattered = [hazards * mean_lifetime(life.choices[-1][1], law) for life in (first, second)]
    times = np.unique(scattered)[::-1][:: len(scattered)]
    return np.unique(np.append(times[np.isfinite(times) & (times > 0)], 0))


def _refined(survivals: Callable[[Array], Array], times: Array, rounds: int) -> tuple[Array, Array]:
    """The times, with more wherever a curve falls steeply, and the curves over (system, value or error, time)."""
    curves = survivals(times)
    for _ in range(rounds):
        values = np.clip(curves[:, 0], 0, 1)
        with np.errstate(divide="ignore"):
            odds = np.clip(np.log(values) - np.log1p(-values), -_DEPTH, _DEPTH)
        steep = (-np.diff(odds) > _STEP) & (-np.diff(values) > _SAFETY * curves[:, 1, 1:])
        if not len(added := np.setdiff1d((times[:-1] / 2 + times[1:] / 2)[steep.any(axis=0)], times)):
            break
        ascending = np.append(times, added).argsort()
        times, curves = np.append(times, added)[ascending], np.append(curves, survivals(added), axis=2)[..., ascending]
    return times, curves
