"""The journal style, figures in it, and their files."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache
from typing import Any
from weakref import WeakSet

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

from mssig.errors import InputError
from mssig.io.atomic import atomic_path
from mssig.io.text import FilePath, as_path

__all__ = ["SHADES", "canvas", "colour", "figure", "hatch", "line", "save", "style"]

# Okabe and Ito's colours, which stay apart for colour-blind readers. Dashes and hatches keep them apart in grey.
_COLOURS = ["#0072B2", "#E69F00", "#009E73", "#000000", "#CC79A7", "#56B4E9", "#D55E00"]
_DASHES = ["-", "--", "-.", ":", (0, (6, 1.5, 1, 1.5, 1, 1.5)), (0, (8, 2))]
_HATCHES = ["", "////", "....", "xxxx", "\\\\\\\\", "----"]
#: From light to dark, so that it reads the same in grey. White is left for zero.
SHADES = LinearSegmentedColormap.from_list("mssig", ["#f3f0c4", "#9fd3b4", "#3a9fbf", "#22549c", "#10204f"])

_WIDTHS = {1: 3.4, 2: 7.0}  # inches
_FALLBACK_FONTS = ["DejaVu Sans", "Noto Sans CJK SC", "Microsoft YaHei", "PingFang SC", "Arial Unicode MS"]
_UNDATED = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {}}
_ours: WeakSet[Figure] = WeakSet()


def style() -> AbstractContextManager[None]:
    """A ``with`` block in which matplotlib has the journal style, for figures of your own."""
    return mpl.rc_context(_settings())


def figure(*, columns: int = 1, height: float | None = None, pyplot: bool = True, **grid: Any) -> tuple[Figure, Any]:
    """A figure in the journal style, and its axes.

    Parameters
    ----------
    columns
        The width: 1 for 3.4 inches, or 2 for 7.
    height
        In inches.
    pyplot
        Whether pyplot knows the figure, which is how it shows in a notebook or with ``plt.show()``.
    grid
        As in ``Figure.subplots``, such as ``ncols=2``.

    Examples
    --------
    >>> figure, (left, right) = ms.plot.figure(columns=2, ncols=2, pyplot=False)
    >>> ms.plot.signature(ms.bridge(), ax=left) is left
    True
    """
    if columns not in _WIDTHS:
        raise InputError(f"columns is the width of the figure, 1 or 2, not {columns!r}. For a grid, pass ncols=.")
    options: dict[str, Any] = {"figsize": (_WIDTHS[columns], height or 2.9 * grid.get("nrows", 1)), "dpi": 130}
    with style():
        if pyplot:
            import matplotlib.pyplot as plt

            made = plt.figure(layout="constrained", **options)
        else:
            made = Figure(layout="constrained", **options)
        axes = made.subplots(**grid)
    _ours.add(made)
    return made, axes


def save(drawing: Axes | Figure, path: FilePath, *, dpi: float = 300) -> None:
    """Write a figure, or that of some axes, as ``.pdf``, ``.svg`` or ``.png``.

    PDF embeds its fonts as TrueType, and SVG draws its letters as outlines, so neither needs a font installed.
    """
    file = as_path(path)
    if (suffix := file.suffix.lower()) not in _UNDATED:
        raise InputError(f"{file}: the name of a figure must end in .pdf, .svg or .png.")
    if not isinstance(drawing, Axes | Figure) or (whole := drawing.get_figure(root=True)) is None:
        raise InputError(f"Give the axes that a plotting function returned, or a figure, not {type(drawing).__name__}.")
    fonts: Any = {"pdf.fonttype": 42, "svg.fonttype": "path", "svg.hashsalt": "mssig"}
    with atomic_path(file) as temporary, _settings_of(whole), mpl.rc_context(fonts):
        whole.savefig(temporary, format=suffix[1:], dpi=dpi, metadata=_UNDATED[suffix])


@contextmanager
def canvas(ax: Axes | None, columns: int = 1) -> Iterator[Axes]:
    """The axes to draw on, new if there are none. The user's own figure keeps the user's style."""
    if ax is not None and not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not {type(ax).__name__}.")
    own = figure(columns=columns)[1] if ax is None else ax
    try:
        with _settings_of(own.get_figure(root=True)):
            yield own
    except BaseException:
        if ax is None:
            import matplotlib.pyplot as plt

            plt.close(own.get_figure(root=True))
        raise


def colour(i: int) -> str:
    return _COLOURS[i % len(_COLOURS)]


def line(i: int) -> dict[str, Any]:
    return {"color": colour(i), "linestyle": _DASHES[i % len(_DASHES)]}


def hatch(i: int) -> dict[str, Any]:
    return {"facecolor": colour(i), "hatch": _HATCHES[i % len(_HATCHES)], "edgecolor": "white", "linewidth": 0}


def _settings_of(whole: Figure | None) -> AbstractContextManager[None]:
    return style() if whole in _ours else nullcontext()


@cache
def _settings() -> Any:
    return {
        "font.family": ["STIXGeneral", *(name for name in _FALLBACK_FONTS if name in get_font_names())],
        "font.size": 9,
        "mathtext.fontset": "stix",
        "text.usetex": False,
        "axes.labelsize": 9,
        "axes.titlesize": 9,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.use_mathtext": True,
        "axes.formatter.limits": (-3, 5),
        "axes.prop_cycle": mpl.cycler(color=_COLOURS[:6], linestyle=_DASHES),
        "legend.fontsize": 8,
        "lines.linewidth": 1.3,
        "hatch.linewidth": 0.6,
        "pdf.fonttype": 42,
        "ps.fonttype": 42,
        **{f"{axis}tick.labelsize": 8 for axis in "xy"},
        **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
        **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    }
