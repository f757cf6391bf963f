"""From test data, in memory or in a table, to a fitted law."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import ArrayLike
from scipy import stats

from mssig.errors import InputError, suggestion
from mssig.io.files import FilePath, as_path
from mssig.io.model.margin_tables import family_named
from mssig.io.spreadsheets.cells import Row, Sheet
from mssig.io.spreadsheets.lifetimes import read_observed
from mssig.io.spreadsheets.options import TableOptions
from mssig.labels import ByComponent, Components, Label, as_components, by_component, check_known, keyed
from mssig.lifetimes.laws.independent import Independent
from mssig.lifetimes.likelihood import fitted, parameter_names
from mssig.progress import Progress
from mssig.rationals import Number, as_number

__all__ = ["fit_lifetimes"]

_FOR_FRAMES = ("censored", "columns", "layout", "index")  # the options that a DataFrame takes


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
        For each component its failure times, or a ``scipy.stats.CensoredData``. A DataArray has the dimension
        ``component``, and NaN pads the shorter ones. A DataFrame, or a CSV, TSV or xlsx table, is wide or long, and
        may mark censored times by flags, or as ``120+``.
    distribution : scipy.stats family or str, or one for each component
        Such as ``stats.weibull_min`` or ``"weibull"``.
    fixed : mapping, optional
        Parameters that are held at a value, in each family that has them. ``shape`` stands for a family's only shape
        parameter. Lifetimes start at ``loc = 0``, unless this gives another value, or None to fit it. A family on the
        whole line, such as ``norm``, has its ``loc`` fitted.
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
    is_file = isinstance(data, str | os.PathLike)
    is_table = is_file or isinstance(data, pd.DataFrame)
    given = [*options.given(), *([] if censored is None else ["censored"])]
    if unused := [name for name in given if not (is_file or (is_table and name in _FOR_FRAMES))]:
        raise InputError(f"{unused[0]}= is for a table in a file, and the data are not one.")
    if is_table:
        source = _sheet_of(data, options) if isinstance(data, pd.DataFrame) else as_path(data)
        observed = read_observed(source, options, components, censored)
        samples = {label: _right_censored(*times) for label, times in observed.items()}
    else:
        samples = _by_component(data, components)
    families = _families(distribution, tuple(samples))
    held = _held(fixed, families)
    dists = {}
    with Progress("Fitting the lifetimes", len(samples)) as progress:
        for (label, sample), family in zip(samples.items(), families, strict=True):
            of_family = {own: held[name] for name, own in _spellings(family).items() if name in held}
            try:
                dists[label] = fitted(family, _as_censored(sample), of_family)
            except InputError as error:
                raise InputError(f"Component {label!r} cannot be fitted: {error}") from None
            progress.advance()
    return Independent(dists)


def _sheet_of(frame: pd.DataFrame, options: TableOptions) -> Sheet:
    """The cells as its file would hold them. The headings are row 0, and an index counts only if it has a name."""
    if any(frame.index.names) and not set(frame.index.names) & set(frame.columns):
        frame = frame.reset_index()
    if frame.empty:
        raise InputError("The DataFrame has no times.")
    records = [frame.columns, *frame.itertuples(index=False)]
    rows = [Row(line, list(map(_cell, record))) for line, record in enumerate(records)]
    for row in rows:
        while row.cells and not row.cells[-1]:
            row.cells.pop()
    options.header = True
    options.index = options.index or False
    return Sheet(Path("The DataFrame"), [row for row in rows if row.cells], "", 0, {}, ".")


def _cell(value: object) -> str:
    if isinstance(value, float | np.floating) and not np.isnan(value):
        return repr(float(value)).removesuffix(".0")
    return "" if pd.isna(value) is True else str(value).strip()


def _by_component(data: object, components: Components | None) -> dict[Label, Any]:
    if isinstance(data, xr.DataArray):
        if data.ndim != 2 or "component" not in data.dims:
            raise InputError(f"The data must have the dimension 'component' and one other, not {data.dims}.")
        if "component" not in data.coords:
            data = data.assign_coords(component=np.arange(1, data.sizes["component"] + 1))
        data = {label: times.dropna() for label, times in data.transpose(..., "component").to_pandas().items()}
    if not isinstance(data, Mapping):
        raise InputError(
            "The data must be a mapping from each component to its times, a DataFrame, a DataArray or the path of a "
            f"table, not a {type(data).__name__}."
        )
    given = keyed(data, "The data")
    wanted = tuple(given) if components is None else as_components(components)
    check_known(wanted, given, "components")
    return {label: given[label] for label in wanted}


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


def _spellings(family: Any) -> dict[str, str]:
    """scipy's name for each parameter, by the names that the user may give it."""
    *shapes, _, _ = names = parameter_names(family)
    return ({"shape": shapes[0]} if len(shapes) == 1 else {}) | {name: name for name in names}


def _held(fixed: object, families: list[Any]) -> dict[str, float | None]:
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping):
        raise InputError(f"fixed must be a mapping from parameters to values, such as {{'c': 2}}, not {fixed!r}.")
    known = list(dict.fromkeys(name for family in families for name in _spellings(family)))
    for name in fixed:
        if name not in known:
            raise InputError(
                f"fixed names the unknown parameter {name!r}.{suggestion(name, known)} "
                f"The parameters are {', '.join(known)}."
            )
    return {name: None if x is None else float(as_number(x, f"The fixed {name}")) for name, x in fixed.items()}
