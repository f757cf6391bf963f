"""The state of a multistate system over time. A binary system has the states 0 and 1."""

import numpy as np
import xarray as xr

from mssig.analysis.lifetime.means import mean_by_level
from mssig.analysis.lifetime.survival import survival_by_level
from mssig.analysis.lifetime.times import Times, as_times, time_axes
from mssig.errors import InputError
from mssig.lifetimes.laws.given import Lifetimes
from mssig.systems.probabilistic import AnySystem

__all__ = ["expected_state", "mean_time_in_state", "state_probabilities"]


def state_probabilities(system: AnySystem, t: Times, lifetimes: Lifetimes) -> xr.DataArray:
    r"""The probability that the system is in each state at time t.

    .. math:: \Pr(\phi(X(t)) = j) = \bar F^{\ge j}(t) - \bar F^{\ge j + 1}(t), \qquad j = 0, \dots, m,

    where :math:`\bar F^{\ge 0} = 1` and :math:`\bar F^{\ge m + 1} = 0`.

    Parameters
    ----------
    system
        A multistate system. A binary one, with or without unreliable links, has the states 0 and 1.
    t
        A time or an array of times, none negative. A DataArray keeps its dimensions.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components.

    Returns
    -------
    xarray.DataArray
        Over ``state`` and ``t``.

    Notes
    -----
    It costs one `survival_function` for each level.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate systems
    made up of two-state components. Equation (7).

    Examples
    --------
    >>> from scipy import stats
    >>> counter = ms.MultistateSystem.from_function(len, 2)
    >>> ms.state_probabilities(counter, 0.5, stats.uniform()).values.tolist()
    [0.25, 0.5, 0.25]
    """
    times = as_times(t)
    survival = survival_by_level(system, times, lifetimes)

    # Pr(state = j) = Pr(state >= j) - Pr(state >= j + 1). Axes: state, then those of the times.
    at_least = np.stack([np.ones(times.shape), *survival.values, np.zeros(times.shape)])
    differences = np.maximum(at_least[:-1] - at_least[1:], 0)  # rounding can leave one just below 0
    in_state = survival.with_values(differences, terms=2)

    dims, coords = time_axes(t, times)
    coords = {"state": np.arange(len(differences)), **coords}
    return xr.DataArray(in_state.values, coords, ["state", *dims], "state_probabilities", in_state.attrs)


def expected_state(system: AnySystem, t: Times, lifetimes: Lifetimes) -> xr.DataArray:
    r"""The mean of the system's state at time t.

    .. math:: E\,\phi(X(t)) = \sum_{j=1}^m \bar F^{\ge j}(t)

    Parameters
    ----------
    system
        A multistate system. A binary one, with or without unreliable links, has the states 0 and 1.
    t
        A time or an array of times, none negative. A DataArray keeps its dimensions.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components.

    Returns
    -------
    xarray.DataArray
        Over ``t``.

    Notes
    -----
    It costs one `survival_function` for each level.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate systems
    made up of two-state components. Equations (7) and (11).

    Examples
    --------
    >>> from scipy import stats
    >>> ms.expected_state(ms.MultistateSystem.from_function(len, 2), [0, 0.5], stats.uniform()).values.tolist()
    [2.0, 1.0]
    """
    times = as_times(t)
    survival = survival_by_level(system, times, lifetimes)

    # The state is the sum of its levels (equation 11 of Marichal et al.), so its mean is the sum of theirs.
    total = np.asarray(survival.values.sum(axis=0))
    mean = survival.with_values(total, terms=len(survival.values))

    dims, coords = time_axes(t, times)
    return xr.DataArray(mean.values, coords, dims, "expected_state", mean.attrs)


def mean_time_in_state(system: AnySystem, lifetimes: Lifetimes) -> xr.DataArray:
    r"""The expected time that the system spends in each state above 0, where it stays for ever.

    .. math:: E(T^{\ge j}) - E(T^{\ge j + 1}), \qquad j = 1, \dots, m, \qquad T^{\ge m + 1} = 0

    Parameters
    ----------
    system
        A multistate system. A binary one, with or without unreliable links, has only the state 1 above 0.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components.

    Returns
    -------
    xarray.DataArray
        Over ``state``, from 1 to m.

    Raises
    ------
    InputError
        If two levels have an infinite mean lifetime.

    Notes
    -----
    It costs one `mean_lifetime` for each level.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate systems
    made up of two-state components. Theorem 2.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.mean_time_in_state(ms.MultistateSystem.from_function(len, 2), stats.expon()).values.round(12).tolist()
    [1.0, 0.5]
    """
    means = mean_by_level(system, lifetimes)
    of_next_level = np.append(means.values[1:], 0)
    if np.isinf(of_next_level).any():
        raise InputError(
            "Levels 1 and 2 both have an infinite mean lifetime, so their difference, the mean time in state 1, is "
            "not determined. Use ms.state_probabilities."
        )
    differences = np.maximum(means.values - of_next_level, 0)  # rounding can leave one just below 0
    in_state = means.with_values(differences, terms=2)
    coords = {"state": np.arange(1, len(differences) + 1)}
    return xr.DataArray(in_state.values, coords, ["state"], "mean_time_in_state", in_state.attrs)
