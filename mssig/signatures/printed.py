"""What a design can be: a system, or a signature or survival signature as a paper prints it.

Both printed forms become a `SurvivalTable`, since a signature is the survival signature of a single type.
"""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

from mssig.accuracy import EPSILON, Measured, stacked
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import show_set
from mssig.rationals import Number, as_fraction
from mssig.signatures.conversion import as_masses, is_joint, signature_from_tail, tail_sums
from mssig.signatures.mixed import as_signature
from mssig.signatures.survival import state_counts
from mssig.systems.probabilistic import AnySystem

__all__ = ["AnyDesign", "Printed", "SurvivalTable", "by_type", "is_printed", "signature_masses"]

#: A signature, as a result, a sequence or text such as ``"1/4, 3/4"``; or a survival signature.
Printed: TypeAlias = xr.DataArray | Iterable[Number] | str
#: A system, or what is printed of one.
AnyDesign: TypeAlias = AnySystem | Printed

_ONE_TYPE = "working"


@dataclass(frozen=True)
class SurvivalTable:
    """The probability that a system works, by the number of working components of each type.

    Attributes
    ----------
    measured
        The entries, over `dims`, with the error that the result states.
    dims
        The types, and ``level`` for a multistate system, in any order.
    levels
        The number of levels of a multistate system, and None for a binary one.
    """

    measured: Measured
    dims: tuple[Hashable, ...]
    levels: int | None

    @classmethod
    def of(cls, printed: object) -> "SurvivalTable":
        """The table of a signature, of the signatures of several levels, or of a survival signature."""
        if isinstance(printed, xr.Dataset):
            raise InputError('A Dataset is no signature. Of an estimate, give the variable ["estimate"].')
        if isinstance(printed, xr.DataArray) and not _counts_failures(printed):
            return cls.read(printed)
        if is_joint(printed):
            raise InputError(
                "Expected one signature, not a table. Of a joint signature, take ms.marginal_signature. Give a "
                "survival signature as a DataArray, with a dimension named for each type."
            )
        if isinstance(printed, xr.DataArray) and "level" in printed.dims:
            rows = [_by_working(level) for level in printed.transpose("level", ...)]
            return cls(stacked(rows), ("level", _ONE_TYPE), len(rows))
        return cls(_by_working(printed), (_ONE_TYPE,), None)

    @classmethod
    def read(cls, table: object) -> "SurvivalTable":
        """Raise `InputError` unless this is laid out as a survival signature is."""
        if not isinstance(table, xr.DataArray) or not table.ndim or not table.size:
            raise InputError(f"Expected a survival signature from ms.survival_signature, not {type(table).__name__}.")
        if any(str(dim).endswith(">=2") for dim in table.dims) and table.isnull().any():
            raise InputError(
                "This survival signature counts components by state. Those counts are nested, and are not independent "
                "types. Use ms.state_distribution, or ms.survival_function with ms.Degradation, on the system itself."
            )
        # Levels count from 1, which tells them from a type that happens to be called "level".
        multistate = "level" in table.dims and table["level"].values[0] == 1
        for dim in table.dims:
            first = 1 if multistate and dim == "level" else 0
            if table[dim].values.tolist() != list(range(first, first + table.sizes[dim])):
                raise InputError(f"A survival signature counts working components from 0 up, and {dim!r} does not.")
        entries = _as_numbers(table.values)
        if not ((entries >= 0) & (entries <= 1)).all():
            raise InputError("The entries of a survival signature lie between 0 and 1.")
        if table.name in ("tail_signature", "joint_tail_signature"):
            raise InputError(
                "A tail signature counts failures. Use ms.survival_signature, which counts working components."
            )
        measured = replace(Measured.stated_by(table), values=entries)
        return cls(measured, table.dims, table.sizes["level"] if multistate else None)

    @property
    def types(self) -> list[Hashable]:
        """The dimensions that count components."""
        if self.levels is None:
            return list(self.dims)
        return [dim for dim in self.dims if dim != "level"]

    @property
    def sizes(self) -> dict[str, int]:
        """The number of components of each type."""
        return {str(name): self.measured.values.shape[self.dims.index(name)] - 1 for name in self.types}

    @property
    def by_level(self) -> Array:
        """The entries, over the levels and then the types that have components. A binary system has one level."""
        level_dims = [dim for dim in self.dims if dim not in self.types]
        shape = [size + 1 for size in self.sizes.values() if size]
        return self.values_over([*level_dims, *self.types]).reshape(self.levels or 1, *shape)

    def values_over(self, dims: list[Hashable]) -> Array:
        """The entries, with their axes in this order."""
        return self.measured.values.transpose([self.dims.index(dim) for dim in dims])

    def path_counts(self) -> list[Fraction]:
        """The mean number of path sets of each size, for a binary system whose table is exact."""
        if self.levels is not None:
            raise InputError("This table has several levels. Select one with .sel(level=...).")
        if self.measured.samples or not self.measured.exact:
            raise InputError("Exact coefficients need an exact table. Write its entries as fractions, or as text.")
        sizes = list(self.sizes.values())
        counts = [Fraction(0)] * (sum(sizes) + 1)
        for working, paths in np.ndenumerate(self.measured.values * state_counts(sizes)):
            counts[sum(working)] += paths
        return counts


