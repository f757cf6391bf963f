"""From signatures to tails and back, and from joint signatures to their marginals."""

from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.failure_orders.route import tail_sums
from mssig.rationals import Number, as_fraction, as_whole
from mssig.signatures.arrays import along_levels, failure_dims, labelled

__all__ = [
    "SignatureArray",
    "as_masses",
    "differences",
    "is_joint",
    "labelled_signature",
    "marginal_signature",
    "signature_from_tail",
    "slack",
    "tail_from_signature",
    "tail_sums",
]

#: A signature or a tail with one axis for each system: a result of this package, an array, or nested lists.
SignatureArray: TypeAlias = xr.DataArray | Array | Sequence[Number] | Sequence[Sequence[Any]]

# About half the digits of a float: well above rounding and the error of quadrature, and well below a typing mistake.
_TOLERANCE = 1e-8


def signature_from_tail(tail: SignatureArray) -> xr.DataArray:
    r"""The signature, or the joint signature, that has this tail.

    The differences along every axis. For two systems,

    .. math:: p_{k,l} = \bar P_{k-1,l-1} - \bar P_{k,l-1} - \bar P_{k-1,l} + \bar P_{k,l}.

    Parameters
    ----------
    tail : DataArray, array or nested lists
        Over k = 0..n on each axis. A dimension `level` is kept. An array of floats gives floats; anything else is
        read exactly.

    Returns
    -------
    xarray.DataArray
        Over `k` = 1..n, or over `k1`, ..., `km`. An error bound that the tail states is multiplied by 2^m. Shares
        of a sample stay shares, with their own standard error.

    Raises
    ------
    InputError
        If the tail does not end in 0, or its differences are not probabilities that sum to 1.

    Notes
    -----
    The cost is m subtractions for each entry.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate
    systems made up of two-state components. Proposition 1.

    Examples
    --------
    >>> [str(x) for x in ms.signature_from_tail([1, "2/3", 0, 0]).values]
    ['1/3', '2/3', '0']
    """
    if isinstance(tail, xr.DataArray) and "level" in tail.dims:
        return along_levels([signature_from_tail(level) for level in tail.transpose("level", ...)], tail["level"])
    given = _read(tail, first=0)
    m = given.values.ndim
    for axis, dim in enumerate(_dims(m)):
        at_n = given.values.take([-1], axis)
        if (abs(at_n) > slack(at_n)).any():
            raise InputError(f"A tail signature is 0 at {dim} = n, since no system outlives every component.")
    masses = differences(given.values)
    _check_masses(masses, "The signature of this tail")
    return labelled_signature(given.with_probabilities(masses, terms=2**m), tail=False)


def tail_from_signature(signature: SignatureArray) -> xr.DataArray:
    r"""The tail signature, or the joint tail signature, of this signature.

    The sums beyond each index. For two systems,

    .. math:: \bar P_{k,l} = \sum_{i=k+1}^n \sum_{j=l+1}^n p_{i,j}.

    Parameters
    ----------
    signature : DataArray, array or nested lists
        Over k = 1..n on each axis. A dimension `level` is kept. An array of floats gives floats; anything else is
        read exactly.

    Returns
    -------
    xarray.DataArray
        Over `k` = 0..n, or over `k1`, ..., `km`. An error bound that the signature states is multiplied by n^m.
        Shares of a sample stay shares, with their own standard error.

    Raises
    ------
    InputError
        If an entry is negative, or the entries do not sum to 1.

    Notes
    -----
    The cost is m additions for each entry.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate
    systems made up of two-state components. Proposition 1.

    Examples
    --------
    >>> [str(x) for x in ms.tail_from_signature([0, 0.2, 0.6, 0.2, 0]).values]
    ['1', '1', '4/5', '1/5', '0', '0']
    """
    if isinstance(signature, xr.DataArray) and "level" in signature.dims:
        levels = signature.transpose("level", ...)
        return along_levels([tail_from_signature(level) for level in levels], signature["level"])
    given = _read(signature, first=1)
    masses = given.values
    _check_masses(masses, "The signature")
    return labelled_signature(given.with_probabilities(tail_sums(masses), terms=masses.size), tail=True)


