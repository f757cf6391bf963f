"""A networkx graph, reduced to numbered vertices and labelled links."""

import re
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from mssig.errors import InputError, suggestion, warn
from mssig.labels import Label, as_label, natural_key, show_set
from mssig.systems.networks.written_order import has_written_order

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["Network", "as_graph", "find_node", "labelled_edges", "links_of", "node_label"]

_Edge: TypeAlias = tuple[Hashable, Hashable, Mapping[str, Any]]


@dataclass(frozen=True)
class Network:
    """Vertices are numbered in natural order of name, so that nothing depends on how the graph was listed."""

    nodes: tuple[Hashable, ...]
    links: tuple[tuple[int, int], ...]
    link_labels: tuple[Label, ...]
    directed: bool

    @classmethod
    def of(cls, graph: "nx.Graph", *, nodes_fail: bool = False) -> "Network":
        """A snapshot of the graph, with the links in natural order of label."""
        import networkx as nx

        if not isinstance(graph, nx.Graph):
            raise InputError(f"Expected a networkx graph, not {type(graph).__name__}. ms.read_graph reads files.")
        if not has_written_order(graph):  # A reader has settled this already.
            _check_quotes(graph, nodes_fail)
        nodes = tuple(sorted(graph, key=lambda node: natural_key(node_label(node))))
        number = {node: i for i, node in enumerate(nodes)}
        edges = sorted(links_of(graph), key=lambda item: natural_key(item[0]))
        links = tuple((number[u], number[v]) for _, (u, v, _) in edges)
        return cls(nodes, links, tuple(label for label, _ in edges), graph.is_directed())

    def vertices(self, names: Iterable[Hashable], role: str, graph: "nx.Graph") -> list[int]:
        """The numbers of the named nodes. `graph` supplies the labels that several nodes share."""
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise InputError(f"Give the {role}s as a list of nodes, such as ['s', 't'], not {names!r}.")
        number = {node: i for i, node in enumerate(self.nodes)}
        return [number[find_node(graph, name, role)] for name in names]


def _check_quotes(graph: "nx.Graph", nodes_fail: bool) -> None:
    """2 and "2" are most likely one node, written in two ways. As components they may be two, as in any system."""
    for node in graph:
        if isinstance(label := node_label(node), int) and str(label) in graph:
            problem = (
                f"The graph has both the number {label} and the text {str(label)!r} as nodes. "
                "If they are one node, write it one way; if not, rename one of them."
            )
            if not nodes_fail:
                raise InputError(problem)
            warn(problem)


def find_node(
    graph: "nx.Graph", name: object, role: str = "node", *, tidy: Callable[[str], str] | None = None
) -> Hashable:
    """The one node that a name stands for. `role` is what messages call it, such as "terminal".

    A name from Python is a node, or else a node's attribute ``label``, or else a node's text. For a name that was
    typed in a file or a command, pass `tidy`, which removes what does not count in a spelling. It is then a node's
    text or else its label, and failing both, either of them in another letter case.
    """
    if tidy is None:
        readings = _read_as_object(graph, name)
    else:
        name = tidy(str(name))
        readings = _read_as_text(graph, name, tidy)
    matches = next(filter(None, readings), [])
    if len(matches) > 1:
        candidates = ", ".join(map(repr, matches))
        raise InputError(f"The {role} {name!r} is ambiguous: several nodes have that label. Use one of {candidates}.")
    if not matches:
        subject = repr(name) if role == "node" else f"The {role} {name!r}"
        raise InputError(
            f"{subject} is not a node of the graph.{suggestion(name, graph)} The nodes are {show_set(graph, 12)}."
        )
    return matches[0]


def _read_as_object(graph: "nx.Graph", name: object) -> Iterator[list[Hashable]]:
    """The nodes that match under each reading of the name, the most literal first."""
    if not isinstance(name, Hashable):
        return
    if name in graph:
        yield [name]
    yield [node for node, label in graph.nodes(data="label") if label == name]
    yield [node for node in graph if str(node) == str(name)]


