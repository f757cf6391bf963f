"""The mean lifetime and the mean residual life of a system."""

from typing import Any

import numpy as np
import xarray as xr

from mssig.analysis.lifetime.times import of_levels, over_time
from mssig.systems.multistate import MultistateSystem
from mssig.systems.probabilistic import AnySystem

__all__ = ["Estimate", "estimate", "mean_lifetime", "mean_residual_life"]


class Estimate(float):
    """A number that rests on a sample. It shows its standard error, and has the `attrs` of a sampled result."""

    attrs: dict[str, Any]

    def __repr__(self) -> str:
        return f"{float(self):.6g} ± {self.attrs['standard_error']:.2g} ({self.attrs['samples']} samples)"

    def __str__(self) -> str:
        return str(float(self))


def estimate(value: float, attrs: dict[str, Any]) -> Estimate:
    """The number with its attributes."""
    made = Estimate(value)
    made.attrs = attrs
    return made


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
    return estimate(means.values.item(), means.attrs) if means.samples else means.values.item()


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
