"""Arrays and xarray objects as plain data."""

from collections.abc import Callable
from fractions import Fraction
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.rationals import exact_text, from_exact_text

__all__ = ["Shelf", "array_from", "array_record", "labelled_from", "labelled_record"]


class Shelf:
    """A place for the bulk of an array outside the document, such as the variables of a netCDF file.

    A shelf is open for writing or for reading, and has the one method that goes with that.
    """

    def put(self, values: Array, name: object, dims: tuple[Any, ...], attrs: dict[Any, Any]) -> str:
        raise NotImplementedError

    def get(self, key: str) -> Array:
        raise NotImplementedError


def array_record(array: Array, encode: Callable[[Any], Any], shelf: Shelf | None, *described: Any) -> dict[str, Any]:
    """The kind, the shape, and either the flat values or their key on the shelf. Exact numbers become text."""
    kinds = set(map(type, array.flat)) if array.dtype == object else set()
    if kinds == {Fraction}:
        dtype = "fraction"
    elif kinds == {int}:
        dtype = "integer"
    else:
        dtype = array.dtype.str.lstrip("<>|")
    record: dict[str, Any] = {"dtype": dtype, "shape": list(array.shape)}
    if array.dtype.kind not in "biufOU" or (array.dtype.kind == "f" and array.dtype.itemsize > 8):
        raise InputError(f"An array of {array.dtype} cannot be saved. Convert it to numbers or text.")
    if shelf is None:
        limits.check_memory(array.size * 120, "Saving as JSON", "save as netCDF")
    exact = dtype in ("fraction", "integer")
    if exact:
        array = np.array([exact_text(x) for x in array.flat], dtype=object).reshape(array.shape)
    if shelf is not None:
        key = shelf.put(array, *(described or ("array", (), {})))
        if exact or array.dtype.kind in "biuf":  # Labels are there for other programs; their types are kept here.
            return record | {"variable": key}
    plain = exact or array.dtype.kind in "biuU" or (array.dtype.kind == "f" and np.isfinite(array).all())
    values = array.ravel().tolist()
    return record | {"values": values if plain else list(map(encode, values))}


def array_from(record: dict[str, Any], decode: Callable[[Any], Any], shelf: Shelf | None) -> Array:
    """The inverse of `array_record`."""
    dtype, shape = record["dtype"], record["shape"]
    values = shelf.get(record["variable"]).ravel() if shelf and "variable" in record else record["values"]
    if len(values) != prod(shape):
        raise ValueError(f"an array of shape {shape} has {len(values)} values")
    if dtype in ("fraction", "integer"):
        numbers = map(from_exact_text, values)
        return np.fromiter(numbers if dtype == "fraction" else map(int, numbers), object, len(values)).reshape(shape)
    kind = np.dtype(dtype)
    limits.check_memory(kind.itemsize * len(values), "An array in the file", None)
    if isinstance(values, np.ndarray):
        return values.astype(kind, copy=False).reshape(shape)
    return np.fromiter(map(decode, values), kind, len(values)).reshape(shape)


def labelled_record(result: xr.DataArray | xr.Dataset, encode: Callable[[Any], Any], shelf: Shelf | None) -> dict:
    """The variables, coordinates and attributes. A multi-index is kept as its levels and their codes."""

    def variable(name: object, array: xr.Variable) -> dict[str, Any]:
        data = array_record(array.values, encode, shelf, name, array.dims, array.attrs)
        return {"name": encode(name), "dims": encode(list(array.dims)), "data": data, "attrs": encode(array.attrs)}

    stacked = {dim: result.indexes[dim] for dim in result.dims if dim in result.indexes}
    stacked = {dim: index for dim, index in stacked.items() if hasattr(index, "codes")}
    implied = {name for dim, index in stacked.items() for name in (dim, *index.names)}
    record: dict[str, Any] = {
        "coords": [variable(name, c.variable) for name, c in result.coords.items() if name not in implied],
        "stacked": [
            {
                "dim": encode(dim),
                "names": encode(list(index.names)),
                "levels": [encode(np.asarray(level)) for level in index.levels],
                "codes": [encode(np.asarray(codes)) for codes in index.codes],
            }
            for dim, index in stacked.items()
        ],
    }
    if isinstance(result, xr.DataArray):
        return variable(result.name, result.variable) | record
    variables = [variable(name, array.variable) for name, array in result.data_vars.items()]
    return {"variables": variables, "attrs": encode(result.attrs)} | record


def labelled_from(record: dict[str, Any], decode: Callable[[Any], Any], shelf: Shelf | None) -> Any:
    """The inverse of `labelled_record`."""
    import pandas as pd

    def variable(stored: dict[str, Any]) -> xr.Variable:
        values = array_from(stored["data"], decode, shelf)
        return xr.Variable(decode(stored["dims"]), values, decode(stored["attrs"]), fastpath=values.ndim > 0)

    coords = xr.Coordinates({decode(stored["name"]): variable(stored) for stored in record["coords"]})
    for stack in record["stacked"]:
        index = pd.MultiIndex(decode(stack["levels"]), decode(stack["codes"]), names=decode(stack["names"]))
        coords = coords.assign(xr.Coordinates.from_pandas_multiindex(index, decode(stack["dim"])))
    if "variables" not in record:
        return xr.DataArray(variable(record), coords, name=decode(record["name"]))
    variables = {decode(stored["name"]): variable(stored) for stored in record["variables"]}
    return xr.Dataset(variables, coords, decode(record["attrs"]))
