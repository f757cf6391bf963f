import random
from math import inf

import networkx as nx
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import mssig as ms
from mssig.systems.system import diagram_of, source_of
from tests import oracle
from tests.shared import expected


@st.composite
def graphs(draw, kind, most_nodes=5, most_edges=7):
    """Multigraphs with loops and parallel edges, in which node 0 reaches every node."""
    n = draw(st.integers(2, most_nodes))
    edges = [(draw(st.integers(0, v - 1)), v) for v in range(1, n)]
    edges += draw(st.lists(st.tuples(*[st.integers(0, n - 1)] * 2), max_size=most_edges - len(edges)))
    graph = kind()
    for i, (u, v) in enumerate(edges):
        graph.add_edge(u, v, component=f"e{i}", capacity=draw(st.sampled_from([1, 2, 3, 0.5, 0])))
    return graph


def assert_diagram_is(system, works, shuffle):
    order = list(system.components)
    shuffle(order)
    diagrams = [diagram_of(system), source_of(system).diagram(tuple(order), None)]
    for working in oracle.subsets(system.components):
        assert [system(working), *(d.evaluate(working) for d in diagrams)] == [works(working)] * 3


@settings(max_examples=150)
@given(st.data(), st.sampled_from([nx.MultiGraph, nx.MultiDiGraph]), st.sampled_from(["edges", "nodes", "both"]))
def test_connectivity_equals_a_search_of_what_is_left(data, kind, failing):
    graph = data.draw(graphs(kind, *{"edges": (6, 8), "nodes": (8, 14), "both": (4, 5)}[failing]))
    nodes = st.sampled_from(list(graph))
    terminals = data.draw(st.lists(nodes, min_size=2, unique=True))
    if graph.is_directed():
        terminals = [0, max(terminals)]
    perfect = data.draw(st.none() | st.lists(nodes, unique=True, max_size=3))
    sound = set(graph if failing == "edges" else terminals if perfect is None else perfect)
    edges = {name for *_, name in graph.edges(data="component")}

    def works(working):
        return oracle.connected(
            graph, terminals, sound | working & set(graph), edges if failing == "nodes" else working
        )

    assume(not works(frozenset()))
    system = ms.System.from_graph(graph, terminals, failing=failing, perfect=perfect)
    assert set(system.components) == (set(graph) - sound) | (set() if failing == "nodes" else edges)
    assert_diagram_is(system, works, data.draw(st.randoms()).shuffle)


@given(st.data(), st.sampled_from([nx.MultiGraph, nx.MultiDiGraph]))
def test_flow_state_counts_the_demands_below_the_least_cut(data, kind):
    graph = data.draw(graphs(kind))
    sink = len(graph) - 1

    def least_cut(working):
        edges = [(u, v, d["capacity"]) for u, v, d in graph.edges(data=True) if d["component"] in working]
        edges += [] if graph.is_directed() else [(v, u, c) for u, v, c in edges]
        sides = [side | {0} for side in oracle.subsets(range(1, sink))]
        return min(sum(c for u, v, c in edges if u in side and v not in side) for side in sides)

    most = least_cut({name for *_, name in graph.edges(data="component")})
    assume(most > 0)
    demands = [most / 4, most / 2, most]
    system = ms.MultistateSystem.from_flow(graph, 0, sink, demands)
    for level, demand in zip(system.decompose(), demands, strict=True):
        assert_diagram_is(level, lambda w, d=demand: least_cut(w) >= d, data.draw(st.randoms()).shuffle)


def test_flow_takes_unbounded_and_very_fine_capacities():
    graph = nx.Graph([("s", "a", {"capacity": inf}), ("a", "t", {"capacity": 1e-30}), ("s", "t", {"capacity": 1})])
    low, high = ms.MultistateSystem.from_flow(graph, "s", "t", [1e-30, 1]).decompose()
    assert set(low.minimal_paths()) == {frozenset({"s-t"}), frozenset({"a-s", "a-t"})}
    assert set(high.minimal_paths()) == {frozenset({"s-t"})}


def shuffled(graph, seed):
    generator = random.Random(seed)
    names = dict(zip(graph, generator.sample(range(len(graph)), len(graph)), strict=True))
    return nx.Graph([(names[u], names[v]) for u, v in generator.sample(list(graph.edges), len(graph.edges))]), names


