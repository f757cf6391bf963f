"""The expected cost rate of a system."""

from math import inf
from typing import Any, overload

import numpy as np
import xarray as xr

from mssig.accuracy import EPSILON, Measured, stacked
from mssig.analysis.lifetime.designs import in_time
from mssig.analysis.orders.precedence import precedence_under_law
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.empirical import Empirical
from mssig.lifetimes.laws.given import Lifetimes, as_law, named_law
from mssig.lifetimes.laws.independent import Independent
from mssig.lifetimes.margins import is_distribution
from mssig.signatures.arrays import counted
from mssig.signatures.printed import AnyDesign, Printed, is_printed, signature_masses
from mssig.signatures.single import signature_of
from mssig.signatures.under_law import probability_signature
from mssig.systems.families.classical import series
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.system import System

__all__ = ["cost_rate", "cost_rate_alone", "failures_over_life", "has_ties"]

_METHOD = "mean failures over mean life"


@overload
def cost_rate(system: System | Printed, lifetimes: Lifetimes) -> float: ...
@overload
def cost_rate(system: MultistateSystem, lifetimes: Lifetimes) -> xr.DataArray: ...
def cost_rate(system: System | MultistateSystem | Printed, lifetimes: Lifetimes) -> float | xr.DataArray:
    r"""The expected number of failed components when the system fails, over its expected lifetime.

    With the probability signature s under this law, that is

    .. math:: \frac{\sum_k k \, s_k}{E(T)}.

    Parameters
    ----------
    system : System, MultistateSystem or signature
        Each level of a multistate system has a rate of its own. A signature needs an exchangeable law.
    lifetimes : Law or distribution
        The law of the components. A distribution means that they are i.i.d. As in `signature`, the failures of all
        the law's components count; `compare` charges each design for its own alone.

    Returns
    -------
    float or xarray.DataArray
        An array over ``level`` for a multistate system. A rate that rests on a sample shows its standard
        error. The rate is ``inf`` if the mean life is 0.

    Notes
    -----
    It costs the probability signature and the mean lifetime.

    References
    ----------
    The comparison of two communication systems in doi:10.3233/JIFS-234456 ranks designs by this rate.

    Examples
    --------
    >>> from scipy import stats
    >>> round(49 * ms.cost_rate(ms.bridge(), stats.expon()), 9)
    180.0
    """
    if not isinstance(system, System | MultistateSystem) and is_printed(system):
        if has_ties(lifetimes):
            raise InputError(
                "This law has ties: several components can fail at one instant, so a signature does not say how many "
                "have failed with the system. Ask for ms.mean_lifetime."
            )
        return _rate(system, lifetimes, _mean_failures(signature_masses(system))).as_float()
    levels = binary_systems([system])
    masses = [probability_signature([level], lifetimes, signature_of, tail=False, exact=False) for level in levels]
    rate = _rate(system, lifetimes, _mean_failures(stacked(masses)))
    if isinstance(system, MultistateSystem):
        return xr.DataArray(rate.values, {"level": np.arange(1, system.m + 1)}, ["level"], "cost_rate", rate.attrs)
    return rate.as_float()


def cost_rate_alone(system: System, lifetimes: Lifetimes) -> float:
    """`cost_rate`, where only the failures of the system's components count, though the law may cover others."""
    law = as_law(lifetimes, system.components)
    process = law.process()
    places = [law.components.index(label) for label in system.components]
    if law.n == system.n:
        return cost_rate(system, law)
    if process.rows is not None:
        return cost_rate(system, Empirical(process.rows[:, places], system.components, ties="random"))
    if (margins := process.independent_margins) is not None:
        return cost_rate(system, Independent({law.components[i]: margins[i].dist for i in places}))
    if law.exchangeable:
        return _rate(system, law, _mean_failures(counted(signature_of(system), "the signature", exact=True))).as_float()
    return _rate(system, law, _mean_failures_by_component(system, law)).as_float()


def failures_over_life(failures: Any, life: Any) -> Any:
    """The rate from two single numbers, exact if they are."""
    return failures / life if life else inf


def has_ties(lifetimes: Lifetimes) -> bool:
    """Whether components can fail together. The number of failures then does not follow from a signature."""
    return not is_distribution(lifetimes) and named_law(lifetimes).has_ties


def _mean_failures(masses: Measured) -> Measured:
    """``E(K) = sum k s_k`` over the levels, with its standard error if s rests on a sample."""
    s = np.atleast_2d(masses.values)  # axes: level, k
    k = np.arange(1, s.shape[1] + 1)
    mean = (s * k).sum(axis=1).astype(float)
    if not masses.samples:
        return Measured(mean, masses.largest_error * k.sum() + len(k) * EPSILON * mean, masses.method)
    variance = (s * (k - mean[:, None]) ** 2).sum(axis=1).astype(float)
    return Measured(mean, np.sqrt(variance / masses.samples), masses.method, masses.samples)


def _mean_failures_by_component(system: System, law: Law) -> Measured:
    """``E(K) = sum_i Pr(X_i <= T)``, over the system's components. It serves laws whose margins have no closed form."""
    alone = [series([label]).with_components(system.components) for label in system.components]
    chances = [precedence_under_law(system, component, law, exact=False) for component in alone]
    outlive = stacked([chance.with_values(chance.values[0]) for chance in chances])  # Pr(T < X_i)
    return outlive.with_values(np.array([float(system.n - outlive.values.sum())]), terms=system.n)


def _rate(system: AnyDesign, lifetimes: Lifetimes, failures: Measured) -> Measured:
    """``E(K) / E(T)`` over the levels, with its error to first order."""
    design = in_time(system, lifetimes)
    life = design.mean()
    observed = design.observed_lifetimes()
    with np.errstate(divide="ignore", invalid="ignore"):
        rate = failures.values / life.values
        of_failures = (0 if failures.error is None else failures.error) / failures.values
        of_life = life.error / life.values
        if observed is not None:
            relative = _relative_error_of_table(np.asarray(named_law(lifetimes).process().rows), observed)
        elif failures.samples and life.samples:  # two separate samples
            relative = np.hypot(of_failures, of_life)
        else:
            relative = of_failures + of_life
        # A mean life of 0 gives an infinite rate, and an infinite one the rate 0. Neither has a relative error.
        error = np.where((rate == 0) | np.isinf(rate), 0, abs(rate * relative))
    return Measured(rate, error, _METHOD, failures.samples or life.samples)


def _relative_error_of_table(rows: Array, lives_by_level: Array) -> Array:
    """That of a ratio of two means over the same N rows: ``sd(K / E(K) - T / E(T)) / sqrt(N)``, over the levels.

    A long life sees many failures, so much of the two errors cancels.
    """
    errors = []
    for lives in lives_by_level:
        # The fatal failure has the middle rank among any that tie with it.
        failures = (rows < lives[:, None]).sum(axis=1) + ((rows == lives[:, None]).sum(axis=1) + 1) / 2
        residuals = failures / failures.mean() - lives / lives.mean()
        errors.append(residuals.std() / np.sqrt(max(len(rows) - 1, 1)))
    return np.array(errors)
