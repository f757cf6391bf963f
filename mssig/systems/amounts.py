"""Weights, capacities, performances and demands, read exactly. Sums of them are compared, so no rounding may remain."""

from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

from mssig.errors import InputError
from mssig.labels import Label, keyed
from mssig.rationals import Number, as_fraction, show_number

__all__ = ["as_amount", "as_demands", "by_state", "in_state_order", "is_listed", "read_amounts"]

# A few operations on floats stay within so many times the precision of their result.
_ROUNDINGS = 4
# Of a float's 15 digits, a decimal may use 12 and the two parts of a fraction 10, so that few fit by chance.
_DECIMAL_SHARE = 4 / 5
_FRACTION_SHARE = 2 / 3


def as_amount(value: object, what: str) -> Fraction:
    """The number that is meant: 0.1 is 1/10, ``1 / 3`` is 1/3, and ``0.1 + 0.2`` is 3/10.

    A float is the short decimal or simple fraction within rounding of it. If there is none, it is the decimal that it
    prints as.
    """
    printed = as_fraction(value, what)
    if not isinstance(value, float | np.floating) or printed.denominator == 1:
        return printed
    kind = np.finfo(type(value))
    short = Fraction(f"{value:.{int(_DECIMAL_SHARE * kind.precision)}g}")
    if short == printed:
        return printed
    most = 10 ** int(_FRACTION_SHARE * kind.precision)
    for meant in (*_convergents(printed, most), short):
        if abs(meant - printed) <= _ROUNDINGS * Fraction(float(kind.eps)) * abs(printed):
            return meant
    return printed


def as_demands(demands: Iterable[Number]) -> tuple[Fraction, ...]:
    """Positive amounts in strictly ascending order."""
    if isinstance(demands, str) or not isinstance(demands, Iterable):
        raise InputError(f"Give the demands as an ascending list, such as [10, 25], not {demands!r}.")
    needs = tuple(as_amount(demand, "A demand") for demand in demands)
    if not needs or any(low >= high for low, high in pairwise([Fraction(0), *needs])):
        raise InputError(f"The demands must be positive and strictly ascending, not [{', '.join(map(str, needs))}].")
    return needs


def by_state(given: Any, what: str, *, unbounded: bool = False) -> tuple[Any, ...]:
    """A component's amount in each state from 0 up. One number is that of a binary component, which has 0 if failed.

    They are fractions, or ``math.inf`` where `unbounded` allows it.
    """
    listed = in_state_order(given) if is_listed(given) else [0, given]
    if len(listed) < 2:
        raise InputError(f"{what} needs a value for each of at least two states, from state 0 up, not {listed}.")
    amounts = tuple(inf if unbounded and np.isscalar(x) and x == inf else as_amount(x, what) for x in listed)
    if negative := [x for x, amount in zip(listed, amounts, strict=True) if amount < 0]:
        raise InputError(f"{what} is {negative[0]}; it cannot be negative.")
    for state, (lower, upper) in enumerate(pairwise(amounts), 1):
        if upper < lower:
            raise InputError(
                f"{what} falls from {show_number(lower)} in state {state - 1} to {show_number(upper)} in state "
                f"{state}. List the values from state 0, the worst, upwards."
            )
    return amounts


def read_amounts(given: object, what: str) -> dict[Label, tuple[Fraction, ...]]:
    """The amounts `by_state` of each component, from a mapping or from a sequence for 1..n."""
    if not isinstance(given, Iterable):
        raise InputError(f"Give one {what} for each component, as a sequence or as a mapping.")
    listed = keyed(given, f"The {what} list")
    return {label: by_state(values, f"The {what} of component {label!r}") for label, values in listed.items()}


def is_listed(given: object) -> bool:
    """Whether it is a sequence of values, and not a single one."""
    if isinstance(given, str | bytes | Mapping | Set):
        return False
    return isinstance(given, Iterable) and getattr(given, "ndim", 1) > 0


def in_state_order(given: Any) -> list[Any]:
    """The items of a sequence that runs over the states, or the rows of a table that does.

    A pandas or xarray object whose labels are the states is read by them, since ``value_counts()`` has any order.
    """
    if hasattr(given, "to_pandas") and given.ndim <= 2:
        given = given.to_pandas()
    if not hasattr(given, "iloc"):
        return list(np.asarray(given) if isinstance(given, np.ndarray) else given)  # a row of np.matrix is a matrix
    values = given.to_numpy()
    for axis, labels in enumerate(given.axes):
        if set(labels) == set(range(len(labels))):
            values = values.take(labels.argsort(), axis)
    return list(values)


def _convergents(number: Fraction, most: int) -> Iterable[Fraction]:
    """Those of its continued fraction, while the product of numerator and denominator is at most `most`."""
    earlier, latest = (0, 1), (1, 0)
    while True:
        whole, rest = divmod(number, 1)
        earlier, latest = latest, (whole * latest[0] + earlier[0], whole * latest[1] + earlier[1])
        if abs(latest[0]) * latest[1] > most:
            return
        yield Fraction(*latest)
        if not rest:
            return
        number = 1 / rest
