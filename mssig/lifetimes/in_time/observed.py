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


class ObservedProcess(Process):
    """Shares and means over the rows."""

    is_table = True

    def __init__(self, components: tuple[Label, ...], samples: Array) -> None:
        self.components = components
        self.samples = samples
        self.size = len(samples)

    def landmarks(self, cumulative_hazards: Array) -> list[Array]:
        return [np.unique(self.samples)]

    def all_work(self, diagrams: Sequence[Diagram], times: Array) -> Measured:
        lives = np.stack([self._lives(diagram) for diagram in diagrams])
        return shares(np.array([(lives > case[:, None]).all(axis=0).mean() for case in times.T]), self.size)

    def failure_counts(self, times: Array) -> Array:
        shape = (len(self.components) + 1,) * len(times)
        failed = {t: (self.samples <= t).sum(axis=1, dtype=np.int32) for t in np.unique(times)}
        places = (np.ravel_multi_index([failed[t] for t in case], shape) for case in times.T)
        return np.stack([np.bincount(own, minlength=np.prod(shape)).reshape(shape) for own in places]) / self.size

    def states(self, times: Array) -> tuple[Array, Measured]:
        states, counts = np.unique(np.searchsorted(times, self.samples), axis=0, return_counts=True)
        return states, shares(counts / self.size, self.size)

    def survival(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        return shares((self.size - np.searchsorted(self._sorted(diagram, links), t, "right")) / self.size, self.size)

    def hazard(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        """A sample has no density. This is the number of failures near t over the time spent at risk there."""
        lives = self._sorted(diagram, links)
        exposure = np.append(0, (np.diff(lives, prepend=0) * np.arange(self.size, 0, -1)).cumsum())
        failed, half = np.searchsorted(lives, t, "right"), ceil(self.size**0.7 / 2)
        first, last = np.maximum(failed - half, 0), np.minimum(failed + half, self.size)
        with np.errstate(all="ignore"):
            rates = np.where(failed < self.size, (last - first) / (exposure[last] - exposure[first]), np.nan)
        method = f"sampling, smoothed over the nearest {min(2 * half, self.size)} failures"
        return Measured(rates, rates / np.sqrt(last - first), method, self.size)

    def residual_life(self, diagram: Diagram, t: Array, links: Array) -> Measured:
        lives = self._sorted(diagram, links)
        left = zip(t, np.searchsorted(lives, t, "right"), strict=True)
        values, errors = np.array([_mean_of(lives[failed:] - time) for time, failed in left]).T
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
    return (values.mean(), values.std() / np.sqrt(max(len(values) - 1, 1))) if len(values) else (np.nan, np.nan)
