"""Networks, with their terminals."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import networkx as nx
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import FancyArrowPatch

from mssig.diagrams.diagram import Array
from mssig.errors import InputError
from mssig.plot.canvas.layout import Panel
from mssig.plot.canvas.style import ACCENT, MAIN
from mssig.plot.canvas.text import extent, fitted
from mssig.systems.networks.graph import Network

__all__ = ["draw_network", "places_of"]

_TERMINAL = "#8F3000"
_NAMED_NODES = 120  # with more, only a few terminals are named
_NAMED_LINKS = 20  # with more, no link is named
_ARROWS = 300  # links; more are drawn without their directions
_EVEN_LAYOUT = 250  # nodes; the layout by distances takes too long for more
_AROUND = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.5, 0.5), (-0.5, 0.5), (0.5, -0.5), (-0.5, -0.5)])


def places_of(network: Network, pos: Any) -> tuple[Array, int]:
    """A point for each node, and how many were missing from `pos`, a mapping by node or a graph with attributes."""
    graph = nx.Graph(network.links)
    graph.add_nodes_from(range(len(network.nodes)))
    known = _given(network.nodes, pos)
    if len(set(known.values())) < 2:
        return _laid_out(graph), 0
    points = np.array([known.get(i, (np.nan, np.nan)) for i in range(len(graph))])
    step = 0.05 * np.ptp(list(known.values()), axis=0).max()
    reached = [i for layer in nx.bfs_layers(graph, list(known)) for i in layer]
    for turn, i in enumerate(i for i in dict.fromkeys([*reached, *graph]) if i not in known):
        near = [j for j in graph[i] if not np.isnan(points[j, 0])] or list(known)
        points[i] = points[near].mean(axis=0) + step * np.array([np.cos(2.4 * turn), np.sin(2.4 * turn)])
    return points, len(graph) - len(known)


def draw_network(
    panel: Panel,
    network: Network,
    points: Array,
    terminals: Sequence[int],
    failing: Sequence[bool],
    links: Sequence[Any],
) -> None:
    """`failing` says which nodes are components, and `links` has each link's component or None."""
    ax = panel.ax
    count = len(points)
    radius = float(np.clip(22 / count**0.5, 1, 3))
    ends = np.isin(np.arange(count), terminals)
    kinds = [
        (ends, "s", ACCENT, ACCENT, "terminal"),
        (~ends & np.array(failing), "o", MAIN, MAIN, "node that can fail"),
        (~ends & ~np.array(failing), "o", "white", MAIN, "perfect node" if any(failing) else "node"),
    ]
    looks: list[tuple[Any, dict[str, Any], str]] = [
        (which, {"marker": marker, "mfc": face, "mec": edge, "mew": 0.7, "ls": ""}, name)
        for which, marker, face, edge, name in kinds
        if which.any()
    ]
    panel.legend([], [(Line2D([], [], ms=5, **look), name) for _, look, name in looks if name != "node"])
    room = np.array([panel.width, panel.height])
    longest = 0.3 * panel.width
    names = [fitted(node, longest, panel.tiny) for node in network.nodes] if count <= _NAMED_NODES else None
    border = np.minimum(0.2 * room, (2 * panel.em, 2 * panel.em))
    points = points - (points.max(axis=0) + points.min(axis=0)) / 2
    points = points * np.min(
        (room - 2 * border) / np.maximum(np.ptp(points, axis=0), 1e-12 * abs(points).max() + 1e-300)
    )
    curves = _curves(network, points, 2.5 * radius)
    ax.add_collection(LineCollection(curves, colors="0.5", linewidths=0.7 if count <= 200 else 0.4, zorder=1))
    if network.directed and len(curves) <= _ARROWS:
        arrow: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 10, "shrinkA": 0, "shrinkB": 0}
        for curve in curves:
            ax.add_patch(FancyArrowPatch(curve[11], curve[13], color="0.4", lw=0, **arrow))
    for which, look, name in looks[::-1]:
        size = max(2 * radius, 5) if name == "terminal" and not ends.all() else 2 * radius
        ax.plot(*points[which].T, ms=size, gid=name, zorder=2, **look)
    placer = _Placer(panel, points, radius + 1, curves)
    if names:
        wanted = sorted(range(count), key=lambda i: not ends[i])
    else:
        wanted = list(terminals) if len(terminals) <= 10 else []
    for i in wanted:
        text = names[i] if names else fitted(network.nodes[i], longest, panel.tiny)
        placer.place(text, points[[i]], radius + 1.5, color=_TERMINAL if ends[i] and not ends.all() else "black")
    if len(links) <= _NAMED_LINKS:
        for (u, v), curve, label in zip(network.links, curves, links, strict=True):
            a, b = network.nodes[u], network.nodes[v]
            if label is not None and label not in (f"{a}-{b}", f"{b}-{a}", f"{a}->{b}"):  # those say nothing new
                placer.place(fitted(label, longest, panel.tiny), curve[[8, 6, 10]], 1.5, color=MAIN)
    ax.set(xlim=(-room[0] / 2, room[0] / 2), ylim=(-room[1] / 2, room[1] / 2))
    ax.set_aspect("equal")


