"""Independent exponential components whose rates are whole multiples r_i of one rate.

With ``p = exp(-rate t)``, a system's survival function is the polynomial ``h(p^r_1, ..., p^r_n)``.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from math import lcm
from typing import Any

import numpy as np

from mssig.accuracy import EPSILON
from mssig.analysis.orders.on_curves import PolynomialCurve, curves_of, in_odds, time_at, times_within
from mssig.analysis.orders.on_grid import process_of
from mssig.analysis.orders.root_isolation import Polynomial, Ranges
from mssig.diagrams.weights import weigh
from mssig.labels import Label
from mssig.lifetimes.law import Law, given_rates
from mssig.lifetimes.laws.rates import Rate
from mssig.lifetimes.margins import Margin
from mssig.rationals import as_fraction, from_flint
from mssig.signatures.mixed import as_signature
from mssig.systems.system import System, diagram_of

__all__ = ["ExponentialCurves", "exponential_curves", "exponential_rate", "exponential_rates", "of_equal_rates"]

# Within these, an exact verdict takes a second or so, as a numerical one does.
_MOST_DEGREE = 400  # the sum of the multiples
_MOST_WORK = 10**7  # the nodes of a diagram, times that degree
_FLOAT_ROUNDING = 4 * EPSILON  # relative, of the ratio of two rates that took a few operations each


@dataclass(frozen=True)
class ExponentialCurves:
    """The survival functions of some designs, as curves in ``p = exp(-rate t)`` with one weight."""

    rate: Rate
    curves: list[PolynomialCurve]

    def in_time(self, ranges: Ranges) -> tuple[tuple[float, float], ...]:
        """Ranges of p as ranges of time, ascending."""
        rate = float(self.rate)
        return tuple((time_at(high) / rate, time_at(low) / rate) for low, high in reversed(ranges))

    def witness(self, ranges: Sequence[tuple[float, float]], size: int) -> tuple[float, ...]:
        """So many times in one of the ranges, near the mean life."""
        # The mean life is H(1) / rate, and at p = 1 only the highest power of the odds is left.
        mean = float(min(from_flint(curve.integral[curve.n]) for curve in self.curves)) / float(self.rate)
        return times_within(ranges, mean, size)


def exponential_rate(margin: Margin) -> float | None:
    """The rate of a ``scipy.stats.expon`` that starts at 0, and None for any other distribution."""
    from scipy import stats

    if type(getattr(margin.dist, "dist", None)) is not type(stats.expon) or margin.lowest != 0:
        return None
    return 1 / float(margin.dist.mean())


def exponential_rates(law: Law) -> Mapping[Label, Rate] | None:
    """The rate of each component, if they are independent and exponential."""
    margins = process_of(law).independent_margins
    if margins is None:
        return None
    if given := given_rates(law):  # these may be exact, where a margin's scale is rounded
        return dict(given)
    rate_of = {margin: rate for margin in set(margins) if (rate := exponential_rate(margin)) is not None}
    if len(rate_of) < len(set(margins)):
        return None
    return {label: rate_of[margin] for label, margin in zip(law.components, margins, strict=True)}


def of_equal_rates(designs: Sequence[Any], rate: Rate) -> ExponentialCurves:
    """The curves for i.i.d. exponential components, which are the reliability polynomials."""
    return ExponentialCurves(rate, curves_of(*map(as_signature, designs)))


def exponential_curves(designs: Sequence[Any], rates: Mapping[Label, Rate]) -> ExponentialCurves | None:
    """None unless the rates that matter are small multiples of one. Signatures come only with equal rates."""
    if len(set(rates.values())) == 1:
        return of_equal_rates(designs, next(iter(rates.values())))
    relevant = [diagram_of(system).support() for system in designs]
    multiple_of = _whole_multiples({rates[label] for labels in relevant for label in labels})
    if multiple_of is None:
        return None
    unit = min(multiple_of) / min(multiple_of.values())
    if set(multiple_of.values()) == {1}:
        return of_equal_rates(designs, unit)
    multiples = [{label: multiple_of[rates[label]] for label in labels} for labels in relevant]
    degree = max(sum(of_system.values()) for of_system in multiples)
    if degree > _MOST_DEGREE or degree * max(diagram_of(system).size for system in designs) > _MOST_WORK:
        return None
    survivals = map(_survival, designs, multiples)
    return ExponentialCurves(unit, [PolynomialCurve(in_odds(survival, degree), degree) for survival in survivals])


def _whole_multiples(rates: set[Rate]) -> dict[Rate, int] | None:
    """The least whole numbers in the ratios of the rates, if the first is small.

    Floats are read as meant, so that 1/8760 and 5/8760 are as 1 and 5. Rates that differ are never taken for one.
    """
    spelt = {rate: as_fraction(rate, "A rate") for rate in rates}
    least = min(spelt.values())
    ratios = {rate: (value / least).limit_denominator(_MOST_DEGREE) for rate, value in spelt.items()}
    rounding = _FLOAT_ROUNDING if any(isinstance(rate, float) for rate in rates) else 0
    if any(abs(ratios[rate] * least / value - 1) > rounding for rate, value in spelt.items()):
        return None
    if len(set(ratios.values())) < len(set(spelt.values())):
        return None
    parts = lcm(*(ratio.denominator for ratio in ratios.values()))
    return {rate: int(ratio * parts) for rate, ratio in ratios.items()}


def _survival(system: System, multiples: Mapping[Label, int]) -> Polynomial:
    """``h(p^r_1, ..., p^r_n)``, by one sweep. An irrelevant component may as well never fail."""
    from flint import fmpz_poly

    diagram = diagram_of(system)
    weights = np.empty((len(diagram.variables), 2), dtype=object)  # axes: layer, failed or working
    for layer, label in enumerate(diagram.variables):
        working = fmpz_poly([0, 1]) ** multiples.get(label, 0)
        weights[layer, 0] = 1 - working
        weights[layer, 1] = working
    return weigh(diagram, weights).item()
