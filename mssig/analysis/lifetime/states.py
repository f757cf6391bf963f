"""The state of a multistate system over time. A binary system has the states 0 and 1."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import xarray as xr

from mssig.accuracy import EPSILON, Measured, stacked, standard_error_of_mean, standard_errors
from mssig.analysis.lifetime.by_state import ChainsInTime
from mssig.analysis.lifetime.designs import DesignInTime, SystemInTime, in_time
from mssig.analysis.lifetime.times import Times, as_times, time_axes
from mssig.analysis.lifetime.type_laws import LifetimesByType
from mssig.analysis.reliability.of_states import state_coordinates
from mssig.diagrams.diagram import Array
from mssig.errors import InputError, TooLargeError
from mssig.signatures.printed import AnyDesign

__all__ = ["expected_state", "mean_time_in_state", "state_probabilities"]

# A difference with a larger relative error has lost enough digits to be worth a sweep of its own.
_LOST_DIGITS = 1e-10


def state_probabilities(system: AnyDesign, t: Times, lifetimes: LifetimesByType) -> xr.DataArray:
    r"""The probability that the system is in each state at time t.

    .. math:: \Pr(\phi(X(t)) = j) = \bar F^{\ge j}(t) - \bar F^{\ge j + 1}(t), \qquad j = 0, \dots, m,

    where :math:`\bar F^{\ge 0} = 1` and :math:`\bar F^{\ge m + 1} = 0`.

    Parameters
    ----------
    system
        A multistate system. A binary one, with or without unreliable links, has the states 0 and 1.
        A signature or a survival signature may stand for it.
    t
        A time or an array of times, none negative. A DataArray keeps its dimensions.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components. A signature needs an exchangeable
        law, and a survival signature also takes a mapping from each type to its distribution.

    Returns
    -------
    xarray.DataArray
        Over ``state`` and ``t``.

    Notes
    -----
    One sweep gives all the states under `Degradation`, and for independent components of a system whose states are
    all the performances that occur. Otherwise it costs two sweeps for each level. A difference is then taken between
    the survival or the failure probabilities, whichever are smaller, and a state that is rare beside both its
    neighbours gets a sweep of its own. So a small probability keeps its digits, as far as ``attrs["relative_error"]``
    says.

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
    design = in_time(system, lifetimes)
    in_state = _in_each_state(design, times.ravel())
    in_state = in_state.reshaped((-1, *times.shape)).stating_relative_error()

    dims, coords = time_axes(t, times)
    coords = {"state": np.arange(len(in_state.values)), **coords}
    if isinstance(design, ChainsInTime):
        coords |= state_coordinates(design.structure, exact=False)
    return xr.DataArray(in_state.values, coords, ["state", *dims], "state_probabilities", in_state.attrs)


