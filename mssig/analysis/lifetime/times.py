"""What the functions of time share: reading the times, choosing the route for a law, and labelling results."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from mssig.accuracy import Measured, stacked
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import InputError
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.law import diagrams_on
from mssig.lifetimes.laws.given import as_law
from mssig.rationals import Number, as_fraction
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links

__all__ = ["Times", "as_times", "of_levels", "over_time", "time_axes"]

#: One time, or an array of them.
Times: TypeAlias = Number | Iterable[Any] | np.number
OfTime: TypeAlias = Callable[[Process, Diagram, Array, Array], Measured]


def as_times(t: Any, what: str = "t", *, finite: bool = False) -> Array:
    """One time or an array of them, as floats."""
    given = np.asarray(list(t) if isinstance(t, Iterator) else t, dtype=None if hasattr(t, "dtype") else object)
    if given.dtype.kind not in "fiu":
        numbers = [x if isinstance(x, float) else as_fraction(x, f"A time in {what}") for x in given.flat]
        given = np.array(numbers, dtype=object).reshape(given.shape)
    times = given.astype(float)
    if not times.size:
        raise InputError(f"{what} holds no time. Give a number or an array of them.")
    if (bad := ~(times >= 0) | (np.isinf(times) & finite)).any():
        raise InputError(f"A time in {what} must be a {'finite ' * finite}number of at least 0, not {times[bad][0]}.")
    return times


def time_axes(t: Any, times: Array) -> tuple[list[Any], dict[Any, Any]]:
    """The dimensions and coordinates of a result over these times. A DataArray keeps its own."""
    if isinstance(t, xr.DataArray):
        return list(t.dims), dict(t.coords)
    dims = ["t"] if times.ndim == 1 else [f"dim_{i}" for i in range(times.ndim)]
    return dims, {"t": (dims, times)}


def of_levels(system: AnySystem, lifetimes: Any, compute: Callable[[Process, Diagram, Array], Measured]) -> Measured:
    """``compute(process, diagram, links)`` for each level, along a first axis. A binary system has one level."""
    linked = system if isinstance(system, ProbabilisticSystem) else None
    levels = binary_systems([without_links(system)])
    law = as_law(lifetimes, levels[0].components)
    links = np.array([float(linked.links.get(label, 1)) if linked else 1.0 for label in law.components])
    process = law.process()
    return stacked([compute(process, diagrams_on(law, [level])[0], links) for level in levels])


def over_time(system: AnySystem, t: Any, lifetimes: Any, name: str, compute: OfTime, *, finite: bool) -> xr.DataArray:
    """``compute(process, diagram, times, links)`` over the times, and over `level` for a multistate system."""
    times = as_times(t, finite=finite)
    result = of_levels(
        system, lifetimes, lambda process, diagram, links: compute(process, diagram, times.ravel(), links)
    )
    (dims, coords), values = time_axes(t, times), result.values.reshape(-1, *times.shape)
    if not isinstance(system, MultistateSystem):
        return xr.DataArray(values[0], coords, dims, name, result.attrs)
    return xr.DataArray(values, {"level": np.arange(1, system.m + 1)} | coords, ["level", *dims], name, result.attrs)
