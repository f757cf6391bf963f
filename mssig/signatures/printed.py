"""A survival signature that comes back as an argument: checked, and split into its numbers and their meaning."""

from collections.abc import Hashable
from dataclasses import dataclass

import xarray as xr

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError

__all__ = ["SurvivalTable"]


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
    def read(cls, table: object) -> "SurvivalTable":
        """Raise `InputError` unless this is laid out as a survival signature is."""
        if not isinstance(table, xr.DataArray) or not table.ndim or not table.size:
            raise InputError(f"Expected a survival signature from ms.survival_signature, not {type(table).__name__}.")
        # Levels count from 1, which tells them from a type that happens to be called "level".
        multistate = "level" in table.dims and int(table["level"][0]) == 1
        for dim in table.dims:
            first = 1 if multistate and dim == "level" else 0
            if table[dim].values.tolist() != list(range(first, first + table.sizes[dim])):
                raise InputError(f"A survival signature counts working components from 0 up, and {dim!r} does not.")
        if not ((table.values >= 0) & (table.values <= 1)).all():
            raise InputError("The entries of a survival signature lie between 0 and 1.")
        if table.name in ("tail_signature", "joint_tail_signature"):
            raise InputError(
                "A tail signature counts failures. Use ms.survival_signature, which counts working components."
            )
        return cls(Measured.stated_by(table), table.dims, table.sizes["level"] if multistate else None)

    @property
    def types(self) -> list[Hashable]:
        """The dimensions that count components."""
        if self.levels is None:
            return list(self.dims)
        return [dim for dim in self.dims if dim != "level"]

    def values_over(self, dims: list[Hashable]) -> Array:
        """The entries, with their axes in this order."""
        return self.measured.values.transpose([self.dims.index(dim) for dim in dims])
