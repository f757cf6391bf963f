"""The mean lifetime and the mean residual life of a system."""

from typing import Any

import numpy as np
import xarray as xr

from mssig.analysis.lifetime.times import of_levels, over_time
from mssig.systems.multistate import MultistateSystem
from mssig.systems.probabilistic import AnySystem

__all__ = ["mean_lifetime", "mean_residual_life"]


def mean_lifetime(system: AnySystem, lifetimes: Any) -> Any:
    """The expected time to the system's failure: a float, or an array over `level` for a multistate system.

    `lifetimes` is as in `survival_function`. An infinite mean is ``inf``, and a tail too heavy to tell raises
    `InputError`. A mean that rests on a sample shows its standard error, and has `attrs`.

    Examples
    --------
    >>> from scipy import stats
    >>> round(60 * ms.mean_lifetime(ms.bridge(), stats.expon()), 10)
    49.0
    >>> ms.mean_lifetime(ms.parallel(2), stats.pareto(1))
    inf
    """
    means = of_levels(system, lifetimes, lambda process, diagram, links: process.mean(diagram, links))
    if isinstance(system, MultistateSystem):
        return xr.DataArray(
            means.values, {"level": np.arange(1, system.m + 1)}, ["level"], "mean_lifetime", means.attrs
        )
    return means.as_float()


def mean_residual_life(system: AnySystem, t: Any, lifetimes: Any) -> xr.DataArray:
    """The expected further life of a system that still works at time t: ``E(T - t | T > t)``.

    The arguments are as in `survival_function`. The value holds where the survival function itself underflows, and
    is NaN where the system has surely failed.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.mean_residual_life(ms.parallel(2), [0, 1000], stats.expon()).values.round(9).tolist()
    [1.5, 1.0]
    """
    return over_time(system, t, lifetimes, "mean_residual_life", lambda on, *rest: on.residual_life(*rest), finite=True)
