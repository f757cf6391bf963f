"""The text in a figure: users' labels as they are, numbers, legends, and room for them."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.text import Text
from matplotlib.ticker import MaxNLocator

from mssig.errors import InputError
from mssig.markup import latex_text
from mssig.tabular import one_line

__all__ = ["keep_clear", "legend", "literal", "named", "number", "room", "small", "whole_ticks"]

_LETTER = 0.5  # of the font's size, a generous mean width


def literal(label: object, longest: int = 28) -> str:
    """A label that matplotlib will not read as mathematics, with its middle left out if it is too long."""
    text = one_line(str(label))
    if len(text) > longest:
        text = f"{text[: longest - 1 - longest // 3]}…{text[len(text) - longest // 3 :]}"
    return latex_text(text) if mpl.rcParams["text.usetex"] else text.replace("$", r"\$")


def number(value: Any, digits: int = 3) -> str:
    """A fraction if its parts have at most so many digits, and otherwise a short decimal."""
    if isinstance(value, Fraction) and 1 < value.denominator < 10**digits:
        return rf"$\dfrac{{{value.numerator}}}{{{value.denominator}}}$"
    if value == int(value):
        return str(int(value))
    return "<.01" if value < 0.005 else ">.99" if 0.995 <= value < 1 else f"{float(value):.2f}".lstrip("0")


def small() -> float:
    """The size of the lettering inside the axes, in points."""
    return 0.8 * mpl.rcParams["font.size"]


def room(ax: Axes) -> tuple[float, float]:
    """About how wide and how high the axes are, in points."""
    box = ax.get_window_extent()
    return box.width * 72 / ax.figure.dpi, box.height * 72 / ax.figure.dpi


def named(given: Sequence[Any], what: str) -> dict[str, Any]:
    """The things to draw by name: from one mapping, or else numbered. A single one has the empty name."""
    if len(given) == 1 and isinstance(given[0], Mapping) and not hasattr(given[0], "data_vars"):
        things = {str(name): thing for name, thing in given[0].items()}
    else:
        things = {f"system {i}" if len(given) > 1 else "": thing for i, thing in enumerate(given, 1)}
    if not things:
        raise InputError(f"Give at least one {what} to draw.")
    return things


def legend(ax: Axes, entries: Sequence[tuple[Any, str]], *, above: bool = False) -> None:
    """The entries that have a label: inside the axes if they are few and short, and otherwise above them."""
    if not (shown := [(handle, label) for handle, label in entries if label]):
        return
    handles, labels = zip(*shown, strict=True)
    longest = max(map(len, labels))
    options: dict[str, Any] = {"handlelength": 2, "handletextpad": 0.5, "labelspacing": 0.3, "columnspacing": 1}
    if not above and len(labels) <= 4 and longest <= 14:
        ax.legend(handles, labels, loc="best", edgecolor="none", framealpha=0.85, **options)
    else:
        across = max(1, int(room(ax)[0] / (small() * (_LETTER * longest + 4))))
        place = {"loc": "lower left", "bbox_to_anchor": (0, 1), "borderaxespad": 0.2, "borderpad": 0.1}
        ax.legend(handles, labels, ncols=across, frameon=False, **place, **options)


def whole_ticks(axis: Axis, first: int, last: int, points: float) -> None:
    """Ticks at whole numbers from `first` to `last`, as many as there is room for."""
    most = max(1, int(points / (small() * (1 + 0.7 * len(str(last))))))
    ticks = range(first, last + 1)
    if len(ticks) > most:
        even = MaxNLocator(min(most, 10), integer=True, steps=[1, 2, 5, 10]).tick_values(first, last)
        axis.set_ticks([tick for tick in even if first <= tick <= last])
    else:
        axis.set_ticks(ticks)


def keep_clear(ax: Axes, texts: Sequence[Text]) -> int:
    """Remove each text that would touch an earlier one or leave the axes. Gives the number removed."""
    for text in texts:
        text.set_in_layout(False)
    whole = ax.get_figure(root=True)
    assert whole is not None
    whole.draw_without_rendering()
    frame = ax.get_window_extent().padded(3)
    kept: list[Any] = []
    for text in texts:
        box = text.get_window_extent().padded(1.5)
        if frame.contains(*box.min) and frame.contains(*box.max) and not box.count_overlaps(kept):
            kept.append(box)
        else:
            text.remove()
    return len(texts) - len(kept)
