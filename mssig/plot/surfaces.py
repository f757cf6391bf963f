"""The joint reliability of two systems, and the residual of its decomposition."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from mssig.analysis.lifetime import decomposition
from mssig.analysis.lifetime.residual_noise import error_that_explains
from mssig.analysis.lifetime.times import Times
from mssig.errors import InputError
from mssig.lifetimes.laws.given import Lifetimes
from mssig.plot.canvas.arguments import Result, Several, Structure, by_name, is_result, no_options
from mssig.plot.canvas.cells import colour_bar
from mssig.plot.canvas.curves import Curve, Marks, draw_curves, times_for
from mssig.plot.canvas.layout import Panel, panel_on
from mssig.plot.canvas.style import ACCENT, INK, SHADES
from mssig.plot.canvas.text import decimal
from mssig.plot.joint import name_axes, names_of

__all__ = ["joint_reliability", "residual"]

_POINTS = 31


def joint_reliability(
    *systems: Several[Structure] | Result,
    lifetimes: Lifetimes | None = None,
    times: Iterable[Times] | None = None,
    names: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Contours of the probability that one system works at t1 and the other at t2. One free time gives a curve.

    Parameters
    ----------
    *systems
        Two systems or levels, or a result of `mssig.joint_reliability`. A result of
        `mssig.decompose_reliability` adds the mixture as dashed contours.
    lifetimes
        The law, which systems need.
    times
        A time or an array of times for each system. By default they run until each has nearly surely failed.
    names
        For the axes, one for each system.
    ax
        The axes to draw on. By default a `figure` is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate systems made
    up of two-state components. Section 3.

    Examples
    --------
    >>> _, ax = ms.plot.figure(pyplot=False)
    >>> ms.plot.joint_reliability(ms.parallel(2), ms.series(2), lifetimes=ms.Exponential([1, 2]), ax=ax).get_xlabel()
    'Time $t_{1}$'
    """
    result = _computed(systems, lifetimes, times, decomposition.joint_reliability)
    direct = _part(result, "direct")
    mixture = _part(result, "mixture") if isinstance(result, xr.Dataset) else None
    labels = _names(systems, names, direct)
    with panel_on(ax, height=2.8) as panel:
        if direct.ndim == 1:
            parts = {"": direct} if mixture is None else {"direct": direct, "mixture": mixture}
            _section(panel, parts, labels[0], "Joint reliability")
            return panel.ax
        x, y = _plane(panel, direct, labels)
        levels = np.linspace(0, 1, 11)
        filled = panel.ax.contourf(x, y, direct.values.T.clip(0, 1), levels, cmap=SHADES, norm=Normalize(0, 1))
        if mixture is not None:
            look: dict[str, Any] = {"colors": ACCENT, "linewidths": 0.8, "linestyles": "dashed"}
            panel.ax.contour(x, y, mixture.values.T, levels[1:-1], **look)
            panel.legend([], [(Line2D([], [], color=ACCENT, lw=0.8, ls="dashed"), "mixture by the signature")])
        colour_bar(panel, filled, "Joint reliability")
        panel.spaced_ticks()
        return panel.ax


