import networkx as nx
import pytest

import mssig as ms
from mssig.systems.networks.graph import find_node


@pytest.fixture
def graph():
    graph = nx.Graph()
    graph.add_nodes_from([1, 2, "2", "pt", "PT", "Oslo", (0, 1)])
    graph.add_nodes_from([("n1", {"label": "1"}), ("n2", {"label": "Rome"})])
    return graph


@pytest.mark.parametrize("name, node", [(2, 2), ("2", "2"), ("Rome", "n2"), ("1", "n1"), ("(0, 1)", (0, 1))])
def test_a_name_from_python_is_a_node_or_a_label_or_a_text(graph, name, node):
    assert find_node(graph, name) == node


@pytest.mark.parametrize("text, node", [(" 1 ", 1), ("pt", "pt"), ("PT", "PT"), ("oslo", "Oslo"), ("ROME", "n2")])
def test_a_typed_name_is_a_text_or_a_label_in_any_letter_case(graph, text, node):
    assert find_node(graph, text, tidy=str.strip) == node


@pytest.mark.parametrize(
    "name, tidy, message",
    [
        ("2", str.strip, "The sink '2' is ambiguous.*2, '2'"),
        ("Pt", str.strip, "ambiguous.*'pt', 'PT'"),
        (" ", str.strip, "'' is not a node"),
        ("oslo", None, "The sink 'oslo' is not a node.*Did you mean 'Oslo'"),
        ([1], None, r"The sink \[1\] is not a node"),
    ],
)
def test_a_name_that_fits_no_node_or_several_is_refused(graph, name, tidy, message):
    with pytest.raises(ms.InputError, match=message):
        find_node(graph, name, "sink", tidy=tidy)
