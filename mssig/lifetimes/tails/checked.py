"""The tails of a distribution that has a density, against whose integral its formulas are checked.

Many of scipy's families take a tail as 1 minus the other, or from `quad`, and nothing public says which. So each
formula is compared with the integral at the rungs of its side, and is used only as far out as the two agree.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.tails.by_formula import NO_DIFFERENCE, ROUNDING, SUBTRACTION, Tails
from mssig.lifetimes.tails.integral import TailIntegral
from mssig.lifetimes.tails.side import Side

__all__ = ["CheckedTails"]

_AGREEMENT = 1e-13  # between logarithms, beside their errors
_NO_EVIDENCE = 1e-6  # an error of the integral at which it says nothing of the formula
_STAGES = (-10.0, NO_DIFFERENCE, -np.inf)  # a formula is tried further out only if it has held so far
_DENORMAL = (-750.0, -700.0)  # floats lose digits from exp(-708) on, and end at exp(-745)
_LOCAL_DEFECT = 20  # errors of both signs cancel in the total mass, so a density is further off than that shows
_SAFETY = 4  # between the rungs a formula may be further off than at them


class _Trust(NamedTuple):
    """The rungs of one side up to which its formula holds.

    The formula's relative and absolute errors are given for the stretch before each rung, and past the last.
    """

    rungs: Array
    errors: Array
    absolute_errors: Array
    to_the_end: bool


class CheckedTails(Tails):
    """The checks are made once, at the first question."""

    @cached_property
    def resolution(self) -> float:
        """If the integral misses some of the mass, only the formulas are left, and they may subtract."""
        gap, error = self._gap
        # scipy's own densities hide no mass, though some have few digits.
        allowed = _NO_EVIDENCE if self.law.name else min(_AGREEMENT + 2 * error, _NO_EVIDENCE)
        return SUBTRACTION if self.law.has_probabilities and not gap < allowed else 0.0

    def log_tail(self, side: Side, x: Array) -> tuple[Array, Array]:
        if self.resolution:
            return super().log_tail(side, x)
        trust = self._trust[side.upper]
        rung = side.next_rung(x, trust.rungs)
        trusted = (rung < len(trust.rungs)) | trust.to_the_end
        logs = np.full(len(x), np.nan)
        logs[trusted] = self.law.log_tail(x[trusted], upper=side.upper)
        errors = trust.errors[rung] + ROUNDING * (1 - logs)
        errors += trust.absolute_errors[rung] * np.exp(-np.maximum(logs, _DENORMAL[1]))
        lost = ~np.isfinite(logs) | ((_DENORMAL[0] < logs) & (logs < _DENORMAL[1]))
        if lost.any():
            logs[lost], errors[lost] = self._integrals[side.upper].log_mass(x[lost])
            errors[lost] += self._defect
        return logs, errors

    def logpdf(self, x: Array) -> Array:
        logs = np.empty(len(x))
        for integral in self._integrals:
            chosen = (x >= integral.side.median) == integral.side.upper
            logs[chosen] = integral.logpdf(x[chosen])
        return np.where((x < self.law.lowest) | (x > self.law.highest), -np.inf, logs)

    def density_error(self, x: Array, logpdf: Array) -> Array:
        lower, upper = (integral.density_error(x, logpdf) for integral in self._integrals)
        return np.where(x >= self.sides[1].median, upper, lower) + self._defect

    @cached_property
    def _integrals(self) -> list[TailIntegral]:
        return [TailIntegral(self.law, side) for side in self.sides]

    @cached_property
    def _gap(self) -> tuple[float, float]:
        """How far the density's integral is from 1, and the error of that."""
        total = sum(np.exp(integral.logs[0]) for integral in self._integrals)
        error = max(integral.errors[0] for integral in self._integrals)
        if not self.law.has_probabilities and not abs(total - 1) < _NO_EVIDENCE + error:
            raise InputError(
                f"The density of {self.law.family.name!r} integrates to {total:.7g} from {self.law.lowest} to "
                f"{self.law.highest}, not to 1. Check its formula and its support, or give it a method _cdf."
            )
        return float(abs(total - 1)), float(error)

    @cached_property
    def _defect(self) -> float:
        """The relative error of the density that shows in its total mass."""
        gap, _ = self._gap
        return gap * (_LOCAL_DEFECT if gap > _AGREEMENT else 2)

    @cached_property
    def _trust(self) -> list[_Trust]:
        return [self._check(integral) for integral in self._integrals]

    def _check(self, integral: TailIntegral) -> _Trust:
        """Compare one side's formula with the integral, from the median outwards."""
        rungs = integral.rungs
        expected = integral.logs[:-1]
        doubt = np.where(expected > -np.inf, integral.errors[:-1], np.inf) + self._defect
        if not self.law.has_probabilities:
            return _Trust(rungs[:0], np.zeros(1), np.zeros(1), to_the_end=False)
        logs = np.full(len(rungs), np.nan)
        held = 0
        for depth in _STAGES:
            reached = np.count_nonzero(expected >= depth)
            logs[held:reached] = self.law.log_tail(rungs[held:reached], upper=integral.side.upper)
            gaps = np.where(logs == expected, 0, abs(logs - expected))
            held = np.logical_and.accumulate(gaps <= _AGREEMENT + doubt).sum()
            if held < reached:
                break
        to_the_end = held == len(rungs)
        if not to_the_end and held and expected[held - 1] > NO_DIFFERENCE:
            held -= 1  # the last agreement of a failing formula may be luck

        # Without evidence, a formula is taken to subtract unless it shows that it does not.
        subtracts = not (np.isfinite(logs) & (logs < NO_DIFFERENCE)).any()
        has_evidence = doubt < _NO_EVIDENCE
        errors = np.where(has_evidence, _SAFETY * gaps + doubt, _AGREEMENT)
        absolute_errors = np.where(subtracts & ~has_evidence, SUBTRACTION, 0)
        return _Trust(rungs[:held], _by_stretch(errors[:held]), _by_stretch(absolute_errors[:held]), bool(to_the_end))


def _by_stretch(at_rungs: Array) -> Array:
    """Each stretch takes the larger error of its two ends."""
    padded = np.pad(at_rungs, 1)
    return np.maximum(padded[:-1], padded[1:])
