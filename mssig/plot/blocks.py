"""Reliability block diagrams, found from the minimal paths and cuts."""

from collections.abc import Iterator
from math import comb
from typing import Any, NamedTuple

import networkx as nx
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from mssig.labels import Label, in_natural_order
from mssig.plot.journal import colour
from mssig.plot.lettering import literal, room, small
from mssig.systems.display import shortest_first

__all__ = ["Block", "blocks_of", "draw_blocks"]

Sets = list[frozenset[Label]]


class Block(NamedTuple):
    """One component, or parts of which `needed` must work. Sizes are in blocks."""

    label: Label | None = None
    parts: tuple["Block", ...] = ()
    needed: int = 1

    @property
    def in_series(self) -> bool:
        return self.needed == len(self.parts)

    @property
    def width(self) -> float:
        widths = [part.width for part in self.parts]
        return 1 if not widths else sum(widths) if self.in_series else max(widths) + 0.2 + 0.6 * (self.needed > 1)

    @property
    def height(self) -> float:
        return (max if self.in_series else sum)([part.height for part in self.parts] or [1])

    def labels(self) -> Iterator[Label]:
        yield from [] if self.label is None else [self.label]
        for part in self.parts:
            yield from part.labels()


def blocks_of(paths: Sets, cuts: Sets) -> Block:
    """Parallel parts share no path and series parts no cut. What is neither is a vote, or repeats components."""
    members = in_natural_order(frozenset().union(*paths))
    if len(members) == 1:
        return Block(members[0])
    for own, other, parallel in ((paths, cuts, True), (cuts, paths, False)):
        if len(groups := _groups(own)) > 1:
            sides = [([s for s in own if s <= group], list({s & group for s in other})) for group in groups]
            parts = tuple(blocks_of(*side) if parallel else blocks_of(*side[::-1]) for side in sides)
            return Block(None, parts, 1 if parallel else len(parts))
    if {len(path) for path in paths} == {k := len(paths[0])} and len(paths) == comb(len(members), k):
        return Block(None, tuple(map(Block, members)), k)
    by_paths = Block(None, tuple(Block(None, tuple(map(Block, s)), len(s)) for s in shortest_first(paths)))
    by_cuts = Block(None, tuple(Block(None, tuple(map(Block, s))) for s in shortest_first(cuts)), len(cuts))
    return min(by_paths, by_cuts, key=lambda block: max(block.width, block.height))


def draw_blocks(ax: Axes, whole: Block) -> bool:
    """Draw the diagram if its labels have room, and say whether they had."""
    width, height = (1.2 * points for points in room(ax))  # The axes have no ticks to make room for.
    labels = list(whole.labels())
    longest, letters = max(len(str(label)) for label in labels), int(0.8 * width / (whole.width + 0.4) / (0.5 * small()))
    if letters < min(longest, 6) + 1 or height / whole.height < 1.9 * small():
        return False
    wire: dict[str, Any] = {"color": "black", "linewidth": 0.7, "linestyle": "-", "zorder": 1}
    centred: dict[str, Any] = {"ha": "center", "va": "center", "fontsize": small()}

    def draw(block: Block, x: float, y: float) -> None:
        if block.label is not None:
            ax.plot([x, x + 1], [y, y], **wire)
            look: dict[str, Any] = {"facecolor": "#e6f1f8", "edgecolor": colour(0), "linewidth": 0.7, "zorder": 2}
            ax.add_patch(Rectangle((x + 0.08, y - 0.35), 0.84, 0.7, **look))
            ax.text(x + 0.5, y, literal(block.label, letters - 1), **centred)
        elif block.in_series:
            for part in block.parts:
                draw(part, x, y)
                x += part.width
        else:
            inner, top = max(part.width for part in block.parts), y + block.height / 2
            left, right = x + 0.1, x + 0.1 + inner
            for part in block.parts:
                level, start = top - part.height / 2, left + (inner - part.width) / 2
                ax.plot([x, left, left, start], [y, y, level, level], **wire)
                ax.plot([start + part.width, right, right, x + block.width], [level, level, y, y], **wire)
                draw(part, start, level)
                top -= part.height
            if block.needed > 1:
                ring = {"boxstyle": "circle,pad=0.15", "facecolor": "white", "linewidth": 0.7}
                ax.text(right + 0.35, y, f"{block.needed}/{len(block.parts)}", bbox=ring, **centred)

    draw(whole, 0, 0)
    ax.plot([-0.15, 0], [0, 0], marker="o", markevery=[0], markersize=3, **wire)
    ax.plot([whole.width, whole.width + 0.15], [0, 0], marker="o", markevery=[1], markersize=3, **wire)
    # Blocks keep a moderate size however few they are.
    across = max(whole.width + 0.4, width / (small() * (4 + 0.65 * min(longest, 20)))) / 2
    up = max(whole.height + 0.1, height / (3.2 * small())) / 2
    ax.set(xlim=(whole.width / 2 - across, whole.width / 2 + across), ylim=(-up, up), xticks=[], yticks=[])
    ax.spines[:].set_visible(False)
    ax.set_xlabel("blocks with one label are one component" * (len(set(labels)) < len(labels)), fontsize=small())
    return True


def _groups(sets: Sets) -> list[frozenset[Label]]:
    """The members, split as far as can be without splitting a set."""
    graph = nx.Graph()
    for members in sets:
        nx.add_path(graph, members)
    firsts = {in_natural_order(part)[0]: frozenset(part) for part in nx.connected_components(graph)}
    return [firsts[first] for first in in_natural_order(firsts)]