def is_printed(design: object) -> bool:
    """Whether the argument is numbers, and not a system."""
    if isinstance(design, list | tuple):
        return not any(hasattr(entry, "components") for entry in design)
    if isinstance(design, Mapping):
        return isinstance(design, xr.Dataset)
    return isinstance(design, Iterable)


def by_type(values: Mapping[Any, Any], sizes: Mapping[str, int], needed: str) -> dict[str, Any]:
    """The value of each type that has components, in the table's order. `needed` opens the error for other keys."""
    given = {str(name): value for name, value in values.items()}
    types = [name for name, size in sizes.items() if size]
    if not set(types) <= set(given) <= set(sizes):
        message = f"{needed} for each of the types {show_set(sizes)}, not {show_set(given)}."
        if list(sizes) == [_ONE_TYPE]:
            message += " A signature does not tell its components apart, so give one for all, or give the system."
        raise InputError(message)
    return {name: given[name] for name in types}


def signature_masses(printed: object) -> Measured:
    """One signature. It is read exactly, unless it states an error, rests on a sample, or has floats such as 1/3."""
    if isinstance(printed, xr.DataArray):
        if printed.ndim == 1 and "k" in printed.coords and printed["k"].values[0] == 0:
            printed = signature_from_tail(printed)
        stated = Measured.stated_by(printed)
        is_approximate = stated.samples or stated.error is not None
        if is_approximate and printed.name not in ("minimal_signature", "maximal_signature"):
            return as_masses(printed)
    try:
        return Measured(np.array(as_signature(printed), dtype=object), None, None)
    except InputError:
        if not _sums_to_one_in_floats(printed):
            raise
        masses = np.array(printed, dtype=float)
        return Measured(masses, len(masses) * EPSILON, None)


def _sums_to_one_in_floats(printed: Any) -> bool:
    """Whether these are probabilities, as Python's or numpy's numbers, whose sum misses 1 by rounding at most."""
    is_sequence = isinstance(printed, list | tuple) or (isinstance(printed, np.ndarray) and printed.ndim == 1)
    if not is_sequence or not all(isinstance(x, int | float) for x in printed):
        return False
    return all(x >= 0 for x in printed) and abs(sum(printed) - 1) <= len(printed) * EPSILON


def _by_working(signature: object) -> Measured:
    """``Φ(i) = S_(n - i)``: the tail signature, read backwards."""
    masses = signature_masses(signature)
    tail = tail_sums(masses.values).clip(0, 1)
    return masses.with_probabilities(tail[::-1], terms=len(masses.values))


def _counts_failures(array: xr.DataArray) -> bool:
    """Whether a labelled array is a signature of some kind, and not a survival signature."""
    if array.name == "joint_survival_signature":
        raise InputError("A joint survival signature describes two systems. Use ms.joint_reliability.")
    if array.name == "path_counts":
        raise InputError("These are counts of path sets. Give the system, its signature or its survival signature.")
    if array.name == "survival_signature":
        return False
    dims = [dim for dim in array.dims if dim != "level"]
    if dims in (["k"], ["dim_0"]) or "k1" in dims:
        return True
    return len(dims) == 1 and array[dims[0]].values[:1].tolist() == [1]


def _as_numbers(entries: Array) -> Array:
    """Floats stay floats. Anything else, such as the text ``"1/9"``, is read exactly."""
    if entries.dtype.kind == "f":
        return entries.astype(float)
    what = "An entry of the survival signature"
    fractions = [x if type(x) is Fraction else as_fraction(x, what) for x in entries.ravel().tolist()]
    return np.array(fractions, dtype=object).reshape(entries.shape)
