"""A drawing of a system: its network, or a block diagram."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from mssig.errors import InputError
from mssig.plot.canvas.layout import Panel, panel_on
from mssig.plot.structure.blocks import Block, Sketcher, draw_block
from mssig.plot.structure.groups import descriptions
from mssig.plot.structure.networks import draw_network, places_of
from mssig.systems.multistate import MultistateSystem, binary_systems
from mssig.systems.networks.connectivity import Connectivity
from mssig.systems.networks.flow import Flow
from mssig.systems.networks.graph import Network
from mssig.systems.probabilistic import AnySystem, ProbabilisticSystem, without_links
from mssig.systems.system import System, source_of

__all__ = ["system"]

_LEVEL_HEIGHT = 6.5  # font sizes, at least


def system(
    system: AnySystem | nx.Graph,
    *,
    terminals: Iterable[Hashable] | None = None,
    pos: Mapping[Any, ArrayLike] | nx.Graph | None = None,
    ax: Axes | None = None,
) -> Axes:
    """A network with its terminals, or any other system as a reliability block diagram.

    A network names as many nodes as there is room for, the terminals first. A block diagram follows the system's
    formula or vote, or else its minimal paths or cuts. If it does not fit, dashed boxes count what is left out.

    Parameters
    ----------
    system
        A system of any kind, or a networkx graph, whose node attributes `pos`, or `Longitude` and `Latitude`,
        place the nodes.
    terminals
        The nodes of a graph to mark.
    pos
        The places of a network's nodes: a mapping to points, or a graph with those attributes.
    ax
        The axes to draw on. By default a `figure` is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> _, ax = ms.plot.figure(pyplot=False)
    >>> [text.get_text() for text in ms.plot.system(ms.k_out_of_n(2, 3), ax=ax).texts]
    ['1', '2', '3', '2/3']
    """
    if isinstance(system, nx.Graph):
        if not len(system):
            raise InputError("The graph has no nodes, so there is nothing to draw.")
        network = Network.of(system)
        ends = network.vertices(() if terminals is None else terminals, "terminal", system)
        return _network(network, system if pos is None else pos, ends, None, network.link_labels, [], ax)
    if terminals is not None:
        raise InputError("terminals= applies to a networkx graph. A system already has its own.")
    levels = binary_systems([without_links(system)])
    notes = ["The unreliable links are not drawn"] if isinstance(system, ProbabilisticSystem) else []
    source, *others = map(source_of, levels)
    if isinstance(source, Connectivity) and not others:
        failing = [label is not None for label in source.vertex_labels]
        return _network(source.network, pos, source.terminals, failing, source.link_labels, notes, ax)
    if isinstance(source, Flow) and all(isinstance(x, Flow) and x.network == source.network for x in others):
        return _network(source.network, pos, source.ends, None, source.variables, notes, ax)
    if pos is not None:
        raise InputError("pos= places the nodes of a network, and this is not one. Leave it out.")
    large = levels[0].n > 12
    with panel_on(ax, 2 if large else 1, min(9.0, 4.2 * len(levels) ** 0.7)) as panel:
        panel.ax.set_axis_off()
        _diagrams(panel, levels, isinstance(system, MultistateSystem), notes, ax is None)
        return panel.ax


def _network(
    network: Network,
    pos: Any,
    terminals: Sequence[int],
    failing: Sequence[bool] | None,
    links: Sequence[Any],
    notes: list[str],
    ax: Axes | None,
) -> Axes:
    points, guessed = places_of(network, pos)
    large = len(points) > 15
    across, up = np.ptp(points, axis=0)
    height = float(np.clip(0.6 + (6.4 if large else 2.9) * up / (across or 1), 1.6, 6.0 if large else 3.2))
    with panel_on(ax, 2 if large else 1, height) as panel:
        panel.ax.set_axis_off()
        if guessed:
            notes = [*notes, f"{guessed} of the nodes lack coordinates and are placed by their neighbours"]
        if notes:
            panel.note(". ".join(notes))
        draw_network(panel, network, points, terminals, failing or [False] * len(points), links)
        return panel.ax


def _diagrams(panel: Panel, levels: list[System], numbered: bool, notes: list[str], trim: bool) -> None:
    # The remarks follow from the diagrams, so their room is set aside first.
    height = panel.height - 3.2 * panel.em
    heading = 1.6 * panel.em if numbered else 0
    shown = levels[: max(1, int(height / (_LEVEL_HEIGHT * panel.em)))]
    size = panel.small if levels[0].n <= 12 else panel.tiny
    sketcher = Sketcher(panel.width, height / len(shown) - heading, size)
    blocks, captions = zip(*(_best(sketcher, level) for level in shown), strict=True)
    if len(shown) < len(levels):
        notes = [*notes, f"The first {len(shown)} of {len(levels)} levels"]
    if len(set(captions)) == 1 and captions[0]:
        notes = [*notes, captions[0]]
    if not all(block.whole for block in blocks):
        notes = [*notes, f"{levels[0].n:,} components, abridged"]
    elif absent := levels[0].n - len({label for block in blocks for label in block.shown}):
        noun = "component" if absent == 1 else "components"
        notes = [*notes, f"Not drawn: {absent} irrelevant {noun}"]
    if any(len(set(block.shown)) < len(block.shown) for block in blocks):
        notes = [*notes, "Boxes with one name are one component"]
    if notes:
        panel.note(". ".join(notes) + ".")
    width = max(block.width for block in blocks) + 14
    total = sum(block.height + heading for block in blocks) + 2
    zoom = max(1, min(1.5, panel.width / width, panel.height / total))
    top = total / 2 - 1
    for j, block in enumerate(blocks, 1):
        if numbered:
            panel.ax.text(-width / 2, top - 0.55 * heading, f"Level {j}", size=size, va="center", style="italic")
        draw_block(panel.ax, block, top - heading - block.height / 2, size)
        top -= heading + block.height
    across, up = panel.width / zoom / 2, max(panel.height / zoom, total) / 2
    if trim and isinstance(whole := panel.ax.figure, Figure):
        whole.set_figheight(whole.get_figheight() - (2 * up - total) * zoom / 72)
        up = total / 2
    panel.ax.set(xlim=(-across, across), ylim=(-up, up))


def _best(sketcher: Sketcher, level: System) -> tuple[Block, str]:
    """The whole diagram with the fewest boxes, or else the abridgement of the shortest description."""
    found = []
    for group, caption in descriptions(level):
        block = sketcher.best(group)
        # Only paths and cuts have a caption. The system's own description counts as the shortest.
        length = len(group.parts) + group.unlisted if caption else 0
        rank = (0, len(block.shown)) if block.whole else (1, length)
        found.append((rank, block, caption))
    if not found:
        return sketcher.summary(f"{level.n:,} components"), "Too large to list its paths or cuts"
    _, block, caption = min(found, key=lambda entry: entry[0])
    return block, caption