def _read_as_text(graph: "nx.Graph", text: str, tidy: Callable[[str], str]) -> Iterator[list[Hashable]]:
    """The nodes that match under each reading of the text, the most literal first."""
    for case in (str, str.casefold):
        yield [node for node in graph if case(tidy(str(node))) == case(text)]
        if text:
            yield [node for node, label in graph.nodes(data="label", default="") if case(str(label)) == case(text)]


def as_graph(graph: Any) -> "nx.Graph":
    """A networkx graph as it is, or the graph of an adjacency matrix: directed unless the matrix is symmetric."""
    import networkx as nx

    if isinstance(graph, nx.Graph) or not (isinstance(graph, list | tuple) or hasattr(graph, "shape")):
        return graph
    if np.ma.isMaskedArray(graph):
        graph = graph.filled(0)
    try:
        matrix = np.asarray(graph.toarray() if hasattr(graph, "toarray") else graph, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or (matrix < 0).any():
        raise InputError(
            "An adjacency matrix is square and holds numbers of at least 0. For a list of edges, pass nx.Graph(edges)."
        )
    matrix = np.where(np.isfinite(matrix), matrix, 0)  # An infinite or missing distance is no link.
    nodes = list(getattr(graph, "columns", range(len(matrix))))
    if hasattr(graph, "columns"):
        beside = list(map(str, graph.index))  # pandas reads the numbers above a matrix as text
        if set(beside) == set(map(str, nodes)):
            matrix = matrix[[beside.index(str(node)) for node in nodes]]
        elif matrix.diagonal().any() and (matrix != matrix.T).any():
            raise InputError(
                f"The table's rows are not named like its columns {show_set(nodes, 8)}, so it is no adjacency matrix. "
                "For a list of edges, pass nx.from_pandas_edgelist(table)."
            )
    kind = nx.Graph if (matrix == matrix.T).all() else nx.DiGraph
    return nx.relabel_nodes(nx.from_numpy_array(matrix, create_using=kind), dict(enumerate(nodes)))


def node_label(node: Hashable) -> Label:
    """A node's label as a component: itself if it is an integer or a string, and otherwise its text."""
    try:
        return as_label(node)
    except InputError:
        return str(node)


def links_of(graph: "nx.Graph") -> list[tuple[Label, _Edge]]:
    """Each edge as (u, v, attributes), with its component. Several edges may have the same one.

    The component is the attribute of that name if there is one. Otherwise it is ``u-v`` (``u->v`` in a digraph),
    followed by ``#2``, ``#3``, ... for parallel edges. The edges are in the order of ``graph.edges``.
    If the user has numbered them all, or named them all in no known order, they are sorted.
    """
    links: list[tuple[Label, _Edge]] = []
    seen: Counter[str] = Counter()
    made_up = set()
    for u, v, attributes in graph.edges(data=True):
        if attributes.get("component") is not None:
            label = as_label(attributes["component"])
        else:
            ends = [node_label(u), node_label(v)]
            if graph.is_directed():
                stem = "{}->{}".format(*ends)
            else:
                ends.sort(key=natural_key)
                stem = "{}-{}".format(*ends)
            seen[stem] += 1
            label = stem if seen[stem] == 1 else f"{stem}#{seen[stem]}"
            made_up.add(label)
        links.append((label, (u, v, attributes)))
    _by_label([link for link in links if link[0] in made_up], "Give each its own value of the attribute 'component'.")
    numbered = len({re.sub("[0-9]+$", "", str(label)) for label, _ in links}) == 1
    if not made_up and (numbered or not has_written_order(graph)):
        return sorted(links, key=lambda link: natural_key(link[0]))
    return links


def labelled_edges(graph: "nx.Graph") -> dict[Label, _Edge]:
    """The edges of `links_of` by component, for a flow, in which each has its own."""
    return _by_label(links_of(graph), "In a flow, each edge needs its own value of the attribute 'component'.")


def _by_label(links: list[tuple[Label, _Edge]], advice: str) -> dict[Label, _Edge]:
    edges: dict[Label, _Edge] = {}
    for label, edge in links:
        if label in edges:
            raise InputError(f"The edges {edges[label][:2]} and {edge[:2]} are both labelled {label!r}. {advice}")
        edges[label] = edge
    return edges
