"""A user's own exchangeable copula: a function that gives floats, with no error and no derivative."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from mssig import limits
from mssig.accuracy import EPSILON, Measured
from mssig.analysis.orders.on_grid import Lifetime
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.rationals import show_number

__all__ = ["CopulaFunction", "LifetimeUnderFunction", "check_cancellation"]

_TOLERANCE = 1e-4  # of the checks: a copula may itself be a rough integral, as scipy's normal one is
_PROBES = (0.3, 0.8)
_MOST_ROUNDING = 1e-6  # of a probability: its slope is then known to about 1%

# Each time is the middle of nine, whose sixth differences show the noise of the function, and any kink in it.
_STENCIL = np.arange(-4, 5)
_SPACING = 2e-3  # of min(t, 1): its sixth power is about the rounding error
_SLOPE = np.array([0, -1, 9, -45, 0, 45, -9, 1, 0]) / 60  # the central difference of order six
_LEVEL_NOISE = 1e-12  # where neighbours are equal the formula has cancelled, and shows no noise


class CopulaFunction:
    """The function, checked as far as a few values can show, as a copula of n components."""

    def __init__(self, function: Callable[..., Any], n: int) -> None:
        self._function = function
        self._takes_array = _takes_one_argument(function)
        self.n = n
        if n > 1:
            self._check()

    def diagonal(self, k: int, u: float) -> float:
        """``C(u, ..., u, 1, ..., 1)``, with k entries u. It is NaN where the formula overflows."""
        if k == 1 or u in (0, 1):
            return u
        try:
            return self._at(np.where(np.arange(self.n) < k, u, 1.0))
        except ArithmeticError:
            return np.nan

    def distortion(self, minimal: Mapping[int, Fraction], u: float) -> float:
        """``q(u) = sum a_k C_k(u)``, for the minimal signature a."""
        if u in (0, 1):
            return u
        terms = [float(a) * self.diagonal(k, u) for k, a in minimal.items()]
        check_cancellation(terms)
        return float(np.clip(sum(terms), 0, 1))

    def _at(self, u: Array) -> float:
        with np.errstate(all="ignore"):
            value = self._function(u.copy()) if self._takes_array else self._function(*u)
        try:
            return float(np.asarray(value).item())
        except (TypeError, ValueError):
            raise InputError(f"The copula must return one number, and at {u.tolist()} it gave {value!r}.") from None

    def _check(self) -> None:
        spread = np.linspace(0.5, 0.95, self.n)
        try:
            at_spread = self._at(spread)
        except (TypeError, IndexError, ValueError) as error:
            raise InputError(
                f"The copula must take an array of {self.n} numbers, one for each component, or {self.n} separate "
                f"numbers: {error}"
            ) from error
        for u in _PROBES:
            margin = self._at(np.append(u, np.ones(self.n - 1)))
            if not abs(margin - u) <= _TOLERANCE:
                raise InputError(f"The function is not a copula: C({u}, 1, ...) is {margin:.6g}, and must be {u}.")
            for k in range(2, self.n + 1):
                value, most = self.diagonal(k, u), self.diagonal(k - 1, u)
                if not max(most - (1 - u), 0) - _TOLERANCE <= value <= most + _TOLERANCE:
                    raise InputError(
                        f"The function is not a copula: with {k} entries {u} and the others 1 it is {value:.6g}, "
                        f"which cannot follow {most:.6g} for {k - 1}."
                    )
        # A shift and a swap generate all permutations.
        for permuted in (np.roll(spread, 1), np.append(spread[1::-1], spread[2:])):
            if not abs(self._at(permuted) - at_spread) <= _TOLERANCE * at_spread:
                raise InputError(
                    f"The copula is not exchangeable: it differs at {spread.tolist()} and {permuted.tolist()}. Give a "
                    "whole law instead, with lifetimes=."
                )


class LifetimeUnderFunction(Lifetime):
    """``S(t) = sum a_k C_k(exp(-t))``: the lifetime with unit exponential margins, for the minimal signature a."""

    def __init__(self, copula: CopulaFunction, minimal: Mapping[int, Fraction]) -> None:
        self._copula = copula
        self._sizes = list(minimal)
        self._coefficients = np.array(list(minimal.values()), dtype=float)
        self._known: dict[float, tuple[float, float, float, float]] = {0.0: (1.0, 0.0, np.nan, np.nan)}

    def survival(self, t: Array) -> Measured:
        values, error, _, _ = self._at(t)
        return Measured(values, error, "inclusion and exclusion")

    def failure(self, t: Array) -> Measured:
        survival = self.survival(t)
        return Measured(1 - survival.values, survival.error + EPSILON, survival.method)

    def density(self, survival: Measured, t: Array) -> Measured:
        _, _, values, error = self._at(t)
        return Measured(values, error, "central differences")

    def _at(self, t: Array) -> Array:
        """Rows: the survival function, its error, the density and its error."""
        calls = len(t) * len(_STENCIL) * len(self._sizes)
        limits.check("function_calls", calls, "The verdict takes {} calls of the copula", None)
        for time in set(t.tolist()) - self._known.keys():
            self._known[time] = self._around(time)
        return np.array([self._known[time] for time in t.tolist()]).T

    def _around(self, time: float) -> tuple[float, float, float, float]:
        step = _SPACING * min(time, 1)
        reliabilities = np.exp(-(time + step * _STENCIL)).tolist()
        # Axes: size k, point of the stencil.
        diagonals = np.array([[self._copula.diagonal(k, u) for u in reliabilities] for k in self._sizes])
        middle = diagonals[:, len(_STENCIL) // 2]
        with np.errstate(invalid="ignore"):
            noise = abs(np.diff(diagonals, 6)).max(axis=1) + 2 * EPSILON * middle
            noise += np.where((np.diff(diagonals) == 0).any(axis=1), _LEVEL_NOISE, 0)
            error = abs(self._coefficients) @ noise
            return self._coefficients @ middle, error, -self._coefficients @ diagonals @ _SLOPE / step, error / step


def check_cancellation(terms: Iterable[Any]) -> None:
    """Refuse a probability that is the sum of these terms, if their rounding swamps it."""
    size = sum(abs(term) for term in terms)
    if size > _MOST_ROUNDING / EPSILON:
        raise InputError(
            f"This system's distortion is an alternating sum of terms of the size {show_number(size, digits=2)}, which "
            "the floats of a copula function cannot resolve. Name a family, as in copula=('clayton', 2), or take a "
            "smaller system."
        )


def _takes_one_argument(function: Callable[..., Any]) -> bool:
    """Whether it is written as ``C(u)``, and not as ``C(u, v)`` or ``C(*u)``."""
    try:
        signature = inspect.signature(function)
        signature.bind(None)
    except TypeError:
        return False
    except ValueError:  # a built-in, such as min
        return True
    return next(iter(signature.parameters.values())).kind is not inspect.Parameter.VAR_POSITIONAL
