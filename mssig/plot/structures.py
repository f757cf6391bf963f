"""A drawing of a system: its network, its block diagram, or else its smallest cuts."""

import heapq
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes

from mssig.diagrams.bdd import minimal_solutions
from mssig.diagrams.diagram import Diagram
from mssig.diagrams.weighing import weigh
from mssig.labels import Label
from mssig.plot.blocks import blocks_of, draw_blocks
from mssig.plot.journal import canvas, colour
from mssig.plot.lettering import literal, room, small, whole_ticks
from mssig.plot.networks import draw_network
from mssig.rationals import as_whole, show_number
from mssig.systems.connectivity import Connectivity
from mssig.systems.display import shortest_first
from mssig.systems.flow import Flow
from mssig.systems.multistate import binary_systems
from mssig.systems.probabilistic import ProbabilisticSystem
from mssig.systems.system import System, diagram_of, source_of

__all__ = ["is_network", "system"]

_BLOCK_COMPONENTS, _BLOCK_SETS = 40, 2000


def system(system: Any, *, level: int = 1, pos: Mapping[Any, Any] | None = None, ax: Axes | None = None) -> Axes:
    """A drawing of a system or of a networkx graph.

    A network is drawn with its terminals. Any other system is a block diagram if that fits, in which a component
    may stand in several places, and otherwise the matrix of its smallest minimal cuts.

    Parameters
    ----------
    level
        The level of a multistate system.
    pos
        The place of each node. By default a graph's attributes ``pos``, or ``Longitude`` and ``Latitude``, give
        them if every node has one.
    """
    if isinstance(system, nx.Graph):
        with canvas(ax) as ax:
            draw_network(ax, system, (), pos)
        return ax
    levels = binary_systems([system.system if isinstance(system, ProbabilisticSystem) else system])
    shown = levels[as_whole(level, "level", 1, len(levels)) - 1]
    with canvas(ax, 1 + (shown.n > 20)) as ax:
        if is_network(shown):
            draw_network(ax, *_network(source_of(shown)), pos)
            return ax
        cuts = minimal_solutions(diagram_of(shown).dual())
        if not _as_blocks(ax, shown, cuts):
            _smallest_cuts(ax, shown, cuts)
    return ax


def is_network(system: System) -> bool:
    """Whether the system was made from a graph, and so can be drawn without its diagram."""
    return isinstance(source_of(system), Connectivity | Flow)


def _network(source: Any) -> tuple[Any, list[Any]]:
    network, flow = source.network, isinstance(source, Flow)
    graph = nx.MultiDiGraph() if network.directed else nx.MultiGraph()
    graph.add_nodes_from(network.nodes)
    for (u, v), label in zip(network.links, network.link_labels if flow else source.link_labels, strict=True):
        graph.add_edge(network.nodes[u], network.nodes[v], component=label)
    return graph, [network.nodes[vertex] for vertex in (source.ends if flow else source.terminals)]


def _as_blocks(ax: Axes, system: System, cuts: Diagram) -> bool:
    if len(diagram_of(system).support()) > _BLOCK_COMPONENTS:
        return False
    paths, listed = (list(islice(sets, _BLOCK_SETS + 1)) for sets in (system.minimal_paths(), cuts.solutions()))
    return max(len(paths), len(listed)) <= _BLOCK_SETS and draw_blocks(ax, blocks_of(paths, listed))


def _smallest_cuts(ax: Axes, system: System, cuts: Diagram) -> None:
    width, height = room(ax)
    total = weigh(cuts, np.ones((system.n, 2), dtype=object)).item()
    rows = shortest_first(islice(_by_size(cuts), max(5, int(height / 4))))
    used = {label for row in rows for label in row}
    columns = [label for label in system.components if label in used]
    place = {label: i for i, label in enumerate(columns)}
    across, down = np.transpose([(place[label], i) for i, row in enumerate(rows, 1) for label in row])
    size = np.clip(0.7 * min(width / len(columns), height / len(rows)), 1, 5)
    ax.plot(across, down, "s", color=colour(0), markersize=size, markeredgewidth=0)
    step = int(np.ceil(1.4 * small() * len(columns) / width))
    ax.set_xticks(range(0, len(columns), step), [literal(label, 12) for label in columns[::step]], rotation=90)
    ax.grid(axis="x", color="0.9", linewidth=0.4, linestyle="-")
    whole_ticks(ax.yaxis, 1, len(rows), height / 1.5)
    part = f"the {len(rows)} smallest of {show_number(total, 7, 3)}\n" * (len(rows) < total)
    ax.set(xlabel="the components in them", ylabel=f"{part}minimal cuts")
    ax.set(xlim=(-0.7, len(columns) - 0.3), ylim=(len(rows) + 0.7, 0.3))


def _by_size(sets: Diagram) -> Iterator[frozenset[Label]]:
    """The solutions, smallest first: a search that knows the least size that each node can still reach."""
    least = [np.array([np.inf, 0])]
    for low, high in reversed(sets.layers):
        least.append(np.minimum(least[-1][low], least[-1][high] + 1))
    least.reverse()
    waiting: list[tuple[float, int, tuple[int, ...], int]] = [(least[0][sets.root], 0, (), sets.root)]
    while waiting:
        _, behind, chosen, node = heapq.heappop(waiting)
        if (depth := -behind) == len(sets.layers):
            yield frozenset(sets.variables[i] for i in chosen)
            continue
        for child, members in zip(sets.layers[depth][:, node].tolist(), (chosen, (*chosen, depth)), strict=True):
            if child:
                heapq.heappush(waiting, (len(members) + least[depth + 1][child], behind - 1, members, child))
