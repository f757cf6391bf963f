"""What the functions of time share: reading the times, and putting a question to the law for each level."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from mssig.accuracy import Measured, stacked
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import InputError
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.law import diagrams_on
from mssig.lifetimes.laws.given import Lifetimes, as_law
from mssig.rationals import Number, as_fraction
from mssig.systems.multistate import binary_systems
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links

__all__ = ["Times", "as_times", "at_times", "of_levels", "time_axes"]

#: One time, or an array of them.
Times: TypeAlias = Number | Iterable[Any] | np.number
#: Given a process, its method that takes a diagram, times and links, such as `Process.survival`.
_Question: TypeAlias = Callable[[Process], Callable[[Diagram, Array, Array], Measured]]


def as_times(t: Any, what: str = "t", *, finite: bool = False) -> Array:
    """One time or an array of them, as floats."""
    times = _as_floats(t, what)
    if not times.size:
        raise InputError(f"{what} holds no time. Give a number or an array of them.")
    refused = np.isnan(times) | (times < 0)
    if finite:
        refused |= np.isinf(times)
    if refused.any():
        number = "finite number" if finite else "number"
        raise InputError(f"A time in {what} must be a {number} of at least 0, not {times[refused][0]}.")
    return times


def time_axes(t: object, times: Array) -> tuple[list[Any], dict[Any, Any]]:
    """The dimensions and coordinates of a result over the `times` read from `t`. A DataArray keeps its own."""
    if isinstance(t, xr.DataArray):
        return list(t.dims), dict(t.coords)
    dims = ["t"] if times.ndim == 1 else [f"dim_{i}" for i in range(times.ndim)]
    return dims, {"t": (dims, times)}


def of_levels(
    system: AnySystem, lifetimes: Lifetimes, compute: Callable[[Process, Diagram, Array], Measured]
) -> Measured:
    """``compute(process, diagram, links)`` for each level, along a first axis. A binary system has one level."""
    # Theorem 2 of Marichal et al.: the time spent at level j or above is the lifetime of the binary system phi >= j.
    levels = binary_systems([without_links(system)])
    law = as_law(lifetimes, levels[0].components)
    given_links = system.links if isinstance(system, ProbabilisticSystem) else {}
    links = np.array([float(given_links.get(label, 1)) for label in law.components])
    process = law.process()
    return stacked([compute(process, diagrams_on(law, [level])[0], links) for level in levels])


def at_times(system: AnySystem, times: Array, lifetimes: Lifetimes, question: _Question) -> Measured:
    """The answers of the law's process, over the levels and then the axes of `times`."""

    def of_level(process: Process, diagram: Diagram, links: Array) -> Measured:
        return question(process)(diagram, times.ravel(), links)

    return of_levels(system, lifetimes, of_level).reshaped((-1, *times.shape))


def _as_floats(t: Any, what: str) -> Array:
    if isinstance(t, Iterator):
        t = list(t)
    # Objects keep fractions and text as they were written.
    given = np.asarray(t) if hasattr(t, "dtype") else np.asarray(t, dtype=object)
    if given.dtype.kind in "fiu":
        return given.astype(float)
    numbers = [x if isinstance(x, float) else as_fraction(x, f"A time in {what}") for x in given.flat]
    return np.array(numbers, dtype=float).reshape(given.shape)
