"""The space of one axes, shared out among the data, the legend, marginals and a colour bar. Lengths are in points."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from math import ceil
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Bbox

from mssig.errors import InputError
from mssig.plot.canvas.framing import new_axes
from mssig.plot.canvas.style import JournalFigure, settings, style
from mssig.plot.canvas.text import LEADING, decimal, extent, fitted, width_of

__all__ = ["Panel", "panel_on"]

_SPARE = 0.94  # neighbours and titles that come later take a little of an axes in a managed layout
_LEGEND_SHARE = 0.42


@contextmanager
def panel_on(ax: Axes | None, columns: int = 1, height: float | None = None) -> Iterator["Panel"]:
    """The panel of this axes, or of a new figure of this size. Someone else's figure keeps its own fonts."""
    if ax is None:
        ax = new_axes(columns, height)
    if not isinstance(ax, Axes):
        raise InputError(f"ax must be one matplotlib Axes, not {type(ax).__name__}. ms.plot.figure() gives one.")
    ours = isinstance(ax.get_figure(root=True), JournalFigure)
    with style() if ours else nullcontext(), settings({"text.usetex": False, "text.parse_math": True}):
        earlier = set(ax.findobj(_is_broken))
        yield Panel(ax)
        for text in set(ax.findobj(_is_broken)) - earlier:
            text.set_linespacing(LEADING)  # type: ignore[attr-defined]


@dataclass
class _Margins:
    """A locator that keeps an axes inside its own space, by these margins."""

    ax: Axes
    outer: Any
    left: float = 0
    bottom: float = 0
    right: float = 0
    top: float = 0

    def space(self, renderer: Any) -> Bbox:
        """The whole of it, in pixels."""
        place = self.outer(self.ax, renderer) if self.outer else self.ax.get_position(original=True)
        return place.transformed(self.ax.figure.transSubfigure)

    def __call__(self, ax: Any, renderer: Any) -> Bbox:
        space = self.space(renderer)
        point = ax.figure.dpi / 72
        x, y = space.x0 + self.left * point, space.y0 + self.bottom * point
        inner = Bbox([[x, y], [max(x + 1, space.x1 - self.right * point), max(y + 1, space.y1 - self.top * point)]])
        return inner.transformed(ax.figure.transSubfigure.inverted())

    def get_subplotspec(self) -> Any:
        """`tight_layout` asks a locator for this."""
        return self.ax.get_subplotspec()


@dataclass
class _Strip:
    """A locator for a strip along the top or the right of an axes."""

    parent: Axes
    side: str
    start: float
    end: float

    def __call__(self, ax: Any, renderer: Any) -> Bbox:
        (x0, y0), (x1, y1) = self.parent.bbox.get_points()
        start, end = (length * ax.figure.dpi / 72 for length in (self.start, self.end))
        corners = [[x0, y1 + start], [x1, y1 + end]] if self.side == "top" else [[x1 + start, y0], [x1 + end, y1]]
        return Bbox(corners).transformed(ax.figure.transSubfigure.inverted())


