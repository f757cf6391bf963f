"""The survival function and the hazard rate of a system."""

import xarray as xr

from mssig.analysis.levels import over_levels
from mssig.analysis.lifetime.designs import in_time
from mssig.analysis.lifetime.times import Times, as_times, time_axes
from mssig.analysis.lifetime.type_laws import LifetimesByType
from mssig.signatures.printed import AnyDesign

__all__ = ["hazard_rate", "survival_function"]


def survival_function(system: AnyDesign, t: Times, lifetimes: LifetimesByType) -> xr.DataArray:
    r"""The probability that the system still works at time t.

    With :math:`X(t)` the set of components that work at :math:`t`, level :math:`j` has

    .. math:: \bar F^{\ge j}(t) = \Pr(T^{\ge j} > t) = \Pr(\phi(X(t)) \ge j).

    Parameters
    ----------
    system
        A binary or multistate system. One with unreliable links may be down from the start.
        A signature or a survival signature may stand for it.
    t
        A time or an array of times, none negative. A DataArray keeps its dimensions.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components. A signature needs an exchangeable
        law, and a survival signature also takes a mapping from each type to its distribution.

    Returns
    -------
    xarray.DataArray
        Over ``t``, after ``level`` for a multistate system. Its ``attrs`` state the method and the error.

    Raises
    ------
    InputError
        If the law has no times, or leaves out a component, or is not exchangeable where a signature needs that.

    Notes
    -----
    For independent components each time costs one sweep of the decision diagram, and under a copula with a common
    factor one for each node of that factor. Load sharing follows a Markov chain on up to :math:`2^n` working sets.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate systems
    made up of two-state components. Equation (7).

    Examples
    --------
    >>> from scipy import stats
    >>> ms.survival_function(ms.bridge(), [0, 0.1, 0.5], stats.uniform()).values.round(5).tolist()
    [1.0, 0.97848, 0.5]
    """
    times = as_times(t)
    design = in_time(system, lifetimes)
    survival = design.survival(times).stating_relative_error()
    return over_levels(design, survival, *time_axes(t, times), "survival_function")


def hazard_rate(system: AnyDesign, t: Times, lifetimes: LifetimesByType) -> xr.DataArray:
    r"""The rate at which the system fails at time t, given that it still works.

    .. math:: r(t) = \frac{f(t)}{\bar F(t)} = -\frac{d}{dt} \log \Pr(T > t)

    Parameters
    ----------
    system
        A binary or multistate system, or one with unreliable links. Or a signature or a survival signature.
    t
        A time or an array of times, finite and not negative. A DataArray keeps its dimensions.
    lifetimes
        A law with times, or a bare scipy.stats distribution for i.i.d. components. A signature needs an exchangeable
        law, and a survival signature also takes a mapping from each type to its distribution.

    Returns
    -------
    xarray.DataArray
        Over ``t``, after ``level`` for a multistate system. It is NaN where the system has surely failed.

    Notes
    -----
    The rate holds where the survival function itself underflows, and its cost is of the order of that of
    `survival_function`. An `Empirical` law has no density, so its rate is smoothed over the nearest failures, as
    ``attrs["method"]`` says.

    References
    ----------
    Barlow, R. E. and Proschan, F. (1975). *Statistical Theory of Reliability and Life Testing: Probability Models*.
    Holt, Rinehart and Winston.

    Examples
    --------
    >>> from scipy import stats
    >>> ms.hazard_rate(ms.bridge(), [0, 1000], stats.expon()).values.round(9).tolist()
    [0.0, 2.0]
    """
    times = as_times(t, finite=True)
    design = in_time(system, lifetimes)
    rates = design.hazard(times).stating_relative_error()
    return over_levels(design, rates, *time_axes(t, times), "hazard_rate")
