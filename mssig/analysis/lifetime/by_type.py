"""What a survival signature says: the system's reliability over time, and which of two systems is better."""

from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import xarray as xr
from scipy.stats import binom

from mssig.accuracy import EPSILON
from mssig.analysis.lifetime.times import as_times, time_axes
from mssig.errors import InputError
from mssig.labels import show_set
from mssig.lifetimes.margins import Margin
from mssig.rationals import show_number
from mssig.signatures.survival import survival_signature
from mssig.signatures.types import Types
from mssig.verdict import Verdict

__all__ = ["is_dominated", "reliability_by_type"]


def reliability_by_type(signature: xr.DataArray, t: Any, lifetimes: Any) -> xr.DataArray:
    """The probability that the system outlives each time t, from its survival signature alone.

    The components are independent, and those of one type have one law.

    Parameters
    ----------
    signature
        A result of `survival_signature`, or the `estimate` of one.
    t
        A time or a sequence of times.
    lifetimes
        A scipy.stats distribution for each type, by name, or one for all.

    Examples
    --------
    >>> from scipy import stats
    >>> table = ms.survival_signature(ms.series(3), types={"pump": [1], "valve": [2, 3]})
    >>> laws = {"pump": stats.expon(scale=1), "valve": stats.expon(scale=2)}
    >>> ms.reliability_by_type(table, [0, 1], laws).values.round(4).tolist()
    [1.0, 0.1353]
    """
    table, times = _checked(signature), as_times(t)
    types = [str(dim) for dim in table.dims if not (dim == "level" and _is_multistate(table))]
    levels = [dim for dim in table.dims if dim not in types]
    margins = _margins(lifetimes, types)
    values = table.transpose(*levels, *types).values.astype(float)
    result = np.empty((*values.shape[: len(levels)], times.size))
    for i, time in enumerate(times.flat):
        mixed = values
        for margin, size in zip(margins[::-1], values.shape[::-1], strict=False):
            mixed = mixed @ binom.pmf(np.arange(size), size - 1, margin.sf(time))
        result[..., i] = mixed
    dims, coords = time_axes(t, times)
    attrs = {"method": "mixture over the survival signature", "exact": False}
    if "samples" in table.attrs:  # A mean of `samples` numbers between 0 and 1.
        attrs |= {"samples": table.attrs["samples"], "standard_error": 0.5 / table.attrs["samples"] ** 0.5}
    else:
        attrs["error"] = table.attrs.get("error", 0) + 8 * sum(values.shape) * EPSILON
    coords |= {dim: table[dim] for dim in levels}
    result = np.minimum(result, 1).reshape((*result.shape[:-1], *times.shape))
    return xr.DataArray(result, coords, [*levels, *dims], "survival_function", attrs)


