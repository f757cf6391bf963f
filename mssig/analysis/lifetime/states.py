"""The state of a multistate system over time. A binary system has the states 0 and 1."""

from typing import Any

import numpy as np
import xarray as xr

from mssig.analysis.lifetime.survival import survival_function
from mssig.analysis.lifetime.times import of_levels
from mssig.errors import InputError
from mssig.systems.probabilistic import AnySystem

__all__ = ["expected_state", "mean_time_in_state", "state_probabilities"]


def state_probabilities(system: AnySystem, t: Any, lifetimes: Any) -> xr.DataArray:
    """The probability that the system is in each `state` 0..m at time t.

    These are the differences of the levels' `survival_function`, which takes the same arguments.

    Examples
    --------
    >>> from scipy import stats
    >>> counter = ms.MultistateSystem.from_function(len, 2)
    >>> ms.state_probabilities(counter, 0.5, stats.uniform()).values.tolist()
    [0.25, 0.5, 0.25]
    """
    levels = _levels(system, t, lifetimes)
    values = np.maximum(-np.diff(levels.values, axis=0, prepend=1, append=0), 0) + 0.0
    coords = {"state": np.arange(len(values)), **levels.drop_vars("level", errors="ignore").coords}
    return xr.DataArray(values, coords, ["state", *levels.dims[1:]], "state_probabilities", _summed(levels.attrs, 2))


def expected_state(system: AnySystem, t: Any, lifetimes: Any) -> xr.DataArray:
    """The mean of the system's state at time t: the sum of the levels' `survival_function`.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.expected_state(ms.MultistateSystem.from_function(len, 2), [0, 0.5], stats.uniform()).values.tolist()
    [2.0, 1.0]
    """
    levels = _levels(system, t, lifetimes)
    return levels.sum("level").rename("expected_state").assign_attrs(_summed(levels.attrs, len(levels)))


def mean_time_in_state(system: AnySystem, lifetimes: Any) -> xr.DataArray:
    """The expected time that the system spends in each `state` 1..m. It stays in state 0 for ever.

    These are the differences of the levels' `mean_lifetime`. `InputError` says so if two of those are infinite.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.mean_time_in_state(ms.MultistateSystem.from_function(len, 2), stats.expon()).values.round(12).tolist()
    [1.0, 0.5]
    """
    means = of_levels(system, lifetimes, lambda process, diagram, links: process.mean(diagram, links))
    if np.isinf(means.values[1:]).any():
        raise InputError(
            "Levels 1 and 2 both have an infinite mean lifetime, so their difference, the mean time in state 1, is "
            "not determined. Use ms.state_probabilities."
        )
    values = np.maximum(means.values - np.append(means.values[1:], 0), 0)
    coords = {"state": np.arange(1, len(values) + 1)}
    return xr.DataArray(values, coords, ["state"], "mean_time_in_state", _summed(means.attrs, 2))


def _levels(system: AnySystem, t: Any, lifetimes: Any) -> xr.DataArray:
    survival = survival_function(system, t, lifetimes)
    return survival if "level" in survival.dims else survival.expand_dims("level")


def _summed(attrs: dict[str, Any], terms: int) -> dict[str, Any]:
    """The attributes of a signed sum of this many entries."""
    return attrs | {name: attrs[name] * terms for name in ("error", "standard_error") if name in attrs}
