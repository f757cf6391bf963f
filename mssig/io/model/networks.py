"""Networks in a model: listed in it or in a graph file, for connection or for flow."""

from collections.abc import Hashable
from decimal import Decimal
from fractions import Fraction
from math import inf
from typing import Any, cast, get_args

from mssig.io.files import keyword, trimmed
from mssig.io.graphs.listing import Edge, assembled
from mssig.io.graphs.reader import nodes_named, read_graph
from mssig.io.model.entries import Entry, Names
from mssig.io.model.table_keys import TABLE_KEYS, table_options
from mssig.labels import Label
from mssig.spelling import typed_in
from mssig.systems.multistate import MultistateSystem
from mssig.systems.networks.graph import find_node
from mssig.systems.networks.notation import graph_of_line, is_line, line_defaults
from mssig.systems.system import Failing, System

__all__ = ["network_keys", "network_system"]

_FLOW_KEYS = ("source", "sink", "demands", "demand")
_CONNECTION_KEYS = ("terminals", "sources", "failing", "perfect", "node_components")


def network_keys(table: Entry, inline: bool) -> tuple[str, ...]:
    """The keys that may go with ``edges`` or ``graph``: those of a flow, or those of a connection."""
    common = ("directed", "nodes") if inline else ("directed", *TABLE_KEYS)
    if table.get("demands") or table.get("demand"):
        # Edges that are listed carry their capacities. For a file, 'capacity' names the attribute that does.
        return (*common, *_FLOW_KEYS) if inline else (*common, *_FLOW_KEYS, "capacity")
    if stray := table.get("source") or table.get("sink") or table.get("capacity"):
        raise stray.fault(
            "this key belongs to a flow, which needs 'demands'. For a connection, give 'terminals' or 'sources'."
        )
    return (*common, *_CONNECTION_KEYS)


@typed_in("model")
def network_system(table: Entry, given: dict[str, Entry], names: Names) -> System | MultistateSystem:
    """The system of a table with ``edges`` or ``graph``."""
    directed = given["directed"].flag() if "directed" in given else None
    terminals = None
    failing = "edges"
    line = given.get("edges") or given["graph"]
    if isinstance(line.value, str) and is_line(line.value):
        if stray := given.get("directed") or given.get("nodes"):
            raise stray.fault("a network in one line names its own nodes, and writes an arc as '-+'.")
        with line.blamed():
            graph = graph_of_line(line.value)
        terminals, failing = line_defaults(graph)
    elif "graph" in given:
        with given["graph"].blamed():
            graph = read_graph(given["graph"].file(), directed=directed, **table_options(given, given["graph"]))
    else:
        graph = _listed_graph(given, directed, names)

    def node(entry: Entry) -> Hashable:
        with entry.blamed():
            return entry.value if entry.label() in graph else find_node(graph, entry.value, tidy=trimmed)

    def nodes(key: str) -> list[Hashable] | None:
        if key not in given:
            return None
        if not isinstance(given[key].value, str):
            return [node(entry) for entry in given[key].listed("a list of nodes")]
        with given[key].blamed():
            found = nodes_named(graph, given[key].value)
        return list(graph) if found is None and key == "perfect" else found

    if "demands" not in given and "demand" not in given:
        if "failing" in given:
            failing = given["failing"].choice(get_args(Failing))
        if "terminals" in given or "sources" in given:
            terminals = nodes("terminals")
        if "node_components" in given:
            for name, entry in Names(list(graph), "node").keyed(given["node_components"]).items():
                graph.nodes[name]["component"] = names.one(entry)
        return System.from_graph(
            graph, terminals, failing=cast(Failing, failing), perfect=nodes("perfect"), sources=nodes("sources")
        )
    if "source" not in given or "sink" not in given or ("demands" in given and "demand" in given):
        raise table.fault("a flow needs 'source', 'sink', and either 'demands' or one 'demand'.")
    flow = MultistateSystem.from_flow(
        graph,
        node(given["source"]),
        node(given["sink"]),
        _demands(given),
        capacity=given["capacity"].text() if "capacity" in given else "capacity",
    )
    return flow.decompose()[0] if "demand" in given else flow


def _listed_graph(given: dict[str, Entry], directed: bool | None, components: Names) -> Any:
    """Each edge is ``[u, v]``, ``[u, v, component]`` or a table."""
    declared = Names(given["nodes"].components() if "nodes" in given else None, "node")
    by_text: dict[str, Label] = {}

    def node(entry: Entry) -> Label:
        """Unless the nodes are declared, 2 and "2" are one, named as it was first written."""
        label = declared.one(entry)
        return label if declared.declared else by_text.setdefault(str(label), label)

    edges = []
    for edge in given["edges"].listed("a list of edges (for a file, use the key 'graph')"):
        if isinstance(edge.value, dict):
            parts = edge.table(("from", "to", "component", "capacity", "directed"), ("from", "to"))
        elif isinstance(edge.value, list) and len(edge.value) in (2, 3):
            parts = dict(zip(("from", "to", "component"), edge.listed(), strict=False))
        else:
            raise edge.expected("[from, to], [from, to, component] or a table with those keys")
        attributes: dict[str, Any] = {}
        if "component" in parts:
            attributes["component"] = components.one(parts["component"])
        if capacity := parts.get("capacity"):
            attributes["capacity"] = (
                list(map(_capacity, capacity.listed())) if isinstance(capacity.value, list) else _capacity(capacity)
            )
        one_way = parts["directed"].flag() if "directed" in parts else bool(directed)
        edges.append(Edge(node(parts["from"]), node(parts["to"]), attributes, "", one_way))
    has_arcs = bool(directed) or any(edge.directed for edge in edges)
    return assembled([(label, {}) for label in declared.declared or ()], edges, has_arcs, ordered=True)


def _demands(given: dict[str, Entry]) -> list[Fraction] | None:
    """None stands for "all": every flow that can occur."""
    if "demand" in given:
        return [given["demand"].number()]
    if isinstance(text := given["demands"].value, str) and keyword(text) == "all":
        return None
    return [demand.number() for demand in given["demands"].listed('a list of demands, or "all"')]


def _capacity(entry: Entry) -> Fraction | float:
    is_infinite = isinstance(entry.value, Decimal | str) and keyword(str(entry.value)) in ("inf", "infinity")
    return inf if is_infinite else entry.number()
