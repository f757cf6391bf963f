"""Bars over whole numbers, side by side."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mssig.diagrams.diagram import Array
from mssig.plot.canvas.arguments import Named, as_floats, estimate_of, named_handles
from mssig.plot.canvas.layout import Panel
from mssig.plot.canvas.style import INK, bar_style, line_style
from mssig.plot.canvas.text import extent, number

__all__ = ["draw_bars", "span_of"]

_DECADES = 12  # the most that a cropped logarithmic scale covers
_GROUP = 0.8
_THINNEST, _THINNEST_ALONE = 3.0, 1.5  # points; thinner bars give way to outlines
_WHOLE = 12  # places, up to which empty ones stay in view


def span_of(places: Array, seen: Array) -> tuple[int, int]:
    """The first and last place to show: all of a few, and otherwise those around the ones that can be seen."""
    low, high = int(places.min()), int(places.max())
    if high - low < _WHOLE or not seen.any():
        return low, high
    return max(low, int(places[seen].min()) - 1), min(high, int(places[seen].max()) + 1)


def draw_bars(panel: Panel, named: Named, *, log: bool = False, crop: bool = False, ticks: bool = True) -> None:
    """One series for each result or estimate over one dimension, with its values written in if they fit."""
    ax = panel.ax
    arrays = [estimate_of(result) for _, result in named]
    places = [array[array.dims[0]].values for array, _ in arrays]
    heights = [as_floats(array) for array, _ in arrays]
    every = np.concatenate(heights)
    least = abs(every).max() * (10.0**-_DECADES if log else 1e-4) if crop else -1
    first, last = span_of(np.concatenate(places), abs(every) > least)
    width = _GROUP / len(named)
    points = panel.width / (last - first + 1) * width
    thin = points < (_THINNEST if len(named) > 1 else _THINNEST_ALONE)
    handles: list[Any] = []
    marks, centres = [], []
    for j, (x, y, (_, errors)) in enumerate(zip(places, heights, arrays, strict=True)):
        centres.append(x if thin else x + (j - (len(named) - 1) / 2) * width)
        if thin:
            look: dict[str, Any]
            if len(named) > 1:
                look = line_style(j) | {"linewidth": 1, "baseline": None}
            else:
                look = bar_style(j) | {"fill": True}
            handles.append(ax.stairs(y, np.append(x - 0.5, x[-1] + 0.5), **look))
        else:
            handles.append(ax.bar(centres[-1], y, width, **bar_style(j)))
        if errors is not None:
            whiskers: dict[str, Any] = {"ecolor": INK, "lw": 0.6, "capthick": 0.6, "capsize": min(2, points / 4)}
            marks = [(ax.errorbar(centres[-1], y, 2 * errors.values, fmt="none", **whiskers), "± 2 standard errors")]
    panel.legend(named_handles(handles, named), marks)
    ax.set_xlim(first - 0.5, last + 0.5)
    if ticks:
        panel.whole_ticks(ax.xaxis, first, last)
    if log and (every > 0).any():
        ax.set_yscale("log")
        lowest = max(every[every > 0].min() / 3, least)
        ax.set_ylim(min(lowest, every.max() / 20), every.max() * 2)
        ax.minorticks_off()
        return
    panel.plain_ticks(ax.yaxis)
    if every.min() < 0:
        ax.axhline(0, color=INK, linewidth=0.6, linestyle="-")
        return
    ax.set_ylim(bottom=0)
    if not marks and not thin:
        _write_values(panel, np.concatenate(centres), [x for array, _ in arrays for x in array.values.tolist()], points)


def _write_values(panel: Panel, centres: Array, values: Sequence[Any], room: float) -> None:
    shown = [(x, value) for x, value in zip(centres, values, strict=True) if value > 1e-12]
    room = room / _GROUP if len(set(np.round(centres))) == len(centres) else room
    if not shown or room < panel.tiny:
        return
    for stacked in (False, True):
        texts = [number(value, stacked=stacked) for _, value in shown]
        width, height = np.max([extent(text, panel.tiny) for text in texts], axis=0)
        if width + 1.5 <= room and height < panel.height / 4:
            for (x, value), text in zip(shown, texts, strict=True):
                look: dict[str, Any] = {"ha": "center", "va": "bottom", "size": panel.tiny}
                panel.ax.annotate(text, (x, float(value)), (0, 1.5), textcoords="offset points", **look)
            panel.ax.set_ylim(top=float(max(values)) / (1 - (height + 3) / panel.height))
            return
