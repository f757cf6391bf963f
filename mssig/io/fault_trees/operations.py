"""The operations of Open-PSA's stochastic layer (Epstein and Rauzy, 2008), as functions of numbers."""

import math
import operator
from collections.abc import Callable
from functools import reduce
from itertools import pairwise

from mssig.errors import InputError
from mssig.io.fault_trees.inspections import InspectedComponent, with_instant_repair

__all__ = ["ANY_NUMBER", "OPERATIONS", "check_probability", "weighted_midpoint"]

#: In place of a number of arguments: one or more.
ANY_NUMBER = -1


def check_probability(value: float, what: str) -> None:
    """Raise `InputError` unless the value lies in [0, 1]."""
    if not 0 <= value <= 1:
        raise InputError(f"{what} is {value!r}, and must lie between 0 and 1.")


def _check_positive(value: float, what: str) -> None:
    if not value > 0:
        raise InputError(f"{what} is {value!r}, and must be positive.")


def _check_not_negative(**values: float) -> None:
    for name, value in values.items():
        if not value >= 0:
            raise InputError(f"the {name.replace('_', ' ')} is {value!r}, and cannot be negative.")


def _exponential(rate: float, time: float) -> float:
    _check_not_negative(failure_rate=rate, time=time)
    return -math.expm1(-rate * time)


def _glm(on_demand: float, rate: float, repair_rate: float, time: float) -> float:
    # P(t) = gamma exp(-r t) + (lambda / r) (1 - exp(-r t)) with r = lambda + mu: the standard's, with no subtraction.
    check_probability(on_demand, "the probability of failure on demand")
    _check_not_negative(failure_rate=rate, repair_rate=repair_rate, time=time)
    total = rate + repair_rate
    if not total or not time:
        return on_demand
    return min(1.0, on_demand * math.exp(-total * time) - rate / total * math.expm1(-total * time))


def _weibull(scale: float, shape: float, shift: float, time: float) -> float:
    # P(t) = 1 - exp(-((t - t0) / alpha)^beta), from t0 on.
    _check_positive(scale, "the scale")
    _check_positive(shape, "the shape")
    _check_not_negative(time_shift=shift, time=time)
    try:
        return -math.expm1(-math.pow(max(time - shift, 0) / scale, shape))
    except OverflowError:
        return 1.0


def _tested_4(rate: float, interval: float, first_test: float, time: float) -> float:
    _check_positive(interval, "the time between tests")
    _check_not_negative(failure_rate=rate, time_of_the_first_test=first_test, time=time)
    return with_instant_repair(rate, interval, first_test, time)


def _tested_5(rate: float, repair_rate: float, interval: float, first_test: float, time: float) -> float:
    """The test takes no time, does no harm and finds every failure."""
    return _tested_11(rate, 0, repair_rate, interval, first_test, 0, 0, 1, 1, 0, time)


def _tested_11(*arguments: float) -> float:
    component, time = InspectedComponent(*arguments[:-1]), arguments[-1]
    _check_positive(component.interval, "the time between tests")
    _check_not_negative(
        failure_rate=component.rate,
        failure_rate_in_a_test=component.rate_in_test,
        repair_rate=component.repair_rate,
        time_of_the_first_test=component.first_test,
        duration_of_a_test=component.test_duration,
        time=time,
    )
    check_probability(component.broken_by_test, "the probability of failure due to a test")
    check_probability(component.detected, "the probability of detection")
    check_probability(component.badly_restarted, "the probability of a bad restart")
    if component.test_duration > component.interval:
        raise InputError("a test lasts longer than the time between tests.")
    return max(0.0, component.unavailability(time))


def _uniform_mean(lower: float, upper: float) -> float:
    _check_not_negative(width_of_the_range=upper - lower)
    return (lower + upper) / 2


def _normal_mean(mean: float, deviation: float) -> float:
    _check_not_negative(standard_deviation=deviation)
    return mean


def _lognormal_mean(mean: float, error_factor: float, level: float) -> float:
    _check_positive(mean, "the mean")
    _check_positive(error_factor, "the error factor")
    check_probability(level, "the confidence level")
    return mean


def _mean_from_logarithm(mean: float, deviation: float) -> float:
    _check_not_negative(standard_deviation=deviation)
    return math.exp(mean + deviation**2 / 2)


def _gamma_mean(shape: float, scale: float) -> float:
    _check_positive(shape, "the shape")
    _check_positive(scale, "the scale")
    return shape * scale


def _beta_mean(alpha: float, beta: float) -> float:
    _check_positive(min(alpha, beta), "a shape")
    return alpha / (alpha + beta)


def _histogram_mean(*arguments: float) -> float:
    # E(X) = sum of (x_i - x_(i-1)) E_i / (x_n - x_0), from the arguments x_0, x_1, E_1, ..., x_n, E_n.
    bounds, values = [arguments[0], *arguments[1::2]], arguments[2::2]
    widths = [upper - lower for lower, upper in pairwise(bounds)]
    if min(widths) <= 0:
        raise InputError("the bounds of the bins must increase.")
    return math.fsum(map(operator.mul, widths, values)) / (bounds[-1] - bounds[0])


def weighted_midpoint(*arguments: float) -> float:
    """The mean of a histogram whose bins hold weights in place of values, which is how SCRAM reads one."""
    bounds, weights = [arguments[0], *arguments[1::2]], arguments[2::2]
    midpoints = [(lower + upper) / 2 for lower, upper in pairwise(bounds)]
    return math.fsum(map(operator.mul, midpoints, weights)) / (sum(weights) or math.nan)


_UNARY = ("acos", "asin", "atan", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt")

#: By tag, and then by the number of arguments. A deviate stands for its mean.
OPERATIONS: dict[str, dict[int, Callable[..., float]]] = {
    **{name: {1: getattr(math, name)} for name in (*_UNARY, "ceil", "floor")},
    "pi": {0: lambda: math.pi},
    "neg": {1: operator.neg},
    "abs": {1: abs},
    "add": {ANY_NUMBER: lambda *terms: math.fsum(terms)},
    "sub": {ANY_NUMBER: lambda first, *rest: math.fsum([first, *map(operator.neg, rest)])},
    "mul": {ANY_NUMBER: lambda *factors: math.prod(factors)},
    "div": {ANY_NUMBER: lambda *numbers: reduce(operator.truediv, numbers)},
    "mod": {2: math.fmod},
    "pow": {2: math.pow},
    "min": {ANY_NUMBER: lambda *numbers: min(numbers)},
    "max": {ANY_NUMBER: lambda *numbers: max(numbers)},
    "mean": {ANY_NUMBER: lambda *numbers: math.fsum(numbers) / len(numbers)},
    "not": {1: operator.not_},
    "and": {ANY_NUMBER: lambda *conditions: all(conditions)},
    "or": {ANY_NUMBER: lambda *conditions: any(conditions)},
    "eq": {2: operator.eq},
    "df": {2: operator.ne},
    "lt": {2: operator.lt},
    "gt": {2: operator.gt},
    "leq": {2: operator.le},
    "geq": {2: operator.ge},
    "exponential": {2: _exponential},
    "glm": {4: _glm},
    "weibull": {4: _weibull},
    "periodic-test": {4: _tested_4, 5: _tested_5, 11: _tested_11},
    "uniform-deviate": {2: _uniform_mean},
    "normal-deviate": {2: _normal_mean},
    "lognormal-deviate": {2: _mean_from_logarithm, 3: _lognormal_mean},
    "gamma-deviate": {2: _gamma_mean},
    "beta-deviate": {2: _beta_mean},
    "histogram": {ANY_NUMBER: _histogram_mean},
}
