"""Two ways to compile connectivity: tracking the blocks of the frontier, and eliminating vertices."""

from collections import defaultdict
from typing import NamedTuple, TypeAlias

import networkx as nx
import numpy as np

from mssig import limits
from mssig.diagrams.builder import OPEN, build_in_bulk
from mssig.diagrams.diagram import FALSE, TRUE, Array, Diagram, Order
from mssig.diagrams.formula import Circuit, Formula
from mssig.labels import Label

__all__ = ["Layout", "Link", "connection_diagram", "reachability_formula"]

Link: TypeAlias = tuple[int, int, Label | None]


class Layout(NamedTuple):
    """Vertices and links with their variables (None for those that never fail), and the terminals."""

    vertices: dict[int, Label | None]
    links: list[Link]
    terminals: tuple[int, ...]


class _Action(NamedTuple):
    """What happens to the rows of the state. It depends on the layer's variable only if `chosen`."""

    kind: str
    row: int = 0
    other: int = 0  # for "join" the second row, and for "enter" whether the vertex is a terminal
    chosen: bool = False


def connection_diagram(layout: Layout, order: Order, budget: int | None) -> Diagram:
    """The diagram of "the terminals are connected", in an undirected graph.

    A state has one row for each vertex of the frontier, the last to leave first. A failed vertex holds 0.
    Any other holds ``2 * (r + 1) + t``, where r is the first row of its block and t says whether the block
    has a terminal. So equal partitions have equal states, and no block is renamed when a vertex leaves.
    """
    plan = _plan(layout, order)

    def step(layer: int, states: Array, works: int) -> tuple[Array, Array]:
        outcome = np.full(states.shape[1], OPEN, dtype=np.int8)
        for kind, row, other, chosen in plan[layer]:
            present = works or not chosen
            if kind == "enter":
                new_block = 2 * (row + 1)
                pushed_down = states >= new_block
                states = states + pushed_down * states.dtype.type(2)
                states = np.insert(states, row, new_block + other if present else 0, axis=0)
                if other and not present:
                    outcome[:] = FALSE
            elif kind == "join" and present:
                a, b = states[row], states[other]
                first = np.minimum(a, b)
                joined = first | ((a | b) & 1)
                in_either_block = ((states == a) | (states == b)) & (first > 0)
                states = states + in_either_block * (joined - states)  # np.where, without its branches
            elif kind == "test":
                heads = np.arange(3, 2 * len(states) + 3, 2, dtype=states.dtype)[:, None]
                blocks_with_terminals = (states == heads).sum(axis=0, dtype=states.dtype)
                outcome[(blocks_with_terminals == 1) & (outcome == OPEN)] = TRUE
            elif kind == "leave":  # A block with a terminal that leaves the frontier is cut off for good.
                outcome[(states[-1] == 2 * len(states) + 1) & (outcome == OPEN)] = FALSE
                states = states[:-1]
        return states, outcome

    widest = max((action.row for actions in plan for action in actions if action.kind == "leave"), default=0)
    start = np.zeros(0, dtype=np.min_scalar_type(2 * widest + 5))
    return build_in_bulk(order, start, step, budget=budget)


def _plan(layout: Layout, order: Order) -> list[list[_Action]]:
    """The actions of each layer. What never fails is handled as soon as the variables around it are decided."""
    place = {label: i for i, label in enumerate(order)}
    decided = {vertex: place[label] for vertex, label in layout.vertices.items() if label is not None}
    events: list[list[Link]] = [[] for _ in order]
    for vertex, layer in decided.items():
        events[layer].append((vertex, vertex, order[layer]))
    for u, v, label in layout.links:
        layer = max(decided.get(u, 0), decided.get(v, 0)) if label is None else place[label]
        events[layer].append((u, v, label))
    timeline = [(layer, event) for layer, of_layer in enumerate(events) for event in of_layer]
    last = {vertex: (time, vertex) for time, (_, event) in enumerate(timeline) for vertex in event[:2]}

    plan: list[list[_Action]] = [[] for _ in order]
    frontier: list[int] = []
    awaited = set(layout.terminals)
    for time, (layer, (u, v, label)) in enumerate(timeline):
        for vertex in (u, v):
            if vertex not in frontier:
                row = sum(last[other] > last[vertex] for other in frontier)
                frontier.insert(row, vertex)
                plan[layer].append(_Action("enter", row, int(vertex in awaited), chosen=u == v))
                awaited.discard(vertex)
        if u != v:
            plan[layer].append(_Action("join", frontier.index(u), frontier.index(v), chosen=label is not None))
        if not awaited:
            plan[layer].append(_Action("test"))
        while frontier and last[frontier[-1]][0] == time:
            frontier.pop()
            plan[layer].append(_Action("leave", len(frontier)))
    return plan


def reachability_formula(layout: Layout, sequence: list[int], directed: bool) -> Formula:
    """The formula of "the second terminal can be reached from the first", for any graph.

    The inner vertices are eliminated one by one: a route into a vertex and a route out of it become a route
    past it. Without cycles, taking them from the source onwards makes one gate for each link.
    """
    circuit = Circuit()
    source, sink = layout.terminals
    into: dict[int, dict[int, list[int]]] = defaultdict(dict)
    out_of: dict[int, dict[int, list[int]]] = defaultdict(dict)

    def gates(*labels: Label | None) -> list[int]:
        return [circuit.variable(label) for label in labels if label is not None]

    def add_route(u: int, v: int, parts: list[int]) -> None:
        if u != v and u != sink and v != source:
            into[v][u] = out_of[u].setdefault(v, [])
            into[v][u].append(circuit.all_of(parts))

    for u, v, label in layout.links:
        add_route(u, v, gates(label))
        if not directed:
            add_route(v, u, gates(label))
    place = {vertex: i for i, vertex in enumerate(sequence)}
    cycles = nx.condensation(nx.DiGraph([(u, v) for u in out_of for v in out_of[u]]))
    routes = 0
    for part in nx.topological_sort(cycles):
        for vertex in sorted(cycles.nodes[part]["members"] - {source, sink}, key=place.__getitem__):
            routes += len(into[vertex]) * len(out_of[vertex])
            limits.check("bdd_nodes", 32 * routes, "The routes through the network take the room of {} nodes")
            arriving = {u: circuit.any_of(out_of[u].pop(vertex)) for u in into.pop(vertex)}
            leaving = {v: circuit.any_of(into[v].pop(vertex)) for v in out_of.pop(vertex)}
            for u, before in arriving.items():
                through = circuit.all_of([before, *gates(layout.vertices[vertex])])
                for v, after in leaving.items():
                    add_route(u, v, [through, after])
    ends = gates(layout.vertices[source], layout.vertices[sink])
    return circuit.formula(circuit.all_of([circuit.any_of(out_of[source].get(sink, [])), *ends]))
