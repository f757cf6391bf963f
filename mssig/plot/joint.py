"""The joint signature as a heat map, with the two signatures along its sides."""

from collections.abc import Mapping, Sequence
from math import floor, log10
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from mssig.accuracy import Measured
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.laws.given import Lifetimes
from mssig.plot.canvas.arguments import (
    Result,
    Several,
    Structure,
    as_floats,
    by_name,
    estimate_of,
    is_result,
    no_options,
    with_dims,
)
from mssig.plot.canvas.bars import span_of
from mssig.plot.canvas.cells import draw_cells, scale_for
from mssig.plot.canvas.layout import Panel, panel_on
from mssig.plot.canvas.style import MAIN
from mssig.plot.canvas.text import decimal, fitted
from mssig.rationals import as_whole
from mssig.signatures import joint
from mssig.signatures.arrays import failure_dims
from mssig.systems.multistate import MultistateSystem, binary_systems

__all__ = ["joint_signature", "name_axes", "names_of"]


def joint_signature(
    *systems: Several[Structure] | Result,
    lifetimes: Lifetimes | None = None,
    pair: tuple[int, int] = (1, 2),
    names: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    r"""The joint signature of two systems as a heat map, the first across, with its marginals.

    .. math:: p_{k,l} = \Pr(T_1 = T_{k:n},\ T_2 = T_{l:n})

    A small table has its values in the cells. A large one is cut to the cells with mass, and its colours are
    logarithmic if that spans more than two decades. A cell that is zero, or within the result's error, is blank.

    Parameters
    ----------
    *systems
        Systems, a mapping of them by name, their joint signature, or an estimate of it.
    lifetimes
        The law, for a joint probability signature.
    pair
        Which two of the systems or levels to draw, counting from 1. The others are summed out.
    names
        For the axes: one for each system, or for each of the pair.
    ax
        The axes to draw on. By default a `figure` is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate systems made
    up of two-state components.

    Examples
    --------
    >>> _, ax = ms.plot.figure(pyplot=False)
    >>> ax = ms.plot.joint_signature(ms.bridge(), ms.series([1, 2, 4, 5]), names=["up", "full"], ax=ax)
    >>> [text.get_text() for text in ax.texts if text.get_text() != "0"]
    ['1/5', '7/15', '2/15', '2/15', '1/15']
    """
    if len(systems) == 1 and is_result(systems[0]):
        no_options(lifetimes=lifetimes)
        whole = estimate_of(systems[0])[0]
        if whole.name == "joint_tail_signature":
            raise InputError("This is a joint tail signature. Draw ms.signature_from_tail of it.")
        whole = with_dims(whole, "a joint signature over k1, k2, ...", failure_dims(max(whole.ndim, 2)))
        count = whole.ndim
        chosen = _chosen(pair, count)
        kept = [whole.dims[j] for j in chosen]
        table = whole.sum([dim for dim in whole.dims if dim not in kept], keep_attrs=True).transpose(*kept)
    else:
        levels = binary_systems([system for _, system in by_name(systems)])
        count = len(levels)
        chosen = _chosen(pair, count)
        table = joint.joint_signature(*(levels[j] for j in chosen), lifetimes=lifetimes)
    labels = names_of(systems, names, count, chosen)
    with panel_on(ax, height=3.0) as panel:
        name_axes(panel, [f"Failure number $k_{{{j + 1}}}$" for j in chosen], labels)
        _draw(panel, table)
        return panel.ax


def names_of(systems: Sequence[Any], names: Any, count: int, chosen: Sequence[int]) -> list[str]:
    """The names of the chosen among `count` systems: those given, or else their own, or else empty."""
    if names is None:
        self_named = any(isinstance(x, Mapping | MultistateSystem) and not is_result(x) for x in systems)
        names = [name for name, _ in by_name(systems)] if self_named else [""] * count
    listed = list(names) if hasattr(names, "__iter__") and not isinstance(names, str) else []
    if len(listed) not in (count, len(chosen)):
        raise InputError(f"Give names as a list with one for each of the {count} systems, not {names!r}.")
    return [str(listed[j]) for j in chosen] if len(listed) == count else list(map(str, listed))


def name_axes(panel: Panel, symbols: Sequence[str], names: Sequence[str]) -> None:
    """Label the two axes of a heat map. A name has lines of its own, so that it is never set as mathematics."""
    panel.label(*symbols)
    rooms = 0.75 * panel.width, 0.6 * panel.height
    across, up = (fitted(name, room, panel.em) for name, room in zip(names, rooms, strict=True))
    panel.label(f"{symbols[0]}\n{across}".strip(), f"{up}\n{symbols[1]}".strip())


def _chosen(pair: Any, count: int) -> list[int]:
    if count < 2:
        raise InputError("A joint signature needs two systems, or two levels. For one, use ms.plot.signature.")
    if not isinstance(pair, tuple | list) or len(pair) != 2 or pair[0] == pair[1]:
        raise InputError(f"Give pair as the numbers of two different systems, such as (1, 3), not {pair!r}.")
    return [as_whole(j, "A number in pair", 1, count) - 1 for j in pair]


def _draw(panel: Panel, table: xr.DataArray) -> None:
    values = as_floats(table)
    marginals = values.sum(axis=1), values.sum(axis=0)
    stated = Measured.stated_by(table)
    negligible = 0 if stated.samples else stated.largest_error  # What a sample has seen is possible, however rare.
    entries = table.values if stated.exact else np.where(values > negligible, values, 0)
    values = as_floats(entries)
    scale = scale_for(values)
    places = [table[dim].values for dim in table.dims]
    seen: Any = (values > 0) & (values >= scale.vmin)
    spans = [span_of(places[j], seen.any(axis=1 - j)) for j in (0, 1)]
    across, up = ((first <= k) & (k <= last) for k, (first, last) in zip(places, spans, strict=True))
    thickness = min(0.16 * min(panel.width, panel.height), 4 * panel.em)
    top, right = (panel.strip(side, thickness, gap=0.45 * panel.em) for side in ("top", "right"))
    notes = [f"Estimated from {stated.samples:,} samples"] if stated.samples else []
    if not (across.all() and up.all()):
        largest = values[~np.outer(across, up)].max()
        rest = f"below 1e{floor(log10(largest)) + 1}".replace("-", "−") if largest else "zero"
        notes.append(f"{len(values):,} components; cells out of view are {rest}")
    if notes:
        panel.note(". ".join(notes))
    draw_cells(panel, places[0][across], places[1][up], entries[np.ix_(across, up)], scale, "Probability")
    panel.whole_ticks(panel.ax.xaxis, *spans[0])
    panel.whole_ticks(panel.ax.yaxis, *spans[1])
    _marginal(panel, top, places[0], marginals[0], spans[0], "vertical")
    _marginal(panel, right, places[1], marginals[1], spans[1], "horizontal")


def _marginal(panel: Panel, strip: Axes, places: Array, masses: Array, span: tuple[int, int], orientation: Any) -> None:
    """One step outline, with gaps between the bars if they are few, and one tick."""
    half = 0.4 if span[1] - span[0] < 30 else 0.5
    edges = np.column_stack([places - half, places + half]).ravel()
    steps = np.column_stack([masses, np.zeros(len(masses)) if half < 0.5 else masses]).ravel()[:-1]
    strip.stairs(steps, edges, orientation=orientation, fill=True, color=MAIN, linewidth=0)
    highest = masses.max() or 1
    unit = 10.0 ** floor(log10(highest * 1.001))
    tick = floor(highest * 1.001 / unit) * unit
    along, out = "xy" if orientation == "vertical" else "yx"
    limits = {f"{along}lim": (span[0] - 0.5, span[1] + 0.5), f"{out}lim": (0, 1.05 * highest), f"{along}ticks": []}
    strip.set(**limits)
    getattr(strip, f"{out}axis").set_ticks([tick], [decimal(tick)], size=panel.tiny)
    strip.spines[["top", "right"]].set_visible(False)
    strip.grid(False)
    if orientation == "horizontal":  # away from the ticks of the table
        strip.xaxis.tick_top()
        strip.spines["top"].set_visible(True)
        strip.spines["bottom"].set_visible(False)
