"""From signatures to tails and back, and from joint signatures to their marginals."""

from fractions import Fraction
from typing import Any

import numpy as np
import xarray as xr

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.rationals import as_fraction, as_whole
from mssig.signatures.arrays import failure_dims, indexed

__all__ = ["differences", "marginal_signature", "signature_from_tail", "tail_from_signature", "tail_sums"]

_TOLERANCE = 1e-8  # for floats, which come from rounding or from quadrature


def signature_from_tail(tail: Any) -> xr.DataArray:
    """The signature, or the joint signature, that has this tail (Marichal et al., Proposition 1).

    `tail` is a result of this package or nested lists, over k = 0..n on each axis.

    Examples
    --------
    >>> [str(x) for x in ms.signature_from_tail([1, "2/3", 0, 0]).values]
    ['1/3', '2/3', '0']
    """
    if _has_levels(tail):
        return xr.concat([signature_from_tail(level) for level in tail.transpose("level", ...)], tail["level"])
    values, dims, attrs = _table(tail, 0)
    for axis, dim in enumerate(dims):
        if (abs(values.take([-1], axis)) > _slack(values)).any():
            raise InputError(f"A tail signature is 0 at {dim} = n, since no system outlives every component.")
    masses = differences(values)
    _check_masses(masses, "The signature of this tail")
    return indexed(masses, dims, 1, _name("signature", dims), **_scaled(attrs, 2 ** len(dims)))


def tail_from_signature(signature: Any) -> xr.DataArray:
    """The tail signature, or the joint tail signature, of this signature (Marichal et al., Proposition 1).

    `signature` is a result of this package or nested lists, over k = 1..n on each axis.

    Examples
    --------
    >>> [str(x) for x in ms.tail_from_signature([0, 0.2, 0.6, 0.2, 0]).values]
    ['1', '1', '4/5', '1/5', '0', '0']
    """
    if _has_levels(signature):
        levels = signature.transpose("level", ...)
        return xr.concat([tail_from_signature(level) for level in levels], signature["level"])
    masses, dims, attrs = _table(signature, 1)
    _check_masses(masses, "The signature")
    return indexed(tail_sums(masses), dims, 0, _name("tail_signature", dims), **_scaled(attrs, masses.size))


def marginal_signature(joint: Any, *systems: int) -> xr.DataArray:
    """The signature of one of the systems in a joint signature, or the joint signature of several.

    Systems are numbered from 1, like the dimensions. A joint tail signature from this package gives a tail.

    Examples
    --------
    >>> joint = ms.joint_signature(ms.bridge(), ms.series([1, 2, 4, 5]))
    >>> [str(x) for x in ms.marginal_signature(joint, 2).values]
    ['4/5', '1/5', '0', '0', '0']
    """
    if _has_levels(joint):
        raise InputError("These are the signatures of separate levels; select one with .sel(level=...).")
    is_tail = isinstance(joint, xr.DataArray) and joint.ndim > 0 and _first_index(joint, joint.dims[0]) == 0
    values, dims, attrs = _table(joint, 0 if is_tail else 1)
    kept = [as_whole(system, "The number of a system", 1, len(dims)) - 1 for system in systems]
    if not kept or len(set(kept)) < len(kept):
        raise InputError("Name each system to keep once, as in marginal_signature(joint, 1).")
    values = np.moveaxis(values, kept, range(len(kept)))
    rest = values.reshape(*values.shape[: len(kept)], -1)
    dims = failure_dims(len(kept)) if len(kept) > 1 else ("k",)
    if is_tail:
        return indexed(rest[..., 0].copy(), dims, 0, _name("tail_signature", dims), **_scaled(attrs, 1))
    _check_masses(values, "The joint signature")
    return indexed(rest.sum(axis=-1), dims, 1, _name("signature", dims), **_scaled(attrs, rest.shape[-1]))


def differences(tail: Array) -> Array:
    """The masses, over 1..n on each axis, of a tail over 0..n."""
    for axis in range(tail.ndim):
        along = np.moveaxis(tail, axis, 0)
        tail = np.moveaxis(along[:-1] - along[1:], 0, axis)
    return tail


def tail_sums(masses: Array) -> Array:
    """The tail, over 0..n on each axis, of masses over 1..n."""
    tail = np.full([size + 1 for size in masses.shape], masses.flat[0] * 0, dtype=masses.dtype)
    tail[(slice(-1),) * masses.ndim] = masses
    for axis in range(tail.ndim):
        tail = np.flip(np.flip(tail, axis).cumsum(axis), axis)
    return tail


def _has_levels(array: object) -> bool:
    return isinstance(array, xr.DataArray) and "level" in array.dims


def _first_index(array: xr.DataArray, dim: Any) -> int | None:
    return int(array[dim][0]) if dim in array.coords and array.sizes[dim] else None


def _table(array: Any, first: int) -> tuple[Array, tuple[str, ...], dict[str, Any]]:
    """The values, exact unless they are a float array, with their dimensions and attributes."""
    attrs: dict[str, Any] = {}
    if isinstance(array, xr.DataArray):
        if any(_first_index(array, dim) not in (first, None) for dim in array.dims):
            wanted = "a tail signature, over k = 0..n" if first == 0 else "a signature, over k = 1..n"
            raise InputError(f"Expected {wanted}, but the array {array.name!r} starts elsewhere.")
        if set(array.dims) == set(failure_dims(array.ndim)):
            array = array.transpose(*failure_dims(array.ndim))
        attrs, array = array.attrs, array.values
    values = array if isinstance(array, np.ndarray) else np.array(array, dtype=object)
    if not values.ndim or len(set(values.shape)) > 1 or len(values) + first < 2:
        raise InputError(f"A signature has one length on every axis, and some entries; got the shape {values.shape}.")
    if values.dtype.kind != "f":
        exact = [x if type(x) is Fraction else as_fraction(x, "An entry of the signature") for x in values.flat]
        values, attrs = np.array(exact, dtype=object).reshape(values.shape), {"exact": True} | attrs
    return values, failure_dims(values.ndim) if values.ndim > 1 else ("k",), attrs


def _slack(values: Array) -> float:
    return 0 if values.dtype == object else _TOLERANCE


def _check_masses(masses: Array, what: str) -> None:
    if len(negative := np.argwhere(masses < -_slack(masses))):
        place = ", ".join(str(k + 1) for k in negative[0])
        raise InputError(f"{what} has the negative entry {masses[tuple(negative[0])]} at k = {place}.")
    if not abs((total := masses.sum()) - 1) <= _slack(masses):
        raise InputError(f"{what} sums to {total}, not 1. Write values such as 1/3 as text or as fractions.")


def _name(name: str, dims: tuple[str, ...]) -> str:
    return f"joint_{name}" if len(dims) > 1 else name


def _scaled(attrs: dict[str, Any], terms: int) -> dict[str, Any]:
    """The attributes of a result whose entries are each a signed sum of up to `terms` entries."""
    bounds = {name: float(np.max(attrs[name])) * terms for name in ("error", "standard_error") if name in attrs}
    return attrs | bounds