class Panel:
    """An axes, with the size of its main lettering (`em`), of its lesser lettering, and of its space."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self.em = float(mpl.rcParams["font.size"])
        self.small, self.tiny = self.em * 8 / 9, self.em * 7 / 9
        outer = ax.get_axes_locator()
        self.margins = _Margins(ax, outer.outer if isinstance(outer, _Margins) else outer)
        ax.set_axes_locator(self.margins)
        self._space: tuple[float, float] | None = None

    @property
    def width(self) -> float:
        """What is left for the data."""
        return max(self._measure()[0] - self.margins.left - self.margins.right, self.em)

    @property
    def height(self) -> float:
        """What is left for the data."""
        return max(self._measure()[1] - self.margins.bottom - self.margins.top, self.em)

    def label(self, x: str, y: str) -> None:
        """Name the axes. This comes first, since it changes the space that is left."""
        self.ax.set_xlabel(x, usetex=False, parse_math=True)
        self.ax.set_ylabel(y, usetex=False, parse_math=True)
        # The usual gaps between axes allow for one line.
        self.margins.bottom, self.margins.left = (text.count("\n") * LEADING * self.em for text in (x, y))
        self._space = None

    def strip(self, side: str, thickness: float, gap: float = 0, after: float = 0) -> Axes:
        """A new axes along the top or the right, beyond the earlier ones, with room `after` it for its labels."""
        start = getattr(self.margins, side) + gap
        setattr(self.margins, side, start + thickness + after)
        strip = self.ax.inset_axes((0, 0, 1, 1))
        strip.set_axes_locator(_Strip(self.ax, side, start, start + thickness))
        return strip

    def whole_ticks(self, axis: Any, first: int, last: int) -> None:
        """Show the whole numbers from `first` to `last`, with a tick at each if there is room."""
        across = axis is self.ax.xaxis
        set_limits = self.ax.set_xlim if across else self.ax.set_ylim
        set_limits(first - 0.5, last + 0.5)
        each = width_of(str(last), self.small) + self.em if across else 1.5 * self.em
        room = int((self.width if across else self.height) / each)
        ticks = room + 1 if last - first < room else min(10, max(1, room - 1))
        axis.set_major_locator(MaxNLocator(ticks, integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}"))

    def plain_ticks(self, axis: Any) -> None:
        """Write each tick in full, since a common factor would stand where the legend is."""
        axis.set_major_formatter(FuncFormatter(lambda value, _: decimal(value, 6)))

    def spaced_ticks(self) -> None:
        """As many ticks across as their labels leave room for, once the limits are set."""
        for bins in range(6, 0, -1):
            self.ax.xaxis.set_major_locator(MaxNLocator(bins, steps=[1, 2, 5, 10]))
            ticks = self.ax.xaxis.get_majorticklocs().tolist()
            widest = max(width_of(text, self.small) for text in self.ax.xaxis.get_major_formatter().format_ticks(ticks))
            if self.width * abs((ticks[1] - ticks[0]) / (self.ax.viewLim.width or 1)) >= widest + self.em:
                return

    def note(self, text: str) -> None:
        """A remark above the data. A line with mathematics is set as it is, so it must be short."""
        room = self.width + self.margins.right
        text = text if text.startswith("$") else fitted(text, room, self.small, 4)
        strip = self._band(extent(text, self.small)[1])
        strip.text(0, 0, text, size=self.small, va="bottom", transform=strip.transAxes)

    def legend(self, named: Sequence[tuple[Any, str]], marks: Sequence[tuple[Any, str]] = ()) -> None:
        """Handles with users' names, and then with our own short labels, above the data so as to hide none."""
        if not named and not marks:
            return
        room = self.width + self.margins.right
        key = 2.5 * self.small  # a handle and the gap after it
        between = self.small  # two columns
        for shown, across, lines in _arrangements(len(named), len(marks)):
            longest = (room + between) / across - key - between
            if across > 1 and longest < 4 * self.small:
                continue
            entries = [(handle, fitted(name, longest, self.small, lines)) for handle, name in named[:shown]]
            if shown < len(named):
                entries.append((Line2D([], [], linestyle=""), f"and {len(named) - shown} more"))
            entries += marks
            sizes = [extent(text, self.small) for _, text in entries]
            for count in range(len(entries), 0, -1):
                columns = _in_columns(sizes, count)
                if sum(max(w for w, _ in column) + key + between for column in columns) - between <= room:
                    break
            height = max(sum(h + 0.15 * self.small for _, h in column) for column in columns)
            if height <= _LEGEND_SHARE * self.height:
                break
        band = self._band(height)
        spacing: dict[str, Any] = {"handlelength": 2, "handletextpad": 0.5, "columnspacing": 1, "labelspacing": 0.25}
        self.ax.legend(
            *zip(*entries, strict=True),
            ncols=count,
            loc="lower left",
            bbox_to_anchor=(0, 0),
            bbox_transform=band.transAxes,
            fontsize=self.small,
            frameon=False,
            borderpad=0,
            borderaxespad=0,
            **spacing,
        )

    def _band(self, height: float) -> Axes:
        """An empty strip at the top. A title rises above it."""
        band = self.strip("top", height, gap=self.em * (LEADING - 0.75))
        band.set_axis_off()
        return band

    def _measure(self) -> tuple[float, float]:
        if self._space is None:
            whole = self.ax.get_figure(root=True)
            assert whole is not None
            if engine := whole.get_layout_engine():
                engine.execute(whole)
            scale = 72 / whole.dpi * (_SPARE if engine else 1)
            space = self.margins.space(None)
            self._space = space.width * scale, space.height * scale
        return self._space


def _is_broken(artist: Any) -> bool:
    return isinstance(artist, Text) and "\n" in artist.get_text()


def _arrangements(names: int, marks: int) -> Iterator[tuple[int, int, int]]:
    """How many names to show, how many to fit across, and the lines for each: the most faithful first."""
    yield from ((names, 1, lines) for lines in (3, 2, 1) if names + marks <= 40)
    for shown in range(min(names, 24), 0, -1):
        yield from ((shown, across, 1) for across in (1, 2, 3))
    yield min(names, 1), 1, 1


def _in_columns(sizes: list[tuple[float, float]], count: int) -> list[list[tuple[float, float]]]:
    """As a legend fills them: downwards, with the longer columns first."""
    columns = []
    start = 0
    for left in range(count, 0, -1):
        end = start + ceil((len(sizes) - start) / left)
        columns.append(sizes[start:end])
        start = end
    return columns
