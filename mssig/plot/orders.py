"""The Hasse diagram of a stochastic order."""

from collections.abc import Hashable, Iterable, Mapping
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from mssig.analysis.orders.arguments import SystemOrSignature
from mssig.analysis.orders.hasse import hasse_diagram
from mssig.analysis.orders.stochastic_orders import Criterion, OrderName
from mssig.errors import InputError
from mssig.plot.canvas.arguments import no_options
from mssig.plot.canvas.layout import Panel, panel_on
from mssig.plot.canvas.style import MAIN, PALE
from mssig.plot.canvas.text import LEADING, extent, fitted

__all__ = ["hasse"]

_BEND = 0.35  # the room for an edge that passes through a row, in font sizes


def hasse(
    systems: nx.DiGraph | Iterable[SystemOrSignature] | Mapping[Any, SystemOrSignature],
    order: OrderName | None = None,
    *,
    criterion: Criterion | None = None,
    ax: Axes | None = None,
) -> Axes:
    """The Hasse diagram, with each system above those that are smaller. If the names do not fit, dots stand in.

    Parameters
    ----------
    systems
        A result of `mssig.hasse_diagram`, or the systems or signatures that it takes.
    order
        The stochastic order, by default ``"st"``. A computed diagram already has one.
    criterion
        Whether to order the lifetimes, as by default, or the signatures.
    ax
        The axes to draw on. By default a `figure` is made.

    Returns
    -------
    matplotlib.axes.Axes
        The axes drawn on.

    References
    ----------
    Kochar, S., Mukerjee, H. and Samaniego, F. J. (1999). The signature of a coherent system and its application to
    comparisons among systems. *Naval Research Logistics* 46, 507-523.

    Examples
    --------
    >>> designs = {"series": ms.series(2), "vote": ms.k_out_of_n(2, 3), "bridge": ms.bridge()}
    >>> [text.get_text() for text in ms.plot.hasse(designs, ax=ms.plot.figure(pyplot=False)[1]).texts]
    ['series', 'vote', 'bridge']
    """
    if isinstance(systems, nx.Graph):
        no_options(order=order, criterion=criterion)
        graph = systems
    else:
        graph = hasse_diagram(systems, order or "st", criterion=criterion or "lifetime")
    if not len(graph) or not nx.is_directed_acyclic_graph(graph):
        raise InputError("A Hasse diagram needs at least one system, and edges that are directed and form no cycle.")
    rows, chains = _layered(graph)
    names = {node: _name(members or [node]) for node, members in graph.nodes(data="members")}
    letters = {node: min(len(name), 20) + 3 for node, name in names.items()}
    wide = max(sum(letters.get(node, 1) for node in row) for row in rows) > 50
    with panel_on(ax, 2 if wide else 1, float(np.clip(0.3 * len(rows) + 0.4, 2.2, 9.2))) as panel:
        panel.ax.set_axis_off()
        texts = _texts(panel, rows, names)
        notes = []
        if "order" in graph.graph:
            notes.append(f"Upwards: larger in the {graph.graph['order']} order")
        if not texts:
            notes.append(f"{len(graph):,} classes, too many to name here")
        if notes:
            panel.note(". ".join(notes))
        widths = {node: extent(texts[node], panel.tiny)[0] + panel.tiny if texts else panel.tiny for node in names}
        places: dict[Hashable, tuple[float, float]] = {}
        for y, row in enumerate(rows):
            slots = np.array([widths.get(node, _BEND * panel.tiny) for node in row])
            slots = slots + max(0, panel.width - slots.sum()) / len(row) * (1 - 0.5 / len(row))
            x = (slots.cumsum() - slots / 2 - slots.sum() / 2) / max(panel.width, slots.sum())
            places |= {node: (place, y) for node, place in zip(row, x, strict=True)}
        lines = [[places[node] for node in chain] for chain in chains]
        panel.ax.add_collection(LineCollection(lines, colors="0.4", linewidths=0.6 if texts else 0.3, zorder=1))
        for node, text in texts.items():
            box = {"boxstyle": "round,pad=0.2", "facecolor": PALE, "edgecolor": MAIN, "linewidth": 0.5}
            panel.ax.text(*places[node], text, ha="center", va="center", size=panel.tiny, bbox=box)
        if not texts:
            panel.ax.plot(*np.transpose([places[node] for node in names]), "o", color=MAIN, markersize=2.5, ls="")
        panel.ax.set(xlim=(-0.5, 0.5), ylim=(-0.5, len(rows) - 0.5))
        return panel.ax


def _name(members: Any) -> str:
    listed = list(map(str, members))
    return " = ".join(listed) if len(listed) <= 2 else f"{listed[0]} (+{len(listed) - 1})"


def _layered(graph: Any) -> tuple[list[list[Hashable]], list[list[Hashable]]]:
    """The rows from the bottom, and each edge as a chain with a bend in every row that it passes."""
    rank = {node: y for y, nodes in enumerate(nx.topological_generations(graph)) for node in nodes}
    rows: list[list[Hashable]] = [[] for _ in range(max(rank.values()) + 1)]
    for node in graph:
        rows[rank[node]].append(node)
    chains = []
    layered = nx.DiGraph()
    layered.add_nodes_from(graph)
    for low, high in graph.edges:
        bends = [object() for _ in range(rank[low] + 1, rank[high])]
        for y, bend in enumerate(bends, rank[low] + 1):
            rows[y].append(bend)
        chains.append([low, *bends, high])
        layered.add_edges_from(pairwise(chains[-1]))
    # Sorting each row by the mean place of its neighbours, up and then down, removes most crossings.
    place = {node: (i + 0.5) / len(row) for row in rows for i, node in enumerate(row)}
    for sweep, neighbours in [(rows, layered.pred), (rows[::-1], layered.succ)] * 4:
        for row in sweep:
            means = {node: np.mean([place[other] for other in neighbours[node] or [node]]) for node in row}
            row.sort(key=means.__getitem__)
            place |= {node: (i + 0.5) / len(row) for i, node in enumerate(row)}
    return rows, chains


def _texts(panel: Panel, rows: list[list[Hashable]], names: dict[Hashable, str]) -> dict[Hashable, str]:
    """Each name, fitted to its share of its row. Empty if some would be too short to tell apart."""
    size = panel.tiny
    lines = min(3, int(((panel.height - 2 * panel.em) / len(rows) - 0.5 * size) / (LEADING * size)))
    if lines < 1:
        return {}
    texts = {}
    for row in rows:
        labelled = sorted((node for node in row if node in names), key=lambda node: len(names[node]))
        room = panel.width - (len(row) - len(labelled)) * _BEND * size
        for done, node in enumerate(labelled):
            share = room / (len(labelled) - done) - size
            texts[node] = fitted(names[node], share, size, lines)
            if share < 4 * size and (share < size / 2 or texts[node] != fitted(names[node], 1e6, size)):
                return {}
            room -= extent(texts[node], size)[0] + size
    return {node: texts[node] for node in names}
