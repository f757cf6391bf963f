"""The survival function and the hazard rate of a system."""

from typing import Any

import xarray as xr

from mssig.analysis.lifetime.times import over_time
from mssig.systems.probabilistic import AnySystem

__all__ = ["hazard_rate", "survival_function"]


def survival_function(system: AnySystem, t: Any, lifetimes: Any) -> xr.DataArray:
    """The probability that the system still works at time t.

    Parameters
    ----------
    system
        A multistate system gives the reliability at each `level` (Marichal et al., equation 7). A system with
        unreliable links may be down from the start.
    t
        A time or an array of times, none negative. A DataArray keeps its dimensions.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.survival_function(ms.bridge(), [0, 0.1, 0.5], stats.uniform()).values.round(5).tolist()
    [1.0, 0.97848, 0.5]
    """
    return over_time(system, t, lifetimes, "survival_function", lambda on, *rest: on.survival(*rest), finite=False)


def hazard_rate(system: AnySystem, t: Any, lifetimes: Any) -> xr.DataArray:
    """The rate at which the system fails at time t, given that it still works: its density over its survival.

    The arguments are as in `survival_function`. The rate holds where the survival function itself underflows, and
    is NaN where the system has surely failed. An `Empirical` law has no density, so its rate is smoothed over
    the nearest failures, as ``attrs["method"]`` says.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.hazard_rate(ms.bridge(), [0, 1000], stats.expon()).values.round(9).tolist()
    [0.0, 2.0]
    """
    return over_time(system, t, lifetimes, "hazard_rate", lambda on, *rest: on.hazard(*rest), finite=True)
