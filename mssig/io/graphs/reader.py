"""Graph files as networkx graphs."""

from collections.abc import Hashable
from typing import Any

from mssig.errors import InputError, suggestion
from mssig.io.files import FilePath, as_path, trimmed
from mssig.io.graphs.gml import read_gml
from mssig.io.graphs.graphml import read_graphml
from mssig.io.graphs.tables import read_graph_table
from mssig.io.spreadsheets.cells import TABLE_SUFFIXES
from mssig.labels import show_set

__all__ = ["GRAPH_SUFFIXES", "node_named", "nodes_named", "read_graph"]

GRAPH_SUFFIXES = (".graphml", ".gml", *TABLE_SUFFIXES)


def read_graph(path: FilePath, *, directed: bool | None = None) -> Any:
    """The networkx graph in a GraphML or GML file, or in an edge list or adjacency matrix (CSV, TSV, xlsx).

    A node is named by its label, or by its id if it has none, and a name such as ``7`` is an integer. Nodes that
    share a label are kept apart as ``label#id``. Parallel edges are kept, in a multigraph, and so are self-loops
    and all attributes.

    Parameters
    ----------
    directed
        Whether the edges have a direction. By default the file decides: an edge list is undirected, and a
        matrix is directed unless it is symmetric.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "links.csv")
    ...     _ = path.write_text("source,target\\ns,a\\na,t\\ns,t\\n")
    ...     graph = ms.read_graph(path)
    >>> ms.System.from_graph(graph, ["s", "t"])
    ms.System.from_paths([['s-t'], ['a-s', 'a-t']], components=['a-s', 's-t', 'a-t'])
    """
    file = as_path(path)
    if directed not in (None, True, False):
        raise InputError(f"directed must be True, False or None, not {directed!r}.")
    if (suffix := file.suffix.lower()) in TABLE_SUFFIXES:
        listing = read_graph_table(file, directed)
    elif suffix in (".gml", ".graphml", ".xml"):
        listing = read_gml(file) if suffix == ".gml" else read_graphml(file)
    else:
        raise InputError(f"{file}: the name of a graph file must end in one of {', '.join(GRAPH_SUFFIXES)}.")
    if not listing.nodes:
        raise InputError(f"{file}: the graph has no nodes.")
    if directed is not None:
        listing.directed = directed
    return listing.graph()


def node_named(graph: Any, text: str) -> Hashable:
    """The node that the text spells: exactly, or else in another letter case."""
    name = trimmed(text)
    for spelling in (str, str.casefold):
        found = [node for node in graph if spelling(trimmed(str(node))) == spelling(name)]
        found = found or [
            node
            for node, label in graph.nodes(data="label", default="")
            if spelling(str(label)) == spelling(name) != ""
        ]
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError(
                f"The node {name!r} is ambiguous: several nodes have that label. "
                f"Use one of {', '.join(map(repr, found))}."
            )
    raise InputError(
        f"{name!r} is not a node of the graph.{suggestion(name, graph)} The nodes are {show_set(graph, 12)}."
    )


def nodes_named(graph: Any, text: str) -> list[Hashable] | None:
    """The nodes in a list such as ``PT,FI``, whose names may hold commas themselves; None for ``all``."""
    if trimmed(text).casefold() == "all":
        return None

    def key(name: str) -> tuple[str, ...]:
        return tuple(trimmed(piece).casefold() for piece in name.split(","))

    known = {key(str(name)): str(name) for pair in graph.nodes(data="label") for name in pair if name is not None}
    pieces = [piece for piece in text.split(",") if piece.strip()]
    keys, longest = key(",".join(pieces)), max(map(len, known), default=1)
    # readings[i] has up to two ways to read the first i pieces.
    readings: list[list[list[str]]] = [[[]]]
    for end in range(1, len(pieces) + 1):
        starts = [start for start in range(max(0, end - longest), end) if keys[start:end] in known]
        names = {start: pieces[start] if end - start == 1 else known[keys[start:end]] for start in starts}
        readings.append([[*before, names[start]] for start in starts for before in readings[start]][:2])
    if len(readings[-1]) > 1:
        first, second = readings[-1]
        raise InputError(f"{text!r} may mean the nodes {first} or {second}. List them in a model file instead.")
    done = max(i for i, ways in enumerate(readings) if ways)
    return [node_named(graph, name) for name in [*readings[done][0], *pieces[done:]]]