def marginal_signature(joint: SignatureArray, *systems: int) -> xr.DataArray:
    r"""The signature of one of the systems in a joint signature, or the joint signature of several.

    A signature is summed over the other systems, and a tail is taken where their index is 0. For the first of two,

    .. math:: p_k = \sum_{l=1}^n p_{k,l}, \qquad \bar P_k = \bar P_{k,0}.

    Parameters
    ----------
    joint : DataArray, array or nested lists
        A joint signature, or a joint tail signature whose coordinates start at 0, as those of this package do.
    *systems : int
        The systems to keep, in the order wanted. They are numbered from 1, like the dimensions.

    Returns
    -------
    xarray.DataArray
        Over `k`, or over `k1`, `k2`, ... for several systems. It is a tail if `joint` is one.

    Notes
    -----
    The cost is one addition for each entry of `joint`.

    References
    ----------
    Navarro, J., Samaniego, F. J. and Balakrishnan, N. (2013). Mixture representations for the joint distribution of
    lifetimes of two coherent systems with shared components. *Advances in Applied Probability* 45, 1011–1027.

    Examples
    --------
    >>> joint = ms.joint_signature(ms.bridge(), ms.series([1, 2, 4, 5]))
    >>> [str(x) for x in ms.marginal_signature(joint, 2).values]
    ['4/5', '1/5', '0', '0', '0']
    """
    if isinstance(joint, xr.DataArray) and "level" in joint.dims:
        raise InputError("These are the signatures of separate levels; select one with .sel(level=...).")
    is_tail = _is_tail(joint)
    given = _read(joint, first=0 if is_tail else 1)
    kept = [as_whole(system, "The number of a system", 1, given.values.ndim) - 1 for system in systems]
    if not kept or len(set(kept)) < len(kept):
        raise InputError("Name each system to keep once, as in marginal_signature(joint, 1).")
    kept_first = np.moveaxis(given.values, kept, range(len(kept)))
    # Axes: one for each system that is kept, then all the others flattened into one.
    by_others = kept_first.reshape(*kept_first.shape[: len(kept)], -1)
    if is_tail:
        return labelled_signature(given.with_probabilities(by_others[..., 0].copy()), tail=True)
    _check_masses(kept_first, "The joint signature")
    return labelled_signature(given.with_probabilities(by_others.sum(axis=-1), terms=by_others.shape[-1]), tail=False)


def as_masses(given: SignatureArray) -> Measured:
    """A signature or a joint signature, checked. A labelled tail, which starts at 0, stands for its signature."""
    masses = _read(signature_from_tail(given) if _is_tail(given) else given, first=1)
    _check_masses(masses.values, "The signature")
    return masses


def is_joint(given: object) -> bool:
    """Whether the argument has the form of a joint signature: a table, and not one signature for each level."""
    if isinstance(given, xr.DataArray):
        return given.ndim > 1 and "level" not in given.dims
    if isinstance(given, list | tuple):
        return any(isinstance(row, list | tuple) or getattr(row, "ndim", 0) for row in given)
    return isinstance(given, np.ndarray) and given.ndim > 1


def differences(tail: Array) -> Array:
    """The masses, over 1..n on each axis, of a tail over 0..n."""
    # Marichal et al., Proposition 1, one axis at a time: p_k = P_(k-1) - P_k.
    masses = tail
    for axis in range(tail.ndim):
        along = np.moveaxis(masses, axis, 0)
        masses = np.moveaxis(along[:-1] - along[1:], 0, axis)
    return masses


def _is_tail(array: object) -> bool:
    return isinstance(array, xr.DataArray) and array.ndim > 0 and _first_index(array, array.dims[0]) == 0


def _first_index(array: xr.DataArray, dim: Hashable) -> int | None:
    return int(array[dim][0]) if dim in array.coords and array.sizes[dim] else None


def _read(array: SignatureArray, first: int) -> Measured:
    """A user's table over first..n on each axis, with what it states of itself. Only floats in an array stay floats."""
    if isinstance(array, xr.DataArray):
        if any(_first_index(array, dim) not in (first, None) for dim in array.dims):
            wanted = "a tail signature, over k = 0..n" if first == 0 else "a signature, over k = 1..n"
            raise InputError(f"Expected {wanted}, but the array {array.name!r} starts elsewhere.")
        if set(array.dims) == set(failure_dims(array.ndim)):
            array = array.transpose(*failure_dims(array.ndim))
        given = Measured.stated_by(array)
    elif isinstance(array, np.ndarray):
        given = Measured(array, None, None)
    else:
        given = Measured(np.array(array, dtype=object), None, None)

    values = given.values
    if not values.ndim or len(set(values.shape)) > 1 or len(values) + first < 2:
        raise InputError(f"A signature has one length on every axis, and some entries; got the shape {values.shape}.")
    if values.dtype.kind == "f":
        return given
    fractions = [x if type(x) is Fraction else as_fraction(x, "An entry of the signature") for x in values.flat]
    return replace(given, values=np.array(fractions, dtype=object).reshape(values.shape))


def slack(values: Array) -> float:
    """How far these probabilities may miss an equation that they must satisfy: not at all, if they are exact."""
    return 0 if values.dtype == object else _TOLERANCE


def _check_masses(masses: Array, what: str) -> None:
    negative = np.argwhere(masses < -slack(masses))
    if len(negative):
        place = ", ".join(str(k + 1) for k in negative[0])
        raise InputError(f"{what} has the negative entry {masses[tuple(negative[0])]} at k = {place}.")
    total = masses.sum()
    if not abs(total - 1) <= slack(masses):  # written so that NaN is refused too
        raise InputError(f"{what} sums to {total}, not 1. Write values such as 1/3 as text or as fractions.")


def labelled_signature(measured: Measured, *, tail: bool = False) -> xr.DataArray:
    """The finished result for a signature or a tail, of one system or of several."""
    m = measured.values.ndim
    name = "tail_signature" if tail else "signature"
    if m > 1:
        name = f"joint_{name}"
    return labelled(measured, _dims(m), 0 if tail else 1, name)


def _dims(m: int) -> tuple[str, ...]:
    return failure_dims(m) if m > 1 else ("k",)