def is_dominated(a: Any, b: Any, *, types: Types | None = None) -> Verdict:
    """Whether no entry of a's survival signature is above that of b.

    If so, b is at least as reliable as a at all times, for any laws of the types (Khanjari Sadegh, Lemma 5).
    The converse need not hold. Where one system has fewer components of a type, it gets irrelevant ones.

    Parameters
    ----------
    a, b
        Survival signatures with the same dimensions, or systems, with or without unreliable links.
    types
        The types of whichever of them is a system.

    Returns
    -------
    A `Verdict` whose witness is the entry at which a is furthest above b, as a mapping that ``.sel`` takes.

    Examples
    --------
    >>> ms.is_dominated(ms.bridge(), ms.k_out_of_n(3, 5))
    No: With 2 components working, the first system works with probability 1/5 and the second with only 0.
    """
    tables = [_checked(x) if isinstance(x, xr.DataArray) else survival_signature(x, types=types) for x in (a, b)]
    if set(tables[0].dims) != set(tables[1].dims):
        first, second = (show_set(table.dims) for table in tables)
        raise InputError(f"The survival signatures have different dimensions: {first} and {second}.")
    dims, exact = tables[0].dims, all(table.dtype == object for table in tables)
    levels = {table.sizes["level"] for table in tables if _is_multistate(table)}
    if len(levels) > 1:
        raise InputError(f"The systems have different numbers of levels: {show_set(levels)}.")
    shape = [max(table.sizes[dim] for table in tables) for dim in dims]
    low, high = (_enlarged(table.transpose(*dims).values.astype(object if exact else float), shape) for table in tables)
    excess = low - high
    worst = np.unravel_index(excess.argmax(), excess.shape)
    # Three standard errors of a share of the samples, at their largest.
    noise = sum(1.5 / table.attrs["samples"] ** 0.5 for table in tables if "samples" in table.attrs)
    if noise and excess[worst] <= noise:
        reason = f"No entry of the first survival signature is above the second's by more than {noise:.2g}"
        return Verdict(True, reason + ", which the samples cannot tell from 0.", exact=False)
    if excess[worst] <= (0 if exact else sum(table.attrs.get("error", 1e-12) for table in tables)):
        reason = "No entry of the first survival signature is above the second's, so the second system is at least "
        return Verdict(True, reason + "as reliable at all times, whatever the laws of the types.", exact=exact)
    entry = {dim: int(i) + (dim == "level" and bool(levels)) for dim, i in zip(dims, worst, strict=True)}
    reason = (
        f"{_described(entry, bool(levels))}, the first system works with probability {show_number(low[worst])} "
        f"and the second with only {show_number(high[worst])}."
    )
    return Verdict(False, reason, witness=entry, exact=exact, details={"first": low[worst], "second": high[worst]})


def _margins(lifetimes: Any, types: list[str]) -> list[Margin]:
    if not isinstance(lifetimes, Mapping):
        return [Margin(lifetimes)] * len(types)
    given = {str(name): dist for name, dist in lifetimes.items()}
    if set(given) != set(types):
        raise InputError(f"lifetimes must give a law for each of the types {show_set(types)}, not {show_set(given)}.")
    return [Margin(given[name], f"The lifetime distribution of type {name!r}") for name in types]


def _is_multistate(table: xr.DataArray) -> bool:
    """Levels count from 1, which tells them from a type that happens to be called "level"."""
    return "level" in table.dims and int(table["level"][0]) == 1


def _checked(table: object) -> xr.DataArray:
    if not isinstance(table, xr.DataArray) or not table.ndim or not table.size:
        raise InputError(f"Expected a survival signature from ms.survival_signature, not {type(table).__name__}.")
    for dim in table.dims:
        first = int(dim == "level" and _is_multistate(table))
        if table[dim].values.tolist() != list(range(first, first + table.sizes[dim])):
            raise InputError(f"A survival signature counts working components from 0 up, and {dim!r} does not.")
    if not ((table.values >= 0) & (table.values <= 1)).all():
        raise InputError("The entries of a survival signature lie between 0 and 1.")
    if table.name in ("tail_signature", "joint_tail_signature"):
        raise InputError(
            "A tail signature counts failures. Use ms.survival_signature, which counts working components."
        )
    return table


def _enlarged(table: Any, shape: list[int]) -> Any:
    """Add irrelevant components. Of m components with l working, the new one is among those with chance l / m."""
    for axis, size in enumerate(shape):
        table = np.moveaxis(table, axis, -1)
        for m in range(table.shape[-1], size):
            share = np.array([Fraction(working, m) for working in range(m + 1)], dtype=table.dtype)
            padded = np.concatenate([table[..., :1], table, table[..., -1:]], axis=-1)
            table = share * padded[..., :-1] + (1 - share) * padded[..., 1:]
        table = np.moveaxis(table, -1, axis)
    return table


def _described(entry: dict[Hashable, int], multistate: bool) -> str:
    counts = {name: count for name, count in entry.items() if not (multistate and name == "level")}
    named = ", ".join(f"{count} of type {name}" for name, count in counts.items())
    if list(counts) == ["working"]:
        named = f"{counts['working']} component{'s' * (counts['working'] != 1)}"
    return f"At level {entry['level']}, with {named} working" if multistate else f"With {named} working"
