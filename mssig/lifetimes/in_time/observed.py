"""The states in time of a table of lifetimes."""

from collections.abc import Sequence
from math import ceil

import numpy as np

from mssig.accuracy import Measured, shares
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import InputError
from mssig.labels import Label
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.working_sets import rows_of, system_lifetimes

__all__ = ["ObservedProcess"]

# A hazard rate is smoothed over size^0.7 failures. The mean squared error is least at the power 4/5; a little less
# keeps the bias below the standard error that is stated.
_WINDOW_POWER = 0.7


class ObservedProcess(Process):
    """Shares and means over the rows. `samples` is over (row, component)."""

    is_table = True

    def __init__(self, components: tuple[Label, ...], samples: Array) -> None:
        self.components = components
        self.samples = samples
        self.size = len(samples)

    @property
    def rows(self) -> Array:
        return self.samples

    def landmarks(self, cumulative_hazards: Array) -> list[Array]:
        return [np.unique(self.samples)]

    def all_work(self, diagrams: Sequence[Diagram], times: Array) -> Measured:
        lives = np.stack([self._lives(diagram) for diagram in diagrams])  # system, row
        values = [(lives > instants[:, None]).all(axis=0).mean() for instants in times.T]
        return shares(np.array(values), self.size)

    def failure_counts(self, times: Array) -> Array:
        shape = (len(self.components) + 1,) * len(times)
        failed_by = {t: (self.samples <= t).sum(axis=1, dtype=np.int32) for t in np.unique(times)}
        tallies = []
        for instants in times.T:
            places = np.ravel_multi_index([failed_by[t] for t in instants], shape)
            tallies.append(np.bincount(places, minlength=np.prod(shape)).reshape(shape))
        return np.stack(tallies) / self.size

    def states(self, times: Array) -> tuple[Array, Measured]:
        """Only the states that occur are listed."""
        outlived = np.searchsorted(times, self.samples)
        states, counts = np.unique(outlived, axis=0, return_counts=True)
        return states, shares(counts / self.size, self.size)

    def survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        failed = np.searchsorted(self._sorted(diagram, links), t, "right")
        return shares((self.size - failed) / self.size, self.size)

    def failure(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        failed = np.searchsorted(self._sorted(diagram, links), t, "right")
        return shares(failed / self.size, self.size)

    def hazard(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        """A sample has no density. This is the number of failures near t over the time spent at risk there."""
        lives = self._sorted(diagram, links)
        # The total time on test at the k-th failure: sum_{j <= k} (size - j + 1) (T_(j) - T_(j-1)).
        at_risk = np.arange(self.size, 0, -1)
        time_on_test = np.append(0, (np.diff(lives, prepend=0) * at_risk).cumsum())
        failed = np.searchsorted(lives, t, "right")
        half_window = ceil(self.size**_WINDOW_POWER / 2)
        first = np.maximum(failed - half_window, 0)
        last = np.minimum(failed + half_window, self.size)
        # A window takes whole groups of ties, since the time at risk before a group belongs to all of it.
        first = np.searchsorted(lives, lives[first], "left")
        last = np.searchsorted(lives, lives[last - 1], "right")
        failures = last - first
        with np.errstate(all="ignore"):
            rates = np.where(failed < self.size, failures / (time_on_test[last] - time_on_test[first]), np.nan)
        method = f"sampling, smoothed over the nearest {min(2 * half_window, self.size)} failures"
        # A rate that rests on k failures has the relative standard error 1 / sqrt(k).
        return Measured(rates, rates / np.sqrt(failures), method, self.size)

    def residual_life(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        lives = self._sorted(diagram, links)
        failed = np.searchsorted(lives, t, "right")
        means = [_mean_of(lives[count:] - time) for time, count in zip(t, failed, strict=True)]
        values, errors = np.array(means).T
        return Measured(values, errors, "sampling", self.size)

    def mean(self, diagram: Diagram, links: Array) -> Measured:
        value, error = _mean_of(self._sorted(diagram, links))
        return Measured(np.array(value), error, "sampling", self.size)

    def _lives(self, diagram: Diagram) -> Array:
        return system_lifetimes(diagram, self.samples, rows_of(self.components, diagram))

    def _sorted(self, diagram: Diagram, links: Array) -> Array:
        if (links < 1).any():
            raise InputError("A table of lifetimes says nothing about links. Give the lifetimes as distributions.")
        return np.sort(self._lives(diagram))


def _mean_of(values: Array) -> tuple[float, float]:
    """The mean and its standard error."""
    if not len(values):
        return np.nan, np.nan
    return values.mean(), values.std() / np.sqrt(max(len(values) - 1, 1))
