"""Failure rates as users give them."""

from fractions import Fraction
from typing import TypeAlias

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.rationals import as_fraction, as_number, to_flint

__all__ = ["Rate", "as_rate", "in_range", "rate_numbers"]

Rate: TypeAlias = int | Fraction | float


def in_range(rate: Rate) -> bool:
    """Whether the rate is positive, and its reciprocal and its sums with others stay within floats."""
    return 1e-300 < rate < 1e300


def as_rate(value: object, what: str) -> Rate:
    """The checked rate, exact if it was written exactly."""
    rate = as_number(value, what)
    if rate <= 0:
        raise InputError(f"{what} must be positive, not {value!r}.")
    if not in_range(rate):
        raise InputError(f"{what} must be positive and between 1e-300 and 1e300, not {value!r}.")
    return rate


def rate_numbers(rates: Array, exact: bool) -> Array:
    """An array of `Rate` objects as floats, or as FLINT's rationals."""
    if not exact:
        return rates.astype(float)
    return np.frompyfunc(lambda rate: to_flint(as_fraction(rate, "A rate")), 1, 1)(rates)
