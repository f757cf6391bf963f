"""The expected cost rate of a system."""

from typing import overload

import numpy as np
import xarray as xr

from mssig.accuracy import Measured
from mssig.analysis.lifetime.times import of_levels
from mssig.lifetimes.laws.given import Lifetimes
from mssig.signatures.single import signature
from mssig.systems.multistate import MultistateSystem
from mssig.systems.system import System

__all__ = ["cost_rate"]

_METHOD = "mean failures over mean life"


@overload
def cost_rate(system: System, lifetimes: Lifetimes) -> float: ...
@overload
def cost_rate(system: MultistateSystem, lifetimes: Lifetimes) -> xr.DataArray: ...
def cost_rate(system: System | MultistateSystem, lifetimes: Lifetimes) -> float | xr.DataArray:
    r"""The expected number of failed components when the system fails, over its expected lifetime.

    With the probability signature s under this law, that is

    .. math:: \frac{\sum_k k \, s_k}{E(T)}.

    Parameters
    ----------
    system : System or MultistateSystem
        Each level of a multistate system has a rate of its own.
    lifetimes : Law or distribution
        The law of the components. A distribution means that they are i.i.d.

    Returns
    -------
    float or xarray.DataArray
        An array over ``level`` for a multistate system. A rate that rests on a sample shows a bound on its
        standard error.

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
    failures = _mean_failures(Measured.stated_by(signature(system, lifetimes=lifetimes)))
    life = of_levels(system, lifetimes, lambda process, diagram, links: process.mean(diagram, links))
    rate = _quotient(failures, life)
    if isinstance(system, MultistateSystem):
        return xr.DataArray(rate.values, {"level": np.arange(1, system.m + 1)}, ["level"], "cost_rate", rate.attrs)
    return rate.as_float()


def _mean_failures(masses: Measured) -> Measured:
    """``E(K) = sum k s_k`` over the levels, with its standard error if s rests on a sample."""
    s = np.atleast_2d(masses.values)  # axes: level, k
    k = np.arange(1, s.shape[1] + 1)
    mean = (s * k).sum(axis=1).astype(float)
    if not masses.samples:
        return Measured(mean, None, masses.method)
    variance = (s * (k - mean[:, None]) ** 2).sum(axis=1).astype(float)
    return Measured(mean, np.sqrt(variance / masses.samples), masses.method, masses.samples)


def _quotient(failures: Measured, life: Measured) -> Measured:
    """The rate, with a standard error if either mean rests on a sample."""
    samples = failures.samples or life.samples
    with np.errstate(divide="ignore", invalid="ignore"):
        rate = failures.values / life.values
        if not samples:
            return Measured(rate, None, _METHOD)
        # The relative errors of the two means add up at worst, however they are correlated.
        relative = np.zeros(len(rate))
        if failures.samples:
            relative += failures.error / failures.values
        if life.samples:
            relative += life.largest_error / life.values
        return Measured(rate, rate * relative, _METHOD, samples)
