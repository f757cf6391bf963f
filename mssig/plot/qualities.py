"""The relative quality functions q(A) and q(A, B)."""

from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from math import comb
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from mssig import limits
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.lifetimes.law import Law
from mssig.lifetimes.laws.given import named_law
from mssig.lifetimes.relative_quality import joint_relative_quality, relative_quality
from mssig.plot.canvas.arguments import as_floats, no_options, with_dims
from mssig.plot.canvas.bars import draw_bars
from mssig.plot.canvas.cells import colour_bar, draw_cells, scale_for, shade
from mssig.plot.canvas.layout import Panel, panel_on
from mssig.plot.canvas.text import LEADING, literal, width_of
from mssig.rationals import as_whole
from mssig.signatures.arrays import indexed

__all__ = ["quality"]

_BY_SETS = 8  # components; past this an exchangeable law is drawn by the sizes of the sets
_EXACT = 5
_CELLS = 256  # along each side


def quality(q: Law | xr.DataArray, *, sets: int | None = None, ax: Axes | None = None) -> Axes:
    r"""The tensor q(A, B) as a heat map, or q(A) as bars, with the sets in order of size.

    .. math:: q(A) = \Pr\Big(\max_{i \notin A} T_i < \min_{j \in A} T_j\Big)

    q(A, B) is the probability that this holds for both A and B.

    The sets are named if there is room, and otherwise grouped by size. Past 256 sets, a cell shows the largest
    value of a block. An exchangeable law of more than 8 components is drawn over the sizes, on which alone it depends.

    Parameters
    ----------
    q
        A law, or a result of `mssig.relative_quality` or `mssig.joint_relative_quality`.
    sets
        For a law: 1 for q(A), and by default 2.
    ax
        The axes to draw on. By default a `figure` is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    References
    ----------
    Marichal, J.-L., Mathonet, P., Navarro, J. and Paroissin, C. Probability signatures of multistate systems made
    up of two-state components. Definition 1.

    Examples
    --------
    >>> ax = ms.plot.quality(ms.Exponential([1, 2]), sets=1, ax=ms.plot.figure(pyplot=False)[1])
    >>> [text.get_text() for text in ax.texts]
    ['1', '2/3', '1/3', '1']
    """
    if isinstance(q, xr.DataArray):
        no_options(sets=sets)
    else:
        law = named_law(q)
        sets = as_whole(2 if sets is None else sets, "sets", 1, 2)
        if law.exchangeable and law.n > _BY_SETS:
            return _by_sizes(law.n, sets, ax)
        q = _computed(law, sets)
    if q.dims == ("chain",):
        q = _from_nested(q)
    q = with_dims(q, "q over the sets A, or A and B", ("A",), ("A", "B"))
    wide = 8 < len(q) <= 32
    square = 6.0 if wide else 3.0  # inches
    with panel_on(ax, 2 if wide else 1, square if q.ndim == 2 else None) as panel:
        if q.ndim == 1:
            _bars(panel, q)
        else:
            _tensor(panel, q)
        return panel.ax


def _computed(law: Any, sets: int) -> xr.DataArray:
    compute: Any = relative_quality if sets == 1 else joint_relative_quality
    with suppress(InputError):  # the law is not rational
        return compute(law, exact=law.n <= _EXACT)
    return compute(law)


def _from_nested(q: xr.DataArray) -> xr.DataArray:
    index = q.indexes["chain"]
    if list(index.names) != ["A", "B"]:
        raise InputError(f"A figure shows q over one or two sets, not over {list(index.names)}.")
    labels = np.asarray(index.levels[0])
    i, j = index.codes
    limits.check("tensor_entries", len(labels) ** 2, "The figure of the relative quality has {} cells", None)
    table = np.zeros((len(labels), len(labels)), dtype=q.dtype)
    sizes = np.zeros(len(labels), dtype=int)
    table[i, j] = table[j, i] = q.values
    sizes[i] = q["size_A"].values
    return xr.DataArray(table, {"A": labels, "B": labels, "size_A": ("A", sizes), "size_B": ("B", sizes)}, ["A", "B"])


