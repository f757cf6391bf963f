"""The joint reliability of systems that share components, and its decomposition by the structure signature."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import xarray as xr

from mssig import limits
from mssig.accuracy import EPSILON, Measured, shares, standard_error_of_mean
from mssig.analysis.lifetime.by_state import level_diagrams, state_process_for
from mssig.analysis.lifetime.joint_tables import JointTable
from mssig.analysis.lifetime.joint_times import JointTimes, TimeGrid
from mssig.analysis.lifetime.type_laws import LifetimesByType
from mssig.diagrams.diagram import Array, Diagram
from mssig.errors import InputError
from mssig.lifetimes.in_time.process import Process
from mssig.lifetimes.law import Law, diagrams_on
from mssig.lifetimes.laws.given import Lifetimes, as_law
from mssig.lifetimes.working_sets import rows_of, system_lifetimes
from mssig.signatures.arrays import failure_dims
from mssig.signatures.conversion import SignatureArray, tail_sums
from mssig.signatures.joint import joint_signature
from mssig.signatures.printed import is_printed
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.system import System

__all__ = ["decompose_reliability", "joint_reliability"]

# An allowance for rounding in the law of the failure counts, in its cumulative sums and in the mixture. Each is a
# sum of probabilities that takes a few roundings for each component.
_ROUNDINGS_PER_COMPONENT = 20
# Four tables of floats are alive at once: the counts, their cumulative sums, a transposed copy and the result.
_BYTES_PER_ENTRY = 32


def joint_reliability(
    *systems: System | MultistateSystem | SignatureArray | str, times: JointTimes, lifetimes: LifetimesByType
) -> xr.DataArray:
    r"""The probability that every system still works at its own time.

    .. math:: \bar F(t_1, \dots, t_m) = \Pr(T_1 > t_1, \dots, T_m > t_m)

    Parameters
    ----------
    *systems
        Systems that may share components. A multistate system stands for its levels. Or one table in their
        place: their joint signature, or the `joint_survival_signature` of two.
    times
        For each system, a time or a sequence of times, in any order.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components. A joint signature needs an
        exchangeable law, and a joint survival signature also takes a mapping from each type to its distribution.

    Returns
    -------
    xarray.DataArray
        On the grid of the times, over ``t1``, ``t2``, ... A single time leaves no dimension.

    Notes
    -----
    For independent components, each point of the grid costs one sweep of the product of the systems' diagrams.
    There is one such product for each order in which the times lie. From a table, each point costs one pass over it.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate systems
    made up of two-state components. Equation (8).

    Examples
    --------
    >>> from scipy import stats
    >>> pair = ms.parallel(2), ms.series(2)
    >>> ms.joint_reliability(*pair, times=(0.5, [0.25, 0.75]), lifetimes=stats.uniform()).values.round(9).tolist()
    [0.5, 0.0625]
    """
    if any(map(is_printed, systems)):
        if len(systems) > 1:
            raise InputError(
                "The signatures of single systems do not say which components they share. Give their joint signature "
                "as the only argument, or give the systems."
            )
        table = JointTable(systems[0])
        grid = TimeGrid(times, table.m)
        return _on_grid(table.all_work(lifetimes, grid), grid, "joint_reliability")
    if chains := state_process_for(systems, lifetimes):
        diagrams = level_diagrams(systems)
        grid = TimeGrid(times, len(diagrams))
        return _on_grid(_systems_outlive(chains, diagrams, grid), grid, "joint_reliability")
    levels = binary_systems(systems)
    law = as_law(lifetimes, levels[0].components)
    process = law.process()
    grid = TimeGrid(times, len(levels))
    direct = _systems_outlive(process, diagrams_on(law, levels), grid)
    return _on_grid(direct, grid, "joint_reliability")


def decompose_reliability(*systems: System | MultistateSystem, times: JointTimes, lifetimes: Lifetimes) -> xr.Dataset:
    r"""The joint reliability beside its decomposition into structure and law, for any number of systems.

    For two systems these are the two sides of

    .. math:: \Pr(T_1 > t_1, T_2 > t_2) = \sum_{k=1}^n \sum_{l=1}^n s_{k,l} \Pr(T_{k:n} > t_1, T_{l:n} > t_2),

    where :math:`s` is the joint structure signature and :math:`T_{k:n}` is the time of the k-th component failure.
    They are equal where `states_exchangeable` holds.

    Parameters
    ----------
    *systems
        Systems that may share components. A multistate system stands for its levels.
    times
        For each system, a time or a sequence of times, in any order.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components.

    Returns
    -------
    xarray.Dataset
        On the grid of the times, as in `joint_reliability`:

        - ``direct``: the left side, from the structures;
        - ``signature``: the joint structure signature, in fractions, whatever the law;
        - ``order_statistics``: the probability that failure number :math:`k_j` comes after :math:`t_j`, for every j;
        - ``mixture``: the right side, the sum over ``k1``, ``k2``, ... of the product of the last two;
        - ``residual``: ``direct - mixture``.

    Raises
    ------
    TooLargeError
        If the law of the order statistics does not fit.

    Notes
    -----
    It costs `joint_reliability`, `joint_signature`, and a table of :math:`n^m` numbers at each point of the grid.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate systems
    made up of two-state components. Equation (6); (4) for one system, and (12) for the levels of a multistate one.

    Examples
    --------
    >>> pair = ms.System.from_expression("1 & 2 | 3"), ms.System.from_expression("1 | 2 & 3")
    >>> for rates in [1, 1, 1], [1, 2, 3]:
    ...     parts = ms.decompose_reliability(*pair, times=(0.5, 1), lifetimes=ms.Exponential(rates))
    ...     print(abs(parts.residual.item()) < 1e-12)
    True
    False
    """
    levels = binary_systems(systems)
    m = len(levels)
    law = as_law(lifetimes, levels[0].components)
    process = law.process()
    grid = TimeGrid(times, m)
    _check_size(law.n, m, grid.size)

    # Equation (6) of Marichal et al.:
    #     Pr(T_1 > t_1, ..., T_m > t_m) = sum_k s[k] Pr(T_{k_1:n} > t_1, ..., T_{k_m:n} > t_m).
    # Axes: direct and mixture (case), signature (k1, ..., km), order_statistics (case, k1, ..., km).
    diagrams = diagrams_on(law, levels)
    direct = _systems_outlive(process, diagrams, grid)
    signature = joint_signature(*_on_all_components(levels, law))
    order_statistics = _order_statistics_outlive(process, grid)
    masses = signature.values.astype(float)
    mixture = np.tensordot(order_statistics, masses, axes=m)
    tables = order_statistics.reshape(*grid.shape, *signature.shape)

    if process.rows is None:
        # Both sides come from one process, so each is taken to be as far off as `direct`, and the parts of the right
        # side no further than the difference.
        residual = direct.with_values(direct.values - mixture, terms=2)
        residual = residual.widened(_ROUNDINGS_PER_COMPONENT * law.n * EPSILON)
        of_mixture = residual.with_values(mixture)
        of_tables = residual.with_values(tables)
    else:
        lives = np.stack([system_lifetimes(d, process.rows, rows_of(law.components, d)) for d in diagrams])
        mixture_error, residual_error = _standard_errors(process.rows, lives, tail_sums(masses), grid)
        residual = replace(direct, values=direct.values - mixture, error=residual_error)
        of_mixture = replace(direct, values=mixture, error=mixture_error)
        of_tables = shares(tables, len(process.rows))

    variables = {
        "direct": _on_grid(direct, grid, "direct"),
        "mixture": _on_grid(of_mixture, grid, "mixture"),
        "residual": _on_grid(residual, grid, "residual"),
        "signature": signature,
        "order_statistics": ((*grid.dims, *failure_dims(m)), tables, of_tables.attrs),
    }
    least_certain = max(residual, direct, of_mixture, of_tables, key=lambda part: part.largest_error)
    return xr.Dataset(variables, attrs=least_certain.attrs)


def _systems_outlive(process: Process, diagrams: Sequence[Diagram], grid: TimeGrid) -> Measured:
    """``Pr(T_1 > t_1, ..., T_m > t_m)`` for each case: the left side of equation (6)."""
    values = np.empty(grid.size)
    errors = np.empty(grid.size)
    for order, cases in grid.by_order():  # a process takes its instants in ascending order
        part = process.all_work([diagrams[j] for j in order], grid.times[order][:, cases])
        values[cases] = part.values
        errors[cases] = part.error
    return replace(part, values=values, error=errors)


def _order_statistics_outlive(process: Process, grid: TimeGrid) -> Array:
    """``Pr(T_{k_1:n} > t_1, ..., T_{k_m:n} > t_m)`` over (case, k1, ..., km), each k from 1 to n."""
    m = len(grid.times)
    # Cases whose times differ only in their order share one table.
    instants, table_of_case = np.unique(np.sort(grid.times, axis=0), axis=1, return_inverse=True)

    # With N(t) the number of failures by t, T_{k:n} > t exactly when N(t) <= k - 1. So the table is the joint
    # distribution function of the counts, at 0..n-1. Axes: table, N at the earliest instant, ..., N at the latest.
    at_most = process.failure_counts(instants)
    for axis in range(1, m + 1):
        at_most = np.delete(at_most, -1, axis).cumsum(axis)

    # Give each system the axis of its instant.
    tables = np.empty((grid.size, *at_most.shape[1:]))
    for order, cases in grid.by_order():
        axis_of_system = 1 + np.argsort(order)
        tables[cases] = at_most[table_of_case.ravel()[cases]].transpose(0, *axis_of_system)
    return np.clip(tables, 0, 1, out=tables)


def _standard_errors(rows: Array, lives: Array, tail: Array, grid: TimeGrid) -> tuple[Array, Array]:
    """Those of the mixture and of the residual, for each case, when both are means over the rows of a sample.

    A row gives the left side 1 if each system's life, in `lives`, passes its time. It gives the right side the joint
    tail signature at the numbers of its components that have failed by those times.
    """
    failed_by = {t: (rows <= t).sum(axis=1, dtype=np.int32) for t in np.unique(grid.times)}
    variances = np.empty((2, grid.size))
    for case, instants in enumerate(grid.times.T):
        left = (lives > instants[:, None]).all(axis=0)
        right = tail[tuple(failed_by[t] for t in instants)]
        variances[:, case] = right.var(), (left - right).var()
    of_mixture, of_residual = standard_error_of_mean(variances, len(rows))
    return of_mixture, of_residual


def _on_all_components(levels: list[System], law: Law) -> list[System]:
    """The failures of components that only the law has count in k, so the signature must have them too."""
    if levels[0].n == law.n:
        return levels
    return [level.with_components(law.components) for level in levels]


def _on_grid(by_case: Measured, grid: TimeGrid, name: str) -> xr.DataArray:
    return xr.DataArray(by_case.values.reshape(grid.shape), grid.coords, grid.dims, name, by_case.attrs)


def _check_size(n: int, m: int, cases: int) -> None:
    what = "The law of the order statistics"
    limits.check("tensor_entries", n**m * cases, what + " has {} entries", "use fewer times")
    limits.check_memory(_BYTES_PER_ENTRY * (n + 1) ** m * cases, what, "use fewer times")
