"""What a survival signature says: the system's reliability over time, and which of two systems is better."""

from collections.abc import Hashable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np
import xarray as xr

from mssig.accuracy import Measured, largest_standard_error
from mssig.analysis.levels import over_levels
from mssig.analysis.lifetime.mixtures import TableInTime
from mssig.analysis.lifetime.times import Times, as_times, time_axes
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import show_set
from mssig.lifetimes.margins import Distribution
from mssig.rationals import show_number
from mssig.signatures.printed import SurvivalTable
from mssig.signatures.survival import survival_signature
from mssig.signatures.types import Types
from mssig.systems.probabilistic import AnySystem
from mssig.verdict import Verdict

__all__ = ["is_dominated", "reliability_by_type"]

# What a table that states no error is taken to be off by: some thousands of roundings.
_UNSTATED_ERROR = 1e-12
# A sampled entry passes this many standard errors about once in a thousand times.
_STANDARD_ERRORS = 3


def reliability_by_type(
    signature: xr.DataArray, t: Times, lifetimes: Distribution | Mapping[Any, Distribution]
) -> xr.DataArray:
    r"""The probability that the system outlives each time t, from its survival signature alone.

    The components are independent, and the :math:`m_k` of type :math:`k` have the distribution :math:`F_k`:

    .. math::

        \Pr(T > t) = \sum_{l_1, \dots, l_r} \Phi(l_1, \dots, l_r)
        \prod_{k=1}^r \binom{m_k}{l_k} \bar F_k(t)^{l_k} F_k(t)^{m_k - l_k}

    Parameters
    ----------
    signature
        A result of `survival_signature`, or the ``estimate`` of one.
    t
        A time or an array of times, none negative. A DataArray keeps its dimensions.
    lifetimes
        A scipy.stats distribution for each type, by name, or one for all.

    Returns
    -------
    xarray.DataArray
        Over ``t``, after ``level`` for a multistate system.

    Notes
    -----
    It is `survival_function` of the table. Each time costs two passes over it. For an estimate with several types,
    the standard error is an upper bound.

    References
    ----------
    Coolen, F. P. A. and Coolen-Maturi, T. (2013). Generalizing the signature to systems with multiple types of
    components. In *Complex Systems and Dependability*, 115-130. Springer. doi:10.1007/978-3-642-30662-4_8

    Examples
    --------
    >>> from scipy import stats
    >>> table = ms.survival_signature(ms.series(3), types={"pump": [1], "valve": [2, 3]})
    >>> laws = {"pump": stats.expon(scale=1), "valve": stats.expon(scale=2)}
    >>> ms.reliability_by_type(table, [0, 1], laws).values.round(4).tolist()
    [1.0, 0.1353]
    """
    design = TableInTime(SurvivalTable.read(signature), lifetimes)
    times = as_times(t)
    survival = design.survival(times).stating_relative_error()
    return over_levels(design, survival, *time_axes(t, times), "survival_function")


