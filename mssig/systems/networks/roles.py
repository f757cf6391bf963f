"""The roles of a graph's parts: its terminals and sources, and what can fail."""

from collections import Counter
from collections.abc import Hashable, Iterable
from math import isfinite

import networkx as nx
from numpy.typing import ArrayLike

from mssig.diagrams.diagram import Order
from mssig.errors import InputError, one_of, warn
from mssig.labels import Label, as_label, show_set
from mssig.spelling import spelled
from mssig.systems.networks.connectivity import Connectivity
from mssig.systems.networks.graph import Network, as_graph, links_of, node_label
from mssig.systems.networks.notation import graph_of_line, is_line, line_defaults

__all__ = ["connectivity_of"]

_Nodes = Iterable[Hashable] | None


def connectivity_of(
    graph: nx.Graph | ArrayLike | str, terminals: _Nodes, failing: str | None, perfect: _Nodes, sources: _Nodes
) -> tuple[Connectivity, Order]:
    """The structure of a graph and its components: the nodes, then the edges, each in the graph's order."""
    usual = "edges"
    if isinstance(graph, str) and is_line(graph):
        graph = graph_of_line(graph)
        usual_terminals, usual = line_defaults(graph)
        if terminals is None and sources is None:
            terminals = usual_terminals
    failing = one_of(usual if failing is None else failing, ("edges", "nodes", "both"), "failing")
    graph = as_graph(graph)
    network = Network.of(graph, nodes_fail=failing == "nodes")
    _warn_of_endless_edges(graph)
    ends, source_count = _terminals(network, graph, terminals, sources)
    sound = set(ends if perfect is None else network.vertices(perfect, "perfect node", graph))
    a_terminal_can_fail = failing != "edges" and not sound.issuperset(ends)
    if len(ends) < 2 and not a_terminal_can_fail:
        raise InputError("The system is constant: it needs at least two terminals to connect.")
    failing_nodes = [node for vertex, node in enumerate(network.nodes) if failing != "edges" and vertex not in sound]
    edges = [] if failing == "nodes" else [label for label, _ in links_of(graph)]
    labels = _node_components(graph, failing_nodes, edges)
    components = tuple(dict.fromkeys([*(labels[node] for node in graph if node in labels), *edges]))
    advice = f"Terminals are perfect by default; name fewer terminals, or give {spelled(perfect=[])}."
    if not components:
        raise InputError(f"Nothing in the graph can fail: it has no edges, or all its nodes are perfect. {advice}")
    source = Connectivity(network, ends, map(labels.get, network.nodes), failing != "nodes", source_count)
    if not source.evaluate(set(components)):
        raise _never_connected(graph, [network.nodes[vertex] for vertex in ends], source_count)
    if failing == "both" and not labels:
        warn(f"No node can fail, so {spelled(failing='both')} has no effect. {advice}")
    if failing == "edges" and perfect is not None:
        warn(f"Only edges fail, so perfect nodes have no effect. For nodes to fail, give {spelled(failing='both')}.")
    return source, components


def _warn_of_endless_edges(graph: nx.Graph) -> None:
    """networkx makes an edge of every entry of a matrix but 0."""
    for u, v, weight in graph.edges(data="weight"):
        if isinstance(weight, float) and not isfinite(weight):
            warn(
                f"The edge of {u!r} and {v!r} has the weight {weight}, and counts as a link. If it is none, remove it."
            )
            return


def _terminals(network: Network, graph: nx.Graph, terminals: _Nodes, sources: _Nodes) -> tuple[list[int], int]:
    """The sources and then the other terminals, and the number of sources."""
    starts = [] if sources is None else network.vertices(sources, "source", graph)
    if terminals is None:
        others = [vertex for vertex in range(len(network.nodes)) if vertex not in starts]
    else:
        others = network.vertices(terminals, "terminal", graph)
    if sources is not None and not (starts and others):
        raise InputError("With sources, there must be at least one source, and one terminal to be reached.")
    if network.directed and not starts and (terminals is None or len(others) < 2):
        raise InputError(
            "A directed graph needs terminals: the source, then the sink or sinks. "
            f"To ignore the directions in a file, read it with {spelled(directed=False)}."
        )
    ends = starts + others
    if repeated := [network.nodes[vertex] for vertex, times in Counter(ends).items() if times > 1]:
        raise InputError(f"The terminal {repeated[0]!r} is listed more than once.")
    return ends, len(starts)


def _node_components(graph: nx.Graph, nodes: list[Hashable], edges: list[Label]) -> dict[Hashable, Label]:
    """A node's component is its attribute of that name, or else itself.

    Junctions and pipes are often numbered alike. If a node has an edge's label, the nodes become ``node 1``, ...
    """
    stated = {node: graph.nodes[node].get("component") for node in nodes}
    plain = {node: node_label(node) for node in nodes if stated[node] is None}
    taken = set(map(str, edges))
    if not taken.isdisjoint(map(str, plain.values())):
        plain = {node: f"node {label}" for node, label in plain.items()}
    if twice := [label for label, times in Counter([*plain.values(), *set(edges)]).items() if times > 1]:
        raise InputError(f"The labels {show_set(twice)} each name two parts of the graph. Rename one of them.")
    return plain | {node: as_label(label) for node, label in stated.items() if label is not None}


def _never_connected(graph: nx.Graph, terminals: list[Hashable], sources: int) -> InputError:
    if graph.is_directed() or sources:
        starts = terminals[: sources or 1]
        reached = set(starts).union(*(nx.descendants(graph, start) for start in starts))
        missed = next(node for node in terminals if node not in reached)
        path = "directed path" if graph.is_directed() else "path"
        origin = " or ".join(map(repr, starts))
        return InputError(f"The system is constant: no {path} leads from {origin} to {missed!r}.")
    parts = sorted((part for part in nx.connected_components(graph) if not part.isdisjoint(terminals)), key=len)
    named = "; ".join(show_set(part, 8) for part in parts[:10])
    if len(parts) > 10:
        named += "; ..."
    return InputError(
        f"The graph is disconnected, so the system never works. The terminals lie in {len(parts)} parts: {named}. "
        "Choose terminals within one part, or add the missing links."
    )
