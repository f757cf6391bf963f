"""The last step of an analysis: values by level, with their error, become a labelled array."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from mssig.accuracy import Measured
from mssig.systems.multistate import MultistateSystem

__all__ = ["over_levels"]


def over_levels(
    system: object, measured: Measured, dims: Sequence[Hashable], coords: Mapping[Any, Any], name: str
) -> xr.DataArray:
    """The result for values over ``(level, *dims)``. A binary system has one level, and gets no dimension for it."""
    if not isinstance(system, MultistateSystem):
        return xr.DataArray(measured.values[0, ...], coords, dims, name, measured.attrs)
    levels = np.arange(1, system.m + 1)
    return xr.DataArray(measured.values, {"level": levels, **coords}, ["level", *dims], name, measured.attrs)
