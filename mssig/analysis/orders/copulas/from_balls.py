"""The lifetime whose survival function is ``q(exp(-t))``, for a distortion with a formula that has kinks."""

from collections.abc import Callable
from typing import Any

import numpy as np

from mssig.accuracy import EPSILON, Measured
from mssig.analysis.orders.on_grid import Lifetime
from mssig.diagrams.diagram import Array

__all__ = ["LifetimeFromBalls"]

_BITS = 1200  # so that the radius of a probability is below the least float, 2^-1074
_METHOD = "ball arithmetic"


class LifetimeFromBalls(Lifetime):
    """`q` takes a power series of balls. Its alternating sum loses up to 2 bits for each of the n components."""

    def __init__(self, q: Callable[[Any], Any], n: int) -> None:
        self._q = q
        self._bits = _BITS + 2 * n

    def survival(self, t: Array) -> Measured:
        return self._measured(t, lambda series: series[0])

    def failure(self, t: Array) -> Measured:
        return self._measured(t, lambda series: 1 - series[0])

    def density(self, survival: Measured, t: Array) -> Measured:
        return self._measured(t, lambda series: -series[1])

    def _measured(self, t: Array, read: Callable[[Any], Any]) -> Measured:
        """What `read` takes from the survival function's series about each time."""
        from flint import arb_series, ctx

        with ctx.workprec(self._bits):
            balls = [read(self._q(arb_series([-time, -1], prec=2).exp())) for time in t.tolist()]
        values = np.array([float(ball) for ball in balls])
        return Measured(values, np.array([float(ball.rad()) for ball in balls]) + EPSILON * abs(values), _METHOD)
