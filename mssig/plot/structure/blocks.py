"""Reliability block diagrams, abridged until they fit. Lengths are in points."""

from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import Any

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import FancyBboxPatch

from mssig.labels import Label
from mssig.plot.canvas.style import INK, MAIN, PALE
from mssig.plot.canvas.text import extent, fitted
from mssig.plot.structure.groups import Group
from mssig.rationals import show_number

__all__ = ["Block", "Sketcher", "draw_block"]

_WIRE, _GAP = 7.0, 3.5
_BREADTHS = (40, 24, 16, 12, 9, 7, 5, 4, 3, 2)
_DEPTH = 10
_LOOKS: dict[str, dict[str, Any]] = {
    "component": {"facecolor": PALE, "edgecolor": MAIN},
    "summary": {"facecolor": "white", "edgecolor": INK, "linestyle": (0, (2, 1.5))},
    "vote": {"facecolor": "white", "edgecolor": INK},
}


@dataclass
class Block:
    """One box, or a series or a parallel of blocks. `shown` lists the components that have boxes in it."""

    kind: str
    width: float
    height: float
    text: str = ""
    parts: list["Block"] = field(default_factory=list)
    shown: tuple[Label, ...] = ()
    whole: bool = True


class _NoRoom(Exception):
    pass


class Sketcher:
    """Lays groups out within a width and a height."""

    def __init__(self, width: float, height: float, size: float) -> None:
        self.width, self.height, self.size = width - 2 * _WIRE, height, size
        self._count = cache(lambda group: len(group.components()))
        self._fitted = cache(fitted)

    def best(self, group: Group) -> Block:
        """The whole diagram if it fits, and otherwise the abridgement that shows the most components."""
        found = [self.summary(f"{self._count(group):,} components")]
        for longest, lines in ((self.width, 1), (12 * self.size, 3), (7 * self.size, 3), (7 * self.size, 1)):
            if (block := self._attempt(group, _DEPTH, (200, 200), (longest, lines))) and block.whole:
                return block
        for depth, across, down in product((1, 2, 3, 4, 6), _BREADTHS, _BREADTHS):
            if block := self._attempt(group, depth, (across, down), (7 * self.size, 2)):
                found.append(block)
        return max(found[::-1], key=lambda block: (len(set(block.shown)), block.width * block.height))

    def summary(self, text: str) -> Block:
        """A box for what is left out."""
        return self._box("summary", text, whole=False)

    def _attempt(self, group: Group, depth: int, breadths: tuple[int, int], label: tuple[float, int]) -> Block | None:
        try:
            return self._block(group, depth, breadths, label)
        except _NoRoom:
            return None

    def _box(self, kind: str, text: str, **rest: Any) -> Block:
        width, height = extent(text, self.size)
        return Block(kind, max(width + 0.8 * self.size, 1.8 * self.size), height + 0.35 * self.size, text, **rest)

    def _block(self, group: Group, depth: int, breadths: tuple[int, int], label: tuple[float, int]) -> Block:
        if not depth:
            return self.summary(f"{self._count(group):,}\ncomponents")
        total = len(group.parts) + group.unlisted
        across, down = breadths
        most = across if group.kind == "series" else down
        listed = group.parts if total <= most else group.parts[: most - 1]
        block = Block(group.kind, 0, 0)
        for part in listed:
            if isinstance(part, Group):
                self._add(block, self._block(part, depth - 1, breadths, label))
            else:
                weight = f" ({show_number(group.weights[part])})" if group.weights else ""
                text = self._fitted(part, label[0], self.size, label[1]) + weight
                self._add(block, self._box("component", text, shown=(part,)))
        if len(listed) < total:
            more = total - len(listed)
            self._add(block, self.summary(f"{more:,} more" if more < 10**7 else f"{show_number(more, 7, 2)} more"))
        if not group.vote:
            return block
        voted = Block("series", 0, 0)
        self._add(voted, block)
        self._add(voted, self._box("vote", group.vote))
        return voted

    def _add(self, block: Block, part: Block) -> None:
        if block.kind == "series":
            block.width += part.width + (_WIRE if block.parts else 0)
            block.height = max(block.height, part.height)
        else:
            block.width = max(block.width, part.width + 2 * _WIRE)
            block.height += part.height + (_GAP if block.parts else 0)
        block.parts.append(part)
        block.shown += part.shown
        block.whole = block.whole and part.whole
        if block.width > self.width or block.height > self.height:
            raise _NoRoom


def draw_block(ax: Axes, block: Block, y: float, size: float) -> None:
    """Draw it around x = 0 at this height, between two terminals."""
    ends = -block.width / 2 - _WIRE + 2, block.width / 2 + _WIRE - 2
    wires: list[Any] = [[(ends[0], y), (-block.width / 2, y)], [(block.width / 2, y), (ends[1], y)]]

    def draw(box: Block, x: float, y: float) -> None:
        if box.kind == "series":
            for i, part in enumerate(box.parts):
                if i > 0:
                    wires.append([(x - _WIRE, y), (x, y)])
                draw(part, x, y)
                x += part.width + _WIRE
        elif box.kind == "parallel":
            top, right = y + box.height / 2, x + box.width
            for part in box.parts:
                start, level = x + (box.width - part.width) / 2, top - part.height / 2
                wires.append([(x, y), (x, level), (start, level)])
                wires.append([(start + part.width, level), (right, level), (right, y)])
                draw(part, start, level)
                top -= part.height + _GAP
        else:
            rounding = min(box.width, box.height) / 2 if box.kind == "vote" else 1
            shape = f"round,pad=0,rounding_size={rounding}"
            ax.add_patch(
                FancyBboxPatch((x, y - box.height / 2), box.width, box.height, shape, lw=0.6, **_LOOKS[box.kind])
            )
            ax.text(x + box.width / 2, y, box.text, ha="center", va="center", size=size)

    draw(block, -block.width / 2, y)
    ax.add_collection(LineCollection(wires, colors=INK, linewidths=0.6, zorder=0.5))
    ax.plot(ends, [y, y], "o", color=INK, markersize=3, linestyle="")
