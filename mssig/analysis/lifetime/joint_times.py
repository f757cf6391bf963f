"""The argument `times` of a joint reliability: some times for each system, and all their combinations."""

from collections.abc import Iterable, Iterator, Mapping, Set
from math import prod
from typing import Any, TypeAlias

import numpy as np

from mssig import limits
from mssig.analysis.lifetime.times import Times, as_times
from mssig.diagrams.diagram import Array
from mssig.errors import InputError

__all__ = ["JointTimes", "TimeGrid"]

#: For each system, a time or a sequence of times. A single system's need no sequence around them.
JointTimes: TypeAlias = Iterable[Times] | Times


class TimeGrid:
    """Every combination of one time for each of m systems. A combination is called a case.

    Attributes
    ----------
    times
        Over (system, case).
    coords
        The times of each system, by the names ``t1``, ``t2``, ...
    dims, shape
        Those of a result. A system with a single time has no dimension.
    """

    def __init__(self, times: JointTimes, m: int) -> None:
        axes = _read_axes(times, m)
        limits.check("tensor_entries", prod(axis.size for axis in axes), "The grid has {} points", None)
        self.times = np.stack([axis.ravel() for axis in np.meshgrid(*axes, indexing="ij")])
        self.coords = {f"t{j}": axis for j, axis in enumerate(axes, 1)}
        self.dims = [dim for dim, axis in self.coords.items() if axis.ndim == 1]
        self.shape = tuple(len(self.coords[dim]) for dim in self.dims)

    @property
    def size(self) -> int:
        """The number of cases."""
        return self.times.shape[1]

    def by_order(self) -> Iterator[tuple[Array, Array]]:
        """Each order that puts the systems' times in ascending order, with the cases in which it does."""
        order_by_case = self.times.argsort(axis=0, kind="stable")
        orders, which = np.unique(order_by_case, axis=1, return_inverse=True)
        for i, order in enumerate(orders.T):
            yield order, np.flatnonzero(which.ravel() == i)


def _read_axes(times: Any, m: int) -> list[Array]:
    entries = list(times) if _is_sequence(times) else [times]
    if m == 1 and len(entries) != 1:  # they are all times of the one system
        entries = [entries]
    if len(entries) != m:
        raise InputError(
            f"times needs one entry for each of the {m} systems or levels, not {len(entries)}. Each entry is a time or "
            "a sequence of times, as in times=(0.5, [0, 1, 2])."
        )
    axes = [as_times(entry, f"t{j}") for j, entry in enumerate(entries, 1)]
    if any(axis.ndim > 1 for axis in axes):
        raise InputError("Each entry of times must be a time or a flat sequence of times; the result is on their grid.")
    return axes


def _is_sequence(times: object) -> bool:
    if isinstance(times, str | Mapping | Set):
        return False
    return isinstance(times, Iterable) and getattr(times, "ndim", 1) > 0
