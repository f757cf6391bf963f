"""The bivariate reliability, and the residual of its decomposition."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.axes_grid1 import make_axes_locatable

from mssig.errors import InputError
from mssig.plot.heat_maps import colour_bar
from mssig.plot.journal import SHADES, canvas

__all__ = ["joint_reliability", "residual"]


def joint_reliability(result: Any, *, ax: Axes | None = None) -> Axes:
    """The contours of a result of `joint_reliability` or `decompose_reliability` on a grid of two times."""
    surface = _surface(result, "direct")
    with canvas(ax) as ax:
        image = ax.contourf(*_grid(ax, surface), surface.values.T.clip(0, 1), np.linspace(0, 1, 11), cmap=SHADES)
        ax.contour(image, colors="white", linewidths=0.3)
        first, second = (str(dim)[1:] for dim in surface.dims)
        colour_bar(make_axes_locatable(ax), image, rf"$\Pr(T_{first} > t_{first},\ T_{second} > t_{second})$")
    return ax


def residual(result: Any, *, ax: Axes | None = None) -> Axes:
    """The residual of `decompose_reliability` on a grid of two times. Its negative contours are dashed.

    A residual within the numerical error is noise, so the figure then gives its size and draws no pattern.
    """
    surface = _surface(result, "residual")
    largest = float(abs(surface).max())
    with canvas(ax) as ax:
        times = _grid(ax, surface)
        if largest <= max(1e-10, surface.attrs.get("error", 0)):
            digits, _, power = f"{largest:.0e}".partition("e")
            size = rf"about ${digits} \times 10^{{{int(power)}}}$, within the numerical error" if largest else "0"
            ax.set_facecolor("0.96")
            ax.text(0.5, 0.5, f"no residual: the largest is\n{size}", ha="center", va="center", transform=ax.transAxes)
            return ax
        levels = np.array(MaxNLocator(12, symmetric=True).tick_values(-largest, largest))
        levels = levels[abs(levels) > 1e-6 * largest]  # One band about 0 keeps rounding errors from drawing lines.
        image = ax.contourf(*times, surface.values.T, levels, cmap="RdBu_r")
        ax.contour(image, colors="black", linewidths=0.3, negative_linestyles="dashed")
        colour_bar(make_axes_locatable(ax), image, "direct − mixture")
    return ax


def _surface(result: Any, name: str) -> xr.DataArray:
    surface = result.get(name) if isinstance(result, xr.Dataset) else result
    if not isinstance(surface, xr.DataArray) or surface.ndim != 2 or min(surface.shape) < 2:
        raise InputError(
            "Give a result of ms.decompose_reliability on a grid of two times, with at least two values of each. "
            "Of more systems, select all but two times with .sel."
        )
    return surface.sortby(list(surface.dims))


def _grid(ax: Axes, surface: xr.DataArray) -> list[Any]:
    times = [surface[dim].values for dim in surface.dims]
    first, second = (f"$t_{{{str(dim)[1:]}}}$" for dim in surface.dims)
    ax.set(xlabel=first, ylabel=second, xlim=times[0][[0, -1]], ylim=times[1][[0, -1]])
    ax.locator_params(nbins=5)
    ax.spines[:].set_visible(True)
    return times
