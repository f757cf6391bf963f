"""The joint reliability of systems that share components, and its decomposition by the structure signature."""

from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import EPSILON
from mssig.analysis.lifetime.times import as_times
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.law import diagrams_on
from mssig.lifetimes.laws.given import as_law
from mssig.signatures.arrays import failure_dims
from mssig.signatures.joint import joint_signature
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.system import System

__all__ = ["decompose_reliability", "joint_reliability"]


def joint_reliability(*systems: System | MultistateSystem, times: Any, lifetimes: Any) -> xr.DataArray:
    """The probability that system j still works at time t_j, for every j, over `t1`, `t2`, ...

    Parameters
    ----------
    systems
        A multistate system stands for its levels (Marichal et al., equation 8).
    times
        For each system, a time or a sequence of times, in any order. The result is on their grid, and a single
        time leaves no dimension.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components.

    Examples
    --------
    >>> from scipy import stats
    >>> pair = ms.parallel(2), ms.series(2)
    >>> ms.joint_reliability(*pair, times=(0.5, [0.25, 0.75]), lifetimes=stats.uniform()).values.round(9).tolist()
    [0.5, 0.0625]
    """
    return _Grid(systems, times, lifetimes).direct()


def decompose_reliability(*systems: System | MultistateSystem, times: Any, lifetimes: Any) -> xr.Dataset:
    """The two sides of equation (6) of Marichal et al., for any number of systems.

    The arguments are as in `joint_reliability`. The dataset holds:

    - `direct`: the joint reliability, from the structures;
    - `signature`: the joint structure signature, in fractions, whatever the law;
    - `order_statistics`: the probability that failure number k_j comes after t_j, for every j;
    - `mixture`: the sum over `k1`, `k2`, ... of the product of the last two;
    - `residual`: ``direct - mixture``. For two systems it vanishes where `states_exchangeable` holds.

    Examples
    --------
    >>> pair = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3")
    >>> for rates in [1, 1, 1], [1, 2, 3]:
    ...     parts = ms.decompose_reliability(*pair, times=(0.5, 1), lifetimes=ms.Exponential(rates))
    ...     print(abs(parts.residual.item()) < 1e-12)
    True
    False
    """
    grid = _Grid(systems, times, lifetimes)
    n, m, cases = grid.law.n, len(grid.levels), grid.times.shape[1]
    limits.check("tensor_entries", n**m * cases, "The law of the order statistics has {} entries", "use fewer times")
    limits.check_memory(32 * (n + 1) ** m * cases, "The law of the order statistics", "use fewer times")
    direct, failures = grid.direct(), failure_dims(m)
    signature = joint_signature(*(level.with_components(grid.components) for level in grid.levels))
    tables = grid.order_statistics()
    attrs = direct.attrs
    if "error" in attrs:
        attrs = attrs | {"error": 2 * attrs["error"] + 20 * n * EPSILON}
    mixture = np.tensordot(tables, signature.values.astype(float), m).reshape(direct.shape)
    variables = {
        "direct": direct,
        "mixture": (direct.dims, mixture, attrs),
        "residual": (direct.dims, direct.values - mixture, attrs),
        "signature": signature,
        "order_statistics": ((*direct.dims, *failures), tables.reshape(*direct.shape, *[n] * m), attrs),
    }
    return xr.Dataset(variables, attrs=attrs)


class _Grid:
    """All the combinations of the systems' times, as cases."""

    def __init__(self, systems: Sequence[Any], times: Any, lifetimes: Any) -> None:
        self.levels = binary_systems(systems)
        own = self.levels[0].components
        self.law = as_law(lifetimes, own)
        self.process = self.law.process()
        self.components = own if len(own) == self.law.n else self.law.components
        self.axes = _axes(times, len(self.levels))
        limits.check("tensor_entries", prod(axis.size for axis in self.axes), "The grid has {} points", None)
        self.times = np.stack([axis.ravel() for axis in np.meshgrid(*self.axes, indexing="ij")])

    def direct(self) -> xr.DataArray:
        diagrams = diagrams_on(self.law, self.levels)
        values, errors = np.empty((2, self.times.shape[1]))
        for order, cases in self._by_order():
            part = self.process.all_work([diagrams[j] for j in order], self.times[order][:, cases])
            values[cases], errors[cases] = part.values, part.error
        coords = {f"t{j}": axis for j, axis in enumerate(self.axes, 1)}
        dims = [dim for dim, axis in coords.items() if axis.ndim]
        values = values.reshape([len(coords[dim]) for dim in dims])
        return xr.DataArray(values, coords, dims, "joint_reliability", replace(part, error=errors).attrs)

    def order_statistics(self) -> Array:
        """Over (case, k1, k2, ...). Failure number k comes after t when fewer than k components have failed."""
        m = len(self.times)
        distinct, place = np.unique(np.sort(self.times, axis=0), axis=1, return_inverse=True)
        ascending = self.process.failure_counts(distinct)[(slice(None), *[slice(-1)] * m)]
        for axis in range(1, m + 1):
            ascending = ascending.cumsum(axis)
        tables = np.empty((self.times.shape[1], *ascending.shape[1:]))
        for order, cases in self._by_order():
            tables[cases] = ascending[place.ravel()[cases]].transpose(0, *(1 + np.argsort(order)))
        return np.clip(tables, 0, 1, out=tables)

    def _by_order(self) -> Iterator[tuple[Array, Array]]:
        """Each order of the systems by their times, with the cases that have it."""
        orders, which = np.unique(self.times.argsort(axis=0, kind="stable"), axis=1, return_inverse=True)
        return ((order, np.flatnonzero(which.ravel() == i)) for i, order in enumerate(orders.T))


def _axes(times: Any, m: int) -> list[Array]:
    single = isinstance(times, str | Mapping | Set) or not isinstance(times, Iterable) or getattr(times, "ndim", 1) == 0
    given = [times] if single else list(times)
    if m == 1 and len(given) != 1:
        given = [given]
    if len(given) != m:
        raise InputError(
            f"times needs one entry for each of the {m} systems or levels, not {len(given)}. Each entry is a time or "
            "a sequence of times, as in times=(0.5, [0, 1, 2])."
        )
    axes = [as_times(entry, f"t{j}") for j, entry in enumerate(given, 1)]
    if any(axis.ndim > 1 for axis in axes):
        raise InputError("Each entry of times must be a time or a flat sequence of times; the result is on their grid.")
    return axes
