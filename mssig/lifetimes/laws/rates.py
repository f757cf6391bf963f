"""Failure rates as users give them."""

from fractions import Fraction
from typing import TypeAlias

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.rationals import as_fraction, as_number

__all__ = ["Rate", "as_rate", "members_of", "rate_numbers"]


Rate: TypeAlias = int | Fraction | float


def as_rate(value: object, what: str) -> Rate:
    rate = as_number(value, what)
    if not 1e-300 < rate < 1e300:
        raise InputError(f"{what} must be positive{' and between 1e-300 and 1e300' * (rate > 0)}, not {value!r}.")
    return rate


def members_of(sets: Array, n: int) -> Array:
    return (sets[:, None] >> np.arange(n, dtype=sets.dtype) & 1).astype(bool)


def rate_numbers(rates: Array, exact: bool) -> Array:
    """Floats, or FLINT's rationals."""
    if not exact:
        return rates.astype(float)
    from flint import fmpq

    return np.frompyfunc(lambda rate: fmpq(*as_fraction(rate, "A rate").as_integer_ratio()), 1, 1)(rates)
