"""The value of an expression at the mission time, with as much of its course in time as shows a law of lifetimes."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from mssig.lifetimes.laws.rates import in_range

__all__ = ["Lifetime", "Quantity", "Weibull", "quantity_of"]


class Weibull(NamedTuple):
    """The distribution function ``1 - exp(-((t - shift) / scale)^shape)``."""

    scale: float
    shape: float
    shift: float


#: The rate of an exponential law, or a Weibull law.
Lifetime: TypeAlias = float | Weibull


class Quantity(NamedTuple):
    """`value` holds at the mission time t. At most one of the last four fields is set."""

    value: float
    varies: bool = False  # whether it depends on t
    slope: float | None = None  # it is slope * t
    decay: float | None = None  # it is exp(-decay * t)
    lifetime: Lifetime | None = None  # it is this distribution function
    is_share: bool = False  # it is a shock's share of the probability of a common-cause group


def quantity_of(tag: str, function: Callable[..., float], arguments: Sequence[Quantity]) -> Quantity:
    """The result of an operation."""
    numbers = [argument.value for argument in arguments]
    value = float(function(*numbers))
    varying = [i for i, argument in enumerate(arguments) if argument.varies]
    if len(varying) != 1:
        return Quantity(value, bool(varying))
    (place,) = varying
    slope, decay = arguments[place].slope, arguments[place].decay
    if slope is not None and (tag == "mul" or (tag in ("neg", "div") and place == 0)):
        return Quantity(value, True, slope=function(*numbers[:place], slope, *numbers[place + 1 :]))
    if slope is not None and tag == "exp":
        return Quantity(value, True, decay=-slope)
    lifetime: Lifetime | None = None
    if decay is not None and tag == "sub" and numbers[:-1] == [1] and place == 1:
        lifetime = _exponential(decay)
    elif slope is not None and slope > 0 and place == len(arguments) - 1:
        lifetime = _built_in_lifetime(tag, numbers[:-1], slope)
    return Quantity(value, True, lifetime=lifetime)


def _built_in_lifetime(tag: str, parameters: list[float], speed: float) -> Lifetime | None:
    """The law of a built-in whose time is `speed` times the mission time. Repairs and failures on demand have none."""
    match tag, parameters:
        case ("exponential", [rate]) | ("glm", [0, rate, 0]):
            return _exponential(rate * speed)
        case "weibull", [scale, shape, shift] if all(map(math.isfinite, parameters)):
            return Weibull(scale / speed, shape, shift / speed)
    return None


def _exponential(rate: float) -> float | None:
    """An event that never occurs, or occurs at once, has no lifetime. Nor has one whose rate no law takes."""
    return rate if in_range(rate) else None