def is_dominated(a: xr.DataArray | AnySystem, b: xr.DataArray | AnySystem, *, types: Types | None = None) -> Verdict:
    r"""Whether no entry of a's survival signature is above that of b.

    .. math:: \Phi_a(l_1, \dots, l_r) \le \Phi_b(l_1, \dots, l_r) \quad \text{for all } l_1, \dots, l_r

    If so, b is at least as reliable as a at all times, for any laws of the types. The converse need not hold.
    Where one system has fewer components of a type, it gets irrelevant ones.

    Parameters
    ----------
    a, b
        Survival signatures with the same dimensions, or systems, with or without unreliable links.
    types
        The types of whichever of them is a system.

    Returns
    -------
    Verdict
        Its witness is the entry at which a is furthest above b, as a mapping that ``.sel`` takes.

    Notes
    -----
    Beyond the two survival signatures, it costs one pass over the table for each irrelevant component.

    References
    ----------
    Khanjari Sadegh, M. (2024). A probabilistic model for the structure functions of coherent systems.
    doi:10.22067/smps.2024.45575. Lemma 5.

    Examples
    --------
    >>> ms.is_dominated(ms.bridge(), ms.k_out_of_n(3, 5))
    No: With 2 components working, the first system works with probability 1/5 and the second with only 0.
    """
    tables = [_table_of(a, types), _table_of(b, types)]
    _check_comparable(*tables)
    dims = list(tables[0].dims)
    exact = all(table.measured.exact for table in tables)
    entries = [table.values_over(dims).astype(object if exact else float) for table in tables]
    shape = np.maximum(entries[0].shape, entries[1].shape).tolist()
    first, second = (_enlarged(values, shape) for values in entries)

    excess = first - second
    worst = np.unravel_index(excess.argmax(), excess.shape)
    noise = _sampling_noise(tables)
    if noise > 0 and excess[worst] <= noise:
        reason = (
            f"No entry of the first survival signature is above the second's by more than {noise:.2g}, which the "
            "samples cannot tell from 0."
        )
        return Verdict(True, reason, exact=False)
    tolerance = 0 if exact else sum(_rounding_error(table.measured) for table in tables)
    if excess[worst] <= tolerance:
        reason = (
            "No entry of the first survival signature is above the second's, so the second system is at least as "
            "reliable at all times, whatever the laws of the types."
        )
        return Verdict(True, reason, exact=exact)

    multistate = any(table.levels is not None for table in tables)
    entry = {dim: int(index) for dim, index in zip(dims, worst, strict=True)}
    if multistate:
        entry["level"] += 1  # levels count from 1
    reason = (
        f"{_described(entry, multistate)}, the first system works with probability {show_number(first[worst])} "
        f"and the second with only {show_number(second[worst])}."
    )
    return Verdict(False, reason, witness=entry, exact=exact, details={"first": first[worst], "second": second[worst]})


def _table_of(given: xr.DataArray | AnySystem, types: Types | None) -> SurvivalTable:
    if isinstance(given, xr.DataArray):
        return SurvivalTable.read(given)
    return SurvivalTable.read(survival_signature(given, types=types))


def _check_comparable(first: SurvivalTable, second: SurvivalTable) -> None:
    if set(first.dims) != set(second.dims):
        raise InputError(
            f"The survival signatures have different dimensions: {show_set(first.dims)} and {show_set(second.dims)}."
        )
    levels = {first.levels, second.levels} - {None}
    if len(levels) > 1:
        raise InputError(f"The systems have different numbers of levels: {show_set(levels)}.")


def _sampling_noise(tables: list[SurvivalTable]) -> float:
    """The difference of two entries that sampling can explain. It is 0 if neither table rests on a sample."""
    sizes = [table.measured.samples for table in tables if table.measured.samples]
    return _STANDARD_ERRORS * sum(largest_standard_error(size) for size in sizes)


def _rounding_error(table: Measured) -> float:
    if table.error is None or table.samples:
        return _UNSTATED_ERROR
    return table.largest_error


def _enlarged(table: Array, shape: list[int]) -> Array:
    """The survival signature with irrelevant components added, until it has this shape."""
    for axis, size in enumerate(shape):
        table = np.moveaxis(table, axis, -1)
        for m in range(table.shape[-1], size):
            # Of m components with l working, the added one is among those with probability l / m. So
            #     enlarged(l) = (l / m) table(l - 1) + (1 - l / m) table(l),   l = 0..m.
            added_works = np.array([Fraction(working, m) for working in range(m + 1)], dtype=table.dtype)
            padded = np.concatenate([table[..., :1], table, table[..., -1:]], axis=-1)  # both ends have weight 0
            table = added_works * padded[..., :-1] + (1 - added_works) * padded[..., 1:]
        table = np.moveaxis(table, -1, axis)
    return table


def _described(entry: dict[Hashable, int], multistate: bool) -> str:
    """The entry as the start of a sentence."""
    counts = dict(entry)
    opening = f"At level {counts.pop('level')}, with" if multistate else "With"
    if list(counts) == ["working"]:
        named = "1 component" if counts["working"] == 1 else f"{counts['working']} components"
    else:
        named = ", ".join(f"{count} of type {name}" for name, count in counts.items())
    return f"{opening} {named} working"
