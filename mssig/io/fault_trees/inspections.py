"""The unavailability of a component that is tested at regular times: Open-PSA's ``periodic-test``.

The component is available (A), failed unnoticed (F) or in repair (R). The first test starts at theta, and one more
after each tau. Each phase is a matrix of transition probabilities, with the states in that order. The arithmetic is
decimal, so that a test falls exactly on a time that is written as a multiple of tau, and has digits to spare, so that
its subtractions cost a rate of 1e-20 nothing.
"""

from decimal import Context, Decimal, localcontext
from typing import NamedTuple

import numpy as np

from mssig.diagrams.diagram import Array

__all__ = ["InspectedComponent", "with_instant_repair"]

_DIGITS = Context(prec=100)
_AT_ONCE = 1e200  # stands for an infinite rate


class InspectedComponent(NamedTuple):
    """The standard's first ten arguments, in its order."""

    rate: float  # lambda
    rate_in_test: float  # lambda*
    repair_rate: float  # mu
    interval: float  # tau
    first_test: float  # theta
    broken_by_test: float  # gamma
    test_duration: float  # pi
    available_in_test: float  # x
    detected: float  # sigma
    badly_restarted: float  # omega

    def unavailability(self, time: float) -> float:
        """The probability of not being available. A test includes both its ends, except at the very first start."""
        with localcontext(_DIGITS):
            first_test, interval, duration = map(_decimal, (self.first_test, self.interval, self.test_duration))
            state = self._in_service(min(_decimal(time), first_test))[0]
            if time <= self.first_test:
                return float(1 - state[0])
            periods, since_test = divmod(_decimal(time) - first_test, interval)
            period = self._in_test(duration) @ self._in_service(interval - duration)
            state = state @ np.linalg.matrix_power(period, int(periods))
            if since_test > duration:
                return float(1 - (state @ self._in_test(duration) @ self._in_service(since_test - duration))[0])
            if not self.available_in_test:  # Only one that was in repair, and so is not tested, can be available.
                state[0] = 0
            return float(1 - (state @ self._in_test(since_test))[0])

    def _in_service(self, time: Decimal) -> Array:
        survives = (-_decimal(self.rate) * time).exp()
        return np.array([[survives, 1 - survives, 0], [0, 1, 0], self._from_repair(time)], dtype=object)

    def _in_test(self, time: Decimal) -> Array:
        """A failure that the test detects goes to repair when the test ends."""
        detected = _decimal(self.detected)
        survives = (1 - _decimal(self.broken_by_test)) * (-_decimal(self.rate_in_test) * time).exp()
        from_available = [survives, (1 - survives) * (1 - detected), (1 - survives) * detected]
        return np.array([from_available, [0, 1 - detected, detected], self._from_repair(time)], dtype=object)

    def _from_repair(self, time: Decimal) -> list[Decimal]:
        # Pr(R to A) = (1 - omega) ∫ mu exp(-mu s) exp(-lambda (t - s)) ds, over 0 < s < t.
        rate, repair_rate = _decimal(self.rate), _decimal(self.repair_rate)
        unrepaired = (-repair_rate * time).exp()
        if rate == repair_rate:
            restored = repair_rate * time * unrepaired
        else:
            restored = repair_rate * ((-rate * time).exp() - unrepaired) / (repair_rate - rate)
        available = (1 - _decimal(self.badly_restarted)) * restored
        return [available, 1 - available - unrepaired, unrepaired]


def with_instant_repair(rate: float, interval: float, first_test: float, time: float) -> float:
    """``1 - exp(-lambda s)``, where s is the time since the last test before `time`, or since 0."""
    with localcontext(_DIGITS):
        age = _decimal(time)
        if time > first_test:
            age = (age - _decimal(first_test)) % _decimal(interval) or _decimal(interval)
        return float(1 - (-_decimal(rate) * age).exp())


def _decimal(number: float) -> Decimal:
    return Decimal(repr(min(number, _AT_ONCE)))
