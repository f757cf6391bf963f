"""Networks in one line, such as ``s -- 1:2 -- 3 -- t``: the notation of igraph's ``graph_from_literal`` in R."""

import re
from collections.abc import Hashable
from itertools import product
from typing import TYPE_CHECKING

from mssig.errors import InputError
from mssig.labels import Label
from mssig.systems.networks.written_order import keep_written_order

if TYPE_CHECKING:
    import networkx as nx

__all__ = ["graph_of_line", "is_line", "line_defaults"]

_LINK = r"[-+–—−]+"  # typeset papers turn two hyphens into a dash
_TOKEN = re.compile(rf"""\s*(?:(?P<name>[\w.]+|"[^"]+"|'[^']+')|(?P<link>{_LINK})|(?P<mark>[:,]))""")
_CALL = re.compile(r"\s*[\w.]+\((.*)\)\s*", re.DOTALL)  # as in createSystem(s -- 1 -- t)


def is_line(text: str) -> bool:
    """Whether the text is meant as a network, and not as the name of a file."""
    is_file_name = re.search(r"[/\\]|\.[A-Za-z]{2,8}$", text)
    return not is_file_name and bool(re.search(rf"\S\s+{_LINK}\s+\S|\w(--|-\+|\+-)|^s-\w.*-t\b", text))


def line_defaults(graph: "nx.Graph") -> tuple[list[Hashable] | None, str]:
    """The terminals and the failing parts of a network in one line. With s and t, it is a block diagram."""
    for source, sink in ("s", "t"), ("S", "T"):
        if source in graph and sink in graph:
            return [source, sink], "nodes"
    return None, "edges"


def graph_of_line(text: str) -> "nx.Graph":
    """Commas separate chains, and ``:`` makes a group. A link joins each node on its left to each on its right.

    A ``+`` is an arrowhead. Beside arrows, a link with two heads or none is two-way. A link counts once.
    """
    import networkx as nx  # which a model without networks does not wait for

    nodes: dict[Label, None] = {}
    arcs: dict[tuple[Label, Label], None] = {}
    directed = False
    for groups, links in _chains(text):
        nodes |= {node: None for group in groups for node in group}
        for left, link, right in zip(groups, links, groups[1:], strict=False):
            forward = link.endswith("+")
            backward = link.startswith("+")
            directed = directed or forward != backward
            for u, v in product(left, right):
                if u != v and (forward or not backward):
                    arcs[u, v] = None
                if u != v and (backward or not forward):
                    arcs[v, u] = None
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_nodes_from(nodes)
    graph.add_edges_from(arcs)
    for u, v in arcs:
        if directed and (v, u) in arcs:
            graph[u][v]["component"] = graph[v][u].get("component", f"{u}-{v}")
    keep_written_order(graph, arcs)
    return graph


def _chains(text: str) -> list[tuple[list[list[Label]], list[str]]]:
    """For each chain, its groups of nodes and the links between them."""
    line = call[1] if (call := _CALL.fullmatch(text)) else text
    line = line.strip()
    chains: list[tuple[list[list[Label]], list[str]]] = [([[]], [])]
    position = 0
    wants_name = True
    while position < len(line) or wants_name:
        token = _TOKEN.match(line, position)
        if token is None or wants_name != bool(token["name"]):
            wanted = "the name of a node" if wants_name else "'--', ':' or ','"
            raise InputError(
                f"In the network {line[:80]!r}, expected {wanted} at character {position + 1}. "
                "Write it as in 's -- 1:2 -- 3 -- t'."
            )
        groups, links = chains[-1]
        if name := token["name"]:
            name = name.strip("\"'")
            groups[-1].append(int(name) if re.fullmatch("0|[1-9][0-9]{0,17}", name) else name)
        elif token["link"]:
            links.append(token["link"])
            groups.append([])
        elif token["mark"] == ",":
            chains.append(([[]], []))
        position = token.end()
        wants_name = not wants_name
    return chains
