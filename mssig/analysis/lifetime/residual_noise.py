"""When the residual of the decomposition of a joint reliability counts as zero."""

from typing import Literal

import xarray as xr

from mssig.accuracy import Measured

__all__ = ["error_that_explains"]

# The least size that counts, whatever error is stated: far above the rounding of a sum of probabilities.
_ROUNDING = 1e-10


def error_that_explains(residual: xr.DataArray) -> Literal["sampling", "rounding", "numerical"] | None:
    """The kind of error within which the whole residual lies, or None if it is not zero."""
    stated = Measured.stated_by(residual)
    largest = float(abs(residual).max())
    if not largest <= max(_ROUNDING, stated.noise()):
        return None
    if stated.samples:
        return "sampling"
    return "rounding" if largest <= _ROUNDING else "numerical"
