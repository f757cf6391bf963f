"""The probabilities of a multistate system's states."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import PowerNorm

from mssig.analysis.lifetime import states
from mssig.analysis.lifetime.times import Times
from mssig.diagrams.diagram import Array
from mssig.lifetimes.laws.given import Lifetimes
from mssig.plot.canvas.arguments import as_floats, by_name, no_options, with_dims
from mssig.plot.canvas.bars import draw_bars
from mssig.plot.canvas.cells import colour_bar, shade
from mssig.plot.canvas.curves import Curve, Marks, draw_curves, needed_law, times_for
from mssig.plot.canvas.layout import panel_on
from mssig.plot.canvas.text import decimal
from mssig.systems.probabilistic import AnySystem

__all__ = ["mean_performance", "state_probabilities"]

_CURVES = 7


def state_probabilities(
    system: AnySystem | xr.DataArray,
    *,
    lifetimes: Lifetimes | None = None,
    t: Times | None = None,
    ax: Axes | None = None,
) -> Axes:
    r"""The probability of each state over time: curves for up to seven states, and a heat map for more.

    .. math:: \Pr(\phi(X(t)) = j) = \Pr(T^{\geq j} > t) - \Pr(T^{\geq j + 1} > t)

    Parameters
    ----------
    system
        A system, or a result of `mssig.state_probabilities` or `mssig.state_distribution`. States that have
        performances are shown by those.
    lifetimes
        The law, which a system needs.
    t
        The times. By default they run until the system has nearly surely failed. A single time gives bars.
    ax
        The axes to draw on. By default a `figure` is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate systems made
    up of two-state components. Equations (7) and (8).

    Examples
    --------
    >>> plant = ms.MultistateSystem.from_capacities([2, 1, 1], demands=[2, 4])
    >>> _, ax = ms.plot.figure(pyplot=False)
    >>> len(ms.plot.state_probabilities(plant, lifetimes=ms.Exponential([1, 2, 3]), ax=ax).lines)
    3
    """
    if isinstance(system, xr.DataArray | xr.Dataset):
        no_options(lifetimes=lifetimes, t=t)
        result = system
    else:
        law = needed_law(lifetimes)
        times: Any = t if np.isscalar(t) else times_for(by_name([system]), t, law)
        result = states.state_probabilities(system, times, law)
    result = with_dims(result, "probabilities over state and t", ("state", "t"), ("state",))
    quantity, names = _state_names(result)
    with panel_on(ax) as panel:
        if result.size == len(result):
            at = f" at $t$ = {decimal(result['t'].item())}" if "t" in result.coords else ""
            panel.label(quantity, "Probability" + at)
            draw_bars(panel, [("", result.isel(t=0, missing_dims="ignore"))])
            _name_ticks(panel.ax.xaxis, quantity, names)
            return panel.ax
        curves = [Curve.of(f"{quantity.lower()} {names[row['state'].item()]}", row) for row in result]
        if len(curves) <= _CURVES:
            panel.label("Time $t$", "Probability")
            draw_curves(panel, curves, Marks(), "t")
            panel.ax.set_ylim(-0.02, 1.02)
        else:
            panel.label("Time $t$", quantity)
            times = curves[0].x
            levels = result["state"].values
            edges = np.concatenate([times[:1], (times[1:] + times[:-1]) / 2, times[-1:]])
            values = np.column_stack([curve.y for curve in curves]).clip(1e-12)  # rounding leaves no true zero
            # The root keeps the spread-out middle of life visible beside the certain start and end.
            scale = PowerNorm(0.5, 0, 1)
            mesh = shade(panel, edges, np.append(levels - 0.5, levels[-1] + 0.5), values, scale)
            colour_bar(panel, mesh, "Probability")
            panel.spaced_ticks()
            panel.whole_ticks(panel.ax.yaxis, levels[0], levels[-1])
            _name_ticks(panel.ax.yaxis, quantity, names)
        return panel.ax


def mean_performance(times: Array, means: Array, quantity: str) -> Axes:
    """The report's curve of a mean state or performance."""
    with panel_on(None, height=2.2) as panel:
        panel.label("Time $t$", f"Mean {quantity}")
        draw_curves(panel, [Curve("", times, means)], Marks(), "t")
        panel.ax.set_ylim(bottom=0)
        return panel.ax


def _state_names(result: xr.DataArray) -> tuple[str, dict[float, str]]:
    """What the states stand for, and the text for each."""
    states = result["state"].values.tolist()
    if "performance" not in result.coords or result["performance"].values.tolist() == states:
        return "State", {state: str(state) for state in states}
    performances = as_floats(result["performance"])
    return "Performance", {state: f"{value:g}" for state, value in zip(states, performances, strict=True)}


def _name_ticks(axis: Axis, quantity: str, names: dict[float, str]) -> None:
    if quantity != "State":
        axis.set_major_formatter(lambda place, _: names.get(place, ""))
