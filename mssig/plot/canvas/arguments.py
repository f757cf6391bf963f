"""Reading what is to be drawn: systems or results, one by one or by name."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

import numpy as np
import xarray as xr

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.systems.multistate import MultistateSystem
from mssig.systems.system import System

__all__ = [
    "Named",
    "Result",
    "Several",
    "Structure",
    "as_floats",
    "by_name",
    "estimate_of",
    "is_result",
    "named_handles",
    "no_options",
    "with_dims",
]

_Drawn = TypeVar("_Drawn")
#: One thing to draw, a list of them, or a mapping of them by name.
Several: TypeAlias = _Drawn | Iterable[_Drawn] | Mapping[Any, _Drawn]
#: What a function of mssig has computed. An estimate is a Dataset.
Result: TypeAlias = xr.DataArray | xr.Dataset
#: A system with perfect links. A multistate system stands for its levels.
Structure: TypeAlias = System | MultistateSystem

Named = list[tuple[str, Any]]


def is_result(given: object) -> bool:
    """Whether this is a computed result, as opposed to what one is computed from."""
    return isinstance(given, xr.DataArray | xr.Dataset)


def by_name(arguments: Sequence[Any]) -> Named:
    """The arguments with their names, and each level by itself. A lone one has the empty name."""
    listed: list[tuple[str | None, Any]] = []
    for given in arguments:
        given = list(given) if isinstance(given, Iterator) else given
        if isinstance(given, Mapping) and not is_result(given):
            listed += [(str(name), value) for name, value in given.items()]
        elif isinstance(given, list | tuple) and all(hasattr(x, "components") or is_result(x) for x in given):
            listed += [(None, value) for value in given]
        else:
            listed.append((None, given))
    if not listed:
        raise InputError("There is nothing to draw. Give a system or a result, or several in a mapping by name.")
    named: Named = []
    for place, (name, given) in enumerate(listed, 1):
        if name is None:
            name = f"system {place}" if len(listed) > 1 else ""
        if isinstance(given, MultistateSystem):
            levels = dict(enumerate(given.decompose(), 1))
        elif is_result(given) and "level" in given.dims:
            levels = {j: given.sel(level=j, drop=True) for j in given["level"].values.tolist()}
        else:
            named.append((name, given))
            continue
        prefix = f"{name}, " if name else ""
        named += [(f"{prefix}level {j}", level) for j, level in levels.items()]
    return named


def named_handles(handles: Sequence[Any], named: Named) -> list[tuple[Any, str]]:
    """The entries of a legend."""
    return [(handle, name) for handle, (name, _) in zip(handles, named, strict=True) if name]


def estimate_of(result: Any) -> tuple[xr.DataArray, xr.DataArray | None]:
    """The values of a result, and their standard errors if it is an estimate."""
    if isinstance(result, xr.DataArray):
        return result, None
    if not {"estimate", "standard_error"} <= set(result.data_vars):
        raise InputError(f"This Dataset is no estimate. Draw one of its variables, {list(result.data_vars)}.")
    return result["estimate"].rename(result.attrs.get("quantity")), result["standard_error"]


def with_dims(array: xr.DataArray, expected: str, *choices: tuple[str, ...]) -> xr.DataArray:
    """The array, if its dimensions are one of the choices, and in that order."""
    for dims in choices:
        if set(array.dims) == set(dims) and array.size:
            return array.transpose(*dims)
    raise InputError(
        f"Expected {expected}, but {array.name or 'this array'} has the dimensions {dict(array.sizes)}. "
        "Select from any further dimension with .sel()."
    )


def no_options(**options: Any) -> None:
    """Refuse options that would be ignored beside a computed result."""
    if given := [name for name, value in options.items() if value is not None]:
        raise InputError(f"{given[0]}= applies to systems, and this result is already computed. Leave it out.")


def as_floats(values: Any) -> Array:
    """The values as floats. An exact value that is too small for one stays apart from zero."""
    values = np.asarray(values)
    try:
        floats = values.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise InputError("Only numbers within the range of floats can be drawn.") from None
    return np.where((floats == 0) & (values != 0), np.finfo(float).tiny, floats)
