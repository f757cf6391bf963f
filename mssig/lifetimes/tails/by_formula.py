"""The tails of a distribution as its own formulas give them, and what follows from any tails: hazards and quantiles."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from mssig.accuracy import EPSILON
from mssig.diagrams.diagram import Array
from mssig.lifetimes.quadrature import log_complement
from mssig.lifetimes.tails.differences import hazard_by_differences
from mssig.lifetimes.tails.side import Side, sides_of
from mssig.lifetimes.tails.standard import Standard

__all__ = ["NO_DIFFERENCE", "ROUNDING", "SUBTRACTION", "Tails"]

#: Of the logarithm that a sound formula gives, relative to 1 plus its size.
ROUNDING = 4 * EPSILON
#: The absolute error of a probability that may be a difference of numbers near 1.
SUBTRACTION = 4 * EPSILON
#: A log probability that no subtraction from 1 can give.
NO_DIFFERENCE = -40.0

_OWN_ROUNDING = 1e-13  # as ROUNDING, for a user's survival function that no density checks
_DENORMAL = 1e-320  # its absolute error
_DEEP = -1e3  # a log survival below which log f - log S has lost three digits, and differences may do better
_NOISY = 1e-9  # likewise, an error of the log density
_CONVERGED = 1e-3  # the relative error of differences below which they can overrule a density
_STEEPEST = 1e3  # bounds x r(x) / |log S(x)| there: it is x for a Gompertz law, whose log S overflows at x = 710
_SOLVED = 1e-12  # relative, in the log probability of a quantile
_MOST_ITERATIONS = 60
_MANY = 10_000  # quantiles, as for a sample
_THINNING = 16


class Tails:
    """All arrays are flat, and hold points x of the standard law. An error of a logarithm is absolute."""

    def __init__(self, law: Standard) -> None:
        self.law = law

    @cached_property
    def resolution(self) -> float:
        """The absolute error of the probabilities. It is 0 if each has a relative error, however small it is."""
        return 0.0 if self.law.has_density else SUBTRACTION

    @cached_property
    def sides(self) -> tuple[Side, Side]:
        return sides_of(self.law)

    def log_tail(self, side: Side, x: Array) -> tuple[Array, Array]:
        """The logarithm of the mass beyond points of one side, and its error."""
        logs = self.law.log_tail(x, upper=side.upper)
        logs[np.isnan(logs)] = -np.inf
        errors = ROUNDING * (1 - logs)
        if not self.resolution:
            return logs, errors
        if side.upper and self._survival_has_digits:
            return logs, _OWN_ROUNDING * (1 - logs) + np.exp(np.log(_DENORMAL) - logs)
        return logs, errors + self.resolution * np.exp(-logs)

    def logsf(self, x: Array) -> tuple[Array, Array]:
        """``log Pr(X > x)`` and its error. Near 0 it is minus the probability of failure, with all its digits."""
        logs = np.where(x <= self.law.lowest, 0.0, -np.inf)
        errors = np.zeros(len(x))
        for side, inside in self._by_side(x):
            tail, error = self.log_tail(side, x[inside])
            tail = np.minimum(tail, 0)
            if side.upper:
                logs[inside] = tail
                errors[inside] = np.where(tail > -np.inf, error, 0)
            else:
                logs[inside] = log_complement(tail)
                errors[inside] = np.where(tail > -np.inf, error * np.exp(tail - logs[inside]), self.resolution)
        return logs, errors

    def logpdf(self, x: Array) -> Array:
        if self.law.has_density:
            return self.law.logpdf(x)
        logsf, errors = self.logsf(x)
        return np.nan_to_num(self.log_hazard(x, logsf, errors)[0] + logsf, nan=-np.inf, neginf=-np.inf)

    def density_error(self, x: Array, logpdf: Array) -> Array:
        """The error of `logpdf`."""
        return np.where(np.isfinite(logpdf), 2 * ROUNDING * (1 + abs(logpdf)), 0)

    def sensitivity(self, x: Array, logsf: Array) -> Array:
        """``|x| r(x)``: the change of the log survival for each relative change of x, such as its rounding."""
        if not self.law.has_density:
            return np.zeros(len(x))  # the resolution stands for it
        slopes = np.exp(np.log(abs(x)) + self.logpdf(x) - logsf)
        slopes = np.where(logsf < _DEEP / EPSILON**0.5, -_STEEPEST * logsf, slopes)
        return np.where(np.isfinite(slopes) & (x > self.law.lowest), slopes, 0)

    def log_hazard(self, x: Array, logsf: Array, logsf_error: Array) -> tuple[Array, Array]:
        """``log(f / S)`` and its error. It is -inf before the support, and where nothing survives."""
        alive = (logsf > -np.inf) & (x >= self.law.lowest)
        logs = np.full(len(x), -np.inf)
        errors = np.where(alive, np.inf, 0)
        doubtful = alive
        if self.law.has_density:
            logpdf = self.logpdf(x[alive])
            logs[alive] = logpdf - logsf[alive]
            errors[alive] = self.density_error(x[alive], logpdf) + logsf_error[alive]
            vanished = (logs == -np.inf) & (logsf < _DEEP / 2)  # the density has underflowed before the survival
            errors[alive & vanished] = np.inf
            # A density of 0 may be a gap in the support, or a formula that has cancelled.
            errors[(logs == -np.inf) & (errors < np.inf)] = 0
            is_noisy = (logs == -np.inf) | (errors > _NOISY + 2 * logsf_error)
            doubtful = alive & ((logsf < _DEEP) | (is_noisy & (x > self.law.lowest)))
        for side in self.sides if doubtful.any() else ():
            chosen = np.flatnonzero(doubtful & ((x >= side.median) == side.upper))
            if len(chosen):
                rates, rate_errors = hazard_by_differences(self.logsf, side, x[chosen])
                to_beat = np.where(logs[chosen] == -np.inf, _CONVERGED, np.minimum(errors[chosen], _CONVERGED))
                better = (rate_errors < to_beat) | (errors[chosen] == np.inf)
                logs[chosen[better]] = np.log(rates[better])
                errors[chosen[better]] = rate_errors[better]
        return logs, errors

    def quantile(self, logs: Array, *, upper: bool) -> Array:
        """The points beyond which one tail has these log probabilities, of 1/2 at most."""
        side = self.sides[upper]
        x = np.full(len(logs), np.nan)
        x[logs == -np.inf] = side.end
        unknown = np.isnan(x) & ~np.isnan(logs)
        if unknown.any():
            x[unknown] = self._solve(side, logs[unknown])
        return x

    @cached_property
    def _survival_has_digits(self) -> bool:
        """Whether a user's own survival function shows that it does not subtract."""
        if self.law.name or "sf" not in self.law.formulas:
            return False
        logs = self.law.log_tail(self.sides[1].rungs, upper=True)
        return bool((np.isfinite(logs) & (logs < NO_DIFFERENCE)).any())

    def _by_side(self, x: Array) -> Iterator[tuple[Side, Array]]:
        """Each side that has any of these points strictly inside the support, and which they are."""
        inside = (self.law.lowest < x) & (x < self.law.highest)
        for side in self.sides:
            chosen = inside & ((x >= side.median) == side.upper)
            if chosen.any():
                yield side, chosen

    @cached_property
    def _at_rungs(self) -> list[Array]:
        return [self._levels(side, side.rungs) for side in self.sides]

    def _levels(self, side: Side, rungs: Array) -> Array:
        """``log(-log P)`` for the mass P beyond each rung."""
        return np.maximum.accumulate(np.log(-self.log_tail(side, rungs)[0]))

    def _solve(self, side: Side, logs: Array) -> Array:
        """Quantiles by the Illinois method (Dowell and Jarratt, 1971), on ``log(-log P)`` between two rungs."""
        targets = np.log(-logs)
        rungs = side.rungs
        at_rungs = self._at_rungs[side.upper]
        if len(logs) > _MANY:  # some of the quantiles bracket the others closely
            some = self._solve(side, logs[::_THINNING])
            rungs = side.sign * np.union1d(side.sign * rungs, side.sign * some[some != side.end])
            at_rungs = self._levels(side, rungs)
        outer = np.clip(np.searchsorted(at_rungs, targets), 1, len(at_rungs) - 1)
        start = rungs[outer - 1]
        # Two steps from the start that bracket the root, and by how much each misses. `b` is the later guess.
        a = np.zeros(len(logs))
        b = side.steps(start, rungs[outer])
        miss_a = at_rungs[outer - 1] - targets
        miss_b = at_rungs[outer] - targets
        past_floats = miss_b < 0
        unsolved = np.flatnonzero(miss_b > 0)  # a rung can be the quantile itself
        for _ in range(_MOST_ITERATIONS):
            if not len(unsolved):
                break
            i = unsolved
            share = miss_b[i] / (miss_b[i] - miss_a[i])
            guess = b[i] + (a[i] - b[i]) * np.where(np.isfinite(share) & (share != 0), share, 0.5)
            x = side.moved(start[i], guess)
            miss = np.log(-self.log_tail(side, x)[0]) - targets[i]
            moves = x != side.moved(start[i], b[i])
            crossed = (miss > 0) != (miss_b[i] > 0)
            a[i] = np.where(crossed, b[i], a[i])
            miss_a[i] = np.where(crossed, miss_b[i], miss_a[i] / 2)
            b[i] = guess
            miss_b[i] = miss
            unsolved = i[moves & (abs(miss) > _SOLVED)]
        return np.where(past_floats, side.end, side.moved(start, b))
