"""Tables as heat maps, and their colour bars."""

from math import ceil, floor, log10
from typing import Any

import numpy as np
from matplotlib.colorbar import Colorbar
from matplotlib.colors import LogNorm, Normalize
from matplotlib.ticker import FuncFormatter, MaxNLocator

from mssig.diagrams.diagram import Array
from mssig.plot.canvas.arguments import as_floats
from mssig.plot.canvas.layout import Panel
from mssig.plot.canvas.style import SHADES
from mssig.plot.canvas.text import LEADING, decimal, extent, number, width_of

__all__ = ["colour_bar", "draw_cells", "scale_for", "shade"]

_DECADES = 6  # more would give all the cells that matter one colour
_VECTOR_CELLS = 5000  # more are embedded as a picture
_WRITTEN_CELLS = 400


def scale_for(values: Array) -> Normalize:
    """Linear from 0, or logarithmic if the positive values span more than two decades."""
    positive = values[values > 0]
    if not positive.size or positive.min() >= 1e-2 * positive.max():
        return Normalize(0, positive.max() if positive.size else 1)
    return LogNorm(max(positive.min(), positive.max() * 10.0**-_DECADES), positive.max())


def shade(panel: Panel, x: Array, y: Array, values: Array, scale: Normalize) -> Any:
    """Colour the cells between these edges, with the first index across. Zeros stay blank."""
    panel.ax.grid(False)
    panel.ax.spines[:].set_visible(True)
    shown = np.ma.masked_where(~(values > 0), values).T
    return panel.ax.pcolormesh(x, y, shown, cmap=SHADES, norm=scale, rasterized=values.size > _VECTOR_CELLS)


def draw_cells(panel: Panel, x: Array, y: Array, table: Array, scale: Normalize, label: str) -> None:
    """Shade a table over whole numbers. Its values go in the cells if they fit, and otherwise on a colour bar."""
    values = as_floats(table)
    mesh = shade(panel, np.append(x - 0.5, x[-1] + 0.5), np.append(y - 0.5, y[-1] + 0.5), values, scale)
    if (texts := _cell_texts(panel, table)) is None:
        colour_bar(panel, mesh, label, "min" if ((values > 0) & (values < scale.vmin)).any() else "neither")
        return
    for (i, j), text in texts.items():
        colour = "0.45"
        if values[i, j] > 0:
            colour = "white" if scale(values[i, j]) > 0.55 else "black"
        panel.ax.text(x[i], y[j], text, ha="center", va="center", size=panel.tiny, color=colour, clip_on=True)


def colour_bar(panel: Panel, mappable: Any, label: str, extend: Any = "neither") -> None:
    """At the right, within the panel."""
    low, high = mappable.norm.vmin, mappable.norm.vmax
    count = int(np.clip(panel.height / (2.5 * panel.em), 2, 6))
    logarithmic = isinstance(mappable.norm, LogNorm)
    if logarithmic:
        top, bottom = floor(log10(high)), ceil(log10(low))
        ticks = [10.0**power for power in range(top, bottom - 1, -ceil((top - bottom + 1) / count))]
    else:
        found = MaxNLocator(count, steps=[1, 2, 5, 10]).tick_values(low, high)
        ticks = [tick for tick in found if low - 1e-9 * abs(low) <= tick <= high + 1e-9 * abs(high)]

    def written(value: float, _: Any = None) -> str:
        return f"$10^{{{round(log10(value))}}}$" if logarithmic else decimal(value)

    after = max(width_of(written(tick), panel.small) for tick in ticks) + (1 + LEADING) * panel.em + 2
    strip = panel.strip("right", 0.7 * panel.em, gap=0.8 * panel.em, after=after)
    bar = Colorbar(strip, mappable, ticks=ticks, format=FuncFormatter(written), extend=extend)
    bar.minorticks_off()
    bar.set_label(label)
    strip.tick_params(labelsize=panel.small)


def _cell_texts(panel: Panel, table: Array) -> dict[tuple[int, ...], str] | None:
    across, up = panel.width / table.shape[0] - 2, panel.height / table.shape[1] - 1
    if table.size > _WRITTEN_CELLS or min(across, up) < panel.tiny:
        return None
    for stacked, exact, digits in ((False, True, 3), (True, True, 3), (False, False, 3), (False, False, 2)):
        texts = {
            index: number(value if exact else float(value), stacked=stacked, digits=digits)
            for index, value in np.ndenumerate(table)
        }
        if (np.max([extent(text, panel.tiny) for text in texts.values()], axis=0) <= (across, up)).all():
            return texts
    return None
