"""The journal style: sizes, fonts, and colours that are each paired with a dash pattern and a hatch."""

from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from functools import cache
from numbers import Real
from threading import RLock
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names
from matplotlib.rcsetup import cycler

from mssig.errors import InputError
from mssig.rationals import as_whole

__all__ = [
    "ACCENT",
    "EMBEDDING",
    "INK",
    "MAIN",
    "PALE",
    "SHADES",
    "JournalFigure",
    "bar_style",
    "figure",
    "line_style",
    "settings",
    "size_of",
    "style",
]

# From the palette of Okabe and Ito, which stays distinct under the common kinds of colour blindness.
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#000000", "#CC79A7", "#E69F00", "#56B4E9")
_DASHES = ("-", (0, (4, 1.5)), (0, (1, 1)), (0, (5, 1.2, 1, 1.2)), (0, (2, 2)), (0, (5, 1, 1, 1, 1, 1)), (0, (9, 2)))
_HATCHES = ("", "//////", "", "xxxxx", "\\\\\\\\\\\\", ".....", "-----")
_TINTS = (1, 0.3, 0.25, 0.05, 0.5, 0.5, 0.4)
MAIN, ACCENT = _COLOURS[:2]
INK = "#333333"
PALE = "#E3EFF7"
# Lightness falls steadily, and starts below the white that stands for zero.
SHADES = ListedColormap(mpl.colormaps["YlGnBu"](np.linspace(0.14, 1, 256)))

_WIDTHS = 3.4, 7.0  # inches, of one column and of two
_ROW_HEIGHT = 2.6  # inches
_WIDE_ROW_HEIGHT = 3.2  # for one axes across both columns
_OTHER_SCRIPTS = (
    "Noto Serif CJK SC",
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "Microsoft YaHei",
    "Malgun Gothic",
    "Arial Unicode MS",
    "WenQuanYi Zen Hei",
    "Droid Sans Fallback",
)
EMBEDDING = {"pdf.fonttype": 42, "pdf.use14corefonts": False, "ps.fonttype": 42, "svg.fonttype": "path"}
_SETTINGS = EMBEDDING | {
    "font.size": 9,
    "mathtext.fontset": "stix",
    "text.usetex": False,
    "text.hinting": "no_hinting",  # so that text has one width at every resolution
    **dict.fromkeys(["axes.labelsize", "axes.titlesize", "figure.titlesize"], 9),
    **dict.fromkeys(["xtick.labelsize", "ytick.labelsize", "legend.fontsize"], 8),
    **dict.fromkeys(["axes.linewidth", "xtick.major.width", "ytick.major.width", "patch.linewidth"], 0.6),
    **dict.fromkeys(["xtick.major.size", "ytick.major.size", "xtick.major.pad", "ytick.major.pad"], 2.5),
    **dict.fromkeys(["axes.spines.top", "axes.spines.right", "axes.grid", "legend.frameon"], False),
    **dict.fromkeys(["axes.edgecolor", "axes.labelcolor", "text.color", "xtick.color", "ytick.color"], "black"),
    **dict.fromkeys(["axes.facecolor", "figure.facecolor"], "white"),
    "axes.labelpad": 3,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.limits": (-3, 5),
    "axes.prop_cycle": cycler(color=_COLOURS, linestyle=_DASHES),
    "lines.linewidth": 1.2,
    "lines.markersize": 4,
    "hatch.linewidth": 0.5,
    "image.cmap": "YlGnBu",
    "figure.figsize": (_WIDTHS[0], _ROW_HEIGHT),
    "figure.constrained_layout.use": True,
    "savefig.dpi": 300,
}
_one_thread = RLock()  # matplotlib's settings belong to the whole process


def style() -> AbstractContextManager[None]:
    """The journal style for the length of a ``with`` block, for figures and annotations of your own.

    Returns
    -------
    contextlib.AbstractContextManager
        It sets matplotlib's settings on entry, and restores them on exit.

    Examples
    --------
    >>> figure, ax = ms.plot.figure(pyplot=False)
    >>> with ms.plot.style():
    ...     ax.set_title("(a)").get_fontsize()
    9.0
    """
    return settings(_SETTINGS | {"font.family": _families()})


