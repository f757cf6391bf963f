"""The last step of an analysis: values by level, with their error, become a labelled array."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from mssig.accuracy import Measured
from mssig.systems.multistate import MultistateSystem

__all__ = ["over_levels"]


def over_levels(
    design: object, measured: Measured, dims: Sequence[Hashable], coords: Mapping[Any, Any], name: str
) -> xr.DataArray:
    """The result for values over ``(level, *dims)``. A binary design has one level, and gets no dimension for it.

    `design` is a system, or anything whose `levels` is their number, or None if it is binary.
    """
    count = design.m if isinstance(design, MultistateSystem) else getattr(design, "levels", None)
    if count is None:
        return xr.DataArray(measured.values[0, ...], coords, dims, name, measured.attrs)
    levels = np.arange(1, count + 1)
    return xr.DataArray(measured.values, {"level": levels, **coords}, ["level", *dims], name, measured.attrs)
