"""Hazard rates and Samaniego's function, with the ranges on which IFR is lost."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import inf
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from mssig.analysis.lifetime.times import Times
from mssig.analysis.orders.ageing import preserves, samaniego_function
from mssig.analysis.orders.arguments import SystemOrSignature, Vector
from mssig.analysis.orders.iid import is_smaller
from mssig.lifetimes.laws.given import Lifetimes
from mssig.plot.canvas.arguments import Named, Several, by_name
from mssig.plot.canvas.curves import RELIABILITIES, Curve, Marks, draw_curves, pairs_of, seen_crossings
from mssig.plot.canvas.layout import panel_on
from mssig.plot.reliabilities import is_curve, over_time
from mssig.signatures.mixed import as_signature
from mssig.systems.probabilistic import AnySystem

__all__ = ["hazard", "samaniego"]


def hazard(
    *systems: Several[AnySystem | Vector],
    lifetimes: Lifetimes | None = None,
    t: Times | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The hazard rate over a component's, ``p h'(p) / h(p)``, or with `lifetimes` the hazard rate against time.

    Time runs to the right in both, so p runs from 1 to 0. Marked are the crossings, the stretches on which a curve
    falls, and two witnesses of that. Over p they are those of `mssig.is_smaller` and `mssig.preserves`; over time
    they are read from the points drawn, unless the rate is smoothed from a sample.

    Parameters
    ----------
    *systems
        Systems, signatures, or results of `mssig.hazard_rate`; or a mapping of them by name.
    lifetimes
        The law, for a figure against time.
    t
        The times. By default they run until the systems have nearly surely failed.
    ax
        The axes to draw on. By default a `figure` is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    References
    ----------
    Samaniego, F. J. (1985). On closure of the IFR class under formation of coherent systems. *IEEE Transactions on
    Reliability* 34, 69-72.

    Examples
    --------
    >>> ax = ms.plot.hazard(ms.bridge(), ax=ms.plot.figure(pyplot=False)[1])
    >>> [text.get_text() for text in ax.get_legend().texts]
    ['not IFR', 'witnesses, $p$ = 1/11, 1/10']
    """
    named = by_name(systems)
    timed = lifetimes is not None or t is not None or any(is_curve(given) for _, given in named)
    if timed:
        curves = over_time(named, t, lifetimes, "hazard_rate")
        marks = Marks() if any(curve.sampled for curve in curves) else _seen_marks(curves)
    else:
        curves, marks = _exact(named, lambda _: RELIABILITIES[1:], lambda p: p, lambda p: (1 - p) / p)
    with panel_on(ax) as panel:
        if timed:
            panel.label("Time $t$", "Hazard rate $r(t)$")
        else:
            panel.label("Component reliability $p$", r"Hazard ratio $p\,h$′$(p)\,/\,h(p)$")
        draw_curves(panel, curves, marks, "t" if timed else "p")
        if not timed:
            panel.ax.set_xlim(1, 0)
        panel.ax.set_ylim(0, 1.04 * panel.ax.get_ylim()[1])
        return panel.ax


def samaniego(*systems: Several[SystemOrSignature], ax: Axes | None = None) -> Axes:
    r"""Samaniego's h(x) against the odds x that a component has failed, on a logarithmic axis.

    .. math:: h(x) = \frac{\sum_{i=0}^{n-1} (n - i)\, s_{i+1} \binom{n}{i} x^i}
                     {\sum_{i=0}^{n-1} (s_{i+1} + \dots + s_n) \binom{n}{i} x^i}

    IFR is preserved exactly when it never falls. The marks are as in `hazard`.

    Parameters
    ----------
    *systems
        Systems or signatures, or a mapping of them by name.
    ax
        The axes to draw on. By default a `figure` is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    References
    ----------
    Samaniego, F. J. (1985). On closure of the IFR class under formation of coherent systems. *IEEE Transactions on
    Reliability* 34, 69-72.

    Examples
    --------
    >>> ax = ms.plot.samaniego(ms.bridge(), ax=ms.plot.figure(pyplot=False)[1])
    >>> [text.get_text() for text in ax.get_legend().texts]
    ['not IFR', 'witnesses, $x$ = 9, 10']
    """
    named = by_name(systems)
    reach = max(100, 10 * max(len(as_signature(given)) for _, given in named))

    def grid(marked: list[float]) -> Any:
        low = min([1 / reach, *(x / 3 for x in marked)])
        high = max([reach, *(3 * x for x in marked)])
        return np.geomspace(low, high, 301)

    curves, marks = _exact(named, grid, lambda p: (1 - p) / p if p else inf, lambda x: x)
    with panel_on(ax) as panel:
        panel.label("Odds of component failure $x$", "Samaniego's $h(x)$")
        panel.ax.set_xscale("log")
        draw_curves(panel, curves, marks, "x")
        panel.ax.set_ylim(0, 1.04 * panel.ax.get_ylim()[1])
        return panel.ax


def _exact(
    named: Named, grid: Callable[[list[float]], Any], place: Callable[[Any], Any], odds: Callable[[Any], Any]
) -> tuple[list[Curve], Marks]:
    """`place` takes a reliability to the axis and `odds` takes the axis to x. `grid` must cover the marks."""
    signatures = [as_signature(given) for _, given in named]
    functions = [samaniego_function(s) for s in signatures]
    verdicts = [preserves(s) for s in signatures]
    marks = Marks()

    def point(j: int, p: Any) -> tuple[Any, float]:
        return place(p), functions[j](float((1 - p) / p))

    for j, verdict in enumerate(verdicts):
        marks.witnesses += [point(j, p) for p in verdict.witness or ()]
    for i, j in pairs_of(range(len(named))):
        ranges = is_smaller(signatures[i], signatures[j], "hr").details["ranges"]
        marks.crossings += [point(i, _shortest(p)) for ends in ranges for p in ends if 0 < p < 1]
    x = grid([float(x) for x, _ in marks.witnesses + marks.crossings])
    curves = [Curve(name, x, function(odds(x))) for (name, _), function in zip(named, functions, strict=True)]
    for curve, verdict in zip(curves, verdicts, strict=True):
        for ends in verdict.details["ranges"]:
            start, end = sorted(float(place(p)) for p in ends)
            marks.falls.append((curve, start, end))
    return curves, marks


def _shortest(p: Fraction) -> Fraction | float:
    """An end of a range is exact if it is a short fraction, and otherwise only close."""
    return p if p.denominator < 1000 else float(p)


def _seen_marks(curves: Sequence[Curve]) -> Marks:
    marks = Marks([point for pair in pairs_of(curves) for point in seen_crossings(*pair)])
    for curve in curves:
        x, y = curve.x[np.isfinite(curve.y)], curve.y[np.isfinite(curve.y)]
        falling = np.diff(y) < 0
        runs = np.flatnonzero(np.diff(falling, prepend=False, append=False)).reshape(-1, 2)  # first and last points
        falls = [(i, j) for i, j in runs if y[i] - y[j] > 2 * curve.noise + 1e-9 * y[i]]
        if falls:
            deepest = max(falls, key=lambda run: y[run[0]] - y[run[1]])
            marks.falls += [(curve, x[i], x[j]) for i, j in falls]
            marks.witnesses += [(x[i], y[i]) for i in deepest]
    return marks
