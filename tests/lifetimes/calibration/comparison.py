"""One case's results beside mpmath's."""

from typing import NamedTuple

import mpmath as mp
import numpy as np

from mssig.lifetimes.law import diagrams_on
from tests.lifetimes.calibration.exact import DIGITS

LEVELS = (1e-30, 1e-20, 1e-12, 1e-6, 1e-2)
EPSILON = np.finfo(float).eps


class Entry(NamedTuple):
    """Errors are relative. `inherent` is what the rounding of the time, or of the user's formula, may cause."""

    quantity: str
    time: float
    value: float
    true_error: float
    stated_error: float
    inherent: float

    @property
    def is_true(self):
        return self.true_error <= self.stated_error

    @property
    def is_tight(self):
        return self.inherent > 0.1 or self.stated_error <= 1e-8 + 1000 * self.inherent


def times_of(exact, levels):
    """The floats at which the failure probability, and then the survival, pass these levels; and the median."""
    with mp.workdps(DIGITS):
        early = [_crossing(exact, lambda t, p=p: exact.failed(t) >= p)[1] for p in levels]
        median = _crossing(exact, lambda t: exact.failed(t) >= 0.5)[1]
        late = [_crossing(exact, lambda t, p=p: exact.surviving(t) < p)[0] for p in levels]
    return np.array([*early, median, *late[::-1]])


def _crossing(exact, holds):
    """A float before the condition holds and one just after, by bisection over the floats in their order."""

    def as_float(rank):
        return float(np.sign(rank) * np.int64(abs(rank)).view(np.float64))

    def rank(x):
        return int(np.sign(x)) * int(np.float64(abs(x)).view(np.int64))

    low, high = rank(max(float(exact.lowest), -1e100)), rank(min(float(exact.highest), 1e100))
    # Far from an end of the support, a few digits of the time will do.
    ends = (low, high)
    while high - low > max(1, min(low - ends[0], ends[1] - high, 2**50) // 2**10):
        middle = (low + high) // 2
        low, high = (low, middle) if holds(mp.mpf(as_float(middle))) else (middle, high)
    return as_float(low), as_float(high)


def references(case, levels=LEVELS):
    times = times_of(case.exact, levels)
    return times, case.exact.at(times)


def entries(case, times, expected):
    process = case.law.process()
    (diagram,) = diagrams_on(case.law, [case.system])
    links = np.ones(case.law.n)
    smaller = np.minimum(*(np.array(expected[side], dtype=float) for side in ("survival", "failure")))
    density = np.array([rate * s for rate, s in zip(expected["hazard"], expected["survival"], strict=True)], float)
    # A residual life also lacks all of the tail that is not resolved, which for a power can be a root of its share.
    inherent = EPSILON * abs(times) * density / smaller + case.resolution / smaller + (case.resolution / smaller) ** 0.5
    for quantity, exact_values in expected.items():
        if quantity == "mean":
            found, at, allowed = process.mean(diagram, links), [np.nan], [case.resolution**0.5]
        else:
            found, at, allowed = getattr(process, quantity)(diagram, times, links), times, inherent
        errors = np.broadcast_to(found.error, found.values.shape).ravel()
        for time, value, error, exact, floor in zip(
            at, found.values.ravel(), errors, exact_values, allowed, strict=True
        ):
            if np.isnan(value) and floor > 1:  # nothing is claimed where nothing can be known
                continue
            # A mean near 0 is a difference, whose error is measured against the spread.
            size = abs(exact) if quantity != "mean" or abs(exact) > 1e-9 else 1
            with mp.workdps(DIGITS):
                missed = 0.0 if value == exact else float(abs(value - exact) / size)
                yield Entry(quantity, time, value, missed, float(error / size), floor)