def test_grid_has_the_reference_counts_however_it_is_listed():
    graph, names = shuffled(nx.grid_2d_graph(8, 8), seed=1)
    system = ms.System.from_graph(graph, [names[0, 0], names[7, 7]])
    assert diagram_of(system).size < 400_000
    assert [str(count) for count in ms.path_counts(system).values] == expected("grids")["edges 8x8"]


def test_smallest_all_terminal_paths_are_kirchhoffs_spanning_trees():
    counts = ms.path_counts(ms.System.from_graph(nx.petersen_graph())).values.tolist()
    assert counts[:10] == [0] * 9 + [2000]


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_wide_stages_of_a_block_diagram_are_parallel_groups_in_series(kind):
    stages = [["s"], *([f"{stage}{i}" for i in range(25)] for stage in "abc"), ["t"]]
    graph = kind([(u, v) for j in range(4) for u in stages[j] for v in stages[j + 1]])
    assert ms.System.from_graph(graph, ["s", "t"], failing="nodes") == ms.System.from_cuts(stages[1:4])


def test_a_dense_part_that_no_path_needs_costs_nothing():
    graph = nx.complete_graph(30)
    nx.add_cycle(graph, [0, "s", "t"])
    assert set(map(len, ms.System.from_graph(graph, ["s", "t"]).minimal_paths())) == {1, 2}


def test_parallel_edges_and_tuple_nodes_get_labels():
    assert ms.System.from_graph(nx.MultiGraph([("b", "a"), ("a", "b")])).components == ("a-b", "a-b#2")
    square = ms.System.from_graph(nx.grid_2d_graph(2, 2), [(0, 0), (1, 1)], failing="nodes")
    assert square.components == ("(0, 1)", "(1, 0)")
    assert square({(0, 1)}) == 1


def test_a_network_beyond_reach_is_made_at_once_and_refused_when_counted():
    graph = nx.complete_graph(40)
    levels = ms.MultistateSystem.from_levels([ms.System.from_graph(graph, [0, 1]), ms.System.from_graph(graph)])
    assert levels({"0-1"}) == 1
    with pytest.raises(ms.TooLargeError, match="diagram_width.*set_limits.*estimate_signature"):
        ms.signature(levels)


def twins():
    graph = nx.path_graph(["x (1)", "y", "x (2)"])
    nx.set_node_attributes(graph, {"x (1)": "x", "x (2)": "x"}, "label")
    return graph


@pytest.mark.parametrize(
    ("graph", "options", "message"),
    [
        (nx.path_graph(["Oslo", "Rome"]), {"terminals": ["Oslo", "Roma"]}, "'Roma' is not a node.*mean 'Rome'"),
        (twins(), {"terminals": ["x", "y"]}, r"ambiguous.*'x \(1\)', 'x \(2\)'"),
        (nx.Graph([(1, 2), (3, 4)]), {}, r"disconnected.*\{1, 2\}; \{3, 4\}"),
        (nx.DiGraph([(1, 2)]), {}, "source, then the sink"),
        (nx.DiGraph([(1, 2)]), {"terminals": [2, 1]}, "no directed path"),
        (nx.path_graph(3), {"terminals": [0, 0]}, "more than once"),
        (nx.path_graph(3), {"terminals": [0]}, "two terminals"),
        (nx.path_graph(3), {"terminals": "all"}, "list of nodes"),
        (nx.path_graph(3), {"failing": "nodes"}, "Nothing in the graph can fail"),
        (nx.path_graph(3), {"failing": "edge"}, "mean 'edges'"),
        (nx.cycle_graph(3), {"terminals": [0, 1], "failing": "nodes"}, "constant"),
        ("net.gml", {}, "networkx graph"),
    ],
)
def test_bad_networks_are_named(graph, options, message):
    with pytest.raises(ms.InputError, match=message):
        ms.System.from_graph(graph, **options)


def test_edges_that_all_have_names_are_in_natural_order():
    graph = nx.Graph([(0, 1, {"component": 1}), (1, 2, {"component": 2}), (0, 2, {"component": 3})])
    assert ms.System.from_graph(graph).components == (1, 2, 3)
