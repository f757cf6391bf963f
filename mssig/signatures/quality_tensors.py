"""Reading a relative quality that a user gives."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from mssig import limits
from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import Label, as_labels, show_set
from mssig.lifetimes.relative_quality import labelled_sets
from mssig.rationals import Number, as_fraction, is_exact
from mssig.signatures.quality_conditions import consistent_chains

__all__ = ["Quality", "read_quality"]

#: A relative quality as users give it: labelled, as a mapping from sets to values, or as a bare array.
Quality: TypeAlias = xr.DataArray | Mapping[Any, Number] | ArrayLike | Sequence[Any]


class _Entries(NamedTuple):
    """Entry e is q at the sets ``sets_along[j][positions[j][e]]`` of each axis j, and has the value ``values[e]``."""

    sets_along: Sequence[Sequence[Any]]
    positions: Sequence[Array]
    values: Array


def read_quality(q: Quality, components: tuple[Label, ...], m: int) -> tuple[tuple[Label, ...], Measured]:
    """The components of q, these first, and its value at the code of every chain of m sets."""
    _check_size(components, m)
    entries = _entries(q, components, m)
    if len(entries.sets_along) != m:
        raise InputError(
            f"q is a function of {len(entries.sets_along)} sets, but there are {m} systems or levels. "
            "Give one for each."
        )
    components, masks_along = _masks(entries.sets_along, components)
    _check_size(components, m)  # q may name further components
    masks = [along[positions] for along, positions in zip(masks_along, entries.positions, strict=True)]
    dense = not isinstance(q, Mapping) and np.ndim(q) == m
    by_chain = consistent_chains(components, masks, _numbers(entries.values), dense=dense)
    if isinstance(q, xr.DataArray):
        return components, replace(Measured.stated_by(q), values=by_chain)
    return components, Measured(by_chain, None, None)


def _check_size(components: tuple[Label, ...], m: int) -> None:
    limits.check("tensor_entries", (m + 1) ** len(components), "The relative quality has {} nested entries", None)


def _entries(q: Any, components: tuple[Label, ...], m: int) -> _Entries:
    """The entries of q in any of its forms."""
    if isinstance(q, Mapping):
        keys = [(key,) if m == 1 else key for key in q]
        if not keys or not all(isinstance(key, tuple) and len(key) == m for key in keys):
            raise InputError(f"Each key of q must be a tuple of {m} sets, one for each system or level.")
        values = np.fromiter(q.values(), dtype=object)
        return _Entries(list(zip(*keys, strict=True)), [np.arange(len(keys))] * m, values)

    if isinstance(q, xr.DataArray) and q.ndim == 1 and hasattr(q.indexes.get(q.dims[0]), "levels"):
        nested_only = q.indexes[q.dims[0]]  # a MultiIndex, with one level for each set
        return _Entries([list(sets) for sets in nested_only.levels], nested_only.codes, q.values)

    if hasattr(q, "columns"):  # a DataFrame
        q = xr.DataArray(q)
    values = np.asarray(q, dtype=None if hasattr(q, "dtype") else object)
    if isinstance(q, xr.DataArray) and all(dim in q.coords for dim in q.dims):
        sets_along = [q[dim].values.tolist() for dim in q.dims]
    elif set(values.shape) == {2 ** len(components)}:
        names, _ = labelled_sets(components)
        sets_along = [names.tolist()] * values.ndim
    else:
        raise InputError(
            f"q must be a labelled relative quality, a mapping, or an array with {2 ** len(components)} sets on each "
            f"axis; it is a {type(q).__name__} of shape {values.shape}."
        )
    present = np.nonzero(values != 0)
    return _Entries(sets_along, present, values[present])


def _masks(sets_along: Sequence[Sequence[Any]], components: tuple[Label, ...]) -> tuple[tuple[Label, ...], list[Array]]:
    """All the components that the sets name, and the mask of each set. Labels are matched by their text."""
    set_names, set_masks = labelled_sets(components)
    mask_by_name = dict(zip(set_names.tolist(), set_masks.tolist(), strict=True))
    bits = {str(label): 1 << i for i, label in enumerate(components)}

    def mask_of(members: Any) -> int:
        if not isinstance(members, str):
            names = [str(label) for label in as_labels(members, "A set of q")]
        elif members in mask_by_name:
            return mask_by_name[members]
        elif members.startswith("{") and members.endswith("}"):
            names = [name.strip() for name in members[1:-1].split(",") if name.strip()]
        else:
            raise InputError(f"A set of q is written like '{{1,3}}' or '{{}}', not {members!r}.")
        mask = 0
        for name in names:
            if name not in bits:  # a component of q that is in no system
                bits[name] = 1 << len(bits)
            mask |= bits[name]
        return mask

    listed = [[mask_of(members) for members in sets] for sets in sets_along]
    limits.check("tensor_entries", 2 ** len(bits), "The components of q have {} sets", None)
    masks_along = [np.array(masks, dtype=np.int32) for masks in listed]
    named = np.bitwise_or.reduce(np.concatenate(masks_along))
    if missing := [label for i, label in enumerate(components) if not named >> i & 1]:
        raise InputError(f"q says nothing about the components {show_set(missing)}; every component needs a law.")
    further = list(bits)[len(components) :]
    return (*components, *further), masks_along


def _numbers(values: Array) -> Array:
    """Fractions if every value is written exactly, and otherwise floats."""
    if values.dtype.kind == "f":
        return values.astype(float, copy=False)
    numbers = np.array([x if type(x) is Fraction else as_fraction(x, "An entry of q") for x in values], dtype=object)
    return numbers if all(map(is_exact, values)) else numbers.astype(float)
