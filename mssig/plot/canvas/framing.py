"""The figure that a drawing makes when it is given no axes."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from mssig.plot.canvas.style import JournalFigure, figure, size_of, style
from mssig.plot.canvas.text import decimal

__all__ = ["fixed_frames", "new_axes"]

# Left, bottom, right and top, in points: room for an axis label and ticks as long as 0.00025.
_AROUND_AXES = 47, 29, 17, 6
_AROUND_A_DRAWING = 2, 2, 2, 2

_most_columns: ContextVar[int | None] = ContextVar("most_columns", default=None)


class _FixedFigure(JournalFigure):
    def set_layout_engine(self, layout: Any = None, **options: Any) -> None:
        """Never has one. Saving would otherwise leave it with that of the style."""
        super().set_layout_engine("none")


@contextmanager
def fixed_frames(most_columns: int) -> Iterator[None]:
    """Within the block, new figures have fixed margins and need no pyplot.

    Their axes then line up when they stand side by side, and they are drawn once, where a managed layout measures
    every text again for each file and for each question about the room that is left.
    """
    token = _most_columns.set(most_columns)
    try:
        yield
    finally:
        _most_columns.reset(token)


def new_axes(columns: int, height: float | None) -> Axes:
    """The one axes of a new figure."""
    most_columns = _most_columns.get()
    if most_columns is None:
        return figure(columns, height=height)[1]
    whole = _FixedFigure(size_of(min(columns, most_columns), height), dpi=150, facecolor="white")
    with style():
        ax = whole.add_axes((0, 0, 1, 1))
    ax.set_axes_locator(_within_margins)
    ax.xaxis.set_major_formatter(_tick_label)
    return ax


def _tick_label(value: float, _: Any) -> str:
    """A common factor has no room, and the right margin holds half of a label as long as 1,500,000."""
    return f"{value:,.10g}".replace("-", "−") if 1e-4 <= abs(value) < 1e7 else decimal(value, 6)


def _within_margins(ax: Any, renderer: Any) -> Bbox:
    left, bottom, right, top = _AROUND_AXES if ax.axison else _AROUND_A_DRAWING
    width, height = 72 * ax.figure.get_size_inches()
    return Bbox([[left / width, bottom / height], [1 - right / width, 1 - top / height]])
