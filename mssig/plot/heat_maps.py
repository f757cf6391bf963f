"""Tables as heat maps: joint signatures, relative qualities and survival signatures."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.quality import joint_relative_quality
from mssig.plot.bars import visible_range
from mssig.plot.journal import SHADES, canvas, colour, line
from mssig.plot.lettering import legend, literal, number, room, small, whole_ticks
from mssig.signatures.conversion import marginal_signature, signature_from_tail
from mssig.signatures.joint import joint_signature as joint_signature_of
from mssig.signatures.survival import survival_signature as survival_signature_of
from mssig.signatures.types import Types

__all__ = ["colour_bar", "joint_signature", "quality", "survival_signature"]

_DECADES = 4  # that a logarithmic scale spans at most
_PIXELS = 128  # cells along a side of the q tensor


def joint_signature(
    *systems: Any, pair: tuple[int, int] = (1, 2), names: Sequence[str] | None = None, ax: Axes | None = None
) -> Axes:
    """A joint signature as a heat map, with its marginals beside it. Zero is white.

    A small table has its values in its cells. A large one is cropped to where its mass lies, and gets a
    logarithmic scale if its entries span more than three decades.

    Parameters
    ----------
    systems
        Systems, a multistate system, or a joint signature, its tail or its estimate.
    pair
        Which two systems to draw, counted from 1. The first goes across.
    names
        What to call those two.
    """
    joint = systems[0] if len(systems) == 1 else None
    if isinstance(joint, xr.Dataset):
        joint = joint.get("estimate", joint.get("signature"))
    if not isinstance(joint, xr.DataArray):
        joint = joint_signature_of(*systems)
    if joint.ndim < 2 or len(pair) != 2 or (names is not None and (isinstance(names, str) or len(names) != 2)):
        raise InputError("A joint signature to draw needs two systems or levels, and pair and names two entries each.")
    values = marginal_signature(signature_from_tail(joint) if joint[joint.dims[0]][0] == 0 else joint, *pair).values
    k, marginals = np.arange(1, len(values) + 1), [values.sum(axis=axis).astype(float) for axis in (1, 0)]
    (x0, x1), (y0, y1) = (visible_range(k, marginal) for marginal in marginals)
    with canvas(ax) as ax:
        image = _cells(ax, values[x0 - 1 : x1, y0 - 1 : y1], (x0, y0), share=0.8)
        top, side = ax.inset_axes((0, 1.02, 1, 0.16), sharex=ax), ax.inset_axes((1.02, 0, 0.16, 1), sharey=ax)
        _make_room(ax, 0.18, 0.18)
        top.bar(k[x0 - 1 : x1], marginals[0][x0 - 1 : x1], 0.85, color=colour(0))
        side.barh(k[y0 - 1 : y1], marginals[1][y0 - 1 : y1], 0.85, color=colour(0))
        top.set_axis_off()
        side.set_axis_off()
        labels = [f"$k_{{{j}}}$" + (f" ({literal(names[i])})" if names else "") for i, j in enumerate(pair)]
        ax.set(xlabel=labels[0], ylabel=labels[1], xlim=(x0 - 0.5, x1 + 0.5), ylim=(y0 - 0.5, y1 + 0.5))
        if image is not None:
            colour_bar(ax, image, "probability", 1.21)
    return ax


def survival_signature(system: Any, *, types: Types | None = None, ax: Axes | None = None) -> Axes:
    """A survival signature: a curve for one type, or for each level, and a heat map for two types.

    `system` is a system with its `types`, a survival signature or its estimate. Of more types, select two first.
    """
    table = system.get("estimate") if isinstance(system, xr.Dataset) else system
    if not isinstance(table, xr.DataArray):
        table = survival_signature_of(system, types=types)
    has_levels = "level" in table.dims and bool(table["level"][0] == 1)
    dims = [str(dim) for dim in table.dims if not (has_levels and dim == "level")]
    if not dims or table.ndim > 2:
        raise InputError(f"A survival signature to draw has one or two dimensions, not {table.dims}. Select with .sel.")
    labels = ["working components" if dim == "working" else f"working of type {literal(dim)}" for dim in dims]
    with canvas(ax) as ax:
        if len(dims) == 2:
            if (image := _cells(ax, table.values, (0, 0), Normalize(0, 1))) is not None:
                colour_bar(ax, image, r"$\Phi(l_1, l_2)$")
            ax.set(xlabel=labels[0], ylabel=labels[1])
            return ax
        rows = table.transpose(..., dims[0]).values.astype(float).reshape(-1, size := table.sizes[dims[0]])
        drawn = [ax.plot(row, marker="o" * (size <= 30), markersize=3, **line(i))[0] for i, row in enumerate(rows)]
        legend(ax, [(handle, f"level {j}" * has_levels) for j, handle in enumerate(drawn, 1)])
        whole_ticks(ax.xaxis, 0, size - 1, room(ax)[0])
        ax.set(xlabel=labels[0], ylabel=r"$\Phi(l)$", ylim=(-0.03, 1.03))
    return ax


def quality(q: Any, *, ax: Axes | None = None) -> Axes:
    """The relative quality q(A, B) as a heat map, or q(A) as bars. `q` is such a tensor, or a law.

    The sets are named if there is room, and are otherwise grouped by size. Past 7 components, a cell shows the
    largest of several entries.
    """
    tensor = q if isinstance(q, xr.DataArray) else joint_relative_quality(q)
    if tensor.dims not in (("A",), ("A", "B")):
        raise InputError(f"A relative quality to draw is dense over A, or over A and B, not over {tensor.dims}.")
    sizes, sets = tensor["size" if tensor.ndim == 1 else "size_A"].values, tensor["A"].values
    with canvas(ax) as ax:
        group = max(1, len(sets) // _PIXELS)
        values = tensor.variable.coarsen(dict.fromkeys(tensor.dims, group), np.max).values
        if tensor.ndim == 1:
            ax.bar(np.arange(len(values)), values.astype(float), 0.85 if len(values) <= 32 else 1, color=colour(0))
            ax.set(ylabel="$q(A)$", xlim=(-0.6, len(values) - 0.4))
        elif (image := _cells(ax, values, (0, 0))) is not None:
            colour_bar(ax, image, "$q(A, B)$")
        for axis, dim, points in zip((ax.xaxis, ax.yaxis), tensor.dims, room(ax), strict=False):
            if points / len(sets) >= 1.2 * small():
                names = [literal(name, 16) for name in sets]
                axis.set_ticks(range(len(sets)), names, rotation=90 * (dim == "A" and len(sets) > 4))
                axis.set_label_text(f"${dim}$")
                continue
            starts = np.flatnonzero(np.diff(sizes, prepend=-1, append=-1)) / group - 0.5
            wide = np.flatnonzero(np.diff(starts) * points / len(values) >= 1.5 * small())
            axis.set_ticks((starts[wide] + starts[wide + 1]) / 2, sizes[0] + wide)
            axis.set_tick_params(length=0)
            axis.set_label_text(f"sets ${dim}$, by size")
            for start in starts[1:-1]:
                (ax.axvline if dim == "A" else ax.axhline)(start, color="0.7", linewidth=0.4, linestyle="-")
    return ax


def colour_bar(ax: Axes, image: Any, label: str, start: float = 1.03) -> None:
    """A scale for the image, from `start` axes' widths on."""
    bar = ax.inset_axes((start, 0, 0.045, 1))
    _make_room(ax, 0.3, 0)
    clipped = isinstance(image.norm, LogNorm) and image.get_array().min() < image.norm.vmin
    scale = bar.figure.colorbar(image, cax=bar, label=label, extend="min" if clipped else "neither")
    scale.outline.set_linewidth(0.4)
    if isinstance(image.norm, LogNorm):
        scale.minorticks_off()
    else:
        bar.yaxis.set_offset_position("left")
    # The bar moves with the width of the axes, so a layout needs a pass before the one that counts.
    if (whole := ax.get_figure(root=True)) is not None and (engine := whole.get_layout_engine()) is not None:
        engine.execute(whole)


