"""Curves, the points that are marked on them, and the times over which they are drawn."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr

from mssig.accuracy import Measured
from mssig.analysis.lifetime.horizon import horizon
from mssig.analysis.lifetime.times import as_times
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.laws.given import Lifetimes
from mssig.plot.canvas.arguments import Named, as_floats, with_dims
from mssig.plot.canvas.layout import Panel
from mssig.plot.canvas.style import line_style
from mssig.plot.canvas.text import number, width_of

__all__ = ["RELIABILITIES", "Curve", "Marks", "draw_curves", "needed_law", "pairs_of", "seen_crossings", "times_for"]

# Closer together at the ends, where the curves of large systems are steep. Short binary fractions evaluate quickly.
RELIABILITIES = np.unique(np.round(np.sin(np.linspace(0, np.pi / 2, 301)) ** 2 * 2**16)) / 2**16
_COMPARED = 6  # curves; the crossings of more would hide them


@dataclass
class Curve:
    """Points in ascending order. Differences up to `noise` mean nothing. A prediction has a `band` of bounds."""

    name: str
    x: Array
    y: Array
    noise: float = 1e-12
    sampled: bool = False
    band: tuple[Array, Array] | None = None

    @classmethod
    def of(cls, name: str, result: xr.DataArray) -> "Curve":
        x, y = as_floats(result[result.dims[0]]), as_floats(result)
        order = [i for i in x.argsort() if np.isfinite(x[i])]
        stated = Measured.stated_by(result)
        rounding = 1e-12 * abs(y[np.isfinite(y)]).max(initial=0)
        error = stated.noise(standard_errors=2) if stated.samples else 5 * stated.largest_error
        return cls(name, x[order], y[order], max(rounding, error), bool(stated.samples))

    @classmethod
    def predicted(cls, name: str, result: xr.Dataset) -> "Curve":
        """The curve of a result of `predict_reliability`."""
        if not {"bayes", "lower", "upper"} <= set(result.data_vars):
            raise InputError(f"This Dataset is no prediction. Draw one of its variables, {list(result.data_vars)}.")
        bayes, lower, upper = (
            cls.of(name, with_dims(result[kind], "a prediction over t", ("t",))) for kind in ("bayes", "lower", "upper")
        )
        return replace(bayes, band=(lower.y, upper.y))

    def at(self, x: Any) -> Any:
        return np.interp(x, self.x, self.y)


@dataclass
class Marks:
    """Points (x, y), and stretches (curve, from, to) on which the hazard rate falls with time."""

    crossings: list[tuple[Any, float]] = field(default_factory=list)
    witnesses: list[tuple[Any, float]] = field(default_factory=list)
    falls: list[tuple[Curve, float, float]] = field(default_factory=list)


def pairs_of(items: Sequence[Any]) -> Iterator[tuple[Any, Any]]:
    """The pairs whose crossings are marked."""
    return combinations(items if len(items) <= _COMPARED else (), 2)


def seen_crossings(first: Curve, second: Curve) -> list[tuple[float, float]]:
    """Where two curves change sides by more than their noise, between the points at which they are known."""
    x = first.x[(second.x[0] <= first.x) & (first.x <= second.x[-1])]
    gap = first.at(x) - second.at(x)
    clear = np.isfinite(gap) & (abs(gap) > first.noise + second.noise)
    x, gap = x[clear], gap[clear]
    i = np.flatnonzero(np.diff(np.sign(gap)))
    zeros = x[i] + (x[i + 1] - x[i]) * gap[i] / (gap[i] - gap[i + 1])  # of the chords between those points
    return [(float(place), first.at(place)) for place in zeros]


def needed_law(lifetimes: Lifetimes | None) -> Lifetimes:
    """The argument, without which a system cannot be drawn over time."""
    if lifetimes is None:
        raise InputError("A figure over time needs lifetimes=, a law or a scipy.stats distribution.")
    return lifetimes


def times_for(named: Named, t: Any, lifetimes: Lifetimes | None, points: int = 201) -> Array:
    """The times given, or else even steps until every system has nearly surely failed."""
    law = needed_law(lifetimes)
    if t is not None:
        times = np.unique(as_times(t, finite=True))
        if times.size < 2:
            raise InputError("A curve needs several times, such as t=np.linspace(0, 5, 200). Or leave t out.")
        return times
    return np.linspace(0, max(horizon(system, law) for _, system in named), points)


def draw_curves(panel: Panel, curves: Sequence[Curve], marks: Marks, variable: str) -> None:
    """The curves, the marks within their range and the legend, which gives the places of a few marks."""
    ax = panel.ax
    keys: list[tuple[Any, str]] = []
    handles = [ax.plot(curve.x, curve.y, marker="", **line_style(j))[0] for j, curve in enumerate(curves)]
    for curve, line in zip(curves, handles, strict=True):
        if curve.band is not None:  # a prediction changes only at the test times, so it is drawn in steps
            line.set_drawstyle("steps-post")
            band = ax.fill_between(curve.x, *curve.band, step="post", color=line.get_color(), alpha=0.2, linewidth=0)
            keys = keys or [(band, "lower to upper")]
    low, high = min(curve.x[0] for curve in curves), max(curve.x[-1] for curve in curves)
    for curve, start, end in marks.falls:
        start, end = max(start, low), min(end, high)
        x = np.array([start, *curve.x[(start < curve.x) & (curve.x < end)], end])
        look: dict[str, Any] = {"color": "#F0D060", "linewidth": 6, "linestyle": "-", "solid_capstyle": "butt"}
        keys = [(ax.plot(x, curve.at(x), zorder=1.5, gid="falls", **look)[0], "not IFR")]
    for points, kind, plural, marker, face, size in (
        (marks.crossings, "crossing", "crossings", "o", "white", 4.5),
        (marks.witnesses, "witness", "witnesses", "D", "black", 2.6),
    ):
        if points := [(x, y) for x, y in points if low <= x <= high]:
            look = {"marker": marker, "markerfacecolor": face, "markersize": size, "markeredgewidth": 0.7}
            (handle,) = ax.plot(*np.array(points, dtype=float).T, ls="", color="black", gid=plural, **look)
            places = list(dict.fromkeys(number(x) for x in sorted(x for x, _ in points)))
            word = kind if len(places) == 1 else plural
            label = f"{word}, ${variable}$ = {', '.join(places)}"
            fits = len(places) <= 2 and width_of(label, panel.small) < panel.width - 3 * panel.em
            keys.append((handle, label if fits else word))
    if low < high:
        ax.set_xlim(low, high)
    if ax.get_xscale() == "linear":
        panel.spaced_ticks()
    panel.plain_ticks(ax.yaxis)
    panel.legend([(handle, curve.name) for handle, curve in zip(handles, curves, strict=True) if curve.name], keys)
