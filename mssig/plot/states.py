"""The probabilities of a multistate system's states."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import PowerNorm

from mssig.analysis.lifetime import states
from mssig.plot.canvas.arguments import by_name, is_result, no_options, with_dims
from mssig.plot.canvas.bars import draw_bars
from mssig.plot.canvas.cells import colour_bar, shade
from mssig.plot.canvas.curves import Curve, Marks, draw_curves, times_for
from mssig.plot.canvas.layout import panel_on
from mssig.plot.canvas.text import decimal

__all__ = ["state_probabilities"]

_CURVES = 7


def state_probabilities(system: Any, *, lifetimes: Any = None, t: Any = None, ax: Axes | None = None) -> Axes:
    """The probability of each state over time: curves for up to seven states, and a heat map for more.

    `system` is a system, with `lifetimes` and `t` as in `reliability`, or a result of
    `mssig.state_probabilities`. A single time gives bars.

    Examples
    --------
    >>> plant = ms.MultistateSystem.from_capacities([2, 1, 1], demands=[2, 4])
    >>> _, ax = ms.plot.figure(pyplot=False)
    >>> len(ms.plot.state_probabilities(plant, lifetimes=ms.Exponential([1, 2, 3]), ax=ax).lines)
    3
    """
    if is_result(system):
        no_options(lifetimes=lifetimes, t=t)
        result = system
    else:
        single = t is not None and lifetimes is not None and np.isscalar(t)
        result = states.state_probabilities(
            system, t if single else times_for(by_name([system]), t, lifetimes), lifetimes
        )
    result = with_dims(result, "probabilities over state and t", ("state", "t"), ("state",))
    with panel_on(ax) as panel:
        if result.size == len(result):
            at = f" at $t$ = {decimal(result['t'].item())}" if "t" in result.coords else ""
            panel.label("State", "Probability" + at)
            draw_bars(panel, [("", result.isel(t=0, missing_dims="ignore"))])
            return panel.ax
        curves = [Curve.of(f"state {row['state'].item()}", row) for row in result]
        if len(curves) <= _CURVES:
            panel.label("Time $t$", "Probability")
            draw_curves(panel, curves, Marks(), "t")
            panel.ax.set_ylim(-0.02, 1.02)
        else:
            panel.label("Time $t$", "State")
            times, levels = curves[0].x, result["state"].values
            edges = np.concatenate([times[:1], (times[1:] + times[:-1]) / 2, times[-1:]])
            values = np.column_stack([curve.y for curve in curves]).clip(1e-12)  # rounding leaves no true zero
            # The root keeps the spread-out middle of life visible beside the certain start and end.
            scale = PowerNorm(0.5, 0, 1)
            colour_bar(
                panel, shade(panel, edges, np.append(levels - 0.5, levels[-1] + 0.5), values, scale), "Probability"
            )
            panel.spaced_ticks()
            panel.whole_ticks(panel.ax.yaxis, levels[0], levels[-1])
        return panel.ax