def _by_sizes(n: int, sets: int, ax: Axes | None) -> Axes:
    limits.check("tensor_entries", (n + 1) ** sets, "The figure of the relative quality has {} cells", None)
    sizes = np.arange(n + 1)
    with panel_on(ax, height=3.0 if sets == 2 else None) as panel:
        if sets == 1:
            panel.label("Size $|A|$", "$q(A)$")
            by_size = np.array([Fraction(1, comb(n, a)) for a in range(n + 1)])  # q(A) = 1 / C(n, |A|)
            draw_bars(panel, [("", indexed(by_size, ["size"], 0, ""))], log=True)
            return panel.ax
        panel.label("Size $|A|$", "Size $|B|$")
        panel.note("For nested sets; zero for all others")
        # q(A, B) = |B|! (|A| - |B|)! (n - |A|)! / n! for B within A: equation (2) of Marichal et al.
        log_factorial = np.append(0, np.log(sizes[1:]).cumsum())
        low, high = np.minimum.outer(sizes, sizes), np.maximum.outer(sizes, sizes)
        log_q = log_factorial[low] + log_factorial[high - low] + log_factorial[n - high] - log_factorial[n]
        table = np.exp(np.maximum(log_q, -700))  # A little further down, floats end.
        draw_cells(panel, sizes, sizes, table, LogNorm(table.min(), 1), "$q(A, B)$")
        panel.whole_ticks(panel.ax.xaxis, 0, n)
        panel.whole_ticks(panel.ax.yaxis, 0, n)
        return panel.ax


def _bars(panel: Panel, q: xr.DataArray) -> None:
    panel.label("Set $A$", "$q(A)$")
    texts = _set_labels(panel, q["A"].values, panel.width)
    values = as_floats(q)
    log = bool((values > 0).any() and values[values > 0].min() < 1e-3)
    if texts:
        _name_sets(panel, "x", texts)
    draw_bars(panel, [("", indexed(q.values, ["place"], 0, ""))], log=log, ticks=False)
    if not texts:
        _group_sets(panel, "x", q, "A", panel.width)


def _tensor(panel: Panel, q: xr.DataArray) -> None:
    panel.label("Set $A$", "Set $B$")
    room = min(0.72 * panel.width, 0.85 * panel.height)
    texts = [_set_labels(panel, q[dim].values, room) for dim in "AB"]
    named = all(texts)
    if named:
        _name_sets(panel, "y", texts[1])
        _name_sets(panel, "x", texts[0])
    values = as_floats(q)
    if max(q.shape) <= _CELLS:
        draw_cells(panel, np.arange(q.shape[0]), np.arange(q.shape[1]), q.values, scale_for(values), "$q(A, B)$")
    else:
        x, y = (np.arange(0, size, -(-size // _CELLS)) for size in q.shape)
        blocks = np.maximum.reduceat(np.maximum.reduceat(values, x, axis=0), y, axis=1)
        mesh = shade(panel, np.append(x, q.shape[0]) - 0.5, np.append(y, q.shape[1]) - 0.5, blocks, scale_for(blocks))
        colour_bar(panel, mesh, "Largest $q(A, B)$ of a block")
    if not named:
        _group_sets(panel, "x", q, "A", panel.width)
        _group_sets(panel, "y", q, "B", panel.height)


def _set_labels(panel: Panel, labels: Array, room: float) -> list[str]:
    """The labels, or none if they do not fit."""
    if len(labels) * 1.1 * panel.tiny > room:
        return []
    texts = ["∅" if label == "{}" else literal(label) for label in labels]
    return texts if max(width_of(text, panel.tiny) for text in texts) < 0.3 * min(panel.width, panel.height) else []


def _name_sets(panel: Panel, along: str, texts: list[str]) -> None:
    widest = max(width_of(text, panel.tiny) for text in texts)
    turned = along == "x" and (widest + 2) * len(texts) > 0.75 * panel.width
    look = {"size": panel.tiny, "rotation": 90 if turned else 0, "usetex": False, "parse_math": True}
    getattr(panel.ax, f"{along}axis").set_ticks(range(len(texts)), texts, **look)
    if along == "y":
        panel.margins.left = max(0, widest - 1.5 * panel.em)
    elif turned:
        panel.margins.bottom = max(0, widest - panel.em)


def _group_sets(panel: Panel, along: str, q: xr.DataArray, dim: str, room: float) -> None:
    """Rule off the sets of each size, and number as many of the groups as there is room for."""
    axis = getattr(panel.ax, f"{along}axis")
    count = q.sizes[dim]
    sizes = q.coords.get(f"size_{dim}", q.coords.get("size"))
    if sizes is None:
        axis.set_ticks([])
        return
    bounds = np.flatnonzero(np.diff(sizes.values, prepend=-1, append=-1))
    ticks: dict[float, str] = {}
    for start, end in sorted(pairwise(bounds), key=lambda group: group[0] - group[1]):
        middle = (start + end - 1) / 2
        if all(abs(middle - other) * room / count > LEADING * panel.em for other in ticks):
            ticks[middle] = str(sizes.values[start])
    axis.set_ticks(sorted(ticks), [ticks[place] for place in sorted(ticks)])
    axis.set_tick_params(length=0)
    axis.set_label_text(f"Sets ${dim}$, by size")
    rule = panel.ax.axvline if along == "x" else panel.ax.axhline
    for bound in bounds[1:-1]:
        rule(bound - 0.5, color="0.7", lw=0.3, ls="-")
