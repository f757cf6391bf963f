"""The labelled arrays in which signatures are returned."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from mssig.accuracy import Measured, stacked
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import Label
from mssig.systems.multistate import MultistateSystem, as_system
from mssig.systems.system import System, diagram_of

__all__ = [
    "along_levels",
    "by_level",
    "component_index",
    "counted",
    "failure_dims",
    "in_component_order",
    "indexed",
    "labelled",
    "structure_result",
]


def failure_dims(count: int) -> tuple[str, ...]:
    """The dimensions of a joint signature of this many systems."""
    return tuple(f"k{j}" for j in range(1, count + 1))


def component_index(components: Sequence[Label]) -> Array:
    """The labels as a coordinate. Numpy would turn integers that stand among strings into text."""
    plain = all(isinstance(label, int) and abs(label) < 2**63 for label in components)
    return np.array(components, dtype=int if plain else object)


def in_component_order(system: System, by_layer: Array) -> Array:
    """Rows that follow the layers of the system's diagram, put in the order of its components."""
    layer = {label: depth for depth, label in enumerate(diagram_of(system).variables)}
    return by_layer[[layer[label] for label in system.components]]


def indexed(values: Array, dims: Sequence[str], first: int, name: str, **attrs: Any) -> xr.DataArray:
    """An array whose coordinates count up from `first` along every dimension."""
    array = _frame(tuple(dims), values.shape, first).copy(deep=False, data=values)
    array.name = name
    array.attrs = attrs
    return array


def labelled(measured: Measured, dims: Sequence[str], first: int, name: str) -> xr.DataArray:
    """The finished result: the values as in `indexed`, with the attributes that state their method and error."""
    array = indexed(measured.values, dims, first, name)
    array.attrs = measured.attrs
    return array


def counted(values: Any, name: str, exact: bool | None) -> Measured:
    """Exact values of a structure quantity: as they are, or each rounded once if `exact` is False."""
    table = np.asarray(values, dtype=object)
    if exact is None or exact:
        return Measured(table, None, "exact count")
    try:
        rounded = table.astype(float)
    except OverflowError:
        raise InputError(f"Some values of {name} are too large for floats. Leave out exact=False.") from None
    # Rounding to nearest moves a value by at most half the gap between the floats around it.
    error = np.spacing(np.abs(rounded).max()) / 2
    return Measured(rounded, error, "exact count, rounded")


def structure_result(values: Any, dims: Sequence[str], first: int, name: str, exact: bool | None) -> xr.DataArray:
    """The finished result of `counted` values."""
    return labelled(counted(values, name, exact), dims, first, name)


def by_level(system: object, compute: Callable[[System], xr.DataArray]) -> xr.DataArray:
    """The result for a binary system, or those for a multistate system's levels along a dimension `level`."""
    if not isinstance(system, MultistateSystem):
        return compute(as_system(system))
    return along_levels([compute(level) for level in system.decompose()], np.arange(1, system.m + 1))


def along_levels(results: Sequence[xr.DataArray], levels: Array | xr.DataArray) -> xr.DataArray:
    """The results of several levels as one, which states the largest of their errors."""
    all_levels = xr.concat(results, dim="level").assign_coords(level=np.asarray(levels))
    measured = stacked([Measured.stated_by(result) for result in results])
    if measured.error is not None:
        all_levels.attrs = measured.attrs
    return all_levels


@lru_cache(maxsize=256)  # a frame holds only its coordinates, so many cost little
def _frame(dims: tuple[str, ...], shape: tuple[int, ...], first: int) -> xr.DataArray:
    """Building the index is most of the cost of a small result, and indexes are immutable, so they are shared."""
    coords = {dim: np.arange(first, first + size) for dim, size in zip(dims, shape, strict=True)}
    return xr.DataArray(np.broadcast_to(0, shape), dims=dims, coords=coords)
