import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mssig.diagrams.compiler import compile_together
from mssig.diagrams.formula import Circuit
from mssig.diagrams.graph_order import edge_order, frontier_sizes, low_width_order

VERTICES = 8
vertices = st.integers(0, VERTICES - 1)
link_lists = st.lists(st.tuples(vertices, vertices), max_size=16)


def frontiers(order, links):
    """By the definition: the placed vertices with a neighbour that is not placed."""
    arcs = [*links, *((v, u) for u, v in links)]
    placed_sets = (set(order[: i + 1]) for i in range(len(order)))
    return [len({u for u, v in arcs if u in placed and v not in placed}) for placed in placed_sets]


@given(link_lists, st.permutations(range(VERTICES)))
def test_frontier_sizes_follow_the_definition(links, order):
    graph = nx.empty_graph(VERTICES)
    graph.add_edges_from(links)
    assert frontier_sizes(order, nx.to_dict_of_lists(graph)) == frontiers(order, links)


@given(link_lists)
def test_every_vertex_and_link_is_placed_once(links):
    order = low_width_order(VERTICES, links)
    assert sorted(order) == list(range(VERTICES))
    numbers = edge_order(order, links)
    assert sorted(numbers) == list(range(len(links)))
    later_ends = [max(map(order.index, links[number])) for number in numbers]
    assert later_ends == sorted(later_ends)


@pytest.mark.parametrize(
    "graph, pathwidth",
    [(nx.path_graph(30), 1), (nx.cycle_graph(30), 2), (nx.star_graph(20), 1), (nx.grid_2d_graph(6, 12), 6)],
)
def test_the_search_reaches_the_pathwidth_however_the_vertices_are_numbered(graph, pathwidth):
    number = dict(zip(graph, np.random.default_rng(0).permutation(len(graph)).tolist(), strict=True))
    links = [(number[u], number[v]) for u, v in graph.edges]
    assert max(frontiers(low_width_order(len(graph), links), links)) == pathwidth


def distant_pairs(count):
    """(1 & count + 1) | (2 & count + 2) | ..., whose diagram has 2^count nodes in the order of the numbers."""
    circuit = Circuit()
    pairs = [circuit.all_of([circuit.variable(i), circuit.variable(count + i)]) for i in range(1, count + 1)]
    return circuit.formula(circuit.any_of(pairs))


def test_every_order_of_a_formula_has_each_variable_once():
    orders = list(distant_pairs(8).orders())
    assert len(set(orders)) > 1
    assert all(sorted(order) == list(range(1, 17)) for order in orders)


def test_the_compiler_keeps_each_module_together():
    formula = distant_pairs(30)
    (diagram,) = compile_together([formula], formula.variables)
    assert diagram.width == 4  # the constants, "no pair yet" and "half a pair"


@given(st.lists(st.tuples(st.integers(1, 4), st.lists(st.integers(0, 99), min_size=1, max_size=4)), max_size=25))
def test_every_order_of_any_gates_has_each_variable_once(drawn):
    circuit = Circuit()
    gates = [circuit.variable(i) for i in range(12)]
    for k, inputs in drawn:
        gates.append(circuit.at_least(min(k, len(inputs)), [gates[i % len(gates)] for i in inputs]))
    formula = circuit.formula(circuit.any_of([*gates[-3:], circuit.all_of(gates[:12])]))
    assert all(sorted(order) == list(range(12)) for order in formula.orders())


def test_a_sweep_of_a_grid_starts_at_a_corner_without_a_terminal():
    links = nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 7)).edges
    assert low_width_order(49, links, terminals=[0, 48])[0] in (6, 42)
    assert low_width_order(49, links, terminals=[6, 42])[0] in (0, 48)