class _Placer:
    """Puts each label beside its point, where it covers no node or label and the fewest links, or leaves it out."""

    def __init__(self, panel: Panel, nodes: Array, radius: float, curves: list[Array]) -> None:
        self.panel = panel
        self.taken = np.column_stack([nodes, np.full((len(nodes), 2), radius)])
        self.wires = np.concatenate([np.empty((0, 2)), *curves])

    def place(self, text: str, anchors: Array, distance: float, **look: Any) -> None:
        half = np.array(extent(text, self.panel.tiny)) * (0.5, 0.45) + 0.4
        centres = (anchors[:, None] + np.sign(_AROUND) * half + _AROUND * distance).reshape(-1, 2)
        centres = np.concatenate([centres, (anchors[:, None] + np.sign(_AROUND) * (half + distance)).reshape(-1, 2)])
        inside = (abs(centres) + half <= (self.panel.width / 2, self.panel.height / 2)).all(axis=1)
        clash = (abs(centres[:, None] - self.taken[:, :2]) < half + self.taken[:, 2:]).all(axis=2).any(axis=1)
        if len(free := centres[inside & ~clash]):
            centre = free[(abs(free[:, None] - self.wires) < half + 1).all(axis=2).sum(axis=1).argmin()]
            self.taken = np.vstack([self.taken, [*centre, *half]])
            backing = {"boxstyle": "square,pad=0", "facecolor": "white", "alpha": 0.75, "linewidth": 0}
            self.panel.ax.text(
                centre[0],
                centre[1],
                text,
                ha="center",
                va="center",
                size=self.panel.tiny,
                bbox=backing,
                zorder=1.5,
                **look,
            )


def _given(nodes: Sequence[Hashable], pos: Any) -> dict[int, tuple[float, float]]:
    geographic = False
    if isinstance(pos, nx.Graph):
        data = {
            node: {str(key).lower(): x for key, x in attributes.items()} for node, attributes in pos.nodes(data=True)
        }
        pos = {node: attributes["pos"] for node, attributes in data.items() if "pos" in attributes}
        geographic = not pos
        if geographic:
            pos = {n: (x["longitude"], x["latitude"]) for n, x in data.items() if {"longitude", "latitude"} <= set(x)}
    if pos is not None and not isinstance(pos, Mapping):
        raise InputError(f"pos must be a mapping from nodes to points, or a graph, not {type(pos).__name__}.")
    known = {}
    for i, node in enumerate(nodes):
        if pos and (point := pos.get(node)) is not None:
            try:
                x, y = map(float, point.strip("()[]! ").split(",") if isinstance(point, str) else point)
            except (TypeError, ValueError):
                raise InputError(f"The place of node {node!r} must be two numbers, not {point!r}.") from None
            if np.isfinite([x, y]).all():
                known[i] = x, y
    if geographic and known:  # a degree of longitude is shorter away from the equator
        shrink = max(0.2, np.cos(np.radians(np.mean([y for _, y in known.values()]))))
        return {i: (x * shrink, y) for i, (x, y) in known.items()}
    return known


def _laid_out(graph: Any) -> Array:
    """The same points every time, with their longest extent across."""
    count = len(graph)
    points = _by_pivots(graph)
    if 2 < count <= _EVEN_LAYOUT:
        distances = dict(nx.all_pairs_shortest_path_length(graph))
        apart = 1 + max(max(row.values()) for row in distances.values())
        turns = 2.4 * np.arange(count)  # a nudge parts the nodes that the pivots cannot tell apart
        start = dict(enumerate(points + 0.02 * np.column_stack([np.cos(turns), np.sin(turns)])))
        found = nx.kamada_kawai_layout(graph, {i: dict.fromkeys(graph, apart) | distances[i] for i in graph}, start)
        points = np.array([found[i] for i in range(count)])
    points = points - points.mean(axis=0)
    points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]
    return points * np.where(points[0] * (1, -1) > 1e-6, -1, 1)


def _by_pivots(graph: Any) -> Array:
    """Multidimensional scaling from the distances to a few far-flung nodes (Brandes and Pich, 2006)."""
    columns = []
    pivot = 0
    for _ in range(40):
        lengths = nx.single_source_shortest_path_length(graph, pivot)
        apart = max(lengths.values()) + 1
        columns.append(np.array([lengths.get(i, apart) for i in range(len(graph))], dtype=float))
        pivot = int(np.min(columns, axis=0).argmax())
    squares = np.column_stack(columns) ** 2
    squares -= squares.mean(axis=0)
    left, weights, _ = np.linalg.svd(squares - squares.mean(axis=1, keepdims=True), full_matrices=False)
    return np.pad(left[:, :2] * np.sqrt(weights[:2]), [(0, 0), (0, max(0, 2 - len(weights)))])


def _curves(network: Network, points: Array, apart: float) -> list[Array]:
    """17 points along each link. Parallel links bow apart, and a loop is a small circle."""
    s = np.linspace(0, 1, 17)[:, None]
    totals = Counter(map(frozenset, network.links))
    seen = Counter[frozenset[int]]()
    curves = []
    for u, v in network.links:
        pair = frozenset((u, v))
        seen[pair] += 1
        if u == v:
            turn = 2 * np.pi * s
            curves.append(points[u] + apart * (0.4 + 0.3 * seen[pair]) * np.hstack([np.sin(turn), 1 - np.cos(turn)]))
            continue
        along = points[max(u, v)] - points[min(u, v)]
        normal = np.array([-along[1], along[0]]) / (np.hypot(*along) or 1)
        bow = (seen[pair] - (totals[pair] + 1) / 2) * min(2 * apart, 0.3 * np.hypot(*along))
        curves.append(points[u] + s * (points[v] - points[u]) + 4 * s * (1 - s) * bow * normal)
    return curves
