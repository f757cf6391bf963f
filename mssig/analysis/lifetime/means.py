"""The mean lifetime and the mean residual life of a system."""

from typing import overload

import xarray as xr

from mssig.accuracy import Measured
from mssig.analysis.levels import over_levels
from mssig.analysis.lifetime.times import Times, as_times, at_times, of_levels, time_axes
from mssig.lifetimes.laws.given import Lifetimes
from mssig.systems.multistate import MultistateSystem
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem
from mssig.systems.system import System

__all__ = ["mean_by_level", "mean_lifetime", "mean_residual_life"]


@overload
def mean_lifetime(system: System | ProbabilisticSystem, lifetimes: Lifetimes) -> float: ...
@overload
def mean_lifetime(system: MultistateSystem, lifetimes: Lifetimes) -> xr.DataArray: ...
def mean_lifetime(system: AnySystem, lifetimes: Lifetimes) -> float | xr.DataArray:
    r"""The expected time to the system's failure.

    .. math:: E(T) = \int_0^\infty \Pr(T > t) \, dt

    Parameters
    ----------
    system
        A binary or multistate system, or one with unreliable links.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components.

    Returns
    -------
    float or xarray.DataArray
        A number, or an array over ``level`` for a multistate system. An infinite mean is ``inf``. A number that
        rests on a sample is an `Estimate`, which shows its standard error.

    Raises
    ------
    InputError
        If the tail is too heavy to tell whether the mean is finite.

    Notes
    -----
    It costs `survival_function` at the nodes of a quadrature. Under a Markov chain it is one pass over the
    working sets.

    References
    ----------
    Barlow, R. E. and Proschan, F. (1975). *Statistical Theory of Reliability and Life Testing: Probability Models*.
    Holt, Rinehart and Winston.

    Examples
    --------
    >>> from scipy import stats
    >>> round(60 * ms.mean_lifetime(ms.bridge(), stats.expon()), 10)
    49.0
    >>> ms.mean_lifetime(ms.parallel(2), stats.pareto(1))
    inf
    """
    means = mean_by_level(system, lifetimes)
    if isinstance(system, MultistateSystem):
        return over_levels(system, means, [], {}, "mean_lifetime")
    return means.as_float()


def mean_by_level(system: AnySystem, lifetimes: Lifetimes) -> Measured:
    """The mean lifetime of each level. A binary system has one."""
    return of_levels(system, lifetimes, lambda process, diagram, links: process.mean(diagram, links))


def mean_residual_life(system: AnySystem, t: Times, lifetimes: Lifetimes) -> xr.DataArray:
    r"""The expected further life of a system that still works at time t.

    .. math:: E(T - t \mid T > t) = \frac{1}{\Pr(T > t)} \int_t^\infty \Pr(T > x) \, dx

    Parameters
    ----------
    system
        A binary or multistate system, or one with unreliable links.
    t
        A time or an array of times, finite and not negative. A DataArray keeps its dimensions.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components.

    Returns
    -------
    xarray.DataArray
        Over ``t``, after ``level`` for a multistate system. It is NaN where the system has surely failed.

    Notes
    -----
    The value holds where the survival function itself underflows. Each time costs at most about as much as
    `mean_lifetime`.

    References
    ----------
    Triantafyllou, I. S. (2020). On the signature of coherent reliability systems: advances and applications.
    Athens.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.mean_residual_life(ms.parallel(2), [0, 1000], stats.expon()).values.round(9).tolist()
    [1.5, 1.0]
    """
    times = as_times(t, finite=True)
    lives = at_times(system, times, lifetimes, lambda process: process.residual_life)
    dims, coords = time_axes(t, times)
    return over_levels(system, lives, dims, coords, "mean_residual_life")