def expected_state(system: AnyDesign, t: Times, lifetimes: LifetimesByType) -> xr.DataArray:
    r"""The mean of the system's state at time t.

    .. math:: E\,\phi(X(t)) = \sum_{j=1}^m \bar F^{\ge j}(t)

    Parameters
    ----------
    system
        A multistate system. A binary one, with or without unreliable links, has the states 0 and 1.
        A signature or a survival signature may stand for it.
    t
        A time or an array of times, none negative. A DataArray keeps its dimensions.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components. A signature needs an exchangeable
        law, and a survival signature also takes a mapping from each type to its distribution.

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
    design = in_time(system, lifetimes)
    survival = design.availability(times) if isinstance(design, ChainsInTime) else design.survival(times)

    # The state is the sum of its levels (equation 11 of Marichal et al.), so its mean is the sum of theirs.
    total = np.asarray(survival.values.sum(axis=0))
    error = survival.error.sum(axis=0) + (len(survival.values) - 1) * EPSILON * total
    if survival.samples:
        # The levels are nested, so E(state^2) = sum_j (2 j - 1) Pr(state >= j).
        odd_numbers = 2 * np.arange(len(survival.values)) + 1
        variance = np.tensordot(odd_numbers, survival.values, axes=1) - total**2
        error = np.minimum(error, standard_error_of_mean(variance, survival.samples))
    mean = replace(survival, values=total, error=error).stating_relative_error()

    dims, coords = time_axes(t, times)
    return xr.DataArray(mean.values, coords, dims, "expected_state", mean.attrs)


def mean_time_in_state(system: AnyDesign, lifetimes: LifetimesByType) -> xr.DataArray:
    r"""The expected time that the system spends in each state above 0, where it stays for ever.

    .. math:: E(T^{\ge j}) - E(T^{\ge j + 1}), \qquad j = 1, \dots, m, \qquad T^{\ge m + 1} = 0

    Parameters
    ----------
    system
        A multistate system. A binary one, with or without unreliable links, has only the state 1 above 0.
        A signature or a survival signature may stand for it.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components. A signature needs an exchangeable
        law, and a survival signature also takes a mapping from each type to its distribution.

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
    design = in_time(system, lifetimes)
    means = design.mean()
    of_next_level = np.append(means.values[1:], 0)
    if np.isinf(of_next_level).any():
        raise InputError(
            "Levels 1 and 2 both have an infinite mean lifetime, so their difference, the mean time in state 1, is "
            "not determined. Use ms.state_probabilities."
        )
    differences = np.maximum(means.values - of_next_level, 0)  # rounding can leave one just below 0
    error = means.error + np.append(means.error[1:], 0)
    lives = design.observed_lifetimes()
    if lives is not None:  # the lifetimes of two levels in one row are far from independent
        stays = -np.diff(lives, axis=0, append=0)
        error = stays.std(axis=1) / np.sqrt(max(stays.shape[1] - 1, 1))
    in_state = replace(means, values=differences, error=error).stating_relative_error()
    coords = {"state": np.arange(1, len(differences) + 1)}
    return xr.DataArray(in_state.values, coords, ["state"], "mean_time_in_state", in_state.attrs)


def _in_each_state(design: DesignInTime, times: Array) -> Measured:
    """The probabilities over (state, time), each by the route that leaves it the least error."""
    if isinstance(design, ChainsInTime | SystemInTime) and (at_once := design.in_each_state(times)) is not None:
        return at_once
    survival = design.survival(times)
    failure = design.failure(times)
    m = len(survival.values)

    # Pr(state = j) = Pr(state >= j) - Pr(state >= j + 1) = Pr(state < j + 1) - Pr(state < j).
    # State 0 is the failure of level 1, and state m the survival of level m.
    from_survival = _gaps(survival)
    from_failure = _gaps(failure)
    is_smaller = survival.values[:-1] < failure.values[1:]
    middle = np.where(is_smaller, from_survival.values, from_failure.values)
    middle_error = np.where(is_smaller, from_survival.error, from_failure.error)
    values = np.concatenate([failure.values[:1], middle, survival.values[-1:]])
    error = np.concatenate([failure.error[:1], middle_error, survival.error[-1:]])

    found = replace(stacked([survival, failure]), values=values, error=error)
    if found.samples:  # a difference of nested shares is a share
        return replace(found, error=np.minimum(error, standard_errors(values, found.samples)))
    for state in range(1, m):
        doubtful = np.flatnonzero(error[state] > _LOST_DIGITS * values[state])
        summed = None
        if len(doubtful):
            with suppress(TooLargeError):  # the difference then stands, with its error
                summed = design.in_state(state, times[doubtful])
        if summed is not None and not summed.samples:
            better = summed.error < error[state, doubtful]
            values[state, doubtful] = np.where(better, summed.values, values[state, doubtful])
            error[state, doubtful] = np.minimum(summed.error, error[state, doubtful])
    return found


def _gaps(by_level: Measured) -> Measured:
    """The distance between the probabilities of each level and the next."""
    return replace(
        by_level, values=abs(np.diff(by_level.values, axis=0)), error=by_level.error[:-1] + by_level.error[1:]
    )
