"""Graphs: a network with its terminals, and the Hasse diagram of an order."""

from collections import Counter
from collections.abc import Collection, Hashable, Mapping
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from mssig.analysis.hasse import hasse_diagram
from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.labels import show_set
from mssig.plot.journal import canvas, colour
from mssig.plot.lettering import keep_clear, legend, literal, room, small

__all__ = ["draw_network", "hasse"]

_LABELLED_LINKS, _LABELLED_NODES = 16, 80
_STRESS_LAYOUT = 300  # nodes; its cost grows with their square


def hasse(systems: Any, order: str = "st", *, ax: Axes | None = None) -> Axes:
    """The Hasse diagram of an order, with the larger lifetimes above. A label that finds no room is left out.

    `systems` is a result of `hasse_diagram`, or what that function takes, with the `order`.
    """
    graph = systems if isinstance(systems, nx.DiGraph) else hasse_diagram(systems, order)
    if not graph or not nx.is_directed_acyclic_graph(graph):
        raise InputError("A Hasse diagram to draw needs at least one node, and no cycle.")
    layers = [list(layer) for layer in nx.topological_generations(graph)]
    widest = max(map(len, layers))
    across = {node: i - (len(layer) - 1) / 2 for layer in layers for i, node in enumerate(layer)}
    for layer in [*layers, *layers[::-1]] * 3:  # Each node moves towards its neighbours, which undoes crossings.
        layer.sort(key=lambda node: np.mean([across[other] for other in nx.all_neighbors(graph, node)] or [0]))
        across |= {node: i - (len(layer) - 1) / 2 for i, node in enumerate(layer)}
    places = {node: np.array([across[node], height]) for height, layer in enumerate(layers) for node in layer}
    with canvas(ax) as ax:
        # An edge that passes a layer bends, lest it run through a node there.
        lines = [_arc(places[u], places[v], np.array([0.4 * (places[v][1] - places[u][1] > 1), 0])) for u, v in graph.edges]
        ax.add_collection(LineCollection(lines, colors="0.55", linewidths=0.7, linestyles="-", zorder=1))
        ax.plot(*np.transpose(list(places.values())), "o", color=colour(0), markersize=3)
        ax.set(xlim=(-widest / 2 - 0.1, widest / 2 + 0.1), ylim=(-0.6, len(layers) - 0.4))
        ax.set_axis_off()
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": colour(0), "linewidth": 0.5}
        texts = []
        for layer in layers:
            letters = max(4, int(room(ax)[0] / (1 if len(layer) == 1 else widest) / (0.55 * small())))
            for node in layer:
                name = literal(" = ".join(map(str, graph.nodes[node].get("members", [node]))), min(letters, 28))
                texts.append(ax.text(*places[node], name, ha="center", va="center", fontsize=small(), bbox=box))
        keep_clear(ax, texts)
    return ax


def draw_network(ax: Axes, graph: Any, terminals: Collection[Hashable], pos: Mapping[Any, Any] | None) -> None:
    """Edges with the attribute ``component`` are labelled if they are few, and nodes as far as there is room."""
    places = _places(graph, pos)
    span = float(np.ptp(list(places.values()), axis=0).max()) or 1.0
    seen: Counter[frozenset[Hashable]] = Counter()
    lines, texts = [], []
    for u, v, label in graph.edges(data="component"):
        seen[ends := frozenset((u, v))] += 1
        first, second = sorted((tuple(places[u]), tuple(places[v])))
        bend = 0.12 * (seen[ends] // 2) * (-1) ** seen[ends] * np.array([first[1] - second[1], second[0] - first[0]])
        angles = np.linspace(0, 2 * np.pi, 21)
        loop = places[u] + 0.025 * span * seen[ends] * np.column_stack([np.sin(angles), 1 - np.cos(angles)])
        lines.append(points := loop if u == v else _arc(places[u], places[v], bend))
        if graph.is_directed():
            arrow = {"arrowstyle": "-|>", "color": "0.45", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0}
            ax.annotate("", tuple(points[16]), tuple(points[15]), arrowprops=arrow)
        if label is not None and graph.size() <= _LABELLED_LINKS:
            box = {"boxstyle": "round,pad=0.1", "facecolor": "white", "edgecolor": "none"}
            look: dict[str, Any] = {"ha": "center", "va": "center", "color": colour(0), "bbox": box}
            texts.append(ax.text(*points[10], literal(label, 14), fontsize=small(), **look))
    ax.add_collection(LineCollection(lines, colors="0.6", linewidths=0.8, linestyles="-", zorder=1))
    size, marked = 4 if len(graph) <= _LABELLED_NODES else 1.5, list(terminals) if len(terminals) < len(graph) else []
    ax.plot(*np.transpose(list(places.values())), "o", color=colour(0), markersize=size)
    if marked:
        (squares,) = ax.plot(*np.transpose([places[node] for node in marked]), "s", color=colour(6), markersize=6)
        legend(ax, [(squares, "terminal")], above=True)
    others = sorted(graph, key=graph.degree, reverse=True) if len(graph) <= _LABELLED_NODES else []
    above: dict[str, Any] = {"textcoords": "offset points", "ha": "center", "va": "bottom", "fontsize": small()}
    names = [ax.annotate(literal(v, 14), tuple(places[v]), (0, 3), **above) for v in dict.fromkeys([*marked, *others])]
    ax.margins(0.12, 0.1)
    ax.set_axis_off()
    keep_clear(ax, names[: len(marked)] + texts + names[len(marked) :])


def _arc(start: Array, end: Array, bend: Array) -> Array:
    share = np.linspace(0, 1, 21)[:, None]
    return start + share * (end - start) + 4 * share * (1 - share) * bend


def _places(graph: Any, pos: Mapping[Any, Any] | None) -> dict[Hashable, Array]:
    """The given places, or those in the attributes if all nodes have one, or else a layout with its long side across."""
    if pos is not None and (missing := [node for node in graph if node not in pos]):
        raise InputError(f"pos has no place for the nodes {show_set(missing, 8)}.")
    known = pos or {v: own.get("pos", (own.get("Longitude"), own.get("Latitude"))) for v, own in graph.nodes(data=True)}
    if all(np.shape(known[node]) == (2,) and None not in list(known[node]) for node in graph):
        return {node: np.array(known[node], dtype=float) for node in graph}
    plain = nx.Graph(list(graph.edges()))
    plain.add_nodes_from(graph)
    if len(plain) <= _STRESS_LAYOUT and nx.is_connected(plain):
        layout = nx.kamada_kawai_layout(plain)
    else:
        layout = nx.spring_layout(plain, pos=nx.spectral_layout(plain), seed=0, iterations=50 * (len(plain) <= 3000))
    points = np.array([layout[node] for node in graph])
    points = (points - points.mean(axis=0)) @ np.linalg.eigh(np.cov(points.T, ddof=0))[1][:, ::-1]
    return dict(zip(graph, points.round(6), strict=True))
