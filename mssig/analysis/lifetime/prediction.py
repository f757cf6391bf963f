"""A system's reliability, predicted from test times of each type of component."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from mssig.accuracy import stacked
from mssig.analysis.levels import over_levels
from mssig.analysis.lifetime.times import Times, as_times, time_axes
from mssig.analysis.reliability.from_table import mean_entry
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import keyed
from mssig.rationals import Number
from mssig.signatures.printed import Printed, SurvivalTable, by_type, is_printed

__all__ = ["predict_reliability"]

# What each prediction adds to the numbers of tested units that outlive t and that do not.
_IMAGINED_UNITS = {"bayes": (1, 1), "lower": (0, 1), "upper": (1, 0)}


def predict_reliability(
    survival_signature: Printed, t: Times, data: Mapping[Any, Iterable[Number]] | pd.DataFrame
) -> xr.Dataset:
    r"""The probability that a new system outlives each time t, from test times of each type and no assumed law.

    If :math:`s_k` of :math:`n_k` tested units of type k outlive t, the number that work among the system's
    :math:`m_k` is beta-binomial, and

    .. math::

        \Pr(T > t) = \sum_{l_1, \dots, l_r} \Phi(l_1, \dots, l_r)
        \prod_{k=1}^r \binom{m_k}{l_k} \frac{B(l_k + \alpha_k, \, m_k - l_k + \beta_k)}{B(\alpha_k, \beta_k)}.

    Parameters
    ----------
    survival_signature
        A result of `survival_signature`, or such a table typed in. A signature has the one type ``working``.
    t
        A time or an array of times, none negative. A DataArray keeps its dimensions.
    data
        For each type, by name, the times at which its tested units failed. None may be censored. A DataFrame has a
        column for each type, and NaN pads the shorter ones.

    Returns
    -------
    xarray.Dataset
        Over ``t``, after ``level`` for a multistate system:

        - ``bayes``: with a uniform prior on each type's reliability at t, so that
          :math:`(\alpha, \beta) = (s + 1, n - s + 1)`;
        - ``lower`` and ``upper``: the bounds of nonparametric predictive inference, with :math:`(s, n - s + 1)` and
          :math:`(s + 1, n - s)`. They are no confidence interval.

        The stated error is that of the arithmetic and of the table.

    Raises
    ------
    InputError
        If a type has no test times, or one of them is negative, missing or censored.

    Notes
    -----
    A unit that fails at t does not outlive it. Each time costs three passes over the table.

    References
    ----------
    Coolen, F. P. A., Coolen-Maturi, T. and Al-nefaiee, A. H. (2014). Nonparametric predictive inference for system
    reliability using the survival signature. *Journal of Risk and Reliability* 228, 437-448.

    Aslett, L. J. M., Coolen, F. P. A. and Wilson, S. P. (2015). Bayesian inference for reliability of systems and
    networks using the survival signature. *Risk Analysis* 35, 1640-1651.

    Examples
    --------
    >>> table = ms.survival_signature(ms.series(2), types={"pump": [1], "valve": [2]})
    >>> found = ms.predict_reliability(table, 2.5, {"pump": [1, 3, 4], "valve": [2, 5, 6]})
    >>> [round(found[name].item(), 6) for name in ("lower", "bayes", "upper")]
    [0.25, 0.36, 0.5625]
    """
    if not is_printed(survival_signature):
        raise InputError(
            f"Expected a survival signature, not {type(survival_signature).__name__}. For a system, give "
            "ms.survival_signature(system, types=...)."
        )
    table = SurvivalTable.of(survival_signature)
    times = as_times(t)
    if isinstance(data, pd.DataFrame):
        data = {name: times.dropna() for name, times in keyed(data, "data").items()}
    if not isinstance(data, Mapping):
        example = {name: [1.2, 3.4] for name in table.sizes}
        raise InputError(f"data must map each type to its test times, as in {example}, not be a {type(data).__name__}.")
    given = by_type(data, table.sizes, "data must give test times")
    tested = {name: _test_times(listed, name) for name, listed in given.items()}

    predictions = {}
    for kind, imagined in _IMAGINED_UNITS.items():
        laws = [_predictive_law(table.sizes[name], lives, times.ravel(), imagined) for name, lives in tested.items()]
        predictions[kind] = mean_entry(table.by_level, laws, table.measured).reshaped((-1, *times.shape))

    dims, coords = time_axes(t, times)
    variables = {kind: over_levels(table, found, dims, coords, kind) for kind, found in predictions.items()}
    return xr.Dataset(variables, attrs=stacked(list(predictions.values())).attrs)


def _test_times(given: object, name: str) -> Array:
    """The failure times of one type's tested units, ascending."""
    if hasattr(given, "num_censored"):
        raise InputError(
            f"The test times of type {name!r} are CensoredData, and this prediction needs every unit's failure time. "
            "Give a plain list, or fit a law to censored times with ms.fit_lifetimes."
        )
    what = f"the test data of type {name!r}"
    lives = as_times(given, what)
    if lives.ndim > 1:
        raise InputError(f"Give {what} as a flat list of times, not with the shape {lives.shape}.")
    return np.sort(lives.ravel())


def _predictive_law(m: int, lives: Array, times: Array, imagined: tuple[int, int]) -> Array:
    """The law of the number that work among m, over (time, number)."""
    failed, place = np.unique(np.searchsorted(lives, times, side="right"), return_inverse=True)
    laws = [_beta_binomial(m, len(lives) - count + imagined[0], count + imagined[1]) for count in failed.tolist()]
    return np.array(laws)[place]


def _beta_binomial(m: int, alpha: int, beta: int) -> list[float]:
    """``C(l + α - 1, l) C(m - l + β - 1, m - l) / C(m + α + β - 1, m)`` for l = 0..m, each rounded once.

    In this form it holds for α = 0, where none works, and for β = 0, where all do.
    """
    ways = [x * y for x, y in zip(_multisets(alpha, m), reversed(_multisets(beta, m)), strict=True)]
    total = sum(ways)
    return [count / total for count in ways]


def _multisets(kinds: int, most: int) -> list[int]:
    """``C(l + kinds - 1, l)`` for l = 0..most."""
    row = [1]
    for size in range(most):
        row.append(row[size] * (kinds + size) // (size + 1))
    return row
