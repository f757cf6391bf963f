"""Graph files as networkx graphs."""

from collections.abc import Callable, Hashable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from mssig.errors import InputError
from mssig.io.files import FilePath, as_path, trimmed
from mssig.io.formats import Format, by_suffix, listed_suffixes
from mssig.io.graphs.gml import read_gml
from mssig.io.graphs.graphml import read_graphml
from mssig.io.graphs.listing import Listing
from mssig.io.graphs.tables import read_graph_table
from mssig.io.spreadsheets.cells import TABLE_SUFFIXES
from mssig.io.spreadsheets.options import TableOptions
from mssig.spelling import spelled
from mssig.systems.networks.graph import find_node

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["GRAPH_FORMATS", "is_table", "nodes_named", "read_graph", "read_listing"]

#: Each reader takes the path and the user's `directed`. That of tables takes their options as well.
GRAPH_FORMATS: dict[str, Format[Callable[..., Listing]]] = {
    ".graphml": Format(lambda path, directed: read_graphml(path)),
    ".xml": Format(lambda path, directed: read_graphml(path), mark=b"<graphml"),
    ".gml": Format(lambda path, directed: read_gml(path)),
    **dict.fromkeys((*TABLE_SUFFIXES, ".edgelist", ".edges", ".ncol", ".adjlist"), Format(read_graph_table)),
}


def read_graph(
    path: FilePath,
    *,
    directed: bool | None = None,
    columns: Sequence[str | int] | None = None,
    layout: Literal["edges", "arcs", "matrix", "neighbours"] | None = None,
    header: bool | int | None = None,
    index: bool | None = None,
    delimiter: str | None = None,
    decimal: Literal[".", ","] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> "nx.Graph":
    """The networkx graph in a GraphML or GML file, or in an edge list or adjacency matrix (CSV, TSV, xlsx).

    A node is named by its label, or else by its id or ``name``, and a name such as ``7`` is an integer. Nodes that
    share a label are kept apart as ``label#id``. Parallel edges are kept, in a multigraph, and so are self-loops
    and all attributes.

    Parameters
    ----------
    path : str or path-like
        The file. Its suffix gives the format: ``.graphml`` or ``.xml``; ``.gml``; or, for a table, ``.csv``,
        ``.tsv``, ``.txt``, ``.xlsx``, ``.xlsm``, ``.edgelist``, ``.edges``, ``.ncol`` or ``.adjlist``.
    directed : bool, optional
        Whether the edges have a direction. By default the file decides: an edge list is undirected, and a
        matrix is directed unless it is symmetric. Opposite arcs that become undirected are one edge.
    columns : sequence of str or int, optional
        The columns of a table that hold an edge's two ends, and then perhaps its component: by heading, or by
        number from 1.
    layout : {"edges", "arcs", "matrix", "neighbours"}, optional
        A row is an edge; or an arc, which makes one edge with its opposite; or a row of an adjacency matrix; or a
        node and its neighbours.
    header : bool or int, optional
        Whether the table has a header, or the number of its line.
    index : bool, optional
        Whether the first column only names the rows.
    delimiter, decimal, encoding : str, optional
        What separates the cells of a text file, its decimal mark, and its encoding.
    sheet : str or int, optional
        The sheet of a workbook, by name or by number from 1.

    Returns
    -------
    networkx.Graph
        A ``Graph`` or a ``DiGraph``; with parallel edges, a ``MultiGraph`` or a ``MultiDiGraph``.

    Raises
    ------
    InputError
        If the suffix is unknown, or the file is malformed or has no nodes. The message gives the line.
        If a table has several readings, it shows them with the options that choose each.
    TooLargeError
        If the file is past a limit of `get_limits`.

    References
    ----------
    Brandes, U., Eiglsperger, M., Herman, I., Himsolt, M. and Marshall, M. S. (2002). GraphML progress report:
    structural layer proposal. Graph Drawing, Lecture Notes in Computer Science 2265, 501-512.
    doi:10.1007/3-540-45848-4_59

    Himsolt, M. (1997). GML: a portable graph file format. Technical report, Universität Passau.

    Examples
    --------
    >>> graph = ms.read_graph("data/links.csv")
    >>> ms.System.from_graph(graph, ["s", "t"])
    ms.System.from_paths([['s-t'], ['a-s', 'a-t']])
    """
    file = as_path(path)
    options = TableOptions(columns, layout, header, index, delimiter, decimal, encoding, sheet)
    return read_listing(file, directed, options).graph(directed, file)


def is_table(path: FilePath) -> bool:
    """Whether the name is that of a table."""
    found = by_suffix(GRAPH_FORMATS, as_path(path))
    return found is not None and found.read is read_graph_table


def read_listing(file: Path, directed: bool | None, options: TableOptions) -> Listing:
    """The graph as the file lists it."""
    if directed not in (None, True, False):
        raise InputError(f"directed must be True, False or None, not {directed!r}.")
    if (graph_format := by_suffix(GRAPH_FORMATS, file)) is None:
        known = listed_suffixes(GRAPH_FORMATS)
        raise InputError(f"{file}: the format is unknown. The name of a graph file must end in one of {known}.")
    if is_table(file):
        listing = read_graph_table(file, directed, options)
    elif given := options.given():
        raise InputError(f"{file}: {spelled(**given)} goes with a table, and this file is not one.")
    else:
        listing = graph_format.read(file, directed)
    if not listing.nodes:
        raise InputError(f"{file}: the graph has no nodes.")
    return listing


def nodes_named(graph: "nx.Graph", text: str) -> list[Hashable] | None:
    """The nodes in a list such as ``PT,FI``, whose names may hold commas themselves; None for ``all``."""
    if trimmed(text).casefold() == "all":
        return None

    def key(name: str) -> tuple[str, ...]:
        return tuple(trimmed(piece).casefold() for piece in name.split(","))

    known = {key(str(name)): str(name) for pair in graph.nodes(data="label") for name in pair if name is not None}
    pieces = [piece for piece in text.split(",") if piece.strip()]
    keys = key(",".join(pieces))
    longest = max(map(len, known), default=1)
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
    return [find_node(graph, name, tidy=trimmed) for name in [*readings[done][0], *pieces[done:]]]
