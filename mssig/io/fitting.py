"""From test data, in memory or in a table, to a fitted law."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike
from scipy import stats

from mssig.errors import InputError, suggestion
from mssig.io.files import FilePath, as_path, keyword
from mssig.io.model.margin_tables import family_named
from mssig.io.spreadsheets.lifetimes import read_observed
from mssig.io.spreadsheets.options import TableOptions
from mssig.labels import ByComponent, Components, Label, as_components, by_component, check_known, keyed
from mssig.lifetimes.laws.independent import Independent
from mssig.lifetimes.likelihood import fitted, parameter_names
from mssig.progress import Progress
from mssig.rationals import Number, as_number

__all__ = ["fit_lifetimes"]

_FLAGS = re.compile(r"(.*_)?(censored|censoring|status|event|failed)")


def fit_lifetimes(
    data: Mapping[Any, ArrayLike | stats.CensoredData] | pd.DataFrame | xr.DataArray | FilePath,
    distribution: str | stats.rv_continuous | ByComponent[str | stats.rv_continuous],
    *,
    fixed: Mapping[str, Number | None] | None = None,
    components: Components | None = None,
    censored: str | int | None = None,
    columns: Sequence[str | int] | None = None,
    layout: Literal["wide", "long"] | None = None,
    header: bool | int | None = None,
    index: bool | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> Independent:
    r"""Independent lifetimes, each fitted to its component's test times by maximum likelihood.

    With failures at :math:`t_i`, and units that still worked at :math:`c_j`, the parameters maximise

    .. math:: \prod_i f(t_i) \prod_j \bar F(c_j).

    Parameters
    ----------
    data : mapping, DataFrame, DataArray or path
        For each component its failure times, or a ``scipy.stats.CensoredData``. A DataFrame has a column of failure
        times for each component, and a DataArray the dimension ``component``; NaN pads the shorter ones. A CSV, TSV
        or xlsx table is wide or long, and may mark censored times by flags, or as ``120+``.
    distribution : scipy.stats family or str, or one for each component
        Such as ``stats.weibull_min`` or ``"weibull"``.
    fixed : mapping, optional
        Parameters that are held at a value, in each family that has them. Lifetimes start at ``loc = 0``, unless this
        gives another value, or None to fit it. A family on the whole line, such as ``norm``, has its ``loc`` fitted.
    components : int or iterable of labels, optional
        Those to fit, if not all.
    censored : str or int, optional
        The flag that marks a censored time in a table, where its headings do not say.
    columns, layout, header, index, delimiter, decimal, encoding, sheet : optional
        How a table is read, as in `read_lifetimes`.

    Returns
    -------
    Independent
        Its ``dists`` are the fitted distributions.

    Raises
    ------
    InputError
        Naming a component that has no failure, too few distinct times, or a likelihood without a single maximum.

    Notes
    -----
    The fit does not depend on the unit of time. Results under the law treat it as known: their stated errors leave
    out the uncertainty of the fit. Each component takes some hundred evaluations of its likelihood.

    Examples
    --------
    >>> from scipy import stats
    >>> pump = stats.CensoredData(uncensored=[200, 700], right=[1000, 1000])
    >>> law = ms.fit_lifetimes({"pump": pump, "valve": [300, 500]}, "expon")
    >>> [round(dist.mean().item()) for dist in law.dists.values()]
    [1450, 400]
    """
    options = TableOptions(columns, layout, header, index, delimiter, decimal, encoding, sheet)
    samples: dict[Label, Any]
    if isinstance(data, str | os.PathLike):
        observed = read_observed(as_path(data), options, components, censored)
        samples = {label: _right_censored(*times) for label, times in observed.items()}
    elif options.given() or censored is not None:
        raise InputError(
            f"{next(iter(options.given()), 'censored')}= is for a table in a file, and the data are not one."
        )
    else:
        samples = _in_memory(data, components)
    families = _families(distribution, tuple(samples))
    held = _held(fixed, families)
    dists = {}
    with Progress("Fitting the lifetimes", len(samples)) as progress:
        for (label, sample), family in zip(samples.items(), families, strict=True):
            of_family = {name: value for name, value in held.items() if name in parameter_names(family)}
            try:
                dists[label] = fitted(family, _as_censored(sample), of_family)
            except InputError as error:
                raise InputError(f"Component {label!r} cannot be fitted: {error}") from None
            progress.advance()
    return Independent(dists)


def _in_memory(data: object, components: Components | None) -> dict[Label, Any]:
    if isinstance(data, xr.DataArray):
        if data.ndim != 2 or "component" not in data.dims:
            raise InputError(f"The data must have the dimension 'component' and one other, not {data.dims}.")
        if "component" not in data.coords:
            data = data.assign_coords(component=np.arange(1, data.sizes["component"] + 1))
        data = data.transpose(..., "component").to_pandas()
    if not isinstance(data, Mapping | pd.DataFrame):
        raise InputError(
            "The data must be a mapping from each component to its times, a DataFrame, a DataArray or the path of a "
            f"table, not a {type(data).__name__}."
        )
    given = keyed(data, "The data")
    wanted = tuple(given) if components is None else as_components(components)
    check_known(wanted, given, "components")
    if isinstance(data, Mapping):
        return {label: given[label] for label in wanted}
    if components is None and (flags := [label for label in given if _FLAGS.fullmatch(keyword(str(label)))]):
        raise InputError(
            f"The column {flags[0]!r} seems to hold censoring flags, and each column of a DataFrame is read as a "
            "component's failure times. Give a scipy.stats.CensoredData for each component, or the path of the table. "
            "If it is a component, name them all with components=."
        )
    return {label: given[label].dropna() for label in wanted}


def _as_censored(sample: Any) -> stats.CensoredData:
    if isinstance(sample, stats.CensoredData):
        return sample
    try:
        kind = np.asarray(sample).dtype.kind
        times = np.asarray(sample, dtype=float) if kind in "iufO" else None
    except (TypeError, ValueError):
        times = None
    if times is None or times.ndim != 1 or np.ma.is_masked(sample):
        raise InputError("its times must be a list of numbers, or a scipy.stats.CensoredData.")
    if not np.isfinite(times).all():
        raise InputError("a time is missing or infinite. For a unit that has not failed, use scipy.stats.CensoredData.")
    return stats.CensoredData(times)


def _right_censored(times: Any, is_censored: Any) -> stats.CensoredData:
    """A unit that was withdrawn at time 0 says nothing."""
    return stats.CensoredData(times[~is_censored], right=times[is_censored & (times > 0)])


def _families(distribution: Any, labels: tuple[Label, ...]) -> list[Any]:
    if isinstance(distribution, Mapping | list | tuple):
        return [_family(given) for given in by_component(distribution, labels, "distribution")]
    return [_family(distribution)] * len(labels)


def _family(given: object) -> Any:
    if isinstance(given, str):
        return family_named(given)
    if not isinstance(given, stats.rv_continuous):
        raise InputError(
            "The distribution to fit must be a continuous scipy.stats family without its parameters, such as "
            f"stats.weibull_min, or its name, not a {type(given).__name__}. To hold a parameter, use fixed=."
        )
    return given


def _held(fixed: object, families: list[Any]) -> dict[str, float | None]:
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping):
        raise InputError(f"fixed must be a mapping from parameters to values, such as {{'c': 2}}, not {fixed!r}.")
    known = list(dict.fromkeys(name for family in families for name in parameter_names(family)))
    for name in fixed:
        if name not in known:
            raise InputError(
                f"fixed names the unknown parameter {name!r}.{suggestion(name, known)} "
                f"The parameters are {', '.join(known)}."
            )
    return {name: None if x is None else float(as_number(x, f"The fixed {name}")) for name, x in fixed.items()}
