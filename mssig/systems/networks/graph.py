"""A networkx graph, reduced to numbered vertices and labelled links."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from mssig.errors import InputError, suggestion
from mssig.labels import Label, as_label, natural_key, show_set

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["Network", "as_graph", "find_node", "labelled_edges", "node_label"]


@dataclass(frozen=True)
class Network:
    """Vertices are numbered in natural order of name, so that nothing depends on how the graph was listed."""

    nodes: tuple[Hashable, ...]
    links: tuple[tuple[int, int], ...]
    link_labels: tuple[Label, ...]
    directed: bool

    @classmethod
    def of(cls, graph: "nx.Graph") -> "Network":
        """A snapshot of the graph, with the links in natural order of label."""
        import networkx as nx

        if not isinstance(graph, nx.Graph):
            raise InputError(f"Expected a networkx graph, not {type(graph).__name__}. ms.read_graph reads files.")
        nodes = tuple(sorted(graph, key=lambda node: natural_key(node_label(node))))
        number = {node: i for i, node in enumerate(nodes)}
        edges = sorted(labelled_edges(graph).items(), key=lambda item: natural_key(item[0]))
        links = tuple((number[u], number[v]) for _, (u, v, _) in edges)
        return cls(nodes, links, tuple(label for label, _ in edges), graph.is_directed())

    def vertices(self, names: Iterable[Hashable], role: str, graph: "nx.Graph") -> list[int]:
        """The numbers of the named nodes. `graph` supplies the labels that several nodes share."""
        if isinstance(names, str) or not isinstance(names, Iterable):
            raise InputError(f"Give the {role}s as a list of nodes, such as ['s', 't'], not {names!r}.")
        number = {node: i for i, node in enumerate(self.nodes)}
        return [number[find_node(graph, name, role)] for name in names]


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
    try:
        matrix = np.asarray(graph.toarray() if hasattr(graph, "toarray") else graph, dtype=float)
    except (TypeError, ValueError):
        matrix = np.empty(0)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not (matrix >= 0).all():
        raise InputError(
            "An adjacency matrix is square and holds numbers of at least 0. For a list of edges, pass nx.Graph(edges)."
        )
    nodes = list(getattr(graph, "columns", range(len(matrix))))
    if hasattr(graph, "columns") and set(graph.index) == set(nodes):
        matrix = matrix[[list(graph.index).index(node) for node in nodes]]
    kind = nx.Graph if (matrix == matrix.T).all() else nx.DiGraph
    return nx.from_numpy_array(matrix, create_using=kind, nodelist=nodes)


def node_label(node: Hashable) -> Label:
    """A node's label as a component: itself if it is an integer or a string, and otherwise its text."""
    try:
        return as_label(node)
    except InputError:
        return str(node)


def labelled_edges(graph: "nx.Graph") -> dict[Label, tuple[Hashable, Hashable, Mapping[str, Any]]]:
    """The edges as (u, v, attributes), by component label: in the graph's order, or sorted if all are named.

    The label is the attribute ``component`` if there is one. Otherwise it is ``u-v`` (``u->v`` in a digraph),
    followed by ``#2``, ``#3``, ... for parallel edges.
    """
    edges: dict[Label, tuple[Hashable, Hashable, Mapping[str, Any]]] = {}
    seen: Counter[str] = Counter()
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
        if label in edges:
            raise InputError(
                f"The edges {edges[label][:2]} and {(u, v)} are both labelled {label!r}. "
                "Give each its own value of the attribute 'component'."
            )
        edges[label] = (u, v, attributes)
    if not seen:  # networkx lists edges by node, which would shuffle the user's own numbering.
        return {label: edges[label] for label in sorted(edges, key=natural_key)}
    return edges