def residual(
    *systems: Several[Structure] | Result,
    lifetimes: Lifetimes | None = None,
    times: Iterable[Times] | None = None,
    names: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    r"""The joint reliability less its mixture by the structure signature, with dashed contours where negative.

    .. math:: \Pr(T_1 > t_1, T_2 > t_2) - \sum_{k,l} s_{k,l} \Pr(T_{k:n} > t_1, T_{l:n} > t_2)

    A residual within the rounding or sampling error is drawn as zero, with its size.

    Parameters
    ----------
    *systems
        Two systems or levels, or a result of `mssig.decompose_reliability`.
    lifetimes
        The law, which systems need.
    times
        A time or an array of times for each system. By default they run until each has nearly surely failed.
    names
        For the axes, one for each system.
    ax
        The axes to draw on. By default a `figure` is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate systems made
    up of two-state components. Proposition 2, equation (6).

    Examples
    --------
    >>> _, ax = ms.plot.figure(pyplot=False)
    >>> ax = ms.plot.residual(ms.parallel(2), ms.series(2), lifetimes=ms.Exponential([1, 1]), ax=ax)
    >>> ax.texts[0].get_text().splitlines()[0]
    'Zero within rounding error'
    """
    gap = _part(_computed(systems, lifetimes, times, decomposition.decompose_reliability), "residual")
    labels = _names(systems, names, gap)
    largest = float(abs(gap).max())
    cause = error_that_explains(gap)
    zero = cause is not None
    with panel_on(ax, height=2.8) as panel:
        if gap.ndim == 1:
            _section(panel, {"": gap}, labels[0], "Residual")
            if zero:
                panel.ax.set_ylim(-0.5, 1)
        else:
            x, y = _plane(panel, gap, labels)
            if zero:
                panel.ax.set_facecolor("0.965")
            else:
                levels = MaxNLocator(18, symmetric=True, steps=[1, 2, 2.5, 5, 10]).tick_values(-largest, largest)
                # No contour runs at 0, along which rounding would scribble: one pale band lies around it.
                levels = np.append(levels, levels[-1] + levels[1] - levels[0]) - (levels[1] - levels[0]) / 2
                filled = panel.ax.contourf(x, y, gap.values.T, levels, cmap="RdBu_r")
                dashes: Any = ["dashed" if level < 0 else "solid" for level in levels]
                panel.ax.contour(x, y, gap.values.T, levels, colors=INK, linewidths=0.4, linestyles=dashes)
                colour_bar(panel, filled, "Direct − mixture")
            panel.spaced_ticks()
        if zero:
            text = f"Zero within {cause} error\nlargest size {decimal(largest, 2)}"
            panel.ax.text(0.5, 0.55, text, ha="center", va="center", size=panel.small, transform=panel.ax.transAxes)
        return panel.ax


def _computed(systems: Sequence[Any], lifetimes: Any, times: Any, compute: Any) -> Any:
    if len(systems) == 1 and is_result(systems[0]):
        no_options(lifetimes=lifetimes, times=times)
        return systems[0]
    named = by_name(systems)
    if times is None or lifetimes is None:
        if len(named) != 2:
            raise InputError(f"Give two systems or levels, not {len(named)}, or hold all but two of the times=.")
        times = [times_for([one], None, lifetimes, _POINTS) for one in named]
    return compute(*(system for _, system in named), times=times, lifetimes=lifetimes)


def _part(result: Any, name: str) -> xr.DataArray:
    """The named part over its one or two free times, ascending."""
    if isinstance(result, xr.Dataset) and name in result:
        result = result[name]
    elif isinstance(result, xr.Dataset) or (name == "residual") != (result.name == "residual"):
        raise InputError(f"This result has no part {name!r}. Give the Dataset of ms.decompose_reliability.")
    if not all(str(dim)[:1] == "t" and str(dim)[1:].isdigit() for dim in result.dims):
        raise InputError(f"Expected a result over t1 and t2, not over {result.dims}.")
    for dim in result.dims:
        times, first = np.unique(result[dim].values, return_index=True)
        result = result.isel({dim: first[np.isfinite(times)]})
    result = result.squeeze()
    if not 0 < result.ndim <= 2 or not result.size:
        raise InputError(
            f"A figure needs several values of one or two of the times, not of {result.ndim}. Give a sequence of "
            "times for each of two systems, and hold any other with .sel()."
        )
    return result


def _names(systems: Sequence[Any], names: Any, part: xr.DataArray) -> list[str]:
    chosen = [int(str(dim)[1:]) - 1 for dim in part.dims]
    return names_of(systems, names, max(len(part.coords), max(chosen) + 1), chosen)


def _held(panel: Panel, part: xr.DataArray) -> None:
    times = {str(name)[1:]: time.item() for name, time in part.coords.items() if not time.ndim}
    if times:
        panel.note(", ".join(f"$t_{{{j}}}$ = {decimal(time)}" for j, time in times.items()))


def _symbols(part: xr.DataArray) -> list[str]:
    return [f"Time $t_{{{str(dim)[1:]}}}$" for dim in part.dims]


def _plane(panel: Panel, part: xr.DataArray, names: Sequence[str]) -> tuple[Any, Any]:
    name_axes(panel, _symbols(part), names)
    _held(panel, part)
    x, y = (part[dim].values for dim in part.dims)
    panel.ax.set(xlim=(x[0], x[-1]), ylim=(y[0], y[-1]))
    panel.ax.spines[:].set_visible(True)
    panel.plain_ticks(panel.ax.yaxis)
    return x, y


def _section(panel: Panel, parts: dict[str, xr.DataArray], name: str, quantity: str) -> None:
    first = next(iter(parts.values()))
    name_axes(panel, [*_symbols(first), quantity], [name, ""])
    draw_curves(panel, [Curve.of(*part) for part in parts.items()], Marks(), "t")
    _held(panel, first)