def _make_room(ax: Axes, right: float, top: float) -> None:
    """Shrink the axes, so that what is put beside them stays in their place. A layout engine does so itself."""
    whole = ax.get_figure(root=True)
    if whole is not None and whole.get_layout_engine() is None:
        box = ax.get_position()
        ax.set_position((box.x0, box.y0, box.width / (1 + right), box.height / (1 + top)))
        ax.set_in_layout(True)


def _cells(ax: Axes, values: Array, first: tuple[int, int], norm: Any = None, share: float = 1) -> Any:
    """Draw a table with its first axis across. Gives the image, or None if the cells have their values written in."""
    numbers, (width, height) = values.astype(float), (share * points for points in room(ax))
    written = width / len(values) >= 2.1 * small() and height / values.shape[1] >= 2.3 * small()
    positive = numbers[numbers > 0] if numbers.max() > 0 else np.ones(1)
    if norm is None and not written and positive.max() > 1000 * positive.min():
        norm = LogNorm(max(positive.min(), positive.max() / 10**_DECADES), positive.max())
    norm = norm or Normalize(0, positive.max())
    edges = [start - 0.5 + np.arange(size + 1) for start, size in zip(first, values.shape, strict=True)]
    image = ax.pcolormesh(
        *edges, np.ma.masked_less_equal(numbers.T, 0), cmap=SHADES, norm=norm, rasterized=numbers.size > 10_000
    )
    ax.spines[:].set_visible(True)
    for axis, start, size, points in zip((ax.xaxis, ax.yaxis), first, values.shape, (width, height), strict=True):
        whole_ticks(axis, start, start + size - 1, points)
    if not written:
        return image
    digits = 4 if width / len(values) >= 3 * small() else 3
    for i, j in np.argwhere(numbers > 0):
        ink = "white" if norm(numbers[i, j]) > 0.55 else "black"
        text = number(values[i, j], digits)
        ax.text(first[0] + i, first[1] + j, text, ha="center", va="center", color=ink, fontsize=small())
    return None
