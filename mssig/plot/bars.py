"""Signatures and importance measures as bars."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from mssig.analysis.importance import barlow_proschan
from mssig.errors import InputError
from mssig.plot.journal import canvas, hatch, line
from mssig.plot.lettering import legend, literal, named, number, room, small, whole_ticks
from mssig.rationals import as_whole
from mssig.signatures.mixed import as_signature
from mssig.signatures.single import signature as signature_of

__all__ = ["importance", "signature", "visible_range"]

_MEASURES = {
    "birnbaum": "Birnbaum importance",
    "structural_importance": "structural importance",
    "barlow_proschan": "Barlow–Proschan index",
}
_UNCROPPED = 24


def signature(*signatures: Any, ax: Axes | None = None) -> Axes:
    """Signatures as bars, side by side; as steps if the bars would be too thin.

    Each is a system, a signature, a tail signature or an estimate, which gets bars of 1.96 standard errors. One
    mapping gives several their names. Past 24 components, the empty ends of the axis are left out.

    Examples
    --------
    >>> ax = ms.plot.signature({"bridge": ms.bridge(), "vote": ms.k_out_of_n(3, 5)})
    >>> [round(float(bar.get_height()), 3) for bar in ax.containers[0]]
    [0.0, 0.2, 0.6, 0.2, 0.0]
    """
    series = _by_level({name: _signature(given) for name, given in named(signatures, "signature").items()})
    if any(own["estimate"].dims != ("k",) for own in series.values()):
        raise InputError("A signature to draw has the dimension k. For a joint one, use ms.plot.joint_signature.")
    ends = [visible_range(own["k"].values, own["estimate"].values) for own in series.values()]
    first, last = min(end[0] for end in ends), max(end[1] for end in ends)
    with canvas(ax) as ax:
        step, handles = 0.8 / len(series), []
        points = step * room(ax)[0] / (last - first + 1)
        for i, own in enumerate(series.values()):
            k, heights = own["k"].values, own["estimate"].values.astype(float)
            if points >= 3 or len(series) == 1:
                k = k + (i - (len(series) - 1) / 2) * step
                handles.append(bars := ax.bar(k, heights, step if points >= 1.5 else 1, **hatch(i)))
                if points >= 1.9 * small() and "standard_error" not in own:
                    labels = [number(value) if value else "" for value in own["estimate"].values]
                    ax.bar_label(bars, labels, padding=2, fontsize=small())
            else:
                handles.append(ax.stairs(heights, np.arange(k[0] - 0.5, k[-1] + 1), linewidth=1.2, **line(i)))
            if "standard_error" in own:
                ax.errorbar(k, heights, 1.96 * own["standard_error"].values, fmt="none", color="black", linewidth=0.6)
        tails = {bool(own["k"][0] == 0) for own in series.values()}
        meaning = {frozenset([True]): r"$\Pr(T > T_{k:n})$", frozenset([False]): r"$\Pr(T = T_{k:n})$"}
        ax.set(xlabel="failure number $k$", ylabel=meaning.get(frozenset(tails), "probability"))
        ax.set(xlim=(first - 0.6, last + 0.6), ylim=(0, 1.15 * ax.dataLim.y1))
        whole_ticks(ax.xaxis, first, last, room(ax)[0])
        legend(ax, list(zip(handles, map(literal, series), strict=True)), above=True)
    return ax


def importance(*measures: Any, most: int | None = None, ax: Axes | None = None) -> Axes:
    """Importance measures as bars, largest first.

    Each is an array over `component`, or a system, which stands for its `barlow_proschan` indices. One mapping gives
    several their names. Only the `most` important components are shown: by default, as many as there is room for.
    """
    arrays = {
        name: given if isinstance(given, xr.DataArray) else barlow_proschan(given, exact=False)
        for name, given in named(measures, "importance measure").items()
    }
    kinds = {_MEASURES.get(str(array.name), "importance") for array in arrays.values()}
    if len(measures) == len(kinds) > 1:
        arrays = {_MEASURES.get(str(array.name), "importance"): array for array in arrays.values()}
    series = _by_level(arrays)
    if wrong := [own.dims for own in series.values() if own.dims != ("component",)]:
        raise InputError(f"An importance to draw has the one dimension 'component', not {wrong[0]}. Select with .sel.")
    values = [dict(zip(own["component"].values.tolist(), own.values.astype(float), strict=True)) for own in series.values()]
    labels = list(dict.fromkeys(label for own in values for label in own))
    labels.sort(key=lambda label: -round(max(own.get(label, 0) for own in values), 12))
    with canvas(ax) as ax:
        fitting = max(2, int(room(ax)[1] / max(1.6 * small(), 5 * len(series))))
        shown = labels[: fitting if most is None else as_whole(most, "most")]
        rows, step = np.arange(len(shown)), 0.8 / len(series)
        handles = [
            ax.barh(rows + (i - (len(series) - 1) / 2) * step, [own.get(c, 0) for c in shown], step, **hatch(i))
            for i, own in enumerate(values)
        ]
        ax.set_yticks(rows, [literal(label, 22) for label in shown])
        ax.tick_params(axis="y", length=0)
        ax.locator_params(axis="x", nbins=4)
        part = f"the top {len(shown)} of {len(labels)} components" if len(shown) < len(labels) else "component"
        ax.set(ylim=(len(shown) - 0.4, -0.6), xlabel=kinds.pop() if len(kinds) == 1 else "importance", ylabel=part)
        legend(ax, list(zip(handles, map(literal, series), strict=True)), above=True)
    return ax


def visible_range(k: Any, values: Any) -> tuple[int, int]:
    """The first and the last k worth showing: all of a short axis, and otherwise a little more than is not flat."""
    seen = np.flatnonzero(values.astype(float) > 1e-6 * float(values.max()))
    if len(k) <= _UNCROPPED or not len(seen):
        return int(k[0]), int(k[-1])
    return int(k[max(seen[0] - 2, 0)]), int(k[min(seen[-1] + 2, len(k) - 1)])


def _signature(given: Any) -> xr.Dataset:
    if isinstance(given, xr.Dataset):
        if set(given.data_vars) != {"estimate", "standard_error"}:
            raise InputError("A Dataset to draw as a signature must come from ms.estimate_signature.")
        return given
    if hasattr(given, "components"):
        given = signature_of(given)
    if not isinstance(given, xr.DataArray):
        masses = as_signature(given)
        given = xr.DataArray(np.array(masses, dtype=object), {"k": np.arange(1, len(masses) + 1)})
    return given.to_dataset(name="estimate")


def _by_level(results: dict[str, Any]) -> dict[str, Any]:
    """Each level of a multistate result as a series of its own."""
    series = {}
    for name, result in results.items():
        if "level" in result.dims:
            series |= {f"{name} level {j}".strip(): result.sel(level=j, drop=True) for j in result["level"].values}
        else:
            series[name] = result
    return series