class JournalFigure(Figure):
    """Keeps the style for what matplotlib makes late: ticks, hatches and the fonts of a file."""

    def draw(self, renderer: Any) -> None:
        with style():
            super().draw(renderer)

    def savefig(self, *arguments: Any, **options: Any) -> None:
        with style():
            super().savefig(*arguments, **options)


def figure(
    columns: int = 1, *, height: float | None = None, nrows: int = 1, ncols: int = 1, pyplot: bool = True
) -> tuple[Figure, Any]:
    """A figure in the journal style and its axes, one column (3.4 in) or two (7 in) wide.

    Parameters
    ----------
    columns
        The width, as 1 or 2 columns of a journal's page.
    height
        In inches. By default it follows the number of rows.
    nrows, ncols
        The numbers of rows and columns of axes.
    pyplot
        With False, pyplot is not involved: the figure needs no display and no closing, and can only be saved.

    Returns
    -------
    figure : matplotlib.figure.Figure
        It keeps the style whenever it is drawn or saved.
    ax : matplotlib.axes.Axes or numpy.ndarray
        One axes, or an array of several, as from ``plt.subplots``.

    Examples
    --------
    >>> figure, (left, right) = ms.plot.figure(columns=2, ncols=2, pyplot=False)
    >>> figure.get_size_inches().tolist()
    [7.0, 2.6]
    """
    columns = as_whole(columns, "columns", 1, 2)
    rows, across = as_whole(nrows, "nrows", 1, 20), as_whole(ncols, "ncols", 1, 20)
    if height is not None and not (isinstance(height, Real) and 0 < float(height) <= 100):
        raise InputError(f"height must be a number of inches, above 0 and at most 100, not {height!r}.")
    options: dict[str, Any] = {"figsize": size_of(columns, height, rows, across), "dpi": 150, "layout": "constrained"}
    if pyplot:
        from matplotlib import pyplot as plt

        made = plt.figure(FigureClass=JournalFigure, facecolor="white", **options)
    else:
        made = JournalFigure(facecolor="white", **options)
    with style():
        return made, made.subplots(rows, across)


def size_of(columns: int, height: float | None, rows: int = 1, across: int = 1) -> tuple[float, float]:
    """The width and the height of a figure, in inches."""
    if height is None:
        height = rows * (_WIDE_ROW_HEIGHT if columns > across else _ROW_HEIGHT)
    return _WIDTHS[columns - 1], float(height)


@contextmanager
def settings(values: Mapping[Any, Any]) -> Iterator[None]:
    """Restores only these keys. `rc_context` would also undo what Jupyter sets when its backend first loads."""
    with _one_thread:
        before = {key: mpl.rcParams[key] for key in values}
        try:
            mpl.rcParams.update(values)
            yield
        finally:
            mpl.rcParams.update(before)


def line_style(j: int) -> dict[str, Any]:
    """The look of curve number j. Each round of the colours moves the dashes on by one."""
    rounds, place = divmod(j, len(_COLOURS))
    return {"color": _COLOURS[place], "linestyle": _DASHES[(place + rounds) % len(_DASHES)]}


def bar_style(j: int) -> dict[str, Any]:
    """The look of series of bars number j."""
    rounds, place = divmod(j, len(_COLOURS))
    face = tuple(1 - _TINTS[place] * (1 - channel) for channel in to_rgb(_COLOURS[place]))
    hatch = _HATCHES[(place + rounds) % len(_HATCHES)]
    return {"facecolor": face, "edgecolor": _COLOURS[place], "hatch": hatch, "linewidth": 0.5}


@cache
def _families() -> list[str]:
    """The first two come with matplotlib. Each later one supplies the letters that those before it lack."""
    installed = set(get_font_names())
    return ["STIXGeneral", "DejaVu Sans", *(name for name in _OTHER_SCRIPTS if name in installed)]
