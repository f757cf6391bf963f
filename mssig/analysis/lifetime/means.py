"""The mean lifetime and the mean residual life of a system."""

from typing import Any, overload

import xarray as xr

from mssig.accuracy import Estimate, Measured
from mssig.analysis.levels import over_levels
from mssig.analysis.lifetime.designs import in_time
from mssig.analysis.lifetime.times import Times, as_times, time_axes
from mssig.analysis.lifetime.type_laws import LifetimesByType
from mssig.signatures.printed import AnyDesign, Printed
from mssig.systems.multistate import MultistateSystem
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.system import System

__all__ = ["mean_by_level", "mean_lifetime", "mean_residual_life"]


@overload
def mean_lifetime(system: System | ProbabilisticSystem, lifetimes: LifetimesByType) -> Estimate: ...
@overload
def mean_lifetime(system: MultistateSystem, lifetimes: LifetimesByType) -> xr.DataArray: ...
@overload
def mean_lifetime(system: Printed, lifetimes: LifetimesByType) -> Any: ...
def mean_lifetime(system: AnyDesign, lifetimes: LifetimesByType) -> Estimate | xr.DataArray:
    r"""The expected time to the system's failure.

    .. math:: E(T) = \int_0^\infty \Pr(T > t) \, dt

    Parameters
    ----------
    system
        A binary or multistate system, or one with unreliable links. Or a signature or a survival signature.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components. A signature needs an exchangeable
        law, and a survival signature also takes a mapping from each type to its distribution.

    Returns
    -------
    Estimate or xarray.DataArray
        A float, or an array over ``level`` for a multistate system. Either has ``attrs`` that state the method and
        the error. An infinite mean is ``inf``.

    Raises
    ------
    InputError
        If the tail is too heavy to tell whether the mean is finite.

    Notes
    -----
    It costs `survival_function` at the nodes of a quadrature. Under a Markov chain it is one pass over the
    working sets. A signature or a survival signature costs that for each distinct entry of its table.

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
    design = in_time(system, lifetimes)
    means = design.mean().stating_relative_error()
    if design.levels is None:
        return means.as_float()
    return over_levels(design, means, [], {}, "mean_lifetime")


def mean_by_level(system: AnyDesign, lifetimes: LifetimesByType) -> Measured:
    """The mean lifetime of each level. A binary system has one."""
    return in_time(system, lifetimes).mean()


def mean_residual_life(system: AnyDesign, t: Times, lifetimes: LifetimesByType) -> xr.DataArray:
    r"""The expected further life of a system that still works at time t.

    .. math:: E(T - t \mid T > t) = \frac{1}{\Pr(T > t)} \int_t^\infty \Pr(T > x) \, dx

    Parameters
    ----------
    system
        A binary or multistate system, or one with unreliable links. Or a signature or a survival signature.
    t
        A time or an array of times, finite and not negative. A DataArray keeps its dimensions.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components. A signature needs an exchangeable
        law, and a survival signature also takes a mapping from each type to its distribution.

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
    design = in_time(system, lifetimes)
    lives = design.residual_life(times).stating_relative_error()
    return over_levels(design, lives, *time_axes(t, times), "mean_residual_life")
